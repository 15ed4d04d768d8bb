"""The one place where a graph is cut down to the vertices that a request leaves to choose from.

A search then sees a plain problem: its vertices are 0..n-1, none is fixed or excluded, and all weights are
positive integers. `Problem` also knows the way back from that search's answer.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.vertex_sets import compatible_with, is_clique, is_independent, others, total
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse, adjacency_of, induced, partition_of

if TYPE_CHECKING:
    from gbnn_graph._search import scaling
else:
    scaling = Lazy("gbnn_graph._search.scaling")

#: Stands for a weight of 1 on every vertex.
UNIT_WEIGHTS = np.empty(0, np.int64)

_NONE = Answer(Status.NONE, count=0)
_NO_SET_UP = 64  # So few vertices are searched as they are.
_SMALL = 128  # So few vertices are searched sooner than the rules for independent sets are set up.
# A graph is nearly complete if a vertex misses this many others on average, or one in a hundred.
_FEW_MISSING = 6


def admits(request: Request, size: int) -> bool:
    """Whether the request allows a clique of this size."""
    most = size if request.max_size is None else request.max_size
    return request.size in (None, size) and request.min_size <= size <= most


def settled(graph: Any, request: Request) -> Answer | None:
    """The answer, if it takes no search: the options contradict each other, or leave nothing to choose."""
    task, fixed = task_of(request), request.containing
    if request.excluding and not set(fixed).isdisjoint(request.excluding):
        return _NONE
    if task.kind != "clique":
        if not is_independent(graph, request.excluding if task.minimises else fixed):
            return _NONE
    elif len(fixed) > 1 and not is_clique(graph, fixed):
        return _NONE
    if task.across_parts:
        bounds = partition_of(graph).bounds.tolist()
        if len(set(bounds)) < len(bounds):
            return _NONE
    if request.initial is not None and not task.optimises:
        return Answer(Status.SOLVED, request.initial)
    most = request.max_size if request.size is None else request.size
    if most is not None and most < len(fixed):
        return _NONE
    if not len(graph) or (request.size == len(fixed) and not task.maximal):
        return Answer(Status.SOLVED, fixed, count=1) if admits(request, len(fixed)) else _NONE
    return None


def candidates(graph: Graph, request: Request) -> Indices:
    """The vertices that a clique or an independent set may add to the fixed ones, in rising order.

    Across parts the fixed vertices are among them, each alone in its part.
    """
    task, fixed = task_of(request), request.containing
    needs_weight = request.weights is not None and not task.across_parts
    if not (fixed or request.excluding or needs_weight):
        return np.arange(len(graph))
    allowed = compatible_with(graph, task, fixed)
    if request.excluding:
        allowed[list(request.excluding)] = False
    if request.weights is not None and needs_weight:
        allowed &= request.weights > 0
    if task.across_parts:
        allowed[list(fixed)] = True
    return allowed.nonzero()[0]


def cut_down(
    graph: Graph, request: Request, kept: Indices, check: Callable[[], None] = lambda: None
) -> tuple[Any, Request]:
    """The subgraph on the rising vertices `kept`, with labels and parts, and the request in its indices.

    Fixed vertices that are not kept count towards the sizes that are asked for. `check` may raise to give up.
    """

    def moved(vertices: Sequence[int]) -> tuple[int, ...]:
        return tuple(np.flatnonzero(np.isin(kept, vertices)).tolist())

    containing = moved(request.containing)
    outside = len(request.containing) - len(containing)
    return induced(graph, kept, check), replace(
        request,
        weights=None if request.weights is None else request.weights[kept],
        containing=containing,
        excluding=(),
        initial=None if request.initial is None else moved(request.initial),
        size=None if request.size is None else request.size - outside,
        min_size=max(request.min_size - outside, 0),
        max_size=None if request.max_size is None else request.max_size - outside,
    )


def with_choices_made(graph: Any, request: Request, check: Callable[[], None]) -> Any:
    """A partite graph without the vertices that are excluded, or that share a part with a fixed one."""
    part, fixed = partition_of(graph).part, list(request.containing)
    rivals = np.bincount(part[fixed], minlength=len(graph.part_names))[part]
    rivals[fixed] -= 1
    rivals[list(request.excluding)] = 1
    return induced(graph, np.flatnonzero(rivals == 0), check) if rivals.any() else graph


def as_independent_set(graph: Graph, request: Request) -> Request:
    """The request for what a vertex cover leaves out."""
    initial = None if request.initial is None else tuple(others(graph, request.initial).tolist())
    swapped: dict[str, Any] = {"containing": request.excluding, "excluding": request.containing}
    return replace(request, task="independent-set", initial=initial, **swapped)


def left_out_by(graph: Graph, request: Request, answer: Answer) -> Answer:
    """Turn an independent set and its bound into a vertex cover and its bound, or the other way."""
    vertices = None if answer.clique is None else others(graph, answer.clique).tolist()
    bound = None if answer.bound is None else total(request.weights, range(len(graph))) - answer.bound
    return replace(answer, clique=vertices, bound=bound)


class Problem:
    """What a request leaves to search for. Its vertex i is the graph's vertex ``kept[i]``.

    A vertex cover is sought as the independent set that it leaves out. Searches that answer one request
    together share a `budget`.

    Attributes
    ----------
    weights : ndarray of int64
        Positive, or `UNIT_WEIGHTS`. Floats are made integers as `scaling` says, which leaves `power` 0 if
        they are whole.
    incumbent : Incumbent
        For a search for the best set. Like `weights`, it leaves out the fixed vertices.
    """

    def __init__(self, graph: Graph, request: Request, budget: Budget | None = None) -> None:
        self.graph, self.budget = graph, budget or Budget(request)
        self.is_cover = task_of(request).minimises
        if self.is_cover:
            request = as_independent_set(graph, request)
            if request.weights is not None and request.weights.dtype.kind == "f":
                request = replace(
                    request, weights=scaling.capped_for_a_cover(adjacency_of(graph), request.weights)
                )
        self.request = request
        self.task, self.fixed = task_of(request), request.containing
        self.kept = candidates(graph, request)
        self.weights, self._has_floats = UNIT_WEIGHTS, False
        self.power: int | None = 0
        if request.weights is not None and not self.task.across_parts:
            self.weights = request.weights[self.kept]
            if self.weights.dtype.kind == "f":
                self._has_floats = True
                self.weights, self.power = scaling.whole_weights(self.weights.astype(np.float64))
        self._subgraph = adjacency_of(graph) if len(self.kept) == len(graph) else None
        self.incumbent = Incumbent()
        if not self.task.across_parts:
            self._offer_a_start()

    def _offer_a_start(self) -> None:
        request, weights, incumbent = self.request, self.weights, self.incumbent
        if request.size is not None:  # Act as if a clique one short of it were known.
            incumbent.ceiling = request.size - len(self.fixed)
            incumbent.offer([], incumbent.ceiling - 1)
        elif request.initial is not None:
            start = np.flatnonzero(np.isin(self.kept, request.initial)).tolist()
            incumbent.offer(start, total(weights if len(weights) else None, start))
        if len(self.kept) > _NO_SET_UP and self.task.kind == "clique":  # The time may run out in the set-up.
            heaviest = int(weights.argmax()) if len(weights) else 0
            incumbent.offer([heaviest], weights.item(heaviest) if len(weights) else 1)
            if isinstance(self.graph, PartiteGraph) and incumbent.ceiling is None:
                incumbent.ceiling = self._best_of_each_part(partition_of(self.graph).part[self.kept])

    def _best_of_each_part(self, part: Indices) -> int:
        """A bound, since a clique has at most one vertex of any part."""
        heaviest = np.zeros(part.max() + 1, np.int64)
        np.maximum.at(heaviest, part, self.weights if len(self.weights) else 1)
        return int(heaviest.sum())

    def subgraph(self) -> Adjacency:
        """The edges among the kept vertices. Raises `OutOfTime` at the time limit."""
        if self._subgraph is None:
            whole = adjacency_of(self.graph)
            if isinstance(whole, Dense):
                self._subgraph = Dense(subgraph_rows(whole, self.kept, self.budget))
            else:
                self._subgraph = whole.induced(self.kept, self.budget.check)
        return self._subgraph

    def few_missing_edges(self) -> Sparse | None:
        """The complement of a nearly complete subgraph. Its independent sets are the subgraph's cliques."""
        order = len(self.kept)
        if order <= _SMALL or not isinstance(subgraph := self.subgraph(), Dense):
            return None
        missing = order * (order - 1) - subgraph.degrees(self.budget.check).sum()
        if missing > order * max(_FEW_MISSING, order // 100):
            return None
        return subgraph.sparse(self.budget.check, of_complement=True)

    def in_whole(self, vertices: Sequence[int]) -> list[int]:
        """The fixed vertices, and then the graph's numbers for some of the problem's."""
        if len(self.kept) == len(self.graph):
            return list(vertices)
        return [*(() if self.task.across_parts else self.fixed), *map(self.kept.item, vertices)]

    def lifted(self, answer: Answer) -> Answer:
        """An answer about the kept vertices, as one to the request."""
        found, bound = None if answer.clique is None else self.in_whole(answer.clique), answer.bound
        if bound is not None and not self.task.across_parts:
            bound += total(self.request.weights, self.fixed)
        answer = Answer(answer.status, found, answer.count, answer.nodes, answer.build_seconds, bound)
        return left_out_by(self.graph, self.request, answer) if self.is_cover else answer

    def answer(self, limit: Status | None = Status.TIME_LIMIT) -> Answer:
        """The incumbent as an answer to the request. Without a `limit`, it has been proved the best."""
        incumbent, bound = self.incumbent, None
        if limit is not None:
            everything = self.weights.sum().item() if len(self.weights) else len(self.kept)
            ceiling = everything if incumbent.ceiling is None else incumbent.ceiling
            bound = max(incumbent.weight, min(everything, ceiling, incumbent.bound))
            if self.power is None:  # the bound is not in the caller's units
                bound = total(self.request.weights, self.kept.tolist())
            elif self._has_floats:
                bound = math.ldexp(bound, -self.power)
        return self.lifted(
            Answer(limit or Status.SOLVED, incumbent.best or (), None, self.budget.nodes, 0.0, bound)
        )
