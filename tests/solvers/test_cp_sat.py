"""What is particular to the adapter `cp-sat`. The contract suite has the rest."""

import signal
import threading
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import gbnn_graph as gg
from gbnn_graph.graph.internal import adjacency_of
from gbnn_graph.solvers.adapters._cp_model import _exclusive_groups
from gbnn_graph.solvers.adapters.cp_sat import CpSat
from tests.oracle import is_clique, plain_graphs

pytest.importorskip("ortools")


@pytest.fixture(scope="module")
def hard():
    return gg.as_graph(nx.gnp_random_graph(150, 0.8, seed=1))


@given(plain_graphs)
def test_the_groups_hold_every_conflict_and_nothing_else(graph):
    groups = _exclusive_groups(adjacency_of(gg.as_graph(graph)))
    assert {pair for group in groups for pair in combinations(sorted(group), 2)} == set(graph.edges)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_model_sees_that_14_pigeons_do_not_fit_13_holes(threads, work):
    pigeons = gg.as_partite(np.kron(np.ones((14, 14)), np.eye(13)).astype(bool), 14, complement=True)
    work.fake_the_clock(look_seconds=0.01)  # so the limit is thousands of looks, and only bounds the test
    assert gg.find_clique(pigeons, solver="cp-sat", threads=threads, time_limit=60) is None


def test_a_large_sparse_graph_needs_no_list_of_its_conflicts():
    graph = nx.path_graph(1100)
    graph.add_edges_from(combinations([5, 70, 400, 1099], 2))
    assert gg.maximum_clique(graph, solver="cp-sat") == (5, 70, 400, 1099)
    assert len(gg.solve(nx.path_graph(5001), task="independent-set", solver="cp-sat").clique) == 2501


@pytest.mark.parametrize("weight", [None, [0.1 * (v % 9 + 1) for v in range(150)]])
def test_a_search_that_is_stopped_has_a_clique_and_a_bound(hard, weight):
    def has_both(result):
        return bool(result.clique) and result.bound is not None

    stopped = gg.solve(hard, task="maximum", weight=weight, solver="cp-sat", progress=has_both)
    best = gg.solve(hard, task="maximum", weight=weight)
    assert stopped.status == "time_limit"
    assert is_clique(hard, stopped.clique)
    assert best.bound <= stopped.bound <= 150


def test_ctrl_c_keeps_the_best_and_leaves_no_thread(hard):
    def interrupt(result):
        if result.clique:
            signal.raise_signal(signal.SIGINT)

    before, handler = threading.active_count(), signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            gg.solve(hard, task="maximum", solver="cp-sat", progress=interrupt)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert stop.value.result.clique
    assert threading.active_count() <= before


def test_its_own_parameters_are_passed_on_and_checked(hard):
    assert gg.solve(hard, task="maximum", solver=CpSat(max_deterministic_time=0.001)).status == "failed"
    with pytest.raises(gg.InputError, match="no parameter speed"):
        CpSat(speed=11)


def test_weights_at_the_ends_of_their_range():
    graph = nx.Graph([(0, 1), (2, 3)])
    assert gg.maximum_clique(graph, weight=[2**59, 1, 2**59, 2], solver="cp-sat") == (2, 3)
    assert gg.maximum_clique(graph, weight=[1e-300, 1e-300, 1e-300, 2e-300], solver="cp-sat") == (2, 3)
    with pytest.raises(gg.InputError, match="add up to less"):
        gg.maximum_clique(graph, weight=[2**62, 1, 1, 1], solver="cp-sat")
