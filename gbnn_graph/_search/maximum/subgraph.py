"""A subgraph whose vertices are numbered in the order that the search for a maximum clique wants."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Floats,
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import has_bit, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import blocks
from gbnn_graph._search.degeneracy import degeneracy_order, earlier_neighbors
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph.internal import Adjacency, Dense

# The most vertices to order by weight, which takes quadratic time and cannot be interrupted.
_MOST_BY_WEIGHT = 4096
_SAMPLED_VERTICES, _SAMPLED_EDGES = 16, 128


@kernel
def _remove_lightest(rows: Rows, weights: Floats, order: Indices, loads: Floats) -> None:
    """Sort `order` from the back. ``loads[i]`` is the weight of ``order[i]`` and its remaining neighbours."""
    for i in range(len(order)):
        load = weights[order[i]]
        for u in order:
            load += weights[unsigned(u)] * has_bit(rows[unsigned(order[i])], u)
        loads[i] = load
    row, weight = rows[0], 0.0  # of the vertex removed last
    for last in range(len(order) - 1, 0, -1):
        lightest, least = 0, np.inf
        for i in range(last + 1):
            loads[i] -= weight * has_bit(row, order[i])
            if loads[i] <= least:
                lightest, least = i, loads[i]
        v = order[lightest]
        order[lightest], order[last], loads[lightest] = order[last], v, loads[last]
        row, weight = rows[unsigned(v)], weights[unsigned(v)]


def _order_by_weight(rows: Words, weights: Array, vertices: Indices) -> Indices:
    """The degeneracy order by weight: remove the vertex whose neighbourhood is lightest, again and again."""
    order = vertices.copy()
    _remove_lightest(rows, weights.astype(np.float64), order, np.empty(len(order)))
    return order


def sample_of_common_neighbors(rows: Rows) -> Indices:
    """How many neighbours the ends of an edge have in common, for some evenly spaced edges."""
    some = rows[:: len(rows) // _SAMPLED_VERTICES + 1]
    arcs = np.flatnonzero(unpack(some, len(rows)))
    u, v = np.divmod(arcs[:: len(arcs) // _SAMPLED_EDGES + 1], len(rows))
    return np.bitwise_count(some[u] & rows[v]).sum(axis=1, dtype=np.int64)


class Subgraph(NamedTuple):
    """Some of the caller's graph, numbered for the search, which colours from the front."""

    adjacency: Adjacency
    names: Indices  # of its vertices in the caller's graph
    weights: Array  # or `UNIT_WEIGHTS`
    depth: int  # no clique has more vertices
    by_class: bool = False  # the order lists colour classes, and is worth keeping in every subgraph

    def each_weight(self) -> Array:
        """The weight of every vertex, even if all are 1."""
        return self.weights if len(self.weights) else np.ones(len(self.names), np.int64)

    def dense(self, vertices: Indices, budget: Budget) -> "Subgraph":
        """The subgraph on some vertices, in their order, as bit rows."""
        rows = subgraph_rows(self.adjacency, vertices, budget)
        weights = self.weights[vertices] if len(self.weights) else self.weights
        return Subgraph(Dense(rows), self.names[vertices], weights, self.depth)

    def induced(self, vertices: Indices, budget: Budget) -> "Subgraph":
        """The subgraph on some vertices, in their order, in whichever form suits it."""
        weights = self.weights[vertices] if len(self.weights) else self.weights
        return Subgraph(
            self.adjacency.induced(vertices, budget.check), self.names[vertices], weights, self.depth
        )

    def sparse(self, order: Indices, budget: Budget) -> "Subgraph":
        """The subgraph on the vertices in `order`, as sparse rows that list only earlier neighbours."""
        names, weights = np.empty_like(order), np.empty_like(self.weights[: len(order)])
        for block in blocks(len(order), 1, budget):
            names[block] = self.names[order[block]]
            if len(weights):
                weights[block] = self.weights[order[block]]
        return Subgraph(earlier_neighbors(self.adjacency, order, budget), names, weights, self.depth)

    def reordered(self, vertices: Indices, budget: Budget) -> "Subgraph":
        """The subgraph on some vertices, in a degeneracy order of its own, as bit rows."""
        is_by_weight = len(self.weights) > 0 and len(vertices) <= _MOST_BY_WEIGHT
        if is_by_weight and isinstance(self.adjacency, Dense):
            return self.dense(_order_by_weight(self.adjacency.rows(), self.weights, vertices), budget)
        subgraph = self.dense(vertices, budget)
        if is_by_weight:
            return subgraph.reordered(np.arange(len(vertices)), budget)
        order, degeneracy = degeneracy_order(subgraph.adjacency, budget)
        return subgraph.dense(order, budget)._replace(depth=degeneracy + 1)
