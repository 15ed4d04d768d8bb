"""Good cliques without proof: a greedy one, and a tabu search that adds, swaps and drops vertices.

References
----------
Q. Wu, J.-K. Hao and F. Glover, "Multi-neighborhood tabu search for the maximum weight clique problem", 2012.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, drop_lowest, fill_row, has_bit, lowest, span, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.maximum.chance import draw
from gbnn_graph._search.maximum.dense import Numbered
from gbnn_graph._search.maximum.search import SLICE

_GREEDY_WORDS = 1 << 25  # The greedy clique stops short rather than read more.
_TENURE = 7  # the fewest moves for which a vertex that leaves the clique is barred from it
_PATIENCE = 4000  # moves without a heavier clique, after which the walk starts afresh


class _State(NamedTuple):
    """Where a walk stands. A scalar is an array of one cell."""

    members: Words  # of the clique
    missing: Rows  # ``missing[w, p]`` has bit p of the number of members that each vertex is not joined to
    barred: Indices  # the move until which each vertex may not come back
    move: Indices
    restart: Indices  # the move at which to start afresh
    weight: Indices
    peak: Indices  # the greatest weight since the last fresh start
    random: Words
    best_members: Words
    best_weight: Indices


@inline
def _toggle(rows: Words, weights: Array, state: _State, v: int) -> None:
    """Put v into the clique or take it out. The counts of 64 vertices change at once, by a ripple carry."""
    leaving = has_bit(state.members, v)
    state.members[unsigned(v >> 6)] ^= bit(v)
    state.weight[0] += -weights[v] if leaving else weights[v]
    borrowing = unsigned(-np.int64(leaving))
    for w in range(len(state.members)):
        carry = ~rows[unsigned(v), w]
        for place in range(state.missing.shape[1]):
            digits = state.missing[w, place]
            state.missing[w, place] = digits ^ carry
            carry &= digits ^ borrowing


@inline
def _rival(rows: Words, members: Words, v: int) -> int:
    """The one member that v is not joined to."""
    rival = 0
    for w in range(len(members)):
        word = members[w] & ~rows[unsigned(v), w]
        rival = (w << 6) + lowest(word) if word else rival
    return rival


@inline
def _best_move(rows: Words, weights: Array, level: bool, state: _State) -> tuple[int, int, int]:
    """The vertex to put in and the one to take out, either of which may be -1, and the moves looked at.

    The move gains the most weight or loses the least, and a tie is settled at random. If all weights are
    `level`, a swap gains nothing whichever member leaves.
    """
    entering, swaps, gain, luck, looked = -1, False, weights[0], 0, 0
    for w in range(len(state.members)):
        several = unsigned(0)
        for place in range(1, state.missing.shape[1]):
            several |= state.missing[w, place]
        word = ~(several | state.members[w]) & span(w, np.int64(0), len(rows))
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            looked += 1
            if state.barred[unsigned(v)] > state.move[0]:
                continue
            its_gain, has_rival = weights[unsigned(v)], (state.missing[w, 0] & bit(v)) != 0
            if has_rival:
                its_gain -= weights[unsigned(v if level else _rival(rows, state.members, v))]
            its_luck = draw(state.random, np.int64(1 << 30))
            if (entering < 0) | (its_gain > gain) | ((its_gain == gain) & (its_luck > luck)):
                entering, swaps, gain, luck = v, has_rival, its_gain, its_luck
    leaving = _rival(rows, state.members, entering) if swaps else -1
    if entering >= 0 and gain >= 0:
        return entering, leaving, looked
    for w in range(len(state.members)):
        word = state.members[w]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            if (entering < 0 and leaving < 0) or -weights[unsigned(v)] >= gain:
                its_luck = draw(state.random, np.int64(1 << 30))
                if (entering < 0 and leaving < 0) or -weights[unsigned(v)] > gain or its_luck > luck:
                    entering, leaving, gain, luck = -1, v, -weights[unsigned(v)], its_luck
    return entering, leaving, looked


@kernel
def _walk(rows: Rows, weights: Indices, level: bool, state: _State, start: Words, moves: int) -> bool:
    """Make up to `moves` moves, within one slice, and say whether a new best clique was found.

    A fresh start is from the clique `start`, in which a random vertex is then left for the next.
    """
    effort, improved, words = 0, False, len(state.members)
    for _ in range(moves):
        if state.move[0] >= state.restart[0]:
            for v in range(len(rows)):
                if has_bit(state.members, v) != has_bit(start, v):
                    _toggle(rows, weights, state, v)
            for w in range(words):
                start[w] = 0
            v = draw(state.random, len(rows))
            start[v >> 6] = bit(v)
            state.peak[0] = 0
        entering, leaving, looked = _best_move(rows, weights, level, state)
        state.move[0] += 1
        if leaving >= 0:
            _toggle(rows, weights, state, leaving)
            state.barred[leaving] = (
                state.move[0] + _TENURE + (draw(state.random, looked) if entering >= 0 else 0)
            )
        if entering >= 0:
            _toggle(rows, weights, state, entering)
        if state.weight[0] > state.peak[0]:
            state.peak[0], state.restart[0] = state.weight[0], state.move[0] + _PATIENCE
            if state.weight[0] > state.best_weight[0]:
                state.best_weight[0], improved = state.weight[0], True
                for w in range(words):
                    state.best_members[w] = state.members[w]
        effort += 32 + 2 * state.missing.size + looked * (4 if level else 4 + words)
        if effort > SLICE:
            break
    return improved


@kernel
def _take_in_order(rows: Rows, order: Indices, fitting: Words) -> int:
    """Move each vertex that fits those taken before it to the front of `order`, and return their number."""
    size = 0
    fill_row(fitting, len(rows), len(fitting))
    for v in order:
        if has_bit(fitting, v) and size * len(fitting) < _GREEDY_WORDS:
            order[size] = v
            size += 1
            for w in range(len(fitting)):
                fitting[w] &= rows[unsigned(v), w]
    return size


def offer_greedy(graph: Numbered, incumbent: Incumbent) -> None:
    """Offer the clique of the first or heaviest vertices. A walk takes longer to grow a huge one."""
    rows, weights = graph.adjacency.rows(), graph.weights
    order = (-weights).argsort(kind="stable") if len(weights) else np.arange(len(rows))
    clique = order[: _take_in_order(rows, order, np.empty(rows.shape[1], np.uint64))]
    incumbent.offer(
        graph.names[clique].tolist(), weights[clique].sum().item() if len(weights) else len(clique)
    )


class Walk:
    """A job that never ends and counts no nodes: a tabu search, which offers each better clique."""

    def __init__(self, graph: Numbered, incumbent: Incumbent) -> None:
        self._graph, self._incumbent, self._weights = graph, incumbent, graph.each_weight()
        order, words = graph.adjacency.rows().shape
        members, best_members = np.zeros((2, words), np.uint64)
        move, restart = np.zeros((2, 1), np.int64)
        weight, peak, best_weight = np.zeros((3, 1), np.int64)
        missing = np.zeros((words, graph.depth.bit_length()), np.uint64)
        barred, random = np.zeros(order, np.int64), np.zeros(1, np.uint64)
        self._state = _State(
            members, missing, barred, move, restart, weight, peak, random, best_members, best_weight
        )
        self._start = np.zeros(words, np.uint64)

    def return_to_best(self) -> None:
        """Go on from the best clique so far, as far as it lies in this graph."""
        self._start = pack(np.isin(self._graph.names, self._incumbent.best or ()))
        self._state.restart[0] = 0

    def go(self, moves: int) -> None:
        """Make up to `moves` moves, but no more than fit in one slice."""
        graph, state = self._graph, self._state
        state.best_weight[0] = self._incumbent.weight
        if _walk(graph.adjacency.rows(), self._weights, len(graph.weights) == 0, state, self._start, moves):
            found = unpack(state.best_members, len(graph.names))
            self._incumbent.offer(graph.names[found].tolist(), state.best_weight.item())

    def run(self, limit: int) -> tuple[int, list[Job]]:
        self.go(SLICE)
        return 0, [self]

    def split(self) -> None:
        return None
