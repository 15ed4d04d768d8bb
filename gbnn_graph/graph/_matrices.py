"""Adjacency matrices of NumPy, SciPy and pandas, checked and turned into rows."""

from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import pack, row_blocks, unpack, words_for
from gbnn_graph._kernels.transpose import transposed
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import Dense, from_pairs
from gbnn_graph.graph._edge_data import EdgeData, from_rows, only_loops
from gbnn_graph.graph._graph import Graph, assemble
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


def _weights(u: Indices, v: Indices, values: Array) -> EdgeData:
    """The data of a matrix whose set entries these are. If they are all 1, they are no weights."""
    return from_rows(u, v, {} if (values == 1).all() else {"weight": values})


def from_array(matrix: Any, undirected: bool, with_weights: bool, labels: Labels | None = None) -> Graph:
    """The graph of a NumPy matrix, in which a masked entry is no edge."""
    order = _order(matrix)
    check_matrix(order, "a NumPy matrix")
    labels = labels or Labels(range(order))
    names, has_weights = labels.items, False
    by_columns = matrix.flags.f_contiguous and not matrix.flags.c_contiguous  # then reading those is faster
    source = matrix.T if by_columns else matrix
    rows = np.zeros((64 * words_for(order), words_for(order)), np.uint64)
    for block in row_blocks(order, order * matrix.itemsize):
        cells = np.asarray(source[block].filled(0) if hasattr(source, "filled") else source[block])
        if cells.dtype.kind == "f" and np.isnan(cells.min()):
            row, column = np.argwhere(np.isnan(cells))[0] + (block.start, 0)
            raise _not_a_number(*(names[at] for at in ((column, row) if by_columns else (row, column))))
        flags = cells if cells.dtype.kind == "b" else cells != 0
        rows[block] = pack(flags)
        if with_weights and not has_weights and flags is not cells:
            has_weights = np.count_nonzero(cells == 1) != np.count_nonzero(flags)
    columns = transposed(rows)
    if undirected:
        rows |= columns
    elif not np.array_equal(rows, columns):
        one_way = columns & ~rows if by_columns else rows & ~columns
        row = int(one_way.any(axis=1).argmax())
        raise _one_way(names[row], names[int(unpack(one_way[row], order).argmax())])
    diagonal = np.arange(order, dtype=np.uint64)
    data = only_loops(np.flatnonzero(rows[diagonal, diagonal >> 6] >> (diagonal & 63) & 1))
    rows[diagonal, diagonal >> 6] &= ~(1 << (diagonal & 63))
    if has_weights:
        entries = np.asarray(matrix.filled(0) if hasattr(matrix, "filled") else matrix)
        u, v = (np.triu(entries) if np.array_equal(entries, entries.T) else entries).nonzero()
        data = _weights(u, v, entries[u, v])
    return assemble(labels, Dense(rows[:order]), {})._keep(data, None)


def from_scipy(matrix: Any, undirected: bool, with_weights: bool) -> Graph:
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
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    entries = matrix.tocoo(copy=False)
    u, v = entries.row, entries.col
    data = _weights(u, v, entries.data) if with_weights else from_rows(u, v, {})
    return assemble(Labels(range(order)), from_pairs(order, u, v), {})._keep(data, None)


def from_frame(frame: Any, undirected: bool, with_weights: bool) -> Graph:
    """The graph of a square DataFrame, whose columns may stand in any order."""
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
            return from_array(
                matrix if order == sorted(order) else matrix[:, order], undirected, with_weights, index
            )
    # Where only one side has labels, they serve for both. Symmetry is then the proof that it is a matrix.
    for named, plain in (columns, index), (index, columns):
        if (
            plain.items == list(range(len(matrix)))
            and set(plain.items).isdisjoint(named.items)
            and not undirected
        ):
            return from_array(matrix, False, with_weights, named)
    stray = next(label for label in index.items if label not in columns.positions)
    raise InputError(
        f"the index and the columns of an adjacency matrix must have the same labels, and {stray!r} is only "
        f"in the index; {_FOR_EDGES}"
    )
