"""Depth-first search with forward checking, for cliques with one vertex from every part.

Choosing a vertex removes its non-neighbours from the candidates of every other part, and a state that is left
with an empty part is dropped. A node is one vertex tried in one state. Unlike the published method, this
takes several states from its stack at once (see `rounds`). It can pause after any round, and go on later.

It branches on the part with the least candidates / failures, where a part fails each time that a branch
leaves it empty. The published rule, dom/wdeg, also counts a failure for the part that was branched on, which
gives larger trees here. Vectors multiply far faster than they divide, so each part has a cost that falls as
its failures grow, and the search takes the part with the least candidates * cost.

Start with `begin`, and then call `advance` until the stack is empty.

References
----------
R. M. Haralick and G. L. Elliott, "Increasing tree search efficiency for constraint satisfaction problems",
Artificial Intelligence 14, 1980.
F. Boussemart, F. Hemery, C. Lecoutre and L. Sais, "Boosting systematic search by weighting constraints",
ECAI 2004.
"""

from typing import Any, Generic, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Lanes, Vector, Weight
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, lowest, unsigned
from gbnn_graph._search.partite.layout import OPEN, block_start, first_row, header_of, lane_of, open_lane
from gbnn_graph._search.partite.rounds import (
    MOST_COUNTED,
    OPEN_SHIFT,
    ROW_MASK,
    STATE_SHIFT,
    emptied,
    grow,
    pop,
    push,
)
from gbnn_graph._search.partite.tree import Memory, Tree, largest_batch, tree_in

# The goals. For HEAVIEST, the rows of each part must be in order of falling weight.
COUNTING, LISTING, HEAVIEST = range(3)

_LEARN_EVERY = 64  # rounds; learning from one costs more than the round does
_COST_RANGE = 48  # from the least cost to the greatest; with 8, uneven parts took 500 times the nodes


class Scores(NamedTuple, Generic[Weight]):
    """Two numbers of the weights' type. Each is an array of one, since a record's fields have fixed types."""

    best: Vector[Weight]  # the weight to beat
    outside: Vector[Weight]  # the weight of the vertices that were chosen outside this search


def new_scores(dtype: DTypeLike, outside: float = 0) -> Scores:
    return Scores(np.zeros(1, dtype), np.array([outside], dtype))


@kernel
def begin(shape: Indices, rows: Lanes, memory: Memory, fixed: Indices, rounds: int) -> None:
    """Put the root on the stack, narrowed by the rows `fixed`, which must be distinct.

    The search will learn from each of its first ``-rounds`` rounds. A positive `rounds` means a restart,
    which keeps what has been learned.
    """
    tree, counters = tree_in(shape, memory), memory.counters[0]
    parts, width = header_of(shape).parts, header_of(shape).width
    counters.states = counters.counted = counters.found = 0
    counters.has_best, counters.batch = False, 1
    if rounds <= 0:
        counters.rounds = rounds
        for slot in range(header_of(shape).blocks * LANES):
            tree.failures[slot] = tree.costs[slot] = 1
    root = first_row(shape, parts) * width
    for lane in range(width):
        tree.children[lane] = rows[unsigned(root + lane)]
    for row in fixed:
        for lane in range(width):
            tree.children[lane] &= rows[unsigned(row * width + lane)]
    for part in range(parts):
        last = open_lane(shape, part)
        candidates = tree.children[last] & (OPEN - 1)
        for lane in range(lane_of(shape, part, 0), last, LANES):
            candidates |= tree.children[lane]
        if candidates == 0:
            return
    tree.branches[0] = (parts - len(fixed)) << OPEN_SHIFT
    counters.states = push(shape, tree, 0, 1)


@inline
def _first_candidate(stack: Array, lane: int, row: int) -> int:
    """The row of the first candidate of the part that starts at this lane of the stack, and at this row.

    The part has a candidate, so its open bit is never reached.
    """
    while stack[unsigned(lane)] == 0:
        lane += LANES
        row += 16
    return row + lowest(stack[unsigned(lane)])


@inline
def _bound(shape: Indices, weights: Array, stack: Array, scores: Scores, state: int, skipped: int) -> float:
    """The sum of each part's heaviest candidate, with the part `skipped` left out."""
    header, total = header_of(shape), scores.outside[0]
    for block in range(header.blocks):
        first = block * LANES
        start = state * header.width + block_start(shape, block) - first  # part p's first lane, less p
        for part in range(first, min(first + LANES, header.parts)):
            if part != skipped:
                total += weights[unsigned(_first_candidate(stack, start + part, first_row(shape, part)))]
    return total


@inline
def _record(
    shape: Indices,
    weights: Array,
    tree: Tree,
    counters: Any,
    scores: Scores,
    found: Array,
    goal: int,
    state: int,
) -> None:
    """Count or write out the clique that a state with no open part stands for."""
    parts = header_of(shape).parts
    if goal == COUNTING:
        counters.counted += 1
        return
    if goal == HEAVIEST:
        weight = _bound(shape, weights, tree.stack, scores, state, parts)
        if counters.has_best and weight <= scores.best[0]:
            return
        counters.has_best, counters.found, scores.best[0] = True, 0, weight
    for part in range(parts):
        lane = state * header_of(shape).width + lane_of(shape, part, 0)
        row = _first_candidate(tree.stack, lane, first_row(shape, part))
        found[unsigned(counters.found * parts + part)] = row
    counters.found += 1


@inline
def _list_singly(
    shape: Indices,
    weights: Array,
    tree: Tree,
    scores: Scores,
    bounded: bool,
    state: int,
    count: int,
    batch: int,
) -> tuple[int, bool]:
    """List a state's branches after the first `count`, as long as they fit and could beat the best clique.

    `bounded` says whether there is a best clique. Returns the new count, and whether the state is done with.
    """
    part = tree.branch_part[state]
    others = _bound(shape, weights, tree.stack, scores, state, part) if bounded else scores.outside[0]
    start = state * header_of(shape).width
    first, last = start + lane_of(shape, part, 0), start + open_lane(shape, part)
    for lane in range(first, last + 1, LANES):
        word = unsigned(tree.stack[lane] & (OPEN - 1 if lane == last else 0xFFFF))
        while word:
            row = first_row(shape, part) + lane - first + lowest(word)
            if bounded and others + weights[unsigned(row)] <= scores.best[0]:
                return count, True  # the later candidates are no heavier
            if count == batch:
                return count, False
            tree.branches[count] = state << STATE_SHIFT | (tree.open_parts[state] - 1) << OPEN_SHIFT | row
            count += 1
            word = drop_lowest(word)
    return count, True


@inline
def _strike_tried(shape: Indices, tree: Tree, state: int, start: int, stop: int) -> None:
    """Take the vertices of the branches start..stop-1 out of their state, which has more to try."""
    part, width = tree.branch_part[state], header_of(shape).width
    for number in range(start, stop):
        position = (tree.branches[number] & ROW_MASK) - first_row(shape, part)
        tree.stack[state * width + lane_of(shape, part, position)] ^= 1 << (position & 15)


@inline
def _learn(shape: Indices, rows: Array, tree: Tree, count: int) -> None:
    """Count the failures among this round's `count` branches, and set the costs from them."""
    header = header_of(shape)
    for number in range(count):
        for block in range(header.blocks):
            parts = unsigned(emptied(shape, tree, rows, tree.branches[number], block))
            while parts:
                tree.failures[unsigned(block * LANES + lowest(parts))] += 1
                parts = drop_lowest(parts)
    most = 1
    for part in range(header.parts):
        most = max(most, tree.failures[part])
    ceiling = 0xFFFE // min(header.largest, MOST_COUNTED)  # candidates times cost must fit in a lane
    scale = most * ceiling / _COST_RANGE
    for part in range(header.parts):
        tree.costs[part] = min(ceiling, scale / tree.failures[part])


@kernel
def advance(
    shape: Indices,
    rows: Lanes,
    weights: Vector[Weight],
    memory: Memory,
    scores: Scores[Weight],
    found: Indices,
    goal: int,
    wanted: int,
    pause: int,
    limit: int,
) -> int:
    """Search on for about `pause` nodes and never more than `limit`, and return how many there were.

    Cliques go into `found` as one row a part, end to end. It also pauses once that holds `wanted` of them;
    for HEAVIEST, each replaces the last.
    """
    tree, counters, most = tree_in(shape, memory), memory.counters[0], largest_batch(shape)
    states, nodes, batch = counters.states, 0, 1
    # Between rounds, each clique that is still to come lies in exactly one state on the stack, and no state
    # has an empty part. At the limit there is one more round, with no branch, for the cliques on top.
    while states and batch and (nodes < pause or nodes == limit) and counters.found < wanted:
        enough, batch = (min(counters.batch, most) + 1) >> 1, min(counters.batch, most, limit - nodes)
        # List the branches. `pop` does so quickly, but leaves three kinds of state to the lines after it: a
        # clique, one with more branches than fit the batch, and any while there is a weight to beat.
        count, before_last, done = 0, 0, True
        while states and count < enough and done and counters.found < wanted:
            if not counters.has_best:
                states, count, counted = pop(shape, tree, states, count, enough, batch, goal == COUNTING)
                counters.counted += counted
                if states == 0 or count >= enough:
                    break
            before_last = count
            if tree.open_parts[states - 1] == 0:
                _record(shape, weights, tree, counters, scores, found, goal, states - 1)
            else:
                count, done = _list_singly(
                    shape, weights, tree, scores, counters.has_best, states - 1, count, batch
                )
            states -= done
        counters.rounds += 1
        if count and (counters.rounds < 0 or counters.rounds % _LEARN_EVERY == 0):
            _learn(shape, rows, tree, count)
        stayed, states = states, grow(shape, tree, rows, states, count)
        if not done:
            _strike_tried(shape, tree, stayed - 1, before_last, count)
        # Wide rounds are faster for each node. But while no branch dies, a narrow dive ends soonest.
        if states - stayed < count:
            counters.batch = min(most, counters.batch + (count + 3) // 4)
        elif goal == COUNTING or counters.found:
            counters.batch = min(most, counters.batch + 1)
        nodes += count
    counters.states = states
    return nodes
