"""A good independent set by simulated annealing, whose moves are ejection chains.

A *step* puts a vertex in the set and takes its neighbours out. That frees other vertices, so a *move* goes on
with the step that gains most among those, and never takes back a step of its own. The whole move is then kept
if it loses no more than the heat allows, and is undone otherwise. With weights, single steps seldom get past
a heavy vertex, whereas a chain replaces it by several lighter ones at once.

References
----------
F. Glover, "Ejection chains, reference structures and alternating path methods for traveling salesman
problems", 1996.
E. Großmann, K. Langedal and C. Schulz, "Concurrent iterated local search for the maximum weight independent
set problem", 2025, for repairing the set around a forced vertex and undoing what loses.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import draw, next_random
from gbnn_graph._kernels.words import highest, unsigned
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.independent.branching import EFFORT_A_NODE
from gbnn_graph.graph.internal import Sparse

#: The sweeps up to the end of the first cooling. Each later cooling is as long as all before it.
FIRST_SWEEPS = 4
# These three are shares of the median weight.
_HEAT = 0.2  # at the start of a cooling, a move that loses so much more is half as likely to be kept
_NOISE = 0.2  # which blurs the choice among losing steps
_DEEPEST = 2.0  # a move that has lost so much is given up
_LOSING_STEPS = 12  # in one move, at most
_SLICE = 1 << 18

_STATE = record(
    weight=int,
    best_weight=int,
    median=float,
    sweeps=int,  # a sweep offers each vertex a move; sweep 0 only takes in the set to start from
    cooled_at=int,  # the sweep at which this cooling ends
    next_vertex=int,
    move=int,  # an even number, which is new for each move
    flipped=int,
    freed=int,
    effort=int,
    random=np.uint64,
)
_VERTEX = record(
    gain=int,  # its weight, less that of its chosen neighbours
    stamp=int,  # the number of the move, if it is among the freed; one more, if it is barred from this move
)


class _Annealed(NamedTuple):
    """The graph, the set that the moves change, and the best so far."""

    state: Annotated[Array, _STATE]
    starts: Indices
    targets: Vector[np.int32]
    weights: Indices
    vertices: Annotated[Array, _VERTEX]
    chosen: Flags
    best: Flags
    flipped: Vector[np.int32]  # the vertices that this move has put in or taken out, each at most once
    freed: Vector[np.int32]  # those whose gain it has raised


@inline
def _luck(state: Any) -> Any:
    """A number that is above x with a chance of about 2 ** -x."""
    state.random = next_random(state.random)
    return (
        63
        - highest(state.random | unsigned(1))
        + np.int64(state.random >> unsigned(24) & unsigned(255)) / 256
    )


@inline
def _step(sets: _Annealed, v: int) -> None:
    """Put v in and take its neighbours out. They are barred from this move, so nothing can displace v."""
    state, starts, vertices = sets.state[0], sets.starts, sets.vertices
    move, weight, flipped, freed = state.move, sets.weights[v], state.flipped, state.freed
    for arc in range(starts[v], starts[v + 1]):
        u = unsigned(sets.targets[unsigned(arc)])
        vertices[u].gain -= weight
        vertices[u].stamp, sets.flipped[unsigned(flipped)] = move + 1, u
        flipped += sets.chosen[u]
    sets.chosen[v], vertices[v].stamp, sets.flipped[flipped] = True, move + 1, v
    state.weight += weight
    state.effort += 8 + starts[v + 1] - starts[v]
    hopeless = -_DEEPEST * state.median
    for at in range(state.flipped, flipped):
        out = unsigned(sets.flipped[at])
        sets.chosen[out], weight = False, sets.weights[out]
        state.weight -= weight
        state.effort += 4 + starts[out + unsigned(1)] - starts[out]
        for arc in range(starts[out], starts[out + unsigned(1)]):
            u = unsigned(sets.targets[unsigned(arc)])
            vertices[u].gain += weight
            if vertices[u].gain > hopeless and vertices[u].stamp < move:
                vertices[u].stamp, sets.freed[unsigned(freed)] = move, u
                freed += 1
    state.flipped, state.freed = flipped + 1, freed


@inline
def _next_step(sets: _Annealed) -> int:
    """The freed vertex that gains most, or -1. Those that have since been barred leave the list."""
    state, best, best_gain, left = sets.state[0], -1, -np.inf, 0
    state.effort += state.freed
    for at in range(state.freed):
        u = sets.freed[at]
        if sets.vertices[unsigned(u)].stamp == state.move:
            sets.freed[unsigned(left)] = u
            left += 1
            gain = np.float64(sets.vertices[unsigned(u)].gain)
            if gain <= 0:
                gain -= _NOISE / 1024 * state.median * draw(state, 1024)
            if gain > best_gain:
                best, best_gain = u, gain
    state.freed = left
    return best


@inline
def _move(sets: _Annealed, v: int, allowed_loss: float) -> None:
    """Make a chain of steps from v, and undo it if it loses too much."""
    state = sets.state[0]
    state.move += 2
    state.flipped = state.freed = losing_steps = 0
    before = state.weight
    while v >= 0:
        _step(sets, v)
        v = _next_step(sets)
        if v >= 0 and sets.vertices[v].gain <= 0:
            losing_steps += 1
            excess = before - state.weight - allowed_loss
            if excess <= 0 or excess - sets.vertices[v].gain > _DEEPEST * state.median:
                break
            if losing_steps > _LOSING_STEPS:
                break
    if before - state.weight > allowed_loss:
        state.weight = before
        for at in range(state.flipped):
            u = np.int64(sets.flipped[at])
            sets.chosen[u] = not sets.chosen[u]
            change = sets.weights[u] if sets.chosen[u] else -sets.weights[u]
            state.effort += sets.starts[u + 1] - sets.starts[u]
            for arc in range(sets.starts[u], sets.starts[u + 1]):
                sets.vertices[unsigned(sets.targets[unsigned(arc)])].gain -= change


@kernel
def _anneal(sets: _Annealed, until: int, sweeps: int) -> None:
    """Go on until the effort is `until`, or so many `sweeps` are done. The last of a cooling has no heat."""
    state, order = sets.state[0], len(sets.weights)
    while state.effort < until and state.sweeps < sweeps:
        heat = _HEAT * state.median * min((state.cooled_at - 1 - state.sweeps) * 2 / state.cooled_at, 1.0)
        v = state.next_vertex
        while v < order and state.effort < until:
            state.effort += 1
            if not sets.chosen[v]:
                loss = -sets.vertices[v].gain
                if (loss <= state.median * _luck(state)) if state.sweeps else (sets.best[v] and loss < 0):
                    _move(sets, v, max(heat * (_luck(state) - 1), 0.0))
            v += 1
        state.next_vertex = v
        if v == order:
            state.next_vertex = 0
            state.sweeps += 1
            if state.sweeps == state.cooled_at:
                state.cooled_at *= 2
            if state.weight > state.best_weight:
                state.best_weight = state.weight
                for u in range(order):
                    sets.best[u] = sets.chosen[u]


@kernel
def make_maximal(starts: Indices, targets: Vector[np.int32], chosen: Flags) -> None:
    """Add to an independent set each vertex that fits, in order."""
    for v in range(len(chosen)):
        arc = starts[v + 1] if chosen[v] else starts[v]
        while arc < starts[v + 1] and not chosen[unsigned(targets[unsigned(arc)])]:
            arc += 1
        chosen[v] = arc == starts[v + 1]


class Annealing:
    """A job without an end, which offers each better set to the incumbent.

    It begins with the vertices `start`, or with as many of them as are independent.
    """

    def __init__(self, sparse: Sparse, weights: Indices, incumbent: Incumbent, start: Flags) -> None:
        order, self._incumbent = sparse.order, incumbent
        state, vertices = np.zeros(1, _STATE), np.zeros(order, _VERTEX)
        state["median"], state["cooled_at"], vertices["gain"] = np.median(weights), FIRST_SWEEPS, weights
        self._sets = _Annealed(
            state,
            sparse.starts,
            sparse.targets,
            weights,
            vertices,
            chosen=np.zeros(order, np.bool_),
            best=start.copy(),
            flipped=np.empty(order + 1, np.int32),
            freed=np.empty(order, np.int32),
        )

    def cool(self, sweeps: int, budget: Budget) -> None:
        """Go on until so many `sweeps` are done in all, or the time is up. This counts as no nodes."""
        while self._sets.state["sweeps"].item() < sweeps and not budget.expired():
            self._work(_SLICE, sweeps)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        return min(limit, 1 + self._work(min(_SLICE, limit * EFFORT_A_NODE), UNLIMITED) // EFFORT_A_NODE), [
            self
        ]

    def split(self) -> None:
        return None

    def _work(self, effort: int, sweeps: int) -> int:
        state = self._sets.state[0]
        before = state["effort"].item()
        _anneal(self._sets, before + effort, sweeps)
        if (weight := state["best_weight"].item()) > self._incumbent.weight:
            self._incumbent.offer(np.flatnonzero(self._sets.best).tolist(), weight)
        return state["effort"].item() - before
