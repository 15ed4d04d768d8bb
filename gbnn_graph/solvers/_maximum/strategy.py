"""How `auto` finds a maximum clique: which searches run, and in what turns."""

import numpy as np

from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph._adjacency import Dense, Sparse
from gbnn_graph.graph._bits import Array, Indices
from gbnn_graph.solvers._budget import Budget
from gbnn_graph.solvers._jobs import Job, Tally, run_jobs
from gbnn_graph.solvers._maximum.classes import colour_classes
from gbnn_graph.solvers._maximum.dense import UNIT_WEIGHTS, Branching, Ordered
from gbnn_graph.solvers._maximum.local import Walk
from gbnn_graph.solvers._maximum.peeling import degeneracy_order, earlier_neighbors
from gbnn_graph.solvers._maximum.sparse import Oriented, Sweep
from gbnn_graph.solvers._partite import dense as partite
from gbnn_graph.solvers._partite.search import LISTING
from gbnn_graph.solvers._protocol import Answer, Request, Status

_ALWAYS_WHOLE = 256  # vertices
_NEAR = 0.7  # a colouring looks tight if a known clique meets this share of its classes


class _Search:
    def __init__(self, request: Request, tally: Tally) -> None:
        self.tally, self.budget, self.threads = tally, Budget(request), request.threads
        self.limit: Status | None = None

    @property
    def over(self) -> bool:
        return self.limit is not None or self.tally.enough

    def run(self, jobs: list[Job], tally: Tally, slices: int) -> None:
        if not self.over:
            self.limit = run_jobs(jobs, tally, self.budget, self.threads, slices)

    def dense(self, graph: Ordered, classes: tuple[Indices, Indices] | None) -> None:
        """Branch and bound, in ever longer turns with local search and the search for a clique of all classes.

        With k colour classes no clique has more than k vertices, so one that meets them all is a maximum. The
        partite search finds it, or proves that there is none, far sooner than branch and bound would.
        """
        tally, walk = self.tally, Walk(graph, self.tally)
        walk.go(2 * graph.depth)
        jobs: list[Job] = [Branching(graph, tally)]
        self.run(jobs, tally, 1)
        if not jobs or self.over:
            return
        walk.go(16 * len(graph.names))
        unit = len(graph.weights) == 0
        if unit and classes is None:
            classes = colour_classes(graph.rows, int(tally.weight / _NEAR), self.budget)
        across: list[Job] = []
        whole, colours = Tally(), 0
        if classes is not None:
            members, bounds = classes
            colours = len(bounds) - 1
            jobs = [Branching(Ordered.of(graph.rows, graph.names, graph.weights, members, colours), tally)]
            if unit:
                packed = partite.Packed(graph.rows, members, bounds, None, graph.names)
                across = [partite.Dense(packed, partite.Aim(LISTING, whole), np.empty(0, np.int64))]
        turn = 8
        while jobs and not self.over:
            if across:
                self.run(across, whole, 8 * turn)
                if whole.cliques:
                    tally.offer(whole.cliques[0], colours)
                if whole.cliques or not across:
                    self.cap(colours if whole.cliques else colours - 1)
            self.run(jobs, tally, turn)
            if jobs and not self.over:
                walk.go(1 << 30)
            turn = min(2 * turn, 64)

    def cap(self, size: int) -> None:
        """Record that no clique of the graph being searched has more than `size` vertices."""
        self.tally.ceiling = size

    def sparse(self, graph: Oriented) -> None:
        """Search the innermost core as a whole, which gives a good clique, and then from each other vertex."""
        order, ceiling = graph.earlier.order, self.tally.ceiling
        core = min(order, 2 * graph.depth)
        self.dense(graph.around(np.arange(core)), None)
        self.tally.ceiling = ceiling
        self.run([Sweep(graph, self.tally, np.arange(core, order))], self.tally, 1 << 62)


def _parts_as_classes(graph: PartiteGraph, order: Indices) -> tuple[Indices, Indices]:
    return graph._partition.part[order].argsort(kind="stable"), np.unique(graph._partition.bounds)


def _prepared(graph: Graph, weights: Array) -> tuple[Ordered | Oriented, Indices]:
    adjacency = graph._adjacency
    order, degeneracy = degeneracy_order(adjacency)
    if isinstance(adjacency, Dense) and len(graph) <= max(_ALWAYS_WHOLE, 4 * degeneracy):
        return Ordered.of(adjacency.rows(), np.arange(len(graph)), weights, order, degeneracy + 1), order
    sparse = adjacency.sparse()
    earlier = Sparse(*earlier_neighbors(sparse.starts, sparse.targets, order))
    return Oriented(earlier, order, weights[order] if len(weights) else weights, degeneracy + 1), order


def maximum(graph: Graph, request: Request) -> Answer:
    """A largest or heaviest clique of a graph that has a vertex. Any weights are positive."""
    tally = Tally()
    search = _Search(request, tally)
    prepared, order = _prepared(graph, UNIT_WEIGHTS if request.weights is None else request.weights)
    classes = _parts_as_classes(graph, order) if isinstance(graph, PartiteGraph) else None
    if request.weights is None:
        search.cap(prepared.depth if classes is None else min(prepared.depth, len(classes[1]) - 1))
    if isinstance(prepared, Ordered):
        search.dense(prepared, classes)
    else:
        search.sparse(prepared)
    return Answer(search.limit or Status.SOLVED, tally.best, nodes=search.budget.nodes)
