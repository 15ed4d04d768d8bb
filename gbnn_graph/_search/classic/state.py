"""What the kernels of the published solvers share: the state of a search, and the way from graph to graph.

A search keeps its own stack in `Work`, with an entry for each depth, so that it can stop at any node. It is a
function that returns True once its graph is finished. It returns False just before a node for which the node
limit or the slice's effort leaves no room, and the next call goes on from there.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import as_rows, highest, lowest, unsigned
from gbnn_graph._runtime.codes import NODE_LIMIT, SOLVED
from gbnn_graph._search.classic.batch import Batch, BatchResult

#: The fields of the state that are 0 when the search of a graph begins.
PER_GRAPH = [
    "nodes",
    "depth",  # the size of the clique in `Work.path`
    "best",  # the size of the clique in `Work.best`
    "step",  # how far the set-up has come
    "renumbered",  # whether the search's vertex v is the graph's vertex `Work.order[v]`
    "root",  # the next root, for a search that takes them one by one
    "coloured",  # how many vertices of a child have their colour, where a slice ended among them
    "colours",  # and how many colours those use
]
_PER_BATCH = [
    "graph",  # the position in the batch
    "limit",  # the nodes that each graph may take
    "effort",  # what is left of this slice, in rough operations on words
    "found",  # how many cliques across the parts have been met
]
STATE = np.dtype([(name, np.int64) for name in PER_GRAPH + _PER_BATCH])


class Work(NamedTuple):
    """Scratch for one graph at a time. Its pages cost no memory until a search touches them.

    Each search says what it keeps in the fields from `frames` on.
    """

    state: Annotated[Array, STATE]  # one record of STATE
    path: Indices  # the clique that is being extended
    best: Indices  # the largest clique so far
    candidates: Rows  # row d holds the untried vertices that are joined to all of ``path[:d]``
    frames: Matrix[np.int64]  # three numbers for each depth
    mask: Words  # one bit row
    matrix: Rows  # a bit row for each vertex
    order: Indices  # this and the next two have an entry for each vertex
    degrees: Indices
    numbers: Indices
    lists: Indices  # a stack, with a list for each depth

    @classmethod
    def allocate(cls, order: int, depth: int, listed: int) -> "Work":
        """For graphs of up to `order` vertices, cliques of up to `depth`, and `listed` entries in `lists`."""
        width = words_for(order)
        path, best = np.empty((2, depth + 1), np.int64)
        vertices, degrees, numbers = np.empty((3, order + 2), np.int64)
        candidates, matrix = np.empty((depth + 2, width), np.uint64), np.empty((order, width), np.uint64)
        state, frames = np.zeros(1, STATE), np.empty((depth + 3, 3), np.int64)
        mask, lists = np.empty(width, np.uint64), np.empty(listed, np.int64)
        return cls(state, path, best, candidates, frames, mask, matrix, vertices, degrees, numbers, lists)


@inline
def goes_on(batch: Batch, state: Any) -> bool:
    """Whether a graph is left, and effort to spend on it."""
    return state.graph < len(batch.offsets) and state.effort > 0


@inline
def graph_of(batch: Batch, g: int) -> tuple[Rows, Indices]:
    """`Batch.rows_of` and `Batch.bounds_of`, for kernels."""
    bounds = batch.bounds[batch.firsts[g] : batch.firsts[g + 1]]
    order = bounds[-1]
    return as_rows(batch.words[batch.offsets[g] :], order, (order + 63) >> 6), bounds


@inline
def keep_path(work: Work, size: int) -> None:
    """Make the first `size` vertices of the path the best clique."""
    for i in range(size):
        work.best[i] = work.path[i]
    work.state[0].best = size


@subroutine
def report(work: Work, found: BatchResult, finished: bool) -> None:
    """Write down the current graph's answer so far. If it is finished or out of nodes, move to the next.

    The code SOLVED says here only that the search ran to its end, with or without a clique.
    """
    state = work.state[0]
    g, size = state.graph, max(state.depth, state.best)
    clique = work.path if state.depth > state.best else work.best
    for i in range(size):
        found.cliques[g, i] = work.order[clique[i]] if state.renumbered else clique[i]
    for i in range(size, found.cliques.shape[1]):
        found.cliques[g, i] = -1
    found.nodes[g] = state.nodes
    if finished or state.nodes == state.limit:
        found.status[g] = SOLVED if finished else NODE_LIMIT
        state.graph += 1
        state.effort -= 100
        state.nodes = state.depth = state.best = state.step = state.renumbered = state.root = 0


@inline
def first_of(row: Words) -> int:
    """The lowest vertex of a bit row that is not empty."""
    w = 0
    while not row[unsigned(w)]:
        w += 1
    return (w << 6) + lowest(row[unsigned(w)])


@inline
def last_of(row: Words, width: int) -> int:
    """The highest vertex of a bit row that is not empty."""
    w = width - 1
    while not row[unsigned(w)]:
        w -= 1
    return (w << 6) + highest(row[unsigned(w)])
