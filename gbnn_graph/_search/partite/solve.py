"""Find, count, weigh or list the cliques with one vertex from every part.

`solve` and `iterate` make the first jobs, and hand them to the scheduler.

1. A graph in bit rows is laid out in vectors (`Packed`), which is kept with the graph for later calls.
2. Forward checking (`PackedSearch`) works one slice, which ends most searches.
3. Any other goes on in a portfolio, where it takes turns with searches that reason about the structure.
   Until it finds a clique, its parts are also counted against the places that they compete for.

A large sparse graph is instead searched one neighbourhood at a time.
"""

from collections.abc import Sequence

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.scheduler import Job, run_jobs, stream_jobs
from gbnn_graph._runtime.vertex_sets import common_neighbors, total
from gbnn_graph._search.partite.dense import Collector, Domains, Packed, PackedSearch
from gbnn_graph._search.partite.overbooking import overbooked_parts
from gbnn_graph._search.partite.portfolio import FirstSlice
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST, LISTING
from gbnn_graph._search.problem import candidates
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import ALWAYS_DENSE, Sparse, adjacency_of, partition_of, prepared_for

_GOALS = {"first": LISTING, "iterate": LISTING, "count": COUNTING, "heaviest": HEAVIEST}


def solve(graph: PartiteGraph, request: Request) -> Answer:
    """Answer a request for the first or the heaviest clique across the parts, or for their number."""
    start, budget, incumbent = clock(), Budget(request), Incumbent()
    if request.initial is not None and request.weights is not None:
        incumbent.offer(request.initial, total(request.weights, request.initial))
    jobs = _first_jobs(graph, request, incumbent, budget)
    built = clock() - start

    def so_far(limit: Status = Status.TIME_LIMIT) -> Answer:
        bound = _bound(graph, request, incumbent)
        return Answer(limit, incumbent.best, incumbent.count, budget.nodes, built, bound)

    with budget.reporting(incumbent, so_far):
        if limit := run_jobs(jobs, incumbent, budget, request.threads):
            return so_far(limit)
    clique = incumbent.cliques[0] if incumbent.cliques else incumbent.best
    status = Status.SOLVED if incumbent.count or clique is not None else Status.NONE
    return Answer(status, clique, incumbent.count, budget.nodes, built)


def iterate(graph: PartiteGraph, request: Request) -> Cliques:
    """Yield the vertex indices of each clique across the parts."""
    start, budget, incumbent = clock(), Budget(request), Incumbent()
    jobs = _first_jobs(graph, request, incumbent, budget)
    built = clock() - start
    limit = yield from stream_jobs(jobs, incumbent, budget)
    return Answer(limit or Status.SOLVED, nodes=budget.nodes, build_seconds=built)


def jobs_across_classes(
    rows: Words, members: Indices, bounds: Indices, names: Indices, incumbent: Incumbent
) -> list[Job]:
    """The jobs that find a clique with a vertex from each of some independent sets.

    Set c is ``members[bounds[c]:bounds[c + 1]]``. Vertex v has the bit row ``rows[v]``, and is reported as
    ``names[v]``.
    """
    packed = Packed(Domains(rows, members, bounds, None, names))
    return [FirstSlice(PackedSearch(packed, Collector(LISTING, incumbent)))]


def overbooked(
    graph: PartiteGraph, budget: Budget, fixed: Sequence[int] = (), effort: int = UNLIMITED
) -> Indices | None:
    """Count by itself, as `overbooked_parts` does, and give up with None after this effort or at a limit."""
    adjacency, partition = adjacency_of(graph), partition_of(graph)
    if isinstance(adjacency, Sparse) or not np.diff(partition.bounds).all():
        return None
    positions = np.flatnonzero(np.isin(partition.members, fixed)) if fixed else ()
    steps = overbooked_parts(Domains(adjacency.rows(), partition.members, partition.bounds), positions)
    try:
        while (effort := effort - next(steps)) > 0 and not budget.expired():
            pass
    except StopIteration as stop:
        return stop.value
    return None


def _first_jobs(graph: PartiteGraph, request: Request, incumbent: Incumbent, budget: Budget) -> list[Job]:
    """The jobs that search all the cliques which hold the request's vertices. There is one, or none."""
    adjacency, weights, fixed = adjacency_of(graph), request.weights, request.containing
    collector = Collector(_GOALS[request.task], incumbent)
    if isinstance(adjacency, Sparse):
        # Most graphs are dense, and need not import this.
        from gbnn_graph._search.partite.sparse import SparseGraph, jobs_for

        sparse = SparseGraph(adjacency, partition_of(graph).part, len(graph.part_names), weights, budget)
        return jobs_for(sparse, collector, list(fixed), common_neighbors(graph, fixed))
    if len(graph) <= ALWAYS_DENSE or not fixed:
        search = _whole(graph, collector, weights, fixed)
    else:  # laying out all of a large graph would cost far more than laying out what can still be chosen
        kept = candidates(graph, request)
        partition = partition_of(graph).induced(kept)
        domains = Domains(adjacency.rows(), kept[partition.members], partition.bounds, weights)
        search = PackedSearch(Packed(domains), collector)
    return [FirstSlice(search, wants_all=request.task == "iterate")]


def _whole(
    graph: PartiteGraph, collector: Collector, weights: Array | None, fixed: Sequence[int]
) -> PackedSearch:
    """A search of the whole graph, which is laid out again only if the weights are new."""
    key = "packed" if weights is None else "packed by weight"
    made_for, packed, row_of = prepared_for(graph).get(key, (None, None, None))
    if packed is None or made_for is not weights:
        partition = partition_of(graph)
        packed = Packed(Domains(adjacency_of(graph).rows(), partition.members, partition.bounds, weights))
        row_of = packed.vertices.argsort().tolist()
        prepared_for(graph)[key] = weights, packed, row_of
    return PackedSearch(packed, collector, [row_of[v] for v in fixed])


def _bound(graph: PartiteGraph, request: Request, incumbent: Incumbent) -> float | None:
    """A weight that no clique passes: the search's own, or else the sum of each part's heaviest vertex."""
    if request.weights is None or incumbent.ceiling is not None:
        return incumbent.ceiling
    partition, fixed = partition_of(graph), list(request.containing)
    heaviest = np.maximum.reduceat(request.weights[partition.members], partition.bounds[:-1])
    heaviest[partition.part[fixed]] = request.weights[fixed]
    return total(heaviest, range(len(heaviest)))
