"""networkx's approximations, as exact searches with a fixed budget.

The budget is in nodes, so the answer does not depend on the machine. A search that runs out of it has a bound
on the optimum. If that does not prove networkx's guarantee, networkx's own method gets a turn too.

References
----------
R. Boppana and M. M. Halldorsson, "Approximating maximum independent sets by excluding subgraphs",
BIT 32, 1992.
"""

import math
from collections.abc import Callable, Hashable
from typing import Any

import networkx as nx

from gbnn_graph.backend._graphs import as_networkx, can_weigh, searchable
from gbnn_graph.cliques import solve
from gbnn_graph.graph.internal import without_loops

__all__ = ["large_clique_size", "max_clique", "maximum_independent_set", "min_weighted_vertex_cover"]

_NODES = 50_000


def _largest(G: Any, task: str, their_method: Callable[..., set[Any]]) -> set[Any]:
    """A large clique or independent set. networkx's is within O(n / log(n)^2) times of the largest."""
    result = solve(without_loops(searchable(G)), task=task, node_limit=_NODES)
    found, order = set(result.clique or ()), len(G)
    if len(found) * 4 * order >= (result.bound or order) * math.log2(order + 1) ** 2:
        return found
    return max(found, their_method(as_networkx(G), backend="networkx"), key=len)


def max_clique(G: Any) -> set[Any]:
    return _largest(G, "maximum", nx.approximation.max_clique)


def maximum_independent_set(G: Any) -> set[Any]:
    return _largest(G, "independent-set", nx.approximation.maximum_independent_set)


def large_clique_size(G: Any) -> int:
    return len(solve(searchable(G), task="maximum", node_limit=_NODES).clique or ())


def min_weighted_vertex_cover(G: Any, weight: Hashable = None) -> set[Any]:
    """A light cover. It holds each vertex with a self-loop, and a vertex without the attribute weighs 1."""
    theirs, graph, covers = as_networkx(G), searchable(G), []
    weights = dict(theirs.nodes(data=weight, default=1))
    if weight is None or can_weigh(graph, weights):
        result = solve(
            graph,
            task="vertex-cover",
            weight=None if weight is None else weights,
            containing=list(nx.nodes_with_selfloops(theirs)),
            node_limit=_NODES,
        )
        if result.clique is not None:
            covers.append(set(result.clique))
        if result.status == "solved":
            return covers[0]
    # networkx's method takes linear time, and its cover weighs at most twice the least.
    covers.append(nx.approximation.min_weighted_vertex_cover(theirs, weight, backend="networkx"))
    return min(covers, key=lambda cover: sum(weights[v] for v in cover))
