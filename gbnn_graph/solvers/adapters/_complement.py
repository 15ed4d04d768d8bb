"""The graph in which a library that knows only cliques must search."""

import math

from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Adjacency, adjacency_of, proper_edges

_MOST_EDGES = 10_000_000  # networkx takes over 2 GB for these


def searched_edges(graph: Graph, request: Request, solver: str) -> Adjacency:
    """The graph's own edges, or for an independent set those of its complement."""
    if task_of(request).kind == "clique":
        return adjacency_of(graph)
    if (edges := math.comb(len(graph), 2) - proper_edges(graph)) > _MOST_EDGES:
        raise InputError(
            f"the solver {solver!r} searches the complement, whose {edges:,} edges are past its limit of "
            f"{_MOST_EDGES:,}; 'auto' can search large sparse graphs"
        )
    return adjacency_of(graph).complement()
