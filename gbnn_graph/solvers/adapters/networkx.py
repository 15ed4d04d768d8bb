"""networkx as a solver."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import networkx
import numpy as np
from networkx.algorithms.clique import MaxWeightClique

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._search.problem import admits
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.solvers.adapters._complement import searched_edges

__all__ = ["Networkx"]


class _Copy(NamedTuple):
    rest: Any  # a networkx graph on our vertex indices, with whole positive numbers in "weight"
    universal: list[int]  # joined to all others, so in every maximal clique; left out of `rest`
    seconds: float


def _whole_weights(graph: Graph, request: Request) -> list[int]:
    """Positive integers that rank the wanted cliques exactly as the weights do. networkx takes no others."""
    if request.weights is None:
        return [1] * len(graph)
    exact = list(map(Fraction, request.weights.tolist()))
    scale = max(weight.denominator for weight in exact)  # all are powers of two
    whole = [int(weight * scale) for weight in exact]
    # With this much added to each, a clique with more vertices always weighs more.
    lift = sum(map(abs, whole)) + 1 if task_of(request).across_parts else 0
    return [weight + lift for weight in whole]


def _convert(graph: Graph, request: Request) -> _Copy:
    start, edges = clock(), searched_edges(graph, request, Networkx.name)
    # A clique of a given size need not be maximal, so it may do without them.
    is_maximal = request.size is None or task_of(request).maximal
    universal = (edges.degrees() == len(graph) - 1) & is_maximal
    weights = _whole_weights(graph, request)
    rest = networkx.Graph()
    rest.add_nodes_from((v, {"weight": weights[v]}) for v in np.flatnonzero(~universal).tolist())
    u, v = edges.pairs()
    kept = ~(universal[u] | universal[v])
    rest.add_edges_from(zip(u[kept].tolist(), v[kept].tolist(), strict=True))
    return _Copy(rest, np.flatnonzero(universal).tolist(), clock() - start)


def _maximal(rest: Any, budget: Budget) -> Iterator[list[int]]:
    for clique in networkx.find_cliques(rest, backend="networkx") if rest else [[]]:
        budget.check()
        yield clique


class _Heaviest(MaxWeightClique):
    """The search behind ``max_weight_clique``, with a look at the clock in each call."""

    def __init__(self, copy: _Copy, budget: Budget) -> None:
        super().__init__(copy.rest, "weight")
        self.copy, self.budget = copy, budget

    @property
    def best(self) -> list[int]:
        return self.incumbent_nodes

    def so_far(self) -> Answer:
        return Answer(Status.TIME_LIMIT, self.copy.universal + self.best, build_seconds=self.copy.seconds)

    def greedily_find_independent_set(self, candidates: list[int]) -> list[int]:
        self.budget.check()
        return super().greedily_find_independent_set(candidates)

    def run(self) -> Answer:
        with self.budget.reporting(self, self.so_far), suppress(OutOfTime):
            try:
                self.find_max_weight_clique()
            except RecursionError:  # `find_cliques` is slower, but keeps its own stack
                for clique in _maximal(self.G, self.budget):
                    self.update_incumbent_if_improved(clique, sum(self.node_weights[v] for v in clique))
            return replace(self.so_far(), status=Status.SOLVED)
        return self.so_far()


def _count(cliques: Iterator[list[int]], copy: _Copy, budget: Budget) -> Answer:
    incumbent = Incumbent()

    def so_far() -> Answer:
        return Answer(Status.TIME_LIMIT, count=incumbent.count, build_seconds=copy.seconds)

    with budget.reporting(incumbent, so_far), suppress(OutOfTime):
        for _ in cliques:
            incumbent.count += 1
        return replace(so_far(), status=Status.SOLVED)
    return so_far()


def _of_size(rest: Any, size: int, budget: Budget) -> Iterator[list[int]]:
    for clique in networkx.enumerate_all_cliques(rest, backend="networkx"):  # the smaller come first
        budget.check()
        if len(clique) > size:
            return
        if len(clique) == size:
            yield clique


def _listed(graph: Graph, request: Request, copy: _Copy, budget: Budget) -> Iterator[list[int]]:
    """The cliques that the request counts or lists."""
    if request.size is not None and not task_of(request).maximal:
        return _of_size(copy.rest, request.size, budget)
    cliques = (copy.universal + clique for clique in _maximal(copy.rest, budget))
    if task_of(request).across_parts and isinstance(graph, PartiteGraph):
        return (clique for clique in cliques if len(clique) == len(graph.part_names))
    return (clique for clique in cliques if admits(request, len(clique)))


class Networkx:
    """Search with networkx's ``max_weight_clique``, and count or list with its ``find_cliques``.

    Cliques of a given size come from ``enumerate_all_cliques``, and an independent set is a clique of the
    complement. Weights, floats too, are summed exactly. networkx does not tell its nodes. While it counts or
    lists, the time limit is checked between one clique and the next.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> gg.maximum_clique(gg.Graph("abc", ["ab"]), weight={"a": 1, "b": 1, "c": 2.5}, solver=Networkx())
    ('c',)
    """

    name = "networkx"
    supports = frozenset(
        {"first", "count", "heaviest", "maximum", "maximal", "independent-set"}
        | {"iterate", "iterate-maximal", "weight", "size", "time_limit", "progress"}
    )

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Convert the graph, and answer the request."""
        copy = _convert(graph, request)
        budget, task = Budget(request), task_of(request)
        if task.counts:
            return _count(_listed(graph, request, copy, budget), copy, budget)
        if request.size is not None:
            found = next(_of_size(copy.rest, request.size, budget), None)
            return Answer(Status.NONE if found is None else Status.SOLVED, found, build_seconds=copy.seconds)
        answer = _Heaviest(copy, budget).run()
        size = len(answer.clique or ())
        if task.across_parts and isinstance(graph, PartiteGraph) and size < len(graph.part_names):
            status = Status.NONE if answer.status is Status.SOLVED else answer.status
            return Answer(status, build_seconds=copy.seconds)
        return answer

    def iterate(self, graph: Graph, request: Request) -> Cliques:
        """Yield the cliques as networkx meets them."""
        copy = _convert(graph, request)
        budget = Budget(request)
        try:
            for clique in _listed(graph, request, copy, budget):
                handed_over = clock()
                yield clique
                budget.excuse(clock() - handed_over)
        except OutOfTime:
            return Answer(Status.TIME_LIMIT, build_seconds=copy.seconds)
        return None
