"""A graph keeps its self-loops, and the attributes of its edges and of itself."""

import copy
import pickle
import tracemalloc
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.graph.internal import (
    converted,
    edge_column_of,
    induced,
    loops_of,
    with_edge_data,
    without_loops,
)

records = st.fixed_dictionaries(
    {}, optional={"weight": st.integers(0, 2), "kind": st.sampled_from(["x", 1.5])}
)
rows = st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), records), max_size=12)


def roads():
    G = nx.Graph(name="roads")
    G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 1), ("a", "c", 10), ("c", "c", 4)])
    G.add_edge("d", "a", toll=True)
    nx.set_node_attributes(G, dict(zip("abcd", (0, 1, 2, 1), strict=True)), "subset")
    return G


def expected(triples, name):
    values = {}
    for u, v, record in triples:
        if name in record:
            values.setdefault((min(u, v), max(u, v)), []).append(record[name])
    return {edge: own[0] if len(set(own)) == 1 else tuple(own) for edge, own in sorted(values.items())}


@given(rows, st.permutations(range(5)))
def test_repeated_edges_keep_every_value_that_differs(triples, order):
    multi = nx.MultiGraph()
    multi.add_nodes_from(range(5))
    multi.add_edges_from(triples)
    kept = order[:3]
    for graph in gg.Graph(range(5), triples), gg.from_edges(triples, vertices=range(5)), gg.as_graph(multi):
        assert graph.edges() == sorted({(min(u, v), max(u, v)) for u, v, _ in triples})
        assert set(graph.edge_attribute_names) == {name for *_, record in triples for name in record}
        for name in graph.edge_attribute_names:
            values = expected(triples, name)
            assert list(graph.edge_attribute(name).items()) == list(values.items())
            for view in True, False:
                assert nx.get_edge_attributes(graph.to_networkx(view), name) == values
            assert graph.to_igraph().es[name] == list(map(values.get, graph.edges()))
            inside = induced(graph, np.array(kept)).to_networkx().edges(data=name)
            assert {(min(u, v), max(u, v)): value for u, v, value in inside if value is not None} == {
                edge: value for edge, value in values.items() if set(edge) <= set(kept)
            }


@pytest.mark.parametrize("order", [1, 63, 64, 65, 128, 300, 4200])
def test_loops_are_in_every_view_but_the_bit_rows(order):
    G = nx.gnm_random_graph(order, order, seed=1)
    loops = sorted({0, order // 2, order - 1})
    G.add_edges_from((v, v) for v in loops)
    for graph in gg.as_graph(G), converted(G), converted(igraph.Graph.from_networkx(G)):
        assert loops_of(graph).tolist() == loops
        assert graph.degrees().tolist() == [degree for _, degree in G.degree]
        assert (graph.to_scipy() != nx.to_scipy_sparse_array(G)).nnz == 0
        assert not graph.bit_rows()[0, 0] & 1
        assert not len(loops_of(graph.complement())) + len(loops_of(without_loops(graph)))


@pytest.mark.parametrize(
    "through",
    [
        gg.as_graph,
        gg.as_partite,
        lambda G: gg.as_partite(G, drop_inner_edges=True),
        lambda G: gg.as_graph(G).subgraph("dcba"),
        lambda G: gg.as_partite(G).subgraph("dcba"),
        lambda G: gg.as_graph(gg.as_partite(G), labels=list("abcd")),
        lambda G: pickle.loads(pickle.dumps(gg.as_graph(G))),
        lambda G: copy.deepcopy(gg.as_partite(G)),
    ],
)
def test_nothing_is_lost_on_the_way(through):
    graph = through(roads())
    for again in graph.to_networkx(), graph.to_networkx(view=True).copy(), nx.Graph(graph):
        assert nx.utils.graphs_equal(again, roads())
    there_and_back = gg.as_graph(graph.to_igraph(), labels="name")
    assert there_and_back.edges(data=True) == graph.edges(data=True)
    assert there_and_back.graph_attributes == {"name": "roads"}


def test_edges_that_are_dropped_take_their_attributes_with_them():
    graph = gg.as_partite(roads(), ["ab", "cd"], drop_inner_edges=True)
    assert graph.edge_attribute("weight") == {("a", "c"): 10, ("b", "c"): 1, ("c", "c"): 4}
    assert gg.as_partite(roads(), complement=True).edge_attribute_names == ()
    assert gg.as_graph(roads()).subgraph("ab").edge_attribute_names == ("weight",)


def test_the_first_pickle_with_edge_data_opens_whole():
    """edge-data-1.pickle must never change."""
    graphs = pickle.loads((Path(__file__).parents[1] / "samples/edge-data-1.pickle").read_bytes())
    assert nx.utils.graphs_equal(graphs["roads"].to_networkx(), roads())
    assert graphs["roads"].parts == (("a",), ("b", "d"), ("c",))
    assert graphs["repeats"].edge_attribute("weight") == {(0, 1): (1.5, 2.5), (1, 1): 3.0}


def test_networkx_gives_its_own_answers_on_our_graph():
    G = roads()
    graph = gg.as_graph(G)
    assert nx.dijkstra_path(graph, "a", "c") == ["a", "b", "c"]
    assert dict(nx.degree(graph, weight="weight")) == dict(nx.degree(G, weight="weight"))
    for function in (
        nx.density,
        nx.degree_histogram,
        nx.number_of_nodes,
        nx.number_of_selfloops,
        nx.to_dict_of_dicts,
    ):
        assert function(graph) == function(G)
    assert sorted(nx.edges(graph, "a")) == sorted(nx.edges(G, "a"))
    assert nx.path_weight(graph, "abc", "weight") == 2
    assert sorted(nx.generate_edgelist(graph)) == sorted(nx.generate_edgelist(G))


def test_a_graph_is_not_taken_for_a_list_of_its_vertices():
    pairs = gg.from_edges([((0, 1), (2, 3))])
    assert list(nx.Graph(pairs).edges) == [((0, 1), (2, 3))]
    for graph in nx.Graph([("NY", "CA")]), pairs, igraph.Graph.Ring(3):
        for options in {}, {"columns": (0, 1)}:
            with pytest.raises(gg.InputError, match="as_graph"):
                gg.from_edges(graph, **options)


@pytest.mark.parametrize("gap", [pd.NA, pd.NaT, np.datetime64("NaT"), np.float32("nan"), None])
def test_a_missing_value_is_no_vertex_and_no_part(gap):
    with pytest.raises(gg.InputError, match="edge 1 lacks an end"):
        gg.from_edges([("a", "b"), ("c", gap), (gap, "d")])
    with pytest.raises(gg.InputError, match="'b' is in no part"):
        gg.as_partite(gg.Graph("ab", [], attributes={"subset": [0, gap]}))
    with pytest.raises(gg.InputError, match="'b' has no 'label'"):
        gg.as_graph(gg.Graph("ab", []), labels=["x", gap])


def test_the_other_columns_of_a_table_are_attributes():
    days = pd.to_datetime(["2024-06-21", None])
    frame = pd.DataFrame({"w": [0.5, None], "source": [2, 1], "target": [1, 1], "day": days, "n": [3, 4]})
    graph = gg.from_edges(frame)
    frame.loc[0, "n"] = 9
    assert graph.edges(data=True) == [(1, 1, {"n": 4}), (1, 2, {"w": 0.5, "day": days[0], "n": 3})]
    for table in [(7, 0, 1)], np.array([(7, 0, 1)]):
        assert gg.from_edges(table, columns=(1, 2)).edges(data=True) == [(0, 1, {"column 0": 7})]
    assert gg.from_edges([{"a": 0, "b": 1, "w": 7}], columns=("a", "b")).edge_attribute("w") == {(0, 1): 7}


@pytest.mark.parametrize("held_as", [np.array, scipy.sparse.csr_array, pd.DataFrame])
def test_the_entries_of_a_matrix_are_weights(held_as):
    matrix = np.array([[2, -3, 0], [-3, 0, 1], [0, 1, 0]])
    graph = gg.as_graph(held_as(matrix))
    assert graph.edge_attribute("weight") == {(0, 0): 2, (0, 1): -3, (1, 2): 1}
    assert graph.to_numpy("weight").tolist() == graph.to_scipy().toarray().tolist() == matrix.tolist()
    assert gg.as_graph(held_as(1.0 * (matrix != 0))).edge_attribute_names == ()
    unequal = gg.as_graph(held_as(np.array([[0, 2], [5, 0]])))
    assert unequal.edge_attribute("weight") == {(0, 1): (2, 5)}
    with pytest.raises(gg.InputError, match=r"0-1 is \(2, 5\)"):
        unequal.to_scipy()
    assert unequal.to_scipy(None).toarray().tolist() == [[0, 1], [1, 0]]


def test_a_later_change_to_the_source_or_a_view_is_not_seen():
    G = roads()
    graph = gg.as_graph(G)
    G["a"]["b"]["weight"] = G.graph["name"] = 0
    graph.graph["name"] = graph.to_networkx()["a"]["b"]["weight"] = 0
    with pytest.raises(nx.NetworkXError):
        graph.adj["a"]["b"]["weight"] = 0
    assert (graph.edge_attribute("weight")["a", "b"], graph.graph_attributes) == (1, {"name": "roads"})


@pytest.mark.parametrize("source", [roads(), igraph.Graph.from_networkx(roads())])
def test_a_search_copies_only_the_attributes_that_it_names(source):
    plain, weighted = converted(source), converted(source, ["subset"], ["weight"])
    assert (plain.attribute_names, plain.edge_attribute_names, plain.graph_attributes) == ((), (), {})
    assert (weighted.attribute_names, weighted.edge_attribute_names) == (("subset",), ("weight",))
    assert [each.tolist() for each in edge_column_of(weighted, "weight")] == [
        [0, 0, 1, 2],
        [1, 2, 2, 2],
        [1, 10, 1, 4],
    ]
    with pytest.raises(gg.InputError, match=r"no edge attribute 'wieght' \(it has .*'weight'"):
        converted(source, (), ["wieght"]).edge_attribute("wieght")


def test_a_graph_without_data_holds_none():
    graph = with_edge_data(gg.from_edges([(0, 1)]), np.array([0]), np.array([1]), {}, {})
    for plain in graph, gg.as_graph(nx.Graph([(0, 1)])), gg.as_graph(np.zeros((2, 2))), graph.subgraph([0]):
        assert set(vars(plain)) == {"_labels", "_adjacency", "_columns"}


def test_too_many_parts_are_refused_before_anything_is_built():
    count = 70_000
    graph = gg.Graph(range(count), [], attributes={"own": range(count)})
    singles = [(v,) for v in range(count)]
    tracemalloc.start()
    try:
        for parts in count, "own", singles:
            with pytest.raises(gg.InputError, match="70,000 parts are past the limit"):
                gg.as_partite(graph, parts, complement=True)
        assert tracemalloc.get_traced_memory()[1] < 20 << 20
    finally:
        tracemalloc.stop()
