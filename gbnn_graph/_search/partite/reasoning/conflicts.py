"""A partite graph by its conflicts, with the components that it falls into and the groups that cover it.

A *group* is a set of vertices that all conflict, so that a clique holds at most one of them. In a timetable,
"this teacher at nine" is a group. Listing every group would take exponential time, so each is grown greedily
from a conflict between two parts that no group covers yet.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices, Rows, Words
from gbnn_graph._kernels.bits import pack, words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import (
    clear_bit,
    drop_lowest,
    has_bit,
    lowest,
    next_bit,
    popcount,
    set_bit,
    span,
    unsigned,
)
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.partite.dense import Domains
from gbnn_graph._search.partite.reasoning import CALL, STEP

_MOST_GROUPS = 24  # for each vertex, on average; a graph that needs more has no pattern to speak of


class Conflicts(NamedTuple):
    """The vertices are numbered part by part. Two vertices of one part conflict too."""

    rows: Rows  # the vertices that each conflicts with, itself left out
    bounds: Indices  # part p has the vertices ``bounds[p]:bounds[p + 1]``
    part: Indices  # of each vertex
    reach: Indices  # for each part, the most of its vertices that one vertex from outside conflicts with


class Sets(NamedTuple):
    """Set s holds ``members[starts[s]:starts[s + 1]]``, in rising order."""

    starts: Indices
    members: Indices

    def holding(self, order: int) -> "Sets":
        """For each of the vertices 0..order-1, the sets that hold it."""
        numbers = np.arange(len(self.starts) - 1).repeat(np.diff(self.starts))
        by_member = self.members.astype(np.min_scalar_type(order)).argsort(kind="stable")  # a radix sort
        return Sets(np.bincount(self.members + 1, minlength=order + 1).cumsum(), numbers[by_member])


@kernel
def _gather(
    source: Rows, vertices: Indices, position: Indices, chosen: Words, graph: Conflicts, start: int
) -> tuple[int, int]:
    """Fill the rows from `start` on for one step. Return the next row, and the effort."""
    effort = 0
    for v in range(start, len(vertices)):
        if effort > STEP:
            return v, effort
        joined, row = source[vertices[v]], graph.rows[v]
        for w in range(len(chosen)):
            word = chosen[w] & ~joined[w]
            while word:
                set_bit(row, position[unsigned(64 * w + lowest(word))])
                word = drop_lowest(word)
        clear_bit(row, v)
        last = streak = 0  # the part of the last conflict, and how many there have been in it
        for w in range(len(row)):
            word = row[w]
            while word:
                part = graph.part[unsigned(64 * w + lowest(word))]
                last, streak = part, streak * (part == last) + 1
                if streak > graph.reach[unsigned(part)] and part != graph.part[v]:
                    graph.reach[unsigned(part)] = streak
                word = drop_lowest(word)
                effort += 4
        effort += 3 * (len(chosen) + len(row))
    return len(vertices), effort


def conflicts_of(domains: Domains) -> Steps[Conflicts]:
    """The conflicts among some vertices. Vertex i here is ``domains.vertices[i]``."""
    order, done = len(domains.vertices), 0
    rows, reach = np.zeros((order, words_for(order)), np.uint64), np.zeros(domains.parts, np.int64)
    graph = Conflicts(rows, domains.bounds, domains.part(), reach)
    position = np.full(len(domains.source), -1)
    position[domains.vertices] = np.arange(order)
    chosen = pack(position >= 0)
    while done < order:
        done, effort = _gather(domains.source, domains.vertices, position, chosen, graph, done)
        yield effort + CALL
    return graph


@kernel
def _flood(graph: Conflicts, unseen: Words, within_parts: bool, queue: Indices, labels: Indices) -> None:
    """Give each unseen vertex the number of its component."""
    label = 0
    for root in range(len(labels)):
        if not has_bit(unseen, root):
            continue
        clear_bit(unseen, root)
        queue[0], waiting = root, 1
        while waiting:
            waiting -= 1
            v = queue[waiting]
            labels[v], row = label, graph.rows[v]
            start, stop = graph.bounds[graph.part[v]], graph.bounds[graph.part[v] + 1]
            for w in range(len(unseen)):
                word = row[w] & unseen[w]
                if word and not within_parts and start >> 6 <= w <= (stop - 1) >> 6:
                    word &= ~span(w, start, stop)
                unseen[w] ^= word
                while word:
                    queue[waiting] = 64 * w + lowest(word)
                    waiting += 1
                    word = drop_lowest(word)
        label += 1


def components(graph: Conflicts, live: Flags, *, within_parts: bool) -> list[Indices]:
    """The sets of two or more live vertices that conflicts link together, each in rising order.

    `within_parts` says whether a conflict inside a part is a link.
    """
    labels = np.full(len(live), -1)
    _flood(graph, pack(live), within_parts, np.empty(len(live), np.int64), labels)
    by_label, ends = labels.argsort(kind="stable"), np.bincount(labels + 1).cumsum()
    return [by_label[ends[label] : ends[label + 1]] for label in np.flatnonzero(np.diff(ends) > 1)]


class _GroupScratch(NamedTuple):
    chosen: Words  # the vertices that may join the group, and in the end those that have
    words: Indices  # the words of `chosen` that are not zero at first
    candidates: Indices  # each is ``its conflicts among the candidates << 32 | vertex``


@inline
def _grow(rows: Words, live: Words, v: int, u: int, scratch: _GroupScratch) -> tuple[int, int]:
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
    graph: Conflicts, live: Words, uncovered: Rows, scratch: _GroupScratch, groups: Sets, v: int, count: int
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
    capacity = (_MOST_GROUPS + 1) * order
    groups = Sets(np.zeros(capacity // 2 + 1, np.int64), np.empty(capacity, np.int64))
    scratch = _GroupScratch(np.empty_like(mask), np.empty(len(mask) + 1, np.int64), np.empty(order, np.int64))
    uncovered, v, count = graph.rows & mask, 0, 0
    while v < order:
        v, count, effort = _cover(graph, mask, uncovered, scratch, groups, v, count)
        yield effort + CALL
    return Sets(groups.starts[: count + 1], groups.members[: groups.starts[count]])
