"""One run under its limits, as the parent sees it: a worker process is started, watched and killed.

Whichever process is asked for a run keeps warm workers for the next. They come from `subprocess`, since
`multiprocessing` refuses children to a daemon such as a Dask worker.
"""

import contextlib
import json
import math
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Any

from gbnn_graph.bench._program import describe_exit
from gbnn_graph.bench._rows import ANSWERED, Packed, Question, Row, printable, question_of
from gbnn_graph.bench._solvers import SolverSpec
from gbnn_graph.bench._worker import PAUSE, RESUME, SO_FAR, START, Outcome
from gbnn_graph.errors import InputError

_LOOK_SECONDS = 0.02
_LOOKS_PER_LISTING = 5
_COMPILE_SECONDS = 900.0
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_SERVE = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]);"
    "from gbnn_graph.bench._worker import serve; serve(int(sys.argv[2]))"
)
# A worker that hangs in C cannot notice that its parent was killed. This process does: its input ends.
_GUARD = "import os, shutil, sys; sys.stdin.read(); shutil.rmtree(sys.argv[1], True); os.killpg(0, 9)"
_LOAD_SECONDS = 600.0
_WARM_SECONDS = 5.0, 60.0  # the time limit, held between these
_IDLE_SECONDS = 120.0  # a remote process is never told that a race has ended
_GRACE_SECONDS = 1.0
_NOTE_LENGTH = 300


class _ProcessTree:
    """A process and its descendants, any of which may end while they are counted."""

    def __init__(self, pid: int) -> None:
        self._pid, self._looks = pid, 0
        self._members: list[Any] = []

    def megabytes(self) -> float:
        """Their resident memory. Finding them reads every process of the machine, so most looks skip that."""
        import psutil

        if self._looks % _LOOKS_PER_LISTING == 0:
            with contextlib.suppress(psutil.Error):
                root = psutil.Process(self._pid)
                self._members = [root, *root.children(recursive=True)]
        self._looks += 1
        total = 0
        for process in self._members:
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 1e6


class Process:
    """A worker and its guard, in a process group of their own, which Ctrl-C does not reach."""

    def __init__(self, threads: int) -> None:
        self.alive, self._closing = True, threading.Lock()
        self._folder = tempfile.mkdtemp(prefix="gbnn-graph-")
        self._log = Path(self._folder, "output")
        self._guard = subprocess.Popen(
            [sys.executable, "-I", "-S", "-c", _GUARD, self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            process_group=0,
        )
        self._pipe, theirs = multiprocessing.Pipe()
        settings = {"TMPDIR": self._folder, "PYTHONHASHSEED": "0"}
        with theirs, self._log.open("ab") as log:
            self._worker = subprocess.Popen(
                [sys.executable, "-P", "-c", _SERVE, json.dumps(sys.path, default=str), str(theirs.fileno())],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                process_group=self._guard.pid,
                env={**os.environ, **dict.fromkeys(_THREAD_VARIABLES, str(threads)), **settings},
            )

    def close(self) -> None:
        """Kill the group. Any thread may, even during a call."""
        with self._closing:
            if self.alive:
                self.alive = False
                with contextlib.suppress(OSError):
                    os.killpg(self._guard.pid, signal.SIGKILL)
                self._worker.kill()
                self._worker.wait()
                self._guard.communicate()
                shutil.rmtree(self._folder, ignore_errors=True)

    def usable(self) -> bool:
        return self.alive and self._worker.poll() is None

    def _crash(self) -> Outcome:
        said = b""
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._worker.wait(5)
        with contextlib.suppress(OSError), self._log.open("rb") as log:
            log.seek(max(0, self._log.stat().st_size - 1000))
            said = log.read()
        self.close()
        how = describe_exit(self._worker.returncode, said.decode(errors="replace"))
        return {"status": "crashed", "note": f"the worker ended with {how}"}

    def _watch(self, seconds: float, megabytes: float, tree: _ProcessTree, held: float) -> Outcome:
        """Wait for an outcome. Neither the time nor the memory that compiling takes is charged."""
        start = perf_counter()
        paused: tuple[float, float] | None = None
        so_far: Outcome = {}
        while True:
            if self._pipe.poll(_LOOK_SECONDS):
                message = self._pipe.recv()
                if message == START:
                    start = perf_counter()
                elif message == PAUSE:
                    paused = perf_counter(), tree.megabytes()
                elif message == RESUME and paused:
                    start += perf_counter() - paused[0]
                    held += max(0, tree.megabytes() - paused[1])
                    paused = None
                elif SO_FAR in message:
                    so_far = message[SO_FAR]
                else:
                    return message
                continue
            if self._worker.poll() is not None and not self._pipe.poll():
                raise EOFError
            spent = round((paused[0] if paused else perf_counter()) - start, 3)
            if spent > seconds or (paused and perf_counter() - paused[0] > _COMPILE_SECONDS):
                status, note = "time_limit", f"killed after {spent:.3g} s"
            elif not paused and (taken := tree.megabytes() - held) > megabytes:
                status, note = "memory_limit", f"killed at {taken:,.0f} MB"
            else:
                continue
            self.close()
            return {**so_far, "status": status, "solve_seconds": spent, "note": note}

    def call(self, method: str, *arguments: object, seconds: float, megabytes: float = math.inf) -> Outcome:
        """Call the worker. If it dies or passes a limit, the outcome says so, and it is no longer alive."""
        try:
            os.truncate(self._log, 0)
            tree = _ProcessTree(self._worker.pid)
            held = tree.megabytes()
            self._pipe.send((method, arguments))
            return self._watch(seconds, megabytes, tree, held)
        except (EOFError, OSError):
            return self._crash()


class _Worker(Process):
    """A process, with what it has loaded so far, and the timer that retires it while it is idle."""

    def __init__(self, race: str, group: str, threads: int) -> None:
        super().__init__(threads)
        self.owner = os.getpid(), race, group
        self.loaded: dict[str, Outcome] = {}
        self.warmed: set[tuple[str, Question, tuple[str, ...]]] = set()
        self.holds: str | None = None
        self.idle: threading.Timer | None = None


_lock = threading.Lock()
_workers: set[_Worker] = set()
_ended: set[str] = set()
_died_warming: set[tuple[str, str, Question, tuple[str, ...]]] = set()


def _retire(worker: _Worker) -> None:
    with _lock:
        if worker.idle is not threading.current_thread():
            return
        _workers.discard(worker)
    worker.close()


def end(race: str) -> None:
    """Kill this process's workers for a race, busy ones too, and start no more."""
    with _lock:
        _ended.add(race)
        theirs = {worker for worker in _workers if worker.owner[1] == race}
        _workers.difference_update(theirs)
        for worker in theirs:
            if worker.idle:
                worker.idle.cancel()
    for worker in theirs:
        worker.close()


@contextlib.contextmanager
def _borrowed(race: str, group: str, threads: int) -> Iterator[_Worker]:
    with _lock:
        if race in _ended:
            raise CancelledError
        owner = os.getpid(), race, group
        worker = next((w for w in _workers if w.owner == owner and w.idle and w.usable()), None)
        worker = worker or _Worker(race, group, threads)
        _workers.add(worker)
        if worker.idle:
            worker.idle.cancel()
            worker.idle = None
    try:
        yield worker
    except BaseException:
        worker.close()
        raise
    finally:
        with _lock:
            if worker.alive:
                worker.idle = threading.Timer(_IDLE_SECONDS, _retire, [worker])
                worker.idle.daemon = True
                worker.idle.start()
            else:
                _workers.discard(worker)


def _hard_limit(row: Row) -> float:
    """When to kill. The parent cannot see where building ends, so it allows time for that."""
    return math.inf if row.time_limit is None else 1.1 * row.time_limit + _GRACE_SECONDS + 3e-6 * row.edges


def _prepare(worker: _Worker, race: str, spec: SolverSpec, row: Row, weights: tuple[str, ...]) -> None:
    """Load and warm the solver. If warming kills the worker, this race does without it from then on."""
    if spec.digest not in worker.loaded:
        loaded = worker.call("load", spec, seconds=_LOAD_SECONDS)
        if "status" in loaded:
            raise InputError(f"a worker cannot load the solver {spec.name!r}: {loaded['note']}")
        worker.loaded[spec.digest] = loaded
    job = spec.digest, question_of(row), weights
    if job not in worker.warmed and (race, *job) not in _died_warming:
        seconds = min(max(row.time_limit or math.inf, _WARM_SECONDS[0]), _WARM_SECONDS[1])
        worker.call("warm", *job, seconds=seconds, megabytes=row.memory_limit or math.inf)
        worker.warmed.add(job)
        if not worker.alive:
            _died_warming.add((race, *job))


def _run(worker: _Worker, spec: SolverSpec, row: Row, graph: Packed) -> Row:
    loaded = worker.loaded[spec.digest]
    threads = row.threads if loaded["threads"] else 1
    outcome = {} if worker.holds == row.instance_hash else worker.call("hold", graph, seconds=_LOAD_SECONDS)
    worker.holds = None if outcome else row.instance_hash
    outcome = outcome or worker.call(
        "run",
        *(spec.digest, question_of(row), row.time_limit, threads),
        seconds=_hard_limit(row),
        megabytes=row.memory_limit or math.inf,
    )
    stopped = spec.command and outcome["status"] == "time_limit"  # its own children may still be running
    if stopped or outcome["status"] in ("memory_limit", "error"):  # who knows what state that left
        worker.close()
    limit = math.inf if row.time_limit is None else row.time_limit
    if outcome["status"] in ANSWERED and outcome["solve_seconds"] > limit:
        outcome |= {"status": "time_limit", "note": "answered after the limit"}
    outcome["note"] = printable(outcome.get("note", ""))[:_NOTE_LENGTH]
    machine = {name: printable(loaded[name]) for name in ("cpu", "versions")}
    return replace(row, **outcome, **machine, threads_used=threads)  # type: ignore[arg-type]


def measure(race: str, spec: SolverSpec, row: Row, graph: Packed) -> Row:
    """Fill in a planned row. `race` is a token that keeps one race's workers from another's."""
    while True:
        with _borrowed(race, spec.worker_group, row.threads) as worker:
            _prepare(worker, race, spec, row, graph.weights)
            if worker.alive:
                return _run(worker, spec, row, graph)
