"""Operations on 64-bit words and on bit rows, for kernels.

A bit row is an array of words that holds a set of vertices: bit ``v % 64`` of word ``v // 64`` stands for v.

Each operation takes any integer type and does its arithmetic on the bits, so that no mix of signed and
unsigned operands can turn into a float. Words come back as ``uint64``, and counts and positions as ``int64``.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows, Words
from gbnn_graph._kernels.decorators import inline, intrinsic

if TYPE_CHECKING:
    from gbnn_graph._kernels.vectors import Code, Pointer, Value


@intrinsic(np.uint64, returns=int)
def popcount(code: "Code", word: "Value") -> "Value":
    """The number of set bits."""
    return word.popcount()


@intrinsic(np.uint64, returns=int)
def lowest(code: "Code", word: "Value") -> "Value":
    """The position of the lowest set bit, or 64."""
    return word.lowest()


@intrinsic(np.uint64, returns=int)
def highest(code: "Code", word: "Value") -> "Value":
    """The position of the highest set bit, or -1."""
    return 63 - word.leading_zeros()


@intrinsic(np.uint64, returns=np.uint64)
def drop_lowest(code: "Code", word: "Value") -> "Value":
    """The word without its lowest set bit."""
    return word & (word - 1)


@intrinsic(np.uint64, returns=np.uint64)
def bit(code: "Code", position: "Value") -> "Value":
    """The word with only bit ``position % 64``."""
    return code.integer(1) << (position & 63)


@intrinsic(np.uint64, returns=np.uint64)
def below(code: "Code", position: "Value") -> "Value":
    """The word with the bits below ``position % 64``."""
    return (code.integer(1) << (position & 63)) - 1


@intrinsic(np.uint64, returns=np.uint64)
def unsigned(code: "Code", word: "Value") -> "Value":
    """The same bits as ``uint64``. As an index, it also spares Numba's test for a negative one."""
    return word


@intrinsic(Words, int, int, returns=Rows)
def as_rows(code: "Code", words: "Pointer", rows: "Value", width: "Value") -> Any:
    """The start of an array as a matrix with so many rows, of `width` words each."""
    return code.array(words, rows, width)


@intrinsic(returns=bool)
def extract_is_fast(code: "Code") -> "Value":
    """Whether `extract` is one quick instruction on this CPU. It is a constant of the compiled code."""
    return code.cpu_has("fast pext")


@intrinsic(np.uint64, np.uint64, returns=np.uint64)
def _pext(code: "Code", word: "Value", mask: "Value") -> "Value":
    return code.call("llvm.x86.bmi.pext.64", word, mask)


@inline
def extract(word: np.uint64, mask: np.uint64) -> np.uint64:
    """The bits of a word that a mask selects, moved together at the low end."""
    if extract_is_fast():
        return _pext(word, mask)
    result, left = unsigned(0), unsigned(word) & unsigned(mask)
    while left:
        result |= bit(popcount(unsigned(mask) & below(lowest(left))))
        left = drop_lowest(left)
    return result


@inline
def has_bit(row: Words, v: int) -> bool:
    """Whether the row holds vertex `v`."""
    return (row[unsigned(v >> 6)] & bit(v)) != 0


@inline
def set_bit(row: Words, v: int) -> None:
    """Add vertex `v` to the row."""
    row[unsigned(v >> 6)] |= bit(v)


@inline
def clear_bit(row: Words, v: int) -> None:
    """Take vertex `v` out of the row."""
    row[unsigned(v >> 6)] &= ~bit(v)


@inline
def fill_row(row: Words, n: int, width: int) -> None:
    """Make the first `width` words of the row hold the vertices 0..n-1, and no others."""
    for w in range(width):
        row[w] = ~unsigned(0) if w < n >> 6 else below(n) if w == n >> 6 else unsigned(0)


@inline
def intersect(into: Words, one: Words, other: Words, width: int) -> int:
    """Write the intersection of the first `width` words of two rows, and return its size."""
    size = 0
    for w in range(width):
        word = one[unsigned(w)] & other[unsigned(w)]
        into[unsigned(w)] = word
        size += popcount(word)
    return size


@inline
def span(w: int, start: int, stop: int) -> Any:
    """The bits of word `w` that lie in start..stop-1. The word must overlap that range."""
    mask = ~unsigned(0)
    if start > w << 6:
        mask &= ~below(start)
    if stop < (w + 1) << 6:
        mask &= below(stop)
    return mask


@inline
def count_bits(row: Words, start: int, stop: int) -> int:
    """The number of set bits in start..stop-1."""
    total = 0
    for w in range(start >> 6, (stop + 63) >> 6):
        total += popcount(row[unsigned(w)] & span(w, start, stop))
    return total


@inline
def next_bit(row: Words, start: int, stop: int) -> int:
    """The first set bit in start..stop-1, or -1."""
    for w in range(start >> 6, (stop + 63) >> 6):
        word = row[unsigned(w)] & span(w, start, stop)
        if word:
            return (w << 6) + lowest(word)
    return -1


@inline
def list_bits(row: Words, start: int, stop: int, into: Indices, at: int) -> int:
    """Write the set bits of start..stop-1 from position `at` on, and return the next position."""
    for w in range(start >> 6, (stop + 63) >> 6):
        word = row[unsigned(w)] & span(w, start, stop)
        while word:
            into[unsigned(at)] = (w << 6) + lowest(word)
            at += 1
            word = drop_lowest(word)
    return at
