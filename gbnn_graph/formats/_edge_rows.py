"""The rows of an edge list as its labels, its pairs of ends and its other columns.

There are two ways to the same result: a block at a time with NumPy if every row is regular, and else row by
row. Integer labels are put in rising order, and others stay in order of first appearance.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain, count, dropwhile
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph._support.text import from_cell
from gbnn_graph.formats._edge_layout import Layout
from gbnn_graph.formats._table import (
    EXACT,
    GUARDED,
    SPACES,
    TOTALS,
    Row,
    all_whole,
    edge_rows,
    is_header,
    is_number,
    may_be_header,
    values_of,
    without_extras,
    without_point,
)
from gbnn_graph.formats._text import (
    COLUMNS,
    HEADER,
    NO_HEADER,
    Block,
    blocks,
    joined,
    label_of,
    line_error,
    skip_option,
)
from gbnn_graph.graph.internal import Labels, numbered_integers

_STARTS_A_NUMBER = np.isin(np.arange(256), list(b"\0+-.0123456789"))  # 0 is for no cell at all
_DICTIONARY = re.compile(r"[\s,;|](\{.*\})\s*$")  # which networkx appends to a row


class Body(NamedTuple):
    """The edges as they were read, a row each, before they become a graph."""

    labels: Sequence[Any]
    pairs: Array  # (2, rows), as positions among the labels
    columns: dict[str, Any]  # a list or an array with a value for each row
    words: Sequence[str] = ()  # the distinct spellings of the labels, unless all are plain numbers


class _Irregular(Exception):
    """Some row needs a closer look than a block gives it."""


def _regular_blocks(text: bytes, layout: Layout) -> Iterator[tuple[Block, Indices]]:
    """Each block with its rows of edges, all of which have the layout's width."""
    for block in blocks(text, separator=None if layout.separator == SPACES else layout.separator):
        rows = block.uncommented()
        if block.lines[:1].sum() <= layout.skipped:
            rows = rows[block.lines[rows] > layout.skipped]
        widths = block.width[rows]
        if not layout.header and (widths > 2).any():
            third, length = block.heads(rows, 2)
            is_dictionary = third == ord("{")
            if (is_dictionary & (length > 2)).any():
                raise _Irregular
            widths = widths - is_dictionary
            if layout.needs_numbers and not (is_dictionary | _STARTS_A_NUMBER[third]).all():
                raise _Irregular
        if (widths > layout.width).any():  # a separator may end the row
            widths = widths - ((widths == layout.width + 1) & (block.heads(rows, layout.width)[1] == 0))
        if block.has_open_quote or (widths != layout.width).any():
            raise _Irregular
        yield block, rows


def _cells_of(block: Block, rows: Indices, at: int) -> list[str]:
    cells = b"\n".join(block.words(rows, at)).decode()
    if '"' in cells:
        cells = re.sub(r'(?m)^"([^"\n]*)"$', r"\1", cells)
        if '"' in cells:
            raise _Irregular
    return list(map(str.strip, cells.split("\n"))) if len(rows) else []


def _by_blocks(
    text: bytes, layout: Layout, ends_of: Callable[[Block, Indices], Array]
) -> tuple[Array, dict[str, Any]]:
    """What `ends_of` makes of the rows, and their other columns."""
    pairs = []
    numbers: dict[int, list[Array]] = {at: [] for at, _ in layout.attributes}
    for block, rows in _regular_blocks(text, layout):
        pairs.append(ends_of(block, rows))
        for at in list(numbers):
            if (found := block.numbers(rows, at)) is None:
                del numbers[at]
            else:
                numbers[at].append(found)
    columns: dict[str, Any] = {}
    for at, name in layout.attributes:
        if numbers.get(at):
            columns[name] = np.concatenate(numbers[at])
        elif layout.needs_numbers:
            raise _Irregular
        else:
            cells = (_cells_of(block, rows, at) for block, rows in _regular_blocks(text, layout))
            columns[name] = _values(list(chain.from_iterable(cells)), name, layout)
    return joined(pairs), columns


def _values(cells: list[str], name: str, layout: Layout) -> list[Any]:
    # Between commas, "1,5" in quotes may be a list, but a weight is none.
    values = values_of(cells, decimal_comma=layout.separator != "," or name.lower() == "weight")
    if GUARDED in layout.header:
        return [from_cell(value) if isinstance(value, str) else value for value in values]
    return values


def _integer_body(text: bytes, layout: Layout, declared: list[str]) -> Body:
    def ends_of(block: Block, rows: Indices) -> Array:
        (u, has_u), (v, has_v) = (block.integers(rows, at, padded=False) for at in layout.ends)
        if not (has_u & has_v).all():
            raise _Irregular
        return np.array([u, v])

    if not all(re.fullmatch(r"0|[1-9][0-9]{0,17}", word) for word in declared):
        raise _Irregular
    ends, columns = _by_blocks(text, layout, ends_of)
    if not ends.size:
        raise _Irregular
    labels, pairs = interruptible(ends.size, partial(numbered_integers, ends, list(map(int, declared))))
    return Body(labels, pairs, columns)


def _words_by_blocks(text: bytes, layout: Layout) -> tuple[list[str], Array, dict[str, Any]]:
    """The distinct words in order of first appearance, the ends as positions among them, and the columns."""
    number: dict[bytes, int] = defaultdict(count().__next__)

    def ends_of(block: Block, rows: Indices) -> Array:
        words = [b""] * (2 * len(rows))
        words[::2], words[1::2] = (block.words(rows, at) for at in layout.ends)
        return np.fromiter(map(number.__getitem__, words), np.int64, len(words)).reshape(-1, 2).T

    if b'"' in text:
        raise _Irregular
    pairs, columns = _by_blocks(text, layout, ends_of)
    words = b"\n".join(number).decode().split("\n")
    # A block knows only ASCII's white space.
    has_spaces = layout.separator == SPACES and re.search(r"\s", "".join(words))
    if has_spaces or "" in words or words != list(map(str.strip, words)):
        raise _Irregular
    return words, pairs, columns


def _checked_cells(row: Row, layout: Layout) -> list[str]:
    """The cells of a row, as many as the layout has. It raises if the row is no edge."""
    cells = row.cells if layout.header else without_extras(row.cells, layout.separator)
    first, second = layout.ends
    if len(cells) <= second or not cells[first] or not cells[second]:
        hint = " (adjacency lists and LGL are not read; start a title with #)" * (len(cells) == 1)
        raise row.fault(f"expected the two ends of an edge{hint}", layout.separator)
    if layout.needs_numbers and len(cells) > 2 and not is_number(cells[2]):
        cause = (
            "expected two labels and perhaps a weight; a label with a space needs quotes, a title starts "
            f"with #, SIF needs --format sif, and other columns need a header or {COLUMNS}"
        )
        raise row.fault(cause, layout.separator)
    is_short = len(cells) < layout.width and not layout.is_loose
    if is_short or any(cells[layout.width :]):
        standard = f"{'the header has' if layout.header else 'most rows have'} {layout.width}"
        other = "a label that holds the separator needs quotes, or a column lacks its name"
        if is_short or not layout.header:
            other = f"a cell is missing or needs quotes, or the ends are in place, which {COLUMNS} confirms"
        raise row.fault(f"it has {len(cells)} cells, and {standard}; {other}", layout.separator)
    return cells + [""] * (layout.width - len(cells))


def _is_total(cells: list[str], ends: tuple[int, int]) -> bool:
    """Whether a row has sums: it starts with a word such as Total, and has no other end."""
    has_end = any(any(cells[at : at + 1]) for at in ends if at)
    return TOTALS.fullmatch(cells[0]) is not None and not has_end and any(map(is_number, cells))


def _dictionary(line: str, number: int) -> dict[str, Any]:
    """The attributes that networkx has appended to a line."""
    import ast  # not at the top, since few files have any

    if (found := _DICTIONARY.search(line)) is None:
        return {}
    try:  # NumPy's numbers are written as np.float64(0.5)
        return dict(ast.literal_eval(re.sub(r"(?<=': )np\.\w+\(([-+\w.]+)\)", r"\1", found[1])))
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        raise line_error(number, "expected a dictionary of plain values after the ends", line) from None


def _words_by_rows(
    text: bytes, layout: Layout, declared: list[str]
) -> tuple[list[str], Array, dict[str, Any]]:
    """As `_words_by_blocks`, for any edge list. A vertex that has a row of its own is added to `declared`."""
    (first, second), content = layout.ends, text.decode() + "\n"
    lines = content.split("\n") if not layout.header and "{" in content else []
    # A row of the right width needs no closer look, unless its third cell may be part of a label.
    width = 2 if layout.needs_numbers or lines else layout.width
    number: dict[str, int] = {}
    ends: list[int] = []
    kept, records = [], []
    for row in dropwhile(lambda row: row.line <= layout.skipped, edge_rows(content, layout.separator)):
        cells = row.cells
        if not len(cells) == width == layout.width or not cells[first] or not cells[second]:
            if EXACT in layout.header and row.filled == 1 and cells[0]:
                declared.append(cells[0])
                continue
            if layout.header and _is_total(cells, layout.ends) and cells[0] not in number:
                continue
            cells = _checked_cells(row, layout)
        ends.append(number.setdefault(cells[first], len(number)))
        ends.append(number.setdefault(cells[second], len(number)))
        if layout.attributes:
            kept.append(cells)
        if lines:
            records.append(_dictionary(lines[row.line - 1], row.line) if len(row.cells) > 2 else {})
    columns = {name: _values([cells[at] for cells in kept], name, layout) for at, name in layout.attributes}
    for name in dict.fromkeys(chain.from_iterable(records)):
        others = columns.get(name) or [None] * len(records)
        columns[name] = [record.get(name, other) for record, other in zip(records, others, strict=True)]
    return list(number), np.array(ends, np.int64).reshape(-1, 2).T, columns


def body_of(text: bytes, layout: Layout, declared: list[str]) -> Body | None:
    """The edges, and the vertices that they name or that are `declared`; or None if the first is a header."""
    try:
        return _integer_body(text, layout, declared)
    except _Irregular:
        declared = declared.copy()
    try:
        words, pairs, columns = _words_by_blocks(text, layout)
    except _Irregular:
        words, pairs, columns = _words_by_rows(text, layout, declared)
    is_apart = pairs[:, :1].tolist() == [[0], [1]] and (pairs[:, 1:] > 1).all()
    if layout.first and not layout.doubt and is_apart and set(words[:2]).isdisjoint(declared):
        others = {*words[2:], *declared}
        if is_header(words[:2], others):
            return None
        if may_be_header(words[:2], others, layout.separator != SPACES):
            cause = f"a header, as {HEADER} says; or an edge apart from the others, as {NO_HEADER} says"
            if is_number(words[0]):
                cause += f"; or counts, which {skip_option(layout.first.line)} leaves out"
            raise layout.first.fault(cause, layout.separator)
    words += declared
    if GUARDED in layout.header:
        words = list(map(from_cell, words))
    whole = all_whole(words)
    meanings = [label_of(without_point(word) if whole else word) for word in words]
    labels = sorted(set(meanings)) if whole else list(dict.fromkeys(meanings))
    return Body(labels, Labels(labels).indices(meanings)[pairs], columns, list(dict.fromkeys(words)))
