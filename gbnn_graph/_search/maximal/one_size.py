"""The plans for what is asked about the cliques of one size: counts at vertices and edges, and an array."""

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._runtime.protocol import Answer, Status
from gbnn_graph._runtime.scheduler import run_jobs
from gbnn_graph._search.maximal.jobs import RisingCount, Scope, Wanted
from gbnn_graph._search.maximal.local import LocalCount
from gbnn_graph._search.maximal.rows import RowSearch
from gbnn_graph._search.maximal.state import COUNT_ALL
from gbnn_graph._search.problem import Problem
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import adjacency_of

_UNCOUNTED = 1 << 25  # An array with up to so many entries is filled without counting its rows first.


def _answer(problem: Problem, limit: Status | None, count: int) -> Answer:
    return Answer(limit or Status.SOLVED, count=count, nodes=problem.budget.nodes)


def local_counts(problem: Problem, size: int, per_edge: bool) -> tuple[Array | None, Answer]:
    """The number of cliques that hold each vertex of the graph, or each edge in the order of its `pairs`."""
    scope, budget, free = Scope.of(problem), problem.budget, size - len(problem.fixed)
    if 3 <= free <= len(scope.kept):
        search = LocalCount(scope, size, per_edge, budget)
        with budget.reporting(search.incumbent, lambda: _answer(problem, Status.TIME_LIMIT, search.total())):
            if limit := run_jobs(search.jobs(), search.incumbent, budget, problem.request.threads):
                return None, _answer(problem, limit, search.total())
        total, (vertices, counts) = search.total(), search.by_vertex()
        edges = search.by_edge() if per_edge else None
    else:  # The cliques are the candidates, or their edges, or there are none.
        vertices = scope.kept
        counts = scope.adjacency.degrees() if free == 2 else np.full(len(vertices), int(free == 1))
        total, edges = int(counts.sum()) // free, None
        if per_edge and free == 2:
            u, v = scope.adjacency.pairs()
            edges = vertices[u], vertices[v], np.ones_like(u)
    by_vertex = np.zeros(len(problem.graph), counts.dtype)
    by_vertex[vertices], by_vertex[list(problem.fixed)] = counts, total
    return _by_edge(problem, by_vertex, edges) if per_edge else by_vertex, _answer(problem, None, total)


def _by_edge(problem: Problem, by_vertex: Array, found: tuple[Indices, Indices, Array] | None) -> Array:
    """The count of every edge, given the ends and counts that were `found` among the candidates."""
    u, v = adjacency_of(problem.graph).pairs()
    counts = np.zeros(len(u), by_vertex.dtype)
    if problem.fixed:  # An edge with a fixed end lies in all the cliques of its other end.
        for end, other in (u, v), (v, u):
            is_fixed = np.isin(end, problem.fixed)
            counts[is_fixed] = by_vertex[other[is_fixed]]
    if found is not None:
        ends, others, numbers = (column[found[2] != 0] for column in found)
        keys = np.minimum(ends, others) << 32 | np.maximum(ends, others)
        rising = keys.argsort()
        counts[(u << 32 | v).searchsorted(keys[rising])] = numbers[rising]
    return counts


def array(problem: Problem, size: int) -> tuple[Array | None, Answer]:
    """A row for each clique. Raises `InputError` if they would not fit in memory."""
    scope, budget, free = Scope.of(problem), problem.budget, size - len(problem.fixed)
    if free > len(scope.kept):
        return np.empty((0, size), np.int32), _answer(problem, None, 0)
    if free == 1:
        rows = np.empty((len(scope.kept), size), np.int32)
        rows[:, 0], rows[:, 1:] = scope.kept, problem.fixed
        return np.sort(rows), _answer(problem, None, len(rows))
    search, count = RowSearch(scope, Wanted(COUNT_ALL, size, size), budget), 0
    jobs, found = search.jobs(), search.incumbent.cliques
    # Rows that are never written take no memory, and are given back at the end.
    rows = np.empty((min(search.most_cliques(free), _UNCOUNTED // size), size), np.int32)
    with budget.reporting(search.incumbent, lambda: _answer(problem, Status.TIME_LIMIT, count)):
        while jobs:
            limit = run_jobs(jobs, search.incumbent, budget, problem.request.threads)
            while found:
                block = found.pop()
                if count + len(block) > len(rows):
                    if (needed := _rows_needed(problem, scope, size)) is None:
                        return None, _answer(problem, budget.reached(), count)
                    written, rows = rows[:count], np.empty((needed, size), np.int32)
                    rows[:count] = written
                    del written
                rows[count : count + len(block)] = block
                count += len(block)
            if jobs and (limit := limit or budget.reached()):
                return None, _answer(problem, limit, count)
    rows.resize((count, size), refcheck=False)
    return rows, _answer(problem, None, count)


def _rows_needed(problem: Problem, scope: Scope, size: int) -> int | None:
    """The number of cliques, or None at a limit. The count goes no further than the memory would."""
    import psutil

    available = psutil.virtual_memory().available
    counted, most = RisingCount(scope, size, problem.budget, problem.request.threads), available // (4 * size)
    if counted.go_past(most):
        return None
    if counted.count > most:
        raise InputError(
            f"the graph has at least {counted.count:,} cliques of {size} vertices, and only {most:,} fit in "
            f"the {available / 2**30:.1f} GiB of memory that are free; iter_cliques(G, size={size}) gives "
            "them one by one"
        )
    return counted.count
