"""A good independent set by simulated annealing. A move puts a vertex in, and takes its neighbours out."""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    Vector,
    record,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import next_random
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


_STATE = record(weight=int, best_weight=int, random=np.uint64)


class _Annealed(NamedTuple):
    """The set that the moves change, and the best so far."""

    state: Annotated[Array, _STATE]
    chosen: Flags
    blocked: Indices  # the weight of each vertex's chosen neighbours
    best: Flags


@inline
def _toggle(starts: Indices, targets: Array, weights: Indices, sets: _Annealed, v: int) -> None:
    sets.chosen[v] = not sets.chosen[v]
    change = weights[v] if sets.chosen[v] else -weights[v]
    sets.state[0].weight += change
    for arc in range(starts[v], starts[v + 1]):
        sets.blocked[unsigned(targets[unsigned(arc)])] += change


@kernel
def _sweep(
    starts: Indices,
    targets: Vector[np.int32],
    weights: Indices,
    sets: _Annealed,
    heats: Floats,
    allowed: Flags,
) -> None:
    """At each heat, try a move on each vertex, or only on the `allowed` ones if there are any."""
    state = sets.state[0]
    random = state.random
    for heat in heats:
        for v in range(len(weights)):
            # The luck is above x with a chance of about 2 ** -(x + 1).
            random = next_random(random)
            luck = 62 - highest(random) + np.int64(random >> unsigned(24) & unsigned(255)) / 256
            loss = sets.blocked[v] - weights[v]
            if loss <= max(heat * luck, -0.5) and not sets.chosen[v] and (not len(allowed) or allowed[v]):
                for arc in range(starts[v], starts[v + 1] if sets.blocked[v] else 0):
                    if sets.chosen[unsigned(targets[unsigned(arc)])]:
                        _toggle(starts, targets, weights, sets, np.int64(targets[arc]))
                _toggle(starts, targets, weights, sets, v)
        if state.weight > state.best_weight:
            state.best_weight = state.weight
            for v in range(len(weights)):
                sets.best[v] = sets.chosen[v]
    state.random = random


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
        self._sets = _Annealed(np.zeros(1, _STATE), chosen, np.zeros_like(weights), best)
        self._heat = _HEAT * np.median(weights)
        self._effort = sparse.order + len(sparse.targets) // 8  # of a sweep
        self.sweeps, self._cooled_from, self._cooled_at = 0, 0, FIRST_SWEEPS
        for allowed in start, start[:0]:
            _sweep(*self._graph, self._sets, np.zeros(1), allowed)
        self._offer()

    def _offer(self) -> None:
        weight = int(self._sets.state[0]["best_weight"])
        if weight > self._incumbent.weight:
            self._incumbent.offer(np.flatnonzero(self._sets.best).tolist(), weight)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        if self.sweeps == self._cooled_at:
            self._cooled_from, self._cooled_at = self.sweeps, 3 * self.sweeps - 2 * self._cooled_from
        effort = min(_SLICE, limit * EFFORT_A_NODE)
        end = min(self.sweeps + -(-effort // self._effort), self._cooled_at)
        left = (self._cooled_at - np.arange(self.sweeps, end) - 0.99) / (self._cooled_at - self._cooled_from)
        _sweep(*self._graph, self._sets, self._heat * np.sqrt(left), self._sets.best[:0])
        self._offer()
        self.sweeps = end
        return min(limit, 1 + len(left) * self._effort // EFFORT_A_NODE), [self]

    def split(self) -> None:
        return None
