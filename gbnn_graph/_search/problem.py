"""What stands between a request and a solver that cannot take it as it is, or whose answers need checking."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Solver, Status
from gbnn_graph._runtime.tasks import QUESTIONS, task_of
from gbnn_graph._runtime.vertex_sets import compatible_with, flaw, is_clique, is_independent, others
from gbnn_graph._runtime.weights import total
from gbnn_graph.errors import SolverError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import induced, partition_of

_NONE = Answer(Status.NONE, count=0)
_GRACE = 0.05  # seconds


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


def _as_independent_set(graph: Graph, request: Request) -> Request:
    """The request for what a vertex cover leaves out."""
    initial = None if request.initial is None else tuple(others(graph, request.initial).tolist())
    swapped: dict[str, Any] = {"containing": request.excluding, "excluding": request.containing}
    return replace(request, task="independent-set", initial=initial, **swapped)


class Problem:
    """A request in the form that one solver can take, and the way back from that solver's answer.

    A vertex cover is sought as the independent set that it leaves out. A solver that does not support
    "containing" gets the subgraph `kept` of the vertices that can still be chosen, as does any search for an
    independent set. Across parts that includes the fixed vertices, each alone in its part. Otherwise they
    stay `outside`, and are added to the answer.
    """

    def __init__(self, graph: Graph, solver: Solver, request: Request, *, checks: bool = True) -> None:
        start, budget = clock(), Budget(request)
        self.whole, self.asked, self.solver, self.checks = graph, request, solver, checks
        if task_of(request).minimises:
            request = _as_independent_set(graph, request)
        self.graph, self.task = graph, task_of(request)
        self.kept: Indices | None = None
        self.outside: Sequence[int] = ()
        if "containing" not in solver.supports or self.task.kind != "clique":
            request = self._cut_down(request, budget)
        self.reduced = request
        self.request = self._for_solver(request)
        self.seconds = clock() - start

    def _cut_down(self, request: Request, budget: Budget) -> Request:
        fixed, weights, task = request.containing, request.weights, self.task
        # A weightless vertex can be in one of several heaviest cliques, so a listing keeps it.
        useless = None if weights is None or task.across_parts or task.counts else weights <= 0
        if not fixed and not request.excluding and (useless is None or not useless.any()):
            return request
        allowed = compatible_with(self.graph, task, fixed)
        allowed[list(request.excluding)] = False
        if useless is not None:
            allowed &= ~useless
        if task.across_parts:
            allowed[list(fixed)] = True
        else:
            self.outside = fixed
        self.kept = kept = np.flatnonzero(allowed)
        # A small graph is cut down whatever the limit, so that the solver can still give its first answer.
        patient = clock() + _GRACE
        self.graph = induced(self.graph, kept, lambda: budget.check() if clock() > patient else None)
        initial, given = request.initial, len(self.outside)
        return replace(
            request,
            weights=None if weights is None else weights[kept],
            time_limit=budget.seconds_left,
            containing=(),
            excluding=(),
            initial=None if initial is None else tuple(np.flatnonzero(np.isin(kept, initial)).tolist()),
            size=None if request.size is None else request.size - given,
            min_size=max(request.min_size - given, 0),
            max_size=None if request.max_size is None else request.max_size - given,
        )

    def _for_solver(self, request: Request) -> Request:
        supports = self.solver.supports
        task = next(name for name in (request.task, self.asked.task, self.task.stand_in) if name in supports)
        initial = request.initial if "initial" in supports else None
        if initial is not None and QUESTIONS[str(task)].minimises:
            initial = tuple(others(self.graph, initial).tolist())
        return replace(
            request,
            task=str(task),
            weights=None if request.weights is None else request.weights.copy(),  # the solver may change it
            initial=initial,
            progress=self._relay(request.progress) if request.progress and "progress" in supports else None,
        )

    def _relay(self, progress: Callable[[Answer], bool]) -> Callable[[Answer], bool]:
        return lambda answer: progress(self._lifted(answer))

    def _fault(self, what: str) -> SolverError:
        return SolverError(f"the solver {self.solver.name!r} {what}")

    def _checked(self, found: Sequence[int]) -> Sequence[int]:
        if not self.checks:
            return found
        try:
            vertices = [operator.index(v) for v in found]
        except TypeError:
            raise self._fault(f"gave {found!r}, not vertex indices") from None
        if wrong := flaw(self.graph, task_of(self.request), vertices):
            raise self._fault(f"gave {vertices}, which {wrong}")
        if not admits(self.request, len(vertices)):
            raise self._fault(f"gave {vertices}, which has the wrong size")
        if not set(vertices).issuperset(self.request.containing):
            raise self._fault(f"supports 'containing', but gave {vertices} for {self.request.containing}")
        return vertices

    def _in_whole(self, vertices: Sequence[int]) -> Sequence[int]:
        return vertices if self.kept is None else [*self.outside, *self.kept[list(vertices)].tolist()]

    def _lifted(self, answer: Answer) -> Answer:
        """The solver's answer, checked, as an answer to what was asked."""
        if not isinstance(answer, Answer) or answer.status not in list(Status):
            raise self._fault(f"gave {answer!r}, not an Answer with a Status")
        graph: Any = self.graph
        task, status, bound = self.task, Status(answer.status), answer.bound
        try:
            found = None if answer.clique is None else self._checked(answer.clique)
        except SolverError:
            if status is not Status.FAILED:
                raise
            found = None  # a solver that gives up may leave a guess, which claims nothing
        if task_of(self.request).minimises:
            found, bound = _complement(self.graph, self.request, found, bound)
        if found is not None and task.across_parts and len(found) < len(graph.part_names):
            found = None
            if status is Status.SOLVED and self.request.task == task.stand_in:
                status = Status.NONE  # even a largest clique misses a part
        elif found is not None and not (task.counts or task.optimises):
            status = Status.SOLVED  # any such clique will do, though a limit was reached after it
        if status is Status.SOLVED and (answer.count if task.counts else found) is None:
            missing = "count" if task.counts else "whole clique" if task.across_parts else task.kind
            raise self._fault(f"says 'solved' and gives no {missing}")
        found = None if found is None else self._in_whole(found)
        bound = None if bound is None else bound + total(self.asked.weights, self.outside)
        if task_of(self.asked).minimises:
            found, bound = _complement(self.whole, self.asked, found, bound)
        seconds = (answer.build_seconds or 0) + self.seconds
        return Answer(status, found, answer.count, answer.nodes, seconds, bound)

    def solve(self) -> Answer:
        try:
            answer = settled(self.graph, self.reduced) or self.solver.solve(self.graph, self.request)
        except KeyboardInterrupt as interrupt:
            if "answer" in vars(interrupt):
                vars(interrupt)["answer"] = self._lifted(vars(interrupt)["answer"])
            raise
        return self._lifted(answer)

    def iterate(self) -> Cliques:
        if answer := settled(self.graph, self.reduced):  # cutting down has left nothing to choose
            yield from [self._in_whole(())] * (answer.count or 0)
            return None
        if not hasattr(self.solver, "iterate"):
            raise self._fault(f"supports {self.task.name!r} but has no method 'iterate'")
        cliques = iter(self.solver.iterate(self.graph, self.request))
        while True:
            try:
                clique = next(cliques)
            except StopIteration as stop:
                return stop.value
            yield self._in_whole(self._checked(clique))


def _complement(
    graph: Graph, request: Request, vertices: Sequence[int] | None, bound: float | None
) -> tuple[Sequence[int] | None, float | None]:
    """Turn an independent set and its bound into a vertex cover and its bound, or the other way."""
    return (
        None if vertices is None else others(graph, vertices).tolist(),
        None if bound is None else total(request.weights, range(len(graph))) - bound,
    )
