"""Maximal, maximum and k-cliques of any graph: against brute force, networkx and closed forms."""

import gc
import sys
from collections import Counter
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._search.maximal import jobs, joins, percolation, solve
from gbnn_graph.cliques import (
    clique_communities,
    clique_counts,
    clique_numbers,
    maximal_cliques,
    maximum_cliques,
)
from gbnn_graph.solvers.auto import Auto
from tests.oracle import WORD_EDGES, all_cliques, plain_graphs, seeds

QUESTIONS = {
    "maximal": lambda graph, **options: sorted(maximal_cliques(graph, **options)),
    "maximum": lambda graph, **options: sorted(maximum_cliques(graph, **options)),
    "of one size": lambda graph, **options: sorted(gg.iter_cliques(graph, size=6, **options)),
    "counts": clique_counts,
    "maximal counts": lambda graph, **options: clique_counts(graph, maximal=True, **options),
    "numbers": clique_numbers,
    "communities": lambda graph, **options: clique_communities(graph, 7, **options),
}


def random_graph(order, density, seed=1):
    upper = np.triu(np.random.default_rng(seed).random((order, order)) < density, 1)
    return gg.as_graph(upper | upper.T)


def percolated(cliques, k):
    links = nx.Graph()
    for clique in (clique for clique in cliques if len(clique) == k):
        nx.add_star(links, [clique, *combinations(clique, k - 1)])
    return Counter(frozenset().union(*linked) for linked in nx.connected_components(links))


@pytest.fixture(params=["as it is", "whole", "by roots"], scope="module")
def way(request):
    """Take every graph one way, whatever its size and density."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jobs, "_FEW", 64 if request.param == "as it is" else 0)
        patch.setattr(jobs, "_DENSE", 1 if request.param == "by roots" else -1)
        yield


@given(plain_graphs, st.sets(st.integers(0, 10), max_size=2), st.sets(st.integers(0, 10), max_size=1), seeds)
def test_every_question_agrees_with_brute_force(way, graph, fixed, banned, seed):
    fixed, banned, rng = fixed & set(graph), banned & set(graph), np.random.default_rng(seed)
    options = {"containing": fixed, "excluding": banned}
    cliques = [c for c in all_cliques(graph) if c and fixed <= set(c) and banned.isdisjoint(c)]
    extended = {smaller for c in cliques for smaller in combinations(c, len(c) - 1)}
    maximal = sorted(set(cliques) - extended)
    assert sorted(maximal_cliques(graph, **options)) == maximal
    assert clique_counts(graph, maximal=True, **options) == Counter(map(len, maximal))
    assert clique_counts(graph, **options) == Counter(map(len, cliques))
    numbers = {v: len(c) for c in sorted(cliques, key=len) for v in c}
    assert clique_numbers(graph, **options) == numbers
    for k in range(1, max(numbers.values(), default=0) + 2):
        of_size = sorted(c for c in cliques if len(c) == k)
        assert sorted(gg.iter_cliques(graph, size=k, **options)) == of_size
        assert gg.count_cliques(graph, size=k, **options) == len(of_size)
        assert gg.find_clique(graph, size=k, **options) in (of_size or [None])
        assert clique_counts(graph, max_size=k, **options) == Counter(len(c) for c in cliques if len(c) <= k)
        between = [c for c in maximal if k <= len(c) <= k + 1]
        assert sorted(maximal_cliques(graph, min_size=k, max_size=k + 1, **options)) == between
        assert Counter(clique_communities(graph, k + 1, **options)) == percolated(cliques, k + 1)
    if cliques:
        largest = [c for c in maximal if len(c) == max(numbers.values())]
        assert sorted(maximum_cliques(graph, **options)) == largest
    weight = rng.integers(-1, 4, len(graph))
    if allowed := {c: weight[list(c)].sum() for c in cliques if all(weight[v] > 0 for v in set(c) - fixed)}:
        heaviest = sorted(c for c in allowed if allowed[c] == max(allowed.values()))
        assert sorted(maximum_cliques(graph, weight=weight, **options)) == heaviest
        assert sorted(maximum_cliques(graph, weight=weight * 0.1, **options)) == heaviest


@given(
    st.lists(st.builds(nx.gnp_random_graph, st.integers(1, 5), st.just(0.5), seeds), min_size=2, max_size=3)
)
def test_a_join_is_counted_factor_by_factor(factors):
    graph = nx.complement(nx.disjoint_union_all(factors))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(joins, "_FEW", 1)
        counts = Counter(map(len, nx.enumerate_all_cliques(graph)))
        assert clique_counts(graph) == counts == {k: gg.count_cliques(graph, size=k) for k in counts}
        assert clique_counts(graph, maximal=True) == Counter(map(len, nx.find_cliques(graph)))


@pytest.mark.parametrize("order", [*WORD_EDGES, 129, 200])
def test_rows_of_every_width_agree_with_networkx(way, order):
    graph = nx.gnp_random_graph(order, 0.12, seed=order)
    graph.add_edges_from((hub, v) for hub in range(order, order + 3) for v in range(order))
    maximal = sorted(tuple(sorted(c)) for c in nx.find_cliques(graph))
    assert sorted(maximal_cliques(graph)) == maximal
    assert clique_counts(graph) == Counter(map(len, nx.enumerate_all_cliques(graph)))
    assert clique_numbers(graph) == nx.node_clique_number(graph)


@pytest.mark.parametrize("order", [*WORD_EDGES[1:], 129, 200])
def test_a_large_clique_with_a_few_edges_missing(way, order):
    graph = nx.complete_graph(order + 1)
    missing = np.random.default_rng(order).integers(order + 1, size=(7, 2)).tolist()
    graph.remove_edges_from([*missing, (0, order), (1, order)])
    maximal = sorted(tuple(sorted(c)) for c in nx.find_cliques(graph))
    assert sorted(maximal_cliques(graph)) == maximal
    size = max(map(len, maximal))
    assert sorted(maximum_cliques(graph)) == [c for c in maximal if len(c) == size]
    assert gg.count_cliques(graph, size=size) == sum(len(c) == size for c in maximal)
    assert gg.find_clique(graph, size=size + 1) is None


@pytest.mark.parametrize("seed", range(4))
def test_the_colouring_loses_no_clique(way, seed):
    graph = nx.gnp_random_graph(36, 0.7, seed=seed)
    maximal = sorted(tuple(sorted(c)) for c in nx.find_cliques(graph))
    largest, weight = max(map(len, maximal)), np.random.default_rng(seed).integers(1, 3, 36)
    for k in range(largest - 2, largest + 1):
        of_size = sorted({some for c in maximal for some in combinations(c, k)})
        assert sorted(maximal_cliques(graph, min_size=k)) == [c for c in maximal if len(c) >= k]
        assert sorted(gg.iter_cliques(graph, size=k)) == of_size
        assert gg.count_cliques(graph, size=k) == len(of_size)
        assert Counter(clique_communities(graph, k)) == percolated(of_size, k)
    best = max(weight[list(c)].sum() for c in maximal)
    assert sorted(maximum_cliques(graph, weight=weight)) == [
        c for c in maximal if weight[list(c)].sum() == best
    ]
    assert clique_numbers(graph) == nx.node_clique_number(graph)


@pytest.mark.parametrize("options", [{}, {"containing": [5]}])
def test_clique_numbers_that_take_long_come_from_a_search_around_each_vertex(options, monkeypatch):
    graph = nx.disjoint_union(nx.gnp_random_graph(40, 0.6, seed=1), nx.empty_graph(1))
    expected = clique_numbers(graph, **options)
    monkeypatch.setattr(jobs, "SLICE", 1)
    monkeypatch.setattr(solve, "_VERTICES_PER_SLICE", 100)
    assert clique_numbers(graph, **options) == expected


@pytest.mark.parametrize("question", QUESTIONS)
def test_short_slices_and_threads_change_no_answer(way, question, monkeypatch):
    graph, ask = random_graph(70, 0.5), QUESTIONS[question]
    expected = ask(graph)
    monkeypatch.setattr(jobs, "SLICE", 3000)
    monkeypatch.setattr(jobs, "LISTED_AT_ONCE", 500)
    monkeypatch.setattr(percolation, "SLICE", 100)
    assert ask(graph) == expected
    assert ask(graph, threads=3) == expected


def test_a_job_that_is_split_after_every_slice_finds_each_clique_once(way, monkeypatch):
    graph = random_graph(40, 0.6)
    expected, run = {name: ask(graph) for name, ask in QUESTIONS.items()}, jobs.Roots.run

    def run_and_split(job, limit):
        nodes, rest = run(job, min(limit, 40))
        return nodes, [*rest, half] if rest and (half := job.split()) else rest

    monkeypatch.setattr(jobs.Roots, "run", run_and_split)
    assert {name: ask(graph) for name, ask in QUESTIONS.items()} == expected


@pytest.mark.parametrize("solver", ["networkx", "igraph"])
def test_another_solver_gives_the_same_answers(solver):
    pytest.importorskip(solver)
    graph = random_graph(30, 0.7)
    for question in "maximal", "maximal counts", "numbers", "communities":
        for options in {}, {"containing": [3], "excluding": [4]}:
            assert QUESTIONS[question](graph, solver=solver, **options) == QUESTIONS[question](
                graph, **options
            )
    with pytest.raises(gg.InputError, match="cannot count the cliques of every size"):
        clique_counts(graph, solver=solver)


def test_labels_come_back_as_they_are_and_are_not_leaked():
    labels = [("a", 1), "b", 2.5, frozenset({3}), object()]
    graph = gg.Graph(labels, [*combinations(labels[:4], 2), labels[3:]])
    assert sorted(maximal_cliques(graph), key=len) == [tuple(labels[3:]), tuple(labels[:4])]
    references = sys.getrefcount(labels[4])
    assert len(list(maximal_cliques(graph))) == 2
    references -= sys.getrefcount(labels[4])
    assert references == 0
    assert gc.isenabled()
    assert list(maximal_cliques(gg.Graph(range(5, 2**22, 2), [(9, 7)]), min_size=2)) == [(7, 9)]


def test_a_partite_graph_gives_its_cliques_in_part_order():
    graph = gg.as_partite(nx.complete_graph(3), [[2], [0], [1]])
    assert list(maximal_cliques(graph)) == list(maximum_cliques(graph)) == [(2, 0, 1)]


def test_a_solver_that_is_built_on_auto_gets_single_cliques():
    class Mine(Auto):
        name = "mine"

    graph = nx.karate_club_graph()
    assert sorted(maximal_cliques(graph, solver=Mine())) == sorted(maximal_cliques(graph))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda graph: clique_communities(graph, 1), "k must be a whole number of at least 2"),
        (lambda graph: maximal_cliques(graph, min_size=2.5), "min_size must be a whole number"),
        (lambda graph: clique_counts(graph, max_size=-1), "max_size must be a whole number"),
        (lambda graph: maximum_cliques(graph, containing=[9]), "9 is not a vertex"),
        (lambda graph: maximal_cliques(graph, solver="mcq"), "cannot list maximal cliques"),
    ],
)
def test_bad_options_are_refused_at_once(call, message):
    with pytest.raises(gg.InputError, match=message):
        call(nx.path_graph(3))


def test_requests_that_leave_nothing_to_choose():
    path, huge = nx.path_graph(100), 10**30
    assert list(maximal_cliques(nx.Graph())) == clique_communities(nx.Graph(), 2) == []
    assert clique_counts(nx.Graph()) == clique_numbers(nx.Graph()) == {}
    assert (
        list(maximum_cliques(path, weight=[-1.0] * 100))
        == [gg.maximum_clique(path, weight=[0] * 100)]
        == [()]
    )
    assert list(maximal_cliques(path, min_size=huge)) == list(gg.iter_cliques(path, size=huge)) == []
    assert clique_communities(path, huge) == list(maximal_cliques(path, max_size=0)) == []
    assert (gg.count_cliques(path, size=huge), gg.find_clique(path, size=huge)) == (0, None)
    assert clique_counts(path, max_size=huge) == {1: 100, 2: 99}
