"""The graph that a backend function is given, which is networkx's or ours, as either of the two."""

from typing import Any

from gbnn_graph._calls.weights import weight_array
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import from_networkx, with_parts


def as_networkx(G: Any) -> Any:
    """A view of one of our graphs, which copies no edge. Anything else stays as it is."""
    return G.to_networkx(view=True) if isinstance(G, Graph) else G


def searchable(G: Any) -> Graph:
    """The graph as ours, with no parts to decide the order of a clique's vertices."""
    if isinstance(G, Graph):
        return with_parts(G, None) if isinstance(G, PartiteGraph) else G
    return from_networkx(G, undirected=True, vertex_attributes=(), edge_attributes=())


def can_weigh(graph: Graph, weights: dict[Any, Any]) -> bool:
    """Whether our searches take these weights. networkx also takes infinity, and sums past 64 bits."""
    try:
        weight_array(graph, weights, False)
    except InputError:
        return False
    return True
