"""How many messages come back as the memory fills, by each way to choose among cliques, and for what room."""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.reports import markdown_table, series_style
from gbnn_graph.errors import LimitReached
from gbnn_graph.experiments._plots import WIDTH, commas, curve
from gbnn_graph.experiments._settings import SIZES, Scenario, Settings
from gbnn_graph.experiments._summary import groups, percent_by
from gbnn_graph.experiments._tasks import Task, answer, loads
from gbnn_graph.memory import GBNN
from gbnn_graph.theory import density, retrieval_ceiling
from gbnn_graph.theory.internal import erase, random_memory

TITLE = "Recall under the ceiling"
OPTIONS = (*SIZES, "node_limit")
_USUAL = Scenario(8, 128, 9000, 6)
_METHODS = {
    "algorithm2": "algorithm2",
    "likeliest": "likeliest",
    "posterior": "posterior",
    "counts": "likeliest",
    "checksums": "likeliest",
}
_LEGENDS = {"algorithm2": "Algorithm 2", "counts": "likeliest, counts", "checksums": "likeliest, checksums"}
_OPTIONS = ("counts", "checksums")
_PROBES = 6000
_MEMORIES = 2  # at each load. They are few, since "posterior" must list all the cliques of each.
_MOST_NODES, _MOST_NODES_IF_QUICK = 4e6, 2e5  # that are expected at one depth of that listing


def _bits(label: str, size: int, messages: Indices) -> int:
    """The room that a memory needs in a plain layout, with each pair of neurons once."""
    pairs = math.comb(messages.shape[1], 2) * size**2
    if label == "counts":
        edges = (one * size + other for one, other in combinations(messages.T, 2))
        return pairs * max(int(np.unique(each, return_counts=True)[1].max()) for each in edges).bit_length()
    return pairs + 64 * len(np.unique(messages, axis=0)) * (label == "checksums")


def _measure(task: Task) -> Array:
    (clusters, size, stored, erased), random = task.scenario, task.random()
    memory, messages = random_memory(clusters, size, stored, stored, random)
    if task.label in _OPTIONS:
        memory = GBNN(clusters, size, counts=task.label == "counts", checksums=task.label == "checksums")
        memory.store(messages)
    wanted, bits = np.resize(messages, (task.probes, clusters)), _bits(task.label, size, messages)
    try:
        answers, _ = answer(task, memory, erase(wanted, erased, random))
    except LimitReached:
        return task.batch_row(retrieved=0, limited=task.probes, bits=bits)
    retrieved = (answers.messages == wanted).all(axis=1).sum()
    return task.batch_row(retrieved=retrieved, limited=(answers.status == "node_limit").sum(), bits=bits)


def _can_list(scenario: Scenario, most_nodes: float) -> bool:
    """Whether the cliques on any number of clusters would be few, if the edges were independent."""
    chance, size = density(scenario.size, scenario.stored), scenario.size
    logs = (k * math.log(size) + math.comb(k, 2) * math.log(chance) for k in range(scenario.clusters + 1))
    return max(logs) <= math.log(most_nodes)


def tasks(settings: Settings) -> Iterator[Task]:
    base, probes = settings.vary(_USUAL), settings.probes(_PROBES)
    memories = 1 if settings.quick else min(_MEMORIES, probes)
    rest = settings.seed, settings.node_limit, settings.quick
    for stored in loads(base.stored, 9 if settings.quick else 18):
        scenario = base._replace(stored=stored)
        listable = _can_list(scenario, _MOST_NODES_IF_QUICK if settings.quick else _MOST_NODES)
        for batch in range(memories):
            share = len(range(batch, probes, memories))
            for label, method in _METHODS.items():
                if label != "posterior" or listable:
                    yield Task(_measure, scenario, batch, share, label, method, *rest)


def _ceiling(rows: Array, stored: int) -> float:
    return 100 * retrieval_ceiling(rows[0]["clusters"], rows[0]["size"], stored, rows[0]["erased"])


def _kilobits(rows: Array, label: str) -> float:
    return rows["bits"][rows["method"] == label].mean() / 1000


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    first = rows[0]
    yield (
        f"{first['clusters']:,} clusters of {first['size']:,} neurons, {first['erased']} erased, and "
        f"{settings.probes(_PROBES):,} probes at each load, shared among at most {_MEMORIES} memories. "
        "Rates are in %. The ceiling is what a list of the messages would retrieve, since two of them may "
        "share the known symbols. The columns counts and checksums are likeliest with that option. "
        "Posterior is left out where the cliques are too many to list. The last columns are in kilobits: a "
        "bit for each pair of neurons, which is all that the first three methods use; a counter for each "
        "pair, as wide as the largest needs; and the bits with 64 more for each message."
    )
    lines = []
    for stored, at in list(groups(rows, "stored"))[::-2][::-1]:
        rates = {label: f"{rate.value:.1f}" for label, rate in percent_by(at, "method", "retrieved").items()}
        room = (f"{_kilobits(at, label):,.0f}" for label in ("likeliest", *_OPTIONS))
        lines.append(
            [f"{stored:,}", f"{_ceiling(rows, stored):.1f}", *(rates.get(m, "") for m in _METHODS), *room]
        )
    header = ["Messages", "Ceiling", *_METHODS, "Edges, kb", "Counts, kb", "Checksums, kb"]
    yield markdown_table(header, lines, left=0)


def _name_line(axes: Any, x: list[int], y: list[float], name: str) -> None:
    at = 3 * len(x) // 5
    axes.annotate(name, (x[at], y[at]), (0, 4), textcoords="offset points", ha="right", fontsize=8)


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.5)
    rates, room = figure.subplots(1, 2, width_ratios=[5, 3])
    stored, grey = list(dict.fromkeys(rows["stored"].tolist())), {"color": "0.25", "linewidth": 0.9}
    for number, label in enumerate(_METHODS):
        own = rows[rows["method"] == label]
        if len(own):
            curve(rates, percent_by(own, "stored", "retrieved"), number, _LEGENDS.get(label, label))
        if label in ("likeliest", *_OPTIONS):
            kilobits = [_kilobits(at, label) for _, at in groups(own, "stored")]
            room.plot(stored, kilobits, markevery=2, **series_style(number))
            _name_line(room, stored, kilobits, label if label in _OPTIONS else "edges alone")
    rates.plot(stored, [_ceiling(rows, m) for m in stored], label="ceiling: a list of the messages", **grey)
    message_bits = rows[0]["clusters"] * math.log2(rows[0]["size"])
    listed = [m * message_bits / 1000 for m in stored]
    room.plot(stored, listed, **grey)
    _name_line(room, stored, listed, "list")
    rates.set(ylabel="Retrieved (%)", ylim=(-3, 103))
    room.set(ylabel="Room (kilobits)", ylim=(0, 1.12 * room.get_ylim()[1]))
    commas(room.yaxis)
    for axes, title in (rates, "(a) Rate"), (room, "(b) Cost"):
        axes.set(xlabel="Stored messages", xlim=0)
        axes.set_title(title, loc="left", fontsize=9)
        commas(axes.xaxis)
    figure.legend(loc="outside upper center", ncols=3)
