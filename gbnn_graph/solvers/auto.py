"""The default solver, which picks its strategy from the graph. docs/algorithms.md describes the method."""

import functools
import importlib
from typing import Any

from gbnn_graph._kernels.clock import paused
from gbnn_graph._runtime.protocol import Answer, Cliques, Request
from gbnn_graph._runtime.tasks import QUESTIONS, task_of

__all__ = ["Auto"]

# For each `Task.search`: its module, the function that answers, and the one that lists.
_SEARCHES = {
    "partite": ("partite.solve", "solve", "iterate"),
    "independent": ("independent.start", "solve"),
    "maximum": ("largest", "maximum"),
    "listing": ("maximal.start", "solve", "iterate"),
}
_OPTIONS = ("weight", "size", "time_limit", "node_limit", "threads", "containing", "initial", "progress")


@functools.cache
def _search(name: str) -> list[Any]:
    """The functions of one search, which is imported only if it is needed."""
    path, *functions = _SEARCHES[name]
    with paused():
        module = importlib.import_module(f"gbnn_graph._search.{path}")
    return [getattr(module, function) for function in functions]


def batches(graph: Any, request: Request) -> Any:
    """A listing as its search yields it: single cliques, or a `Block` of them at a time."""
    task = task_of(request)
    return _search(task.search)[1](graph, request)


class Auto:
    """The solver for every task, which picks a search to suit the question and the graph.

    A node is one vertex added to a partial clique. For an independent set it is one branching, or as much
    other work. Listing the cliques across parts uses one thread, however many are allowed.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> gg.find_clique(gg.PartiteGraph(["ab", "c"], ["bc"]), solver=Auto())
    ('b', 'c')
    """

    name = "auto"
    supports = frozenset({*(name for name, task in QUESTIONS.items() if task.search in _SEARCHES), *_OPTIONS})

    def __init_subclass__(cls, **options: Any) -> None:
        """A subclass may have a `solve` that knows nothing of ``Request.containing``, so it must opt in."""
        super().__init_subclass__(**options)
        if "supports" not in vars(cls):
            cls.supports -= {"containing"}

    def solve(self, graph: Any, request: Request) -> Answer:
        """Answer a request, as `Solver` describes."""
        task = task_of(request)
        return _search(task.search)[0](graph, request)

    def iterate(self, graph: Any, request: Request) -> Cliques:
        """Yield the vertex indices of each clique, as `Solver` describes."""
        found = batches(graph, request)
        while True:
            try:
                batch = next(found)
            except StopIteration as stop:
                return stop.value
            yield from [batch] if isinstance(batch, list) else batch.tolist()
