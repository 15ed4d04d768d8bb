"""Rows as lines of CSV, in the present format and the earlier ones."""

import csv
import io
import math
from collections.abc import Callable, Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any

from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._support.text import from_cell, from_digits, to_cell, to_digits
from gbnn_graph.bench._rows import ANSWERED, STATUSES, Row
from gbnn_graph.errors import InputError

FORMAT = "2"
_NAMES = [field.name for field in fields(Row)]
# A format adds columns at the end. After them comes "format" itself, which shows that a line is whole.
_COLUMNS = {"1": _NAMES[: _NAMES.index("weight")], FORMAT: _NAMES}
_HEADERS = {",".join([*names, "format"]).encode(): version for version, names in _COLUMNS.items()}
HEADER = list(_HEADERS)[-1] + b"\n"


def _cell(value: object) -> object:
    if isinstance(value, tuple):
        return " ".join(map(str, value))
    if isinstance(value, int):
        return to_digits(value)
    return to_cell(value) if isinstance(value, str) else value


def encode(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    lines = ([*(_cell(getattr(row, name)) for name in _NAMES), FORMAT] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue().encode()


def _within(number: Any, least: float, most: float) -> Any:
    if not least <= number <= most or number in (-math.inf, math.inf):
        raise ValueError(f"{number} is out of range")
    return number


def _whole(cell: str) -> int:
    return _within(from_digits(cell), 0, math.inf)


def _weight(cell: str) -> int | float:
    return int(cell) if cell.removeprefix("-").isdecimal() else _within(float(cell), -math.inf, math.inf)


def _optional(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda cell: parse(cell) if cell else None


_BY_TYPE: dict[Any, Callable[[str], Any]] = {
    str: from_cell,
    bool: lambda cell: bool(_within(int(cell), 0, 1)),
    int: _whole,
    int | None: _optional(_whole),
    float | None: _optional(lambda cell: _within(float(cell), 0, math.inf)),
    int | float | None: _optional(_weight),
    tuple[int, ...] | None: _optional(lambda cell: tuple(map(int, cell.split()))),
}
_PARSERS = {field.name: _BY_TYPE[field.type] for field in fields(Row)}


def _cells(line: str) -> list[str]:
    """The cell of a large independent set is longer than the `csv` module takes by default."""
    usual = csv.field_size_limit(max(csv.field_size_limit(), len(line)))
    try:
        return next(csv.reader([line], strict=True))
    finally:
        csv.field_size_limit(usual)


def _row(line: bytes, version: str) -> Row:
    names, (*cells, stated) = _COLUMNS[version], _cells(line.decode())
    if len(cells) != len(names):
        raise ValueError(f"it has {len(cells) + 1} cells, not {len(names) + 1}")
    if stated != version:
        raise ValueError(f"its format is {stated!r}, and the file has the columns of format {version}")
    values = {name: _PARSERS[name](cell) for name, cell in zip(names, cells, strict=True)}
    if values["size"] == 0:
        values["clique"] = ()
    row = Row(**values)
    if row.status not in STATUSES or row.task not in TASKS:
        raise ValueError(f"the status {row.status!r} or the task {row.task!r} is unknown")
    if row.status in ANSWERED and row.solve_seconds is None:
        raise ValueError("it has an answer and no time")
    return row


def read(path: Path) -> list[Row]:
    """The rows of a file, or none if it is missing. A last line that a kill cut short is left out."""
    try:
        data = path.read_bytes().removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n")
    except FileNotFoundError:
        return []
    header, *lines = data.split(b"\n")
    if not lines and any(known.startswith(header) for known in _HEADERS):
        return []
    if header not in _HEADERS:
        if header.startswith(",".join(_NAMES).encode()) and header.endswith(b",format"):
            raise InputError(f"{path} is from a later gbnn-graph; this one reads up to format {FORMAT}")
        raise InputError(f"{path} does not have the columns of a race's results; choose another folder")
    rows = []
    for number, line in enumerate(lines, 2):
        try:
            rows += [_row(line, _HEADERS[header])] if line else []
        except (ValueError, csv.Error) as error:
            if number <= len(lines):
                raise InputError(f"{path}, line {number}: {error}; delete the line to run it again") from None
    return rows
