"""Maximal independent sets and maximal bicliques."""

from itertools import combinations, islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._runtime import budget
from gbnn_graph._search.maximal import bicliques, independent_sets, sets
from tests.cliques.test_listing import random_graph
from tests.oracle import WORD_EDGES, all_cliques, densities, plain_graphs, seeds

few_vertices = st.sets(st.integers(0, 10), max_size=2)


def random_table(rows, columns, density, seed=1):
    return np.random.default_rng(seed).random((rows, columns)) < density


@pytest.fixture(params=["complement", "sparse rows"], scope="module")
def way(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "sparse rows":
            patch.setattr(sets, "_FEW", 0)
            patch.setattr(sets, "_SPARSE", 0)
        yield


@given(plain_graphs, few_vertices, few_vertices, few_vertices)
def test_independent_sets_agree_with_brute_force(way, graph, fixed, banned, loops):
    graph, fixed, banned = graph.copy(), fixed & set(graph), banned & set(graph)
    apart = [c for c in all_cliques(nx.complement(graph)) if c and (banned | loops).isdisjoint(c)]
    extended = {smaller for c in apart for smaller in combinations(c, len(c) - 1)}
    maximal = sorted(c for c in set(apart) - extended if fixed <= set(c))
    graph.add_edges_from((v, v) for v in loops & set(graph))
    options = {"containing": fixed, "excluding": banned}
    assert sorted(gg.maximal_independent_sets(graph, **options)) == maximal
    found = gg.maximal_independent_sets(graph, min_size=2, max_size=3, **options)
    assert sorted(found) == [c for c in maximal if 2 <= len(c) <= 3]


@pytest.mark.parametrize("order", WORD_EDGES)
def test_independent_sets_at_the_ends_of_words(way, order):
    graph = nx.gnp_random_graph(order, 0.8, seed=order)
    assert sorted(gg.maximal_independent_sets(graph)) == sorted(gg.maximal_cliques(nx.complement(graph)))


def test_independent_sets_of_a_partite_graph_are_in_part_order(way):
    graph = gg.as_partite(nx.Graph([(0, 1), (2, 3)]), [[1, 3], [0, 2]])
    assert sorted(gg.maximal_independent_sets(graph)) == [(0, 2), (1, 2), (1, 3), (3, 0)]


def test_a_graph_whose_complement_could_not_be_held():
    order = 300_000
    found = list(islice(gg.maximal_independent_sets(gg.from_edges(np.arange(order)[:, None] + [0, 1])), 5))
    assert len(set(found)) == 5
    for some in found:
        assert set(np.diff([-2, *some, order + 2])) <= {2, 3}


def closed_blocks(table):
    columns = range(table.shape[1])
    chosen = (some for size in columns for some in combinations(columns, size + 1))
    extents = {tuple(np.flatnonzero(table[:, some].all(axis=1)).tolist()) for some in chosen} - {()}
    return sorted((rows, tuple(np.flatnonzero(table[rows, :].all(axis=0)).tolist())) for rows in extents)


@given(st.builds(random_table, st.integers(0, 7), st.integers(0, 7), densities, seeds), st.data())
def test_bicliques_agree_with_brute_force(table, data):
    assert sorted(gg.maximal_bicliques(table)) == closed_blocks(table)
    vertices = [("row", i) for i in range(len(table))] + [("column", j) for j in range(table.shape[1])]
    fixed, banned = ({*data.draw(st.permutations(vertices))[: data.draw(st.integers(0, n))]} for n in (3, 1))
    least, left = data.draw(st.tuples(st.integers(1, 3), st.integers(1, 3))), table.copy()
    for side, at in banned:
        (left if side == "row" else left.T)[at] = False
    expected = [
        (rows, columns)
        for rows, columns in closed_blocks(left)
        if fixed <= {*(("row", i) for i in rows), *(("column", j) for j in columns)}
    ]
    assert sorted(gg.maximal_bicliques(table, containing=fixed, excluding=banned)) == expected
    found = gg.maximal_bicliques(table, min_sizes=least, containing=fixed, excluding=banned)
    assert sorted(found) == [
        pair for pair in expected if len(pair[0]) >= least[0] and len(pair[1]) >= least[1]
    ]


def test_every_form_of_a_bipartite_graph():
    table = random_table(700, 6, 0.9)  # some sides are longer than the kernel sorts
    table[:, 0] = table[0] = True
    expected = closed_blocks(table)
    assert sorted(gg.maximal_bicliques(scipy.sparse.csr_array(table * 2.5))) == expected
    graph = nx.bipartite.from_biadjacency_matrix(scipy.sparse.csr_array(table))
    shifted = [(rows, tuple(700 + j for j in columns)) for rows, columns in expected]
    assert sorted(gg.maximal_bicliques(graph)) == shifted
    assert sorted(gg.maximal_bicliques(pd.DataFrame(table, columns=range(700, 706)))) == shifted
    assert sorted(gg.maximal_bicliques(nx.to_numpy_array(graph), [range(700), range(700, 706)])) == shifted
    assert sorted(gg.maximal_bicliques(gg.Graph(graph, graph.edges))) == shifted
    assert (
        sorted(pair[::-1] for pair in gg.maximal_bicliques(graph, [range(700, 706), range(700)])) == shifted
    )


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.cycle_graph(5), {}, "not bipartite"),
        (nx.complete_multipartite_graph(1, 1, 1), {}, "two parts, and the graph has 3"),
        (nx.path_graph(3), {"parts": [[0, 1], [2]]}, "0.*1"),
        (nx.path_graph(3), {"min_sizes": 2}, "two numbers"),
        (nx.path_graph(3), {"min_sizes": (0, 1)}, "at least 1"),
        (np.array([[1, np.nan]]), {}, r"entry \(0, 1\) of the table is NaN"),
        (np.ones(3), {}, "rows and columns"),
        (pd.DataFrame({"name": ["ann"], "tea": [True]}), {}, "column 'name'"),
    ],
)
def test_bad_input_is_refused_at_once(graph, options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.maximal_bicliques(graph, **options)


def test_a_job_that_is_split_after_every_slice_finds_each_set_once(monkeypatch):
    graph, table = random_graph(18, 0.25), random_table(12, 12, 0.6)
    expected = sorted(gg.maximal_independent_sets(graph))
    for module, job in (independent_sets, independent_sets.SetLister), (bicliques, bicliques.BicliqueLister):

        def run_and_split(self, limit, run=job.run):
            nodes, rest = run(self, limit)
            return nodes, [*filter(None, [self.split()]), self] if rest else []

        monkeypatch.setattr(module, "SLICE", 30)
        monkeypatch.setattr(job, "run", run_and_split)
    monkeypatch.setattr(sets, "_FEW", 0)
    monkeypatch.setattr(sets, "_SPARSE", 0)
    assert sorted(gg.maximal_independent_sets(graph, threads=2)) == expected
    assert sorted(gg.maximal_bicliques(table, threads=2)) == closed_blocks(table)


@pytest.mark.parametrize(
    ("function", "graph"),
    [(gg.maximal_independent_sets, nx.cycle_graph(300)), (gg.maximal_bicliques, random_table(90, 90, 0.7))],
)
def test_limits_progress_and_ctrl_c(function, graph, work, monkeypatch):
    found = []
    with pytest.raises(gg.LimitReached, match="node limit") as stop:
        found.extend(function(graph, node_limit=500))
    assert stop.value.result.count == len(set(found)) == len(found) > 0
    assert stop.value.result.nodes == 500
    assert work.ctrl_c_in_slice(12, lambda: list(function(graph, node_limit=10**6))).result.count > 0
    work.fake_the_clock()
    with pytest.raises(gg.LimitReached, match="time limit"):
        list(function(graph, time_limit=0.01, node_limit=10**6))
    monkeypatch.setattr(budget, "_REPORT_EVERY", 0)
    with pytest.raises(gg.LimitReached, match="time limit"):
        list(function(graph, node_limit=10**6, progress=lambda so_far: so_far.count > 0))
