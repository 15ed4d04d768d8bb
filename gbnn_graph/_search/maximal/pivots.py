"""The choice of a pivot, which is most of the work at a node.

A choice is ``degree << 32 | row``, where the degree counts neighbours among the candidates. So the greatest
choice is the best, and a negative one stands for none. The loops avoid tests that the processor would have
to guess, since a wrong guess costs as much as several rows.
"""

import numpy as np

from gbnn_graph._kernels.arrays import Words
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import drop_lowest, lowest, popcount, unsigned
from gbnn_graph._search.maximal.state import PivotStack

ROW = (1 << 32) - 1  # the low half of a choice


@inline
def _degree(rows: Words, row: int, sets: Words, here: int, width: int) -> int:
    """How many vertices a row has in the set that starts at ``sets[here]``."""
    degree = 0
    for w in range(width):
        degree += popcount(rows[unsigned(row * width + w)] & sets[unsigned(here + w)])
    return degree


@inline
def _covers(rows: Words, row: int, sets: Words, here: int, width: int) -> bool:
    """Whether a row has all of the set that starts at ``sets[here]``."""
    missing = unsigned(0)
    for w in range(width):
        missing |= sets[unsigned(here + w)] & ~rows[unsigned(row * width + w)]
    return missing == 0


@inline
def _add_row(into: Words, rows: Words, row: int, is_wanted: bool, width: int) -> None:
    """Add a row's vertices to a set, if they are wanted."""
    for w in range(width):
        into[unsigned(w)] |= rows[unsigned(row * width + w)] & unsigned(-np.int64(is_wanted))


@inline
def among_candidates(
    rows: Words, stack: PivotStack, here: int, count: int, width: int
) -> tuple[int, int, int]:
    """Move the candidates that are joined to all the others into the clique, as pivots with no other branch.

    Returns how many of the `count` have moved, the best choice among the rest, and the number of pairs of
    candidates that are not joined. Fills `stack.linked`, and empties `stack.covered`.
    """
    best, lacking, moved = -1, 0, 0
    for w in range(width):
        stack.linked[unsigned(w)] = stack.covered[unsigned(w)] = 0
    for w in range(width):
        word, universal = stack.candidates[unsigned(here + w)], unsigned(0)
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            degree = _degree(rows, v, stack.candidates, here, width)
            _add_row(stack.linked, rows, v, degree < count - 1, width)
            lacking += count - 1 - degree
            universal |= unsigned(degree == count - 1) << unsigned(v & 63)
            best = max(best, (degree << 32 | v) * (degree < count - 1))
        stack.members[unsigned(here + w)] |= universal
        moved += popcount(universal)
    for w in range(width):
        stack.candidates[unsigned(here + w)] &= ~stack.members[unsigned(here + w)]
    return moved, best - (moved << 32), lacking >> 1


@inline
def among_outer(rows: Words, stack: PivotStack, depth: int, width: int) -> int:
    """The best choice among the outer vertices that are joined to the whole clique. Adds to `stack.covered`.

    The outer rows that the parent has in play are swapped so that this node's come first. One with no
    neighbour among the candidates is left out, since it cannot extend any clique further down.
    """
    node, here, best = stack.nodes[unsigned(depth)], depth * width, -1
    kept = stack.state[0].order
    for first in range(kept, node.rows, 64):
        fitting = unsigned(0)
        for i in range(min(64, node.rows - first)):
            fitting |= unsigned(_covers(rows, first + i, stack.members, here, width)) << unsigned(i)
        while fitting:
            row = first + lowest(fitting)
            fitting = drop_lowest(fitting)
            degree = _degree(rows, row, stack.candidates, here, width)
            _add_row(stack.covered, rows, row, True, width)
            for w in range(width):
                one, other = unsigned(row * width + w), unsigned(kept * width + w)
                rows[one], rows[other] = rows[other], rows[one]
            best = max(best, degree << 32 | kept)
            kept += degree > 0
    node.rows = kept
    return best


@inline
def among_tried(rows: Words, stack: PivotStack, here: int, width: int) -> int:
    """Like `among_outer`, for the vertices that have been tried."""
    best = -1
    for w in range(width):
        word = stack.tried[unsigned(here + w)]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            fits = _covers(rows, v, stack.members, here, width)
            _add_row(stack.covered, rows, v, fits, width)
            choice = _degree(rows, v, stack.candidates, here, width) << 32 | v
            best = max(best, choice if fits else -1)
    return best
