"""When a graph counts as having parts."""

from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import (
    adjacency_of,
    by_attribute,
    columns_of,
    labels_of,
    partition_of,
    with_parts,
)


def with_recorded_parts(graph: Graph, *, inner_edges: bool = False) -> Graph:
    """Make a graph partite if its own parts, or its attribute ``subset``, are a valid partition.

    Otherwise it is a plain graph that keeps ``subset``. With `inner_edges`, those do not count against the
    partition, and the caller must remove them.
    """
    if isinstance(graph, PartiteGraph):
        partition = partition_of(graph)
    elif "subset" in columns_of(graph):
        try:
            partition = by_attribute(labels_of(graph), "subset", columns_of(graph)["subset"])
        except InputError:
            return graph
    else:
        return graph
    fits = inner_edges or adjacency_of(graph).inner_edge(partition.part) is None
    return with_parts(graph, partition if fits else None)
