"""Tabu search for a heavy clique, which gives the branch and bound a weight to beat.

Each step makes the best move that is allowed: it adds a vertex, swaps one in for the only member that it is
not joined to, or drops one. A vertex that has left may not come back for a few steps.

References
----------
Q. Wu, J.-K. Hao and F. Glover, "Multi-neighborhood tabu search for the maximum weight clique problem", Annals
of Operations Research 196, 2012.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Matrix, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import draw

_RESTART = 200  # steps
_TENURE = 7
_NO_MOVE = -(2**62)

_STATE = record(step=int, size=int, weight=int, best_weight=int, random=np.uint64)


class Walk(NamedTuple):
    """A clique that changes, in a graph that is held as a matrix."""

    state: Annotated[Array, _STATE]
    matrix: Matrix[np.int64]  # the weights, with `absent` for a pair that is not joined
    absent: int
    inside: Flags
    best: Flags
    gains: Indices  # each vertex's weight, with that of its edges to the clique
    conflicts: Indices  # how many members it is not joined to,
    rivals: Indices  # and the sum of their numbers
    barred_until: Indices


def new_walk(matrix: Array, weights: Indices, absent: int) -> Walk:
    """A walk at the empty clique. The diagonal of `matrix` is 0."""
    flags, numbers = np.zeros((2, len(weights)), np.bool_), np.zeros((3, len(weights)), np.int64)
    conflicts, rivals, barred_until = numbers
    state = np.zeros(1, _STATE)
    return Walk(state, matrix, absent, flags[0], flags[1], weights.copy(), conflicts, rivals, barred_until)


@inline
def _move(walk: Walk, v: int, sign: int) -> None:
    """Add a vertex, or with the sign -1 drop it."""
    state, row = walk.state[0], walk.matrix[v]
    walk.inside[v] = sign > 0
    state.size += sign
    state.weight += sign * walk.gains[v]
    for u in range(len(row)):
        is_apart = row[u] == walk.absent
        walk.gains[u] += 0 if is_apart else sign * row[u]
        walk.conflicts[u] += sign if is_apart else 0
        walk.rivals[u] += sign * v if is_apart else 0


@inline
def _best_move(walk: Walk, size: int) -> tuple[int, int]:
    """The vertex to drop and the vertex to add, of which either may be -1."""
    state, best, leaving, joining = walk.state[0], _NO_MOVE, -1, -1
    urge = -walk.absent if state.size < size else 0  # A clique that is too small grows at any price.
    for v in range(len(walk.gains)):
        if walk.conflicts[v] > 1 or walk.barred_until[v] > state.step:
            continue
        if walk.inside[v]:
            change, out, into = -walk.gains[v] - urge, v, -1
        elif walk.conflicts[v] == 1:
            change, out, into = walk.gains[v] - walk.gains[walk.rivals[v]], walk.rivals[v], v
        elif state.size != size:
            change, out, into = walk.gains[v] + urge, -1, v
        else:
            continue
        if change > best:
            best, leaving, joining = change, out, into
    return leaving, joining


@kernel
def walk_on(walk: Walk, size: int, steps: int) -> bool:
    """Take some steps. Return whether `best` has a new clique, of this size unless the size is negative."""
    state, is_better = walk.state[0], False
    for _ in range(steps):
        if state.step % _RESTART == 0:
            for v in range(len(walk.inside)):
                if walk.inside[v]:
                    _move(walk, v, -1)
            leaving, joining = -1, draw(state, len(walk.inside))
        else:
            leaving, joining = _best_move(walk, size)
        state.step += 1
        if leaving >= 0:
            _move(walk, leaving, -1)
            walk.barred_until[leaving] = state.step + _TENURE + draw(state, _TENURE)
        if joining >= 0:
            _move(walk, joining, 1)
        if state.weight > state.best_weight and (size < 0 or state.size == size):
            state.best_weight, is_better = state.weight, True
            for v in range(len(walk.inside)):
                walk.best[v] = walk.inside[v]
    return is_better
