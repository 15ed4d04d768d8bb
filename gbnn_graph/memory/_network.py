"""A memory's edges, and all that is kept in step with them."""

import copy
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import row_blocks, words_for
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite

#: The columns of a network's `moments`: a cluster's neurons that have an edge, the sum of their degrees, and
#: the sum of the squares of those.
USED, SUM, SQUARES = range(3)
#: Stands for the multiset of an option that is off.
ABSENT: Indices = np.empty((0, 2), np.int64)
#: The edge between the neurons u < v has the key ``u * EDGE_BASE + v``.
EDGE_BASE = 1 << 32


class Arrays(NamedTuple):
    """A network as kernels take it. `Network` says what the fields are.

    Numba takes a plain tuple a microsecond sooner than a named one. So the kernels that serve single messages
    are given ``tuple(arrays)``, and name the fields again.
    """

    rows: Rows
    bounds: Indices
    cluster_of: Indices
    degrees: Indices
    moments: Matrix[np.int64]
    total: Indices
    repeats: Matrix[np.int64]
    surplus: Indices
    checksums: Matrix[np.int64]


class Network:
    """One bit for each ordered pair of neurons. Neuron ``bounds[c] + s`` is symbol s of cluster c.

    The kernels that store and forget keep every array up to date, so nothing is counted again afterwards.

    Attributes
    ----------
    rows : the bit row of each neuron
    cluster_of, degrees : of each neuron
    moments : for each cluster, its `USED`, `SUM` and `SQUARES`
    total : one number, the messages stored
    repeats : with counts, a multiset that holds each edge once for every message but the first that has it
    surplus : for each neuron, how many members of `repeats` end in it
    checksums : with checksums, the multiset of the messages' hashes
    """

    def __init__(
        self,
        sizes: Sequence[int],
        rows: Words | None = None,
        stored: int = 0,
        repeats: Indices = ABSENT,
        checksums: Indices = ABSENT,
    ) -> None:
        self.sizes = np.array(sizes, np.int64)
        self.bounds = np.concatenate([[0], self.sizes.cumsum()])
        self.neurons = int(self.bounds[-1])
        self.cluster_of = np.arange(len(sizes)).repeat(self.sizes)
        self.total, self.repeats, self.checksums = np.array([stored], np.int64), repeats, checksums
        self.degrees, self.surplus = np.zeros((2, self.neurons), np.int64)
        self.rows = np.zeros((self.neurons, words_for(self.neurons)), np.uint64) if rows is None else rows
        if rows is not None:
            for block in row_blocks(self.neurons, self.neurons):
                self.degrees[block] = np.bitwise_count(rows[block]).sum(1, np.int64)
        if self.has_counts:
            edges, extra = members(repeats)
            for ends in np.divmod(edges, EDGE_BASE):
                np.add.at(self.surplus, ends, extra)
        self.moments = np.zeros((len(sizes), 3), np.int64)
        for column, values in enumerate([np.sign(self.degrees), self.degrees, self.degrees**2]):
            np.add.at(self.moments[:, column], self.cluster_of, values)
        #: What `recover` has worked out. It holds until the next change.
        self.beliefs: Any = None

    @property
    def stored(self) -> int:
        return self.total.item()

    @property
    def has_counts(self) -> bool:
        return len(self.repeats) > 0

    @property
    def has_checksums(self) -> bool:
        return len(self.checksums) > 0

    @cached_property
    def arrays(self) -> Arrays:
        return Arrays(*(getattr(self, name) for name in Arrays._fields))

    def replace(self, name: str, multiset: Indices) -> None:
        """Put a roomier copy in the place of `repeats` or `checksums`."""
        setattr(self, name, multiset)
        vars(self).pop("arrays", None)

    def density(self, sizes: Sequence[int]) -> float:
        """The share that exist of the edges that are possible among clusters of these sizes."""
        possible = sum(sizes) ** 2 - sum(size**2 for size in sizes)
        return int(self.moments[:, SUM].sum()) / possible if possible else 0.0

    @cached_property
    def graph(self) -> PartiteGraph:
        """A graph over the same rows, which must not change from then on."""
        labels = tuple((cluster, symbol) for cluster, size in enumerate(self.sizes) for symbol in range(size))
        return self.labelled(labels, range(len(self.sizes)))

    def labelled(self, labels: Sequence[Hashable], clusters: Sequence[Hashable]) -> PartiteGraph:
        """The graph with these names for its neurons and its clusters."""
        partition = Partition.of_sizes(clusters, self.sizes.tolist())
        return assemble_partite(Labels(labels), Dense(self.rows), {}, partition)

    @property
    def is_shared(self) -> bool:
        """Whether a graph that a user may hold has the same rows."""
        return "graph" in vars(self)

    def copy(self) -> "Network":
        """A copy, made in blocks so that Ctrl-C gets through. Empty blocks are left to take no memory."""
        other = copy.copy(self)
        for derived in ("graph", "arrays"):
            vars(other).pop(derived, None)
        other.rows = np.zeros(self.rows.shape, np.uint64)
        for block in row_blocks(self.neurons, self.neurons):
            if self.degrees[block].any():
                other.rows[block] = self.rows[block]
        for name in ("degrees", "moments", "total", "repeats", "surplus", "checksums"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def merged(self, other: "Network") -> "Network":
        """A new network with the messages of both, and the options that both have. The sizes must agree."""
        repeats = checksums = ABSENT
        if self.has_counts and other.has_counts:
            u, v = Dense(self.rows & other.rows).pairs()
            in_both = u * EDGE_BASE + v, np.ones_like(u)
            repeats = multiset_of(members(self.repeats), members(other.repeats), in_both)
        if self.has_checksums and other.has_checksums:
            checksums = multiset_of(members(self.checksums), members(other.checksums))
        stored = self.stored + other.stored
        return Network(self.sizes.tolist(), self.rows | other.rows, stored, repeats, checksums)


def members(multiset: Indices) -> tuple[Indices, Indices]:
    """The keys of a multiset in no order, and how often it holds each. `_multiset` has the layout."""
    keys, counts = multiset[:-1].T
    return keys[counts > 0], counts[counts > 0]


def multiset_of(*groups: tuple[Indices, Indices], room: int = 0) -> Indices:
    """A multiset of some keys with their counts, which has room for `room` other keys."""
    from gbnn_graph.memory._multiset import filled

    return filled(groups, room)
