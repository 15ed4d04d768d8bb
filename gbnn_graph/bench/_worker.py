"""Inside a worker process: load a solver, warm it up, and time it."""

import contextlib
import functools
import gc
import math
import os
import pickle
import sys
import threading
from collections.abc import Callable
from dataclasses import replace
from multiprocessing.connection import Connection
from time import perf_counter, process_time
from typing import Any

import numpy as np

from gbnn_graph import generators
from gbnn_graph._calls import dispatch
from gbnn_graph._kernels.clock import Stopwatch, this_thread
from gbnn_graph._runtime.vertex_sets import flaw
from gbnn_graph._support.environment import describe_cpu, describe_versions
from gbnn_graph.bench._partitions import checked_classes
from gbnn_graph.bench._program import ProgramCrash, ProgramError
from gbnn_graph.bench._rows import ANSWERED, Packed, Question
from gbnn_graph.bench._solvers import SolverSpec, instantiate
from gbnn_graph.cliques import solve
from gbnn_graph.errors import InputError, SolverError
from gbnn_graph.graph.internal import bare
from gbnn_graph.solvers import Result, Solver

START, PAUSE, RESUME, SO_FAR = "start", "pause", "resume", "so far"
Outcome = dict[str, Any]  # some of a row's fields

_SHORT = 0.01  # seconds: below this one timing says little
_SAMPLING = 0.02  # seconds, for all the timings of a short run
_PATIENCE = 0.2  # seconds of wall time, which a busy machine may stretch those timings to
_UNDISTURBED = 0.9  # the share of its wall time that a timing has as CPU time if no other job cut in
_MAX_SAMPLES = 25
_COLD = 1.0  # seconds: beyond this, what a first call costs besides compiling is lost in the noise
_FAULTS = (
    (MemoryError, "memory_limit"),
    (ProgramCrash, "crashed"),
    (ProgramError, "error"),
    (SolverError, "wrong"),
    (InputError, "unsupported"),
)


def _fault(error: BaseException) -> Outcome:
    for kind, status in _FAULTS:
        if isinstance(error, kind):
            hint = " (vertices count from 0)" * (", which is not " in str(error))
            return {"status": status, "note": f"{error}{hint}"}
    return {"status": "error", "note": f"{type(error).__name__}: {error}"}


def _flaw(graph: Any, question: Question, result: Result) -> str | None:
    """What is wrong with an answer. The library checked only the copy that the solver could change."""
    task = question.traits
    if result.clique is not None and (wrong := flaw(graph, task, result.clique)):
        return f"{list(result.clique)} {wrong}"
    if task.optimises and not task.across_parts and question.size is None and result.status == "none":
        return f"every graph has a best {task.kind}, and the answer is 'none'"
    wanted = len(graph.part_names) if task.across_parts else question.size
    if result.status == "solved" and not task.counts and wanted not in (None, len(result.clique or ())):
        return f"{result.clique} misses a part" if task.across_parts else f"{result.clique} has another size"
    if min(result.count or 0, result.nodes or 0) < 0 or not result.build_seconds >= 0:
        return "a count or a time is negative"
    return None


def _cpu_seconds() -> float:
    """The CPU time of this process's threads, and of its children that have ended."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return process_time() + children.ru_utime + children.ru_stime


def _charged_cpu(cpu: float, wall: float, timed: float) -> float:
    """Of the CPU time of a call, the part that belongs to the `timed` seconds of its wall time.

    The call also checks and labels, which are not charged. Another job may have cut in anywhere, so the timed
    part gets all the CPU time that it had room for.
    """
    return min(cpu, timed * max(1.0, cpu / wall))


def _typical(samples: list[Outcome]) -> Outcome:
    """The timing with the median search time, among those that were not disturbed if there are any."""
    clean = [
        s for s in samples if s["cpu_seconds"] >= _UNDISTURBED * (s["solve_seconds"] + s["build_seconds"])
    ]
    ranked = sorted(clean or samples, key=lambda outcome: outcome["solve_seconds"])
    return {**ranked[len(ranked) // 2], "samples": len(samples)}


def _ask(graph: Any, question: Question, solver: Solver, **options: Any) -> Result:
    """Put the question to the solver. `solve` calls the heaviest clique of one size "first"."""
    if question.traits.kind == "partition":
        options.pop("progress", None)
        call = dispatch.prepare(graph, None, question.traits, solver, **options)
        return replace(dispatch.solve(*call), count=None)  # a row has the number of classes as its size
    is_heaviest_of_size = question.size is not None and question.traits.optimises
    task = "first" if is_heaviest_of_size else question.task
    return solve(graph, task=task, size=question.size, solver=solver, **options)


class _SharedStopwatch(Stopwatch):
    """Whenever the worker's clock stands still, as while a kernel loads, so does the parent's."""

    def __init__(self, tell: Callable[[str], None]) -> None:
        super().__init__()
        self._tell, self.pauses = tell, 0
        self.cpu_while_stopped = 0.0

    def stopped(self) -> None:
        self.pauses += 1
        self.cpu_while_stopped -= _cpu_seconds()
        self._tell(PAUSE)

    def started(self) -> None:
        self.cpu_while_stopped += _cpu_seconds()
        self._tell(RESUME)


def _pause_while_numba_compiles(stopwatch: Stopwatch) -> None:
    """Keep a user's own compiling off the clocks. The loader of our kernels pauses the stopwatch itself."""
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            stopwatch.pause()

        def on_end(self, _: object) -> None:
            stopwatch.resume()

    event.register("numba:compiler_lock", Listener())


class _Runner:
    """Each public method is a call that the parent can make."""

    def __init__(self, parent: Connection) -> None:
        self._parent, self._sending = parent, threading.Lock()
        self._solvers: dict[str, Solver] = {}
        self._stopwatch = this_thread.stopwatch = _SharedStopwatch(self.tell)

    def tell(self, message: object) -> None:
        with self._sending:
            self._parent.send(message)

    def load(self, spec: SolverSpec) -> Outcome:
        solver = self._solvers[spec.digest] = instantiate(spec)
        if spec.is_users_python:  # which may import Numba at any moment. It has this worker to itself.
            _pause_while_numba_compiles(self._stopwatch)
        versions = describe_versions(*filter(None, [spec.library]))
        versions += f"; command: {spec.command}" if spec.command else ""
        return {"cpu": describe_cpu(), "versions": versions, "threads": "threads" in solver.supports}

    def warm(self, digest: str, question: Question, weights: tuple[str, ...]) -> Outcome:
        """Let the solver import and compile what it will, on a small graph that takes some search."""
        with contextlib.suppress(Exception):
            graph = generators.grunert(4, 3, 3, 0.7, 0.7, seed=1)
            numbers = np.arange(len(graph)) + 1
            graph = bare(graph, weights=numbers if "weight" in weights else None)
            given: dict[str, Any] = {
                name: "weight" if name == "weight" else np.outer(numbers, numbers) for name in weights
            }
            _ask(graph, question, self._solvers[digest], **given)
        gc.freeze()  # or a solver's collections would be charged for walking our modules
        return {}

    def hold(self, packed: Packed) -> Outcome:
        self._pickled, self._graph = packed.pickled, pickle.loads(packed.pickled)
        self._weights: dict[str, Any] = dict.fromkeys(packed.weights, "weight")
        return {}

    def _found(self, question: Question, result: Result) -> Outcome:
        """The fields of a row that hold the answer, once it has been checked."""
        if question.traits.kind == "partition":
            clique = checked_classes(self._graph, question.task, result)
        elif wrong := _flaw(self._graph, question, result):
            raise SolverError(wrong)
        else:
            clique = None if result.clique is None else tuple(sorted(v + 1 for v in result.clique))
        told = {name: getattr(result, name) for name in ("count", "nodes", "weight")}
        bound = None if result.bound is None or not math.isfinite(result.bound) else result.bound
        return {
            **told,
            "size": None if clique is None else len(set(clique)),
            "clique": clique,
            "bound": bound,
        }

    def _report_progress(self, question: Question, limit: float, result: Result) -> bool:
        """Leave the best so far with the parent, which may have to kill us; or ask the solver to stop."""
        self.tell({SO_FAR: self._found(question, result)})
        return result.solve_seconds >= limit

    def _cpu_clock(self) -> float:
        return _cpu_seconds() - self._stopwatch.cpu_while_stopped

    def _sample(self, question: Question, **options: Any) -> Outcome:
        graph = pickle.loads(self._pickled)  # a new one, on which no solver has left anything
        cpu, wall = self._cpu_clock(), perf_counter()
        result = _ask(graph, question, **self._weights, **options)
        cpu, wall = self._cpu_clock() - cpu, perf_counter() - wall
        cpu = _charged_cpu(cpu, wall, result.solve_seconds + result.build_seconds)
        times = {"solve_seconds": result.solve_seconds, "build_seconds": result.build_seconds}
        seconds = {name: round(float(value), 9) for name, value in {**times, "cpu_seconds": cpu}.items()}
        return {"status": str(result.status), **self._found(question, result), **seconds}

    def run(self, digest: str, question: Question, limit: float | None, threads: int) -> Outcome:
        solver = self._solvers[digest]
        sample = functools.partial(self._sample, question, solver=solver, threads=threads)
        if "time_limit" in solver.supports:
            sample = functools.partial(sample, time_limit=limit)
        elif "progress" in solver.supports and limit is not None:
            sample = functools.partial(
                sample, progress=functools.partial(self._report_progress, question, limit)
            )
        for _ in range(2):
            gc.collect()
            self.tell(START)
            before, start, cpu = (self._stopwatch.pauses, len(sys.modules)), perf_counter(), _cpu_seconds()
            outcome = sample()
            wall, cpu = perf_counter() - start, _cpu_seconds() - cpu
            if before == (self._stopwatch.pauses, len(sys.modules)) or outcome["solve_seconds"] > _COLD:
                break
        work = min(wall, cpu)  # what the run takes when no other job cuts in
        if work >= _SHORT or wall >= _PATIENCE or outcome["status"] not in ANSWERED:
            return outcome
        samples, stop = [sample()], perf_counter() + _PATIENCE
        while len(samples) < _MAX_SAMPLES and (len(samples) + 1) * work < _SAMPLING and perf_counter() < stop:
            samples.append(sample())
        return _typical(samples)


def serve(handle: int) -> None:
    """Answer the parent's calls until it leaves."""
    import resource

    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.set_inheritable(handle, False)
    parent = Connection(handle)
    runner = _Runner(parent)
    with contextlib.suppress(EOFError):
        while True:
            method, arguments = parent.recv()
            try:
                outcome = getattr(runner, method)(*arguments)
            except Exception as error:
                outcome = _fault(error)
            runner.tell(outcome)
