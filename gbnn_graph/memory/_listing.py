"""Every clique that fits a probe, as arrays of messages. With checksums, those that were stored."""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Words,
)
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._search.partite import workspace
from gbnn_graph._search.partite.workspace import LISTING, Workspace
from gbnn_graph.memory._multiset import checksum, count_of
from gbnn_graph.memory._network import Arrays, Network
from gbnn_graph.memory._retrieval.candidates import (
    BUFFER,
    SLICE_LANES,
    Start,
    list_candidates,
    read_clique,
    workspace_for,
)
from gbnn_graph.memory._symbols import Probes

_CELLS_AT_ONCE = 1 << 16
_NO_FIXED_POINTS = np.empty((0, 0), np.uint64)


@kernel
def _begin(space: Workspace[np.int64], flat_rows: Words, words: int, parts: int) -> bool:
    return workspace.begin_in(space, flat_rows, words, parts)


@kernel
def _list_slice(
    network: Arrays, space: Workspace[np.int64], start: Start, into: Matrix[np.int64], node_limit: int
) -> tuple[int, int, bool]:
    """Work for one slice. Return the cliques written, the nodes, and whether the search has ended."""
    count = nodes = effort = 0
    pause = 1 + SLICE_LANES // workspace.node_cost(space)
    while effort < pause and count + BUFFER <= len(into) and not workspace.is_finished(space):
        nodes += workspace.search_on(space, np.int64(LISTING), np.int64(BUFFER), pause, node_limit - nodes)
        found = workspace.cliques_found(space)
        for number in range(found):
            read_clique(network, space, number, start)
            if len(network.checksums) == 0 or count_of(network.checksums, checksum(start.clique)) > 0:
                for cluster in range(len(start.clique)):
                    into[count, cluster] = start.clique[cluster]
                count += 1
        workspace.drop_cliques(space)
        effort = pause if nodes == node_limit and found < BUFFER else nodes
    return count, nodes, workspace.is_finished(space)


class Listing:
    """The search for one probe after another. Once a probe is started, a store cannot disturb it."""

    def __init__(self, network: Network, checksums: Indices) -> None:
        self._network = network.arrays._replace(checksums=checksums)
        self._space, self._start = workspace_for(network), Start.empty(network)
        self._found = np.empty((BUFFER + _CELLS_AT_ONCE // len(network.sizes), len(network.sizes)), np.int64)
        self.is_finished = True

    def start(self, probes: Probes) -> None:
        """Turn to the first of the probes."""
        rows = self._network.rows
        parts = list_candidates(self._network, probes, _NO_FIXED_POINTS, 0, self._start, self._space)
        self.is_finished = parts < 0
        while parts >= 0 and not _begin(self._space, rows.ravel(), rows.shape[1], parts):
            self._space = workspace.enlarged(self._space)

    def advance(self, node_limit: int) -> tuple[Indices, int]:
        """Work for one slice. Return its cliques, which the next slice overwrites, and its nodes."""
        arrays = self._network, self._space, self._start, self._found
        count, nodes, self.is_finished = _list_slice(*arrays, node_limit)
        return self._found[:count], nodes
