"""The published rules for sparse messages, which choose their winners over the whole network.

References
----------
A. Aboudib, V. Gripon and X. Jiang, "A study of retrieval algorithms of sparse messages in networks of neural
cliques", 2014. It calls the three rules GWTA, GWsTA and GLsKO.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import has_bit, popcount, set_bit
from gbnn_graph._runtime.codes import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._draws import uniform
from gbnn_graph.memory._retrieval.method import NOTE, PROBE, STAGE, Chunk, Method
from gbnn_graph.memory._symbols import ERASED, Probes
from gbnn_graph.memory._variants.scores import Board, elect, new_board
from gbnn_graph.memory._variants.sparse_states import (
    all_joined,
    covers_blurred,
    keep_common,
    list_state,
    read_probe,
    write_message,
)


class _Rule(NamedTuple):
    order: int
    wanted: int  # the best scores that a pass keeps
    passes: int
    drops_losers: bool  # after the passes


class _State(NamedTuple):
    """One probe's state. The kernel's note says how many neurons are active."""

    active: Indices  # those of a cluster stand together
    earlier: Indices  # the active neurons before the last pass
    signals: Indices  # while losers are dropped: the active neighbours of each active neuron
    board: Board


@inline
def _start(probes: Probes, probe: int, size: int, state: _State) -> int:
    """Turn on the known neurons and the members of the blurred symbols, and return their number."""
    count, blurred = read_probe(probes, probe, size, state.board.allowed, state.active)
    for cluster in range(probes.symbols.shape[1] if blurred else 0):
        cell = probes.symbols[probe, cluster]
        if cell < ERASED:
            for at in range(probes.starts[-2 - cell], probes.starts[-1 - cell]):
                state.active[count] = cluster * size + probes.members[at]
                count += 1
    return count


@inline
def _one_pass(rows: Words, size: int, wanted: int, count: int, state: _State) -> tuple[int, int]:
    """Replace the `count` active neurons by the winners, and return how many those are.

    Also return how many at their front are *doubtful*: the rest are known to be joined to all the others.
    """
    active, earlier, _, board = state
    for at in range(count):
        earlier[at] = active[at]
    # Usually the active neurons are a clique, and with those that are joined to them all they are enough. No
    # score is higher than theirs, so none has to be counted.
    if count and all_joined(rows, earlier[:count]):
        for w in range(len(board.winners)):
            board.winners[w] = board.allowed[w]
        keep_common(rows, earlier[:count], board.winners)
        new = list_state(board.winners, active)
        if new + count >= wanted:
            for at in range(count):
                active[new + at] = earlier[at]
                set_bit(board.winners, earlier[at])
            return new + count, new
    elect(rows, size, earlier[:count], np.int64(0), wanted, board)
    count = list_state(board.winners, active)
    return count, count


@inline
def _one_in_each(neurons: Indices, size: int) -> bool:
    """Whether no two of some neurons, which are listed cluster by cluster, share a cluster."""
    for at in range(1, len(neurons)):
        if abs(neurons[at] - neurons[at - 1]) < size and neurons[at] // size == neurons[at - 1] // size:
            return False
    return True


@inline
def _count_signals(rows: Words, count: int, state: _State) -> None:
    """Count the active neighbours of each winner of a pass, pair by pair if that reads fewer words."""
    active, _, signals, board = state
    for at in range(count):
        row, total = rows[active[at]], 0
        if count < len(row):
            for other in range(count):
                total += has_bit(row, active[other])
        else:
            for w in range(len(row)):
                total += popcount(row[w] & board.winners[w])
        signals[at] = total


@inline
def _drop_loser(rows: Words, count: int, chance: float, state: _State) -> int:
    """Turn off one of the neurons with the fewest signals, unless all have as many. Return those left."""
    active, _, signals, _ = state
    fewest, tied = count, 0
    for at in range(count):
        fewest = min(fewest, signals[at])
    for at in range(count):
        tied += signals[at] == fewest
    if tied == count:
        return count
    loser, skipped = -1, int(chance * tied)
    while skipped >= 0:
        loser += 1
        skipped -= signals[loser] == fewest
    row = rows[active[loser]]
    for at in range(count - 1):
        source = at + (at >= loser)
        active[at], signals[at] = active[source], signals[source] - has_bit(row, active[source])
    return count - 1


@inline
def _fits(probes: Probes, probe: int, size: int, neurons: Indices, message: Indices) -> bool:
    """Whether a message has the probe's known symbols, and one of each blurred symbol's members."""
    symbols, agrees = probes.symbols[probe], True
    for cluster in range(len(symbols)):
        agrees &= (symbols[cluster] < 0) | (symbols[cluster] == message[cluster])
    return agrees and (len(probes.members) == 0 or covers_blurred(probes, probe, size, neurons))


@kernel
def _iterate_slice(
    network: tuple[Rows, int],
    rule: _Rule,
    given: tuple[Probes, Matrix[np.float64]],
    answers: Answers,
    state: _State,
    progress: Indices,
    node_limit: int,
) -> None:
    """Work for one slice, a step at a time. A rule stops early once its neurons are one whole clique."""
    rows, size = network
    probes, draws = given
    effort = 0
    while progress[PROBE] < len(answers.status) and effort < SLICE:
        probe, before = progress[PROBE], progress[NOTE]
        if progress[STAGE] == 0:
            before = _start(probes, probe, size, state)
            answers.ambiguous[probe], progress[STAGE] = -1, 1
        step = answers.nodes[probe]
        effort += (before + 4) * rows.shape[1]
        if step == node_limit:
            answers.status[probe], progress[PROBE], progress[STAGE] = NODE_LIMIT, probe + 1, 0
            continue
        if step < rule.passes:
            count, doubtful = _one_pass(rows, size, rule.wanted, before, state)
            going_on = count != before
            for at in range(0 if going_on else count):
                going_on |= state.active[at] != state.earlier[at]
            going_on = rule.drops_losers or (going_on and step + 1 < rule.passes)
        else:
            if step == rule.passes:
                _count_signals(rows, before, state)
            count = _drop_loser(rows, before, uniform(draws[probe, 0], step), state)
            going_on, doubtful = count < before, count
        active, answers.nodes[probe], progress[NOTE] = state.active[:count], step + 1, count
        whole = count == rule.order and all_joined(rows, active[:doubtful])
        if going_on and not whole:
            continue
        answers.status[probe] = FAILED
        if whole or (count == rule.order and _one_in_each(active, size)):
            write_message(active, size, answers.messages[probe])
            if whole and _fits(probes, probe, size, active, answers.messages[probe]):
                answers.status[probe] = SOLVED
        progress[PROBE], progress[STAGE] = probe + 1, 0


def _run(rule: _Rule, chunk: Chunk) -> None:
    network = chunk.network
    board = new_board(network.rows.shape[1], len(network.sizes))
    active, earlier, signals = np.empty((3, network.neurons), np.int64)
    state = _State(active, earlier, signals, board)
    arrays, given = (network.rows, network.sizes.item(0)), (chunk.probes, chunk.draws)
    chunk.run(partial(_iterate_slice, arrays, rule, given, chunk.answers, state))


def method(name: str, order: int) -> Method:
    rule = {
        "winner": _Rule(order, wanted=1, passes=1, drops_losers=False),
        "winners": _Rule(order, wanted=order, passes=4, drops_losers=False),
        "losers": _Rule(order, wanted=order, passes=1, drops_losers=True),
    }[name]
    return Method(partial(_run, rule), draws=rule.drops_losers)
