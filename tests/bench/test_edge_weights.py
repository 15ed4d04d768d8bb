"""Races with weights on edges, and on toulbar2's files."""

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Program


def calls(tail):
    edges = [("a", "b", 1), ("b", "c", 0), ("a", "c", 3), ("c", "d", tail)]
    return nx.Graph([(u, v, {"calls": count}) for u, v, count in edges])


def test_only_solvers_that_heed_the_edges_are_run(tmp_path, no_plots):
    mark, out = tmp_path / "ran", tmp_path / "out"
    solvers = ["auto", "networkx", Program(["touch", mark])]
    results = gg.bench.run({"calls": calls(7)}, solvers, edge_weight="calls", out=out)
    assert [(row.status, row.weight) for row in results.rows] == [("solved", 7), *[("unsupported", None)] * 2]
    assert not mark.exists()
    assert gg.bench.load(out) == results
    with pytest.warns(UserWarning, match="the instance calls changed"):
        assert gg.bench.run({"calls": calls(2)}, "auto", edge_weight="calls", out=out).rows[0].weight == 4


@pytest.mark.parametrize(
    ("options", "weights"), [({"edge_weight": "calls"}, [4, None]), ({"weight": [1, 2, 3, 9]}, [6, None])]
)
def test_the_heaviest_of_one_size_is_raced(tmp_path, no_plots, options, weights):
    path = calls(7)
    path.remove_edge("a", "b")
    results = gg.bench.run({"calls": calls(7), "path": path}, "auto", size=3, out=tmp_path, **options)
    assert [(row.status, row.weight) for row in results.rows] == list(
        zip(["solved", "none"], weights, strict=True)
    )
    assert "## Heaviest clique of size 3\n" in (tmp_path / "report.md").read_text(encoding="utf-8")


def test_a_graph_without_edges_weighs_nothing():
    (row,) = gg.bench.run({"empty": nx.empty_graph(2)}, "auto", edge_weight={}).rows
    assert (row.status, row.weight) == ("solved", 0)


def test_the_networks_of_a_folder_get_their_least_costs(tmp_path):
    (tmp_path / "one.wcsp").write_text("one 1 2 1 100  2  1 0 4 1  0 6")
    (tmp_path / "two.wcsp").write_text("two 2 2 2 100  2 2  1 0 0 1  0 3  2 0 1 5 1  0 1 4")
    rows = gg.bench.run(tmp_path, "auto").rows
    assert [(row.task, row.weight) for row in rows] == [("heaviest", -4), ("heaviest", -5)]
