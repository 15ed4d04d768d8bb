"""Recalling sequences. Bit v of row u is the directed edge from neuron u to neuron v."""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Rows, Words, record
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, lowest, popcount, span, unsigned
from gbnn_graph._runtime.protocol import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._retrieval.winner_take_all import Board, elect, new_board

_PATIENCE = 10_000  # nodes that bring the search no further, after which it guesses


_STATE = record(
    depth=int,  # the symbols in the walk
    floor=int,  # how many of them are final
    longest=int,  # the symbols in the longest walk so far, which the answer holds
    shared=int,  # how many of those are also the present walk's
    guess_at=int,  # the count of nodes at which the search gives up, and guesses
    has_guessed=bool,
)


class _Walk(NamedTuple):
    """One cue's state."""

    neurons: Indices  # at each position
    tried: Indices  # how many of each position's tied neurons have had their turn
    board: Board  # over the words of one cluster
    state: Annotated[Array, _STATE]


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
    elect(rows, stop - start, senders, first, 1, board)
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
    state, walk.tried[depth] = walk.state[0], 0
    state.depth = state.floor = state.longest = state.shared = depth
    state.guess_at, state.has_guessed = _PATIENCE, False


@kernel
def _recall_slice(
    rows: Rows,
    size: int,
    order: int,
    ahead: bool,
    cues: Matrix[np.int64],
    draws: Matrix[np.float64],
    answers: Answers,
    walk: _Walk,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice. Each turn of the inner loop adds a symbol to the walk, or takes one back."""
    neurons, tried, board, state = walk.neurons, walk.tried, walk.board, walk.state[0]
    effort, length = 0, cues.shape[1]
    while cursor[0].probe < len(cues) and effort < SLICE:
        probe, message = cursor[0].probe, answers.messages[cursor[0].probe]
        if not cursor[0].is_started:
            _start(cues[probe], size, len(rows), walk, message)
            answers.ambiguous[probe], cursor[0].is_started, effort = -1, True, effort + state.depth
        depth, nodes = state.depth, answers.nodes[probe]
        while depth < length and nodes != node_limit and effort < SLICE:
            effort += order * len(board.winners) + 20
            start = depth * size % len(rows)
            tied = _followers(rows, neurons[max(0, depth - order) : depth], start, start + size, board)
            if tried[depth] < tied and nodes < state.guess_at:
                turn = (int(draws[probe, depth] * tied) + tried[depth]) % tied if tied > 1 else 0
                neurons[depth] = (start & ~63) + _nth(board.winners, turn)
                tried[depth] += 1
            elif ahead and depth > state.floor and nodes < state.guess_at:
                depth -= 1
                state.shared = min(state.shared, depth)
                continue
            else:  # No way leads on: return to the longest walk, and guess its next symbol.
                depth = state.longest
                for at in range(state.shared, depth):
                    neurons[at] = at * size % len(rows) + message[at]
                start, senders = depth * size % len(rows), neurons[max(0, depth - order) : depth]
                neurons[depth] = _guess(rows, senders, start, start + size, draws[probe, depth], board)
                state.floor, state.has_guessed = depth + 1, True
            depth, nodes = depth + 1, nodes + 1
            tried[depth] = 0
            if depth > state.longest:
                for at in range(state.shared, depth - 1):
                    message[at] = neurons[at] % size
                message[depth - 1] = neurons[depth - 1] - start
                state.longest, state.shared, state.guess_at = depth, depth, nodes + _PATIENCE
        state.depth, answers.nodes[probe] = depth, nodes
        if depth == length or nodes == node_limit:
            answers.status[probe] = NODE_LIMIT if depth < length else FAILED if state.has_guessed else SOLVED
            next_probe(cursor)


def _run(order: int, ahead: bool, chunk: Chunk) -> None:
    size, length = chunk.network.sizes.item(0), chunk.probes.symbols.shape[1]
    board = new_board(words_for(size) + (size % 64 > 0), order)  # a cluster may start inside a word
    walk = _Walk(np.empty(length, np.int64), np.empty(length + 1, np.int64), board, np.zeros(1, _STATE))
    recall = partial(_recall_slice, chunk.network.rows, size, order, ahead)
    chunk.run_in_slices(partial(recall, chunk.probes.symbols, chunk.draws, chunk.answers, walk))


def recalling(order: int, ahead: bool) -> Method:
    """The method for probes that are cues, filled up with -1 to the length that is wanted."""
    return Method(partial(_run, order, ahead), draws=True)
