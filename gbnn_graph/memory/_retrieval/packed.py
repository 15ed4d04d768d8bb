"""Clique search for the probes with large trees: their candidates are packed for the search across parts.

It lists the cliques that fit, and keeps the likeliest. If they are too many to compare, it searches again
with a bound for the one with the least sum of degrees, which then competes with the best so far.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.codes import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._search.partite import workspace
from gbnn_graph._search.partite.workspace import HEAVIEST, LISTING, Workspace
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Arrays
from gbnn_graph.memory._retrieval.candidates import (
    BUFFER,
    SLICE_LANES,
    Start,
    list_candidates,
    read_clique,
    workspace_for,
)
from gbnn_graph.memory._retrieval.in_place import TOO_LARGE
from gbnn_graph.memory._retrieval.method import NOTE, PROBE, STAGE, Chunk
from gbnn_graph.memory._retrieval.ranking import most_compared, offer
from gbnn_graph.memory._symbols import Probes

_UNSTARTED = 0  # as a stage; the others are the goals LISTING and HEAVIEST


@inline
def _weigh(network: Arrays, start: Start, space: Workspace[np.int64], weights: Indices, best: Indices) -> int:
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
    network: Arrays,
    given: tuple[Probes, Rows, bool],
    answers: Answers,
    space: Workspace[np.int64],
    scratch: tuple[Words, Start, Indices],
    progress: Indices,
    node_limit: int,
) -> bool:
    """Work for one slice. Return False if the workspace is too small.

    The stage is the goal of the current probe's search, and the note is how many cliques it has accepted. Its
    answer is kept up to date, with the status `NODE_LIMIT` until the search ends.
    """
    probes, fixed_points, any_will_do = given
    flat_rows, start, weights = scratch
    most_cliques = UNLIMITED if len(network.checksums) else max(2, most_compared(network))
    effort = 0
    while progress[PROBE] < len(answers.status) and effort < SLICE_LANES:
        probe, goal, parts, to_beat = progress[PROBE], progress[STAGE], workspace.parts_of(space), 0
        if goal == _UNSTARTED:
            if answers.status[probe] != TOO_LARGE:
                progress[PROBE] += 1
                continue
            parts, goal = list_candidates(network, probes, fixed_points, probe, start, space), LISTING
            if parts < 0:
                answers.status[probe], answers.ambiguous[probe] = NONE, 0
                continue
        elif goal == LISTING and progress[NOTE] >= most_cliques:
            goal, to_beat = HEAVIEST, _weigh(network, start, space, weights, answers.messages[probe])
        if goal != progress[STAGE]:
            if not workspace.begin_in(space, flat_rows, network.rows.shape[1], parts):
                return False
            if goal == HEAVIEST:
                workspace.must_beat(space, to_beat)
            progress[STAGE], progress[NOTE] = goal, 0
            effort += space.bounds[parts] * workspace.node_cost(space)
        wanted = 2 if goal == HEAVIEST else 1 if any_will_do else min(BUFFER, most_cliques - progress[NOTE])
        left, pause = node_limit - answers.nodes[probe], 1 + SLICE_LANES // workspace.node_cost(space)
        nodes = workspace.search_on(space, goal, wanted, pause, left)
        answers.nodes[probe] += nodes
        found = workspace.cliques_found(space)
        for number in range(found):
            read_clique(network, space, number, start)
            progress[NOTE] += offer(network, start.clique, answers, probe)
        workspace.drop_cliques(space)
        effort += (nodes + 1) * workspace.node_cost(space) + found * len(network.degrees) * parts
        answered = answers.messages[probe, 0] >= 0
        finished = workspace.is_finished(space) or (answered and any_will_do)
        answers.status[probe] = (SOLVED if answered else NONE) if finished else NODE_LIMIT
        if finished and answers.ambiguous[probe] < 0 and not (answered and any_will_do):
            answers.ambiguous[probe] = 0
        if finished or (nodes == left and found < wanted):
            progress[PROBE], progress[STAGE] = probe + 1, _UNSTARTED
    return True


def search_large(chunk: Chunk, network: Arrays, any_will_do: bool) -> None:
    """Answer the probes of a chunk that are marked `TOO_LARGE`."""
    given, space = (chunk.probes, chunk.active, any_will_do), workspace_for(chunk.network)
    scratch = network.rows.ravel(), Start.empty(chunk.network), np.empty(len(network.rows), np.int64)

    def one_slice(progress: Indices, node_limit: int) -> None:
        nonlocal space
        while not _search_slice(network, given, chunk.answers, space, scratch, progress, node_limit):
            space = workspace.enlarged(space)

    chunk.run(one_slice)
