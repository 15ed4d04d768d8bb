"""OR-Tools' CP-SAT as a solver."""

import itertools
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from typing import Any

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.threads import usable_threads
from gbnn_graph._support.checks import require
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.solvers.adapters._cp_model import Objective, model_for, objective_for

__all__ = ["CpSat"]

_LOOK_SECONDS = 0.02
# For each level of linear relaxation, the deterministic time of its first turn. A unit takes about three
# seconds with the full relaxation, and half a second with the default.
_FIRST_TURNS, _GROWTH = {2: 0.2, 1: 4.0}, 4
_FULL_PORTFOLIO = 8  # threads, from which CP-SAT's own choice of searches has both relaxations
_ALWAYS = {
    "catch_sigint_signal": False,  # or it would take Ctrl-C for a limit, and not give Python's handler back
    "absolute_gap_limit": 0,  # the gap is a float, and so is 0 between large weights that differ
}


def _cp_model() -> Any:
    return require("ortools.sat.python.cp_model", "ortools", "the solver 'cp-sat'")


def _turns(optimises: bool, threads: int) -> Iterator[dict[str, Any]]:
    """The parameters of each attempt.

    The full linear relaxation proves bounds and counting arguments at once, but can make the search for any
    one solution many times as slow. So where there is no objective, the two settings take turns.
    """
    if threads > 1:
        both = {"subsolvers": ["max_lp", "default_lp"], "num_full_subsolvers": 2}
        yield {"num_workers": usable_threads(threads), **(both if threads < _FULL_PORTFOLIO else {})}
    elif optimises:
        yield {"num_workers": 1, "linearization_level": 2}
    else:
        for turn in itertools.count():
            for level, first in _FIRST_TURNS.items():
                work = first * _GROWTH**turn
                yield {"num_workers": 1, "linearization_level": level, "max_deterministic_time": work}


def _solver(parameters: dict[str, Any]) -> Any:
    solver = _cp_model().CpSolver()
    for name, value in parameters.items():
        try:
            if isinstance(value, list | tuple):
                getattr(solver.parameters, name).extend(value)
            else:
                setattr(solver.parameters, name, value)
        except (AttributeError, TypeError, ValueError):
            raise InputError(f"CP-SAT has no parameter {name} that takes {value!r}") from None
    return solver


class _Solving:
    """CP-SAT runs on another thread, so that this one can keep the limit, report, and hear Ctrl-C."""

    def __init__(self, model: Any, objective: Objective, budget: Budget) -> None:
        self._model, self._objective, self._budget = model, objective, budget
        self.best: list[int] | None = None
        self._bound: int | float | None = None

    def so_far(self) -> Answer:
        return Answer(Status.TIME_LIMIT, self.best, bound=self._bound)

    def _note_solution(self, values: Sequence[int]) -> None:
        self.best = list(itertools.compress(range(len(self._objective.coefficients)), values))

    def _note_bound(self, proved: float) -> None:
        if math.isfinite(proved):
            self._bound = self._objective.bound(proved)

    def attempt(self, solver: Any) -> Status | None:
        """Search with one set of parameters, and return None if that settles nothing."""
        cp_model = _cp_model()
        hooks = {"on_solution_callback": lambda found: self._note_solution(found.response_proto.solution)}
        listener = type("Listener", (cp_model.CpSolverSolutionCallback,), hooks)()
        solver.best_bound_callback = self._note_bound
        with ThreadPoolExecutor(1) as thread:
            running = thread.submit(solver.solve, self._model, listener)
            try:
                while not (wait([running], _LOOK_SECONDS).done or self._budget.reached()):
                    pass
            finally:
                while not running.done():  # a request that comes before it has started is lost
                    solver.stop_search()
                    wait([running], _LOOK_SECONDS)
        if running.result() == cp_model.MODEL_INVALID:
            raise InputError(f"CP-SAT refuses the problem or its parameters: {solver.solution_info()}")
        return {cp_model.OPTIMAL: Status.SOLVED, cp_model.INFEASIBLE: Status.NONE}.get(running.result())


class CpSat:
    """Solve with CP-SAT, the constraint solver of OR-Tools. Needs ``gbnn-graph[ortools]``.

    The model has a Boolean for each vertex, "exactly one" for each part, and "at most one" for groups of
    vertices that all conflict. For a clique of a large sparse graph, it counts each member's neighbours.
    Making it is building time. With an objective, CP-SAT uses its full linear relaxation. Without one, that
    takes turns with its default.

    Integer weights are exact, and their magnitudes must add up to less than ``2**62``. Floats are rounded
    to about 53 bits of the largest, and one bit fewer for each doubling of the vertices past 255. CP-SAT
    has no recursive calls to tell as nodes.

    Parameters
    ----------
    **parameters
        Fields of OR-Tools' ``SatParameters``. If there are any, they replace the choice above.

    References
    ----------
    L. Perron and F. Didier, CP-SAT, https://developers.google.com/optimization/cp/cp_solver

    Examples
    --------
    >>> CpSat.name, "independent-set" in CpSat.supports
    ('cp-sat', True)
    """

    name = "cp-sat"
    supports = frozenset(
        {"first", "heaviest", "maximum", "independent-set"}
        | {"weight", "time_limit", "threads", "initial", "progress"}
    )

    def __init__(self, **parameters: Any) -> None:
        _solver(parameters)  # which refuses a bad one
        self.parameters = parameters

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Make the model, and search until it is solved or the time is up."""
        start, objective = clock(), objective_for(len(graph), request.weights)
        model = model_for(_cp_model(), graph, request, objective)
        build, budget = clock() - start, Budget(request)
        search, status = _Solving(model, objective, budget), None
        own = [{"num_workers": usable_threads(request.threads), **self.parameters}]
        with budget.reporting(search, lambda: replace(search.so_far(), build_seconds=build)):
            for parameters in own if self.parameters else _turns(task_of(request).optimises, request.threads):
                if status := search.attempt(_solver(_ALWAYS | parameters)) or budget.reached():
                    break
        return replace(search.so_far(), status=status or Status.FAILED, build_seconds=build)
