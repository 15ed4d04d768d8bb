"""Other libraries' graphs as ours. No library is imported here: one that made the input is loaded already."""

import numbers
import os
import sys
from collections.abc import Hashable, Iterable, Mapping
from itertools import chain, repeat
from typing import Any

import numpy as np

from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError
from gbnn_graph.graph import _matrices, _parts
from gbnn_graph.graph._adjacency import Adjacency, Dense, from_pairs
from gbnn_graph.graph._columns import from_records
from gbnn_graph.graph._graph import Graph, PartiteGraph, assemble, assemble_partite, refuse_inner_edges
from gbnn_graph.graph._labels import Labels, in_fixed_order, looked_up
from gbnn_graph.graph._parts import Parts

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


def _from_few_rows(rows: Mapping[Any, Any]) -> Adjacency:
    """`_from_rows` for up to 64 vertices, whose bits are added up sooner than NumPy is set going."""
    bit_of = dict(zip(rows, _BITS, strict=False)).__getitem__
    words = np.fromiter(map(sum, map(map, repeat(bit_of), rows.values())), np.uint64, len(rows))
    words &= _WITHOUT_BIT[: len(rows)]  # which drops any self-loop
    return Dense(words.reshape(-1, 1))


def _from_rows(rows: Mapping[Any, Any], positions: Mapping[Any, int], directed: bool) -> Adjacency:
    """The edges of a graph that is given as the neighbours of each vertex."""
    order = len(rows)
    u = np.arange(order).repeat(np.fromiter(map(len, rows.values()), np.int64, order))
    v = looked_up(positions, chain.from_iterable(rows.values()), len(u))
    if order > 256 and not directed:  # each edge is listed from both ends, and it pays to drop one
        upper = u < v
        u, v = u[upper], v[upper]
    return from_pairs(order, u, v)


def from_networkx(source: Any, undirected: bool, with_attributes: bool = True) -> Graph:
    """A networkx graph as ours. A search that reads no attribute need not copy them."""
    directed = _is_directed(source, undirected, "to_undirected()")
    rows = dict(source.adjacency())
    if type(next(iter(rows.values()), {})) is not dict:  # a filtered view may miscount its own neighbours
        rows = {v: dict.fromkeys(iter(row)) for v, row in rows.items()}
    order = len(rows)
    columns = (
        from_records(order, map(dict(source.nodes(data=True)).__getitem__, rows)) if with_attributes else {}
    )
    if 0 < order <= len(_BITS) and not directed:
        return assemble(Labels(tuple(rows)), _from_few_rows(rows), columns)
    positions = dict(zip(rows, range(order), strict=True))
    return assemble(Labels(tuple(rows), positions), _from_rows(rows, positions, directed), columns)


def _from_igraph(source: Any, undirected: bool) -> Graph:
    _is_directed(source, undirected, "as_undirected()")
    order = source.vcount()
    ends = np.fromiter(chain.from_iterable(source.get_edgelist()), np.int64, 2 * source.ecount())
    columns = {name: source.vs[name] for name in source.vertex_attributes()}
    return assemble(Labels(range(order)), from_pairs(order, ends[::2], ends[1::2]), columns)


def _numbered(adjacency: Adjacency) -> Graph:
    return assemble(Labels(range(adjacency.order)), adjacency, {})


def _converted(G: Any, undirected: bool) -> Graph:
    if is_instance(G, "networkx", "Graph"):
        return from_networkx(G, undirected)
    if is_instance(G, "igraph", "Graph"):
        return _from_igraph(G, undirected)
    if isinstance(G, np.ndarray):
        return _numbered(interruptible(G.size >> 7, lambda: _matrices.from_array(G, undirected)))
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(G):
        return _numbered(interruptible(G.nnz, lambda: _matrices.from_scipy(G, undirected)))
    if is_instance(G, "pandas", "DataFrame"):
        return assemble(*interruptible(G.size >> 5, lambda: _matrices.from_frame(G, undirected)), {})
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
        if new is None or (isinstance(new, float) and new != new):
            raise InputError(f"the vertex {old!r} has no {labels if isinstance(labels, str) else 'label'!r}")
    pieces = Labels.checked(items), graph._adjacency, graph._columns
    made = (
        assemble_partite(*pieces, graph._partition) if isinstance(graph, PartiteGraph) else assemble(*pieces)
    )
    made._edge_attributes = graph._edge_attributes
    return made


def as_graph(G: Any, *, labels: str | Iterable[Hashable] | None = None, undirected: bool = False) -> Graph:
    """Convert a graph of another library, once, for any number of queries.

    Parameters
    ----------
    G : Graph, GBNN, networkx or igraph graph, NumPy or SciPy matrix, or square DataFrame
        A `Graph` is returned as it is. Vertex attributes are kept and edge attributes are not. Any entry of
        a matrix is an edge unless it is zero or masked. A DataFrame has its own labels, and those of an
        igraph graph or another matrix are 0..n-1.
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
    graph = G if isinstance(G, Graph) else _converted(G, undirected)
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
    adjacency = graph._adjacency
    if complement:
        adjacency = adjacency.complement(partition.part)
    elif drop_inner_edges:
        adjacency = adjacency.across(partition.part)
    else:
        refuse_inner_edges(graph, partition)
    partite = assemble_partite(graph._labels, adjacency, graph._columns, partition)
    partite._edge_attributes = graph._edge_attributes
    return partite
