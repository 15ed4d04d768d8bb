"""Other libraries' graphs as ours. No library is imported here: one that made the input is loaded already."""

import numbers
import os
import sys
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from itertools import chain, compress, repeat
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError
from gbnn_graph.graph import _matrices, _parts
from gbnn_graph.graph._adjacency import Adjacency, Dense, from_pairs
from gbnn_graph.graph._columns import Columns, from_records
from gbnn_graph.graph._edge_data import NO_EDGE_DATA, NO_INDICES, EdgeData, EdgeTable, from_rows, only_loops
from gbnn_graph.graph._graph import Graph, PartiteGraph, assemble, assemble_partite, refuse_inner_edges
from gbnn_graph.graph._labels import Labels, in_fixed_order, is_missing, looked_up
from gbnn_graph.graph._parts import Parts

#: The attributes that are wanted; None stands for all.
Names = Collection[str] | None

_BITS = [1 << position for position in range(64)]
_WITHOUT_BIT = ~np.array(_BITS, np.uint64)


def is_instance(thing: object, module: str, name: str) -> bool:
    """Whether a thing is of another library's class, without importing that library."""
    return isinstance(thing, getattr(sys.modules.get(module), name, ()))


def _is_directed(source: Any, undirected: bool, method: str) -> bool:
    """Whether a graph is directed, which is an error unless the caller has asked to ignore directions."""
    if not source.is_directed():
        return False
    if not undirected:
        raise InputError(
            "the graph is directed, and a clique needs undirected edges; if either direction makes an edge, "
            f"use as_graph(G, undirected=True), or convert it with {method}"
        )
    return True


def _from_few_rows(rows: Mapping[Any, Any]) -> tuple[Adjacency, Indices]:
    """The edges and the self-loops of up to 64 vertices, whose bits are added up before NumPy is going."""
    bit_of = dict(zip(rows, _BITS, strict=False)).__getitem__
    words = np.fromiter(map(sum, map(map, repeat(bit_of), rows.values())), np.uint64, len(rows))
    proper = words & _WITHOUT_BIT[: len(rows)]
    loops = NO_INDICES if proper.tobytes() == words.tobytes() else np.flatnonzero(proper != words)
    return Dense(proper.reshape(-1, 1)), loops


def _arcs(rows: Mapping[Any, Any], positions: Mapping[Any, int]) -> tuple[Indices, Indices]:
    """Each vertex with each of its neighbours."""
    u = np.arange(len(rows)).repeat(np.fromiter(map(len, rows.values()), np.int64, len(rows)))
    return u, looked_up(positions, chain.from_iterable(rows.values()), len(u))


def _wanted_columns(records: list[Any], names: Names) -> Columns:
    """The columns of the records, or only those named. An error must list them all if one is missing."""
    if names is not None:
        columns: Columns = {name: [record.get(name) for record in records] for name in names}
        if all(any(value is not None for value in values) for values in columns.values()):
            return columns
    return from_records(len(records), records)


def _edge_records(rows: Mapping[Any, Any]) -> Iterator[Any]:
    """The attributes of each arc, in the order of `_arcs`."""
    return chain.from_iterable(map(dict.values, rows.values()))


def _edge_data(source: Any, rows: Mapping[Any, Any], u: Indices, v: Indices, names: Names) -> EdgeData:
    """The data of a networkx graph, whose `_arcs` run from `u` to `v`."""
    records = _edge_records(rows)
    if not source.is_directed():  # each edge is listed from both ends
        upper = u <= v
        u, v, records = u[upper], v[upper], compress(records, upper.tolist())
    listed = list(records)
    if source.is_multigraph():
        counts = np.fromiter(map(len, listed), np.int64, len(listed))
        u, v = u.repeat(counts), v.repeat(counts)
        listed = [record for by_key in listed for record in by_key.values()]
    return from_rows(u, v, _wanted_columns(listed, names))


def _few_edge_data(rows: Mapping[Any, Any], loops: Indices) -> EdgeData:
    """The data of a small, simple graph. Its dictionaries are copied, and all else is put off."""
    neighbors = dict(zip(rows, map(tuple, rows.values()), strict=True))
    records = list(map(dict.copy, _edge_records(rows)))

    def table() -> EdgeTable:
        u, v = _arcs(neighbors, Labels(tuple(neighbors)).positions)
        return EdgeTable.of(u, v, from_records(len(records), records))

    return EdgeData(loops, table)


def from_networkx(
    source: Any, undirected: bool, vertex_attributes: Names = None, edge_attributes: Names = None
) -> Graph:
    """A networkx graph as ours, with its self-loops and the attributes that are named."""
    directed = _is_directed(source, undirected, "to_undirected()")
    rows = dict(source.adjacency())
    if type(next(iter(rows.values()), {})) is not dict:  # a filtered view may miscount its own neighbours
        rows = {v: dict(iter(row.items())) for v, row in rows.items()}
    order, columns = len(rows), {}
    if vertex_attributes is None or vertex_attributes:
        columns = _wanted_columns(list(map(source._node.__getitem__, rows)), vertex_attributes)
    first = (
        next(filter(None, _edge_records(rows)), None) if edge_attributes is None or edge_attributes else None
    )
    is_plain = (
        edge_attributes is None and type(source) is sys.modules["networkx"].Graph and type(first) is dict
    )
    if 0 < order <= len(_BITS) and not directed and (first is None or is_plain):
        adjacency, loops = _from_few_rows(rows)
        data = only_loops(loops) if first is None else _few_edge_data(rows, loops)
        return assemble(Labels(tuple(rows)), adjacency, columns)._keep(data, None)
    positions = dict(zip(rows, range(order), strict=True))
    u, v = _arcs(rows, positions)
    data = from_rows(u, v, {}) if first is None else _edge_data(source, rows, u, v, edge_attributes)
    if order > 256 and not directed:  # each edge is listed from both ends, and it pays to drop one
        upper = u < v
        u, v = u[upper], v[upper]
    return assemble(Labels(tuple(rows), positions), from_pairs(order, u, v), columns)._keep(data, None)


def _igraph_columns(items: Any, names: Names) -> Columns:
    known = items.attribute_names()
    return {
        name: items[name] for name in (names if names is not None and set(names) <= set(known) else known)
    }


def _from_igraph(source: Any, undirected: bool, vertex_attributes: Names, edge_attributes: Names) -> Graph:
    _is_directed(source, undirected, "as_undirected()")
    order = source.vcount()
    if vertex_attributes is not None and "name" in source.vertex_attributes():
        vertex_attributes = [*vertex_attributes, "name"]  # for the hint, if the caller names a vertex by it
    ends = np.fromiter(chain.from_iterable(source.get_edgelist()), np.int64, 2 * source.ecount())
    u, v = ends[::2], ends[1::2]
    graph = assemble(
        Labels(range(order)), from_pairs(order, u, v), _igraph_columns(source.vs, vertex_attributes)
    )
    return graph._keep(from_rows(u, v, _igraph_columns(source.es, edge_attributes)), None)


def _from_matrix(matrix: Any, undirected: bool, with_weights: bool) -> Graph | None:
    convert: Callable[[Any, bool, bool], Graph]
    if isinstance(matrix, np.ndarray):
        size, convert = matrix.size >> 7, _matrices.from_array
    elif "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(matrix):
        size, convert = matrix.nnz, _matrices.from_scipy
    elif is_instance(matrix, "pandas", "DataFrame"):
        size, convert = matrix.size >> 5, _matrices.from_frame
    else:
        return None
    return interruptible(size, lambda: convert(matrix, undirected, with_weights))


def converted(
    G: Any, vertex_attributes: Names = (), edge_attributes: Names = (), undirected: bool = False
) -> Graph:
    """As `as_graph`, but copying only what a search needs: the edges, the self-loops, the attributes named.

    By default no attribute is copied, of a vertex, an edge or the graph. None stands for all. Name ``subset``
    if it is to give the parts. If a name is missing from the graph, all of that kind are copied, so that the
    error can list them. One of our own graphs is returned as it is.
    """
    if isinstance(G, Graph):
        return G
    if is_instance(G, "networkx", "Graph"):
        graph = from_networkx(G, undirected, vertex_attributes, edge_attributes)
        return graph._keep(NO_EDGE_DATA, dict(G.graph)) if edge_attributes is None and G.graph else graph
    if is_instance(G, "igraph", "Graph"):
        graph = _from_igraph(G, undirected, vertex_attributes, edge_attributes)
        return graph._keep(
            NO_EDGE_DATA, {name: G[name] for name in G.attributes()} if edge_attributes is None else None
        )
    if (
        of_matrix := _from_matrix(G, undirected, edge_attributes is None or bool(edge_attributes))
    ) is not None:
        return of_matrix
    if isinstance(getattr(G, "graph", None), Graph):  # a memory
        return G.graph
    hint = ""
    if isinstance(G, str | os.PathLike):
        hint = "; to open a file, use gbnn_graph.read"
    elif isinstance(G, Iterable):
        hint = "; for a list of edges, use from_edges"
    raise InputError(
        "expected a Graph, a GBNN, a networkx or igraph graph, or a NumPy, SciPy or pandas matrix, "
        f"not {type(G).__name__}{hint}"
    )


def _relabelled(graph: Graph, labels: str | Iterable[Hashable]) -> Graph:
    if isinstance(labels, set | frozenset | Mapping):
        raise InputError("labels must be an attribute's name, or a sequence in vertex order")
    items = list(graph._column(labels) if isinstance(labels, str) else in_fixed_order(labels, "labels"))
    if len(items) != len(graph):
        raise InputError(f"there are {len(items):,} labels for {len(graph):,} vertices")
    for old, new in zip(graph, items, strict=True):
        if not isinstance(new, np.ndarray) and is_missing(new):
            raise InputError(f"the vertex {old!r} has no {labels if isinstance(labels, str) else 'label'!r}")
    pieces = Labels.checked(items), graph._adjacency, graph._columns
    made = (
        assemble_partite(*pieces, graph._partition) if isinstance(graph, PartiteGraph) else assemble(*pieces)
    )
    return made._keep_from(graph)


def as_graph(G: Any, *, labels: str | Iterable[Hashable] | None = None, undirected: bool = False) -> Graph:
    """Convert a graph of another library, once, for any number of queries.

    Parameters
    ----------
    G : Graph, GBNN, networkx or igraph graph, NumPy or SciPy matrix, or square DataFrame
        A `Graph` is returned as it is. Self-loops and all attributes are kept. Any entry of a matrix is an
        edge unless it is zero or masked, and is its ``weight`` unless all are 1. A DataFrame has its own
        labels, and those of an igraph graph or another matrix are 0..n-1.
    labels : str or sequence, optional
        The vertex attribute that holds the labels, such as igraph's ``"name"``; or the labels themselves,
        in vertex order.
    undirected : bool
        Take a directed graph, or a matrix that is not symmetric, and let either direction make an edge.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If the graph is directed, the matrix is not square and symmetric, or a label is missing or repeated.

    Examples
    --------
    >>> import networkx as nx
    >>> as_graph(nx.petersen_graph())
    <Graph: 10 vertices, 15 edges>
    >>> as_graph(np.array([[0, 1], [0, 0]]), labels=["ann", "bob"], undirected=True).edges()
    [('ann', 'bob')]
    """
    graph = G if isinstance(G, Graph) else converted(G, None, None, undirected)
    return graph if labels is None else _relabelled(graph, labels)


def has_parts(graph: Graph) -> bool:
    """Whether `as_partite` would find parts without being told them."""
    return isinstance(graph, PartiteGraph) or "subset" in graph._columns


def _partition(graph: Graph, parts: Parts) -> _parts.Partition:
    if parts is None:
        if isinstance(graph, PartiteGraph):
            return graph._partition
        if len(graph) and not has_parts(graph):
            raise InputError(
                "the graph has no parts: pass parts (--parts), or give each vertex the attribute 'subset'"
            )
        parts = "subset"
    if isinstance(parts, str):
        return _parts.by_attribute(graph._labels, parts, graph._column(parts))
    if isinstance(parts, list | tuple | Mapping) or not isinstance(parts, numbers.Number):
        return _parts.listed(graph._labels, parts)  # type: ignore[arg-type]
    if isinstance(parts, bool) or not isinstance(parts, numbers.Integral):
        raise InputError(f"a number of parts must be an integer, not {parts!r}")
    return _parts.equal_blocks(len(graph), int(parts))


def as_partite(
    G: Any,
    parts: Parts = None,
    *,
    complement: bool = False,
    drop_inner_edges: bool = False,
    labels: str | Iterable[Hashable] | None = None,
    undirected: bool = False,
) -> PartiteGraph:
    """Convert a graph and divide it into parts, once, for any number of queries.

    Parameters
    ----------
    G : anything that `as_graph` takes
        Its vertex order is kept.
    parts : sequence of collections, mapping from names to collections, str or int, optional
        A string names a vertex attribute; its values name the parts, in sorted order, or in order of first
        appearance if they cannot be sorted. An integer k asks for k equal blocks in vertex order. The
        default is the graph's own parts, or the attribute ``subset``. A set takes the graph's vertex order.
    complement : bool
        Read the edges as conflicts: join the pairs in different parts that `G` does not join.
    drop_inner_edges : bool
        Ignore edges inside a part, which are otherwise an error.
    labels, undirected
        As for `as_graph`.

    Returns
    -------
    PartiteGraph

    Raises
    ------
    InputError
        If a vertex is in no part or in two, or an edge lies inside a part.

    Examples
    --------
    >>> import networkx as nx
    >>> conflicts = nx.Graph([("a1", "a2"), ("a1", "b")])
    >>> as_partite(conflicts, [["a1", "a2"], ["b"]], complement=True).edges()
    [('a2', 'b')]
    """
    graph = as_graph(G, labels=labels, undirected=undirected)
    if parts is None and not complement and isinstance(graph, PartiteGraph):
        return graph
    partition = _partition(graph, parts)
    adjacency, data = graph._adjacency, graph._edge_data
    if complement:
        adjacency, data = adjacency.complement(partition.part), NO_EDGE_DATA
    elif drop_inner_edges:
        adjacency, data = adjacency.across(partition.part), data.across(partition.part)
    else:
        refuse_inner_edges(graph, partition)
    partite = assemble_partite(graph._labels, adjacency, graph._columns, partition)
    return partite._keep(data, graph._graph_attributes)
