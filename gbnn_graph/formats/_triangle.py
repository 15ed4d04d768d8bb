"""The lower triangle of an adjacency matrix, a block of rows at a time, for graph6 and binary DIMACS."""

from collections.abc import Callable, Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph._kernels.bits import pack, unpack, words_for
from gbnn_graph.graph.internal import Adjacency, Dense, check_matrix

_ROWS = 192  # whole words of bit rows, and a triangle of whole six-bit characters


def _blocks(order: int) -> Iterator[slice]:
    return (slice(start, min(start + _ROWS, order)) for start in range(0, order, _ROWS))


def below_diagonal(rows: slice) -> Flags:
    return np.tri(rows.stop - rows.start, rows.stop, rows.start - 1, np.bool_)


def from_lower_rows(order: int, lower: Callable[[slice], Flags]) -> Adjacency:
    """Build a graph from ``lower(rows)``: those rows, up to the column ``rows.stop``."""
    check_matrix(order, "this format")
    words = np.zeros((order, words_for(order)), np.uint64)
    for rows in _blocks(order):
        flags = lower(rows) & below_diagonal(rows)
        words[rows, : words_for(rows.stop)] = pack(flags)
        words[: rows.stop, rows.start // 64 : words_for(rows.stop)] |= pack(flags.T)
    return Dense(words)


def lower_rows(adjacency: Adjacency) -> Iterator[tuple[slice, Flags]]:
    """The blocks that `from_lower_rows` takes. A graph that is too large is refused before the first."""
    check_matrix(adjacency.order, "this format")
    words = adjacency.rows()
    return ((rows, unpack(words[rows], rows.stop) & below_diagonal(rows)) for rows in _blocks(len(words)))
