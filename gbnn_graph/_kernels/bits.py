"""Bit rows in NumPy. Bit ``j % 64`` of word ``j // 64`` stands for vertex j."""

from collections.abc import Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Words

_CELLS_AT_ONCE = 1 << 24  # an unpacked cell takes a byte, so a block takes 16 MiB


def words_for(bits: int) -> int:
    """The number of 64-bit words that hold `bits` bits."""
    return (bits + 63) >> 6


def pack(flags: Flags) -> Words:
    """Pack the last axis into words."""
    bits = flags.shape[-1]
    packed = np.zeros((*flags.shape[:-1], 8 * words_for(bits)), np.uint8)
    packed[..., : (bits + 7) >> 3] = np.packbits(flags, axis=-1, bitorder="little")
    return packed.view(np.uint64)


def full_row(bits: int) -> Words:
    """The row whose first `bits` bits are set."""
    return pack(np.ones(bits, np.bool_))


def unpack(words: Words, bits: int) -> Flags:
    """Unpack the first `bits` bits of the last axis."""
    return np.unpackbits(words.view(np.uint8), axis=-1, count=bits, bitorder="little").view(np.bool_)


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Cut the rows of a matrix into blocks that are small enough to unpack."""
    step = max(1, _CELLS_AT_ONCE // max(columns, 1))
    for start in range(0, rows, step):
        yield slice(start, min(start + step, rows))


def frozen(array: Array) -> Array:
    """A read-only view. Kernels take the writable original."""
    view = array.view()
    view.flags.writeable = False
    return view
