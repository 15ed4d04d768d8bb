"""The maximal independent sets of a sparse graph, on its own sparse rows, by a search with no dead end.

A node at level i holds a maximal independent set of the first i vertices. If vertex i has no neighbour in it,
the vertex joins. Otherwise one child keeps the set, and another may *swap* the vertex for its neighbours, if
the result is maximal. Many sets would give the same result. So the swap is allowed only in the one that a
greedy rule, highest vertex first, would make again from the vertices that stay. Every path thus reaches the
last level, and each set is found once.

References
----------
S. Tsukiyama, M. Ide, H. Ariyoshi and I. Shirakawa, "A new algorithm for generating all the maximal
independent sets", 1977.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph._search.maximal.jobs import LISTED_AT_ONCE, Scope, block_of

_STATE = record(
    least=int,  # the smallest size that is wanted
    most=int,  # and the largest
    level=int,  # or -1 at the end
    is_rising=bool,  # whether the search is on its way back, and `level` has had a child
    size=int,  # of the set
    swapped_out=int,  # the length of `_Path.swapped_out`
    nodes=int,  # that the slice may still take
    effort=int,
    listed=int,  # the sets in `_Path.sizes`
    written=int,  # and their vertices in `_Path.vertices`
)
# What was done at a level: its vertex is in the set, or stays out with or without a swap still to try.
_IN, _OUT_SO_FAR, _OUT = range(3)


class _Path(NamedTuple):
    """The current node and the way to it, and the sets that the slice has found."""

    state: Annotated[Array, _STATE]
    is_member: Flags
    covers: Vector[np.int32]  # for each vertex, how many of its neighbours are members
    choices: Vector[np.int8]  # for each level
    swapped_out: Vector[np.int32]  # a stack; a vertex leaves the set only once on a path
    swapped_before: Vector[np.int32]  # for each level, the length of that stack on arrival
    vertices: Vector[np.int32]
    sizes: Indices


@inline
def _change(starts: Indices, targets: Array, path: _Path, v: int, step: int) -> None:
    """Add a vertex to the set, or with a `step` of -1 take it out."""
    state = path.state[0]
    path.is_member[v], state.size = step > 0, state.size + step
    for arc in range(starts[v], starts[v + 1]):
        path.covers[unsigned(targets[unsigned(arc)])] += step
    state.effort -= 2 * (starts[v + 1] - starts[v])


@inline
def _put_back(starts: Indices, targets: Array, path: _Path, level: int) -> None:
    state = path.state[0]
    while state.swapped_out > path.swapped_before[level]:
        state.swapped_out -= 1
        _change(starts, targets, path, path.swapped_out[state.swapped_out], 1)


@inline
def _swap(starts: Indices, targets: Array, path: _Path, v: int) -> bool:
    """Swap v for its neighbours in the set, lowest first, if that is allowed."""
    state = path.state[0]
    state.effort -= starts[v + 1] - starts[v]
    for leaving in targets[starts[v] : starts[v + 1]]:
        if not path.is_member[unsigned(leaving)]:
            continue
        _change(starts, targets, path, leaving, -1)
        path.swapped_out[state.swapped_out] = leaving
        state.swapped_out += 1
        for u in targets[starts[leaving] : starts[leaving + 1]]:
            if u >= v:
                break
            # The greedy rule would take a higher vertex instead, and v must cover a lower one.
            if path.covers[unsigned(u)] == 0 and (
                u > leaving or not holds(targets, starts[v], starts[v + 1], u)
            ):
                _put_back(starts, targets, path, v)
                return False
    _change(starts, targets, path, v, 1)
    return True


@inline
def _record(path: _Path) -> None:
    state = path.state[0]
    if state.least <= state.size <= state.most:
        at = state.written
        for v in range(len(path.is_member)):
            path.vertices[unsigned(at)] = v
            at += path.is_member[v]
        path.sizes[state.listed], state.listed, state.written = state.size, state.listed + 1, at
        state.effort -= len(path.is_member)


@kernel
def _advance(starts: Indices, targets: Vector[np.int32], path: _Path) -> None:
    """Run one slice. At the top of the loop, the set is that of `level`, or of its last child if rising."""
    state, order = path.state[0], len(path.is_member)
    while state.level >= 0 and state.effort > 0 and state.written < LISTED_AT_ONCE:
        v = state.level
        state.effort -= 8
        if v == order:
            _record(path)
            state.is_rising = True
        elif not state.is_rising:
            path.swapped_before[v], path.choices[v] = (
                state.swapped_out,
                _OUT_SO_FAR if path.covers[v] else _IN,
            )
            if path.choices[v] == _IN:
                _change(starts, targets, path, v, 1)
        elif path.choices[v] == _OUT_SO_FAR:
            if state.nodes == 0:
                return
            state.nodes -= 1
            if _swap(starts, targets, path, v):
                path.choices[v], state.is_rising = _IN, False
        elif path.choices[v] == _IN:
            _change(starts, targets, path, v, -1)
            _put_back(starts, targets, path, v)
        state.level += -1 if state.is_rising else 1


class SetLister:
    """A job that lists the sets with `least` to `most` vertices, fixed ones included. A node is a swap."""

    def __init__(self, scope: Scope, least: int, most: int, incumbent: Incumbent) -> None:
        self._scope, self._sizes, self._incumbent = scope, (least, most), incumbent
        self._graph, self._names, n = scope.adjacency.sparse(), scope.kept.astype(np.int32), len(scope.kept)
        self._path = _Path(
            np.zeros(1, _STATE),
            np.zeros(n, np.bool_),
            np.zeros(n, np.int32),
            np.zeros(n, np.int8),
            np.empty(n, np.int32),
            np.empty(n, np.int32),
            np.empty(LISTED_AT_ONCE + n + 1, np.int32),
            np.empty(LISTED_AT_ONCE + 1, np.int64),
        )
        self._state = state = self._path.state[0]
        state["least"], state["most"] = least - len(scope.fixed), most - len(scope.fixed)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        path, state = self._path, self._state
        state["nodes"], state["effort"], state["listed"], state["written"] = limit, SLICE, 0, 0
        _advance(self._graph.starts, self._graph.targets, path)
        if state["listed"]:
            vertices, sizes = path.vertices[: state["written"]], path.sizes[: state["listed"]]
            self._incumbent.cliques.append(block_of(self._names.take(vertices), sizes, self._scope.fixed))
        return limit - int(state["nodes"]), [self] if state["level"] >= 0 else []

    def split(self) -> Job | None:
        """Give away the swaps that wait at the upper half of the levels with any."""
        level = int(self._state["level"])
        waiting = np.flatnonzero(self._path.choices[:level] == _OUT_SO_FAR)
        if len(waiting) < 2:
            return None
        other, cut = SetLister(self._scope, *self._sizes, self._incumbent), waiting[len(waiting) // 2]
        for name in _Path._fields[:-2]:  # all but the sets that were found
            getattr(other._path, name)[:] = getattr(self._path, name)
        self._path.choices[waiting[waiting < cut]] = other._path.choices[waiting[waiting >= cut]] = _OUT
        if not self._state["is_rising"] or level == len(self._names):  # This level has made no choice yet.
            other._state["level"], other._state["is_rising"] = level - 1, True
        elif other._path.choices[level] == _OUT_SO_FAR:
            other._path.choices[level] = _OUT
        return other
