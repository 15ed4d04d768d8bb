"""The search for a heaviest independent set, from the caller's graph to the answer."""

import math
from itertools import pairwise

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import UNLIMITED, Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.weights import total
from gbnn_graph._search.independent.annealing import FIRST_SWEEPS, Annealing, make_maximal
from gbnn_graph._search.independent.component import Component
from gbnn_graph._search.independent.core import Core, apply_crowns, apply_rules, core_of, living
from gbnn_graph._search.independent.cover import sliced_cover
from gbnn_graph._search.independent.editable import Editable, carry_back, editable
from gbnn_graph._search.independent.leaves import Leaves
from gbnn_graph._search.maximum.dense import complement
from gbnn_graph._search.maximum.strategy import CliqueSearch
from gbnn_graph._search.maximum.weights import UNIT_WEIGHTS, whole_weights
from gbnn_graph._search.problem import Problem
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Dense, Sparse, adjacency_of

_MOST_ARCS = 1 << 24  # a graph that is held as bit rows and has more goes straight to the clique search
_SMALL, _BATCH = 24, 192  # components of up to so many vertices are searched together, so many at a time
_LARGE_CORE = 20_000  # vertices; finding the crowns of more takes so long that a good set comes first
_LONGEST_TURN = 32  # slices


def _batches(bounds: Indices) -> list[int]:
    """The bounds of the components, less most of those between small ones."""
    small = np.count_nonzero(np.diff(bounds) <= _SMALL)
    firsts = np.unique(bounds[:small] // _BATCH, return_index=True)[1]
    return [*bounds[firsts].tolist(), *bounds[small:].tolist()]


class _Search:
    """One call. At any moment, `report` can tell the caller's incumbent of a maximal set and of a bound."""

    def __init__(
        self, sparse: Sparse, weights: Array, names: Indices, incumbent: Incumbent, budget: Budget
    ) -> None:
        self.sparse, self.names, self.incumbent, self.budget = sparse, names, incumbent, budget
        self.factor = np.gcd.reduce(weights).item() or 1  # without it, equal weights are unit weights
        self.weights = weights // self.factor if len(weights) else np.ones(len(names), np.int64)
        self.start = np.isin(names, incumbent.best or ())
        self.leaves = Leaves(sparse, self.weights)
        self.graph: Editable | None = None  # of what the leaves have left
        self.core: Core | None = None  # of the graph as it is now
        self.chosen: Flags = np.zeros(0, np.bool_)  # in the core
        self.open: dict[tuple[int, int], Component] = {}  # by their vertices in the core
        self.gap = 0  # what the components that are not yet open could add to the chosen vertices
        self.next_report = 0.0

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
        start, (_, bound), chosen = clock(), self._range(), np.zeros(len(self.names), np.bool_)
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
        self.incumbent.offer(self.names[found].tolist(), self.factor * self.weights[found].sum().item())
        self.incumbent.ceiling = (
            bound if self.incumbent.ceiling is None else min(bound, self.incumbent.ceiling)
        )
        self.next_report = clock() + 8 * (clock() - start)  # a report costs a pass over the whole graph

    def _collect(self, span: tuple[int, int], component: Component) -> None:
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
            component = Component(core.slice(low, high), weights, chosen.copy(), bound, budget)
            self.open[low, high], self.gap = component, self.gap - weights[~chosen].sum().item()

    def run(self, threads: int) -> Status | None:
        budget = self.budget
        self.leaves.peel(budget)
        if not self.leaves.weights.any():
            return None
        self.graph = graph = editable(self.sparse, self.leaves.weights.copy(), budget)
        apply_rules(graph, budget)
        is_large = len(living(graph)) > _LARGE_CORE
        if is_large:
            self._open(graph, FIRST_SWEEPS, is_halved=False)
            self.report()
            self.core, self.open = None, {}
        is_halved = apply_crowns(graph, budget)
        if not graph.vertices["alive"].any():
            return None
        self._open(graph, 0 if is_large else FIRST_SWEEPS, is_halved)
        slices = 1
        while self.open and not self._is_settled():
            for span, component in list(self.open.items()):
                if budget.progress is not None and clock() >= self.next_report:
                    self.report()
                budget.check()
                if limit := component.turn(slices, threads):
                    return limit
                if component.incumbent.enough:
                    self._collect(span, component)
                    del self.open[span]
            slices = min(2 * slices, _LONGEST_TURN)
        return None


def search_independent(
    sparse: Sparse, weights: Array, names: Indices, incumbent: Incumbent, budget: Budget, threads: int
) -> Status | None:
    """Offer a heaviest independent set, as `names`, and lower the ceiling. Return any limit met.

    `weights` are positive integers, or `UNIT_WEIGHTS`. However it ends, Ctrl-C included, the incumbent has
    been offered a maximal set. The search starts from the incumbent's best set, if there is one.
    """
    search = _Search(sparse, weights, names, incumbent, budget)
    try:
        return search.run(threads)
    except OutOfTime:
        return Status.TIME_LIMIT
    finally:
        search.report()


class _Unconstrained:
    """The search as a solver, which `Problem` gives a graph with positive weights and no fixed vertices."""

    name, supports = "auto", frozenset({"independent-set", "initial", "progress"})

    def solve(self, graph: Graph, request: Request) -> Answer:
        budget, incumbent, adjacency = Budget(request), Incumbent(), adjacency_of(graph)
        weights, power, names = request.weights, None, np.arange(len(graph))
        if weights is not None and weights.dtype.kind == "f":
            weights, power = whole_weights(weights)
        if request.initial is not None:
            incumbent.offer(request.initial, total(weights, request.initial))
        incumbent.ceiling = len(graph) if weights is None else weights.sum().item()
        weights = UNIT_WEIGHTS if weights is None else weights
        cliques: CliqueSearch | None = None

        def so_far(status: Status = Status.TIME_LIMIT) -> Answer:
            bound = incumbent.ceiling if cliques is None else cliques.bound
            bound = bound if bound is None or power is None else math.ldexp(bound, -power)
            return Answer(status, incumbent.best or (), nodes=budget.nodes, bound=bound)

        with budget.reporting(incumbent, so_far):
            if isinstance(adjacency, Dense) and len(graph) ** 2 > _MOST_ARCS < adjacency.degrees().sum():
                cliques = CliqueSearch(complement(adjacency.rows()), names, weights, incumbent, budget)
                limit = cliques.run(threads=request.threads)
            else:
                limit = search_independent(
                    adjacency.sparse(), weights, names, incumbent, budget, request.threads
                )
        return so_far(limit or Status.SOLVED)


def solve(graph: Graph, request: Request) -> Answer:
    """Answer a request for an independent set or a vertex cover."""
    return Problem(graph, _Unconstrained(), request, checks=False).solve()
