"""What we write, networkx, igraph and SciPy read; and the other way round."""

import io
import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import gbnn_graph as gg
from tests.formats.support import READABLE, RICH, again, degrees, edge_set, graphs, parse, shape, written

NETWORKX_READS = {
    "graphml": lambda data: nx.read_graphml(io.BytesIO(data)),
    "gml": lambda data: nx.read_gml(io.BytesIO(data)),
    "json": lambda data: nx.node_link_graph(json.loads(data), edges="edges"),
    "graph6": lambda data: nx.from_graph6_bytes(data.strip()),
    "sparse6": lambda data: nx.from_sparse6_bytes(data.strip()),
}
NETWORKX_WRITES = {
    "graphml": nx.write_graphml,
    "gml": nx.write_gml,
    "json": lambda graph, file: file.write(json.dumps(nx.node_link_data(graph, edges="links")).encode()),
    "edgelist": nx.write_edgelist,
    "graph6": nx.write_graph6,
    "sparse6": nx.write_sparse6,
}


def by_networkx(graph, format):
    file = io.BytesIO()
    NETWORKX_WRITES[format](graph, file)
    return file.getvalue()


@pytest.fixture
def memory_graph():
    return gg.generators.gbnn(3, 8, stored=5, seed=1)


@pytest.mark.parametrize("format", ["graphml", "gml", "graph6", "sparse6"])
@given(graph=graphs())
def test_networkx_reads_any_graph_of_ours(format, graph):
    theirs = NETWORKX_READS[format](written(graph, format)[0])
    assert shape(gg.as_graph(theirs)) == shape(graph)
    assert nx.number_of_selfloops(theirs) == 0


@pytest.mark.parametrize("format", RICH)
def test_networkx_finds_a_memorys_parts_in_subset(memory_graph, format):
    theirs = NETWORKX_READS[format](written(memory_graph, format)[0])
    assert shape(gg.as_graph(theirs)) == shape(memory_graph)
    assert [part for _, part in theirs.nodes(data="subset")] == [0] * 8 + [1] * 8 + [2] * 8


def test_networkx_reads_our_edge_list(memory_graph):
    theirs = nx.read_edgelist(io.BytesIO(written(memory_graph, "edgelist")[0]))
    assert edge_set(theirs.edges) == edge_set(
        (f"{a}_{b}", f"{c}_{d}") for (a, b), (c, d) in memory_graph.edges()
    )


@pytest.mark.parametrize("format", READABLE)
def test_a_memory_with_idle_neurons_exports_to_every_format(memory_graph, format):
    assert degrees(memory_graph)[0] == 0
    assert degrees(parse(written(memory_graph, format)[0])) == degrees(memory_graph)


@pytest.mark.parametrize("format", NETWORKX_WRITES)
@pytest.mark.parametrize("seed", range(3))
def test_we_read_what_networkx_writes(format, seed):
    source = nx.connected_watts_strogatz_graph(16 << seed, 4, 0.5, seed=seed)
    nx.set_edge_attributes(source, 0.5, "weight")
    nx.set_edge_attributes(source, "a, b; c", "note")
    nx.set_node_attributes(source, 'é "&', "note")
    graph = parse(by_networkx(source, format))
    assert (graph.vertices, edge_set(graph.edges())) == (tuple(source), edge_set(source.edges))
    assert format not in RICH or set(graph.attribute("note").values()) == {'é "&'}


@pytest.mark.parametrize("format", ["graph6", "sparse6"])
def test_six_bit_formats_agree_with_networkx_on_all_small_graphs(format):
    for source in [
        *nx.graph_atlas_g()[:210],
        *(nx.gnm_random_graph(n, m, m) for n in (8, 16) for m in range(40)),
    ]:
        assert parse(by_networkx(source, format)).edges() == gg.as_graph(source).edges()
        assert edge_set(NETWORKX_READS[format](written(source, format)[0]).edges) == edge_set(source.edges)


@pytest.mark.parametrize("format", ["graphml", "gml"])
def test_a_stale_record_of_parts_gives_way_to_subset(format):
    graph = gg.PartiteGraph({"z": ["a", "b"], "y": ["c"]}, ["ac"])
    theirs = NETWORKX_READS[format](written(graph, format)[0])
    assert parse(by_networkx(theirs, format)).parts == (("a", "b"), ("c",))
    theirs.nodes["b"]["subset"] = "y"
    assert parse(by_networkx(theirs, format)).parts == (("b", "c"), ("a",))
    theirs.remove_node("b")
    assert parse(by_networkx(theirs, format)).parts == (("c",), ("a",))


@pytest.mark.parametrize("format", ["graphml", "gml", "dimacs"])
def test_igraph_reads_a_memory(tmp_path, memory_graph, format):
    igraph = pytest.importorskip("igraph")
    path = tmp_path / "g"
    path.write_bytes(written(memory_graph, format)[0])
    if format == "dimacs":  # Graph.Read_DIMACS wants the capacities of a flow problem
        theirs = igraph.GraphBase.Read_DIMACS(str(path), directed=False)[0]
        assert (theirs.vcount(), theirs.get_edgelist()) == shape(memory_graph)
        return
    theirs = igraph.Graph.Read(str(path), format=format)
    assert not theirs.is_directed()
    assert shape(gg.as_graph(theirs)) == shape(memory_graph)
    assert theirs.vs["subset"] == [0] * 8 + [1] * 8 + [2] * 8


def test_igraph_reads_our_edge_list(tmp_path):
    igraph = pytest.importorskip("igraph")
    gg.write(nx.petersen_graph(), tmp_path / "g.txt")
    theirs = igraph.Graph.Read_Edgelist(str(tmp_path / "g.txt"), directed=False)
    assert edge_set(theirs.get_edgelist()) == edge_set(nx.petersen_graph().edges)


@pytest.mark.parametrize("format", ["graphml", "gml"])
def test_integers_stay_integers_to_and_from_igraph(tmp_path, format):
    igraph = pytest.importorskip("igraph")
    attributes = {"subset": [0, 1, 2, 0], "weight": [2, 3, 4, 8]}
    source = igraph.Graph([(0, 1), (1, 2), (0, 2), (2, 3)], vertex_attrs=attributes)
    source.write(str(tmp_path / "g"), format=format)
    for graph in (gg.read(tmp_path / "g"), again(source, format)):
        assert shape(graph) == (4, [(0, 1), (0, 2), (1, 2), (2, 3)])
        assert (
            repr((graph.part_names, list(graph.attribute("weight").values()))) == "((0, 1, 2), [2, 3, 4, 8])"
        )


@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("dense", [False, True])
@pytest.mark.parametrize("scale", [1, -1e-30, 2j])
def test_matrix_market_agrees_with_scipy(symmetry, dense, scale):
    scipy = pytest.importorskip("scipy")
    lower = np.tril(np.random.default_rng(1).integers(3, size=(9, 9)), -1) * scale
    matrix, file = lower - lower.T if symmetry == "skew-symmetric" else lower + lower.T, io.BytesIO()
    scipy.io.mmwrite(file, matrix if dense else scipy.sparse.coo_array(matrix), symmetry=symmetry)
    graph = parse(file.getvalue())
    assert np.array_equal(graph.to_numpy(), matrix != 0)
    data, loss = written(graph, "mtx")
    assert bool(loss) == (scale == 2j)  # only real weights are written
    assert np.array_equal(
        scipy.io.mmread(io.BytesIO(data)).toarray(), matrix != 0 if loss else lower + lower.T
    )
