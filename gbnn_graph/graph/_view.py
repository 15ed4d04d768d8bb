"""Our graph as a networkx graph: a frozen view that looks its edges up in our rows, or a copy."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any, NoReturn

import networkx

from gbnn_graph.graph._adjacency import Adjacency
from gbnn_graph.graph._columns import to_records
from gbnn_graph.graph._labels import Labels


class _NoData(dict[str, Any]):
    """The attributes of every edge. A write has nowhere to go, so it raises; a copy is a plain dict."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise networkx.NetworkXError(
            "the edges of a view cannot take attributes; use to_networkx(view=False)"
        )

    __setitem__ = __ior__ = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ()


_NO_DATA = _NoData()


class _ByVertex(Mapping[Any, Any]):
    """A mapping whose keys are all the vertices."""

    def __init__(self, labels: Labels) -> None:
        self.labels = labels

    def __len__(self) -> int:
        return len(self.labels.items)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.labels.items)

    def __contains__(self, label: object) -> bool:
        return label in self.labels.positions


class _Nodes(_ByVertex):
    """Each vertex's attributes. As in any frozen networkx graph they can be set, which only the view sees."""

    def __init__(self, labels: Labels, columns: Mapping[str, Sequence[Any]]) -> None:
        super().__init__(labels)
        self._columns = columns
        self._made: dict[int, dict[str, Any]] = {}

    def __getitem__(self, label: Any) -> dict[str, Any]:
        v = self.labels.positions[label]
        if v not in self._made:
            self._made[v] = {
                name: values[v] for name, values in self._columns.items() if values[v] is not None
            }
        return self._made[v]


class _Rows(_ByVertex):
    def __init__(self, labels: Labels, adjacency: Adjacency) -> None:
        super().__init__(labels)
        self.adjacency = adjacency
        self.degrees = adjacency.degrees()

    def __getitem__(self, label: Any) -> "_Neighbors":
        return _Neighbors(self, self.labels.positions[label])


class _Neighbors(Mapping[Any, Any]):
    def __init__(self, rows: _Rows, v: int) -> None:
        self._rows, self._v = rows, v

    def __len__(self) -> int:
        return int(self._rows.degrees[self._v])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows.labels.at(self._rows.adjacency.neighbors(self._v)))

    def __contains__(self, label: object) -> bool:
        u = self._rows.labels.positions.get(label)
        return u is not None and self._rows.adjacency.has_edge(self._v, u)

    def __getitem__(self, label: Any) -> _NoData:
        if label not in self:
            raise KeyError(label)
        return _NO_DATA

    def __repr__(self) -> str:
        return repr(self.copy())

    def copy(self) -> dict[Any, Any]:
        return dict(zip(self, repeat(_NO_DATA)))

    def items(self) -> Any:
        return self.copy().items()  # the inherited one would look each neighbour up again

    def values(self) -> Any:
        return self.copy().values()


def frozen_view(labels: Labels, adjacency: Adjacency, columns: Mapping[str, Sequence[Any]]) -> Any:
    """A plain ``networkx.Graph``, so that the copies which networkx makes of it are ordinary graphs."""
    graph = networkx.Graph()
    graph._node, graph._adj = _Nodes(labels, columns), _Rows(labels, adjacency)
    return networkx.freeze(graph)


def networkx_copy(labels: Labels, adjacency: Adjacency, columns: Mapping[str, Sequence[Any]]) -> Any:
    """An ordinary graph, which shares nothing with ours but the labels and the values of attributes."""
    graph = networkx.Graph()
    graph.add_nodes_from(zip(labels.items, to_records(adjacency.order, columns), strict=True))
    graph.add_edges_from(labels.pairs(*adjacency.pairs()))
    return graph
