"""Graphs as people hold them: edge lists, DataFrames, matrices, views, and vertices with names."""

import enum
import io

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import gbnn_graph as gg

TRIANGLE = [(10, 11), (11, 12), (12, 10)]


def edge_set(graph):
    return set(map(frozenset, graph.edges()))


def upper(order, seed=0):
    return np.triu(np.random.default_rng(seed).random((order, order)) < 0.3, 1)


@pytest.mark.parametrize("order", [0, 1, 63, 64, 65, 128, 200])
@pytest.mark.parametrize(
    "held_as",
    [
        np.array,
        np.asfortranarray,
        lambda flags: flags * 0.5,
        lambda flags: np.asfortranarray(flags * -3),
        lambda flags: flags.repeat(2, axis=1)[:, ::2],
        lambda flags: np.ma.array(np.where(flags, 1, np.nan), mask=~flags),
        pd.DataFrame,
        scipy.sparse.coo_array,
    ],
)
def test_a_matrix_is_symmetric_or_undirected_is_asked_for(order, held_as):
    half = upper(order)
    whole = half | half.T
    looped = whole | np.eye(order, dtype=bool)
    assert (gg.as_graph(held_as(looped)).to_numpy() == looped).all()
    assert (gg.as_graph(held_as(half), undirected=True).to_numpy() == whole).all()
    for u, v in np.argwhere(whole)[:: order * order // 20 + 1]:
        broken = whole.copy()
        broken[v, u] = False
        with pytest.raises(gg.InputError, match=rf"\({u}, {v}\) is set.*undirected=True"):
            gg.as_graph(held_as(broken))


@pytest.mark.parametrize("held_as", [np.array, np.asfortranarray, pd.DataFrame, scipy.sparse.csr_array])
def test_nan_is_refused_with_its_place(held_as):
    matrix = np.zeros((3, 3))
    matrix[1, 2] = np.nan
    with pytest.raises(gg.InputError, match=r"\(1, 2\).*NaN"):
        gg.as_graph(held_as(matrix), undirected=True)


def test_the_callers_matrix_is_not_changed():
    matrix = np.ones((70, 70), bool)
    assert len(gg.maximum_clique(matrix)) == 70
    assert matrix.all()


def test_a_masked_entry_is_no_edge():
    assert gg.maximum_clique(np.ma.masked_less([[1, 0.9, 0.1], [0.9, 1, 0.1], [0.1, 0.1, 1]], 0.5)) == (0, 1)


@pytest.mark.parametrize(
    "change",
    [
        lambda frame: frame,
        lambda frame: frame[["c", "a", "b"]],
        lambda frame: frame.reset_index(drop=True),
        lambda frame: frame.astype({"a": bool, "b": "Int64", "c": object}),
        lambda frame: frame.astype(pd.SparseDtype(float, 0)),
    ],
)
def test_a_square_dataframe_has_its_own_labels(change):
    graph = gg.as_graph(change(nx.to_pandas_adjacency(nx.path_graph("abc"))))
    assert (graph.vertices, graph.edges()) == (("a", "b", "c"), [("a", "b"), ("b", "c")])


def test_a_dataframe_with_numbers_for_labels_survives_csv():
    text = nx.to_pandas_adjacency(nx.Graph(TRIANGLE)).to_csv()
    assert gg.maximum_clique(pd.read_csv(io.StringIO(text), index_col=0)) == (10, 11, 12)


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (pd.DataFrame(TRIANGLE), "square.*from_edges"),
        (pd.DataFrame({"u": ["a", "b"], "v": ["b", "c"]}), "'u'.*from_edges"),
        (pd.DataFrame({"u": [1, 2], "v": [2, 3]}, index=[5, 6]), "5 is only in the index"),
        (pd.DataFrame(np.eye(2), index=["a", "a"], columns=["a", "a"]), "twice"),
        (pd.DataFrame([[0, None], [1, 0]], dtype="Int64"), "NaN"),
    ],
)
def test_a_dataframe_that_is_no_matrix_is_refused(frame, cause):
    with pytest.raises(gg.InputError, match=cause):
        gg.as_graph(frame)


@pytest.mark.parametrize(
    ("view", "edges"),
    [
        (nx.MultiGraph([(0, 1), (1, 2), (0, 2)]).edge_subgraph([(0, 1, 0), (1, 2, 0)]), [(0, 1), (1, 2)]),
        (nx.restricted_view(nx.MultiGraph([(0, 1), (1, 2), (0, 2)]), [], [(0, 2, 0)]), [(0, 1), (1, 2)]),
        (nx.complete_graph(5).subgraph([1, 3]), [(1, 3)]),
        (nx.DiGraph([(0, 1), (2, 1)]).to_undirected(as_view=True), [(0, 1), (1, 2)]),
    ],
)
def test_a_networkx_view_has_the_edges_that_it_shows(view, edges):
    assert gg.as_graph(view).edges() == edges


@pytest.mark.parametrize("order", [5, 300])
def test_directions_are_ignored_on_request(order):
    directed = nx.gnp_random_graph(order, 0.2, seed=1, directed=True)
    for source in directed, nx.MultiDiGraph(directed), igraph.Graph.from_networkx(directed):
        assert edge_set(gg.as_graph(source, undirected=True)) == edge_set(directed)
        with pytest.raises(gg.InputError, match="undirected=True"):
            gg.as_graph(source)


def test_igraph_names_become_labels_on_request():
    named, parts = igraph.Graph.TupleList([("ann", "mon"), ("bob", "tue")]), [["ann", "bob"], ["mon", "tue"]]
    for call in (
        lambda graph: gg.find_clique(graph, parts),
        lambda graph: gg.maximum_clique(graph, containing=["ann"]),
    ):
        with pytest.raises(gg.InputError, match='labels="name"'):
            call(named)
        assert call(gg.as_graph(named, labels="name")) == ("ann", "mon")
    assert gg.count_cliques(gg.as_partite(named, parts, labels="name")) == 2


def test_new_labels_keep_the_parts_and_attributes():
    graph = gg.as_graph(gg.PartiteGraph(["a", "b"], ["ab"], attributes={"id": [7, 8]}), labels="id")
    assert (graph.parts, graph.attribute("id")) == (((7,), (8,)), {7: 7, 8: 8})


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("rare", "'b' has no 'rare'"),
        ("same", "twice"),
        ("nothing", "no vertex attribute"),
        ([1], "1 labels for 2"),
    ],
)
def test_bad_labels_are_refused(labels, cause):
    with pytest.raises(gg.InputError, match=cause):
        gg.as_graph(gg.Graph("ab", [], attributes={"rare": {"a": 1}, "same": [1, 1]}), labels=labels)


@pytest.mark.parametrize(
    ("edges", "columns"),
    [
        (TRIANGLE, None),
        (set(TRIANGLE), None),
        (map(iter, TRIANGLE), None),
        (nx.Graph(TRIANGLE).edges, None),
        (dict.fromkeys(TRIANGLE, 0.5), None),
        (list(np.array(TRIANGLE)), None),
        (np.array(TRIANGLE, np.uint8), None),
        (np.array(TRIANGLE, float), None),
        (np.array(TRIANGLE, object), None),
        (np.array([(0.5, *edge) for edge in TRIANGLE]), (1, 2)),
        (nx.Graph(TRIANGLE).edges(data=True), (0, 1)),
        ([{"a": u, "b": v} for u, v in TRIANGLE], ("a", "b")),
        (pd.DataFrame(TRIANGLE), None),
        (pd.DataFrame(TRIANGLE, dtype="category"), None),
        (pd.DataFrame(TRIANGLE, columns=["source", "target"]).reset_index(), None),
        (pd.DataFrame(TRIANGLE, columns=["p", "q"]).reset_index(), ("q", "p")),
        (pd.DataFrame(TRIANGLE, columns=["p", "q"]).reset_index(), (1, 2)),
    ],
)
def test_edges_are_taken_in_every_usual_form(edges, columns):
    graph = gg.from_edges(edges, columns=columns)
    assert (graph.vertices, graph.number_of_edges()) == ((10, 11, 12), 3)
    assert set(map(type, graph)) == {int}


@pytest.mark.parametrize("spread", [1, 3, 10**6, 2**52, 2**70])
def test_integer_labels_of_any_size_stay_themselves(spread):
    pairs = [
        (u * spread, v * spread) for u, v in np.random.default_rng(0).integers(-40, 40, (300, 2)).tolist()
    ]
    for edges in pairs, np.array(pairs), pd.DataFrame(pairs):
        assert edge_set(gg.from_edges(edges)) == set(map(frozenset, pairs))


def test_other_labels_keep_their_type_and_first_appearance():
    day = enum.IntEnum("day", "mon tue")
    assert gg.from_edges([(day.tue, day.mon)]).vertices[0] is day.tue
    assert gg.from_edges([(1.5, 1), ((0, 0), "a")]).vertices == (1.5, 1, (0, 0), "a")
    assert gg.from_edges(pd.DataFrame({"u": ["b", "a"], "v": ["a", "c"]})).vertices == ("b", "a", "c")
    assert gg.from_edges(pd.DataFrame({"u": [2**60 + 1], "v": [0.5]})).vertices == (2**60 + 1, 0.5)
    mixed = pd.DataFrame({"u": [1, 2], "v": ["1", "x"]})
    with pytest.raises(gg.InputError, match=r"number 1 and the text '1'.*vertices="):
        gg.from_edges(mixed)
    assert gg.from_edges(mixed, vertices=[1, 2, "1", "x"]).edges() == [(1, "1"), (2, "x")]


def test_vertices_give_the_order_and_the_isolated():
    graph = gg.from_edges(np.array(TRIANGLE), vertices=[12, "alone", 11, 10])
    assert graph.edges() == [(12, 11), (12, 10), (11, 10)]
    assert [len(gg.from_edges(none, vertices="ab")) for none in ([], np.empty((0, 2)), np.array([]))] == [
        2
    ] * 3


@pytest.mark.parametrize(
    ("edges", "options", "cause"),
    [
        ([(1, 2), (1, 2, "x"), (4,)], {}, "edge 1 .*columns="),
        ([(1, 2), (3, None)], {}, "edge 1 lacks an end"),
        (np.array([[1, 2], [3, np.nan]]), {}, "edge 1 lacks an end"),
        (np.ma.masked_equal([[1, 2], [3, 0]], 0), {}, "edge 1 lacks an end"),
        (pd.DataFrame({"u": ["a", "b"], "v": ["c", None]}), {}, "edge 1 lacks an end"),
        ([([1], 2)], {}, r"\[1\] is not hashable"),
        (np.zeros((2, 5)), {}, "transpose"),
        (np.zeros((5, 3)), {}, "columns="),
        (np.zeros((5, 3)), {"columns": (0, 3)}, "does not pick"),
        (pd.DataFrame(columns=["x", "y", "z"]), {}, "cannot tell.*columns="),
        (TRIANGLE, {"columns": (0, 0)}, "two different"),
        (TRIANGLE, {"columns": (0, 2)}, "edge 0"),
        (TRIANGLE, {"vertices": [10, 11]}, "12 is not a vertex"),
        ({"ab": ["cd"]}, {}, "mapping"),
        ("edges.csv", {}, "gbnn_graph.read"),
        (5, {}, "collection of pairs"),
    ],
)
def test_bad_edges_are_refused_with_the_cause(edges, options, cause):
    with pytest.raises(gg.InputError, match=cause):
        gg.from_edges(edges, **options)


@pytest.mark.parametrize(
    ("columns", "vertices"),
    [
        ({"a": [3, 1], "b": [2.0, 3.0]}, "(1, 2, 3)"),
        ({"a": [2.0, 3.0], "b": [2**60 + 1, 2]}, f"(2, 3, {2**60 + 1})"),
        ({"a": [1, 2], "b": [2.0, 2.5]}, "(1, 2, 2.5)"),
    ],
)
def test_whole_floats_beside_a_column_of_integers_are_integers(columns, vertices):
    assert repr(gg.from_edges(pd.DataFrame(columns)).vertices) == vertices
