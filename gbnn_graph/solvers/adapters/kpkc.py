"""The two algorithms of Kliem's package kpkc as solvers."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise

import numpy as np

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Status
from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._search.classic.driver import refuse_large
from gbnn_graph._support.checks import require
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import adjacency_of, partition_of

__all__ = ["FindClique", "Kpkc"]


@contextmanager
def _interruptible() -> Iterator[None]:
    """Turn the library's own report of Ctrl-C back into the usual exception."""
    try:
        yield
    except RuntimeError as error:
        if "interrupted" in str(error):
            raise KeyboardInterrupt from None
        raise


class Kpkc:
    """Kliem's search (2021), which branches on the vertex of fewest neighbours. Needs ``gbnn-graph[peers]``.

    The library can neither stop at a limit nor tell its nodes.

    Examples
    --------
    >>> Kpkc.name, sorted(Kpkc.supports)
    ('kpkc', ['count', 'first', 'iterate'])
    """

    name = "kpkc"
    supports = frozenset({"first", "count", "iterate"})
    _algorithm = "kpkc"

    def __init__(self) -> None:
        self._iterator = require("kpkc", "peers", f"the solver {self.name!r}").KCliqueIterator

    def _convert(self, graph: Graph) -> Iterator[list[int]]:
        assert isinstance(graph, PartiteGraph)
        members = partition_of(graph).members.tolist()
        parts = [members[start:stop] for start, stop in pairwise(partition_of(graph).bounds.tolist())]
        if len(parts) == 1:  # on which FindClique aborts the process
            return ([v] for v in members)
        refuse_large(graph, self.name, bytewise=True)
        edges = np.column_stack(adjacency_of(graph).pairs()).tolist()
        return self._iterator(edges, parts, algorithm=self._algorithm)

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Convert the graph, and find the first clique or count them all."""
        start = clock()
        cliques = self._convert(graph)
        build = clock() - start
        with _interruptible():
            if TASKS[request.task].counts:
                return Answer(Status.SOLVED, count=sum(1 for _ in cliques), build_seconds=build)
            clique = next(cliques, None)
        return Answer(Status.NONE if clique is None else Status.SOLVED, clique, build_seconds=build)

    def iterate(self, graph: Graph, request: Request) -> Cliques:
        """Yield each clique as the library meets it."""
        with _interruptible():
            yield from self._convert(graph)
        return None


class FindClique(Kpkc):
    """The search of Grünert et al. (2002), which branches on the smallest part, as kpkc implements it.

    Examples
    --------
    >>> FindClique.name
    'kpkc-findclique'
    """

    name = "kpkc-findclique"
    _algorithm = "FindClique"
