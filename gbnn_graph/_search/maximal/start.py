"""The way in from `Auto`: counting, finding and listing the cliques of any graph."""

from collections.abc import Generator

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._runtime.blocks import Block
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import stream_jobs
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._search.largest import maximum
from gbnn_graph._search.maximal.call import Call
from gbnn_graph._search.maximal.census import counts
from gbnn_graph._search.maximal.jobs import jobs_for
from gbnn_graph._search.maximal.setting import Scope, Wanted
from gbnn_graph._search.maximal.state import (
    LIST_MAXIMAL,
    LIST_OF_SIZE,
)
from gbnn_graph._search.maximum.weights import whole_weights
from gbnn_graph.graph import Graph

_TIE = 1e-12  # sums of floats that differ by less than this share are equal


def _as_heavy_as(best: list[int], weights: Array, scope: Scope) -> Wanted:
    """Floats are rounded up to integers here, so that the order of a sum does not matter."""
    are_floats = weights.dtype.kind == "f"
    whole = whole_weights(weights[scope.kept])[0] if are_floats else weights[scope.kept]
    weight = int(whole[np.isin(scope.kept, best)].sum())
    leeway = int(weight * _TIE) + len(best) if are_floats else 0
    return Wanted(LIST_MAXIMAL, 0, weights=whole, lightest=weight - leeway)


def iterate(graph: Graph, request: Request) -> Generator[Block, None, Answer]:
    """Yield blocks of the maximal cliques, the maximum ones, or those of one size."""
    call, task = Call(graph, request), task_of(request)
    wanted = Wanted(LIST_MAXIMAL if task.maximal else LIST_OF_SIZE, *call.sizes)
    if task.optimises:
        clique, limit = call.maximum()
        if limit:
            return call.answer(limit)
        wanted = Wanted(LIST_MAXIMAL, len(clique))
        if request.weights is not None:
            wanted = _as_heavy_as(clique, request.weights, call.scope)
    setting = call.set_up(wanted)
    limit = yield from stream_jobs(jobs_for(setting), setting.incumbent, call.budget, request.threads)
    return call.answer(limit)


def solve(graph: Graph, request: Request) -> Answer:
    """Count cliques, or find one of a given size."""
    if task_of(request).counts:
        return counts(graph, request)[1]
    answer, size, fixed = maximum(graph, request), request.size or 0, request.containing
    clique = [*fixed, *(v for v in answer.clique or () if v not in fixed)]
    if len(clique) >= size:
        return Answer(Status.SOLVED, clique[:size], nodes=answer.nodes)
    return Answer(Status.NONE if answer.status is Status.SOLVED else answer.status, nodes=answer.nodes)
