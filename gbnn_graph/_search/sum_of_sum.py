"""Sum-of-sum, compiled, on graphs whose part p is the block of vertices ``bounds[p]:bounds[p + 1]``.

A vertex gets one *signal* from each active neighbour. Its score is its signals, and gamma more if it is
active itself. A run keeps its last states as bit rows in a ring, `history`, with state t in row
``t % len(history)``, so that it can tell when one comes back.

References
----------
V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on Neural
Networks 22(7), 2011.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
    Vector,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, popcount, set_bit, unsigned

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
def count_signals_sparse(starts: Indices, targets: Vector[np.int32], active: Words, signals: Indices) -> None:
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
        on = off = -1  # the most signals of an active vertex, and of an inactive one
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
    return period_of(history, t)


@kernel
def period_of(history: Rows, t: int) -> int:
    """How long ago state `t` was last seen, or 0."""
    after = history[t % len(history)]
    for period in range(1, min(t + 1, len(history))):
        earlier, w = history[(t - period) % len(history)], 0
        while w < len(after) and earlier[w] == after[w]:
            w += 1
        if w == len(after):
            return period
    return 0
