"""The method "boltzmann": a Gibbs sampler with one active neuron in each cluster. See `Boltzmann`."""

import math
from collections.abc import Callable
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Floats, Indices, Matrix, Rows, Words, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.splitmix import uniform
from gbnn_graph._kernels.words import bit, has_bit, list_bits, unsigned
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.protocol import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._rules import Boltzmann
from gbnn_graph.memory._symbols import Probes, activate

_STATE = record(least_energy=int)


class _Schedule(NamedTuple):
    """The fields of `Boltzmann`, as a kernel takes them."""

    temperature: float
    cooling: float
    sweeps: int


class _Sampler(NamedTuple):
    """One probe's state. A *candidate* is a neuron that may fire, and is named by its place in `neurons`."""

    allowed: Words  # the candidates as a bit row
    neurons: Indices
    starts: Indices  # cluster c has the candidates starts[c]..starts[c + 1] - 1
    chosen: Indices  # the active candidate of each cluster
    signals: Indices  # for each candidate, how many of the active ones it is joined to
    odds: Floats  # odds[k] is the weight of a candidate with k signals fewer than the best of its cluster
    state: Annotated[Array, _STATE]


@inline
def _send(row: Words, change: int, sampler: _Sampler) -> None:
    """Add a neuron's signal to its neighbours, or with a `change` of -1 take it back."""
    for candidate in range(sampler.starts[-1]):
        sampler.signals[candidate] += change * has_bit(row, sampler.neurons[candidate])


@inline
def _start(rows: Words, bounds: Indices, symbols: Indices, draws: Array, sampler: _Sampler) -> bool:
    """Narrow `allowed` to the candidates, and pick one in each cluster. Return False if one has none."""
    allowed, neurons, starts, chosen = sampler.allowed, sampler.neurons, sampler.starts, sampler.chosen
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
        sampler.signals[candidate] = 0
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
    rows: Rows,
    bounds: Indices,
    schedule: _Schedule,
    probes: Probes,
    draws: Matrix[np.float64],
    answers: Answers,
    sampler: _Sampler,
    effort: int,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work until `effort` is used up. The current probe's message is its state of least energy so far."""
    temperature, cooling, sweeps = schedule
    allowed, neurons, starts, chosen, signals, odds, state = sampler
    while cursor[0].probe < len(answers.status) and effort > 0:
        probe = cursor[0].probe
        message, sweep, least = answers.messages[probe], answers.nodes[probe], state[0].least_energy
        if not cursor[0].is_started:
            activate(bounds, probes, probe, allowed)
            effort -= len(chosen) * len(allowed)
            if not _start(rows, bounds, probes.symbols[probe], draws[probe], sampler):
                next_probe(cursor)
                continue
            answers.ambiguous[probe], cursor[0].is_started = -1 if starts[-1] > len(chosen) else 0, True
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
        state[0].least_energy = least
        if least == 0 or sweep in (sweeps, node_limit):
            answers.status[probe] = SOLVED if least == 0 else FAILED if sweep == sweeps else NODE_LIMIT
            next_probe(cursor)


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
        state=np.zeros(1, _STATE),
    )
    schedule = _Schedule(float(rule.temperature), float(rule.cooling), min(int(rule.sweeps), UNLIMITED))
    sample_slice = partial(_sample_slice, network.rows, network.bounds, schedule, chunk.probes, chunk.draws)

    def one_slice(cursor: Cursor, node_limit: int) -> None:
        effort = 1 if watch else SLICE
        sample_slice(chunk.answers, sampler, effort, cursor, node_limit)
        if watch and chunk.answers.messages[0, 0] >= 0:
            watch(sampler.neurons[sampler.chosen])

    chunk.run_in_slices(one_slice)
    chunk.answers.messages[(chunk.answers.status != SOLVED) & (chunk.answers.status != FAILED)] = -1


def method(rule: Boltzmann) -> Method:
    return Method(lambda chunk: sample(rule, chunk), draws=True)
