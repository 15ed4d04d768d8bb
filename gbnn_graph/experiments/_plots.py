"""The panels that several figures share. Each draws on the matplotlib axes that it is given."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import plain_label, series_style
from gbnn_graph.experiments._summary import Estimate, Score, groups, percent_by, rounded, scores

WIDTH = 7.0  # inches: two columns of a journal
BLUE, RED = (series_style(number)["color"] for number in range(2))
PALE = "#A9CDE6"


def commas(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _: f"{value:,.10g}")


def curve(axes: Any, points: dict[Any, Estimate], number: int, label: str) -> None:
    """A line in the band of its confidence intervals."""
    x, (values, lows, highs) = list(points), zip(*points.values(), strict=True)
    style = series_style(number)
    axes.plot(x, values, label=label, **style)
    axes.fill_between(x, lows, highs, color=style["color"], alpha=0.18, linewidth=0)


def error_curves(axes: Any, rows: Array, column: str, name: str) -> None:
    """Each method's errors against a column, with their intervals, on a logarithmic axis.

    That axis has no 0, so its lowest tick stands for it, and a break in the axis says so.
    """
    curves = {method: percent_by(own, column) for method, own in groups(rows, "method")}
    most_probes = max(
        at["probes"].sum() for _, own in groups(rows, "method") for _, at in groups(own, column)
    )
    decade = min(1, math.floor(math.log10(100 / most_probes)))  # which holds one error in all the probes
    zero = 10.0**decade / 3
    for number, (method, points) in enumerate(curves.items()):
        (values, lows, highs), style = np.maximum(list(points.values()), zero).T, series_style(number)
        # Whiskers, since on this axis the bands of rare errors would be wide, and hide one another.
        axes.vlines(list(points), lows, highs, color=style["color"], linewidth=0.8, alpha=0.6)
        axes.plot(list(points), values, label=plain_label(method), **style)
    ticks = [10.0**power for power in range(decade, 3)]
    axes.set(yscale="log", ylim=(zero / 1.25, 130), xlabel=name, ylabel="Error (%)")
    axes.set_yticks([zero, *ticks], ["0", *(f"{tick:g}" for tick in ticks)])
    axes.set_yticks([tick * step for tick in ticks[:-1] for step in range(2, 10)], [], minor=True)
    slash = {"marker": [(-1, -0.5), (1, 0.5)], "markersize": 7, "color": "black", "markeredgewidth": 0.8}
    axes.plot(
        [0, 0], [1.6 * zero, 1.9 * zero], ls="", transform=axes.get_yaxis_transform(), clip_on=False, **slash
    )


def _name_rows(axes: Any, methods: Sequence[str], named: bool) -> None:
    axes.set_yticks(range(len(methods)), [plain_label(method) * named for method in methods])
    axes.set_ylim(len(methods) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.grid(axis="y", visible=False)


def _write(axes: Any, text: str, x: float, row: int) -> None:
    axes.annotate(text, (x, row), (4, 0), textcoords="offset points", va="center", fontsize=7.5)


def rate_panel(axes: Any, scored: dict[str, Score]) -> None:
    values, lows, highs = np.array([score.rate for score in scored.values()]).T
    whiskers = {"xerr": [values - lows, highs - values], "error_kw": {"elinewidth": 0.8, "capsize": 1.5}}
    axes.barh(range(len(scored)), values, 0.65, color=PALE, **whiskers)
    for row, (value, high) in enumerate(zip(values, highs, strict=True)):
        _write(axes, f"{value:.1f}", high, row)
    axes.set(xlim=(0, 122), xticks=range(0, 101, 25), xlabel="Retrieved (%)")
    axes.spines["bottom"].set_bounds(0, 100)
    _name_rows(axes, list(scored), named=True)


def _log_panel(axes: Any, values: dict[str, float | None], label: str, digits: bool) -> None:
    """Dots, since a bar's length would mean nothing on a logarithmic axis."""
    shown = {row: value for row, value in enumerate(values.values()) if value}
    least, most = min(shown.values(), default=1), max(shown.values(), default=1)
    left = min(least / 2, 10 ** np.floor(np.log10(least)))
    axes.set(xscale="log", xlim=(left, max(most * (most / left) ** 0.36, 11 * left)), xlabel=label)
    axes.hlines(list(shown), left, list(shown.values()), color="0.8", linewidth=0.7)
    axes.plot(list(shown.values()), list(shown), "o", color=BLUE)
    for row, value in enumerate(values.values()):
        text = "not reported" if value is None else rounded(value) if digits else f"{value:,.0f}"
        _write(axes, text, value or left, row)
    axes.tick_params(axis="x", which="minor", labelbottom=False)
    _name_rows(axes, list(values), named=False)


def time_panel(axes: Any, scored: dict[str, Score]) -> None:
    _log_panel(axes, {method: score.time for method, score in scored.items()}, "Time (µs a probe)", True)


def search_panel(axes: Any, scored: dict[str, Score]) -> None:
    """The time panel, with a second mark for the search alone."""
    time_panel(axes, scored)
    searches = [score.searching for score in scored.values()]
    axes.plot(searches, range(len(scored)), "|", color=RED, markersize=7, markeredgewidth=1.3)
    axes.set_xlim(left=min([axes.get_xlim()[0], *(time / 1.5 for time in searches if time)]))
    axes.legend(axes.lines, ["in all", "search alone"], loc="upper right", handletextpad=0, borderaxespad=0)


def calls_panel(axes: Any, scored: dict[str, Score]) -> None:
    medians = {method: score.calls and score.calls.value for method, score in scored.items()}
    _log_panel(axes, medians, "Median calls", False)


def scenario_grid(figure: Any, rows: Array, panels: Sequence[Any], *, by_time: bool = False) -> None:
    """A row of panels for each scenario, with a line for each method."""
    scenarios = {name: scores(own) for name, own in groups(rows, "scenario")}
    figure.set_size_inches(WIDTH, sum(0.8 + 0.17 * len(scored) for scored in scenarios.values()))
    grid = figure.subplots(len(scenarios), len(panels), squeeze=False)
    for letter, line, (name, scored) in zip("ab", grid, scenarios.items(), strict=False):
        shown = dict(sorted(scored.items(), key=lambda item: item[1].time)) if by_time else scored
        for panel, axes in zip(panels, line, strict=True):
            panel(axes, shown)
        line[0].set_title(f"({letter}) Scenario: {name}", loc="left", fontsize=9)
