"""A search for the heaviest clique, with a bound that sees conflicts.

Give each group a Lagrangian *multiplier* of zero or more, and take from each vertex's weight the multipliers
of its groups, which leaves its *reduced weight*. A clique hits no group twice, so it weighs at most all the
multipliers plus the best reduced weight of each part. That bound holds for any multipliers, and the best
make it the linear relaxation's.

The multipliers come from a soft version of the problem. Each vertex has a *fraction* of its part, in
proportion to ``exp(reduced weight / temperature)``. Each part and each group is a *constraint* on these. In
turn, each part's fractions are scaled to add up to 1 and each group's to at most 1, and a group's scale is a
change of its multiplier. The multipliers near the best as the temperature falls.

A node takes a vertex whose fraction is far from both 0 and 1. When that branch is done, it is dropped.

References
----------
M. L. Fisher, "The Lagrangian relaxation method for solving integer programming problems", Management
Science 27, 1981.
R. Sinkhorn and P. Knopp, "Concerning nonnegative matrices and doubly stochastic matrices", Pacific Journal of
Mathematics 21, 1967.
"""

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Floats, Indices, Matrix, Rows, Vector, Words, record
from gbnn_graph._kernels.bits import pack
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import clear_bit, has_bit, list_bits, unsigned
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Allowance, Steps
from gbnn_graph._search.partite.reasoning import CALL, STEP
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets

_PASSES = 6  # over all the constraints, in one round at one temperature
_COOLING = 0.6  # from one round to the next
_SOFTNESS = 0.15  # the lowest temperature, as a part of the gap, for a single part
_STUCK = 0.1  # a round that closes no more of the gap than this is the node's last
_MOST_ROUNDS = 40  # where there is no clique the bound can fall for ever, far too slowly to reach the target
_BRANCH_FRACTION = 0.6  # the fraction of the best vertex to branch on
_MOST_EXPONENT = 50.0  # keeps fractions and scales far from the ends of the floats
_SAVED_MULTIPLIERS = 1 << 22  # the deepest levels of a large search have theirs in common
_ROUNDING = 3e-14  # of a sum of floats, as a part of the sum of their sizes
_SAME = 1e-12  # float weights of cliques that differ by less than this part count as equal
_SEARCHING, _AT_CLIQUE, _FINISHED = range(3)

_COUNTERS = record(
    depth=int,
    rounds=int,  # since the last branch or drop
    effort=int,
    status=int,
    target=float,  # no lighter clique is wanted
    temperature=float,
    bound=float,  # of the last round
    root_bound=float,  # the least so far, for the cliques that reach the target
    hottest=float,
)


class _Constraints(NamedTuple):
    """`Sets` whose members are unsigned, so that they index an array with no test of their sign."""

    starts: Indices
    members: Vector[np.uint32]


class _Relaxation(NamedTuple):
    counters: Annotated[Array, _COUNTERS]
    live: Rows  # at each depth
    taken: Indices  # at each depth, the vertex of the branch below it
    multipliers: Matrix[np.float64]  # at each depth
    constraints: _Constraints  # the live vertices of each part, then of each group that spans two parts
    group_of: Indices  # for each constraint after the parts
    reduced: Floats  # the reduced weight of each vertex
    fractions: Floats
    scales: Floats  # for each group, what this round has divided its fractions by
    least_scales: Floats  # and the scale that would bring its multiplier down to zero


@inline
def _list_constraints(graph: Conflicts, groups: Sets, memory: _Relaxation, live: Words) -> int:
    """Take each part's last vertex, and list the constraints.

    Returns their number, or 0 if a part is empty.
    """
    (starts, members), parts, changed = memory.constraints, len(graph.reach), True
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
        memory.counters[0].effort += parts * (10 + len(live) // 4)
    constraint = parts
    for group in range(len(groups.starts) - 1):
        start = end = starts[constraint]
        for v in groups.members[groups.starts[group] : groups.starts[group + 1]]:
            members[unsigned(end)] = v
            end += has_bit(live, v)
        if end > start and graph.part[members[start]] != graph.part[members[end - 1]]:
            memory.group_of[constraint], starts[constraint + 1] = group, end
            constraint += 1
    return constraint


@inline
def _span(memory: _Relaxation, constraint: int) -> range:
    """Where a constraint's vertices are listed."""
    starts = memory.constraints.starts
    return range(unsigned(starts[unsigned(constraint)]), unsigned(starts[unsigned(constraint + 1)]))


@inline
def _bound(weights: Array, memory: _Relaxation, multipliers: Array, parts: int, count: int) -> float:
    """Return the bound, and leave in `reduced` how far each vertex falls short of the best of its part."""
    reduced, members, bound = memory.reduced, memory.constraints.members, 0.0
    for v in members[: memory.constraints.starts[parts]]:
        reduced[v] = weights[v]
    for constraint in range(parts, count):
        multiplier = multipliers[memory.group_of[constraint]]
        bound += multiplier * (1 + _ROUNDING)
        if multiplier > 0:
            for at in _span(memory, constraint):
                reduced[members[at]] -= multiplier
    for part in range(parts):
        best = -np.inf
        for at in _span(memory, part):
            best = max(best, reduced[members[at]])
        for at in _span(memory, part):
            reduced[members[at]] -= best
        bound += best * (1 - _ROUNDING)  # no reduced weight is above zero
    return bound


@inline
def _improve_multipliers(
    memory: _Relaxation, live: Words, multipliers: Array, parts: int, count: int
) -> None:
    """One round of scaling, at the present temperature."""
    fractions, members = memory.fractions, memory.constraints.members
    temperature = memory.counters[0].temperature
    for v in members[: memory.constraints.starts[parts]]:
        fractions[v] = math.exp(max(memory.reduced[v] / temperature, -_MOST_EXPONENT)) * has_bit(live, v)
    for constraint in range(parts, count):
        memory.scales[constraint] = 1.0
        memory.least_scales[constraint] = math.exp(
            -min(multipliers[memory.group_of[constraint]] / temperature, _MOST_EXPONENT)
        )
    for _ in range(_PASSES):
        for constraint in range(count):
            divisor = 1e-20
            for at in _span(memory, constraint):
                divisor += fractions[members[at]]
            if constraint >= parts:
                before = memory.scales[unsigned(constraint)]
                scale = max(before * divisor, memory.least_scales[unsigned(constraint)])
                if scale == before:
                    continue
                divisor, memory.scales[unsigned(constraint)] = scale / before, scale
            factor = 1 / divisor
            for at in _span(memory, constraint):
                fractions[members[at]] *= factor
    for constraint in range(parts, count):
        group = memory.group_of[constraint]
        multipliers[group] = max(0.0, multipliers[group] + temperature * math.log(memory.scales[constraint]))


@inline
def _cool(memory: _Relaxation, bound: float, parts: int) -> bool:
    """Set the temperature for another round, and return whether that is worth more than a branch.

    It falls until softness accounts for little of the gap between the bound and the target. A wide gap comes
    from a poor target, so it counts only up to a point. The root tries harder, since all nodes gain from it.
    """
    counters = memory.counters[0]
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
def _branch_vertex(memory: _Relaxation, parts: int) -> int:
    """Of the vertices with the greatest fraction of an open part, the one nearest to `_BRANCH_FRACTION`."""
    (starts, members), chosen, nearest = memory.constraints, -1, np.inf
    for part in range(parts):
        best = members[starts[part]]
        for at in _span(memory, part):
            if memory.fractions[members[at]] > memory.fractions[best]:
                best = members[at]
        distance = abs(memory.fractions[best] - _BRANCH_FRACTION)
        if starts[part + 1] - starts[part] > 1 and (chosen < 0 or distance < nearest):
            chosen, nearest = best, distance
    return chosen


@kernel
def _advance(graph: Conflicts, groups: Sets, weights: Floats, memory: _Relaxation, limit: int) -> int:
    """Search for one step or up to a clique, which stays listed. Return the nodes, at most `limit`."""
    counters, parts, deepest = memory.counters[0], len(graph.reach), len(memory.multipliers) - 1
    nodes, counters.effort, counters.status = 0, 0, _SEARCHING
    while counters.effort < STEP and counters.status == _SEARCHING:
        depth = counters.depth
        live, multipliers = memory.live[depth], memory.multipliers[min(depth, deepest)]
        count = _list_constraints(graph, groups, memory, live)
        bound = _bound(weights, memory, multipliers, parts, count) if count else -np.inf
        counters.effort += len(groups.members) + 10 * memory.constraints.starts[count] + 80 * count
        if depth == 0:
            counters.root_bound = min(counters.root_bound, bound)
        gap, candidates = bound - counters.target, memory.constraints.starts[parts]
        if gap < 0 or candidates == parts:  # this node is done, so its parent drops the vertex it took
            counters.status = _AT_CLIQUE if gap >= 0 else _SEARCHING if depth else _FINISHED
            counters.depth, counters.rounds = depth - 1, 0
            if depth:
                clear_bit(memory.live[depth - 1], memory.taken[depth - 1])
            continue
        # A vertex is dropped if taking it would bring the bound under the target.
        for v in memory.constraints.members[:candidates]:
            if memory.reduced[v] < -gap:
                clear_bit(live, v)
        if _cool(memory, bound, parts):
            _improve_multipliers(memory, live, multipliers, parts, count)
            continue
        if nodes == limit:
            break
        v = memory.taken[depth] = _branch_vertex(memory, parts)
        for w in range(len(live)):
            memory.live[depth + 1, w] = live[w] & ~graph.rows[v, w]
        for group in range(len(multipliers) if depth < deepest else 0):
            memory.multipliers[depth + 1, group] = multipliers[group]
        counters.depth, counters.rounds = depth + 1, 0
        nodes += 1
    return nodes


def search(
    graph: Conflicts,
    groups: Sets,
    weights: Array,
    live: Flags,
    allowance: Allowance,
    incumbent: Incumbent,
    report: Callable[[Array], None],
) -> Steps[bool]:
    """Report cliques until none is heavier than the incumbent, and keep its ceiling up to date."""
    order, parts, count = len(live), len(graph.reach), len(groups.starts) - 1
    scale = Scale(graph, weights)
    memory = _Relaxation(
        counters=np.zeros(1, _COUNTERS),
        live=np.empty((parts + 1, graph.rows.shape[1]), np.uint64),
        taken=np.empty(parts, np.int64),
        multipliers=np.zeros((min(parts, _SAVED_MULTIPLIERS // (count + 1)) + 1, count)),
        constraints=_Constraints(
            np.zeros(parts + count + 1, np.int64), np.empty(order + len(groups.members) + 1, np.uint32)
        ),
        group_of=np.empty(parts + count, np.int64),
        reduced=np.empty(order),
        fractions=np.zeros(order),
        scales=np.empty(parts + count),
        least_scales=np.empty(parts + count),
    )
    memory.live[0] = pack(live)
    counters = memory.counters[0]
    shortfalls = np.sort(-scale.weights[live & (scale.weights < 0)])
    hottest = shortfalls[len(shortfalls) // 2] / 8 if len(shortfalls) else 1.0
    counters["hottest"] = counters["temperature"] = hottest
    counters["target"] = scale.least
    gap_at_start = math.inf
    while counters["depth"] >= 0:
        if incumbent.best is not None:
            target = counters["target"] = scale.target(incumbent.weight)
            root_bound = float(counters["root_bound"])
            scale.cap(incumbent, root_bound)
            # With a far smaller gap, the root can drop more vertices and choose its branches better.
            gap = root_bound - target
            if gap < 0:
                break
            if gap < gap_at_start / 2:
                counters["depth"], counters["rounds"], gap_at_start = 0, 0, gap
                counters["temperature"] = hottest
        allowance.nodes -= _advance(graph, groups, scale.weights, memory, allowance.nodes)
        if counters["status"] == _AT_CLIQUE:
            report(memory.constraints.members[None, :parts])
        yield int(counters["effort"]) + CALL
    return True


class Scale:
    """The scale on which the kernel works, and how far its floats can be trusted.

    Its weights are floats of about -1 to 0, with 0 for the heaviest vertex of each part. Each margin for
    rounding is in proportion to the terms of the sum in hand, so that a huge penalty on some vertices blurs
    no comparison among the others.
    """

    def __init__(self, graph: Conflicts, weights: Array) -> None:
        tops = np.maximum.reduceat(weights, graph.bounds[:-1])
        self._is_whole, self._top = weights.dtype.kind == "i", sum(tops.tolist())
        if self._is_whole:
            shortfalls = (tops[graph.part] - weights).view(np.uint64)  # which is exact even past int64
            self._unit = float(shortfalls.max()) or 1.0
            self.weights, self.grain = shortfalls / -self._unit, _grain(shortfalls) / self._unit
        else:  # dividing by a power of two is exact
            self._unit = 2.0 ** (math.frexp(np.abs(weights).max())[1] - 1)
            self.weights = weights / self._unit - tops[graph.part] / self._unit
            self.grain = _grain(weights) / self._unit
        self._top_error = 0.0 if self._is_whole else _ROUNDING * float(np.abs(tops / self._unit).sum())
        #: No clique is lighter than this.
        self.least = float(np.minimum.reduceat(self.weights, graph.bounds[:-1]).sum() * (1 + _ROUNDING))

    def target(self, best: float) -> float:
        """What a clique must reach on this scale to be heavier than `best`."""
        if self._is_whole:
            return (best - self._top) / self._unit * (1 + _ROUNDING) + self.grain * (1 - _ROUNDING)
        best /= self._unit
        stride = max(self.grain * (1 - _ROUNDING), _SAME * abs(best))
        return best - self._top / self._unit + stride - self._top_error - _ROUNDING * abs(best)

    def cap(self, incumbent: Incumbent, bound: float) -> None:
        """Lower the ceiling of an incumbent that has a clique, given a bound for heavier ones."""
        if self._is_whole:
            ceiling = self._top + math.floor(bound * self._unit)
        else:
            ceiling = min((self._top / self._unit + bound + self._top_error) * self._unit, self._top)
        if incumbent.ceiling is None or ceiling < incumbent.ceiling:
            incumbent.ceiling = max(incumbent.weight, ceiling)


def _grain(values: Array) -> float:
    """A number of which all the values are multiples, such as 1 or 0.05, or else 0."""
    if values.dtype.kind != "f":
        return int(np.gcd.reduce(values)) or 1
    for digits in range(7 if np.abs(values).max() < 1e100 else 0):
        whole = np.round(values * 10**digits)
        if (np.abs(whole - values * 10**digits) <= 1e-15 * np.abs(whole)).all():
            return (_grain(whole.astype(np.int64)) if np.abs(whole).max() < 2**53 else 1) / 10**digits
    return 0
