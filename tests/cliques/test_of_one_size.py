"""Counts at vertices and edges, cliques as an array, and percolation by faces."""

import math
import tracemalloc
from collections import Counter
from itertools import combinations
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._runtime import budget
from gbnn_graph._search.maximal import local, one_size, rows, solve
from gbnn_graph._search.maximal.jobs import RisingCount
from tests.cliques.test_listing import percolated, random_graph
from tests.oracle import WORD_EDGES, all_cliques, plain_graphs

QUESTIONS = {
    "vertex": lambda graph, **options: gg.local_clique_counts(graph, 7, **options),
    "edge": lambda graph, **options: gg.local_clique_counts(graph, 7, per="edge", **options),
    "array": lambda graph, **options: sorted(gg.clique_array(graph, 7, **options).tolist()),
}
few_vertices = st.sets(st.integers(0, 10), max_size=2)


def check(graph, size, cliques, banned=frozenset(), **options):
    """The graph's labels are 0..n-1, and each clique rises."""
    options["excluding"] = banned
    at_vertex = Counter(v for clique in cliques for v in clique)
    at_edge = Counter(edge for clique in cliques for edge in combinations(clique, 2))
    expected = [(v, at_vertex[v]) for v in graph if v not in banned]
    assert list(gg.local_clique_counts(graph, size, **options).items()) == expected
    expected = [(edge, at_edge[edge]) for edge in gg.as_graph(graph).edges() if banned.isdisjoint(edge)]
    assert list(gg.local_clique_counts(graph, size, per="edge", **options).items()) == expected
    array = gg.clique_array(graph, size, **options)
    assert (array.dtype, array.shape) == (np.int32, (len(cliques), size))
    assert sorted(map(tuple, array.tolist())) == sorted(cliques)


@given(plain_graphs, few_vertices, few_vertices)
def test_they_agree_with_brute_force(graph, fixed, banned):
    fixed, banned = fixed & set(graph), banned & set(graph)
    cliques = [c for c in all_cliques(graph) if fixed <= set(c) and banned.isdisjoint(c)]
    for size in range(max(map(len, cliques), default=1) + 2):
        check(graph, size, [c for c in cliques if len(c) == size], banned, containing=fixed)


@pytest.mark.parametrize("width", WORD_EDGES)
def test_neighbourhoods_at_the_ends_of_words(width):
    graph = nx.complete_multipartite_graph(width, width + 20)
    graph.add_edges_from(random_graph(len(graph), 0.012, seed=width).edges())
    for size in 3, 4, 5:
        check(graph, size, list(gg.iter_cliques(graph, size=size)))


@pytest.mark.parametrize("threads", [1, 3])
def test_short_slices_and_shared_work(threads, monkeypatch):
    monkeypatch.setattr(local, "SLICE", 500)
    monkeypatch.setattr(rows, "SLICE", 500)
    graph = random_graph(28, 0.85)
    for size in 4, 10:  # the second holds more vertices than the first binomials allow for
        check(graph, size, list(gg.iter_cliques(graph, size=size)), threads=threads)


def test_counts_are_exact_past_64_bits():
    graph = nx.complete_graph(150)
    graph.remove_edges_from([(0, 1), (2, 3), (3, 4)])
    by_vertex, by_edge = (gg.local_clique_counts(graph, 70, per=per, threads=2) for per in ("vertex", "edge"))
    total = gg.count_cliques(graph, size=70)
    assert total > 2**128
    assert (sum(by_vertex.values()), sum(by_edge.values())) == (70 * total, math.comb(70, 2) * total)
    for v in 0, 3, 149:
        assert by_vertex[v] == gg.count_cliques(graph, size=70, containing=[v])
    for edge in (0, 2), (2, 4), (3, 99), (98, 99):
        assert by_edge[edge] == gg.count_cliques(graph, size=70, containing=edge)


def test_labels_and_sparse_rows():
    graph = nx.relabel_nodes(nx.powerlaw_cluster_graph(5000, 3, 0.5, seed=1), str)
    assert gg.local_clique_counts(graph, 3) == nx.triangles(graph)
    labels = np.array(list(graph))
    found = set(map(tuple, labels[gg.clique_array(graph, 3, excluding=["0"])].tolist()))
    assert found == set(gg.iter_cliques(graph, size=3, excluding=["0"]))


def test_a_large_array_is_counted_first_and_refused_if_it_cannot_fit(monkeypatch):
    monkeypatch.setattr(one_size, "_UNCOUNTED", 200_000)
    graph = random_graph(100, 0.6)
    assert len(np.unique(gg.clique_array(graph, 4) @ 100 ** np.arange(4))) == gg.count_cliques(graph, size=4)
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(available=2**30))
    with pytest.raises(gg.InputError, match=r"cliques of 12 vertices, and only 22,369,621 fit.*iter_cliques"):
        gg.clique_array(random_graph(400, 0.8), 12, node_limit=10**7)


def test_a_self_loop_is_in_no_clique():
    counts = gg.local_clique_counts(nx.Graph([(0, 0), (0, 1), (1, 2), (0, 2)]), 3, per="edge")
    assert list(counts.items()) == [((0, 0), 0), ((0, 1), 1), ((0, 2), 1), ((1, 2), 1)]


def test_bad_options():
    with pytest.raises(gg.InputError, match="did you mean 'edge'"):
        gg.local_clique_counts(nx.path_graph(3), 2, per="edges")
    for function in gg.local_clique_counts, gg.clique_array:
        with pytest.raises(gg.InputError, match="size must be a whole number"):
            function(nx.path_graph(3), None)


@pytest.mark.parametrize("question", QUESTIONS)
def test_limits_progress_and_ctrl_c(question, work, monkeypatch):
    graph, ask = random_graph(400, 0.5), QUESTIONS[question]
    for threads in 1, 2:
        with pytest.raises(gg.LimitReached) as stop:
            ask(graph, node_limit=30_000, threads=threads)
        assert (stop.value.result.status, stop.value.result.nodes) == ("node_limit", 30_000)
    assert work.ctrl_c_in_slice(12, lambda: ask(graph)).result.nodes > 0
    work.fake_the_clock()
    with pytest.raises(gg.LimitReached, match="time limit"):
        ask(graph, time_limit=0.012)
    monkeypatch.setattr(budget, "_REPORT_EVERY", 0)
    with pytest.raises(gg.LimitReached, match="time limit"):
        ask(graph, progress=lambda so_far: so_far.nodes > 0)


@given(plain_graphs, few_vertices, st.integers(2, 6))
def test_percolation_by_faces_agrees_with_brute_force(graph, fixed, k):
    def only_faces(problem, k):
        faces = RisingCount(solve.Scope.of(problem), k - 1, problem.budget, 1)
        faces.go_past(math.inf)
        return [], faces.count, None

    fixed = fixed & set(graph)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solve, "_maximal_while_few", only_faces)
        found = gg.clique_communities(graph, k, containing=fixed)
    assert Counter(found) == percolated([c for c in all_cliques(graph) if fixed <= set(c)], k)


def test_the_memory_of_percolation_does_not_follow_the_maximal_cliques():
    graph = nx.disjoint_union(nx.complete_multipartite_graph(*[3] * 20), nx.complete_graph(5))  # 3 ** 20 + 1
    tracemalloc.start()
    found = gg.clique_communities(graph, 5, node_limit=10**7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert found == [frozenset(range(60)), frozenset(range(60, 65))]
    assert peak < 2**28
