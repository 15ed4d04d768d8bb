"""The ordering and renumbering before a search: their results, and that they heed the time limit."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph._kernels.bits import full_row, unpack
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._search.degeneracy import degeneracy_order, earlier_neighbors
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph.internal import Dense, Labels, adjacency_of, assemble
from gbnn_graph.solvers import Request
from tests.oracle import WORD_EDGES, plain_graphs, seeds


def check_set_up(graph, seed):
    matrix, budget = nx.to_numpy_array(graph, dtype=bool), Budget(Request())
    some = np.flatnonzero(np.random.default_rng(seed).random(len(graph)) < 0.7)
    dense = adjacency_of(gg.as_graph(matrix))
    for adjacency in dense, dense.sparse():
        order, degeneracy = degeneracy_order(adjacency, budget)
        earlier, expected = earlier_neighbors(adjacency, order, budget), np.tril(matrix[np.ix_(order, order)])
        assert sorted(order) == list(range(len(graph)))
        assert degeneracy == max(nx.core_number(graph).values()) == earlier.degrees().max()
        assert np.array_equal(earlier.degrees(), expected.sum(axis=1))
        assert np.array_equal(earlier.targets, expected.nonzero()[1])
        rows = subgraph_rows(adjacency, some, budget)
        assert np.array_equal(unpack(rows, len(some)), matrix[np.ix_(some, some)])


@given(plain_graphs.filter(len), seeds)
def test_small_graphs(graph, seed):
    check_set_up(graph, seed)


@pytest.mark.parametrize("order", [*WORD_EDGES, 1500])
def test_the_edges_of_words_and_of_slices(order):
    check_set_up(nx.fast_gnp_random_graph(order, 0.15, seed=order), order)


@pytest.mark.parametrize("order", [575, 576, 577])
@pytest.mark.parametrize("density", [0, 0.005, 0.04, 0.3])
def test_bit_rows_are_cut_and_listed_alike_however_thin(order, density):
    rng = np.random.default_rng(order)
    upper = np.triu(rng.random((order, order)) < density, 1)
    upper[0, -1] = upper[62, 63] = upper[63, 64] = density > 0
    matrix = upper | upper.T
    dense = adjacency_of(gg.as_graph(matrix))
    assert np.array_equal(dense.sparse().targets, matrix.nonzero()[1])
    for kept in np.arange(order), np.arange(1, order), rng.permutation(order)[:513], np.arange(0):
        assert np.array_equal(unpack(dense.induced(kept).rows(), len(kept)), matrix[np.ix_(kept, kept)])


def complement_of_a_path(order):
    rows = np.tile(full_row(order), (order, 1))
    for shift in -1, 0, 1:
        v = np.arange(order)
        u = (v + shift).clip(0, order - 1)
        rows[v, u >> 6] &= ~(np.uint64(1) << (u & 63).astype(np.uint64))
    return assemble(Labels(range(order)), Dense(rows), {})


def with_a_hub(order, edges):
    """Vertex 0 is joined to all, so that the set-up is as large when that vertex is fixed."""
    spokes = np.c_[np.zeros(order - 1, int), np.arange(1, order)]
    return gg.Graph(range(order), np.r_[spokes, np.random.default_rng(0).integers(order, size=(edges, 2))])


def two_sides(order):
    side = np.arange(order) % 2
    return gg.as_graph(side[:, None] != side)


LARGE = {
    "nearly complete": lambda: complement_of_a_path(15_000),
    "sparse": lambda: with_a_hub(100_000, 1_000_000),
    "bit rows, but sparse": lambda: with_a_hub(10_000, 2_000_000),
    "huge classes": lambda: two_sides(3_000),
}


@pytest.mark.parametrize("name", LARGE)
def test_a_time_limit_holds_during_set_up_and_leaves_a_clique(name, work):
    """The time is up at the third look at the clock, which must come long before the set-up's end."""
    graph = LARGE[name]()
    weight = dict(enumerate(np.random.default_rng(0).integers(1, 10**6, len(graph)).tolist()))
    work.fake_the_clock(slice_seconds=0, look_seconds=1)
    for options in {}, {"weight": weight}, {"weight": weight | {0: 0}}, {"containing": [0]}:
        before = work.slices
        result = gg.solve(graph, task="maximum", time_limit=3, node_limit=10**6, **options)
        assert work.slices - before <= 12
        assert result.status == "time_limit" or "containing" in options
        assert all(graph.has_edge(result.clique[0], v) for v in result.clique[1:])
        assert result.clique
