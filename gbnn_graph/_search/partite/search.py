"""Depth-first search with forward checking, for cliques with one vertex from every part.

Choosing a vertex removes its non-neighbours from the candidates of every other part, and a state that is left
with an empty part is dropped. A node is one vertex tried in one state. Unlike the published method, this
takes several states from its stack at once (see `rounds`). It can pause after any round, and go on later.

References
----------
R. M. Haralick and G. L. Elliott, "Increasing tree search efficiency for constraint satisfaction problems",
Artificial Intelligence 14, 1980.
"""

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Lanes, Vector, Weight
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, lowest, unsigned
from gbnn_graph._search.partite.layout import OPEN, first_row, header_of, lane_of, open_lane
from gbnn_graph._search.partite.learning import learn
from gbnn_graph._search.partite.rounds import OPEN_SHIFT, ROW_MASK, STATE_SHIFT, grow, pop, push
from gbnn_graph._search.partite.tree import Tree, counters_of, room_for, tree_in

# The goals. For HEAVIEST, the rows of each part must be in order of falling weight.
COUNTING, LISTING, HEAVIEST = range(3)
# The two scores, which have the type of the weights: the weight to beat, and the weight of the vertices that
# were chosen outside this search.
BEST, OUTSIDE = range(2)

_LEARN_EVERY = 64  # rounds; learning from one costs more than the round does


@kernel
def begin(shape: Indices, rows: Lanes, cells: Indices, lanes: Lanes, fixed: Indices, rounds: int) -> None:
    """Put the root on the stack, narrowed by the rows `fixed`, which must be distinct.

    The search will learn from each of its first ``-rounds`` rounds. A positive `rounds` means a restart,
    which keeps what has been learned.
    """
    tree, counters = tree_in(shape, cells, lanes), counters_of(cells)
    parts, width = header_of(shape).parts, header_of(shape).width
    counters.states = counters.counted = counters.found = counters.has_best = 0
    counters.room = 1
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
def _first_candidate(shape: Indices, stack: Array, state: int, part: int) -> int:
    """The row of a part's first candidate. It has one, so the open bit is never reached."""
    lane, row = state * header_of(shape).width + lane_of(shape, part, 0), first_row(shape, part)
    while stack[unsigned(lane)] == 0:
        lane += LANES
        row += 16
    return row + lowest(stack[unsigned(lane)])


@inline
def _bound(shape: Indices, weights: Array, stack: Array, scores: Array, state: int, skipped: int) -> float:
    """The sum of each part's heaviest candidate, with the part `skipped` left out."""
    total = scores[OUTSIDE]
    for part in range(header_of(shape).parts):
        if part != skipped:
            total += weights[unsigned(_first_candidate(shape, stack, state, part))]
    return total


@inline
def _record(
    shape: Indices, weights: Array, tree: Tree, scores: Array, found: Array, goal: int, state: int
) -> None:
    """Count or write out the clique that a state with no open part stands for."""
    counters, parts = counters_of(tree.cells), header_of(shape).parts
    if goal == COUNTING:
        counters.counted += 1
        return
    if goal == HEAVIEST:
        weight = _bound(shape, weights, tree.stack, scores, state, parts)
        if counters.has_best and weight <= scores[BEST]:
            return
        counters.has_best, counters.found, scores[BEST] = 1, 0, weight
    for part in range(parts):
        found[unsigned(counters.found * parts + part)] = _first_candidate(shape, tree.stack, state, part)
    counters.found += 1


@inline
def _list_singly(
    shape: Indices, weights: Array, tree: Tree, scores: Array, state: int, count: int, room: int
) -> tuple[int, bool]:
    """List a state's branches after the first `count`, as long as they fit and could beat the best clique.

    Returns the new count, and whether the state is done with.
    """
    part, bounded = tree.branch_part[state], counters_of(tree.cells).has_best != 0
    others = _bound(shape, weights, tree.stack, scores, state, part) if bounded else scores[OUTSIDE]
    start = state * header_of(shape).width
    first, last = start + lane_of(shape, part, 0), start + open_lane(shape, part)
    for lane in range(first, last + 1, LANES):
        word = unsigned(tree.stack[lane] & (OPEN - 1 if lane == last else 0xFFFF))
        while word:
            row = first_row(shape, part) + lane - first + lowest(word)
            if bounded and others + weights[unsigned(row)] <= scores[BEST]:
                return count, True  # the later candidates are no heavier
            if count == room:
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


@kernel
def advance(
    shape: Indices,
    rows: Lanes,
    weights: Vector[Weight],
    cells: Indices,
    lanes: Lanes,
    scores: Vector[Weight],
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
    tree, counters, most = tree_in(shape, cells, lanes), counters_of(cells), room_for(shape)
    states, nodes, room = counters.states, 0, 1
    # Between rounds, each clique that is still to come lies in exactly one state on the stack, and no state
    # has an empty part. At the limit there is one more round, with no room, for the cliques on top.
    while states and room and (nodes < pause or nodes == limit) and counters.found < wanted:
        enough, room = (min(counters.room, most) + 1) >> 1, min(counters.room, most, limit - nodes)
        # List the branches. `pop` does so quickly, but leaves three kinds of state to the lines after it: a
        # clique, one with more branches than there is room for, and any while there is a weight to beat.
        count, before_last, done = 0, 0, True
        while states and count < enough and done and counters.found < wanted:
            if not counters.has_best:
                states, count = pop(shape, tree, states, count, enough, room, goal == COUNTING)
                if states == 0 or count >= enough:
                    break
            before_last = count
            if tree.open_parts[states - 1] == 0:
                _record(shape, weights, tree, scores, found, goal, states - 1)
            else:
                count, done = _list_singly(shape, weights, tree, scores, states - 1, count, room)
            states -= done
        counters.rounds += 1
        if count and (counters.rounds < 0 or counters.rounds % _LEARN_EVERY == 0):
            learn(shape, rows, tree, count)
        stayed, states = states, grow(shape, tree, rows, states, count)
        if not done:
            _strike_tried(shape, tree, stayed - 1, before_last, count)
        # Wide rounds are faster for each node. But while no branch dies, a narrow dive ends soonest.
        if states - stayed < count:
            counters.room = min(most, counters.room + (count + 3) // 4)
        elif goal == COUNTING or counters.found:
            counters.room = min(most, counters.room + 1)
        nodes += count
    counters.states = states
    return nodes
