"""Good cliques without proof: a greedy one, and a tabu search that adds, swaps and drops vertices.

References
----------
Q. Wu, J.-K. Hao and F. Glover, "Multi-neighborhood tabu search for the maximum weight clique problem", 2012.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Rows,
    Words,
    record,
)
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.random import draw
from gbnn_graph._kernels.words import bit, drop_lowest, fill_row, has_bit, lowest, span, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.maximum.branch_and_bound import SLICE
from gbnn_graph._search.maximum.subgraph import Subgraph

_GREEDY_WORDS = 1 << 25  # The greedy clique stops short rather than read more.
_TENURE = 7  # the fewest moves for which a vertex that leaves the clique is barred from it
_PATIENCE = 4000  # moves without a heavier clique, after which the walk starts afresh


_STATE = record(
    move=int,
    restart=int,  # the move at which to start afresh
    weight=int,
    peak=int,  # the greatest weight since the last fresh start
    best_weight=int,
    random=np.uint64,
)


class _Tabu(NamedTuple):
    """Where the search stands."""

    state: Annotated[Array, _STATE]
    members: Words  # of the clique
    missing: Rows  # ``missing[w, p]`` has bit p of the number of members that each vertex is not joined to
    barred: Indices  # the move until which each vertex may not come back
    best_members: Words


@inline
def _toggle(rows: Words, weights: Array, walk: _Tabu, v: int) -> None:
    """Put v into the clique or take it out. The counts of 64 vertices change at once, by a ripple carry."""
    state, leaving = walk.state[0], has_bit(walk.members, v)
    walk.members[unsigned(v >> 6)] ^= bit(v)
    state.weight += -weights[v] if leaving else weights[v]
    borrowing = unsigned(-np.int64(leaving))
    for w in range(len(walk.members)):
        carry = ~rows[unsigned(v), w]
        for place in range(walk.missing.shape[1]):
            digits = walk.missing[w, place]
            walk.missing[w, place] = digits ^ carry
            carry &= digits ^ borrowing


@inline
def _conflict(rows: Words, members: Words, v: int) -> int:
    """The one member that v is not joined to."""
    member = 0
    for w in range(len(members)):
        word = members[w] & ~rows[unsigned(v), w]
        member = (w << 6) + lowest(word) if word else member
    return member


@inline
def _best_move(rows: Words, weights: Array, level: bool, walk: _Tabu) -> tuple[int, int, int]:
    """The vertex to put in and the one to take out, either of which may be -1, and the moves looked at.

    The move gains the most weight or loses the least, and a tie is settled at random. If all weights are
    `level`, a swap gains nothing whichever member leaves.
    """
    state = walk.state[0]
    entering, swaps, gain, luck, looked = -1, False, weights[0], 0, 0
    for w in range(len(walk.members)):
        several = unsigned(0)
        for place in range(1, walk.missing.shape[1]):
            several |= walk.missing[w, place]
        word = ~(several | walk.members[w]) & span(w, 0, len(rows))
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            looked += 1
            if walk.barred[unsigned(v)] > state.move:
                continue
            its_gain, is_swap = weights[unsigned(v)], (walk.missing[w, 0] & bit(v)) != 0
            if is_swap:
                its_gain -= weights[unsigned(v if level else _conflict(rows, walk.members, v))]
            its_luck = draw(state, 1 << 30)
            if (entering < 0) | (its_gain > gain) | ((its_gain == gain) & (its_luck > luck)):
                entering, swaps, gain, luck = v, is_swap, its_gain, its_luck
    leaving = _conflict(rows, walk.members, entering) if swaps else -1
    if entering >= 0 and gain >= 0:
        return entering, leaving, looked
    for w in range(len(walk.members)):
        word = walk.members[w]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            if (entering < 0 and leaving < 0) or -weights[unsigned(v)] >= gain:
                its_luck = draw(state, 1 << 30)
                if (entering < 0 and leaving < 0) or -weights[unsigned(v)] > gain or its_luck > luck:
                    entering, leaving, gain, luck = -1, v, -weights[unsigned(v)], its_luck
    return entering, leaving, looked


@kernel
def _make_moves(rows: Rows, weights: Indices, level: bool, walk: _Tabu, start: Words, moves: int) -> bool:
    """Make up to `moves` moves, within one slice, and say whether a new best clique was found.

    A fresh start is from the clique `start`, in which a random vertex is then left for the next.
    """
    state, effort, improved, words = walk.state[0], 0, False, len(walk.members)
    for _ in range(moves):
        if state.move >= state.restart:
            for v in range(len(rows)):
                if has_bit(walk.members, v) != has_bit(start, v):
                    _toggle(rows, weights, walk, v)
            for w in range(words):
                start[w] = 0
            v = draw(state, len(rows))
            start[v >> 6] = bit(v)
            state.peak = 0
        entering, leaving, looked = _best_move(rows, weights, level, walk)
        state.move += 1
        if leaving >= 0:
            _toggle(rows, weights, walk, leaving)
            walk.barred[leaving] = state.move + _TENURE + (draw(state, looked) if entering >= 0 else 0)
        if entering >= 0:
            _toggle(rows, weights, walk, entering)
        if state.weight > state.peak:
            state.peak, state.restart = state.weight, state.move + _PATIENCE
            if state.weight > state.best_weight:
                state.best_weight, improved = state.weight, True
                for w in range(words):
                    walk.best_members[w] = walk.members[w]
        effort += 32 + 2 * walk.missing.size + looked * (4 if level else 4 + words)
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


def offer_greedy(graph: Subgraph, incumbent: Incumbent, heaviest_first: bool = True) -> Indices:
    """Offer and return the clique of the first or heaviest vertices. A walk is slow to grow a huge one."""
    rows, weights = graph.adjacency.rows(), graph.weights
    order = (-weights).argsort(kind="stable") if heaviest_first and len(weights) else np.arange(len(rows))
    clique = order[: _take_in_order(rows, order, np.empty(rows.shape[1], np.uint64))]
    names = graph.names[clique]
    incumbent.offer(names.tolist(), weights[clique].sum().item() if len(weights) else len(clique))
    return names


class LocalSearch:
    """A job that never ends and counts no nodes: a tabu search, which offers each better clique."""

    def __init__(self, graph: Subgraph, incumbent: Incumbent) -> None:
        self._graph, self._incumbent, self._weights = graph, incumbent, graph.each_weight()
        order, words = graph.adjacency.rows().shape
        self._walk = _Tabu(
            state=np.zeros(1, _STATE),
            members=np.zeros(words, np.uint64),
            missing=np.zeros((words, graph.depth.bit_length()), np.uint64),
            barred=np.zeros(order, np.int64),
            best_members=np.zeros(words, np.uint64),
        )
        self._start = np.zeros(words, np.uint64)

    def return_to_best(self) -> None:
        """Go on from the best clique so far, as far as it lies in this graph."""
        self._start = pack(np.isin(self._graph.names, self._incumbent.best or ()))
        self._walk.state[0]["restart"] = 0

    def go(self, moves: int) -> None:
        """Make up to `moves` moves, but no more than fit in one slice."""
        graph, walk, state = self._graph, self._walk, self._walk.state[0]
        state["best_weight"] = self._incumbent.weight
        if _make_moves(
            graph.adjacency.rows(), self._weights, len(graph.weights) == 0, walk, self._start, moves
        ):
            found = unpack(walk.best_members, len(graph.names))
            self._incumbent.offer(graph.names[found].tolist(), int(state["best_weight"]))

    def run(self, limit: int) -> tuple[int, list[Job]]:
        self.go(SLICE)
        return 0, [self]

    def split(self) -> None:
        return None
