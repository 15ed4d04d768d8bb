"""Run experiments, and put their report together."""

import contextlib
import importlib
import os
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._search.sum_of_sum import checked_rule
from gbnn_graph._support.checks import require, unknown, whole_number
from gbnn_graph._support.environment import describe_cpu, describe_versions
from gbnn_graph._support.executors import check_executor
from gbnn_graph._support.reports import escape
from gbnn_graph.errors import InputError, MissingExtraError
from gbnn_graph.experiments import _settings
from gbnn_graph.experiments._folder import Folder, report_text
from gbnn_graph.experiments._settings import NODE_LIMIT, Settings
from gbnn_graph.experiments._summary import at_limit
from gbnn_graph.experiments._tasks import run_tasks
from gbnn_graph.solvers import Solver

# Each has a module with TITLE, the OPTIONS that it heeds, tasks(settings), describe(rows, settings) and
# draw(figure, rows).
NAMES = (
    "bogus",
    "rules",
    "heuristics",
    "reduction",
    "solvers",
    "sorting",
    "memories",
    "variants",
    "planted",
    "recall",
)
FULL = "the paper's sizes"
_LIBRARIES = ("networkx", "igraph", "kpkc", "passagemath-mcqd")


@dataclass(frozen=True, slots=True, eq=False)
class Report:
    """What `run` or `curve` found.

    Attributes
    ----------
    text : str
        The report on these experiments, in Markdown.
    rows : dict of str to structured ndarray
        Each experiment's raw rows, as in its CSV file, with -1 for calls that a library does not tell.
    limited : int
        How many searches stopped at the node limit.

    Examples
    --------
    >>> report = run("reduction", scenario="small", probes=20)
    >>> len(report.rows["reduction"]), report.limited
    (40, 0)
    """

    text: str = field(repr=False)
    rows: dict[str, Array] = field(repr=False)
    limited: int


def _chosen(experiments: Any) -> dict[str, Any]:
    names = [] if experiments is None else _settings.listed("experiments", experiments)
    for name in names:
        if name not in NAMES:
            raise unknown("experiment", name, NAMES)
    return {name: importlib.import_module(f"{__package__}._studies.{name}") for name in names or NAMES}


def _without_figures() -> str | None:
    """Why no figure can be drawn, if so."""
    try:
        require("matplotlib", "plot", "drawing a figure")
    except MissingExtraError as error:
        warnings.warn(f"there will be tables and no figures: {error}", stacklevel=4)
        return "There is no figure: drawing needs the extra `gbnn-graph[plot]`."
    return None


def _on_limits(stopped: dict[str, int], limit: int | str | None) -> str:
    if not stopped:
        return "No probe hit a limit."
    counts = ", ".join(f"{count:,} for {escape(method)}" for method, count in stopped.items())
    which = f"the node limit of {limit:,}" if isinstance(limit, int) else "their method's node limit"
    return (
        f"**Some probes hit {which}**: {counts}. They count as not retrieved, or as not "
        "bogus, and their calls and times are too low."
    )


def _on_setup(study: Any, settings: Settings, executor: Executor | None) -> str:
    heeded = [text for option, text in settings.options().items() if option not in _ignored(study, settings)]
    where = "Measured on" if executor is None else "Measured on workers that may slow one another, sent from"
    return (
        f"Seed {settings.seed}; {', '.join(heeded) or FULL}. {where} "
        f"{escape(describe_cpu())}; {escape(describe_versions(*_LIBRARIES))}."
    )


def _ignored(study: Any, settings: Settings) -> tuple[str, ...]:
    return tuple(option for option in settings.options() if option not in ("quick", "probes", *study.OPTIONS))


def _warn_of_ignored(chosen: dict[str, Any], settings: Settings) -> None:
    ignored = {name: _ignored(study, settings) for name, study in chosen.items()}
    for options in filter(None, dict.fromkeys(ignored.values())):
        names = ", ".join(name for name in ignored if ignored[name] == options)
        warnings.warn(f"{', '.join(options)} will be ignored by {names}", stacklevel=3)


def run_studies(chosen: dict[str, Any], settings: Settings, out: Any, executor: Any, progress: Any) -> Report:
    """Run some experiments, given by name. The last three arguments are the user's, unchecked."""
    if executor is not None:
        check_executor(executor)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function of (name, done, total), not {progress!r}")
    plans = {name: list(study.tasks(settings)) for name, study in chosen.items()}
    sections, tables, limited = [], {}, 0
    with contextlib.ExitStack() as held:
        folder = None if out is None else Folder(out, chosen, held)
        undrawn = _without_figures() if folder else None
        for name, study in chosen.items():
            rows = tables[name] = run_tasks(
                plans[name], executor, partial(progress or (lambda *_: None), name)
            )
            stopped = at_limit(rows)
            limited += sum(stopped.values())
            paragraphs = [
                f"## {name}: {study.TITLE}",
                (undrawn or f"![{study.TITLE}]({name}.png)") if folder else "",
                *study.describe(rows, settings),
                _on_limits(stopped, settings.node_limit),
                _on_setup(study, settings, executor),
            ]
            sections.append("\n\n".join(filter(None, paragraphs)))
            if folder:
                # The earlier section goes first, so that it never stands beside other rows.
                if folder.sections.pop(name, None):
                    folder.write_report((*NAMES, "curve"))
                folder.write_rows(name, rows)
                folder.write_figure(name, None if undrawn else study.draw, rows)
                folder.sections[name] = sections[-1]
                folder.write_report((*NAMES, "curve"))
    return Report(report_text(sections), tables, limited)


def run(
    experiments: str | Iterable[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    *,
    quick: bool = False,
    seed: int = 0,
    probes: int | None = None,
    scenario: str | None = None,
    clusters: int | None = None,
    size: int | None = None,
    stored: int | None = None,
    erased: int | None = None,
    solvers: Iterable[str | Solver] | None = None,
    gamma: float = 1,
    node_limit: int | None = NODE_LIMIT,
    executor: Executor | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Report:
    """Rerun the paper's experiments, at its sizes or at others.

    Parameters
    ----------
    experiments : str or list of str, optional
        Some of the paper's "bogus", "rules", "heuristics", "reduction", "solvers" and "sorting", and of
        "memories", "variants", "planted" and "recall". The default is all.
    out : path, optional
        A folder for report.md and, as each experiment ends, its NAME.csv, NAME.png and NAME.pdf. Experiments
        that an earlier run left there are kept, unless they are run again. Without the extra ``plot`` there
        is a warning and no figure.
    quick : bool
        Take 500 probes where the paper takes thousands, and time a slow batch only once.
    seed : int
        With the sizes, it decides everything but the times.
    probes : int, optional
        For each method, or each point of a curve; at most 100,000. Adapters get a share of them.
    scenario : {"small", "large", "crowded"}, optional
        Use it in place of each experiment's own.
    clusters, size, stored, erased : int, optional
        Change the scenarios. Unless they are given too, `erased` follows `clusters` in proportion, and
        `stored` follows `size` at the same density. The curves of "bogus" and "rules" end at `stored`.
    solvers : list of str or Solver, optional
        For "solvers". The default is all that are installed.
    gamma : float
        For sum-of-sum, in "rules" and "planted".
    node_limit : int or None
        For each probe. Solvers that cannot keep one, such as the adapters, run without it.
    executor : concurrent.futures.Executor, optional
        Run the batches there. Its workers need this package and the same extras, but no shared disk. Threads
        share a solver object. "mcqd-cpp" always runs in the caller, which must then be the main thread.
    progress : callable, optional
        Called with an experiment's name, its runs of a batch that are done, and their total.

    Returns
    -------
    Report

    Raises
    ------
    InputError
        Before any work: for a bad option, if it would replace a file that is not from such a run, or if
        another run is writing to `out`.

    Warns
    -----
    UserWarning
        If one of the experiments has no use for an option that is given.

    Examples
    --------
    >>> rows = run("heuristics", scenario="small", probes=200).rows["heuristics"]
    >>> rate = {method: rows["correct"][rows["method"] == method].mean() for method in ("random", "mcqd")}
    >>> print(rate["random"] < 0.3, rate["mcqd"] > 0.7)
    True True
    """
    chosen = _chosen(experiments)
    sizes = {"probes": probes, "clusters": clusters, "size": size, "stored": stored, "erased": erased}
    settings = Settings(
        bool(quick),
        whole_number("seed", seed),
        _settings.named_scenario(scenario),
        {name: _settings.checked_size(name, value) for name, value in sizes.items() if value is not None},
        _settings.labelled_solvers(solvers),
        checked_rule(gamma, 1)[0],
        None if node_limit is None else whole_number("node_limit", node_limit, 1),
    )
    _warn_of_ignored(chosen, settings)
    return run_studies(chosen, settings, out, executor, progress)
