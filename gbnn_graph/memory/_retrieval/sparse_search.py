"""The method "likeliest" for sparse messages: of the cliques that fit a probe, the least sum of degrees.

The published rules in `sparse_rules` use the same helpers to read a probe and to write a message.
"""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Rows, Words, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, fill_row, has_bit, lowest, set_bit, span, unsigned
from gbnn_graph._runtime.protocol import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._symbols import ERASED, Probes

# The current probe's known neurons, the depth of its search, the cliques found, and whether it is blurred.
_STATE = record(known=int, depth=int, found=int, is_blurred=bool)


class _SparseTree(NamedTuple):
    """One probe's search. ``clique[:depth]`` is a clique that starts with the known neurons.

    The neurons that may come next are ``candidates[nexts[depth]:ends[depth]]``. A deeper level's are moved to
    the front of that stretch, so one array serves every level.
    """

    allowed: Words
    clique: Indices
    best: Indices
    candidates: Indices
    nexts: Indices
    ends: Indices
    state: Annotated[Array, _STATE]


@inline
def read_probe(probes: Probes, probe: int, size: int, allowed: Words, known: Indices) -> tuple[int, bool]:
    """List the known neurons, and allow all neurons but those that a blurred symbol leaves out.

    Return the number of known ones, and whether any symbol is blurred. An unused cluster is a blurred symbol
    with no members, and does not count as one.
    """
    symbols, count, least = probes.symbols[probe], 0, 0
    for cluster in range(len(symbols)):
        known[unsigned(count)] = cluster * size + symbols[cluster]
        count += symbols[cluster] >= 0
        least = min(least, symbols[cluster])
    fill_row(allowed, len(symbols) * size if least >= ERASED else 0, len(allowed))
    for cluster in range(len(symbols) if least < ERASED else 0):
        cell, start, stop = symbols[cluster], cluster * size, (cluster + 1) * size
        if cell >= ERASED:
            for w in range(start >> 6, (stop + 63) >> 6):
                allowed[w] |= span(w, start, stop)
        elif len(probes.members):
            for at in range(probes.starts[-2 - cell], probes.starts[-1 - cell]):
                set_bit(allowed, start + probes.members[at])
    return count, least < ERASED and len(probes.members) > 0


@inline
def keep_common(rows: Words, senders: Indices, state: Words) -> None:
    """Narrow a state to the neurons that are joined to every sender.

    It reads three rows at a time, so that their waits for memory overlap.
    """
    last = len(senders) - 1
    for at in range(0, len(senders), 3):
        one, two, three = (
            rows[senders[at]],
            rows[senders[min(at + 1, last)]],
            rows[senders[min(at + 2, last)]],
        )
        for w in range(len(state)):
            state[w] &= one[w] & two[w] & three[w]


@inline
def all_joined(rows: Words, neurons: Indices) -> bool:
    """Whether the neurons are a clique."""
    joined = True
    for at in range(1, len(neurons)):
        row = rows[unsigned(neurons[at])]
        for other in range(at):
            joined &= has_bit(row, neurons[other])
    return joined


@inline
def list_state(state: Words, neurons: Indices) -> int:
    """Write the active neurons in rising order, and return their number. It is quick where they are few.

    It first marks the words that are not empty, 64 at a time, since a test of each would be mispredicted.
    """
    count = 0
    for first in range(0, len(state), 64):
        filled = unsigned(0)
        for w in range(min(64, len(state) - first)):
            filled |= unsigned(state[unsigned(first + w)] != 0) << unsigned(w)
        while filled:
            w, filled = first + lowest(filled), drop_lowest(filled)
            word = state[unsigned(w)]
            while word:
                neurons[unsigned(count)], word = (w << 6) + lowest(word), drop_lowest(word)
                count += 1
    return count


@inline
def write_message(neurons: Indices, size: int, message: Indices) -> None:
    """Put neurons of different clusters into a message that is all -1."""
    for v in neurons:
        cluster = unsigned(v) // unsigned(size)
        message[cluster] = unsigned(v) - cluster * unsigned(size)


@inline
def covers_blurred(probes: Probes, probe: int, size: int, neurons: Indices) -> bool:
    """Whether one of the neurons, all of different clusters, lies in each cluster with a set of symbols."""
    missing = 0
    for cell in probes.symbols[probe]:
        missing += cell < ERASED and probes.starts[-2 - cell] < probes.starts[-1 - cell]
    for v in neurons:
        missing -= probes.symbols[probe, v // size] < ERASED
    return missing == 0


@inline
def _start(rows: Words, size: int, probes: Probes, probe: int, search: _SparseTree) -> bool:
    """Set up the first level. Return False if the known neurons are too many, or no clique."""
    allowed, clique, best, candidates, nexts, ends, _ = search
    known, blurred = read_probe(probes, probe, size, allowed, clique)
    keep_common(rows, clique[:known], allowed)
    if known > len(best) or not all_joined(rows, clique[:known]):
        return False
    nexts[known], ends[known] = 0, list_state(allowed, candidates)
    state = search.state[0]
    state.known, state.depth, state.found, state.is_blurred = known, known, 0, blurred
    return True


@inline
def _descend(rows: Words, search: _SparseTree, depth: int) -> int:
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
def _offer(degrees: Indices, search: _SparseTree) -> None:
    """Count a whole clique, and keep it if it is the first or has a lower sum of degrees than the best."""
    gain = 0
    for at in range(len(search.best) if search.state[0].found else 0):
        gain += degrees[search.best[at]] - degrees[search.clique[at]]
    if gain > 0 or not search.state[0].found:
        for at in range(len(search.best)):
            search.best[at] = search.clique[at]
    search.state[0].found += 1


@kernel
def _search_slice(
    rows: Rows,
    degrees: Indices,
    size: int,
    probes: Probes,
    answers: Answers,
    search: _SparseTree,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice. The current probe's answer is kept up to date, in case its time runs out."""
    state, order, effort = search.state[0], len(search.best), 0
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe, message = cursor[0].probe, answers.messages[cursor[0].probe]
        if not cursor[0].is_started:
            effort += order * len(search.allowed)
            if not _start(rows, size, probes, probe, search):
                next_probe(cursor)
                continue
        else:
            for cluster in range(len(message)):
                message[cluster] = -1
        depth, nodes, stopped = state.depth, answers.nodes[probe], False
        while depth >= state.known and effort < SLICE and not stopped:
            if depth == order:
                if not state.is_blurred or covers_blurred(probes, probe, size, search.clique[:order]):
                    _offer(degrees, search)
                depth, effort = depth - 1, effort + order + state.is_blurred * len(message)
            elif search.ends[depth] - search.nexts[depth] < order - depth:
                depth -= 1
            elif nodes == node_limit:
                stopped = True
            else:
                effort += _descend(rows, search, depth)
                depth, nodes = depth + 1, nodes + 1
        finished, found = depth < state.known, state.found
        if found:
            write_message(search.best, size, message)
        answers.status[probe] = (SOLVED if found else NONE) if finished else NODE_LIMIT
        answers.ambiguous[probe] = 1 if found > 1 else 0 if finished else -1
        state.depth, answers.nodes[probe], cursor[0].is_started = depth, nodes, True
        if finished or stopped:
            next_probe(cursor)


def _run(order: int, chunk: Chunk) -> None:
    network = chunk.network
    search = _SparseTree(
        allowed=np.empty(network.rows.shape[1], np.uint64),
        clique=np.empty(len(network.sizes), np.int64),
        best=np.empty(order, np.int64),
        candidates=np.empty(network.neurons, np.int64),
        nexts=np.empty(order + 1, np.int64),
        ends=np.empty(order + 1, np.int64),
        state=np.zeros(1, _STATE),
    )
    search_slice = partial(_search_slice, network.rows, network.degrees, network.sizes.item(0))
    chunk.run_in_slices(partial(search_slice, chunk.probes, chunk.answers, search))


def method(order: int) -> Method:
    return Method(partial(_run, order), node_limit=1_000_000)
