"""How an edge list is laid out, from its first rows: its titles, its header, its width and its two ends.

Each step has a few rules, which docs/formats.md states. Where they do not decide, it raises.
"""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError
from gbnn_graph.formats._table import (
    EXACT,
    GUARDED,
    MISSING,
    SPACES,
    Row,
    Sample,
    are_paired,
    is_attribute,
    is_header,
    is_identifier,
    is_index,
    is_number,
    is_simple,
    usual_width,
    without_extras,
)
from gbnn_graph.formats._text import COLUMNS, HEADER, NO_HEADER, Reading, skip_option
from gbnn_graph.graph.internal import named_ends, plain_name

_TOP = 10  # rows among which a header is looked for
_MOST_COLUMNS = 4  # without a header: two ends, a weight and a time
_ARROWS = {"-", "--", "->", "<->", "=>", "→", "pp", "pd"}  # between two ends; the last two as in SIF


class Layout(NamedTuple):
    separator: str = SPACES
    ends: tuple[int, int] = (0, 1)  # their columns
    width: int = 2  # of a row
    header: Sequence[str] = ()  # a name for each column, if the file has them
    attributes: Sequence[tuple[int, str]] = ()  # the position and the name of each column that is kept
    skipped: int = 0  # the last line above the edges
    first: Row | None = None  # if nothing marks it as a header; only the whole file shows what it is
    is_loose: bool = False  # whether a row may stop anywhere after its ends
    needs_numbers: bool = False  # whether a word after the ends must be one, or else a label may have a space
    doubt: InputError | None = None  # about the ends, which the rest of a long file may remove


class _Column:
    """The top cells of a column. Its name is None if the file has no header."""

    def __init__(self, at: int, name: str | None, cells: Sequence[str]) -> None:
        self.at, self.name, self.cells = at, name, cells
        present = set(cells).difference(MISSING, [""])
        self.is_numeric = bool(present) and all(map(is_number, present))
        # By value, since a table may spell one vertex both "2" and "2.0".
        self.values: set[Any] = {float(c.replace(",", ".")) if is_number(c) else c for c in present}
        self.has_fractions = self.is_numeric and not all(map(float.is_integer, self.values))
        self.is_distinct = len(self.values) == len(cells)
        self.is_running = any(self.values == set(range(start, start + len(cells))) for start in (0, 1))
        self.is_index = name is not None and is_index(name)
        self.is_arrow = at == 1 and bool(present) and present <= _ARROWS

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.at)

    @property
    def may_hold_labels(self) -> bool:
        return bool(self.values) and not (
            self.has_fractions or self.is_arrow or is_attribute(self.name or "")
        )

    def shares(self, other: "_Column") -> bool:
        return not self.values.isdisjoint(other.values)


def _columns_in(header: Sequence[str], rows: Sequence[Row], width: int) -> list[_Column]:
    return [
        _Column(at, header[at] if header else None, ["".join(row.cells[at : at + 1]) for row in rows])
        for at in range(width)
    ]


# The two ends.


def ends_by_name(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names mark them as the ends, such as source and target, or gene1 and gene2."""
    if found := named_ends(names):
        return found
    usable = [at for at, name in enumerate(names[:50]) if not (is_index(name) or is_number(name))]
    pairs = [(a, b) for a, b in combinations(usable, 2) if are_paired(names[a], names[b], names)]
    if not pairs or "interactor" in names[pairs[0][0]].lower():  # BioGRID has several; the first identifies
        return next(iter(pairs), None)
    # A pair that comes after two other columns of labels, such as age1 and age2, may only describe those.
    before = [
        name
        for at in usable
        if at < pairs[0][0] and not (is_attribute(name := names[at]) or is_identifier(name))
    ]
    return pairs[0] if len(before) < 2 and (len(pairs) == 1 or not before) else None


def _is_chain(first: _Column, second: _Column) -> bool:
    """Whether two columns list paths and cycles step by step, where the first is distinct by nature."""
    return second.is_distinct and len(second.values - first.values) <= 1


def _numbers_the_rows(first: _Column, second: _Column, third: _Column) -> bool:
    """Whether the first column is surely an index: it is named so or stands before words, and is no end."""
    is_marked = is_identifier(first.name or "") or (first.is_running and not second.is_numeric)
    is_end = first.shares(second) and (not first.is_running or is_simple(first.cells, second.cells))
    return first.is_distinct and is_marked and second.shares(third) and not is_end


def _rival(candidates: Sequence[_Column]) -> tuple[_Column, _Column] | None:
    """Another pair of columns that could be the ends as well as the first two."""
    first, second, *others = candidates
    linked = [(a, b) for a, b in combinations(candidates[:8], 2) if b is not second and a.shares(b)]
    linked = [(a, b) for a, b in linked if not any(map(str.__eq__, a.cells, b.cells))]
    if not others or len(first.cells) < 2:
        return None
    third = others[0]
    if not first.shares(second):  # as in two sides, which only weights may follow
        is_time = all(re.fullmatch(r"1\d{9}(\d{3})?", cell) for cell in first.cells)
        is_mixed = second.is_numeric != first.is_numeric and (second.is_numeric or len(second.values) == 1)
        is_open = first.name is not None or is_time or is_mixed or first.is_running
        fitting = [(second, other) for other in others if is_open or not other.is_numeric]
        return next(
            iter([pair for pair in linked if pair[0] is not first or not second.is_numeric] + fitting), None
        )
    if not first.is_numeric:  # words do not meet by chance
        return next((pair for pair in linked if pair[0] is not first and not pair[0].is_numeric), None)
    if not first.is_distinct:
        return next((pair for pair in linked if not pair[0].is_numeric), None)
    # A column of distinct numbers may be an index.
    if not third.is_numeric:
        return (third, others[1]) if others[1:] and not others[1].is_numeric else None
    if not is_simple(first.cells, second.cells):
        return second, third
    is_chain = _is_chain(first, second) and not (first.name and second.shares(third))
    may_be_index = first.is_running or (len(first.cells) > 3 and second.shares(third))
    if may_be_index and is_simple(second.cells, third.cells) and (not is_chain or _is_chain(second, third)):
        return second, third
    return (others[-2], others[-1]) if first.is_running and others[1:] and not is_chain else None


def _chosen_ends(columns: Sequence[_Column], line: int) -> tuple[tuple[int, int], InputError | None]:
    """The first two columns that can hold labels, and the error to raise if others could be meant."""
    fit = [column for column in columns if column.may_hold_labels]
    candidates = [column for column in fit if not column.is_index]
    if len(candidates) > 2 and _numbers_the_rows(*candidates[:3]):
        del candidates[0]
    if len(candidates) < 2:  # the index is an end, as where pandas has grouped by it
        candidates = fit
    if len(candidates) < 2:
        first, second = columns[:2]
        if first.shares(second) or (len(columns) == 2 and first.has_fractions == second.has_fractions):
            return (0, 1), None
        cause = f"the columns {first} and {second} could be the ends, or one could hold values"
        return (0, 1), InputError(f"line {line}: {cause}; name the ends with {COLUMNS}")
    first, second = candidates[:2]
    rival = _rival(candidates)
    if columns[1].values & {"pp", "pd"} and columns[1].is_arrow and len(candidates) > 2:
        cause = "in SIF, which --format sif reads, all words after the relation are ends"
        return (0, 2), InputError(f"line {line}: {cause}; in a table, name the two with {COLUMNS}")
    # A column that was passed over could be one side of a two-mode graph, as years can.
    passed = [each for each in columns[: second.at] if each is not first and each.name and not each.is_index]
    sides = [each for each in passed if not (each.has_fractions or "weight" in str(each.name).lower())]
    if sides and not first.shares(second) and len(first.cells) > 1:
        rival = sides[0], first
    if rival is None:
        return (first.at, second.at), None
    return (first.at, second.at), InputError(
        f"line {line}: the ends could be the columns {first} and {second}, or {rival[0]} and {rival[1]}; "
        f"choose with {COLUMNS}"
    )


def _position_of(column: str | int, header: Sequence[str]) -> int | None:
    """Case and punctuation count only where they tell two names apart."""
    if isinstance(column, int):
        return column
    plain = list(map(plain_name, header))
    if column in header:
        return header.index(column)
    return plain.index(plain_name(column)) if plain.count(plain_name(column)) == 1 else None


def _given_ends(columns: tuple[Any, Any], header: Sequence[str], top: Row, width: int) -> tuple[int, int]:
    positions = []
    for column in columns:
        at = _position_of(column, header)
        if at is None:
            raise InputError(f"line {top.line}: {unknown('column', column, top.cells[:20])}")
        if at >= width:
            raise InputError(f"there is no column {at}: the rows have {width} cells, numbered from 0")
        positions.append(at)
    if positions[0] == positions[1]:
        raise InputError(f"the columns {columns[0]!r} and {columns[1]!r} are the same")
    return min(positions), max(positions)


# The titles and the header above the rows.


def _names_the_ends(cells: Sequence[str], reading: Reading) -> bool:
    wanted = [column for column in reading.columns or () if isinstance(column, str)]
    if wanted:
        return all(_position_of(name, cells) is not None for name in wanted)
    return named_ends(cells) is not None


def _lacks_index_name(cells: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether each row has one more cell than the header: its rising number, as R's write.table has it."""
    if not below or any(len(row.cells) != len(cells) + 1 for row in below):
        return False
    numbers = [row.cells[0] for row in below]
    if not any(row.cells[-1] for row in below) or not all(re.fullmatch(r"[0-9]{1,18}", n) for n in numbers):
        return False
    has_ends = (
        sum(column.may_hold_labels for column in _columns_in(["", *cells], below, len(cells) + 1)[1:]) > 1
    )
    return has_ends and all(int(a) < int(b) for a, b in pairwise(numbers))


def _is_surely_header(cells: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether a row is a header, though it does not name the ends."""
    words = [cell for cell in cells if cell and not is_number(cell)]
    numbers = list(filter(is_number, cells))  # pandas calls columns without names 0, 1, 2
    seen = {cell for row in below for cell in row.cells}
    if not below or numbers != list(map(str, range(len(numbers)))):
        return False
    is_new = seen.isdisjoint(words)
    if not cells[0] or (len(words) in (0, len(cells)) and _lacks_index_name(cells, below)):
        return is_new and all(row.cells[0] for row in below)
    if len(words) < 2 and not is_index(cells[0]):
        return False
    named = [each for each in _columns_in(cells, below, len(cells)) if each.name in {*words} - seen - MISSING]
    if len(cells) < 3:
        return len(named) == 2 and all(column.is_numeric for column in named)
    if any(column.is_numeric for column in named):
        return is_new or any(is_attribute(column.name or "") for column in named)
    has_attribute = any(is_attribute(word) and len(word) > 1 for word in words)
    return is_new and (has_attribute or any(is_header(pair, seen) for pair in pairwise(words)))


def _start_with_numbers(rows: Sequence[Row]) -> bool:
    return all(is_number(cell) for row in rows for cell in row.cells[:2])


def _is_title(row: Row, below: Sequence[Row], is_table: bool) -> bool:
    """Whether a row is one word or cell, or more words than the numbers below it; and so is no edge."""
    if not below or any(map(is_number, row.cells[:2])):
        return False
    if row.filled == 1:
        return is_table or _start_with_numbers(below[1:] or below)
    return len(row.cells) > len(below[-1].cells) and not is_table and _start_with_numbers(below[1:] or below)


def _is_apart(title: Row, header: Row, is_table: bool) -> bool:
    """Whether a row above a header is no edge: it has other cells than an edge would, and no numbers."""
    is_sentence = not is_table and title.filled > 2 and not any(map(is_number, title.cells))
    is_other = title.filled != header.filled and (title.filled == 1 or not _start_with_numbers([title]))
    return is_sentence or is_other


def _has_paired_names(row: Row, below: Sequence[Row]) -> bool:
    ends = ends_by_name(row.cells)
    labels = {cell for each in below for at in ends or () for cell in each.cells[at : at + 1]}
    return ends is not None and is_header([row.cells[at] for at in ends], labels)


def _header_at(sample: Sample, reading: Reading) -> tuple[int, bool]:
    """The index of the first row that is no title, and whether that is a header for certain."""
    rows, is_table = sample.rows, sample.separator != SPACES
    is_wanted = any(isinstance(column, str) for column in reading.columns or ())
    if reading.header is False:
        return 0, False
    for at, row in enumerate(rows[: _TOP if reading.skip is None else 1]):
        is_paired = at and reading.columns is None and _has_paired_names(row, rows[at + 1 :])
        if not (is_paired or _names_the_ends(row.cells, reading)):
            continue
        # Between spaces, two words such as "from to" may be labels, which only the whole file shows.
        is_sure = is_table or at or len(row.cells) > 2 or _lacks_index_name(row.cells, rows[1:])
        if is_wanted or (is_sure and all(_is_apart(title, row, is_table) for title in rows[:at])):
            return at, True
    at = 0
    while reading.skip is None and at < _TOP and _is_title(rows[at], rows[at + 1 :], is_table):
        at += 1
    has_header = bool(reading.header) or _is_surely_header(rows[at].cells, rows[at + 1 :])
    if at and not (has_header or _start_with_numbers(rows[at + 1 :] or rows[at:])):
        labels = {cell for row in rows[at + 1 :] for cell in row.cells}
        if not is_header(rows[at].cells[:2], labels):
            cause = (
                f"a title, which {skip_option(rows[at].line - 1)} leaves out; or an edge that lacks an end"
            )
            raise rows[0].fault(cause, sample.separator)
    return at, has_header


def _commented_header(sample: Sample, reading: Reading) -> list[str]:
    """A header in the last comment above the rows, as numpy.savetxt, SNAP and BioGRID write it."""
    mark = None if sample.separator == SPACES else sample.separator
    for comment in sample.comments[-1:] if reading.header is not False else ():
        for text in (comment.lstrip("#% \t"), comment):  # the first column may be called "#"
            cells = [cell.strip(' "') for cell in text.split(mark)]
            is_paired = reading.columns is None and mark and len(cells[0]) > 1 and ends_by_name(cells)
            if len(cells) == usual_width(sample.rows) and (_names_the_ends(cells, reading) or is_paired):
                return cells
    return []


def _with_index_name(top: Row, rows: Sequence[Row], reading: Reading) -> list[str]:
    """The header with a name for each column, and none for trailing separators."""
    header = top.cells
    while len(header) > 2 and not header[-1] and not any(any(row.cells[len(header) - 1 :]) for row in rows):
        header = header[:-1]
    if not _lacks_index_name(header, rows):
        return header
    index, first, second = _columns_in((), rows, 3)
    may_be_end = index.shares(first) and not (index.is_running and first.shares(second))
    if ((may_be_end and is_simple(index.cells, first.cells)) or len(rows) < 2) and reading.columns is None:
        raise InputError(
            f"line {top.line}: each row has one cell more than the header, so the first is the row's number "
            f"or an end; give the positions of the ends, 1,2 or 0,1, with {COLUMNS}"
        )
    return ["", *header]


# Rows that would pass for edges and are something else, such as a vertex and its neighbours.


def _is_ragged_list(rows: Sequence[list[str]]) -> bool:
    """Whether the rows differ in width by more than a weight, and hold nothing but vertices."""
    widths = {len(cells) for cells in rows}
    if max(widths) < 3 or len(widths) < 2 or (min(widths) > 1 and max(widths) - min(widths) < 2):
        return False
    if all(cell.isdigit() for cells in rows for cell in cells) and (max(widths) > 4 or 1 in widths):
        return True
    heads = {cells[0] for cells in rows}
    return len(heads) == len(rows) and all(heads.issuperset(cells) for cells in rows)


def _is_regular_list(rows: Sequence[list[str]]) -> bool:
    """Whether each row's vertex is in the rows of all that follow it, and that adds to the edges."""
    neighbors = {cells[0]: set(cells[1:]) for cells in rows}
    arcs = [(u, v) for u, others in neighbors.items() for v in others if v in neighbors and v != u]
    edges = {frozenset(cells[:2]) for cells in rows}
    is_symmetric = len(neighbors) == len(rows) and all(u in neighbors[v] for u, v in arcs)
    return is_symmetric and len(arcs) > 2 and not edges.issuperset(map(frozenset, arcs))


def _is_transposed(rows: Sequence[list[str]]) -> bool:
    """Whether two rows of small numbers are likelier as the sources and the targets of a few edges."""
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 2 or not is_simple(*rows):
        return False
    are_small = all(len(cell) == 1 and cell.isdigit() for cells in rows for cell in cells)
    return are_small and (len(rows[0]) > 3 or not is_simple(*zip(rows[0][:2], rows[1][:2], strict=True)))


def _check_are_edges(rows: Sequence[Row], separator: str) -> None:
    """Refuse the first rows of a file without a header if they may be something else."""
    for row in rows:
        if row.cells[1:] and row.cells[1].startswith(("{}", "{'")):
            raise row.fault("this is networkx's multi-line adjacency list, which is not read", separator)
    filled = [list(filter(None, row.cells)) for row in rows]
    if all(cells[0].endswith(":") or cells[1:2] == [":"] for cells in filled) or _is_ragged_list(filled):
        cause = "this is an adjacency list, which is not read; or METIS, which --format metis checks"
        raise max(rows, key=lambda row: row.filled).fault(cause, separator)
    if all(re.fullmatch(r"\w*[(\[][^)\]]*", cells[0]) for cells in filled):
        cause = "these are tuples, lists or Prolog's facts, which are not read; or labels that need quotes"
        raise rows[0].fault(cause, separator)
    if _is_regular_list(filled) or _is_transposed(filled):
        other = "the sources and the targets" if len(rows) == 2 else "an adjacency list"
        cause = f"the rows could be {other}, which is not read; or edges, whose ends {COLUMNS} names"
        raise rows[0].fault(cause, separator)
    if len(rows[0].cells) > _MOST_COLUMNS:
        cause = f"not an edge list, or one of over {_MOST_COLUMNS} columns, which needs {HEADER} or {COLUMNS}"
        raise rows[0].fault(cause, separator)


# The layout as a whole.


def _used_width(rows: Sequence[Row], is_loose: bool) -> int:
    """The number of cells, without the last columns if they are empty throughout."""
    width = max(len(row.cells) for row in rows) if is_loose else usual_width(rows)
    if not is_loose and len(rows) == 2:  # neither is the usual one, so the first sets the width
        width = len(rows[0].cells)
    while width > 2 and not any(any(row.cells[width - 1 :]) for row in rows):
        width -= 1
    return max(width, 2)


def _has_some_weights(rows: Sequence[Row]) -> bool:
    """Whether only some rows have weights, which show that they are no labels by having a point."""
    extras = [cell for row in rows for cell in row.cells[2:]]
    is_ragged = len({len(row.cells) for row in rows[:-1]}) > 1  # the last may be cut short
    return is_ragged and all(map(is_number, extras)) and not all(map(str.isdigit, extras))


def _attributes(columns: Sequence[_Column], ends: tuple[int, int]) -> list[tuple[int, str]]:
    """The columns beside the ends, but for an index, an arrow and our marks; each under a name of its own."""
    named: dict[str, int] = {}
    for column in columns:
        is_unnamed = column.name == "" or (column.name is None and column.at < ends[0])
        is_index = (column.is_index and column.at < ends[0]) or (is_unnamed and column.is_running)
        if not (column.at in ends or is_index or column.is_arrow or column.name in (GUARDED, EXACT)):
            is_weight = column.name is None and column.at == ends[1] + 1 and column.is_numeric
            name = "weight" if is_weight else column.name or f"column {column.at}"
            named[f"{name} {column.at}" if name in named else name] = column.at
    return [(at, name) for name, at in named.items()]


def layout_of(sample: Sample, reading: Reading) -> Layout:
    if not sample.rows:
        return Layout(skipped=sample.skipped)
    separator = sample.separator
    header = _commented_header(sample, reading)
    at, has_header = _header_at(sample, reading)
    if header and not _names_the_ends(sample.rows[at].cells, reading):
        at, has_header = 0, False
    top, rows = sample.rows[at], sample.rows[at + has_header :]
    if has_header:
        header = _with_index_name(top, rows, reading)
        if len(header) < 2:
            raise top.fault(f"a header needs two names; a title goes with {skip_option(top.line)}", separator)
    elif not header:
        rows = [Row(row.line, without_extras(row.cells, separator)) for row in rows]
    is_loose = reading.columns is not None or (not header and _has_some_weights(rows))
    width = len(header) or _used_width(rows, is_loose)
    columns, doubt = _columns_in(header, rows, width), None
    if reading.columns is not None:
        ends = _given_ends(reading.columns, header, top, width)
    elif named := ends_by_name(header):
        ends = named
    else:
        if not header:
            _check_are_edges(rows, separator)
        ends, doubt = _chosen_ends(columns, top.line)
    is_numbered = not header and len(rows) > 1 and _start_with_numbers(rows[1:])
    if is_numbered and width > 2 and reading.header is None and not any(map(is_number, top.cells[:2])):
        raise top.fault(f"a header, as {HEADER} says, or an edge, as {NO_HEADER} says", separator)
    return Layout(
        separator,
        ends,
        width,
        header,
        _attributes(columns, ends),
        skipped=top.line - (not has_header),
        first=None if header or reading.header is False else rows[0],
        is_loose=is_loose,
        needs_numbers=separator == SPACES and not header and ends == (0, 1) and reading.columns is None,
        doubt=doubt,
    )
