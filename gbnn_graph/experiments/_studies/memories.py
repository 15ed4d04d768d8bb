"""A GBNN against the classic associative memories, when all take the same number of bits."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.baselines import Hopfield, LinearAssociator, Willshaw
from gbnn_graph.experiments._plots import WIDTH, commas, error_curves
from gbnn_graph.experiments._settings import SIZES, Scenario, Settings
from gbnn_graph.experiments._summary import groups, percent_by, rounded
from gbnn_graph.experiments._tasks import Task, answer, loads, plan
from gbnn_graph.memory import SumOfSum
from gbnn_graph.theory.internal import erase

TITLE = "The GBNN against older memories of the same size"
OPTIONS = (*SIZES, "node_limit")
_USUAL = Scenario(8, 256, 30_000, 4)
_POINTS = 12
_TOLERATED = 5  # percent of errors, for the table
_MEMORIES = 10  # of dense patterns in a batch, since each holds only a few dozen
_AT_ONCE = 2048  # patterns
_MOST_BITS = 1 << 25  # of a baseline, past which plain NumPy would take hours


def _bits(scenario: Scenario) -> int:
    return math.comb(scenario.clusters, 2) * scenario.size**2


def _dense_neurons(bits: int, weights: Callable[[int], int], load: Callable[[int], float]) -> int:
    """The most neurons whose weights fit, each with enough bits for the sums of a usual load."""
    neurons = 2
    while weights(neurons + 1) * math.log2(load(neurons + 1) + 1) <= bits:
        neurons += 1
    return neurons


def _exact_load(neurons: int) -> float:
    """About how many dense patterns a Hopfield network holds with no wrong bit."""
    return neurons / (2 * math.log(neurons))


def _row(task: Task, neurons: int, pattern_bits: float, wrong: Array, limited: int = 0) -> Array:
    share = 100 * task.scenario.stored * pattern_bits / _bits(task.scenario)
    return task.batch_row(neurons=neurons, efficiency=share, errors=wrong.any(axis=1).sum(), limited=limited)


def _gbnn(task: Task) -> Array:
    (memory, wanted, probes), (clusters, size, _, _) = task.sample(), task.scenario
    answers, _ = answer(task, memory, probes)
    limited = int((answers.status == "node_limit").sum())
    return _row(task, clusters * size, clusters * math.log2(size), answers.messages != wanted, limited)


def _places(count: int, ones: int, neurons: int, random: np.random.Generator) -> Array:
    """The places of the ones in some random patterns."""
    places = random.integers(neurons, size=(count, ones))
    for row in np.flatnonzero((np.diff(np.sort(places)) == 0).any(axis=1)):
        places[row] = random.choice(neurons, ones, replace=False)
    return places


def _patterns(places: Array, neurons: int) -> Array:
    flags = np.zeros((len(places), neurons + 1), np.bool_)  # the last column takes the erased ones
    np.put_along_axis(flags, places, True, axis=1)
    return flags[:, :-1]


def _willshaw(task: Task) -> Array:
    """A pattern has a one for each of the GBNN's clusters, and retrieval keeps that many winners."""
    (ones, _, stored, erased), neurons, random = task.scenario, task.method, task.random()
    memory = Willshaw(neurons)
    while memory.stored < stored:
        places = _places(min(_AT_ONCE, stored), ones, neurons, random)[: stored - memory.stored]
        if not memory.stored:
            wanted = np.resize(places, (task.probes, ones))
        memory.store(_patterns(places, neurons))
    found = memory.retrieve(_patterns(erase(wanted, erased, random), neurons), winners=ones, iterations=4)
    return _row(task, neurons, math.log2(math.comb(neurons, ones)), found != _patterns(wanted, neurons))


def _dense(task: Task) -> Array:
    """Patterns of +1 and -1, of which a probe lacks the same share as the GBNN's."""
    (kind, neurons), (clusters, _, stored, erased), random, wrong = (
        task.method,
        task.scenario,
        task.random(),
        [],
    )
    for asked in np.array_split(np.arange(task.probes), min(_MEMORIES, task.probes)):
        patterns = random.choice((-1, 1), (stored, neurons))
        wanted = patterns[asked % stored]
        probes = np.where(erase(wanted + 1, neurons * erased // clusters, random) < 0, 0, wanted)
        if kind is Hopfield:
            hopfield = Hopfield(neurons)
            hopfield.store(patterns)
            wrong.append(hopfield.retrieve(probes) != wanted)
        else:
            linear = LinearAssociator(neurons, neurons)
            linear.store(patterns, patterns)
            wrong.append(linear.retrieve(probes) * wanted <= 0)
    return _row(task, neurons, neurons, np.concatenate(wrong))


def tasks(settings: Settings) -> Iterator[Task]:
    base, probes = settings.vary(_USUAL), settings.probes(4000)
    bits, methods = _bits(base), {"GBNN, likeliest": "likeliest", "GBNN, sum-of-sum": SumOfSum(iterations=4)}
    for stored in loads(base.stored, _POINTS):
        yield from plan(_gbnn, settings, base._replace(stored=stored), methods, probes)
    if bits > _MOST_BITS:
        return
    willshaw = {"Willshaw": math.isqrt(2 * bits)}
    for stored in loads(base.stored, _POINTS):
        yield from plan(_willshaw, settings, base._replace(stored=stored), willshaw, max(1, probes // 2))
    hopfield = _dense_neurons(bits, lambda n: math.comb(n, 2), _exact_load)
    linear = _dense_neurons(bits, lambda n: n * n, lambda n: _exact_load(n) / 2)
    for label, kind, neurons, most in (
        ("Hopfield", Hopfield, hopfield, 1.7 * _exact_load(hopfield)),
        ("linear associator", LinearAssociator, linear, 1.2 * _exact_load(linear)),
    ):
        for stored in loads(math.ceil(most), _POINTS)[_POINTS // 4 - _POINTS :]:
            scenario = base._replace(stored=stored)
            yield from plan(_dense, settings, scenario, {label: (kind, neurons)}, max(1, probes // 4))


def _best_load(rows: Array) -> list[str]:
    """The last load before the error first passes what is tolerated."""
    cells = ["", "", ""]
    for stored, error in percent_by(rows, "stored").items():
        if error.value > _TOLERATED:
            break
        cells = [f"{stored:,}", error.text(), rounded(rows["efficiency"][rows["stored"] == stored][0])]
    return cells


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    base = settings.vary(_USUAL)
    yield (
        f"Each memory takes about {_bits(base):,} bits, as {base.clusters:,} clusters of {base.size:,} "
        f"neurons do, and a probe lacks {base.erased} in {base.clusters} of its symbols, ones or bits. The "
        f"table has the highest load measured at which at most {_TOLERATED}% of the patterns come back "
        "wrong. Efficiency is the bits in the patterns over the bits of the memory."
    )
    yield markdown_table(
        ["Memory", "Neurons", "Patterns", "Error, % (95% interval)", "Efficiency, %"],
        ([label, f"{own['neurons'][0]:,}", *_best_load(own)] for label, own in groups(rows, "method")),
    )
    yield (
        f"Willshaw's patterns have {base.clusters} ones, and it keeps as many winners. It and sum-of-sum run "
        "four iterations. The other two store patterns of +1 and -1, with weights wide enough for the load "
        "at which errors start; the linear associator's answer is the signs of its output."
        if _bits(base) <= _MOST_BITS
        else "The older memories are left out: at this size they would be too slow."
    )


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.5)
    left, right = figure.subplots(1, 2, sharey=True)
    left.set_xscale("log")
    error_curves(left, rows, "stored", "Stored patterns")
    figure.legend(loc="outside upper center", ncols=5, columnspacing=1.2)
    error_curves(right, rows, "efficiency", "Bits stored / bits of memory (%)")
    commas(left.xaxis)
    right.set(ylabel="", xlim=0)
    left.set_title("(a) Diversity", loc="left", fontsize=9)
    right.set_title("(b) Efficiency", loc="left", fontsize=9)
