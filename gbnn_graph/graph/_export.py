"""Our graphs as networkx and igraph objects."""

from collections.abc import Mapping, Sequence
from typing import Any

from gbnn_graph._support.checks import require
from gbnn_graph.graph._adjacency import Adjacency
from gbnn_graph.graph._columns import to_records
from gbnn_graph.graph._labels import Labels


def networkx_copy(labels: Labels, adjacency: Adjacency, columns: Mapping[str, Sequence[Any]]) -> Any:
    import networkx

    graph = networkx.Graph()
    graph.add_nodes_from(zip(labels.items, to_records(adjacency.order, columns), strict=True))
    graph.add_edges_from(labels.pairs(*adjacency.pairs()))
    return graph


def igraph_copy(labels: Labels, adjacency: Adjacency, columns: Mapping[str, Sequence[Any]]) -> Any:
    igraph = require("igraph", "igraph", "converting to igraph")
    attributes = {str(name): list(values) for name, values in columns.items()}
    if list(labels.items) != list(range(adjacency.order)):
        attributes["_label" if "name" in attributes else "name"] = list(labels.items)
    edges = Labels(range(adjacency.order)).pairs(*adjacency.pairs())
    return igraph.Graph(n=adjacency.order, edges=edges, vertex_attrs=attributes)
