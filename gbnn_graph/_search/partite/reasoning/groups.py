"""Cover the conflicts with *groups*: sets of vertices that all conflict, so a clique holds at most one.

In a timetable, "this teacher at nine" is a group. Listing every group would take exponential time, so each
is grown greedily from a conflict between two parts that no group covers yet.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Flags,
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import pack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, next_bit, popcount, set_bit, unsigned
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.steps import CALL, STEP, Steps

_MOST_GROUPS = 24  # for each vertex, on average; a graph that needs more has no pattern to speak of


class _Scratch(NamedTuple):
    chosen: Words  # the vertices that may join the group, and in the end those that have
    words: Indices  # the words of `chosen` that are not zero at first
    candidates: Indices  # each is ``its conflicts among the candidates << 32 | vertex``


@inline
def _grow(rows: Words, live: Words, v: int, u: int, scratch: _Scratch) -> tuple[int, int]:
    """Make `chosen` a maximal group with v and u. Return how many of its words are listed, and the effort.

    The candidates that conflict with the most other candidates join first.
    """
    chosen, words, candidates = scratch
    used = count = 0
    for w in range(len(live)):
        word = chosen[w] = rows[v, w] & rows[u, w] & live[w]
        words[used] = w
        used += word != 0 or w == v >> 6 or w == u >> 6
        while word:
            candidates[count] = 64 * w + lowest(word)
            count += 1
            word = drop_lowest(word)
    effort = 2 * len(live) + count * (2 * used + 10)
    for i in range(count):
        row = rows[candidates[i]]
        for w in words[:used]:
            candidates[i] += popcount(row[unsigned(w)] & chosen[unsigned(w)]) << 32
    # Each candidate that is left conflicts with all that have joined.
    while count:
        best = 0
        for i in range(count):
            best = max(best, candidates[i])
        joining, left = best & 0xFFFFFFFF, 0
        row = rows[joining]
        for w in words[:used]:
            chosen[unsigned(w)] &= row[unsigned(w)]
        set_bit(chosen, joining)
        for i in range(count):
            candidates[unsigned(left)] = candidates[i]
            left += has_bit(row, candidates[i] & 0xFFFFFFFF)
        effort += 2 * count + used
        count = left
    set_bit(chosen, v)
    set_bit(chosen, u)
    return used, effort


@kernel
def _cover(
    graph: Conflicts, live: Words, uncovered: Rows, scratch: _Scratch, groups: Sets, v: int, count: int
) -> tuple[int, int, int]:
    """Cover the conflicts of v and of later vertices for one step, with `count` groups made so far.

    Returns the next vertex, the new count and the effort.
    """
    order, effort = len(graph.part), 0
    while v < order and effort < STEP:
        u = next_bit(uncovered[v], graph.bounds[graph.part[v] + 1], order) if has_bit(live, v) else -1
        effort += len(live)
        if u < 0:
            v += 1
            continue
        end = groups.starts[count]
        if end + order > len(groups.members):
            return order, count, effort
        used, spent = _grow(graph.rows, live, v, u, scratch)
        for w in scratch.words[:used]:
            word = scratch.chosen[w]
            while word:
                member = groups.members[end] = 64 * w + lowest(word)
                row = uncovered[member]
                for other in scratch.words[:used]:
                    row[unsigned(other)] &= ~scratch.chosen[unsigned(other)]
                end += 1
                word = drop_lowest(word)
        count += 1
        groups.starts[count] = end
        effort += spent
    return v, count, effort


def groups_of(graph: Conflicts, live: Flags) -> Steps[Sets]:
    """Groups of live vertices. They cover every conflict between two parts, unless that takes too many."""
    order, mask = len(live), pack(live)
    room = (_MOST_GROUPS + 1) * order
    groups = Sets(np.zeros(room // 2 + 1, np.int64), np.empty(room, np.int64))
    scratch = _Scratch(np.empty_like(mask), np.empty(len(mask) + 1, np.int64), np.empty(order, np.int64))
    uncovered, v, count = graph.rows & mask, 0, 0
    while v < order:
        v, count, effort = _cover(graph, mask, uncovered, scratch, groups, v, count)
        yield effort + CALL
    return Sets(groups.starts[: count + 1], groups.members[: groups.starts[count]])
