import copy
import pickle
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg

ALGORITHMS = {
    "nodes": lambda G: list(G.nodes(data=True)),
    "edges": lambda G: list(G.edges(data=True)),
    "adjacency": lambda G: {v: dict(row) for v, row in G.adjacency()},
    "degrees": lambda G: (dict(G.degree), dict(G.degree(weight="weight")), G.size()),
    "membership": lambda G: ([] in G, "no" in G, G.has_edge("no", 1), G.has_edge(next(iter(G)), "no")),
    "cliques": lambda G: set(map(frozenset, nx.find_cliques(G))),
    "triangles": nx.triangles,
    "cores": lambda G: nx.core_number(G.subgraph(v for v in G if not G.has_edge(v, v))),
    "self-loops": lambda G: list(nx.selfloop_edges(G)),
    "components": lambda G: list(nx.connected_components(G)),
    "paths": lambda G: nx.single_source_dijkstra_path_length(G, next(iter(G))),
    "colouring": nx.greedy_color,
    "tree": lambda G: list(nx.minimum_spanning_tree(G).edges),
    "subgraph": lambda G: set(map(frozenset, G.subgraph(list(G)[:9]).edges)),
    "directed": lambda G: list(G.to_directed().edges(data=True)),
    "relabelled": lambda G: list(nx.convert_node_labels_to_integers(G).edges),
    "gml": lambda G: list(nx.generate_gml(G, stringizer=str)),
    "pickled": lambda G: list(pickle.loads(pickle.dumps(G)).edges),
    "deep copy": lambda G: list(copy.deepcopy(G).edges),
}


@pytest.fixture(scope="module", params=["bit rows", "sparse rows"])
def graph(request):
    if request.param == "sparse rows":
        return gg.Graph(range(4200), np.random.default_rng(1).integers(4200, size=(3000, 2)))
    parts = [[(c, s) for s in range(22)] for c in range(3)]
    pairs = [(u, v) for u in parts[0] for v in parts[1] + parts[2] if (u[1] + v[1]) % 5 == 0]
    return gg.PartiteGraph(parts, [*pairs, ((1, 0), (2, 0))], attributes={"weight": {(0, 0): 3}})


@pytest.mark.parametrize("name", ALGORITHMS)
def test_networkx_gives_the_same_on_the_view_as_on_a_copy(graph, name):
    assert ALGORITHMS[name](graph.to_networkx(view=True)) == ALGORITHMS[name](graph.to_networkx())


def test_the_view_is_frozen_and_its_copies_are_not(graph):
    view, (u, v) = graph.to_networkx(view=True), graph.edges()[0]
    assert nx.is_frozen(view)
    for change in (
        lambda G: G[u][v].update(weight=1),
        lambda G: G.remove_node(u),
        lambda G: G.add_edge(u, "x"),
    ):
        with pytest.raises(nx.NetworkXError):
            change(view)
        change(view.copy())
    view.to_undirected()[u][v]["weight"] = 1
    assert view[u][v] == {}
    assert gg.as_graph(view).edges() == graph.edges()


def test_an_attribute_set_on_the_view_stays_there():
    graph = gg.Graph("ab", ["ab"], attributes={"weight": [1, 2]})
    view = graph.to_networkx(view=True)
    view.nodes["a"]["weight"] = 9
    assert (view.nodes["a"], graph.attribute("weight")["a"]) == ({"weight": 9}, 1)


def test_millions_of_edges_are_not_copied():
    graph = gg.generators.grunert(8, 300, 300, 1, 1)
    gg.Graph([], []).to_networkx(view=True)  # the import is not counted
    tracemalloc.start()
    try:
        view = graph.to_networkx(view=True)
        assert (view.number_of_edges(), nx.shortest_path_length(view, 0, 1)) == (2_520_000, 2)
        assert tracemalloc.get_traced_memory()[1] < 2_000_000
    finally:
        tracemalloc.stop()


def test_the_view_can_be_drawn():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    view = gg.generators.kliem(3, 4, 0.5, seed=1).to_networkx(view=True)
    nx.draw(view, nx.multipartite_layout(view), ax=figure.subplots())
    nodes, edges = figure.axes[0].collections
    assert (len(nodes.get_offsets()), len(edges.get_paths())) == (len(view), view.number_of_edges())
