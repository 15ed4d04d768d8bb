"""The heaviest clique by branch and cut: one vertex from each part, and at most one from each group.

Its bound is that of `lagrangian` at its best, and cuts make it tighter. A node costs more, but far fewer are
needed once there are some hundred parts.
"""

from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Floats, Indices
from gbnn_graph._kernels.bits import pack
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Allowance, Steps
from gbnn_graph._search.linear.program import Constraints
from gbnn_graph._search.linear.search import BranchAndCut
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.lagrangian import Scale

# The effort of this search for each unit of `lagrangian`'s, whose cheap nodes win on small problems.
_EVEN_SIZE = 80_000  # parts times vertices, at which that is 1
_LEAST_SHARE, _MOST_SHARE = 0.25, 16


class _Cliques:
    """The `Goal` of a heaviest clique across parts. The program's vertices are the positions `names`."""

    def __init__(
        self,
        graph: Conflicts,
        scale: Scale,
        names: Indices,
        incumbent: Incumbent,
        report: Callable[[Array], None],
    ) -> None:
        self._scale, self._names, self._incumbent, self._report = scale, names, incumbent, report
        self._graph = graph
        self.grain, self.has_good_start, self.is_promising = scale.grain, False, True

    def target(self) -> float:
        incumbent, scale = self._incumbent, self._scale
        return scale.least if incumbent.best is None else scale.target(incumbent.weight)

    def offer(self, solution: Indices) -> None:
        clique = self._names[np.sort(solution)]
        chosen = pack(np.bincount(clique, minlength=len(self._graph.part)) > 0)
        if not (self._graph.rows[clique] & chosen).any():  # the groups may have left out some conflicts
            self._report(clique[None])

    def round(self, fractions: Floats) -> Steps[None]:
        """Rounding would seldom leave a vertex for every part, so the search's dive must do."""
        yield from ()

    def cliques(self, fractions: Floats) -> Steps[None]:
        """The groups are maximal already, and a problem with a pattern has few other cliques."""
        yield from ()

    def cap(self, bound: float) -> None:
        if self._incumbent.best is not None:
            # No bound is above zero, so this factor raises it, past the rounding of the change of scale.
            self._scale.cap(self._incumbent, min(max(bound * (1 - 1e-15), self._scale.least), 0))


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
    scale, names = Scale(graph, weights), np.flatnonzero(live)
    parts = Constraints.of_cliques(graph.bounds, np.arange(len(live)), equations=len(graph.reach))
    rows = parts.followed_by(Constraints.of_cliques(*groups)).among(live, np.zeros_like(live))
    goal = _Cliques(graph, scale, names, incumbent, report)
    steps = BranchAndCut(rows, scale.weights[names], goal, allowance).steps()
    share = min(max(len(graph.reach) * len(names) / _EVEN_SIZE, _LEAST_SHARE), _MOST_SHARE)
    while True:
        try:
            effort = next(steps)
        except StopIteration as stop:
            return stop.value
        yield int(effort / (share if goal.is_promising else _LEAST_SHARE))
