"""The immutable graph types."""

import numbers
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, pairwise
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import frozen, unpack
from gbnn_graph._support.checks import require
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import Adjacency, Dense, Sparse, from_pairs
from gbnn_graph.graph._columns import Columns, column, from_records, present, taken
from gbnn_graph.graph._edge_data import NO_EDGE_DATA, EdgeData, EdgeTable, from_rows
from gbnn_graph.graph._labels import Labels, ends_of, in_fixed_order
from gbnn_graph.graph._limits import check_size
from gbnn_graph.graph._parts import Groups, Partition, named_groups, repeated

Attributes = Mapping[str, Mapping[Any, Any] | Sequence[Any]]


def _edges_to_pieces(labels: Labels, edges: Iterable[Any]) -> tuple[Adjacency, EdgeData]:
    ends, records = ends_of(edges)
    try:
        indices = labels.indices(ends)
    except InputError as error:
        raise InputError(f"an edge ends nowhere: {error}") from None
    u, v = indices[::2], indices[1::2]
    return from_pairs(len(labels.items), u, v), from_rows(u, v, from_records(len(u), records))


def _as_in_networkx(name: str) -> Any:
    """A property that networkx's own functions ask of a graph. It is that of a view."""
    return property(lambda graph: getattr(graph._view, name), doc=f"As ``networkx.Graph.{name}``.")


def _attributes_to_columns(labels: Labels, attributes: Attributes | None) -> Columns:
    if not isinstance(attributes, Mapping | None):
        raise InputError(f"attributes must map each attribute's name to its values, not be {attributes!r}")
    columns: Columns = {}
    order = len(labels.items)
    for name, values in (attributes or {}).items():
        if isinstance(values, Mapping):
            columns[name] = column(order, {labels.index(label): value for label, value in values.items()})
        elif isinstance(values, Sequence | np.ndarray) and len(values) == order:
            columns[name] = values.tolist() if isinstance(values, np.ndarray) else list(values)
        else:
            raise InputError(
                f"the attribute {name!r} must be a mapping from vertices to values, "
                f"or a sequence of {order} values in vertex order"
            )
    return columns


class Graph:
    """An immutable, undirected graph, which may have self-loops and attributes.

    It is held as bit rows, or as sparse rows when it is large and those are smaller.

    Parameters
    ----------
    vertices : iterable of hashables
        The labels, in vertex order. A set is sorted first.
    edges : iterable of pairs or triples
        The third item of a triple is a mapping of the edge's attributes, or a number, which is its
        ``weight``. Parallel edges count once; `edge_attribute` has their values.
    attributes : mapping, optional
        For each attribute's name, a mapping from vertices to values, or a sequence in vertex order.

    Raises
    ------
    InputError
        If a vertex is repeated, or an edge names an unknown one.

    Examples
    --------
    >>> graph = Graph("abc", [("a", "b"), ("b", "a"), ("c", "c", 2)], attributes={"weight": [4, 1, 5]})
    >>> graph
    <Graph: 3 vertices, 2 edges>
    >>> graph.edges(), graph.neighbors("b"), graph.has_edge("a", "c")
    ([('a', 'b'), ('c', 'c')], ('a',), False)
    """

    __networkx_backend__ = "gbnn"  # networkx hands its calls on this graph to `gbnn_graph.backend`

    _labels: Labels
    _adjacency: Adjacency
    _columns: Columns
    # A graph takes room for these two only if it has some.
    _edge_data: EdgeData = NO_EDGE_DATA
    _graph_attributes: Mapping[Any, Any] = MappingProxyType({})

    # Not every function of networkx is handed to a backend. The others, such as `density`, ask for these.
    adj, _adj, adjacency = map(_as_in_networkx, ("adj", "_adj", "adjacency"))
    nodes, _node, has_node = map(_as_in_networkx, ("nodes", "_node", "has_node"))
    degree, order, size = map(_as_in_networkx, ("degree", "order", "size"))
    graph, name, get_edge_data = map(_as_in_networkx, ("graph", "name", "get_edge_data"))
    number_of_nodes, nbunch_iter = map(_as_in_networkx, ("number_of_nodes", "nbunch_iter"))

    def __init__(
        self, vertices: Iterable[Hashable], edges: Iterable[Any], *, attributes: Attributes | None = None
    ) -> None:
        self._labels = Labels.checked(in_fixed_order(vertices, "vertices"))
        self._adjacency, edge_data = _edges_to_pieces(self._labels, edges)
        self._columns = _attributes_to_columns(self._labels, attributes)
        self._keep(edge_data, None)

    def __reduce__(self) -> tuple[Any, ...]:
        return assemble, (self._labels, self._adjacency, self._columns), self._state()

    def __repr__(self) -> str:
        return f"<Graph: {len(self):,} vertices, {self.number_of_edges():,} edges>"

    def __len__(self) -> int:
        return self._adjacency.order

    def __iter__(self) -> Iterator[Any]:
        return iter(self._labels.items)

    def __contains__(self, vertex: Hashable) -> bool:
        return self._labels.find(vertex) is not None

    @cached_property
    def _prepared(self) -> dict[str, Any]:
        """What solvers have derived from this graph and want again on the next query."""
        return {}

    @cached_property
    def _view(self) -> Any:
        return self.to_networkx(view=True)

    @cached_property
    def _vertices(self) -> tuple[Any, ...]:
        return tuple(self._labels.items)

    @property
    def vertices(self) -> tuple[Any, ...]:
        """The labels, in vertex order."""
        return self._vertices

    @property
    def attribute_names(self) -> tuple[str, ...]:
        """The names that `attribute` takes."""
        return tuple(self._all_columns())

    @property
    def edge_attribute_names(self) -> tuple[str, ...]:
        """The names that `edge_attribute` takes."""
        return tuple(self._edge_data.table.columns)

    @property
    def graph_attributes(self) -> Mapping[str, Any]:
        """The attributes of the graph as a whole, such as its name. They cannot be changed."""
        return MappingProxyType(self._graph_attributes)

    def index(self, v: Hashable) -> int:
        """Return the position of a vertex in `vertices`, which is its row in every matrix.

        Examples
        --------
        >>> Graph("abc", []).index("c")
        2
        """
        return self._labels.index(v)

    def number_of_vertices(self) -> int:
        """Return the number of vertices.

        Examples
        --------
        >>> Graph("abc", []).number_of_vertices()
        3
        """
        return len(self)

    def number_of_edges(self) -> int:
        """Return the number of edges, self-loops included.

        Examples
        --------
        >>> Graph("abc", ["ab", "ba"]).number_of_edges()
        1
        """
        return int(self._adjacency.degrees().sum()) // 2 + len(self._edge_data.loops)

    def degrees(self) -> Indices:
        """Return the degree of each vertex, in vertex order. As in networkx, a self-loop counts twice.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).degrees().tolist()
        [1, 2, 1]
        """
        degrees = self._adjacency.degrees()
        degrees[self._edge_data.loops] += 2
        return degrees

    def is_directed(self) -> bool:
        """Return False. networkx asks this of the graphs that its functions are given.

        Examples
        --------
        >>> Graph("ab", []).is_directed()
        False
        """
        return False

    def is_multigraph(self) -> bool:
        """Return False. networkx asks this too.

        Examples
        --------
        >>> Graph("ab", []).is_multigraph()
        False
        """
        return False

    def edges(self, nbunch: Any = None, data: bool | str = False, default: Any = None) -> list[Any]:
        """Return each edge once, self-loops included, in vertex order.

        Parameters
        ----------
        nbunch, data, default
            As in networkx: the vertices whose edges are wanted, and the attributes to give with each.

        Examples
        --------
        >>> Graph("abc", ["cb", "ba"]).edges()
        [('a', 'b'), ('b', 'c')]
        """
        if nbunch is None and data is False:
            return self._labels.pairs(*self._pairs())
        return list(self._view.edges(nbunch, data, default=default))

    def neighbors(self, v: Hashable) -> tuple[Any, ...]:
        """Return the neighbours of a vertex, in vertex order. With a self-loop, it is one of them.

        Examples
        --------
        >>> Graph("abc", ["cb", "ba"]).neighbors("b")
        ('a', 'c')
        """
        return tuple(self._labels.at(self._neighbors(self.index(v))))

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        """Return whether two vertices are joined. As in networkx, an unknown vertex has no edges.

        Examples
        --------
        >>> Graph("abc", ["ab"]).has_edge("b", "a")
        True
        """
        i, j = self._labels.find(u), self._labels.find(v)
        return i is not None and j is not None and self._has_edge(i, j)

    def attribute(self, name: str) -> dict[Any, Any]:
        """Return a new dictionary from each vertex that has the attribute to its value.

        Examples
        --------
        >>> Graph("abc", [], attributes={"weight": {"c": 5}}).attribute("weight")
        {'c': 5}
        """
        return {self._labels.items[v]: value for v, value in present(self._column(name)).items()}

    def edge_attribute(self, name: str) -> dict[tuple[Any, Any], Any]:
        """Return a new dictionary from each edge that has the attribute to its value.

        The keys are as `edges` lists them. An edge that was given several times with different values has
        the tuple of them all, in the order given.

        Examples
        --------
        >>> Graph("abc", [("b", "a", 7), ("b", "c", 1), ("c", "b", 2)]).edge_attribute("weight")
        {('a', 'b'): 7, ('b', 'c'): (1, 2)}
        """
        u, v, values = self._edge_column(name)
        return dict(zip(self._labels.pairs(u, v), values.tolist(), strict=True))

    def subgraph(self, vertices: Iterable[Hashable]) -> Self:
        """Return the graph on some of the vertices, in this graph's order. Parts stay, empty ones too.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).subgraph("cb").edges()
        [('b', 'c')]
        """
        subgraph = self._induced(np.unique(self._labels.indices(in_fixed_order(vertices, "vertices"))))
        _ = subgraph._edge_data.table  # made now, so that the subgraph does not keep this graph's alive
        return subgraph

    def complement(self) -> Self:
        """Return the graph of the pairs that are not edges; with parts, only the pairs across parts.

        It has no self-loops, and its edges have no attributes.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).complement().edges()
        [('a', 'c')]
        """
        return self._complement()

    def bit_rows(self) -> Words:
        """Return the adjacency matrix as read-only ``uint64`` words, of shape (n, ceil(n / 64)).

        Bit ``j % 64`` of word ``j // 64`` in row i is set when the vertices i and j are joined. This is
        what searches work on, so it leaves self-loops out.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).bit_rows().tolist()
        [[2], [5], [2]]
        """
        return frozen(self._adjacency.rows())

    def to_numpy(self, weight: str | None = None) -> Array:
        """Return the adjacency matrix, in vertex order. Self-loops are on its diagonal.

        Parameters
        ----------
        weight : str, optional
            The edge attribute that the entries hold; an edge without it has 1. The default is Booleans.

        Examples
        --------
        >>> Graph("ab", ["ab"]).to_numpy().tolist()
        [[False, True], [True, False]]
        """
        if weight is None:
            matrix = unpack(self._adjacency.rows(), len(self))
            matrix[self._edge_data.loops, self._edge_data.loops] = True
            return matrix
        u, v, values = self._entries(weight)
        weighted = np.zeros((len(self), len(self)), values.dtype)
        weighted[u, v] = weighted[v, u] = values
        return weighted

    def to_scipy(self, weight: str | None = "weight") -> Any:
        """Return the adjacency matrix as a SciPy CSR array, in vertex order. Self-loops are on its diagonal.

        Parameters
        ----------
        weight : str or None
            The edge attribute that the entries hold; an edge without it has 1. With None, all have 1.

        Examples
        --------
        >>> Graph("abc", [("a", "b", 7), ("b", "c")]).to_scipy().toarray().tolist()
        [[0, 7, 0], [7, 0, 1], [0, 1, 0]]
        """
        sparse = require("scipy.sparse", "scipy", "converting to SciPy")
        is_absent = weight == "weight" and weight not in self.edge_attribute_names
        u, v, values = self._entries(None if is_absent else weight)
        proper = u != v
        # Several of SciPy's graph routines take only 32-bit indices.
        ends = np.append(u, v[proper]).astype(np.int32), np.append(v, u[proper]).astype(np.int32)
        return sparse.csr_array((np.append(values, values[proper]), ends), shape=(len(self), len(self)))

    def to_networkx(self, view: bool = False) -> Any:
        """Return a ``networkx.Graph`` with the same labels and attributes, and any parts in ``subset``.

        Parameters
        ----------
        view : bool
            Give a frozen graph over this graph's own rows, and copy no edge.

        Examples
        --------
        >>> list(Graph("abc", ["ab"]).to_networkx().edges)
        [('a', 'b')]
        """
        from gbnn_graph.graph._view import frozen_view, networkx_copy  # which imports networkx

        return frozen_view(self) if view else networkx_copy(self)

    def to_igraph(self) -> Any:
        """Return an ``igraph.Graph`` in vertex order, with the attributes, and any parts in ``subset``.

        Labels other than 0..n-1 go into the attribute ``name``, or ``_label`` if that is taken.
        Needs ``gbnn-graph[igraph]``.

        Examples
        --------
        >>> graph = Graph("abc", ["bc"]).to_igraph()
        >>> graph.get_edgelist(), graph.vs["name"]
        ([(1, 2)], ['a', 'b', 'c'])
        """
        copy = igraph_copy(self._labels, self._pairs(), self._all_columns())
        for name, (rows, values) in self._edge_table().merged().columns.items():
            copy.es[str(name)] = list(
                column(copy.ecount(), dict(zip(rows.tolist(), values.tolist(), strict=True)))
            )
        for name, value in self._graph_attributes.items():
            copy[str(name)] = value
        return copy

    def _keep(self, edge_data: EdgeData, graph_attributes: Mapping[Any, Any] | None) -> Self:
        """Finish a graph that has just been made."""
        if edge_data is not NO_EDGE_DATA:
            self._edge_data = edge_data
        if graph_attributes:
            self._graph_attributes = graph_attributes
        return self

    def _keep_from(self, other: "Graph") -> Self:
        """Finish a graph that has just been made, and has the same edges as another."""
        return self._keep(other._edge_data, other._graph_attributes)

    def _state(self) -> dict[str, Any] | None:
        """What a pickle holds beyond the arguments of `assemble`."""
        names = "_edge_data", "_graph_attributes"
        return {
            name: getattr(self, name) for name in names if getattr(self, name) is not getattr(Graph, name)
        } or None

    def _pairs(self) -> tuple[Indices, Indices]:
        """Each edge once, self-loops included, as u <= v, sorted."""
        (u, v), loops = self._adjacency.pairs(), self._edge_data.loops
        if not len(loops):
            return u, v
        places = u.searchsorted(loops)
        return np.insert(u, places, loops), np.insert(v, places, loops)

    def _has_edge(self, u: int, v: int) -> bool:
        if u != v:
            return self._adjacency.has_edge(u, v)
        loops = self._edge_data.loops
        return bool(len(loops) and loops[loops.searchsorted(v) % len(loops)] == v)

    def _neighbors(self, v: int) -> Indices:
        others = self._adjacency.neighbors(v)
        return np.insert(others, others.searchsorted(v), v) if self._has_edge(v, v) else others

    def _edge_table(self) -> EdgeTable:
        """A row for every edge, whether it has attributes or not."""
        table = self._edge_data.table
        return table.completed(*self._pairs()) if table.columns else EdgeTable(*self._pairs(), {})

    def _edge_column(self, name: str) -> tuple[Indices, Indices, Array]:
        table = self._edge_data.table
        if name in table.columns:
            return table.attribute(name)
        if self.number_of_edges() == 0:
            return table.u, table.v, np.empty(0, np.int64)
        raise _no_attribute("edge", name, table.columns)

    def _entries(self, weight: str | None) -> tuple[Indices, Indices, Array]:
        """Every edge, with its entry in a matrix."""
        u, v = self._pairs()
        if weight is None:
            return u, v, np.ones(len(u), np.int64)
        own_u, own_v, values = self._edge_column(weight)
        if values.dtype.kind == "O":
            for i, j, value in zip(own_u, own_v, values, strict=True):
                if not isinstance(value, numbers.Real | np.bool_):
                    edge = f"{self._labels.items[i]!r}-{self._labels.items[j]!r}"
                    raise InputError(
                        f"the {weight!r} of the edge {edge} is {value!r}, and a matrix holds one number for "
                        "each edge; weight=None leaves the attribute out"
                    )
            values = np.array(values.tolist())
            values = values.astype(np.float64) if values.dtype.kind == "O" else values
        entries = np.ones(len(u), values.dtype)
        entries[(u << 32 | v).searchsorted(own_u << 32 | own_v)] = values
        return u, v, entries

    def _all_columns(self) -> Columns:
        """The attributes as others see them, which for a partite graph include ``subset``."""
        return self._columns

    def _column(self, name: str) -> Sequence[Any]:
        columns = self._all_columns()
        if name in columns:
            return columns[name]
        if len(self) == 0:
            return ()
        raise _no_attribute("vertex", name, columns)

    def _complement(self) -> Any:
        adjacency = self._adjacency.complement(np.arange(len(self)))
        return assemble(self._labels, adjacency, self._columns)._keep(NO_EDGE_DATA, self._graph_attributes)

    def _induced(self, kept: Indices, check: Callable[[], None] = lambda: None) -> Any:
        """The subgraph whose vertex i is this graph's vertex ``kept[i]``."""
        columns = taken(self._columns, kept.tolist()) if self._columns else {}
        subgraph = assemble(Labels(self._labels.at(kept)), self._adjacency.induced(kept, check), columns)
        data = self._edge_data
        return subgraph._keep(
            data if data is NO_EDGE_DATA else data.induced(len(self), kept), self._graph_attributes
        )


def _no_attribute(kind: str, name: str, names: Mapping[str, Any]) -> InputError:
    known = f"it has {', '.join(map(repr, names))}" if names else "it has none at all"
    return InputError(f"the graph has no {kind} attribute {name!r} ({known})")


class PartiteGraph(Graph):
    """A `Graph` whose vertices are divided into parts, with no edge between two vertices of a part.

    Parameters
    ----------
    parts : sequence of collections, or mapping from names to collections
        The vertices, part by part. A set is sorted first. Parts without names are named 0, 1, 2 and so on.
    edges, attributes
        As for `Graph`.

    Raises
    ------
    InputError
        If a vertex is in two parts, or an edge lies inside a part or names an unknown vertex.

    Examples
    --------
    >>> graph = PartiteGraph({"cook": ["ann", "bob"], "day": ["mon"]}, [("bob", "mon")])
    >>> graph.parts, graph.part_names
    ((('ann', 'bob'), ('mon',)), ('cook', 'day'))
    """

    _partition: Partition

    def __init__(self, parts: Groups, edges: Iterable[Any], *, attributes: Attributes | None = None) -> None:
        names, groups = named_groups(parts)
        lists = [in_fixed_order(group, f"part {name!r}") for name, group in zip(names, groups, strict=True)]
        sizes = list(map(len, lists))
        check_size(sum(sizes))
        self._partition = Partition.of_sizes(names, sizes)
        vertices = tuple(chain.from_iterable(lists))
        seen: dict[Hashable, int] = {}
        with suppress(TypeError):  # an unhashable vertex is named below
            for vertex, part in zip(vertices, self._partition.part.tolist(), strict=True):
                if seen.setdefault(vertex, part) != part:
                    raise repeated(vertex, names[seen[vertex]], names[part])
        super().__init__(vertices, edges, attributes=attributes)
        refuse_inner_edges(self, self._partition)

    def __reduce__(self) -> tuple[Any, ...]:
        return (
            assemble_partite,
            (self._labels, self._adjacency, self._columns, self._partition),
            self._state(),
        )

    def __repr__(self) -> str:
        parts = len(self.part_names)
        return f"<PartiteGraph: {parts:,} parts, {len(self):,} vertices, {self.number_of_edges():,} edges>"

    @cached_property
    def _parts(self) -> tuple[tuple[Any, ...], ...]:
        labels = self._labels.at(self._partition.members)
        return tuple(tuple(labels[start:stop]) for start, stop in pairwise(self._partition.bounds.tolist()))

    @property
    def parts(self) -> tuple[tuple[Any, ...], ...]:
        """The vertices of each part."""
        return self._parts

    @property
    def part_names(self) -> tuple[Any, ...]:
        """The name of each part."""
        return self._partition.names

    def part_of(self, v: Hashable) -> Any:
        """Return the name of the part that holds a vertex.

        Examples
        --------
        >>> PartiteGraph({"cook": ["ann"], "day": ["mon"]}, []).part_of("mon")
        'day'
        """
        return self._partition.names[self._partition.part[self.index(v)]]

    @cached_property
    def _blocks(self) -> Adjacency:
        """The edges with the vertices renumbered in part order, so that each part is a block."""
        members = self._partition.members
        return self._adjacency if (members[1:] > members[:-1]).all() else self._adjacency.induced(members)

    @cached_property
    def _subset(self) -> list[Any]:
        return list(map(self.part_names.__getitem__, self._partition.part.tolist()))

    def _all_columns(self) -> Columns:
        return {**self._columns, "subset": self._subset}

    def _complement(self) -> Any:
        adjacency = self._adjacency.complement(self._partition.part)
        complement = assemble_partite(self._labels, adjacency, self._columns, self._partition)
        return complement._keep(NO_EDGE_DATA, self._graph_attributes)

    def _induced(self, kept: Indices, check: Callable[[], None] = lambda: None) -> Any:
        plain = super()._induced(kept, check)
        partition = self._partition.induced(kept)
        return assemble_partite(plain._labels, plain._adjacency, plain._columns, partition)._keep_from(plain)


def igraph_copy(labels: Labels, pairs: tuple[Indices, Indices], columns: Mapping[str, Sequence[Any]]) -> Any:
    """As `Graph.to_igraph`, from the pieces of a graph."""
    igraph = require("igraph", "igraph", "converting to igraph")
    order = len(labels.items)
    attributes = {str(name): list(values) for name, values in columns.items()}
    if list(labels.items) != list(range(order)):
        attributes["_label" if "name" in attributes else "name"] = list(labels.items)
    edges = Labels(range(order)).pairs(*pairs)
    return igraph.Graph(n=order, edges=edges, vertex_attrs=attributes)


def refuse_inner_edges(graph: Graph, partition: Partition) -> None:
    """Raise if an edge of `graph` lies inside a part."""
    edge = graph._adjacency.inner_edge(partition.part)
    if edge is not None:
        u, v = (graph._labels.items[end] for end in edge)
        raise InputError(
            f"the edge {u!r}-{v!r} lies inside part {partition.names[partition.part[edge[0]]]!r}; "
            "if the edges are conflicts, use --complement (complement=True in as_partite and read)"
        )


def _writable(array: Array) -> Array:
    """The array as kernels take it: writable, aligned and C-contiguous. It is copied only if it is not."""
    return array if array.flags.carray else np.array(array, order="C")


def _with_writable_arrays(adjacency: Adjacency) -> Adjacency:
    if isinstance(adjacency, Dense):
        return adjacency if adjacency.rows().flags.carray else Dense(_writable(adjacency.rows()))
    if adjacency.starts.flags.carray and adjacency.targets.flags.carray:
        return adjacency
    return Sparse(_writable(adjacency.starts), _writable(adjacency.targets))


def assemble(labels: Labels, adjacency: Adjacency, columns: Columns) -> Graph:
    """Make a graph of pieces that are known to be valid.

    Pickles name this function, and their arrays may lie in read-only buffers, as those of joblib, Dask and
    Ray do. Only such arrays are copied.
    """
    graph = Graph.__new__(Graph)
    graph._labels, graph._adjacency, graph._columns = labels, _with_writable_arrays(adjacency), columns
    labels.aliases = columns
    return graph


def assemble_partite(
    labels: Labels, adjacency: Adjacency, columns: Columns, partition: Partition
) -> PartiteGraph:
    """As `assemble`, for a graph with parts."""
    graph = PartiteGraph.__new__(PartiteGraph)
    graph._labels, graph._adjacency, graph._columns = labels, _with_writable_arrays(adjacency), columns
    names, members, bounds, part = partition
    graph._partition = Partition(names, _writable(members), _writable(bounds), _writable(part))
    return graph
