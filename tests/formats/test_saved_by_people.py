"""Files as spreadsheets, R and people save them: the graph of the clean file, or an error."""

import networkx as nx
import pytest

import gbnn_graph as gg
from tests.formats.support import again, edge_set, heard, quietly


@pytest.mark.parametrize(
    "text",
    [
        "source\tinteraction\ttarget / A\tpp\tB / B\tpp\tC",
        "Node1 Relation Node2 / A pp B / B pp C",
        "A,pp,B / B,pp,C",
        "A;pp;B; / ;;; / B;pp;C;",
        '"A"\t"pp"\t"B" / "B"\t"pp"\t"C"',
        '"A" "pp" "B" / "B" "pp" "C"',
        "A pp B / B\tpp\tC",
    ],
)
def test_sif_from_other_programs(text):
    graph = quietly(text, "g.sif")
    assert list(graph) == ["A", "B", "C"]
    assert graph.edge_attribute("interaction") == {("A", "B"): "pp", ("B", "C"): "pp"}


def test_commas_in_the_labels_of_sif_divide_nothing():
    assert quietly("1,2,3-triol pp N,N,N-amine", "g.sif").edges() == [("1,2,3-triol", "N,N,N-amine")]


@pytest.mark.parametrize("edge", [("source", "target"), ("a", "0.5"), ('"a"', '"b"'), ("a,pp,b", "c")])
def test_sif_reads_back_labels_that_look_like_something_else(edge):
    graph = gg.as_graph(nx.Graph([(*edge, {"interaction": "type"})]))
    assert again(graph, "sif").edges() == [edge]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("g.sif", "A\tB\t0.5 / B\tC\t0.7", "or a weight"),
        ("g.sif", "A pp B 0,5 / B pp C 1", "or a weight"),
        *[
            ("g.csv", f"from,to / ann,bob / bob,{gap} / cy,{gap}", "a missing end")
            for gap in ("#NV", "#REF!", "\\N", "NaT", "(blank)", "-", "?")
        ],
        ("g.csv", "from;to;verbunden / a;b;WAHR / b;c;FALSCH / a;c;WAHR", "zero_edges"),
        ("g.csv", "from,to,linked / a,b,T / b,c,F / a,c,T", "zero_edges"),
        ("g.csv", "from;to / 1,0;2,0 / 2,0;3,0 / 3;1", "another spelling"),
        ("g.csv", "product_id,project_id / 1,2 / 2,3 / 1,3", "two_mode"),
        ("g.csv", "mother_id,clinic_id / 1,2 / 2,3 / 1,3", "two_mode"),
        ("g.csv", "user_id,user_group_id / 1,2 / 2,3 / 1,3", "two_mode"),
        ("g.txt", "# This is a digraph / 4 5 / 5 6", "undirected"),
        ("g.txt", "# 4 nodes, 6 edges / 1 2 / 2 3 / 3 4", "6 edges declared, 3 found"),
        ("g.txt", "# nodes 4 edges 6 / 1 2 / 2 3 / 3 4", "6 edges declared, 3 found"),
    ],
)
def test_a_doubt_is_named(name, text, cause):
    graph, said = heard(text, name)
    assert graph is None
    assert cause in said


@pytest.mark.parametrize(
    "header", ["citing,cited", "user_id,other_user_id", "node_in,node_out", "user,other"]
)
def test_two_names_for_one_kind_of_thing(header):
    assert len(quietly(f"{header} / 1,2 / 2,3 / 1,3", "g.csv")) == 3


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (("1,5", "2,25"), [1.5, 2.25]),
        (("1.234,5", "2,25"), [1234.5, 2.25]),
        (("1,234.5", "2,000"), [1234.5, 2000]),
        (("1\u00a0234,5", "2"), [1234.5, 2]),
        (("1e5", "+2.5"), [100000, 2.5]),
        (("1,234", "2"), ["1,234", "2"]),
        (("1,234.5", "2,5"), ["1,234.5", "2,5"]),
        (("+4930123456", "1"), ["+4930123456", "1"]),
    ],
)
@pytest.mark.parametrize("mark", ",;")
def test_weights_as_they_are_typed(cells, values, mark):
    text = 'from|to|weight / a|b|"{}" / b|c|"{}"'.format(*cells).replace("|", mark)
    assert list(quietly(text, "g.csv").edge_attribute("weight").values()) == values


@pytest.mark.parametrize(
    "text",
    [
        "Source,Target,Weight / A,B,2 / B,C,3 / ,, / Total,,5",
        ",A,B,C,Total / A,0,1,0,1 / B,1,0,1,2 / C,0,1,0,1 / Total,1,2,1,4",
        ",A,B,C / A,0,1,0 / B,1,0,1 / C,0,1,0 / Sum,1,2,1",
        ",A,B,C / A,0,2,inf / B,2,0,1 / C,Inf,1,0",
        ",A,B,C / A,no,yes,no / B,yes,no,yes / C,no,yes,no",
        ";A;B;C / A;FALSCH;WAHR;FALSCH / B;WAHR;FALSCH;WAHR / C;FALSCH;WAHR;FALSCH",
    ],
)
def test_totals_and_words_for_no_edge(text):
    graph = quietly(text, "g.csv")
    assert (list(graph), edge_set(graph.edges())) == (["A", "B", "C"], edge_set(["AB", "BC"]))


def test_a_matrix_with_a_header_in_capitals_and_thousands_in_groups():
    graph = quietly(";ANN;BOB;CY / ann;0;1.234,5;0 / bob;1.234,5;0;2 / cy;0;2;0", "g.csv")
    assert graph.edge_attribute("weight") == {("ann", "bob"): 1234.5, ("bob", "cy"): 2}


def test_a_vertex_of_a_matrix_may_be_called_total():
    assert quietly(",BP,Shell,Total / BP,0,1,1 / Shell,1,0,1 / Total,1,1,0", "g.csv").number_of_edges() == 3


def test_pajek_with_spaces_in_labels_and_decimal_commas():
    text = '*Vertices 3 / 1 New York 0.1 0.2 / 2 New Delhi box / 3 """Rome""" / *Edges / 1 2 0,5 / 2 3 1,5'
    weights = quietly(text, "g.net").edge_attribute("weight")
    assert weights == {("New York", "New Delhi"): 0.5, ("New Delhi", "Rome"): 1.5}
