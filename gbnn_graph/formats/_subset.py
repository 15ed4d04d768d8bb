"""When a graph counts as having parts."""

from gbnn_graph.errors import InputError
from gbnn_graph.graph._graph import Graph, PartiteGraph, assemble, assemble_partite
from gbnn_graph.graph._parts import by_attribute


def with_recorded_parts(graph: Graph, *, inner_edges: bool = False) -> Graph:
    """Make a graph partite if its own parts, or its attribute ``subset``, are a valid partition.

    Otherwise it is a plain graph that keeps ``subset``. With `inner_edges`, those do not count against the
    partition, and the caller must remove them.
    """
    if isinstance(graph, PartiteGraph):
        partition = graph._partition
    elif "subset" in graph._columns:
        try:
            partition = by_attribute(graph._labels, "subset", graph._columns["subset"])
        except InputError:
            return graph
    else:
        return graph
    if not inner_edges and graph._adjacency.inner_edge(partition.part) is not None:
        return assemble(graph._labels, graph._adjacency, graph._all_columns())
    return assemble_partite(graph._labels, graph._adjacency, graph._columns, partition)
