"""The backend gives networkx's answers, in networkx's forms."""

import fractions
import itertools
import logging
import os
import pickle
import re
import subprocess
import sys
import warnings

import networkx as nx
import pytest

import _gbnn_graph_nx
import gbnn_graph as gg
from gbnn_graph import backend
from gbnn_graph.backend import _approximate

NAMES = set(_gbnn_graph_nx.info()["functions"])
THEIR_TESTS = (
    "tests.test_clique",
    "tests.test_max_weight_clique",
    "community.tests.test_kclique",
    "approximation.tests.test_clique",
    "approximation.tests.test_vertex_cover",
)


def random_graph(seed):
    """Labels of several types in no order, with weights and a self-loop."""
    graph = nx.gnp_random_graph(6 + seed, 0.2 + seed % 3 * 0.25, seed=seed)
    graph.add_edges_from([(1, 1), (0, 1)])
    nx.set_node_attributes(graph, {v: (v * 7 + seed) % 11 - 1 for v in graph}, "weight")
    return nx.relabel_nodes(graph, lambda v: [v, f"v{v}", (v, v)][v % 3])


def as_sets(cliques):
    listed = list(cliques)
    assert len(listed) == len(set(map(frozenset, listed)))
    return set(map(frozenset, listed))


def python(*arguments, **environment):
    ended = subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stdout + ended.stderr
    return ended.stdout


@pytest.mark.parametrize("seed", range(9))
@pytest.mark.parametrize("held_as", [nx.Graph, nx.MultiGraph, gg.as_graph])
def test_the_exact_functions_agree_with_networkx(seed, held_as):
    graph = random_graph(seed)
    held, edge = held_as(graph), [*next(edge for edge in graph.edges if edge[0] != edge[1])][::-1]
    for find, nodes in itertools.product([nx.find_cliques, nx.find_cliques_recursive], [None, [], edge]):
        cliques = list(find(held, nodes, backend="gbnn"))
        assert as_sets(cliques) == as_sets(find(graph, nodes))
        assert all(type(clique) is list and clique[: len(nodes or ())] == (nodes or []) for clique in cliques)
    every = list(nx.enumerate_all_cliques(held, backend="gbnn"))
    assert list(map(len, every)) == sorted(map(len, every))
    assert sorted(every, key=repr) == sorted(nx.enumerate_all_cliques(graph), key=repr)
    for nodes in None, edge, edge[0], []:
        assert nx.node_clique_number(held, nodes, backend="gbnn") == nx.node_clique_number(graph, nodes)
    for k in 2, 3, 4:
        communities = nx.community.k_clique_communities(held, k, backend="gbnn")
        assert set(communities) == set(nx.community.k_clique_communities(graph, k))
    for weight in "weight", None:
        clique, total = nx.max_weight_clique(held, weight, backend="gbnn")
        assert total == nx.max_weight_clique(graph, weight)[1]
        assert total == sum(graph.nodes[v].get(weight, 1) for v in clique)
        assert all(graph.has_edge(u, v) for u, v in itertools.combinations(clique, 2))


def test_the_clique_number_of_a_few_vertices_of_a_large_graph():
    graph = nx.powerlaw_cluster_graph(300, 4, 0.6, seed=0)
    for nodes in 0, 299, [298, 3], range(20):
        assert nx.node_clique_number(graph, nodes, backend="gbnn") == nx.node_clique_number(graph, nodes)


@pytest.mark.parametrize("seed", range(6))
def test_the_approximations_are_optimal_on_small_graphs(seed):
    graph = random_graph(seed)
    nx.set_node_attributes(graph, {v: abs(w) / 2 for v, w in list(graph.nodes(data="weight"))[1:]}, "cost")
    subsets = [set(some) for k in range(len(graph) + 1) for some in itertools.combinations(graph, k)]
    pairs = [{u, v} for u, v in graph.edges if u != v]
    cliques = [s for s in subsets if sum(pair <= s for pair in pairs) == len(s) * (len(s) - 1) // 2]
    independent = [s for s in subsets if not any(pair <= s for pair in pairs)]
    covers = [s for s in subsets if all(u in s or v in s for u, v in graph.edges)]
    for function, sets in (
        (nx.approximation.max_clique, cliques),
        (
            nx.approximation.maximum_independent_set,
            independent,
        ),
    ):
        found = function(graph, backend="gbnn")
        assert found in sets
        assert len(found) == len(sets[-1])
    assert nx.approximation.large_clique_size(graph, backend="gbnn") == len(cliques[-1])
    for weight in None, "cost":
        costs = [sum(graph.nodes[v].get(weight, 1) for v in cover) for cover in covers]
        found = nx.approximation.min_weighted_vertex_cover(graph, weight, backend="gbnn")
        assert costs[covers.index(found)] == min(costs)


@pytest.mark.parametrize("budget", [0, 2000])
def test_out_of_budget_the_approximations_are_as_good_as_networkx(monkeypatch, budget):
    monkeypatch.setattr(_approximate, "_NODES", budget)
    dense, sparse = nx.gnp_random_graph(130, 0.9, seed=1), nx.gnp_random_graph(130, 0.1, seed=1)
    for function, graph in (
        (nx.approximation.max_clique, dense),
        (
            nx.approximation.maximum_independent_set,
            sparse,
        ),
    ):
        assert len(function(graph, backend="gbnn")) >= len(function(graph))
    cover = nx.approximation.min_weighted_vertex_cover(sparse, backend="gbnn")
    assert all(u in cover or v in cover for u, v in sparse.edges)
    assert len(cover) <= len(nx.approximation.min_weighted_vertex_cover(sparse))


def weighted(*weights):
    graph = nx.path_graph(len(weights))
    nx.set_node_attributes(graph, dict(enumerate(weights)), "weight")
    return graph


@pytest.mark.parametrize(
    "call",
    [
        lambda **how: list(nx.find_cliques(nx.Graph(), [1], **how)),
        lambda **how: list(nx.find_cliques(nx.path_graph(3), [0, 2], **how)),
        lambda **how: list(nx.find_cliques(nx.path_graph(3), [0, 0], **how)),
        lambda **how: nx.find_cliques_recursive(nx.path_graph(3), [7], **how),
        lambda **how: list(nx.enumerate_all_cliques(nx.Graph(), **how)),
        lambda **how: nx.node_clique_number(nx.Graph(), **how),
        lambda **how: nx.node_clique_number(nx.path_graph(3), [7], **how),
        lambda **how: nx.node_clique_number(nx.path_graph(3), 7, **how),
        lambda **how: nx.node_clique_number(nx.DiGraph([(0, 1)]), **how),
        lambda **how: nx.node_clique_number(nx.path_graph(3), cliques=[[0, 1, 2]], **how),
        lambda **how: list(nx.community.k_clique_communities(nx.path_graph(3), 1, **how)),
        lambda **how: list(nx.community.k_clique_communities(nx.DiGraph([(0, 1)]), 2, **how)),
        lambda **how: list(nx.community.k_clique_communities(nx.path_graph(3), 2, [[0, 2]], **how)),
        lambda **how: nx.max_weight_clique(nx.Graph(), **how),
        lambda **how: nx.max_weight_clique(nx.path_graph(2), **how),
        lambda **how: nx.max_weight_clique(weighted(1, 1.5), **how),
        lambda **how: nx.max_weight_clique(weighted(-1, 0), **how),
        lambda **how: nx.max_weight_clique(weighted(2**70, 0, 1), **how),
        lambda **how: nx.approximation.max_clique(nx.MultiGraph(), **how),
        lambda **how: nx.approximation.large_clique_size(nx.Graph(), **how),
        lambda **how: nx.approximation.min_weighted_vertex_cover(weighted(float("inf"), 1), "weight", **how),
        lambda **how: nx.approximation.min_weighted_vertex_cover(
            weighted(fractions.Fraction(1, 3), 1), "weight", **how
        ),
    ],
)
def test_an_odd_call_ends_as_it_does_in_networkx(call):
    def outcome(**how):
        try:
            return call(**how)
        except Exception as error:
            return type(error), str(error)

    assert outcome(backend="gbnn") == outcome()


def test_a_changed_graph_is_seen_afresh_and_without_a_warning():
    graph = weighted(1, 2, 3)
    view = graph.subgraph([0, 1, 2])
    with warnings.catch_warnings(action="error"):
        assert nx.max_weight_clique(view, backend="gbnn") == ([1, 2], 5)
        graph.nodes[0]["weight"] = 9
        assert nx.max_weight_clique(view, backend="gbnn") == ([0, 1], 11)
        graph.add_edge(0, 2)
        assert list(nx.find_cliques(view, backend="gbnn")) == [[0, 1, 2]]
        assert list(nx.find_cliques(graph, backend="gbnn")) == [[0, 1, 2]]
    assert b"gbnn" not in pickle.dumps(graph)


def test_our_graphs_go_to_any_function_that_leaves_them_unchanged():
    graph = gg.PartiteGraph(["ca", "b"], ["ab", "bc"])
    assert as_sets(nx.find_cliques(graph)) == {frozenset("ab"), frozenset("bc")}
    assert nx.approximation.maximum_independent_set(G=graph) == {"a", "c"}
    assert list(nx.bfs_edges(graph, "a")) == [("a", "b"), ("b", "c")]
    with pytest.raises(NotImplementedError):
        nx.double_edge_swap(graph)
    with pytest.raises(NotImplementedError):
        nx.is_connected(nx.path_graph(2), backend="gbnn")


def test_with_priority_only_graphs_that_gain_come_to_us(monkeypatch, caplog):
    monkeypatch.setattr(nx.config.backend_priority, "algos", ["gbnn"])
    large = nx.gnp_random_graph(100, 0.3, seed=0)
    for call, is_ours in (
        (lambda: nx.node_clique_number(large), True),
        (lambda: nx.node_clique_number(nx.karate_club_graph()), False),
        (lambda: nx.node_clique_number(large, cliques=[[0]]), False),
        (lambda: nx.is_connected(large), False),
        (lambda: nx.approximation.min_weighted_vertex_cover(large), False),
        (lambda: nx.approximation.large_clique_size(large), False),
        (lambda: gg.solve(large, task="maximal", solver="networkx"), False),
        (lambda: gg.count_cliques(large, size=3, solver="networkx"), False),
    ):
        caplog.clear()
        with caplog.at_level(logging.DEBUG, "networkx"):
            call()
        assert ("Using backend 'gbnn'" in caplog.text) == is_ours


def test_the_cliques_of_one_vertex_convert_only_its_neighbourhood(monkeypatch):
    graph = nx.gnm_random_graph(2000, 10_000, seed=1)
    graph.add_edges_from([(0, 0), *nx.complete_graph([0, 5, 9, 11]).edges])
    monkeypatch.setattr(backend._exact, "searchable", None)
    for given in [0], [5, 0], [7]:
        ours, theirs = (nx.find_cliques(graph, given, backend=name) for name in ("gbnn", "networkx"))
        assert sorted(map(sorted, ours)) == sorted(map(sorted, theirs))
    for given in [0, 1999], ["absent"], [0, "absent"]:
        with pytest.raises(ValueError, match="do not form a clique"):
            list(nx.find_cliques(graph, given, backend="gbnn"))


def test_networkx_is_told_of_each_function():
    assert set(backend._FUNCTIONS) == NAMES == set(nx.utils.backends.backend_info["gbnn"]["functions"])


def test_importing_networkx_imports_neither_us_nor_numba():
    loaded = python(
        "-c", "import sys, networkx; print(*sys.modules)", NETWORKX_BACKEND_PRIORITY="gbnn"
    ).split()
    assert "_gbnn_graph_nx" in loaded
    assert not {"gbnn_graph", "numba"} & set(loaded)


RUN_AND_WATCH = """
import sys, pytest
from gbnn_graph import backend
call, reached = backend._call_ours, set()
backend._call_ours = lambda function, *a, **k: reached.add(function.__name__) or call(function, *a, **k)
code = pytest.main(sys.argv[1:])
print(*reached)
sys.exit(code)
"""


def test_networkx_own_tests_pass_and_reach_every_function():
    modules = [f"networkx.algorithms.{module}" for module in THEIR_TESTS]
    options = ["-q", "-c", os.devnull, "-p", "no:cacheprovider", "--pyargs"]
    output = python("-c", RUN_AND_WATCH, *options, *modules, NETWORKX_TEST_BACKEND="gbnn")
    *_, summary, reached = output.splitlines()
    assert re.match(r"\d+ passed(, \d+ warnings?)? in", summary), output
    assert set(reached.split()) == NAMES
