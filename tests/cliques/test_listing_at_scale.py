"""Listing and counting where the graph or the answer is large: exactness, laziness, limits and Ctrl-C."""

import math
import tracemalloc
from collections import deque
from itertools import islice

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._runtime import budget
from gbnn_graph.cliques import (
    clique_communities,
    clique_counts,
    clique_numbers,
    maximal_cliques,
    maximum_cliques,
)
from tests.cliques.test_listing import QUESTIONS, random_graph


@pytest.fixture(scope="module")
def endless():
    return random_graph(400, 0.8)


@pytest.mark.parametrize(
    ("name", "count", "largest"),
    [
        ("biogrid-yeast.edges", 738_613, 33),
        ("twitch-de.csv", 311_309, 19),
        ("ca-hepph.edges", 14_939, 239),
        ("facebook-tvshow.csv", 6_355, 57),
        ("power-grid.edges", 5_687, 6),
    ],
)
def test_real_networks_have_their_known_counts(shared, name, count, largest):
    graph = gg.read(shared / "instances" / "networks" / f"{name}.gz")
    counts = clique_counts(graph, maximal=True)
    assert (sum(counts.values()), max(counts)) == (count, largest)
    assert sum(1 for _ in maximal_cliques(graph)) == gg.solve(graph, task="maximal", threads=2).count == count
    assert len(list(maximum_cliques(graph))) == counts[largest] == gg.count_cliques(graph, size=largest)
    assert max(clique_numbers(graph).values()) == largest


def test_counts_are_exact_past_int64():
    graph = nx.disjoint_union(nx.complete_graph(150), nx.path_graph(300))
    expected = {k: math.comb(150, k) for k in range(1, 151)} | {1: 450, 2: math.comb(150, 2) + 299}
    assert clique_counts(graph) == expected
    assert gg.count_cliques(graph, size=75) == gg.solve(graph, task="count", size=75).count == expected[75]


def test_leaves_with_many_held_vertices_are_counted():
    graph = nx.complete_multipartite_graph(*[2] * 18)
    graph.add_node("alone")  # so that the graph is no join
    assert clique_counts(graph) == {k: math.comb(18, k) * 2**k + (k == 1) for k in range(1, 19)}


def test_the_counts_of_a_join_multiply():
    graph = nx.complete_multipartite_graph(*[3] * 50, 1)
    assert gg.solve(graph, task="maximal").count == 3**50
    assert clique_counts(graph, maximal=True, containing=[0]) == {51: 3**49}
    assert gg.count_cliques(graph, size=20, excluding=[150]) == math.comb(50, 20) * 3**20
    assert 0 < gg.solve(graph, task="maximal", node_limit=3000).count < 3**50
    assert gg.solve(graph, task="maximal", size=7, node_limit=100).count == 0


def test_hubs_among_many_vertices():
    """Two joined hubs, each joined to both ends of 50,000 separate edges."""
    ends = np.arange(2, 100_002)
    spokes = [np.column_stack([np.full_like(ends, hub), ends]) for hub in (0, 1)]
    graph = gg.Graph(range(100_002), np.vstack([[[0, 1]], ends.reshape(-1, 2), *spokes]))
    assert clique_counts(graph, maximal=True) == {4: 50_000}
    assert clique_counts(graph) == {1: 100_002, 2: 250_001, 3: 200_000, 4: 50_000}
    assert set(clique_numbers(graph).values()) == {4}
    assert list(map(len, clique_communities(graph, 3))) == [100_002]
    assert list(map(len, clique_communities(graph, 4))) == [4] * 50_000


def test_communities_of_small_cliques_do_not_wait_for_all_the_maximal_ones(endless):
    assert clique_communities(random_graph(150, 0.9), 3, node_limit=5_000_000) == [frozenset(range(150))]


def test_large_cliques_that_share_too_little_stay_apart():
    graph = nx.compose_all(nx.complete_graph([*range(60), *range(100 * i, 100 * i + 40)]) for i in (1, 2, 3))
    assert list(map(len, clique_communities(graph, 61))) == [180]
    assert list(map(len, clique_communities(graph, 62))) == [100] * 3


def test_the_memory_of_a_listing_does_not_grow(endless):
    cliques, peaks = maximal_cliques(endless), []
    tracemalloc.start()
    for count in 20_000, 200_000:
        deque(islice(cliques, count), maxlen=0)
        peaks.append(tracemalloc.get_traced_memory()[1])
    tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("question", QUESTIONS)
def test_every_question_keeps_its_limits(endless, question, threads, work):
    for nodes in 0, 30_000:
        with pytest.raises(gg.LimitReached) as stop:
            QUESTIONS[question](endless, node_limit=nodes, threads=threads)
        assert (stop.value.result.status, stop.value.result.nodes) == ("node_limit", nodes)
    work.fake_the_clock(slice_seconds=0.001)
    before = work.slices
    with pytest.raises(gg.LimitReached, match="time limit"):
        QUESTIONS[question](endless, time_limit=0.03, node_limit=10**8, threads=threads)
    assert work.slices - before < 60  # a listing has 0.02 s more to hand over what it has found


@pytest.mark.parametrize("question", ["maximal", "counts", "numbers", "communities"])
def test_ctrl_c_is_heeded(endless, question, work):
    stop = work.ctrl_c_in_slice(20, lambda: QUESTIONS[question](endless, node_limit=10**8))
    assert (type(stop), stop.result.status, work.slices) == (KeyboardInterrupt, "time_limit", 20)
    assert stop.result.nodes or stop.result.count


def test_a_count_at_a_limit_is_a_lower_bound():
    graph = random_graph(100, 0.6)
    for options in {"task": "maximal"}, {"task": "count", "size": 6}:
        some, more = (gg.solve(graph, node_limit=nodes, **options).count for nodes in (1000, 5000))
        assert 0 < some < more < gg.solve(graph, **options).count


def test_a_listing_at_a_limit_counts_what_it_gave(endless):
    cliques = []
    with pytest.raises(gg.LimitReached) as stop:
        cliques.extend(maximal_cliques(endless, node_limit=5000))
    assert stop.value.result.count == len(set(cliques)) == len(cliques) > 0


@pytest.mark.parametrize("question", ["maximal", "counts", "numbers", "communities"])
def test_progress_can_stop_every_question(endless, question, monkeypatch):
    monkeypatch.setattr(budget, "_REPORT_EVERY", 0)
    reports = iter(range(12, -1, -1))
    with pytest.raises(gg.LimitReached, match="time limit"):
        QUESTIONS[question](endless, threads=2, node_limit=10**8, progress=lambda _: next(reports) == 0)
