"""The formats that hold edge data: what they keep, what they read of other tools, and how those read them."""

import datetime
import io
import json
import shutil
import subprocess
from xml.etree import ElementTree

import networkx as nx
import pytest
import scipy.io
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.formats.support import again, everything, graphs, heard, quietly, texts, written

RICH = ["graphml", "gexf", "gml", "json"]
ends = st.integers(1, 4)
values = st.fixed_dictionaries(
    {}, optional={"weight": st.sampled_from([0, 2, -1.5]), "label": texts.filter(str.isprintable)}
)


@pytest.mark.parametrize("format", RICH)
@given(st.lists(st.tuples(ends, ends, values), max_size=8), texts.filter(str.isprintable))
def test_loops_parallel_edges_and_attributes_come_back(format, edges, name):
    source = nx.MultiGraph(edges, name=name, description=name, year=2024)
    graph = gg.as_graph(source)
    back = again(graph, format)
    assert back.edges(data=True) == graph.edges(data=True)
    assert back.graph_attributes == source.graph


@given(graphs())
def test_gexf_keeps_what_graphml_keeps(graph):
    (data, loss), (other, its_loss) = written(graph, "gexf"), written(graph, "graphml")
    assert loss == its_loss.replace("graphml", "gexf")
    assert everything(quietly(data)) == everything(quietly(other))


THEIR_READERS = {
    "graphml": lambda file: nx.read_graphml(file),
    "gexf": lambda file: nx.read_gexf(file),
    "gml": lambda file: nx.read_gml(file),
    "json": lambda file: nx.node_link_graph(json.load(file), edges="edges"),
    "pajek": lambda file: nx.read_pajek(file),
}


@pytest.mark.parametrize("format", THEIR_READERS)
@pytest.mark.parametrize("parallel", [[], [("a", "b", 9)]])
def test_networkx_reads_our_weights(format, parallel):
    edges = sorted([("a", "b", 2.5), ("b", "c", 0), ("c", "c", 4), *parallel])
    data, loss = written(gg.from_edges(edges), format)
    assert (sorted(THEIR_READERS[format](io.BytesIO(data)).edges(data="weight")), loss) == (edges, "")


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gexf, nx.write_gml, nx.write_pajek])
def test_we_read_the_weights_of_networkx(write):
    source, file = nx.les_miserables_graph(), io.BytesIO()
    write(source, file)
    graph = quietly(file.getvalue())
    assert (graph.vertices, graph.attribute_names) == (tuple(source), ())
    assert graph.edge_attribute("weight") == gg.as_graph(source).edge_attribute("weight")


@pytest.mark.parametrize("weights", [(2, -3), (0.1, 1e300)])
def test_matrix_market_holds_weights_and_loops(weights):
    graph = gg.from_edges([(1, 2, weights[0]), (2, 2, weights[1])])
    for format in "mtx", "pajek":
        assert repr(again(graph, format).edge_attribute("weight")) == repr(graph.edge_attribute("weight"))
    assert (scipy.io.mmread(io.BytesIO(written(graph, "mtx")[0])) != graph.to_scipy()).nnz == 0


@pytest.mark.parametrize(
    ("format", "edges"),
    [
        ("mtx", [(1, 2, 0)]),
        ("mtx", [(1, 2, 2), (1, 1)]),
        ("mtx", [(1, 2, 2), (1, 2, 3)]),
        ("mtx", [(1, 2, 2), (1, 2), (1, 1)]),
        ("pajek", [(1, 2, {"weight": "heavy"})]),
        ("pajek", [(1, 2, 2**60 + 1)]),
        *((format, [(1, 2, {"weight": 1j})]) for format in RICH),
    ],
)
def test_a_weight_that_does_not_fit_is_a_loss_and_the_edges_stay(format, edges):
    graph = gg.from_edges(edges)
    data, loss = written(graph, format)
    assert "cannot hold the edge attribute 'weight'" in loss
    assert quietly(data, format=format).edges(data=True) == [(u, v, {}) for u, v in graph.edges()]


@pytest.mark.parametrize("format", RICH)
def test_one_label_that_cannot_be_kept_costs_no_other(format):
    day = datetime.date(2024, 6, 21)
    memory = gg.TableMemory(["who", "day"])
    memory.store([("ann", day), ("bob", "2024-06-21")])
    data, loss = written(memory, format)
    graph = quietly(data, format=format)
    assert "labels such as" in loss
    assert graph.has_edge(("who", "bob"), ("day", "2024-06-21"))
    assert "2024-06-21" in str(graph.neighbors(("who", "ann")))
    assert len(graph) == 4
    data, _ = written(gg.Graph([day, object(), object(), frozenset("ba"), 7], []), format)
    assert quietly(data, format=format).vertices == ("2024-06-21", "object", "object_2", ("a", "b"), 7)


def test_pajek_with_a_description_and_places():
    graph = quietly(
        '*Network n / *Description "d" / *Vertices 2 / 1 "a b" 0.5 0.25 / 2 c 1.0 0 / *Edges / 1 2 3'
    )
    assert graph.graph_attributes == {"name": "n", "description": "d"}
    assert (graph.edges(data="weight"), graph.attribute("y")) == ([("a b", "c", 3)], {"a b": 0.25, "c": 0})


def test_graphml_whose_keys_come_late_or_never():
    graph = quietly(
        '<graphml><graph><node id="a"><data key="k">1</data><data key="colour">red</data></node>'
        '<node id="b"/><edge source="a" target="b"><data key="w">2</data></edge>'
        '<edge source="b" target="b"/></graph>'
        '<key id="k" for="node" attr.name="age" attr.type="int"/>'
        '<key id="w" for="edge" attr.name="weight" attr.type="double"><default>7</default></key></graphml>'
    )
    assert graph.nodes["a"] == {"age": 1, "colour": "red"}
    assert graph.edge_attribute("weight") == {("a", "b"): 2, ("b", "b"): 7}


GEPHI = """<?xml version="1.0"?><gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz">
<meta><description>Two towns</description></meta><graph defaultedgetype="undirected">
<attributes class="node"><attribute id="0" title="port" type="boolean"><default>false</default></attribute>
</attributes><attributes class="edge"><attribute id="0" title="km" type="integer"/></attributes>
<nodes><node id="0" label="Lyon"><viz:position x="1.5" y="2"/><viz:color r="255" g="0" b="16"/></node>
<node id="1" label="Nice"><attvalues><attvalue for="0" value="true"/></attvalues></node></nodes>
<edges><edge source="1" target="0" weight="2.5"><attvalues><attvalue for="0" value="470"/></attvalues></edge>
</edges></graph></gexf>"""


def test_gexf_as_gephi_writes_it():
    graph = quietly(GEPHI)
    assert graph.nodes[0] == {"port": False, "label": "Lyon", "x": 1.5, "y": 2, "color": "#ff0010"}
    assert graph.edges(data=True) == [(0, 1, {"weight": 2.5, "km": 470})]
    assert graph.graph_attributes == {"description": "Two towns"}
    assert list(again(graph, "gexf").nodes(data=True)) == list(graph.nodes(data=True))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"undirected"', '"directed"', "line 7: the graph is directed"),
        ('weight="2.5"', 'type="directed"', "line 7: the graph is directed"),
        ('weight="2.5"', 'weight="far"', "line 7: the weight 'far' is not a number"),
        ('source="1"', 'source="9"', "edge 1 ends at '9'"),
        ('source="1"', "", "line 7: <edge> needs the field 'source'"),
        ('node id="1"', 'node id="0"', "line 6: the vertex '0' is listed twice"),
        ('r="255"', 'r="inf"', "line 5: "),
        ("</graph></gexf>", "", "cut short"),
        ("<gexf ", '<!DOCTYPE gexf [<!ENTITY a "b">]><gexf ', "DOCTYPE"),
    ],
)
def test_bad_gexf_is_refused_with_the_cause(old, new, cause):
    graph, said = heard(GEPHI.replace(old, new), format="gexf")
    assert graph is None
    assert cause in said


def test_cytoscape_in_each_of_its_layouts():
    source = nx.Graph([(2, "b", {"weight": 3})], name="net")
    document = nx.cytoscape_data(source)
    groups = document["elements"]
    flat = groups["edges"] + groups["nodes"]
    for layout in document, {"elements": groups}, {"elements": flat}, flat, groups:
        assert quietly(json.dumps(layout)).edges(data=True) == [(2, "b", {"weight": 3})]
    assert quietly(json.dumps(document), "g.cyjs").graph_attributes == {"name": "net"}


def test_the_ends_of_json_may_name_another_key_than_id():
    source = nx.Graph()
    source.add_nodes_from([2, 0, 1])
    source.add_edge(2, 0)
    graph = quietly(json.dumps(nx.node_link_data(source, name="name", edges="edges")))
    assert (graph.vertices, graph.edges()) == ((2, 0, 1), [(2, 0)])
    links = json.dumps(nx.node_link_data(source, name="name", edges="links"))
    graph, said = heard(links)
    assert graph is None
    assert "positions" in said
    assert "labels='name'" in said
    assert quietly(links, labels="name").edges() == [(2, 0)]


@pytest.mark.parametrize(
    ("name", "text", "loss"),
    [
        ("g.gexf", GEPHI, "Gephi's layout"),
        ("g.graphml", '<graphml><graph><node id="a"><port name="p"/></node></graph></graphml>', "ports"),
        ("g.json", '{"nodes": [{"id": 1}], "edges": [], "style": 1}', "'style'"),
        ("g.cyjs", '{"elements": {"nodes": [{"data": {"id": "a"}}]}}', "Cytoscape"),
        ("g.net", "*Vertices 2\n*Edges\n1 2 1 c Blue\n", "looks"),
        ("g.net", '*Vertices 1\n1 "a" ic Red\n*Edges\n', "colours"),
        ("g.net", "*Vertices 1\n*Edges\n*Partition p\n*Vertices 1\n1\n", "partition"),
    ],
)
def test_a_file_that_has_more_than_its_graph_is_not_written_over(tmp_path, name, text, loss):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(gg.InputError, match=loss):
        gg.write(gg.read(path), path)
    assert path.read_text() == text


@pytest.mark.parametrize("suffix", ["graphml", "gexf", "gml", "json", "net", "mtx"])
def test_a_file_of_our_own_is_written_over_with_the_same_bytes(tmp_path, suffix):
    gg.write(gg.from_edges([(1, 2, 2.5), (2, 2, 4.5)]), path := tmp_path / f"g.{suffix}")
    before = path.read_bytes()
    gg.write(gg.read(path), path)
    assert path.read_bytes() == before


HOSTILE = [
    'say "hi"',
    "back\\slash\\",
    "\\N \\G \\l",
    "<b>x</b>",
    "&amp; &",
    "two\nlines",
    "%1",
    "a -- b; }",
    "node",
    "é",
]


def graphviz(graph, kind, engine="dot"):
    data, _ = written(graph, "dot")
    done = subprocess.run(["dot", f"-K{engine}", f"-T{kind}"], input=data, capture_output=True, timeout=60)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


@pytest.mark.skipif(shutil.which("dot") is None, reason="Graphviz's program `dot` is not installed")
class TestGraphviz:
    def test_labels_stay_text(self):
        graph = gg.PartiteGraph(
            {'<"left">': HOSTILE[:5], "\\G": HOSTILE[5:]}, zip(HOSTILE[:5], HOSTILE[5:], strict=True)
        )
        shown = {
            "\n".join(text.text for text in group.findall("{*}text"))
            for group in ElementTree.fromstring(graphviz(graph, "svg")).findall(".//{*}g")
            if group.get("class") in ("node", "cluster")
        }
        assert shown == {*HOSTILE, *graph.part_names}

    @pytest.mark.parametrize("engine", ["dot", "neato"])
    def test_attributes_arrive(self, engine):
        notes = {"note": ["é" * 9000, "short"]}
        graph = gg.PartiteGraph({"x": "a", "y": "b"}, [("a", "b", 2.5), ("b", "b", 1)], attributes=notes)
        found = json.loads(graphviz(graph, "json", engine))
        nodes = [each for each in found["objects"] if each["name"] in ("a", "b")]
        assert [(node["subset"], node["note"]) for node in nodes] == list(
            zip("xy", notes["note"], strict=True)
        )
        assert [edge["weight"] for edge in found["edges"]] == ["2.5", "1"]
