"""The error of the two activation rules and of clique search, as the memory fills."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.experiments._plots import WIDTH, commas, curve
from gbnn_graph.experiments._settings import SIZES, Scenario, Settings
from gbnn_graph.experiments._summary import Estimate, groups, percent_by
from gbnn_graph.experiments._tasks import Task, count_errors, loads, plan
from gbnn_graph.memory import SumOfSum
from gbnn_graph.theory import one_iteration_error

TITLE = "Sum-of-sum, sum-of-max and clique search"
OPTIONS = (*SIZES, "gamma", "node_limit")
_USUAL = Scenario(8, 256, 40_000, 4)
_POINTS = 16


def tasks(settings: Settings) -> Iterator[Task]:
    base = settings.vary(_USUAL)
    methods = {
        "sum-of-sum, 1 iteration": SumOfSum(settings.gamma, 1),
        "sum-of-sum, 4 iterations": SumOfSum(settings.gamma, 4),
        "sum-of-max": "random",
        "algorithm2": "algorithm2",
        "likeliest": "likeliest",
    }
    measure = partial(count_errors, ties="random")  # it picks only where sum-of-max leaves a tie
    for stored in loads(base.stored, _POINTS):
        yield from plan(measure, settings, base._replace(stored=stored), methods, settings.probes(3000))


def _formula(rows: Array, stored: int) -> float:
    return 100 * one_iteration_error(rows[0]["clusters"], rows[0]["size"], stored, rows[0]["erased"])


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    first = rows[0]
    yield (
        f"{first['clusters']:,} clusters of {first['size']:,} neurons, {first['erased']} erased, gamma "
        f"{settings.gamma:g}, and {settings.probes(3000):,} probes at each load. Errors are in %, with their "
        "95% intervals, and a tie is an error. The paper has no numbers here: it says that sum-of-max beats "
        "sum-of-sum by a large margin. The formula is Gripon and Berrou's, for one iteration."
    )
    yield markdown_table(
        ["Messages", "Formula", *dict.fromkeys(rows["method"])],
        (
            [f"{m:,}", f"{_formula(rows, m):.1f}", *map(Estimate.text, percent_by(at, "method").values())]
            for m, at in list(groups(rows, "stored"))[::-2][::-1]
        ),
        left=0,
    )


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.8)
    axes = figure.subplots()
    for number, (method, own) in enumerate(groups(rows, "method")):
        curve(axes, percent_by(own, "stored"), number, method)
    x = np.linspace(0, rows["stored"].max(), 200).astype(int).tolist()
    axes.plot(x, [_formula(rows, m) for m in x], color="0.35", linewidth=0.7, label="formula, 1 iteration")
    axes.set(xlabel="Stored messages", ylabel="Error (%)", xlim=0, ylim=(-3, 103))
    commas(axes.xaxis)
    figure.legend(loc="outside upper center", ncols=3)
