"""The plans for listing and counting the cliques of any graph, all by one pivoting search.

The library has settled the requests that need no search, so the graph has a vertex, and the fixed vertices
are a clique that is not too large.
"""

from collections import Counter
from collections.abc import Callable, Generator, Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.budget import UNLIMITED, Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import Job, run_jobs, stream_jobs
from gbnn_graph._search.maximal.jobs import PivotSearch, RisingCount, Scope, Wanted
from gbnn_graph._search.maximal.joins import factors, product
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    COUNT_ALL,
    COUNT_MAXIMAL,
    LIST_MAXIMAL,
    LIST_OF_SIZE,
)
from gbnn_graph._search.problem import Problem
from gbnn_graph.graph.internal import Adjacency, adjacency_of

_ALL_MAXIMAL, _NO_LIMIT = Wanted(LIST_MAXIMAL), Budget(Request())
_OTHER_SETS = ("iterate-independent", "iterate-bicliques")
# Percolation holds maximal cliques with the first many vertices in all, whatever else it could do. Up to the
# second many it prefers them, since they are linked sooner, unless they take many times the memory.
_ALWAYS_HELD, _GLADLY_HELD, _MANY_TIMES = 1 << 21, 1 << 24, 8
_TIE = 2.0**-50  # sums of floats that differ by less than this share, a few roundings, are equal
_FIRST_SLICES, _VERTICES_PER_SLICE = 8, 4  # what the search gets for the clique numbers


def iterate(problem: Problem) -> Generator[Block, None, Answer]:
    """Yield blocks of the maximal cliques, those of one size, or those as good as a proved incumbent."""
    if problem.task.name in _OTHER_SETS:
        return (yield from _other_sets(problem))
    if problem.task.optimises:
        wanted = _as_good_as_the_incumbent(problem)
    else:
        wanted = Wanted(LIST_MAXIMAL if problem.task.maximal else LIST_OF_SIZE, *_sizes(problem))
    search = _set_up(problem, wanted)
    limit = yield from stream_jobs(search.jobs(), search.incumbent, problem.budget, problem.request.threads)
    return _answer(problem, limit)


def _other_sets(problem: Problem) -> Generator[Block, None, Answer]:
    """Yield blocks of the maximal independent sets, or of the maximal bicliques."""
    from gbnn_graph._search.maximal import sets

    if isinstance(problem.request, sets.BicliqueRequest):
        jobs, incumbent = sets.bicliques(problem, problem.request)
    else:
        least, most = (min(size, UNLIMITED) for size in _sizes(problem))
        jobs, incumbent = sets.independent_sets(problem, least, most)
    limit = yield from stream_jobs(jobs, incumbent, problem.budget, problem.request.threads)
    return _answer(problem, limit)


def all_maximal(adjacency: Adjacency) -> Iterator[Block]:
    """Yield blocks of all the maximal cliques, with no limit to keep and no progress to report.

    On a few dozen vertices, a request and its budget would take longer than the search.
    """
    search = PivotSearch(Scope((), np.arange(adjacency.order), adjacency), _ALL_MAXIMAL, _NO_LIMIT)
    jobs, blocks = search.jobs(), search.incumbent.cliques
    while jobs:
        jobs = jobs[0].run(UNLIMITED)[1]
        if blocks:
            yield blocks.pop()


def counts(problem: Problem) -> tuple[Counter[int], Answer]:
    """The number of cliques of each size that occurs, of maximal ones if that is the task.

    If the graph is a join, each factor is counted alone.
    """
    goal, budget = COUNT_MAXIMAL if problem.task.maximal else COUNT_ALL, problem.budget
    (least, most), fixed, kept, adjacency = (
        _sizes(problem),
        len(problem.fixed),
        problem.kept,
        problem.subgraph(),
    )
    waiting, done = factors(adjacency, budget), Counter({fixed: 1})

    def so_far() -> Counter[int]:
        if waiting and goal == COUNT_MAXIMAL and (least, most) != (1, UNLIMITED):
            return Counter()  # Each of these cliques grows to a maximal one, of a size that is not known yet.
        found = product(done, search.counts(), most)
        return Counter({size: count for size, count in found.items() if count and size >= least})

    while True:
        factor = waiting.pop(0)
        inside = adjacency if len(factor) == len(kept) else adjacency.induced(factor, budget.check)
        wanted = Wanted(goal, least - fixed - (len(kept) - len(factor)), most - fixed)
        search = PivotSearch(Scope((), kept[factor], inside), wanted, budget)
        limit = _run(problem, search, search.jobs(), lambda: so_far().total())
        if not waiting or (limit := limit or budget.reached()):
            found = so_far()
            return found, _answer(problem, limit, found.total())
        done = product(done, search.counts(), most)


def clique_numbers(problem: Problem) -> tuple[Indices | None, Status | None]:
    """The size of each vertex's largest clique, or None if the search gives up; and any limit reached.

    Any one candidate with a low number keeps a node open, which in a dense graph is most of them. So the
    search gets only about the time that setting up a search around each vertex would take.
    """
    search, fixed = _set_up(problem, Wanted(CLIQUE_NUMBERS)), list(problem.fixed)
    jobs = search.jobs()
    limit = _run(problem, search, jobs, slices=_FIRST_SLICES + len(search.names) // _VERTICES_PER_SLICE)
    if jobs:
        return None, limit
    sizes = np.zeros(len(problem.graph), np.int64)
    sizes[search.names] = search.numbers + len(fixed)
    sizes[fixed] = search.numbers.max(initial=0) + len(fixed)
    return sizes, limit


def communities(problem: Problem, blocks: list[Block] | None) -> tuple[list[list[int]], Answer]:
    """The communities of the cliques of ``request.min_size`` vertices. `blocks` may have the maximal ones."""
    from gbnn_graph._search.maximal.percolation import percolate

    k, order, budget = problem.request.min_size, len(problem.graph), problem.budget
    overlap = min(k - 1, order)  # which a kernel can take, however large k is
    if k <= len(problem.fixed):
        return [list(problem.fixed)] * (k == len(problem.fixed)), _answer(problem, None)
    if k == len(problem.fixed) + 1:  # All these cliques share the fixed vertices, which is enough.
        everything = sorted([*problem.fixed, *problem.kept.tolist()])
        return [everything] * (len(problem.kept) > 0), _answer(problem, None)
    with budget.reporting(problem.incumbent, lambda: _answer(problem, Status.TIME_LIMIT)):
        try:
            if blocks is None:
                blocks, faces, limit = _maximal_while_few(problem, k)
                if limit:
                    return [], _answer(problem, limit)
                if faces is not None:
                    return _by_faces(problem, k, faces)
            return percolate(blocks, order, overlap, budget), _answer(problem, None)
        except OutOfTime:
            return [], _answer(problem, Status.TIME_LIMIT)


def _maximal_while_few(problem: Problem, k: int) -> tuple[list[Block], int | None, Status | None]:
    """The maximal cliques of k vertices or more, or else the number of cliques of k - 1; and any limit.

    The maximal ones are usually far fewer. Once they are many, the others are counted alongside, and the
    maximal ones are dropped as soon as they are known to take more memory.
    """
    budget, threads, search = (
        problem.budget,
        problem.request.threads,
        _set_up(problem, Wanted(LIST_MAXIMAL, k)),
    )
    jobs, blocks, held, faces = search.jobs(), list[Block](), 0, None
    while jobs:
        if limit := budget.reached():
            return [], None, limit
        run_jobs(jobs, search.incumbent, budget, threads)
        held += sum(len(block.vertices) for block in search.incumbent.cliques)
        blocks += search.incumbent.cliques
        search.incumbent.cliques.clear()
        if jobs and held > _ALWAYS_HELD:
            faces = faces or RisingCount(Scope.of(problem), k - 1, budget, threads)
            most = held // k // (_MANY_TIMES if held < _GLADLY_HELD else 1)
            faces.go_past(most)
            if not faces.jobs and faces.count <= most:
                return [], faces.count, None
    return blocks, None, None


def _by_faces(problem: Problem, k: int, count: int) -> tuple[list[list[int]], Answer]:
    """The communities, from the `count` cliques of k - 1 vertices."""
    from gbnn_graph._search.components import components
    from gbnn_graph._search.maximal.faces import Faces

    budget, fixed = problem.budget, problem.fixed
    if k == len(fixed) + 2:
        found = components(problem.subgraph().sparse(budget.check), budget)
        return [sorted(problem.in_whole(some.tolist())) for some in found if len(some) > 1], _answer(
            problem, None
        )
    faces = Faces(adjacency_of(problem.graph).sparse(budget.check), k, count, budget)
    search = _set_up(problem, Wanted(LIST_OF_SIZE, k - 2, k - 2))
    jobs, ridges = search.jobs(), search.incumbent.cliques
    while jobs:
        if limit := budget.reached():
            return [], _answer(problem, limit)
        run_jobs(jobs, search.incumbent, budget, problem.request.threads)
        while ridges:
            faces.link_around(ridges.pop())
    return faces.communities(), _answer(problem, None)


def _sizes(problem: Problem) -> tuple[int, int]:
    """The least and the greatest size that is asked for."""
    size, most = problem.request.size, problem.request.max_size
    if size is not None:
        return size, size
    return max(problem.request.min_size, 1), UNLIMITED if most is None else most


def _as_good_as_the_incumbent(problem: Problem) -> Wanted:
    size, weight = len(problem.fixed) + len(problem.incumbent.best or ()), int(problem.incumbent.weight)
    if problem.request.weights is None:
        return Wanted(LIST_MAXIMAL, size)
    leeway = 0 if problem.power == 0 else int(weight * _TIE) + size  # each float has been rounded up
    return Wanted(LIST_MAXIMAL, 0, weights=problem.weights, lightest=weight - leeway)


def _set_up(problem: Problem, wanted: Wanted) -> PivotSearch:
    return PivotSearch(Scope.of(problem), wanted, problem.budget)


def _run(
    problem: Problem,
    search: PivotSearch,
    jobs: list[Job],
    count: Callable[[], int] = lambda: 0,
    slices: int = UNLIMITED,
) -> Status | None:
    """Search until the jobs or the `slices` are done. Return any limit reached."""
    with problem.budget.reporting(search.incumbent, lambda: _answer(problem, Status.TIME_LIMIT, count())):
        return run_jobs(jobs, search.incumbent, problem.budget, problem.request.threads, slices)


def _answer(problem: Problem, limit: Status | None, count: int = 0) -> Answer:
    return Answer(limit or Status.SOLVED, count=count, nodes=problem.budget.nodes)
