"""The six heuristics, between a random pick and a clique search, and the Boltzmann sampler."""

from collections.abc import Iterator
from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph.experiments._plots import rate_panel, scenario_grid, time_panel
from gbnn_graph.experiments._settings import SIZES, Settings
from gbnn_graph.experiments._summary import RATE, Score, ranking, rounded, scores, time_ranking
from gbnn_graph.experiments._tasks import Task, plan, timed_rows

TITLE = "The heuristics"
OPTIONS = (*SIZES, "node_limit")
_SIX = ("mm", "mf", "fm", "ff", "fe", "fs")
_PAPER = {
    "small": {"random": "20", "ff": "the best heuristic", "mcqd": "80"},
    "large": {"ff": "the best heuristic", "mcqd": "nearly 100"},
}


def tasks(settings: Settings) -> Iterator[Task]:
    methods = {name: name for name in ("random", *_SIX, "boltzmann", "mcqd")}
    for scenario in settings.scenarios("small", "large"):
        yield from plan(timed_rows, settings, scenario, methods, settings.probes(5000))


def _rankings(scored: dict[str, Score]) -> str:
    return (
        f"The heuristics by rate, best first: {ranking(_SIX, lambda name: -scored[name].rate.value)}. "
        f"By time, fastest first: {time_ranking({name: scored[name].timing() for name in _SIX})}. "
        f"Sum-of-max itself takes {rounded(scored['random'].filtering)} µs a probe, "
        "and boltzmann does not need it."
    )


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    for scenario in settings.scenarios("small", "large"):
        scored, paper = scores(rows[rows["scenario"] == scenario.name]), _PAPER.get(scenario.name, {})
        yield f"**{scenario.name}**: {scenario}; {settings.probes(5000):,} probes."
        yield markdown_table(
            ["Method", "Paper, %", RATE, "µs a probe"],
            ([name, paper.get(name, ""), s.rate.text(), rounded(s.time)] for name, s in scored.items()),
        )
        yield _rankings(scored)


def draw(figure: Any, rows: Array) -> None:
    scenario_grid(figure, rows, [rate_panel, time_panel])
