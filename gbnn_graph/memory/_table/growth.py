"""A network with clusters of other sizes, for alphabets that grow."""

from collections.abc import Sequence

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows
from gbnn_graph._kernels.bits import row_blocks, words_for
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import span, unsigned
from gbnn_graph.graph.internal import MAX_MATRIX_VERTICES
from gbnn_graph.memory._multiset import multiset_of
from gbnn_graph.memory._network import EDGE_BASE, Network

_SMALL = 1024  # neurons, whose rows take 128 KiB


@kernel
def _move_rows(source: Rows, bounds: Indices, neurons: Indices, moved: Indices, target: Rows) -> None:
    """Copy the rows of some neurons to a network in which neuron v is ``moved[v]``.

    A cluster moves as a whole, so each of its words lands in at most two words of the target.
    """
    for u in neurons:
        old, new = source[u], target[moved[u]]
        for cluster in range(len(bounds) - 1):
            start, stop = bounds[cluster], bounds[cluster + 1]
            for w in range(start >> 6, (stop + 63) >> 6):
                first = max(start, w << 6)
                bits = (old[w] & span(w, start, stop)) >> unsigned(first & 63)
                if bits:
                    at, shift = moved[first] >> 6, unsigned(moved[first] & 63)
                    new[at] |= bits << shift
                    overflow = bits >> unsigned(1) >> (unsigned(63) - shift)
                    if overflow:
                        new[at + 1] |= overflow


def resized(network: Network, sizes: Sequence[int]) -> Network:
    """A copy in which each cluster gains neurons at its end, or loses some that have no edges."""
    starts = np.cumsum([0, *sizes[:-1]], dtype=np.int64)
    moved = np.arange(network.neurons) + (starts - network.bounds[:-1])[network.cluster_of]
    rows, used = np.zeros((sum(sizes), words_for(sum(sizes))), np.uint64), np.flatnonzero(network.degrees)
    for block in row_blocks(len(used), network.neurons):
        _move_rows(network.rows, network.bounds, used[block], moved, rows)
    repeats = network.repeats
    if network.has_counts:
        edges, extra = repeats.members()
        repeats = multiset_of((moved[edges // EDGE_BASE] * EDGE_BASE + moved[edges % EDGE_BASE], extra))
    return Network(sizes, rows, network.stored, repeats, network.checksums.copy())


def grown(network: Network, needed: Sequence[int]) -> Network:
    """A copy whose clusters have at least the sizes needed.

    The first rows get just the neurons that they need. After that all clusters gain some to spare whenever
    one is full, since in a wide table each would otherwise cause copies of its own. A large network gains
    about a quarter, and a small one doubles.
    """
    share = 1 if sum(needed) <= _SMALL else 4
    least = 1 + sum(needed) // (2 * share * len(needed))  # so that a short alphabet is not soon full again
    ample = [size + max(size // share, least) for size in needed]
    return resized(network, ample if network.stored and sum(ample) <= MAX_MATRIX_VERTICES else needed)
