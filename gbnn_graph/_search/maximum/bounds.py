"""Colouring bounds: which candidates of a node must be branched on.

A clique has at most one vertex in each colour class. The *slack* of a node is the best clique's weight less
the weight of the node's own clique. The functions here take out of the candidates a large set that holds no
clique heavier than the slack. A better clique must use one of the others, which are the node's *branches*.

Bit sets have `words` words each. The graph's `rows` lie end to end in one array, and so do the classes.
*Effort* is counted in rough operations on words.

References
----------
W. A. Tavares, "Algoritmos exatos para problema da clique maxima ponderada", 2016.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, drop_lowest, lowest, popcount, unsigned
from gbnn_graph._search.maximum.propagation import Propagation, absorb, new_propagation

_MOST_EFFORT = 1 << 24  # in colouring one weighted node, whose other vertices then become branches


class Colouring(NamedTuple):
    """The scratch space for colouring one node."""

    uncoloured: Words  # The caller puts the node's candidates here, and finds its branches here.
    pending: Words  # the vertices that are still to be paid for
    classes: Words
    unpaid: Indices  # the part of each vertex's weight that no class has been charged for
    trail: Propagation


def new_colouring(vertices: int) -> Colouring:
    """The memory for colouring in a graph of that many vertices."""
    words = words_for(vertices)
    uncoloured, pending = np.empty(words, np.uint64), np.empty(words, np.uint64)
    classes = np.empty(vertices * words, np.uint64)
    return Colouring(uncoloured, pending, classes, np.empty(vertices, np.int64), new_propagation(vertices))


@inline
def _take_class(rows: Words, words: int, uncoloured: Words, classes: Words, at: int) -> int:
    """Move a greedy independent set from `uncoloured` to the class that starts at `at`. Return its size.

    While word w is being filled, the words before it hold members, and those after it what still fits.
    """
    size = 0
    for w in range(words):
        classes[unsigned(at + w)] = uncoloured[unsigned(w)]
    for w in range(words):
        fitting, taken = classes[unsigned(at + w)], unsigned(0)
        while fitting:
            row = ((w << 6) + lowest(fitting)) * words
            taken |= fitting & ~drop_lowest(fitting)
            fitting = drop_lowest(fitting) & ~rows[unsigned(row + w)]
            for later in range(w + 1, words):
                classes[unsigned(at + later)] &= ~rows[unsigned(row + later)]
        classes[unsigned(at + w)] = taken
        uncoloured[unsigned(w)] ^= taken
        size += popcount(taken)
    return size


@inline
def _by_colour(rows: Words, words: int, colouring: Colouring, slack: int, thorough: bool) -> int:
    uncoloured, classes, trail = colouring.uncoloured, colouring.classes, colouring.trail
    left = colours = 0
    for w in range(words):
        left += popcount(uncoloured[unsigned(w)])
        trail.dummies[unsigned(w)] = ~uncoloured[unsigned(w)]
    if left <= slack:
        for w in range(words):
            uncoloured[unsigned(w)] = 0
        return words
    effort = left * (4 + words)
    while colours < slack and left:
        left -= _take_class(rows, words, uncoloured, classes, colours * words)
        colours += 1
    if left and colours > 2:
        effort += absorb(rows, words, classes, colours, trail, uncoloured, thorough)
    return effort


@inline
def by_colour(rows: Words, words: int, colouring: Colouring, slack: int, thorough: bool) -> int:
    """Leave only the branches in `uncoloured`, for unit weights, and return the effort.

    Greedy colouring fills `slack` classes, and unit propagation lets them absorb more vertices. The shortest
    widths get copies of the code, in which the compiler knows `words` and unrolls the loops.
    """
    if words == 1:
        return _by_colour(rows, 1, colouring, slack, thorough)
    if words == 2:
        return _by_colour(rows, 2, colouring, slack, thorough)
    if words == 3:
        return _by_colour(rows, 3, colouring, slack, thorough)
    return _by_colour(rows, words, colouring, slack, thorough)


@inline
def _pay(rows: Words, words: int, weights: Indices, colouring: Colouring, slack: int) -> tuple[int, int]:
    """Take out of `uncoloured` the vertices that the slack can pay for. Return the charges and the effort.

    Each class is charged the least unpaid weight in it, and its members with weight left are coloured again.
    So the sum of the charges bounds every clique among the vertices that are paid for in full. A vertex that
    the rest of the slack cannot pay for is set aside at once, so that it keeps no other out of a class.
    """
    uncoloured, pending, unpaid = colouring.uncoloured, colouring.pending, colouring.unpaid
    members, left, paid, effort = colouring.classes, 0, 0, 0
    for w in range(words):
        word = pending[w] = uncoloured[w]
        left += popcount(word)
        while word:
            unpaid[unsigned((w << 6) + lowest(word))] = weights[unsigned((w << 6) + lowest(word))]
            word = drop_lowest(word)
    while left and effort < _MOST_EFFORT:
        charge = rest = slack - paid
        for w in range(words):
            members[w] = pending[w]
        for w in range(words):  # The words before w hold members, and those after it what still fits.
            fitting, taken = members[w], unsigned(0)
            while fitting:
                v = (w << 6) + lowest(fitting)
                fitting = drop_lowest(fitting)
                if unpaid[unsigned(v)] > rest:
                    pending[w] ^= bit(v)
                    left -= 1
                    continue
                charge, taken = min(charge, unpaid[unsigned(v)]), taken | bit(v)
                fitting &= ~rows[unsigned(v * words + w)]
                for later in range(w + 1, words):
                    members[unsigned(later)] &= ~rows[unsigned(v * words + later)]
            members[w] = taken
            effort += popcount(taken) * (8 + words)
        paid += charge
        for w in range(words):
            word, settled = members[w], unsigned(0)
            while word:
                v = (w << 6) + lowest(word)
                word = drop_lowest(word)
                unpaid[unsigned(v)] -= charge
                settled |= bit(v) if unpaid[unsigned(v)] <= 0 else unsigned(0)
            pending[w] ^= settled
            uncoloured[w] ^= settled
            left -= popcount(settled)
    return paid, effort


@inline
def by_weight(rows: Words, words: int, weights: Indices, colouring: Colouring, slack: int) -> int:
    """Like `by_colour`, for any positive weights."""
    return _pay(rows, words, weights, colouring, slack)[1]


@kernel
def heaviest_possible(rows: Words, words: int, weights: Indices, colouring: Colouring, total: int) -> int:
    """A bound on the cliques in `uncoloured`, whose vertices weigh `total` in all."""
    bound = _pay(rows, words, weights, colouring, total)[0]
    for w in range(words):
        word = colouring.uncoloured[w]
        while word:
            bound += colouring.unpaid[(w << 6) + lowest(word)]
            word = drop_lowest(word)
    return bound
