"""How an edge list is laid out, from its first rows: its titles, its header, its width and its two ends.

`layout_of`, at the end, puts the steps together.
"""

import re
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError
from gbnn_graph.formats._table import (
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
    usual_width,
    without_extras,
)
from gbnn_graph.formats._text import COLUMNS, Reading
from gbnn_graph.graph.internal import named_ends, plain_name

# Which two columns hold the ends of the edges, where no header calls them source and target. The first two
# that can hold labels are taken, unless the first only numbers the rows. The best proof of a pair is that its
# columns share labels. Where another pair fits too, the user is told.


_ARROWS = {"-", "--", "->", "<->", "=>", "→", "pp", "pd"}  # between two ends; the last two in Cytoscape's SIF


class _SampleColumn:
    """The top cells of a column. Its name is None if the file has no header."""

    def __init__(self, at: int, name: str | None, cells: Sequence[str]) -> None:
        self.at, self.name, self.cells = at, name, cells
        present = set(cells).difference(MISSING, [""])
        self.is_numeric = bool(present) and all(map(is_number, present))
        # By value, since a table may spell one vertex both "2" and "2.0".
        self.values = {float(cell.replace(",", ".")) for cell in present} if self.is_numeric else present
        self.has_fractions = self.is_numeric and not all(map(float.is_integer, self.values))  # type: ignore[arg-type]
        self.is_distinct = len(self.values) == len(cells)
        self.is_constant = len(self.values) == 1 < len(cells)

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.at)

    @property
    def is_running(self) -> bool:
        """Whether it numbers the rows from 0 or from 1, in any order."""
        counts = ({str(start + row) for row in range(len(self.cells))} for start in (0, 1))
        return bool(self.cells) and set(self.cells) in counts

    @property
    def is_index(self) -> bool:
        return self.name is not None and is_index(self.name)

    @property
    def may_be_a_side(self) -> bool:
        """Whether a column that is passed over could hold one side of a bipartite graph, as years may."""
        is_weight = self.has_fractions or "weight" in (self.name or "").lower()
        return not (self.values <= _ARROWS or self.is_index or is_weight)

    @property
    def may_hold_labels(self) -> bool:
        is_arrow = self.at == 1 and self.values <= _ARROWS
        return bool(self.values) and not (self.has_fractions or is_arrow or is_attribute(self.name or ""))


_Pair = tuple[_SampleColumn, _SampleColumn]


def _columns_in(header: Sequence[str], rows: Sequence[Row], width: int) -> list[_SampleColumn]:
    full = [row.cells for row in rows if len(row.cells) >= width]
    return [
        _SampleColumn(at, header[at] if header else None, [cells[at] for cells in full])
        for at in range(width)
    ]


def _shared(first: _SampleColumn, second: _SampleColumn) -> float:
    """The share of their labels that two columns both have."""
    one, other = (first.values, second.values) if first.is_numeric == second.is_numeric else (set(), set())
    both = len(one & other) or len(set(first.cells).intersection(second.cells) - {""})
    return both / max(len(first.values | second.values), 1)


def is_simple(first: Sequence[object], second: Sequence[object]) -> bool:
    """Whether two columns, as the ends of edges, give no loop and no edge twice."""
    edges = {frozenset(edge) for edge in zip(first, second, strict=True)}
    return len(edges) == len(first) and all(len(edge) == 2 for edge in edges)


def _is_chain(first: _SampleColumn, second: _SampleColumn) -> bool:
    """Whether two columns list paths and cycles step by step, where the first is distinct by nature."""
    return second.is_distinct and len(second.values - first.values) <= 1


def _are_paired(first: _SampleColumn, second: _SampleColumn, columns: Sequence[_SampleColumn]) -> bool:
    return are_paired(first.name or "", second.name or "", [column.name or "" for column in columns])


def _numbers_the_rows(
    first: _SampleColumn, second: _SampleColumn, third: _SampleColumn, columns: Sequence[_SampleColumn]
) -> bool:
    """Whether the first column is an index, and the next two are the ends."""
    is_named = is_identifier(first.name or "")
    if not first.is_distinct or not (first.is_running or is_named) or _are_paired(first, second, columns):
        return False
    if _are_paired(second, third, columns):
        return True
    if _shared(first, second):
        return is_named and first.is_running and _shared(second, third) > 0 and not _is_chain(first, second)
    share, rows = _shared(second, third), len(first.cells)
    return share > 0 and (is_named or not second.is_numeric or rows > 9 or (rows > 2 and share >= 1 / 3))


def _may_follow_an_index(first: _SampleColumn, second: _SampleColumn, third: _SampleColumn) -> bool:
    """Whether an index and two ends fit as well as two ends and a weight."""
    if not first.is_running:  # as where the rows were shuffled
        is_better = _shared(second, third) > _shared(first, second) and is_simple(second.cells, third.cells)
        return first.is_distinct and len(first.cells) > 3 and is_better
    if not is_simple(first.cells, second.cells):
        return True
    if not (second.is_numeric and third.is_numeric):
        return second.is_numeric == third.is_numeric
    only_chain = _is_chain(first, second) and not (
        _shared(second, third) if first.name else _is_chain(second, third)
    )
    return is_simple(second.cells, third.cells) and not only_chain


def _are_sorted_edges(first: _SampleColumn, second: _SampleColumn) -> bool:
    """Whether two columns are as most programs write a graph: each edge from its lower end, in order."""
    if first.is_distinct or not all(map(str.isdecimal, (*first.cells, *second.cells))):
        return False
    edges = [(float(u), float(v)) for u, v in zip(first.cells, second.cells, strict=True)]
    return all(u < v for u, v in edges) and all(a[0] <= b[0] and a != b for a, b in pairwise(edges))


def _fits_better(pair: _Pair, usual: _Pair) -> bool:
    """Whether a pair of columns looks more like edges than the first two do."""
    (one, other), (first, second) = pair, usual
    share, usual_share = _shared(one, other), _shared(first, second)
    if not share or any(map(str.__eq__, one.cells, other.cells)):
        return False
    if not usual_share:
        return other.at == one.at + 1 or not second.is_numeric
    # Numbers often meet by chance, and words do not.
    has_loops = any(map(str.__eq__, first.cells, second.cells)) and is_simple(one.cells, other.cells)
    is_far_closer = len(first.cells) > 10 and share > 3 * usual_share
    return not one.is_numeric or (share >= 1 / 3 and (has_loops or is_far_closer))


def _rival(candidates: Sequence[_SampleColumn], columns: Sequence[_SampleColumn]) -> _Pair | None:
    """Another pair of columns that fits as well as the first two candidates do."""
    first, second, *others = candidates
    is_linked = _shared(first, second) > 0
    if not others or len(first.cells) < 2 or _are_paired(first, second, columns):
        return None
    if (is_linked and not first.is_numeric) or _are_sorted_edges(first, second):
        return None
    if _may_follow_an_index(first, second, others[0]):
        return second, others[0]
    if first.is_running and len(others) > 1 and not _is_chain(first, second):
        return others[0], others[1]
    for pair in list(combinations(candidates[:8], 2))[1:]:
        if _are_paired(*pair, columns) or _fits_better(pair, (first, second)):
            return pair
    if is_linked:
        return None
    # Nothing shows that the first two belong together, as where they are the sides of a bipartite graph.
    # Without a header, numbers after them pass for weights, unless words stand where a vertex's number could.
    are_mixed = first.is_numeric != second.is_numeric and (second.is_numeric or second.is_constant)
    is_time = all(re.fullmatch(r"1\d{9}(\d{3})?", cell) for cell in first.cells) and len(second.cells[0]) < 10
    for other in others:
        if not other.is_constant and (first.name is not None or are_mixed or is_time or not other.is_numeric):
            return first if second.is_constant else second, other
    return None


def _choice(columns: Sequence[_SampleColumn]) -> tuple[_SampleColumn, _SampleColumn, _Pair | None]:
    """The two ends, and a pair that fits too if there is one."""
    usual = columns[0], columns[1]
    fit = [column for column in columns if column.may_hold_labels]
    candidates = [column for column in fit if not column.is_index]
    if len(candidates) < 2:  # the index is an end, as where pandas has grouped by it
        candidates = fit
    if len(candidates) < 2 or (usual[0].has_fractions and usual[1].has_fractions and _shared(*usual)):
        return *usual, None if _shared(*usual) or len(columns) < 3 else (columns[1], columns[2])
    if len(candidates) > 2 and _numbers_the_rows(candidates[0], candidates[1], candidates[2], columns):
        index, first, second = candidates[:3]
        is_named = is_identifier(index.name or "") and not (
            _shared(index, first) and is_simple(index.cells, first.cells)
        )
        is_proved = is_named or not first.is_numeric or _are_paired(first, second, columns)
        return first, second, None if is_proved else (index, first)
    first, second = candidates[:2]
    is_proved = _shared(first, second) > 0 or _are_paired(first, second, columns) or len(first.cells) < 2
    if not is_proved and any(column.may_be_a_side for column in columns[: second.at] if column is not first):
        return first, second, usual
    return first, second, _rival(candidates, columns)


def _is_table_of_values(columns: Sequence[_SampleColumn], first: _SampleColumn) -> bool:
    """Whether the cells beside the first column are marks or numbers, as in a matrix that is not square."""
    if columns[0].is_index and not columns[0].is_numeric and first.is_numeric:
        return True
    marks = [{str(value).lower() for value in column.values} for column in columns[1:]]
    no, yes = {"0.0", "false"}, {"1.0", "true", "x"}
    return all(each <= no | yes for each in marks) and any(each & no for each in marks[1:])


def _chosen_ends(columns: Sequence[_SampleColumn], doubts: list[str]) -> tuple[int, int]:
    """The positions of the two ends, among at least two columns."""
    first, second, rival = _choice(columns)
    if _is_table_of_values(columns, first):
        doubts.append(
            f"the columns {first} and {second} are read as the ends, and it looks like a matrix, though "
            f"not an adjacency matrix, whose rows and columns are the same; confirm the ends with {COLUMNS}"
        )
    elif rival is not None:
        doubts.append(
            f"the columns {first} and {second} are read as the ends, and {rival[0]} and {rival[1]} could be; "
            f"choose with {COLUMNS}"
        )
    elif (first.has_fractions or second.has_fractions) and not _shared(first, second):
        doubts.append(
            f"the column {first if first.has_fractions else second} has fractions, and is read as labels; "
            f"confirm or choose the ends with {COLUMNS}"
        )
    return first.at, second.at


# The titles and the header above the rows.


_TOP = 10  # rows among which a header is looked for


def _position_of(column: str | int, header: Sequence[str]) -> int | None:
    """Case and punctuation count only where they tell two names apart."""
    if isinstance(column, int):
        return column
    plain = list(map(plain_name, header))
    if column in header:
        return header.index(column)
    return plain.index(plain_name(column)) if plain.count(plain_name(column)) == 1 else None


def _names_the_ends(cells: Sequence[str], columns: tuple[Any, Any] | None) -> bool:
    wanted = [column for column in columns or () if isinstance(column, str)]
    return (
        all(_position_of(name, cells) is not None for name in wanted) if wanted else bool(named_ends(cells))
    )


def _counts_columns(cells: Sequence[str]) -> bool:
    """Whether the cells are the names that pandas gives to columns that have none."""
    return list(cells) == list(map(str, range(len(cells))))


def _lacks_index_name(cells: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether each row has one more cell than the header: its rising number, as R's write.table has it."""
    if not below or any(len(row.cells) != len(cells) + 1 for row in below):
        return False
    numbers = [row.cells[0] for row in below]
    if not any(row.cells[-1] for row in below):  # a separator ends each row
        return False
    if not all(re.fullmatch(r"[0-9]{1,18}", number) for number in numbers):
        return False
    columns = _columns_in(["", *cells], below, len(cells) + 1)
    has_ends = sum(column.may_hold_labels for column in columns[1:]) > 1
    return has_ends and all(int(a) < int(b) for a, b in pairwise(numbers))


def _is_surely_header(cells: Sequence[str], below: Sequence[Row]) -> bool:
    """Whether a row is a header, though it does not name the ends."""
    words = [cell for cell in cells if cell and not is_number(cell)]
    seen = {cell for row in below for cell in row.cells}
    if not below or not _counts_columns(list(filter(is_number, cells))):
        return False
    is_new = seen.isdisjoint(words)
    if not cells[0] or (len(words) in (0, len(cells)) and _lacks_index_name(cells, below)):
        return is_new and all(row.cells[0] for row in below)
    if len(cells) < 3 or not (len(words) > 1 or is_index(cells[0])):
        return False
    for column in _columns_in(cells, below, len(cells)):
        name = column.name or ""
        if name not in words or name in MISSING or name in seen:
            continue
        if column.is_numeric or (is_new and is_attribute(name) and len(name) > 1):
            return True
    return is_new and any(is_header(pair, seen) for pair in pairwise(words))


def _start_with_numbers(rows: Sequence[Row]) -> bool:
    return all(is_number(cell) for row in rows for cell in row.cells[:2])


def _may_be_title(row: Row, below: Sequence[Row], is_table: bool) -> bool:
    """Whether a row is one word or cell, or more words than the numbers below it; and so is no edge."""
    if not below or any(map(is_number, row.cells[:2])):
        return False
    if row.filled == 1:
        return is_table or _start_with_numbers(below[1:] or below)
    return len(row.cells) > len(below[-1].cells) and not is_table and _start_with_numbers(below[1:] or below)


def _header_at(sample: Sample, reading: Reading) -> tuple[int, bool]:
    """The index of the first row that is no title, and whether that is a header for certain."""
    rows, is_table = sample.rows, sample.separator != SPACES
    is_wanted = any(isinstance(column, str) for column in reading.columns or ())
    for at, row in enumerate(rows[:_TOP]):
        if not _names_the_ends(row.cells, reading.columns):
            continue
        if is_wanted or (
            all(title.filled != row.filled for title in rows[:at])
            and (is_table or at or len(row.cells) > 2 or _lacks_index_name(row.cells, rows[1:]))
        ):
            return at, True
    at = 0
    while at < _TOP and _may_be_title(rows[at], rows[at + 1 :], is_table):
        at += 1
    return at, _is_surely_header(rows[at].cells, rows[at + 1 :])


def _commented_header(sample: Sample, reading: Reading) -> list[str]:
    """A header in the last comment above the rows, as numpy.savetxt and SNAP write it."""
    width, mark = usual_width(sample.rows), None if sample.separator == SPACES else sample.separator
    for comment in sample.comments[-1:]:
        for text in (comment.lstrip("#% \t"), comment):  # the first column may be called "#"
            cells = [cell.strip(' "') for cell in text.split(mark)]
            if len(cells) == width and _names_the_ends(cells, reading.columns):
                return cells
    return []


def _with_index_name(header: list[str], rows: Sequence[Row], reading: Reading) -> list[str]:
    """The header with a name for each column, and none for trailing separators."""
    while len(header) > 2 and not header[-1] and not any(any(row.cells[len(header) - 1 :]) for row in rows):
        header = header[:-1]
    if not _lacks_index_name(header, rows):
        return header
    index, first, second = _columns_in((), rows, 3)
    if index.is_running:
        may_be_end = _is_chain(index, first) and not _shared(first, second)
    else:
        may_be_end = first.is_numeric and _shared(index, first) >= _shared(first, second)
    if may_be_end and is_simple(index.cells, first.cells) and len(rows) > 1 and reading.columns is None:
        reading.doubts.append(
            "each row has one cell more than the header, and the first is read as the row's number; "
            f"if it is an end, choose the positions 0,1 with {COLUMNS}"
        )
    return ["", *header]


def _split_at_header(sample: Sample, reading: Reading) -> tuple[list[str], Row, list[Row]]:
    """The names of the columns, if there are any; the first row below the titles; and the rows of edges."""
    at, has_header = _header_at(sample, reading)
    titles, top, rows = sample.rows[:at], sample.rows[at], sample.rows[at + has_header :]
    is_above_header = has_header and all(title.filled == 1 for title in titles)
    are_words = not any(is_number(title.cells[0]) for title in titles)
    if titles and not (is_above_header or (are_words and _start_with_numbers(rows[1:] or rows))):
        reading.doubts.append(f"what stands above line {top.line} is skipped; start a title with #")
    header = _with_index_name(top.cells, rows, reading) if has_header else _commented_header(sample, reading)
    return header, top, rows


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


def _check_are_edges(rows: Sequence[Row], separator: str, doubts: list[str]) -> None:
    """Refuse the first rows of a file without a header if they are no edges, or doubt them."""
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
        doubts.append(f"the rows are read as edges, and could be {other}; confirm the ends with {COLUMNS}")


# The layout as a whole.


MOST_COLUMNS = 4  # without a header: two ends, a weight and a time


class Layout(NamedTuple):
    separator: str = SPACES
    ends: tuple[int, int] = (0, 1)  # their columns
    width: int = 2  # of a row
    header: Sequence[str] = ()  # a name for each column
    skipped: int = 0  # the last line above the edges
    first: Row | None = None  # if nothing marks it as a header; only the whole file shows what it is
    is_loose: bool = False  # whether a row may have fewer or more numbers after its ends
    needs_numbers: bool = False  # whether a word after the ends must be one, or else a label may have a space
    has_zeros: bool = False  # whether the weight after the ends is zero or false in some row
    is_linked: bool = False  # whether the two ends share a label in the first rows
    doubts: Sequence[str] = ()  # about the ends, from the first rows

    @property
    def kinds(self) -> int | None:
        """The column in which Gephi says whether an edge is directed."""
        return next((at for at, name in enumerate(self.header) if plain_name(name) == "type"), None)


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


def _used_width(rows: Sequence[Row]) -> int:
    """The usual number of cells, without the last columns if they are empty throughout."""
    width = usual_width(rows)
    while width > 2 and not any(any(row.cells[width - 1 :]) for row in rows):
        width -= 1
    return max(width, 2)


def _is_loose(rows: Sequence[Row]) -> bool:
    """Whether only some rows have weights, which show that they are no labels by having a point."""
    extras = [cell for row in rows for cell in row.cells[2:]]
    is_ragged = len({len(row.cells) for row in rows[:-1]}) > 1  # the last may be cut short
    return is_ragged and all(map(is_number, extras)) and not all(map(str.isdigit, extras))


def _attributes(columns: Sequence[_SampleColumn], ends: tuple[int, int]) -> set[str]:
    """The names of what the rows have beside their ends."""
    found = set()
    for column in columns:
        is_kind = {str(value).lower() for value in column.values} <= {"directed", "undirected"}
        is_label = column.at in ends or column.is_index or (column.at < ends[0] and column.is_running)
        if not (is_kind or is_label or (column.at < ends[1] and column.is_constant)):
            found.add(
                column.name or ("weight" if column.at == 2 and column.is_numeric else f"column {column}")
            )
    return found


def layout_of(sample: Sample, reading: Reading) -> Layout:
    if not sample.rows:
        return Layout(skipped=sample.skipped)
    separator = sample.separator
    header, top, rows = _split_at_header(sample, reading)
    if not header:
        rows = [Row(row.line, without_extras(row.cells, separator)) for row in rows]
    width = len(header) or _used_width(rows)
    # Words above numbers are a header or a title, and say nothing of the columns.
    has_words_on_top = not header and not _start_with_numbers(rows[:1]) and len(rows) > 1
    columns = _columns_in(header, rows[has_words_on_top and _start_with_numbers(rows[1:]) :], width)
    doubts: list[str] = []
    if reading.columns is not None:
        ends = _given_ends(reading.columns, header, top, width)
    elif header:
        ends = named_ends(header) or _chosen_ends(columns, doubts)
    else:
        _check_are_edges(rows, separator, reading.doubts)
        if len(rows[0].cells) > MOST_COLUMNS:
            cause = f"not an edge list, or one with over {MOST_COLUMNS} columns and no header; see {COLUMNS}"
            raise top.fault(cause, separator)
        ends = _chosen_ends(columns, doubts)
    reading.edge_attributes |= _attributes(columns, ends)
    weights = [column for column in columns[ends[1] + 1 :] if not (column.is_index or column.is_running)]
    return Layout(
        separator,
        ends,
        width,
        header,
        skipped=top.line - any(row.line == top.line for row in rows[:1]),
        has_zeros=any(column.values & {0, "False", "FALSE"} for column in weights[:1]),
        is_linked=_shared(columns[ends[0]], columns[ends[1]]) > 0,
        doubts=doubts,
        first=None if header else rows[0],
        is_loose=not header and ends == (0, 1) and _is_loose(rows),
        needs_numbers=separator == SPACES and not header and ends == (0, 1) and reading.columns is None,
    )
