"""Another answer for each seed.

A search is deterministic, and shuffling the vertices would hardly change its answer, since it orders them by
their degrees. So it is asked again, with some vertices fixed or excluded at random. Each such question gets
about as many nodes as the first answer took, and that answer stands if none succeeds.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._runtime.budget import Budget, Interrupted, OutOfTime
from gbnn_graph._runtime.protocol import Answer, Request, Result, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.vertex_sets import common_neighbors
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import adjacency_of

_LEAST_NODES = 1000
_MOST_STEPS = 3
_MOST_TRIES = 100


class _Draw:
    """Moves from a first answer to others that are as good."""

    def __init__(self, call: dispatch.Call, request: Request, random: np.random.Generator) -> None:
        self._graph, self._solver, self._random = call.graph, call.solver, random
        self._budget = Budget(request)
        first = dispatch.answer_to(call.graph, call.solver, request)
        self._request = replace(request, initial=None, progress=None)
        self._budget.nodes, self._first = first.nodes or 0, first
        self.clique = first.clique

    def _moves_to(self, fixed: list[int], excluded: list[int]) -> bool:
        """Take an answer with these further choices made, if one is soon found."""
        budget = self._budget
        if budget.reached():
            raise OutOfTime
        request = replace(
            self._request,
            time_limit=budget.seconds_left,
            node_limit=min(budget.nodes_left, _LEAST_NODES + 2 * (self._first.nodes or 0)),
        )
        answer = dispatch.answer_with(self._graph, self._solver, request, fixed, excluded)
        budget.nodes += answer.nodes or 0
        if answer.status is not Status.SOLVED or answer.clique is None:
            return False
        clique = answer.clique
        if dispatch.weight_of(self._request, clique) < dispatch.weight_of(self._request, self.clique or ()):
            return False
        self.clique = clique
        return True

    def _dive(self) -> bool:
        """Grow a clique at random, and keep all of it, or else a half, a quarter, and so on."""
        fixed, picks = self._request.containing, list[int]()
        candidates = common_neighbors(self._graph, fixed)
        while len(candidates) and len(fixed) + len(picks) < len(self.clique or ()):
            self._budget.check()
            picks.append(int(self._random.choice(candidates)))
            joined = adjacency_of(self._graph).neighbors(picks[-1])
            candidates = np.intersect1d(candidates, joined, assume_unique=True)
        while picks and not self._moves_to(picks, []):
            del picks[len(picks) // 2 :]
        return bool(picks)

    def _step(self) -> bool:
        """Go to an answer that lacks a vertex of this one. Where answers are rare, a dive finds none."""
        free = sorted({*(self.clique or ())} - {*self._request.containing})
        return any(self._moves_to([], [v]) for v in self._random.permutation(free)[:_MOST_TRIES].tolist())

    def answer(self) -> Answer:
        if self._first.status is not Status.SOLVED:
            return self._first
        try:
            if not self._dive():
                steps = self._random.integers(_MOST_STEPS + 1)
                while steps and self._step():
                    steps -= 1
        except OutOfTime:
            pass  # The answer so far is as right as any.
        except KeyboardInterrupt as interrupt:
            raise Interrupted(
                interrupt, Answer(Status.TIME_LIMIT, self.clique, nodes=self._budget.nodes)
            ) from None
        return replace(self._first, clique=self.clique, nodes=self._budget.nodes)


def solve(call: dispatch.Call, seed: Any) -> Result:
    """Answer a call for a clique across the parts or of one size, with one that the seed draws."""
    task = task_of(call.request)
    if task.counts or not (task.across_parts or call.request.size is not None):
        raise InputError(f"the task {task.name!r} takes no seed")
    if "node_limit" not in call.solver.supports:
        raise InputError(
            f"the solver {call.solver.name!r} cannot take a seed, as it keeps no node limit; 'auto' can"
        )
    try:
        random = np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0, or a NumPy Generator, not {seed!r}") from None
    return dispatch.ask(call, lambda request: (None, _Draw(call, request, random).answer()))[1]
