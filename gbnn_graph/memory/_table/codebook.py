"""The way from rows and probes in a user's own symbols to their numbers."""

import sys
from collections.abc import Hashable, Iterable, Iterator, KeysView, Mapping, Sequence, Set
from operator import itemgetter
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import check_matrix, is_instance
from gbnn_graph.memory._saving.column_json import FORGOTTEN, Columns
from gbnn_graph.memory._symbols import ERASED, NO_BLURS, Probes, is_row
from gbnn_graph.memory._table.spellings import Spellings

#: A column's symbols, each with its number. None is the missing cell.
Alphabet = dict[Hashable, int]
#: The symbols that a codebook lacks, with the numbers that they would get, for each column that has some.
New = dict[int, Alphabet]
MISSING = frozenset([None])

_NOTHING = -2  # in a batch of probes, the blurred symbol 0, which is empty


def is_frame(value: Any) -> bool:
    """Whether it is a DataFrame of pandas or Polars. Neither is imported: its maker is loaded already."""
    if type(value) in (list, tuple, dict):
        return False
    return is_instance(value, "pandas", "DataFrame") or is_instance(value, "polars", "DataFrame")


def _is_named(row: Any) -> bool:
    return isinstance(row, Mapping) or is_instance(row, "pandas", "Series")


def _numpy_time(value: Any) -> Any:
    """As Python's own if that holds it exactly. `item` alone would turn nanoseconds into an int."""
    for exact in (value, value.astype(f"{value.dtype.kind}8[us]")):
        if exact == value and not isinstance(exact.item(), int):
            return exact.item()
    return value


def _plain(value: Any) -> Any:
    """A scalar of NumPy or pandas as Python's own, and None for every spelling of a missing value."""
    if type(value) in (str, int):
        return value
    if isinstance(value, np.generic):
        value = _numpy_time(value) if value.dtype.kind in "mM" else value.item()
    if type(value) is tuple:
        return tuple(map(_plain, value))
    if value is None or value is getattr(sys.modules.get("pandas"), "NA", None):
        return None
    if is_instance(value, "pandas", "Timestamp") and not value.nanosecond:
        return value.to_pydatetime()
    return None if isinstance(value, Hashable) and value != value else value


def checked_names(columns: Any) -> tuple[Hashable, ...]:
    if not is_row(list(columns) if isinstance(columns, KeysView) else columns) or is_frame(columns):
        raise InputError(
            f"columns must be a sequence of names, not {type(columns).__name__}; "
            "to start from a table, use TableMemory.from_rows"
        )
    names = tuple(map(_plain, columns))
    try:
        last = {name: at for at, name in enumerate(names)}
    except TypeError:
        raise InputError(
            "a column's name must be hashable; to start from a table, use TableMemory.from_rows"
        ) from None
    for at, name in enumerate(names):
        if last[name] != at:
            raise InputError(f"two columns are named {name!r}")
    if len(names) < 2:
        raise InputError(f"a memory links columns to each other, so it needs at least two, not {len(names)}")
    return names


def _check_columns(given: Sequence[Hashable], names: Sequence[Hashable], partial: bool, place: str) -> None:
    """Refuse names that are not the memory's, that repeat, or that are too few unless `partial`."""
    known, seen = set(names), set()
    for name in given:
        if name not in known:
            raise InputError(f"{place}: {unknown('column', name, map(str, names))}")
        if name in seen:
            raise InputError(f"{place}: two columns are named {name!r}")
        seen.add(name)
    if not partial and len(seen) < len(names):
        raise InputError(f"{place} lacks the column {next(name for name in names if name not in seen)!r}")


def _cells_of(row: Any, number: int, names: Sequence[Hashable], partial: bool) -> Sequence[Any]:
    """A row's cells, in the order of the columns. With `partial`, a column that is left out is None."""
    if type(row) in (list, tuple) and len(row) == len(names):
        return row
    if type(row) is dict and len(row) == len(names) and all(map(row.__contains__, names)):
        return list(map(row.__getitem__, names))
    if is_frame(row):
        raise InputError("expected one row and got a DataFrame; retrieve_many and store take those")
    if set(getattr(row, "_fields", ())) == set(names):
        row = dict(zip(row._fields, row, strict=True))
    if _is_named(row):
        _check_columns(list(row.keys()), names, partial, f"row {number}")
        return [row.get(name) for name in names]
    if not is_row(row):
        raise InputError(
            f"row {number} must be a sequence or a dict of symbols, not {row!r}; "
            "a single row goes in a list of its own"
        )
    cells = list(row)
    if len(cells) != len(names):
        raise InputError(f"row {number} has {len(cells)} cells, and the memory has {len(names)} columns")
    return cells


def listed_rows(rows: Any) -> list[Any]:
    """A list of rows, from many or from one. One is a dict, or has a first cell that cannot be a row."""
    if type(rows) in (list, tuple) and rows:  # one row, told without the slow tests below
        if type(rows[0]) in (str, int):
            return [rows]
        if len(rows) == 1 and type(rows[0]) in (list, tuple, dict):
            return [rows[0]]
    if _is_named(rows):
        return [rows]
    if isinstance(rows, np.ndarray) and rows.dtype.names and rows.ndim == 1:
        return [dict(zip(rows.dtype.names, record, strict=True)) for record in rows]
    if not is_row(rows) or getattr(rows, "ndim", None) == 0:
        raise InputError(f"expected rows or a DataFrame, not {type(rows).__name__}")
    batch = list(rows)
    single = batch and not (is_row(batch[0]) or _is_named(batch[0]))
    if single:
        return [rows if isinstance(rows, tuple) else batch]  # a named tuple keeps its names
    return [list(row) if isinstance(row, Iterator) else row for row in batch]


def _by_column(rows: Any, names: Sequence[Hashable], partial: bool) -> Sequence[Sequence[Any]]:
    """The cells of a DataFrame or of a list of rows. With `partial`, a column that is left out is None."""
    if is_frame(rows):
        _check_columns(list(rows.columns), names, partial, "the DataFrame")
        return [rows[name].to_list() if name in rows.columns else [None] * len(rows) for name in names]
    whole = [
        row if type(row) in (list, tuple) and len(row) == len(names) else _cells_of(row, n, names, partial)
        for n, row in enumerate(rows)
    ]
    return [list(map(itemgetter(column), whole)) for column in range(len(names))]


def _distinct(cells: Sequence[Any], name: Hashable) -> Iterable[Any]:
    """A column's different cells, in order. They must be hashable."""
    try:
        return dict.fromkeys(cells)
    except TypeError:
        for row, cell in enumerate(cells):
            try:
                hash(cell)
            except TypeError:
                raise InputError(
                    f"row {row}, column {name!r}: a symbol must be hashable, and {cell!r} is not"
                ) from None
        raise


def _stored_symbol(cell: Any, name: Hashable) -> Hashable:
    """The symbol that a cell of a stored row stands for."""
    if type(cell) is str:  # the usual cell, for which the tests below would take most of the time
        return cell
    symbol = None if isinstance(cell, Set) and cell == MISSING else _plain(cell)
    if isinstance(symbol, Set):
        raise InputError(f"column {name!r}: {cell!r} cannot be stored, since a set is a blurred symbol")
    return symbol


def names_in(rows: Any) -> Iterable[Hashable]:
    """The names that a DataFrame or a list of rows gives its columns."""
    if is_frame(rows):
        return list(rows.columns)
    if not rows:
        raise InputError("there are no rows to take the columns from; pass columns")
    first = rows[0]
    return list(first.keys()) if _is_named(first) else getattr(first, "_fields", range(len(first)))


class Codebook:
    """Each column's `symbols` by number, and in `alphabets` their numbers by symbol.

    A checksum is made from the numbers, so they never change: a symbol that is dropped leaves a gap in
    `symbols`, unless it is the last.
    """

    def __init__(self, columns: Columns) -> None:
        self.names = tuple(name for name, _ in columns)
        self.symbols = [list(symbols) for _, symbols in columns]
        self.alphabets: list[Alphabet] = [
            {symbol: n for n, symbol in enumerate(each)} for each in self.symbols
        ]
        for alphabet in self.alphabets:
            alphabet.pop(FORGOTTEN, None)
        self._spellings = list(map(Spellings, self.symbols))
        self._positions = {name: at for at, name in enumerate(self.names)}

    def lengths(self) -> list[int]:
        """How many numbers each column uses, gaps included."""
        return list(map(len, self.symbols))

    def _number(self, column: int, symbol: Hashable) -> int | None:
        """The number of a symbol or of its other form, or None if the column has neither."""
        number = self.alphabets[column].get(symbol)
        if number is None and self.symbols[column]:
            return self._spellings[column].other_form(symbol)
        return number

    def columns(self) -> Columns:
        return list(zip(self.names, map(tuple, self.symbols), strict=True))

    def messages(self, rows: Any) -> tuple[Indices, New]:
        """A DataFrame or a list of rows as messages, with their new symbols, which are not added."""
        if type(rows) is list and len(rows) == 1:
            return self._message(_cells_of(rows[0], 0, self.names, partial=False))
        columns = _by_column(rows, self.names, partial=False)
        numbers, new = zip(*map(self._stored_column, range(len(columns)), columns), strict=True)
        return np.stack(numbers, axis=1), {at: more for at, more in enumerate(new) if more}

    def _stored_column(self, column: int, cells: Sequence[Any]) -> tuple[Indices, Alphabet]:
        """A column's cells as numbers, and its new symbols, which are numbered after the old ones."""
        numbers: dict[Any, int] = {}
        new: Alphabet = {}
        name, free = self.names[column], len(self.symbols[column])
        for cell in _distinct(cells, name):
            symbol = _stored_symbol(cell, name)
            known = self._number(column, symbol) if free else None
            numbers[cell] = new.setdefault(symbol, free + len(new)) if known is None else known
        return np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells)), new

    def _message(self, cells: Sequence[Any]) -> tuple[Indices, New]:
        """One row. Only the cells that are not found as they stand get a closer look."""
        try:
            numbers: list[Any] = list(map(dict.get, self.alphabets, cells))
        except TypeError:
            numbers = [None] * len(cells)
        new = {}
        for at in [at for at, number in enumerate(numbers) if number is None] if None in numbers else ():
            (cell,) = _distinct([cells[at]], self.names[at])
            symbol = _stored_symbol(cell, self.names[at])
            numbers[at] = self._number(at, symbol)
            if numbers[at] is None:
                numbers[at] = len(self.symbols[at])
                new[at] = {symbol: numbers[at]}
        return np.array([numbers], np.int64), new

    def probes(self, rows: Any) -> tuple[Probes, Flags]:
        """A DataFrame or a list of rows as probes, with a mask of the cells that no stored symbol fits."""
        columns = _by_column(rows, self.names, partial=True)
        symbols = np.empty((len(columns[0]), len(columns)), np.int64)
        starts, members = [0, 0], []
        for column, cells in enumerate(columns):
            numbers = {}
            if any(issubclass(kind, Set) for kind in set(map(type, cells))):
                cells = [frozenset(cell) if isinstance(cell, Set) else cell for cell in cells]
            for cell in _distinct(cells, self.names[column]):
                given = _plain(cell)
                if given is None:
                    numbers[cell] = ERASED
                elif len(allowed := self._allowed(column, given)) < 2:
                    numbers[cell] = allowed[0] if allowed else _NOTHING
                else:
                    numbers[cell] = -1 - len(starts)
                    members += allowed
                    starts.append(len(members))
            symbols[:, column] = list(map(numbers.__getitem__, cells))
        return Probes(symbols, np.array(starts, np.int64), np.array(members, np.int64)), symbols == _NOTHING

    def _allowed(self, column: int, cell: Any) -> list[int]:
        """The numbers of the stored symbols that a known or a blurred cell may be, in order."""
        options = map(_plain, cell) if isinstance(cell, Set) else [cell]
        return sorted({number for each in options if (number := self._number(column, each)) is not None})

    def plain_probe(self, row: Any) -> Probes | None:
        """One probe whose cells are each a stored symbol or erased, or None for any other.

        On a single row this is many times as fast as `probes`.
        """
        numbers = [ERASED] * len(self.names)
        if type(row) is dict and row.keys() <= self._positions.keys():
            given: Iterable[tuple[int, Any]] = zip(
                map(self._positions.__getitem__, row), row.values(), strict=True
            )
        elif type(row) in (list, tuple) and len(row) == len(numbers):
            given = enumerate(row)
        else:
            return None
        try:
            for column, cell in given:
                if cell is MISSING:
                    numbers[column] = self.alphabets[column][None]
                elif cell is not None and (type(cell) is not float or cell == cell):
                    numbers[column] = self.alphabets[column][cell]
        except (KeyError, TypeError):
            return None
        return Probes(np.array([numbers], np.int64), *NO_BLURS)

    def check_network(self) -> None:
        """Refuse more symbols than a network has neurons for."""
        sizes = self.lengths()
        try:
            check_matrix(sum(sizes), "a memory", "symbols")
        except InputError as error:
            widest = self.names[sizes.index(max(sizes))]
            raise InputError(f"{error}; the column {widest!r} has {max(sizes):,} symbols") from None

    def add(self, new: New) -> None:
        for at, more in new.items():
            self.symbols[at] += more
            self.alphabets[at].update(more)

    def drop(self, column: int, numbers: Iterable[int]) -> None:
        """Take symbols out of a column. If it or an `add` is cut short, a second call finishes the work."""
        listed, alphabet = self.symbols[column], self.alphabets[column]
        for number in numbers:
            if number < len(listed):
                alphabet.pop(listed[number], None)
                listed[number] = FORGOTTEN
        while listed and listed[-1] not in alphabet:
            listed.pop()
        self._spellings[column].cut_back()

    def drop_where(self, messages: Indices, unused: Flags) -> None:
        """Drop the symbols in the marked cells of some messages."""
        for at in np.flatnonzero(unused.any(axis=0)).tolist():
            self.drop(at, messages[unused[:, at], at].tolist())
