"""The command `info`, and `solve --mark`."""

import json
from pathlib import Path

import networkx as nx
import pytest

import gbnn_graph as gg

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture
def friends(tmp_path):
    path = tmp_path / "friends.csv"
    rows = (
        "Our friends\nyear;source;target\n1999;ann;bob\n2001;bob;cy\n2003;cy;ann\n2004;cy;<di>\n2005;ed;ed\n"
    )
    path.write_text(rows, encoding="utf-16")
    return path


def test_info_says_what_a_table_holds_and_how_it_was_read(cli, friends):
    facts = json.loads(cli("info", friends, "--json").out)
    assert [facts[name] for name in ("vertices", "edges", "self_loops", "density")] == [5, 4, 1, 0.4]
    assert facts["edge_attributes"] == ["year"]
    assert facts["read"] == {
        "format": "csv",
        "encoding": "as its byte-order mark says",
        "separator": ";",
        "header": ["year", "source", "target"],
        "lines_above_edges": 2,
        "columns_of_ends": ["source", "target"],
        "left_out": [],
    }
    assert "  columns of ends:   'source', 'target'\n" in cli("info", friends).out


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("3 2\n2\n1 3\n2\n", "metis"),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", "matrix"),
        ("a b\nb c\n", "edgelist"),
    ],
)
def test_info_names_the_format_that_the_content_proved(cli, tmp_path, text, format):
    (tmp_path / "graph.txt").write_text(text)
    facts = json.loads(cli("info", tmp_path / "graph.txt", "--json").out)
    assert (facts["read"]["format"], facts["edges"]) == (format, 2)


def test_info_shows_the_parts(cli, tmp_path):
    gg.write(gg.PartiteGraph({"day": ["mon", "tue"], "room": ["hall"]}, []), tmp_path / "plan.graphml")
    facts = json.loads(cli("info", tmp_path / "plan.graphml", "--json").out)
    assert (facts["part_names"], facts["part_sizes"]) == (["day", "room"], [2, 1])


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.npz")), ids=lambda path: path.name)
def test_info_describes_every_kind_of_memory(cli, path):
    memory, facts = gg.load(path), json.loads(cli("info", path, "--json").out)
    assert (facts["kind"], facts["stored"]) == (type(memory).__name__, memory.stored)
    assert facts["cluster_sizes"] == list(memory.sizes)
    assert f"{memory.stored}\n" in cli("info", path).out


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "json"])
def test_a_marked_graph_has_the_answer_and_all_that_it_had(cli, friends, suffix):
    marked = friends.with_suffix(f".{suffix}")
    assert cli("solve", friends, "--mark", marked).code == 0
    graph = gg.read(marked)
    assert {v for v, mark in graph.attribute("answer").items() if mark} == {"ann", "bob", "cy"}
    assert graph.edge_attribute("year") == gg.read(friends).edge_attribute("year")


def test_an_earlier_mark_is_kept(cli, friends, tmp_path):
    cli("solve", friends, "--mark", tmp_path / "one.graphml")
    ended = cli(
        "solve", tmp_path / "one.graphml", "--task", "vertex-cover", "--mark", tmp_path / "two.graphml"
    )
    assert "answer_2" in ended.err
    assert nx.read_graphml(tmp_path / "two.graphml").nodes["ed"] == {"answer": False, "answer_2": True}


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("out.csv", [], "holds attributes"),
        ("in.gml", [], "write over the input"),
        ("absent/out.gml", [], "folder that exists"),
        ("out.gml", ["--task", "maximal"], "--task maximal counts"),
    ],
)
def test_a_mark_that_cannot_be_made_is_refused_before_the_search(cli, tmp_path, target, options, message):
    gg.write(nx.path_graph(3), tmp_path / "in.gml")
    code, out, err = cli("solve", tmp_path / "in.gml", "--mark", tmp_path / target, *options)
    assert (code, out) == (2, "")
    assert "--mark" in err
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["in.gml"]
