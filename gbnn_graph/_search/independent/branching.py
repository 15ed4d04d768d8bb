"""Branch and reduce: apply the rules, then try without a vertex of the highest degree, and with it.

When the graph falls apart, the smaller side becomes a *subproblem*: it is solved by a search of its own, on
the same stack, and its best set is then taken. A subproblem has at most half of the vertices of the one
around it.
"""

import copy
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
    Words,
    record,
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


# A vertex that has yet to be tried in the set, a bound on what that can give, and the graph to go back to.
_BRANCH = record(vertex=int, bound=int, changes=int, gained=int)
# Its vertices are members[low:high], and its branches start at `depth`. It has to gain more than `best`.
_SUBPROBLEM = record(low=int, high=int, depth=int, changes=int, gained=int, best=int, found=int)
_STATE = record(depth=int, level=int, is_returning=int, effort_charged=int)


class _Branches(NamedTuple):
    """Where a search stands. The whole graph is the subproblem of level 0."""

    place: Annotated[Array, _STATE]  # one record
    branches: Annotated[Array, _BRANCH]
    subproblems: Annotated[Array, _SUBPROBLEM]
    members: Vector[np.int32]
    in_best: Words  # bit i tells whether a vertex is in the best set of the subproblem of level i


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
def _keep_best(graph: Editable, tree: _Branches, level: int) -> None:
    subproblem = tree.subproblems[level]
    subproblem.best, subproblem.found = graph.state[0].gained, 1
    carry_back(graph, subproblem.changes)
    for v in tree.members[subproblem.low : subproblem.high]:
        tree.in_best[v] &= ~bit(level)
        if graph.vertices[v].chosen:
            tree.in_best[v] |= bit(level)


@inline
def _open_subproblem(graph: Editable, tree: _Branches, mark: int, is_marked: bool, bound: int) -> None:
    """Make a subproblem of the marked vertices, or of the others. It must gain what the rest cannot."""
    place, state = tree.place[0], graph.state[0]
    outer, subproblem = tree.subproblems[place.level], tree.subproblems[place.level + 1]
    subproblem.low = subproblem.high = outer.high
    for v in tree.members[outer.low : outer.high]:
        if graph.vertices[v].alive and (graph.vertices[v].mark == mark) == is_marked:
            tree.members[subproblem.high] = v
            subproblem.high += 1
    subproblem.depth, subproblem.changes, subproblem.gained, subproblem.found = (
        place.depth,
        state.changes,
        state.gained,
        0,
    )
    subproblem.best = outer.best - (
        bound - state.gained - clique_cover(graph, tree.members[subproblem.low : subproblem.high])
    )
    place.level += 1


@inline
def _go_back(graph: Editable, tree: _Branches) -> bool:
    """Take up the last open branch, or close the subproblem that has none. Return whether a node follows."""
    place = tree.place[0]
    subproblem = tree.subproblems[place.level]
    if place.depth > subproblem.depth:
        place.depth -= 1
        branch = tree.branches[place.depth]
        if branch.bound <= subproblem.best:
            return False
        undo(graph, branch.changes, branch.gained)
        size = confine(graph, branch.vertex)  # only sets that hold all of these can beat the other branch
        for v in graph.near[len(graph.near) - size :]:
            take(graph, np.int64(v))
        wake_all(graph, tree.members[subproblem.low : subproblem.high])
        return size > 0
    place.level -= 1
    if place.level < 0 or not subproblem.found:
        return False
    undo(graph, subproblem.changes, subproblem.gained)
    for v in tree.members[subproblem.low : subproblem.high]:
        if tree.in_best[v] & bit(place.level + 1):
            take(graph, np.int64(v))
    return True


@kernel
def _advance(graph: Editable, tree: _Branches, limit: int) -> int:
    """Search for one slice of at most `limit` nodes, and return their number. The level is -1 at the end."""
    place, state = tree.place[0], graph.state[0]
    nodes, until = 0, state.effort + _SLICE
    while place.level >= 0:
        if place.is_returning:
            place.is_returning = not _go_back(graph, tree)
            continue
        if not reduce(graph, until):
            break
        subproblem = tree.subproblems[place.level]
        members = tree.members[subproblem.low : subproblem.high]
        bound = state.gained + clique_cover(graph, members)
        if bound <= subproblem.best:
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
            _open_subproblem(graph, tree, mark, 2 * reached <= living, bound)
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


class BranchAndReduce:
    """A job: the independent sets of a reduced graph that are heavier than the incumbent's."""

    def __init__(self, graph: Editable, weights: Indices, incumbent: Incumbent) -> None:
        self._graph, self._weights, self._incumbent = graph, weights, incumbent
        order = len(weights)
        self._tree = _Branches(
            place=np.zeros(1, _STATE),
            branches=np.empty(order, _BRANCH),
            subproblems=np.zeros(order.bit_length() + 1, _SUBPROBLEM),
            members=np.arange(2 * order, dtype=np.int32),
            in_best=np.zeros(order, np.uint64),
        )
        self._tree.subproblems["high"][0] = order

    def run(self, limit: int) -> tuple[int, list[Job]]:
        tree, whole = self._tree, self._tree.subproblems[0]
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
        depth = tree.subproblems["depth"][1] if tree.place["level"].item() else tree.place["depth"].item()
        worthwhile = np.flatnonzero(tree.branches["bound"][:depth] > self._incumbent.weight)
        if not len(worthwhile):
            return None
        other = copy.copy(self)
        other._graph, other._tree = Editable(*map(np.copy, self._graph)), _Branches(*map(np.copy, tree))
        place = other._tree.place[0]
        place["depth"], place["level"], place["is_returning"] = worthwhile[0] + 1, 0, True
        tree.branches["bound"][worthwhile[0]] = _GIVEN_AWAY
        return other
