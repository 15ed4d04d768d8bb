"""Lines of numbers, split and parsed by NumPy a block at a time, with no Python step for a line."""

import re
from collections.abc import Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph.errors import InputError

LOWER_CASE = 0x20  # the bit that makes a letter small
_BLOCK = 1 << 18  # small enough for a block's arrays to stay in the cache
_MARGIN = b" " * 32  # so that a fixed-width window round a word never leaves the text
_MAX_DIGITS = 18  # any such number fits in int64
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([(1 << 64) - (1 << 8 * (8 - kept)) for kept in range(9)], np.uint64)
_POWERS = 10 ** np.arange(_MAX_DIGITS + 1)


def fault(line: int, cause: str, text: str) -> InputError:
    """The error for a line, which quotes its start."""
    text = text.strip()
    return InputError(f"line {line}: {cause}: {text[:60] + '...' * (len(text) > 60)!r}")


def count(word: str) -> int | None:
    """The value of a word of digits, or None."""
    return int(word) if re.fullmatch(r"[0-9]{1,100}", word) else None


def _eight_digits(windows: Array, lengths: Indices) -> tuple[Indices, Flags]:
    """The numbers in the last `lengths` bytes of eight-byte windows, and whether those bytes are digits."""
    digits = (windows ^ ord("0") * _EACH_BYTE) & _LAST_BYTES.take(lengths, mode="clip")
    valid = (digits | digits + 6 * _EACH_BYTE) & 0xF0 * _EACH_BYTE == 0
    twos = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (twos * 100 + (twos >> 16)) & 0x0000FFFF0000FFFF
    return ((fours * 10_000 + (fours >> 32)) & 0xFFFFFFFF).view(np.int64), valid


def _fields(text: Array, separator: str, has_quotes: bool) -> tuple[Indices, Indices, bool]:
    """Where the fields of a table start and end, without padding; and whether a line ends inside quotes."""
    ends, is_open = np.flatnonzero((text == ord(separator)) | (text == ord("\n"))), False
    if has_quotes:
        is_inside = np.flatnonzero(text == ord('"')).searchsorted(ends) % 2 == 1
        is_break = text[ends] == ord("\n")
        ends, is_open = ends[is_break | ~is_inside], bool((is_break & is_inside).any())
    starts = np.concatenate([[len(_MARGIN)], ends[:-1] + 1])
    for _ in _MARGIN:  # wider padding stays, and then the field is no number
        leads = text.take(starts) == ord(" ")
        starts += leads
        trails = (text.take(ends - 1) == ord(" ")) & (ends > starts)
        ends -= trails
        if not (leads.any() or trails.any()):
            break
    return starts, ends, is_open


class Block:
    """Whole lines, split into words at white space or at a separator, where a word may be empty.

    A *row* is a line that is not blank. Words are numbered throughout.

    Attributes
    ----------
    first, width : arrays
        The number of each row's first word, and how many words the row has.
    initial, lines : arrays
        The first byte of each row, and the number of its line in the file.
    has_open_quote : bool
        Whether a line of a table ends inside quotes, so that its rows are not its lines.
    """

    def __init__(self, text: bytes, first_line: int, separator: str | None = None) -> None:
        self._text = b"".join([_MARGIN, text, b"" if text.endswith(b"\n") else b"\n", _MARGIN])
        self._bytes = np.frombuffer(self._text, np.uint8)
        if separator is None:
            ink = self._bytes > ord(" ")
            changes = np.flatnonzero(ink[1:] != ink[:-1]) + 1
            self._starts, self._ends, self.has_open_quote = changes[::2].copy(), changes[1::2].copy(), False
        else:
            self._starts, self._ends, self.has_open_quote = _fields(self._bytes, separator, b'"' in text)
        breaks = np.flatnonzero(self._bytes == ord("\n"))
        words_so_far = self._starts.searchsorted(breaks, side="right")
        widths = np.diff(words_so_far, prepend=0)
        if separator is not None:  # a blank line has one empty field
            used = np.flatnonzero((widths > 1) | (self._ends > self._starts)[words_so_far - 1])
        else:
            used = np.flatnonzero(widths)
        self.lines = used + first_line
        self.next_line = first_line + len(breaks)
        self.width = widths[used]
        self.first = words_so_far[used] - self.width
        self.initial = self._bytes[self._starts[self.first]]

    def text(self, row: int) -> str:
        first = self.first[row]
        span = self._text[self._starts[first] : self._ends[first + self.width[row] - 1]]
        return span.decode(errors="replace")

    def fault(self, row: int, cause: str) -> InputError:
        return fault(self.lines[row], cause, self.text(row))

    def require(self, rows: Indices, valid: Flags, cause: str) -> None:
        """Raise for the first of `rows` that is not valid."""
        if not valid.all():
            raise self.fault(rows[valid.argmin()], cause)

    def _span(self, rows: Indices, column: int) -> tuple[Indices, Indices]:
        """Where a word of each row ends, and its length, which is 0 if the row is too short."""
        words = self.first.take(rows) + column
        ends = self._ends.take(words, mode="clip")
        return ends, (ends - self._starts.take(words, mode="clip")) * (self.width.take(rows) > column)

    def _windows(self, dtype: str) -> Array:
        """The text as overlapping items, one starting at each byte."""
        return np.ndarray(len(self._text) - np.dtype(dtype).itemsize + 1, dtype, self._text, strides=(1,))

    def heads(self, rows: Indices, column: int) -> tuple[Array, Indices]:
        """The first byte and the length of a word of each row. Both are 0 if the row is too short."""
        ends, lengths = self._span(rows, column)
        return self._bytes[ends - lengths] * (lengths > 0), lengths

    def integers(self, rows: Indices, column: int, *, padded: bool = True) -> tuple[Indices, Flags]:
        """A word of each row as a number, and whether it is all digits, with leading zeros if `padded`."""
        ends, lengths = self._span(rows, column)
        values, valid = self._integers(ends, lengths)
        if not padded:
            valid &= (lengths == 1) | (values >= _POWERS.take(lengths - 1, mode="clip"))
        return values, valid

    def _integers(self, ends: Indices, lengths: Indices) -> tuple[Indices, Flags]:
        windows = self._windows("<u8")
        values, valid = _eight_digits(windows[ends - 8], lengths)
        for done in range(8, min(lengths.max(initial=0), _MAX_DIGITS), 8):
            more, also = _eight_digits(windows[ends - done - 8], lengths - done)
            values += more * 10**done
            valid &= also
        return values, valid & (lengths > 0) & (lengths <= _MAX_DIGITS)

    def equals(self, rows: Indices, column: int, word: bytes) -> Flags:
        """Whether a word of each row is this one of small letters, in any case, and perhaps in quotes."""
        ends, lengths = self._span(rows, column)
        is_quoted = self._bytes[ends - 1] == ord('"')
        letters = self._windows(f"S{len(word)}")[ends - is_quoted - len(word)]
        lowered = (letters.view(np.uint8) | LOWER_CASE).view(letters.dtype)
        return (lowered == word) & (lengths - 2 * is_quoted == len(word))

    def reals(self, rows: Indices, column: int) -> Array:
        """A word of each row as a float, or NaN where it is missing or no number."""
        ends, lengths = self._span(rows, column)
        size = len(_MARGIN)
        if lengths.max(initial=0) <= size:
            words = self._windows(f"S{size}")[ends - lengths]
            words.view(np.uint8).reshape(-1, size)[np.arange(size) >= lengths[:, None]] = 0
            try:
                return words.astype(np.float64)
            except ValueError:
                pass  # the slow way finds the culprit
        return np.array(list(map(_real, self.words(rows, column))), np.float64)

    def words(self, rows: Indices, column: int) -> list[bytes]:
        """A word of each row, which is empty if the row is too short."""
        ends, lengths = self._span(rows, column)
        return [
            self._text[start:end] for start, end in zip((ends - lengths).tolist(), ends.tolist(), strict=True)
        ]

    def uncommented(self) -> Indices:
        """The rows that start with neither # nor %."""
        return np.flatnonzero((self.initial != ord("#")) & (self.initial != ord("%")))

    def vertex_pairs(self, rows: Indices, column: int, order: int) -> Array:
        """Two words of each row as vertices that count from 1, in an array (2, rows) that counts from 0."""
        (u, has_u), (v, has_v) = self.integers(rows, column), self.integers(rows, column + 1)
        self.require(rows, has_u & has_v, "expected the numbers of two vertices")
        inside = (np.minimum(u, v) >= 1) & (np.maximum(u, v) <= order)
        self.require(rows, inside, f"the vertices are numbered from 1 to {order}")
        return np.array([u, v], np.int32) - 1

    def vertex_lists(self, rows: Indices, column: int, counts: Indices, order: int, step: int = 1) -> Indices:
        """`counts` words of each row, from a column on and `step` apart, as vertices counted from 0."""
        before = counts.cumsum() - counts
        words = (self.first[rows] + column - step * before).repeat(counts) + step * np.arange(counts.sum())
        ends = self._ends.take(words)
        vertices, valid = self._integers(ends, ends - self._starts.take(words))
        valid &= (vertices >= 1) & (vertices <= order)
        if not valid.all():
            self.require(
                rows.repeat(counts), valid, f"expected vertices, which are numbered from 1 to {order}"
            )
        return vertices - 1


def _real(word: bytes) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan


def blocks(text: bytes, first_line: int = 1, separator: str | None = None, start: int = 0) -> Iterator[Block]:
    """Cut text, whose lines end in line feeds, into blocks. `first_line` is that at `start`."""
    while start < len(text):
        stop = text.find(b"\n", start + _BLOCK) + 1 or len(text)
        block = Block(text[start:stop], first_line, separator)
        yield block
        start, first_line = stop, block.next_line


def joined(pairs: list[Array]) -> Array:
    """Arrays of shape (2, any), end to end."""
    return np.concatenate(pairs, axis=1) if pairs else np.empty((2, 0), np.int32)
