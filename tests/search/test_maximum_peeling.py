"""Peeling a large graph before the search for a maximum clique, against brute force."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._search.maximum import peeling, solve
from gbnn_graph._search.maximum.subgraph import Subgraph
from gbnn_graph._search.problem import UNIT_WEIGHTS
from gbnn_graph.graph.internal import Dense
from gbnn_graph.solvers import Request
from tests.oracle import WORD_EDGES, is_clique, seeds
from tests.search.test_maximum_bounds import symmetric

WEIGHTS = {
    "unit": lambda rng, order: None,
    "integers": lambda rng, order: rng.integers(1, 200, order),
    "wide": lambda rng, order: 2 ** rng.integers(6, 11, order),
    "huge and close": lambda rng, order: 2**50 + rng.integers(3, size=order),
    "floats": lambda rng, order: rng.integers(1, 1000, order) / 64,
}


def planted(rng, order, density, size):
    """A random graph with three cliques, of which the second and third are one vertex short."""
    joined = rng.random((order, order)) < density * 2 * rng.random(order)
    for missing in 0, 1, 1:
        inside = rng.permutation(order)[: size - missing]
        joined[np.ix_(inside, inside)] = True
    return symmetric(joined)


@pytest.fixture
def orders(monkeypatch):
    """Has every graph peeled, and lists how many vertices were left each time."""
    left, peeled = [], peeling.peeled

    def noting(*given):
        left.append(len((graph := peeled(*given)).names))
        return graph

    monkeypatch.setattr(peeling, "is_worth_peeling", lambda degrees: True)
    monkeypatch.setattr(peeling, "peeled", noting)
    return left


@given(seeds, st.sampled_from(WORD_EDGES), st.sampled_from(list(WEIGHTS)[:4]), st.integers(1, 4))
def test_no_better_clique_loses_a_vertex_or_an_edge(seed, order, kind, rank):
    rng = np.random.default_rng(seed)
    joined, weights = planted(rng, order, 0.12, 8), WEIGHTS[kind](rng, order)
    cliques = list(nx.find_cliques(nx.from_numpy_array(joined)))
    values = [len(each) if weights is None else int(weights[each].sum()) for each in cliques]
    best = sorted(values)[-rank:][0] - 1
    for adjacency in Dense(pack(joined)), Dense(pack(joined)).sparse():
        graph = Subgraph(adjacency, np.arange(order), UNIT_WEIGHTS if weights is None else weights, order)
        rest = peeling.peeled(graph, adjacency.degrees(), best, Budget(Request()))
        left = np.zeros_like(joined)
        left[np.ix_(rest.names, rest.names)] = unpack(rest.adjacency.rows(), len(rest.names))
        assert np.array_equal(left, left.T & joined)
        assert np.array_equal(adjacency.rows(), pack(joined))
        for clique, value in zip(cliques, values, strict=True):
            if value > best:
                assert set(clique) <= set(rest.names)
                assert left[np.ix_(clique, clique)].sum() == len(clique) * (len(clique) - 1)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(6))
def test_the_search_of_a_peeled_graph_agrees_with_brute_force(orders, kind, seed):
    rng, fixed = np.random.default_rng(seed), [0] * (seed % 3 == 0)
    joined, weights = planted(rng, 300, 0.02, 18), WEIGHTS[kind](rng, 300)
    joined[0, 1:280] = joined[1:280, 0] = bool(fixed)
    graph, seen = nx.from_numpy_array(joined), []
    each = np.ones(300, int) if weights is None else weights
    best = max(each[clique].sum() for clique in nx.find_cliques(graph, fixed))
    options = {"weight": weights, "containing": fixed, "threads": 1 + seed % 2, "progress": seen.append}
    result = gg.solve(joined, task="maximum", **options)
    assert is_clique(graph, result.clique)
    assert each[list(result.clique)].sum() == result.bound == best
    assert all(report.bound >= best for report in seen)
    assert orders[0] < 150


def test_a_clique_of_a_given_size_is_found_or_refuted_by_peeling(orders):
    graph = nx.from_numpy_array(planted(np.random.default_rng(1), 300, 0.04, 14))
    assert is_clique(graph, found := gg.find_clique(graph, size=14))
    assert len(found) == 14
    assert gg.find_clique(graph, size=15) is None
    assert orders[-1] == 0


def test_a_graph_with_parts_is_peeled(orders):
    rng = np.random.default_rng(2)
    part = np.arange(400) % 20
    joined = planted(rng, 400, 0.04, 16) & (part[:, None] != part)
    graph = gg.as_partite(joined, [range(each, 400, 20) for each in range(20)])
    best = max(map(len, nx.find_cliques(nx.from_numpy_array(joined))))
    assert len(gg.maximum_clique(graph)) == best
    assert orders[0] < 150


def test_edges_are_peeled_again_once_the_core_has_given_a_better_clique(orders, monkeypatch):
    thinned, thin = [], peeling.without_weak_edges

    def noting(graph, *given):
        thinned.append((rest := thin(graph, *given)) is not graph)
        return rest

    monkeypatch.setattr(peeling, "offer_greedy_near_hubs", lambda *given: None)
    monkeypatch.setattr(peeling, "without_weak_edges", noting)
    joined = symmetric(np.random.default_rng(3).random((700, 700)) < 0.06)
    joined[:30, 30:100] = joined[30:100, :30] = joined[:12, :12] = True  # the core, with a good clique
    joined[400:425] = joined[:, 400:425] = False
    joined[400:425, 400:425] = True  # the best clique, whose vertices have few neighbours
    assert gg.maximum_clique(joined) == tuple(range(400, 425))
    assert thinned == [False, True]


def matches(count):
    """Which matches between two clouds of points agree on their distance. One in twenty is right."""
    rng = np.random.default_rng(count)
    before, after = rng.random((2, count, 3))
    after[::20] = before[::20]
    one, other = (np.linalg.norm(points[:, None] - points, axis=2) for points in (before, after))
    return gg.as_graph(abs(one - other) < 0.04)


def thin_with_a_clique(order):
    pairs = np.random.default_rng(0).integers(order, size=(5 * order, 2))
    return gg.from_edges(np.r_[pairs, np.argwhere(np.tri(20, k=-1)) * 1000])


@pytest.mark.parametrize(("make", "order", "best"), [(matches, 1500, 75), (thin_with_a_clique, 100_000, 20)])
def test_a_large_graph_is_never_ordered_whole(make, order, best, monkeypatch):
    ordered, peeling_order = [0], solve.peeling_order
    monkeypatch.setattr(
        solve,
        "peeling_order",
        lambda graph, budget: ordered.append(graph.order) or peeling_order(graph, budget),
    )
    assert len(gg.maximum_clique(make(order))) == best
    assert max(ordered) < order / 10


@pytest.mark.parametrize(("make", "order"), [(matches, 2500), (thin_with_a_clique, 200_000)])
def test_the_time_limit_and_ctrl_c_are_heeded_at_each_slice(make, order, work):
    graph = make(order)
    weight = np.random.default_rng(0).integers(100, 200, len(graph))
    gg.maximum_clique(graph, weight=weight)
    slices = work.slices
    assert slices > 10
    work.fake_the_clock(slice_seconds=1)
    for limit in range(6, slices - 3):
        before = work.slices
        result = gg.solve(graph, task="maximum", weight=weight, time_limit=limit)
        assert result.status == "time_limit"
        assert work.slices - before <= limit + 3  # a greedy clique, with its order, takes a few tiny ones
        assert len(result.clique) > 2
        assert (
            len(work.ctrl_c_in_slice(limit, lambda: gg.maximum_clique(graph, weight=weight)).result.clique)
            > 2
        )
