"""Colourings with few, large classes. One recovers the parts of a partite graph; others order a hard graph.

As an order, a colouring lists one large independent set after another. Which sets are taken decides the size
of the tree, by a factor of a thousand on some graphs, and no one way of choosing them is best.

References
----------
I. Blöchliger and N. Zufferey, "A graph coloring heuristic using partial solutions and a reactive tabu
scheme", 2008.
P. San Segundo, A. Lopez, M. Batsyn, A. Nikolaev and P. M. Pardalos, "Improved initial vertex ordering for
exact maximum clique search", 2016.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import full_row, pack, unpack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import (
    clear_bit,
    count_bits,
    drop_lowest,
    lowest,
    next_bit,
    popcount,
    set_bit,
    unsigned,
)
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.maximum.branch_and_bound import BranchAndBound
from gbnn_graph._search.maximum.stack import new_stack
from gbnn_graph._search.maximum.subgraph import Subgraph
from gbnn_graph._search.problem import UNIT_WEIGHTS
from gbnn_graph.graph.internal import Dense

_STARTS = 8  # with one, the parts of BHOSLIB's graphs are not recovered
_STARTS_FOR_ORDER = 32
_EFFORT = 1 << 22  # words read in trying to do without one class
_CAREFUL_EFFORT = 1 << 24  # words read in choosing the members of one class with care


class Classes(NamedTuple):
    """A colouring, in which class c is ``members[bounds[c]:bounds[c + 1]]``."""

    members: Indices
    bounds: Indices


def classes_of(colours: Indices) -> Classes:
    """The classes of a given colouring, but for the empty ones."""
    return Classes(colours.argsort(kind="stable"), np.unique(np.bincount(colours + 1).cumsum()))


@inline
def _fewest_neighbors(rows: Words, among: Words) -> int:
    """The member of a set with the fewest neighbours in that set, or -1."""
    best, fewest = -1, 1 << 62
    for w in range(len(among)):
        word = among[w]
        while word:
            v, neighbors = (w << 6) + lowest(word), 0
            for other in range(len(among)):
                neighbors += popcount(rows[unsigned(v), other] & among[other])
            if neighbors < fewest:
                best, fewest = v, neighbors
            word = drop_lowest(word)
    return best


@kernel
def _next_class(
    rows: Rows, left: Words, fitting: Words, trial: Indices, members: Indices, turn: int, for_order: bool
) -> int:
    """Grow an independent set from each of a few vertices of `left`, and move the largest to `members`.

    Returns its size. The starts are evenly spaced, and shift with the `turn`. A set grows by the vertex that
    rules out the fewest others, or by the first that fits once such choices have taken too long. A search
    order gains from more starts, and from the set that takes most edges out of `left` among equals.
    """
    zero, order = 0, len(rows)
    spacing = max(1, count_bits(left, zero, order) // (_STARTS_FOR_ORDER if for_order else _STARTS))
    largest = most_edges = effort = 0
    start = next_bit(left, zero, order)
    while start >= 0:
        v, size, edges, turn = start, 0, 0, turn + 1
        start = next_bit(left, start + 1, order)
        if turn % spacing:
            continue
        for w in range(len(left)):
            fitting[w] = left[w]
        while v >= 0:
            trial[size] = v
            size += 1
            clear_bit(fitting, v)
            for w in range(len(left)):
                fitting[w] &= ~rows[unsigned(v), w]
                edges += popcount(left[w] & rows[unsigned(v), w])
            effort += len(left) * count_bits(fitting, zero, order)
            v = (
                _fewest_neighbors(rows, fitting)
                if effort < _CAREFUL_EFFORT
                else next_bit(fitting, zero, order)
            )
        if size > largest or (for_order and size == largest and edges > most_edges):
            largest, most_edges = size, edges
            for i in range(size):
                members[i] = trial[i]
        if effort >= _CAREFUL_EFFORT:
            break
    for i in range(largest):
        clear_bit(left, members[i])
    return largest


@kernel
def _place(rows: Rows, sets: Rows, waiting: Indices, count: int, barred: Matrix[np.int32]) -> bool:
    """Put the first `count` waiting vertices into the classes `sets`, by tabu search, and say if that worked.

    Each move puts in the vertex that pushes the fewest others out. Those wait in their turn, and are barred
    from that class for a few moves: vertex v from class c until the move ``barred[v, c]``.
    """
    move = effort = 0
    while count and effort < _EFFORT:
        move += 1
        effort += count * sets.size
        fewest, at, into = 1 << 62, 0, -1
        for i in range(count):
            for c in range(len(sets)):
                met = 0
                for w in range(sets.shape[1]):
                    met += popcount(rows[unsigned(waiting[i]), w] & sets[c, w])
                if met < fewest and barred[waiting[i], c] < move:
                    fewest, at, into = met, i, c
        if into < 0:
            continue
        v = waiting[at]
        count -= 1
        waiting[at] = waiting[count]
        for w in range(sets.shape[1]):
            word = rows[v, w] & sets[into, w]
            sets[into, w] ^= word
            while word:
                waiting[count] = (w << 6) + lowest(word)
                barred[waiting[count], into] = move + 3 + move % 7
                count += 1
                word = drop_lowest(word)
        set_bit(sets[into], v)
    return count == 0


def _with_fewer(rows: Words, classes: Classes, budget: Budget) -> Classes:
    """Share out the smallest class among the others, again and again, until that fails."""
    members, bounds = classes
    while len(bounds) > 2 and len(bounds) * len(rows) < _EFFORT and not budget.reached():
        sizes = np.diff(bounds)
        flags = np.zeros((len(sizes), len(rows)), np.bool_)
        flags[np.arange(len(sizes)).repeat(sizes), members] = True
        smallest = sizes.argmin()
        sets, waiting = pack(np.delete(flags, smallest, axis=0)), np.roll(members, -bounds[smallest])
        if not _place(rows, sets, waiting, sizes[smallest], np.zeros((len(rows), len(sets)), np.int32)):
            break
        owners, members = unpack(sets, len(rows)).nonzero()
        members, bounds = members.copy(), np.unique(owners.searchsorted(np.arange(len(sets) + 1)))
    return Classes(members, bounds)


def _classes(rows: Words, most: int, rng: "np.random.Generator | None", budget: Budget) -> Classes:
    """Take out one class after another, but stop short if even classes twice as large would pass `most`."""
    left = full_row(len(rows))
    fitting, trial, members = left.copy(), np.empty(len(rows), np.int64), np.empty(len(rows), np.int64)
    bounds = [0]
    while bounds[-1] < len(rows):
        turn = len(bounds) if rng is None else int(rng.integers(len(rows)))
        size = _next_class(rows, left, fitting, trial, members[bounds[-1] :], turn, rng is not None)
        members[bounds[-1] : bounds[-1] + size].sort()
        if len(bounds) + (len(rows) - bounds[-1] - size) // (2 * size) > most:
            break
        bounds.append(bounds[-1] + size)
        budget.check()
    return Classes(members, np.array(bounds))


def tight_classes(rows: Words, most: int, budget: Budget) -> Classes | None:
    """A colouring with as few classes as can soon be found, or None if it takes over `most`."""
    classes = _classes(rows, most, None, budget)
    return _with_fewer(rows, classes, budget) if classes.bounds[-1] == len(rows) else None


def _random_classes(rows: Words, rng: "np.random.Generator", budget: Budget) -> Classes:
    """One of many colourings whose first classes are large."""
    return _classes(rows, len(rows), rng, budget)


def _largest_sets(rows: Words, order: Indices, budget: Budget) -> Classes:
    """Take each time the largest set that one slice of the exact search finds. The `order` settles ties."""
    count = len(rows)
    flipped = Subgraph(Dense(rows).complement(), np.arange(count), UNIT_WEIGHTS, count).dense(order, budget)
    colours, stack = np.full(count, -1), new_stack(count, count)
    while (left := colours[order] < 0).any():
        incumbent = Incumbent()
        search = BranchAndBound(flipped, incumbent, budget, candidates=pack(left), stack=stack)
        while not incumbent.best:
            budget.check()
            search.run(UNLIMITED)
        colours[incumbent.best] = colours.max() + 1
    return classes_of(colours)


def orders_by_class(rows: Words, budget: Budget) -> Iterator[Classes]:
    """Colourings to try as orders, without end, the same in every run. The `rows` are in degeneracy order."""
    rng, count = np.random.default_rng(0), len(rows)
    order = np.arange(count)[::-1]
    while True:
        yield _largest_sets(rows, order, budget)
        yield _random_classes(rows, rng, budget)
        yield _random_classes(rows, rng, budget)
        order = rng.permutation(count)
