"""The two ways to hold a simple undirected graph on 0..n-1: bit rows, and compressed sparse rows."""

from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import TypeVar

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import full_row, pack, row_blocks, unpack, words_for
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.graph._limits import check_matrix, check_size

ALWAYS_DENSE = 4096  # up to here, the bit rows take at most 2 MiB
_ARCS_AT_ONCE = 1 << 20
_FEW_WORDS = 1 << 12  # So few are unpacked sooner than their edges are listed.


#: What a long operation calls between two blocks of its work, and which may raise to give up.
Check = Callable[[], None]
_Block = TypeVar("_Block")


def _go_on() -> None:
    """The check that never gives up."""


def _checked(blocks: Iterable[_Block], check: Check) -> Iterator[_Block]:
    """The first block is not checked, so a small graph is always dealt with in full."""
    for number, block in enumerate(blocks):
        if number:
            check()
        yield block


def _is_thin(words: Words, most: float) -> bool:
    """Whether the rows are many, and a sample of them has fewer than `most` set bits to a row."""
    return words.size > _FEW_WORDS and np.bitwise_count(words[::16]).sum() < most * len(words[::16])


def _set_bits(words: Words, row_step: int) -> Indices:
    """For each set bit of a matrix in turn, its column plus `row_step` times its row.

    Only the pieces that have a set bit are unpacked. A piece is a word, or in thin rows a byte.
    """
    pieces, shift = (words.view(np.uint8), 3) if _is_thin(words, 4 * words.shape[1]) else (words, 6)
    at = (pieces != 0).ravel().nonzero()[0]
    cells = unpack(pieces.take(at), len(at) << shift).nonzero()[0]
    firsts = (at << shift) + (row_step - 64 * words.shape[1]) * (at // pieces.shape[1])
    return firsts[cells >> shift] + (cells & (1 << shift) - 1)


class Dense:
    """A symmetric bit matrix with a zero diagonal."""

    def __init__(self, rows: Words) -> None:
        self.order = len(rows)
        self._rows = rows

    def rows(self) -> Words:
        return self._rows

    def sparse(self, check: Check = _go_on, of_complement: bool = False) -> "Sparse":
        """The same graph as sparse rows, or its complement, for which no second matrix is made."""
        degrees = self.degrees(check)
        starts = np.concatenate([[0], np.cumsum(self.order - 1 - degrees if of_complement else degrees)])
        targets = np.empty(starts[-1], np.int32)
        for block in _checked(row_blocks(self.order, self.order), check):
            words = self._complement_of(block) if of_complement else self._rows[block]
            targets[starts[block.start] : starts[block.stop]] = _set_bits(words, 0)
        return Sparse(starts, targets)

    def degrees(self, check: Check = _go_on) -> Indices:
        degrees = np.empty(self.order, np.int64)
        for block in _checked(row_blocks(self.order, self.order // 8), check):
            np.bitwise_count(self._rows[block]).sum(axis=1, out=degrees[block])
        return degrees

    def neighbors(self, v: int) -> Indices:
        return np.flatnonzero(unpack(self._rows[v], self.order))

    def has_edge(self, u: int, v: int) -> bool:
        return bool(int(self._rows[u, v >> 6]) >> (v & 63) & 1)

    def pairs(self) -> tuple[Indices, Indices]:
        """Each edge once, as u < v, sorted."""
        return self.sparse().pairs()

    def induced(self, kept: Indices, check: Check = _go_on) -> "Adjacency":
        """The subgraph whose vertex i is ``kept[i]``. Rows with few edges are moved edge by edge."""
        rows = np.zeros((len(kept), words_for(len(kept))), np.uint64)
        for block in _checked(row_blocks(len(kept), self.order), check):
            words = self._rows[kept[block]]
            if not _is_thin(words, len(kept) / 64):
                rows[block] = pack(unpack(words, self.order).take(kept, axis=1))
                continue
            position = np.full(self.order, -1)
            position[kept] = np.arange(len(kept))
            arcs = _set_bits(words, 1 << 32)
            v = position[arcs & 0xFFFFFFFF]
            cells = ((arcs >> 32) * (64 * rows.shape[1]) + v)[v >= 0]
            np.add.at(rows[block].ravel(), cells >> 6, (1 << (cells & 63)).view(np.uint64))
        return Dense(rows)

    def inner_edge(self, part: Indices) -> tuple[int, int] | None:
        """The first edge whose ends have the same entry in `part`."""
        for block in row_blocks(self.order, self.order):
            inner = unpack(self._rows[block], self.order) & (part[block, None] == part)
            if inner.any():
                u, v = divmod(int(inner.argmax()), self.order)
                return block.start + u, v
        return None

    def across(self, part: Indices) -> "Adjacency":
        """The same graph without the edges inside a part."""
        return Dense(self._rows.copy())._cut_inner_edges(part)

    def complement(self, part: Indices | None = None) -> "Dense":
        """The pairs that are not edges. Given the `part` of each vertex, only those in different parts."""
        complement = Dense(self._complement_of(slice(0, self.order)))
        return complement if part is None else complement._cut_inner_edges(part)

    def _complement_of(self, block: slice) -> Words:
        rows, own = self._rows[block] ^ full_row(self.order), np.arange(block.start, block.stop)
        rows[own - block.start, own >> 6] ^= np.uint64(1) << (own & 63).astype(np.uint64)
        return rows

    def _cut_inner_edges(self, part: Indices) -> "Dense":
        for block in row_blocks(self.order, self.order):
            self._rows[block] &= pack(part[block, None] != part)
        return self


class Sparse:
    """The neighbours of v are ``targets[starts[v]:starts[v + 1]]``, in rising order."""

    def __init__(self, starts: Indices, targets: Array) -> None:
        self.order = len(starts) - 1
        self.starts = starts
        self.targets = targets

    def rows(self) -> Words:
        check_matrix(self.order, "this operation")
        rows = np.empty((self.order, words_for(self.order)), np.uint64)
        degrees = self.degrees()
        for block in row_blocks(self.order, self.order):
            flags = np.zeros((block.stop - block.start, self.order), np.bool_)
            sources = np.repeat(np.arange(len(flags)), degrees[block])
            flags[sources, self.targets[self.starts[block.start] : self.starts[block.stop]]] = True
            rows[block] = pack(flags)
        return rows

    def sparse(self, check: Check = _go_on) -> "Sparse":
        return self

    def degrees(self, check: Check = _go_on) -> Indices:
        return np.diff(self.starts)

    def neighbors(self, v: int) -> Indices:
        return self.targets[self.starts[v] : self.starts[v + 1]].astype(np.int64)

    def has_edge(self, u: int, v: int) -> bool:
        row = self.targets[self.starts[u] : self.starts[u + 1]]
        at = row.searchsorted(np.int32(v))
        return bool(at < len(row) and row[at] == v)

    def pairs(self) -> tuple[Indices, Indices]:
        sources = np.repeat(np.arange(self.order, dtype=np.int32), self.degrees())
        upper = sources < self.targets
        return sources[upper].astype(np.int64), self.targets[upper].astype(np.int64)

    def induced(self, kept: Indices, check: Check = _go_on) -> "Adjacency":
        degrees = self.starts[kept + 1] - self.starts[kept]
        before = np.concatenate([[0], degrees.cumsum()])
        position = np.full(self.order, -1, np.int32)
        position[kept] = np.arange(len(kept))
        is_rising = (kept[1:] > kept[:-1]).all()  # then each row stays sorted
        starts, pieces = np.zeros(len(kept) + 1, np.int64), [np.empty(0, np.int32)]
        cuts = before.searchsorted(np.arange(0, before[-1], _ARCS_AT_ONCE)).tolist()
        for a, b in _checked(pairwise([*cuts, len(kept)]), check):
            rows = np.arange(b - a).repeat(degrees[a:b])
            shifts = self.starts[kept[a:b]] - before[a:b]
            targets = position[self.targets[np.arange(before[a], before[b]) + shifts[rows]]]
            rows, targets = rows[targets >= 0], targets[targets >= 0]
            starts[a + 1 : b + 1] = np.bincount(rows, minlength=b - a)
            pieces.append(targets if is_rising else np.sort(rows << 32 | targets).astype(np.int32))
        return _smaller_form(Sparse(starts.cumsum(), np.concatenate(pieces)))

    def inner_edge(self, part: Indices) -> tuple[int, int] | None:
        u, v = self.pairs()
        inner = np.flatnonzero(part[u] == part[v])
        return (int(u[inner[0]]), int(v[inner[0]])) if len(inner) else None

    def across(self, part: Indices) -> "Adjacency":
        u, v = self.pairs()
        kept = part[u] != part[v]
        return from_pairs(self.order, u[kept], v[kept])

    def complement(self, part: Indices | None = None) -> Dense:
        check_matrix(self.order, "the complement")
        return Dense(self.rows()).complement(part)


Adjacency = Dense | Sparse


def from_pairs(order: int, u: Array, v: Array) -> Adjacency:
    """Join each ``u[i]`` and ``v[i]``, all in 0..order-1. Loops are dropped, and repeats count once."""
    check_size(order, len(u))
    return interruptible(len(u), lambda: _from_pairs(order, u, v))


def _from_pairs(order: int, u: Array, v: Array) -> Adjacency:
    if order <= ALWAYS_DENSE:
        flags = np.zeros((order, order), np.bool_)
        flags[u, v] = True
        flags[v, u] = True
        flags.flat[:: order + 1] = False
        return Dense(pack(flags))
    proper = u != v
    u, v = u[proper].astype(np.int64, copy=False), v[proper].astype(np.int64, copy=False)
    arcs = np.concatenate([u << 32 | v, v << 32 | u])
    arcs.sort()
    fresh = np.ones(len(arcs), np.bool_)
    np.not_equal(arcs[1:], arcs[:-1], out=fresh[1:])
    arcs = arcs[fresh]
    starts = np.bincount((arcs >> 32) + 1, minlength=order + 1)
    return _smaller_form(Sparse(np.cumsum(starts, out=starts), arcs.astype(np.int32)))


def _smaller_form(sparse: Sparse) -> Adjacency:
    is_dense = sparse.order <= ALWAYS_DENSE or sparse.order**2 <= 32 * len(sparse.targets)
    return Dense(sparse.rows()) if is_dense else sparse
