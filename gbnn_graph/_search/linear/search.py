"""Branch and cut: tighten the relaxation at the root, and then search for ever lower targets.

A *target* is a weight that a solution must reach. The nearer it is to the bound, the more vertices the
reduced weights decide, and the smaller both the relaxation and the tree are. So each *pass* of the search
*aims* higher than the incumbent calls for. It either finds the optimum, or proves its aim out of reach, which
lowers the ceiling. The next aims low enough to take several times the work, so the failed ones cost little.

A node branches on the vertex whose two branches have lowered the bound most so far (*pseudocosts*).

References
----------
T. Achterberg, "Constraint Integer Programming", thesis, TU Berlin, 2007.
"""

import math
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np

from gbnn_graph._kernels.arrays import Floats, Indices
from gbnn_graph._runtime.scheduler import Allowance, Steps
from gbnn_graph._search.linear.cuts import zero_half_cuts
from gbnn_graph._search.linear.program import Constraints, Node
from gbnn_graph._search.linear.relaxation import Failure, Relaxation, Solution

_LEAST_GAIN = 0.04  # of the gap, for a round of cuts to bear fruit; a quarter of it if the gap is wide
_PATIENCE = 2  # fruitless rounds in a row
_FIRST_GAP = 0.05  # typical weights, from the bound down to the first aim
_GROWTH = 6  # of the nodes, from one pass to the next
_NODES_BEFORE_DIVE = 20  # in one pass; a search that ends sooner needs no other answer
_NUDGE = 1e-5  # of a typical weight: far more than HiGHS's tolerance, and less than most sets differ by
_ROOT_EFFORT = 200_000  # for each vertex; map labels and timetables take a quarter of this
_WIDEST_GAP = 3  # typical weights; branching is unlikely to close a wider one

_Outcome = TypeVar("_Outcome")


class Goal(Protocol):
    """The problem behind the program. All weights here are on the scale of the program's."""

    grain: float  # a step by which the weights of solutions differ, or 0; it only guides the choice of aims
    has_good_start: bool  # whether the incumbent is near the optimum, so that its gap shows the work ahead
    is_promising: bool  # the search keeps this up to date: whether a proof looks within reach

    def target(self) -> float:
        """What a solution must reach to beat the incumbent, rounded down."""

    def offer(self, solution: Indices) -> None:
        """Take note of a solution."""

    def round(self, fractions: Floats) -> Steps[None]:
        """Look for a solution near some fractions."""

    def cliques(self, fractions: Floats) -> Steps[Constraints | None]:
        """Look for cliques whose fractions add up to more than 1."""

    def cap(self, bound: float) -> None:
        """Take note that no solution outweighs both this and the incumbent."""


class _Branch(NamedTuple):
    """A node that waits, and how it came about."""

    node: Node
    basis: Any = None  # of its parent, unless HiGHS still holds that
    parent_bound: float = math.inf
    vertex: int = -1  # by its name, if it was fractional
    change: float = 0.0  # of that vertex's fraction


class _Pseudocosts:
    """For each vertex, by how much dropping it and taking it have lowered the bound, per unit of change."""

    def __init__(self, order: int) -> None:
        self._falls, self._counts = np.zeros((2, order)), np.zeros((2, order))

    def learn(self, vertex: int, change: float, fall: float) -> None:
        self._falls[int(change > 0), vertex] += max(fall, 0) / abs(change)
        self._counts[int(change > 0), vertex] += 1

    def choose(self, vertices: Indices, fractions: Floats) -> int:
        """The position of the vertex to branch on. The typical fall counts as one more trial of each."""
        typical = self._falls.sum(axis=1, keepdims=True) / (self._counts.sum(axis=1, keepdims=True) + 1)
        scale = typical.max() or 1.0  # so that the product below cannot underflow
        falls = (self._falls[:, vertices] + typical) / scale + 1e-6
        down, up = falls / (self._counts[:, vertices] + 1)
        return int(np.argmax(down * fractions * up * (1 - fractions)))


class BranchAndCut:
    """The search for the heaviest solution of `rows`. A node is one relaxation solved."""

    def __init__(self, rows: Constraints, weights: Floats, goal: Goal, allowance: Allowance) -> None:
        self._rows, self._weights, self._goal, self._allowance = rows, weights, goal, allowance
        self._pseudocosts = _Pseudocosts(len(weights))
        self._nodes = 0
        self._cut_off = 0.0  # by how much cuts have lowered the bound, in typical weights

    def steps(self) -> Steps[bool]:
        """Return True once the incumbent is proved best, or False if HiGHS fails."""
        names, is_cut = np.arange(len(self._weights)), np.zeros(len(self._rows), np.bool_)
        try:
            relaxation = Relaxation(self._rows, is_cut, self._weights, names, names[:0])
            relaxation, root = yield from self._watched(self._tighten(relaxation, -math.inf))
            if root.bound.value >= self._goal.target():
                yield from self._passes(relaxation, root)
        except Failure:
            return False
        return True

    def _watched(self, steps: Steps[_Outcome]) -> Steps[_Outcome]:
        """The steps at the root, which stop being promising if they cost too much for the graph's size."""
        weights = self._weights
        left = _ROOT_EFFORT * (len(weights) + 500)
        if self._goal.has_good_start and 2 * np.count_nonzero(weights == np.median(weights)) > len(weights):
            left //= 5  # equal weights seldom give a tight bound, unless they do so at once
        while True:
            try:
                effort = next(steps)
            except StopIteration as stop:
                return stop.value
            left -= effort
            self._goal.is_promising = left > 0
            yield effort

    def _solve(self, relaxation: Relaxation, node: Node, aim: float) -> Steps[Solution]:
        """Solve one node, and offer what it suggests."""
        while self._allowance.nodes <= 0:
            yield 0
        self._allowance.nodes -= 1
        self._nodes += 1
        solution = yield from relaxation.solve(node, max(aim, self._goal.target()))
        if solution.bound.value >= self._goal.target() and not len(solution.fractional()):
            chosen = solution.fractions > 0.5
            if relaxation.rows.hold_for(chosen):
                self._goal.offer(np.append(relaxation.chosen, relaxation.names[chosen]))
        return solution

    def _spread(self, relaxation: Relaxation, solution: Solution) -> Floats:
        """The fractions of all the vertices, by their names."""
        fractions = np.zeros(len(self._weights))
        fractions[relaxation.names], fractions[relaxation.chosen] = solution.fractions, 1
        return fractions

    def _tighten(self, relaxation: Relaxation, aim: float) -> Steps[tuple[Relaxation, Solution]]:
        """Add cuts while they pay, and leave out the vertices on which all that reach `aim` agree."""
        goal, before, fruitless = self._goal, math.inf, 0
        while True:
            solution = yield from self._solve(relaxation, Node.root(len(relaxation)), aim)
            bound = solution.bound.value
            goal.cap(max(bound, aim))
            if bound >= max(aim, goal.target()):
                yield from goal.round(self._spread(relaxation, solution))
            target = max(aim, goal.target())
            if bound < target or not len(solution.fractional()):
                return relaxation, solution
            gap = bound - target
            has_gained = before - bound > _LEAST_GAIN * max(min(gap, relaxation.unit), gap / 4)
            fruitless = 0 if has_gained else fruitless + 1
            if bound < before < math.inf:
                self._cut_off += (before - bound) / relaxation.unit
            before = min(before, bound)
            # A pass is worth more cuts only if those at the root did much.
            if fruitless >= _PATIENCE or (aim > -math.inf and self._cut_off < 1):
                return relaxation, solution
            yield from self._cut(relaxation, solution)
            node = solution.bound.narrowed(target)
            if np.count_nonzero(node.free) < 0.7 * len(relaxation):
                relaxation = relaxation.within(node)
                yield 6 * relaxation.effort

    def _cut(self, relaxation: Relaxation, solution: Solution) -> Steps[None]:
        """Swap the cuts that have slack for some that the fractions break."""
        relaxation.drop_slack_cuts(solution.fractions)
        cliques = yield from self._goal.cliques(self._spread(relaxation, solution))
        most = 20 + len(solution.fractional()) // 4
        cuts = yield from zero_half_cuts(relaxation.rows, solution.fractions, most)
        if cliques:
            kept, taken = np.zeros((2, len(self._weights)), np.bool_)
            kept[relaxation.names] = taken[relaxation.chosen] = True
            cuts = cuts.followed_by(cliques.among(kept, taken))
        relaxation.add_cuts(cuts)

    def _passes(self, relaxation: Relaxation, root: Solution) -> Steps[None]:
        """Lower the ceiling pass by pass, until it meets the incumbent."""
        goal, top, basis = self._goal, root.bound.value, relaxation.basis()
        gap, last_gap, last_nodes, has_dived = _FIRST_GAP * relaxation.unit, 0.0, 1, False
        ceiling = top
        while ceiling >= goal.target():
            target = goal.target()
            if has_dived or goal.has_good_start:
                goal.is_promising = bool(top - target < _WIDEST_GAP * relaxation.unit)
            aim = min(top - gap, ceiling - goal.grain / 2)
            if goal.grain:  # aim at a weight that a solution can have
                aim = target + goal.grain * math.floor((aim - target) / goal.grain + 0.5 - 1e-6)
            if aim - target < (top - aim - last_gap) / 2:  # too near the end to be worth a pass of its own
                aim = target
            start = self._nodes
            relaxation.start_from(basis)
            smaller = relaxation.within(root.bound.narrowed(aim))
            yield 6 * relaxation.effort
            smaller, solution = yield from self._tighten(smaller, aim)
            if solution.bound.value >= aim:
                start = self._nodes
                yield from self._branch(smaller.within(solution.bound.narrowed(aim)), aim)
            ceiling = math.nextafter(aim, -math.inf)  # every bound that closed a node was a float under `aim`
            goal.cap(ceiling)
            # The nodes grow exponentially with the gap, at a rate that the last two passes show.
            gap, nodes = max(top - aim, gap), self._nodes - start + 1
            rate = math.log(max(nodes / last_nodes, 1.1)) / (gap - last_gap)
            last_gap, last_nodes = gap, nodes
            gap += min(max(math.log(_GROWTH) / rate, gap / 8), gap)
            if not has_dived and nodes > _NODES_BEFORE_DIVE and top - gap > goal.target():
                has_dived = True
                relaxation.start_from(basis)
                yield from self._dive(relaxation.within(root.bound.narrowed(goal.target())))

    def _dive(self, relaxation: Relaxation) -> Steps[None]:
        """Look for a good solution, by taking the greatest fractions until none is left."""
        solution = yield from self._solve(relaxation, Node.root(len(relaxation)), -math.inf)
        while solution.bound.value >= self._goal.target() and len(fractional := solution.fractional()):
            node = solution.bound.narrowed(self._goal.target())
            best = fractional[np.argsort(-solution.fractions[fractional], kind="stable")]
            # Vertices of more than a half cannot conflict, so some may be taken at once.
            several = best[: 1 + min(len(best) // 32, int(np.sum(solution.fractions[best] > 0.7)))]
            for child in node.child(several, True), node.child(best[0], False):
                solution = yield from self._solve(relaxation, child, -math.inf)
                if solution.bound.value >= self._goal.target():
                    break

    def _branch(self, relaxation: Relaxation, aim: float) -> Steps[None]:
        """Search depth first for the best solution, if it reaches `aim`."""
        goal, waiting = self._goal, [_Branch(Node.root(len(relaxation)))]
        while waiting:
            branch = waiting.pop()
            if branch.parent_bound < goal.target():
                continue
            if branch.basis is not None:
                relaxation.start_from(branch.basis)
            solution = yield from self._solve(relaxation, branch.node, aim)
            bound, target = solution.bound.value, max(aim, goal.target())
            if branch.vertex >= 0:
                fall = branch.parent_bound - (bound if bound > -math.inf else target)
                self._pseudocosts.learn(branch.vertex, branch.change, fall)
            if bound < target or not branch.node.free.any():
                continue
            node, fractional = solution.bound.narrowed(target), solution.fractional()
            fractional = fractional[node.free[fractional]]
            if not len(fractional):
                waiting += yield from self._break_tie(relaxation, solution, node, aim)
                continue
            best = self._pseudocosts.choose(relaxation.names[fractional], solution.fractions[fractional])
            v = int(fractional[best])
            name, fraction = int(relaxation.names[v]), float(solution.fractions[v])
            waiting.append(_Branch(node.child(v, False), relaxation.basis(), bound, name, -fraction))
            waiting.append(_Branch(node.child(v, True), None, bound, name, 1 - fraction))

    def _break_tie(
        self, relaxation: Relaxation, solution: Solution, node: Node, aim: float
    ) -> Steps[list[_Branch]]:
        """The branches of a node whose fractions are whole, and whose bound is too blurred to close it.

        Nudge every weight against that solution. If it is still the best, then the new multipliers give each
        vertex a reduced weight of at least the nudge in its favour, which decides them all. If not, there is
        a close rival, and the two differ in the vertex to branch on.
        """
        chosen, target = solution.fractions > 0.5, max(aim, self._goal.target())
        relaxation.aim_at(relaxation.weights + _NUDGE * relaxation.unit * np.where(chosen, -1, 1))
        rival = yield from relaxation.solve(node)
        relaxation.aim_at(relaxation.weights)
        if rival.bound.value < target:
            return []
        node = rival.bound.narrowed(target)
        if not node.free.any():
            return [_Branch(node)]
        v = int(np.argmax(np.where(node.free, np.abs(rival.fractions - chosen), -1)))
        return [_Branch(node.child(v, is_taken)) for is_taken in (bool(chosen[v]), not chosen[v])]
