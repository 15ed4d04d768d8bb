"""An outside program as a solver: run under a time limit, with its answer read from its output."""

import math
import os
import re
import shlex
import shutil
import signal
import subprocess
import tempfile
import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.tasks import TASKS, task_of
from gbnn_graph._support.checks import unknown
from gbnn_graph._support.text import from_digits
from gbnn_graph.errors import InputError, SolverError
from gbnn_graph.formats import write
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import bare, with_parts
from gbnn_graph.solvers import Answer, Request, Status

_KILL_SECONDS = 0.3  # seconds between asking a program to end and killing it
_FIELD = r"(?i)^[ \t]*{}[ \t]*[:=][ \t]*({})[ \t]*$"
_SET = _FIELD.format("(?:set|cover|independent[ -]set|vertex[ -]cover)", r"[\d, \t]*")
_CLIQUES = (
    _FIELD.format("clique", r"[\d, \t]*"),
    r"^size=\d+, weight=\d+:([\d \t]*)$",  # cliquer
    r"^[ \t]*(\d+(?:[ \t]+\d+)+)\s*\Z",  # one number alone would more likely be a size
)
_COUNT, _NODES = _FIELD.format("count", r"\d+"), _FIELD.format("nodes", r"\d+")
_SECONDS = _FIELD.format("seconds", r"\d*\.?\d+(?:e[-+]?\d+)?")
_BOUND = _FIELD.format("bound", r"-?\d*\.?\d+(?:e[-+]?\d+)?")
_STATUS = _FIELD.format("status", "failed|time_limit|node_limit")
# The prefix keeps a bare {size} in a script, such as one given to `python -c`, from being replaced.
_PLACEHOLDER = re.compile(r"\{(|task|request\.(?:size|time_limit|threads))\}")


def describe_exit(code: int, output: str) -> str:
    """How a process ended, with the last thing that it said."""
    how = f"exit code {code}" if code >= 0 else f"signal {-code} ({signal.strsignal(-code)})"
    return ": ".join([how, *output.strip().splitlines()[-1:]])


class _Finished(NamedTuple):
    code: int
    output: str
    errors: str
    seconds: float
    stopped: bool  # at its time limit


def _outlasts(ended: threading.Event, seconds: float) -> bool:
    """Wait so long for a program to end, and tell whether it is still running."""
    return not ended.wait(min(seconds, threading.TIMEOUT_MAX))


def _run_program(words: list[str], folder: str, seconds: float) -> _Finished:
    """Run a program for at most `seconds`. Its output goes to files, which its children cannot hold up."""
    out, err, stopped = Path(folder, "output"), Path(folder, "errors"), threading.Event()
    ended, start = threading.Event(), clock()
    with out.open("wb") as output, err.open("wb") as errors:
        process = subprocess.Popen(words, stdin=subprocess.DEVNULL, stdout=output, stderr=errors)

    def stop_in_time() -> None:  # a wait with a timeout would poll, and so add to the time
        if _outlasts(ended, seconds):
            stopped.set()
            process.terminate()
            if _outlasts(ended, _KILL_SECONDS):
                process.kill()

    try:
        threading.Thread(target=stop_in_time, daemon=True).start()
        code, wall = process.wait(), clock() - start
    finally:
        ended.set()
        process.kill()
        process.wait()
    said = out.read_text("utf-8", "replace")
    whole = said[: said.rfind("\n") + 1] if stopped.is_set() else said  # a signal may have cut a line short
    return _Finished(code, whole, err.read_text("utf-8", "replace"), wall, stopped.is_set())


class ProgramError(SolverError):
    """A program failed, or printed no answer."""


class ProgramCrash(ProgramError):
    """A signal ended a program."""


def _pattern(name: str, pattern: str) -> str:
    try:
        groups = re.compile(pattern).groups
    except (re.error, TypeError) as error:
        raise InputError(f"{name} must be a regular expression, not {pattern!r}: {error}") from None
    if groups != 1:
        raise InputError(f"the pattern for {name} must have one group, and {pattern!r} has {groups}")
    return pattern


def _last(output: str, *patterns: str) -> str | None:
    """The last match of the first pattern that has one."""
    return next((found[-1] for p in patterns if (found := re.findall(p, output, re.MULTILINE))), None)


class Program:
    """A solver that runs a program on a DIMACS file, without a shell, and reads the answer that it prints.

    Parameters
    ----------
    command : str or sequence of str
        A string is split into words as a shell would. ``{}`` stands for the file, which otherwise comes
        last. ``{task}`` stands for the task, and ``{request.size}``, ``{request.time_limit}`` and
        ``{request.threads}`` for those options, with 0 for no size and ``inf`` for no limit.
    name : str, optional
        The default is the program's own.
    tasks : collection of str, optional
        The tasks of `solve` that it answers. The default is all if the command has ``{task}``, and "maximum"
        if not. The file records any weights, and for a task across parts the parts, as `write` does.
    clique, count, nodes, seconds : str, optional
        Regular expressions with one group, whose last match in the standard output is taken. The defaults
        match lines such as ``clique: 1 5 7`` (from 1, and empty for none), ``count: 12``, ``nodes: 345``
        and ``seconds: 0.25``. A clique may also be in cliquer's form, or be the last line. Without seconds,
        the search time is that of the whole process, with its start and its reading of the file.
    heuristic : bool
        It proves nothing, so its answer is only the best that it found, with the status "failed". Any
        program can say the same with the line ``status: failed`` or ``status: time_limit``.

    Raises
    ------
    InputError
        If there is no such program.

    Examples
    --------
    >>> import sys
    >>> import gbnn_graph as gg
    >>> guess = Program([sys.executable, "-c", "print('clique: 2 3')"], name="guess")
    >>> gg.maximum_clique(gg.Graph("abc", ["bc"]), solver=guess)
    ('b', 'c')
    """

    def __init__(
        self,
        command: str | Sequence[str | os.PathLike[str]],
        *,
        name: str | None = None,
        tasks: Iterable[str] | None = None,
        clique: str | None = None,
        count: str | None = None,
        nodes: str | None = None,
        seconds: str | None = None,
        heuristic: bool = False,
    ) -> None:
        try:
            words = shlex.split(command) if isinstance(command, str) else [os.fspath(w) for w in command]
        except (ValueError, TypeError) as error:
            raise InputError(f"cannot split the command {command!r} into words: {error}") from None
        if not words or shutil.which(words[0]) is None:
            raise InputError(f"the command {command!r} does not start with a program that can be run")
        self._words = words if any("{}" in word for word in words) else [*words, "{}"]
        self.name = name or Path(words[0]).name
        taken = {name.removeprefix("request.") for word in words for name in _PLACEHOLDER.findall(word)}
        if tasks is None:
            tasks = TASKS if "task" in taken else ["maximum"]
        tasks = frozenset([tasks] if isinstance(tasks, str) else tasks)
        if strange := tasks.difference(TASKS):
            raise unknown("task", min(strange), TASKS)
        self.supports = tasks | {"weight", "time_limit"} | taken.intersection({"size", "threads"})
        self._heuristic = heuristic
        self._cliques = _CLIQUES if clique is None else (_pattern("clique", clique),)
        self._count = _pattern("count", count or _COUNT)
        self._nodes = _pattern("nodes", nodes or _NODES)
        self._seconds = _pattern("seconds", seconds or _SECONDS)

    def _command(self, path: Path, request: Request) -> list[str]:
        limit = math.inf if request.time_limit is None else request.time_limit
        values = {"task": request.task, "size": request.size or 0, "threads": request.threads}
        values |= {"": str(path), "time_limit": f"{limit:g}"}
        return [
            _PLACEHOLDER.sub(lambda found: str(values[found[1].removeprefix("request.")]), word)
            for word in self._words
        ]

    def _seconds_allowed(self, graph: Graph, request: Request) -> float:
        """When to stop it. One that may yet prove its answer gets time to start and to read the file."""
        if request.time_limit is None:
            return math.inf
        return request.time_limit + (0 if self._heuristic else 0.5 + 2e-6 * graph.number_of_edges())

    def _answer(self, done: _Finished, request: Request) -> Answer:
        """What the output says. Raises `ValueError` if a pattern has matched something that is no number."""
        task, output = task_of(request), done.output
        admitted = "time_limit" if done.stopped else _last(output, _STATUS) or "failed" * self._heuristic
        sets = (_SET, *_CLIQUES) if task.kind != "clique" and self._cliques == _CLIQUES else self._cliques
        found = _last(output, self._count) if task.counts else _last(output, *sets)
        if found is None and not (done.stopped or _last(output, _STATUS)):
            wanted = "count: 12" if task.counts else f"{task.kind.split()[-1]}: 1 5 7"
            raise ProgramError(f"{self.name} printed no line like {wanted!r}, but {output[-100:]!r}")
        count = from_digits(found.replace(",", "")) if found is not None and task.counts else None
        vertices = None
        if found is not None and not task.counts:
            vertices = [int(word) - 1 for word in found.replace(",", " ").split()]
        if not vertices and (task.across_parts or not task.optimises):
            vertices = None  # an empty line says that there is none
        nodes = int(told.replace(",", "")) if (told := _last(output, self._nodes)) else None
        bound = (int if told.isdecimal() else float)(told) if (told := _last(output, _BOUND)) else None
        proved = Status.SOLVED if vertices is not None or count else Status.NONE
        return Answer(Status(admitted.lower() or proved), vertices, count, nodes, bound=bound)

    def solve(self, graph: Graph, request: Request) -> Answer:
        """Write the graph, run the program and read its output. All but its search counts as building.

        Soon after a time limit it is sent SIGTERM, and the last answer that it printed is the best so far.
        """
        start = clock()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graph.clq")
            written = graph if task_of(request).across_parts else with_parts(graph, None)
            write(bare(written, first=1, weights=request.weights), path)
            done = _run_program(self._command(path, request), folder, self._seconds_allowed(graph, request))
        if done.code and not done.stopped:
            kind = ProgramCrash if done.code < 0 else ProgramError
            raise kind(f"{self.name} ended with {describe_exit(done.code, done.errors)}")
        try:
            answer = self._answer(done, request)
            told = None if done.stopped else _last(done.output, self._seconds)
            searched = min(float(told or done.seconds), done.seconds)
        except ValueError as error:
            raise ProgramError(f"cannot read the output of {self.name}: {error}") from None
        return replace(answer, build_seconds=clock() - start - searched)
