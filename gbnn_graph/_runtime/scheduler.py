"""The one scheduler: it gives searches their turns, keeps their limits, and shares their work among threads.

A *job* is a share of a search tree, and works in slices. A *slice* is one call of a kernel, which does a few
milliseconds of work and returns. Between slices come the limits, Ctrl-C, and the sharing of work: while a
thread is idle, a busy one splits its job in two. A slice is a fixed amount of work, never of time, so that
one thread always gives the same answer.

Where several searches work on one problem, a *plan* says whose turn is next.
"""

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import UNLIMITED, Budget, OutOfTime, most_nodes
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.threads import together, usable_threads

#: The work in one slice, for a kernel that counts its effort in rough operations on words.
SLICE = 2_000_000


class Job(Protocol):
    """A share of a search tree."""

    def run(self, limit: int) -> tuple[int, list["Job"]]:
        """Work one slice of at most `limit` nodes. Return the nodes, and the jobs left, the next last."""

    def split(self) -> "Job | None":
        """Give away about half of what is left, if that is possible."""


class _Crew:
    """Threads that share a list of jobs.

    Each running slice has been promised some of the nodes that are left, so that together they cannot pass
    the node limit. A thread with nothing to take waits while another is busy, which may yet split its job.
    """

    def __init__(
        self, jobs: list[Job], incumbent: Incumbent, budget: Budget, slices: int, threads: int
    ) -> None:
        self.jobs, self.incumbent, self.budget, self.slices, self.threads = (
            jobs,
            incumbent,
            budget,
            slices,
            threads,
        )
        self.changed = threading.Condition()
        self.busy = self.promised = 0

    def stop(self) -> None:
        with self.changed:
            self.budget.cancel()
            self.changed.notify_all()

    def work(self) -> None:
        job, limit = self._take([], 0, 0)
        while job is not None:
            nodes, rest = job.run(limit)
            if len(rest) == 1 and not self.jobs and self.busy < self.threads and (half := rest[0].split()):
                rest.insert(0, half)
            job, limit = self._take(rest, nodes, limit)

    def _take(self, rest: list[Job], nodes: int, returned: int) -> tuple[Job | None, int]:
        """Hand back the outcome of a slice that was allowed `returned` nodes, and wait for the next."""
        with self.changed:
            self.jobs += rest
            self.budget.nodes += nodes
            self.promised -= returned
            self.busy -= returned > 0
            self.changed.notify_all()
            while not (self.incumbent.enough or self.slices <= 0 or self.budget.reached()):
                spare = self.budget.nodes_left - self.promised
                if self.jobs and spare > 0:
                    limit = max(1, spare // self.threads)
                    self.promised += limit
                    self.busy += 1
                    self.slices -= 1
                    return self.jobs.pop(), limit
                if not self.busy:
                    break
                self.changed.wait()
            return None, 0


def run_jobs(
    jobs: list[Job], incumbent: Incumbent, budget: Budget, threads: int = 1, slices: int = UNLIMITED
) -> Status | None:
    """Work until no job is left, the incumbent has enough, or `slices` are done. Return any limit reached."""
    alone = 4 if threads > 1 else slices  # threads are not worth starting for less
    while jobs and slices > 0 and not incumbent.enough:
        if alone > 0:
            nodes, rest = jobs.pop().run(budget.nodes_left)
            jobs += rest
            budget.nodes += nodes
            alone, slices = alone - 1, slices - 1
        else:
            crew = _Crew(jobs, incumbent, budget, slices, usable_threads(threads))
            together(crew.work, crew.threads, crew.stop)
            slices = 0
        if jobs and not incumbent.enough and (reached := budget.reached()):
            return reached
    return None


class Turn(NamedTuple):
    """Jobs to run for some slices on each thread. The list is left holding those that are not finished."""

    jobs: list[Job]
    incumbent: Incumbent
    slices: int = UNLIMITED
    is_parallel: bool = True


#: Yields each turn, and goes on when that has been run. A plan takes in another with ``yield from``.
Plan: TypeAlias = Generator[Turn, None, None]


class LimitInTurn(Exception):
    """Raised in a plan, at a turn that a limit has cut short. It may tidy up, or find that it is done."""

    def __init__(self, status: Status) -> None:
        self.status = status


def run_plan(plan: Plan, budget: Budget, threads: int) -> Status | None:
    """Run a plan's turns to its end. Return any limit reached."""
    limit = None
    with contextlib.closing(plan):
        try:
            while True:
                turn = plan.throw(LimitInTurn(limit)) if limit else next(plan)
                crew = threads if turn.is_parallel else 1
                limit = run_jobs(turn.jobs, turn.incumbent, budget, crew, turn.slices * crew)
        except StopIteration:
            return None
        except LimitInTurn:
            return limit


def stream_jobs(
    jobs: list[Job], incumbent: Incumbent, budget: Budget, threads: int = 1
) -> Generator[Any, None, Status | None]:
    """Yield the cliques that the jobs find, searching only on demand. Return any limit reached.

    The caller's time between two cliques does not count. It reports to `progress` by itself.
    """
    limit = None
    with budget.reporting(incumbent, lambda: Answer(Status.TIME_LIMIT, nodes=budget.nodes)):
        while jobs and limit is None:
            limit = run_jobs(jobs, incumbent, budget, threads)
            if limit is None and jobs and budget.expired():  # a slice that finds cliques is not checked
                limit = Status.TIME_LIMIT
            cliques, incumbent.cliques = incumbent.cliques, []
            start = clock()
            try:
                yield from cliques
            except OutOfTime:  # thrown in by the library, which also counts its own time between two cliques
                return Status.TIME_LIMIT
            budget.excuse(clock() - start)
    return limit


class _Items:
    """A job that ends with the item that it is on. Its last slice may go on through many later items."""

    def __init__(self, advance: Callable[[int], int], node_limit: int, cancelled: Callable[[], bool]) -> None:
        self.advance, self.node_limit, self.cancelled = advance, node_limit, cancelled
        self.done = 0

    def run(self, limit: int) -> tuple[int, list[Job]]:
        before, self.done = self.done, self.advance(self.node_limit)
        return 0, [self] if self.done == before and not self.cancelled() else []

    def split(self) -> None:
        return None


def run_each(
    advance: Callable[[int], int],
    give_up: Callable[[], None],
    count: int,
    node_limit: int | None,
    time_limit: float | None,
    cancelled: Callable[[], bool] = lambda: False,
) -> None:
    """Take a kernel through a batch of `count` small searches, each of which has both limits to itself.

    ``advance(node_limit)`` works for one slice, through as many items as fit, and returns how many items are
    done in all. It keeps the node limit itself. ``give_up()`` closes the current item, whose time is up, and
    moves to the next. An item's clock starts after the slice in which it began, so it may overrun by two.
    """
    batch, incumbent = _Items(advance, most_nodes(node_limit), cancelled), Incumbent()
    request = Request(time_limit=time_limit)
    while batch.done < count and not cancelled():
        if run_jobs([batch], incumbent, Budget(request)):
            give_up()
            batch.done += 1


class RoundRobin:
    """A job made of several, which get one slice each in turn, until all have ended or `stop` is set."""

    def __init__(self, jobs: Iterable[Job], stop: threading.Event) -> None:
        self._waiting, self._stop = deque(jobs), stop

    def run(self, limit: int) -> tuple[int, list[Job]]:
        if self._stop.is_set():
            return 0, []
        nodes, rest = self._waiting.popleft().run(limit)
        self._waiting += rest
        return nodes, [self] if self._waiting and not self._stop.is_set() else []

    def split(self) -> Job | None:
        """Give away half of the jobs, or half of the only one."""
        given = [self._waiting.pop() for _ in range(len(self._waiting) // 2)]
        if not given and (half := self._waiting[0].split()):
            given = [half]
        return RoundRobin(given, self._stop) if given else None


class Share:
    """The effort that one of several searches of the same problem has had, and whether it still takes turns.

    *Effort* is counted from the work done, in units of very roughly a nanosecond. It is never read from a
    clock. A search that starts with some effort waits until the others have had as much.
    """

    def __init__(self, effort: int = 0) -> None:
        self.effort, self.is_out = effort, False


def next_in_turn(*shares: Share) -> Share | None:
    """Of the shares that are not out, the first with the least effort."""
    least = None
    for share in shares:
        if not share.is_out and (least is None or share.effort < least.effort):
            least = share
    return least


_Outcome = TypeVar("_Outcome")

#: A search that is written as a generator. It yields the effort of each short step, and returns its outcome.
Steps: TypeAlias = Generator[int, None, _Outcome]


class Allowance:
    """The nodes that the current step may use. A search takes off those that it has used."""

    def __init__(self) -> None:
        self.nodes = 0


def take_turns(*searches: Steps[bool]) -> Steps[bool]:
    """Give the searches equal effort until one returns True, for settled. One that returns False gives up."""
    search_of = {Share(): search for search in searches}
    while share := next_in_turn(*search_of):
        try:
            effort = next(search_of[share])
        except StopIteration as stop:
            if stop.value:
                return True
            share.is_out = True
        else:
            share.effort += effort
            yield effort
    return False
