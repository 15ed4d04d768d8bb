"""Vertex labels, the way from a label to its index, and the labels that a list of edges names."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from functools import cached_property
from itertools import chain, islice
from types import MappingProxyType
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._support.interrupts import AT_ONCE, batches
from gbnn_graph.errors import InputError
from gbnn_graph.graph._columns import present
from gbnn_graph.graph._limits import check_size


def _spelling(label: object) -> str:
    """`repr`, but the same under every hash seed."""
    if isinstance(label, frozenset):
        return f"frozenset({sorted(map(_spelling, label))})"
    if isinstance(label, tuple):
        return f"({', '.join(map(_spelling, label))})"
    return repr(label)


def in_fixed_order(labels: Iterable[Any], what: str) -> Sequence[Any]:
    """The labels as a sequence. A set is sorted, by `repr` if need be, so that no hash decides the order."""
    if isinstance(labels, range):
        check_size(max(0, -((labels.start - labels.stop) // labels.step)))  # len() can overflow
        return labels
    if isinstance(labels, np.ndarray) and labels.ndim == 1:
        return labels.tolist()
    if not isinstance(labels, Iterable):
        raise InputError(f"{what} must be a collection of vertices, not {labels!r}")
    if not isinstance(labels, set | frozenset):
        return tuple(labels)
    spelled = sorted(labels, key=_spelling)
    try:
        return sorted(spelled)
    except TypeError:
        return spelled


def is_missing(label: Any) -> bool:
    """Whether a value is None, or one of the NaN, NaT and NA of any library, none of which equals itself."""
    try:
        return label is None or bool(label != label)
    except TypeError:  # pandas' NA
        return True


def is_unordered(labels: object) -> bool:
    """Whether a collection is a set, whose own order means nothing."""
    return type(labels) not in (list, tuple) and isinstance(labels, Set)


def looked_up(positions: Mapping[Any, int], labels: Iterable[Any], count: int) -> Indices:
    """The positions of `count` labels, found in steps between which Ctrl-C is heeded. Raises `KeyError`."""
    found = map(positions.__getitem__, labels)
    if count <= AT_ONCE:
        return np.fromiter(found, np.int64, count)
    steps = (min(AT_ONCE, count - done) for done in range(0, count, AT_ONCE))
    return np.concatenate([np.fromiter(found, np.int64, step) for step in steps])


class Labels:
    """Distinct hashable labels in vertex order. A `range` is kept as one, and needs no dictionary."""

    aliases: Mapping[str, Sequence[Any]] = MappingProxyType({})  # the graph's attributes, for `_hint`

    def __init__(self, items: Sequence[Any], positions: dict[Any, int] | None = None) -> None:
        self.items = items
        if positions is not None:
            self.positions = positions

    @classmethod
    def checked(cls, items: Sequence[Any]) -> "Labels":
        """Wrap labels that a user gave, refusing any that is unhashable or repeated."""
        check_size(len(items))
        if isinstance(items, range):
            return cls(items)
        positions: dict[Any, int] = {}
        for position, label in enumerate(items):
            try:
                first = positions.setdefault(label, position)
            except TypeError:
                raise InputError(f"the vertex {label!r} is not hashable") from None
            if first != position:
                raise InputError(f"the vertex {label!r} is listed twice")
        return cls(items, positions)

    def __reduce__(self) -> tuple[Any, ...]:
        return Labels, (self.items,)

    @cached_property
    def positions(self) -> dict[Any, int]:
        return {label: position for position, label in enumerate(self.items)}

    def find(self, label: Hashable) -> int | None:
        """The index of a label, or None if it is no vertex."""
        try:
            if isinstance(self.items, range) and (type(label) is int or isinstance(label, numbers.Integral)):
                return self.items.index(int(label))
            return self.positions[label]
        except (KeyError, TypeError, ValueError):
            return None

    def index(self, label: Hashable) -> int:
        position = self.find(label)
        if position is None:
            raise InputError(f"{label!r} is not a vertex of the graph{self._hint(label)}")
        return position

    def _hint(self, label: Hashable) -> str:
        """What to do if the caller has named a vertex by one of its attributes, as igraph's users do."""
        for name, values in self.aliases.items() if isinstance(label, str) else ():
            if any(isinstance(value, str) and value == label for value in present(values).values()):
                return (
                    f', but the {name!r} of one; to use those, convert it with as_graph(G, labels="{name}")'
                )
        return ""

    def indices(self, labels: Sequence[Hashable]) -> Indices:
        if not isinstance(self.items, range):
            try:
                return looked_up(self.positions, labels, len(labels))
            except (KeyError, TypeError):
                pass  # the slow way names the culprit
        return np.fromiter(map(self.index, labels), np.int64, len(labels))

    def at(self, indices: Indices) -> list[Any]:
        return list(map(self.items.__getitem__, indices.tolist()))

    def pairs(self, u: Indices, v: Indices) -> list[tuple[Any, Any]]:
        """Pairs of indices as pairs of labels, made in steps between which Ctrl-C is heeded."""
        pairs: list[tuple[Any, Any]] = []
        for at in range(0, len(u), AT_ONCE):
            pairs += zip(self.at(u[at : at + AT_ONCE]), self.at(v[at : at + AT_ONCE]), strict=True)
        return pairs


def _record(third: Any) -> Mapping[str, Any]:
    """The attributes that the third item of a triple stands for."""
    if isinstance(third, Mapping):
        return third
    if isinstance(third, numbers.Real):
        return {"weight": third}
    raise ValueError


def refuse_graph(edges: object) -> None:
    """Refuse a graph in the place of its edges. Going through it gives its vertices, which may be pairs."""
    if hasattr(edges, "is_directed"):
        raise InputError("edges must be pairs of vertices, not a graph; to convert one, use as_graph")


def ends_of(edges: Iterable[Any], advice: str = "") -> tuple[list[Any], list[Mapping[str, Any]]]:
    """The two ends of each edge in turn; and the attributes of each, as far as the last that has any.

    `advice` ends an error.
    """
    refuse_graph(edges)
    if not isinstance(edges, Iterable):
        raise InputError(f"edges must be a collection of pairs of vertices, not {edges!r}")
    if isinstance(edges, np.ndarray) and edges.ndim > 1:
        edges = map(np.ndarray.tolist, edges)
    ends: list[Any] = []
    records: list[Mapping[str, Any]] = []
    for batch in batches(edges):
        try:
            if set(map(len, batch)) == {2}:
                ends += chain.from_iterable(batch)
                continue
        except TypeError:
            pass  # the slow way takes pairs that have no length, and names the culprit
        for edge in batch:
            try:
                u, v, *rest = islice(edge, 4)
                if rest:
                    (third,) = rest
                    records += [*[{}] * (len(ends) // 2 - len(records)), _record(third)]
            except (TypeError, ValueError):
                raise InputError(
                    f"edge {len(ends) // 2} must be a pair of vertices, perhaps with a weight or a mapping "
                    f"of attributes, not {edge!r}{advice}"
                ) from None
            ends += u, v
    return ends, records


def numbered_integers(ends: Indices, declared: Sequence[int] = ()) -> tuple[Sequence[int], Indices]:
    """The integers in `ends` or `declared`, in rising order, and `ends` as positions among them."""
    values = np.concatenate([ends.ravel(), declared]) if len(declared) else ends.ravel()
    if not values.size:
        return (), ends
    least, most = int(values.min()), int(values.max())
    if most - least > 4 * len(values):
        labels, positions = np.unique(values, return_inverse=True)
        return labels.tolist(), positions[: ends.size].reshape(ends.shape)
    used = np.zeros(most - least + 1, np.bool_)
    used[values - least if least else values] = True
    ends = ends - least if least else ends
    if used.all():
        return range(least, most + 1), ends
    return (np.flatnonzero(used) + least).tolist(), (used.cumsum() - 1)[ends]
