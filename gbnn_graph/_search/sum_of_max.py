"""Sum-of-max on graphs whose part p is the block of vertices ``bounds[p]:bounds[p + 1]``.

A part *supports* a vertex that has an active neighbour in it, and a vertex is turned off if some other part
does not support it. Constraint programming knows this rule as arc consistency. It only turns vertices off, so
its fixed point does not depend on the order of the updates. The paper updates all parts at once; these
kernels take the order that is cheapest.

A graph that has no parts is given some by `greedy_colours`.

References
----------
V. Gripon and C. Berrou, "Nearly-optimal associative memories based on distributed constant weight codes",
Information Theory and Applications Workshop, 2012.
"""

from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Rows, Vector, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import first_at_least
from gbnn_graph._kernels.words import bit, count_bits, drop_lowest, lowest, next_bit, span, unsigned
from gbnn_graph._runtime.budget import UNLIMITED

_SLICE = 1 << 20  # the words or arcs that are looked at between two returns to Python


@inline
def _is_supported(row: Words, active: Words, start: int, stop: int) -> bool:
    """Whether a vertex's row has an active neighbour in start..stop-1, which must not be empty."""
    first, last = start >> 6, (stop - 1) >> 6
    shared = row[unsigned(first)] & active[unsigned(first)] & span(first, start, stop)
    for w in range(first + 1, last):
        shared |= row[unsigned(w)] & active[unsigned(w)]
    return (shared | row[unsigned(last)] & active[unsigned(last)] & span(last, start, stop)) != 0


@inline
def _drop_unsupported(rows: Words, active: Words, start: int, stop: int) -> bool:
    """Turn off the other parts' vertices that the part start..stop-1 does not support. Say if any were."""
    changed = False
    if count_bits(active, start, stop) == 1:
        # A lone vertex supports just its row. It is not in that row, so set it aside meanwhile.
        v = next_bit(active, start, stop)
        active[v >> 6] ^= bit(v)
        for w in range(len(active)):
            changed |= (active[w] & ~rows[v, w]) != 0
            active[w] &= rows[v, w]
        active[v >> 6] ^= bit(v)
        return changed
    for w in range(len(active)):
        untested = active[w]
        if start < (w + 1) << 6 and stop > w << 6:
            untested &= ~span(w, start, stop)
        unsupported = unsigned(0)
        while untested:
            if not _is_supported(rows[unsigned((w << 6) + lowest(untested))], active, start, stop):
                unsupported |= bit(lowest(untested))
            untested = drop_lowest(untested)
        active[w] ^= unsupported
        changed |= unsupported != 0
    return changed


@kernel
def settle_some(
    rows: Rows, bounds: Indices, active: Words, turn: int, stable: int, effort: int
) -> tuple[int, int, int]:
    """Give the parts their turns in a ring, until `effort` words have been read. Return the last three anew.

    Start with `turn` and `stable` at 0. The last `stable` parts that had a turn support every active vertex,
    so the fixed point is reached when that is all of them. If a part empties, every vertex is turned off.
    """
    parts = len(bounds) - 1
    if turn == 0:  # Known symbols go first, since they turn most vertices off at little cost.
        for p in range(parts):
            if count_bits(active, bounds[p], bounds[p + 1]) == 1:
                _drop_unsupported(rows, active, bounds[p], bounds[p + 1])
    p = turn % max(parts, 1)
    while stable < parts and effort > 0:
        if next_bit(active, bounds[p], bounds[p + 1]) < 0:
            for w in range(len(active)):
                active[w] = 0
            return turn, parts, effort
        # A vertex that is turned off may have been another's only support, so the count starts again.
        stable = 1 if _drop_unsupported(rows, active, bounds[p], bounds[p + 1]) else stable + 1
        effort -= len(rows) * (1 + ((bounds[p + 1] - bounds[p]) >> 6))
        turn += 1
        p = p + 1 if p + 1 < parts else 0
    return turn, stable, effort


@kernel
def settle(rows: Rows, bounds: Indices, active: Words) -> bool:
    """Narrow the bit row `active` to the fixed point. If a part empties, clear the row and return False."""
    settle_some(rows, bounds, active, 0, 0, UNLIMITED)
    return len(bounds) == 1 or next_bit(active, bounds[0], bounds[1]) >= 0


def settle_in_slices(rows: Words, bounds: Indices, active: Words, between: Callable[[], object]) -> bool:
    """`settle` for Python. It calls `between` before each slice of a few milliseconds, and that may raise."""
    turn = stable = 0
    while stable < len(bounds) - 1:
        between()
        turn, stable, _ = settle_some(rows, bounds, active, turn, stable, _SLICE)
    return len(bounds) == 1 or bool(active.any())


@kernel
def _count_signals(
    starts: Indices,
    targets: Vector[np.int32],
    part: Indices,
    active: Flags,
    signals: Vector[np.int32],
    supports: Indices,
    v: int,
) -> int:
    """Count the parts that support each vertex from `v` on, for one slice. Return the next vertex.

    A sorted sparse row falls into one run of arcs for each part. At a run's first arc, `signals` holds the
    number of active neighbours in that run.
    """
    last_arc = starts[v] + _SLICE
    while v < len(active) and starts[v] < last_arc:
        run = starts[v]
        for arc in range(starts[v], starts[v + 1]):
            if part[targets[arc]] != part[targets[run]]:
                run = arc
            if active[targets[arc]]:
                supports[v] += signals[run] == 0
                signals[run] += 1
        v += 1
    return v


@kernel
def _withdraw_signals(
    starts: Indices,
    targets: Vector[np.int32],
    part_start: Indices,
    active: Flags,
    signals: Vector[np.int32],
    surplus: Indices,
    stack: Indices,
    top: int,
) -> int:
    """Take back the signals of the vertices in ``stack[:top]``, for one slice. Return the new top.

    The stack holds the vertices that are off but still counted in `signals`. Each gets there at most once.
    `surplus` is how many more parts support a vertex than it needs.
    """
    arcs = 0
    while top and arcs < _SLICE:
        top -= 1
        v = stack[top]
        arcs += starts[v + 1] - starts[v]
        for arc in range(starts[v], starts[v + 1]):
            u = targets[arc]
            run = first_at_least(targets, starts[u], starts[u + 1], part_start[v])
            signals[run] -= 1
            surplus[u] -= signals[run] == 0
            if active[u] and surplus[u] < 0:
                active[u], stack[top] = False, u
                top += 1
    return top


def settle_sparse(
    starts: Indices,
    targets: Array,
    bounds: Indices,
    part: Indices,
    active: Flags,
    size: int,
    between: Callable[[], object],
) -> None:
    """`settle_in_slices` on sparse rows and flags, in time near linear in the edges.

    A vertex stays on while ``size - 1`` other parts support it, which need not be all of them.
    """
    signals, supports, v = np.zeros(len(targets), np.int32), np.zeros(len(active), np.int64), 0
    while v < len(active):
        between()
        v = _count_signals(starts, targets, part, active, signals, supports, v)
    surplus = supports - (size - 1)
    unsupported = np.flatnonzero(active & (surplus < 0))
    stack, top, part_start = np.empty(len(active), np.int64), len(unsupported), bounds[part]
    active[unsupported], stack[:top] = False, unsupported
    while top := _withdraw_signals(starts, targets, part_start, active, signals, surplus, stack, top):
        between()


@kernel
def _colour_some(
    starts: Indices, targets: Vector[np.int32], order: Indices, colour: Indices, seen: Indices, at: int
) -> int:
    """Give each vertex from ``order[at]`` on the lowest colour that no neighbour has, for one slice.

    ``seen[c]`` is the last vertex that met colour c, and its last entry takes the -1 of the uncoloured ones.
    """
    arcs = 0
    while at < len(order) and arcs < _SLICE:
        v, free = order[at], 0
        for arc in range(starts[v], starts[v + 1]):
            seen[colour[targets[arc]]] = v
        while seen[free] == v:
            free += 1
        colour[v] = free
        arcs += starts[v + 1] - starts[v]
        at += 1
    return at


def greedy_colours(starts: Indices, targets: Array, between: Callable[[], object]) -> Indices:
    """A colour for each vertex of a graph with sparse rows, given in order of falling degree."""
    order, at = np.argsort(-np.diff(starts), kind="stable"), 0
    colour, seen = np.full(len(order), -1, np.int64), np.full(len(order) + 1, -1, np.int64)
    while at < len(order):
        between()
        at = _colour_some(starts, targets, order, colour, seen, at)
    return colour
