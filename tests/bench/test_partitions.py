"""Races for the fewest colours, and for the fewest cliques that cover a graph."""

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Status


class Fixed:
    """It gives the same classes for any graph."""

    supports = frozenset({"coloring", "clique-cover"})

    def __init__(self, name, classes):
        self.name, self.classes = name, classes

    def solve(self, graph, request):
        return Answer(Status.SOLVED, self.classes)


@pytest.mark.parametrize(("task", "fewest"), [("coloring", 3), ("clique-cover", 5)])
def test_the_classes_are_checked_and_a_false_proof_is_disputed(tmp_path, task, fewest):
    others = [Fixed("apart", list(range(10))), Fixed("together", [0] * 10), Fixed("short", [0, 1])]
    results = gg.bench.run(
        {"petersen": nx.petersen_graph()}, ["auto", "mcq", *others], task=task, out=tmp_path
    )
    assert {row.solver: (row.status, row.size) for row in results.rows} == {
        "auto": ("solved", fewest),
        "mcq": ("unsupported", None),
        "apart": ("solved", 10),
        "together": ("wrong", None),
        "short": ("wrong", None),
    }
    assert results.summaries["petersen", "apart"].status == "disputed"
    assert gg.bench.load(tmp_path) == results


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [(nx.path_graph(2), {"weight": [1, 2]}, "no weights"), (nx.Graph([(0, 0)]), {}, "self-loop")],
)
def test_a_colouring_that_cannot_be_raced_is_refused(graph, options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.bench.run({"graph": graph}, ["auto"], task="coloring", **options)
