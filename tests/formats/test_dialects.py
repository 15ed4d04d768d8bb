import codecs
import gzip
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.formats._text import Block
from tests.formats.support import RICH, parse, written

KITE = [(1, 2), (1, 3), (2, 3), (3, 4)]
CLEAN = {
    "dimacs": "c a kite / p edge 4 4 / e 2 1 / e 3 1 / e 3 2 / e 4 3 / ",
    "mtx": "%MatrixMarket matrix coordinate pattern symmetric / 4 4 4 / 2 1 / 3 1 / 3 2 / 4 3 / ",
    "edgelist": "# a kite / 2 1 / 3 1 / 3 2 / 4 3 / ",
    "csv": "source, target / 2, 1 / 3, 1 / 3, 2 / 4, 3 / ",
    "gml": "graph [ / directed 0 / "
    + "".join(f"node [ id {v} ] / " for v in range(1, 5))
    + "".join(f"edge [ source {u} target {v} ] / " for u, v in KITE)
    + "] / ",
    "graphml": written(gg.Graph([1, 2, 3, 4], KITE), "graphml")[0].decode(),
    "json": written(gg.Graph([1, 2, 3, 4], KITE), "json")[0].decode(),
}
CHANGES = {
    "mark": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "padding": lambda text: text.replace("\n", " \n  ").replace(" ", "  ").encode(),
    "no last break": lambda text: text.rstrip().encode(),
    "upper case": lambda text: text.encode() if text[0] in "<{" else text.upper().encode(),
}


@pytest.mark.parametrize("format", CLEAN)
@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("told", [False, True])
def test_an_untidy_file_reads_as_the_clean_one(format, change, told):
    graph = parse(CHANGES[change](CLEAN[format].replace(" / ", "\n")), format=format if told else None)
    assert (graph.vertices, graph.edges()) == ((1, 2, 3, 4), KITE)


@pytest.mark.parametrize(
    "text",
    [
        "p col 4 8 / e 2 1 / e 3 1 / e 3 2 / e 4 3",
        "p edge 4 4 / e 2 1 / e 1 2 / e 3 1 / e 1 3 / e 3 2 / e 2 3 / e 4 3 / e 3 4",
        "p band 4 4 / e 2 1 7 / c between / e 3 1 7 / e 3 2 1 / e 04 003 2 / f 1 2 3",
        "4 4 4 / 2 1 / 3 1 / 3 2 / 4 3",
        "%%MatrixMarket matrix coordinate real symmetric / 4 4 5 / 2 1 .5 / 3 1 -1 / 3 2 1 / 4 3 1 / 4 1 0.",
        "2,1.0 / 3,1.0 / 3,2.0 / 4,3.0",
        "2.000e+00 1.000e+00 / 3.000e+00 1.000e+00 / 3.000e+00 2.000e+00 / 4.000e+00 3.000e+00",
        "sep=; / A kite;; / source;target;cost / 2;1;1 / 3;1;1 / 3;2;1 / 4;3;1",
        "2,1 / 3,1 / 3,2 / 4,3",
        "2;1;0,5 / 3;1;1,5 / 3;2;2 / 4;3;1,0",
        "2 1 0,5 / 3 1 1,5 / 3 2 2,5 / 4 3 1,0",
        "2\t1\t0,5 / 3\t\t1\t1,5 / 3 2 / 4\t3\t1,0",
        "2 1 0.5 99 / 3 1 -1 99 / 3 2 # a remark, with commas / 4 3 {'a': 1, 'b': 2}",
        "u v / 2 1 / 3 1 / 3 2 / 4 3",
        "left;right;cost / 2;1;1 / 3;1;1 / ;; / 3;2;1 / 4;3;1",
        '"from" "to" "kind" / "2" "1" "a b" / 3 1 c / 3 2 c / 4 3 c',
        ",Source,Target / 0,2,1 / 1,3,1 / 2,3,2 / 3,4,3",
        "\tsource\ttarget / 0\t2\t1 / 1\t3\t1 / 2\t3\t2 / 3\t4\t3",
    ],
)
def test_dialects_of_one_graph(text):
    graph = parse(text)
    assert (graph.vertices, graph.edges()) == ((1, 2, 3, 4), KITE)


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a b / b c", [("a", "b"), ("b", "c")]),
        ("a b / a 1", [("a", "b"), ("a", 1)]),
        ("from to / a b", [("a", "b")]),
        ("who whom cost / a b 2", [("a", "b")]),
        ("07 7 / -7 7", [("07", 7), (7, -7)]),
        ("123456789012345678 5 / 5 123456789", [(5, 123456789), (5, 123456789012345678)]),
        ("99999999999999999999 5", [(5, 99999999999999999999)]),
        ("2.0 1.5 / 1.5 1", [("2.0", "1.5"), ("1.5", 1)]),
        ("1,2 b / 1,2", [(1, "2 b"), (1, 2)]),
        ('New York, "Ely, UK" / Rome,New York', [("New York", "Ely, UK"), ("New York", "Rome")]),
        ("from\tto / New York\tEly, UK", [("New York", "Ely, UK")]),
    ],
)
def test_labels_of_edge_lists(text, edges):
    graph = parse(text)
    assert (graph.edges(), set(graph)) == (edges, set().union(*edges))


@pytest.mark.parametrize("format", ["dimacs", "mtx"])
def test_a_wrong_suffix_does_not_make_an_edge_list(tmp_path, format):
    (tmp_path / "g.edges").write_text(CLEAN[format].replace(" / ", "\n"))
    assert gg.read(tmp_path / "g.edges").edges() == KITE


def test_graphml_with_prefixes_defaults_groups_and_drawing_data():
    graph = parse("""<g:graphml xmlns:g="x" xmlns:y="y">
        <g:key id="w" for="node" attr.name="weight" attr.type="double"><g:default>1</g:default></g:key>
        <g:key id="look" for="node"/>
        <g:graph><g:edge source="a" target="b"><g:data key="w">9</g:data></g:edge>
        <g:node id="a"><g:data key="look"><y:node id="no">text</y:node></g:data>
        <g:graph><g:node id="b"><g:data key="w"> 2.5 </g:data></g:node></g:graph></g:node>
        </g:graph></g:graphml>""")
    assert (graph.edges(), graph.attribute_names) == ([("a", "b")], ("weight",))
    assert graph.attribute("weight") == {"a": 1, "b": 2.5}


def test_gml_with_repeated_labels_uses_the_ids():
    graph = parse(
        'Creator "x" / # note / graph [ node [ id 4 label "a" at [ x 1 ] ] node [ id 2 label "a" ] / '
        "edge [ target 4 source 2 value 3 ] edge [ source 4 target 2 ] ]"
    )
    assert (graph.edges(), graph.attribute("label")) == ([(4, 2)], {4: "a", 2: "a"})
    assert graph.attribute("at") == {4: {"x": 1}}


def test_json_without_ids_names_vertices_by_position():
    graph = parse('{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}')
    assert (graph.edges(), graph.attribute("name")) == ([(0, 1)], {0: "a", 1: "b"})


@pytest.mark.parametrize("format", RICH)
def test_conflicts_inside_a_subset(format):
    conflicts = gg.Graph("abc", ["ab", "ac"], attributes={"subset": [0, 0, 1]})
    data = written(conflicts, format)[0]
    assert (type(parse(data)), parse(data).edges()) == (gg.Graph, conflicts.edges())
    with pytest.raises(gg.InputError, match="--parts subset"):
        parse(data, complement=True)
    assert parse(data, parts="subset", complement=True).parts == (("a", "b"), ("c",))
    assert parse(data, parts="subset", complement=True).edges() == [("b", "c")]
    with pytest.raises(gg.InputError, match="inside part 0"):
        parse(data, parts="subset")


def test_given_parts_overrule_recorded_ones():
    text = "c gbnn-graph part 0 vertices 1 2 / c gbnn-graph part 1 vertices 3 4 / p edge 4 1 / e 1 4"
    assert parse(text).parts == parse(text, parts="subset").parts == ((1, 2), (3, 4))
    assert parse(text, parts=4).parts == ((1,), (2,), (3,), (4,))
    assert parse(text, complement=True).edges() == [(1, 3), (2, 3), (2, 4)]
    assert parse("p edge 3 1 / e 1 2", complement=True).edges() == [(1, 3), (2, 3)]


@given(
    st.lists(st.text("0123456789", min_size=1, max_size=20) | st.text("019/:*é.-", min_size=1), min_size=1)
)
def test_the_scanner_agrees_with_int(words):
    values, valid = Block("\n".join(words).encode(), 1).integers(np.arange(len(words)), 0)
    assert valid.tolist() == [re.fullmatch(r"\d{1,18}", word) is not None for word in words]
    assert values[valid].tolist() == [int(word) for word, ok in zip(words, valid, strict=True) if ok]


def test_reading_dimacs_imports_no_large_library():
    script = (
        "import io, sys, gbnn_graph as gg; gg.read(io.StringIO('p edge 2 1\\ne 1 2'), parts=2);"
        "print({'networkx', 'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("name", "vertices", "edges"),
    [
        ("1-FullIns_3.col", 30, 100),
        ("C125.9.clq", 125, 6963),
        ("qwhdec.order5.holes10.1.col", 25, 100),
        ("GEOM20.col", 20, 20),
        ("R50_1g.col", 50, 108),
        ("queen5_5.col", 25, 160),
        ("queen5_5.col.b", 25, 160),
        ("homer.col", 561, 1628),
        ("myciel3.col", 11, 20),
        ("bio-celegans.mtx", 453, 2025),
        ("soc-karate.mtx", 34, 78),
        ("karate.gml", 34, 78),
        ("quakers-network.graphml", 96, 162),
    ],
)
def test_published_dialects(shared, name, vertices, edges):
    path = shared / "instances" / "dialects" / name
    for graph in (gg.read(path), parse(path.read_bytes())):
        assert (len(graph), sum(u != v for u, v in graph.edges())) == (vertices, edges)


@pytest.mark.parametrize(("name", "line"), [("myciel4.col", 1), ("MANN_a9.clq-compliment.txt", 2)])
def test_published_files_that_are_not_dimacs_are_refused(shared, name, line):
    path = shared / "instances" / "dialects" / name
    with pytest.raises(gg.InputError, match=f"{name}: line {line}:"):
        gg.read(path)
    with pytest.raises(gg.InputError, match=f"line {line}:"):
        parse(path.read_bytes())


def test_published_binary_files_agree_with_their_headers_and_with_text(shared):
    paths = list((shared / "instances" / "dimacs").iterdir())
    assert paths
    for path in paths:
        graph, header = gg.read(path), re.search(rb"\np +\w+\s+(\d+)\s+(\d+)", path.read_bytes())
        assert (len(graph), graph.number_of_edges()) == (int(header[1]), int(header[2]))
    queens = shared / "instances" / "dialects" / "queen5_5.col"
    assert gg.read(queens).edges() == gg.read(f"{queens}.b").edges()
    with pytest.raises(gg.InputError, match="cut short"):
        parse(queens.with_suffix(".col.b").read_bytes()[:-10])


def test_bhoslib_agrees_with_a_plain_reading(shared):
    paths = list((shared / "instances" / "bhoslib").iterdir())
    assert paths
    for path in paths:
        text = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        pairs = np.array(re.findall(rb"\ne (\d+) (\d+)", text)).astype(int) - 1
        matrix = gg.read(path).to_numpy()
        assert matrix[tuple(pairs.T)].all()
        assert matrix.sum() == pairs.size
    first = gg.read(shared / "instances" / "bhoslib" / "frb30-15-1.mis", parts=30, complement=True)
    assert first.number_of_edges() == 83198
