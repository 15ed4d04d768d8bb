"""Branch and bound for the heaviest clique, with weights on edges.

Each vertex in turn is a *root*, and the search looks among its earlier neighbours, which are few in a sparse
graph. A candidate's *gain* is its weight, with that of its edges to the clique so far.

The bound colours the candidates, one class at a time. A clique has at most one vertex of each class, so the
edges from a vertex back to a class add at most the heaviest of them. That gives a vertex's *worth*, and
from the worths of its neighbours a *ceiling* on the cliques that end with it. A vertex whose ceiling is high
enough stays uncoloured, and the search branches on those alone. For a clique of a given size, the worths and
ceilings are kept for each number of earlier vertices.

References
----------
L. Liu, M. Xiao and Y. Zhou, "A fast exact solver with theoretical analysis for the maximum edge-weighted
clique problem", AAAI 2024.
"""

from typing import Annotated, Any, Generic, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Rows, Vector, Weight, Words, record
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.sorting import sort
from gbnn_graph._kernels.words import (
    bit,
    clear_bit,
    drop_lowest,
    fill_row,
    has_bit,
    highest,
    intersect,
    list_bits,
    lowest,
    popcount,
    set_bit,
    unsigned,
)
from gbnn_graph._search.pairwise.lanes import add_best_member, add_rows, copy_row, fill

#: Why a slice has ended.
PAUSED, FOUND, DONE = range(3)
#: As the size of the cliques that are sought.
ANY_SIZE = -1
#: A node gets a copy of its own if it has at most this share of the vertices of the copy that it is in.
SHRINK = 0.6
_WORTH_A_COPY = 6  # branches

#: A *copy* is the subgraph on a node's candidates, numbered afresh, for the node's subtree to use.
NODE = record(
    vertex=int,  # the last of the node's clique
    weight=int,
    order=int,  # of its copy
    width=int,
    words=int,
    matrix=int,  # where its copy starts in `Stack.matrices`,
    rows=int,  # in `Stack.rows`,
    names=int,  # and in `Stack.names`
)
STATE = record(
    depth=int,  # of the current node. A root has depth 0.
    root=int,  # The roots root..stop-1 are still to be searched.
    stop=int,
    needed=int,  # Only cliques that weigh at least this are wanted.
    effort=int,
)


class Question(NamedTuple):
    """The graph, with each edge listed at its later end, and the cliques that are sought in it."""

    starts: Indices
    targets: Vector[np.int32]
    edge_weights: Indices
    weights: Indices
    absent: int  # the weight of a pair that is not joined, which is far below any sum
    size: int
    classes: int  # The bound uses no more, so that its sums cannot overflow.
    maximal: bool  # Cliques that a candidate could join need not be reported.
    earlier: Rows  # A clique must have ``differences[i]`` vertices outside ``earlier[i]``.
    differences: Indices


class Stack(NamedTuple, Generic[Weight]):
    """One search. `candidates`, `branches` and `gains` have a row for each depth, as long as a root needs."""

    state: Annotated[Array, STATE]
    nodes: Annotated[Array, NODE]
    candidates: Rows
    branches: Rows
    gains: Vector[Weight]
    matrices: Vector[Weight]
    rows: Words
    names: Indices
    bounds: Vector[Weight]  # a row of zeros, and then rows of worths and of ceilings in turn
    uncoloured: Words
    free: Words
    members: Indices
    degrees: Indices
    marks: Vector[np.int32]  # zero for each vertex of the graph


@inline
def _shape(node: Any, order: int) -> None:
    node.order, node.width, node.words = order, (order + LANES - 1) // LANES * LANES, (order + 63) >> 6


@inline
def _gains_at(stack: Any, depth: int) -> int:
    return depth * len(stack.members)


@subroutine
def _enter_root(question: Question, stack: Any, root: int) -> None:
    """Make the node whose clique is one vertex, with a copy of its earlier neighbours."""
    node, first = stack.nodes[0], question.starts[root]
    node.vertex, node.weight, node.matrix, node.rows, node.names = root, question.weights[root], 0, 0, 0
    _shape(node, question.starts[root + 1] - first)
    order, width, words = node.order, node.width, node.words
    fill(stack.matrices, 0, question.absent, order * width)
    stack.rows[: order * words] = 0
    fill_row(stack.candidates[0], order, words)
    for i in range(order):
        v = question.targets[first + i]
        stack.names[i], stack.marks[v] = v, i + 1
        stack.gains[i] = question.weights[v] + question.edge_weights[first + i]
        for arc in range(question.starts[v], question.starts[v + 1]):
            j = stack.marks[unsigned(question.targets[unsigned(arc)])] - 1
            if j >= 0:
                stack.matrices[unsigned(i * width + j)] = question.edge_weights[unsigned(arc)]
                stack.matrices[unsigned(j * width + i)] = question.edge_weights[unsigned(arc)]
                stack.rows[unsigned(i * words + (j >> 6))] |= bit(j)
                stack.rows[unsigned(j * words + (i >> 6))] |= bit(i)
        stack.state[0].effort += 4 * (1 + question.starts[v + 1] - question.starts[v])
    for i in range(order):
        stack.marks[stack.names[i]] = 0


@inline
def _degree(stack: Any, node: Any, candidates: Words, v: int) -> int:
    degree = 0
    for w in range(node.words):
        degree += popcount(candidates[unsigned(w)] & stack.rows[unsigned(node.rows + v * node.words + w)])
    return degree


@inline
def _has_higher_degree(degrees: Indices, u: int, v: int) -> Any:
    return degrees[unsigned(u)] > degrees[unsigned(v)]


@subroutine
def _make_copy(question: Question, stack: Any, depth: int) -> None:
    """Give a node a copy of its own, in which the candidates with most neighbours come first."""
    node, candidates, members = stack.nodes[depth], stack.candidates[depth], stack.members
    count, gains = list_bits(candidates, 0, node.order, members, 0), _gains_at(stack, depth)
    for i in range(count):
        stack.degrees[members[i]] = _degree(stack, node, candidates, members[i])
    sort(members, 0, count, _has_higher_degree, stack.degrees)
    matrix, width, names = node.matrix, node.width, node.names
    copy_row(stack.bounds, len(members), stack.gains, gains, width)
    node.matrix += node.order * node.width
    node.rows += node.order * node.words
    node.names += node.order
    _shape(node, count)
    fill_row(candidates, count, node.words)
    for i in range(count):
        stack.names[node.names + i] = stack.names[names + members[i]]
        stack.gains[gains + i] = stack.bounds[len(members) + members[i]]
        source, target = matrix + members[i] * width, node.matrix + i * node.width
        for w in range(node.words):
            word = unsigned(0)
            for j in range(w << 6, min(count, (w + 1) << 6)):
                weight = stack.matrices[unsigned(source + members[unsigned(j)])]
                stack.matrices[unsigned(target + j)] = weight
                word |= unsigned(weight != question.absent) << unsigned(j & 63)
            stack.rows[node.rows + i * node.words + w] = word
    stack.state[0].effort += count * count


@inline
def _next_class(stack: Any, node: Any, branches: Words, ceilings: int, gap: int) -> int:
    """List a class of uncoloured vertices whose ceilings are below `gap`, and return its size.

    A ceiling never falls, so a vertex that has reached the gap goes to the branches for good.
    """
    count, words, free, uncoloured = 0, node.words, stack.free, stack.uncoloured
    for w in range(words):
        free[unsigned(w)] = uncoloured[unsigned(w)]
    for w in range(words):
        word = free[unsigned(w)]
        while word:
            v = (w << 6) + lowest(word)
            uncoloured[unsigned(w)] &= ~bit(v)
            word = drop_lowest(word)
            if stack.bounds[unsigned(ceilings + v)] >= gap:
                branches[unsigned(w)] |= bit(v)
            else:
                stack.members[unsigned(count)] = v
                count += 1
                row = node.rows + v * words
                word &= ~stack.rows[unsigned(row + w)]
                for later in range(w + 1, words):
                    free[unsigned(later)] &= ~stack.rows[unsigned(row + later)]
    return count


@inline
def _colour(question: Question, stack: Any, depth: int) -> int:
    """Choose branches so that no clique among the other candidates is heavy enough. Return their number."""
    node, branches, bounds = stack.nodes[depth], stack.branches[depth], stack.bounds
    width, gap, row = node.width, stack.state[0].needed - node.weight, len(stack.members)
    for w in range(node.words):
        stack.uncoloured[unsigned(w)], branches[unsigned(w)] = stack.candidates[depth, unsigned(w)], 0
    # With j earlier vertices, the worths are in row 2 j + 1 and the ceilings in the next. If any size will
    # do, all is kept under j = 0.
    last = 0 if question.size == ANY_SIZE else question.size - depth - 2
    step = 0 if question.size == ANY_SIZE else 2 * row
    copy_row(bounds, row, stack.gains, _gains_at(stack, depth), width)
    copy_row(bounds, 2 * row, stack.gains, _gains_at(stack, depth), width)
    for j in range(3, 2 * last + 3):
        fill(bounds, j * row, question.absent, width)
    for colour in range(question.classes):
        count = _next_class(stack, node, branches, (2 * last + 2) * row, gap)
        if count == 0:
            break
        for j in range(0 if step == 0 else min(colour, last - 1), -1, -1):
            worths, ceilings, matrices, members = (
                (2 * j + 1) * row,
                (2 * j + 2) * row,
                stack.matrices,
                stack.members,
            )
            add_best_member(
                bounds, ceilings + step, ceilings, worths, matrices, node.matrix, width, members, count
            )
            add_best_member(bounds, worths + step, worths, 0, matrices, node.matrix, width, members, count)
            stack.state[0].effort += (count + 2) * (4 + (width >> 4))
    count = 0
    for w in range(node.words):
        branches[unsigned(w)] |= stack.uncoloured[unsigned(w)]
        count += popcount(branches[unsigned(w)])
    return count


@inline
def _try_pivot(stack: Any, depth: int, size: int, count: int) -> int:
    """A maximal clique has a vertex that is not joined to the pivot. Branch on those, if they are fewer."""
    node, candidates, pivot = stack.nodes[depth], stack.candidates[depth], -1
    for i in range(list_bits(candidates, 0, node.order, stack.members, 0)):
        apart = size - _degree(stack, node, candidates, stack.members[i])
        if apart < count:
            pivot, count = stack.members[i], apart
    for w in range(node.words if pivot >= 0 else 0):
        stack.branches[depth, w] = candidates[w] & ~stack.rows[node.rows + pivot * node.words + w]
    return count


@subroutine
def _try_outsiders(question: Question, stack: Any, depth: int, count: int) -> int:
    """Branch on the candidates outside an earlier clique, if one is still needed and they are fewer.

    Return the number of branches, or -1 if the node's clique can never differ enough.
    """
    node, outside = stack.nodes[depth], stack.free
    size = list_bits(stack.candidates[depth], 0, node.order, stack.members, 0)
    for e in range(len(question.earlier)):
        stack.state[0].effort += depth + size
        lacking, found = question.differences[e], 0
        for above in range(depth + 1):
            lacking -= not has_bit(question.earlier[e], stack.nodes[above].vertex)
        if lacking > 0:
            outside[: node.words] = 0
            for i in range(size):
                if not has_bit(question.earlier[e], stack.names[node.names + stack.members[i]]):
                    set_bit(outside, stack.members[i])
                    found += 1
            if found < lacking or (question.size != ANY_SIZE and question.size - depth - 1 < lacking):
                return -1
            if found < count:
                count = intersect(stack.branches[depth], outside, outside, node.words)
    return count


@inline
def _open(question: Question, stack: Any, depth: int) -> bool:
    """Choose the branches of a fresh node. Return whether its own clique is to be reported."""
    node, size, count = stack.nodes[depth], 0, 0
    for w in range(node.words):
        size += popcount(stack.candidates[depth, unsigned(w)])
        stack.branches[depth, unsigned(w)] = 0
    stack.state[0].effort += 32 + size
    if size > 0 and (question.size == ANY_SIZE or 0 < question.size - depth - 1 <= size):
        while True:
            count = _colour(question, stack, depth)
            is_new_root = depth == 0 and node.matrix == 0
            if count < _WORTH_A_COPY or size <= LANES or not (is_new_root or size <= SHRINK * node.order):
                break
            _make_copy(question, stack, depth)
        if question.maximal and count > 1:
            count = _try_pivot(stack, depth, size, count)
    if len(question.earlier) and _try_outsiders(question, stack, depth, count) < 0:
        stack.branches[depth, : node.words] = 0
        return False
    if question.size == ANY_SIZE:
        return node.weight >= stack.state[0].needed and not (question.maximal and size > 0)
    return node.weight >= stack.state[0].needed and depth + 1 == question.size


@inline
def _descend(stack: Any, depth: int) -> bool:
    """Make the child for a node's last branch. Return False if it has none left."""
    node, child, v = stack.nodes[depth], stack.nodes[depth + 1], -1
    for w in range(node.words):
        if stack.branches[depth, unsigned(w)]:
            v = (w << 6) + highest(stack.branches[depth, unsigned(w)])
    if v < 0:
        return False
    clear_bit(stack.branches[depth], v)
    clear_bit(stack.candidates[depth], v)
    gains = _gains_at(stack, depth)
    stack.nodes[depth + 1] = node
    child.vertex, child.weight = stack.names[node.names + v], node.weight + stack.gains[gains + v]
    for w in range(node.words):
        joined = stack.rows[unsigned(node.rows + v * node.words + w)]
        stack.candidates[depth + 1, unsigned(w)] = stack.candidates[depth, unsigned(w)] & joined
    row = node.matrix + v * node.width
    add_rows(stack.gains, _gains_at(stack, depth + 1), gains, stack.matrices, row, node.width)
    return True


@inline
def _advance(question: Question, stack: Any, effort: int, most_nodes: int) -> tuple[int, int]:
    """Search for one slice. Return the nodes, and why it ended. A clique is the open nodes' vertices."""
    state, nodes = stack.state[0], 0
    state.effort = 0
    while state.effort < effort and nodes < most_nodes:
        if state.depth < 0:
            if state.root >= state.stop:
                return nodes, DONE
            _enter_root(question, stack, state.root)
            state.root += 1
        elif not _descend(stack, state.depth):
            state.depth -= 1
            continue
        state.depth += 1
        nodes += 1
        if _open(question, stack, state.depth):
            return nodes, FOUND
    return nodes, PAUSED


@kernel
def advance_narrow(
    question: Question,
    stack: Stack[np.int32],  # type: ignore[type-var]
    effort: int,
    most_nodes: int,
) -> tuple[int, int]:
    return _advance(question, stack, effort, most_nodes)


@kernel
def advance_wide(question: Question, stack: Stack[np.int64], effort: int, most_nodes: int) -> tuple[int, int]:
    return _advance(question, stack, effort, most_nodes)
