"""The error of any retrieval methods as a memory fills."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.checks import whole_number
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.errors import InputError
from gbnn_graph.experiments._folder import sections_of
from gbnn_graph.experiments._plots import WIDTH, commas, error_curves
from gbnn_graph.experiments._run import Report, run_studies
from gbnn_graph.experiments._settings import Scenario, Settings, checked_size, label_of
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, count_errors, plan
from gbnn_graph.memory.internal import find_method


class _Curve:
    """An experiment, with the members of a module of `_studies`."""

    TITLE = "Error against stored messages"
    OPTIONS = ("clusters", "size", "erased", "node_limit")

    def __init__(self, methods: dict[str, Any], loads: list[int]) -> None:
        self.methods, self.loads = methods, loads

    def tasks(self, settings: Settings) -> Iterator[Task]:
        given = settings.sizes
        for stored in self.loads:
            scenario = settings.vary(Scenario(given["clusters"], given["size"], stored, given["erased"]))
            yield from plan(count_errors, settings, scenario, self.methods, given["probes"])

    def describe(self, rows: Array, settings: Settings) -> Iterator[str]:
        yield (
            "{clusters:,} clusters of {size:,} neurons, {erased} erased, and {probes:,} probes at each load. "
            "Errors are in %, with their 95% intervals."
        ).format(**settings.sizes)
        lines = (
            [f"{stored:,}", *map(Estimate.text, percent_by(at, "method").values())]
            for stored, at in groups(rows, "stored")
        )
        yield markdown_table(["Messages", *self.methods], lines, left=0)

    def draw(self, figure: Any, rows: Array) -> None:
        figure.set_size_inches(WIDTH, 3.8 + 0.17 * (len(self.methods) // 2))
        axes = figure.subplots()
        error_curves(axes, rows, "stored", "Stored messages")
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


def curve(
    methods: Any,
    *,
    clusters: int,
    size: int,
    stored: Iterable[int],
    erased: int,
    probes: int = 1000,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    node_limit: int | str | None = "auto",
    executor: Executor | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Report:
    """Measure the error of some retrieval methods against the number of stored messages.

    Every method gets the same random memories and probes. An answer is an error unless it is the whole
    message that the probe was cut from.

    Parameters
    ----------
    methods : list, or dict from label to method
        Anything that `GBNN.retrieve` takes as ``method=``: names, rules and solvers, your own too.
    clusters, size, erased : int
        The length of a message, the neurons in each cluster, and the symbols missing from a probe.
    stored : list of int
        The numbers of messages at which to measure.
    probes : int
        For each method at each load; at most 100,000. Every 500 have a new memory.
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
        ``rows["curve"]`` has a row for each method, load and batch, with ``method``, ``stored``, ``probes``
        and ``errors`` among its columns. The text has the rates with their 95% intervals.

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
    """
    several = isinstance(stored, Iterable) and not isinstance(stored, str)
    loads = sorted({checked_size("stored", each) for each in (stored if several else [stored])})
    if not loads:
        raise InputError("stored is empty; give the numbers of messages at which to measure")
    sizes = {"probes": probes, "clusters": clusters, "size": size, "erased": erased}
    sizes = {name: checked_size(name, value) for name, value in sizes.items()}
    limit = node_limit if node_limit in ("auto", None) else whole_number("node_limit", node_limit, 1)
    settings = Settings(False, whole_number("seed", seed), None, sizes, None, 1.0, limit)
    report = run_studies({"curve": _Curve(_labelled(methods), loads)}, settings, out, executor, progress)
    return replace(report, text=sections_of(report.text)["curve"] + "\n")  # without the words on the paper
