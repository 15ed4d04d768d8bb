"""Answer a request with weights on edges, or rank the best few cliques.

Across parts, `across` searches tables of costs. A sparse graph has none that would fit, but there a clique
across the parts is just one of the right size, which `cliques` finds as it does any other.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.edge_weights import EdgeWeights
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import run_plan
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.vertex_sets import compatible_with
from gbnn_graph._search.pairwise.across import Across, Layout
from gbnn_graph._search.pairwise.branching import ANY_SIZE
from gbnn_graph._search.pairwise.cliques import Cliques, Ordered
from gbnn_graph._search.pairwise.ranking import Ranking
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Dense, adjacency_of, partition_of

_MOST_CELLS = 1 << 27  # in all the tables, which then take up to 1.5 GiB to make
_FEW_PARTS = 3  # So few are searched sooner than their tables are made.


def solve(graph: Graph, request: Request) -> Answer:
    """The heaviest clique: across the parts, of the size that is asked for, or of any size."""
    ranking, budget = _new_ranking(graph, request), Budget(request)
    if request.initial is not None:
        ranking.consider(request.initial)
    return _answer(ranking, budget, _search(ranking, request, budget))


def best(graph: Graph, request: Request, wanted: int, difference: int) -> tuple[list[list[int]], Answer]:
    """Up to `wanted` cliques, each the heaviest with `difference` vertices outside each one before it.

    They are cliques across the parts if the request is about those, and otherwise maximal ones. Any two such
    cliques differ in one vertex, so for that difference one search finds them all.
    """
    budget, found, bound = Budget(request), list[list[int]](), math.inf
    maximal, at_once = not task_of(request).across_parts, wanted if difference == 1 else 1
    while True:
        ranking = _new_ranking(graph, request, at_once, maximal, tuple(found), difference)
        ranking.bound = bound
        if request.initial is not None:
            ranking.consider(request.initial)
        if limit := (found and budget.reached()) or _search(ranking, request, budget):
            return found, _answer(ranking, budget, limit)
        found += ranking.ranked()
        if ranking.cutoff is None or len(found) == wanted:
            status = Status.SOLVED if found else Status.NONE
            return found, Answer(status, found[0] if found else None, nodes=budget.nodes)
        bound = ranking.cutoff


def _new_ranking(graph: Graph, request: Request, *options: object) -> Ranking:
    """A ranking whose weights are all of one type."""
    edges = request.edge_weights or EdgeWeights.of_nothing(len(graph))
    weights = np.zeros(len(graph), np.int64) if request.weights is None else request.weights
    number = np.result_type(weights, edges.values)
    if edges.values.dtype != number:
        edges = EdgeWeights(len(graph), edges.u, edges.v, edges.values.astype(number))
    return Ranking(graph, weights.astype(number, copy=False), edges, *options)  # type: ignore[arg-type]


def _answer(ranking: Ranking, budget: Budget, limit: Status | None) -> Answer:
    if limit is None:
        status = Status.NONE if ranking.best is None else Status.SOLVED
        return Answer(status, ranking.best, nodes=budget.nodes)
    if ranking.earlier:  # The best of all is known, though not yet the whole list.
        first = ranking.earlier[0]
        return Answer(limit, first, nodes=budget.nodes, bound=ranking.edges.total(ranking.weights, first))
    return Answer(limit, ranking.best, nodes=budget.nodes, bound=ranking.rounded_bound())


def _search(ranking: Ranking, request: Request, budget: Budget) -> Status | None:
    """Fill the ranking, and return any limit reached."""
    with budget.reporting(ranking, lambda: _answer(ranking, budget, Status.TIME_LIMIT)):
        try:
            at_a_scale = _set_up(ranking, request, budget)
            while at_a_scale and not ranking.enough:
                search = at_a_scale()
                limit = run_plan(search.turns(), budget, request.threads)
                if limit or search.is_finished:
                    return None if ranking.enough else limit
        except OutOfTime:
            return Status.TIME_LIMIT
    return None


def _set_up(ranking: Ranking, request: Request, budget: Budget) -> Callable[[], Across | Cliques] | None:
    """What makes a search at the finest scale for the ranking so far, or None if none is needed."""
    graph, task, fixed, size = ranking.graph, task_of(request), list(request.containing), request.size
    allowed, adjacency = compatible_with(graph, task, fixed), adjacency_of(graph)
    allowed[list(request.excluding)] = False
    if task.across_parts and isinstance(graph, PartiteGraph):
        size, part = len(graph.part_names), partition_of(graph).part
        options = np.union1d(allowed.nonzero()[0], fixed).astype(np.int64) if fixed else allowed.nonzero()[0]
        if not np.bincount(part[options], minlength=size).all():
            return None
        if isinstance(adjacency, Dense) and size - len(fixed) > _FEW_PARTS:
            layout = Layout(adjacency.rows(), part, options, ranking, budget)
            if layout.cells <= _MOST_CELLS:
                return partial(Across, layout, ranking, budget)
    if size in (None, len(fixed)):
        ranking.consider(fixed)
    if size == len(fixed) or not allowed.any():
        return None
    ordered = Ordered(ranking, allowed.nonzero()[0], fixed, budget)
    if size is not None and size - len(fixed) > ordered.degeneracy + 1:
        return None
    return partial(Cliques, ordered, ANY_SIZE if size is None else size - len(fixed), ranking, budget)
