"""An adjacency matrix as a table, with labels above it, beside it, both or neither.

A cell that is blank, zero, false or missing is no edge. Without labels, the vertices count from 0.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._support.text import from_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats._edge_layout import is_simple
from gbnn_graph.formats._table import (
    EMPTY,
    GUARDED,
    MISSING,
    SAMPLE_ROWS,
    Row,
    Sample,
    edge_rows,
    is_number,
    sample_of,
    table_fields,
)
from gbnn_graph.formats._text import COLUMNS, Reading, as_lines, decoded, label_of
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, adjacency_of, assemble, check_matrix, from_pairs, named_ends

_WORDS = {"": 0, "-": 0, "false": 0, "true": 1, "x": 1, **{word.lower(): 0 for word in MISSING}}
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
    return _WORDS[cell.lower()] if cell.lower() in _WORDS else float(cell.replace(",", "."))


def _values(row: Row, square: _Square) -> Array:
    cells = row.cells[square.has_heads :]
    if len(cells) < square.order or any(cells[square.order :]):
        raise row.fault(f"expected {square.order} entries, as in the first row, and found {len(cells)}", " ")
    try:
        return np.nan_to_num(np.array(cells[: square.order], np.float64))
    except ValueError:
        try:
            return np.array(list(map(_value, cells[: square.order])), np.float64)
        except ValueError:
            raise row.fault("expected numbers as the entries of the matrix", " ") from None


def _is_entry(cell: str) -> bool:
    return is_number(cell) or cell.lower() in _WORDS


def _square(rows: Sequence[Row]) -> _Square:
    """Where the labels stand, from the first rows and from how many there are."""
    top, width = rows[0].cells, len(rows[-1].cells)
    if len(top) == width - 1:  # R's write.table has no cell in the corner
        return _Square(top, rows[1:], True, len(top))
    if len(top) > 2 and not top[-1] and not all(map(_is_entry, top)):  # a separator ends the labels
        top = top[:-1]
    width = len(top)
    heads = [row.cells[0] for row in rows[1:]]
    has_corner = not is_number(top[0]) and top[0].lower() not in ("true", "false")
    if has_corner and ((not top[0] and all(heads)) or (heads and set(heads) <= set(top[1:]))):
        return _Square(top[1:], rows[1:], True, width - 1)
    if len(rows) == width + 1 or not all(map(_is_entry, top[1:])):
        has_heads = not all(map(_is_entry, heads))
        return _Square(top[has_heads:], rows[1:], has_heads, width - has_heads)
    has_heads = not _is_entry(top[0]) or len(rows) == width - 1
    return _Square(None, rows, has_heads, width - has_heads)


def _labels_agree(names: Sequence[str], heads: Sequence[str]) -> bool:
    """Whether rows and columns are in the same order. R puts X before a number, or calls columns V1, V2."""
    if list(names) == [f"V{at + 1}" for at in range(len(names))]:
        return True
    pairs = zip(names, heads, strict=True)
    return all(name in (head, f"X{head}", re.sub(r"\W", ".", head)) for name, head in pairs)


def _graph(square: _Square, reading: Reading) -> Graph:
    names, heads, order = square.names, square.heads, square.order
    if len(square.rows) != order:
        raise InputError(
            f"an adjacency matrix must be square, and this has {len(square.rows)} rows of {order} entries; "
            f"if it is an edge list, name the ends with {COLUMNS}"
        )
    check_matrix(order, "an adjacency matrix")
    words = heads or names
    labels = Labels.checked(range(order) if words is None else list(map(label_of, words)))
    vertex = np.arange(order)  # of each column
    if names and heads and set(names) == set(heads):
        vertex = labels.indices(list(map(label_of, names)))
    elif names and heads and not _labels_agree(names, heads):
        raise InputError(
            "the rows and the columns of this matrix have different labels, so it is no adjacency matrix; "
            f"if it is an edge list, name the ends with {COLUMNS}"
        )
    targets = []
    for row in square.rows:
        values = _values(row, square)
        targets.append(vertex[values != 0])
        if ((values != 0) & (values != 1)).any():
            reading.edge_attributes.add("weight")
    sources = np.arange(order).repeat(list(map(len, targets)))
    arcs = np.array([sources, np.concatenate([vertex[:0], *targets])])
    if arc := reading.one_way(arcs):
        u, v = (labels.items[end] for end in arc)
        reading.directed(f"as an adjacency matrix, it has the entry ({u!r}, {v!r}) and not ({v!r}, {u!r})")
    return assemble(labels, from_pairs(order, *arcs), {})


def _rows(text: bytes, sample: Sample) -> Iterator[Row]:
    """The rows below any titles. Equal cells are one object, since a large matrix has few different ones."""
    top = next((row for row in sample.rows if len(row.cells) > 1 and row.filled > bool(row.cells[0])), None)
    start = top.line if top and len(sample.rows) > 2 else sample.skipped + 1
    known: dict[str, str] = {}
    for line, cells in edge_rows(decoded(text) + "\n", sample.separator):
        if line >= start:
            yield Row(line, list(map(known.setdefault, cells, cells)))


def _unguarded(rows: list[Row]) -> list[Row]:
    if rows[0].cells[0] != GUARDED:
        return rows
    top = Row(rows[0].line, ["", *map(from_cell, rows[0].cells[1:])])
    return [top, *(Row(line, [from_cell(cells[0]), *cells[1:]]) for line, cells in rows[1:])]


def read(data: bytes, reading: Reading) -> Graph:
    text = as_lines(data)
    rows = list(_rows(text, sample_of(text)))
    if rows:
        return _graph(_square(_unguarded(rows)), reading)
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
    recur = (has_entries and set(heads) <= set(names)) or (square.order > 2 and heads[:3] == list(names[:3]))
    if recur and (square.order > _SMALL or not is_number(names[0])):
        return True
    if not (has_entries and is_square) or named_ends(names):
        return False
    if square.order == 1:
        return list(names) == heads and square.rows[0].cells[1] == "0"
    has_same_labels = set(names) == set(heads) or _labels_agree(names, heads)
    return (has_same_labels or square.order > _SMALL) and _is_plausible(square)


def read_if_it_is_one(text: bytes, sample: Sample, reading: Reading) -> Graph | None:
    """The graph, if what might be an edge list is a matrix."""
    width = max((len(row.cells) for row in sample.rows), default=0)
    if not sample.rows or min(len(sample.rows), SAMPLE_ROWS - 2) > width + 3:
        return None
    rows = list(islice(_rows(text, sample), width + 2))
    if len(rows) < 2 or len(rows[-1].cells) < 2:
        return None
    square = _square(_unguarded(rows))
    if not _is_matrix(square):
        return None
    graph = _graph(square, reading)
    labels = [each for each in (square.names, square.heads) if each]
    is_proved = square.order > _SMALL or len(labels) == 2 or any(not is_number(each[0]) for each in labels)
    if not is_proved and "weight" in reading.edge_attributes:
        reading.doubts.append(
            "it is read as an adjacency matrix, which --format matrix confirms; if it is an edge list, "
            f"name the ends with {COLUMNS}"
        )
    return graph


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    check_matrix(len(graph), "an adjacency matrix")
    fields, is_guarded = table_fields(graph, lost)
    if not fields:
        return [f"{EMPTY}\n".encode()]
    words, cells = adjacency_of(graph).rows(), np.array([b",0", b",1"])
    rows = (
        field.encode() + cells[unpack(words[v : v + 1], len(fields))[0].view(np.uint8)].tobytes() + b"\n"
        for v, field in enumerate(fields)
    )
    return chain([",".join([GUARDED * is_guarded, *fields]).encode() + b"\n"], rows)
