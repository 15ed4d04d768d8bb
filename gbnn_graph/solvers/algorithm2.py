"""The paper's Algorithm 2: sum-of-max, the reduction, and a search that goes part by part."""

import numpy as np

from gbnn_graph._kernels.bits import full_row, unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.scheduler import run_jobs, stream_jobs
from gbnn_graph._search.classic.batch import Batch
from gbnn_graph._search.classic.driver import Published, Run, Search, refuse_large, rows_in_order
from gbnn_graph._search.classic.part_by_part import COUNT, EACH, FIRST, Sorts, advance, lists_length
from gbnn_graph._search.sum_of_max import settle_in_slices
from gbnn_graph._support.checks import unknown
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Dense, adjacency_of, partition_of

__all__ = ["Algorithm2"]

_DIRECTIONS = {"ascending": 1, "descending": -1, "off": 0}


class _ReducedGraph(Run):
    """The search of the reduced graph: what sum-of-max leaves of the parts in which it leaves two or more."""

    def __init__(self, solver: "Algorithm2", graph: Graph, task: int, budget: Budget) -> None:
        assert isinstance(graph, PartiteGraph)
        start = clock()
        refuse_large(graph, solver.name)
        members, bounds = partition_of(graph).members, partition_of(graph).bounds
        rows = rows_in_order(adjacency_of(graph), members, budget)
        self.build_seconds = clock() - start
        active = full_row(len(rows))
        settle_in_slices(rows, bounds, active, budget.check)
        alive = np.flatnonzero(unpack(active, len(rows)))
        sizes = np.diff(alive.searchsorted(bounds))
        is_open = (sizes > 1).repeat(sizes)
        self.task, self.budget = task, budget
        self.vertices = members[alive[is_open]]  # the graph's vertex for each of the reduced graph's
        self.settled = members[alive[~is_open]].tolist()  # alone in their parts, and so in every clique
        # If sum-of-max leaves nothing there is one empty part, at which the first call returns.
        open_sizes = sizes[sizes > 1] if sizes.all() else sizes[:1]
        rows = rows_in_order(Dense(rows), alive[is_open], budget)
        batch = Batch.single(rows, np.concatenate([[0], open_sizes.cumsum()]))
        super().__init__(solver._search_for(task), batch, len(rows), np.full(len(open_sizes), len(rows)))
        budget.check()

    def report(self) -> None:
        fresh = int(self.state["found"]) - self.incumbent.count
        self.incumbent.add(fresh)
        if fresh and self.task != COUNT:
            self.incumbent.cliques.append(self.settled + self.vertices[self.work.best[:-1]].tolist())

    def status(self, limit: Status | None) -> Status:
        ending = super().status(limit)
        return Status.NONE if ending is Status.SOLVED and not self.incumbent.count else ending

    def answer(self, status: Status = Status.TIME_LIMIT) -> Answer:
        clique = next(iter(self.incumbent.cliques), None)
        count = self.incumbent.count if self.task == COUNT else None
        return Answer(status, clique, count, self.budget.nodes, self.build_seconds)


class Algorithm2(Published):
    """Find, count or list the cliques with one vertex from every part, as the paper does.

    Sum-of-max runs first, and only the parts in which it leaves two or more vertices are searched. A node is
    an entry to the paper's function ``clique``: the root, each leaf, and each call that returns at once
    because a part is empty. Both sorts are stable. Both ascending give the paper's flat tree, and both
    descending its deep one.

    Parameters
    ----------
    vertex_order : {"ascending", "descending", "off"}
        The order of the vertices in a part, by degree in the reduced graph (line 14).
    part_order : {"ascending", "descending", "off"}
        The order of the parts at each node, the root too, by their number of candidates (line 33).

    Raises
    ------
    InputError
        If an order is unknown.

    References
    ----------
    .. [1] Z. Yao, V. Gripon and M. G. Rabbat, "Improving sparse associative memories by escaping from bogus
       fixed points", Algorithm 2.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph(["ab", "cd"], ["ac", "ad", "bd"])
    >>> gg.find_clique(graph, solver=Algorithm2())
    ('b', 'd')
    >>> result = gg.solve(graph, solver=Algorithm2(vertex_order="off"))
    >>> result.clique, result.nodes
    (('a', 'c'), 3)
    """

    name = "algorithm2"
    supports = frozenset({"first", "count", "iterate", "time_limit", "node_limit", "progress"})

    def __init__(self, vertex_order: str = "ascending", part_order: str = "ascending") -> None:
        for kind, order in (("vertex_order", vertex_order), ("part_order", part_order)):
            if not isinstance(order, str) or order not in _DIRECTIONS:
                raise unknown(kind, order, _DIRECTIONS)
        self.vertex_order = vertex_order
        self.part_order = part_order

    def __repr__(self) -> str:
        return f"Algorithm2(vertex_order={self.vertex_order!r}, part_order={self.part_order!r})"

    def _search_for(self, task: int = FIRST) -> Search:
        sorts = Sorts(_DIRECTIONS[self.vertex_order], _DIRECTIONS[self.part_order])
        return Search(advance, (sorts, task), lists_length)

    _search = property(_search_for)

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Find the first clique, or count them all."""
        budget = Budget(request)
        run = _ReducedGraph(self, graph, COUNT if request.task == "count" else FIRST, budget)
        with budget.reporting(run.incumbent, run.answer):
            return run.answer(run.status(run_jobs([run], run.incumbent, budget)))

    def iterate(self, graph: Graph, request: Request) -> Cliques:
        """Yield each clique as the search meets it."""
        budget = Budget(request)
        run = _ReducedGraph(self, graph, EACH, budget)
        limit = yield from stream_jobs([run], run.incumbent, budget)
        return run.answer(run.status(limit))
