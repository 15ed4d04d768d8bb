"""Run and time a retrieval method on a batch, with the reduction and the search on separate clocks."""

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph.experiments._tasks import Task, as_rows
from gbnn_graph.memory import GBNN, Retrievals
from gbnn_graph.memory.internal import find_method

_RUNS = 3
_ENOUGH_SECONDS = 0.5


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
    return task.tally(errors=wrong.sum(), limited=(answers.status == "node_limit").sum())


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
