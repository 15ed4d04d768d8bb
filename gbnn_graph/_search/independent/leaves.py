"""Peel the trees off a graph, before it is copied for editing.

This is the rule of `rules` for a vertex of degree 1, in a tenth of the memory. That keeps a forest of
millions of vertices in the processor's cache, and spares copying the trees that hang on a real network.
"""

from typing import Annotated

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Flags,
    Indices,
    Vector,
    record,
)
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE
from gbnn_graph.graph.internal import Sparse

# `neighbor` is the exclusive or of a vertex's neighbours that have not been peeled: for a leaf, its parent.
# So peeling never reads a row. A weight of 0 means that the vertex is peeled, or that no best set needs it.
_VERTEX = record(weight=int, degree=np.int32, neighbor=np.int32)
_Vertices = Annotated[Array, _VERTEX]
_STATE = record(
    done=int,  # leaves that have been peeled
    listed=int,
    gained=int,
    fetched=int,  # what reading ahead has summed, so that the compiler keeps those reads
)
_AHEAD = 512  # leaves
_NEEDLESS = -1  # as the degree of a leaf that had no weight left when it was peeled


@kernel
def _find_leaves(
    starts: Indices,
    targets: Vector[np.int32],
    weights: Indices,
    vertices: _Vertices,
    leaves: Vector[np.int32],
) -> int:
    end = 0
    for v in range(len(weights)):
        neighbor = 0
        for arc in range(starts[v], starts[v + 1]):
            neighbor ^= targets[unsigned(arc)]
        vertices[v].weight, vertices[v].degree, vertices[v].neighbor = (
            weights[v],
            starts[v + 1] - starts[v],
            neighbor,
        )
        leaves[unsigned(end)] = v
        end += vertices[v].degree <= 1
    return end


@kernel
def _peel(vertices: _Vertices, leaves: Vector[np.int32], states: Annotated[Array, _STATE]) -> None:
    """Peel for one slice."""
    state = states[0]
    done, end, gained = state.done, state.listed, state.gained
    stop, fetched = done + SLICE, done
    while done < min(end, stop):
        if done == fetched:
            # Read ahead, only to fill the cache. The processor can overlap these reads.
            fetched, degrees = min(done + _AHEAD, end), 0
            for v in leaves[done:fetched]:
                degrees += vertices[unsigned(vertices[unsigned(v)].neighbor)].degree
            state.fetched = degrees
        v = leaves[unsigned(done)]
        leaf = vertices[unsigned(v)]
        if leaf.degree:
            parent = vertices[unsigned(leaf.neighbor)]
            parent.weight = max(parent.weight - leaf.weight, 0)
            parent.degree, parent.neighbor = parent.degree - 1, parent.neighbor ^ v
            leaves[unsigned(end)] = leaf.neighbor
            end += parent.degree == 1
        gained += leaf.weight
        leaf.weight, leaf.degree = 0, leaf.degree if leaf.weight else _NEEDLESS
        done += 1
    state.done, state.listed, state.gained = done, end, gained


@kernel
def _put_back(vertices: _Vertices, leaves: Vector[np.int32], done: int, chosen: Flags) -> None:
    for at in range(done - 1, -1, -1):
        leaf = vertices[unsigned(leaves[at])]
        chosen[unsigned(leaves[at])] = (leaf.degree == 0) | (
            (leaf.degree == 1) & (not chosen[unsigned(leaf.neighbor)])
        )


class Leaves:
    """A leaf is in a best set unless its parent is. So count its weight, and take that off its parent's."""

    def __init__(self, sparse: Sparse, weights: Indices) -> None:
        self._vertices, self._leaves = np.empty(sparse.order, _VERTEX), np.empty(sparse.order + 1, np.int32)
        self._states = np.zeros(1, _STATE)
        self._state = self._states[0]
        self._state["listed"] = _find_leaves(
            sparse.starts, sparse.targets, weights, self._vertices, self._leaves
        )

    def peel(self, budget: Budget) -> None:
        _peel(self._vertices, self._leaves, self._states)
        while self._state["done"] < self._state["listed"]:
            budget.check()
            _peel(self._vertices, self._leaves, self._states)

    @property
    def gained(self) -> int:
        return int(self._state["gained"])

    @property
    def weights(self) -> Indices:
        """Those that are left, with 0 for a vertex that is gone."""
        return self._vertices["weight"]

    def put_back(self, chosen: Flags) -> None:
        """Extend an independent set of what is left to one of the whole graph."""
        _put_back(self._vertices, self._leaves, self._state["done"], chosen)
