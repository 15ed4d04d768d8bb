"""The plans for listing the maximal sets that are not cliques: independent sets, and bicliques."""

from dataclasses import dataclass

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._runtime.vertex_sets import common_neighbors
from gbnn_graph._search.maximal.bicliques import BicliqueLister
from gbnn_graph._search.maximal.independent_sets import SetLister
from gbnn_graph._search.maximal.jobs import PivotSearch, Scope, Wanted
from gbnn_graph._search.maximal.state import LIST_MAXIMAL
from gbnn_graph._search.problem import Problem
from gbnn_graph.graph.internal import Dense

_FEW = 256  # The complement of so few vertices is searched quickly, however dense it is.
_SPARSE = 32  # A graph is sparse if fewer than one pair in so many is joined.


@dataclass(frozen=True, slots=True, kw_only=True)
class BicliqueRequest(Request):
    """A request for bicliques. Its fixed vertices are no clique, so they are not in `containing`."""

    sides: Indices  # 0 or 1 for each vertex
    min_sizes: tuple[int, int]
    holding: tuple[int, ...]


def independent_sets(problem: Problem, least: int, most: int) -> tuple[list[Job], Incumbent]:
    """The jobs that list the maximal independent sets, and where they leave them."""
    scope, budget, order = Scope.of(problem), problem.budget, len(problem.kept)
    graph = scope.adjacency
    if isinstance(graph, Dense) and (order <= _FEW or _SPARSE * graph.degrees(budget.check).sum() > order**2):
        complement = scope._replace(adjacency=graph.complement())
        search = PivotSearch(complement, Wanted(LIST_MAXIMAL, least, most), budget)
        return search.jobs(), search.incumbent
    incumbent = Incumbent()
    return [
        SetLister(scope._replace(adjacency=graph.sparse(budget.check)), least, most, incumbent)
    ], incumbent


def bicliques(problem: Problem, request: BicliqueRequest) -> tuple[list[Job], Incumbent]:
    """The jobs that list the maximal bicliques, and where they leave them.

    Those with some fixed vertices are those of the subgraph in which each side keeps the common neighbours of
    the other's fixed ones.
    """
    graph, check, sides, incumbent = problem.subgraph(), problem.budget.check, request.sides, Incumbent()
    allowed = np.ones(graph.order, np.bool_)
    for side in 0, 1:
        if fixed := [v for v in request.holding if sides[v] == side]:
            allowed[sides != side] = False
            allowed[common_neighbors(problem.graph, fixed)] = True
    if not allowed[list(request.holding)].all():
        return [], incumbent
    kept = np.flatnonzero(allowed)
    sparse = (graph.induced(kept, check) if request.holding else graph).sparse(check)
    return [BicliqueLister(sparse, sides[kept], request.min_sizes, kept, incumbent)], incumbent
