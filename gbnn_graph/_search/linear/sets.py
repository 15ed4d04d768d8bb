"""Branch and cut for the heaviest independent set of a graph in sparse rows.

The program starts with cliques that cover every edge, and gains others when the fractions break them. It pays
where a few large cliques cover the graph, as when the vertices are shapes that overlap.
"""

import math
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Floats, Indices, Vector
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import SLICE, Allowance, Job, Plan, Steps, Turn
from gbnn_graph._search.linear.program import Constraints
from gbnn_graph._search.linear.relaxation import WHOLE
from gbnn_graph._search.linear.search import BranchAndCut
from gbnn_graph.graph.internal import Sparse

_MOST_VERTICES = 1 << 15  # past this, even starting HiGHS takes far longer than a slice
_WIDEST_LEVEL = (
    1500  # of a breadth-first search; a wider graph fills the factors of a basis, and pivots crawl
)
_MOST_CLIQUES = 2.5  # for each vertex; a graph that needs more has a weak relaxation, and a slow one
_MOST_MEMBERS = 40  # of all the cliques, for each vertex
_LEAST_SIZE = 2.3  # of the average clique, unless half of all the weight is within `_NEAR` of the incumbent
_NEAR = 1.02
_HANDICAP = 8  # how many times over the effort counts when no proof is in sight


class _Graph(NamedTuple):
    starts: Indices
    targets: Vector[np.int32]


class _Cliques(NamedTuple):
    starts: Indices
    members: Indices
    is_open: Flags  # for each arc, whether it still needs a clique
    marks: Indices  # for each vertex, how many members of the growing clique it is joined to
    is_member: Flags


@kernel
def _cover(
    graph: _Graph, values: Floats, least: float, found: _Cliques, v: int, count: int
) -> tuple[int, int, int]:
    """Grow a maximal clique from each open arc, for one slice, and keep those whose values pass `least`.

    It goes on from vertex v, with `count` cliques kept so far. Returns the next vertex, or -1 if there is no
    more room; the new count; and the effort.
    """
    starts, targets, marks, effort = graph.starts, graph.targets, found.marks, 0
    while v < len(values) and effort < SLICE:
        first = end = found.starts[count]
        if count + 1 == len(found.starts) or first + starts[v + 1] - starts[v] >= len(found.members):
            return -1, count, effort
        joining, total = -1, 0.0
        for arc in range(starts[v], starts[v + 1]):
            if found.is_open[arc]:
                joining = v
        effort += 5 + starts[v + 1] - starts[v]
        if joining < 0:
            v += 1
            continue
        while joining >= 0:
            found.members[end], found.is_member[joining] = joining, True
            end, total = end + 1, total + values[joining]
            for arc in range(starts[joining], starts[joining + 1]):
                marks[targets[arc]] += 1
            # The candidates are joined to every member. One whose arc from v is open goes first.
            joining, best = -1, -1.0
            for arc in range(starts[v], starts[v + 1]):
                score = values[targets[arc]] + (2.0 if end == first + 1 else 1e-3) * found.is_open[arc]
                if marks[targets[arc]] == end - first and score > best:
                    joining, best = targets[arc], score
            effort += 2 * (starts[v + 1] - starts[v])
        for at in range(first, end):
            member = found.members[at]
            for arc in range(starts[member], starts[member + 1]):
                marks[targets[arc]] = 0
                found.is_open[arc] &= not found.is_member[targets[arc]]
            effort += 4 * (starts[member + 1] - starts[member])
        for at in range(first, end):
            found.is_member[found.members[at]] = False
        if total > least:
            count += 1
            found.starts[count] = end
    return v, count, effort


@kernel
def _take_greedily(graph: _Graph, order: Indices, chosen: Flags) -> None:
    """Leave a maximal independent set in `chosen`, which starts all set. Earlier vertices come first."""
    for v in order:
        if chosen[v]:
            for arc in range(graph.starts[v], graph.starts[v + 1]):
                chosen[graph.targets[arc]] = False


@kernel
def _width(graph: _Graph, queue: Indices, is_seen: Flags) -> int:
    """The most vertices that wait at once in a breadth-first search from vertex 0."""
    queue[0], is_seen[0] = 0, True
    head, tail, width = 0, 1, 1
    while head < tail:
        for arc in range(graph.starts[queue[head]], graph.starts[queue[head] + 1]):
            if not is_seen[graph.targets[arc]]:
                queue[tail], is_seen[graph.targets[arc]] = graph.targets[arc], True
                tail += 1
        head += 1
        width = max(width, tail - head)
    return width


class _Sets:
    """The `Goal` of a heaviest independent set."""

    grain, has_good_start = 1.0, True

    def __init__(self, sparse: Sparse, weights: Indices, incumbent: Incumbent) -> None:
        self._graph, self._degrees = _Graph(sparse.starts, sparse.targets), sparse.degrees()
        self._weights, self._incumbent = weights, incumbent
        self.is_promising = True

    def target(self) -> float:
        target = int(self._incumbent.weight) + 1
        return float(target) if float(target) <= target else math.nextafter(target, 0)

    def offer(self, solution: Indices) -> None:
        self._incumbent.offer(np.sort(solution).tolist(), self._weights[solution].sum().item())

    def round(self, fractions: Floats) -> Steps[None]:
        chosen = np.ones(len(fractions), np.bool_)
        _take_greedily(self._graph, np.lexsort((-self._weights, -fractions.round(6))), chosen)
        self.offer(np.flatnonzero(chosen))
        yield 50_000 + 150 * len(fractions)

    def cliques(self, fractions: Floats) -> Steps[Constraints | None]:
        is_fractional = np.abs(fractions - 0.5) < 0.5 - WHOLE
        is_open = is_fractional.repeat(self._degrees) & is_fractional[self._graph.targets]
        return (yield from self._grown(is_open, fractions.clip(0, 1), 1.02))[0]

    def cap(self, bound: float) -> None:
        incumbent = self._incumbent
        if bound < (math.inf if incumbent.ceiling is None else incumbent.ceiling):
            incumbent.ceiling = max(incumbent.weight, math.floor(max(bound, 0)))

    def cover(self) -> Steps[Constraints | None]:
        """Cliques that hold every edge, unless that takes too many or the graph is too wide."""
        order = len(self._weights)
        if (
            order > _WIDEST_LEVEL
            and _width(self._graph, np.empty(order, np.int64), np.zeros(order, np.bool_)) > _WIDEST_LEVEL
        ):
            return None
        is_open = np.ones(len(self._graph.targets), np.bool_)
        cliques, is_whole = yield from self._grown(is_open, np.ones(len(self._weights)), 0.0)
        return cliques if is_whole else None

    def _grown(self, is_open: Flags, values: Floats, least: float) -> Steps[tuple[Constraints, bool]]:
        """Cliques around the open arcs, and whether there was room for all."""
        order, v, count = len(values), 0, 0
        found = _Cliques(
            starts=np.zeros(int(_MOST_CLIQUES * order) + 64, np.int64),
            members=np.empty(_MOST_MEMBERS * order, np.int64),
            is_open=is_open,
            marks=np.zeros(order, np.int64),
            is_member=np.zeros(order, np.bool_),
        )
        while 0 <= v < order:
            v, count, effort = _cover(self._graph, values, least, found, v, count)
            yield effort + 50_000
        members = found.members[: found.starts[count]].copy()
        return Constraints.of_cliques(found.starts[: count + 1], members), v == order


def _search(goal: _Sets, weights: Indices, allowance: Allowance) -> Steps[bool]:
    """Return True once the incumbent is proved best, or False on giving up."""
    cliques = yield from goal.cover()
    if cliques is None:
        return False
    # Where nearly all cliques are single edges, each fraction is a half, so the bound is half the weight.
    if len(cliques.members) < _LEAST_SIZE * len(cliques) and weights.sum() / 2 > _NEAR * goal.target():
        return False
    return (yield from BranchAndCut(cliques, weights.astype(float), goal, allowance).steps())


class LinearSearch:
    """Offers the incumbent better sets and lowers its ceiling, down to its weight at a proof.

    The weights are positive. Where the relaxation is of little help, it leaves most of its slices unused.
    """

    def __init__(self, sparse: Sparse, weights: Indices, incumbent: Incumbent, budget: Budget) -> None:
        self._incumbent, self._budget, self._allowance = incumbent, budget, Allowance()
        self._goal = _Sets(sparse, weights, incumbent)
        self._steps = _search(self._goal, weights, self._allowance)
        self._credit = 0  # the effort that it has been given and has not used
        self._is_over = sparse.order > _MOST_VERTICES

    @property
    def is_promising(self) -> bool:
        """Whether this search deserves most of the turns. It does until it has found otherwise."""
        return not self._is_over and self._goal.is_promising

    def turns(self, slices: int) -> Plan:
        """Work for about so many slices. A step that takes longer is made up for in later turns."""
        self._credit += slices * SLICE
        if self._credit > 0 and not self._is_over:
            self._budget.check()
            yield Turn([self], self._incumbent, is_parallel=False)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        """Take one step, as a job that lasts as long as the credit does."""
        self._allowance.nodes = limit
        try:
            effort = next(self._steps)
            self._credit -= effort if self._goal.is_promising else effort * _HANDICAP
        except StopIteration as stop:
            self._is_over = True
            if stop.value:
                self._incumbent.ceiling = self._incumbent.weight
        return limit - self._allowance.nodes, [self] if self._credit > 0 and not self._is_over else []

    def split(self) -> None:
        return None
