"""A search that learns a clause from each dead end, jumps back to its cause, and restarts.

A node is a *decision* to take a vertex. Sets and vertices get *blame* for the recent dead ends that they had
a share in. The decision goes to the set with the most blame for each vertex left, and there to the vertex
with the most. Restarts keep the clauses and the blame.

To go on after a clique, the last decision is reversed. The level below it becomes the *floor*, which no jump
or restart goes under, so no clique is found twice. A dead end on the floor reverses the next decision.

References
----------
M. Gebser, B. Kaufmann, A. Neumann and T. Schaub, "Conflict-driven answer set enumeration", LPNMR 2007.
G. Audemard and L. Simon, "Predicting learnt clauses quality in modern SAT solvers", IJCAI 2009 (glue).
"""

import ctypes
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.fields import integers, viewer
from gbnn_graph._kernels.words import has_bit, popcount, unsigned
from gbnn_graph._search.partite.reasoning import trail as rules
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.dead_ends import Inquest, analyse, new_inquest
from gbnn_graph._search.partite.reasoning.steps import CALL, Meter, Steps
from gbnn_graph._search.partite.reasoning.trail import GLUE, LITERALS, NEXT, NO_REASON, SIZE, Trail

_RESTART = 100  # dead ends, times a term of Luby's sequence
_FIRST_CLAUSES = 1000  # that are kept before some are forgotten


class _Progress(ctypes.Structure):
    _fields_ = integers(
        "floor",
        "stored",  # cells of clauses
        "clauses",
        "most_clauses",
        "until_restart",  # dead ends
        "run",  # with `term`, the state of Knuth's way to make Luby's sequence
        "term",
        "found",  # cliques in this step
        "finished",
    )


_progress_of = viewer(_Progress)


class _Memory(NamedTuple):
    cells: Indices
    decisions: Indices  # where on the trail each level ends, which is where the next decision stands
    inquest: Inquest


@inline
def _watch(trail: Trail, clause: int) -> None:
    for side in range(2):
        literal = trail.clauses[clause + LITERALS + side]
        trail.clauses[clause + NEXT + side], trail.watches[literal] = trail.watches[literal], clause


@inline
def _store(trail: Trail, memory: _Memory, size: int) -> tuple[int, int, int]:
    """Keep the clause that the learned vertices cannot all be as they are.

    Returns the literal that it forces, the reason for that, and the lowest level on which it does.
    """
    progress, learned, cells = _progress_of(memory.cells), memory.inquest.learned, trail.clauses
    clause, level, levels = progress.stored, 0, 0
    for i in range(1, size):
        v = learned[i]
        levels |= 1 << (trail.levels[v] & 63)
        if trail.levels[v] > level:  # the second watch must be the first literal to be undone
            level, learned[1], learned[i] = trail.levels[v], v, learned[1]
    for i in range(size):
        cells[clause + LITERALS + i] = 2 * learned[i] + trail.holds[2 * learned[i]]
    if size == 1:
        return cells[clause + LITERALS], NO_REASON, level
    cells[clause + SIZE], cells[clause + GLUE] = size, popcount(levels)
    _watch(trail, clause)
    progress.stored += LITERALS + size
    progress.clauses += 1
    return cells[clause + LITERALS], clause << 2 | rules.CLAUSE, level


@inline
def _forget(trail: Trail, memory: _Memory) -> None:
    """On the floor, forget the clauses whose literals lay on at least the mean number of levels."""
    progress, cells = _progress_of(memory.cells), trail.clauses
    for literal in trail.literals[: rules.counters_of(trail.cells).assigned]:
        trail.reasons[literal >> 1] = NO_REASON  # no dead end is traced through the floor
    for literal in range(len(trail.watches)):
        trail.watches[literal] = 0
    clause, glue = 1, 0
    while clause < progress.stored:
        glue += cells[clause + GLUE]
        clause += LITERALS + cells[clause + SIZE]
    clause, end, kept = 1, 1, 0
    while clause < progress.stored:
        length = LITERALS + cells[clause + SIZE]
        if cells[clause + GLUE] * progress.clauses < glue:
            for i in range(length):
                cells[end + i] = cells[clause + i]
            _watch(trail, end)
            end, kept = end + length, kept + 1
        clause += length
    progress.stored, progress.clauses = end, kept
    progress.most_clauses += _FIRST_CLAUSES // 10  # so that a run is at last long enough to end the search


@inline
def _back_to(trail: Trail, memory: _Memory, level: int) -> None:
    counters = rules.counters_of(trail.cells)
    if level < counters.level:
        rules.undo(trail, memory.decisions[level])
        counters.level = level


@inline
def _decide(sets: Sets, trail: Trail, memory: _Memory) -> int:
    """The literal that takes the next vertex, or a negative number if every part has its vertex."""
    order, blame = len(memory.inquest.seen), memory.inquest.blame
    start, stop, most, choices = 0, 0, -1.0, 1
    for number in range(len(trail.left)):
        left, its_blame = trail.left[number] & rules.COUNT_MASK, blame[unsigned(order + number)]
        if (left > 1) & (its_blame * choices > most * left):
            start, stop, most, choices = sets.starts[number], sets.starts[number + 1], its_blame, left
    best, most = -1, -1.0
    for v in sets.members[start:stop]:
        if blame[v] > most and has_bit(trail.live, v):
            best, most = v, blame[v]
    rules.counters_of(trail.cells).effort += len(trail.left) + stop - start
    return 2 * best


@inline
def _restart_if_due(trail: Trail, memory: _Memory) -> None:
    progress = _progress_of(memory.cells)
    if progress.until_restart > 0 and progress.clauses < 2 * progress.most_clauses:
        return
    _back_to(trail, memory, progress.floor)
    if progress.clauses > progress.most_clauses:
        _forget(trail, memory)
    if progress.run & -progress.run == progress.term:
        progress.run, progress.term = progress.run + 1, 1
    else:
        progress.term *= 2
    progress.until_restart = _RESTART * progress.term


@kernel
def _advance(
    graph: Conflicts, sets: Sets, trail: Trail, memory: _Memory, found: Matrix[np.int64], limit: int
) -> int:
    """Search for one step, or until `found` or the clauses are full. Return the nodes, at most `limit`."""
    counters, progress = rules.counters_of(trail.cells), _progress_of(memory.cells)
    nodes = counters.effort = progress.found = 0
    while progress.found < len(found) and progress.stored + LITERALS + len(graph.part) <= len(trail.clauses):
        _restart_if_due(trail, memory)
        status = rules.propagate(graph, trail)
        if status == rules.PAUSED:
            break
        literal, reason = _decide(sets, trail, memory) if status == rules.SETTLED else -1, NO_REASON
        if literal >= 0:
            if nodes == limit:
                break
            memory.decisions[counters.level] = counters.assigned
            counters.level += 1
            nodes += 1
        else:
            if status == rules.DEAD_END and counters.level > progress.floor:
                size = analyse(graph, sets, trail, memory.inquest)
                literal, reason, level = _store(trail, memory, size)
                progress.until_restart -= 1
            else:
                if status == rules.SETTLED:
                    for part in range(found.shape[1]):
                        found[progress.found, part] = trail.left[part] >> rules.SUM_SHIFT
                    progress.found += 1
                if counters.level == 0:
                    progress.finished = True
                    break
                level = progress.floor = counters.level - 1
                literal = trail.literals[memory.decisions[level]] ^ 1
            _back_to(trail, memory, max(level, progress.floor))
        rules.assign(trail, literal, reason)
    return nodes


def search(
    graph: Conflicts, sets: Sets, trail: Trail, meter: Meter, report: Callable[[Array], None]
) -> Steps[None]:
    """Report every clique once, as a row with its vertex in each part."""
    order, parts = len(graph.part), len(graph.reach)
    memory = _Memory(
        cells=np.zeros(len(_Progress._fields_), np.int64),
        decisions=np.empty(order, np.int64),
        inquest=new_inquest(order, len(trail.left)),
    )
    counters, progress = (
        rules.Counters.from_buffer(trail.cells.data),
        _Progress.from_buffer(memory.cells.data),
    )
    progress.stored = progress.run = progress.term = 1
    progress.most_clauses, progress.until_restart = _FIRST_CLAUSES, _RESTART
    found = np.empty((1, parts), np.int64)
    while True:
        if (needed := 2 * (progress.stored + LITERALS + order)) > len(trail.clauses):
            trail = trail._replace(clauses=np.append(trail.clauses, np.empty(8 * order + needed, np.int32)))
        meter.left -= _advance(graph, sets, trail, memory, found, meter.left)
        if progress.found:
            report(found[: progress.found])
            found = np.empty((min(4 * len(found), 256), parts), np.int64)
        if progress.finished:
            return
        yield counters.effort + CALL
