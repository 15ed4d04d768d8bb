"""The searches that take turns on one component of the core, and their shares."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.scheduler import Job, Plan, Turn
from gbnn_graph._search.independent.annealing import Annealing
from gbnn_graph._search.independent.branching import BranchAndReduce
from gbnn_graph._search.independent.editable import editable
from gbnn_graph._search.problem import UNIT_WEIGHTS
from gbnn_graph.graph.internal import Sparse

if TYPE_CHECKING:
    from gbnn_graph._search.linear import sets as linear
    from gbnn_graph._search.maximum import solve as maximum
else:  # the reductions alone settle most sparse graphs
    linear = Lazy("gbnn_graph._search.linear.sets")
    maximum = Lazy("gbnn_graph._search.maximum.solve")

# Average degrees. Below the first, branching far outruns the clique search; above the second, it trails.
_LOW_DEGREE, _DENSE_DEGREE = 3.5, 6
# Numbers of vertices.
_LARGE = 500  # a proof is unlikely past this, so a good set comes first
_HUGE = 2048  # past this, only a dense graph gets the clique search, and a good set gets most of the work

_BEFORE_RELAXING = 8  # slices a round; what ends sooner is not worth loading HiGHS for
_NODES_A_SLICE = 32  # at least, of the clique search, whose own nodes can take a millisecond
_SECONDS_AN_ARC = 3e-7  # for one node of branching, at most


class CoreComponent:
    """One component of the core, or a few small ones. It is done when its incumbent reaches its ceiling.

    Branching wins where the rules keep applying, which is on graphs of low degree, and the clique search
    where the graph is dense. In between it is hard to tell, so both go on until one ends. The linear
    relaxation joins them later, and wins where a few large cliques cover the graph.
    """

    def __init__(self, sparse: Sparse, weights: Indices, start: Flags, bound: int, budget: Budget) -> None:
        self._sparse, self._weights, self._start, self._budget = sparse, weights, start, budget
        self.incumbent = Incumbent()
        self.incumbent.offer(np.flatnonzero(start).tolist(), weights[start].sum().item())
        self.incumbent.ceiling = self._bound = bound
        self._branches: list[Job] | None = None
        self._annealing: list[Job] = []
        self._cliques: maximum.CliqueSearch | None = None
        self._relaxation: linear.LinearSearch | None = None
        self._slices_without_cliques = 0

    def turns(self, slices: int) -> Plan:
        """Give each search its share of one round."""
        for search, share in self._shares(slices):
            self._slices_without_cliques += share * (search != self._seek_cliques)
            if share and not self.incumbent.enough:
                yield from search(share)
        if slices >= _BEFORE_RELAXING and not (self.incumbent.enough or self._is_end_in_sight()):
            yield from self._relax(slices)

    def _is_end_in_sight(self) -> bool:
        """Whether the clique search expects to end soon, compared with what the others have had."""
        return self._cliques is not None and 16 * self._slices_without_cliques > self._cliques.slices_in_all

    def _shares(self, slices: int) -> list[tuple[Callable[[int], Plan], int]]:
        """The searches of one round, each with its slices. Those of the clique search are half as long."""
        order, degree = self._sparse.order, len(self._sparse.targets) / self._sparse.order
        anneal, branch, seek_cliques = self._anneal, self._branch, self._seek_cliques
        if self._is_end_in_sight():
            return [(seek_cliques, slices)]
        if degree >= max(_DENSE_DEGREE, order / 32):
            return [(seek_cliques, 8 * slices), (branch, slices // 8), (anneal, slices // 16)]
        for_cliques = 4 * slices if degree > _LOW_DEGREE else 0
        if order > _HUGE:
            return [(anneal, 2 * slices), (branch, (slices + 3) // 4)]
        if order > _LARGE:
            return [(anneal, slices), (branch, (slices + 1) // 2), (seek_cliques, for_cliques)]
        return [(branch, slices), (seek_cliques, for_cliques), (anneal, slices // 8)]

    def _anneal(self, slices: int) -> Plan:
        if not self._annealing:
            self._annealing.append(Annealing(self._sparse, self._weights, self.incumbent, self._start))
        yield Turn(self._annealing, self.incumbent, slices, is_parallel=False)

    def _branch(self, slices: int) -> Plan:
        seconds = self._budget.seconds_left
        if seconds is not None and seconds < len(self._sparse.targets) * _SECONDS_AN_ARC - 0.1:
            return  # one node could run far past the time limit
        if self._branches is None:
            graph = editable(self._sparse, self._weights, self._budget)
            self._branches = [BranchAndReduce(graph, self._weights, self.incumbent)]
        yield Turn(self._branches, self.incumbent, slices)
        if not self._branches:
            self.incumbent.ceiling = self.incumbent.weight

    def _relax(self, slices: int) -> Plan:
        incumbent = self.incumbent
        if self._relaxation is None:
            self._relaxation = linear.LinearSearch(self._sparse, self._weights, incumbent, self._budget)
        yield from self._relaxation.turns(slices * (8 if self._relaxation.is_promising else 1))
        self._bound = int(incumbent.ceiling or self._bound)

    def _seek_cliques(self, slices: int) -> Plan:
        budget, incumbent = self._budget, self.incumbent
        if self._cliques is None:
            weights = self._weights if self._weights.max() > 1 else UNIT_WEIGHTS
            self._cliques = maximum.CliqueSearch(self._sparse.complement(), weights, incumbent, budget)
        least_nodes = budget.nodes + min(slices * _NODES_A_SLICE, budget.nodes_left)
        try:
            yield from self._cliques.turns(slices)
        finally:
            if not self._cliques.finished:
                budget.nodes = max(budget.nodes, least_nodes)
            incumbent.ceiling = max(incumbent.weight, min(self._bound, incumbent.bound))
