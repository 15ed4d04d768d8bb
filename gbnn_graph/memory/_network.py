"""A memory's edges, and all that is kept in step with them."""

import copy
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Rows, Words, record
from gbnn_graph._kernels.bits import pack, row_blocks, unpack, words_for
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import has_bit
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite
from gbnn_graph.memory._multiset import ABSENT, Multiset, multiset_of

#: The statistics of a cluster's degrees: how many are above 0, their sum, and the sum of their squares.
_MOMENTS = record(used=int, total=int, squares=int)
_STATE = record(stored=int)
#: The edge between the neurons u < v has the key ``u * EDGE_BASE + v``.
EDGE_BASE = 1 << 32


class NetworkArrays(NamedTuple):
    """A network as kernels take it. `Network` says what the fields are."""

    rows: Rows
    bounds: Indices
    cluster_of: Indices
    degrees: Indices
    moments: Annotated[Array, _MOMENTS]
    repeats: Multiset
    surplus: Indices
    checksums: Multiset
    state: Annotated[Array, _STATE]


class Network:
    """One bit for each ordered pair of neurons. Neuron ``bounds[c] + s`` is symbol s of cluster c.

    The kernels that store and forget keep every array up to date, so nothing is counted again afterwards.

    Attributes
    ----------
    rows : the bit row of each neuron
    cluster_of, degrees : of each neuron
    moments : for each cluster, the statistics of its degrees
    repeats : with counts, a multiset that holds each edge once for every message but the first that has it
    surplus : for each neuron, how many members of `repeats` end in it
    checksums : with checksums, the multiset of the messages' hashes
    state : one record, with the number of messages stored
    """

    def __init__(
        self,
        sizes: Sequence[int],
        rows: Words | None = None,
        stored: int = 0,
        repeats: Multiset = ABSENT,
        checksums: Multiset = ABSENT,
    ) -> None:
        self.sizes = np.array(sizes, np.int64)
        self.bounds = np.concatenate([[0], self.sizes.cumsum()])
        self.neurons = int(self.bounds[-1])
        self.cluster_of = np.arange(len(sizes)).repeat(self.sizes)
        self.repeats, self.checksums = repeats, checksums
        self.state = np.array([(stored,)], _STATE)
        self.degrees, self.surplus = np.zeros((2, self.neurons), np.int64)
        self.rows = np.zeros((self.neurons, words_for(self.neurons)), np.uint64) if rows is None else rows
        if rows is not None:
            for block in row_blocks(self.neurons, self.neurons):
                self.degrees[block] = np.bitwise_count(rows[block]).sum(1, np.int64)
        if self.has_counts:
            edges, extra = repeats.members()
            for ends in np.divmod(edges, EDGE_BASE):
                np.add.at(self.surplus, ends, extra)
        self.moments = np.zeros(len(sizes), _MOMENTS)
        terms = {"used": np.sign(self.degrees), "total": self.degrees, "squares": self.degrees**2}
        for field, values in terms.items():
            np.add.at(self.moments[field], self.cluster_of, values)
        #: What `recover` has worked out. It holds until the next change.
        self.beliefs: Any = None
        #: An entry for each call that is reading it now. Threads can append and pop without a lock.
        self.readers: list[object] = []

    @property
    def stored(self) -> int:
        return self.state["stored"].item()

    @property
    def has_counts(self) -> bool:
        return len(self.repeats.slots) > 0

    @property
    def has_checksums(self) -> bool:
        return len(self.checksums.slots) > 0

    @cached_property
    def arrays(self) -> NetworkArrays:
        return NetworkArrays(*(getattr(self, name) for name in NetworkArrays._fields))

    def replace(self, name: str, multiset: Multiset) -> None:
        """Put a larger copy in the place of `repeats` or `checksums`."""
        vars(self).pop("arrays", None)  # first, so that Ctrl-C cannot leave the old one in there
        setattr(self, name, multiset)

    def density(self, sizes: Sequence[int]) -> float:
        """The share that exist of the edges that are possible among clusters of these sizes."""
        possible = sum(sizes) ** 2 - sum(size**2 for size in sizes)
        return int(self.moments["total"].sum()) / possible if possible else 0.0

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
        """Whether a call is reading it, or a graph that a user may hold has the same rows."""
        return bool(self.readers) or "graph" in vars(self)

    def copy(self) -> "Network":
        """A copy, made in blocks so that Ctrl-C gets through. Empty blocks are left to take no memory."""
        other = copy.copy(self)
        for derived in ("graph", "arrays"):
            vars(other).pop(derived, None)
        other.readers = []
        other.rows = np.zeros(self.rows.shape, np.uint64)
        for block in row_blocks(self.neurons, self.neurons):
            if self.degrees[block].any():
                other.rows[block] = self.rows[block]
        for name in ("degrees", "moments", "repeats", "surplus", "checksums", "state"):
            setattr(other, name, getattr(self, name).copy())
        return other

    def merged(self, other: "Network") -> "Network":
        """A new network with the messages of both, and the options that both have. The sizes must agree."""
        repeats = checksums = ABSENT
        if self.has_counts and other.has_counts:
            u, v = Dense(self.rows & other.rows).pairs()
            in_both = u * EDGE_BASE + v, np.ones_like(u)
            repeats = multiset_of(self.repeats.members(), other.repeats.members(), in_both)
        if self.has_checksums and other.has_checksums:
            checksums = multiset_of(self.checksums.members(), other.checksums.members())
        stored = self.stored + other.stored
        return Network(self.sizes.tolist(), self.rows | other.rows, stored, repeats, checksums)

    def damaged(self, flip: float, erase: float, random: "np.random.Generator") -> "Network":
        """A new network with random faults in its edges, and no counts or checksums.

        Each pair is decided in the row of its lower neuron, a band of 64 rows at a time, and then mirrored.
        """
        rows, cluster_of = np.zeros_like(self.rows), self.cluster_of
        stays = (1 - erase) * (1 - flip) + erase * flip  # the chance that an edge is still there after both
        for word in range(rows.shape[1]):
            first, band = 64 * word, slice(64 * word, 64 * word + 64)
            before = unpack(self.rows[band, word:].copy(), self.neurons - first)
            after = random.random(before.shape) < np.where(before, stays, flip)
            after &= cluster_of[band, None] < cluster_of[first:]
            rows[band, word:] |= pack(after)
            rows[first:, word] |= pack(after.T)[:, 0]
        return Network(self.sizes.tolist(), rows, self.stored)


@inline
def is_clique(rows: Rows, bounds: Indices, message: Indices) -> bool:
    """Whether all of a message's edges exist."""
    for cluster in range(len(message)):
        for other in range(cluster):
            if not has_bit(rows[bounds[cluster] + message[cluster]], bounds[other] + message[other]):
                return False
    return True
