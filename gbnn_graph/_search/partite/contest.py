"""Let the search in vectors and the reasoning searches take turns, until either settles the problem.

The search in vectors is the best on easy and on random graphs, so it goes first, for about as long as the
graph would take to study. If the graph then looks structured, reasoning gets half of the effort. If not, it
starts far later and gets little. Effort is counted from the work done, so one thread always does the same.
"""

import functools
import threading
from types import ModuleType

from gbnn_graph._kernels.clock import paused
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph._search.partite.dense import Aim, Packed, PackedSearch
from gbnn_graph._search.partite.product import Factors, jobs_for_product
from gbnn_graph._search.partite.reasoning.steps import Meter, Steps
from gbnn_graph._search.partite.reasoning.survey import has_many_conflicts, prospects_of
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST

_HEAD_START, _HEAD_START_PER_VERTEX = 300_000, 400  # the effort of the search in vectors before any other
_DENSE_DELAY = 8_000_000  # more of it if the graph has many conflicts, so that even the survey costs little
_LEAST_SLICE = 125_000  # of effort, for the search in vectors
_MOST_VERTICES = 1 << 15  # reasoning keeps two more bit matrices
_MOST_COMPARED = 4096  # once one side has listed this many cliques, it goes on alone


@functools.cache
def _plan() -> ModuleType:
    """The reasoning, which most searches need not import."""
    with paused():
        from gbnn_graph._search.partite.reasoning import plan
    return plan


class Opening:
    """A job: the first slice of a search, after which most are over. Any other becomes a contest."""

    def __init__(self, search: PackedSearch, wants_all: bool = False) -> None:
        self._search, self._wants_all = search, wants_all

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search = self._search
        nodes, rest = search.run(limit)
        is_found = search.aim.incumbent.cliques and not self._wants_all
        if not rest or is_found or len(search.packed.vertices) > _MOST_VERTICES:
            return nodes, rest
        return nodes, [_Runner(_Contest(search, self._wants_all, nodes), search)]

    def split(self) -> None:
        return None


class _Side:
    """One side of a contest. Each counts or lists the same cliques, so it reports apart."""

    def __init__(self, aim: Aim, wants_all: bool) -> None:
        self.aim = Aim(aim.goal, Incumbent()) if wants_all or aim.goal == COUNTING else aim
        self.effort = 0
        self.listed: set[tuple[int, ...]] = set()
        self.is_out = False


class _Contest:
    """What the threads of one search share. Any of them may take the next step of the reasoning."""

    def __init__(self, search: PackedSearch, wants_all: bool, nodes: int) -> None:
        self._aim, self._wants_all, self.is_over = search.aim, wants_all, False
        self._choices, self._fixed = search.packed.choices, search.fixed
        self._vectors, self._reasoning = _Side(self._aim, wants_all), _Side(self._aim, wants_all)
        self._node_effort = (
            12 + search.packed.width // 10 + 3 * search.packed.parts * (self._aim.goal == HEAVIEST)
        )
        self._vectors.effort = nodes * self._node_effort
        self._reasoning.effort = _HEAD_START + _HEAD_START_PER_VERTEX * len(self._choices.vertices)
        self._lock, self._meter, self._steps = threading.Lock(), Meter(), self._reason()
        search.aim = self._vectors.aim
        search.aim.incumbent.count = self._aim.incumbent.count
        self._vectors.listed.update(map(tuple, self._aim.incumbent.cliques))

    def _reason(self) -> Steps[Factors | None]:
        if has_many_conflicts(self._choices):
            yield _DENSE_DELAY
        handicap, delay = prospects_of(self._choices)
        yield delay - self._reasoning.effort // 2  # the head start is half paid back
        plan = _plan().Plan(self._choices, self._fixed, self._reasoning.aim, self._wants_all, self._meter)
        steps = plan.steps()
        while True:
            try:
                yield handicap * next(steps)
            except StopIteration as stop:
                return stop.value

    def _pass_on(self, side: _Side, other: _Side) -> None:
        """Report what one side has found and the other has not."""
        found, incumbent = side.aim.incumbent, self._aim.incumbent
        if self._aim.goal == COUNTING:
            self._aim.count_at_least(found.count)
        elif self._wants_all:
            cliques, found.cliques = found.cliques, []
            incumbent.cliques += (
                [c for c in cliques if tuple(c) not in other.listed] if other.listed else cliques
            )
            other.is_out = other.is_out or len(side.listed) + len(cliques) > _MOST_COMPARED
            side.listed.update(() if other.is_out else map(tuple, cliques))

    def _step(self, limit: int) -> tuple[int, list[Job]]:
        jobs, self._meter.left = [], limit
        try:
            self._reasoning.effort += next(self._steps)
        except StopIteration as stop:
            self.is_over = True
            jobs = jobs_for_product(stop.value, self._aim, _start) if stop.value else []
        self._pass_on(self._reasoning, self._vectors)
        return limit - self._meter.left, jobs

    def run(self, runner: Job, search: PackedSearch, limit: int) -> tuple[int, list[Job]]:
        """Work one slice for the side that is behind, as `Job.run` does."""
        vectors, reasoning = self._vectors, self._reasoning
        if self.is_over:
            return 0, []
        lead = reasoning.effort - vectors.effort
        if (vectors.is_out or (lead <= 0 and not reasoning.is_out)) and self._lock.acquire(blocking=False):
            try:
                nodes, jobs = self._step(limit)
            finally:
                self._lock.release()
            return nodes, jobs if self.is_over else [runner]
        effort = max(lead, vectors.effort // 8, _LEAST_SLICE)
        nodes, rest = search.run(limit, effort // self._node_effort + 1)
        vectors.effort += nodes * self._node_effort
        self._pass_on(vectors, reasoning)
        return nodes, [runner] if rest else []


class _Runner:
    """A job: a share of the search in vectors, which stands aside when it is reasoning's turn."""

    def __init__(self, contest: _Contest, search: PackedSearch) -> None:
        self._contest, self._search = contest, search

    def run(self, limit: int) -> tuple[int, list[Job]]:
        return self._contest.run(self, self._search, limit)

    def split(self) -> Job | None:
        half = self._search.split()
        return half and _Runner(self._contest, half)


def _start(choices: Choices, aim: Aim) -> Job:
    return Opening(PackedSearch(Packed(choices), aim))
