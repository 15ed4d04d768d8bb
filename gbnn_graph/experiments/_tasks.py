"""The unit of work, how one is timed, and the way to run many.

A task carries a seed and no data, so any worker can take it.
"""

import contextlib
import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from time import perf_counter, thread_time
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.clock import Stopwatch, this_thread
from gbnn_graph._support.executors import completed
from gbnn_graph._support.timings import WAITING_SHARE
from gbnn_graph.experiments._settings import Scenario, Settings
from gbnn_graph.memory import GBNN, Retrievals
from gbnn_graph.memory.internal import find_method
from gbnn_graph.theory.internal import erase, random_memory

# Each batch has a memory of its own, since one memory can be a point luckier than the next.
BATCH = 500  # probes
_RUNS = 3
_ENOUGH_SECONDS, _ENOUGH_IF_QUICK = 0.5, 0.1  # a batch that takes longer is timed once
_LONG_WAIT_SECONDS = 0.25  # longer than a busy machine keeps a thread from its turn


class Task(NamedTuple):
    """One method on one batch of probes."""

    measure: Callable[["Task"], Array]
    scenario: Scenario
    batch: int
    probes: int
    label: str
    method: Any
    seed: int
    node_limit: Any  # a number or None, and in a curve also "auto"
    quick: bool

    def random(self) -> np.random.Generator:
        """The source of the batch's data, which does not depend on the method."""
        return np.random.default_rng([self.seed, *self.scenario[:3], self.batch])

    def sample(self) -> tuple[GBNN, Indices, Indices]:
        """The memory, the messages wanted, and their probes."""
        random = self.random()
        memory, wanted = random_memory(*self.scenario[:3], self.probes, random)
        return memory, wanted, erase(wanted, self.scenario.erased, random)

    @property
    def picks(self) -> list[int]:
        """The seed for a method's random picks."""
        return [self.seed, self.batch, 1]

    def batch_row(self, **counts: Any) -> Array:
        """One row for the whole batch."""
        sizes = self.scenario._asdict()
        return as_rows(**sizes, method=self.label, batch=self.batch, probes=self.probes, **counts)


def loads(most: int, points: int) -> list[int]:
    """Evenly spaced numbers of messages, up to `most`."""
    return sorted({max(1, most * point // points) for point in range(1, points + 1)})


def plan(
    measure: Callable[[Task], Array],
    settings: Settings,
    scenario: Scenario,
    methods: dict[str, Any],
    probes: int | dict[str, int],
) -> Iterator[Task]:
    """Tasks batch by batch, so that a slow spell of the machine falls on all the methods."""
    counts = dict.fromkeys(methods, probes) if isinstance(probes, int) else probes
    rest = settings.seed, settings.node_limit, settings.quick
    for batch, start in enumerate(range(0, max(counts.values()), BATCH)):
        for label, method in methods.items():
            if start < counts[label]:
                yield Task(measure, scenario, batch, min(BATCH, counts[label] - start), label, method, *rest)


def as_rows(**columns: Any) -> Array:
    """A structured array with these columns, of which a single value fills every row."""
    arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    types = [(name, array.dtype) for name, array in zip(columns, arrays, strict=True)]
    return np.asarray(np.rec.fromarrays(arrays), types)


def _ended(tasks: dict[int, Task], executor: Executor | None) -> Generator[tuple[int, Array], None, None]:
    """Each task's number with its rows, as it ends."""
    # The C++ program installs signal handlers as it loads, which a worker's thread cannot do.
    for place, here in ((executor, False), (None, True)):
        calls = (
            (number, partial(task.measure, task))
            for number, task in tasks.items()
            if (task.method == "mcqd-cpp" or executor is None) == here
        )
        with contextlib.closing(completed(place, calls)) as ended:
            yield from ended


def _step_seconds(rows: Array) -> float:
    """The time of a batch's step after sum-of-max."""
    return float(rows["build_seconds"].sum() + rows["search_seconds"].sum())


def _fastest(runs: list[Array]) -> Array:
    """The rows of a batch's fastest run, with how much longer the slowest took."""
    rows = min(runs, key=_step_seconds)
    rows["spread_seconds"] = (max(map(_step_seconds, runs)) - _step_seconds(rows)) / len(rows)
    return rows


def run_tasks(tasks: Sequence[Task], executor: Executor | None, tell: Callable[[int, int], None]) -> Array:
    """The rows of all the tasks, in the order of the tasks. `tell` hears how many runs of them are done.

    Tasks that are timed run in rounds, so that a slow spell cannot fall on all the repeats of one method.
    """
    timed = tasks[0].measure is timed_rows
    rounds, done = _RUNS if timed else 1, 0
    enough = _ENOUGH_IF_QUICK if tasks[0].quick else _ENOUGH_SECONDS
    runs: list[list[Array]] = [[] for _ in tasks]
    waiting = dict(enumerate(tasks))
    tell(0, rounds * len(tasks))
    for left in range(rounds, 0, -1):
        with contextlib.closing(_ended(waiting.copy(), executor)) as ended:
            for number, rows in ended:
                runs[number].append(rows)
                is_last = left == 1 or _step_seconds(rows) >= enough
                if is_last:
                    del waiting[number]
                done += left if is_last else 1
                tell(done, rounds * len(tasks))
    return np.concatenate([_fastest(own) if timed else own[0] for own in runs])


def answer(task: Task, memory: GBNN, probes: Indices) -> tuple[Retrievals, float]:
    """Run the task's method, which may also be a `Method`. It gets the node limit if it can keep one.

    Return the answers, and the part of their ``search_seconds`` that went into building reduced graphs.
    """
    method = find_method(task.method)
    solver = getattr(method.run, "solver", None)
    limit = task.node_limit if solver is None or "node_limit" in solver.supports else None
    answers = memory.retrieve_many(probes, method=method, seed=task.picks, node_limit=limit)
    return answers, getattr(method.run, "build_seconds", 0.0)


def count_errors(task: Task, ties: str | None = None) -> Array:
    """One row for a batch. For the method that `ties` names, a probe that leaves a choice is an error too."""
    memory, wanted, probes = task.sample()
    answers, _ = answer(task, memory, probes)
    wrong = (answers.messages != wanted).any(axis=1)
    if ties is not None and task.method == ties:
        wrong |= answers.ambiguous != 0
    return task.batch_row(errors=wrong.sum(), limited=(answers.status == "node_limit").sum())


def _cpu_seconds() -> float:
    """The CPU time of this thread, and of the programs that a solver has run."""
    times = os.times()
    return thread_time() + times.children_user + times.children_system


class _CpuStopwatch(Stopwatch):
    """Makes the library's clock tell CPU time, so that no step of a retrieval is charged for other jobs."""

    def __init__(self) -> None:
        super().__init__()
        self._lost = 0.0
        self._stopped_at: float | None = None

    @property
    def state(self) -> tuple[float, float | None]:
        """`clock` takes the second number in place of the wall time whenever there is one."""
        return self._lost, _cpu_seconds() if self._stopped_at is None else self._stopped_at

    @state.setter
    def state(self, _: tuple[float, float | None]) -> None:
        """What the base class notes is in wall time, and of no use here."""

    def stopped(self) -> None:
        self._stopped_at = _cpu_seconds()

    def started(self) -> None:
        if self._stopped_at is not None:
            self._lost += _cpu_seconds() - self._stopped_at
            self._stopped_at = None


def _timed_answer(task: Task, memory: GBNN, probes: Indices) -> tuple[Retrievals, float]:
    """As `answer`, in CPU time. A solver that only waits, as for a server, is run again on the wall clock."""
    usual, this_thread.stopwatch = this_thread.stopwatch, _CpuStopwatch()
    cpu, wall = _cpu_seconds(), perf_counter()
    try:
        answered = answer(task, memory, probes)
    finally:
        this_thread.stopwatch = usual
    cpu, wall = _cpu_seconds() - cpu, perf_counter() - wall
    waited = wall > _LONG_WAIT_SECONDS and cpu < WAITING_SHARE * wall
    return answer(task, memory, probes) if waited else answered


def timed_rows(task: Task) -> Array:
    """A row for each probe, from one run. Its times are the batch's, divided by the probes."""
    memory, wanted, probes = task.sample()
    answer(task, memory, probes[:1])  # imports, and the network's degrees
    answers, building = _timed_answer(task, memory, probes)
    return as_rows(
        scenario=task.scenario.name,
        method=task.label,
        batch=task.batch,
        probe=np.arange(task.probes),
        correct=(answers.messages == wanted).all(axis=1).astype(np.int8),
        status=answers.status,
        calls=answers.nodes,
        filter_seconds=answers.filter_seconds / task.probes,
        build_seconds=building / task.probes,
        search_seconds=max(answers.search_seconds - building, 0.0) / task.probes,
        spread_seconds=0.0,
    )
