"""The method "boltzmann": a Gibbs sampler with one active neuron in each cluster. See `Boltzmann`."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Floats,
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, has_bit, list_bits, unsigned
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.codes import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._draws import uniform
from gbnn_graph.memory._retrieval.method import NOTE, PROBE, STAGE, Chunk, Method
from gbnn_graph.memory._rules import Boltzmann
from gbnn_graph.memory._states import activate
from gbnn_graph.memory._symbols import Probes


class _Sampler(NamedTuple):
    """One probe's state. A *candidate* is a neuron that may fire, and is named by its place in `neurons`."""

    allowed: Words  # the candidates as a bit row
    neurons: Indices
    starts: Indices  # cluster c has the candidates starts[c]..starts[c + 1] - 1
    chosen: Indices  # the active candidate of each cluster
    signals: Indices  # for each candidate, how many of the active ones it is joined to
    odds: Floats  # odds[k] is the weight of a candidate with k signals fewer than the best of its cluster


@inline
def _send(row: Words, change: int, sampler: _Sampler) -> None:
    """Add a neuron's signal to its neighbours, or with a `change` of -1 take it back."""
    for candidate in range(sampler.starts[-1]):
        sampler.signals[candidate] += change * has_bit(row, sampler.neurons[candidate])


@inline
def _start(rows: Words, bounds: Indices, symbols: Indices, draws: Array, sampler: _Sampler) -> bool:
    """Narrow `allowed` to the candidates, and pick one in each cluster. Return False if one has none."""
    allowed, neurons, starts, chosen, signals, _ = sampler
    for cluster in range(len(symbols)):
        if symbols[cluster] >= 0:
            v = bounds[cluster] + symbols[cluster]
            itself = allowed[v >> 6] & bit(v)
            for w in range(len(allowed)):
                allowed[w] &= rows[unsigned(v), w]
            allowed[v >> 6] |= itself
    for cluster in range(len(symbols)):
        starts[cluster + 1] = list_bits(
            allowed, bounds[cluster], bounds[cluster + 1], neurons, starts[cluster]
        )
        if starts[cluster + 1] == starts[cluster]:
            return False
        chosen[cluster] = starts[cluster] + int(draws[cluster] * (starts[cluster + 1] - starts[cluster]))
    for candidate in range(starts[-1]):
        signals[candidate] = 0
    for candidate in chosen:
        _send(rows[neurons[candidate]], 1, sampler)
    return True


@inline
def _draw(signals: Indices, start: int, stop: int, odds: Array, chance: float) -> int:
    """One of the candidates start..stop-1, by their odds. `chance` is uniform in [0, 1)."""
    best, total = 0, 0.0
    for candidate in range(start, stop):
        best = max(best, signals[unsigned(candidate)])
    for candidate in range(start, stop):
        total += odds[unsigned(best - signals[unsigned(candidate)])]
    # Count the running totals that the chance passes, since a jump out of the loop would be mispredicted.
    drawn, running = start, 0.0
    for candidate in range(start, stop - 1):
        running += odds[unsigned(best - signals[unsigned(candidate)])]
        drawn += running <= chance * total
    return drawn


@inline
def _keep_if_best(bounds: Indices, sampler: _Sampler, least: int, message: Indices) -> int:
    """Make the state the message if its energy is below `least`. Return the lower of the two."""
    missing = len(message) * (len(message) - 1)
    for candidate in sampler.chosen:
        missing -= sampler.signals[unsigned(candidate)]
    if missing // 2 < least:
        for cluster in range(len(message)):
            message[cluster] = sampler.neurons[sampler.chosen[cluster]] - bounds[cluster]
    return min(missing // 2, least)


@kernel
def _sample_slice(
    network: tuple[Rows, Indices],
    schedule: tuple[float, float, int],
    given: tuple[Probes, Matrix[np.float64]],
    answers: Answers,
    sampler: _Sampler,
    effort: int,
    progress: Indices,
    node_limit: int,
) -> None:
    """Work until `effort` is used up. The note is the least energy so far, and the message is that state."""
    rows, bounds = network
    temperature, cooling, sweeps = schedule
    probes, draws = given
    allowed, neurons, starts, chosen, signals, odds = sampler
    while progress[PROBE] < len(answers.status) and effort > 0:
        probe = progress[PROBE]
        message, sweep, least = answers.messages[probe], answers.nodes[probe], progress[NOTE]
        if progress[STAGE] == 0:
            activate(bounds, probes, probe, allowed)
            effort -= len(chosen) * len(allowed)
            if not _start(rows, bounds, probes.symbols[probe], draws[probe], sampler):
                progress[PROBE] += 1
                continue
            answers.ambiguous[probe], progress[STAGE] = -1 if starts[-1] > len(chosen) else 0, 1
            least = _keep_if_best(bounds, sampler, UNLIMITED, message)
        else:
            factor = math.exp(-1 / (temperature * cooling ** float(sweep)))
            for fewer in range(1, len(odds)):
                odds[fewer] = odds[fewer - 1] * factor
            for cluster in range(len(chosen)):
                if starts[cluster + 1] - starts[cluster] > 1 and least > 0:
                    chance = uniform(draws[probe, 0], sweep * len(chosen) + cluster)
                    new = _draw(signals, starts[cluster], starts[cluster + 1], odds, chance)
                    if new != chosen[cluster]:
                        _send(rows[neurons[chosen[cluster]]], -1, sampler)
                        _send(rows[neurons[new]], 1, sampler)
                        chosen[cluster] = new
                        least = _keep_if_best(bounds, sampler, least, message)
            answers.nodes[probe] = sweep = sweep + 1
        effort -= 2 * len(chosen) * starts[-1]
        progress[NOTE] = least
        if least == 0 or sweep in (sweeps, node_limit):
            answers.status[probe] = SOLVED if least == 0 else FAILED if sweep == sweeps else NODE_LIMIT
            progress[PROBE], progress[STAGE] = probe + 1, 0


def sample(rule: Boltzmann, chunk: Chunk, watch: Callable[[Indices], None] | None = None) -> None:
    """Answer a chunk. `watch` is given the active neurons at the start and after each sweep."""
    network, clusters = chunk.network, len(chunk.network.sizes)
    sampler = _Sampler(
        allowed=np.empty(network.rows.shape[1], np.uint64),
        neurons=np.empty(network.neurons, np.int64),
        starts=np.zeros(clusters + 1, np.int64),
        chosen=np.empty(clusters, np.int64),
        signals=np.empty(network.neurons, np.int64),
        odds=np.ones(clusters),
    )
    schedule = float(rule.temperature), float(rule.cooling), min(int(rule.sweeps), UNLIMITED)
    arrays, given = (network.rows, network.bounds), (chunk.probes, chunk.draws)

    def one_slice(progress: Indices, node_limit: int) -> None:
        effort = 1 if watch else SLICE
        _sample_slice(arrays, schedule, given, chunk.answers, sampler, effort, progress, node_limit)
        if watch and chunk.answers.messages[0, 0] >= 0:
            watch(sampler.neurons[sampler.chosen])

    chunk.run(one_slice)
    chunk.answers.messages[(chunk.answers.status != SOLVED) & (chunk.answers.status != FAILED)] = -1


def method(rule: Boltzmann) -> Method:
    return Method(lambda chunk: sample(rule, chunk), draws=True)
