"""The maximal bicliques of a bipartite graph, as the closed sets of one side, whose vertices are the *items*.

A node has some items, and all the *rows* that are joined to each of them. One pass over those rows counts how
many of them every item has. The items that have all make the biclique, and each later item that has enough
makes a child. A node is dropped if that gives it an item earlier than its own, since that item's branch finds
the same biclique. So nothing found is remembered, and no bit matrix is made.

References
----------
T. Uno, M. Kiyomi and H. Arimura, "LCM ver. 2: efficient mining algorithms for frequent/closed/maximal
itemsets", 2004.
"""

import copy
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.incumbent import Block, Incumbent
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph._search.maximal.jobs import LISTED_AT_ONCE
from gbnn_graph.graph.internal import Sparse

_STATE = record(
    least_items=int,
    least_rows=int,
    rows_first=bool,  # whether the rows are the first side of an answer
    waiting=int,  # the length of `_Tree.waiting`
    taken=int,  # and of `_Tree.items`
    nodes=int,  # that the slice may still take
    effort=int,
    listed=int,  # the sides in `_Tree.sizes`
    written=int,  # and their vertices in `_Tree.vertices`
)
# A node still to be opened: its own item, or -1 for the root, and how many items and rows its parent has.
_CHILD = record(item=np.int32, items=np.int32, rows=np.int32)
_SEARCH_STEPS = 8  # A binary search costs about as much as reading so many arcs.


class _Table(NamedTuple):
    starts: Indices
    targets: Vector[np.int32]
    ranks: Vector[np.int32]  # The items with few rows are the early ones, which keeps the nodes small.


class _Tree(NamedTuple):
    """The items and the rows of each open node are prefixes of `items` and of `rows`."""

    state: Annotated[Array, _STATE]
    waiting: Annotated[Array, _CHILD]  # a stack
    items: Vector[np.int32]
    is_taken: Flags  # for each vertex, whether it is in `items`
    rows: Vector[np.int32]
    places: Vector[np.int32]  # of each row in `rows`, and past its end for any other vertex
    counts: Vector[np.int32]  # scratch, with a zero for each vertex
    seen: Vector[np.int32]  # scratch, for the items with a count
    vertices: Vector[np.int32]
    sizes: Indices


@inline
def _swap(tree: _Tree, one: int, other: int) -> None:
    u, v = tree.rows[unsigned(one)], tree.rows[unsigned(other)]
    tree.rows[unsigned(one)], tree.places[unsigned(v)] = v, one
    tree.rows[unsigned(other)], tree.places[unsigned(u)] = u, other


@inline
def _narrow(table: _Table, tree: _Tree, item: int, rows: int) -> int:
    """Move those of the first `rows` that have the item to the front, and return their number."""
    low, high, kept = table.starts[item], table.starts[item + 1], 0
    tree.state[0].effort -= 2 * min(high - low, _SEARCH_STEPS * rows)
    if high - low < _SEARCH_STEPS * rows:
        for row in table.targets[low:high]:
            if tree.places[unsigned(row)] < rows:
                _swap(tree, tree.places[unsigned(row)], kept)
                kept += 1
    else:
        for at in range(rows):
            if holds(table.targets, low, high, tree.rows[at]):
                _swap(tree, at, kept)
                kept += 1
    return kept


@inline
def _count(table: _Table, tree: _Tree, rows: int) -> int:
    """Count the items of the first `rows`, and return how many different ones they have."""
    seen, effort = 0, 32
    for row in tree.rows[:rows]:
        effort += 4 * (table.starts[row + 1] - table.starts[row])
        for arc in range(table.starts[row], table.starts[row + 1]):
            item = table.targets[unsigned(arc)]
            tree.seen[unsigned(seen)] = item
            seen += tree.counts[unsigned(item)] == 0
            tree.counts[unsigned(item)] += 1
    tree.state[0].effort -= effort
    return seen


@inline
def _write(tree: _Tree, side: Array, size: int) -> None:
    state = tree.state[0]
    for i in range(size):
        tree.vertices[unsigned(state.written + i)] = side[i]
    tree.sizes[state.listed], state.listed, state.written = size, state.listed + 1, state.written + size


@inline
def _open(table: _Table, tree: _Tree, own: int, rows: int) -> None:
    """List the biclique of the first `rows`, and put its children on the stack."""
    state, seen = tree.state[0], tree.seen[: _count(table, tree, rows)]
    rank, waiting, is_new = table.ranks[own] if own >= 0 else -1, state.waiting, True
    for item in seen:
        count, tree.counts[unsigned(item)] = tree.counts[unsigned(item)], 0
        if count == rows and not tree.is_taken[unsigned(item)]:
            is_new &= table.ranks[unsigned(item)] >= rank
            tree.items[state.taken], tree.is_taken[unsigned(item)] = item, True
            state.taken += 1
        tree.waiting[unsigned(waiting)].item = item
        waiting += (state.least_rows <= count) & (count < rows) & (table.ranks[unsigned(item)] > rank)
    if not is_new or state.taken + waiting - state.waiting < state.least_items:
        return
    for at in range(state.waiting, waiting):
        tree.waiting[at].items, tree.waiting[at].rows = state.taken, rows
    state.waiting = waiting
    if state.taken >= state.least_items:
        if state.rows_first:
            _write(tree, tree.rows, rows)
        _write(tree, tree.items, state.taken)
        if not state.rows_first:
            _write(tree, tree.rows, rows)


@kernel
def _advance(table: _Table, tree: _Tree) -> None:
    """Run one slice, and pause before a node for which nodes, effort, output or the stack lack."""
    state = tree.state[0]
    while state.waiting and state.nodes and state.effort > 0 and state.written < LISTED_AT_ONCE:
        if state.waiting + len(tree.items) > len(tree.waiting):
            return
        state.waiting, state.nodes = state.waiting - 1, state.nodes - 1
        child = tree.waiting[state.waiting]
        while state.taken > child.items:
            state.taken -= 1
            tree.is_taken[tree.items[state.taken]] = False
        _open(
            table,
            tree,
            child.item,
            _narrow(table, tree, child.item, child.rows) if child.item >= 0 else child.rows,
        )


class BicliqueLister:
    """A job that lists the maximal bicliques with at least `min_sizes` vertices on the `sides` 0 and 1.

    Vertex v is reported as ``names[v]``. A block's `sizes` have a row for each biclique, and a column for
    each side.
    """

    def __init__(
        self, graph: Sparse, sides: Indices, min_sizes: tuple[int, int], names: Indices, incumbent: Incumbent
    ) -> None:
        self._names, self._incumbent = names.astype(np.int32), incumbent
        degrees, n = graph.degrees(), graph.order
        # A row is read once for each of its items, so the side with the lesser hubs gives the rows.
        row_side = int(np.bincount(sides, degrees.astype(float) ** 2, 2).argmin())
        least_rows, least_items = min(min_sizes[row_side], n + 1), min(min_sizes[1 - row_side], n + 1)
        rows = np.flatnonzero((sides == row_side) & (degrees >= least_items)).astype(np.int32)
        ranks, places = np.empty(n, np.int32), np.full(n, n, np.int32)
        ranks[degrees.argsort(kind="stable")], places[rows] = np.arange(n), np.arange(len(rows))
        items = np.count_nonzero(sides != row_side)
        self._table = _Table(graph.starts, graph.targets, ranks)
        self._tree = tree = _Tree(
            np.zeros(1, _STATE),
            np.empty(2 * items + 2, _CHILD),
            np.empty(items, np.int32),
            np.zeros(n, np.bool_),
            rows,
            places,
            np.zeros(n, np.int32),
            np.empty(items + 1, np.int32),
            np.empty(LISTED_AT_ONCE + n, np.int32),
            np.empty(LISTED_AT_ONCE + 2, np.int64),
        )
        state = tree.state[0]
        state["least_items"], state["least_rows"], state["rows_first"] = (
            least_items,
            least_rows,
            row_side == 0,
        )
        state["waiting"], tree.waiting[0] = len(rows) >= least_rows, (-1, 0, len(rows))

    def run(self, limit: int) -> tuple[int, list[Job]]:
        tree, state = self._tree, self._tree.state[0]
        if state["waiting"] + len(tree.items) > len(tree.waiting):
            self._tree = tree = tree._replace(waiting=np.tile(tree.waiting, 2))
        state["nodes"], state["effort"], state["listed"], state["written"] = limit, SLICE, 0, 0
        _advance(self._table, tree)
        if state["listed"]:
            vertices, sizes = tree.vertices[: state["written"]], tree.sizes[: state["listed"]]
            self._incumbent.cliques.append(Block(self._names.take(vertices), sizes.reshape(-1, 2).copy()))
        return limit - int(state["nodes"]), [self] if state["waiting"] else []

    def split(self) -> Job | None:
        """Give away every other node that waits."""
        waiting = self._tree.waiting[: self._tree.state[0]["waiting"]].copy()
        if len(waiting) < 2:
            return None
        other = copy.copy(self)
        other._tree = _Tree(*map(np.copy, self._tree))
        for tree, share in (self._tree, waiting[::2]), (other._tree, waiting[1::2]):
            tree.waiting[: len(share)], tree.state["waiting"] = share, len(share)
        return other
