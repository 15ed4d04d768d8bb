"""Clique percolation for graphs with too many maximal cliques to hold, by a union-find over the *faces*.

A face is a clique of k - 1 vertices, and a *ridge* one of k - 2. Two faces lie in one clique of k vertices if
they share a ridge and their other two vertices are joined. So each connected component among a ridge's common
neighbours gives faces of one community. Only the faces are held, and no clique of k vertices is ever listed.

References
----------
J. M. Kumpula, M. Kivelä, K. Kaski and J. Saramäki, "Sequential algorithm for fast clique percolation", 2008.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.splitmix import mix
from gbnn_graph._kernels.union_find import find, unite
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.slices import SLICE, blocks, in_slices
from gbnn_graph._search.maximal.percolation import vertices_by_community
from gbnn_graph.graph.internal import Sparse

_STATE = record(faces=int, effort=int)
_OUTSIDE, _IN_RIDGE = -1, -2
_SEARCH_STEPS = 8  # A binary search costs about as much as reading so many arcs.


class _Table(NamedTuple):
    """The graph, a hash table of the faces met so far, and scratch for the ridge in hand."""

    state: Annotated[Array, _STATE]
    starts: Indices
    targets: Vector[np.int32]
    slots: Vector[np.int32]  # a power of two of them, each with a face's number plus one, or 0
    faces: Matrix[np.int32]
    parents: Vector[np.int32]  # a forest over the faces, with a tree for each community so far
    common: Vector[np.int32]  # the ridge's common neighbours, in the order in which they are reached
    places: Vector[np.int32]  # of each vertex: its place in `common`, or `_IN_RIDGE`, or `_OUTSIDE`


@inline
def _list_common(table: _Table, ridge: Array) -> int:
    """List the common neighbours of a ridge, and return their number."""
    starts, rarest, count = table.starts, ridge[0], 0
    for v in ridge:
        if starts[v + 1] - starts[v] < starts[rarest + 1] - starts[rarest]:
            rarest = v
    for arc in range(starts[rarest], starts[rarest + 1]):
        u, is_common = table.targets[arc], True
        for v in ridge:
            is_common = is_common and (v == rarest or holds(table.targets, starts[v], starts[v + 1], u))
        if is_common:
            table.common[count], table.places[u] = u, count
            count += 1
    table.state[0].effort -= (1 + starts[rarest + 1] - starts[rarest]) * len(ridge)
    return count


@inline
def _swap(table: _Table, one: int, other: int) -> None:
    u, v = table.common[one], table.common[other]
    table.common[one], table.places[v] = v, one
    table.common[other], table.places[u] = u, other


@inline
def _reach_component(table: _Table, first: int, count: int) -> int:
    """Move the component of ``common[first]`` right behind it, breadth first. Return where it ends."""
    done, end = first, first + 1
    while done < end < count:
        low, high = table.starts[table.common[done]], table.starts[table.common[done] + 1]
        table.state[0].effort -= min(high - low, _SEARCH_STEPS * (count - end))
        if high - low < _SEARCH_STEPS * (count - end):
            for arc in range(low, high):
                if table.places[table.targets[arc]] >= end:
                    _swap(table, table.places[table.targets[arc]], end)
                    end += 1
        else:
            for i in range(end, count):
                if holds(table.targets, low, high, table.common[i]):
                    _swap(table, i, end)
                    end += 1
        done += 1
    return end


@inline
def _face(table: _Table, ridge: Array, key: int, u: int) -> int:
    """The number of the face that u makes with the ridge, whose hash is `key`. A new face is entered."""
    slot = (key ^ mix(u)) & (len(table.slots) - 1)
    while table.slots[unsigned(slot)]:
        face, is_same = table.slots[unsigned(slot)] - 1, True
        for v in table.faces[unsigned(face)]:
            is_same &= (v == u) | (table.places[unsigned(v)] == _IN_RIDGE)
        if is_same:
            return face
        slot = (slot + 1) & (len(table.slots) - 1)
    face = table.state[0].faces
    table.state[0].faces = table.slots[slot] = face + 1
    for i in range(len(ridge)):
        table.faces[face, i] = ridge[i]
    table.faces[face, len(ridge)], table.parents[face] = u, face
    return face


@kernel
def _link(table: _Table, ridges: Matrix[np.int32], done: int) -> int:
    """For `in_slices`: unite the faces around more of the ridges."""
    table.state[0].effort = SLICE
    while done < len(ridges) and table.state[0].effort > 0:
        ridge, key, first = ridges[done], 0, 0
        for v in ridge:
            table.places[v] = _IN_RIDGE
            key ^= mix(v)
        count = _list_common(table, ridge)
        while first < count:
            end, root = _reach_component(table, first, count), -1
            for i in range(first, end if end > first + 1 else first):  # a lone face is in no larger clique
                other = find(table.parents, _face(table, ridge, key, table.common[i]))
                root = other if root < 0 else unite(table.parents, root, other)
            first = end
        for v in table.common[:count]:
            table.places[v] = _OUTSIDE
        for v in ridge:
            table.places[v] = _OUTSIDE
        done += 1
    return done


class Faces:
    """The communities of the cliques of `k` vertices, 3 or more, in a graph with at most `count` faces."""

    def __init__(self, graph: Sparse, k: int, count: int, budget: Budget) -> None:
        self._budget, self._k = budget, k
        self._table = _Table(
            np.zeros(1, _STATE),
            graph.starts,
            graph.targets,
            np.zeros(1 << (count + count // 2).bit_length(), np.int32),
            np.empty((count, k - 1), np.int32),
            np.empty(count, np.int32),
            np.empty(graph.order, np.int32),
            np.full(graph.order, _OUTSIDE, np.int32),
        )

    def link_around(self, ridges: Block) -> None:
        in_slices(
            _link, len(ridges.sizes), self._budget, self._table, ridges.vertices.reshape(-1, self._k - 2)
        )

    def communities(self) -> list[list[int]]:
        """The rising vertices of each community, once every ridge has been given."""
        count = int(self._table.state[0]["faces"])
        pieces = (self._table.faces[:count][some] for some in blocks(count, self._k, self._budget))
        faces = (Block(piece.ravel(), np.full(len(piece), self._k - 1)) for piece in pieces)
        return vertices_by_community(faces, self._table.parents[:count], self._budget)
