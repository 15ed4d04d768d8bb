"""Algorithm 2's two sorts: both, both reversed, and each alone."""

from collections.abc import Iterator
from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.experiments._plots import BLUE, RED, WIDTH, calls_panel, commas, rate_panel, time_panel
from gbnn_graph.experiments._settings import SIZES, Settings
from gbnn_graph.experiments._summary import CALLS, RATE, ratio, rounded, scores, time_ratio
from gbnn_graph.experiments._tasks import Task, plan, timed_rows
from gbnn_graph.solvers.internal import solver_class

TITLE = "Algorithm 2's two sorts"
OPTIONS = (*SIZES, "node_limit")
_ORDERS = {  # of the vertices, and of the parts
    "flat": ("ascending", "ascending"),
    "deep": ("descending", "descending"),
    "node sort only": ("ascending", "off"),
    "cluster sort only": ("off", "ascending"),
}
_PAPER = {  # the rate, the median calls, and the seconds for 5,000 probes
    "flat": ("77.4", "1,008", 42.573),
    "deep": ("65.6", "19,082", 584.337),
    "node sort only": ("77.4", "", 106.541),
    "cluster sort only": ("71.1", "", 42.595),
}


def tasks(settings: Settings) -> Iterator[Task]:
    methods = {label: solver_class("algorithm2")(*orders) for label, orders in _ORDERS.items()}
    methods["likeliest"] = "likeliest"
    return plan(timed_rows, settings, settings.scenarios("crowded")[0], methods, settings.probes(5000))


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    (scenario,), scored = settings.scenarios("crowded"), scores(rows)
    paper = {
        label: (rate, calls, ratio(seconds, _PAPER["flat"][2]))
        for label, (rate, calls, seconds) in _PAPER.items()
        if scenario.name == "crowded"
    }
    lines = []
    for label, score in scored.items():
        (rate, calls, time), theirs = score.cells(), paper.get(label, ("",) * 3)
        relative = "1.0" if label == "flat" else time_ratio(score, scored["flat"])
        lines.append([label, rate, theirs[0], calls, theirs[1], time, relative, theirs[2]])
    yield f"**{scenario.name}**: {scenario}; {settings.probes(5000):,} probes."
    yield markdown_table(["Tree", RATE, "Paper", CALLS, "Paper", "µs a probe", "Time / flat", "Paper"], lines)
    most = rounded(rows["calls"][rows["method"] == "deep"].max())
    yield (
        f"The deep tree's longest search takes {most} calls"
        + "; the paper's, nearly 300,000" * bool(paper)
        + "."
    )


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 5.0)
    upper, lower = figure.subfigures(2, 1, height_ratios=[2, 1.15])
    axes = upper.subplots()
    for label, colour, marker in (("deep", RED, "^"), ("flat", BLUE, "o")):
        calls = rows["calls"][rows["method"] == label]
        axes.plot(calls, marker, color=colour, markersize=2, markeredgewidth=0, alpha=0.7, label=label)
    axes.set(yscale="log", xlabel="Probe", ylabel="Calls")
    axes.margins(x=0.01)
    commas(axes.xaxis)
    axes.set_title(f"(a) Calls of each probe, scenario: {rows[0]['scenario']}", loc="left", fontsize=9)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=2, markerscale=3, borderaxespad=0)
    line, scored = lower.subplots(1, 3), scores(rows)
    for panel, axes in zip((rate_panel, time_panel, calls_panel), line, strict=True):
        panel(axes, scored)
    line[0].set_title("(b) Each order", loc="left", fontsize=9)
