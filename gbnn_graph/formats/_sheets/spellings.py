"""One column's symbols as the text of cells, and back."""

import datetime
import re
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from gbnn_graph._support.text import to_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats._shared.values import TRUTHS, label_of, number_of
from gbnn_graph.formats._sheets.cells import SINGLE_QUOTED, tidy
from gbnn_graph.formats._sheets.fields import as_field, is_number
from gbnn_graph.formats._sheets.likeness import are_different_days, meanings

ERASED = "?"
BLANKS = ("", ERASED)

_EXPONENT = re.compile(r"-?[0-9](\.[0-9]{1,20})?[eE][-+][0-9]{2}")  # and not a code such as 1E5
# For a column that was made in Python. Each raises if the text is not of its type.
_PARSERS: dict[type, Callable[[str], Any]] = {
    float: number_of,
    bool: lambda text: TRUTHS[text.lower()],
    Decimal: Decimal,
    datetime.date: datetime.date.fromisoformat,
    datetime.time: datetime.time.fromisoformat,
    datetime.datetime: datetime.datetime.fromisoformat,
}


def spelled(symbol: Hashable) -> str:
    return "" if symbol is None else str(symbol)


@lru_cache(maxsize=1 << 16)
def _field(text: str) -> str:
    return as_field(text if is_number(text) or text in ("+", "-") else to_cell(text))


def printed(symbol: Hashable) -> str:
    """A field of CSV that a spreadsheet will not run, whichever separator it takes. A number stays one."""
    return _field(spelled(symbol))


def bare(text: str) -> str:
    """Without what an exporter may have added: single quotes, an exponent, or a whole number's ".0"."""
    if quoted := SINGLE_QUOTED.fullmatch(text):
        text = quoted[1].strip()
    if _EXPONENT.fullmatch(text):
        return format(Decimal(text).normalize(), "f")
    whole = re.fullmatch(r"(0|-?[1-9][0-9]*)\.0+", text)
    return whole[1] if whole else text


class Column:
    """The symbols of one column by their spelling. It learns new ones, and leaves the memory alone."""

    def __init__(self, name: Hashable, symbols: Iterable[Hashable] = ()) -> None:
        self.name = name
        self.spellings: dict[str, list[Hashable]] = {}
        self._bare: dict[str, list[Hashable]] = {}
        self._alike: dict[Hashable, str] = {}  # a spelling for each meaning, filled in on demand
        self._unindexed: list[str] = []
        self._symbols: set[Hashable] = set()
        for symbol in symbols:  # only these match loosely: a file that has both 1 and 1.0 may mean two things
            self._bare.setdefault(bare(self._add(symbol)), []).append(symbol)
        kinds = {type(symbol) for symbol in self._symbols if symbol is not None}
        self._kind = float if kinds == {int, float} else kinds.pop() if len(kinds) == 1 else int

    def _add(self, symbol: Hashable) -> str:
        text = tidy(spelled(symbol))
        self._symbols.add(symbol)
        self.spellings.setdefault(text, []).append(symbol)
        self._unindexed.append(text)
        return text

    def _parsed(self, text: str) -> Hashable:
        """The symbol that a new cell would be, or None if the column's type has no such value."""
        if self._kind is str:
            return text
        if self._kind is int:  # numpy.savetxt writes integers with an exponent
            label = label_of(bare(text) if _EXPONENT.fullmatch(text) else text)
            return label if isinstance(label, int) else text
        try:
            value = _PARSERS[self._kind](text)
            return value if value == value else None
        except (LookupError, ValueError, ArithmeticError):
            return None

    def matches(self, text: str) -> list[Hashable]:
        """The stored symbols that a cell may mean. Several can print alike, as 1 and "1" do."""
        if found := self.spellings.get(text) or self._bare.get(bare(text)):
            return found
        value = self._parsed(text)
        return [value] if value is not None and value in self._symbols else []

    def lookalike(self, text: str) -> str | None:
        """A stored spelling that differs from this one only in case, or as a number or a date may."""
        for spelling in self._unindexed:
            for meaning in meanings(spelling):
                self._alike.setdefault(meaning, spelling)
        self._unindexed.clear()
        twins = filter(None, map(self._alike.get, meanings(text)))
        return next((twin for twin in twins if not are_different_days(twin, text)), None)

    def learn(self, text: str) -> Hashable:
        """The symbol to store for a cell that is not missing."""
        found = self.matches(text)
        if len(found) > 1:
            raise InputError(f"{text!r} could be the stored {found[0]!r} or {found[1]!r}")
        if found:
            return found[0]
        symbol = self._parsed(text)
        if symbol is None:
            raise InputError(f"{text!r} does not read as a {self._kind.__name__}, which the column holds")
        self._add(symbol)
        return symbol
