"""The subgraph on some chosen vertices, in which vertex i is the i-th of them.

Sparse rows must be sorted, and may list an edge at one end or at both.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Rows,
    Vector,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import bit, has_bit, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, blocks, in_slices
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse

_FEW = 64  # NumPy copies many bits sooner than a kernel does, but takes longer to start
_HUB = 16  # a row this many times longer than the list of vertices is searched, not read


@inline
def _join(rows: Words, words: int, i: int, j: int) -> None:
    rows[unsigned(i * words + (j >> 6))] |= bit(j)
    rows[unsigned(j * words + (i >> 6))] |= bit(i)


@inline
def _copy_edges(
    starts: Indices, targets: Array, vertices: Indices, count: int, marks: Array, rows: Words, i: int
) -> int:
    """Set the bits of the edges in the sparse row of ``vertices[i]``, and return the arcs looked at.

    ``marks[vertices[j]]`` is j + 1, and the mark of any other vertex is 0.
    """
    words = (count + 63) >> 6
    low, high = starts[unsigned(vertices[i])], starts[unsigned(vertices[i] + 1)]
    if high - low > _HUB * count:
        for j in range(count):
            if holds(targets, low, high, vertices[j]):
                _join(rows, words, i, j)
        return _HUB * count
    for arc in range(low, high):
        mark = marks[unsigned(targets[unsigned(arc)])]
        if mark:
            _join(rows, words, i, mark - 1)
    return high - low


@kernel
def induce(
    starts: Indices,
    targets: Vector[np.int32],
    vertices: Indices,
    count: int,
    marks: Vector[np.int32],
    rows: Words,
) -> int:
    """For kernels: write the bit rows of the first `count` vertices end to end. Return the arcs looked at.

    `marks` has a zero for each vertex of the graph, before and after.
    """
    effort = 0
    for cell in range(count * ((count + 63) >> 6)):
        rows[cell] = 0
    for i in range(count):
        marks[unsigned(vertices[i])] = i + 1
    for i in range(count):
        effort += _copy_edges(starts, targets, vertices, count, marks, rows, i)
    for i in range(count):
        marks[unsigned(vertices[i])] = 0
    return effort


@kernel
def _copy_slice(
    starts: Indices,
    targets: Vector[np.int32],
    vertices: Indices,
    marks: Vector[np.int32],
    rows: Words,
    done: int,
) -> int:
    effort = 0
    while done < len(vertices) and effort < SLICE:
        effort += 1 + _copy_edges(starts, targets, vertices, len(vertices), marks, rows, done)
        done += 1
    return done


@kernel
def _gather(source: Rows, vertices: Indices, rows: Rows) -> None:
    """The rows of up to 64 vertices, from the bit rows of the whole graph."""
    for i in range(len(vertices)):
        word = unsigned(0)
        for j in range(len(vertices)):
            word |= unsigned(has_bit(source[vertices[i]], vertices[j])) << unsigned(j)
        rows[i, 0] = word


def bit_rows_of(adjacency: Sparse, vertices: Indices) -> Words:
    """Like `subgraph_rows`, in one go, for a few thousand vertices at most."""
    rows = np.empty((len(vertices), words_for(len(vertices))), np.uint64)
    marks = np.zeros(adjacency.order, np.int32)
    induce(adjacency.starts, adjacency.targets, vertices, len(vertices), marks, rows.ravel())
    return rows


def subgraph_rows(adjacency: Adjacency, vertices: Indices, budget: Budget) -> Words:
    """The bit rows of the subgraph on `vertices`. Raises `OutOfTime` at the budget's time limit."""
    if isinstance(adjacency, Dense):
        if len(vertices) > _FEW:
            return adjacency.induced(vertices, budget.check).rows()
        rows = np.empty((len(vertices), words_for(len(vertices))), np.uint64)
        _gather(adjacency.rows(), np.ascontiguousarray(vertices), rows)
        return rows
    rows = np.zeros((len(vertices), words_for(len(vertices))), np.uint64)
    # The system supplies a page of memory when it is first written to. Edges are written all over the matrix,
    # so the first slice would wait for nearly every page. Ask for them here, with looks at the clock between.
    has_edges = adjacency.starts[vertices + 1] > adjacency.starts[vertices]
    for block in blocks(len(rows), rows.shape[1], budget):
        if has_edges[block].any():
            rows[block] = 0
    marks = np.zeros(adjacency.order, np.int32)
    marks[vertices] = np.arange(1, len(vertices) + 1)
    in_slices(
        _copy_slice, len(vertices), budget, adjacency.starts, adjacency.targets, vertices, marks, rows.ravel()
    )
    return rows
