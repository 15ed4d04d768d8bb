"""A search for the heaviest clique, with a bound that sees conflicts.

Give each group a *price* of zero or more, and take from each vertex's weight the prices of its groups, which
leaves its *profit*. A clique hits no group twice, so it weighs at most all the prices plus the best profit of
each part. That is a Lagrangian bound. It holds for any prices, and the best make it the linear relaxation's.

The prices come from a soft version of the problem. Each vertex has a *share* of its part, in proportion to
``exp(profit / temperature)``. In turn, each part's shares are scaled to add up to 1 and each group's to at
most 1, and a group's scale is a change of its price. The prices near the best as the temperature falls.

A node takes a vertex whose share is in doubt. When that branch is done, the vertex is dropped.

References
----------
M. L. Fisher, "The Lagrangian relaxation method for solving integer programming problems", Management
Science 27, 1981.
R. Sinkhorn and P. Knopp, "Concerning nonnegative matrices and doubly stochastic matrices", Pacific Journal of
Mathematics 21, 1967.
"""

import ctypes
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Flags,
    Floats,
    Indices,
    Matrix,
    Rows,
    Vector,
    Words,
)
from gbnn_graph._kernels.bits import pack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.fields import integers, viewer
from gbnn_graph._kernels.words import clear_bit, has_bit, list_bits, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.scale import ROUNDING, Scale
from gbnn_graph._search.partite.reasoning.steps import CALL, STEP, Meter, Steps

_SWEEPS = 6  # over all the lines, in one round at one temperature
_COOLING = 0.6  # from one round to the next
_SOFTNESS = 0.15  # the lowest temperature, as a part of the gap, for a single part
_STUCK = 0.1  # a round that closes no more of the gap than this is the node's last
_MOST_ROUNDS = 40  # where there is no clique the bound can fall for ever, far too slowly to reach the target
_DOUBT = 0.6  # the share of the best vertex to branch on
_MOST_EXPONENT = 50.0  # keeps shares and scales far from the ends of the floats
_SAVED_PRICES = 1 << 22  # the deepest levels of a large search share their prices
_SEARCHING, _AT_CLIQUE, _FINISHED = range(3)


class _Counters(ctypes.Structure):
    _fields_ = [
        *integers("depth", "rounds", "effort", "state"),  # the rounds are those since the last branch or drop
        ("target", ctypes.c_double),  # no lighter clique is wanted
        ("temperature", ctypes.c_double),
        ("bound", ctypes.c_double),  # of the last round
        ("root_bound", ctypes.c_double),  # the least so far, for the cliques that reach the target
        ("hottest", ctypes.c_double),
    ]


_counters_of = viewer(_Counters)


class _Lines(NamedTuple):
    """`Sets` whose members are unsigned, so that they index an array with no test of their sign."""

    starts: Indices
    members: Vector[np.uint32]


class _Memory(NamedTuple):
    cells: Indices
    live: Rows  # at each depth
    taken: Indices  # at each depth, the vertex of the branch below it
    prices: Matrix[np.float64]  # at each depth
    lines: _Lines  # the live vertices of each part, and then of each group that has some in two parts
    group_of: Indices  # each line after the parts
    profits: Floats
    shares: Floats
    scales: Floats  # for each group's line, what this round has divided its shares by
    least_scales: Floats  # and the scale that would bring its price down to zero


@inline
def _list_lines(graph: Conflicts, groups: Sets, memory: _Memory, live: Words) -> int:
    """Take each part's last vertex, and list the lines. Return their number, or 0 if a part is empty."""
    (starts, members), parts, changed = memory.lines, len(graph.reach), True
    while changed:
        changed = False
        for part in range(parts):
            start = starts[part]
            starts[part + 1] = list_bits(live, graph.bounds[part], graph.bounds[part + 1], members, start)
            if starts[part + 1] == start:
                return 0
            if starts[part + 1] == start + 1:
                row, lost = graph.rows[members[start]], unsigned(0)
                for w in range(len(live)):
                    lost |= live[w] & row[w]
                    live[w] &= ~row[w]
                changed |= lost != 0
        _counters_of(memory.cells).effort += parts * (10 + len(live) // 4)
    line = parts
    for group in range(len(groups.starts) - 1):
        start = end = starts[line]
        for v in groups.members[groups.starts[group] : groups.starts[group + 1]]:
            members[unsigned(end)] = v
            end += has_bit(live, v)
        if end > start and graph.part[members[start]] != graph.part[members[end - 1]]:
            memory.group_of[line], starts[line + 1] = group, end
            line += 1
    return line


@inline
def _line(memory: _Memory, line: int) -> range:
    """Where a line's vertices are listed."""
    return range(
        unsigned(memory.lines.starts[unsigned(line)]), unsigned(memory.lines.starts[unsigned(line + 1)])
    )


@inline
def _bound(weights: Array, memory: _Memory, prices: Array, parts: int, lines: int) -> float:
    """Return the bound, and leave in `profits` how far each vertex falls short of the best of its part."""
    profits, members, bound = memory.profits, memory.lines.members, 0.0
    for v in members[: memory.lines.starts[parts]]:
        profits[v] = weights[v]
    for line in range(parts, lines):
        price = prices[memory.group_of[line]]
        bound += price * (1 + ROUNDING)
        if price > 0:
            for at in _line(memory, line):
                profits[members[at]] -= price
    for part in range(parts):
        best = -np.inf
        for at in _line(memory, part):
            best = max(best, profits[members[at]])
        for at in _line(memory, part):
            profits[members[at]] -= best
        bound += best * (1 - ROUNDING)  # no profit is above zero
    return bound


@inline
def _improve_prices(memory: _Memory, live: Words, prices: Array, parts: int, lines: int) -> None:
    """One round of scaling, at the present temperature."""
    shares, members, temperature = memory.shares, memory.lines.members, _counters_of(memory.cells).temperature
    for v in members[: memory.lines.starts[parts]]:
        shares[v] = math.exp(max(memory.profits[v] / temperature, -_MOST_EXPONENT)) * has_bit(live, v)
    for line in range(parts, lines):
        memory.scales[line] = 1.0
        memory.least_scales[line] = math.exp(
            -min(prices[memory.group_of[line]] / temperature, _MOST_EXPONENT)
        )
    for _ in range(_SWEEPS):
        for line in range(lines):
            divisor = 1e-20
            for at in _line(memory, line):
                divisor += shares[members[at]]
            if line >= parts:
                scale = max(memory.scales[line] * divisor, memory.least_scales[line])
                if scale == memory.scales[line]:
                    continue
                divisor, memory.scales[line] = scale / memory.scales[line], scale
            factor = 1 / divisor
            for at in _line(memory, line):
                shares[members[at]] *= factor
    for line in range(parts, lines):
        group = memory.group_of[line]
        prices[group] = max(0.0, prices[group] + temperature * math.log(memory.scales[line]))


@inline
def _cool(memory: _Memory, bound: float, parts: int) -> bool:
    """Set the temperature for another round, and return whether that is worth more than a branch.

    It falls until softness accounts for little of the gap between the bound and the target. A wide gap comes
    from a poor target, so it counts only up to a point. The root tries harder, since all nodes gain from it.
    """
    counters = _counters_of(memory.cells)
    gap = min(bound - counters.target, counters.hottest * math.sqrt(parts))
    coldest = max(_SOFTNESS * gap / math.sqrt(parts), -1e-9 * counters.target, 1e-30 * counters.hottest)
    has_gained = counters.bound - bound > (_STUCK if counters.depth else _STUCK / 8) * gap
    is_warm = counters.temperature > 1.5 * coldest
    goes_on = counters.rounds == 0 or is_warm or (has_gained and counters.rounds < _MOST_ROUNDS)
    counters.temperature = max(coldest, counters.temperature * _COOLING)
    counters.bound = bound
    counters.rounds += 1
    return goes_on


@inline
def _in_doubt(memory: _Memory, parts: int) -> int:
    """Of the vertices with the greatest share of an open part, the one whose share is nearest to `_DOUBT`."""
    (starts, members), chosen, nearest = memory.lines, -1, np.inf
    for part in range(parts):
        best = members[starts[part]]
        for at in _line(memory, part):
            if memory.shares[members[at]] > memory.shares[best]:
                best = members[at]
        distance = abs(memory.shares[best] - _DOUBT)
        if starts[part + 1] - starts[part] > 1 and (chosen < 0 or distance < nearest):
            chosen, nearest = best, distance
    return chosen


@kernel
def _advance(graph: Conflicts, groups: Sets, weights: Floats, memory: _Memory, limit: int) -> int:
    """Search for one step or up to a clique, which stays in the lines. Return the nodes, at most `limit`."""
    counters, parts, deepest = _counters_of(memory.cells), len(graph.reach), len(memory.prices) - 1
    nodes, counters.effort, counters.state = 0, 0, _SEARCHING
    while counters.effort < STEP and counters.state == _SEARCHING:
        depth = counters.depth
        live, prices = memory.live[depth], memory.prices[min(depth, deepest)]
        lines = _list_lines(graph, groups, memory, live)
        bound = _bound(weights, memory, prices, parts, lines) if lines else -np.inf
        counters.effort += len(groups.members) + 10 * memory.lines.starts[lines] + 80 * lines
        if depth == 0:
            counters.root_bound = min(counters.root_bound, bound)
        gap, candidates = bound - counters.target, memory.lines.starts[parts]
        if gap < 0 or candidates == parts:
            counters.state = _AT_CLIQUE if gap >= 0 else _SEARCHING if depth else _FINISHED
            counters.depth, counters.rounds = depth - 1, 0
            if depth:
                clear_bit(memory.live[depth - 1], memory.taken[depth - 1])
            continue
        for v in memory.lines.members[:candidates]:
            if memory.profits[v] < -gap:
                clear_bit(live, v)
        if _cool(memory, bound, parts):
            _improve_prices(memory, live, prices, parts, lines)
            continue
        if nodes == limit:
            break
        v = memory.taken[depth] = _in_doubt(memory, parts)
        for w in range(len(live)):
            memory.live[depth + 1, w] = live[w] & ~graph.rows[v, w]
        for group in range(len(prices) if depth < deepest else 0):
            memory.prices[depth + 1, group] = prices[group]
        counters.depth, counters.rounds = depth + 1, 0
        nodes += 1
    return nodes


def search(
    graph: Conflicts,
    groups: Sets,
    weights: Array,
    live: Flags,
    meter: Meter,
    incumbent: Incumbent,
    report: Callable[[Array], None],
) -> Steps[bool]:
    """Report cliques until none is heavier than the incumbent, and keep its ceiling up to date."""
    order, parts, count = len(live), len(graph.reach), len(groups.starts) - 1
    scale = Scale(graph, weights)
    memory = _Memory(
        cells=np.zeros(len(_Counters._fields_), np.int64),
        live=np.empty((parts + 1, graph.rows.shape[1]), np.uint64),
        taken=np.empty(parts, np.int64),
        prices=np.zeros((min(parts, _SAVED_PRICES // (count + 1)) + 1, count)),
        lines=_Lines(
            np.zeros(parts + count + 1, np.int64), np.empty(order + len(groups.members) + 1, np.uint32)
        ),
        group_of=np.empty(parts + count, np.int64),
        profits=np.empty(order),
        shares=np.zeros(order),
        scales=np.empty(parts + count),
        least_scales=np.empty(parts + count),
    )
    memory.live[0] = pack(live)
    counters = _Counters.from_buffer(memory.cells.data)
    shortfalls = np.sort(-scale.weights[live & (scale.weights < 0)])
    counters.hottest = counters.temperature = shortfalls[len(shortfalls) // 2] / 8 if len(shortfalls) else 1.0
    counters.target = np.minimum.reduceat(scale.weights, graph.bounds[:-1]).sum() * (1 + ROUNDING)
    gap_at_start = math.inf
    while counters.depth >= 0:
        if incumbent.best is not None:
            counters.target = scale.target(incumbent.weight)
            incumbent.ceiling = max(incumbent.weight, scale.ceiling(counters.root_bound))
            # With a far smaller gap, the root can drop more vertices and choose its branches better.
            gap = counters.root_bound - counters.target
            if gap < 0:
                break
            if gap < gap_at_start / 2:
                counters.depth, counters.rounds, gap_at_start = 0, 0, gap
                counters.temperature = counters.hottest
        meter.left -= _advance(graph, groups, scale.weights, memory, meter.left)
        if counters.state == _AT_CLIQUE:
            report(memory.lines.members[None, :parts])
        yield counters.effort + CALL
    return True
