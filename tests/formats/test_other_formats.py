"""METIS, Pajek, PACE and matrices; and directed files of every format."""

import io
import json
import re

import networkx as nx
import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph.formats.internal import read_all
from tests.formats.support import again, edge_set, graphs, heard, quietly, shape, written

KITE = [(1, 2), (1, 3), (2, 3), (3, 4)]
K4 = "4 6 / 2 3 4 / 1 3 4 / 1 2 4 / 1 2 3"


@pytest.mark.parametrize("name", ["k4.graph", "k4.metis", "k4.txt", "k4.edges", ""])
def test_metis_proves_itself_under_any_name(name):
    assert quietly(K4, name).edges() == list(nx.complete_graph(range(1, 5)).edges)


@pytest.mark.parametrize(
    ("text", "attributes"),
    [
        ("% a kite / 5 4 / 2 3 / % between / 1 3 / 1 2 4 / 3 /  / ", {}),
        ("5 4 0 / 2 3 / 1 3 / 1 2 4 / 3", {}),
        ("5 8 / 2 3 / 1 3 / 1 2 4 / 3 /  /  / ", {}),
        ("5 4 001 / 2 9 3 9 / 1 9 3 9 / 1 9 2 9 4 0.5 / 3 0.5 / ", {}),
        ("5 4 10 / 7 2 3 / 0 1 3 / 8 1 2 4 / 1 3 / 2", {"weight": [7, 0, 8, 1, 2]}),
        ("5 4 11 1 / 7 2 1 3 1 / 0 1 1 3 1 / 8 1 1 2 1 4 1 / 1 3 1 / 2", {"weight": [7, 0, 8, 1, 2]}),
        (
            "5 4 110 2 / 1 7 3 2 3 / 1 0 3 1 3 / 1 8 3 1 2 4 / 1 1 3 3 / 1 2 3",
            {"size": [1] * 5, "weight": [7, 0, 8, 1, 2], "weight_2": [3] * 5},
        ),
    ],
)
@pytest.mark.parametrize("name", ["g.graph", "g.txt"])
def test_dialects_of_metis(text, attributes, name):
    graph = quietly(text, name)
    assert (graph.vertices, graph.edges()) == ((1, 2, 3, 4, 5), KITE)
    assert {name: list(graph.attribute(name).values()) for name in graph.attribute_names} == attributes


def test_a_cycle_in_metis_is_an_edge_list_too():
    text = "4 4 / 2 4 / 1 3 / 2 4 / 1 3"
    assert quietly(text, "g.graph").number_of_edges() == quietly(text, format="metis").number_of_edges() == 4
    assert "--format metis" in heard(text, "g.txt")[1]
    assert "as METIS, 4 edges declared" in heard(text[:-6], "g.graph")[1]


@pytest.mark.parametrize("name", ["g.graph", "g.txt"])
def test_metis_cut_anywhere_is_never_read_in_silence(name):
    data = written(nx.convert_node_labels_to_integers(nx.petersen_graph(), 1), "metis")[0]
    for length in range(data.index(b"\n") + 6, len(data) - 1):
        assert heard(data[:length], name)[1]


@given(graphs(attributes=False))
def test_metis_holds_whole_weights(graph):
    graph = gg.Graph(range(1, len(graph) + 1), [(u + 1, v + 1) for u, v in shape(graph)[1]])
    weighted = gg.Graph(graph, graph.edges(), attributes={"weight": range(len(graph))})
    assert again(weighted, "metis").attribute("weight") == weighted.attribute("weight")


@pytest.mark.parametrize("weights", [[1, 2.5], [1, -1], [1, None], [1, float("nan")]])
def test_metis_reports_other_weights(weights):
    graph = gg.Graph([1, 2], [(1, 2)], attributes={"weight": weights})
    assert written(graph, "metis") == (b"2 1\n2\n1\n", "the format metis cannot hold the attribute 'weight'")


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 4 / *Edges / 1 2 / 1 3 / 2 3 / 3 4",
        '% x / *Network k / *vertices 4 /  1 "1" 0 0 box /  / *Arcs / *edges / 1 2 1 c Red / 1 3 / 2 3 / 3 4',
        "Free text / may come first, as here / *Vertices 4 / *Edgeslist / 1 2 3 / 3 2 4 / 4",
        '*Vertices 4 / *Arcslist :1 "a" / 1 2 / 2 1 / *Edges :2 "b" / 1 3 / 2 3 / 3 4',
        "*Vertices 4 / *Matrix / 0 1 1 0 / 1 0 1 0 / 1 1 0 2.5 / 0 0 2.5 0",
        "*Vertices 4 / *Edges / 1 2 / 1 3 / 2 3 / 3 4 / *Partition p / *Vertices 4 / 1 / 1 / 2 / 2",
        "c a kite / p td 4 4 / 1 2 / c between / 1 3 / 2 3 / 3 4",
        "p tw 4 5 / 1 2 / 2 1 / 1 3 / 2 3 / 3 4",
        "p ocr 2 2 4 / 1 2 / 1 3 / 2 3 / 3 4",
        "p edge 4 4 / e 1 2 / e 1 3 / e 2 3 / e 3 4",
    ],
)
@pytest.mark.parametrize("name", ["g.net", "g.gr", "g.graph", "g.csv", ""])
def test_dialects_of_pajek_and_pace(text, name):
    graph = quietly(text, name)
    assert (graph.vertices, graph.edges()) == ((1, 2, 3, 4), KITE)


def test_pajeks_labels():
    graph = quietly('*Vertices 3 / 1 "a" / 2 "b" / 3 "c" / *Edges 1 / 1 2')
    assert (graph.vertices, graph.edges()) == (("a", "b", "c"), [("a", "b")])
    assert quietly('*Vertices 3 / 3 "x \\"y\\"" / 1 7 0.0 0.0 / *Edges').vertices == (7, 2, 'x "y"')
    assert quietly("*Vertices 2 / 1 a / 2 a / *Edges").attribute("label") == {1: "a", 2: "a"}


@pytest.mark.parametrize("edges", ["*Arcs / 1 3 / 2 3", "*Matrix / 1 / 1"])
def test_pajeks_two_modes_are_parts(edges):
    graph = quietly(f"*Vertices 3 2 / {edges}")
    assert (graph.parts, graph.edges()) == (((1, 2), (3,)), [(1, 3), (2, 3)])


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (",a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0", "abc"),
        ("name;a;b;c / a;;x;x / b;x;;x / c;x;x;", "abc"),
        (",a,b,c, / a,0,1,1, / b,1,0,1, / c,1,1,0,", "abc"),
        (",c,a,b / a,1,0,1 / b,1,1,0 / c,0,1,1", "abc"),
        ('"a" "b" "c" / "a" 0 2 3 / "b" 2 0 4 / "c" 3 4 0', "abc"),
        ('"","V1","V2","V3" / "1",0,1,1 / "2",1,0,1 / "3",1,1,0', (1, 2, 3)),
        (",0,1,2 / 0,0.0,1.0,1.0 / 1,1.0,0.0,1.0 / 2,1.0,1.0,0.0", range(3)),
        ("a,b,c / False,True,True / True,False,True / True,True,False", "abc"),
        ("a,0,1,1 / b,1,0,1 / c,1,1,0", "abc"),
        ("Links,,, / ,a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0", "abc"),
        ("0,1,1 / 1,0,1 / 1,1,0", range(3)),
        ("0,1,2 / 0,1,1 / 1,0,1 / 1,1,0", range(3)),
    ],
)
@pytest.mark.parametrize("format", [None, "csv", "matrix"])
def test_a_matrix_is_told_from_an_edge_list(text, labels, format):
    graph = quietly(text, format=format)
    assert (graph.vertices, graph.number_of_edges()) == (tuple(labels), 3)


def test_a_small_square_of_weights_names_both_readings():
    text = "0 1 2 / 1 0 3 / 2 3 0"
    graph, said = heard(text)
    assert (graph, "--format matrix" in said, "--columns" in said) == (None, True, True)
    assert quietly(text, format="matrix").number_of_edges() == 3
    assert quietly(text, columns=(0, 1)).edges() == [(0, 1), (2, 3)]


@given(graphs(attributes=False))
def test_a_matrix_of_ours_reads_back_untold(graph):
    data, loss = written(graph, "matrix")
    for back in (quietly(data, format="matrix"), quietly(data, "g.csv")):
        assert shape(back) == shape(graph)
        assert "label" in loss or back.vertices == graph.vertices


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("4 6 / 2 3 4 / 1 3 4 / 1 2 4", "g.graph", "6 edges declared.*9 found; is the file cut short"),
        ("3 2 / 2 / 1 4 / 2", "g.graph", "line 3: expected vertices, which are numbered from 1 to 3"),
        ("2 1 / 2 / 1 / 1", "g.graph", "line 4: the header declares only 2 vertices"),
        ("2 1 1 / 2 5 / 1", "g.graph", "line 3: a weight that the header declares is missing"),
        ("3 1 10 / 5 2 / 5 1", "g.graph", "3 vertices declared, 2 found"),
        ("*Vertices 2 / *Edges / 1 3", "", "line 3: the vertices are numbered from 1 to 2"),
        ("*Vertices 2 / 1 a / 1 b / *Edges", "", "line 3: expected a new vertex"),
        ("*Vertices 2 / *Matrix / 0 1", "", "line 2: expected 2 rows of 2 numbers"),
        ("*Vertices 2 / *Edges / *Vertices 2", "", "line 3: a second network"),
        ("*Vertices 99999999999", "", "past the limit"),
        ("p tw 3 2 / 1 2", "", "2 edges declared, 1 found"),
        ("p tw 3 2 / 1 2 / e 2 3", "", "line 3: expected the numbers of two vertices"),
        ("p hs 3 1 / 1 2", "", "hypergraph"),
        (",a,b,c / a,0,1,1 / b,1,0,1", "", "must be square"),
        (",a,b,c / a,0,1,1 / b,1,0,yes! / c,1,1,0", "", "line 3: expected numbers"),
        (",a,b,c / a,0,1,1 / b,1,0,1 / c,1,1,0 / Total,2,2,3", "", "must be square"),
        (",a,b,c / a,0,1,1 / b,1,0 / c,1,1,0", "", "line 3: expected 3 entries"),
    ],
)
def test_a_bad_file_is_refused_with_cause_and_place(text, name, message):
    graph, said = heard(text, name)
    assert graph is None
    assert re.search(message, said)


@pytest.mark.parametrize(
    "text",
    [
        ",x,y,z / a,0,1,1 / b,1,0,1 / c,1,1,0",
        ",x,y / a,0,1 / b,1,0 / c,1,1",
        "0,1,1,0 / 1,0,1,0",
        "a,0,1 / b,1,0",
    ],
)
def test_a_table_of_marks_is_no_edge_list(text):
    assert "--columns" in heard(text)[1]


def graphml(default, said=""):
    edges = "".join(f'<edge source="{u}" target="{v}" {said}/>' for u, v in KITE)
    nodes = "".join(f'<node id="{v}"/>' for v in range(1, 5))
    return f'<graphml><graph edgedefault="{default}">{nodes}{edges}</graph></graphml>'


@pytest.mark.parametrize(
    "text",
    [
        graphml("directed"),
        graphml("undirected", 'directed="true"'),
        "\n".join(nx.generate_gml(nx.DiGraph(KITE))),
        json.dumps(nx.node_link_data(nx.DiGraph(KITE), edges="edges")),
        "\n".join(nx.generate_pajek(nx.DiGraph(KITE))),
        "%%MatrixMarket matrix coordinate pattern general / 4 4 4 / 1 2 / 3 1 / 2 3 / 4 3",
        "p max 4 4 / n 1 s / n 4 t / a 1 2 5 / a 1 3 5 / a 2 3 5 / a 3 4 5",
        "4 4 / 2 3 / 3 / 4 / ",
        ",1,2,3,4 / 1,0,1,1,0 / 2,0,0,1,0 / 3,0,0,0,1 / 4,0,0,0,0",
    ],
)
def test_a_directed_file_is_refused_with_the_option_that_reads_it(text):
    graph, said = heard(text, "g.graph")
    assert (graph, "--undirected" in said) == (None, True)
    assert quietly(text, "g.graph", undirected=True).edges() == KITE


def test_graphml_whose_edges_all_overrule_the_default_reads():
    assert quietly(graphml("directed", 'directed="false"')).edges() == KITE


def links(ids, pairs):
    return json.dumps(
        {"nodes": [{"id": v} for v in ids], "links": [{"source": u, "target": v} for u, v in pairs]}
    )


def test_links_that_could_be_positions_are_refused():
    graph, said = heard(links([2, 0, 1], [(0, 1)]))
    assert (graph, "positions" in said) == (None, True)
    assert quietly(links([2, 0, 1], [(0, 1), (0, 2), (1, 2)])).number_of_edges() == 3
    assert edge_set(quietly(links([2, 0, 1], [(2, 0)])).edges()) == edge_set([(2, 0)])
    assert quietly(links("abc", [(0, 2)])).edges() == [("a", "c")]


def test_a_file_of_many_graphs_gives_each():
    lines = b">>graph6<<Bw\n\n:Fa@x^\nA?\n"
    assert [(len(each), each.number_of_edges()) for each in read_all(io.BytesIO(lines))] == [
        (3, 3),
        (7, 4),
        (2, 0),
    ]
    assert len(list(read_all(io.BytesIO(b"1 2\n2 3\n")))) == 1
    with pytest.raises(gg.InputError, match="line 2: "):
        list(read_all(io.BytesIO(b"Bw\nD?\n")))


def test_networkx_and_igraph_read_our_pajek(tmp_path):
    igraph = pytest.importorskip("igraph")
    graph = gg.Graph(["a b", "é", "c", "*d"], [("a b", "c"), ("c", "*d")])
    gg.write(graph, tmp_path / "g.net")
    assert edge_set(nx.read_pajek(tmp_path / "g.net").edges()) == edge_set(graph.edges())
    theirs = igraph.Graph.Read_Pajek(str(tmp_path / "g.net"))
    assert (theirs.vcount(), theirs.get_edgelist()) == shape(graph)
