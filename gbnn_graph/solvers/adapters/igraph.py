"""python-igraph as a solver."""

from collections.abc import Callable
from functools import partial
from typing import Any

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._search.classic.driver import refuse_large
from gbnn_graph._support.checks import require
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Labels, igraph_copy
from gbnn_graph.solvers.adapters._complement import searched_edges

__all__ = ["Igraph"]


def _maximum(copy: Any) -> tuple[int, ...]:
    """Ask for one vertex more until there is no such clique. ``largest_cliques`` would list every optimum."""
    (best,) = copy.maximal_cliques(max_results=1)
    while larger := copy.cliques(len(best) + 1, len(best) + 1, max_results=1):
        (best,) = larger
    return best


def _lister(copy: Any, graph: Graph, request: Request) -> Callable[..., list[tuple[int, ...]]]:
    """The call that lists the wanted cliques, and takes ``max_results``."""
    task, size = task_of(request), request.size
    if task.maximal:
        least = max(request.min_size, size or 1)
        most = min(limit for limit in (request.max_size, size, len(graph)) if limit is not None)
        is_empty = least > most  # igraph would take a maximum of 0 for no limit
        return (lambda **_: []) if is_empty else partial(copy.maximal_cliques, least, most)
    if task.across_parts and isinstance(graph, PartiteGraph):
        size = len(graph.part_names)
    elif size is None:
        size = len(_maximum(copy))
    return (lambda **_: []) if size > len(graph) else partial(copy.cliques, size, size)


class Igraph:
    """Search with ``igraph.Graph.cliques``, which runs cliquer. Needs ``gbnn-graph[igraph]``.

    Maximal cliques come from ``maximal_cliques``. An independent set is a clique of the complement, which
    igraph finds far sooner than by its own ``independence_number``. igraph can neither stop at a limit nor
    tell its nodes. It gives cliques only as a list, so memory grows with their number when they are counted
    or iterated.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> gg.count_cliques(gg.PartiteGraph(["ab", "c"], ["ac", "bc"]), solver=Igraph())
    2
    """

    name = "igraph"
    supports = frozenset(
        {"first", "count", "maximum", "maximal", "independent-set", "size"}
        | {"iterate", "iterate-maximal", "iterate-maximum"}
    )

    def __init__(self) -> None:
        require("igraph", "igraph", "the solver 'igraph'")

    def _convert(self, graph: Graph, request: Request) -> tuple[Any, float]:
        start = clock()
        if not task_of(request).maximal:  # the rest is cliquer's, which holds a matrix
            refuse_large(graph, self.name)
        edges = searched_edges(graph, request, self.name)
        return igraph_copy(Labels(range(len(graph))), edges.pairs(), {}), clock() - start

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Convert the graph, and answer the request."""
        (copy, build), task = self._convert(graph, request), task_of(request)
        if task.optimises:
            return Answer(Status.SOLVED, _maximum(copy), build_seconds=build)
        listed = _lister(copy, graph, request)
        if task.counts:
            return Answer(Status.SOLVED, count=len(listed()), build_seconds=build)
        clique = next(iter(listed(max_results=1)), None)
        return Answer(Status.NONE if clique is None else Status.SOLVED, clique, build_seconds=build)

    def iterate(self, graph: Graph, request: Request) -> Cliques:
        """Yield the cliques. igraph cannot resume, so it is asked again for eight times as many."""
        listed = _lister(self._convert(graph, request)[0], graph, request)
        given, asked = 0, 1
        while True:
            cliques = listed(max_results=asked)
            yield from cliques[given:]
            if len(cliques) < asked:
                return None
            given, asked = asked, 8 * asked
