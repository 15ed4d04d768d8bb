"""Branch and bound for a maximum clique, on bit sets, in a fixed vertex order.

A node is one vertex added to the clique by branching. The search can pause after any node, and go on later.

References
----------
P. San Segundo, D. Rodríguez-Losada and A. Jiménez, "An exact bit-parallel algorithm for the maximum clique
problem", 2011.
D. E. Knuth, "Estimating the efficiency of backtrack programs", 1975.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Flags,
    Indices,
    Words,
)
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import draw
from gbnn_graph._kernels.words import below, clear_bit, drop_lowest, highest, lowest, popcount, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.maximum.bounds import by_colour, by_weight, heaviest_possible
from gbnn_graph._search.maximum.stack import (
    FINAL,
    FRESH,
    NOTHING_NEW,
    Stack,
    begin,
    new_stack,
    pack_node,
    take_safe_vertices,
)
from gbnn_graph._search.maximum.subgraph import Subgraph

#: The effort of one slice, which takes about a millisecond.
SLICE = 1 << 19
_PAIRS_A_SLICE = 1 << 17  # ordering a subgraph with this many pairs of vertices takes about one slice
_LONG_STUCK = 32  # slices below one branch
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
    node, state, colouring = stack.nodes[depth], stack.state[0], stack.colouring
    count, effort = _count(candidates, words), _NODE_EFFORT
    if len(weights) == 0 and state.best_weight - node.gained < count <= _SMALL_CLASSES * (
        state.best_weight - node.gained
    ):
        effort += count * words
        while take_safe_vertices(rows, words, stack, node, candidates) and effort < SLICE:
            effort += count * words
    if node.gained > state.best_weight:
        state.best_weight, state.best_size = node.gained, node.size
        for i in range(node.size):
            stack.best_clique[i] = stack.clique[i]
    node.chosen_for, slack = state.best_weight, state.best_weight - node.gained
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
    rows: Words, words: int, candidates: Words, branches: Words, stride: int, state: Any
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
            if draw(state, 1 << 30) * all_odds < odds * (1 << 30):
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
    state = stack.state[0]
    depth, nodes, effort, scaled_effort, dives = state.depth, 0, 0, 0.0, 0
    while depth >= 0 and effort < pause:
        node, here = stack.nodes[unsigned(depth)], depth * stride
        candidates, branches = stack.candidates[here:], stack.branches[here:]
        rows, words, weights = _numbering(graph_rows, stride, graph_weights, stack, node)
        if node.chosen_for < state.best_weight:  # A better clique leaves fewer branches.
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
            v, chance = _random_branch(rows, words, candidates, branches, stride, state)
            child.peers /= chance
        else:
            clear_bit(candidates, v)
            clear_bit(branches, v)
        _narrow(rows, words, candidates, branches, stride, v)
        stack.clique[unsigned(node.size)] = stack.names[unsigned(node.copy), unsigned(v)]
        child.size, child.copy, child.chosen_for = node.size + 1, node.copy, FRESH
        child.gained = node.gained + (weights[unsigned(v)] if len(weights) else 1)
    state.depth = depth
    return nodes, scaled_effort, dives


class BranchAndBound:
    """A job: the cliques among `candidates`, each joined to the vertices `outside`, which weigh `weight`."""

    def __init__(
        self,
        graph: Subgraph,
        incumbent: Incumbent,
        budget: Budget,
        outside: Sequence[int] = (),
        weight: float = 0,
        candidates: Words | None = None,
        stack: Stack | None = None,
    ) -> None:
        self._is_top = not outside  # its root's branches are those of the whole tree
        self._graph, self._incumbent, self._budget, self._outside = graph, incumbent, budget, list(outside)
        self._stuck = 0  # whole slices spent below the same branch of the root
        self._patience = 1  # so many of them go by before that branch gets an order of its own
        order, self._words = graph.adjacency.rows().shape
        self._stack = stack = stack or new_stack(order, graph.depth)
        self._state = stack.state[0]
        begin(stack, order, int(weight))
        if candidates is not None:
            stack.candidates[: self._words] = candidates

    def _advance(self, limit: int, sampling: bool) -> tuple[int, float, int]:
        graph, stack, state = self._graph, self._stack, self._state
        state["best_weight"], state["best_size"] = max(self._incumbent.weight, 0), NOTHING_NEW
        rows = graph.adjacency.rows().ravel()
        outcome = advance(rows, self._words, graph.weights, stack, SLICE, limit, graph.by_class, sampling)
        if (size := state["best_size"]) != NOTHING_NEW:
            clique = graph.names[stack.best_clique[:size]].tolist()
            self._incumbent.offer(self._outside + clique, int(state["best_weight"]))
        return outcome

    def run(self, limit: int) -> tuple[int, list[Job]]:
        at_root = self._state["depth"] == 0
        nodes, _, begun = self._advance(limit, sampling=False)
        depth = self._state["depth"]
        if depth < 0:
            return nodes, []
        self._stuck = 0 if begun > at_root or depth == 0 else self._stuck + 1
        return nodes, [self, *(self._reordered() if self._stuck and not self._graph.by_class else ())]

    def _open(self, depth: int, with_branch: bool) -> Flags:
        """The candidates of an open node, and on request the branch that is being searched below it."""
        stack, order, node = self._stack, len(self._graph.names), self._stack.nodes[depth]
        row = stack.candidates[depth * self._words :][: node["copy"] or self._words]
        flags = np.zeros(order, np.bool_)
        flags[stack.names[node["copy"], np.flatnonzero(unpack(row, 64 * len(row)))]] = True
        if with_branch and depth < self._state["depth"]:
            flags[stack.clique[node["size"]]] = True
        return flags

    def _above(self, depth: int) -> tuple[list[int], float]:
        """The whole clique of an open node, and its weight."""
        node = self._stack.nodes[depth]
        inside = self._graph.names[self._stack.clique[: node["size"]]].tolist()
        return self._outside + inside, int(node["gained"])

    def _reordered(self) -> list[Job]:
        """Give away the rest of the root's current branch, once it has cost as much as a new order would.

        An order that suits the whole graph can colour a subgraph badly. But without weights the new one is
        often little better. If it leaves no fewer branches it is dropped, and the next waits for a branch so
        long that a little is worth having.
        """
        kept = np.flatnonzero(self._open(1, with_branch=True))
        if self._stuck < self._patience or not 0 < len(kept) ** 2 <= self._stuck * _PAIRS_A_SLICE:
            return []
        subgraph = self._graph.reordered(kept, self._budget)
        job = BranchAndBound(subgraph, self._incumbent, self._budget, *self._above(1))
        is_on_trial = len(subgraph.weights) == 0 and self._stuck < _LONG_STUCK
        if is_on_trial and job.run(0)[1] and job._untried(0) > self._untried(1):
            self._patience = _LONG_STUCK
            return []
        self._patience, self._stuck, self._state["depth"] = 1, 0, 0
        return [job]

    def split(self) -> Job | None:
        """Give away the untried branches of the shallowest node that has any."""
        stack, words = self._stack, self._words
        for depth in range(self._state["depth"]):
            here = slice(depth * words, depth * words + (stack.nodes[depth]["copy"] or words))
            if stack.branches[here].any():
                candidates = pack(self._open(depth, with_branch=False))
                stack.branches[here], stack.nodes[depth]["chosen_for"] = 0, FINAL
                half = BranchAndBound(
                    self._graph, self._incumbent, self._budget, *self._above(depth), candidates
                )
                half._is_top = self._is_top and depth == 0
                return half
        return None

    def _untried(self, depth: int) -> int:
        """How many branches of an open node are still to be tried, at most."""
        stack, node = self._stack, self._stack.nodes[depth]
        row = (stack.candidates if node["chosen_for"] == FRESH else stack.branches)[depth * self._words :]
        return int(np.bitwise_count(row[: node["copy"] or self._words]).sum())

    def top_branches(self) -> int:
        """How many untried branches of the whole tree's root this job holds, at most."""
        return self._untried(0) if self._is_top else 0

    def bound(self) -> float:
        """A weight that no clique that is still to be searched can exceed."""
        left, weights = self._open(0, with_branch=True), self._graph.each_weight()
        colouring = self._stack.colouring
        colouring.uncoloured[: self._words] = pack(left)
        rows = self._graph.adjacency.rows().ravel()
        return self._above(0)[1] + heaviest_possible(
            rows, self._words, weights, colouring, weights[left].sum()
        )


class Sampling(BranchAndBound):
    """A job that dives at random into the same tree. It ends only if the root has no branch."""

    _effort, dives = 0.0, 0

    def run(self, limit: int) -> tuple[int, list[Job]]:
        nodes, effort, dives = self._advance(limit, sampling=True)
        self._effort += effort
        self.dives += dives
        return nodes, [self] if self._state["depth"] >= 0 else []

    def split(self) -> None:
        return None

    @property
    def slices(self) -> float:
        """An estimate of how many slices the whole tree would take."""
        return self._effort / max(1, self.dives) / SLICE
