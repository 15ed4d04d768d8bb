"""The best few cliques.

One search can rank them all, and is the only one that takes weights on edges. But across parts it knows
nothing of the structure that the ordinary search finds in a timetable. So where only vertices have weights,
it takes turns with Lawler's method, which asks the ordinary search for the best clique of ever smaller
*cells* of the problem. That method is in turn slow where answers must differ much.

References
----------
E. L. Lawler, "A procedure for computing the K best solutions to discrete optimization problems and its
application to the shortest path problem", Management Science 18, 1972.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import count
from typing import Any, NamedTuple

from gbnn_graph._calls import dispatch
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import LimitInTurn
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.vertex_sets import total
from gbnn_graph.graph import Graph
from gbnn_graph.solvers import auto

# Effort is counted in nodes of the search that ranks.
_FIRST_TURN = 500
_EFFORT_OF_A_CELL = 200
_NODES_PER_EFFORT = 32  # of the ordinary search


class _Cell(NamedTuple):
    """The cliques with some vertices, and without others. The first two fields are its place in a heap."""

    key: Any  # minus the weight of its best clique, or of the cell that it is cut from
    age: int  # lower for a newer cell
    fixed: tuple[int, ...]
    excluded: tuple[int, ...]
    best: Sequence[int] | None  # once it has been searched


class _Turns:
    """The two methods, once the best clique across the parts is known."""

    def __init__(
        self, graph: Graph, request: Request, budget: Budget, first: Sequence[int], weight: float
    ) -> None:
        self._weight = weight
        self._graph, self._request, self._budget, self._first = graph, request, budget, first

    def so_far(self, limit: Status = Status.TIME_LIMIT) -> Answer:
        return Answer(limit, self._first, nodes=self._budget.nodes, bound=self._weight)

    def _within_limits(self, most_nodes: int) -> Request:
        budget, progress = self._budget, self._request.progress
        if limit := budget.reached():
            raise LimitInTurn(limit)
        return replace(
            self._request,
            time_limit=budget.seconds_left,
            node_limit=min(most_nodes, budget.nodes_left),
            initial=None,
            progress=None if progress is None else lambda _: progress(self.so_far()),
        )

    def _key(self, clique: Sequence[int]) -> Any:
        weights = self._request.weights
        return 0 if weights is None else -sum(map(Fraction, weights[list(clique)].tolist()))

    def _lawler(self, found: list[Sequence[int]], difference: int) -> Iterator[int]:
        """Append each answer to `found`, and yield the effort of each step."""
        ages, parts = count(0, -1), len(self._first)
        cells = [_Cell(self._key(self._first), next(ages), (), (), self._first)]
        while cells:
            key, _, fixed, excluded, best = cell = heapq.heappop(cells)
            if best is None:
                request = self._within_limits(self._budget.nodes_left)
                answer = dispatch.answer_with(self._graph, auto.Auto(), request, fixed, excluded)
                self._budget.nodes += answer.nodes or 0
                if answer.status not in dispatch.FINISHED:
                    raise LimitInTurn(answer.status)
                if answer.clique is not None:
                    heapq.heappush(cells, cell._replace(key=self._key(answer.clique), best=answer.clique))
                yield _EFFORT_OF_A_CELL + (answer.nodes or 0) // _NODES_PER_EFFORT
                continue
            members, held = set(best), {*self._request.containing, *fixed}
            near = next((other for other in found if len(members.difference(other)) < difference), None)
            if near is None:
                found.append(near := best)
                yield 0
            # Any later answer lacks one of the vertices that these two share. Cut the cell by the first such.
            shared = sorted(members.intersection(near) - held)
            room = parts - difference - len(held.intersection(near))
            for at in reversed(range(min(len(shared), room + 1))):
                heapq.heappush(
                    cells, _Cell(key, next(ages), (*fixed, *shared[:at]), (*excluded, shared[at]), None)
                )

    def best(self, wanted: int, difference: int) -> Sequence[Sequence[int]]:
        """The list of the method that ends first. Raises `LimitInTurn` at a limit."""
        found: list[Sequence[int]] = []
        steps, turn, spent = self._lawler(found, difference), _FIRST_TURN, 0
        while True:
            request = replace(self._within_limits(turn), task="heaviest", initial=tuple(self._first))
            cliques, answer = auto.best_cliques(self._graph, request, wanted, difference)
            self._budget.nodes += answer.nodes or 0
            if answer.status is Status.SOLVED:
                return cliques
            if answer.status is Status.TIME_LIMIT:
                raise LimitInTurn(answer.status)
            turn *= 4
            while spent < turn:
                effort = next(steps, None)
                if effort is None or len(found) == wanted:
                    return found
                spent += effort


def best(
    graph: Graph, request: Request, wanted: int, difference: int
) -> tuple[Sequence[Sequence[int]], Answer]:
    """Up to `wanted` cliques, each the heaviest with `difference` vertices outside each one before it."""
    if request.edge_weights is not None or not task_of(request).across_parts:
        return auto.best_cliques(graph, request, wanted, difference)
    weights = request.weights
    if weights is not None and weights.min() == weights.max():  # so any clique is as good as another
        request = replace(request, task="first", weights=None)
    budget, first = Budget(request), dispatch.answer_with(graph, auto.Auto(), request)
    if first.status is not Status.SOLVED or first.clique is None:
        return [], first
    if wanted == 1:
        return [first.clique], first
    budget.nodes, turns = (
        first.nodes or 0,
        _Turns(graph, request, budget, first.clique, total(weights, first.clique)),
    )
    with budget.reporting(Incumbent(), turns.so_far):
        try:
            return turns.best(wanted, difference), turns.so_far(Status.SOLVED)
        except LimitInTurn as limit:
            return [], turns.so_far(limit.status)
