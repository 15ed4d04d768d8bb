"""A value and its text as one symbol, such as 4.99 and "4.99".

A table that was read from a file holds text where pandas would give a float, a Boolean or a time. A cell that
a column lacks therefore stands for the one stored symbol, if there is one, that is its other form. Two texts
are never one symbol, and nor are an integer and its digits, which are as often a code as a number.
"""

import datetime
import re
from collections.abc import Hashable, Sequence
from decimal import Decimal

_TRUTHS = {"true": True, "false": False}
_FRACTION = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+|(\.[0-9]+)?[eE][-+][0-9]{1,3})")
_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_TIME = re.compile(r"[0-9]{2}:[0-9]{2}")
_VALUES = frozenset([bool, int, float, Decimal, datetime.date, datetime.datetime, datetime.time])


def _value_of(text: str) -> Hashable:
    """What a text spells, or None."""
    try:
        if _DAY.match(text):
            return datetime.datetime.fromisoformat(text)
        if _TIME.match(text):
            return datetime.time.fromisoformat(text)
    except ValueError:
        return None
    return Decimal(text) if _FRACTION.fullmatch(text) else _TRUTHS.get(text.lower())


def _meaning(symbol: Hashable) -> Hashable:
    """A key that a value shares with its spellings, or None."""
    value = _value_of(symbol) if type(symbol) is str else symbol
    if type(value) is bool:
        return str(value)  # which keeps True apart from "1.0"
    if type(value) is float:
        return Decimal(repr(value))
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return value if type(value) in _VALUES else None


class Spellings:
    """One column's symbols by their meanings. They are worked out only if the column mixes forms."""

    def __init__(self, symbols: Sequence[Hashable]) -> None:
        self._symbols = symbols  # the codebook's own list, which may grow
        self._kinds: set[type] = set()
        self._numbers: dict[Hashable, set[int]] = {}
        self._seen = self._indexed = 0

    def other_form(self, symbol: Hashable) -> int | None:
        """The number of the stored symbol that is this one in another form, if there is just one."""
        symbols, kind = self._symbols, type(symbol)
        self._kinds.update(map(type, symbols[self._seen :]))
        self._seen = len(symbols)
        if kind is str:
            others = self._kinds & _VALUES
        else:
            is_day = kind in (datetime.date, datetime.datetime)
            others = self._kinds & ({str, datetime.date, datetime.datetime} - {kind} if is_day else {str})
        if not others or (meaning := _meaning(symbol)) is None:
            return None
        for number in range(self._indexed, len(symbols)):
            self._numbers.setdefault(_meaning(symbols[number]), set()).add(number)
        self._indexed = len(symbols)
        found = [number for number in self._numbers.get(meaning, ()) if type(symbols[number]) in others]
        return found[0] if len(found) == 1 else None

    def cut_back(self) -> None:
        """Take note that the list has lost its last symbols, whose numbers others may get."""
        if self._seen > len(self._symbols):
            self._numbers, self._indexed, self._seen = {}, 0, len(self._symbols)
