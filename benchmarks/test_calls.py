"""The cost of a small call, of a large sparse graph, of starting the command, and of the harness."""

import subprocess
import sys

import networkx as nx
import pytest

import gbnn_graph as gg

TINY = nx.complete_multipartite_graph(3, 3, 3)
PREPARED = gg.as_partite(TINY)


@pytest.mark.parametrize("function", [gg.find_clique, gg.count_cliques, gg.maximum_clique])
def test_a_tiny_graph(measure, function):
    row = f"`{function.__name__}` on a networkx graph of 9 vertices"
    assert measure(row, "time", lambda: function(TINY), rounds=20, iterations=200)


@pytest.mark.parametrize("function", [gg.find_clique, gg.count_cliques, gg.maximum_clique])
def test_a_prepared_graph(measure, function):
    row = f"`{function.__name__}` with `containing=`, on that graph once converted"
    assert measure(row, "time", lambda: function(PREPARED, containing=[4]), rounds=20, iterations=200)


@pytest.mark.parametrize("count", [50_000, 500_000])
def test_disjoint_triangles(measure, count):
    graph = nx.Graph()
    graph.add_nodes_from((v, {"subset": v % 3}) for v in range(3 * count))
    graph.add_edges_from((v, v - v % 3 + (v + 1) % 3) for v in range(3 * count))
    row = f"`count_cliques` on a networkx graph of {count:,} disjoint triangles"
    assert measure(row, "time", lambda: gg.count_cliques(graph), rounds=3) == count


def test_a_million_vertices(measure):
    graph = gg.as_graph(nx.barabasi_albert_graph(10**6, 5, seed=1))
    row = "`maximum_clique` on a converted Barabási-Albert graph: a million vertices, m = 5"
    assert len(measure(row, "time", lambda: gg.maximum_clique(graph), rounds=3)) in (5, 6)


def test_the_command(measure, tmp_path):
    gg.write(gg.generators.model_rb(30, seed=1), tmp_path / "rb.graphml")
    command = [sys.executable, "-m", "gbnn_graph"]
    subprocess.run(
        [*command, "convert", "rb.graphml", "rb.clq"], cwd=tmp_path, capture_output=True, check=True
    )

    def count():
        arguments = [*command, "solve", "rb.clq", "--task", "count"]
        return subprocess.check_output(arguments, cwd=tmp_path, text=True)

    row = "`gbnn-graph solve`, start to exit, counting model RB with 30 parts"
    assert "solved" in measure(row, "time", count, rounds=2)


def test_the_harness(measure):
    def race():
        return gg.bench.run({"tiny": TINY}, "auto", repeats=200)

    row = "One run of `gg.bench.run` on 9 vertices, over a race of 200"
    assert len(measure(row, "time", race, rounds=1, each=200, warmup=0).rows) == 200
