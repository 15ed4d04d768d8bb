"""The method "likeliest" for sparse messages: of the cliques that fit a probe, the least sum of degrees."""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import has_bit, unsigned
from gbnn_graph._runtime.codes import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.method import PROBE, STAGE, Chunk, Method
from gbnn_graph.memory._symbols import Probes
from gbnn_graph.memory._variants.sparse_states import (
    all_joined,
    covers_blurred,
    keep_common,
    list_state,
    read_probe,
    write_message,
)

_KNOWN, _DEPTH, _FOUND, _BLURRED = range(4)  # the places in `_Search.notes`


class _Search(NamedTuple):
    """One probe's search. ``clique[:depth]`` is a clique that starts with the known neurons.

    The neurons that may come next are ``candidates[nexts[depth]:ends[depth]]``. A deeper level's are moved to
    the front of that stretch, so one array serves every level.
    """

    state: Words
    clique: Indices
    best: Indices
    candidates: Indices
    nexts: Indices
    ends: Indices
    notes: Indices


@inline
def _start(rows: Words, size: int, probes: Probes, probe: int, search: _Search) -> bool:
    """Set up the first level. Return False if the known neurons are too many, or no clique."""
    state, clique, best, candidates, nexts, ends, notes = search
    known, blurred = read_probe(probes, probe, size, state, clique)
    keep_common(rows, clique[:known], state)
    if known > len(best) or not all_joined(rows, clique[:known]):
        return False
    nexts[known], ends[known] = 0, list_state(state, candidates)
    notes[_KNOWN], notes[_DEPTH], notes[_FOUND], notes[_BLURRED] = known, known, 0, blurred
    return True


@inline
def _descend(rows: Words, search: _Search, depth: int) -> int:
    """Add the level's next candidate to the clique, and set up the level below. Return the effort."""
    _, clique, _, candidates, nexts, ends, _ = search
    clique[depth] = candidates[nexts[depth]]
    nexts[depth] += 1
    row, end = rows[clique[depth]], nexts[depth]
    for at in range(nexts[depth], ends[depth]):
        v = candidates[unsigned(at)]
        candidates[unsigned(at)], candidates[unsigned(end)] = candidates[unsigned(end)], v
        end += has_bit(row, v)
    nexts[depth + 1], ends[depth + 1] = nexts[depth], end
    return 10 + ends[depth] - nexts[depth]


@inline
def _offer(degrees: Indices, search: _Search) -> None:
    """Count a whole clique, and keep it if it is the first or has a lower sum of degrees than the best."""
    gain = 0
    for at in range(len(search.best) if search.notes[_FOUND] else 0):
        gain += degrees[search.best[at]] - degrees[search.clique[at]]
    if gain > 0 or not search.notes[_FOUND]:
        for at in range(len(search.best)):
            search.best[at] = search.clique[at]
    search.notes[_FOUND] += 1


@kernel
def _search_slice(
    network: tuple[Rows, Indices, int],
    probes: Probes,
    answers: Answers,
    search: _Search,
    progress: Indices,
    node_limit: int,
) -> None:
    """Work for one slice. The current probe's answer is kept up to date, in case its time runs out."""
    rows, degrees, size = network
    notes, order, effort = search.notes, len(search.best), 0
    while progress[PROBE] < len(answers.status) and effort < SLICE:
        probe, message = progress[PROBE], answers.messages[progress[PROBE]]
        if progress[STAGE] == 0:
            effort += order * len(search.state)
            if not _start(rows, size, probes, probe, search):
                progress[PROBE] += 1
                continue
        else:
            for cluster in range(len(message)):
                message[cluster] = -1
        depth, nodes, stopped = notes[_DEPTH], answers.nodes[probe], False
        while depth >= notes[_KNOWN] and effort < SLICE and not stopped:
            if depth == order:
                if not notes[_BLURRED] or covers_blurred(probes, probe, size, search.clique[:order]):
                    _offer(degrees, search)
                depth, effort = depth - 1, effort + order + notes[_BLURRED] * len(message)
            elif search.ends[depth] - search.nexts[depth] < order - depth:
                depth -= 1
            elif nodes == node_limit:
                stopped = True
            else:
                effort += _descend(rows, search, depth)
                depth, nodes = depth + 1, nodes + 1
        finished, found = depth < notes[_KNOWN], notes[_FOUND]
        if found:
            write_message(search.best, size, message)
        answers.status[probe] = (SOLVED if found else NONE) if finished else NODE_LIMIT
        answers.ambiguous[probe] = 1 if found > 1 else 0 if finished else -1
        notes[_DEPTH], answers.nodes[probe], progress[STAGE] = depth, nodes, 1
        if finished or stopped:
            progress[PROBE], progress[STAGE] = probe + 1, 0


def _run(order: int, chunk: Chunk) -> None:
    network = chunk.network
    search = _Search(
        state=np.empty(network.rows.shape[1], np.uint64),
        clique=np.empty(len(network.sizes), np.int64),
        best=np.empty(order, np.int64),
        candidates=np.empty(network.neurons, np.int64),
        nexts=np.empty(order + 1, np.int64),
        ends=np.empty(order + 1, np.int64),
        notes=np.empty(4, np.int64),
    )
    arrays = network.rows, network.degrees, network.sizes.item(0)
    chunk.run(partial(_search_slice, arrays, chunk.probes, chunk.answers, search))


def method(order: int) -> Method:
    return Method(partial(_run, order), node_limit=1_000_000)
