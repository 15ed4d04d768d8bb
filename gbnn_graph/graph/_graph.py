"""The immutable graph types."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, Self

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Words
from gbnn_graph._kernels.bits import frozen, unpack
from gbnn_graph._support.checks import require
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import Adjacency, Dense, Sparse, from_pairs
from gbnn_graph.graph._columns import Columns, column, present, taken
from gbnn_graph.graph._labels import Labels, ends_of, in_fixed_order
from gbnn_graph.graph._limits import check_size
from gbnn_graph.graph._parts import Groups, Partition, named_groups, repeated

Attributes = Mapping[str, Mapping[Any, Any] | Sequence[Any]]


def _edges_to_adjacency(labels: Labels, edges: Iterable[Any]) -> Adjacency:
    ends = ends_of(edges)
    try:
        indices = labels.indices(ends)
    except InputError as error:
        raise InputError(f"an edge ends nowhere: {error}") from None
    return from_pairs(len(labels.items), indices[::2], indices[1::2])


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
    """An immutable, simple, undirected graph.

    It is held as bit rows, or as sparse rows when it is large and those are smaller.

    Parameters
    ----------
    vertices : iterable of hashables
        The labels, in vertex order. A set is sorted first.
    edges : iterable of pairs
        Self-loops are dropped, and parallel edges count once.
    attributes : mapping, optional
        For each attribute's name, a mapping from vertices to values, or a sequence in vertex order.

    Raises
    ------
    InputError
        If a vertex is repeated, or an edge names an unknown one.

    Examples
    --------
    >>> graph = Graph("abc", [("a", "b"), ("b", "a"), ("c", "c")], attributes={"weight": [4, 1, 5]})
    >>> graph
    <Graph: 3 vertices, 1 edges>
    >>> graph.edges(), graph.neighbors("b"), graph.has_edge("a", "c")
    ([('a', 'b')], ('a',), False)
    """

    __networkx_backend__ = "gbnn"  # networkx hands its calls on this graph to `gbnn_graph.backend`

    _labels: Labels
    _adjacency: Adjacency
    _columns: Columns
    # The attributes that the edges had in its file, so that writing it can warn of their loss.
    _edge_attributes: tuple[str, ...] = ()

    def __init__(
        self, vertices: Iterable[Hashable], edges: Iterable[Any], *, attributes: Attributes | None = None
    ) -> None:
        self._labels = Labels.checked(in_fixed_order(vertices, "vertices"))
        self._adjacency = _edges_to_adjacency(self._labels, edges)
        self._columns = _attributes_to_columns(self._labels, attributes)

    def __reduce__(self) -> tuple[Any, ...]:
        return assemble, (self._labels, self._adjacency, self._columns)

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
        """Return the number of edges.

        Examples
        --------
        >>> Graph("abc", ["ab", "ba"]).number_of_edges()
        1
        """
        return int(self._adjacency.degrees().sum()) // 2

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

    def edges(self) -> list[tuple[Any, Any]]:
        """Return each edge once, in vertex order.

        Examples
        --------
        >>> Graph("abc", ["cb", "ba"]).edges()
        [('a', 'b'), ('b', 'c')]
        """
        return self._labels.pairs(*self._adjacency.pairs())

    def neighbors(self, v: Hashable) -> tuple[Any, ...]:
        """Return the neighbours of a vertex, in vertex order.

        Examples
        --------
        >>> Graph("abc", ["cb", "ba"]).neighbors("b")
        ('a', 'c')
        """
        return tuple(self._labels.at(self._adjacency.neighbors(self.index(v))))

    def has_edge(self, u: Hashable, v: Hashable) -> bool:
        """Return whether two vertices are joined. As in networkx, an unknown vertex has no edges.

        Examples
        --------
        >>> Graph("abc", ["ab"]).has_edge("b", "a")
        True
        """
        i, j = self._labels.find(u), self._labels.find(v)
        return i is not None and j is not None and self._adjacency.has_edge(i, j)

    def attribute(self, name: str) -> dict[Any, Any]:
        """Return a new dictionary from each vertex that has the attribute to its value.

        Examples
        --------
        >>> Graph("abc", [], attributes={"weight": {"c": 5}}).attribute("weight")
        {'c': 5}
        """
        return {self._labels.items[v]: value for v, value in present(self._column(name)).items()}

    def subgraph(self, vertices: Iterable[Hashable]) -> Self:
        """Return the graph on some of the vertices, in this graph's order. Parts stay, empty ones too.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).subgraph("cb").edges()
        [('b', 'c')]
        """
        subgraph = self._induced(np.unique(self._labels.indices(in_fixed_order(vertices, "vertices"))))
        subgraph._edge_attributes = self._edge_attributes
        return subgraph

    def complement(self) -> Self:
        """Return the graph of the pairs that are not edges; with parts, only the pairs across parts.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).complement().edges()
        [('a', 'c')]
        """
        return self._complement()

    def bit_rows(self) -> Words:
        """Return the adjacency matrix as read-only ``uint64`` words, of shape (n, ceil(n / 64)).

        Bit ``j % 64`` of word ``j // 64`` in row i is set when the vertices i and j are joined.

        Examples
        --------
        >>> Graph("abc", ["ab", "bc"]).bit_rows().tolist()
        [[2], [5], [2]]
        """
        return frozen(self._adjacency.rows())

    def to_numpy(self) -> Flags:
        """Return the Boolean adjacency matrix, in vertex order.

        Examples
        --------
        >>> Graph("ab", ["ab"]).to_numpy().tolist()
        [[False, True], [True, False]]
        """
        return unpack(self._adjacency.rows(), len(self))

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

        convert = frozen_view if view else networkx_copy
        return convert(self._labels, self._adjacency, self._all_columns())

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
        return igraph_copy(self._labels, self._adjacency, self._all_columns())

    def _all_columns(self) -> Columns:
        """The attributes as others see them, which for a partite graph include ``subset``."""
        return self._columns

    def _column(self, name: str) -> Sequence[Any]:
        columns = self._all_columns()
        if name in columns:
            return columns[name]
        if len(self) == 0:
            return ()
        known = f"it has {', '.join(map(repr, columns))}" if columns else "it has none at all"
        raise InputError(f"the graph has no vertex attribute {name!r} ({known})")

    def _complement(self) -> Any:
        return assemble(self._labels, self._adjacency.complement(np.arange(len(self))), self._columns)

    def _induced(self, kept: Indices, check: Callable[[], None] = lambda: None) -> Any:
        """The subgraph whose vertex i is this graph's vertex ``kept[i]``."""
        columns = taken(self._columns, kept.tolist()) if self._columns else {}
        return assemble(Labels(self._labels.at(kept)), self._adjacency.induced(kept, check), columns)


class PartiteGraph(Graph):
    """A `Graph` whose vertices are divided into parts, with no edge inside a part.

    Parameters
    ----------
    parts : sequence of collections, or mapping from names to collections
        The vertices, part by part. A set is sorted first. Parts without names are named 0, 1, 2 and so on.
    edges : iterable of pairs
    attributes : mapping, optional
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
        return assemble_partite, (self._labels, self._adjacency, self._columns, self._partition)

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
        return assemble_partite(self._labels, adjacency, self._columns, self._partition)

    def _induced(self, kept: Indices, check: Callable[[], None] = lambda: None) -> Any:
        plain = super()._induced(kept, check)
        partition = self._partition.induced(kept)
        return assemble_partite(plain._labels, plain._adjacency, plain._columns, partition)


def igraph_copy(labels: Labels, adjacency: Adjacency, columns: Mapping[str, Sequence[Any]]) -> Any:
    """As `Graph.to_igraph`, from the pieces of a graph."""
    igraph = require("igraph", "igraph", "converting to igraph")
    attributes = {str(name): list(values) for name, values in columns.items()}
    if list(labels.items) != list(range(adjacency.order)):
        attributes["_label" if "name" in attributes else "name"] = list(labels.items)
    edges = Labels(range(adjacency.order)).pairs(*adjacency.pairs())
    return igraph.Graph(n=adjacency.order, edges=edges, vertex_attrs=attributes)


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
