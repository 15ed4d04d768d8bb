"""The plan for a heaviest independent set: reduce the graph, and search what is left."""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import Plan, run_plan
from gbnn_graph._search.independent.annealing import FIRST_SWEEPS, Annealing, make_maximal
from gbnn_graph._search.independent.component import CoreComponent
from gbnn_graph._search.independent.core import Core, apply_crowns, apply_rules, core_of, living
from gbnn_graph._search.independent.cover import sliced_cover
from gbnn_graph._search.independent.editable import editable
from gbnn_graph._search.independent.leaves import Leaves
from gbnn_graph._search.independent.stages import Stage, structions
from gbnn_graph._search.problem import Problem
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse

if TYPE_CHECKING:
    from gbnn_graph._search.maximum import solve as maximum
else:  # the reductions alone settle most sparse graphs
    maximum = Lazy("gbnn_graph._search.maximum.solve")

_MOST_ARCS = 1 << 24  # a graph that is held as bit rows and has more goes straight to the clique search
_SMALL, _BATCH = 24, 192  # components of up to so many vertices are searched together, so many at a time
_LONGEST_TURN = 32  # slices
_LARGE_CORE = 500  # vertices; the crowns and structions of more take so long that a good set comes first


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
        self.stage: Stage | None = None  # what the leaves, and then the rules, have left
        self.core: Core | None = None  # of the stage as it is now
        self.chosen: Flags = np.zeros(0, np.bool_)  # in the core
        self.open: dict[tuple[int, int], CoreComponent] = {}  # by their vertices in the core
        self.gap = 0  # what the components that are not yet open could add to the chosen vertices
        self.next_report = 0.0

    def turns(self) -> Plan:
        """Peel the trees off, reduce the rest, and then search each component of what is left."""
        budget = self.budget
        self.leaves.peel(budget)
        if not self.leaves.weights.any():
            return
        self.stage = first = Stage(editable(self.sparse, self.leaves.weights.copy(), budget))
        apply_rules(first.graph, budget)
        has_triangles = first.living > _LARGE_CORE and self._report_early(first)
        if self.incumbent.enough:
            return
        # Crowns settle a bipartite graph, which a struction would spoil, so they come first. But they are
        # slow to find, and rare where triangles keep every set under half of the weight. There they come
        # last.
        is_halved = not has_triangles and apply_crowns(first.graph, budget)
        for stage in structions(first, budget):
            self.stage = stage
        if has_triangles or self.stage is not first:
            is_halved = apply_crowns(self.stage.graph, budget)
        if self.stage.living:
            self._open(self.stage, is_halved)
        yield from self._search_components()

    def _search_components(self) -> Plan:
        """Give the open components ever longer turns, until all are closed or the caller has enough."""
        budget, slices = self.budget, 1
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

    def _report_early(self, stage: Stage) -> bool:
        """Report a good set and a bound before the slow rules. Tell whether it is under half the weight."""
        core = self._lay_out(stage)
        bound = sliced_cover(stage.graph, core.names, self.budget)
        self.gap = bound - core.weights[self.chosen].sum().item()
        self.report()
        self.start[:], self.core = False, None
        self.start[self.incumbent.best] = True
        return 2 * bound < core.weights.sum().item()

    def _range(self) -> tuple[int, int]:
        """A weight that the chosen vertices reach once they are carried back, and one that no set passes."""
        least, gap = self.leaves.gained, self.gap
        if self.stage is None:
            gap = self.leaves.weights.sum().item()
        elif self.core is None:
            least += self.stage.gained()
            gap = self.stage.graph.vertices["weight"][living(self.stage.graph)].sum().item()
        else:
            for span, component in self.open.items():
                self._collect(span, component)
                gap += int((component.incumbent.ceiling or 0) - component.incumbent.weight)
            least += self.stage.gained() + self.core.weights[self.chosen].sum().item()
        return self.factor * least, self.factor * (least + gap)

    def _is_settled(self) -> bool:
        """Whether the caller has what it asks for: a set that reaches its ceiling, or no hope of a better."""
        least, most = self._range()
        return most <= self.incumbent.weight or (
            self.incumbent.ceiling is not None and least >= self.incumbent.ceiling
        )

    def report(self) -> None:
        start, (_, bound), chosen = clock(), self._range(), np.zeros(self.sparse.order, np.bool_)
        if self.stage is not None:
            chosen = self.stage.carried_back([] if self.core is None else self.core.names[self.chosen])
        self.leaves.put_back(chosen)
        if bound > self.factor * self.leaves.gained:  # otherwise the leaves were all there was
            make_maximal(self.sparse.starts, self.sparse.targets, chosen)
        found = np.flatnonzero(chosen)
        self.incumbent.offer(found.tolist(), self.factor * self.weights[found].sum().item())
        self.incumbent.ceiling = (
            bound if self.incumbent.ceiling is None else min(bound, self.incumbent.ceiling)
        )
        self.next_report = clock() + 8 * (clock() - start)  # a report costs a pass over the whole graph

    def _collect(self, span: tuple[int, int], component: CoreComponent) -> None:
        chosen = self.chosen[slice(*span)]
        chosen[:] = False
        chosen[component.incumbent.best] = True

    def _lay_out(self, stage: Stage) -> Core:
        """Lay out the core, and choose a good set in it. This counts as no nodes."""
        core, incumbent = core_of(stage.graph, self.budget), Incumbent()
        start = stage.carried_on(self.start)[core.names]
        Annealing(core.sparse, core.weights, incumbent, start).cool(FIRST_SWEEPS, self.budget)
        self.chosen = np.zeros(len(core.names), np.bool_)
        self.chosen[incumbent.best or []] = True
        self.gap, self.core = core.weights[~self.chosen].sum().item(), core
        return core

    def _open(self, stage: Stage, is_halved: bool) -> None:
        """Give each component of the core a good set and a bound."""
        core, graph, budget = self._lay_out(stage), stage.graph, self.budget
        for low, high in pairwise(_batches(core.bounds)):
            budget.check()
            weights, chosen = core.weights[low:high], self.chosen[low:high]
            bound = min(
                sliced_cover(graph, core.names[low:high], budget),
                weights.sum().item() // (2 if is_halved else 1),
            )
            component = CoreComponent(core.slice(low, high), weights, chosen.copy(), bound, budget)
            self.open[low, high], self.gap = component, self.gap - weights[~chosen].sum().item()
