"""Storing and recalling sequences. Bit v of row u is the directed edge from neuron u to neuron v."""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, popcount, set_bit, span, unsigned
from gbnn_graph._runtime.codes import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.method import PROBE, STAGE, Chunk, Method
from gbnn_graph.memory._variants.scores import Board, elect, new_board

_EDGES_AT_ONCE = 1 << 22  # between two looks for Ctrl-C
_PATIENCE = 10_000  # nodes that bring the search no further, after which it guesses


@kernel
def _chain(
    rows: Rows,
    degrees: Indices,
    size: int,
    order: int,
    symbols: Indices,
    starts: Indices,
    some: tuple[int, int],
) -> None:
    """Add the edges that leave the symbols ``some[0]..some[1] - 1`` of sequences that are laid end to end."""
    sequence = 0
    for at in range(some[0], some[1]):
        while starts[sequence + 1] <= at:
            sequence += 1
        start = (at - starts[sequence]) * size % len(rows)  # of the symbol's cluster
        u = start + symbols[at]
        for later in range(at + 1, min(at + order + 1, starts[sequence + 1])):
            start = start + size if start + size < len(rows) else 0
            degrees[u] += not has_bit(rows[u], start + symbols[later])
            set_bit(rows[u], start + symbols[later])


def with_chains(network: Network, order: int, symbols: Indices, starts: Indices) -> Network:
    """The network with these sequences too. A long batch goes into a copy, which Ctrl-C can simply drop.

    Of the network's tallies, only the degrees and the total are kept up to date: a sequence needs no other.
    """
    step = max(1, _EDGES_AT_ONCE // order)
    network = network.copy() if len(symbols) > step else network
    chain = partial(_chain, network.rows, network.degrees, network.sizes.item(0), order, symbols, starts)
    chain((0, 0))  # any compiling, and Ctrl-C in it, comes first
    for first in range(step, len(symbols), step):
        chain((first, min(first + step, len(symbols))))
    try:
        chain((0, min(step, len(symbols))))
    finally:  # Ctrl-C is raised only once the kernel has finished
        network.total += len(starts) - 1
    return network


# The places in `_Walk.notes`. The walk has _DEPTH symbols, of which the first _FLOOR are final. The answer
# holds the longest walk so far, of _LONGEST symbols, and its first _SHARED are those of the present one.
# At _GUESS_AT nodes its patience ends, and _GUESSED says whether any symbol has been a guess.
_DEPTH, _FLOOR, _LONGEST, _SHARED, _GUESS_AT, _GUESSED = range(6)


class _Walk(NamedTuple):
    """One cue's state."""

    neurons: Indices  # at each position
    tried: Indices  # how many of each position's tied neurons have had their turn
    notes: Indices
    board: Board  # over the words of one cluster


@inline
def _followers(rows: Words, senders: Indices, start: int, stop: int, board: Board) -> int:
    """Make the winners the neurons of start..stop-1 with an edge from every sender. Return how many."""
    count = 0
    for w in range(start >> 6, (stop + 63) >> 6):
        word = span(w, start, stop)
        for v in senders:
            word &= rows[unsigned(v), unsigned(w)]
        board.winners[unsigned(w - (start >> 6))] = word
        count += popcount(word)
    return count


@inline
def _nth(row: Words, n: int) -> int:
    """The position of set bit number `n`, from 0."""
    w = 0
    while popcount(row[w]) <= n:
        n, w = n - popcount(row[w]), w + 1
    word = row[w]
    for _ in range(n):
        word = drop_lowest(word)
    return (w << 6) + lowest(word)


@inline
def _guess(rows: Words, senders: Indices, start: int, stop: int, draw: float, board: Board) -> int:
    """One of the neurons of start..stop-1 with the most edges from the senders."""
    first, tied = start >> 6, 0
    for w in range(len(board.allowed)):
        board.allowed[w] = span(first + w, start, stop) if (first + w) << 6 < stop else unsigned(0)
    elect(rows, stop - start, senders, first, np.int64(1), board)
    for word in board.winners:
        tied += popcount(word)
    return (
        (first << 6) + _nth(board.winners, int(draw * tied)) if tied else start + int(draw * (stop - start))
    )


@inline
def _start(cue: Indices, size: int, neurons: int, walk: _Walk, message: Indices) -> None:
    depth = 0
    while depth < len(cue) and cue[depth] >= 0:
        walk.neurons[depth], message[depth] = depth * size % neurons + cue[depth], cue[depth]
        depth += 1
    notes, walk.tried[depth] = walk.notes, 0
    notes[_DEPTH] = notes[_FLOOR] = notes[_LONGEST] = notes[_SHARED] = depth
    notes[_GUESS_AT], notes[_GUESSED] = _PATIENCE, False


@kernel
def _recall_slice(
    network: tuple[Rows, int, int],
    ahead: bool,
    given: tuple[Matrix[np.int64], Matrix[np.float64]],
    answers: Answers,
    walk: _Walk,
    progress: Indices,
    node_limit: int,
) -> None:
    """Work for one slice. Each turn of the inner loop adds a symbol to the walk, or takes one back."""
    rows, size, order = network
    cues, draws = given
    neurons, tried, notes, board = walk
    effort, length = 0, cues.shape[1]
    while progress[PROBE] < len(cues) and effort < SLICE:
        probe, message = progress[PROBE], answers.messages[progress[PROBE]]
        if progress[STAGE] == 0:
            _start(cues[probe], size, len(rows), walk, message)
            answers.ambiguous[probe], progress[STAGE], effort = -1, 1, effort + notes[_DEPTH]
        depth, nodes = notes[_DEPTH], answers.nodes[probe]
        while depth < length and nodes != node_limit and effort < SLICE:
            effort += order * len(board.winners) + 20
            start = depth * size % len(rows)
            tied = _followers(rows, neurons[max(0, depth - order) : depth], start, start + size, board)
            if tried[depth] < tied and nodes < notes[_GUESS_AT]:
                turn = (int(draws[probe, depth] * tied) + tried[depth]) % tied if tied > 1 else 0
                neurons[depth] = (start & ~63) + _nth(board.winners, turn)
                tried[depth] += 1
            elif ahead and depth > notes[_FLOOR] and nodes < notes[_GUESS_AT]:
                depth -= 1
                notes[_SHARED] = min(notes[_SHARED], depth)
                continue
            else:  # No way leads on: return to the longest walk, and guess its next symbol.
                depth = notes[_LONGEST]
                for at in range(notes[_SHARED], depth):
                    neurons[at] = at * size % len(rows) + message[at]
                start, senders = depth * size % len(rows), neurons[max(0, depth - order) : depth]
                neurons[depth] = _guess(rows, senders, start, start + size, draws[probe, depth], board)
                notes[_FLOOR], notes[_GUESSED] = depth + 1, True
            depth, nodes = depth + 1, nodes + 1
            tried[depth] = 0
            if depth > notes[_LONGEST]:
                for at in range(notes[_SHARED], depth - 1):
                    message[at] = neurons[at] % size
                message[depth - 1] = neurons[depth - 1] - start
                notes[_LONGEST], notes[_SHARED], notes[_GUESS_AT] = depth, depth, nodes + _PATIENCE
        notes[_DEPTH], answers.nodes[probe] = depth, nodes
        if depth == length or nodes == node_limit:
            answers.status[probe] = NODE_LIMIT if depth < length else FAILED if notes[_GUESSED] else SOLVED
            progress[PROBE], progress[STAGE] = probe + 1, 0


def _run(order: int, ahead: bool, chunk: Chunk) -> None:
    size, length = chunk.network.sizes.item(0), chunk.probes.symbols.shape[1]
    board = new_board(words_for(size) + (size % 64 > 0), order)  # a cluster may start inside a word
    walk = _Walk(np.empty(length, np.int64), np.empty(length + 1, np.int64), np.empty(6, np.int64), board)
    arrays, given = (chunk.network.rows, size, order), (chunk.probes.symbols, chunk.draws)
    chunk.run(partial(_recall_slice, arrays, ahead, given, chunk.answers, walk))


def recalling(order: int, ahead: bool) -> Method:
    """The method for probes that are cues, filled up with -1 to the length that is wanted."""
    return Method(partial(_run, order, ahead), draws=True)
