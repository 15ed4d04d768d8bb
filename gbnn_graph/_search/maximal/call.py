"""One request to the pivoting search: the vertices that it is about, its sizes and its limits.

The library has settled the requests that need no search, so the graph has a vertex, and ``containing`` is a
clique that is not too large.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import Job, run_jobs
from gbnn_graph._runtime.vertex_sets import common_neighbors
from gbnn_graph._search.largest import maximum
from gbnn_graph._search.maximal.setting import Scope, Setting, Wanted
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of


class Call:
    """A request may take several searches, which share its budget."""

    def __init__(self, graph: Graph, request: Request) -> None:
        self.graph, self.request, self.budget = graph, request, Budget(request)
        kept, adjacency = common_neighbors(graph, request.containing), adjacency_of(graph)
        if request.weights is not None:
            kept = kept[request.weights[kept] > 0]
        if len(kept) < len(graph):
            adjacency = adjacency.induced(kept, self.budget.check)
        self.scope = Scope(np.array(request.containing, np.int64), kept, adjacency)

    @property
    def sizes(self) -> tuple[int, int]:
        """The least and the greatest size that is asked for."""
        size, most = self.request.size, self.request.max_size
        if size is not None:
            return size, size
        return max(self.request.min_size, 1), UNLIMITED if most is None else most

    def set_up(self, wanted: Wanted) -> Setting:
        return Setting(self.scope, wanted, self.budget)

    def answer(self, limit: Status | None = Status.TIME_LIMIT, count: int = 0) -> Answer:
        return Answer(limit or Status.SOLVED, count=count, nodes=self.budget.nodes)

    def run(
        self, setting: Setting, jobs: list[Job], count: Callable[[], int] = lambda: 0, slices: int = UNLIMITED
    ) -> Status | None:
        """Search until the jobs or the `slices` are done, or a clique is listed. Return any limit reached."""
        with self.budget.reporting(setting.incumbent, lambda: self.answer(count=count())):
            return run_jobs(jobs, setting.incumbent, self.budget, self.request.threads, slices)

    def maximum(self, **changes: Any) -> tuple[list[int], Status | None]:
        """A largest or heaviest clique, from the search for one, and any limit that this has reached."""
        budget = self.budget
        limits: dict[str, Any] = {"time_limit": budget.seconds_left, "node_limit": budget.nodes_left}
        request = replace(self.request, task="maximum", **limits, **changes)
        best = maximum(self.graph, request)
        budget.nodes += best.nodes or 0
        return list(best.clique or ()), None if best.status is Status.SOLVED else best.status
