import pickle

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph.graph.internal import induced
from tests.oracle import WORD_EDGES, partite_graphs, plain_graphs

SPARSE = 5000  # with few edges, a graph this large is held as sparse rows


def edge_set(edges):
    return {frozenset(edge) for edge in edges}


@pytest.mark.parametrize("order", [*WORD_EDGES, SPARSE])
def test_every_view_of_the_edges_agrees_with_networkx(order):
    source = nx.gnm_random_graph(order, 3 * order, seed=order)
    source.add_edge(0, order - 1)
    graph = gg.as_graph(source)
    assert graph.number_of_edges() == source.number_of_edges()
    assert edge_set(graph.edges()) == edge_set(source.edges)
    assert (graph.to_numpy() == nx.to_numpy_array(source, dtype=bool)).all()
    assert nx.utils.graphs_equal(graph.to_networkx(), source)
    assert edge_set(graph.to_igraph().get_edgelist()) == edge_set(source.edges)
    for v in {0, order // 2, order - 1}:
        assert graph.neighbors(v) == tuple(sorted(source[v]))
        assert int.from_bytes(graph.bit_rows()[v].tobytes(), "little") == sum(
            1 << u for u in source[v] if u != v
        )
        assert [u for u in graph if graph.has_edge(u, v)] == sorted(source[v])
    kept = [v for v in source if v % 10]
    assert edge_set(graph.subgraph(kept).edges()) == edge_set(source.subgraph(kept).edges)
    source.remove_edges_from(list(nx.selfloop_edges(source)))
    assert graph.complement().number_of_edges() == order * (order - 1) // 2 - source.number_of_edges()


@given(plain_graphs)
def test_igraph_and_networkx_give_the_same_graph(source):
    assert gg.as_graph(igraph.Graph(len(source), list(source.edges))).edges() == gg.as_graph(source).edges()


@given(partite_graphs)
def test_the_complement_joins_only_across_parts(drawn):
    source, parts = drawn
    expected = edge_set(nx.complete_multipartite_graph(*map(len, parts)).edges) - edge_set(source.edges)
    assert edge_set(gg.as_partite(source).complement().edges()) == expected
    assert edge_set(gg.as_partite(nx.complement(source), parts, complement=True).edges()) == edge_set(
        source.edges
    )


def test_loops_are_kept_and_parallel_edges_count_once():
    assert gg.as_graph(nx.MultiGraph([(0, 1), (1, 0), (1, 1)])).edges() == [(0, 1), (1, 1)]
    assert gg.as_graph(igraph.Graph([(0, 1), (1, 0), (1, 1)])).edges() == [(0, 1), (1, 1)]
    assert gg.Graph(range(SPARSE), [(0, 1), (1, 0), (1, 1)]).edges() == [(0, 1), (1, 1)]


def test_a_graph_cannot_be_changed_through_what_it_hands_out():
    source = nx.Graph([("a", "b")])
    source.nodes["a"]["weight"] = 1
    graph = gg.as_graph(source)
    source.nodes["a"]["weight"] = 2
    graph.attribute("weight")["a"] = 3
    graph.to_numpy()[:] = False
    with pytest.raises(ValueError, match="read-only"):
        graph.bit_rows()[0] = 0
    with pytest.raises(AttributeError):
        graph.vertices = ()
    assert (graph.attribute("weight"), graph.edges()) == ({"a": 1}, [("a", "b")])


@pytest.mark.parametrize(
    ("parts", "names", "members"),
    [
        (None, (1, 2), (("b", "d"), ("c", "a"))),
        ("side", ("left", "right"), (("c", "a"), ("b", "d"))),
        ([["a", "c"], {"d", "b"}], (0, 1), (("a", "c"), ("b", "d"))),
        ({"y": {"a", "c"}, "x": "db", "z": []}, ("y", "x", "z"), (("c", "a"), ("d", "b"), ())),
        (4, (0, 1, 2, 3), (("c",), ("b",), ("a",), ("d",))),
    ],
)
def test_parts_can_be_given_in_every_way(parts, names, members):
    source = nx.Graph()
    for vertex, subset, side in zip("cbad", (2, 1, 2, 1), ("left", "right") * 2, strict=True):
        source.add_node(vertex, subset=subset, side=side)
    source.add_edge("a", "b")
    graph = gg.as_partite(source, parts)
    assert (graph.vertices, graph.part_names, graph.parts) == (tuple("cbad"), names, members)
    assert nx.get_node_attributes(graph.to_networkx(), "subset") == {v: graph.part_of(v) for v in source}
    copy = pickle.loads(pickle.dumps(graph))
    assert (copy.part_names, copy.parts, copy.edges()) == (names, members, graph.edges())
    assert graph.subgraph("ac").parts == tuple(tuple(v for v in part if v in "ac") for part in members)


def test_sets_are_sorted_where_there_is_no_graph():
    assert gg.PartiteGraph([{10, 9}, {"x", 1, (2,)}], []).parts == ((9, 10), ("x", (2,), 1))


@pytest.mark.parametrize("order", [4, SPARSE])
def test_inner_edges_are_refused_unless_dropped(order):
    source = gg.Graph(range(order), [(0, 1), (0, order - 1)])
    with pytest.raises(gg.InputError, match=r"edge 0-1 lies inside part 0.*--complement"):
        gg.as_partite(source, 2)
    assert gg.as_partite(source, 2, drop_inner_edges=True).edges() == [(0, order - 1)]


PATH = nx.path_graph(3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: gg.Graph("aba", []), "'a' is listed twice"),
        (lambda: gg.Graph([[1]], []), r"\[1\] is not hashable"),
        (lambda: gg.Graph(5, []), "vertices must be a collection"),
        (lambda: gg.Graph("ab", ["ac"]), "'c' is not a vertex"),
        (lambda: gg.Graph(range(2), [(0, -1)]), "-1 is not a vertex"),
        (lambda: gg.Graph("ab", ["ab", "abb"]), "edge 1 must be a pair"),
        (lambda: gg.Graph("ab", [], attributes={"w": [1]}), "attribute 'w'"),
        (lambda: gg.Graph("ab", []).attribute("w"), "no vertex attribute 'w'"),
        (lambda: gg.Graph(range(10**30), []), "past the limit"),
        (lambda: gg.PartiteGraph([range(10**30)], []), "past the limit"),
        (lambda: gg.as_partite(PATH, [range(10**30)]), "past the limit"),
        (lambda: gg.as_graph(PATH).subgraph(range(10**30)), "past the limit"),
        (lambda: gg.Graph(range(10**6), []).complement(), "past the limit"),
        (lambda: gg.PartiteGraph(["ab", "bc"], []), "'b' is in two parts, 0 and 1"),
        (lambda: gg.PartiteGraph([[([],)]], []), "not hashable"),
        (lambda: gg.PartiteGraph(["ab"], ["ab"]), "'a'-'b' lies inside part 0"),
        (lambda: gg.as_graph("graph.col"), "use gbnn_graph.read"),
        (lambda: gg.as_partite(PATH), "has no parts"),
        (lambda: gg.as_partite(PATH, [[0], [1]]), "2 is in no part"),
        (lambda: gg.as_partite(PATH, [[0, 2], [1, 2]]), "2 is in two parts"),
        (lambda: gg.as_partite(PATH, [[0, 0], [1]]), "0 is twice in part 0"),
        (lambda: gg.as_partite(PATH, [[0, 2], [1, 7]]), "7 is not a vertex"),
        (lambda: gg.as_partite(PATH, [0, 1, 0]), "part 0 must be a collection"),
        (lambda: gg.as_partite(PATH, 2), "3 vertices cannot be cut into 2"),
        (lambda: gg.as_partite(PATH, 1.5), "must be an integer"),
        (lambda: gg.as_partite(gg.Graph("ab", [], attributes={"p": {"a": 0}}), "p"), "'b' is in no part"),
        (lambda: gg.as_partite(gg.Graph("ab", [], attributes={"p": [0, np.nan]}), "p"), "'b' is in no part"),
    ],
)
def test_bad_input_names_the_culprit(make, message):
    with pytest.raises(gg.InputError, match=message):
        make()


@pytest.mark.parametrize("rising", [True, False])
def test_a_sparse_subgraph_is_cut_out_in_steps(monkeypatch, rising):
    monkeypatch.setattr("gbnn_graph.graph._adjacency._ARCS_AT_ONCE", 500)
    rng = np.random.default_rng(1)
    graph = gg.Graph(range(9000), rng.integers(9000, size=(9000, 2)))
    kept, calls = rng.permutation(9000)[:6000], []
    part = induced(graph, np.sort(kept) if rising else kept, lambda: calls.append(1))
    assert set(map(frozenset, part.edges())) == set(map(frozenset, graph.to_networkx().subgraph(kept).edges))
    assert all(part.has_edge(u, v) and part.has_edge(v, u) for u, v in part.edges())
    assert len(calls) > 20
