"""The options for reading, SIF, and a table's other columns and self-loops on the way in and out."""

import io
import json
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.formats._table import values_of
from gbnn_graph.formats._text import Block
from tests.formats.support import edge_set, heard, quietly, written


def data_of(graph):
    """The vertices, the edges and their attributes, in any order."""
    attributes = {
        name: {frozenset(edge): value for edge, value in graph.edge_attribute(name).items()}
        for name in graph.edge_attribute_names
    }
    return set(graph), edge_set(graph.edges()), attributes


@pytest.mark.parametrize(
    ("text", "edges", "alone"),
    [
        ("11\tGRID:1\t22 / 33\tGRID:2\t44", [(11, 22), (33, 44)], []),
        ("A pp B C / D", ["AB", "AC"], ["D"]),
        ("p 53\tactivation\tmdm 2 / lone one", [("p 53", "mdm 2")], ["lone one"]),
        ("PARTICIPANT_A\tINTERACTION_TYPE\tPARTICIPANT_B / A\tbinds\tB", ["AB"], []),
    ],
)
def test_sif_has_a_relation_between_the_ends(text, edges, alone):
    graph = quietly(text, "g.sif")
    assert data_of(graph)[:2] == ({*alone}.union(*edges), edge_set(edges))
    assert set(graph.edge_attribute("interaction").values()) <= set(text.split())
    assert data_of(quietly(written(graph, "sif")[0], "g.sif")) == data_of(graph)


def test_sif_without_a_relation_is_refused():
    assert "line 2: SIF needs a relation" in heard("a pp b / b c", "g.sif")[1]


@pytest.mark.parametrize(
    ("data", "line"),
    [
        ("from,to\n июнь,июль \n".encode("cp1251"), 2),
        ("from,to\r\nZoë,a\r\n".encode() + "Zoë,b\r\n".encode("cp1252"), 3),
    ],
)
def test_a_byte_that_does_not_decode_is_refused(data, line):
    said = heard(data, "g.csv")[1]
    assert (f"line {line}:" in said, "encoding=" in said) == (True, True)


@pytest.mark.parametrize("format", ["csv", "edgelist", "sif", "matrix", "pajek"])
@pytest.mark.parametrize("encoding", ["cp1251", "utf-16-le", "utf-8-sig", "utf-16"])
def test_the_encoding_is_obeyed_and_a_mark_overrules_it(format, encoding):
    graph = gg.from_edges([("Москва", "Тверь"), ("Тверь", "Псков")])
    data = written(graph, format)[0].decode().encode(encoding)
    told = "cp1252" if encoding in ("utf-16", "utf-8-sig") else encoding
    assert data_of(quietly(data, format=format, encoding=told)) == data_of(graph)


def test_text_and_comments_need_no_encoding():
    assert gg.read(io.StringIO("from,to\né,ü"), encoding="cp1251").vertices == ("é", "ü")
    assert quietly("c Grünert\np edge 2 1\ne 1 2".encode("cp1252")).edges() == [(1, 2)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"encoding": "hex"}, "unknown encoding"),
        ({"separator": "ab"}, "separator must be"),
        ({"header": 0}, "header must be True"),
        ({"skip": -1}, "skip"),
        ({"skip": 9}, "no edges"),
        ({"labels": "name"}, "name"),
        ({"format": "dimacs", "two_mode": True}, "two_mode is for an edge list"),
    ],
)
def test_a_bad_option_is_refused(options, message):
    assert message in heard("1 2 / 2 3", **options)[1]


def test_two_modes_are_two_parts():
    ratings = quietly("user_id,movie_id,rating / 1,2,5 / 2,3,4 / 1,3,1", two_mode=True)
    assert ratings.parts == (((0, 1), (0, 2)), ((1, 2), (1, 3)))
    assert ratings.edge_attribute("rating") == {((0, 1), (1, 2)): 5, ((0, 1), (1, 3)): 1, ((0, 2), (1, 3)): 4}
    for text in (",x,y,z / a,1,1,0 / b,0,1,1", "who;x;y;z / a;x;x; / b;;x;x"):
        table = quietly(text, two_mode=True)
        assert (table.parts, edge_set(table.edges())) == (
            (("a", "b"), ("x", "y", "z")),
            edge_set(["ax", "ay", "by", "bz"]),
        )
    assert quietly("1 1 0 / 0 1 1", two_mode=True).number_of_edges() == 4


@pytest.mark.parametrize("complement", [False, True])
def test_labels_in_no_order_are_not_cut_into_blocks(complement):
    assert "two_mode" in heard("from,to / a1,b1 / a2,b2", parts=2, complement=complement)[1]
    assert heard("a1,b1 / a2,b2", parts=2, complement=complement)[0] is None
    assert quietly("1,3 / 2,4", parts=2, complement=complement).parts == ((1, 2), (3, 4))


def test_a_drawing_is_not_written_over(tmp_path):
    path, text = tmp_path / "g.net", '*Vertices 2\n1 "a" 0.1 0.2\n2 "b" 0.3 0.4\n*Edges\n1 2\n'
    path.write_text(text)
    with pytest.raises(gg.InputError, match="would lose its drawing"):
        gg.write(gg.read(path), path)
    path.write_text('*Vertices 2\n1 "a b"\n2 "c"\n*Edges\n1 2\n')
    gg.write(gg.read(path), path)
    assert gg.read(path).edges() == [("a b", "c")]


def test_an_attribute_names_the_vertices():
    graph = gg.Graph([1, 2, 3], [(1, 2)], attributes={"name": "abc", "kind": "xxy", "some": [1, None, 2]})
    data = written(graph, "json")[0]
    assert quietly(data, labels="name").edges() == [("a", "b")]
    assert "'x' is listed twice" in heard(data, labels="kind")[1]
    assert "the vertex 2 has no such attribute" in heard(data, labels="some")[1]


def test_ends_by_name_are_read_by_name_or_refused():
    source = nx.Graph()
    source.add_nodes_from([2, 0, 1])
    source.add_edge(0, 1)
    data = json.dumps(nx.node_link_data(source, name="name", edges="links")).encode()
    graph, said = heard(data)
    assert "labels" in said if graph is None else graph.edges() == [(0, 1)]
    assert quietly(data, labels="name").edges() == [(0, 1)]


def test_konects_removed_edges_are_gone():
    graph = quietly("% sym dynamic / 3 1 -1 4 / 1 3 +1 3 / 1 2 +1 1 / 2 3 +1 1 / 2 3 -1 2 / 2 3 +1 5")
    assert graph.edges() == [(1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("text", "attributes"),
    [
        ("source,target,cost,note,code / 1,2,3,x y,007", {"cost": 3, "note": "x y", "code": "007"}),
        ("from;to;weight;seen / 1;2;0,5;TRUE", {"weight": 0.5, "seen": True}),
        (",source,target,size / 0,1,2,-3e+02", {"size": -300.0}),
        ("source,target,weight / 1,2,0 / 2,3,2.5 / 3,4,NA", {"weight": 0}),
        ("1 2 {'cost': np.float64(0.5), 'note': \"it's\"} / 2 3 {}", {"cost": 0.5, "note": "it's"}),
        ("1 2 0.5 99", {"weight": 0.5, "column 3": 99}),
        ("p edge 3 2 / e 1 2 5 / e 2 3", {"weight": 5}),
        ("3 2 1 / 2 5 / 1 5 3 7 / 2 7", {"weight": 5}),
        (
            ",1,2,3,4,5 / 1,0,5,0,0,0 / 2,5,0,0,0,0" + "".join(f" / {v},0,0,0,0,0" for v in "345"),
            {"weight": 5},
        ),
    ],
)
def test_what_stands_beside_the_ends_is_kept(text, attributes):
    graph = quietly(text)
    assert {name: graph.edge_attribute(name)[1, 2] for name in graph.edge_attribute_names} == attributes


@pytest.mark.parametrize("format", ["dimacs", "pace", "sparse6", "edgelist", "csv", "sif", "matrix"])
@pytest.mark.parametrize("edges", [[(1, 2), (2, 2)], [(1, 2), (3, 3)], [(4, 4)]])
def test_self_loops_come_back_and_a_lone_vertex_gets_none(format, edges):
    first = format != "sparse6"
    graph = gg.Graph(range(first, 4 + first), [(u - 1 + first, v - 1 + first) for u, v in edges])
    data, loss = written(graph, format)
    assert (loss, data_of(quietly(data, format=format))) == ("", data_of(graph))


@pytest.mark.parametrize("format", ["dimacs-binary", "graph6", "metis"])
def test_a_format_without_self_loops_says_so(format):
    assert "the self-loops" in written(gg.Graph([1, 2], [(1, 2), (2, 2)]), format)[1]


WORDS = st.text("0123456789.-+eE x", max_size=10) | st.floats().map(repr) | st.integers().map(str)


@given(st.lists(WORDS.map(str.strip) | st.decimals(0, 9999, places=3).map(str), min_size=1, max_size=3))
def test_a_block_reads_numbers_as_the_rows_do(cells):
    found = Block("".join(f"a,{cell}\n" for cell in cells).encode(), 1, ",").numbers(np.arange(len(cells)), 1)
    assert found is None or found.tolist() == values_of(cells, decimal_comma=False)


VALUES = [
    st.integers(0, 1),
    st.integers(0, 4),
    st.booleans(),
    st.floats(allow_nan=False),
    st.sampled_from(["x", "a,b", 'say "hi"', "=1", "directed", "no", "two\nlines", "NA", "7", " ", "#"]),
]


@pytest.mark.parametrize("format", ["csv", "tsv", "edgelist", "sif", "matrix"])
@settings(max_examples=60)
@given(data=st.data())
def test_the_data_of_edges_comes_back_or_is_reported(format, data):
    vertices = data.draw(
        st.sampled_from([range(4), range(1, 6), "abcd", ["NA", "Total", "source", "target", 1]])
    )
    source = nx.empty_graph(vertices)
    source.add_edges_from(data.draw(st.lists(st.tuples(*[st.sampled_from(vertices)] * 2), max_size=7)))
    for name in data.draw(
        st.sets(st.sampled_from(["weight", "type", "interaction", "id", "to"]), max_size=2)
    ):
        values = data.draw(st.sampled_from(VALUES))
        for edge in list(source.edges)[data.draw(st.integers(0, 1)) :]:
            source.edges[edge][name] = data.draw(values)
    graph = gg.as_graph(source)
    text, loss = written(graph, format)
    *shape, attributes = data_of(graph)
    kept = {name: values for name, values in attributes.items() if repr(name) not in loss}
    assert data_of(quietly(text, "g.sif" if format == "sif" else "g.txt")) == (*shape, kept)
    is_plain = all(type(x) in (int, bool) for values in attributes.values() for x in values.values())
    assert not (loss and is_plain and format in ("csv", "tsv", "edgelist"))


def laid_out(rng):
    """A random graph with weights as a table in a random layout, and the options that describe that."""
    label = rng.choice(
        [
            int,
            lambda v: 10 * v + 3,
            "n{}".format,
            ["ann", "bob", "cy", "di", "ed", "flo", "gus", "hal"].__getitem__,
        ]
    )
    pairs = [(label(u), label(v)) for u in range(8) for v in range(u)]
    weights = {edge: rng.choice([rng.randint(2, 9), 2.5]) for edge in rng.sample(pairs, rng.randint(2, 12))}
    names = rng.choice([None, ["source", "target"], ["FROM", "TO"], ["gene1", "gene2"], ["cook", "guest"]])
    has_weights, has_index = rng.random() < 0.5, bool(names) and rng.random() < 0.5
    rows = [[at] * has_index + [*edge] + [weights[edge]] * has_weights for at, edge in enumerate(weights)]
    rows = [["index"] * has_index + names + ["weight"] * has_weights, *rows] if names else rows
    separator, form = rng.choice(",;\t| "), rng.choice(["{}", "{}", '"{}"', " {} "])
    lines = [separator.join(map(form.format, row)) for row in rows]
    lines.insert(rng.randint(1, len(lines)), rng.choice(["", "# a remark", separator * (len(rows[0]) - 1)]))
    titles = rng.choice([[], [], ["Guests"], ["Guests of the year", ""], [f"8{separator}{len(weights)}"]])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16"])
    options = {"separator": separator, "header": bool(names), "skip": len(titles), "two_mode": False}
    options["columns"] = (has_index + 0, has_index + 1)
    attributes = (
        {"weight": {frozenset(edge): weight for edge, weight in weights.items()}} if has_weights else {}
    )
    is_ordinary = bool(names) and names[0] != "cook" and not any(map(str.isdigit, "".join(titles)))
    expected = set().union(*weights), edge_set(weights), attributes
    return rng.choice(["\n", "\r\n"]).join(titles + lines).encode(encoding), options, expected, is_ordinary


@pytest.mark.parametrize("start", range(0, 1000, 250))
def test_any_layout_gives_the_graph_or_a_refusal_that_the_options_lift(start):
    for seed in range(start, start + 250):
        data, options, expected, is_ordinary = laid_out(random.Random(seed))
        graph, said = heard(data, "g.csv")
        assert (said and not is_ordinary) or (graph and data_of(graph) == expected), (seed, data, said)
        assert data_of(quietly(data, "g.csv", **options)) == expected, (seed, data)


def test_convert_in_place_keeps_the_data(cli, tmp_path):
    path, text = tmp_path / "w.csv", "source,target,weight\na,b,0.5\na,b,2.5\nb,c,1.5\nc,c,4.5\n"
    path.write_text(text)
    assert (cli("convert", path, path, "--strict").code, path.read_text()) == (0, text)
    outcome = cli("convert", path, path, "--to", "graph6")
    assert (outcome.code, "would lose" in outcome.err, path.read_text()) == (2, True, text)


@pytest.mark.parametrize("options", [{"skip": 1}, {"undirected": True}, {"zero_edges": False}])
def test_a_file_is_not_replaced_by_less_than_was_read(tmp_path, options):
    path, text = tmp_path / "g.csv", "# notes\nfrom,to,weight\na,b,2\nb,c,0\n"
    path.write_text(text)
    (tmp_path / "link.csv").symlink_to(path)
    with pytest.raises(gg.InputError, match="would lose"):
        gg.write(gg.read(path, **options), tmp_path / "link.csv")
    assert path.read_text() == text


@pytest.mark.parametrize("command", ["solve", "cliques", "convert", "bench"])
def test_each_command_takes_the_flags(cli, tmp_path, command):
    path = tmp_path / "g.txt"
    path.write_bytes("a b c\n имя:вид \n1:1\n1:2\n".encode("cp1251"))
    rest = {
        "convert": ["-", "--to", "json"],
        "bench": ["--solver", "networkx", "--task", "maximum", "--out", tmp_path / "race"],
    }
    flags = ["--encoding", "cp1251", "--separator", ":", "--skip", "1", "--header", "--two-mode"]
    assert cli(command, path, *rest.get(command, [])).code == 2
    assert cli(command, path, *rest.get(command, []), *flags).code == 0
