"""Konc and Janežič's own C++ program, as packaged in passagemath-mcqd, as a solver."""

import sys
import threading
from collections.abc import Iterator

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._search.classic.driver import refuse_large
from gbnn_graph._support.checks import require
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of

__all__ = ["McqdCpp"]


class _SageGraph:
    """The little of a Sage graph that the wrapper reads.

    The wrapper fills its matrix and searches in one call. It starts to search once it has iterated over the
    vertices, so that moment is noted in `copied`.
    """

    def __init__(self, graph: Graph) -> None:
        self._adjacency = adjacency_of(graph)
        self.copied = clock()

    def order(self) -> int:
        return self._adjacency.order

    def vertices(self, sort: bool) -> list[int]:
        return list(range(self.order()))

    def neighbors(self, v: int) -> list[int]:
        neighbors = self._adjacency.neighbors(v)
        return neighbors[neighbors > v].tolist()  # the wrapper sets both directions

    def __iter__(self) -> Iterator[int]:
        yield from range(self.order())
        self.copied = clock()


class McqdCpp:
    """Find a maximum clique with the C++ MaxCliqueDyn. Needs ``gbnn-graph[peers]``.

    The library can neither stop at a limit nor tell its nodes.

    Examples
    --------
    >>> McqdCpp.name, sorted(McqdCpp.supports)
    ('mcqd-cpp', ['maximum'])
    """

    name = "mcqd-cpp"
    supports = frozenset({"maximum"})

    def __init__(self) -> None:
        if "cysignals" not in sys.modules and threading.current_thread() is not threading.main_thread():
            raise InputError(
                f"the solver {self.name!r} installs signal handlers, so use it first in the main thread"
            )
        self._mcqd = require("sage.graphs.mcqd", "peers", f"the solver {self.name!r}").mcqd

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Convert the graph, and search it."""
        start = clock()
        refuse_large(graph, self.name, bytewise=True)
        copy = _SageGraph(graph)
        clique = self._mcqd(copy)
        return Answer(Status.SOLVED, clique, build_seconds=copy.copied - start)
