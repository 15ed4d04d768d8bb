"""What the reduced graph saves: MCQD on the active neurons, with and without renumbering them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._search.classic.batch import Batch
from gbnn_graph._support.reports import markdown_table
from gbnn_graph._support.timings import TOO_CLOSE
from gbnn_graph.experiments._plots import BLUE, PALE, WIDTH, commas
from gbnn_graph.experiments._settings import SIZES, Settings
from gbnn_graph.experiments._summary import CALLS, RATE, groups, ratio, rounded, scores
from gbnn_graph.experiments._tasks import Task, plan, timed_rows
from gbnn_graph.memory.internal import Chunk, Method
from gbnn_graph.solvers.internal import resolve

TITLE = "MCQD on the whole and on the reduced graph"
OPTIONS = (*SIZES, "node_limit")
_PAPER_SECONDS = {"whole": 439.011, "reduced": 6.197}  # for 5,000 probes of the large scenario


def _on_whole_graph(piece: Chunk) -> None:
    """Search the active neurons where they lie, in the network's own rows."""
    from gbnn_graph._search.classic.driver import solve_batch

    network, answers = piece.network, piece.answers
    batch = Batch.shared(network.rows, network.bounds, piece.active)
    found = solve_batch(resolve("mcqd"), batch, piece.node_limit, piece.time_limit, piece.cancelled)
    answers.messages[:] = np.where(found.cliques < 0, -1, found.cliques - network.bounds[:-1])
    answers.status[:], answers.nodes[:] = found.status, found.nodes


def tasks(settings: Settings) -> Iterator[Task]:
    methods = {"whole": Method(_on_whole_graph, settles=True), "reduced": "mcqd"}
    return plan(timed_rows, settings, settings.scenarios("large")[0], methods, settings.probes(5000))


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    (scenario,), scored = settings.scenarios("large"), scores(rows)
    paper = {graph: 1e6 * s / 5000 for graph, s in _PAPER_SECONDS.items() if scenario.name == "large"}
    yield f"**{scenario.name}**: {scenario}; {settings.probes(5000):,} probes."
    yield markdown_table(
        ["Graph", RATE, CALLS, "µs a probe", "Paper, µs a probe"],
        ([graph, *s.cells(), rounded(paper[graph]) if paper else ""] for graph, s in scored.items()),
    )
    whole, reduced = scored["whole"], scored["reduced"]
    close = f" That is {TOO_CLOSE}." * whole.timing().is_close_to(reduced.timing())
    yield (
        f"The whole graph takes {ratio(whole.time, reduced.time)} times as long as the "
        f"reduced one, whose time includes building it.{close}"
    ) + (f" In the paper it is {ratio(*paper.values())} times, for about as many calls." if paper else "")


def draw(figure: Any, rows: Array) -> None:
    figure.set_size_inches(WIDTH, 3.2)
    left, right = figure.subplots(1, 2)
    calls = {graph: own["calls"] for graph, own in groups(rows, "method")}
    left.boxplot(
        list(calls.values()),
        tick_labels=list(calls),
        widths=0.5,
        patch_artist=True,
        boxprops={"facecolor": PALE},
        medianprops={"color": "black", "linewidth": 1.4},
        flierprops={"markersize": 2, "markeredgecolor": BLUE, "markeredgewidth": 0.5},
    )
    times = [score.time for score in scores(rows).values()]
    right.bar_label(right.bar([1, 2], times, 0.5, color=PALE, tick_label=list(calls)), map(rounded, times))
    right.margins(y=0.1)
    for axes, title, label in ((left, "(a)", "Calls of a probe"), (right, "(b)", "Time (µs a probe)")):
        axes.set(xlabel="Graph", ylabel=label, xlim=(0.4, 2.6), ylim=0)
        axes.set_title(f"{title} MCQD, scenario: {rows[0]['scenario']}", loc="left", fontsize=9)
        axes.grid(axis="x", visible=False)
        commas(axes.yaxis)
