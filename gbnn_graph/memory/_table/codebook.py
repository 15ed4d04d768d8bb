"""The way between a table's symbols and the neurons of its network."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import check_matrix
from gbnn_graph.memory._saving.column_json import FORGOTTEN, Columns
from gbnn_graph.memory._symbols import Probes
from gbnn_graph.memory._table.alphabets import (
    Alphabet,
    by_column,
    cells_of,
    distinct,
    number_probes,
    number_symbols,
    stored_symbol,
)

#: The symbols that a codebook lacks, with the numbers that they would get, for each column that has some.
New = dict[int, Alphabet]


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

    def columns(self) -> Columns:
        return list(zip(self.names, map(tuple, self.symbols), strict=True))

    def messages(self, rows: Any) -> tuple[Indices, New]:
        """A DataFrame or a list of rows as messages, with their new symbols, which are not added."""
        if type(rows) is list and len(rows) == 1:
            return self._message(cells_of(rows[0], 0, self.names, partial=False))
        columns, free = by_column(rows, self.names, partial=False), map(len, self.symbols)
        numbers, new = zip(*map(number_symbols, columns, self.names, self.alphabets, free), strict=True)
        return np.stack(numbers, axis=1), {at: more for at, more in enumerate(new) if more}

    def _message(self, cells: Sequence[Any]) -> tuple[Indices, New]:
        """One row. Only the cells that are not found as they stand get a closer look."""
        try:
            numbers: list[Any] = list(map(dict.get, self.alphabets, cells))
        except TypeError:
            numbers = [None] * len(cells)
        new = {}
        for at in [at for at, number in enumerate(numbers) if number is None] if None in numbers else ():
            (cell,) = distinct([cells[at]], self.names[at])
            symbol = stored_symbol(cell, self.names[at])
            numbers[at] = self.alphabets[at].get(symbol, len(self.symbols[at]))
            if symbol not in self.alphabets[at]:
                new[at] = {symbol: numbers[at]}
        return np.array([numbers], np.int64), new

    def probes(self, rows: Any) -> tuple[Probes, Flags]:
        """A DataFrame or a list of rows as probes, with a mask of the cells that no stored symbol fits."""
        return number_probes(by_column(rows, self.names, partial=True), self.names, self.alphabets)

    def sizes_with(self, new: New) -> list[int]:
        """The neurons that each column would need, if they are not too many."""
        sizes = [len(symbols) + len(new.get(at, ())) for at, symbols in enumerate(self.symbols)]
        try:
            check_matrix(sum(sizes), "a memory", "symbols")
        except InputError as error:
            widest = self.names[sizes.index(max(sizes))]
            raise InputError(f"{error}; the column {widest!r} has {max(sizes):,} symbols") from None
        return sizes

    def add(self, new: New) -> None:
        for at, more in new.items():
            self.symbols[at] += more
            self.alphabets[at].update(more)

    def drop(self, column: int, symbols: Iterable[Hashable]) -> None:
        """Take symbols out of a column. It also tidies up after an `add` that was cut short."""
        listed, alphabet = self.symbols[column], self.alphabets[column]
        for symbol in symbols:
            if symbol in alphabet:
                listed[alphabet.pop(symbol)] = FORGOTTEN
        while listed and listed[-1] not in alphabet:
            listed.pop()

    def drop_where(self, messages: Indices, unused: Flags) -> None:
        """Drop the symbols in the marked cells of some messages."""
        for at in np.flatnonzero(unused.any(axis=0)).tolist():
            self.drop(at, [self.symbols[at][number] for number in messages[unused[:, at], at].tolist()])
