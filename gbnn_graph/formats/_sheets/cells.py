"""From the bytes of a table to rows of cells: the encoding, the separator and the quotes."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from gbnn_graph._support.text import from_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats._shared.streams import as_lines, decoded, line_at
from gbnn_graph.formats._sheets.fields import SEPARATOR_LINE, Row, split_rows, usual_width

_SEPARATORS = ",;\t|"
_SAMPLE_ROWS = 200
_SPACES = str.maketrans("\u00a0\u2007\u202f", "   ", "\ufeff")  # files that were joined have marks inside
SINGLE_QUOTED = re.compile(r"'([^']*)'")


class Dialect(NamedTuple):
    """What a user has said about a file. Whatever is None is detected."""

    header: bool | None = None
    separator: str | None = None  # a space stands for any run of spaces and tabs
    quote: str | None = None  # empty if nothing quotes
    encoding: str | None = None
    skip: int | None = None  # lines above the table


def tidy(text: str) -> str:
    """Text without the differences that nobody can see."""
    return unicodedata.normalize("NFC", text.translate(_SPACES)).strip()


def _cell(field: str) -> str:
    text = tidy(field)
    return text if SINGLE_QUOTED.fullmatch(text) else from_cell(text)


def first_few(cells: Sequence[object], most: int = 5) -> str:
    """The first few of some names or cells, for a message."""
    return ", ".join(repr(cell)[:40] for cell in cells[:most]) + ", ..." * (len(cells) > most)


def _recoded(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16, cp1252 or shift-jis") from None
    except UnicodeError as error:
        raise InputError(
            f"line {line_at(data, getattr(error, 'start', 0))}: the text is not {encoding}"
        ) from error


def _text(data: bytes, encoding: str | None, remarks: list[str]) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a workbook or a saved memory, and a table in CSV or TSV belongs here")
    if encoding is None and re.match(rb"([^\0]\0){2}|(\0[^\0]){2}", data):
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    data = as_lines(data if encoding is None else _recoded(data, encoding))
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        line = line_at(data, error.start)
        remarks.append(f"line {line} is not UTF-8, so the file is read as Windows-1252; see --encoding")
        return decoded(data)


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
            sample.extend(islice(_rows(text, separator, each, 1), _SAMPLE_ROWS))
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


def read_rows(data: bytes, dialect: Dialect, width: int | None, remarks: list[str]) -> list[Row]:
    """The rows that are not empty, without padding. `width` is the number of columns to expect, if known."""
    skipped, separator = dialect.skip or 0, dialect.separator
    text = _text(data, dialect.encoding, remarks) + "\n"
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
    if not rows:
        raise InputError("no rows are left after --skip" if dialect.skip else "the file is empty")
    return rows
