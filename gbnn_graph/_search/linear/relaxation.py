"""The linear relaxation of a program, solved by the dual simplex method of HiGHS in short steps.

HiGHS only proposes multipliers and fractions. Each bound is worked out again from the multipliers, and so is
each claim that a node has no solution.
"""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Floats, Indices
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.linear.program import Bound, Constraints, Node, safe_bound

if TYPE_CHECKING:
    import highspy
else:
    highspy = Lazy("highspy")

WHOLE = 1e-6  # a fraction that is this near to 0 or 1 counts as that
_STEP = 12_000_000  # the effort after which HiGHS returns, unless starting it again would cost much of that
_LONGEST_STEP = 400  # pivots, since their cost can rise tenfold before anything shows it
_MOST_PIVOTS = 20  # for each row and vertex; HiGHS has stalled if one solution takes more
_WIDEST_RANGE = 1e6  # of the costs that HiGHS sees, on either side of their median
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",  # which would heed no limit on pivots, and leave no basis to go on from
    "solver": "simplex",
    "parallel": "off",
    "simplex_scale_strategy": 0,  # nearly all coefficients are 1
}
_DEVEX, _STEEPEST_EDGE = 1, 2  # rules for the choice of a pivot


class Failure(Exception):
    """HiGHS has failed or stalled, so the relaxation is of no use."""


class Solution(NamedTuple):
    """If `bound` is under the target, then that is all there is to know."""

    bound: Bound
    fractions: Floats
    multipliers: Floats

    def fractional(self) -> Indices:
        return np.flatnonzero(self.bound.node.free & (np.abs(self.fractions - 0.5) < 0.5 - WHOLE))


class Relaxation:
    """The program over some of the vertices. Of the others, those in `chosen` are in every solution."""

    def __init__(
        self, rows: Constraints, is_cut: Flags, all_weights: Floats, names: Indices, chosen: Indices
    ) -> None:
        self.rows, self.is_cut = rows, is_cut  # a cut follows from the other rows, so it may be dropped
        self.names, self.chosen, self._all_weights = names, chosen, all_weights
        self.weights = all_weights[names]
        self._offset = float(all_weights[chosen].sum())
        self._offset += (len(chosen) + 6) * 2.0**-52 * float(np.abs(all_weights[chosen]).sum())
        sizes = np.sort(np.abs(self.weights[self.weights != 0]))
        self.unit = max(sizes[len(sizes) // 2], self.weights.max() / _WIDEST_RANGE) if len(sizes) else 1.0
        self._node = Node.root(len(names))  # whose bounds HiGHS holds
        self._tangled = 0  # how many of the last fractions were not twelfths
        self._highs: Any = highspy.Highs()  # its stubs lack some methods
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)
        self._pivot_by(_STEEPEST_EDGE)
        self._highs.addVars(len(names), np.zeros(len(names)), np.ones(len(names)))
        self.aim_at(self.weights)
        self._pass(rows)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def effort(self) -> int:
        """Of one call of HiGHS without pivots, or of the NumPy around it."""
        return 150_000 + 100 * (len(self) + len(self.rows)) + 20 * len(self.rows.members)

    def aim_at(self, weights: Floats) -> None:
        """Have HiGHS optimise these weights. The bounds stay those of the true ones."""
        costs = -np.maximum(weights, -_WIDEST_RANGE * self.unit) / self.unit
        self._highs.changeColsCost(len(self), np.arange(len(self)), costs)

    def add_cuts(self, cuts: Constraints) -> None:
        self._pass(cuts)
        self._pivot_by(_DEVEX)
        self.rows = self.rows.followed_by(cuts)
        self.is_cut = np.append(self.is_cut, np.ones(len(cuts), np.bool_))

    def drop_slack_cuts(self, fractions: Floats) -> None:
        dropped = self.is_cut & (self.rows.limits - self.rows.sums(fractions) > 1e-3)
        if dropped.any():
            self._highs.deleteRows(int(dropped.sum()), np.flatnonzero(dropped))
            self.rows, self.is_cut = self.rows.only(np.flatnonzero(~dropped)), self.is_cut[~dropped]

    def basis(self) -> "highspy.HighsBasis":
        return self._highs.getBasis()

    def start_from(self, basis: "highspy.HighsBasis") -> None:
        self._highs.setBasis(basis)
        self._pivot_by(_DEVEX)  # the better rule would take a solve for each row to set up

    def within(self, node: Node) -> "Relaxation":
        """A smaller relaxation for the solutions in a node, which starts from the present basis."""
        kept = node.free
        rows = self.rows.among(kept, node.taken)
        kept[np.flatnonzero(kept)[rows.members[rows.coefficients > rows.limits[rows.row]]]] = False
        rows = self.rows.among(kept, node.taken)
        most = rows.sums(np.ones(len(self)))
        needed = np.flatnonzero((most > rows.limits) | (rows.is_equation & (rows.limits > 0)))
        chosen = np.append(self.chosen, self.names[node.taken])
        smaller = Relaxation(
            rows.only(needed), self.is_cut[needed], self._all_weights, self.names[kept], chosen
        )
        if (basis := self.basis()).valid:
            of_columns, of_rows = basis.col_status, basis.row_status
            basis.col_status = [of_columns[v] for v in np.flatnonzero(kept).tolist()]
            basis.row_status = [of_rows[r] for r in needed.tolist()]
            basis.alien = True  # HiGHS then repairs it
            smaller.start_from(basis)
        smaller._tangled = self._tangled
        return smaller

    def solve(self, node: Node, target: float = -np.inf) -> Steps[Solution]:
        """Solve the relaxation in a node, or stop as soon as its bound is under the target."""
        highs, statuses = self._highs, highspy.HighsModelStatus
        if not node.free.any():
            holds = self.rows.hold_for(node.taken)
            return self._solution(node, node.taken.astype(float), np.zeros(len(self.rows)), holds)
        self._go_to(node)
        # HiGHS perturbs its costs, so it is asked for a little more than is needed.
        cutoff = (self._offset - target) / self.unit + 1e-3
        highs.setOptionValue("objective_bound", cutoff)
        left = _MOST_PIVOTS * (len(self) + len(self.rows))
        while left > 0:
            pivots = self._run(min(max(_STEP, 10 * self.effort) // self._pivot_effort() + 1, _LONGEST_STEP))
            status, found, left = highs.getModelStatus(), highs.getSolution(), left - pivots - 1
            if status == statuses.kInfeasible:
                yield 3 * self.effort + pivots * self._pivot_effort()
                return self._refutation(node)
            if status not in (statuses.kOptimal, statuses.kObjectiveBound, statuses.kIterationLimit):
                break
            fractions = np.fromiter(found.col_value, float, len(self))
            tangled = int(np.count_nonzero(np.abs(12 * fractions - np.rint(12 * fractions)) > WHOLE))
            # Fractions from the middle of a solve may be far from any solution's.
            self._tangled = max(tangled, self._tangled * (status == statuses.kIterationLimit))
            yield 2 * self.effort + pivots * self._pivot_effort()
            if status != statuses.kIterationLimit:
                multipliers = np.fromiter(found.row_dual, float, len(self.rows)) * -self.unit
                solution = self._solution(node, fractions, multipliers)
                if solution.bound.value == np.inf:
                    break
                if status == statuses.kOptimal or solution.bound.value < target:
                    return solution
                highs.setOptionValue("objective_bound", np.inf)
        raise Failure

    def _solution(self, node: Node, fractions: Floats, multipliers: Floats, holds: bool = True) -> Solution:
        bound = safe_bound(self.rows, self.weights, self._offset, node, multipliers)
        return Solution(bound if holds else bound._replace(value=-np.inf), fractions, multipliers)

    def _refutation(self, node: Node) -> Solution:
        """Check that a node has no solution: with weights of zero, some multipliers give a negative bound."""
        rows, zeros = self.rows, np.zeros(len(self))
        is_overfull = rows.sums(node.taken) > rows.limits
        is_short = rows.is_equation & (rows.sums(node.live) < rows.limits)
        if not (is_overfull | is_short).any():  # HiGHS gives no multipliers for some cases so plain
            _, has_ray, ray = self._highs.getDualRay()
            if not has_ray or safe_bound(rows, zeros, 0, node, -ray).value >= 0:
                raise Failure
        return Solution(Bound(node, -np.inf, zeros), zeros, np.zeros(len(rows)))

    def _pivot_by(self, rule: int) -> None:
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", rule)

    def _pivot_effort(self) -> int:
        """A pivot costs more as the factors of the basis fill in, which shows in large denominators."""
        return 15_000 + 80 * self._tangled + self._tangled**2 // 30

    def _pass(self, rows: Constraints) -> None:
        least = np.where(rows.is_equation, rows.limits, -np.inf)
        entries = rows.starts[:-1], rows.members, rows.coefficients
        self._highs.addRows(len(rows), least, rows.limits, len(rows.members), *entries)

    def _go_to(self, node: Node) -> None:
        changed = np.flatnonzero((node.taken != self._node.taken) | (node.live != self._node.live))
        self._highs.changeColsBounds(len(changed), changed, *(side[changed].astype(float) for side in node))
        self._node = node

    def _run(self, pivots: int) -> int:
        """Make at most so many pivots, and return how many.

        HiGHS keeps a pool of workers for each calling thread, and refuses to run with another size than the
        pool's. So the pool of the caller's own programs is left as it is, and none of ours is left behind.
        """
        highs = self._highs
        workers = highs.getThreadSchedulerNumThreads()
        highs.setOptionValue("threads", workers or 1)
        highs.setOptionValue("simplex_iteration_limit", pivots)
        try:
            highs.run()
        finally:
            if not workers:
                highs.resetThreadScheduler(True)
        return max(int(highs.getInfoValue("simplex_iteration_count")[1]), 0)
