"""Time a solver of your own beside the library's, with pytest-benchmark.

pip install pytest-benchmark
pytest examples/benchmark_with_pytest.py --benchmark-json times.json

There is a table for each instance, and times.json has each run's nodes in its `extra_info`. Unlike the
harness, this runs the solvers in pytest's own process and one after another, with no limit.
"""

import time
from itertools import combinations

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Request, Status


class Mine:
    """Your own solver goes here. This one is a plain branch and bound over Python's sets."""

    name = "mine"
    supports = frozenset({"maximum"})

    def solve(self, graph: gg.Graph, request: Request) -> Answer:
        neighbours = [set(row.nonzero()[0].tolist()) for row in graph.to_numpy()]  # vertices count from 0
        best, nodes, stack = [], 0, [([], set(range(len(graph))))]
        while stack:
            clique, candidates = stack.pop()
            nodes, best = nodes + 1, max(best, clique, key=len)
            while len(clique) + len(candidates) > len(best):
                v = candidates.pop()
                stack.append(([*clique, v], candidates & neighbours[v]))
        return Answer(Status.SOLVED, best, nodes=nodes)


SOLVERS = {"mine": Mine(), "mcq": "mcq", "auto": "auto"}
INSTANCES = {  # a file of yours is gg.read("brock200_1.clq").to_networkx()
    "gnp-50": nx.gnp_random_graph(50, 0.5, seed=1),
    "gnp-70": nx.gnp_random_graph(70, 0.5, seed=1),
    "les-miserables": nx.les_miserables_graph(),
}


# CPU time, so that other jobs on the machine do not count. For a solver with threads, leave the timer out.
@pytest.mark.benchmark(timer=time.process_time)
@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("instance", INSTANCES)
def test_maximum_clique(benchmark, instance, solver):
    def new_graph():
        """Made outside the clock for each round, so that no solver finds what an earlier round left on it."""
        return (gg.as_graph(reference),), {"task": "maximum", "solver": SOLVERS[solver]}

    reference = INSTANCES[instance]
    benchmark.group = instance
    result = benchmark.pedantic(gg.solve, setup=new_graph, rounds=10, warmup_rounds=1)
    benchmark.extra_info.update(nodes=result.nodes, size=len(result.clique))

    assert result.status == "solved"
    assert all(reference.has_edge(u, v) for u, v in combinations(result.clique, 2))
    assert len(result.clique) == len(gg.maximum_clique(reference, solver="mcqd"))
