"""A search that learns a clause from each dead end, jumps back to its cause, and restarts.

This is conflict-driven clause learning. A node is a *decision* to take a vertex. Sets and vertices gain
*activity* from the recent dead ends that they had a share in. The decision goes to the set with the most
activity for each vertex left, and there to the vertex with the most. Restarts keep the clauses and the
activity. A clause's *glue* is the number of levels that its literals lay on, and low glue marks a good one.

To go on after a clique, the last decision is reversed. The level below it becomes the *backtrack level*,
which no jump or restart goes under, so no clique is found twice. A dead end on that level reverses the next
decision.

References
----------
J. P. Marques-Silva and K. A. Sakallah, "GRASP: a search algorithm for propositional satisfiability", IEEE
Transactions on Computers 48, 1999.
M. Gebser, B. Kaufmann, A. Neumann and T. Schaub, "Conflict-driven answer set enumeration", LPNMR 2007.
G. Audemard and L. Simon, "Predicting learnt clauses quality in modern SAT solvers", IJCAI 2009 (glue).
"""

from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Floats, Indices, Matrix, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import has_bit, popcount, unsigned
from gbnn_graph._runtime.scheduler import Allowance, Steps
from gbnn_graph._search.partite.reasoning import CALL
from gbnn_graph._search.partite.reasoning import propagation as rules
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.propagation import GLUE, LITERALS, NEXT, NO_REASON, SIZE, Trail

_RESTART = 100  # dead ends, times a term of Luby's sequence
_FIRST_CLAUSES = 1000  # that are kept before some are forgotten
_DECAY = 0.985  # of activity, with each dead end

_PROGRESS = record(
    backtrack_level=int,
    stored=int,  # cells of clauses
    clauses=int,
    most_clauses=int,
    until_restart=int,  # dead ends
    run=int,  # with `term`, the state of Knuth's way to make Luby's sequence
    term=int,
    found=int,  # cliques in this step
    finished=bool,
)


class _Analysis(NamedTuple):
    """The memory of `_analyse`."""

    activity: Floats  # of each vertex, and then of each set; the last entry is what the next dead end adds
    learned: Indices  # the vertices of the new clause
    seen: Flags  # the vertices that the current dead end has been traced to
    causes: Indices  # the vertices of one reason
    dropped_by: Indices  # for a taken vertex, how many of the learned ones it dropped


class _Learned(NamedTuple):
    progress: Annotated[Array, _PROGRESS]
    decisions: Indices  # where on the trail each level ends, which is where the next decision stands
    analysis: _Analysis


@inline
def _explain(graph: Conflicts, sets: Sets, trail: Trail, v: int, reason: int, causes: Indices) -> int:
    """List the vertices whose literals gave v its reason, and return how many. The list may include v."""
    rule, index, count = reason & 3, reason >> 2, 0
    if rule == rules.CONFLICT:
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
def _trace(graph: Conflicts, sets: Sets, trail: Trail, analysis: _Analysis) -> int:
    """Trace a dead end back until one vertex of this level accounts for it, with some of lower levels.

    Those vertices go into `learned`, that one first, and stay `seen`. Returns how many they are.
    """
    counters, seen, activity, order = trail.counters[0], analysis.seen, analysis.activity, len(analysis.seen)
    v, reason, at = counters.failed_vertex, counters.failed_reason, counters.assigned
    size, pending = 1, 0  # `pending` counts the vertices of this level that are seen and not yet explained
    while True:
        count = _explain(graph, sets, trail, v, reason, analysis.causes)
        if reason & 3 == rules.LAST or reason & 3 == rules.UNSUPPORTED:
            activity[order + (reason >> 2)] += activity[-1]
        analysis.causes[count] = v  # which is news only for the vertex that failed
        counters.effort += 20 + 6 * count
        for u in analysis.causes[: count + 1]:
            if not seen[unsigned(u)] and trail.levels[unsigned(u)] > 0:
                seen[unsigned(u)] = True
                activity[unsigned(u)] += activity[-1]
                if trail.levels[unsigned(u)] == counters.level:
                    pending += 1
                else:
                    analysis.learned[size] = u
                    size += 1
        if at < counters.assigned:
            seen[v] = False
        at -= 1
        while not seen[unsigned(trail.literals[unsigned(at)] >> 1)]:
            at -= 1
        v, pending = trail.literals[at] >> 1, pending - 1
        if pending == 0:
            analysis.learned[0] = v
            return size
        reason = trail.reasons[v]


@inline
def _shorten(graph: Conflicts, sets: Sets, trail: Trail, analysis: _Analysis, size: int) -> int:
    """Leave out the learned vertices that follow from the others, clear `seen`, and return the new size."""
    learned, kept = analysis.learned, 1
    for i in range(1, size):
        v = learned[i]
        needed = trail.reasons[v] == NO_REASON
        if not needed:
            for u in analysis.causes[: _explain(graph, sets, trail, v, trail.reasons[v], analysis.causes)]:
                if not analysis.seen[unsigned(u)] and trail.levels[unsigned(u)] > 0:
                    needed = True
                    break
        if needed:
            learned[i], learned[kept] = learned[kept], v
            kept += 1
    for v in learned[:size]:
        analysis.seen[v] = False
    trail.counters[0].effort += 20 * size
    return kept


@inline
def _merge_dropped(trail: Trail, analysis: _Analysis, size: int) -> int:
    """Let a taken vertex stand for the learned ones that it dropped, if they are several. Return the size."""
    learned, dropped_by, kept = analysis.learned, analysis.dropped_by, 1
    for v in learned[1:size]:
        if trail.reasons[v] & 3 == rules.CONFLICT:
            dropped_by[trail.reasons[v] >> 2] = 0
    for v in learned[1:size]:
        if trail.reasons[v] & 3 == rules.CONFLICT:
            dropped_by[trail.reasons[v] >> 2] += 1
    for v in learned[1:size]:
        is_merged = trail.reasons[v] & 3 == rules.CONFLICT and dropped_by[trail.reasons[v] >> 2] > 1
        learned[kept] = u = trail.reasons[v] >> 2 if is_merged else v
        kept += not analysis.seen[u]
        analysis.seen[u] = True
    for v in learned[:kept]:
        analysis.seen[v] = False
    return kept


@inline
def _age(analysis: _Analysis) -> None:
    """Make the next dead end count for more than the last, which is to let all activity decay."""
    analysis.activity[-1] /= _DECAY
    if analysis.activity[-1] > 1e100:
        for i in range(len(analysis.activity)):
            analysis.activity[i] = analysis.activity[i] * 1e-100 + 1e-100


@inline
def _analyse(graph: Conflicts, sets: Sets, trail: Trail, analysis: _Analysis) -> int:
    """Trace a dead end back to a few vertices that cannot all stay as they are, and raise their activity.

    Lists them in `learned`, and returns how many they are. The first is the only one of the present level.
    """
    size = _trace(graph, sets, trail, analysis)
    _age(analysis)
    return _merge_dropped(trail, analysis, _shorten(graph, sets, trail, analysis, size))


@inline
def _watch(trail: Trail, clause: int) -> None:
    for side in range(2):
        literal = trail.clauses[clause + LITERALS + side]
        trail.clauses[clause + NEXT + side], trail.watches[literal] = trail.watches[literal], clause


@inline
def _store(trail: Trail, memory: _Learned, size: int) -> tuple[int, int, int]:
    """Keep the clause that the learned vertices cannot all be as they are.

    Returns the literal that it forces, the reason for that, and the lowest level on which it does.
    """
    progress, learned, cells = memory.progress[0], memory.analysis.learned, trail.clauses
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
def _forget(trail: Trail, memory: _Learned) -> None:
    """On the backtrack level, forget the clauses that have at least the mean glue."""
    progress, cells = memory.progress[0], trail.clauses
    for literal in trail.literals[: trail.counters[0].assigned]:
        trail.reasons[literal >> 1] = NO_REASON  # no dead end is traced through this level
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
def _back_to(trail: Trail, memory: _Learned, level: int) -> None:
    counters = trail.counters[0]
    if level < counters.level:
        rules.undo(trail, memory.decisions[level])
        counters.level = level


@inline
def _decide(sets: Sets, trail: Trail, memory: _Learned) -> int:
    """The literal that takes the next vertex, or a negative number if every part has its vertex."""
    order, activity = len(memory.analysis.seen), memory.analysis.activity
    start, stop, most, options = 0, 0, -1.0, 1
    for number in range(len(trail.left)):
        left, its_activity = trail.left[number] & rules.COUNT_MASK, activity[unsigned(order + number)]
        if (left > 1) & (its_activity * options > most * left):
            start, stop, most, options = sets.starts[number], sets.starts[number + 1], its_activity, left
    best, most = -1, -1.0
    for v in sets.members[start:stop]:
        if activity[v] > most and has_bit(trail.live, v):
            best, most = v, activity[v]
    trail.counters[0].effort += len(trail.left) + stop - start
    return 2 * best


@inline
def _restart_if_due(trail: Trail, memory: _Learned) -> None:
    progress = memory.progress[0]
    if progress.until_restart > 0 and progress.clauses < 2 * progress.most_clauses:
        return
    _back_to(trail, memory, progress.backtrack_level)
    if progress.clauses > progress.most_clauses:
        _forget(trail, memory)
    if progress.run & -progress.run == progress.term:
        progress.run, progress.term = progress.run + 1, 1
    else:
        progress.term *= 2
    progress.until_restart = _RESTART * progress.term


@kernel
def _advance(
    graph: Conflicts, sets: Sets, trail: Trail, memory: _Learned, found: Matrix[np.int64], limit: int
) -> int:
    """Search for one step, or until `found` or the clauses are full. Return the nodes, at most `limit`."""
    counters, progress = trail.counters[0], memory.progress[0]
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
            if status == rules.DEAD_END and counters.level > progress.backtrack_level:
                size = _analyse(graph, sets, trail, memory.analysis)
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
                level = progress.backtrack_level = counters.level - 1
                literal = trail.literals[memory.decisions[level]] ^ 1
            _back_to(trail, memory, max(level, progress.backtrack_level))
        rules.assign(trail, literal, reason)
    return nodes


def search(
    graph: Conflicts, sets: Sets, trail: Trail, allowance: Allowance, report: Callable[[Array], None]
) -> Steps[None]:
    """Report every clique once, as a row with its vertex in each part."""
    order, parts = len(graph.part), len(graph.reach)
    learned, causes, dropped_by = np.empty((3, order + 1), np.int64)
    activity, seen = np.ones(order + len(trail.left) + 1), np.zeros(order, np.bool_)
    memory = _Learned(
        progress=np.zeros(1, _PROGRESS),
        decisions=np.empty(order, np.int64),
        analysis=_Analysis(activity, learned, seen, causes, dropped_by),
    )
    progress = memory.progress[0]
    progress["stored"] = progress["run"] = progress["term"] = 1
    progress["most_clauses"], progress["until_restart"] = _FIRST_CLAUSES, _RESTART
    found = np.empty((1, parts), np.int64)
    while True:
        if (needed := 2 * (progress["stored"] + LITERALS + order)) > len(trail.clauses):
            trail = trail._replace(clauses=np.append(trail.clauses, np.empty(8 * order + needed, np.int32)))
        allowance.nodes -= _advance(graph, sets, trail, memory, found, allowance.nodes)
        if progress["found"]:
            report(found[: progress["found"]])
            found = np.empty((min(4 * len(found), 256), parts), np.int64)
        if progress["finished"]:
            return
        yield int(trail.counters[0]["effort"]) + CALL
