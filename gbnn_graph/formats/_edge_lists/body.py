"""All the edges of an edge list: in bulk if its rows are regular, and else a row at a time."""

import re
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph._support.text import from_cell
from gbnn_graph.formats._edge_lists import bulk, names
from gbnn_graph.formats._edge_lists.layout import MOST_COLUMNS, Layout
from gbnn_graph.formats._edge_lists.rows import edge_rows, without_extras
from gbnn_graph.formats._shared.reading import COLUMNS
from gbnn_graph.formats._shared.streams import decoded
from gbnn_graph.formats._shared.values import label_of
from gbnn_graph.formats._sheets.fields import SPACES, Row, is_number
from gbnn_graph.graph.internal import Labels, numbered_integers

_POINTED = re.compile(r"-?[0-9]+\.(0+|[0-9]+[eE]\+[0-9]{1,2})")


class Body(NamedTuple):
    labels: Sequence[Any]
    pairs: Array  # (2, rows), as positions among the labels
    is_arc: Flags  # for each row, whether Gephi's column calls it directed; empty without that column
    words: Sequence[str] = ()  # the distinct spellings, unless all are plain numbers


def _checked_cells(row: Row, layout: Layout, odd: list[Row]) -> list[str]:
    """The cells of a row that has its two ends. It is added to `odd` if its width is not the layout's."""
    cells = row.cells if layout.header else without_extras(row.cells, layout.separator)
    first, second = layout.ends
    if len(cells) <= second or not cells[first] or not cells[second]:
        hint = " (adjacency lists and LGL are not read; start a title with #)" * (len(cells) == 1)
        raise row.fault(f"expected the two ends of an edge{hint}", layout.separator)
    if layout.needs_numbers and len(cells) > 2 and not is_number(cells[2]):
        cause = (
            "expected two labels and perhaps a weight; a label with a space needs quotes, a title starts "
            f"with #, an adjacency list is not read, and other columns need a header or {COLUMNS}"
        )
        raise row.fault(cause, layout.separator)
    least, most = (2, MOST_COLUMNS) if layout.is_loose else (layout.width, layout.width)
    if len(cells) < least or any(cells[most:]):
        odd.append(Row(row.line, cells))
    return cells


def _without_point(word: str) -> str:
    """A whole number that was written as a float, as an integer. Any other word stays."""
    if _POINTED.fullmatch(word) and float(word).is_integer() and abs(float(word)) < 2**53:
        return str(int(float(word)))
    return word


def all_whole(words: Iterable[str]) -> bool:
    """Whether "2" and "2.0" are one vertex, as where a spreadsheet or pandas has made a column floats."""
    return all(type(label_of(_without_point(word))) is int for word in words)


def _odd_width(odd: Sequence[Row], layout: Layout) -> str:
    others = f" (there are {len(odd):,} such lines)" * (len(odd) > 1)
    standard = f"{'the header has' if layout.header else 'most rows have'} {layout.width}"
    return (
        f"line {odd[0].line} has {len(odd[0].cells)} cells, and {standard}{others}; "
        f"only the columns {layout.ends[0]} and {layout.ends[1]} are read, which is "
        "wrong if a cell is missing, a label needs quotes, or the file is an adjacency list"
    )


def _ends_by_rows(text: bytes, layout: Layout, doubts: list[str]) -> tuple[list[str], Array, Flags]:
    """As `bulk.word_ends`, for any edge list."""
    (first, second), kinds = layout.ends, layout.kinds
    # A row of the right width needs no closer look, unless its third cell may be part of a label.
    width = 2 if layout.needs_numbers else layout.width
    number: dict[str, int] = {}
    ends: list[int] = []
    odd: list[Row] = []
    is_arc = []
    rows = edge_rows(decoded(text) + "\n", layout.separator)
    for row in dropwhile(lambda row: row.line <= layout.skipped, rows):
        cells = row.cells
        if not len(cells) == width == layout.width or not cells[first] or not cells[second]:
            cells = _checked_cells(row, layout, odd)
        ends.append(number.setdefault(cells[first], len(number)))
        ends.append(number.setdefault(cells[second], len(number)))
        if kinds is not None:
            is_arc.append("".join(cells[kinds : kinds + 1]).lower() == "directed")
    if odd:
        doubts.append(_odd_width(odd, layout))
    return list(number), np.array(ends, np.int64).reshape(-1, 2).T, np.array(is_arc, np.bool_)


def first_row_doubt(row: str, otherwise: str) -> str:
    return f"the first row, {row}, is read as an edge; if it {otherwise}, start it with #"


def _word_body(text: bytes, layout: Layout, declared: list[str], doubts: list[str]) -> Body:
    words, pairs, is_arc = bulk.word_ends(text, layout) or _ends_by_rows(text, layout, doubts)
    is_apart = pairs[:, :1].tolist() == [[0], [1]] and (pairs[:, 1:] > 1).all()
    if layout.first and is_apart and set(words[:2]).isdisjoint(declared):
        others = {*words[2:], *declared}
        if names.is_header(words[:2], others):
            pairs, words = pairs[:, 1:] - 2, words[2:]
        elif names.may_be_header(words[:2], others, layout.separator != SPACES):
            doubts.append(
                first_row_doubt(repr(layout.separator.join(layout.first.cells)[:60]), "is a header")
            )
    if names.GUARDED in layout.header:
        words = list(map(from_cell, words))
    words += declared
    whole = all_whole(words)
    meanings = [label_of(_without_point(word) if whole else word) for word in words]
    labels = sorted(set(meanings)) if whole else list(dict.fromkeys(meanings))
    return Body(labels, Labels(labels).indices(meanings)[pairs], is_arc, list(dict.fromkeys(words)))


def body_of(text: bytes, layout: Layout, declared: list[str], doubts: list[str]) -> Body:
    """The edges, and the vertices that they name or that are `declared`."""
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", word) for word in declared)
    found = bulk.integer_ends(text, layout) if are_numbers else None
    if found is None or not found[0].size:
        return _word_body(text, layout, declared, doubts)
    ends, is_arc = found
    labels, pairs = interruptible(ends.size, partial(numbered_integers, ends, list(map(int, declared))))
    return Body(labels, pairs, is_arc)
