"""The plan for a heaviest independent set: reduce the graph, and let three searches take turns."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import Job, Plan, Turn, run_plan
from gbnn_graph._search.independent.annealing import FIRST_SWEEPS, Annealing, make_maximal
from gbnn_graph._search.independent.branching import BranchAndReduce
from gbnn_graph._search.independent.core import Core, apply_crowns, apply_rules, core_of, living
from gbnn_graph._search.independent.cover import sliced_cover
from gbnn_graph._search.independent.editable import Editable, carry_back, editable
from gbnn_graph._search.independent.leaves import Leaves
from gbnn_graph._search.problem import UNIT_WEIGHTS, Problem
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse

if TYPE_CHECKING:
    from gbnn_graph._search.maximum import solve as maximum
else:  # the reductions alone settle most sparse graphs
    maximum = Lazy("gbnn_graph._search.maximum.solve")

_MOST_ARCS = 1 << 24  # a graph that is held as bit rows and has more goes straight to the clique search
_SMALL, _BATCH = 24, 192  # components of up to so many vertices are searched together, so many at a time
_LARGE_CORE = 20_000  # vertices; finding the crowns of more takes so long that a good set comes first
_LONGEST_TURN = 32  # slices
# Average degrees. Below the first, branching far outruns the clique search; above the second, it trails.
_LOW_DEGREE, _DENSE_DEGREE = 3.5, 6
# Numbers of vertices.
_LARGE = 500  # a proof is unlikely past this, so a good set comes first
_MOST_FOR_CLIQUES = 2048  # unless the graph is dense, so that its complement is no larger than it is

_NODES_A_SLICE = 32  # at least, of the clique search, whose own nodes can take a millisecond
_SECONDS_AN_ARC = 3e-7  # for one node of branching, at most


def solve(problem: Problem, adjacency: Adjacency) -> Status | None:
    """Offer the problem's incumbent a heaviest independent set of `adjacency`. Return any limit reached.

    However it ends, Ctrl-C included, the incumbent has been offered a maximal set.
    """
    weights, incumbent, budget, threads = (
        problem.weights,
        problem.incumbent,
        problem.budget,
        problem.request.threads,
    )
    if adjacency.order == 0:
        return None
    if isinstance(adjacency, Dense) and adjacency.order**2 > _MOST_ARCS < adjacency.degrees().sum():
        cliques = maximum.CliqueSearch(adjacency.complement(), weights, incumbent, budget)
        return run_plan(cliques.turns(), budget, threads)
    search = _IndependentSetSearch(adjacency.sparse(), weights, incumbent, budget)
    try:
        return run_plan(search.turns(), budget, threads)
    finally:
        search.report()


def _batches(bounds: Indices) -> list[int]:
    """The bounds of the components, less most of those between small ones."""
    small = np.count_nonzero(np.diff(bounds) <= _SMALL)
    firsts = np.unique(bounds[:small] // _BATCH, return_index=True)[1]
    return [*bounds[firsts].tolist(), *bounds[small:].tolist()]


class _IndependentSetSearch:
    """One call. At any moment, `report` can tell the caller's incumbent of a maximal set and of a bound."""

    def __init__(self, sparse: Sparse, weights: Array, incumbent: Incumbent, budget: Budget) -> None:
        self.sparse, self.incumbent, self.budget = sparse, incumbent, budget
        self.factor = np.gcd.reduce(weights).item() or 1  # without it, equal weights are unit weights
        self.weights = weights // self.factor if len(weights) else np.ones(sparse.order, np.int64)
        self.start = np.isin(np.arange(sparse.order), incumbent.best or ())
        self.leaves = Leaves(sparse, self.weights)
        self.graph: Editable | None = None  # of what the leaves have left
        self.core: Core | None = None  # of the graph as it is now
        self.chosen: Flags = np.zeros(0, np.bool_)  # in the core
        self.open: dict[tuple[int, int], _CoreComponent] = {}  # by their vertices in the core
        self.gap = 0  # what the components that are not yet open could add to the chosen vertices
        self.next_report = 0.0

    def turns(self) -> Plan:
        """Peel the trees off, reduce the rest, and then search each component of what is left."""
        budget = self.budget
        self.leaves.peel(budget)
        if not self.leaves.weights.any():
            return
        self.graph = graph = editable(self.sparse, self.leaves.weights.copy(), budget)
        apply_rules(graph, budget)
        is_large = len(living(graph)) > _LARGE_CORE
        if is_large:
            self._open(graph, FIRST_SWEEPS, is_halved=False)
            self.report()
            self.core, self.open = None, {}
        is_halved = apply_crowns(graph, budget)
        if not graph.vertices["alive"].any():
            return
        self._open(graph, 0 if is_large else FIRST_SWEEPS, is_halved)
        slices = 1
        while self.open and not self._is_settled():
            for span, component in list(self.open.items()):
                if budget.progress is not None and clock() >= self.next_report:
                    self.report()
                budget.check()
                yield from component.turns(slices)
                if component.incumbent.enough:
                    self._collect(span, component)
                    del self.open[span]
            slices = min(2 * slices, _LONGEST_TURN)

    def _range(self) -> tuple[int, int]:
        """A weight that the chosen vertices reach once they are carried back, and one that no set passes."""
        least, gap = self.leaves.gained, self.gap
        if self.graph is None:
            gap = self.leaves.weights.sum().item()
        elif self.core is None:
            least += self.graph.state["gained"].item()
            gap = self.graph.vertices["weight"][living(self.graph)].sum().item()
        else:
            for span, component in self.open.items():
                self._collect(span, component)
                gap += int((component.incumbent.ceiling or 0) - component.incumbent.weight)
            least += self.graph.state["gained"].item() + self.core.weights[self.chosen].sum().item()
        return self.factor * least, self.factor * (least + gap)

    def _is_settled(self) -> bool:
        """Whether the caller has what it asks for: a set that reaches its ceiling, or no hope of a better."""
        least, most = self._range()
        return most <= self.incumbent.weight or (
            self.incumbent.ceiling is not None and least >= self.incumbent.ceiling
        )

    def report(self) -> None:
        start, (_, bound), chosen = clock(), self._range(), np.zeros(self.sparse.order, np.bool_)
        if self.graph is not None:
            self.graph.vertices["chosen"] = False
            if self.core is not None:
                self.graph.vertices["chosen"][self.core.names] = self.chosen
            carry_back(self.graph, 0)
            chosen[:] = self.graph.vertices["chosen"]
        self.leaves.put_back(chosen)
        if bound > self.factor * self.leaves.gained:  # otherwise the leaves were all there was
            make_maximal(self.sparse.starts, self.sparse.targets, chosen)
        found = np.flatnonzero(chosen)
        self.incumbent.offer(found.tolist(), self.factor * self.weights[found].sum().item())
        self.incumbent.ceiling = (
            bound if self.incumbent.ceiling is None else min(bound, self.incumbent.ceiling)
        )
        self.next_report = clock() + 8 * (clock() - start)  # a report costs a pass over the whole graph

    def _collect(self, span: tuple[int, int], component: "_CoreComponent") -> None:
        chosen = self.chosen[slice(*span)]
        chosen[:] = False
        chosen[component.incumbent.best] = True

    def _open(self, graph: Editable, sweeps: int, is_halved: bool) -> None:
        """Lay out the core, and give each component a good set and a bound. This counts as no nodes."""
        core, incumbent, budget = core_of(graph, self.budget), Incumbent(), self.budget
        annealing = Annealing(core.sparse, core.weights, incumbent, self.start[core.names])
        while annealing.sweeps < sweeps and not budget.expired():
            annealing.run(UNLIMITED)
        self.chosen = np.zeros(len(core.names), np.bool_)
        self.chosen[incumbent.best] = True
        self.start[core.names] = self.chosen
        self.gap, self.core = core.weights[~self.chosen].sum().item(), core
        for low, high in pairwise(_batches(core.bounds)):
            budget.check()
            weights, chosen = core.weights[low:high], self.chosen[low:high]
            bound = min(
                sliced_cover(graph, core.names[low:high], budget),
                weights.sum().item() // (2 if is_halved else 1),
            )
            component = _CoreComponent(core.slice(low, high), weights, chosen.copy(), bound, budget)
            self.open[low, high], self.gap = component, self.gap - weights[~chosen].sum().item()


class _CoreComponent:
    """One component of the core, or a few small ones. It is done when its incumbent reaches its ceiling.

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
        self._cliques: maximum.CliqueSearch | None = None
        self._slices_without_cliques = 0

    def turns(self, slices: int) -> Plan:
        """Give each search its share of one round."""
        for search, share in self._shares(slices):
            self._slices_without_cliques += share * (search != self._seek_cliques)
            if share and not self.incumbent.enough:
                yield from search(share)

    def _shares(self, slices: int) -> list[tuple[Callable[[int], Plan], int]]:
        """The searches of one round, each with its slices. Those of the clique search are half as long."""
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
