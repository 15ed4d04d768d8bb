"""What a picture shows: which vertices, in which groups, and the role of each."""

from collections.abc import Hashable, Iterable, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import adjacency_of, labels_of, partition_of


class Role(Enum):
    CLIQUE = auto()
    RIVAL = auto()  # active, and in another clique
    BOGUS = auto()
    UNDECIDED = auto()  # active; the search for a clique through it reached the limit
    ACTIVE = auto()  # in a state that the caller gave, and not judged
    INACTIVE = auto()
    PLAIN = auto()


class Dot(NamedTuple):
    label: str
    role: Role
    given: bool = False  # by the probe


class Group(NamedTuple):
    name: Hashable
    dots: list[Dot]
    hidden: int  # how many more it has, for which there is no room


class Scene(NamedTuple):
    groups: list[Group]
    noun: str  # for a group; empty in a graph without parts, whose one group is not shown as such
    edges: tuple[Indices, Indices]  # among the dots, numbered group by group
    caption: list[str]
    at_limit: bool


class Choice(NamedTuple):
    """The vertices to draw, as indices for each group. The last groups are left out if room is short."""

    members: list[Indices]
    sizes: list[int]  # of the same groups, with the vertices that are not drawn

    @property
    def vertices(self) -> Indices:
        return np.concatenate([np.empty(0, np.int64), *self.members])


def flags_of(graph: Graph, vertices: Iterable[Hashable]) -> Flags:
    flags = np.zeros(len(graph), np.bool_)
    flags[labels_of(graph).indices(list(vertices))] = True
    return flags


def choose(graph: Graph, first: Flags, most: int) -> Choice:
    """At most `most` vertices, shared evenly among the parts.

    Those marked `first` are preferred, then those with the most neighbours among them, then the busiest.
    """
    groups: Sequence[Indices] = [np.arange(len(graph))]
    if isinstance(graph, PartiteGraph):
        partition = partition_of(graph)
        groups = np.split(partition.members, partition.bounds[1:-1])[: min(most, len(partition.names))]
    sizes = np.array([len(group) for group in groups], np.int64)
    share = max(each for each in range(1, most + 1) if np.minimum(sizes, each).sum() <= most)
    ties, degrees = np.zeros(len(graph), np.int64), adjacency_of(graph).degrees()
    for v in np.flatnonzero(first).tolist():
        ties[adjacency_of(graph).neighbors(v)] += 1
    best = (np.lexsort((-degrees[group], -ties[group], ~first[group]))[:share] for group in groups)
    return Choice([group[np.sort(at)] for group, at in zip(groups, best, strict=True)], sizes.tolist())


def compose(
    graph: Graph, choice: Choice, dots: Sequence[Dot], noun: str, caption: list[str], at_limit: bool
) -> Scene:
    """The scene with a dot for each of ``choice.vertices``."""
    names = graph.part_names if isinstance(graph, PartiteGraph) else [None]
    remaining = iter(dots)
    groups = [
        Group(name, [next(remaining) for _ in members], size - len(members))
        for name, members, size in zip(names, choice.members, choice.sizes, strict=False)
    ]
    if len(groups) < len(names):
        caption = [*caption, f"Only the first {len(groups):,} of the {len(names):,} {noun}s are drawn."]
    return Scene(groups, noun, adjacency_of(graph).induced(choice.vertices).pairs(), caption, at_limit)
