"""Trace a dead end back to a few vertices that cannot all stay as they are, which makes a new clause.

References
----------
J. P. Marques-Silva and K. A. Sakallah, "GRASP: a search algorithm for propositional satisfiability", IEEE
Transactions on Computers 48, 1999.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Flags,
    Floats,
    Indices,
)
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import has_bit, unsigned
from gbnn_graph._search.partite.reasoning import trail as rules
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.trail import LITERALS, NO_REASON, SIZE, Trail

_DECAY = 0.985  # of blame, with each dead end


class Inquest(NamedTuple):
    """The memory of `analyse`."""

    blame: Floats  # of each vertex, and then of each set; the last entry is what the next dead end adds
    learned: Indices  # the vertices of the new clause
    seen: Flags  # the vertices that the current dead end has been traced to
    causes: Indices  # the vertices of one reason
    dropped_by: Indices  # for a taken vertex, how many of the learned ones it dropped


def new_inquest(order: int, sets: int) -> Inquest:
    learned, causes, dropped_by = np.empty((3, order + 1), np.int64)
    return Inquest(np.ones(order + sets + 1), learned, np.zeros(order, np.bool_), causes, dropped_by)


@inline
def _explain(graph: Conflicts, sets: Sets, trail: Trail, v: int, reason: int, causes: Indices) -> int:
    """List the vertices whose literals gave v its reason, and return how many. The list may include v."""
    rule, index, count = reason & 3, reason >> 2, 0
    if rule == rules.RIVAL:
        causes[0] = index
        return 1
    if rule == rules.CLAUSE:
        for i in range(trail.clauses[index + SIZE]):
            causes[i] = trail.clauses[unsigned(index + LITERALS + i)] >> 1
        return trail.clauses[index + SIZE]
    for u in sets.members[sets.starts[index] : sets.starts[index + 1]]:
        causes[unsigned(count)] = u
        count += rule == rules.LAST or not has_bit(graph.rows[v], u)
    return count


@inline
def _trace(graph: Conflicts, sets: Sets, trail: Trail, inquest: Inquest) -> int:
    """Trace a dead end back until one vertex of this level accounts for it, with some of lower levels.

    Those vertices go into `learned`, that one first, and stay `seen`. Returns how many they are.
    """
    counters, seen, blame, order = (
        rules.counters_of(trail.cells),
        inquest.seen,
        inquest.blame,
        len(inquest.seen),
    )
    v, reason, at = counters.culprit, counters.cause, counters.assigned
    size, pending = 1, 0  # `pending` counts the vertices of this level that are seen and not yet explained
    while True:
        count = _explain(graph, sets, trail, v, reason, inquest.causes)
        if reason & 3 == rules.LAST or reason & 3 == rules.UNSUPPORTED:
            blame[order + (reason >> 2)] += blame[-1]
        inquest.causes[count] = v  # which is news only for the culprit
        counters.effort += 20 + 6 * count
        for u in inquest.causes[: count + 1]:
            if not seen[unsigned(u)] and trail.levels[unsigned(u)] > 0:
                seen[unsigned(u)] = True
                blame[unsigned(u)] += blame[-1]
                if trail.levels[unsigned(u)] == counters.level:
                    pending += 1
                else:
                    inquest.learned[size] = u
                    size += 1
        if at < counters.assigned:
            seen[v] = False
        at -= 1
        while not seen[unsigned(trail.literals[unsigned(at)] >> 1)]:
            at -= 1
        v, pending = trail.literals[at] >> 1, pending - 1
        if pending == 0:
            inquest.learned[0] = v
            return size
        reason = trail.reasons[v]


@inline
def _shorten(graph: Conflicts, sets: Sets, trail: Trail, inquest: Inquest, size: int) -> int:
    """Leave out the learned vertices that follow from the others, clear `seen`, and return the new size."""
    learned, kept = inquest.learned, 1
    for i in range(1, size):
        v = learned[i]
        needed = trail.reasons[v] == NO_REASON
        if not needed:
            for u in inquest.causes[: _explain(graph, sets, trail, v, trail.reasons[v], inquest.causes)]:
                if not inquest.seen[unsigned(u)] and trail.levels[unsigned(u)] > 0:
                    needed = True
                    break
        if needed:
            learned[i], learned[kept] = learned[kept], v
            kept += 1
    for v in learned[:size]:
        inquest.seen[v] = False
    rules.counters_of(trail.cells).effort += 20 * size
    return kept


@inline
def _merge_rivals(trail: Trail, inquest: Inquest, size: int) -> int:
    """Let a taken vertex stand for the learned ones that it dropped, if they are several. Return the size."""
    learned, dropped_by, kept = inquest.learned, inquest.dropped_by, 1
    for v in learned[1:size]:
        if trail.reasons[v] & 3 == rules.RIVAL:
            dropped_by[trail.reasons[v] >> 2] = 0
    for v in learned[1:size]:
        if trail.reasons[v] & 3 == rules.RIVAL:
            dropped_by[trail.reasons[v] >> 2] += 1
    for v in learned[1:size]:
        is_merged = trail.reasons[v] & 3 == rules.RIVAL and dropped_by[trail.reasons[v] >> 2] > 1
        learned[kept] = u = trail.reasons[v] >> 2 if is_merged else v
        kept += not inquest.seen[u]
        inquest.seen[u] = True
    for v in learned[:kept]:
        inquest.seen[v] = False
    return kept


@inline
def _age(inquest: Inquest) -> None:
    """Make the next dead end count for more than the last, which is to let all blame decay."""
    inquest.blame[-1] /= _DECAY
    if inquest.blame[-1] > 1e100:
        for i in range(len(inquest.blame)):
            inquest.blame[i] = inquest.blame[i] * 1e-100 + 1e-100


@inline
def analyse(graph: Conflicts, sets: Sets, trail: Trail, inquest: Inquest) -> int:
    """Share out the blame for a dead end, list the learned vertices, and return how many they are.

    The first of them is the only one of the present level.
    """
    size = _trace(graph, sets, trail, inquest)
    _age(inquest)
    return _merge_rivals(trail, inquest, _shorten(graph, sets, trail, inquest, size))
