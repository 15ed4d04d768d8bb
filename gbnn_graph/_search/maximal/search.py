"""The pivoting search, which lists or counts maximal cliques, and counts all cliques without listing them.

A node has a clique and its candidates. Its *pivot* is the vertex with the most neighbours among the
candidates, and only the candidates that are not among those neighbours get a branch: a clique of the pivot's
neighbours alone is not maximal, since the pivot extends it. For the same reason the pivot may be an
*excluded* vertex, which is joined to the clique but cannot join it: an outer one, or one that has been tried.

The same tree holds every clique exactly once, if a vertex that joined as a pivot is read as optional, and any
other as *held*. A leaf with h held vertices and p pivots then stands for binom(p, i) cliques of size h + i.

References
----------
E. Tomita, A. Tanaka and H. Takahashi, "The worst-case time complexity for generating all maximal cliques and
computational experiments", 2006.
S. Jain and C. Seshadhri, "The power of pivoting for exact clique counting", 2020.
"""

from typing import Any

from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, fill_row, highest, popcount, unsigned
from gbnn_graph._search.maximal.leaves import WORTH_COLOURING, count_all, prune, record_leaf, take_lone
from gbnn_graph._search.maximal.pivots import ROW, among_candidates, among_outer, among_tried
from gbnn_graph._search.maximal.roots import gather
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    COUNT_ALL,
    COUNT_MAXIMAL,
    LIST_MAXIMAL,
    LIST_OF_SIZE,
    NO_PIVOT,
    UNOPENED,
    Neighborhood,
    Ordered,
    Output,
    PivotStack,
)
from gbnn_graph._search.maximum.bounds import Colouring


@inline
def _open(
    graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, depth: int, width: int
) -> bool:
    """Choose the branches of a new node. Return False if it is a leaf, or leads to nothing that is wanted."""
    state, node, here = stack.state[0], stack.nodes[unsigned(depth)], depth * width
    goal, count, best, unjoined = state.goal, 0, -1, 0
    for w in range(width):
        count += popcount(stack.candidates[unsigned(here + w)])
    state.effort -= 16 + (count + node.rows - state.order) * width
    if node.size + count < state.least:
        return False
    if goal != LIST_OF_SIZE:  # which wants the cliques one by one, and so has no use for a pivot
        moved, best, unjoined = among_candidates(near.rows, stack, here, count, width)
        count, node.size = count - moved, node.size + moved
    if goal <= LIST_MAXIMAL:
        best = max(best, among_outer(near.rows, stack, depth, width))
        best = max(best, among_tried(near.rows, stack, here, width))
        if best >> 32 == count or node.size + (count > 0) > state.most:
            return False  # An excluded vertex extends every clique below, or they are all too large.
    if goal == COUNT_MAXIMAL:
        lone, goes_on = take_lone(stack, here, width)
        size = node.size + (count > 0)
        output.leaves[0, unsigned(size)] += (lone + (count == 0)) * (size >= state.least)
    elif goal == COUNT_ALL:
        goes_on = count_all(stack, output, depth, count, unjoined, width)
    else:
        goes_on = count > 0 and node.size < state.most
        if not goes_on:
            record_leaf(graph, near, stack, output, depth, width)
    if not goes_on:
        return False
    node.pivot = best & ROW if best >> 32 > 0 else NO_PIVOT
    for w in range(width):
        spared = unsigned(0) if node.pivot == NO_PIVOT else near.rows[unsigned(node.pivot * width + w)]
        stack.branches[unsigned(here + w)] = stack.candidates[unsigned(here + w)] & ~spared
    return True


@inline
def branch(near: Neighborhood, stack: PivotStack, depth: int, width: int) -> bool:
    """Make the child for the node's last branch, whose vertex is then tried. Return False if none is left."""
    here, last = depth * width, width - 1
    while last and not stack.branches[unsigned(here + last)]:
        last -= 1
    if not stack.branches[unsigned(here + last)]:
        return False
    v = (last << 6) + highest(stack.branches[unsigned(here + last)])
    for w in range(width):
        at, row = unsigned(here + w), near.rows[unsigned(v * width + w)]
        added = bit(v) if w == last else unsigned(0)
        stack.members[unsigned(here + width + w)] = stack.members[at] | added
        stack.candidates[unsigned(here + width + w)] = stack.candidates[at] & row
        stack.tried[unsigned(here + width + w)] = stack.tried[at] & row
        stack.branches[at] ^= added
        stack.candidates[at] ^= added
        stack.tried[at] ^= added
    node, child = stack.nodes[unsigned(depth)], stack.nodes[unsigned(depth + 1)]
    child.size, child.held = node.size + 1, node.held + (v != node.pivot)
    child.rows, child.pivot = node.rows, UNOPENED
    return True


@inline
def _walk(
    graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, colouring: Colouring, width: int
) -> None:
    """Search the neighbourhood, depth first, and pause before a node for which nodes, effort or output lack.

    At the top of the loop, each clique still to be found extends the clique of an open node by some of its
    candidates. A maximal one takes at least one of that node's branches.
    """
    state = stack.state[0]
    depth, always_prunes = state.depth, len(graph.weights) > 0 or state.goal == CLIQUE_NUMBERS
    while depth >= 0:
        node = stack.nodes[unsigned(depth)]
        if node.pivot == UNOPENED:
            is_full = state.written + len(stack.nodes) > len(output.vertices) or (
                state.goal == COUNT_ALL and node.held + 2 >= len(output.leaves)
            )
            if state.nodes == 0 or state.effort <= 0 or is_full:
                break
            state.nodes -= 1
            if not _open(graph, near, stack, output, depth, width):
                depth -= 1
                continue
            if always_prunes or node.size + WORTH_COLOURING <= state.least:
                prune(graph.weights, near, stack, output, colouring, depth)
        depth += 1 if branch(near, stack, depth, width) else -1
    state.depth = depth


@inline
def walk_for_size(
    graph: Ordered,
    near: Neighborhood,
    stack: PivotStack,
    output: Output,
    colouring: Colouring,
    width: int,
    results: Any,
    is_full: Any,
    open_node: Any,
    close_node: Any,
) -> None:
    """`_walk` for a search of the cliques of one size, which gathers its own `results` with three helpers.

    `is_full` says that the results have no room for the next node, before which the walk then pauses.
    `open_node` chooses a new node's branches, or deals with it as a leaf and returns False. `close_node` is
    called once a node has no branch left.
    """
    state = stack.state[0]
    depth = state.depth
    while depth >= 0:
        node, goes_on = stack.nodes[unsigned(depth)], True
        if node.pivot == UNOPENED:
            if state.nodes == 0 or state.effort <= 0 or is_full(stack, results, depth):
                break
            state.nodes -= 1
            goes_on = open_node(near, stack, results, depth, width)
            if goes_on and node.size + WORTH_COLOURING <= state.least:
                written, state.written = state.written, 0  # `prune` writes its scratch from there
                prune(graph.weights, near, stack, output, colouring, depth)
                state.written = written
        if goes_on and branch(near, stack, depth, width):
            depth += 1
        else:
            close_node(stack, results, depth, width)
            depth -= 1
    state.depth = depth


@kernel
def begin(stack: PivotStack, rows: int) -> None:
    """Make the first node of a neighbourhood, whose clique is the root, if there is one."""
    state, node = stack.state[0], stack.nodes[0]
    width = (state.order + 63) >> 6
    fill_row(stack.candidates, state.order, width)
    for w in range(width):
        stack.tried[w] = stack.members[w] = 0
    node.size = node.held = state.root >= 0
    node.rows, node.pivot = rows, UNOPENED
    state.depth = 0


@inline
def next_neighborhood(graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output) -> bool:
    """Begin at the next root that is worth a search. Return False if roots or effort run out."""
    state = stack.state[0]
    while state.next_root >= 0 and state.effort > 0:
        state.root, state.next_root = state.next_root, state.next_root - state.step
        rows = gather(graph, near, stack, output, state.root)
        if rows >= 0:
            begin(stack, rows)
            return True
    return False


@kernel
def advance(
    graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, colouring: Colouring
) -> None:
    """Run one slice, from root to root."""
    state = stack.state[0]
    while True:
        # The short widths get copies of the code, in which the compiler knows them and drops the loops.
        if 0 < state.order <= 64:
            _walk(graph, near, stack, output, colouring, 1)
        elif 64 < state.order <= 128:
            _walk(graph, near, stack, output, colouring, 2)
        else:
            _walk(graph, near, stack, output, colouring, (state.order + 63) >> 6)
        if state.depth >= 0 or not next_neighborhood(graph, near, stack, output):
            return
