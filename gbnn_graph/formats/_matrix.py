"""An adjacency matrix as a table, with labels above it, beside it, both or neither.

A cell that is blank, zero, false, infinite or missing is no edge. Without labels, the vertices count from 0.
With ``two_mode``, the rows are one part and the columns are another.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._support.text import from_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._edge_layout import ends_by_name
from gbnn_graph.formats._table import (
    EMPTY,
    GUARDED,
    MISSING,
    SAMPLE_ROWS,
    TOTALS,
    TRUTHS,
    Row,
    Sample,
    as_fields,
    edge_rows,
    in_every_row,
    is_index,
    is_number,
    is_simple,
    one_line,
    sample_of,
    tidy,
    two_mode_graph,
    values_of,
    vertex_words,
)
from gbnn_graph.formats._text import COLUMNS, TWO_MODE, Reading, as_lines, label_of, skipped
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Labels,
    adjacency_of,
    assemble,
    check_matrix,
    edge_table_of,
    from_pairs,
    loops_of,
    named_ends,
    with_edge_data,
)

_WORDS = {"": 0, "-": 0, "x": 1, "inf": 0, **TRUTHS, **{word.lower(): 0 for word in MISSING}}
_SMALL = 4  # columns. An edge list without a header may have as many.


class _Square(NamedTuple):
    """One way to see a table as a square of values."""

    names: Sequence[str] | None  # above the columns
    rows: Sequence[Row]
    has_heads: bool  # whether a label leads each row
    order: int

    @property
    def heads(self) -> list[str] | None:
        return [row.cells[0] for row in self.rows] if self.has_heads else None


def _value(cell: str) -> float:
    if cell.lower() in _WORDS:
        return _WORDS[cell.lower()]
    try:
        return float(cell.replace(",", "."))
    except ValueError:  # its thousands may be in groups
        return float(str(values_of([cell], decimal_comma=True)[0]))


def _values(row: Row, square: _Square) -> Array:
    cells = row.cells[square.has_heads :]
    if len(cells) < square.order or any(cells[square.order :]):
        raise row.fault(f"expected {square.order} entries, as in the first row, and found {len(cells)}", " ")
    try:
        return np.nan_to_num(np.array(cells[: square.order], np.float64), posinf=0, neginf=-np.inf)
    except ValueError:
        try:
            return np.array(list(map(_value, cells[: square.order])), np.float64)
        except ValueError:
            raise row.fault("expected numbers as the entries of the matrix", " ") from None


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in _WORDS


def _square(rows: Sequence[Row], reading: Reading) -> _Square:
    """Where the labels stand, from the first rows and from how many there are."""
    top, width = rows[0].cells, len(rows[-1].cells)
    if reading.header is False:
        has_heads = not _is_entry(top[0]) or (len(rows) == width - 1 and not reading.two_mode)
        return _Square(None, rows, has_heads, width - has_heads)
    if len(top) == width - 1:  # R's write.table has no cell in the corner
        return _Square(top, rows[1:], True, len(top))
    if len(top) > 2 and not top[-1] and not all(map(_is_entry, top)):  # a separator ends the labels
        top = top[:-1]
    width = len(top)
    heads = [row.cells[0] for row in rows[1:]]
    has_corner = not is_number(top[0]) and top[0].lower() not in ("true", "false")
    if has_corner and ((not top[0] and all(heads)) or (heads and set(heads) <= set(top[1:]))):
        return _Square(top[1:], rows[1:], True, width - 1)
    if (
        reading.header
        or (len(rows) == width + 1 and not reading.two_mode)
        or not all(map(_is_entry, top[1:]))
    ):
        has_heads = not all(map(_is_entry, heads)) or is_index(top[0]) or top[0].lower().endswith("id")
        return _Square(top[has_heads:], rows[1:], has_heads, width - has_heads)
    has_heads = not _is_entry(top[0]) or (len(rows) == width - 1 and not reading.two_mode)
    return _Square(None, rows, has_heads, width - has_heads)


def _folded(label: str) -> str:
    """A label in lower case. A single letter stays, since a and A may be two kinds of things."""
    return tidy(label).lower() if len(label) > 1 else label


def _labels_agree(names: Sequence[str], heads: Sequence[str]) -> bool:
    """Whether rows and columns are in the same order. R puts X before a number, or calls columns V1, V2."""
    if list(names) == [f"V{at + 1}" for at in range(len(names))]:
        return True
    pairs = zip(names, heads, strict=True)
    return all(
        name in (f"X{head}", re.sub(r"\W", ".", head)) or _folded(name) == _folded(head)
        for name, head in pairs
    )


def _entries(square: _Square) -> tuple[Array, dict[str, Any]]:
    """The rows and columns of the entries that are not 0, in an array (2, entries); and their weights."""
    places, weights = [np.zeros(0, np.int64)], [np.zeros(0)]
    for row in square.rows:
        values = _values(row, square)
        places.append(np.flatnonzero(values))
        weights.append(values[places[-1]])
    rows = np.arange(len(square.rows)).repeat(list(map(len, places[1:])))
    weight = np.concatenate(weights)
    if (weight == weight.round()).all() and (abs(weight) < 2**53).all():
        weight = weight.astype(np.int64)
    return np.array([rows, np.concatenate(places)]), {"weight": weight} if (weight != 1).any() else {}


def _two_parts(square: _Square) -> Graph:
    counted = (square.heads, len(square.rows)), (square.names, square.order)
    left, right = (range(size) if words is None else list(map(label_of, words)) for words, size in counted)
    (u, v), columns = _entries(square)
    return two_mode_graph(left, right, u, v, columns)


def _not_adjacency(square: _Square, cause: str) -> InputError:
    return InputError(
        f"line {square.rows[0].line if square.rows else 1}: {cause}; {TWO_MODE} makes its rows one part "
        f"and its columns another, and if it is an edge list, {COLUMNS} names the ends"
    )


def _without_totals(square: _Square, reading: Reading) -> _Square:
    """Leave out a last row and a last column that are named as totals, if they hold the sums."""
    names, rows = square.names, square.rows
    if not (names and rows and square.has_heads) or reading.verbatim:
        return square
    has_row, has_column = (bool(TOTALS.fullmatch(word)) for word in (rows[-1].cells[0], names[-1]))
    if not (has_row or has_column):
        return square
    values = np.array([_values(row, square) for row in rows])
    sums = [values] * has_row + [values.T] * has_column
    if not values.any() or not all(np.allclose(each[:-1].sum(axis=0), each[-1]) for each in sums):
        return square
    reading.dropped.append("the totals")
    order = square.order - has_column
    rows = [Row(line, cells[: order + 1]) for line, cells in rows[: len(rows) - has_row]]
    return _Square(names[:order], rows, True, order)


def _graph(square: _Square, reading: Reading) -> Graph:
    square = _without_totals(square, reading)
    names, heads, order = square.names, square.heads, square.order
    reading.has_order = True
    if reading.two_mode:
        return _two_parts(square)
    if len(square.rows) != order:
        size = f"{len(square.rows)} rows of {order} entries"
        raise _not_adjacency(square, f"an adjacency matrix must be square, and this has {size}")
    check_matrix(order, "an adjacency matrix")
    words = heads or names
    labels = Labels.checked(range(order) if words is None else list(map(label_of, words)))
    vertex = np.arange(order)  # of each column
    if names and heads and set(names) == set(heads):
        vertex = labels.indices(list(map(label_of, names)))
    elif names and heads and not _labels_agree(names, heads):
        raise _not_adjacency(square, "the rows and the columns of this matrix have different labels")
    arcs, columns = _entries(square)
    arcs[1] = vertex[arcs[1]]
    if arc := reading.one_way(arcs):
        u, v = (labels.items[end] for end in arc)
        other = f" (if its rows and columns are different things, pass {TWO_MODE})" * (not (names and heads))
        reading.directed(f"as a matrix, it has the entry ({u!r}, {v!r}) and not ({v!r}, {u!r}){other}")
    return with_edge_data(assemble(labels, from_pairs(order, *arcs), {}), arcs[0], arcs[1], columns)


def _rows(text: bytes, sample: Sample) -> Iterator[Row]:
    """The rows below any titles. Equal cells are one object, since a large matrix has few different ones."""
    top = next((row for row in sample.rows if len(row.cells) > 1 and row.filled > bool(row.cells[0])), None)
    start = top.line if top and len(sample.rows) > 2 else sample.skipped + 1
    known: dict[str, str] = {}
    for line, cells in edge_rows(text.decode() + "\n", sample.separator):
        if line >= start:
            yield Row(line, list(map(known.setdefault, cells, cells)))


def _unguarded(rows: list[Row]) -> list[Row]:
    if rows[0].cells[0] != GUARDED:
        return rows
    top = Row(rows[0].line, ["", *map(from_cell, rows[0].cells[1:])])
    return [top, *(Row(line, [from_cell(cells[0]), *cells[1:]]) for line, cells in rows[1:])]


def read(data: bytes, reading: Reading) -> Graph:
    text = skipped(as_lines(data), reading.skip)
    rows = list(_rows(text, sample_of(text, reading)))
    if rows:
        return _graph(_square(_unguarded(rows), reading), reading)
    if EMPTY.encode() not in text:
        raise InputError("there are only comments, and no rows")
    return Graph((), ())


def _is_plausible(square: _Square) -> bool:
    """Whether a small square of numbers is far likelier as a matrix than as edges with weights."""
    values = np.array([_values(row, square) for row in square.rows])
    is_symmetric = np.array_equal(values, values.T) and not is_simple(*values.T[:2].tolist())
    return bool(np.isin(values, (0, 1)).all() or not values.diagonal().any() or is_symmetric)


def _is_matrix(square: _Square) -> bool:
    """Whether a table is meant as a matrix, even if it is a damaged one."""
    names, heads = square.names, square.heads
    cells = chain.from_iterable(set(row.cells[square.has_heads :]) for row in square.rows)
    has_entries = all(map(_is_entry, cells))
    is_square = len(square.rows) == square.order and len({len(row.cells) for row in square.rows}) == 1
    if not (names and heads):
        if not (has_entries and is_square and square.order > 2) or named_ends(names or ()):
            return False
        return (square.order > _SMALL and not names) or _is_plausible(square)
    # Labels prove it, but for small numbers: pandas gives those to the rows and columns of any table.
    start_alike = square.order > 2 and list(map(_folded, heads[:3])) == list(map(_folded, names[:3]))
    recur = (has_entries and set(heads) <= set(names)) or start_alike
    if recur and (square.order > _SMALL or not all(map(is_number, names))):
        return True
    if not (has_entries and is_square) or named_ends(names):
        return False
    if square.order == 1:
        return list(names) == heads and _is_entry(square.rows[0].cells[1]) and not square.rows[0].cells[2:]
    has_same_labels = set(names) == set(heads) or _labels_agree(names, heads)
    return (has_same_labels or square.order > _SMALL) and _is_plausible(square)


def _is_table_of_values(sample: Sample) -> bool:
    """Whether the cells beside the first column are marks or numbers, as in a matrix of any shape."""
    top, *rows = [row.cells for row in sample.rows if row.filled > 1 or len(sample.rows) < 3] or [[]]
    if not rows or len(top) < 3 or named_ends(top):
        return False
    has_word_heads = not any(is_number(cells[0]) for cells in rows)
    if (ends := ends_by_name(top)) and (ends[0] == 0 or not has_word_heads):
        return False
    has_names = not all(map(_is_entry, top[1:]))
    body = [cells[1:] for cells in rows + [top] * (not has_names)]
    if has_names and not top[0] and has_word_heads:
        return all(_is_entry(cell) for cells in body for cell in cells)
    marks = {cell.lower().removesuffix(".0") for cells in body for cell in cells}
    gaps = {"0", "0.0", "false", "False", "FALSE", *[""] * ("x" in marks)}
    return marks <= {"0", "1", "true", "false", "x", ""} and any(
        gaps.intersection(cells[1:]) for cells in body
    )


def read_if_it_is_one(text: bytes, sample: Sample, reading: Reading) -> Graph | None:
    """The graph, if what might be an edge list is a matrix."""
    width = max((len(row.cells) for row in sample.rows), default=0)
    if sample.rows and min(len(sample.rows), SAMPLE_ROWS - 2) <= width + 3:
        rows = _unguarded(list(islice(_rows(text, sample), width + 2)))
        if len(rows) > 1 and len(rows[-1].cells) > 1 and _is_matrix(square := _square(rows, reading)):
            graph = read(text, reading) if reading.two_mode else _graph(square, reading)
            labels = [each for each in (square.names, square.heads) if each]
            is_proved = (
                square.order > _SMALL or len(labels) == 2 or any(not is_number(each[0]) for each in labels)
            )
            if not is_proved and graph.edge_attribute_names:
                cause = f"a row of a matrix, as --format matrix says; or an edge, whose ends {COLUMNS} names"
                raise rows[0].fault(cause, sample.separator)
            return graph
    if not _is_table_of_values(sample):
        return None
    square = _square(_unguarded(list(_rows(text, sample))), reading)
    if not reading.two_mode:
        raise _not_adjacency(square, "this looks like a matrix whose rows and columns are different things")
    return _graph(square, reading)


def _weights(graph: Graph, lost: list[str]) -> tuple[Array, Array, list[str]]:
    """The ends and the entry of each edge, which is its weight if all have one that is not 0."""

    def entries(weights: Iterable[Any]) -> list[str]:
        numbers = list(map(_writing.real, weights))
        if not all(numbers) or not len(numbers) == graph.number_of_edges() == len(edge_table_of(graph).u):
            raise _writing.Unwritable
        return list(map(str, numbers))

    table = _writing.edges(graph, lost, lambda name: name == "weight", entries)
    return table.u, table.v, in_every_row(table, "weight", "1")


def _weighted_rows(order: int, u: Array, v: Array, entries: list[str]) -> Iterator[bytes]:
    cells: list[dict[int, str]] = [{} for _ in range(order)]
    for a, b, entry in zip(u.tolist(), v.tolist(), entries, strict=True):
        cells[a][b] = cells[b][a] = entry
    for row in cells:
        yield "".join(f",{row.get(at, 0)}" for at in range(order)).encode()


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    check_matrix(len(graph), "an adjacency matrix")
    (fields,), is_guarded = as_fields([vertex_words(graph, one_line, lost)])
    if not fields:
        return [f"{EMPTY}\n".encode()]
    if graph.edge_attribute_names or len(loops_of(graph)):
        entries = _weighted_rows(len(graph), *_weights(graph, lost))
    else:
        words, cells = adjacency_of(graph).rows(), np.array([b",0", b",1"])
        entries = (cells[unpack(row[None], len(fields))[0].view(np.uint8)].tobytes() for row in words)
    rows = (field.encode() + row + b"\n" for field, row in zip(fields, entries, strict=True))
    return chain([",".join([GUARDED * is_guarded, *fields]).encode() + b"\n"], rows)
