"""A good independent set by simulated annealing. A move puts a vertex in, and takes its neighbours out."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    Vector,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import highest, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.independent.branching import EFFORT_A_NODE
from gbnn_graph.graph.internal import Sparse

#: The sweeps of the first cooling. Each later one is twice as long as the one before.
FIRST_SWEEPS = 32
# At first, a move that loses this share of a typical weight is half as likely as one that loses nothing.
_HEAT = 0.17
_SLICE = 1 << 18


class _State(NamedTuple):
    chosen: Flags
    blocked: Indices  # the weight of each vertex's chosen neighbours
    best: Flags
    weights: Indices  # of the chosen set, and of the best
    random: Words


@inline
def _toggle(starts: Indices, targets: Array, weights: Indices, state: _State, v: int) -> None:
    state.chosen[v] = not state.chosen[v]
    change = weights[v] if state.chosen[v] else -weights[v]
    state.weights[0] += change
    for arc in range(starts[v], starts[v + 1]):
        state.blocked[unsigned(targets[unsigned(arc)])] += change


@kernel
def _sweep(
    starts: Indices, targets: Vector[np.int32], weights: Indices, state: _State, heats: Floats, allowed: Flags
) -> None:
    """At each heat, try a move on each vertex, or only on the `allowed` ones if there are any."""
    random = state.random[0]
    for heat in heats:
        for v in range(len(weights)):
            # Knuth's linear congruential generator. The luck is above x with a chance of about 2 ** -(x + 1).
            random = random * unsigned(6364136223846793005) + unsigned(1442695040888963407)
            luck = 62 - highest(random) + np.int64(random >> unsigned(24) & unsigned(255)) / 256
            loss = state.blocked[v] - weights[v]
            if loss <= max(heat * luck, -0.5) and not state.chosen[v] and (not len(allowed) or allowed[v]):
                for arc in range(starts[v], starts[v + 1] if state.blocked[v] else 0):
                    if state.chosen[unsigned(targets[unsigned(arc)])]:
                        _toggle(starts, targets, weights, state, np.int64(targets[arc]))
                _toggle(starts, targets, weights, state, v)
        if state.weights[0] > state.weights[1]:
            state.weights[1] = state.weights[0]
            for v in range(len(weights)):
                state.best[v] = state.chosen[v]
    state.random[0] = random


@kernel
def make_maximal(starts: Indices, targets: Vector[np.int32], chosen: Flags) -> None:
    """Add to an independent set each vertex that fits, in order."""
    for v in range(len(chosen)):
        arc = starts[v + 1] if chosen[v] else starts[v]
        while arc < starts[v + 1] and not chosen[unsigned(targets[unsigned(arc)])]:
            arc += 1
        chosen[v] = arc == starts[v + 1]


class Annealing:
    """A job without an end, which offers each better set to the incumbent. It begins with the set `start`."""

    def __init__(self, sparse: Sparse, weights: Indices, incumbent: Incumbent, start: Flags) -> None:
        self._graph, self._incumbent = (sparse.starts, sparse.targets, weights), incumbent
        chosen, best = np.zeros((2, sparse.order), np.bool_)
        self._state = _State(
            chosen, np.zeros_like(weights), best, np.zeros(2, np.int64), np.zeros(1, np.uint64)
        )
        self._heat = _HEAT * np.median(weights)
        self._effort = sparse.order + len(sparse.targets) // 8  # of a sweep
        self.sweeps, self._cooled_from, self._cooled_at = 0, 0, FIRST_SWEEPS
        for allowed in start, start[:0]:
            _sweep(*self._graph, self._state, np.zeros(1), allowed)
        self._offer()

    def _offer(self) -> None:
        if self._state.weights[1] > self._incumbent.weight:
            self._incumbent.offer(np.flatnonzero(self._state.best).tolist(), self._state.weights.item(1))

    def run(self, limit: int) -> tuple[int, list[Job]]:
        if self.sweeps == self._cooled_at:
            self._cooled_from, self._cooled_at = self.sweeps, 3 * self.sweeps - 2 * self._cooled_from
        effort = min(_SLICE, limit * EFFORT_A_NODE)
        end = min(self.sweeps + -(-effort // self._effort), self._cooled_at)
        left = (self._cooled_at - np.arange(self.sweeps, end) - 0.99) / (self._cooled_at - self._cooled_from)
        _sweep(*self._graph, self._state, self._heat * np.sqrt(left), self._state.best[:0])
        self._offer()
        self.sweeps = end
        return min(limit, 1 + len(left) * self._effort // EFFORT_A_NODE), [self]

    def split(self) -> None:
        return None
