"""The inner interface of `Graph`: all that the library's other packages may use beyond its public methods.

It is not for users, and may change in any release. Here a vertex is its index, 0..n-1. Nothing that these
functions return is a copy, so a caller must not change it.
"""

# The imports below are the list of what is offered.
# mypy: implicit-reexport
# ruff: noqa: F401

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph.graph._adjacency import ALWAYS_DENSE, Adjacency, Dense, Sparse, from_pairs
from gbnn_graph.graph._columns import Columns, column, from_records, present, to_records
from gbnn_graph.graph._convert import from_networkx, has_parts, is_instance
from gbnn_graph.graph._from_edges import named_ends, plain_name
from gbnn_graph.graph._graph import Graph, PartiteGraph, assemble, assemble_partite, igraph_copy
from gbnn_graph.graph._labels import Labels, in_fixed_order, looked_up, numbered_integers
from gbnn_graph.graph._limits import MAX_EDGES, MAX_MATRIX_VERTICES, check_matrix, check_size
from gbnn_graph.graph._parts import Partition, Parts, by_attribute, listed


def adjacency_of(graph: Graph) -> Adjacency:
    """The edges, as bit rows or as sparse rows."""
    return graph._adjacency


def labels_of(graph: Graph) -> Labels:
    """The way between the caller's labels and indices."""
    return graph._labels


def partition_of(graph: PartiteGraph) -> Partition:
    """The part of each vertex, and the vertices of each part."""
    return graph._partition


def blocks_of(graph: PartiteGraph) -> Adjacency:
    """The edges with the vertices renumbered in part order, so that each part is a block."""
    return graph._blocks


def columns_of(graph: Graph) -> Columns:
    """The graph's own attributes, each with a value or None for every vertex."""
    return graph._columns


def column_of(graph: Graph, name: str) -> Sequence[Any]:
    """An attribute, which may be a partite graph's ``subset``; or an error that lists those there are."""
    return graph._column(name)


def induced(graph: Graph, kept: Indices, check: Callable[[], None] = lambda: None) -> Any:
    """The subgraph, of the same type, whose vertex i is ``kept[i]``. `check` may raise to give up."""
    return graph._induced(kept, check)


def with_parts(graph: Graph, partition: Partition | None) -> Graph:
    """The graph with these parts, unchecked. With None, it is plain, and its parts become ``subset``."""
    if partition is None:
        return assemble(graph._labels, graph._adjacency, graph._all_columns())
    return assemble_partite(graph._labels, graph._adjacency, graph._columns, partition)


def bare(graph: Graph, first: int = 0, weights: Array | None = None) -> Any:
    """The same graph numbered from `first`, without labels, names and attributes, which might not pickle.

    Any `weights` become its attribute ``weight``.
    """
    labels = Labels(range(first, first + len(graph)))
    columns = {} if weights is None else {"weight": weights.tolist()}
    if not isinstance(graph, PartiteGraph):
        return assemble(labels, adjacency_of(graph), columns)
    partition = partition_of(graph)._replace(names=tuple(range(len(graph.part_names))))
    return assemble_partite(labels, adjacency_of(graph), columns, partition)


def prepared_for(graph: Graph) -> dict[str, Any]:
    """Where a solver may keep what it has derived from the graph and wants again on the next query."""
    return graph._prepared


def dropped_edge_attributes(graph: Graph) -> tuple[str, ...]:
    """The attributes that the edges had in the graph's file, and that the graph does not hold."""
    return graph._edge_attributes


def note_dropped_edge_attributes(graph: Graph, names: Iterable[str]) -> None:
    """Record those, on a graph that has just been read."""
    graph._edge_attributes = tuple(names)
