"""Nothing is lost in silence on the way out, and a label stays text."""

import csv
import html
import io
import re
import shutil
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from tests.formats.support import READABLE, edge_set, quietly, written

FORMULAS = ["=1+1", "@SUM(A1)", "+a", "-a", "'=x", "'tis", "a,=1", -2]


@pytest.mark.parametrize("format", [*READABLE, "matrix", "sif", "gexf"])
def test_weights_of_edges_come_back_or_are_reported(format):
    graph = gg.as_graph(nx.karate_club_graph())
    data, loss = written(graph, format)
    is_lost = format in ("dimacs", "dimacs-binary", "pace", "graph6", "sparse6", "sif")
    assert ("the edge attribute 'weight'" in loss) == is_lost
    if not is_lost:
        assert [*quietly(data).edge_attribute("weight").values()] == [
            *graph.edge_attribute("weight").values()
        ]


@pytest.mark.parametrize(
    ("graph", "loss"),
    [
        (nx.Graph([(1, 2, {"cost": 3})]), "edge attribute 'cost'"),
        (nx.Graph([(1, 2)], year=9), "graph attribute 'year'"),
    ],
)
def test_strict_refuses_any_loss(tmp_path, graph, loss):
    with pytest.raises(gg.InputError, match=loss):
        gg.write(graph, tmp_path / "g.clq", strict=True)
    assert not list(tmp_path.iterdir())


def test_weights_are_seen_in_every_kind_of_graph():
    igraph, sparse = pytest.importorskip("igraph"), pytest.importorskip("scipy.sparse")
    ones = np.array([[0, 1], [1, 0]])
    for plain, rich in [
        (nx.MultiGraph([(0, 1), (0, 1)]), nx.MultiGraph([(0, 1), (0, 1, {"weight": 2})])),
        (igraph.Graph([(0, 1)]), igraph.Graph([(0, 1)], edge_attrs={"weight": [2]})),
        (ones, 2.5 * ones),
        (sparse.csr_array(ones), sparse.csr_array(2 * ones)),
    ]:
        assert (written(plain, "graph6")[1], "'weight'" in written(rich, "graph6")[1]) == ("", True)


@pytest.mark.parametrize("format", ["csv", "tsv", "matrix"])
def test_a_spreadsheet_runs_no_label_and_each_comes_back(format):
    graph = gg.Graph([*FORMULAS, "=alone"], nx.path_graph(FORMULAS).edges)
    data, loss = written(graph, format)
    rows = csv.reader(io.StringIO(data.decode()), delimiter="\t" if format == "tsv" else ",")
    assert {cell for row in rows for cell in row if re.match(r"\s*[=+@-]", cell)} == {"-2"}
    back = quietly(data)
    assert (loss, set(back), edge_set(back.edges())) == ("", set(graph), edge_set(graph.edges()))


def test_an_apostrophe_is_a_guard_only_in_a_marked_file():
    assert quietly('source,target / "\'=x",b').vertices == ("'=x", "b")
    assert written(gg.Graph(["'=x", "b"], [("'=x", "b")]), "csv")[0] == b'source,target\n"\'=x",b\n'


@pytest.mark.parametrize("name", ["guarded.csv", "guarded-matrix.csv"])
def test_frozen_samples_with_guards_read(name):
    graph = gg.read(Path(__file__).with_name("samples") / name)
    assert (graph.vertices, graph.edges()) == (("=1+1", "'tis", -2), [("=1+1", "'tis")])


def test_a_frozen_sample_of_pace_reads():
    graph = gg.read(Path(__file__).with_name("samples") / "parts.gr")
    assert (graph.part_names, graph.parts, graph.edges()) == (("z", 0), ((3, 1), (2,)), [(1, 2)])


@pytest.mark.skipif(shutil.which("dot") is None, reason="needs Graphviz")
def test_graphviz_shows_labels_as_they_are():
    labels = ["R&D", "a\\b", "x\\", "\\N", 'a"b', "&amp;", "<b>", "a\\nb"]
    data = written(gg.PartiteGraph({"Q&A\\": labels}, []), "dot")[0]
    picture = subprocess.run(["dot", "-Tsvg"], input=data, capture_output=True, check=True).stdout.decode()
    assert list(map(html.unescape, re.findall(r"<text[^>]*>(.*)</text>", picture))) == ["Q&A\\", *labels]
