"""Clique search for the probes with large trees: their candidates are packed for the search across parts.

It lists the cliques that fit, and keeps the likeliest. If they are too many to compare, it searches again
with a bound for the one with the least sum of degrees, which then competes with the best so far. `Listing`
hands over all of the cliques instead.
"""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Rows, Words, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import list_bits
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.protocol import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._search.partite import workspace
from gbnn_graph._search.partite.workspace import HEAVIEST, LISTING, MAX_PARTS, Workspace
from gbnn_graph.errors import InputError
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._multiset import Multiset, checksum, count_of
from gbnn_graph.memory._network import Network, NetworkArrays
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, next_probe
from gbnn_graph.memory._retrieval.in_place import TOO_LARGE, Start, narrow
from gbnn_graph.memory._retrieval.ranking import most_compared, offer
from gbnn_graph.memory._symbols import Probes

_BUFFER = 64  # cliques that the packed search lists before it pauses
_SLICE_LANES = 1 << 22  # the packed search's work in one slice
_CELLS_AT_ONCE = 1 << 16  # of the cliques that a listing hands over
_NO_FIXED_POINTS = np.empty((0, 0), np.uint64)
# The goal is LISTING and then perhaps HEAVIEST, and `accepted` counts the cliques that it has brought.
_STATE = record(goal=int, accepted=int)


@kernel
def _list_candidates(
    network: NetworkArrays,
    probes: Probes,
    fixed_points: Rows,
    probe: int,
    start: Start,
    space: Workspace[np.int64],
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
def _read_clique(network: NetworkArrays, space: Workspace[np.int64], number: int, start: Start) -> None:
    """Complete ``start.clique`` with one of the cliques that the packed search has found."""
    for part in range(workspace.parts_of(space)):
        cluster = start.opened[part]
        start.clique[cluster] = workspace.vertex_found(space, number, part) - network.bounds[cluster]


def _workspace_for(network: Network) -> Workspace:
    clusters = len(network.sizes)
    if clusters > MAX_PARTS:
        raise InputError(f"{clusters:,} clusters are past the search's limit of {MAX_PARTS:,}")
    return workspace.new_workspace(network.neurons, clusters, cliques=_BUFFER)


class _PackedTrees(NamedTuple):
    """The search for the current probe, beside its workspace."""

    flat_rows: Words  # the network's rows, end to end
    start: Start
    weights: Indices  # of each neuron, for the goal HEAVIEST
    state: Annotated[Array, _STATE]


@inline
def _weigh(
    network: NetworkArrays, start: Start, space: Workspace[np.int64], weights: Indices, best: Indices
) -> int:
    """Weigh and sort the candidates for the goal HEAVIEST, and return the weight of the clique `best`."""
    parts, weight = workspace.parts_of(space), 0
    for v in space.vertices[: space.bounds[parts]]:
        weights[v] = -network.degrees[v]
    workspace.sort_by_weight(space, parts, weights)
    for cluster in start.opened[:parts]:
        weight += weights[network.bounds[cluster] + best[cluster]]
    return weight


@kernel
def _search_slice(
    network: NetworkArrays,
    probes: Probes,
    fixed_points: Rows,
    any_will_do: bool,
    answers: Answers,
    space: Workspace[np.int64],
    search: _PackedTrees,
    cursor: Cursor,
    node_limit: int,
) -> bool:
    """Work for one slice. Return False if the workspace is too small.

    The current probe's answer is kept up to date, with the status `NODE_LIMIT` until the search ends.
    """
    flat_rows, start, weights, state = search.flat_rows, search.start, search.weights, search.state[0]
    most_cliques = UNLIMITED if len(network.checksums.slots) else max(2, most_compared(network))
    effort = 0
    while cursor[0].probe < len(answers.status) and effort < _SLICE_LANES:
        probe, goal, parts, to_beat = cursor[0].probe, state.goal, workspace.parts_of(space), 0
        if not cursor[0].is_started:
            if answers.status[probe] != TOO_LARGE:
                next_probe(cursor)
                continue
            parts, goal = _list_candidates(network, probes, fixed_points, probe, start, space), LISTING
            if parts < 0:
                answers.status[probe], answers.ambiguous[probe] = NONE, 0
                continue
        elif goal == LISTING and state.accepted >= most_cliques:
            goal, to_beat = HEAVIEST, _weigh(network, start, space, weights, answers.messages[probe])
        if goal != state.goal or not cursor[0].is_started:
            if not workspace.begin_in(space, flat_rows, network.rows.shape[1], parts):
                return False
            if goal == HEAVIEST:
                workspace.must_beat(space, to_beat)
            state.goal, state.accepted, cursor[0].is_started = goal, 0, True
            effort += space.bounds[parts] * workspace.node_cost(space)
        wanted = 2 if goal == HEAVIEST else 1 if any_will_do else min(_BUFFER, most_cliques - state.accepted)
        left, pause = node_limit - answers.nodes[probe], 1 + _SLICE_LANES // workspace.node_cost(space)
        nodes = workspace.search_on(space, goal, wanted, pause, left)
        answers.nodes[probe] += nodes
        found = workspace.cliques_found(space)
        for number in range(found):
            _read_clique(network, space, number, start)
            state.accepted += offer(network, start.clique, answers, probe)
        workspace.drop_cliques(space)
        effort += (nodes + 1) * workspace.node_cost(space) + found * len(network.degrees) * parts
        answered = answers.messages[probe, 0] >= 0
        finished = workspace.is_finished(space) or (answered and any_will_do)
        answers.status[probe] = (SOLVED if answered else NONE) if finished else NODE_LIMIT
        if finished and answers.ambiguous[probe] < 0 and not (answered and any_will_do):
            answers.ambiguous[probe] = 0
        if finished or (nodes == left and found < wanted):
            next_probe(cursor)
    return True


def search_large_trees(chunk: Chunk, network: NetworkArrays, any_will_do: bool) -> None:
    """Answer the probes of a chunk that are marked `TOO_LARGE`."""
    space = _workspace_for(chunk.network)
    search = _PackedTrees(
        flat_rows=network.rows.ravel(),
        start=Start.empty(chunk.network),
        weights=np.empty(len(network.rows), np.int64),
        state=np.zeros(1, _STATE),
    )
    search_slice = partial(_search_slice, network, chunk.probes, chunk.active, any_will_do, chunk.answers)

    def one_slice(cursor: Cursor, node_limit: int) -> None:
        nonlocal space
        while not search_slice(space, search, cursor, node_limit):
            space = workspace.enlarged(space)

    chunk.run_in_slices(one_slice)


@kernel
def _begin(space: Workspace[np.int64], flat_rows: Words, words: int, parts: int) -> bool:
    return workspace.begin_in(space, flat_rows, words, parts)


@kernel
def _list_slice(
    network: NetworkArrays, space: Workspace[np.int64], start: Start, into: Matrix[np.int64], node_limit: int
) -> tuple[int, int, bool]:
    """Work for one slice. Return the cliques written, the nodes, and whether the search has ended."""
    count = nodes = effort = 0
    pause = 1 + _SLICE_LANES // workspace.node_cost(space)
    while effort < pause and count + _BUFFER <= len(into) and not workspace.is_finished(space):
        nodes += workspace.search_on(space, LISTING, _BUFFER, pause, node_limit - nodes)
        found = workspace.cliques_found(space)
        for number in range(found):
            _read_clique(network, space, number, start)
            if len(network.checksums.slots) == 0 or count_of(network.checksums, checksum(start.clique)) > 0:
                for cluster in range(len(start.clique)):
                    into[count, cluster] = start.clique[cluster]
                count += 1
        workspace.drop_cliques(space)
        effort = pause if nodes == node_limit and found < _BUFFER else nodes
    return count, nodes, workspace.is_finished(space)


class Listing:
    """Lists every clique that fits a probe; with checksums, those that were stored.

    It serves one probe after another. Once a probe is started, a store cannot disturb it.
    """

    def __init__(self, network: Network, checksums: Multiset) -> None:
        self._network = network.arrays._replace(checksums=checksums)
        self._space, self._start = _workspace_for(network), Start.empty(network)
        self._found = np.empty((_BUFFER + _CELLS_AT_ONCE // len(network.sizes), len(network.sizes)), np.int64)
        self.is_finished = True

    def start(self, probes: Probes) -> None:
        """Turn to the first of the probes."""
        rows = self._network.rows
        parts = _list_candidates(self._network, probes, _NO_FIXED_POINTS, 0, self._start, self._space)
        self.is_finished = parts < 0
        while parts >= 0 and not _begin(self._space, rows.ravel(), rows.shape[1], parts):
            self._space = workspace.enlarged(self._space)

    def advance(self, node_limit: int) -> tuple[Indices, int]:
        """Work for one slice. Return its cliques, which the next slice overwrites, and its nodes."""
        arrays = self._network, self._space, self._start, self._found
        count, nodes, self.is_finished = _list_slice(*arrays, node_limit)
        return self._found[:count], nodes
