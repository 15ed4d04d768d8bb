"""A colouring with few, large classes, which recovers the parts of a partite graph whose parts are not given."""

import numpy as np

from gbnn_graph._jit import hot, inline
from gbnn_graph.graph._bits import Indices, Words, pack
from gbnn_graph.graph._words import clear_bit, drop_lowest, lowest, popcount, unsigned
from gbnn_graph.solvers._budget import Budget

_STARTS = 8  # with one, the parts of BHOSLIB's graphs are not recovered


@inline
def _fewest_neighbors(rows: Words, choices: Words, among: Words) -> int:
    """The vertex of `choices` with the fewest neighbours in `among`, or -1."""
    best, fewest = -1, 1 << 62
    for w in range(len(choices)):
        word = choices[w]
        while word:
            v, neighbors = (w << 6) + lowest(word), 0
            for other in range(len(among)):
                neighbors += popcount(rows[unsigned(v), other] & among[other])
            if neighbors < fewest:
                best, fewest = v, neighbors
            word = drop_lowest(word)
    return best


@hot
def _next_class(rows: Words, left: Words, fitting: Words, trial: Indices, members: Indices, turn: int) -> int:
    """Grow an independent set from each of a few vertices of `left`. Move the largest to `members`."""
    remaining = largest = 0
    for word in left:
        remaining += popcount(word)
    rank = 0
    for w in range(len(left)):
        word = left[w]
        while word:
            v, size = (w << 6) + lowest(word), 0
            word = drop_lowest(word)
            rank += 1
            if (rank + turn) % max(1, remaining // _STARTS):
                continue
            for other in range(len(left)):
                fitting[other] = left[other]
            while v >= 0:
                trial[size] = v
                size += 1
                clear_bit(fitting, v)
                for other in range(len(left)):
                    fitting[other] &= ~rows[unsigned(v), other]
                v = _fewest_neighbors(rows, fitting, fitting)
            if size > largest:
                largest = size
                for i in range(size):
                    members[i] = trial[i]
    for i in range(largest):
        clear_bit(left, members[i])
    return largest


def colour_classes(rows: Words, most: int, budget: Budget) -> tuple[Indices, Indices] | None:
    """The vertices class by class, and the classes' bounds. None if it takes over `most`, or time runs out."""
    left = pack(np.ones(len(rows), np.bool_))
    fitting, trial, members = left.copy(), np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    bounds = [0]
    while bounds[-1] < len(rows):
        size = _next_class(rows, left, fitting, trial, members[bounds[-1] :], len(bounds))
        members[bounds[-1] : bounds[-1] + size].sort()
        bounds.append(bounds[-1] + size)
        if len(bounds) - 1 + (len(rows) - bounds[-1]) // (2 * size) > most or budget.reached():
            return None
    return members, np.array(bounds)
