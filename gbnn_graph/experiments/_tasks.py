"""The unit of work, how one is timed, and the way to run many.

A task carries a seed and no data, so any worker can take it.
"""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.executors import completed
from gbnn_graph.experiments._settings import Scenario, Settings
from gbnn_graph.memory import GBNN, Retrievals
from gbnn_graph.memory.internal import find_method
from gbnn_graph.theory.internal import erase, random_memory

# Each batch has a memory of its own, since one memory can be a point luckier than the next.
BATCH = 500  # probes
_RUNS = 3
_ENOUGH_SECONDS = 0.5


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


def run_tasks(tasks: Sequence[Task], executor: Executor | None, tell: Callable[[int, int], None]) -> Array:
    """The rows of all the tasks, in the order of the tasks. `tell` hears how many of them are done."""
    rows: dict[int, Array] = {}
    tell(0, len(tasks))
    # The C++ program installs signal handlers as it loads, which a worker's thread cannot do.
    for place, here in ((executor, False), (None, True)):
        calls = (
            (number, partial(task.measure, task))
            for number, task in enumerate(tasks)
            if (task.method == "mcqd-cpp" or executor is None) == here
        )
        with contextlib.closing(completed(place, calls)) as ended:
            for number, found in ended:
                rows[number] = found
                tell(len(rows), len(tasks))
    return np.concatenate([rows[number] for number in range(len(tasks))])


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


def timed_rows(task: Task) -> Array:
    """A row for each probe. Its times are the batch's, from the fastest run, divided by the probes."""
    memory, wanted, probes = task.sample()
    answer(task, memory, probes[:1])  # imports, and the network's degrees
    first, building = answer(task, memory, probes)
    runs = [(first, building)]
    while not task.quick and len(runs) < _RUNS and first.search_seconds < _ENOUGH_SECONDS:
        runs.append(answer(task, memory, probes))
    fastest, building = min(runs, key=lambda run: run[0].search_seconds)
    return as_rows(
        scenario=task.scenario.name,
        method=task.label,
        batch=task.batch,
        probe=np.arange(task.probes),
        correct=(first.messages == wanted).all(axis=1).astype(np.int8),
        status=first.status,
        calls=first.nodes,
        filter_seconds=fastest.filter_seconds / task.probes,
        build_seconds=building / task.probes,
        search_seconds=max(fastest.search_seconds - building, 0.0) / task.probes,
    )
