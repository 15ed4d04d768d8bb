"""A partite graph by its conflicts, and the pieces that it falls into."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Flags,
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.bits import pack, words_for
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import clear_bit, drop_lowest, has_bit, lowest, set_bit, span, unsigned
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph._search.partite.reasoning.steps import CALL, STEP, Steps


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


def conflicts_of(choices: Choices) -> Steps[Conflicts]:
    """The conflicts among some vertices. Vertex i here is ``choices.vertices[i]``."""
    order, done = len(choices.vertices), 0
    rows, reach = np.zeros((order, words_for(order)), np.uint64), np.zeros(choices.parts, np.int64)
    graph = Conflicts(rows, choices.bounds, choices.part(), reach)
    position = np.full(len(choices.source), -1)
    position[choices.vertices] = np.arange(order)
    chosen = pack(position >= 0)
    while done < order:
        done, effort = _gather(choices.source, choices.vertices, position, chosen, graph, done)
        yield effort + CALL
    return graph


@kernel
def _flood(graph: Conflicts, unseen: Words, within_parts: bool, queue: Indices, labels: Indices) -> None:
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


def pieces(graph: Conflicts, live: Flags, *, within_parts: bool) -> list[Indices]:
    """The sets of two or more live vertices that conflicts link together, each in rising order.

    `within_parts` says whether a conflict inside a part is a link.
    """
    labels = np.full(len(live), -1)
    _flood(graph, pack(live), within_parts, np.empty(len(live), np.int64), labels)
    by_label, ends = labels.argsort(kind="stable"), np.bincount(labels + 1).cumsum()
    return [by_label[ends[label] : ends[label + 1]] for label in np.flatnonzero(np.diff(ends) > 1)]
