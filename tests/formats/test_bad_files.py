import bz2
import contextlib
import gzip
import io
import lzma
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.formats.support import READABLE, RICH, parse, written

BANNER = "%%MatrixMarket matrix coordinate"
GRAPH = gg.as_partite(
    gg.Graph(
        [1, (2, "b"), "c d", 4, 5], [(1, 4), ((2, "b"), "c d"), (4, 5)], attributes={"weight": range(5)}
    ),
    {"z": [5, 1, "c d"], 0: [4, (2, "b")]},
)
ODDITIES = [
    *(bytes([byte]) for byte in b"\n\r\t \"'#%&,-.09:;<>[\\]{}~\x00\x1c\x85\xff"),
    *(
        b"9" * 30,
        b"9" * 5000,
        b"1e999",
        b"null",
        b"[]",
        b"{}",
        b"\xef\xbb\xbf",
        b"\xff\xfe",
        b"\xc2\xa0",
        b"\xc2\xb2",
    ),
]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        (" / ", "empty"),
        ("p edge 4 4 / e 2 1 / e 3 1 / e 3", "line 4: expected the numbers of two vertices: 'e 3'"),
        ("p edge 4 4 / e 2 1 / e 3 1 / e 3 2", "4 edges declared, 3 found"),
        ("p edge 4 4 / e 2 1 / e 1 2", "4 edges declared, 2 found, 1 of them distinct"),
        ("p edge 4 2 / e 2 1 / e 5 1", "line 3: the vertices are numbered from 1 to 4"),
        ("p edge 4 1 / e 0 1", "line 2: the vertices are numbered from 1"),
        ("p edge 4 1 / e 1 2.5", "line 2: expected the numbers"),
        ("p edge 4 2 / e 1 2 / e\xa02\xa03", "line 3: expected a line that starts"),
        ("p edge 4 2 / e 1 2 e 2 3", "line 2: too many fields"),
        ("p edge 4 1 / e 1\x002", "line 2: a zero byte"),
        ("e 1 2 / e 2 3 / p edge 4 2", "line 1: expected a comment or the problem line"),
        ("e 1 2 / e 2 3 / ", "line 1: expected a comment or the problem line"),
        ("p edge 2 0 / p edge 2 0", "line 2: a second problem line"),
        ("p edge 2 0 / n 1 heavy", "line 2: expected 'n VERTEX WEIGHT'"),
        ("p edge 2 0 / n 3 1", "line 2: the vertices are numbered"),
        ("p edge 2 0 / n 1 1 / n 1 2", "line 3: vertex 1 has the weight 1 already"),
        ("p sp 2 1 / a 1 2 5", "line 2: .* directed"),
        ("p cnf 2 1 / 1 -2 0", "line 2: expected a line that starts"),
        ("c gbnn-graph part 0 vertices 1 / p edge 2 0", "do not list all 2 vertices"),
        ("c gbnn-graph part 0 vertices 1 1 / p edge 2 0", "twice in part 0"),
        (f"{BANNER} pattern symmetric / 4 4 4 / 2 1 / 3 1", "4 entries declared, 2 found"),
        (f"{BANNER} pattern symmetric / 4 4 1 / 2 1 / 3 1", "1 entries declared, 2 found"),
        (f"{BANNER} pattern symmetric / 4 3 1 / 2 1", "line 2: .* square"),
        (f"{BANNER} pattern general / 4 4 1 / 2 1", r"directed: entry \(2, 1\)"),
        (f"{BANNER} real symmetric / % / 4 4 1 / 2 1", "line 4: expected a number"),
        (f"{BANNER} odd symmetric / 4 4 0", "line 1: expected '%%MatrixMarket"),
        ("1 2 / 3", "line 2: expected the two ends"),
        ("1,2,1 / 1,,3 / 2,3,1", "line 2: expected the two ends"),
        ("Ely Rome / New York Rome", "line 2: .* needs quotes"),
        ('a,"b / c,d', "line 1: the quotes"),
        ("0,1,1,0,1 / 1,0,0,0,0", "line 1: this looks like a matrix"),
        ("17,1,4,2,9 / 3,5,8,6,2", "line 1: not an edge list"),
        ("a,#b / #b,c", "line 2: a comment, or an edge"),
        ("# nothing", "only comments"),
        ("graph [ directed 1 ]", "directed"),
        ("graph [ node [ id 1 ] / node [ id 1 ] ]", "line 2: the vertex 1 is listed twice"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", "edge 1 ends at 2"),
        ("graph [ node [ id 1 / node [ id 2 ] ] ]", "line 2: .* not directly inside"),
        ("graph [ ] graph [ ]", "second graph"),
        ('<graphml><graph edgedefault="directed"/></graphml>', "directed"),
        ('<graphml><graph><edge source="a" target="a" directed="true"/></graph></graphml>', "directed"),
        ("<graphml><graph> / <node/></graph></graphml>", "line 2: <node> needs the field 'id'"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "hyperedge"),
        ("<graphml><graph/><graph/></graphml>", "second graph"),
        ('<?xml version="1.0"?><gexf/>', "expected <graphml>"),
        ('{"directed": true, "nodes": [], "edges": []}', "directed"),
        ('{"nodes": [{"id": 1}, {"id": 1}], "edges": []}', "listed twice"),
        ('{"nodes": [{"id": 1}], "edges": [{"source": 1, "target": "1"}]}', "edge 1 ends at '1'"),
        ('{"nodes": []}', "'edges' or 'links'"),
        ("Bw / Bw", "more than one graph"),
        ("graph G { a -- b }", "DOT is written but not read"),
    ],
)
def test_a_bad_file_is_refused_with_cause_and_place(text, message):
    with pytest.raises(gg.InputError, match=message):
        parse(text)


def test_a_line_far_into_a_file_is_named():
    with pytest.raises(gg.InputError, match="line 200002: "):
        parse(b"p edge 2 100001\r\n" + b"e 1 2\r\n\r\n" * 100_000 + b"e 1 x")


@pytest.mark.parametrize("format", [*RICH, "dimacs-binary", "mtx", "graph6"])
def test_a_file_cut_anywhere_is_refused(format):
    data = written(GRAPH, format)[0]
    for length in range(len(data) if format == "dimacs-binary" else len(data.rstrip())):
        with pytest.raises(gg.InputError):
            parse(data[:length], format=format)


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_file_cut_anywhere_is_refused(packer):
    data = packer.compress(b"1 2\n2 3\n")
    for length in range(10, len(data)):
        with pytest.raises(gg.InputError, match="damaged or cut short"):
            parse(data[:length])


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
@pytest.mark.parametrize("format", READABLE)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_file_gives_a_graph_or_an_input_error(format, data):
    text = written(GRAPH, format)[0]
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        patch = data.draw(
            st.sampled_from(ODDITIES) | st.binary(max_size=2) | st.just(text[start // 2 : start])
        )
        text = text[:start] + patch + text[start + data.draw(st.integers(0, 12)) :]
    for told in (format, None):
        with contextlib.suppress(gg.InputError):
            graph = parse(text, format=told)
            assert all(graph.has_edge(v, u) for u, v in graph.edges())


@pytest.mark.parametrize(
    "text",
    [
        "<graphml>" + "<a>" * 100_000,
        "graph [ " + "a [ " * 100_000,
        '{"nodes": ' + "[" * 100_000,
        '{"edges": [], "nodes": [{"id": ' + "[" * 200 + "]" * 200 + "}]}",
        "p edge 1 0 / c gbnn-graph part 0 name " + "[" * 100_000,
    ],
    ids=["graphml", "gml", "json", "label", "dimacs"],
)
def test_deep_nesting_is_refused(text):
    with pytest.raises(gg.InputError, match="nesting"):
        parse(text)


def test_xml_entities_are_refused(tmp_path):
    (tmp_path / "other").write_text("text")
    for value in ('"aaaa"', f'SYSTEM "{(tmp_path / "other").as_uri()}"'):
        with pytest.raises(gg.InputError, match="DOCTYPE"):
            parse(f'<!DOCTYPE g [<!ENTITY a {value}>]><graphml><graph><node id="&a;"/></graph></graphml>')


@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_huge_sizes_are_refused_under_a_memory_cap():
    script = rf"""if True:
        import bz2, gzip, io, lzma, resource, gbnn_graph as gg
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        keys = "".join('<key id="a%d"><default>1</default></key>' % v for v in range(14_000))
        nodes = "".join('<node id="%d"/>' % v for v in range(14_000))
        for data in (
            b"p edge 1000000000000 1\ne 1 2",
            b"p edge 5 1000000000000\ne 1 2",
            b"23\np edge 1000000000000 1\n\0",
            b"{BANNER} pattern symmetric\n1000000000000 1000000000000 1\n2 1",
            b"%%MatrixMarket matrix array real general\n1000000 1000000\n1",
            b"~~~~~~~~",
            b":~~~~~~~~",
            ("<graphml>%s<graph>%s</graph></graphml>" % (keys, nodes)).encode(),
            *(packer.compress(bytes(1 << 22)) * 1000 for packer in (gzip, bz2, lzma)),
        ):
            try:
                gg.read(io.BytesIO(data))
            except gg.InputError as error:
                print("past the limit" in str(error))
    """
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["True"] * 11


def test_bad_arguments_are_refused(tmp_path):
    graph = gg.Graph([1], [])
    for call, message in [
        (lambda: gg.read(tmp_path / "none.clq"), "none.clq: cannot be read: No such file"),
        (lambda: gg.read(tmp_path), "cannot be read"),
        (lambda: gg.read(3), "expected a path or an open file"),
        (lambda: gg.read(io.BytesIO(b"1 2"), format="grapml"), "did you mean 'graphml'"),
        (lambda: gg.write(graph, tmp_path / "g.what"), "cannot tell which format"),
        (lambda: gg.write(graph, io.BytesIO()), "cannot tell which format"),
        (lambda: gg.write(graph, tmp_path / "g.npz"), "save"),
        (lambda: gg.write(graph, tmp_path / "none" / "g.clq"), "cannot write"),
        (lambda: gg.write(gg.Graph(range(300_000), []), tmp_path / "g.g6"), "past the limit"),
    ]:
        with pytest.raises(gg.InputError, match=message):
            call()
    assert list(tmp_path.iterdir()) == []
