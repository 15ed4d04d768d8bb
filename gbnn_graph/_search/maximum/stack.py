"""The state of one branch and bound, and the two ways in which it makes a node's problem smaller."""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Rows,
    Words,
    record,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, extract, fill_row, has_bit, lowest, popcount, unsigned
from gbnn_graph._search.maximum.bounds import Colouring, new_colouring

#: As the ``best_size``, while the search has found nothing heavier than the caller knows of.
NOTHING_NEW = -1
_WIDEST_COPY = 16  # words
_DUMMIES = 8  # A packed copy has at least this many bits to spare, for propagation.
_FEW_CONFLICTS = 4  # A vertex with more non-neighbours than this is hardly ever safe to take.


#: In a node's ``chosen_for``: its branches have not been chosen yet, or must never be chosen again.
FRESH, FINAL = -1, 2**63 - 1

_NODE = record(
    size=int,  # The node's clique is ``Stack.clique[:size]``,
    gained=int,  # and weighs this much, with any vertices outside the graph.
    copy=int,  # the packed copy in whose numbering its sets are, or 0 for the graph's own
    chosen_for=int,  # the best weight when its branches were chosen
    peers=float,  # in a sample, the number of nodes that this one stands for
)
_STATE = record(
    depth=int,  # of the current node, or -1 once the search is over
    best_weight=int,
    best_size=int,  # of `Stack.best_clique`, or `NOTHING_NEW`
    random=np.uint64,
)


class Stack(NamedTuple):
    """One search, with an entry for each depth. The root has depth 0.

    A *packed copy* is the subgraph on a node's candidates, renumbered in the same order to fit in fewer
    words, for the node's subtree to use. Copy w has rows of w words, so no two open nodes need the same one.
    """

    state: Annotated[Array, _STATE]
    nodes: Annotated[Array, _NODE]
    candidates: Words  # the vertices that can join the clique, less those that have been tried
    branches: Words  # the candidates that are still to be tried, the last first
    clique: Indices
    best_clique: Indices
    names: Matrix[np.int32]  # ``names[w, v]`` is the number in the graph of vertex v of copy w
    packed_rows: Rows
    packed_weights: Matrix[np.int64]
    colouring: Colouring


@kernel
def begin(stack: Stack, order: int, weight: int) -> None:
    """Make the root, whose candidates are all `order` vertices, and whose clique lies outside the graph."""
    root = stack.nodes[0]
    root.size, root.gained, root.copy, root.chosen_for, root.peers = 0, weight, 0, FRESH, 1.0
    stack.state[0].depth = 0
    fill_row(stack.candidates, order, (order + 63) >> 6)
    for v in range(order):
        stack.names[0, v] = v


def new_stack(vertices: int, depth: int) -> Stack:
    """The memory for a search in which no clique has over `depth` vertices."""
    words, levels = words_for(vertices), depth + 2
    widest = min(3 * words // 4, _WIDEST_COPY)
    return Stack(
        state=np.zeros(1, _STATE),
        nodes=np.empty(levels, _NODE),
        candidates=np.empty(levels * words, np.uint64),
        branches=np.empty(levels * words, np.uint64),
        clique=np.empty(levels, np.int64),
        best_clique=np.empty(levels, np.int64),
        names=np.empty((widest + 1, vertices), np.int32),
        packed_rows=np.empty((widest + 1, 64 * widest**2), np.uint64),
        packed_weights=np.empty((widest + 1, 64 * widest), np.int64),
        colouring=new_colouring(vertices),
    )


@inline
def _is_safe(rows: Words, words: int, candidates: Words, v: int) -> bool:
    """Whether the candidates that v is not joined to are few, and not joined to each other."""
    conflicts = -1  # v is not joined to itself
    for w in range(words):
        conflicts += popcount(candidates[unsigned(w)] & ~rows[unsigned(v * words + w)])
    if conflicts > _FEW_CONFLICTS:
        return False
    for w in range(words):
        word = candidates[unsigned(w)] & ~rows[unsigned(v * words + w)]
        while word:
            row, joined = ((w << 6) + lowest(word)) * words, unsigned(0)
            for x in range(words):
                joined |= candidates[unsigned(x)] & ~rows[unsigned(v * words + x)] & rows[unsigned(row + x)]
            if joined:
                return False
            word = drop_lowest(word)
    return True


@inline
def take_safe_vertices(rows: Words, words: int, stack: Stack, node: Any, candidates: Words) -> int:
    """Add to the clique, without branching, vertices that some largest clique holds. Return their number.

    A clique has at most one of a safe vertex's non-neighbours, and can swap that one for it. So this is for
    unit weights only.
    """
    before = node.size
    for w in range(words):
        word = candidates[w]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            if has_bit(candidates, v) and _is_safe(rows, words, candidates, v):
                stack.clique[node.size] = stack.names[node.copy, v]
                node.size += 1
                node.gained += 1
                for x in range(words):
                    candidates[x] &= rows[unsigned(v * words + x)]
    return node.size - before


@inline
def _squeeze(source: Words, at: int, kept: Words, words: int, target: Words, to: int, width: int) -> None:
    """Write the bits of the set at ``source[at]`` that `kept` selects, side by side, to ``target[to]``.

    They must not fill all `width` words. The target may be the source.
    """
    position, word = 0, unsigned(0)
    for w in range(words):
        bits, shift = extract(source[unsigned(at + w)], kept[unsigned(w)]), position & 63
        word |= bits << unsigned(shift)
        target[unsigned(to + (position >> 6))] = word
        count = popcount(kept[unsigned(w)])
        word = bits >> unsigned(1) >> unsigned(63 - shift) if shift + count >= 64 else word
        position += count
    for w in range(position >> 6, width):
        target[unsigned(to + w)], word = word, unsigned(0)


@inline
def pack_node(
    rows: Words, words: int, weights: Array, stack: Stack, node: Any, candidates: Words, branches: Words
) -> int:
    """Give a node a packed copy if that saves a quarter of the words, and return the effort."""
    count = 0
    for w in range(words):
        count += popcount(candidates[w])
    copy = (count + _DUMMIES + 63) >> 6
    if 4 * copy > 3 * words or copy > _WIDEST_COPY:
        return 0
    packed, i = stack.packed_rows[copy], 0
    for w in range(words):
        word = candidates[w]
        while word:
            v = (w << 6) + lowest(word)
            _squeeze(rows, v * words, candidates, words, packed, i * copy, copy)
            stack.names[copy, i] = stack.names[node.copy, v]
            if len(weights):
                stack.packed_weights[copy, i] = weights[v]
            i += 1
            word = drop_lowest(word)
    _squeeze(branches, 0, candidates, words, branches, 0, copy)
    fill_row(candidates, count, copy)
    node.copy = copy
    return 2 * count * words
