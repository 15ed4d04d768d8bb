"""Every solver on the same reduced graphs."""

import threading
from collections.abc import Iterator
from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.reports import markdown_table
from gbnn_graph._support.timings import TOO_CLOSE
from gbnn_graph.errors import InputError
from gbnn_graph.experiments._plots import calls_panel, rate_panel, scenario_grid, search_panel
from gbnn_graph.experiments._settings import SIZES, Settings
from gbnn_graph.experiments._summary import CALLS, RATE, Score, ratio, rounded, scores, time_ranking
from gbnn_graph.experiments._tasks import Task, plan, timed_rows
from gbnn_graph.solvers import available_solvers
from gbnn_graph.solvers.internal import TABLE

TITLE = "The clique solvers"
OPTIONS = (*SIZES, "solvers", "node_limit")
_PAPER_RATE = {"small": "80", "large": "nearly 100"}
_IN_PAPER = ("algorithm2", "algorithm1", "mcqd")
_ADAPTERS = [name for name, entry in TABLE.items() if entry.module.startswith("adapters.")]
_PUBLISHED = [name for name in TABLE if name not in ("auto", *_ADAPTERS)]
_ONE_IN = {**dict.fromkeys(_ADAPTERS, 5), "networkx": 25, "cp-sat": 50}  # of the probes, for the slow ones
_FEWEST = 20


def tasks(settings: Settings) -> Iterator[Task]:
    methods, most = {**settings.chosen_solvers(), "likeliest": "likeliest"}, settings.probes(5000)
    if "mcqd-cpp" in methods and threading.current_thread() is not threading.main_thread():
        raise InputError("the solver 'mcqd-cpp' needs the main thread: run there, or list others in solvers")
    probes = {label: max(most // _ONE_IN.get(label, 1), min(most, _FEWEST)) for label in methods}
    for scenario in settings.scenarios("small", "large"):
        yield from plan(timed_rows, settings, scenario, methods, probes)


def _verdict(scored: dict[str, Score]) -> str:
    """The paper says that Algorithm 2 is the fastest."""
    published = sorted(set(_PUBLISHED) & set(scored), key=lambda name: (scored[name].time, name))
    if len(published) < 2 or "algorithm2" not in published:
        return ""
    own, rivals = scored["algorithm2"], [name for name in published if name != "algorithm2"]
    claim = "the fastest of the published algorithms that are compiled here"
    if all(own.timing().beats(scored[name].timing()) for name in rivals):
        verdict = f"Algorithm 2 is {claim}"
    elif any(scored[name].timing().beats(own.timing()) for name in rivals):
        verdict = f"Algorithm 2 is not {claim}"
    else:
        verdict = f"Whether Algorithm 2 is {claim} is {TOO_CLOSE}"
    searches = {name: score.timing(search_alone=True) for name, score in scored.items()}
    return (
        f"{verdict}: the best of the others takes {ratio(scored[rivals[0]].time, own.time)} times as long. "
        f"By the search alone, fastest first: {time_ranking(searches)}."
    )


def describe(rows: Array, settings: Settings) -> Iterator[str]:
    for scenario in settings.scenarios("small", "large"):
        scored, rate = scores(rows[rows["scenario"] == scenario.name]), _PAPER_RATE.get(scenario.name, "")
        yield f"**{scenario.name}**: {scenario}. The fastest is first."
        yield markdown_table(
            ["Solver", "Probes", "Paper, %", RATE, CALLS, "µs a probe", "Of it, search"],
            (
                [name, f"{s.probes:,}", rate * (name in _IN_PAPER), *s.cells(), rounded(s.searching)]
                for name, s in sorted(scored.items(), key=lambda item: item[1].time)
            ),
        )
        yield _verdict(scored)
    yield (
        "The time that is not search goes into the reduced graph and, for an adapter, into converting it. "
        "An adapter is called from Python for each probe, gets the first of the same probes, tells no calls "
        "and keeps no node limit. `likeliest` is the memory's default method: it needs no sum-of-max, so its "
        "time is that of the whole retrieval."
    )
    if settings.solvers is None and (missing := [name for name in TABLE if name not in available_solvers()]):
        yield f"Not installed, so left out: {', '.join(missing)}. See the extras `igraph` and `peers`."


def draw(figure: Any, rows: Array) -> None:
    scenario_grid(figure, rows, [rate_panel, search_panel, calls_panel], by_time=True)
