"""`auto` on the task "maximum", on the sizes that the contract suite is too small to reach."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.oracle import (
    WORD_EDGES,
    all_cliques,
    is_clique,
    partite_graphs,
    plain_graphs,
    random_partite,
    seeds,
)


@pytest.fixture(params=["in place", "ordered"])
def either_way(request, monkeypatch):
    """Small graphs are searched in place, and the other way must be tried on them too."""
    if request.param == "ordered":
        monkeypatch.setattr("gbnn_graph._search.maximum.solve._FEW", -1)


def drawn_weights(graph, seed, low=1):
    return dict(zip(graph, np.random.default_rng(seed).integers(low, 50, len(graph)).tolist(), strict=True))


def check_against_igraph(graph, seed, **options):
    weight = drawn_weights(graph, seed)
    clique = gg.maximum_clique(graph, **options)
    assert is_clique(graph, clique)
    assert len(clique) == len(gg.maximum_clique(graph, solver="mcqd"))
    heaviest = gg.solve(graph, task="maximum", weight=weight, **options)
    assert is_clique(graph, heaviest.clique)
    maximal = gg.as_graph(graph).to_igraph().maximal_cliques()
    labels = list(graph)
    assert heaviest.weight == max(sum(weight[labels[v]] for v in each) for each in maximal)


def shuffled(graph, seed):
    order = np.random.default_rng(seed).permutation(len(graph))
    return gg.as_graph(gg.as_graph(graph).to_numpy()[np.ix_(order, order)])


@given(plain_graphs, seeds, st.sampled_from([1, 0.125]), st.sampled_from([0, 300, 5000]))
def test_weights_agree_with_brute_force(either_way, graph, seed, unit, idle):
    weight = {v: w * unit for v, w in drawn_weights(graph, seed, low=-10).items()}
    best = max(sum(weight[v] for v in clique) for clique in all_cliques(graph))
    graph.add_nodes_from(range(-idle, 0))
    result = gg.solve(graph, task="maximum", weight=dict.fromkeys(graph, unit) | weight)
    assert result.weight == max(best, unit if idle else 0)
    assert is_clique(graph, result.clique)


@given(partite_graphs)
def test_the_largest_partial_pick_agrees_with_brute_force(either_way, drawn):
    graph, parts = drawn
    pick = gg.maximum_clique(gg.as_partite(graph, parts[::-1]))
    assert len(pick) == max(map(len, all_cliques(graph)))
    assert is_clique(graph, pick)
    assert list(pick) == sorted(pick, reverse=True)


@given(plain_graphs.filter(len), seeds, st.integers(0, 3), st.booleans())
def test_fixed_vertices_agree_with_brute_force(either_way, graph, seed, fixing, weighted):
    fixed = set(np.random.default_rng(seed).choice(len(graph), fixing).tolist())
    weight = drawn_weights(graph, seed, low=-10) if weighted else dict.fromkeys(graph, 1)
    sums = {clique: sum(map(weight.get, clique)) for clique in all_cliques(graph) if fixed <= set(clique)}
    result = gg.solve(graph, task="maximum", weight=weight if weighted else None, containing=fixed)
    assert result.status == ("solved" if sums else "none")
    assert sums.get(result.clique) == max(sums.values(), default=None)


@pytest.mark.parametrize("order", WORD_EDGES)
@pytest.mark.parametrize("density", [0.1, 0.4, 0.6])
def test_graphs_at_the_edges_of_words(order, density):
    check_against_igraph(nx.gnp_random_graph(order, density, seed=order), order)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize(
    "graph",
    [
        nx.gnp_random_graph(600, 0.2, seed=1),
        nx.barabasi_albert_graph(6000, 8, seed=2),
        nx.disjoint_union_all(
            [nx.complete_bipartite_graph(40, 40), nx.empty_graph(400), nx.complete_graph(4)]
        ),
    ],
    ids=["random", "hubs", "outside-the-core"],
)
def test_sparse_graphs(graph, threads):
    check_against_igraph(graph, 3, threads=threads)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_hard_neighbourhoods_outside_the_innermost_core(seed, threads):
    decoy, hard = nx.complete_bipartite_graph(200, 200), nx.gnp_random_graph(150, 0.8, seed=seed)
    graph = gg.as_graph(nx.disjoint_union_all([decoy, hard, nx.empty_graph(1000)]))
    assert len(gg.maximum_clique(graph, threads=threads)) == len(gg.maximum_clique(hard, solver="mcqd"))
    weight = drawn_weights(graph, seed)
    alone = gg.solve(graph.subgraph(range(400, 550)), task="maximum", weight=weight)
    assert gg.solve(graph, task="maximum", weight=weight, threads=threads).weight == alone.weight


@pytest.mark.parametrize("seed", range(40))
def test_branch_and_bound_is_exact_without_the_local_search(seed, monkeypatch):
    monkeypatch.setattr("gbnn_graph._search.maximum.local_search.LocalSearch.go", lambda self, moves: None)
    monkeypatch.setattr("gbnn_graph._search.maximum.solve._FEW", -1)
    monkeypatch.setattr("gbnn_graph._search.maximum.solve.offer_greedy", lambda graph, incumbent: None)
    monkeypatch.setattr(
        "gbnn_graph._search.maximum.branch_and_bound.SLICE", 2000
    )  # so that jobs split and reorder often
    graph = nx.gnp_random_graph(70, 0.5 + seed / 100, seed=seed)
    assert len(gg.maximum_clique(graph, threads=1 + seed % 3)) == len(gg.maximum_clique(graph, solver="mcq"))
    weight, some = drawn_weights(graph, seed), graph.subgraph(range(52))
    heaviest = gg.solve(some, task="maximum", weight=weight, threads=1 + seed % 3)
    assert heaviest.weight == max(sum(map(weight.get, clique)) for clique in nx.find_cliques(some))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("missing", [0, 1, 1500])
def test_a_huge_clique_is_not_grown_node_by_node(missing, weighted):
    joined, ends = np.ones((3000, 3000), bool), 2 * np.arange(missing)
    joined[ends, ends + 1] = joined[ends + 1, ends] = False
    weight = {v: 1 + v % 200 for v in range(3000)} if weighted else None
    assert len(gg.maximum_clique(joined, weight=weight, node_limit=10)) == 3000 - missing


def test_a_dense_geometric_graph_is_reordered_on_the_way_down():
    points = np.random.default_rng(5).random((700, 2))
    near = np.linalg.norm(points[:, None] - points, axis=2) < 0.6
    assert len(gg.maximum_clique(near, node_limit=100_000)) == 226  # as MCQD finds, far more slowly


@pytest.mark.parametrize("seed", range(16))
def test_the_parts_of_model_rb_are_recovered_in_any_order(seed):
    assert (
        len(gg.maximum_clique(shuffled(gg.generators.model_rb(30, seed=seed), seed), node_limit=10**6)) == 30
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_partite_graph_with_no_full_clique(seed):
    graph, parts = random_partite([12] * 18, 0.72, seed)
    size = len(gg.maximum_clique(graph, solver="mcqd"))
    assert size < 18
    assert len(gg.maximum_clique(graph)) == len(gg.maximum_clique(gg.as_partite(graph, parts))) == size


@pytest.mark.parametrize("threads", [1, 2])
def test_the_node_limit_is_exact_and_leaves_a_clique(threads):
    graph = nx.gnp_random_graph(300, 0.9, seed=1)
    result = gg.solve(graph, task="maximum", node_limit=20_000, threads=threads)
    assert (result.status, result.nodes) == ("node_limit", 20_000)
    assert len(result.clique) > 35
    assert is_clique(graph, result.clique)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["frb30-15-1.mis", "frb35-17-1.mis.gz", "frb40-19-1.mis.gz"])
def test_bhoslib_is_proved_without_its_parts_or_its_order(shared, name, seed):
    graph = shuffled(gg.read(shared / "instances" / "bhoslib" / name, complement=True), seed)
    clique = gg.maximum_clique(graph, node_limit=20_000_000)
    assert len(clique) == int(name[3:5])
    assert is_clique(graph, clique)
