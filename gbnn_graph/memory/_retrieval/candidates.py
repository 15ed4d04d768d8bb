"""The start of every clique search in a memory: the neurons that are next to all of a probe's known ones.

Sum-of-max removes no clique, so a search need not run it first.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import clear_bit, count_bits, has_bit, list_bits, next_bit, unsigned
from gbnn_graph._search.partite import workspace as packed
from gbnn_graph._search.partite.workspace import MAX_PARTS, Workspace
from gbnn_graph.errors import InputError
from gbnn_graph.memory._network import Arrays, Network
from gbnn_graph.memory._states import activate
from gbnn_graph.memory._symbols import ERASED, Probes

BUFFER = 64  # cliques that the packed search lists before it pauses
SLICE_LANES = 1 << 22  # the packed search's work in one slice


class Start(NamedTuple):
    """Where the search for one probe starts. A cluster is *open* if the probe does not give its symbol."""

    active: Words  # a bit row, which in the open clusters has the candidates
    clique: Indices  # the known symbols; the search writes the others
    opened: Indices  # the open clusters
    known: Indices  # the known neurons

    @classmethod
    def empty(cls, network: Network) -> "Start":
        cells = np.empty((3, len(network.sizes)), np.int64)
        return cls(np.empty(network.rows.shape[1], np.uint64), cells[0], cells[1], cells[2])


@inline
def narrow(network: Arrays, probes: Probes, fixed_points: Words, probe: int, start: Start) -> int:
    """Fill in `start`, and return the number of open clusters, or -1 if the known neurons are no clique.

    If there are fixed points, the probe's own stands in for it, and a cluster with one neuron on is known.
    """
    rows, bounds, (active, clique, opened, known) = network.rows, network.bounds, start
    parts = count = least = 0
    for cluster in range(len(clique)):
        symbol, first, stop = probes.symbols[probe, cluster], bounds[cluster], bounds[cluster + 1]
        if fixed_points.shape[1] and count_bits(fixed_points[probe], first, stop) == 1:
            symbol = next_bit(fixed_points[probe], first, stop) - first
        # Both lists are written and one is kept, since a branch on a random erasure would be mispredicted.
        clique[cluster], opened[unsigned(parts)], known[unsigned(count)] = symbol, cluster, first + symbol
        parts += symbol < 0
        count += symbol >= 0
        least = min(least, symbol)
    if fixed_points.shape[1]:
        for w in range(len(active)):
            active[w] = fixed_points[probe, w]
    elif least < ERASED:
        activate(bounds, probes, probe, active)
    else:
        for w in range(len(active)):
            active[w] = ~unsigned(0)
    for v in known[:count]:
        if not has_bit(active, v):
            return -1
        row = rows[unsigned(v)]
        for w in range(len(active)):
            active[w] &= row[w]
    if (
        count == 0 and parts > 1
    ):  # no row has ruled out the neurons without edges, such as a table's spare ones
        for v in range(len(rows)):
            if network.degrees[v] == 0:
                clear_bit(active, v)
    return parts


@kernel
def list_candidates(
    network: Arrays, probes: Probes, fixed_points: Rows, probe: int, start: Start, space: Workspace[np.int64]
) -> int:
    """As `narrow`, and list the candidates for the packed search. It gives -1 too if a cluster has none."""
    bounds, parts = network.bounds, narrow(network, probes, fixed_points, probe, start)
    for part in range(parts):
        cluster, at = start.opened[part], space.bounds[part]
        space.bounds[part + 1] = list_bits(
            start.active, bounds[cluster], bounds[cluster + 1], space.vertices, at
        )
        if space.bounds[part + 1] == at:
            return -1
    return parts


@inline
def read_clique(network: Arrays, space: Workspace[np.int64], number: int, start: Start) -> None:
    """Complete ``start.clique`` with one of the cliques that the packed search has found."""
    for part in range(packed.parts_of(space)):
        cluster = start.opened[part]
        start.clique[cluster] = packed.vertex_found(space, number, part) - network.bounds[cluster]


def workspace_for(network: Network) -> Workspace:
    clusters = len(network.sizes)
    if clusters > MAX_PARTS:
        raise InputError(f"{clusters:,} clusters are past the search's limit of {MAX_PARTS:,}")
    return packed.new_workspace(network.neurons, clusters, cliques=BUFFER)
