"""What a graph holds beside its adjacency: self-loops, and the attributes of edges.

They are kept as a table with a row for each edge. An edge that was given several times keeps all its rows if
they differ, so that no value is lost. Sorting the rows is put off until someone asks for them.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.graph._columns import Scattered, present

NO_INDICES: Indices = np.empty(0, np.int64)
_DTYPES = {bool: np.bool_, int: np.int64, float: np.float64}


class EdgeColumn(NamedTuple):
    """One attribute: the rows that have a value, rising, and those values."""

    rows: Indices
    values: Array


def _as_array(values: Sequence[Any]) -> Array:
    """An array whose ``tolist`` gives the values back, and which holds numbers of one type compactly."""
    kinds = set(map(type, values))
    try:
        return np.fromiter(
            values, _DTYPES.get(kinds.pop(), object) if len(kinds) == 1 else object, len(values)
        )
    except OverflowError:
        return np.fromiter(values, object, len(values))


def _edge_column(values: Any, every_row: Indices) -> EdgeColumn:
    """The column of a value for each row. None is no value, nor is NaN in an array of floats."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        missing = np.isnan(values)
        return (
            EdgeColumn(every_row[~missing], values[~missing])
            if missing.any()
            else EdgeColumn(every_row, values)
        )
    values = values.tolist() if isinstance(values, np.ndarray) else values
    if not isinstance(values, Scattered) and type(None) not in set(map(type, values)):
        return EdgeColumn(every_row, _as_array(values))
    found = present(values)
    return EdgeColumn(np.fromiter(found, np.int64, len(found)), _as_array(list(found.values())))


def _same(a: Any, b: Any) -> bool:
    try:
        return a is b or bool(a == b or (a != a and b != b))
    except (TypeError, ValueError):  # arrays, and pandas' NA, have no one truth
        return False


def _differ(a: Array, b: Array) -> Flags:
    if a.dtype.kind == "O":
        return ~np.fromiter(map(_same, a, b), np.bool_, len(a))
    return (a != b) & ((a == a) | (b == b))


def _starts(keys: Indices) -> Flags:
    """Which of some sorted keys differ from the one before."""
    return np.diff(keys, prepend=-1) != 0


class EdgeTable(NamedTuple):
    """Rows that are sorted by their ends, with ``u <= v``. The rows of one edge are in the order given."""

    u: Indices
    v: Indices
    columns: dict[Any, EdgeColumn]

    @classmethod
    def of(cls, u: Array, v: Array, columns: Mapping[Any, Any]) -> "EdgeTable":
        """The table of rows in any order, with a value or None for each row in each column."""
        every_row = np.arange(len(u))
        held = {name: _edge_column(values, every_row) for name, values in columns.items()}
        return cls(u.astype(np.int64), v.astype(np.int64), held).sorted().without_needless_rows()

    def keys(self) -> Indices:
        return self.u << 32 | self.v

    def sorted(self) -> "EdgeTable":
        turned = EdgeTable(np.minimum(self.u, self.v), np.maximum(self.u, self.v), self.columns)
        return turned.taken(turned.keys().argsort(kind="stable"))

    def taken(self, rows: Indices) -> "EdgeTable":
        """The table whose row i is ``rows[i]``. A column that is left with no value goes."""
        every_row, place = np.arange(len(rows)), np.full(len(self.u), -1)
        place[rows] = every_row
        columns = {}
        for name, (at, values) in self.columns.items():
            if len(at) == len(self.u):
                columns[name] = EdgeColumn(every_row, values[rows])
            else:
                rising = place[at].argsort()
                rising = rising[place[at[rising]] >= 0]
                columns[name] = EdgeColumn(place[at[rising]], values[rising])
        return EdgeTable(
            self.u[rows], self.v[rows], {name: held for name, held in columns.items() if len(held.rows)}
        )

    def without_needless_rows(self) -> "EdgeTable":
        """Keep one row of each edge whose rows all say the same."""
        is_first = _starts(self.keys())
        if is_first.all():
            return self
        edge = is_first.cumsum() - 1
        sizes = np.bincount(edge)
        is_mixed = np.zeros(len(sizes), np.bool_)
        for rows, values in self.columns.values():
            own = edge[rows]
            starts = np.flatnonzero(_starts(own))
            is_mixed[own[starts]] |= np.diff(starts, append=len(own)) != sizes[own[starts]]
            later = np.flatnonzero(own[1:] == own[:-1]) + 1
            is_mixed[own[later[_differ(values[later], values[later - 1])]]] = True
        return self.taken(np.flatnonzero(is_first | is_mixed[edge]))

    def has_repeats(self) -> bool:
        """Whether an edge has several rows."""
        return not _starts(self.keys()).all()

    def completed(self, u: Indices, v: Indices) -> "EdgeTable":
        """With a row that has no value for each of these edges that has no row."""
        keys, wanted = self.keys(), u << 32 | v
        new = keys.searchsorted(wanted) == keys.searchsorted(wanted, side="right")
        if not new.any():
            return self
        return EdgeTable(np.append(self.u, u[new]), np.append(self.v, v[new]), self.columns).sorted()

    def attribute(self, name: Any) -> tuple[Indices, Indices, Array]:
        """Each edge that has the attribute, once, with its value; or the tuple of them, if they differ."""
        rows, values = self.columns[name]
        u, v = self.u[rows], self.v[rows]
        is_first = _starts(u << 32 | v)
        if is_first.all():
            return u, v, values
        starts, later = np.flatnonzero(is_first), np.flatnonzero(~is_first)
        mixed = np.unique(is_first.cumsum()[later[_differ(values[later], values[later - 1])]] - 1)
        merged = values[starts].astype(object) if len(mixed) else values[starts]
        bounds = np.append(starts, len(values))
        for edge in mixed.tolist():
            merged[edge] = tuple(values[bounds[edge] : bounds[edge + 1]].tolist())
        return u[starts], v[starts], merged

    def merged(self) -> "EdgeTable":
        """The table with one row for each edge, whose values are those of `attribute`."""
        if not self.has_repeats():
            return self
        keys, columns = np.unique(self.keys()), {}
        for name in self.columns:
            u, v, values = self.attribute(name)
            columns[name] = EdgeColumn(keys.searchsorted(u << 32 | v), values)
        return EdgeTable(keys >> 32, keys & 0xFFFFFFFF, columns)

    def records(self, step: int) -> Iterator[tuple[Indices, Indices, list[dict[Any, Any]]]]:
        """The ends of `step` rows at a time, with a new dictionary of the values of each."""
        for start, stop in pairwise([*range(0, len(self.u), step), len(self.u)]):
            records: list[dict[Any, Any]] = [{} for _ in range(start, stop)]
            for name, (rows, values) in self.columns.items():
                first, last = rows.searchsorted([start, stop])
                for row, value in zip(rows[first:last].tolist(), values[first:last].tolist(), strict=True):
                    records[row - start][name] = value
            yield self.u[start:stop], self.v[start:stop], records


EMPTY_TABLE = EdgeTable(NO_INDICES, NO_INDICES, {})


class EdgeData:
    """The vertices that have a self-loop, rising; and the table of attributes, or what makes it."""

    def __init__(self, loops: Indices, table: EdgeTable | Callable[[], EdgeTable] = EMPTY_TABLE) -> None:
        self.loops, self._table = loops, table

    def __reduce__(self) -> tuple[Any, ...]:
        return EdgeData, (self.loops, self.table)

    @property
    def table(self) -> EdgeTable:
        table = self._table
        if callable(table):
            table = self._table = table()
        return table

    def induced(self, order: int, kept: Indices) -> "EdgeData":
        """The data of the subgraph whose vertex i is ``kept[i]``."""

        def table() -> EdgeTable:
            position = np.full(order, -1)
            position[kept] = np.arange(len(kept))
            u, v = position[self.table.u], position[self.table.v]
            return EdgeTable(u, v, self.table.columns).taken(np.flatnonzero((u >= 0) & (v >= 0))).sorted()

        loops = np.flatnonzero(np.isin(kept, self.loops)) if len(self.loops) else NO_INDICES
        return EdgeData(loops, EMPTY_TABLE if self._table is EMPTY_TABLE else table)

    def across(self, part: Indices) -> "EdgeData":
        """The data without that of the edges between two vertices of one part."""
        u, v, _ = self.table
        return EdgeData(self.loops, self.table.taken(np.flatnonzero((part[u] != part[v]) | (u == v))))


NO_EDGE_DATA = EdgeData(NO_INDICES)


def only_loops(loops: Indices) -> EdgeData:
    """The data of a graph whose edges have no attributes."""
    return EdgeData(loops) if len(loops) else NO_EDGE_DATA


def weight_column(values: Array) -> dict[str, Any]:
    """The numbers beside a file's edges as their attribute ``weight``. NaN stands where there is none.

    If all are 1, which is what writers put for no weight, there is no attribute. Whole numbers are integers.
    """
    if (np.isnan(values) | (values == 1)).all():
        return {}
    is_whole = values.dtype.kind == "f" and (np.abs(values) <= 2**53).all() and not (values % 1).any()
    return {"weight": values.astype(np.int64) if is_whole else values}


def from_rows(u: Array, v: Array, columns: Mapping[Any, Any]) -> EdgeData:
    """The data of edges as they were listed, self-loops and repeats included. Nothing is copied."""
    loops = u[u == v]
    loops = np.unique(loops).astype(np.int64) if len(loops) else NO_INDICES
    if not columns:
        return only_loops(loops)
    return EdgeData(loops, lambda: interruptible(4 * len(u), lambda: EdgeTable.of(u, v, columns)))
