"""The exact search for a colouring with a given number of colours.

It colours a clique first, and then always the vertex with the highest *saturation*, which is the number of
colours among its neighbours. Colours that are not in use yet are all alike, so it tries only one of them.

References
----------
D. Brélaz, "New methods to color the vertices of a graph", 1979.
"""

import copy
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph.graph.internal import Sparse

_STATE = record(
    depth=int,  # how many vertices have a colour; below `floor` at the end
    floor=int,  # the depth at which the current component began; no choice above it can help
    nodes=int,  # that the slice may still take
    effort=int,  # and its rough operations
)
# A node has still to try the colours from `next` up to `stop`, and those below `used` were in use before it.
_NODE = record(vertex=int, next=int, stop=int, used=int)
_UNOPENED = -1  # in the place of a node's vertex
_SATURATED, _COLOURED = 1 << 32, 1 << 62


class _Stack(NamedTuple):
    state: Annotated[Array, _STATE]
    nodes: Annotated[Array, _NODE]
    colours: Indices  # or -1
    met: Matrix[np.int32]  # ``met[c, v]`` counts the neighbours of v that have colour c
    #: `_SATURATED` for each of those colours, plus the neighbours with none, less `_COLOURED` if it has one.
    urgency: Indices


@inline
def _paint(starts: Indices, targets: Array, stack: _Stack, v: int, colour: int, step: int) -> int:
    """Give v a colour, or with a `step` of -1 take it away. Return the effort."""
    met, is_new = stack.met[colour], step > 0
    stack.colours[v] = colour if is_new else -1
    stack.urgency[v] -= step * _COLOURED
    for arc in range(starts[v], starts[v + 1]):
        u = unsigned(targets[unsigned(arc)])
        met[u] += step
        stack.urgency[u] += step * ((met[u] == is_new) * _SATURATED - 1)
    return 3 * (starts[v + 1] - starts[v])


@inline
def _most_urgent(urgency: Indices) -> int:
    most = -1
    for v in range(len(urgency)):
        most = max(most, urgency[unsigned(v)])
    v = 0
    while urgency[unsigned(v)] != most:
        v += 1
    return v


@kernel
def _advance(starts: Indices, targets: Vector[np.int32], clique: Indices, stack: _Stack) -> None:
    """Run one slice. At the top of the loop, the nodes above `depth` hold a proper colouring."""
    state, order, effort = stack.state[0], len(stack.colours), 0
    while state.floor <= state.depth < order and state.nodes > 0 and effort < state.effort:
        node = stack.nodes[state.depth]
        if node.vertex == _UNOPENED:
            node.vertex = clique[state.depth] if state.depth < len(clique) else _most_urgent(stack.urgency)
            if stack.urgency[node.vertex] < _SATURATED:  # No vertex that is left has a coloured neighbour.
                state.floor, node.used = state.depth, 0
            node.next, node.stop = 0, min(node.used + 1, len(stack.met))
            effort += 32 + order // 2
        v, colour = node.vertex, node.next
        if stack.colours[v] >= 0:
            effort += _paint(starts, targets, stack, v, stack.colours[v], -1)
        while colour < node.stop and stack.met[colour, v]:
            colour += 1
        if colour >= node.stop:
            state.depth -= 1
            continue
        effort += _paint(starts, targets, stack, v, colour, 1)
        node.next, state.depth, state.nodes = colour + 1, state.depth + 1, state.nodes - 1
        child = stack.nodes[state.depth]
        child.vertex, child.used = _UNOPENED, max(node.used, colour + 1)


class Dsatur:
    """A job that gives its incumbent a colouring with `count` colours, or proves that there is none."""

    def __init__(self, graph: Sparse, count: int, clique: Sequence[int], incumbent: Incumbent) -> None:
        self._graph, self._clique, self._incumbent, n = (
            graph,
            np.array(clique, np.int64),
            incumbent,
            graph.order,
        )
        nodes, met = np.zeros(n + 1, _NODE), np.zeros((count, n), np.int32)
        nodes["vertex"] = _UNOPENED
        self._stack = _Stack(np.zeros(1, _STATE), nodes, np.full(n, -1), met, graph.degrees())

    def run(self, limit: int) -> tuple[int, list[Job]]:
        state = self._stack.state[0]
        state["nodes"], state["effort"] = limit, SLICE
        _advance(self._graph.starts, self._graph.targets, self._clique, self._stack)
        if state["depth"] == self._graph.order:
            self._incumbent.cliques.append(self._stack.colours)
        return limit - int(state["nodes"]), [self] if state["floor"] <= state[
            "depth"
        ] < self._graph.order else []

    def split(self) -> Job | None:
        """Give away the colours that the highest node with any has still to try."""
        nodes, state = self._stack.nodes, self._stack.state[0]
        floor, depth = int(state["floor"]), int(state["depth"])
        waiting = np.flatnonzero(nodes["next"][floor:depth] < nodes["stop"][floor:depth])
        if len(waiting) == 0:
            return None
        other, given = copy.copy(self), floor + waiting[0]
        other._stack = its = _Stack(*map(np.copy, self._stack))
        nodes["stop"][given] = 0
        its.nodes["stop"][given + 1 :] = (
            0  # So it goes back to that node, and takes the colours off on its way.
        )
        its.state["depth"] -= nodes["vertex"][depth] == _UNOPENED
        return other
