"""Values as text and back: cells that a spreadsheet will not run, and whole numbers of any length."""

import re

# A leading apostrophe is guarded too, so that `from_cell` can tell ours from the text's own.
_FORMULA = re.compile(r"['\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")


def to_cell(text: str) -> str:
    """Guard text for a CSV file, so that a spreadsheet does not run it. Pass numbers as they are.

    >>> to_cell("=1+1"), to_cell("keller4"), from_cell(to_cell("'tis"))
    ("'=1+1", 'keller4', "'tis")
    """
    return "'" + text if _FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell, 1) else cell


def to_digits(number: float, separator: str = "") -> str:
    """A number in full, with `separator`, which is "" or ",", between its thousands.

    A count may have more than the 4,300 digits that `str` and `int` convert.
    """
    from decimal import Decimal

    return format(Decimal(number) if isinstance(number, int) else number, separator)


def from_digits(text: str) -> int:
    """Read a whole number of any length, or raise `ValueError`."""
    from decimal import Decimal

    return int(Decimal(text)) if text.isdecimal() else int(text)
