"""The division of a graph's vertices into parts, from any of the ways that a user may give it."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from itertools import accumulate, chain
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph.errors import InputError
from gbnn_graph.graph._labels import Labels, in_fixed_order, is_missing, is_unordered
from gbnn_graph.graph._limits import check_parts, check_size

Groups: TypeAlias = Iterable[Collection[Any]] | Mapping[Any, Collection[Any]]
Parts: TypeAlias = Groups | str | int | None


class Partition(NamedTuple):
    """Part p is named ``names[p]`` and holds the vertices ``members[bounds[p]:bounds[p + 1]]``."""

    names: tuple[Any, ...]
    members: Indices
    bounds: Indices
    part: Indices  # of each vertex

    @classmethod
    def of_sizes(cls, names: Iterable[Hashable], sizes: Sequence[int]) -> "Partition":
        """Consecutive blocks of vertices."""
        bounds = np.array([0, *accumulate(sizes)], np.int64)
        part = np.arange(len(sizes)).repeat(sizes)
        return cls(tuple(names), np.arange(len(part)), bounds, part)

    @classmethod
    def of_numbers(cls, names: Iterable[Hashable], part: Indices) -> "Partition":
        """Vertex v is in part ``part[v]``, and each part is in vertex order."""
        names = tuple(names)
        bounds = np.bincount(part + 1, minlength=len(names) + 1).cumsum()
        return cls(names, part.argsort(kind="stable"), bounds, part)

    def induced(self, kept: Indices) -> "Partition":
        """The same parts, empty ones too, in the subgraph whose vertex i is ``kept[i]``."""
        position = np.full(len(self.part), -1)
        position[kept] = np.arange(len(kept))
        members = position[self.members]
        return self.of_numbers(self.names, self.part[kept])._replace(members=members[members >= 0])


def named_groups(groups: Groups) -> tuple[list[Hashable], list[Collection[Any]]]:
    """The names and the members of parts that are given one by one."""
    if isinstance(groups, Mapping):
        names, collections = list(groups), list(groups.values())
    elif isinstance(groups, Iterable) and not isinstance(groups, str | bytes):
        collections = list(in_fixed_order(groups, "parts"))
        names = list(range(len(collections)))
    else:
        raise InputError(f"parts must be a sequence or a mapping of collections of vertices, not {groups!r}")
    check_parts(len(names))
    return names, collections


def listed(labels: Labels, groups: Groups) -> Partition:
    """Parts given one by one, which must hold every vertex once."""
    names, collections = named_groups(groups)
    lists = [
        sorted(group, key=labels.index) if is_unordered(group) else in_fixed_order(group, f"part {name!r}")
        for name, group in zip(names, collections, strict=True)
    ]
    sizes = list(map(len, lists))
    check_size(sum(sizes))
    blocks = Partition.of_sizes(names, sizes)
    members = labels.indices(list(chain.from_iterable(lists)))
    part = np.full(len(labels.items), -1)
    part[members] = blocks.part
    if len(members) != len(part) or (len(part) and part.min() < 0):
        times = np.bincount(members, minlength=len(part))
        if times.max() > 1:
            first, second = blocks.part[members == times.argmax()][:2]
            raise repeated(labels.items[int(times.argmax())], names[first], names[second])
        raise InputError(f"the vertex {labels.items[int(times.argmin())]!r} is in no part")
    return Partition(blocks.names, members, blocks.bounds, part)


def repeated(label: Hashable, first: Hashable, second: Hashable) -> InputError:
    """The error for a vertex that is listed in the parts `first` and `second`."""
    where = f"twice in part {first!r}" if first == second else f"in two parts, {first!r} and {second!r}"
    return InputError(f"the vertex {label!r} is {where}")


def equal_blocks(order: int, count: int) -> Partition:
    """`count` blocks of the same size, in vertex order."""
    if count < 1 or order % count or count > max(order, 1):
        raise InputError(f"{order} vertices cannot be cut into {count} equal parts")
    check_parts(count)
    return Partition.of_sizes(range(count), [order // count] * count)


def by_attribute(labels: Labels, attribute: str, values: Sequence[Any]) -> Partition:
    """One part for each value, in sorted order, or in order of first appearance if they cannot be sorted."""
    try:
        names = list(dict.fromkeys(values))
    except TypeError as error:
        raise InputError(f"the attribute {attribute!r} cannot name parts: {error}") from None
    check_parts(len(names))
    for name in names:
        if is_missing(name):
            label = next(label for label, value in zip(labels.items, values, strict=True) if value is name)
            raise InputError(f"the vertex {label!r} is in no part: it has no {attribute!r}")
    try:
        ordered = sorted(names)
    except TypeError:
        ordered = names
    number = {name: position for position, name in enumerate(ordered)}
    return Partition.of_numbers(ordered, np.fromiter(map(number.__getitem__, values), np.int64, len(values)))
