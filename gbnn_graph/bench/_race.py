"""A race from start to end: plan the runs, do those that are missing, and report."""

import contextlib
import itertools
import os
import secrets
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from gbnn_graph._calls.dispatch import EdgeWeight
from gbnn_graph._calls.weights import Weight
from gbnn_graph._runtime.tasks import COMMAND_TASKS
from gbnn_graph._support.checks import checked_path, seconds, unknown, whole_number
from gbnn_graph._support.executors import check_executor, completed
from gbnn_graph.bench import _folder, _instances, _measure
from gbnn_graph.bench._instances import Asked, Instance
from gbnn_graph.bench._report import owning, remove_report, write_report
from gbnn_graph.bench._results import Results
from gbnn_graph.bench._rows import Packed, Row
from gbnn_graph.bench._solvers import SolverSpec, specs_of
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import Parts

_Progress = Callable[[str, int, int], None]
_Run = tuple[SolverSpec, Packed]


def _blank_row(instance: Instance, spec: SolverSpec, repeat: int, settings: dict[str, Any]) -> Row:
    graph = {"instance": instance.name, "instance_hash": instance.digest, **instance.facts}
    solver: dict[str, Any] = {"solver": spec.name, "solver_hash": spec.digest}
    return Row(**graph, **solver, **settings, task=instance.task, repeat=repeat, status="")


def _ordered(rows: Sequence[Row], planned: Sequence[Row]) -> tuple[Row, ...]:
    """Names in the order given, whichever run ended first. Those of earlier races follow."""
    instances = {name: i for i, name in enumerate(dict.fromkeys(r.instance for r in (*planned, *rows)))}
    solvers = {name: i for i, name in enumerate(dict.fromkeys(r.solver for r in (*planned, *rows)))}
    return tuple(sorted(rows, key=lambda row: (instances[row.instance], solvers[row.solver], row.repeat)))


def _race(
    runs: dict[Row, _Run], folder: Path | None, jobs: int, executor: Executor | None, progress: _Progress
) -> Results:
    race, planned, rows = secrets.token_hex(16), list(runs), []
    with contextlib.ExitStack() as stack:
        if folder:
            earlier = stack.enter_context(owning(folder))
            rows = _folder.resume(folder, planned)
            remove_report(folder, earlier)
        done = set(map(_folder.key, rows))
        waiting = {row: f"{row.solver} on {row.instance}" for row in planned if _folder.key(row) not in done}

        def show() -> None:
            progress(next(iter(waiting.values()), "reporting"), len(planned) - len(waiting), len(planned))

        if jobs > 1:  # threads, since each does no more than watch a worker process
            executor = stack.enter_context(ThreadPoolExecutor(jobs))
        stack.callback(_measure.end, race)
        calls = [(row, partial(_measure.measure, race, runs[row][0], row, runs[row][1])) for row in waiting]
        show()
        for run, row in stack.enter_context(contextlib.closing(completed(executor, calls))):
            rows.append(row)
            if folder:
                _folder.append(folder, row)
            del waiting[run]
            show()
        results = Results(_ordered(rows, planned))
        if folder:
            _folder.write(folder / _folder.RESULTS, results.rows)
            write_report(folder, results)
        return results


def run(
    instances: Any,
    solvers: Any = None,
    *,
    out: str | os.PathLike[str] | None = None,
    task: str | None = None,
    parts: Parts = None,
    complement: bool = False,
    format: str | None = None,
    time_limit: float | None = 60,
    memory_limit: int | None = 4000,
    threads: int = 1,
    repeats: int = 1,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: _Progress | None = None,
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    size: int | None = None,
    undirected: bool = False,
    columns: Sequence[str | int] | None = None,
    **reading: Any,
) -> Results:
    """Run every solver on every instance, in worker processes under hard limits, and check the answers.

    A hang, a crash or a wrong answer becomes a row. Reading and compiling are outside the clock, and every
    search starts from a new copy of the graph. It needs a POSIX system.

    Parameters
    ----------
    instances : path, str, mapping, or a list of those
        A graph file; a folder of them; a family of `generators`, as in ``"model-rb:k=20,seed=1..5"``; or a
        mapping from names to files or to anything that `as_graph` takes. A graph6 or sparse6 file of many
        graphs gives the instances ``name#1``, ``name#2`` and so on.
    solvers : str, Solver, mapping, or a list of those, optional
        One of `available_solvers`; an entry point in the group ``gbnn_graph.solvers``; ``"all"`` of those,
        the default; ``"module:object"`` or ``"file.py:object"``; an object, such as a `Program`; or a mapping
        from names to any of these.
    out : path, optional
        The folder for ``results.csv``, ``report.md``, ``report.tex`` and the plots. Runs that it holds are
        not done again. Rows of a graph, a solver or a setting that has changed move to ``set-aside.csv``,
        with a warning.
    task : str, optional
        As for `solve`. The default is "first" with parts or a `size`, and "maximum" without.
    weight, edge_weight, size
        As for `solve`, for every instance. Without them, a ``.wcsp`` file is asked for its least cost, and
        a row's weight is minus the cost.
    parts, complement, format, undirected, columns, **reading
        The options of `read`, for every instance.
    time_limit : float or None
        Seconds of search for each run.
    memory_limit : int or None
        Megabytes that a run may add to what its warm worker holds.
    threads : int
        For the solvers that take threads. The others run on one.
    repeats : int
    jobs : int
        How many runs go on at once on this machine.
    executor : concurrent.futures.Executor, optional
        Where to run instead. Its workers need this library, and no shared disk.
    progress : callable, optional
        Called with a label, the number of steps done and their total.

    Returns
    -------
    Results

    Raises
    ------
    InputError
        For a bad instance, solver or setting, before anything is run or written.

    Warns
    -----
    UserWarning
        With each of `Results.warnings`.

    Examples
    --------
    >>> results = run("model-rb:k=6,seed=1", ["auto", "networkx"], time_limit=10)
    >>> [(row.solver, row.task, row.status, row.size) for row in results.rows]
    [('auto', 'first', 'solved', 6), ('networkx', 'first', 'solved', 6)]
    """
    if os.name != "posix":
        raise InputError("a race needs POSIX process groups; on Windows, run it in WSL")
    if task is not None and task not in COMMAND_TASKS:
        raise unknown("task", task, COMMAND_TASKS)
    asked = Asked(task, weight, None if size is None else whole_number("size", size), edge_weight)
    repeats, jobs = whole_number("repeats", repeats, 1), whole_number("jobs", jobs, 1)
    if executor is not None and jobs > 1:
        raise InputError("give jobs or an executor, not both")
    if executor is not None:
        check_executor(executor)
    settings = {
        "time_limit": seconds("time_limit", time_limit),
        "memory_limit": None if memory_limit is None else whole_number("memory_limit", memory_limit, 1),
        "threads": whole_number("threads", threads, 1),
        "workers": f"{jobs} local" if executor is None else type(executor).__name__,
    }
    folder = None if out is None else Path(checked_path(out, "folder"))
    progress = progress or (lambda label, done, total: None)
    specs = specs_of(solvers)
    reading |= {"format": format, "undirected": undirected, "columns": columns}
    graphs = _instances.gather(instances, asked, progress, parts=parts, complement=complement, **reading)
    # The solvers take turns, so that a slow spell of the machine does not fall on one of them.
    turns = itertools.product(graphs, range(1, repeats + 1), specs)
    runs = {_blank_row(g, spec, repeat, settings): (spec, g.graph) for g, repeat, spec in turns}
    results = _race(runs, folder, jobs, executor, progress)
    for warning in results.warnings:
        warnings.warn(warning, stacklevel=2)
    return results


def load(folder: str | os.PathLike[str]) -> Results:
    """Read the rows of a race, whether it has ended or not.

    Parameters
    ----------
    folder : path
        The `out` of `run`.

    Returns
    -------
    Results

    Raises
    ------
    InputError
        If its ``results.csv`` is missing, empty or damaged.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     run("kliem:k=3,largest=4,a=0.5", "networkx", out=folder) == load(folder)
    True
    """
    path = Path(checked_path(folder, "folder"), _folder.RESULTS)
    rows = _folder.read(path) if path.is_file() else []
    if not rows:
        raise InputError(f"there are no rows in {path}")
    if mixed := _folder.mixture(rows):
        raise InputError(f"{path} mixes rows of different races: {mixed} is not the same in all")
    return Results(_ordered(rows, []))


def report(folder: str | os.PathLike[str]) -> Results:
    """Build a race's ``report.md``, ``report.tex`` and plots again, from its ``results.csv`` alone.

    Parameters
    ----------
    folder : path
        The `out` of `run`.

    Returns
    -------
    Results
        As from `load`.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = run("kliem:k=3,largest=4,a=0.5", "networkx", out=folder)
    ...     report(folder)
    <Results: 1 rows, 0 problems>
    """
    load(folder)  # so that no folder is made where there is no race
    with owning(Path(folder)) as earlier:
        results = load(folder)
        remove_report(Path(folder), earlier)
        write_report(Path(folder), results)
    return results
