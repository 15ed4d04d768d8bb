"""One column's symbols as the text of cells, and back."""

import datetime
import re
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from functools import lru_cache
from typing import Any

from gbnn_graph._support.text import to_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats._table import SINGLE_QUOTED, as_field, is_number, tidy
from gbnn_graph.formats._text import TRUTHS, label_of, number_of

ERASED = "?"
BLANKS = ("", ERASED)
#: What people write, in any letter case, for a number that they lack.
NO_NUMBER = (*BLANKS, "na", "n/a", "null", "none")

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


class SymbolColumn:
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

    @classmethod
    def for_cells(cls, name: Hashable, cells: Iterable[str]) -> "SymbolColumn":
        """A new column. If any of its cells is a word then all are text, as they are to pandas."""
        column = cls(name)
        if not all(is_number(cell) or cell.casefold() in NO_NUMBER for cell in set(cells)):
            column._kind = str
        return column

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
            for meaning in _meanings(spelling):
                self._alike.setdefault(meaning, spelling)
        self._unindexed.clear()
        twins = filter(None, map(self._alike.get, _meanings(text)))
        return next((twin for twin in twins if not _are_different_days(twin, text)), None)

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


# Two spellings that a person may have meant as one symbol: of a word, a number, a date or a time.


_LONGEST = 40  # characters of a number or a date
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2}([,. '\u2019_])(?:\d{2,3}\2)*\d{3})(?:(?!\2)[.,](\d+))?", re.ASCII)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_DATE = re.compile(
    rf"(\d{{1,4}}|{_MONTH})(?:st|nd|rd|th)?([-/. ]+)(\d\d?|{_MONTH})(?:st|nd|rd|th)?[-/., ]+"
    r"(\d{1,4})(?:[ t,]+(.+))?",
    re.ASCII,
)
_PACKED_DATE = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)", re.ASCII)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.0+)?)? ?([ap]m)?(?:z|\+00:00)?", re.ASCII)
_MIDNIGHT = (0, 0, 0)


def _numbers(text: str) -> list[Hashable]:
    """The values that a text may have: "1,500" is 1500 in English and 1.5 in German."""
    values: list[Hashable] = []
    if is_number(text) and text[-1] not in "nf" and not re.search(r"e[-+]?\d{4}", text):
        values.append(Decimal(text.replace(",", ".")))
    if grouped := _GROUPED.fullmatch(text):
        values.append(Decimal(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    return values


def _time(text: str) -> Hashable:
    """The hour, minute and second, or the text if it is no time."""
    found = _TIME.fullmatch(text)
    if found is None:
        return text
    hour = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    return hour, int(found[2]), int(found[3] or 0)


def _year(field: str) -> int:
    return int(field) if len(field) == 4 else 1969 + (int(field) - 69) % 100


def _dates(text: str) -> list[Hashable]:
    """The days, with their time, that a text may name: 1/2/2024 is in January or in February."""
    if packed := _PACKED_DATE.fullmatch(text):
        return [(*map(int, packed.groups()), _MIDNIGHT)]
    found = _DATE.fullmatch(text)
    if found is None:
        return []
    first, _, second, third, clock = found.groups()
    if len(first) == 4 and first.isdigit():
        readings = [(first, second, third)]
    elif len(third) in (2, 4):
        readings = [(third, first, second), (third, second, first)]
    else:
        return []
    days: list[Hashable] = []
    for year, month, day in readings:
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
        if day.isdigit() and 1 <= number <= 12:
            days.append((_year(year), number, int(day), _time(clock) if clock else _MIDNIGHT))
    return days


def _meanings(text: str) -> list[Hashable]:
    """What a spelling may stand for. Two that share a meaning may be one symbol."""
    text = text.casefold()
    if len(text) > _LONGEST or not re.search(r"[0-9]", text):
        return [text]
    return [*_numbers(text), *_dates(text)] or [_time(text)]


def _are_different_days(one: str, other: str) -> bool:
    """Whether two dates share a meaning only if one file swaps day and month, as 1/2/2024 and 2/1/2024 do."""
    first, second = _DATE.fullmatch(one), _DATE.fullmatch(other)
    if first is None or second is None or first[2] != second[2] or len(first[4]) != len(second[4]):
        return False
    return first[1].lstrip("0") != second[1].lstrip("0") and first[1].isdigit() and second[1].isdigit()
