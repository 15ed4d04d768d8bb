"""The searches that take turns on one component of the core, or on a few small ones."""

from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import Job, run_jobs
from gbnn_graph._search.independent.annealing import Annealing
from gbnn_graph._search.independent.branching import Branching
from gbnn_graph._search.independent.editable import editable
from gbnn_graph._search.maximum.dense import complement
from gbnn_graph._search.maximum.strategy import CliqueSearch
from gbnn_graph._search.maximum.weights import UNIT_WEIGHTS
from gbnn_graph.graph.internal import Sparse

# Average degrees. Below the first, branching far outruns the clique search; above the second, it trails.
_LOW_DEGREE, _DENSE_DEGREE = 3.5, 6
# Numbers of vertices.
_LARGE = 500  # a proof is unlikely past this, so a good set comes first
_MOST_FOR_CLIQUES = 2048  # unless the graph is dense, so that its complement is no larger than it is

_NODES_A_SLICE = 32  # at least, of the clique search, whose own nodes can take a millisecond
_SECONDS_AN_ARC = 3e-7  # for one node of branching, at most


class Component:
    """Its `incumbent` has the best set so far, and a bound as its ceiling. The search is over when they meet.

    Branching wins where the rules keep applying, which is on graphs of low degree, and the clique search
    where the graph is dense. In between it is hard to tell, so both go on until one ends.
    """

    def __init__(self, sparse: Sparse, weights: Indices, start: Flags, bound: int, budget: Budget) -> None:
        self._sparse, self._weights, self._start, self._budget = sparse, weights, start, budget
        self.incumbent = Incumbent()
        self.incumbent.offer(np.flatnonzero(start).tolist(), weights[start].sum().item())
        self.incumbent.ceiling = self._bound = bound
        self._branches: list[Job] | None = None
        self._annealing: list[Job] = []
        self._cliques: CliqueSearch | None = None
        self._slices_without_cliques = 0

    def _anneal(self, slices: int, _threads: int) -> Status | None:
        if not self._annealing:
            self._annealing.append(Annealing(self._sparse, self._weights, self.incumbent, self._start))
        return run_jobs(self._annealing, self.incumbent, self._budget, 1, slices)

    def _branch(self, slices: int, threads: int) -> Status | None:
        seconds = self._budget.seconds_left
        if seconds is not None and seconds < len(self._sparse.targets) * _SECONDS_AN_ARC - 0.1:
            return None  # one node could run far past the time limit
        if self._branches is None:
            graph = editable(self._sparse, self._weights, self._budget)
            self._branches = [Branching(graph, self._weights, self.incumbent)]
        limit = run_jobs(self._branches, self.incumbent, self._budget, threads, slices * threads)
        if not self._branches:
            self.incumbent.ceiling = self.incumbent.weight
        return limit

    def _seek_cliques(self, slices: int, threads: int) -> Status | None:
        budget = self._budget
        if self._cliques is None:
            weights = self._weights if self._weights.max() > 1 else UNIT_WEIGHTS
            flipped, names = complement(self._sparse.rows()), np.arange(self._sparse.order)
            self._cliques = CliqueSearch(flipped, names, weights, self.incumbent, budget)
        least_nodes = budget.nodes + min(slices * _NODES_A_SLICE, budget.nodes_left)
        limit = self._cliques.run(slices, threads)
        if not self._cliques.finished:
            budget.nodes = max(budget.nodes, least_nodes)
        self.incumbent.ceiling = max(self.incumbent.weight, min(self._bound, self._cliques.bound))
        return limit

    def _shares(self, slices: int) -> list[tuple[Callable[[int, int], Status | None], int]]:
        """The searches of one turn, each with its slices. Those of the clique search are half as long."""
        order, degree = self._sparse.order, len(self._sparse.targets) / self._sparse.order
        anneal, branch, seek_cliques = self._anneal, self._branch, self._seek_cliques
        if self._cliques is not None and 16 * self._slices_without_cliques > self._cliques.slices_in_all:
            return [(seek_cliques, slices)]  # its end is in sight
        if degree >= max(_DENSE_DEGREE, order / 32):
            return [(seek_cliques, 8 * slices), (branch, slices // 8), (anneal, slices // 16)]
        for_cliques = 4 * slices if degree > _LOW_DEGREE and order <= _MOST_FOR_CLIQUES else 0
        if order > _LARGE:
            return [(anneal, slices), (branch, (slices + 1) // 2), (seek_cliques, for_cliques)]
        return [(branch, slices), (seek_cliques, for_cliques), (anneal, slices // 8)]

    def turn(self, slices: int, threads: int) -> Status | None:
        """Give each search its share of a turn. Return any limit reached."""
        for search, share in self._shares(slices):
            self._slices_without_cliques += share * (search != self._seek_cliques)
            if share and not self.incumbent.enough and (limit := search(share, threads)):
                return limit
        return None
