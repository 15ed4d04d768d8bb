"""The Python side of the published solvers: it makes jobs of their kernels for the scheduler.

A single graph is a batch of one, so both take the same path through the same kernel.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import NONE, SOLVED, STATUSES, TIME_LIMIT, Answer, Request, Status
from gbnn_graph._runtime.scheduler import SLICE, Job, run_each, run_jobs
from gbnn_graph._search.classic.batch import Batch, BatchResult, Work
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse, adjacency_of

# The most vertices for a solver that holds a whole adjacency matrix.
_MOST_FOR_BITS = 65_536  # 512 MiB
_MOST_FOR_BYTES = 32_768  # 1 GiB


class Search(NamedTuple):
    """A kernel, called as ``advance(batch, work, found, *options)`` for one slice, and what it needs."""

    advance: Callable[..., None]
    options: tuple[Any, ...] = ()
    #: The length of `Work.lists`, given a graph's order and the most candidates at each depth below the root.
    lists_length: Callable[[int, Indices], int] = lambda order, candidates: 0


class Run:
    """A kernel on its way through a batch. For a batch of one graph, it is a job."""

    def __init__(self, search: Search, batch: Batch, order: int, candidates: Indices) -> None:
        """No graph has more vertices than `order`, nor at any depth more candidates than those given."""
        count = len(batch.offsets)
        self.search, self.batch, self.incumbent = search, batch, Incumbent()
        self.work = Work.allocate(order, len(candidates), search.lists_length(order, candidates))
        self.state = self.work.state[0]
        # A graph whose search is never brought to an end has run out of time.
        status = np.full(count, TIME_LIMIT, np.int8)
        self.found = BatchResult(np.full((count, len(candidates)), -1), np.zeros(count, np.int64), status)

    def advance(self, node_limit: int) -> int:
        """Work for one slice, and return the number of graphs that are done."""
        self.state["limit"], self.state["effort"] = node_limit, SLICE
        self.search.advance(self.batch, self.work, self.found, *self.search.options)
        return int(self.state["graph"])

    def give_up(self) -> None:
        """Leave the current graph as it stands, and move to the next."""
        following = self.state["graph"] + 1
        self.work.state.fill(0)
        self.state["graph"] = following

    def run(self, limit: int) -> tuple[int, list[Job]]:
        """As a `Job`: work for one slice of at most `limit` nodes."""
        before = self.found.nodes.item()
        done = self.advance(before + limit)
        self.report()
        return self.found.nodes.item() - before, [] if done else [self]

    def split(self) -> None:
        """As a `Job`: the published searches use one thread, so nothing is given away."""

    def report(self) -> None:
        """Tell the incumbent what the last slice has found."""
        clique = self.found.cliques[self.found.cliques >= 0].tolist()
        self.incumbent.offer(clique, len(clique))

    def status(self, limit: Status | None) -> Status:
        """How the job ended, given the limit at which the scheduler stopped it, if any."""
        return limit or STATUSES[self.found.status.item()]


class Published:
    """A solver whose set-up and search run in one kernel, which can also take a batch."""

    name: str

    @property
    def _search(self) -> Search:
        raise NotImplementedError


class Maximum(Published):
    """A solver for a maximum clique of any graph. It is never told the parts."""

    supports = frozenset({"maximum", "time_limit", "node_limit", "progress"})

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Search the graph for a maximum clique."""
        start, budget, n = clock(), Budget(request), len(graph)
        refuse_large(graph, self.name)
        batch = Batch.single(rows_in_order(adjacency_of(graph), np.arange(n), budget), np.array([0, n]))
        # A clique of d vertices has d degrees of d - 1 or more. The least of them bounds its candidates, and
        # so does the number of other vertices.
        degrees, depths = np.sort(adjacency_of(graph).degrees(budget.check))[::-1], np.arange(n)
        most_candidates = np.minimum(degrees, depths[::-1])[degrees >= depths]
        run = Run(self._search, batch, n, most_candidates)
        build = clock() - start

        def answer(status: Status = Status.TIME_LIMIT) -> Answer:
            return Answer(status, run.incumbent.best, None, budget.nodes, build)

        budget.check()
        with budget.reporting(run.incumbent, answer):
            return answer(run.status(run_jobs([run], run.incumbent, budget)))


def refuse_large(graph: Graph, solver: str, *, bytewise: bool = False) -> None:
    """Raise rather than spread a graph into a huge matrix. A graph that is held as bits may stay so."""
    most = _MOST_FOR_BYTES if bytewise else _MOST_FOR_BITS
    if len(graph) > most and (bytewise or isinstance(adjacency_of(graph), Sparse)):
        raise InputError(
            f"the solver {solver!r} takes a {'byte' if bytewise else 'bit'} for each pair of vertices, and "
            f"{len(graph):,} vertices are past its limit of {most:,}; 'auto' can search large sparse graphs"
        )


def rows_in_order(adjacency: Adjacency, vertices: Indices, budget: Budget) -> Words:
    """The bit rows of the subgraph on `vertices`, with no copy if the graph is held as just those."""
    if isinstance(adjacency, Dense) and vertices.tobytes() == np.arange(adjacency.order).tobytes():
        return adjacency.rows()
    return subgraph_rows(adjacency, vertices, budget)


def run_batch(
    search: Search,
    batch: Batch,
    node_limit: int | None,
    time_limit: float | None,
    cancelled: threading.Event | None,
) -> BatchResult:
    """Take a kernel through every graph of a batch."""
    order, parts = int(batch.bounds.max(initial=0)), np.diff(batch.firsts).max(initial=1) - 1
    run, cancelled = Run(search, batch, order, np.full(parts, order)), cancelled or threading.Event()
    run_each(run.advance, run.give_up, len(batch.offsets), node_limit, time_limit, cancelled.is_set)
    return run.found


def takes_batches(solver: Any) -> bool:
    """Whether `solve_batch` answers as the solver's `solve` would. A user's subclass may have its own."""
    return isinstance(solver, Published) and type(solver).__module__.startswith("gbnn_graph.")


def solve_batch(
    solver: Any,
    batch: Batch,
    node_limit: int | None = None,
    time_limit: float | None = None,
    cancelled: threading.Event | None = None,
) -> BatchResult:
    """Find a clique across the parts of each graph, with a published solver.

    Column p of a clique is its vertex of part p, and a graph that is not solved has only -1.
    Each graph has both limits to itself. Once `cancelled` is set, those left end as at their time limit.
    """
    cliques, nodes, endings = run_batch(solver._search, batch, node_limit, time_limit, cancelled)
    sizes = np.count_nonzero(cliques >= 0, axis=1)
    whole = (sizes == np.diff(batch.firsts) - 1) & ((sizes > 0) | (endings == SOLVED))
    status = np.where(whole, SOLVED, np.where(endings == SOLVED, NONE, endings)).astype(np.int8)
    cliques[~whole] = -1
    cliques.view(np.uint64).sort(axis=1)  # unsigned, so that -1 goes last
    return BatchResult(cliques, nodes, status)
