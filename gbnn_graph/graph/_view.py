"""Our graph as a networkx graph: a frozen view that looks its edges up in our rows, or a copy."""

import copy
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NoReturn

import networkx

from gbnn_graph._support.interrupts import AT_ONCE
from gbnn_graph.graph._columns import to_records
from gbnn_graph.graph._graph import Graph
from gbnn_graph.graph._labels import Labels


class _FrozenData(dict[str, Any]):
    """The attributes of an edge. A write has nowhere to go, so it raises; a copy is a plain dict."""

    def _refuse(self, *arguments: Any, **options: Any) -> NoReturn:
        raise networkx.NetworkXError(
            "the edges of a view cannot take attributes; use to_networkx(view=False)"
        )

    __setitem__ = __delitem__ = __ior__ = setdefault = update = pop = popitem = _refuse

    def clear(self) -> None:
        if self:
            self._refuse()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


_NO_DATA = _FrozenData()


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
    def __init__(self, graph: Graph) -> None:
        super().__init__(graph._labels)
        self.graph = graph
        self.lengths = graph._adjacency.degrees()
        self.lengths[graph._edge_data.loops] += 1

    def __getitem__(self, label: Any) -> "_Neighbors":
        return _Neighbors(self, self.labels.positions[label])

    @cached_property
    def data(self) -> dict[int, dict[int, _FrozenData]]:
        """The attributes of the edges that have any, by either end and then the other."""
        data: dict[int, dict[int, _FrozenData]] = {}
        for us, vs, records in self.graph._edge_data.table.merged().records(AT_ONCE):
            for u, v, record in zip(us.tolist(), vs.tolist(), records, strict=True):
                data.setdefault(u, {})[v] = data.setdefault(v, {})[u] = _FrozenData(record)
        return data


class _Neighbors(Mapping[Any, Any]):
    def __init__(self, rows: _Rows, v: int) -> None:
        self._rows, self._v = rows, v

    def __len__(self) -> int:
        return int(self._rows.lengths[self._v])

    def __iter__(self) -> Iterator[Any]:
        return iter(self._rows.labels.at(self._rows.graph._neighbors(self._v)))

    def __contains__(self, label: object) -> bool:
        u = self._rows.labels.positions.get(label)
        return u is not None and self._rows.graph._has_edge(self._v, u)

    def __getitem__(self, label: Any) -> _FrozenData:
        if label not in self:
            raise KeyError(label)
        return self._rows.data.get(self._v, {}).get(self._rows.labels.positions[label], _NO_DATA)

    def __repr__(self) -> str:
        return repr(self.copy())

    def copy(self) -> dict[Any, Any]:
        row = dict.fromkeys(self, _NO_DATA)
        for u, data in self._rows.data.get(self._v, {}).items():
            row[self._rows.labels.items[u]] = data
        return row

    def items(self) -> Any:
        return self.copy().items()  # the inherited one would look each neighbour up again

    def values(self) -> Any:
        return self.copy().values()


def frozen_view(ours: Graph) -> Any:
    """A plain ``networkx.Graph``, so that the copies which networkx makes of it are ordinary graphs."""
    graph = networkx.Graph()
    graph.graph.update(ours._graph_attributes)
    # The view gets a graph of its own, since one that kept its view would otherwise be part of a cycle.
    graph._node, graph._adj = _Nodes(ours._labels, ours._all_columns()), _Rows(copy.copy(ours))
    return networkx.freeze(graph)


def networkx_copy(ours: Graph) -> Any:
    """An ordinary graph, which shares nothing with ours but the labels and the values of attributes."""
    graph, labels = networkx.Graph(), ours._labels
    graph.graph.update(ours._graph_attributes)
    graph.add_nodes_from(zip(labels.items, to_records(len(ours), ours._all_columns()), strict=True))
    table = ours._edge_table().merged()
    if not table.columns:
        graph.add_edges_from(labels.pairs(table.u, table.v))
        return graph
    for u, v, records in table.records(AT_ONCE):
        graph.add_edges_from(zip(labels.at(u), labels.at(v), records, strict=True))
    return graph
