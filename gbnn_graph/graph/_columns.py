"""Vertex attributes. Each is a column: a sequence with a value, or None, for every vertex."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

Columns = dict[str, Sequence[Any]]


class Scattered(Sequence[Any]):
    """A column that takes room only for the vertices that have a value."""

    def __init__(self, order: int, values: dict[int, Any]) -> None:
        self.order, self.values = order, values

    def __len__(self) -> int:
        return self.order

    def __getitem__(self, v: Any) -> Any:
        return self.values.get(range(self.order)[v])

    def __iter__(self) -> Iterator[Any]:
        return map(self.values.get, range(self.order))


def column(order: int, values: dict[int, Any]) -> Sequence[Any]:
    """The column with these values at these vertices. It is a list, unless very few have a value."""
    scattered = Scattered(order, values)
    return scattered if order > 64 + 16 * len(values) else list(scattered)


def present(values: Sequence[Any]) -> dict[int, Any]:
    """The vertices that have a value in a column, with their values."""
    pairs = sorted(values.values.items()) if isinstance(values, Scattered) else enumerate(values)
    return {v: value for v, value in pairs if value is not None}


def from_records(order: int, records: Sequence[Mapping[str, Any]]) -> Columns:
    """Columns from a mapping for each vertex, in time that grows with the number of values alone."""
    if len(records) == order > 0 and records[0] and len(records[0]) * order == sum(map(len, records)):
        try:  # as a rule, all have the same names
            return {name: list(map(itemgetter(name), records)) for name in records[0]}
        except KeyError:
            pass
    found: dict[str, dict[int, Any]] = defaultdict(dict)
    for v, record in enumerate(records):
        if record:
            for name, value in record.items():
                found[name][v] = value
    return {name: column(order, values) for name, values in found.items()}


def to_records(order: int, columns: Mapping[str, Sequence[Any]]) -> list[dict[str, Any]]:
    """A new dictionary for each vertex, of the values that it has."""
    records: list[dict[str, Any]] = [{} for _ in range(order)]
    for name, values in columns.items():
        for v, value in present(values).items():
            records[v][name] = value
    return records


def taken(columns: Columns, kept: list[int]) -> Columns:
    """The columns of the subgraph whose vertex i is ``kept[i]``."""
    rare = any(isinstance(values, Scattered) for values in columns.values())
    place = {v: i for i, v in enumerate(kept)} if rare else {}
    return {
        name: column(len(kept), {place[v]: x for v, x in values.values.items() if v in place})
        if isinstance(values, Scattered)
        else [values[v] for v in kept]
        for name, values in columns.items()
    }
