"""The experiments, and the harness with its worker processes and outside programs."""

import sys
from functools import partial

import networkx as nx

import gbnn_graph as gg


def _filling_a_memory(**sizes):
    return lambda time_limit: gg.experiments.run("sorting", **sizes)


def _race():
    graphs = {"hard": nx.gnp_random_graph(400, 0.9, seed=1)}
    return lambda time_limit: gg.bench.run(graphs, "auto", time_limit=time_limit)


def _program():
    graph = gg.Graph("ab", ["ab"])
    sleeper = gg.bench.Program([sys.executable, "-S", "-c", "import time; time.sleep(60)"], heuristic=True)
    return lambda time_limit: gg.solve(graph, task="maximum", solver=sleeper, time_limit=time_limit)


CALLS = {
    "an experiment with 128 clusters": partial(_filling_a_memory, clusters=128, size=64, stored=10**6),
    "an experiment with 100 million messages": partial(_filling_a_memory, stored=10**8),
    "a race, with the start of its worker": _race,
    "an outside program": _program,
}
