"""The cliques of one size as the rows of an array, each in rising order of the caller's numbers.

The search stops one vertex short. It sorts that clique once, and then writes a row for each candidate with no
test that the processor would have to guess.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Vector
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, lowest, popcount, unsigned
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph._search.maximal.jobs import PivotSearch, Roots
from gbnn_graph._search.maximal.search import next_neighborhood, walk_for_size
from gbnn_graph._search.maximal.state import NO_PIVOT, Neighborhood, Ordered, Output, PivotStack
from gbnn_graph._search.maximum.bounds import Colouring

_WRITTEN_AT_ONCE = 1 << 17  # vertices, which stay in the processor's cache until they are copied
_ABOVE_ALL = (1 << 31) - 1


class _Writer(NamedTuple):
    """What turns a node into rows. All its vertices have the caller's numbers."""

    names: Vector[np.int32]  # for each of the search's vertices
    fixed: Vector[np.int32]
    inner: Vector[np.int32]  # for each inner vertex of the neighbourhood
    clique: Vector[np.int32]  # -1, then the node's clique in rising order, then `_ABOVE_ALL`
    rows: Vector[np.int32]  # end to end


@inline
def _insert(clique: Vector[np.int32], size: int, v: int) -> int:
    """Insert a vertex into the rising ``clique[1 : size + 1]``, and return the new size."""
    clique[unsigned(size + 1)] = _ABOVE_ALL
    for i in range(size + 1, 0, -1):
        clique[unsigned(i)] = min(max(clique[unsigned(i - 1)], v), clique[unsigned(i)])
    return size + 1


@inline
def _write(stack: PivotStack, writer: _Writer, here: int, width: int) -> None:
    """Write a row for each candidate of a node. Entry i is the candidate, clamped between two members."""
    state, clique, size = stack.state[0], writer.clique, 0
    for v in writer.fixed:
        size = _insert(clique, size, v)
    size = _insert(clique, size, writer.names[state.root])
    for w in range(width):
        word = stack.members[unsigned(here + w)]
        while word:
            size = _insert(clique, size, writer.inner[unsigned((w << 6) + lowest(word))])
            word = drop_lowest(word)
    clique[unsigned(size + 1)], at = _ABOVE_ALL, state.written
    for w in range(width):
        word = stack.candidates[unsigned(here + w)]
        while word:
            v = writer.inner[unsigned((w << 6) + lowest(word))]
            word = drop_lowest(word)
            for i in range(size + 1):
                writer.rows[unsigned(at + i)] = min(max(clique[unsigned(i)], v), clique[unsigned(i + 1)])
            at += size + 1
    state.written = at


@inline
def _is_full(stack: PivotStack, writer: _Writer, depth: int) -> bool:
    return stack.state[0].written >= _WRITTEN_AT_ONCE


@inline
def _open(near: Neighborhood, stack: PivotStack, writer: _Writer, depth: int, width: int) -> bool:
    """Give each candidate of a new node a branch, or write the node's rows, if any, and return False."""
    state, node, here, count = stack.state[0], stack.nodes[unsigned(depth)], depth * width, 0
    state.effort -= 16 + width
    for w in range(width):
        stack.branches[unsigned(here + w)] = stack.candidates[unsigned(here + w)]
        count += popcount(stack.candidates[unsigned(here + w)])
    if node.size + count < state.least:
        return False
    if node.size + 1 == state.least:
        _write(stack, writer, here, width)
        return False
    node.pivot = NO_PIVOT
    return True


@inline
def _close(stack: PivotStack, writer: _Writer, depth: int, width: int) -> None:
    """Nothing is left to do, since the leaves have written the rows."""


@kernel
def _advance(
    graph: Ordered,
    near: Neighborhood,
    stack: PivotStack,
    output: Output,
    colouring: Colouring,
    writer: _Writer,
) -> None:
    """Run one slice, from root to root."""
    state = stack.state[0]
    while state.depth >= 0 or next_neighborhood(graph, near, stack, output):
        for i in range(state.order):
            writer.inner[i] = writer.names[near.vertices[i]]
        if state.order <= 64:
            walk_for_size(graph, near, stack, output, colouring, 1, writer, _is_full, _open, _close)
        else:
            width = (state.order + 63) >> 6
            walk_for_size(graph, near, stack, output, colouring, width, writer, _is_full, _open, _close)
        if state.depth >= 0:
            return


class RowSearch(PivotSearch):
    """A search for cliques with two vertices or more besides the fixed ones. Its incumbent gets matrices."""

    by_roots = True

    def new_job(self) -> Roots:
        return _WritingRoots(self)


class _WritingRoots(Roots):
    def __init__(self, search: PivotSearch) -> None:
        super().__init__(search)
        size = search.wanted.least
        inner, clique = np.empty(search.inner, np.int32), np.full(size + 1, -1, np.int32)
        rows = np.empty(_WRITTEN_AT_ONCE + size * search.inner, np.int32)
        self.writer = _Writer(search.names, np.array(search.fixed, np.int32), inner, clique, rows)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, state = self.search, self.state
        state["nodes"], state["effort"], state["written"] = limit, SLICE, 0
        _advance(search.graph, self.near, self.stack, self.output, self.colouring, self.writer)
        if state["written"]:
            rows = self.writer.rows[: state["written"]].reshape(-1, search.wanted.least)
            search.incumbent.cliques.append(rows.copy())
        return limit - int(state["nodes"]), [] if self.is_done else [self]
