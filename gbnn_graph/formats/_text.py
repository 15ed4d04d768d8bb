"""What every reader starts with: a file's bytes, its lines, and the words and numbers in them.

`Reading` carries the user's options to a reader. `content_of` and `as_lines` give the text. `blocks` is the
fast way through it, which splits and parses whole lines with NumPy.
"""

import codecs
import contextlib
import importlib
import io
import os
import re
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._support.checks import path_unless_open
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError

UNDIRECTED = "--undirected (undirected=True)"
COLUMNS = "--columns A,B (columns=)"
ENCODING = "--encoding (encoding=)"
HEADER, NO_HEADER = "--header (header=True)", "--no-header (header=False)"
TWO_MODE, ONE_MODE = "--two-mode (two_mode=True)", "--one-mode (two_mode=False)"
VERBATIM = "--verbatim (verbatim=True)"


def skip_option(lines: int) -> str:
    return f"--skip {lines} (skip={lines})"


@dataclass
class Reading:
    """One reading of one file."""

    undirected: bool = False
    columns: tuple[Any, Any] | None = None  # of an edge list: each a name, or a position from 0
    encoding: str = "utf-8"  # `gbnn_graph.read` has applied it, so a reader of text is given UTF-8
    separator: str | None = None
    header: bool | None = None
    skip: int | None = None
    two_mode: bool | None = None
    zero_edges: bool | None = None
    verbatim: bool = False
    labels: str | None = None  # the vertex attribute that names the vertices; `gbnn_graph.read` applies it
    has_order: bool = True  # whether the file, and not the order of its edges, sets that of the vertices
    dropped: list[str] = field(default_factory=list)  # what the file has and the graph does not
    found: dict[str, Any] = field(default_factory=dict)  # what the readers took it for, as `info` shows it

    def directed(self, sign: str) -> None:
        """Refuse a graph that is directed, as `sign` shows, unless its arcs are to be read as edges."""
        if not self.undirected:
            raise InputError(
                f"the graph is directed: {sign}; a clique needs undirected edges, and {UNDIRECTED} "
                "reads each arc as one"
            )

    def one_way(self, arcs: Array) -> tuple[int, int] | None:
        """An arc of an array (2, m) whose reverse is missing, if there is one and the user may mind."""
        return None if self.undirected else interruptible(arcs.size, lambda: _without_reverse(arcs))


def _without_reverse(arcs: Array) -> tuple[int, int] | None:
    u, v = arcs.astype(np.int64, copy=False)
    if len(u) and len(lone := np.setdiff1d(v[u == u[0]], u[v == u[0]])):  # mostly the first vertex has one
        return int(u[0]), int(lone[0])
    # An arc that rises must match the reverse of one that falls.
    rising, falling = np.sort((u << 32 | v)[u < v]), np.sort((v << 32 | u)[u > v])
    if np.array_equal(rising, falling):
        return None
    for own, others, step in ((rising, falling, 1), (falling, rising, -1)):
        unmatched = own[others.searchsorted(own) == others.searchsorted(own, side="right")]
        if len(unmatched):
            first, second = divmod(int(unmatched[0]), 1 << 32)[::step]
            return first, second
    return None


# A file's bytes: from a path or an open file, unpacked within limits, and as text.


File: TypeAlias = str | os.PathLike[str] | IO[Any]

_MAX_BYTES = 8 << 30
_MAX_RATIO = 200  # of unpacked to packed bytes; graphs as text stay well below it
_ANY_RATIO_BYTES = 128 << 20  # up to here, the ratio is not looked at
_MAX_LINE = 4 << 20  # bytes, in a format that has a line for each edge or row

PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MAGIC = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9](1AY&SY|\x17rE8P)", "lzma": rb"\xfd7zXZ\x00"}
_STEP = 1 << 20
_BIT_MATRIX = rb"\s*(>>graph6<<|~|\d+\s*\n)"  # graph6 and binary DIMACS, whose long runs of zeros are real


def name_of(file: File, method: str) -> str:
    """The name of a path, or of an open file with the given method. It is empty if the file has none."""
    own = path_unless_open(file, method) or getattr(file, "name", "")
    return os.fsdecode(own) if isinstance(own, str | os.PathLike) else ""


def line_at(data: bytes, offset: int) -> int:
    """The number of the line in which a byte lies."""
    return data.count(b"\n", 0, offset) + 1


def _check_length(length: int) -> None:
    if length > _MAX_BYTES:
        raise InputError(f"the content is past the limit of {_MAX_BYTES:,} bytes")


def _drain(stream: IO[Any], packed: io.BytesIO | None = None) -> bytes:
    """Read to the end. `packed` is what the stream unpacks, if it does."""
    content, start, unbroken = io.BytesIO(), b"", 0
    while piece := stream.read(_STEP):
        content.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
        _check_length(content.tell())
        if packed is None:
            continue
        start, unbroken = start or piece, 0 if b"\n" in piece or b"\r" in piece else unbroken + len(piece)
        is_one_line = unbroken > _MAX_LINE and not re.match(_BIT_MATRIX, start)
        if content.tell() > _MAX_RATIO * packed.tell() and (is_one_line or content.tell() > _ANY_RATIO_BYTES):
            size = f"a line of over {_MAX_LINE >> 20}" if is_one_line else f"over {_ANY_RATIO_BYTES >> 20}"
            raise InputError(
                f"it unpacks to {size} MiB at more than {_MAX_RATIO} to 1, which is past the limit; "
                "if you trust it, unpack it first"
            )
    return content.getvalue()


def _unpacked(data: bytes) -> bytes:
    for packer, magic in _MAGIC.items():
        if re.match(magic, data):
            import lzma
            import zlib

            packed = io.BytesIO(data)
            try:
                with importlib.import_module(packer).open(packed) as stream:
                    return _drain(stream, packed)
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"the compressed data is damaged or cut short ({error})") from error
    return data


def content_of(file: File) -> bytes:
    """All of a file's content. Compression is told from the first bytes, whatever the name."""
    try:
        if not isinstance(file, str | os.PathLike):
            return _unpacked(_drain(file))
        with open(file, "rb") as stream:
            size = os.fstat(stream.fileno()).st_size  # 0 for a pipe
            _check_length(size)
            return _unpacked(stream.read(size) + _drain(stream))
    except InputError:
        raise
    except UnicodeError as error:
        raise InputError(f"it does not decode as text ({error}); open it in binary mode") from error
    except (OSError, EOFError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error


def packing(file: IO[bytes], packer: str | None) -> contextlib.AbstractContextManager[Any]:
    """A stream that compresses into `file`, with no time or name in its header."""
    if packer is None:
        return contextlib.nullcontext(file)
    module = importlib.import_module(packer)
    if packer == "gzip":
        return module.GzipFile("", "wb", 5, file, mtime=0)
    return module.open(file, "wb", preset=1) if packer == "lzma" else module.open(file, "wb")


def decoded(data: bytes, encoding: str = "utf-8", errors: str = "strict") -> str:
    """Bytes as text: as a byte-order mark says, or else in `encoding`, which is any that Python knows."""
    import webencodings  # not at the top, since ASCII does without it

    try:
        "".encode(encoding)  # which refuses the codecs that are not for text
        return webencodings.decode(data, webencodings.Encoding(encoding, codecs.lookup(encoding)), errors)[0]
    except (LookupError, TypeError):
        raise InputError(f"unknown encoding {encoding!r}; try utf-8, utf-16, cp1252 or shift-jis") from None
    except UnicodeDecodeError as error:
        above = error.object[: error.start].decode(error.encoding.replace("charmap", "latin-1"), "replace")
        line = len(re.findall(r"\r\n?|\n", above)) + 1
        raise InputError(
            f"line {line}: the byte {error.object[error.start]:#04x} is not "
            f"{error.encoding.replace('charmap', encoding)}; name the file's encoding with {ENCODING}, "
            "such as cp1252, cp1251 or shift-jis, or save all of it as UTF-8"
        ) from None


def as_utf8(data: bytes, encoding: str = "utf-8", errors: str = "strict") -> bytes:
    """`decoded`, for the readers that work on bytes."""
    if encoding == "utf-8" and data.isascii():
        return data
    return decoded(data, encoding, errors).encode(errors="replace")


def has_mark(data: bytes) -> bool:
    """Whether the text starts with a byte-order mark."""
    return data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))


def without_mark(data: bytes) -> bytes:
    """Text that has a byte-order mark as UTF-8 without one. Any other stays as it is."""
    return as_utf8(data) if has_mark(data) else data


def as_lines(data: bytes, *, any_length: bool = False) -> bytes:
    """UTF-8 in which a line feed alone ends a line. No line may be very long."""
    data = without_mark(data)
    if b"\r" in data:
        both = data.count(b"\r\n") == data.count(b"\r")
        data = data.translate(None, b"\r") if both else data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := data.find(b"\0")) >= 0:
        raise InputError(
            f"line {line_at(data, at)}: a zero byte; the file is damaged, or is not text, or is UTF-16 "
            f"with no byte-order mark, which {ENCODING} reads as utf-16-le or utf-16-be"
        )
    start = 0  # of a line; each step goes to the last line that starts within the limit
    while not any_length and len(data) - start > _MAX_LINE:
        if (end := data.rfind(b"\n", start, start + _MAX_LINE + 1)) < 0:
            raise InputError(
                f"line {line_at(data, start)}: its length is past the limit of {_MAX_LINE >> 20} MiB"
            )
        start = end + 1
    return data


def skipped(text: bytes, lines: int | None) -> bytes:
    """The text with its first lines blank, so that the others keep their numbers."""
    if not lines:
        return text
    *above, rest = text.split(b"\n", min(lines, len(text)))
    return b"\n" * len(above) + rest if len(above) == lines else b""


# Single words as labels and numbers, and the messages that quote them.


MAX_DEPTH = 100
MAX_DIGITS = 600  # Python can be set to refuse integers of more than 640
TRUTHS = {"true": True, "1": True, "false": False, "0": False}

_INTEGER = re.compile(rf"0|-?[1-9][0-9]{{0,{MAX_DIGITS - 1}}}")
_WHOLE = re.compile(rf"[-+]?[0-9]{{1,{MAX_DIGITS}}}")


def too_deep() -> InputError:
    return InputError(f"the nesting is past the limit of {MAX_DEPTH} levels")


def label_of(word: str) -> int | str:
    """The label that a word stands for: an integer if it is spelled as Python spells one."""
    return int(word) if _INTEGER.fullmatch(word) else word


def number_of(word: str) -> int | float:
    """Parse a number, and keep an integer exact. Raises `ValueError`."""
    return int(word) if _WHOLE.fullmatch(word) else float(word)


def as_label(value: Any, depth: int = 0) -> Hashable:
    """Parsed JSON as a label or a part's name."""
    if isinstance(value, dict):
        raise InputError("an object cannot name a vertex or a part")
    if not isinstance(value, list):
        return value
    if depth > MAX_DEPTH:
        raise too_deep()
    return tuple([as_label(item, depth + 1) for item in value])


def parse_json(text: str, **options: Any) -> Any:
    """`json.loads`, with its errors as ours."""
    import json  # not at the top, since most files hold none

    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"not valid JSON at {place}: {error.msg}") from None
    except RecursionError:
        raise too_deep() from None
    except ValueError:
        raise InputError("an integer has too many digits") from None


def line_error(line: int, cause: str, text: str) -> InputError:
    """The error for a line, which quotes its start."""
    text = text.strip()
    return InputError(f"line {line}: {cause}: {text[:60] + '...' * (len(text) > 60)!r}")


def count_of(word: str) -> int | None:
    """The value of a word of digits, or None."""
    return int(word) if re.fullmatch(r"[0-9]{1,100}", word) else None


def first_few(cells: Sequence[object], most: int = 5) -> str:
    """The first few of some names or cells, for a message."""
    return ", ".join(repr(cell)[:40] for cell in cells[:most]) + ", ..." * (len(cells) > most)


# Lines of numbers, split and parsed by NumPy a block at a time, with no Python step for a line.


LOWER_CASE = 0x20  # the bit that makes a letter small
_BLOCK = 1 << 18  # small enough for a block's arrays to stay in the cache
_MARGIN = b" " * 32  # so that a fixed-width window round a word never leaves the text
_MAX_DIGITS = 18  # any such number fits in int64
_EACH_BYTE = 0x0101010101010101
_LAST_BYTES = np.array([(1 << 64) - (1 << 8 * (8 - kept)) for kept in range(9)], np.uint64)
_FIRST_TWO = np.array([0, 0, *(0xF0FF << 8 * (8 - length) for length in range(2, 9))], np.uint64)
_SCALES = 10.0 ** np.array([7, 6, 5, 4, 3, 2, 1, 0, 0])  # by the byte that holds the point; last, for none
_PLAIN_NUMBERS = re.compile(rb"(-?(0|[1-9]\d{0,14})(\.\d++)?([eE][-+]\d{1,3})?(\n|\Z))++(?<!\n)")
_POWERS = 10 ** np.arange(_MAX_DIGITS + 1)


def _eight_digits(windows: Array, lengths: Indices) -> tuple[Indices, Flags]:
    """The numbers in the last `lengths` bytes of eight-byte windows, and whether those bytes are digits."""
    return _digits_value((windows ^ ord("0") * _EACH_BYTE) & _LAST_BYTES.take(lengths, mode="clip"))


def _digits_value(digits: Array) -> tuple[Indices, Flags]:
    """The numbers whose eight digits are the bytes of each item, and whether all those are below ten."""
    valid = (digits | digits + 6 * _EACH_BYTE) & 0xF0 * _EACH_BYTE == 0
    twos = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    fours = (twos * 100 + (twos >> 16)) & 0x0000FFFF0000FFFF
    return ((fours * 10_000 + (fours >> 32)) & 0xFFFFFFFF).view(np.int64), valid


def _one_if_same(values: Array) -> Array:
    """The values, or just the first if all are equal, which makes arithmetic on them free."""
    return values[:1] if values.min() == values.max() else values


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
        self._narrowest = self.width.min() if len(used) else 0
        self.first = words_so_far[used] - self.width
        self.initial = self._bytes[self._starts[self.first]]

    def text(self, row: int) -> str:
        first = self.first[row]
        span = self._text[self._starts[first] : self._ends[first + self.width[row] - 1]]
        return span.decode(errors="replace")

    def fault(self, row: int, cause: str) -> InputError:
        return line_error(self.lines[row], cause, self.text(row))

    def require(self, rows: Indices, valid: Flags, cause: str) -> None:
        """Raise for the first of `rows` that is not valid."""
        if not valid.all():
            raise self.fault(rows[valid.argmin()], cause)

    def _span(self, rows: Indices, column: int) -> tuple[Indices, Indices]:
        """Where a word of each row ends, and its length, which is 0 if the row is too short."""
        words = self.first.take(rows) + column
        ends = self._ends.take(words, mode="clip")
        lengths = ends - self._starts.take(words, mode="clip")
        return ends, lengths if column < self._narrowest else lengths * (self.width.take(rows) > column)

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

    def numbers(self, rows: Indices, column: int) -> Array | None:
        """A word of each row as integers, or else as floats; or None, unless all are plainly numbers."""
        ends, lengths = self._span(rows, column)
        if not len(rows):
            return np.zeros(0, np.int64)
        if (
            0 < lengths.min() <= lengths.max() <= 8
            and (found := self._short_numbers(ends, lengths)) is not None
        ):
            return found
        words = b"\n".join(self.words(rows, column))
        if not _PLAIN_NUMBERS.fullmatch(words):
            return None
        return np.array(words.split()).astype(np.float64 if re.search(rb"[.eE]", words) else np.int64)

    def _short_numbers(self, ends: Indices, lengths: Indices) -> Array | None:
        """Words of up to eight bytes, if all are digits with at most one point, and none is like 007."""
        lengths = _one_if_same(lengths)
        digits = (self._windows("<u8")[ends - 8] ^ ord("0") * _EACH_BYTE) & _LAST_BYTES.take(lengths)
        point = (
            _one_if_same(digits & 0x10 * _EACH_BYTE) >> 4
        )  # the lowest bit of each byte that may be a point
        if ((digits & _FIRST_TWO.take(lengths) == 0) & (lengths > 1)).any():  # a 0, and then a digit
            return None
        has_points = point.any()
        if has_points:
            is_odd = (digits & point * 0xFF != point * (ord(".") ^ ord("0"))) | (point & point - 1 != 0)
            if is_odd.any() or ((lengths == 1) & (point != 0)).any():
                return None
            before = np.maximum(point, 1) - 1  # the bytes before the point, which move up into its place
            digits = digits & ~(before | point * 0xFF) | (digits & before) << 8
        values, valid = _digits_value(digits)
        if not valid.all():
            return None
        return values / _SCALES.take(np.bitwise_count(point - 1) >> 3) if has_points else values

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
