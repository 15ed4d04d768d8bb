"""Branch and reduce: apply the rules, then try without a vertex of the highest degree, and with it.

When the graph falls apart, the smaller side becomes a *piece*: it is solved by a search of its own, on the
same stack, and its best set is then taken. A piece has at most half of the vertices of the one around it.
"""

import copy
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.independent.cover import clique_cover
from gbnn_graph._search.independent.editable import (
    Editable,
    after,
    carry_back,
    new_mark,
    reach,
    remove,
    target,
    undo,
)
from gbnn_graph._search.independent.rules import confine, reduce, take, wake_all
from gbnn_graph._support.interrupts import interruptible

#: So much effort counts as one more node, so that a node limit bounds the work on a graph of any size.
EFFORT_A_NODE = 1 << 12
_SLICE = 1 << 19
_GIVEN_AWAY = -1  # as the bound of a branch


def _record(*names: str) -> np.dtype:
    return np.dtype([(name, np.int64) for name in names], align=True)


# A vertex that has yet to be tried in the set, a bound on what that can give, and the graph to go back to.
_BRANCH = _record("vertex", "bound", "changes", "gained")
# Its vertices are members[low:high], and its branches start at `depth`. It has to gain more than `best`.
_PIECE = _record("low", "high", "depth", "changes", "gained", "best", "found")
_PLACE = _record("depth", "level", "is_returning", "effort_charged")


class _Tree(NamedTuple):
    """Where a search stands. The whole graph is the piece of level 0."""

    place: Annotated[Array, _PLACE]  # one record
    branches: Annotated[Array, _BRANCH]
    pieces: Annotated[Array, _PIECE]
    members: Vector[np.int32]
    in_best: Words  # bit i tells whether a vertex is in the best set of the piece of level i


@inline
def _choose(graph: Editable, members: Array) -> tuple[int, int]:
    """The number of living members, and one of the highest degree, whose neighbours have the least."""
    living, best, best_degree, best_around = 0, -1, 0, 0
    for v in members:
        vertex = graph.vertices[unsigned(v)]
        living += vertex.alive
        if vertex.alive and vertex.degree >= best_degree:
            around, arc = 0, np.int64(v)
            for _ in range(vertex.degree):
                arc = after(graph, arc)
                around += graph.vertices[target(graph, arc)].degree
            if best < 0 or vertex.degree > best_degree or around > best_around:
                best, best_degree, best_around = v, vertex.degree, around
    return living, best


@inline
def _keep_best(graph: Editable, tree: _Tree, level: int) -> None:
    piece = tree.pieces[level]
    piece.best, piece.found = graph.state[0].gained, 1
    carry_back(graph, piece.changes)
    for v in tree.members[piece.low : piece.high]:
        tree.in_best[v] &= ~bit(level)
        if graph.vertices[v].chosen:
            tree.in_best[v] |= bit(level)


@inline
def _open_piece(graph: Editable, tree: _Tree, mark: int, is_marked: bool, bound: int) -> None:
    """Make a piece of the marked vertices, or of the others. It must gain what the rest cannot."""
    place, state = tree.place[0], graph.state[0]
    outer, piece = tree.pieces[place.level], tree.pieces[place.level + 1]
    piece.low = piece.high = outer.high
    for v in tree.members[outer.low : outer.high]:
        if graph.vertices[v].alive and (graph.vertices[v].mark == mark) == is_marked:
            tree.members[piece.high] = v
            piece.high += 1
    piece.depth, piece.changes, piece.gained, piece.found = place.depth, state.changes, state.gained, 0
    piece.best = outer.best - (
        bound - state.gained - clique_cover(graph, tree.members[piece.low : piece.high])
    )
    place.level += 1


@inline
def _go_back(graph: Editable, tree: _Tree) -> bool:
    """Take up the last open branch, or close the piece that has none. Return whether a node follows."""
    place = tree.place[0]
    piece = tree.pieces[place.level]
    if place.depth > piece.depth:
        place.depth -= 1
        branch = tree.branches[place.depth]
        if branch.bound <= piece.best:
            return False
        undo(graph, branch.changes, branch.gained)
        size = confine(graph, branch.vertex)  # only sets that hold all of these can beat the other branch
        for v in graph.near[len(graph.near) - size :]:
            take(graph, np.int64(v))
        wake_all(graph, tree.members[piece.low : piece.high])
        return size > 0
    place.level -= 1
    if place.level < 0 or not piece.found:
        return False
    undo(graph, piece.changes, piece.gained)
    for v in tree.members[piece.low : piece.high]:
        if tree.in_best[v] & bit(place.level + 1):
            take(graph, np.int64(v))
    return True


@kernel
def _advance(graph: Editable, tree: _Tree, limit: int) -> int:
    """Search for one slice of at most `limit` nodes, and return their number. The level is -1 at the end."""
    place, state = tree.place[0], graph.state[0]
    nodes, until = 0, state.effort + _SLICE
    while place.level >= 0:
        if place.is_returning:
            place.is_returning = not _go_back(graph, tree)
            continue
        if not reduce(graph, until):
            break
        piece = tree.pieces[place.level]
        members = tree.members[piece.low : piece.high]
        bound = state.gained + clique_cover(graph, members)
        if bound <= piece.best:
            place.is_returning = True
            continue
        living, v = _choose(graph, members)
        if not living:
            _keep_best(graph, tree, place.level)
            place.is_returning = True
            continue
        mark = new_mark(graph)
        reached = reach(graph, v, mark)
        if reached < living:
            _open_piece(graph, tree, mark, 2 * reached <= living, bound)
            continue
        nodes += 1 + (state.effort - place.effort_charged) // EFFORT_A_NODE
        if nodes > limit:
            return limit
        branch, place.effort_charged = tree.branches[place.depth], state.effort
        branch.vertex, branch.bound, branch.changes, branch.gained = v, bound, state.changes, state.gained
        place.depth += 1
        remove(graph, v)
        wake_all(graph, members)
    return nodes


class Branching:
    """A job: the independent sets of a reduced graph that are heavier than the incumbent's."""

    def __init__(self, graph: Editable, weights: Indices, incumbent: Incumbent) -> None:
        self._graph, self._weights, self._incumbent = graph, weights, incumbent
        order = len(weights)
        self._tree = _Tree(
            place=np.zeros(1, _PLACE),
            branches=np.empty(order, _BRANCH),
            pieces=np.zeros(order.bit_length() + 1, _PIECE),
            members=np.arange(2 * order, dtype=np.int32),
            in_best=np.zeros(order, np.uint64),
        )
        self._tree.pieces["high"][0] = order

    def run(self, limit: int) -> tuple[int, list[Job]]:
        tree, whole = self._tree, self._tree.pieces[0]
        whole["best"], whole["found"] = self._incumbent.weight, 0
        # On a huge graph, a single node takes too long to keep Ctrl-C waiting.
        nodes = interruptible(len(self._graph.arcs), lambda: _advance(self._graph, tree, limit))
        if whole["found"]:
            best = np.flatnonzero(tree.in_best & np.uint64(1))
            self._incumbent.offer(best.tolist(), self._weights[best].sum().item())
        return nodes, [self] if tree.place["level"].item() >= 0 else []

    def split(self) -> Job | None:
        """Give away the shallowest open branch of the whole graph."""
        tree = self._tree
        depth = tree.pieces["depth"][1] if tree.place["level"].item() else tree.place["depth"].item()
        worthwhile = np.flatnonzero(tree.branches["bound"][:depth] > self._incumbent.weight)
        if not len(worthwhile):
            return None
        other = copy.copy(self)
        other._graph, other._tree = Editable(*map(np.copy, self._graph)), _Tree(*map(np.copy, tree))
        place = other._tree.place[0]
        place["depth"], place["level"], place["is_returning"] = worthwhile[0] + 1, 0, True
        tree.branches["bound"][worthwhile[0]] = _GIVEN_AWAY
        return other
