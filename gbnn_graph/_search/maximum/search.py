"""Branch and bound for a maximum clique, on bit sets, in a fixed vertex order.

A node is one vertex added to the clique by branching. The search can pause after any node, and go on later.

References
----------
P. San Segundo, D. Rodríguez-Losada and A. Jiménez, "An exact bit-parallel algorithm for the maximum clique
problem", 2011.
D. E. Knuth, "Estimating the efficiency of backtrack programs", 1975.
"""

from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import below, clear_bit, drop_lowest, highest, lowest, popcount, unsigned
from gbnn_graph._search.maximum.bounds import by_colour, by_weight
from gbnn_graph._search.maximum.chance import draw
from gbnn_graph._search.maximum.stack import FRESH, Stack, pack_node, take_safe_vertices

#: The effort of one slice, which takes about a millisecond.
SLICE = 1 << 19
_NODE_EFFORT = 64
_GROWTH = 16  # A subtree is taken to grow as this power of the number of its candidates.
_WORTH_PACKING = 3  # branches
_SMALL_CLASSES = 3  # Safe vertices are looked for if there are at most this many candidates to a colour.


@inline
def _numbering(rows: Words, words: int, weights: Array, stack: Stack, node: Any) -> tuple[Words, int, Array]:
    """The rows, their words and the weights in a node's own numbering."""
    if node.copy == 0:
        return rows, words, weights
    return (
        stack.packed_rows[node.copy],
        node.copy,
        stack.packed_weights[node.copy] if len(weights) else weights,
    )


@inline
def _count(members: Words, words: int) -> int:
    count = 0
    for w in range(words):
        count += popcount(members[unsigned(w)])
    return count


@inline
def _choose_branches(
    rows: Words,
    words: int,
    weights: Array,
    stack: Stack,
    depth: int,
    candidates: Words,
    branches: Words,
    thorough: bool,
) -> int:
    """Record the node's clique if it is the best so far, and fill in its branches. Return the effort."""
    node, best, colouring = stack.nodes[depth], stack.best_weight, stack.colouring
    count, effort = _count(candidates, words), _NODE_EFFORT
    if len(weights) == 0 and best[0] - node.gained < count <= _SMALL_CLASSES * (best[0] - node.gained):
        effort += count * words
        while take_safe_vertices(rows, words, stack, node, candidates) and effort < SLICE:
            effort += count * words
    if node.gained > best[0]:
        best[0], stack.best_size[0] = node.gained, node.size
        for i in range(node.size):
            stack.best_clique[i] = stack.clique[i]
    node.chosen_for, slack = best[0], best[0] - node.gained
    for w in range(words):
        colouring.uncoloured[unsigned(w)] = candidates[unsigned(w)]
    if len(weights):
        effort += by_weight(rows, words, weights, colouring, slack)
    else:
        effort += by_colour(rows, words, colouring, slack, thorough)
    for w in range(words):
        branches[unsigned(w)] = colouring.uncoloured[unsigned(w)]
    if words > 1 and slack > 0 and _count(branches, words) >= _WORTH_PACKING:
        effort += pack_node(rows, words, weights, stack, node, candidates, branches)
    return effort


@inline
def _narrow(rows: Words, words: int, candidates: Words, branches: Words, stride: int, v: int) -> None:
    """Write the candidates of branch v a `stride` further on. Later branches go first, so are left out."""
    for w in range(words):
        later = branches[unsigned(w)] & (~below(v) if w == v >> 6 else unsigned(-np.int64(w > v >> 6)))
        candidates[unsigned(stride + w)] = candidates[unsigned(w)] & ~later & rows[unsigned(v * words + w)]


@inline
def _random_branch(
    rows: Words, words: int, candidates: Words, branches: Words, stride: int, random: Words
) -> tuple[int, float]:
    """A random branch, and the chance that it had.

    A few branches with many candidates hold nearly all of a tree. Even chances would seldom find them, and
    most estimates would be a hundred times too low.
    """
    picked, its_odds, all_odds = -1, 0.0, 0.0
    for w in range(words):
        word = branches[w]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            _narrow(rows, words, candidates, branches, stride, v)
            odds = (1.0 + _count(candidates[stride:], words)) ** _GROWTH
            all_odds += odds
            if draw(random, np.int64(1 << 30)) * all_odds < odds * (1 << 30):
                picked, its_odds = v, odds
    return picked, its_odds / all_odds


@kernel
def advance(
    graph_rows: Words,
    stride: int,
    graph_weights: Indices,
    stack: Stack,
    pause: int,
    limit: int,
    thorough: bool,
    sampling: bool,
) -> tuple[int, float, int]:
    """Search on for at most `limit` nodes, and pause after an effort of about `pause`.

    The graph's rows have `stride` words. With no weights, each vertex weighs 1. At the top of the loop, if a
    better clique is still to be found, then one consists of the clique of an open node and some of that
    node's candidates.

    With `sampling`, the search only dives from the root along random branches, again and again. A node then
    stands for all the nodes that might have been reached instead, and its effort counts that many times. So
    the effort of a dive is, on average, that of the whole search.

    Returns the nodes, the effort below the root, and the number of branches taken from the root.
    """
    depth, nodes, effort, scaled_effort, dives = stack.depth[0], 0, 0, 0.0, 0
    while depth >= 0 and effort < pause:
        node, here = stack.nodes[unsigned(depth)], depth * stride
        candidates, branches = stack.candidates[here:], stack.branches[here:]
        rows, words, weights = _numbering(graph_rows, stride, graph_weights, stack, node)
        if node.chosen_for < stack.best_weight[0]:  # A better clique leaves fewer branches.
            spent = _choose_branches(rows, words, weights, stack, depth, candidates, branches, thorough)
            effort += spent
            scaled_effort += spent * node.peers if depth else 0.0
            rows, words, weights = _numbering(graph_rows, stride, graph_weights, stack, node)
        v = -1
        for w in range(words):
            v = (w << 6) + highest(branches[unsigned(w)]) if branches[unsigned(w)] else v
        if v < 0:
            depth = 0 if sampling and depth else depth - 1
            continue
        if nodes == limit:
            break
        nodes += 1
        dives += depth == 0
        depth += 1
        child = stack.nodes[unsigned(depth)]
        child.peers = node.peers
        if sampling:
            v, chance = _random_branch(rows, words, candidates, branches, stride, stack.random)
            child.peers /= chance
        else:
            clear_bit(candidates, v)
            clear_bit(branches, v)
        _narrow(rows, words, candidates, branches, stride, v)
        stack.clique[unsigned(node.size)] = stack.names[unsigned(node.copy), unsigned(v)]
        child.size, child.copy, child.chosen_for = node.size + 1, node.copy, FRESH
        child.gained = node.gained + (weights[unsigned(v)] if len(weights) else 1)
    stack.depth[0] = depth
    return nodes, scaled_effort, dives
