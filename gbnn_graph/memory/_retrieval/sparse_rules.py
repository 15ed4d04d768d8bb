"""The published rules for sparse messages, which choose their winners over the whole network.

References
----------
A. Aboudib, V. Gripon and X. Jiang, "A study of retrieval algorithms of sparse messages in networks of neural
cliques", 2014. It calls the three rules GWTA, GWsTA and GLsKO.
"""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Rows, Words, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.splitmix import uniform
from gbnn_graph._kernels.words import has_bit, popcount, set_bit
from gbnn_graph._runtime.protocol import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._retrieval.sparse_search import (
    all_joined,
    covers_blurred,
    keep_common,
    list_state,
    read_probe,
    write_message,
)
from gbnn_graph.memory._retrieval.winner_take_all import Board, elect, new_board
from gbnn_graph.memory._symbols import ERASED, Probes

_STATE = record(active=int)  # how many neurons are active


class _SparseRule(NamedTuple):
    order: int
    wanted: int  # the best scores that a pass keeps
    passes: int
    drops_losers: bool  # after the passes


class _Pool(NamedTuple):
    """The neurons that are still in the running for the current probe."""

    active: Indices  # those of a cluster stand together
    earlier: Indices  # the active neurons before the last pass
    signals: Indices  # while losers are dropped: the active neighbours of each active neuron
    board: Board
    state: Annotated[Array, _STATE]


@inline
def _start(probes: Probes, probe: int, size: int, pool: _Pool) -> int:
    """Turn on the known neurons and the members of the blurred symbols, and return their number."""
    count, blurred = read_probe(probes, probe, size, pool.board.allowed, pool.active)
    for cluster in range(probes.symbols.shape[1] if blurred else 0):
        cell = probes.symbols[probe, cluster]
        if cell < ERASED:
            for at in range(probes.starts[-2 - cell], probes.starts[-1 - cell]):
                pool.active[count] = cluster * size + probes.members[at]
                count += 1
    return count


@inline
def _one_pass(rows: Words, size: int, wanted: int, count: int, pool: _Pool) -> tuple[int, int]:
    """Replace the `count` active neurons by the winners, and return how many those are.

    Also return how many at their front are *unchecked*: the rest are known to be joined to all the others.
    """
    active, earlier, board = pool.active, pool.earlier, pool.board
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
    elect(rows, size, earlier[:count], 0, wanted, board)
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
def _count_signals(rows: Words, count: int, pool: _Pool) -> None:
    """Count the active neighbours of each winner of a pass, pair by pair if that reads fewer words."""
    active, signals, board = pool.active, pool.signals, pool.board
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
def _drop_loser(rows: Words, count: int, chance: float, pool: _Pool) -> int:
    """Turn off one of the neurons with the fewest signals, unless all have as many. Return those left."""
    active, signals = pool.active, pool.signals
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
    rows: Rows,
    size: int,
    rule: _SparseRule,
    probes: Probes,
    draws: Matrix[np.float64],
    answers: Answers,
    pool: _Pool,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice, a step at a time. A rule stops early once its neurons are one whole clique."""
    effort = 0
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe, before = cursor[0].probe, pool.state[0].active
        if not cursor[0].is_started:
            before = _start(probes, probe, size, pool)
            answers.ambiguous[probe], cursor[0].is_started = -1, True
        step = answers.nodes[probe]
        effort += (before + 4) * rows.shape[1]
        if step == node_limit:
            answers.status[probe] = NODE_LIMIT
            next_probe(cursor)
            continue
        if step < rule.passes:
            count, unchecked = _one_pass(rows, size, rule.wanted, before, pool)
            going_on = count != before
            for at in range(0 if going_on else count):
                going_on |= pool.active[at] != pool.earlier[at]
            going_on = rule.drops_losers or (going_on and step + 1 < rule.passes)
        else:
            if step == rule.passes:
                _count_signals(rows, before, pool)
            count = _drop_loser(rows, before, uniform(draws[probe, 0], step), pool)
            going_on, unchecked = count < before, count
        active, answers.nodes[probe], pool.state[0].active = pool.active[:count], step + 1, count
        whole = count == rule.order and all_joined(rows, active[:unchecked])
        if going_on and not whole:
            continue
        answers.status[probe] = FAILED
        if whole or (count == rule.order and _one_in_each(active, size)):
            write_message(active, size, answers.messages[probe])
            if whole and _fits(probes, probe, size, active, answers.messages[probe]):
                answers.status[probe] = SOLVED
        next_probe(cursor)


def _run(rule: _SparseRule, chunk: Chunk) -> None:
    network = chunk.network
    board = new_board(network.rows.shape[1], len(network.sizes))
    active, earlier, signals = np.empty((3, network.neurons), np.int64)
    pool = _Pool(active, earlier, signals, board, np.zeros(1, _STATE))
    iterate = partial(_iterate_slice, network.rows, network.sizes.item(0), rule)
    chunk.run_in_slices(partial(iterate, chunk.probes, chunk.draws, chunk.answers, pool))


def method(name: str, order: int) -> Method:
    rule = {
        "winner": _SparseRule(order, wanted=1, passes=1, drops_losers=False),
        "winners": _SparseRule(order, wanted=order, passes=4, drops_losers=False),
        "losers": _SparseRule(order, wanted=order, passes=1, drops_losers=True),
    }[name]
    return Method(partial(_run, rule), draws=rule.drops_losers)
