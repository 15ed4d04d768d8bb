"""Colourings and clique covers in a race. A solver's ``Answer.clique`` then has the class of each vertex."""

import numpy as np

from gbnn_graph._calls.checked import require_support
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Answer, Request, Result, Solver, Status
from gbnn_graph.errors import SolverError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of, without_loops


def partition(graph: Graph, solver: Solver, request: Request) -> Result:
    """Time one call of the solver. The answer is not yet checked."""
    require_support(solver, request)
    graph, start = without_loops(graph), clock()
    answer = solver.solve(graph, request)
    spent = clock() - start
    if not isinstance(answer, Answer) or answer.status not in list(Status):
        raise SolverError(f"the solver {solver.name!r} gave {answer!r}, not an Answer with a Status")
    classes = None if answer.clique is None else tuple(answer.clique)
    building = answer.build_seconds or 0.0
    seconds = building, max(spent - building, 0.0)
    return Result(
        Status(answer.status), classes, None, None, answer.nodes, *seconds, solver.name, answer.bound
    )


def checked_classes(graph: Graph, task: str, result: Result) -> tuple[int, ...] | None:
    """The class of each vertex, numbered from 1 with no gap; or None if a search was stopped with none."""
    if result.clique is None:
        if result.status in (Status.SOLVED, Status.NONE):
            raise SolverError(f"every graph has a partition, and the answer is '{result.status}' with none")
        return None
    given = np.asarray(result.clique)
    if given.shape != (len(graph),) or (len(graph) and given.dtype.kind not in "iu"):
        raise SolverError(f"the answer must have an integer for each of the {len(graph):,} vertices")
    _, classes, sizes = np.unique(given, return_inverse=True, return_counts=True)
    u, v = adjacency_of(graph).pairs()
    inside = np.count_nonzero(classes[u] == classes[v])
    if task == "coloring" and inside:
        raise SolverError("an edge joins two vertices of one colour")
    if task == "clique-cover" and inside < (sizes * (sizes - 1) // 2).sum():
        raise SolverError("a class of the cover is no clique")
    return tuple((classes + 1).tolist())
