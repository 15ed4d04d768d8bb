"""An .npz archive, read so that an array's shape is known and checked before memory is taken for it."""

import io
import math
import tokenize
import zipfile
import zlib
from collections.abc import Collection, Mapping
from typing import IO

import numpy as np
from numpy.lib import format as npy

from gbnn_graph._kernels.arrays import Array
from gbnn_graph.errors import InputError

#: What zipfile, zlib and NumPy's header parser raise on damaged bytes.
FAULTS = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    EOFError,
    OSError,
    OverflowError,
    RuntimeError,
    SyntaxError,
    TypeError,
    ValueError,
)
_STEP = 1 << 22  # bytes
_LARGE = 1 << 26
_LONGEST_END = 22 + 0xFFFF  # the record that ends a zip archive, with its comment
_HEADERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0}


def damaged(cause: object) -> InputError:
    return InputError(f"the file is damaged or cut short ({cause})")


def write_arrays(stream: IO[bytes], arrays: Mapping[str, Array]) -> None:
    """Like `numpy.savez_compressed`, but faster, and with no date in it, so that the bytes repeat."""
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                npy.write_array(member, array, (1, 0), allow_pickle=False)


def check_directory(archive: zipfile.ZipFile, stream: IO[bytes], names: Collection[str]) -> None:
    """Refuse an archive that has lost an array, or has one with none of the `names`.

    Each array has a CRC, but the directory has none. A wrong length there hides the entries after it, and a
    wrong letter hides one, so a memory would open without its optional arrays.
    """
    stream.seek(max(0, stream.seek(0, io.SEEK_END) - _LONGEST_END))
    end = stream.read().rpartition(b"PK\x05\x06")[2]
    listed, promised = archive.namelist(), int.from_bytes(end[6:8], "little")
    if len(set(listed)) != promised:
        raise damaged(f"its directory lists {len(set(listed))} of {promised} arrays")
    for name in listed:
        if name not in (f"{each}.npy" for each in names):
            raise damaged(f"it has the unknown member {name!r}")


def _shape(member: IO[bytes], name: str, dtype: str) -> tuple[int, ...]:
    version = npy.read_magic(member)
    if version not in _HEADERS:
        raise damaged(f"{name} has a header of an unknown kind")
    shape, by_columns, found = _HEADERS[version](member)
    if found != np.dtype(dtype) or by_columns:
        raise damaged(f"{name} must hold {dtype} in C order")
    return shape


def read_array(archive: zipfile.ZipFile, name: str, dtype: str, shape: tuple[int, ...] | range) -> Array:
    """One array of the given type and shape. A range stands for a vector with a length in it."""
    if f"{name}.npy" not in archive.namelist():
        raise damaged(f"it has no array {name}")
    entry = archive.getinfo(f"{name}.npy")
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise damaged(f"{name} is compressed in an unknown way")
    with archive.open(entry) as member:
        found, start = _shape(member, name, dtype), member.tell()
        if not isinstance(shape, range):
            if found != shape:
                raise damaged(f"{name} has the shape {found}, and should have {shape}")
        elif len(found) != 1 or found[0] < shape.start:
            raise damaged(f"{name} has the shape {found}")
        elif found[0] not in shape:
            raise InputError(f"{name} has {found[0]:,} entries, past the limit of {shape[-1]:,}")
        length = math.prod(found) * np.dtype(dtype).itemsize
        if entry.file_size != start + length:
            raise damaged(f"{name} is not as long as its shape says")
        if length > _LARGE:  # a first pass proves the length and the checksum
            if sum(map(len, iter(lambda: member.read(_STEP), b""))) != length:
                raise damaged(f"{name} ends early")
            member.seek(start)
        content = np.empty(length, np.uint8)
        for at in range(0, length, _STEP):
            block = member.read(_STEP)
            if len(block) != min(_STEP, length - at):
                raise damaged(f"{name} ends early")
            content[at : at + _STEP] = np.frombuffer(block, np.uint8)
    return content.view(dtype).reshape(found)
