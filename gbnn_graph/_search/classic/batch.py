"""What the kernels of the published solvers share: a batch of graphs, and the state of the search of one.

A batch holds many graphs in flat arrays, so that one call of a kernel can search them all.

A search keeps its own stack in `Work`, with an entry for each depth, so that it can stop at any node. It
is a function that returns True once its graph is finished. It returns False just before a node that would
pass the node limit or the slice's effort, and the next call goes on from there.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Rows, Vector, Words, record
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import as_rows, intersect
from gbnn_graph._runtime.protocol import NODE_LIMIT, SOLVED

_EFFORT_OF_A_GRAPH = 100  # so that a slice also ends among graphs that take no search


class Batch(NamedTuple):
    """Graphs whose parts are consecutive blocks. All arrays are writable and C-contiguous.

    Graph g has the bounds ``b = bounds[firsts[g]:firsts[g + 1]]``, which run from 0 to its order n, and its
    part p is ``b[p]:b[p + 1]``. Its n bit rows, of ``words_for(n)`` words each, start at
    ``words[offsets[g]]``. Kernels check none of this, nor that no edge lies inside a part.
    """

    words: Words
    offsets: Indices
    bounds: Indices
    firsts: Indices
    active: Rows  # empty, or a bit row a graph: the only vertices that MCQ and MCQD search

    @classmethod
    def single(cls, rows: Words, bounds: Indices) -> "Batch":
        """One graph, not copied."""
        firsts = np.array([0, len(bounds)])
        return cls(rows.ravel(), np.zeros(1, np.int64), bounds, firsts, np.empty((0, 0), np.uint64))

    @classmethod
    def shared(cls, rows: Words, bounds: Indices, active: Words) -> "Batch":
        """One subgraph of the same matrix for each row of `active`. They keep its numbering."""
        count = len(active)
        firsts = np.arange(count + 1) * len(bounds)
        return cls(rows.ravel(), np.zeros(count, np.int64), np.tile(bounds, count), firsts, active)

    def bounds_of(self, g: int) -> Indices:
        """Where the parts of graph `g` start, and then its order."""
        return self.bounds[self.firsts[g] : self.firsts[g + 1]]

    def rows_of(self, g: int) -> Words:
        """The bit rows of graph `g`."""
        order = self.bounds_of(g)[-1]
        return self.words[self.offsets[g] :][: order * words_for(order)].reshape(order, words_for(order))


class BatchResult(NamedTuple):
    """One row or entry for each graph."""

    cliques: Matrix[np.int64]  # each is padded with -1
    nodes: Indices
    status: Vector[np.int8]  # the codes of `_runtime.protocol`


#: The scalars of a search.
STATE = record(
    graph=int,  # the position in the batch
    limit=int,  # the nodes that each graph may take
    effort=int,  # what is left of this slice, in rough operations on words
    found=int,  # how many cliques across the parts have been met
    # The rest are 0 when the search of a graph begins.
    nodes=int,
    depth=int,  # the size of the clique in `Work.path`
    best=int,  # the size of the clique in `Work.best`
    step=int,  # how far the set-up has come
    renumbered=int,  # whether the search's vertex v is the graph's vertex `Work.order[v]`
    root=int,  # the next root, for a search that takes them one by one
    coloured=int,  # how many vertices of a child have their colour, where a slice ended among them
    colours=int,  # and how many colours those use
)

#: What a search remembers of its node at one depth. Each search uses only some of the fields.
FRAME = record(
    untried=int,  # how many candidates are left, for a search that holds them as a bit row
    start=int,  # where the node's run in `Work.lists` starts, for a search that lists them
    next=int,  # the place in that run of the next vertex to try
    end=int,  # where the run ends
    steps=int,  # MCQD's S: the nodes so far at this depth and above it
    steps_above=int,  # MCQD's Sold: the `steps` of the depth above, when this one was last entered
)


class Work(NamedTuple):
    """Scratch for one graph at a time. Its pages cost no memory until a search touches them.

    Each search says what it keeps in the fields from `frames` on.
    """

    state: Annotated[Array, STATE]
    path: Indices  # the clique that is being extended
    best: Indices  # the largest clique so far
    candidates: Rows  # row d holds the untried vertices that are joined to all of ``path[:d]``
    frames: Annotated[Array, FRAME]  # one for each depth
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
        return cls(
            state=np.zeros(1, STATE),
            path=np.empty(depth + 1, np.int64),
            best=np.empty(depth + 1, np.int64),
            candidates=np.empty((depth + 2, width), np.uint64),
            frames=np.empty(depth + 3, FRAME),
            mask=np.empty(width, np.uint64),
            matrix=np.empty((order, width), np.uint64),
            order=np.empty(order + 2, np.int64),
            degrees=np.empty(order + 2, np.int64),
            numbers=np.empty(order + 2, np.int64),
            lists=np.empty(listed, np.int64),
        )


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
        state.effort -= _EFFORT_OF_A_GRAPH
        state.nodes = state.depth = state.best = state.step = state.renumbered = state.root = 0


@inline
def count_degrees(rows: Words, work: Work) -> None:
    """Fill `work.degrees`, with `work.mask` as scratch."""
    for v in range(len(rows)):
        work.degrees[v] = intersect(work.mask, rows[v], rows[v], rows.shape[1])
    work.state[0].effort -= rows.size
