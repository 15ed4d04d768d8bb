"""Searches that spend their time in HiGHS, whose steps are bounded by pivots."""

from collections.abc import Callable

import networkx as nx
import numpy as np

import gbnn_graph as gg
from benchmarks.structured import shuffled_conflicts, timetable

Call = Callable[[float | None], object]


def _timetable() -> Call:
    rng = np.random.default_rng(1)
    graph = gg.as_partite(*shuffled_conflicts(rng, timetable(rng, 240, 25, 16, 16, 16)), complement=True)
    weight = rng.integers(100, size=len(graph))
    return lambda limit: gg.solve(graph, weight=weight, time_limit=limit)


def _small_world() -> Call:
    graph = gg.as_graph(nx.watts_strogatz_graph(3000, 8, 0.2, seed=1))
    weight = np.random.default_rng(1).integers(100, 200, len(graph))
    return lambda limit: gg.solve(graph, task="independent-set", weight=weight, time_limit=limit)


CALLS: dict[str, Callable[[], Call]] = {
    "the best timetable": _timetable,
    "an independent set of a small world": _small_world,
}
