"""Least colourings and clique covers."""

from functools import cache
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.scheduler import run_jobs
from gbnn_graph._search.colouring import dsatur, solve
from gbnn_graph.graph.internal import adjacency_of
from tests.oracle import WORD_EDGES, all_cliques, is_clique, plain_graphs

FUNCTIONS = gg.minimum_coloring, gg.minimum_clique_cover


def fewest_cliques(graph, together=frozenset()):
    cliques = [frozenset(c) for c in all_cliques(graph) if together <= set(c) or together.isdisjoint(c)]

    @cache
    def fewest(left):
        first = min(left, default=None)
        return 1 + min(fewest(left - c) for c in cliques if first in c and c <= left) if left else 0

    return fewest(frozenset(graph))


def check(function, graph, classes):
    assert sorted(v for some in classes for v in some) == sorted(graph)
    is_joined = function is gg.minimum_clique_cover
    assert all(graph.has_edge(u, v) == is_joined for some in classes for u, v in combinations(some, 2))
    assert all(classes)
    return len(classes)


@given(plain_graphs, st.sets(st.integers(0, 10), max_size=3), st.sets(st.integers(0, 10), max_size=1))
def test_they_agree_with_brute_force(graph, fixed, banned):
    banned &= set(graph)
    left = graph.subgraph(set(graph) - banned)
    fixed &= set(left)
    for function, given_graph in zip(FUNCTIONS, (nx.complement(graph), graph), strict=True):
        inside = given_graph.subgraph(left)
        assert check(function, inside, function(given_graph, excluding=banned)) == fewest_cliques(left)
        if is_clique(left, fixed):
            classes = function(given_graph, containing=fixed, excluding=banned)
            assert check(function, inside, classes) == fewest_cliques(left, frozenset(fixed))
            assert not fixed or any(fixed <= set(some) for some in classes)
        else:
            with pytest.raises(gg.InputError, match="cannot share a class"):
                function(given_graph, containing=fixed, excluding=banned)


@given(plain_graphs, plain_graphs)
def test_the_exact_search_alone_when_it_is_split_after_every_slice(one, other):
    def run_and_split(self, limit, run=dsatur.Dsatur.run):
        nodes, rest = run(self, limit)
        return nodes, [self, *filter(None, [self.split()])] if rest else []

    graph = nx.disjoint_union(one, other)
    least = max(fewest_cliques(nx.complement(piece)) for piece in (one, other))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(dsatur, "SLICE", 50)
        patch.setattr(dsatur.Dsatur, "run", run_and_split)
        for count in range(max(least - 1, 1), least + 1):
            found, rows = Incumbent(), adjacency_of(gg.as_graph(graph)).sparse()
            run_jobs([dsatur.Dsatur(rows, count, [], found)], found, Budget(Request()))
            assert bool(found.cliques) == (count == least)
            for colours in found.cliques:
                assert 0 <= colours.min() <= colours.max() < count
                assert all(colours[u] != colours[v] for u, v in graph.edges)


def queens(side):
    squares = [(x, y) for x in range(side) for y in range(side)]
    pairs = combinations(squares, 2)
    return nx.Graph(
        ((a, b), (x, y)) for (a, b), (x, y) in pairs if a == x or b == y or abs(a - x) == abs(b - y)
    )


@pytest.mark.parametrize("threads", [1, 2])
def test_known_chromatic_numbers(threads):
    known = [
        (queens(5), 5),
        (queens(6), 7),
        (queens(7), 7),
        (nx.mycielski_graph(6), 6),
        (nx.sudoku_graph(), 9),
    ]
    for graph, least in known:
        assert (
            check(gg.minimum_coloring, graph, gg.minimum_coloring(graph, threads=threads, node_limit=10**7))
            == least
        )


@pytest.mark.parametrize("order", WORD_EDGES)
def test_cycles_at_the_ends_of_words(order):
    graph = nx.cycle_graph(order) if order > 1 else nx.empty_graph(1)
    assert check(gg.minimum_coloring, graph, gg.minimum_coloring(graph)) == min(2 + order % 2, order)
    assert check(gg.minimum_clique_cover, graph, gg.minimum_clique_cover(graph)) == (order + 1) // 2


def test_a_large_sparse_graph_is_covered_piece_by_piece(monkeypatch):
    graph = nx.disjoint_union_all([nx.path_graph(20_001), *[nx.cycle_graph(5)] * 30, nx.petersen_graph()])
    assert check(gg.minimum_clique_cover, graph, gg.minimum_clique_cover(graph)) == 10_001 + 30 * 3 + 5
    monkeypatch.setattr(solve, "_MOST_ARCS", 50)
    with pytest.raises(gg.InputError, match="component of 10 vertices, whose 30 edges"):
        gg.minimum_clique_cover(graph)


@pytest.mark.parametrize(
    ("name", "least"),
    [("biogrid-yeast.edges", 33), ("ca-hepph.edges", 239), ("fe_4elt2.graph", 4), ("power-grid.edges", 6)],
)
def test_real_networks_need_as_many_colours_as_their_largest_clique(shared, name, least):
    graph = gg.read(shared / "instances" / "networks" / f"{name}.gz")
    graph = gg.Graph(graph, [(u, v) for u, v in graph.edges() if u != v])
    colours = {v: c for c, some in enumerate(gg.minimum_coloring(graph, node_limit=10**6)) for v in some}
    assert len(set(colours.values())) == least
    assert all(colours[u] != colours[v] for u, v in graph.edges())


def test_self_loops_and_contradictions():
    graph = nx.Graph(["aa", "ab"])
    with pytest.raises(gg.InputError, match="'a' has a self-loop"):
        gg.minimum_coloring(graph)
    assert gg.minimum_coloring(graph, excluding=["a"]) == [("b",)]
    assert gg.minimum_clique_cover(graph) == [("a", "b")]
    with pytest.raises(gg.InputError, match="'b' is in both"):
        gg.minimum_clique_cover(graph, containing=["b"], excluding=["b"])


@pytest.mark.parametrize("function", FUNCTIONS)
def test_a_limit_leaves_a_partition_and_a_bound(function, work):
    graph, reports = nx.gnp_random_graph(120, 0.5, seed=1), []

    def stopped(**options):
        with pytest.raises(gg.LimitReached) as stop:
            function(graph, **{"node_limit": 10**6} | options)
        return stop.value.result

    results = [stopped(node_limit=nodes, threads=threads) for nodes in (0, 20_000) for threads in (1, 2)]
    assert [(result.status, result.nodes) for result in results[1::2]] == [
        ("node_limit", 0),
        ("node_limit", 20_000),
    ]
    assert results[2].count < results[0].count
    results.append(work.ctrl_c_in_slice(30, lambda: function(graph, node_limit=10**6)).result)
    results.append(stopped(progress=lambda so_far: reports.append(so_far) or len(reports) == 3))
    work.fake_the_clock()
    results += [stopped(time_limit=seconds) for seconds in (0, 0.03)]
    assert {result.status for result in results[4:]} == {"time_limit"}
    assert reports[0].count > reports[2].count
    for result in results + reports:
        assert 1 < result.bound < check(function, graph, result.clique) == result.count


def test_a_cover_is_greedy_at_least_while_the_complement_is_being_made(work):
    graph = nx.random_regular_graph(6, 3000, seed=1)
    work.fake_the_clock()
    with pytest.raises(gg.LimitReached) as stop:
        gg.minimum_clique_cover(graph, time_limit=0.008, node_limit=10)
    assert check(gg.minimum_clique_cover, graph, stop.value.result.clique) < 1800
