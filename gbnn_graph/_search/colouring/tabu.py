"""Tabu search for a colouring with a given number of colours. It often finds one, and never proves anything.

Every vertex has a colour, and an edge within one colour is a *conflict*. Each move recolours a vertex of a
conflict so that the fewest are left, and bars it from its old colour for a while.

References
----------
A. Hertz and D. de Werra, "Using tabu search techniques for graph coloring", 1987.
P. Galinier and J.-K. Hao, "Hybrid evolutionary algorithms for graph coloring", 1999.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import draw
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph.graph.internal import Sparse

_STATE = record(
    entered=int,  # the vertices whose colours are in `met` so far
    troubled=int,  # the length of `_Walk.troubled`
    moves=int,
    random=np.uint64,
)
_MOST_WEIGHED = 64  # vertices for one move, which keeps a move short in a large graph
_TENURE = 10  # A bar lasts a random number of moves below this, and longer if there are many conflicts.


class _Walk(NamedTuple):
    state: Annotated[Array, _STATE]
    colours: Indices
    met: Matrix[np.int32]  # ``met[v, c]`` counts the neighbours of v that have colour c
    barred: Matrix[np.int64]  # until this move
    troubled: Indices  # the vertices that are in a conflict
    places: Indices  # of each vertex in `troubled`, or -1


@inline
def _review(walk: _Walk, v: int) -> None:
    """Put v into `troubled`, or take it out, as its conflicts demand."""
    state, place = walk.state[0], walk.places[v]
    if walk.met[v, walk.colours[v]] > 0:
        if place < 0:
            walk.troubled[state.troubled], walk.places[v] = v, state.troubled
            state.troubled += 1
    elif place >= 0:
        state.troubled -= 1
        last = walk.troubled[state.troubled]
        walk.troubled[place], walk.places[last] = last, place
        walk.places[v] = -1


@inline
def _tell_neighbors(starts: Indices, targets: Array, walk: _Walk, v: int, step: int) -> int:
    """Count v's colour at its neighbours, or with a `step` of -1 stop counting it. Return the effort."""
    colour = unsigned(walk.colours[v])
    for arc in range(starts[v], starts[v + 1]):
        u = unsigned(targets[unsigned(arc)])
        walk.met[u, colour] += step
        if walk.colours[u] == walk.colours[v]:
            _review(walk, np.int64(u))
    return 8 + 3 * (starts[v + 1] - starts[v])


@inline
def _best_move(walk: _Walk) -> tuple[int, int]:
    """A vertex and its new colour, drawn from the best moves that are not barred; or -1 if all are."""
    state, best, into, least, ties = walk.state[0], -1, 0, 1 << 62, 0
    first = draw(state, max(state.troubled - _MOST_WEIGHED, 0) + 1)
    for v in walk.troubled[first : min(first + _MOST_WEIGHED, state.troubled)]:
        own = walk.colours[v]
        for colour in range(walk.met.shape[1]):
            change = walk.met[unsigned(v), unsigned(colour)] - walk.met[unsigned(v), unsigned(own)]
            if change <= least and colour != own and walk.barred[v, colour] < state.moves:
                ties = ties + 1 if change == least else 1
                if draw(state, ties) == 0:
                    best, into, least = v, colour, change
    return best, into


@kernel
def _advance(starts: Indices, targets: Vector[np.int32], walk: _Walk) -> bool:
    """Run one slice, and say whether the colouring is proper."""
    state, effort = walk.state[0], 0
    while state.entered < len(walk.colours) and effort < SLICE:
        effort += _tell_neighbors(starts, targets, walk, state.entered, 1)
        state.entered += 1
    while state.troubled and effort < SLICE:
        state.moves += 1
        effort += 32 + 3 * min(state.troubled, _MOST_WEIGHED) * walk.met.shape[1]
        v, colour = _best_move(walk)
        if v >= 0:
            walk.barred[v, walk.colours[v]] = state.moves + draw(state, _TENURE) + state.troubled
            effort += _tell_neighbors(starts, targets, walk, v, -1)
            walk.colours[v] = colour
            effort += _tell_neighbors(starts, targets, walk, v, 1)
            _review(walk, v)
    return state.entered == len(walk.colours) and state.troubled == 0


class TabuSearch:
    """A job that looks for a colouring with `count` colours, from the largest classes of `start`.

    Its moves count as no nodes.
    """

    def __init__(self, graph: Sparse, count: int, start: Indices, incumbent: Incumbent) -> None:
        self._graph, self._incumbent, n = graph, incumbent, graph.order
        colours = (-np.bincount(start)).argsort(kind="stable").argsort()[start]
        self._walk = _Walk(
            np.zeros(1, _STATE),
            np.where(colours < count, colours, np.arange(n) % count),
            np.zeros((n, count), np.int32),
            np.zeros((n, count), np.int64),
            np.empty(n, np.int64),
            np.full(n, -1),
        )

    def run(self, limit: int) -> tuple[int, list[Job]]:
        if not _advance(self._graph.starts, self._graph.targets, self._walk):
            return 0, [self]
        self._incumbent.cliques.append(self._walk.colours)
        return 0, []

    def split(self) -> None:
        return None
