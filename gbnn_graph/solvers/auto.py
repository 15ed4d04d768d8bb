"""The default solver, which gives each question to the search that suits it.

docs/algorithms.md describes the searches. Where an answer takes two of them, they are put together here, so
that none has to call another from above.
"""

from collections import Counter
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.tasks import QUESTIONS, task_of
from gbnn_graph._search.problem import Problem

if TYPE_CHECKING:
    from gbnn_graph._search.colouring import solve as colouring
    from gbnn_graph._search.independent import solve as independent
    from gbnn_graph._search.maximal import solve as maximal
    from gbnn_graph._search.maximum import solve as maximum
    from gbnn_graph._search.pairwise import solve as pairwise
    from gbnn_graph._search.partite import solve as partite
else:
    colouring = Lazy("gbnn_graph._search.colouring.solve")
    independent = Lazy("gbnn_graph._search.independent.solve")
    maximal = Lazy("gbnn_graph._search.maximal.solve")
    maximum = Lazy("gbnn_graph._search.maximum.solve")
    pairwise = Lazy("gbnn_graph._search.pairwise.solve")
    partite = Lazy("gbnn_graph._search.partite.solve")

__all__ = ["Auto"]

_FEW_PARTS = 8  # searches see that so few are overbooked about as soon as counting does
_OPTIONS = ("weight", "size", "time_limit", "node_limit", "threads", "containing", "initial", "progress")


class Auto:
    """The solver for every task, which picks a search to suit the question and the graph.

    A node is one vertex added to a partial clique. For an independent set it is one branching, or as much
    other work. Listing the cliques across parts uses one thread, however many are allowed.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> gg.find_clique(gg.PartiteGraph(["ab", "c"], ["bc"]), solver=Auto())
    ('b', 'c')
    """

    name = "auto"
    supports = frozenset({*QUESTIONS, *_OPTIONS, "edge_weight"})

    def solve(self, graph: Any, request: Request) -> Answer:
        """Answer a request, as `Solver` describes."""
        if request.edge_weights is not None:
            return _with_edge_weights(graph, request)
        task, request = task_of(request), _with_plain_weights(request)
        if task.kind == "partition":
            return colouring.solve(graph, request)
        if task.across_parts:
            return partite.solve(graph, request)
        if task.counts:
            return maximal.counts(Problem(graph, request))[1]
        if request.size is not None:
            return _first_of_size(Problem(graph, request), request.size)
        return _best(Problem(graph, request))

    def iterate(self, graph: Any, request: Request) -> Cliques:
        """Yield the vertex indices of each clique, as `Solver` describes."""
        found = listing(graph, _with_plain_weights(request))
        while True:
            try:
                batch = next(found)
            except StopIteration as stop:
                return stop.value
            yield from [batch] if isinstance(batch, list) else batch.tolist()


def _with_plain_weights(request: Request) -> Request:
    """The request with weights as kernels take them, which those of a user's own request may not be.

    Large floats that are whole numbers become integers, so that they are compared exactly.
    """
    weights = request.weights
    if weights is None:
        return request
    are_floats = weights.dtype.kind == "f"
    if are_floats and 2**30 < np.abs(weights).sum() < 2**62:
        are_floats = bool((weights % 1).any())
    plain = np.require(weights, np.float64 if are_floats else np.int64, ["C", "A", "W"])
    return request if plain is weights else replace(request, weights=plain)


def _with_edge_weights(graph: Any, request: Request) -> Answer:
    """Across many parts, first count their places, for a small share of what the tables of costs take."""
    if task_of(request).across_parts and len(graph.part_names) > _FEW_PARTS:
        budget = Budget(request)
        if partite.overbooked(graph, budget, request.containing, len(graph) ** 2) is not None:
            return Answer(Status.NONE, nodes=0)
        request = replace(request, time_limit=budget.seconds_left)
    return pairwise.solve(graph, request)


def _best(problem: Problem) -> Answer:
    """A largest or heaviest clique or independent set, or the vertex cover that such a set leaves out."""
    with problem.budget.reporting(problem.incumbent, problem.answer):
        try:
            if problem.task.kind != "clique":
                limit = independent.solve(problem, problem.subgraph())
            elif (missing := problem.few_missing_edges()) is not None:
                limit = independent.solve(problem, missing)
            else:
                limit = maximum.solve(problem)
        except OutOfTime:
            limit = Status.TIME_LIMIT
    return problem.answer(limit)


def _first_of_size(problem: Problem, size: int) -> Answer:
    """The search for a maximum clique stops once it has one of at least this size."""
    best = _best(problem)
    if best.clique is not None and len(best.clique) >= size:
        return Answer(Status.SOLVED, best.clique[:size], nodes=best.nodes)  # the fixed vertices come first
    return Answer(Status.NONE if best.status is Status.SOLVED else best.status, nodes=best.nodes)


def listing(graph: Any, request: Request) -> Any:
    """A listing as its search yields it: single cliques, or a `Block` of them at a time."""
    task = task_of(request)
    if task.across_parts:
        return partite.iterate(graph, request)
    problem = Problem(graph, request)
    return _all_of_the_best(problem) if task.optimises else maximal.iterate(problem)


def _all_of_the_best(problem: Problem) -> Any:
    """Find one maximum clique, and then list the maximal cliques that are as good."""
    best = _best(problem)
    if best.status is not Status.SOLVED:
        return Answer(best.status, nodes=best.nodes)
    return (yield from maximal.iterate(problem))


def best_cliques(
    graph: Any, request: Request, wanted: int, difference: int
) -> tuple[list[list[int]], Answer]:
    """The heaviest few cliques across the parts, or maximal cliques, each so far from those before it."""
    return pairwise.best(graph, request, wanted, difference)


def overbooked_parts(graph: Any, budget: Budget) -> Indices | None:
    """The numbers of some parts that have no clique because they compete for too few places, or None."""
    return partite.overbooked(graph, budget) if len(graph.part_names) > _FEW_PARTS else None


def clique_counts(problem: Problem) -> tuple[Counter[int], Answer]:
    """The number of cliques of each size that occurs."""
    return maximal.counts(problem)


def communities(problem: Problem, blocks: list[Block] | None) -> tuple[list[list[int]], Answer]:
    """The communities of clique percolation. `blocks` may have the maximal cliques, from another solver."""
    return maximal.communities(problem, blocks)


def clique_numbers(problem: Problem) -> tuple[Indices, Answer]:
    """The size of each vertex's largest clique, or 0 if it has none with the fixed vertices.

    One pivoting search serves all the vertices of a sparse graph. In a dense one its bound is too weak, so it
    soon gives up, and each vertex gets a search for a maximum clique of its own.
    """
    sizes, limit = maximal.clique_numbers(problem)
    if sizes is None:
        sizes = np.zeros(len(problem.graph), np.int64)
        limit = limit or _clique_numbers_one_by_one(problem, sizes)
    return sizes, Answer(limit or Status.SOLVED, count=0, nodes=problem.budget.nodes)


def _clique_numbers_one_by_one(problem: Problem, sizes: Indices) -> Status | None:
    """Fill in `sizes`, and return any limit reached. Each clique found counts for all its vertices."""

    def search_around(fixed: tuple[int, ...]) -> Status | None:
        request = replace(problem.request, task="maximum", containing=fixed)
        best = _best(Problem(problem.graph, request, problem.budget))
        clique = list(best.clique or ())
        sizes[clique] = np.maximum(sizes[clique], len(clique))
        return None if best.status is Status.SOLVED else best.status

    limit = search_around(problem.fixed)
    ceilings = np.minimum(problem.subgraph().degrees() + 1 + len(problem.fixed), sizes.max())
    for v, ceiling in zip(problem.kept.tolist(), ceilings.tolist(), strict=True):
        if sizes[v] < ceiling:
            limit = limit or problem.budget.reached() or search_around((*problem.fixed, v))
    return limit
