"""Sum-of-sum on graphs whose part p is the block of vertices ``bounds[p]:bounds[p + 1]``.

A vertex gets one *signal* from each active neighbour. Its score is its signals, and gamma more if it is
active itself. A run keeps its last states as bit rows in a ring, `history`, with state t in row
``t % len(history)``, so that it can tell when one comes back. `iterate` runs the rule from Python,
and another kernel does so by calling `count_signals` and then `elect` for each state.

References
----------
V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on Neural
Networks 22(7), 2011.
"""

import math
import numbers
from collections.abc import Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices, Rows, Vector, Words
from gbnn_graph._kernels.bits import pack, unpack, words_for
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, popcount, set_bit, unsigned
from gbnn_graph._support.checks import whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import Adjacency, Sparse

LONGEST_PERIOD = 64  # of an oscillation that is detected

_FEW = 16  # With at most one vertex in this many active, it is cheaper to walk their rows than to read all.


def new_history(vertices: int, iterations: int) -> Words:
    """A ring that is long enough to show the longest period. The caller fills in state 0."""
    return np.empty((min(iterations, LONGEST_PERIOD) + 1, words_for(vertices)), np.uint64)


@kernel
def count_signals(rows: Rows, active: Words, signals: Indices) -> None:
    """Count the active neighbours of every vertex."""
    senders = 0
    for word in active:
        senders += popcount(word)
    signals[:] = 0
    if senders * _FEW > len(rows):
        for v in range(len(rows)):
            for w in range(len(active)):
                signals[v] += popcount(rows[v, w] & active[w])
        return
    for v in range(len(rows)):
        if has_bit(active, v):
            for w in range(len(active)):
                word = rows[v, w]
                while word:
                    signals[unsigned((w << 6) + lowest(word))] += 1
                    word = drop_lowest(word)


@kernel
def _count_signals_sparse(
    starts: Indices, targets: Vector[np.int32], active: Words, signals: Indices
) -> None:
    """`count_signals` on sparse rows."""
    signals[:] = 0
    for v in range(len(signals)):
        if has_bit(active, v):
            for arc in range(starts[v], starts[v + 1]):
                signals[targets[arc]] += 1


@kernel
def elect(bounds: Indices, signals: Indices, gamma: float, history: Rows, t: int) -> int:
    """Write state `t`: in each part, the vertices with the top score. Return how long ago it was seen, or 0.

    The top score belongs to the active vertices with the most signals, to the inactive ones, or to both.
    Gamma is compared with a difference of counts and never added to one, so no rounding can make a tie.
    """
    before, after = history[(t - 1) % len(history)], history[t % len(history)]
    for w in range(len(after)):
        after[w] = 0
    for p in range(len(bounds) - 1):
        on = off = -1  # the most signals that an active vertex gets, and that an inactive one gets
        for v in range(bounds[p], bounds[p + 1]):
            if has_bit(before, v):
                on = max(on, signals[unsigned(v)])
            else:
                off = max(off, signals[unsigned(v)])
        if on >= 0 and gamma != off - on:  # No tie between the two: -1 keeps the losers out.
            on, off = (on, -1) if gamma > off - on else (-1, off)
        for v in range(bounds[p], bounds[p + 1]):
            if signals[unsigned(v)] == (on if has_bit(before, v) else off):
                set_bit(after, v)
    return _period_of(history, t)


@kernel
def _period_of(history: Rows, t: int) -> int:
    """How long ago state `t` was last seen, or 0."""
    after = history[t % len(history)]
    for period in range(1, min(t + 1, len(history))):
        earlier, w = history[(t - period) % len(history)], 0
        while w < len(after) and earlier[w] == after[w]:
            w += 1
        if w == len(after):
            return period
    return 0


def checked_rule(gamma: Any, iterations: Any) -> tuple[float, int]:
    """The parameters of sum-of-sum, as its kernels take them."""
    if isinstance(gamma, bool) or not isinstance(gamma, numbers.Real) or gamma < 0 or not gamma < math.inf:
        raise InputError(f"gamma must be a finite number, 0 or more, not {gamma!r}")
    return float(gamma if gamma < 1 << 62 else 1 << 62), whole_number("iterations", iterations, 1)


def _best_of_all(signals: Indices, active: Flags, gamma: float, winners: int) -> Flags:
    """The vertices that reach the score of the last winner."""
    # Only gamma's place among the whole numbers matters, so a half stands for any fraction, with no rounding.
    scores = signals + active * min(math.floor(gamma) + (gamma % 1 > 0) / 2, len(signals))
    return scores >= (np.partition(scores, -winners)[-winners] if winners < len(scores) else 0)


def iterate(
    adjacency: Adjacency, groups: Indices | int, active: Flags, gamma: float, iterations: int
) -> Iterator[tuple[Words, int]]:
    """Yield each new state as a bit row, with its period. That is 0 until one comes back, which ends the run.

    `groups` is the bounds of the parts, each of which keeps its best, or the whole graph's number of winners.
    """
    history, signals = new_history(len(active), iterations), np.empty(len(active), np.int64)
    history[0] = pack(active)
    for t in range(1, iterations + 1):
        before, after = history[(t - 1) % len(history)], history[t % len(history)]
        if isinstance(adjacency, Sparse):
            _count_signals_sparse(adjacency.starts, adjacency.targets, before, signals)
        else:
            count_signals(adjacency.rows(), before, signals)
        if isinstance(groups, int):
            after[:] = pack(_best_of_all(signals, unpack(before, len(active)), gamma, groups))
            period = _period_of(history, t)
        else:
            period = elect(groups, signals, gamma, history, t)
        yield after.copy(), period
        if period:
            return
