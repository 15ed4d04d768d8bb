"""The paper's six heuristics: change one thing in an open cluster, run sum-of-max again, and repeat.

A node is one such step. Ties go to the lower cluster, then the lower symbol. If a step empties a cluster, the
answer is a random pick from the state before it. They work on the reduced graph, which changes no choice: a
closed cluster sends one signal to every active neuron.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Rows, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import (
    clear_bit,
    count_bits,
    fill_row,
    has_bit,
    next_bit,
    popcount,
    set_bit,
    span,
)
from gbnn_graph._runtime.protocol import NODE_LIMIT
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph._search.classic.batch import graph_of
from gbnn_graph._search.sum_of_max import settle
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Network, NetworkArrays
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._retrieval.reduction import Reduced, reduced_graphs
from gbnn_graph.memory._retrieval.sum_of_max import pick

_MOST, _ANY, _FEWEST = -1, 0, 1  # as factors of a count that is minimised


class _Heuristic(NamedTuple):
    neuron: int  # keep the one with the most signals alone, or drop the one with the fewest
    cluster: int  # look in the open cluster with the most active neurons, the fewest, or in them all
    by_degree: bool = False  # rank by the edges in the whole network, and not by signals


_RULES = {
    "mm": _Heuristic(_MOST, _MOST),
    "mf": _Heuristic(_MOST, _FEWEST),
    "fm": _Heuristic(_FEWEST, _MOST),
    "ff": _Heuristic(_FEWEST, _FEWEST),
    "fe": _Heuristic(_FEWEST, _ANY, by_degree=True),
    "fs": _Heuristic(_FEWEST, _ANY),
}


@inline
def _choose(
    rule: _Heuristic, rows: Words, bounds: Indices, active: Words, neurons: Indices, degrees: Indices
) -> tuple[int, int]:
    """The vertex that the rule acts on, and its part. They are -1 if no part is open.

    `best` is the least pair so far of a part's size and a vertex's score, each times the rule's factor.
    """
    chosen, part, best = -1, -1, (1 << 62, 0)
    for p in range(len(bounds) - 1):
        size = count_bits(active, bounds[p], bounds[p + 1])
        if size < 2 or (rule.cluster != _ANY and rule.cluster * size >= best[0]):
            continue
        v = next_bit(active, bounds[p], bounds[p + 1])
        while v >= 0:
            score = 0
            if rule.by_degree:
                score = degrees[neurons[v]]
            else:
                for w in range(len(active)):
                    score += popcount(rows[v, w] & active[w])
            if rule.cluster * size < best[0] or rule.neuron * score < best[1]:
                chosen, part, best = v, p, (rule.cluster * size, rule.neuron * score)
            v = next_bit(active, v + 1, bounds[p + 1]) if v + 1 < bounds[p + 1] else -1
    return chosen, part


@inline
def _step(
    rule: _Heuristic, rows: Words, bounds: Indices, v: int, p: int, active: Words, trial: Words
) -> bool:
    """Act on the vertex and settle. If that would empty a part, change nothing and return False."""
    for w in range(len(active)):
        trial[w] = active[w]
    if rule.neuron == _MOST:
        for w in range(bounds[p] >> 6, (bounds[p + 1] + 63) >> 6):
            trial[w] &= ~span(w, bounds[p], bounds[p + 1])
        set_bit(trial, v)
    else:
        clear_bit(trial, v)
    if not settle(rows, bounds, trial):
        return False
    for w in range(len(active)):
        active[w] = trial[w]
    return True


@kernel
def _choose_and_step(
    rule: _Heuristic,
    rows: Rows,
    bounds: Indices,
    neurons: Indices,
    degrees: Indices,
    active: Words,
    trial: Words,
) -> bool:
    v, p = _choose(rule, rows, bounds, active, neurons, degrees)
    return v >= 0 and _step(rule, rows, bounds, v, p, active, trial)


def step_once(name: str, network: Network, active: Words) -> bool:
    """Take one step from a fixed point of the whole network. Return False if none is left, or if it fails."""
    arrays = network.rows, network.bounds, np.arange(network.neurons), network.degrees
    return _choose_and_step(_RULES[name], *arrays, active, np.empty_like(active))


@kernel
def _escape_slice(
    rule: _Heuristic,
    network: NetworkArrays,
    reduced: Reduced,
    fixed_points: Rows,
    draws: Matrix[np.float64],
    answers: Answers,
    active_words: Words,
    trial_words: Words,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice, a step at a time.

    Between two steps, `active_words` starts with a fixed point of the current probe's reduced graph, with an
    active vertex in every part. When no step is left or one fails, that state is carried over to the whole
    network, and the answer is picked from it.
    """
    batch, effort = reduced.batch, 0
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe = cursor[0].probe
        rows, bounds = graph_of(batch, probe)
        neurons = reduced.neurons[reduced.starts[probe] :]
        active, trial = active_words[: rows.shape[1]], trial_words[: rows.shape[1]]
        if not cursor[0].is_started:
            fill_row(active, len(rows), len(active))
            answers.ambiguous[probe], cursor[0].is_started = -1 if len(rows) else 0, True
        v, p = _choose(rule, rows, bounds, active, neurons, network.degrees)
        effort += rows.size + len(rows) * len(bounds) + len(network.bounds)
        if v >= 0 and answers.nodes[probe] == node_limit:
            answers.status[probe] = NODE_LIMIT
        elif len(rows) or len(bounds) == 1:  # it did not die out
            answers.nodes[probe] += v >= 0
            if v >= 0 and _step(rule, rows, bounds, v, p, active, trial):
                continue
            for u in range(len(rows)):
                if not has_bit(active, u):
                    clear_bit(fixed_points[probe], neurons[u])
            pick(network.rows, network.bounds, fixed_points[probe], draws[probe], answers, probe)
        next_probe(cursor)


def _run(rule: _Heuristic, chunk: Chunk) -> None:
    active, trial = np.empty((2, chunk.network.rows.shape[1]), np.uint64)
    for some, reduced in reduced_graphs(chunk):
        escape = partial(_escape_slice, rule, chunk.network.arrays, reduced, some.active, some.draws)
        some.run_in_slices(partial(escape, some.answers, active, trial))


def method(name: str) -> Method:
    return Method(partial(_run, _RULES[name]), settles=True, draws=True)
