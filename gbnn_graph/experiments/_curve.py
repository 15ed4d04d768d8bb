"""The error of any retrieval methods as a memory fills, or as its probes get worse."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.checks import whole_number
from gbnn_graph._support.reports import escape, markdown_table
from gbnn_graph.errors import InputError
from gbnn_graph.experiments._folder import sections_of
from gbnn_graph.experiments._plots import WIDTH, commas, error_curves
from gbnn_graph.experiments._run import Report, run_studies
from gbnn_graph.experiments._settings import Scenario, Settings, checked_size, label_of
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, answer, plan
from gbnn_graph.graph.internal import check_matrix
from gbnn_graph.memory.internal import find_method
from gbnn_graph.theory.internal import known_and_erased

_AXES = {"stored": "Stored messages", "erased": "Erased symbols", "wrong": "Wrong symbols"}
_CORRECTING = ("likeliest", "first")  # the methods that take ``errors=``


def _with_wrong_symbols(task: Task, probes: Indices, wrong: int) -> Indices:
    """The probes, with so many known symbols of each changed. One more keeps the earlier ones as they are."""
    random, size = np.random.default_rng([task.seed, task.batch, 2]), task.scenario.size
    ranks = np.where(probes < 0, np.inf, random.random(probes.shape)).argsort(axis=1).argsort(axis=1)
    return np.where(ranks < wrong, (probes + random.integers(1, size, probes.shape)) % size, probes)


def _measure(task: Task, wrong: int) -> Array:
    memory, wanted, probes = task.sample()
    method = find_method(task.method, wrong if task.method in _CORRECTING else 0)
    answers, _ = answer(task._replace(method=method), memory, _with_wrong_symbols(task, probes, wrong))
    errors, limited = (answers.messages != wanted).any(axis=1).sum(), (answers.status == "node_limit").sum()
    return task.batch_row(errors=errors, limited=limited, wrong=wrong)


class _Curve:
    """An experiment, with the members of a module of `_studies`."""

    OPTIONS = ("clusters", "size", "node_limit")

    def __init__(self, methods: dict[str, Any], values: dict[str, list[int]], swept: str) -> None:
        self.methods, self.values, self.swept = methods, values, swept
        self.TITLE = f"Error against {_AXES[swept].lower()}"

    def tasks(self, settings: Settings) -> Iterator[Task]:
        given = settings.sizes
        check_matrix(given["clusters"] * given["size"], "a memory", "neurons")
        for stored, erased, wrong in product(*self.values.values()):
            scenario = Scenario(given["clusters"], given["size"], stored, erased)
            yield from plan(partial(_measure, wrong=wrong), settings, scenario, self.methods, given["probes"])

    def describe(self, rows: Array, settings: Settings) -> Iterator[str]:
        fixed = "".join(
            f"{values[0]:,} {name}, "
            for name, values in self.values.items()
            if name != self.swept and values[0]
        )
        yield (
            "{clusters:,} clusters of {size:,} neurons, {fixed}and {probes:,} probes at each point. "
            "Errors are in %, with their 95% intervals."
        ).format(**settings.sizes, fixed=fixed)
        told = [escape(label) for label, method in self.methods.items() if method in _CORRECTING]
        if told and any(self.values["wrong"]):
            yield f"Told how many symbols are wrong, but not which: {', '.join(told)}."
        lines = (
            [f"{value:,}", *map(Estimate.text, percent_by(at, "method").values())]
            for value, at in groups(rows, self.swept)
        )
        heading = "Messages" if self.swept == "stored" else self.swept.capitalize()
        yield markdown_table([heading, *self.methods], lines, left=0)

    def draw(self, figure: Any, rows: Array) -> None:
        figure.set_size_inches(WIDTH, 3.8 + 0.17 * (len(self.methods) // 2))
        axes = figure.subplots()
        error_curves(axes, rows, self.swept, _AXES[self.swept])
        axes.locator_params(axis="x", integer=True, min_n_ticks=1)
        commas(axes.xaxis)
        longest = max(map(len, self.methods))
        figure.legend(loc="outside upper center", ncols=max(1, min(4, 100 // (longest + 10))))


def _labelled(methods: Any) -> dict[str, Any]:
    if isinstance(methods, Mapping):
        pairs = [(str(label), method) for label, method in methods.items()]
    else:
        several = isinstance(methods, Iterable) and not isinstance(methods, str)
        pairs = [(label_of(method), method) for method in (methods if several else [methods])]
    if not pairs:
        raise InputError("methods is empty; give at least one")
    labelled: dict[str, Any] = {}
    for label, method in pairs:
        find_method(method)
        if labelled.setdefault(label, method) != method:
            raise InputError(f"two of the methods are called {label!r}; pass a dict from labels to methods")
    return labelled


def _is_list(given: object) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0


def _values(name: str, given: Any) -> list[int]:
    """The points that one of `_AXES` takes, in rising order."""
    check = checked_size if name == "stored" else whole_number
    values = sorted({check(name, each) for each in (given if _is_list(given) else [given])})
    if not values:
        raise InputError(f"{name} is empty; give the numbers of {_AXES[name].lower()} at which to measure")
    return values


def _sweep(clusters: int, **given: Any) -> tuple[dict[str, list[int]], str]:
    """The values of each of `_AXES`, and the name of the one along which the curve runs."""
    values = {name: _values(name, given[name]) for name in _AXES}
    varied = [name for name in _AXES if len(values[name]) > 1]
    if len(varied) > 1:
        raise InputError(f"only one of stored, erased and wrong may be a list, not {' and '.join(varied)}")
    known, erased = known_and_erased(clusters, values["erased"][-1])
    if values["wrong"][-1] >= known:
        raise InputError(
            f"wrong must leave a symbol right: it is {values['wrong'][-1]}, with {erased} erased "
            f"of {clusters} clusters"
        )
    return values, next(iter(varied or [name for name in _AXES if _is_list(given[name])]), "stored")


def curve(
    methods: Any,
    *,
    clusters: int,
    size: int,
    stored: int | Iterable[int],
    erased: int | Iterable[int] = 0,
    wrong: int | Iterable[int] = 0,
    probes: int = 1000,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    node_limit: int | str | None = "auto",
    executor: Executor | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Report:
    """Measure the error of some retrieval methods against stored messages, or erased or wrong symbols.

    Every method gets the same random memories and probes. An answer is an error unless it is the whole
    message that the probe was cut from.

    Parameters
    ----------
    methods : list, or dict from label to method
        Anything that `GBNN.retrieve` takes as ``method=``: names, rules and solvers, your own too.
    clusters, size : int
        The length of a message, and the neurons in each cluster.
    stored, erased, wrong : int or list of int
        The messages in the memory, the symbols missing from a probe, and those of the rest that are changed
        to another at random. Any one of the three may be a list, along which the curve runs. "likeliest" and
        "first" get `wrong` as their ``errors=``, and the other methods are not told.
    probes : int
        For each method at each point; at most 100,000. Every 500 have a new memory.
    seed : int
    out : path, optional
        A folder for report.md, curve.csv, curve.png and curve.pdf. The error's axis is logarithmic.
    node_limit : int, None or "auto"
        For each probe, as for `GBNN.retrieve`.
    executor, progress : optional
        As for `run`.

    Returns
    -------
    Report
        ``rows["curve"]`` has a row for each method, point and batch. Among its columns are ``method``,
        ``stored``, ``erased``, ``wrong``, ``probes`` and ``errors``. The text has the rates with their 95%
        intervals.

    Raises
    ------
    InputError
        Before any work, as for `run`.

    Examples
    --------
    >>> methods = ["sum-of-max", "likeliest"]
    >>> report = curve(methods, clusters=6, size=16, stored=[20, 120], erased=3, probes=200)
    >>> rows = report.rows["curve"]
    >>> guessed, searched = rows["errors"][rows["stored"] == 120].tolist()
    >>> guessed > searched
    True
    >>> report = curve("likeliest", clusters=6, size=16, stored=20, wrong=[0, 1], probes=200)
    >>> report.rows["curve"][["wrong", "errors"]].tolist()
    [(0, 0), (1, 0)]
    """
    sizes = {"probes": probes, "clusters": clusters, "size": size}
    sizes = {name: checked_size(name, value) for name, value in sizes.items()}
    study = _Curve(_labelled(methods), *_sweep(sizes["clusters"], stored=stored, erased=erased, wrong=wrong))
    limit = node_limit if node_limit in ("auto", None) else whole_number("node_limit", node_limit, 1)
    settings = Settings(False, whole_number("seed", seed), None, sizes, None, 1.0, limit)
    report = run_studies({"curve": study}, settings, out, executor, progress)
    return replace(report, text=sections_of(report.text)["curve"] + "\n")  # without the words on the paper
