"""The maximum clique search on a sparse graph: one small search for each vertex.

In degeneracy order a vertex has few earlier neighbours, never more than its core number. Every clique is
found from its last vertex, the *root*, so only those neighbours ever become bit rows, and most vertices are
ruled out by their number alone.

References
----------
R. A. Rossi, D. F. Gleich, A. H. Gebremedhin and M. M. A. Patwary, "Parallel maximum clique algorithms with
applications to network analysis and storage", 2013.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Vector,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, popcount, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.maximum.branch_and_bound import SLICE, BranchAndBound, advance
from gbnn_graph._search.maximum.stack import FRESH, NOTHING_NEW, Stack, begin, new_stack
from gbnn_graph._search.maximum.subgraph import Subgraph
from gbnn_graph._search.subgraphs import induce

# A root with more earlier neighbours, or whose search outlasts a slice, is *hard*, and gets its own job.
_EASY_VERTICES = 512
_SLICE_EFFORT = 1 << 20


class _EarlierNeighbors(NamedTuple):
    """The memory for the subgraph on the earlier neighbours of one root."""

    vertices: Indices
    weights: Indices  # empty for unit weights
    rows: Words
    marks: Vector[np.int32]  # scratch for `induce`


@inline
def _well_joined(rows: Words, count: int, least: int, members: Words) -> int:
    """Put in `members` those of the `count` vertices that have `least` neighbours, and count them."""
    words, kept = (count + 63) >> 6, 0
    for w in range(words):
        members[w] = 0
    for v in range(count):
        degree = 0
        for w in range(words):
            degree += popcount(rows[unsigned(v * words + w)])
        members[unsigned(v >> 6)] |= bit(v) if degree >= least else unsigned(0)
        kept += degree >= least
    return kept


@kernel
def _sweep(
    starts: Indices,
    targets: Vector[np.int32],
    weights: Indices,
    first_root: int,
    step: int,
    near: _EarlierNeighbors,
    stack: Stack,
    limit: int,
) -> tuple[int, int, bool]:
    """Search from some roots, `step` apart. Stop early at a better clique, which is left in the stack.

    Returns the first root that is not finished, the nodes, and whether that root is hard.
    """
    state, nodes, effort = stack.state[0], 0, 0
    for v in range(first_root, len(starts) - 1, step):
        count = starts[v + 1] - starts[v]
        own = weights[v] if len(weights) else 1
        most = own + (0 if len(weights) else count)
        for arc in range(starts[v], starts[v + 1] if len(weights) else 0):
            most += weights[targets[arc]]
        effort += 4 + count
        if effort > _SLICE_EFFORT and v > first_root:
            return v, nodes, False
        if most <= state.best_weight:
            continue
        if nodes == limit or count > len(near.vertices):
            return v, nodes, nodes < limit
        for i in range(count):
            near.vertices[i] = targets[starts[v] + i]
            if len(weights):
                near.weights[i] = weights[near.vertices[i]]
        effort += induce(starts, targets, near.vertices, count, near.marks, near.rows)
        words, root = (count + 63) >> 6, stack.nodes[0]
        needed = 0 if len(weights) else state.best_weight  # neighbours, for a better clique
        nodes += 1
        if _well_joined(near.rows, count, needed - 1, stack.candidates) < needed:
            continue
        state.depth, root.size, root.gained, root.copy, root.chosen_for = 0, 0, own, 0, FRESH
        spent = advance(near.rows, words, near.weights, stack, SLICE, limit - nodes, False, False)[0]
        nodes += spent
        effort += 256 * spent
        size, hard = state.best_size, state.depth >= 0
        if size != NOTHING_NEW:
            for i in range(size):
                stack.best_clique[i] = near.vertices[stack.best_clique[i]]
            stack.best_clique[size], state.best_size = v, size + 1
        if size != NOTHING_NEW or hard:
            return v if hard else v + step, nodes, hard
    return len(starts) - 1, nodes, False


class RootSweep:
    """A job: the cliques whose last vertex is one of `roots`, in a graph that lists earlier neighbours."""

    def __init__(self, graph: Subgraph, incumbent: Incumbent, budget: Budget, roots: range) -> None:
        self._graph, self._incumbent, self._budget, self._roots = graph, incumbent, budget, roots
        most = min(graph.depth, _EASY_VERTICES)
        self._stack = new_stack(most, most)
        begin(self._stack, most, 0)
        self._near = _EarlierNeighbors(
            vertices=np.empty(most, np.int64),
            weights=np.zeros(most if len(graph.weights) else 0, np.int64),
            rows=np.empty(most * words_for(most), np.uint64),
            marks=np.zeros(len(graph.names), np.int32),
        )

    def run(self, limit: int) -> tuple[int, list[Job]]:
        graph, stack, incumbent, roots = self._graph, self._stack, self._incumbent, self._roots
        state = stack.state[0]
        state["best_weight"], state["best_size"] = incumbent.weight, NOTHING_NEW
        earlier = graph.adjacency.sparse()
        v, nodes, hard = _sweep(
            earlier.starts, earlier.targets, graph.weights, roots.start, roots.step, self._near, stack, limit
        )
        if (size := state["best_size"]) != NOTHING_NEW:
            incumbent.offer(graph.names[stack.best_clique[:size]].tolist(), int(state["best_weight"]))
        self._roots = range(v + roots.step if hard else v, len(graph.names), roots.step)
        jobs: list[Job] = [self] if self._roots else []
        if hard:
            around = graph.reordered(earlier.neighbors(v), self._budget)
            weight = graph.weights.item(v) if len(graph.weights) else 1
            jobs.append(BranchAndBound(around, incumbent, self._budget, [graph.names.item(v)], weight))
        return nodes, jobs

    def split(self) -> Job | None:
        if len(self._roots) < 2:
            return None
        self._roots, given = self._roots[::2], self._roots[1::2]
        return RootSweep(self._graph, self._incumbent, self._budget, given)
