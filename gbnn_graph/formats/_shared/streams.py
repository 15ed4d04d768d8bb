"""A file's bytes: from a path or an open file, unpacked within limits, and as text."""

import codecs
import contextlib
import importlib
import io
import os
import re
from typing import IO, Any, TypeAlias

from gbnn_graph._support.checks import path_unless_open
from gbnn_graph.errors import InputError

File: TypeAlias = str | os.PathLike[str] | IO[Any]

MAX_BYTES = 8 << 30
MAX_RATIO = 200  # of unpacked to packed bytes; graphs as text stay well below it
ANY_RATIO_BYTES = 128 << 20  # up to here, the ratio is not looked at
MAX_LINE = 4 << 20  # bytes, in a format that has a line for each edge or row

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
    if length > MAX_BYTES:
        raise InputError(f"the content is past the limit of {MAX_BYTES:,} bytes")


def _drain(stream: IO[Any], packed: io.BytesIO | None = None) -> bytes:
    """Read to the end. `packed` is what the stream unpacks, if it does."""
    content, start, unbroken = io.BytesIO(), b"", 0
    while piece := stream.read(_STEP):
        content.write(piece.encode(errors="surrogateescape") if isinstance(piece, str) else piece)
        _check_length(content.tell())
        if packed is None:
            continue
        start, unbroken = start or piece, 0 if b"\n" in piece or b"\r" in piece else unbroken + len(piece)
        is_one_line = unbroken > MAX_LINE and not re.match(_BIT_MATRIX, start)
        if content.tell() > MAX_RATIO * packed.tell() and (is_one_line or content.tell() > ANY_RATIO_BYTES):
            size = f"a line of over {MAX_LINE >> 20}" if is_one_line else f"over {ANY_RATIO_BYTES >> 20}"
            raise InputError(
                f"it unpacks to {size} MiB at more than {MAX_RATIO} to 1, which is past the limit; "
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


def without_mark(data: bytes, errors: str = "strict") -> bytes:
    """Drop a byte-order mark, and turn the UTF-16 or UTF-32 that one announces into UTF-8."""
    for marks, encoding in (
        ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
        ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ):
        if data.startswith(marks):
            try:
                return data.decode(encoding, errors).encode()
            except UnicodeError as error:
                raise InputError(f"the text is damaged or cut short ({error})") from error
    return data.removeprefix(codecs.BOM_UTF8)


def as_lines(data: bytes, *, any_length: bool = False) -> bytes:
    """Text without a byte-order mark, in which a line feed alone ends a line. No line may be very long."""
    data = without_mark(data)
    if b"\r" in data:
        both = data.count(b"\r\n") == data.count(b"\r")
        data = data.translate(None, b"\r") if both else data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if (at := data.find(b"\0")) >= 0:
        raise InputError(f"line {line_at(data, at)}: a zero byte; the file is damaged, or is not text")
    start = 0  # of a line; each step goes to the last line that starts within the limit
    while not any_length and len(data) - start > MAX_LINE:
        if (end := data.rfind(b"\n", start, start + MAX_LINE + 1)) < 0:
            raise InputError(
                f"line {line_at(data, start)}: its length is past the limit of {MAX_LINE >> 20} MiB"
            )
        start = end + 1
    return data


def decoded(data: bytes) -> str:
    """Decode UTF-8, or else the Western encodings of older tools."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeError:
            continue
    return data.decode("latin-1")
