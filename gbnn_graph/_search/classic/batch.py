"""Many partite graphs in flat arrays, so that one kernel can search them all. This module needs no Numba."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Vector,
    Words,
)
from gbnn_graph._kernels.bits import words_for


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
    status: Vector[np.int8]  # int8 status codes
