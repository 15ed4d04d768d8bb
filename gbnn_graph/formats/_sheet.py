"""A CSV or TSV file as columns of text, lined up with those of a memory.

`read_sheet`, near the end, splits the rows, finds the header, and puts the columns in order.
"""

import re
from collections.abc import Hashable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from gbnn_graph._support.checks import unknown
from gbnn_graph._support.text import from_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats._symbols import BLANKS, ERASED, NO_NUMBER, SymbolColumn, bare, spelled
from gbnn_graph.formats._table import (
    SEPARATOR_LINE,
    SINGLE_QUOTED,
    TOTALS,
    Row,
    is_number,
    split_rows,
    tidy,
    usual_width,
)
from gbnn_graph.formats._text import as_lines, as_utf8, first_few

# From bytes to rows of cells: the encoding, the separator and the quotes.


_SEPARATORS = ",;\t|"
_ROWS_FOR_SEPARATOR = 200


class Dialect(NamedTuple):
    """What a user has said about a file. Whatever is None is detected."""

    header: bool | None = None
    separator: str | None = None  # a space stands for any run of spaces and tabs
    quote: str | None = None  # empty if nothing quotes
    encoding: str = "utf-8"  # unless a byte-order mark says otherwise
    skip: int | None = None  # lines above the table
    all_rows: bool = False  # a row is a row, even if it looks like units or totals


def _cell(field: str) -> str:
    text = tidy(field)
    return text if SINGLE_QUOTED.fullmatch(text) else from_cell(text)


def _decoded_table(data: bytes, encoding: str) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a workbook or a saved memory, and a table in CSV or TSV belongs here")
    return as_lines(as_utf8(data, encoding)).decode()


def _rows(text: str, separator: str, quote: str, line: int) -> Iterator[Row]:
    advice = " (if they are text, pass --quote none)"
    return split_rows(text, separator, quote, line=line, clean=cache(_cell), advice=advice)


def _quotes_to_try(text: str, separator: str) -> list[str]:
    """Single quotes count only if they enclose a cell, none is left open, and no cell has double ones."""
    edge = f"[\n{re.escape(separator)}]"
    single = "'" in text and re.search(f"{edge} *'[^'\n]*' *{edge}", "\n" + text)
    against = single and re.search(f"{edge} *(\"|'[^'\n]*+\n)", "\n" + text)
    return ["'", '"'] if single and not against else ['"']


def _sample(text: str, separator: str, quote: str | None) -> list[Row]:
    """The first rows, as far as they can be read."""
    samples = []
    for each in _quotes_to_try(text, separator) if quote is None else [quote]:
        sample: list[Row] = []
        try:
            sample.extend(islice(_rows(text, separator, each, 1), _ROWS_FOR_SEPARATOR))
        except InputError:
            sample = sample or list(islice(_rows(text, separator, "", 1), 1))
        samples.append(sample)
    return max(samples, key=len)


def _agreement(rows: list[Row]) -> int:
    """How many rows have the usual number of cells, among those with several."""
    if not rows or usual_width(rows) == len(rows[-1].cells) == 1:
        return 0
    width = usual_width(row for row in rows if len(row.cells) > 1)
    return sum(len(row.cells) == width for row in rows)


def _separator(text: str, quote: str | None, width: int | None) -> str:
    samples = {mark: _sample(text, mark, quote) for mark in _SEPARATORS if mark in text}
    scores = {mark: _agreement(rows) for mark, rows in samples.items()}
    best = [mark for mark, score in scores.items() if score == max(scores.values()) > 0]
    if not best or (best == ["\t"] and scores["\t"] < len(samples["\t"])):
        widths = {len(row.cells) for row in _sample(text, " ", quote)}
        # A file of probes may have a single column, with spaces in its cells.
        spaced = len(widths) == 1 and min(widths) > 1 and width in (None, *widths)
        return " " if spaced else next(iter(best), ",")
    best = [mark for mark in best if usual_width(samples[mark]) == width] or best
    if len(best) > 1 and "\t" not in best:
        raise InputError(f"{best[0]!r} and {best[1]!r} both divide the rows evenly; pass --separator")
    return "\t" if "\t" in best else best[0]


def _empty_rows(text: str, separator: str, line: int, rows: Sequence[Row]) -> list[Row]:
    """The lines that have cells, all of them empty, and do not lie inside a cell of one of the `rows`."""
    cell = f'[^\\S\n{re.escape(separator)}]*+(?:"" *+)?'
    pattern = re.compile(f'""|{cell}(?:{re.escape(separator)}{cell})+')
    numbers = {number for number, each in enumerate(text.split("\n"), line) if pattern.fullmatch(each)}
    for row in rows if numbers else ():
        numbers.difference_update(range(row.line, row.line + 1 + "".join(row.cells).count("\n")))
    return [] if separator == " " else [Row(number, []) for number in sorted(numbers)]


def read_rows(data: bytes, dialect: Dialect, width: int | None, empty: list[Row]) -> list[Row]:
    """The rows that have content, without padding. Those of empty cells alone are added to `empty`.

    `width` is the number of columns to expect, if known.
    """
    skipped, separator = dialect.skip or 0, dialect.separator
    text = _decoded_table(data, dialect.encoding) + "\n"
    text = text.split("\n", min(skipped, len(text)))[-1]
    if told := SEPARATOR_LINE.match(text):
        text, skipped, separator = text[told.end() :], skipped + 1, separator or told[1]
    separator = separator or _separator(text[: text.find("\n", 1 << 20) + 1 or None], dialect.quote, width)
    quotes = _quotes_to_try(text, separator) if dialect.quote is None else [dialect.quote]
    readings = []
    for quote in quotes:
        try:
            readings.append(list(_rows(text, separator, quote, skipped + 1)))
        except InputError:
            if quote == quotes[-1] and not readings:
                raise
        if readings and _agreement(readings[0]) == len(readings[0]):
            break
    rows = max(readings, key=_agreement)
    empty += _empty_rows(text, separator, skipped + 1, rows)
    if not rows:
        raise InputError("no rows are left after --skip" if dialect.skip else "the file is empty")
    return rows


# Which row is the header, if any is.


_TOP = 30  # rows among which a header is looked for
_ROWS_FOR_HEADER = 10_000


def _are_named(columns: Sequence[SymbolColumn]) -> bool:
    """Whether a memory's columns have names, and not just their positions."""
    return any(column.name != at for at, column in enumerate(columns))


def _positions(cells: Sequence[str], columns: Sequence[SymbolColumn]) -> list[int | None]:
    """The column that each cell of a header names. Case counts only where it tells two apart."""
    names = SymbolColumn(None, [spelled(column.name) for column in columns])
    where = {spelled(column.name): at for at, column in enumerate(columns)}
    found = [names.matches(cell) or names.matches(names.lookalike(bare(cell)) or cell) for cell in cells]
    return [where[spelled(each[0])] if each else None for each in found]


def _below_titles(rows: Sequence[Row]) -> int:
    """The first row that is too full to be a title."""
    width = usual_width(rows[:_ROWS_FOR_HEADER])
    table = [row.cells for row in rows[:_ROWS_FOR_HEADER] if len(row.cells) == width]
    used = sum(map(any, zip(*table, strict=True)))
    for at, row in enumerate(rows[:_TOP]):
        over_an_index = len(row.cells) == width and not row.cells[0]
        if row.filled + over_an_index >= used or row.filled > max(2, used // 2):
            return at
    return 0


def _by_names(
    rows: Sequence[Row], columns: Sequence[SymbolColumn], told: bool, remarks: list[str]
) -> int | None:
    """The row that names the most of a memory's columns."""
    best, most = None, 0
    for at, row in enumerate(rows[:_TOP]):
        named = len(set(_positions(row.cells, columns)) - {None})
        if named <= most or (named < 2 and row.filled > (1 if at else 2)):
            continue
        pairs = zip(row.cells, columns, strict=False)
        is_a_row = len(row.cells) == len(columns) and all(c == ERASED or col.matches(c) for c, col in pairs)
        if is_a_row and not (told and at == 0):
            if at or named < len(columns):
                continue
            if _positions(row.cells, columns) != list(range(len(columns))):
                raise InputError(
                    f"line {row.line} holds both the names of the columns and their symbols; "
                    "pass --header or --no-header"
                )
            remarks.append(f"line {row.line} is read as the header; if it is a row, pass --no-header")
        best, most = at, named
    return best


def _evidence(first: Row, below: Sequence[Row], columns: Sequence[SymbolColumn]) -> tuple[int, int]:
    """Points for a header, and points for a row, from how each cell compares with its column."""
    header = row = 0
    others = [other.cells for other in below[:_ROWS_FOR_HEADER] if other.cells != first.cells]
    for at, cell in enumerate(first.cells):
        values = [cells[at] for cells in others if at < len(cells) and cells[at] not in BLANKS]
        distinct = set(values).union(columns[at].spellings if at < len(columns) else ()).difference(BLANKS)
        numbers = all(map(is_number, distinct))
        if not cell:
            row += at > 0 and bool(distinct)  # an index column has no name
        elif cell == ERASED or cell in distinct or (numbers and is_number(cell)):
            row += 2
        elif distinct and numbers:
            header += 2
        else:
            header += 0 < 2 * len(set(values)) <= len(values)
    if not header and len(others) < len(below[:_ROWS_FOR_HEADER]):
        row += 1
    return header, row


def _is_header(first: Row, below: Sequence[Row], columns: Sequence[SymbolColumn], remarks: list[str]) -> bool:
    cells, place = first.cells, f"line {first.line} ({first_few(first.cells, 3)})"
    if cells == list(map(str, range(len(cells)))) and len(cells) > 2:  # as pandas writes unnamed columns
        others = (cell for other in below[:_ROWS_FOR_HEADER] for cell in other.cells if cell not in BLANKS)
        if below and not all(cell.isdigit() or cell in (ERASED, "-1") for cell in others):
            return True
        if below and not columns:
            raise InputError(f"{place} could be a header or a row; pass --header or --no-header")
        remarks.append(f"{place} is read as a row; if it is a header, pass --header")
        return False
    if columns and (ERASED in cells or any(c and k.matches(c) for c, k in zip(cells, columns, strict=False))):
        return False
    header, row = _evidence(first, below, columns)
    if header == row > 0:
        raise InputError(f"{place} could be a header or a row; pass --header or --no-header")
    verdict = header > row or (header == row and (not columns or _are_named(columns)))
    if max(header, row) < 4 * min(header, row) + 2:
        remarks.append(
            f"{place} is read as the header; if it is a row, pass --no-header"
            if verdict
            else f"{place} is read as a row; if it is a header, pass --header"
        )
    return verdict


def _may_be_title(rows: Sequence[Row], columns: Sequence[SymbolColumn]) -> bool:
    """Whether the first row has only its first cell, which is like nothing else in that column."""
    cell = rows[0].cells[0]
    if rows[0].filled > 1 or cell in BLANKS or is_number(cell) or (columns and columns[0].matches(cell)):
        return False
    return all(row.cells[0] != cell for row in rows[1:])


def _find_header(
    rows: Sequence[Row], dialect: Dialect, columns: Sequence[SymbolColumn], remarks: list[str]
) -> int | None:
    """The header's index among the rows. `columns` are those of the memory, if there is one already."""
    if dialect.header is False:
        return None
    start = _below_titles(rows) if dialect.skip is None else 0
    if _are_named(columns) or 0 < len(columns) < rows[0].filled:
        at = _by_names(rows if _are_named(columns) else rows[:1], columns, bool(dialect.header), remarks)
        if at is not None and at > start and not all(len(row.cells) == 1 for row in rows[:at]):
            line = rows[at].line
            raise InputError(
                f"line {line} names the columns, but has rows above it; pass --skip {line - 1} to drop them, "
                "or --no-header if it is a row too"
            )
        if at is not None and (
            _are_named(columns) or {*range(len(columns))} <= {*_positions(rows[0].cells, columns)}
        ):
            return at
    if dialect.header:
        return start
    doubts: list[str] = []
    if start and _is_header(rows[start], rows[start + 1 :], columns, doubts):
        remarks += doubts
        return start
    if start and len(rows[0].cells) < len(rows[start].cells):
        return None  # and the short row is refused
    if start and _may_be_title(rows, columns):
        line = rows[0].line
        raise InputError(f"line {line} could be a title or a row; pass --skip {line} or --no-header")
    return 0 if _is_header(rows[0], rows[1:], columns, remarks) else None


# From rows to columns.


class Sheet(NamedTuple):
    names: list[Hashable]  # numbers from 0, if neither the memory nor the file has any
    cells: list[Sequence[str] | None]  # for each name; None if the file lacks that column
    lines: list[int]  # of each row
    header: int | None  # its line
    others: list[str]  # the file's columns that the memory lacks
    remarks: list[str]  # on all that was in doubt or left out

    def place(self, column: int, cell: str) -> str:
        """Where a cell first occurs."""
        line = self.lines[(self.cells[column] or ()).index(cell)]
        return f"line {line}, column {self.names[column]!r}"


def _transposed(rows: Sequence[Row], width: int, standard: str) -> list[Sequence[str]]:
    """The columns. Empty cells past the last are a trailing separator."""
    for row in rows:
        count = len(row.cells)
        if count < width or (count > width and any(row.cells[width:])):
            hint = f"; if it is a title, pass --skip {row.line}" if row is rows[0] and count < width else ""
            raise InputError(
                f"line {row.line} has {count} cell{'s' * (count != 1)} ({first_few(row.cells, 3)}), "
                f"and {standard} {width}{hint}"
            )
    return [[row.cells[at] for row in rows] for at in range(width)] if rows else []


def _used_width(rows: Sequence[Row], width: int) -> int:
    """The width without the last columns, if they are empty from top to bottom."""
    while width > 1 and not any(len(row.cells) >= width and row.cells[width - 1] for row in rows):
        width -= 1
    return width


def _refuse_odd_rows(rows: Sequence[Row], has_header: bool) -> None:
    """Refuse what spreadsheets put around the data: units below the header, and totals at the end."""
    if len(rows) < 2:
        return
    first, last, advice = rows[0], rows[-1], "delete it, or pass --all-rows if it is a row like the others"
    label = next(filter(None, last.cells))
    at = last.cells.index(label)
    is_alone = all(row.cells[at : at + 1] != [label] for row in rows[:-1])
    if TOTALS.fullmatch(label) and is_alone and any(map(_is_figure, last.cells)):
        raise InputError(f"line {last.line} looks like totals; {advice}")
    if has_header and len(rows) > 2:
        tops = []  # the first row's cells above columns of numbers
        for at, top in enumerate(first.cells):
            below = (row.cells[at] for row in islice(rows, 1, None) if at < len(row.cells))
            filled = (cell for cell in below if cell not in BLANKS)
            if (
                top.casefold() not in NO_NUMBER
                and is_number(next(filled, ""))
                and all(map(is_number, filled))
            ):
                tops.append(top)
        if tops and not any(map(is_number, tops)):
            raise InputError(f"line {first.line} has words above numbers, as units do; {advice}")


def _is_figure(cell: str) -> bool:
    return any(map(str.isdigit, cell))


def _with_empty(rows: list[Row], empty: Sequence[Row], below: int, width: int) -> list[Row]:
    """The rows with the empty ones that come after the line `below`, in the order of the file."""
    more = [Row(row.line, [""] * width) for row in empty if row.line > below]
    return sorted(rows + more) if more else rows


def _headerless(rows: list[Row], columns: Sequence[SymbolColumn], remarks: list[str]) -> Sheet:
    width = len(columns) or _used_width(rows, usual_width(rows))
    standard = "with no header to name its columns, the memory needs" if columns else "most rows have"
    names = [column.name for column in columns] or list(range(width))
    return Sheet(names, [*_transposed(rows, width, standard)], [row.line for row in rows], None, [], remarks)


def _lined_up(sheet: Sheet, columns: Sequence[SymbolColumn]) -> Sheet:
    """Put the columns in the memory's order: by name, or as they stand if the memory has no names."""
    given = list(map(spelled, sheet.names))
    found, names = _positions(given, columns), [column.name for column in columns]
    numbered = not _are_named(columns)
    if numbered and len(given) == len(columns) and None in found:
        return sheet
    if numbered and all(at is None for at in found):
        raise InputError(f"line {sheet.header} has {len(given)} columns, and the memory has {len(names)}")
    if all(at is None for at in found):
        raise InputError(
            f"line {sheet.header} ({first_few(given, 3)}) names none of the memory's {len(names)} columns "
            f"({first_few(names)}); if it is a row, pass --no-header"
        )
    cells: list[Sequence[str] | None] = [None] * len(columns)
    for at, column in zip(found, sheet.cells, strict=True):
        if at is not None and cells[at] is not None:
            raise InputError(f"line {sheet.header}: two columns are named {names[at]!r}")
        if at is not None:
            cells[at] = column
    others = [name for name, at in zip(given, found, strict=True) if at is None]
    return sheet._replace(names=names, cells=cells, others=others)


def read_sheet(
    data: bytes, dialect: Dialect, columns: Sequence[SymbolColumn] = (), *, of_probes: bool = False
) -> Sheet:
    """Read a table, for a new memory or for one that has these `columns`.

    A row of empty cells is a gap among messages, but it is one of the probes, which each get an answer.
    """
    remarks: list[str] = []
    empty: list[Row] = []
    rows = read_rows(data, dialect, len(columns) or None, empty)
    at = _find_header(rows, dialect, columns, remarks)
    if not (of_probes or dialect.all_rows):
        _refuse_odd_rows(rows if at is None else rows[at + 1 :], at is not None)
    if at is None:
        return _headerless(_with_empty(rows, empty, 0, len(columns)) if of_probes else rows, columns, remarks)
    header, body = rows[at], rows[at + 1 :]
    if of_probes:
        body = _with_empty(body, empty, header.line, len(header.cells))
    if at:
        remarks.append(f"the header is on line {header.line}, and what stands above it is skipped")
    if dialect.header is None and (again := [row.line for row in body if row.cells == header.cells]):
        remarks.append(f"line {again[0]} repeats the header and is skipped; --header makes it a row")
        body = [row for row in body if row.cells != header.cells]
    width = _used_width([header, *body], len(header.cells))
    cells = _transposed([header, *body], width, f"the header on line {header.line} has")
    kept = [column for column in cells if any(column)]
    below: list[Sequence[str] | None] = [column[1:] for column in kept]
    sheet = Sheet([column[0] for column in kept], below, [row.line for row in body], header.line, [], remarks)
    return _lined_up(sheet, columns) if columns else sheet


def unknown_column(sheet: Sheet, name: str) -> str:
    """What to say of a column that the memory lacks."""
    absent = [spelled(each) for each, cells in zip(sheet.names, sheet.cells, strict=True) if cells is None]
    said = str(unknown("column", name, absent)).rpartition("; choose from")[0]
    return f"line {sheet.header}: {said}"
