"""The search for independent sets, against brute force and against values that theory gives."""

import functools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph import maximum_independent_set, minimum_vertex_cover
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.independent import solve
from gbnn_graph._search.independent.branching import BranchAndReduce
from gbnn_graph._search.independent.editable import editable
from gbnn_graph.graph.internal import adjacency_of
from gbnn_graph.solvers import Request
from tests.oracle import WORD_EDGES, plain_graphs, seeds


def heaviest(graph, weights):
    """Try the first vertex out of the set and in it, remembering each subgraph's value."""
    closed = [sum(1 << u for u in graph[v]) | 1 << v for v in graph]

    @functools.cache
    def best(left):
        v = left.bit_length() - 1
        return max(best(left ^ 1 << v), weights[v] + best(left & ~closed[v])) if left else 0

    return best((1 << len(graph)) - 1)


def solved(graph, weights=None, **options):
    """The result, once its set has been found independent and maximal."""
    result = gg.solve(graph, task="independent-set", weight=weights, **options)
    assert not graph.subgraph(result.clique).number_of_edges()
    assert not len(graph) or nx.is_dominating_set(graph, result.clique)
    return result


def usual_weights(graph):
    return np.arange(1, len(graph) + 1) % 200 + 1


def awkward_graph(rng):
    """Sparse, or a few blocks that hang on a hub or two, so that it folds and falls apart."""
    seed = rng.randrange(10**6)
    if seed % 3 == 0:
        return nx.gnm_random_graph(order := rng.randint(10, 32), int(order * rng.uniform(1.3, 3.5)), seed)
    if seed % 3 == 1:
        return nx.random_regular_graph(rng.randint(3, 5), 2 * rng.randint(5, 15), seed)
    blocks = [nx.random_regular_graph(rng.randint(3, 4), 2 * rng.randint(4, 6), seed + i) for i in range(4)]
    graph = nx.disjoint_union_all(blocks)
    for hub in range(len(graph), len(graph) + rng.randrange(3)):
        graph.add_edges_from((hub, v) for v in rng.sample(range(hub), 9))
    return graph


def numbered(graph):
    ordered = nx.empty_graph(len(graph))
    ordered.add_edges_from(graph.edges)
    return ordered


def some_weights(graph, rng):
    low, high = rng.choice([(1, 1), (1, 2), (1, 5), (20, 30), (1, 1000)])
    return [rng.randint(low, high) for _ in graph]


@given(plain_graphs, seeds)
def test_small_graphs_agree_with_brute_force(graph, seed):
    graph = numbered(graph)
    weights = some_weights(graph, random.Random(seed))
    assert solved(graph, weights).weight == heaviest(graph, weights)
    cover = minimum_vertex_cover(graph)
    assert all(u in cover or v in cover for u, v in graph.edges)
    assert len(graph) - len(cover) == len(maximum_independent_set(graph)) == heaviest(graph, [1] * len(graph))


def test_graphs_that_fold_and_fall_apart_agree_with_brute_force():
    for seed in range(300):
        rng = random.Random(seed)
        graph = numbered(awkward_graph(rng))
        weights = some_weights(graph, rng)
        best, stopped = heaviest(graph, weights), solved(graph, weights, node_limit=0)
        assert stopped.weight <= solved(graph, weights).weight == best <= stopped.bound, seed


@pytest.mark.parametrize("splits", [False, True])
def test_branching_finds_the_best_set_with_no_help_from_annealing(splits):
    for seed in range(300):
        rng, incumbent = random.Random(seed), Incumbent()
        graph = numbered(awkward_graph(rng))
        weights, sparse = np.array(some_weights(graph, rng)), adjacency_of(gg.as_graph(graph)).sparse()
        jobs = [BranchAndReduce(editable(sparse, weights, Budget(Request())), weights, incumbent)]
        while jobs:
            _, rest = jobs.pop(rng.randrange(len(jobs))).run(4 if splits else 10**6)
            jobs += rest + [half for job in rest if (half := job.split())]
        assert not graph.subgraph(incumbent.best).number_of_edges(), seed
        assert incumbent.weight == heaviest(graph, weights.tolist()), seed


@pytest.mark.parametrize("order", WORD_EDGES)
def test_dense_graphs_agree_with_the_cliques_of_their_complements(order):
    graph = nx.gnp_random_graph(order, 0.6, seed=order)
    for weights in [1] * order, usual_weights(graph).tolist():
        flipped = nx.complement(graph)
        nx.set_node_attributes(flipped, dict(enumerate(weights)), "weight")
        assert solved(graph, weights).weight == nx.max_weight_clique(flipped)[1]


def test_a_graph_with_too_many_edges_to_reduce(monkeypatch):
    monkeypatch.setattr(solve, "_MOST_ARCS", 10)
    graph = nx.gnp_random_graph(25, 0.3, seed=1)
    assert solved(graph, usual_weights(graph)).weight == heaviest(graph, usual_weights(graph))


@pytest.mark.parametrize("scale", [0.1, 1e-300, 1e290])
def test_floats_of_any_size(scale):
    graph = numbered(nx.random_regular_graph(4, 30, seed=1))
    weights = np.random.default_rng(1).uniform(1, 2, 30) * scale
    best = heaviest(graph, weights.tolist())
    assert solved(graph, weights).weight == pytest.approx(best, rel=1e-12, abs=0)
    assert best * (1 - 1e-12) <= solved(graph, weights, node_limit=0).bound < 2 * best


def test_integers_are_exact_up_to_int64():
    graph = numbered(nx.random_regular_graph(4, 30, seed=2))
    weights = [2**58 + v for v in graph]
    assert solved(graph, weights).weight == heaviest(graph, weights)


def test_forests_and_cycles_need_no_search():
    tree = nx.random_labeled_tree(5000, seed=1)
    result = solved(tree, node_limit=0)
    assert (result.status, len(result.clique)) == (
        "solved",
        5000 - len(nx.bipartite.maximum_matching(tree)) // 2,
    )
    assert solved(tree, usual_weights(tree), node_limit=0).status == "solved"
    assert solved(nx.cycle_graph(5001), node_limit=0).bound == 2500


@pytest.mark.parametrize("seed", range(3))
def test_a_bipartite_graph_weighs_what_its_minimum_cut_leaves(seed):
    graph = nx.bipartite.gnmk_random_graph(150, 150, 900, seed=seed)
    weights = [1] * 300 if seed == 0 else usual_weights(graph).tolist()
    network = nx.DiGraph((min(edge), max(edge)) for edge in graph.edges)
    network.add_weighted_edges_from(("s", v, weights[v]) if v < 150 else (v, "t", weights[v]) for v in graph)
    result = solved(graph, weights, node_limit=100)
    assert result.status == "solved"
    assert result.weight == sum(weights) - nx.maximum_flow_value(network, "s", "t", capacity="weight")


def test_many_components_add_up():
    graph = nx.disjoint_union_all(
        [nx.petersen_graph(), nx.dodecahedral_graph(), nx.paley_graph(29).to_undirected()] * 30
    )
    assert len(solved(graph).clique) == 30 * (4 + 8 + 4)


@pytest.mark.parametrize(
    ("name", "size", "weight"),
    [
        ("ca-hepph.edges.gz", 4990, 579_038),
        ("facebook-tvshow.csv.gz", 1942, 210_406),
        ("power-grid.edges.gz", 2738, 293_007),
    ],
)
def test_real_networks(shared, name, size, weight):
    """The optima are those of HiGHS. The first two networks have self-loops."""
    graph = gg.read(shared / "instances" / "networks" / name)
    assert len(maximum_independent_set(graph, node_limit=1000)) == size
    assert (
        gg.solve(graph, task="independent-set", weight=usual_weights(graph), node_limit=1000).weight == weight
    )


@pytest.fixture(scope="module")
def hard():
    return nx.random_regular_graph(6, 700, seed=1)


@pytest.mark.parametrize(
    "limits", [{"node_limit": 0}, {"node_limit": 500}, {"node_limit": 3000, "threads": 2}]
)
def test_a_node_limit_leaves_a_set_far_better_than_a_greedy_one(hard, limits):
    result = solved(hard, **limits)
    assert (result.status, result.nodes) == ("node_limit", limits["node_limit"])
    assert 1.1 * len(nx.maximal_independent_set(hard, seed=1)) < len(result.clique) < result.bound <= 350


def test_no_time_at_all_still_leaves_a_maximal_set(hard):
    assert solved(hard, time_limit=0).status == "time_limit"
    assert 5 in solved(hard, time_limit=0, containing=[5]).clique


def test_one_thread_repeats_itself_and_ends_on_its_own_node_count():
    graph = nx.random_regular_graph(3, 160, seed=3)
    free = solved(graph)
    exact = solved(graph, node_limit=free.nodes)
    assert (exact.status, exact.clique, exact.nodes) == ("solved", free.clique, free.nodes)
    assert solved(graph, node_limit=free.nodes - 1).status == "node_limit"


def test_threads_agree():
    graph = nx.random_regular_graph(3, 210, seed=1)
    assert len(solved(graph, threads=3).clique) == len(solved(graph).clique)


def test_progress_sees_a_cover_shrink_towards_its_bound(hard):
    seen = []
    result = gg.solve(hard, task="vertex-cover", progress=lambda so_far: seen.append(so_far) or len(seen) > 1)
    assert result.status == "time_limit"
    assert len(seen[0].clique) >= len(seen[1].clique) >= len(result.clique) > result.bound >= seen[0].bound


def test_ctrl_c_leaves_the_best_set(hard, monkeypatch):
    def interrupted(_job, _limit):
        raise KeyboardInterrupt

    monkeypatch.setattr(BranchAndReduce, "run", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        maximum_independent_set(hard, containing=[5])
    found = caught.value.result.clique
    assert 5 in found
    assert not hard.subgraph(found).number_of_edges()
    assert 200 < len(found) < caught.value.result.bound


def test_an_initial_set_is_never_lost(hard):
    good = solved(hard, node_limit=5000).clique
    assert (
        len(solved(hard, initial=good, node_limit=0).clique)
        >= len(good)
        > len(solved(hard, node_limit=0).clique)
    )


def test_a_clique_of_a_given_size_in_a_nearly_complete_graph_needs_no_proof(hard):
    graph = nx.complement(hard)
    assert len(gg.find_clique(graph, size=220, node_limit=1000)) == 220
    assert gg.find_clique(graph, size=351, node_limit=1000) is None


def test_no_cover_leaves_out_both_ends_of_an_edge():
    with pytest.raises(gg.InputError, match="no such cover"):
        minimum_vertex_cover(nx.path_graph(3), excluding=[0, 1])
    assert maximum_independent_set(nx.path_graph(3), containing=[0, 1]) == ()
