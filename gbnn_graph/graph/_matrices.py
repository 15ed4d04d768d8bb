"""Adjacency matrices of NumPy, SciPy and pandas, checked and turned into rows."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.bits import pack, row_blocks, unpack, words_for
from gbnn_graph._kernels.transpose import transposed
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import Adjacency, Dense, from_pairs
from gbnn_graph.graph._labels import Labels
from gbnn_graph.graph._limits import check_matrix, check_size

_FOR_EDGES = "for a list of edges, use from_edges"


def _order(matrix: Any) -> int:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}; {_FOR_EDGES}")
    if matrix.dtype.kind not in "biuf":
        raise InputError(f"an adjacency matrix must hold numbers or Booleans, not {matrix.dtype}")
    return int(matrix.shape[0])


def _not_a_number(row: Any, column: Any) -> InputError:
    return InputError(f"entry ({row!r}, {column!r}) of the adjacency matrix is NaN; write 0 for no edge")


def _one_way(row: Any, column: Any) -> InputError:
    return InputError(
        f"the matrix is directed: entry ({row!r}, {column!r}) is set and ({column!r}, {row!r}) is not; "
        "if it is one triangle, or either direction makes an edge, use as_graph(matrix, undirected=True)"
    )


def from_array(matrix: Any, undirected: bool, names: Sequence[Any] | None = None) -> Dense:
    """The graph of a NumPy matrix, in which a masked entry is no edge. Errors use `names` for the rows."""
    order = _order(matrix)
    check_matrix(order, "a NumPy matrix")
    names = names or range(order)
    by_columns = matrix.flags.f_contiguous and not matrix.flags.c_contiguous  # then reading those is faster
    source = matrix.T if by_columns else matrix
    rows = np.zeros((64 * words_for(order), words_for(order)), np.uint64)
    for block in row_blocks(order, order * matrix.itemsize):
        cells = np.asarray(source[block].filled(0) if hasattr(source, "filled") else source[block])
        if cells.dtype.kind == "f" and np.isnan(cells.min()):
            row, column = np.argwhere(np.isnan(cells))[0] + (block.start, 0)
            raise _not_a_number(*(names[at] for at in ((column, row) if by_columns else (row, column))))
        rows[block] = pack(cells if cells.dtype.kind == "b" else cells != 0)
    columns = transposed(rows)
    if undirected:
        rows |= columns
    elif not np.array_equal(rows, columns):
        one_way = columns & ~rows if by_columns else rows & ~columns
        row = int(one_way.any(axis=1).argmax())
        raise _one_way(names[row], names[int(unpack(one_way[row], order).argmax())])
    diagonal = np.arange(order, dtype=np.uint64)
    rows[diagonal, diagonal >> 6] &= ~(1 << (diagonal & 63))
    return Dense(rows[:order])


def from_scipy(matrix: Any, undirected: bool) -> Adjacency:
    """The graph of a sparse matrix. An entry that is stored as zero is no edge."""
    order = _order(matrix)
    check_size(order, matrix.nnz // 2)
    matrix = matrix.tocsr(copy=True)
    flags = matrix != 0
    checks = [(matrix != matrix, _not_a_number)] + ([] if undirected else [(flags > flags.T, _one_way)])
    for faults, error in checks:
        rows, columns = faults.nonzero()
        if len(rows):
            raise error(int(rows[0]), int(columns[0]))
    return from_pairs(order, *flags.nonzero())


def from_frame(frame: Any, undirected: bool) -> tuple[Labels, Dense]:
    """The labels and the graph of a square DataFrame, whose columns may stand in any order."""
    if frame.ndim != 2 or frame.shape[0] != frame.shape[1]:
        raise InputError(
            f"a DataFrame must be a square adjacency matrix, not of shape {frame.shape}; {_FOR_EDGES}"
        )
    for name, dtype in frame.dtypes.items():
        if dtype.kind not in "biuf" and frame[[name]].infer_objects().dtypes.iloc[0].kind not in "biuf":
            raise InputError(f"column {name!r} of the adjacency matrix does not hold numbers; {_FOR_EDGES}")
    matrix = frame.to_numpy()
    if matrix.dtype.kind == "O":  # the columns have several types, or can hold pandas' NA
        matrix = frame.to_numpy(np.float64, na_value=np.nan)
    index, columns = Labels.checked(frame.index.tolist()), Labels.checked(frame.columns.tolist())
    # A CSV file gives its header as text, though its index comes back as numbers.
    for spelling in (lambda label: label), str:
        place = {spelling(label): at for at, label in enumerate(columns.items)}
        order = [place.get(spelling(label), -1) for label in index.items]
        if sorted(order) == list(range(len(order))):
            return index, from_array(
                matrix if order == sorted(order) else matrix[:, order], undirected, index.items
            )
    # Where only one side has labels, they serve for both. Symmetry is then the proof that it is a matrix.
    for named, plain in (columns, index), (index, columns):
        if (
            plain.items == list(range(len(matrix)))
            and set(plain.items).isdisjoint(named.items)
            and not undirected
        ):
            return named, from_array(matrix, False, named.items)
    stray = next(label for label in index.items if label not in columns.positions)
    raise InputError(
        f"the index and the columns of an adjacency matrix must have the same labels, and {stray!r} is only "
        f"in the index; {_FOR_EDGES}"
    )
