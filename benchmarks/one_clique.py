"""Time the maximum clique of one saved graph. `benchmarks.hard` runs this file in another release's Python.

    python -I one_clique.py GRAPH.npz SECONDS

It prints the best value and the seconds. So that any release can run it, it uses only the public functions.
"""

import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gbnn_graph as gg


class Run(NamedTuple):
    best: int
    seconds: float  # infinite if the time ran out


def fastest_run(graph: gg.Graph, weight: Any, limit: float) -> Run:
    """The fastest of a few runs, or of one if it is long."""
    runs = list[gg.Result]()
    while len(runs) < 20 and sum(run.solve_seconds for run in runs) < 1:
        runs.append(gg.solve(graph, task="maximum", weight=weight, time_limit=limit))
    best = min(runs, key=lambda run: run.solve_seconds)
    value = len(best.clique or ()) if weight is None else best.weight
    return Run(int(value or 0), best.solve_seconds if best.status == "solved" else math.inf)


def save(path: Path, graph: gg.Graph, weight: Any) -> None:
    upper = graph.to_scipy().tocoo()
    edges = np.c_[upper.row, upper.col][upper.row < upper.col]
    np.savez(path, order=len(graph), edges=edges, **({} if weight is None else {"weight": weight}))


if __name__ == "__main__":
    saved = np.load(sys.argv[1])
    loaded = gg.from_edges(saved["edges"], vertices=range(int(saved["order"])))
    weights, seconds = saved.get("weight"), float(sys.argv[2])
    # An earlier release may count the loading of its kernels, so a first search loads them.
    gg.solve(loaded, task="maximum", weight=weights, time_limit=seconds, node_limit=100_000)
    print(*fastest_run(loaded, weights, seconds))
