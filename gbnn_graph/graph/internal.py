"""The inner interface of `Graph`: all that the library's other packages may use beyond its public methods.

It is not for users, and may change in any release. Here a vertex is its index, 0..n-1. Nothing that these
functions return is a copy, so a caller must not change it.
"""

# The imports below are the list of what is offered.
# mypy: implicit-reexport
# ruff: noqa: F401

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph.graph._adjacency import ALWAYS_DENSE, Adjacency, Dense, Sparse, from_pairs
from gbnn_graph.graph._columns import Columns, column, from_records, present, to_records
from gbnn_graph.graph._convert import converted, from_networkx, has_parts, is_instance
from gbnn_graph.graph._edge_data import (
    NO_EDGE_DATA,
    EdgeColumn,
    EdgeData,
    EdgeTable,
    from_rows,
    only_loops,
    weight_column,
)
from gbnn_graph.graph._from_edges import named_ends, plain_name
from gbnn_graph.graph._graph import Graph, PartiteGraph, assemble, assemble_partite, igraph_copy
from gbnn_graph.graph._labels import Labels, in_fixed_order, looked_up, numbered_integers
from gbnn_graph.graph._limits import MAX_EDGES, MAX_MATRIX_VERTICES, check_matrix, check_size
from gbnn_graph.graph._parts import Partition, Parts, by_attribute, listed


def adjacency_of(graph: Graph) -> Adjacency:
    """The edges, as bit rows or as sparse rows, without the self-loops."""
    return graph._adjacency


def loops_of(graph: Graph) -> Indices:
    """The vertices that have a self-loop, rising."""
    return graph._edge_data.loops


def proper_edges(graph: Graph) -> int:
    """The number of edges that are no self-loops."""
    return graph.number_of_edges() - len(loops_of(graph))


def edge_column_of(graph: Graph, name: str) -> tuple[Indices, Indices, Array]:
    """An edge attribute as (u, v, values); or an error that lists those there are.

    Each edge that has it comes once, self-loops too, sorted and with ``u <= v``. The values are an array of
    objects unless they are numbers of one type. An edge given with different values has the tuple of them.
    """
    return graph._edge_column(name)


def edge_table_of(graph: Graph) -> EdgeTable:
    """A row for every edge and self-loop, sorted; several for an edge given with different values."""
    return graph._edge_table()


def _with_data(graph: Graph, data: EdgeData, graph_attributes: Mapping[str, Any] | None) -> Any:
    pieces = graph._labels, graph._adjacency, graph._columns
    made = (
        assemble_partite(*pieces, graph._partition) if isinstance(graph, PartiteGraph) else assemble(*pieces)
    )
    return made._keep(data, graph_attributes)


def with_edge_data(
    graph: Graph,
    u: Array,
    v: Array,
    columns: Mapping[str, Any],
    graph_attributes: Mapping[str, Any] | None = None,
) -> Any:
    """A new graph of the same type, with the self-loops and the attributes of the rows that gave its edges.

    Row i joins ``u[i]`` and ``v[i]``; repeats and self-loops are among them. Each column is a list or an
    array with a value for each row, where None, or NaN in an array of floats, is no value. They are not
    copied, and are sorted only when someone asks for them.
    """
    return _with_data(graph, from_rows(u, v, columns), graph_attributes and dict(graph_attributes))


def without_loops(graph: Graph) -> Any:
    """The graph for code that takes no self-loops. If it had any, its edges have no attributes either."""
    return _with_data(graph, NO_EDGE_DATA, graph._graph_attributes) if len(loops_of(graph)) else graph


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
        return assemble(graph._labels, graph._adjacency, graph._all_columns())._keep_from(graph)
    return assemble_partite(graph._labels, graph._adjacency, graph._columns, partition)._keep_from(graph)


def with_labels(graph: Graph, labels: Labels) -> Graph:
    """The same graph, whose vertices have other labels."""
    pieces = labels, graph._adjacency, graph._columns
    made = (
        assemble_partite(*pieces, graph._partition) if isinstance(graph, PartiteGraph) else assemble(*pieces)
    )
    return made._keep_from(graph)


def with_column(graph: Graph, name: str, values: Sequence[Any]) -> Graph:
    """The same graph with one more attribute, which has a value for each vertex."""
    made = with_labels(graph, graph._labels)
    made._columns = graph._columns | {name: values}
    return made


def bare(graph: Graph, first: int = 0, weights: Array | None = None) -> Any:
    """The same graph numbered from `first`, without labels, names and attributes, which might not pickle.

    Any `weights` become its attribute ``weight``. Its self-loops stay.
    """
    labels = Labels(range(first, first + len(graph)))
    columns = {} if weights is None else {"weight": weights.tolist()}
    if not isinstance(graph, PartiteGraph):
        return assemble(labels, adjacency_of(graph), columns)._keep(only_loops(loops_of(graph)), None)
    partition = partition_of(graph)._replace(names=tuple(range(len(graph.part_names))))
    return assemble_partite(labels, adjacency_of(graph), columns, partition)._keep(
        only_loops(loops_of(graph)), None
    )


def prepared_for(graph: Graph) -> dict[str, Any]:
    """Where a solver may keep what it has derived from the graph and wants again on the next query."""
    return graph._prepared
