"""A ``.wcsp`` file's costs. The library seeks the greatest weight, so the reader has negated them."""

from collections.abc import Hashable, Iterable
from dataclasses import replace

import gbnn_graph as gg
from gbnn_graph.formats.internal import how_read

WEIGHTS = "weight", "weight"  # the attributes of the vertices and of the edges that hold minus the costs


def cost_limit(graph: gg.Graph, weight: str | None, edge_weight: str | None) -> int | None:
    """The cost that the graph's file forbids, or None if it has no costs or the options ask for others."""
    if how_read(graph)["format"] != "wcsp" or (weight, edge_weight) not in ((None, None), WEIGHTS):
        return None
    return graph.graph_attributes["upper_bound"]


def cost_of(graph: gg.Graph, clique: Iterable[Hashable]) -> int:
    chosen = graph.subgraph(clique)
    return -sum(chosen.attribute("weight").values()) - sum(w for _, _, w in chosen.edges(data="weight"))


def in_costs(result: gg.Result, limit: int) -> gg.Result:
    """The result with costs as its weight and its bound. What costs `limit` or more is no answer."""
    cost, bound = (None if value is None else -value for value in (result.weight, result.bound))
    if bound is not None and bound >= limit:
        return replace(result, status=gg.Status.NONE, clique=None, weight=None, bound=None)
    if cost is not None and cost >= limit:
        return replace(result, clique=None, weight=None, bound=bound)
    return replace(result, weight=cost, bound=bound)
