"""The output folder: rows as lines of CSV, with those of other graphs and settings set aside."""

import csv
import io
import math
import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

from gbnn_graph._runtime.tasks import COMMAND_TASKS
from gbnn_graph._support.files import replacing
from gbnn_graph._support.text import from_cell, from_digits, to_cell, to_digits
from gbnn_graph.bench._rows import ANSWERED, STATUSES, Row, question_of
from gbnn_graph.errors import InputError

FORMAT = "2"
_NAMES = [field.name for field in fields(Row)]
# A format adds columns at the end. After them comes "format" itself, which shows that a line is whole.
_COLUMNS = {"1": _NAMES[: _NAMES.index("weight")], FORMAT: _NAMES}
_HEADERS = {",".join([*names, "format"]).encode(): version for version, names in _COLUMNS.items()}
HEADER = list(_HEADERS)[-1] + b"\n"
RESULTS, ASIDE = "results.csv", "set-aside.csv"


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
    if row.status not in STATUSES or row.task not in COMMAND_TASKS:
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


def key(row: Row) -> tuple[object, ...]:
    """What makes two rows the same run."""
    names = row.instance, row.instance_hash, question_of(row), row.solver, row.solver_hash
    return *names, row.repeat, row.time_limit, row.memory_limit, row.threads


def write(path: Path, rows: Sequence[Row]) -> None:
    with replacing(path) as stream:
        stream.write(HEADER + encode(rows))


def _conflicts(planned: Sequence[Row]) -> Callable[[Row], str | None]:
    """A test of whether an old row may stand beside the planned ones, which names what has changed."""
    instances = {row.instance: row for row in planned}
    solvers = {row.solver: row.solver_hash for row in planned}

    def conflict(old: Row) -> str | None:
        new = instances.get(old.instance, old)
        for setting in ("time_limit", "memory_limit", "threads"):
            if getattr(old, setting) != getattr(planned[0], setting):
                return "the " + setting.replace("_", " ")
        if old.instance_hash != new.instance_hash and old.weighted == new.weighted:
            return f"the instance {old.instance}"
        if question_of(old) != question_of(new):
            return "the task"
        if old.solver_hash != solvers.get(old.solver, old.solver_hash):
            return f"the solver {old.solver}"
        return None

    return conflict


def mixture(rows: Sequence[Row]) -> str | None:
    """What differs among rows that should be of one race, if anything."""
    return next(filter(None, map(_conflicts(rows), rows)), None)


def resume(folder: Path, planned: Sequence[Row]) -> list[Row]:
    """Leave in the results only rows that fit the plan, fetch back those it asks for, and return them all."""
    current, earlier = read(folder / RESULTS), read(folder / ASIDE)
    conflict, wanted = _conflicts(planned), set(map(key, planned))
    known = {key(row): row for row in earlier + current}
    kept = {key(row): row for row in current if not conflict(row)}
    kept |= {run: row for run, row in known.items() if run in wanted}
    aside = [row for run, row in known.items() if run not in kept]
    changes = list(filter(None, map(conflict, current)))
    if changes:  # first of all, so that a kill between the writes loses no row
        write(folder / ASIDE, list(known.values()))
    write(folder / RESULTS, list(kept.values()))
    if aside:
        write(folder / ASIDE, aside)
    else:
        (folder / ASIDE).unlink(missing_ok=True)
    if changes:
        causes = list(dict.fromkeys(changes))
        named = ", ".join(causes[:3]) + " and more" * (len(causes) > 3)
        warnings.warn(f"{named} changed; rows moved to {folder / ASIDE}: {len(changes)}", stacklevel=4)
    return list(kept.values())


def append(folder: Path, row: Row) -> None:
    with (folder / RESULTS).open("ab") as stream:
        stream.write(encode([row]))
