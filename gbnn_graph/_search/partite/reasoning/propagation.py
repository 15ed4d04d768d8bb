"""Propagation: what follows from the vertices that have been taken or dropped, and why.

A *literal* is ``2 * v`` for "v is taken", and ``2 * v + 1`` for "v is dropped". The *trail* lists those that
hold, in the order in which they came to. There are four rules, and each leaves a *reason* with its vertex.

- CONFLICT: a taken vertex drops all that it conflicts with.
- LAST: the last vertex of a set that must be hit is taken. The first of those sets are the parts.
- UNSUPPORTED: a vertex that conflicts with all that is left of a part is dropped. This is sum-of-max.
- CLAUSE: a learned clause has at least one literal that holds, so the last that can hold does.

References
----------
M. W. Moskewicz, C. F. Madigan, Y. Zhao, L. Zhang and S. Malik, "Chaff: engineering an efficient SAT solver",
DAC 2001 (two watched literals).
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Vector, Words, record
from gbnn_graph._kernels.bits import full_row, unpack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import clear_bit, drop_lowest, lowest, next_bit, set_bit, unsigned
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.partite.reasoning import CALL, STEP
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets

# A reason is ``index << 2 | rule``, where the index is of a vertex, a set, a part or a clause.
CONFLICT, LAST, UNSUPPORTED, CLAUSE = range(4)
NO_REASON = -1
SETTLED, DEAD_END, PAUSED = range(3)  # how `propagate` ends

# What is left of a set is one integer: the sum of its live vertices, and below that their number.
SUM_SHIFT = 20
COUNT_MASK = (1 << SUM_SHIFT) - 1

# Clauses differ in length, so they lie end to end in one array, and these are the offsets of a clause's
# cells: its two links, its number of literals, its glue (see `clauses`), and then its literals.
# Its first two literals are *watched*: it is in a linked list for each of them, which is
# visited when that literal turns false. Cell 0 of the store is in no clause, and ends a list.
NEXT, SIZE, GLUE, LITERALS = 0, 2, 3, 4

_COUNTERS = record(
    assigned=int,  # literals on the trail
    propagated=int,  # those whose consequences have been drawn
    level=int,  # decisions on the trail
    revised=int,  # the part that sum-of-max looked at last
    effort=int,  # in this step
    failed_vertex=int,  # at a dead end, the vertex that would have to be both taken and dropped,
    failed_reason=int,  # and the reason that it does not have yet
)


class Trail(NamedTuple):
    """The state of propagation."""

    counters: Annotated[Array, _COUNTERS]
    literals: Indices
    holds: Flags  # for each literal
    live: Words  # the vertices that are not dropped
    levels: Indices  # for each vertex on the trail, the decisions up to it
    reasons: Indices
    held: Sets  # for each vertex, the sets that hold it
    left: Indices  # of each set
    stale: Words  # the parts that sum-of-max has yet to look at
    unsupported: Words  # scratch for sum-of-max
    watches: Vector[np.int32]  # for each literal, its first clause
    clauses: Vector[np.int32]


@inline
def assign(trail: Trail, literal: int, reason: int) -> None:
    """Put a literal on the trail. Its vertex must not be there yet."""
    counters, v = trail.counters[0], unsigned(literal >> 1)
    trail.holds[unsigned(literal)] = True
    trail.levels[v], trail.reasons[v] = counters.level, reason
    trail.literals[unsigned(counters.assigned)] = literal
    counters.assigned += 1
    if literal & 1:
        clear_bit(trail.live, literal >> 1)
        for at in range(trail.held.starts[v], trail.held.starts[v + unsigned(1)]):
            trail.left[unsigned(trail.held.members[unsigned(at)])] -= literal >> 1 << SUM_SHIFT | 1


@inline
def undo(trail: Trail, kept: int) -> None:
    """Keep only the first literals, from which everything must have been propagated."""
    counters = trail.counters[0]
    for literal in trail.literals[kept : counters.assigned]:
        trail.holds[unsigned(literal)], v = False, literal >> 1
        if literal & 1:
            set_bit(trail.live, v)
            for at in range(trail.held.starts[unsigned(v)], trail.held.starts[unsigned(v + 1)]):
                trail.left[unsigned(trail.held.members[unsigned(at)])] += v << SUM_SHIFT | 1
    counters.assigned = counters.propagated = kept
    for w in range(len(trail.stale)):
        trail.stale[w] = 0


@inline
def _drop_all(trail: Trail, vertices: Words, reason: int) -> bool:
    """Drop those of the vertices that are live. Return False at a dead end."""
    counters = trail.counters[0]
    counters.effort += 2 * len(vertices)
    for w in range(len(vertices)):
        word = vertices[w] & trail.live[w]
        while word:
            v = 64 * w + lowest(word)
            if trail.holds[unsigned(2 * v)]:
                counters.failed_vertex, counters.failed_reason = v, reason
                return False
            assign(trail, 2 * v + 1, reason)
            word = drop_lowest(word)
    return True


@inline
def _check_sets(graph: Conflicts, trail: Trail, v: int) -> bool:
    """Look at the sets that have lost v. Return False at a dead end."""
    counters, part = trail.counters[0], unsigned(graph.part[unsigned(v)])
    if trail.left[part] & COUNT_MASK <= graph.reach[part]:
        set_bit(trail.stale, part)
    for at in range(trail.held.starts[unsigned(v)], trail.held.starts[unsigned(v + 1)]):
        number = trail.held.members[unsigned(at)]
        left = trail.left[unsigned(number)]
        if left == 0:
            counters.failed_vertex, counters.failed_reason = v, number << 2 | LAST
            return False
        if left & COUNT_MASK == 1 and not trail.holds[unsigned(2 * (left >> SUM_SHIFT))]:
            assign(trail, 2 * (left >> SUM_SHIFT), number << 2 | LAST)
    return True


@inline
def _check_clauses(trail: Trail, false: int) -> bool:
    """Visit the clauses that watch a literal which has turned false. Return False at a dead end."""
    counters, cells, holds = trail.counters[0], trail.clauses, trail.holds
    link, clause = 0, trail.watches[unsigned(false)]  # `link` is the cell that points to `clause`
    while clause:
        counters.effort += 15
        first = clause + LITERALS
        side = np.int64(cells[unsigned(first)] != false)
        other, following = cells[unsigned(first + 1 - side)], cells[unsigned(clause + NEXT + side)]
        at, end = first + 2, first + cells[unsigned(clause + SIZE)]
        if not holds[unsigned(other)]:
            while at < end and holds[unsigned(cells[unsigned(at)] ^ 1)]:
                at += 1
            counters.effort += at - first
            if at < end:  # watch that literal instead
                literal = cells[unsigned(at)]
                cells[unsigned(first + side)], cells[unsigned(at)] = literal, false
                cells[unsigned(clause + NEXT + side)] = trail.watches[unsigned(literal)]
                trail.watches[unsigned(literal)] = clause
                if link:
                    cells[unsigned(link)] = following
                else:
                    trail.watches[unsigned(false)] = following
                clause = following
                continue
            if holds[unsigned(other ^ 1)]:
                counters.failed_vertex, counters.failed_reason = other >> 1, clause << 2 | CLAUSE
                return False
            assign(trail, other, clause << 2 | CLAUSE)
        link, clause = clause + NEXT + side, following
    return True


@inline
def _find_unsupported(graph: Conflicts, trail: Trail, part: int) -> bool:
    """Put in `unsupported` the live vertices that conflict with all that is left of a part, if any do."""
    so_far = trail.live
    for v in range(graph.bounds[part], graph.bounds[part + 1]):
        if not trail.holds[unsigned(2 * v + 1)]:
            row, union = graph.rows[v], unsigned(0)
            for w in range(len(row)):
                trail.unsupported[w] = so_far[w] & row[w]
                union |= trail.unsupported[w]
            trail.counters[0].effort += len(row)
            if union == 0:
                return False
            so_far = trail.unsupported
    return True


@kernel
def propagate(graph: Conflicts, trail: Trail) -> int:
    """Apply the rules until nothing more follows, there is a dead end, or the step's effort is spent."""
    counters, parts = trail.counters[0], len(graph.reach)
    while counters.effort < STEP:
        if counters.propagated < counters.assigned:
            literal = trail.literals[unsigned(counters.propagated)]
            counters.propagated += 1
            counters.effort += 25
            if literal & 1:
                fine = _check_sets(graph, trail, literal >> 1)
            else:
                fine = _drop_all(trail, graph.rows[literal >> 1], literal >> 1 << 2 | CONFLICT)
            if not (fine and _check_clauses(trail, literal ^ 1)):
                return DEAD_END
            continue
        # Sum-of-max is the dearest rule, so it comes last. It goes round the parts.
        part = next_bit(trail.stale, counters.revised, parts)
        if part < 0 and counters.revised == 0:
            return SETTLED
        counters.revised = max(part, 0)
        if part >= 0:
            clear_bit(trail.stale, part)
            if trail.left[part] & COUNT_MASK > 1 and _find_unsupported(graph, trail, part):
                _drop_all(trail, trail.unsupported, part << 2 | UNSUPPORTED)  # a taken vertex has support
    return PAUSED


@kernel
def _begin(sets: Sets, live: Flags, trail: Trail) -> None:
    """Fill the sets, drop the vertices that are not live, and take each that is alone in its part."""
    for number in range(len(trail.left)):
        for v in sets.members[sets.starts[number] : sets.starts[number + 1]]:
            trail.left[number] += v << SUM_SHIFT | 1
    for v in range(len(live)):
        part = trail.held.members[trail.held.starts[v]]
        if not live[v] or sets.starts[part + 1] - sets.starts[part] == 1:
            assign(trail, 2 * v + (not live[v]), NO_REASON)


def propagated(graph: Conflicts, sets: Sets, live: Flags) -> Steps[Trail | None]:
    """A trail with all that follows from dropping the vertices that are not live, or None at a dead end.

    It clears `live` for the vertices that this drops.
    """
    order = len(live)
    trail = Trail(
        counters=np.zeros(1, _COUNTERS),
        literals=np.empty(order, np.int64),
        holds=np.zeros(2 * order, np.bool_),
        live=full_row(order),
        levels=np.empty(order, np.int64),
        reasons=np.empty(order, np.int64),
        held=sets.holding(order),
        left=np.zeros(len(sets.starts) - 1, np.int64),
        stale=full_row(len(graph.reach)),
        unsupported=full_row(order),
        watches=np.zeros(2 * order, np.int32),
        clauses=np.empty(0, np.int32),
    )
    _begin(sets, live, trail)
    counters, status = trail.counters[0], PAUSED
    while status == PAUSED:
        counters["effort"] = 0
        status = propagate(graph, trail)
        yield int(counters["effort"]) + 3 * CALL
    live &= unpack(trail.live, order)
    return trail if status == SETTLED else None
