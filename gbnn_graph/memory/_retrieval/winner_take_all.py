"""Winner-take-all on bit rows, for kernels.

A neuron's *score* is the number of clusters in which it has an active neighbour, or is active itself. Scores
are added 64 at a time: bit p of each neuron's score is in the bit row ``planes[p]``.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows, Words
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import bit, highest, popcount, unsigned


class Board(NamedTuple):
    """Bit rows of equal width, over the whole network or over a stretch of it."""

    allowed: Words  # the neurons that may win
    winners: Words
    spare: Words
    signals: Rows  # three rows
    planes: Rows


def new_board(words: int, clusters: int) -> Board:
    rows = np.zeros((6 + (clusters + 2).bit_length(), words), np.uint64)
    return Board(rows[0], rows[1], rows[2], rows[3:6], rows[6:])


@inline
def _gather(rows: Words, size: int, senders: Indices, at: int, first: int, signal: Words) -> int:
    """Write the neurons that hear the cluster of ``senders[at]``, which are none past the last sender.

    Return the first sender of the next cluster.
    """
    start, kept = senders[at] // size * size if at < len(senders) else 0, unsigned(0)
    for w in range(len(signal) if at == len(senders) else 0):
        signal[w] = 0
    while at < len(senders) and start <= senders[at] < start + size:
        row, own = rows[senders[at], first:], (senders[at] >> 6) - first
        for w in range(min(len(signal), len(row))):
            signal[w] = signal[w] & kept | row[w]
        if 0 <= own < len(signal):
            signal[own] |= bit(senders[at])
        at, kept = at + 1, ~unsigned(0)
    return at


@inline
def _add_signals(board: Board, depth: int) -> None:
    """Add the three signals to scores of `depth` bits, at least two. `spare` is the carry between planes."""
    _, _, spare, signals, planes = board
    a, b, c, ones, twos = signals[0], signals[1], signals[2], planes[0], planes[1]
    for w in range(len(spare)):
        odd, several = a[w] ^ b[w] ^ c[w], a[w] & b[w] | (a[w] ^ b[w]) & c[w]
        one, two = ones[w], twos[w]
        ones[w], twos[w] = one ^ odd, two ^ several ^ one & odd
        spare[w] = two & several | (two ^ several) & one & odd
    for p in range(2, depth):
        plane = planes[p]
        for w in range(len(spare)):
            plane[w], spare[w] = plane[w] ^ spare[w], plane[w] & spare[w]


@subroutine
def elect(rows: Words, size: int, senders: Indices, first: int, wanted: int, board: Board) -> None:
    """Make the winners the allowed neurons with the `wanted` best scores, ties included, but for scores of 0.

    `senders` lists the active neurons, cluster by cluster. The board's rows start at the word `first`.
    """
    allowed, winners, spare, signals, planes = board
    at = most = depth = 0
    while at < len(senders):  # three clusters at a time, after which no score is above `most`
        for signal in range(3):
            at = _gather(rows, size, senders, at, first, signals[signal])
        most += 3
        while depth <= highest(most):
            for w in range(len(spare)):
                planes[depth, w] = 0
            depth += 1
        _add_signals(board, depth)
    # Find the last winner's score, from its highest bit down. `winners` has those that are already known to
    # score more, and `spare` those whose scores agree with it so far.
    for w in range(len(spare)):
        winners[w], spare[w] = 0, allowed[w]
    above_zero = unsigned(0)
    for p in range(depth - 1, -1, -1):
        plane, ones = planes[p], 0
        for w in range(len(spare)):
            ones += popcount(spare[w] & plane[w])
        if ones >= wanted:
            above_zero = ~unsigned(0)
            for w in range(len(spare)):
                spare[w] &= plane[w]
        else:
            wanted -= ones
            for w in range(len(spare)):
                winners[w], spare[w] = winners[w] | spare[w] & plane[w], spare[w] & ~plane[w]
    for w in range(len(spare)):
        winners[w] |= spare[w] & above_zero
