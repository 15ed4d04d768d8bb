"""The maximum clique search as a job, on bit rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Words
from gbnn_graph._kernels.bits import full_row, pack, unpack
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._runtime.slices import blocks
from gbnn_graph._search.degeneracy import degeneracy_order, earlier_neighbors
from gbnn_graph._search.maximum.bounds import heaviest_possible
from gbnn_graph._search.maximum.orders import MOST_BY_WEIGHT, order_by_weight
from gbnn_graph._search.maximum.search import SLICE, advance
from gbnn_graph._search.maximum.stack import FINAL, FRESH, NOTHING_NEW, Stack, new_stack
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph.internal import Adjacency, Dense

_PAIRS_A_SLICE = 1 << 17  # ordering a subgraph with this many pairs of vertices takes about one slice


def complement(rows: Words) -> Dense:
    """The graph of the pairs that are not joined in these bit rows."""
    flipped, own = rows ^ full_row(len(rows)), np.arange(len(rows))
    flipped[own, own >> 6] ^= np.uint64(1) << (own & 63).astype(np.uint64)
    return Dense(flipped)


class Numbered(NamedTuple):
    """Some of the caller's graph, numbered for the search, which colours from the front."""

    adjacency: Adjacency
    names: Indices  # of its vertices in the caller's graph
    weights: Array  # or `UNIT_WEIGHTS`
    depth: int  # no clique has more vertices
    by_class: bool = False  # the order lists colour classes, and is worth keeping in every subgraph

    def each_weight(self) -> Array:
        """The weight of every vertex, even if all are 1."""
        return self.weights if len(self.weights) else np.ones(len(self.names), np.int64)

    def dense(self, vertices: Indices, budget: Budget) -> "Numbered":
        """The subgraph on some vertices, in their order, as bit rows."""
        rows = subgraph_rows(self.adjacency, vertices, budget)
        weights = self.weights[vertices] if len(self.weights) else self.weights
        return Numbered(Dense(rows), self.names[vertices], weights, self.depth)

    def sparse(self, order: Indices, budget: Budget) -> "Numbered":
        """The subgraph on the vertices in `order`, as sparse rows that list only earlier neighbours."""
        names, weights = np.empty_like(order), np.empty_like(self.weights[: len(order)])
        for block in blocks(len(order), 1, budget):
            names[block] = self.names[order[block]]
            if len(weights):
                weights[block] = self.weights[order[block]]
        return Numbered(earlier_neighbors(self.adjacency, order, budget), names, weights, self.depth)

    def reordered(self, vertices: Indices, budget: Budget) -> "Numbered":
        """The subgraph on some vertices, in a degeneracy order of its own, as bit rows."""
        subgraph = self.dense(vertices, budget)
        if 0 < len(subgraph.weights) <= MOST_BY_WEIGHT:
            return subgraph.dense(order_by_weight(subgraph.adjacency.rows(), subgraph.weights), budget)
        order, degeneracy = degeneracy_order(subgraph.adjacency, budget)
        return subgraph.dense(order, budget)._replace(depth=degeneracy + 1)


class Branching:
    """A job: the cliques among `candidates`, each joined to the vertices `outside`, which weigh `weight`."""

    def __init__(
        self,
        graph: Numbered,
        incumbent: Incumbent,
        budget: Budget,
        outside: Sequence[int] = (),
        weight: float = 0,
        candidates: Words | None = None,
        stack: Stack | None = None,
    ) -> None:
        self._graph, self._incumbent, self._budget, self._outside = graph, incumbent, budget, list(outside)
        self._stuck = 0  # whole slices spent below the same branch of the root
        order, self._words = graph.adjacency.rows().shape
        self._stack = stack = stack or new_stack(order, graph.depth)
        stack.candidates[: self._words] = full_row(order) if candidates is None else candidates
        stack.depth[0], stack.nodes[0] = 0, (0, weight, 0, FRESH, 1)

    def _advance(self, limit: int, sampling: bool) -> tuple[int, float, int]:
        graph, stack = self._graph, self._stack
        stack.best_weight[0], stack.best_size[0] = max(self._incumbent.weight, 0), NOTHING_NEW
        rows = graph.adjacency.rows().ravel()
        outcome = advance(rows, self._words, graph.weights, stack, SLICE, limit, graph.by_class, sampling)
        if (size := stack.best_size.item()) != NOTHING_NEW:
            clique = graph.names[stack.best_clique[:size]].tolist()
            self._incumbent.offer(self._outside + clique, stack.best_weight.item())
        return outcome

    def run(self, limit: int) -> tuple[int, list[Job]]:
        nodes, _, begun = self._advance(limit, sampling=False)
        depth = self._stack.depth.item()
        if depth < 0:
            return nodes, []
        self._stuck = 0 if begun or depth == 0 else self._stuck + 1
        return nodes, [self, *(self._reordered() if self._stuck and not self._graph.by_class else ())]

    def _open(self, depth: int, with_branch: bool) -> Flags:
        """The candidates of an open node, and on request the branch that is being searched below it."""
        stack, order, node = self._stack, len(self._graph.names), self._stack.nodes[depth]
        row = stack.candidates[depth * self._words :][: node["copy"] or self._words]
        flags = np.zeros(order, np.bool_)
        flags[stack.names[node["copy"], np.flatnonzero(unpack(row, 64 * len(row)))]] = True
        if with_branch and depth < stack.depth[0]:
            flags[stack.clique[node["size"]]] = True
        return flags

    def _above(self, depth: int) -> tuple[list[int], float]:
        """The whole clique of an open node, and its weight."""
        node = self._stack.nodes[depth]
        return self._outside + self._graph.names[self._stack.clique[: node["size"]]].tolist(), node[
            "gained"
        ].item()

    def _reordered(self) -> list[Job]:
        """Give away the rest of the root's current branch, once it has cost as much as a new order would.

        An order that suits the whole graph can colour a subgraph badly.
        """
        kept = np.flatnonzero(self._open(1, with_branch=True))
        if not 0 < len(kept) ** 2 <= self._stuck * _PAIRS_A_SLICE:
            return []
        subgraph = self._graph.reordered(kept, self._budget)
        self._stuck = self._stack.depth[0] = 0
        return [Branching(subgraph, self._incumbent, self._budget, *self._above(1))]

    def split(self) -> Job | None:
        """Give away the untried branches of the shallowest node that has any."""
        stack, words = self._stack, self._words
        for depth in range(stack.depth.item()):
            here = slice(depth * words, depth * words + (stack.nodes[depth]["copy"] or words))
            if stack.branches[here].any():
                candidates = pack(self._open(depth, with_branch=False))
                stack.branches[here], stack.nodes[depth]["chosen_for"] = 0, FINAL
                return Branching(self._graph, self._incumbent, self._budget, *self._above(depth), candidates)
        return None

    def bound(self) -> float:
        """A weight that no clique that is still to be searched can exceed."""
        left, weights, colouring = (
            self._open(0, with_branch=True),
            self._graph.each_weight(),
            self._stack.colouring,
        )
        colouring.uncoloured[: self._words] = pack(left)
        rows = self._graph.adjacency.rows().ravel()
        return self._above(0)[1] + heaviest_possible(
            rows, self._words, weights, colouring, weights[left].sum()
        )


class Sampling(Branching):
    """A job that dives at random into the tree of a `Branching`. It ends only if the root has no branch."""

    _effort, _dives = 0.0, 0

    def run(self, limit: int) -> tuple[int, list[Job]]:
        nodes, effort, dives = self._advance(limit, sampling=True)
        self._effort += effort
        self._dives += dives
        return nodes, [self] if self._stack.depth.item() >= 0 else []

    def split(self) -> None:
        return None

    @property
    def slices(self) -> float:
        """An estimate of how many slices the whole tree would take."""
        return self._effort / max(1, self._dives) / SLICE
