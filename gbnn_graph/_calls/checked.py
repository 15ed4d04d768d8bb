"""Any solver but `auto`: it gets a request in a form that it supports, and its answers are checked."""

import operator
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Interrupted
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Solver, Status
from gbnn_graph._runtime.tasks import QUESTIONS, task_of
from gbnn_graph._runtime.vertex_sets import flaw, others
from gbnn_graph._search.problem import Problem, admits, cut_down, left_out_by, settled
from gbnn_graph.errors import InputError, SolverError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import without_loops


def require_support(solver: Solver, request: Request) -> None:
    """Refuse a request with a task or an option that the solver lacks."""
    task = task_of(request)
    for feature, asked, doing in (
        ("edge_weight", request.edge_weights is not None, "use weights on edges, or with a size"),
        (task.name, task.stand_in not in solver.supports, task.doing),
        ("containing", request.edge_weights is not None and bool(request.containing), "fix vertices as well"),
        ("size", request.size is not None, "look for cliques of one size"),
        ("weight", request.weights is not None and not task.default_weight, "use weights"),
        ("time_limit", request.time_limit is not None, "keep a time limit"),
        ("node_limit", request.node_limit is not None, "keep a node limit"),
        ("threads", request.threads > 1, "use several threads"),
    ):
        if asked and feature not in solver.supports:
            raise InputError(
                f"the solver {solver.name!r} cannot {doing} (it does not support {feature!r}); 'auto' can"
            )


class CheckedCall:
    """One call of a solver.

    A solver that supports "containing" gets the whole graph for a clique, as does one that gets weights on
    edges. Otherwise it gets the subgraph of a `Problem`, which is also what stands between a vertex cover and
    a solver for independent sets.
    """

    def __init__(self, graph: Graph, solver: Solver, request: Request) -> None:
        require_support(solver, request)
        start, asked = clock(), request.task
        self.solver, self.problem = solver, None
        takes_it_whole = "containing" in solver.supports or request.edge_weights is not None
        kind = task_of(request).kind
        if kind != "partition" and (kind != "clique" or not takes_it_whole):
            self.problem = problem = Problem(graph, request)
            request = problem.request
            if len(problem.kept) < len(graph):
                graph, request = cut_down(graph, request, problem.kept, problem.budget.check)
            request = replace(request, containing=(), time_limit=problem.budget.seconds_left)
        self.graph: Any = without_loops(graph)  # the request has already heeded them
        self.task, self.settled = task_of(request), settled(graph, request)
        self.request = self._as_supported(request, asked)
        self.seconds = clock() - start

    def _as_supported(self, request: Request, asked: str) -> Request:
        supports, progress = self.solver.supports, request.progress
        task = next(name for name in (request.task, asked, self.task.stand_in) if name in supports)
        initial = request.initial if "initial" in supports else None
        if initial is not None and QUESTIONS[str(task)].minimises:
            initial = tuple(others(self.graph, initial).tolist())
        return replace(
            request,
            task=str(task),
            weights=None if request.weights is None else request.weights.copy(),  # the solver may change it
            initial=initial,
            progress=(lambda answer: progress(self._lifted(answer)))
            if progress and "progress" in supports
            else None,
        )

    def _fault(self, what: str) -> SolverError:
        return SolverError(f"the solver {self.solver.name!r} {what}")

    def _checked(self, found: Sequence[int]) -> Sequence[int]:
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

    def _classes(self, given: Sequence[int]) -> Sequence[int]:
        """The class of each vertex, numbered with no gap. The harness checks that they suit the graph."""
        classes, order = np.asarray(tuple(given)), len(self.graph)
        if classes.shape != (order,) or (order and classes.dtype.kind not in "iu"):
            raise self._fault(f"must give an integer for each of the {order:,} vertices")
        return np.unique(classes, return_inverse=True)[1].tolist()

    def _lifted(self, answer: Answer) -> Answer:
        """The solver's answer, checked, as an answer to what was asked."""
        if not isinstance(answer, Answer) or answer.status not in list(Status):
            raise self._fault(f"gave {answer!r}, not an Answer with a Status")
        task, status = self.task, Status(answer.status)
        checked = self._classes if task.kind == "partition" else self._checked
        try:
            found = None if answer.clique is None else checked(answer.clique)
        except SolverError:
            if status is not Status.FAILED:
                raise
            found = None  # a solver that gives up may leave a guess, which claims nothing
        if found is not None and task.across_parts and len(found) < len(self.graph.part_names):
            found = None
            if status is Status.SOLVED and self.request.task == task.stand_in:
                status = Status.NONE  # even a largest clique misses a part
        elif found is not None and not (task.counts or task.optimises):
            status = Status.SOLVED  # any such clique will do, though a limit was reached after it
        if status is Status.SOLVED and (answer.count if task.counts else found) is None:
            missing = "count" if task.counts else "whole clique" if task.across_parts else task.kind
            raise self._fault(f"says 'solved' and gives no {missing}")
        seconds = (answer.build_seconds or 0) + self.seconds
        answer = Answer(status, found, answer.count, answer.nodes, seconds, answer.bound)
        if task_of(self.request).kind == "vertex cover":
            answer = left_out_by(self.graph, self.request, answer)
        return answer if self.problem is None else self.problem.lifted(answer)

    def _in_whole(self, vertices: Sequence[int]) -> Sequence[int]:
        return vertices if self.problem is None else self.problem.in_whole(vertices)

    def solve(self) -> Answer:
        try:
            return self._lifted(self.settled or self.solver.solve(self.graph, self.request))
        except Interrupted as stop:
            stop.answer = self._lifted(stop.answer)
            raise

    def iterate(self) -> Cliques:
        if answer := self.settled:  # cutting down has left nothing to choose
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
