"""Float weights of very different sizes, or very close together, against sums of exact fractions."""

from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.oracle import all_cliques, plain_graphs, seeds
from tests.search import structures


def exactly(weight, vertices):
    return sum(Fraction(weight[v]) for v in vertices)


@given(plain_graphs.filter(len), seeds, st.sampled_from([[1e20], [1e20, 3e20], [1e20, 1e60], [2.0**900]]))
def test_huge_weights_blur_no_others(graph, seed, huge):
    rng = np.random.default_rng(seed)
    weight = rng.integers(1, 100, len(graph)) / 4
    weight[rng.integers(len(graph), size=3)] = rng.choice(huge, 3)
    best = max(exactly(weight, clique) for clique in all_cliques(graph))
    assert exactly(weight, gg.maximum_clique(graph, weight=weight)) == best
    assert {exactly(weight, clique) for clique in gg.maximum_cliques(graph, weight=weight)} == {best}
    other = nx.complement(graph)
    assert exactly(weight, gg.maximum_independent_set(other, weight=weight)) == best
    assert exactly(weight, gg.minimum_vertex_cover(other, weight=weight)) == exactly(weight, graph) - best


@pytest.mark.parametrize("huge", [[1e20], [1.2345e20, 7.77e25, 3.1e17]])
def test_a_cover_that_leaves_out_huge_weights_is_least_and_its_bound_true(huge):
    graph = nx.gnp_random_graph(60, 0.1, seed=1)
    weight, heavy = np.random.default_rng(1).integers(1, 101, 60), nx.maximal_independent_set(graph, seed=1)
    least = gg.solve(graph, task="vertex-cover", weight=weight, excluding=heavy[: len(huge)]).weight
    floats = weight.astype(float)
    floats[heavy[: len(huge)]] = huge
    result = gg.solve(graph, task="vertex-cover", weight=floats)
    assert (result.status, result.weight, result.bound) == ("solved", least, least)
    assert 0 <= gg.solve(graph, task="vertex-cover", weight=floats, time_limit=0).bound <= least


def test_a_bound_beside_a_huge_weight_is_true():
    graph = nx.gnp_random_graph(200, 0.9, seed=1)
    result = gg.solve(graph, task="maximum", weight=[1e20] + [1.5] * 199, node_limit=10)
    assert (result.status, result.clique[0], result.bound) == ("node_limit", 0, 1e20)


@pytest.mark.parametrize("base", [1e13, 1e13 + 0.5, 4e15])
def test_close_weights_do_not_tie(base):
    assert list(gg.maximum_cliques(nx.empty_graph(2), weight=[base, base + 1])) == [(1,)]


def test_weights_that_differ_only_by_rounding_tie():
    graph = nx.Graph([(0, 1)])
    graph.add_node(2)
    assert sorted(gg.maximum_cliques(graph, weight=[0.1, 0.2, 0.3])) == [(0, 1), (2,)]


def test_whole_floats_are_compared_exactly_across_parts():
    guest, chair = np.indices((20, 20)).reshape(2, -1)
    seatings = gg.as_partite((guest[:, None] != guest) & (chair[:, None] != chair), 20)
    weight = np.random.default_rng(1).integers(10, size=400)
    best = gg.solve(seatings, weight=weight).weight
    assert weight[list(gg.find_clique(seatings, weight=weight + 1e14))].sum() == best


def test_a_maximum_clique_is_bounded_by_the_number_of_parts():
    problem = structures.timetable(np.random.default_rng(1), lessons=120, slots=9, rooms=30, teachers=12)
    graph = gg.as_partite(problem.joined, problem.parts)
    for limit in {"time_limit": 0}, {"node_limit": 100}:
        result = gg.solve(graph, task="maximum", **limit)
        assert len(result.clique) <= 108 <= result.bound <= 120
        assert gg.solve(graph, task="maximum", weight=np.full(len(graph), 3), **limit).bound <= 360
