"""The rules that prune the search for a maximum clique, each against brute force, with no heuristic's help.

A rule that prunes too much goes unnoticed if the best clique is known from the start, or if there are many.
So the search is told of a clique just short of the best, and must find one of the few that are better.
"""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._kernels.bits import pack
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import run_jobs
from gbnn_graph._search.maximum.branch_and_bound import BranchAndBound, Sampling
from gbnn_graph._search.maximum.subgraph import Subgraph
from gbnn_graph._search.problem import UNIT_WEIGHTS
from gbnn_graph.graph.internal import Dense
from gbnn_graph.solvers import Request
from tests.oracle import WORD_EDGES, seeds


def symmetric(flags):
    upper = np.triu(flags, 1)
    return upper | upper.T


def odd_cycles(rng, order):
    """Conflicts along cycles of five, on which colouring is one too high, and a few more at random."""
    v = np.arange(order)
    conflicts = rng.random((order, order)) < 1 / order
    conflicts[v, (v - v % 5 + (v + 1) % 5) % order] = True
    return symmetric(~(conflicts | conflicts.T))


#: Each with the most vertices that brute force is quick on.
KINDS = {
    "random": (lambda rng, order: symmetric(rng.random((order, order)) < 0.55), 64),
    "dense": (lambda rng, order: symmetric(rng.random((order, order)) < 0.8), 36),
    "nearly complete": (lambda rng, order: symmetric(rng.random((order, order)) > 3 / order), 26),
    "odd cycles": (odd_cycles, 25),
}


def heaviest(joined, weights):
    return max(sum(map(weights.item, clique)) for clique in nx.find_cliques(nx.from_numpy_array(joined)))


def numbered(joined, weights=UNIT_WEIGHTS, thorough=False):
    return Subgraph(Dense(pack(joined)), np.arange(len(joined)), weights, len(joined), thorough)


def check_search(joined, weights, best, thorough, known, candidates=None):
    graph, incumbent, budget = numbered(joined, weights, thorough), Incumbent(), Budget(Request())
    incumbent.offer([], known)
    jobs = [BranchAndBound(graph, incumbent, budget, candidates=candidates)]
    assert jobs[0].bound() >= best
    while jobs:  # a few nodes at a time, and then split, as threads would
        jobs += jobs.pop().run(3)[1]
        jobs += filter(None, [job.split() for job in jobs[-1:]])
        assert max([incumbent.weight, *(job.bound() for job in jobs[:4])]) >= best or len(jobs) > 4
    assert incumbent.weight == best == graph.each_weight()[incumbent.best].sum()
    assert joined[np.ix_(incumbent.best, incumbent.best)].sum() == len(incumbent.best) * (
        len(incumbent.best) - 1
    )


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("room", [0, 64, 128, 192, 330])
def test_the_last_vertex_is_not_pruned_away(kind, room):
    """The candidates are strewn among `room` vertices, so every width of row is used, and packed."""
    make, order = KINDS[kind]
    for seed in range(6):
        rng = np.random.default_rng([seed, room])
        small, total = make(rng, order), max(room, order)
        at = rng.permutation(total)[:order]
        joined, inside = symmetric(rng.random((total, total)) < 0.5), np.isin(np.arange(total), at)
        joined[np.ix_(at, at)] = small
        best = heaviest(small, np.ones(order, np.int64))
        for thorough in False, True:
            check_search(joined, UNIT_WEIGHTS, best, thorough, best - 1, pack(inside))
        if seed < 3:
            weights = rng.integers(1, 4 + 100 * seed, total)
            best = heaviest(small, weights[at])
            check_search(
                joined,
                weights,
                best,
                False,
                best - 1,
                pack(inside),
            )


@given(seeds, st.sampled_from(WORD_EDGES), st.booleans())
def test_rows_with_few_bits_to_spare_for_dummies(seed, order, thorough):
    joined = symmetric(np.random.default_rng(seed).random((order, order)) < 0.7)
    best = len(gg.maximum_clique(joined, solver="mcqd"))
    incumbent, budget = Incumbent(), Budget(Request())
    incumbent.offer([], best - 1)
    run_jobs([BranchAndBound(numbered(joined, thorough=thorough), incumbent, budget)], incumbent, budget)
    assert len(incumbent.best) == best


def nodes_to_prove(joined, size, thorough=False):
    incumbent, budget = Incumbent(), Budget(Request())
    incumbent.offer([], size)
    run_jobs([BranchAndBound(numbered(joined, thorough=thorough), incumbent, budget)], incumbent, budget)
    assert incumbent.best == []
    return budget.nodes


def test_propagation_sees_through_odd_cycles():
    cycles = nx.complement(nx.disjoint_union_all([nx.cycle_graph(5)] * 20))
    fifths_last = sorted(cycles, key=lambda v: v % 5 == 4)
    assert nodes_to_prove(nx.to_numpy_array(cycles, fifths_last, dtype=bool), 40) == 0  # colouring gives 60


def test_safe_vertices_are_taken_without_branching():
    joined, incumbent, budget = (
        nx.to_numpy_array(nx.complement(nx.path_graph(101)), dtype=bool),
        Incumbent(),
        Budget(Request()),
    )
    incumbent.offer([], 50)
    run_jobs([BranchAndBound(numbered(joined), incumbent, budget)], incumbent, budget)
    assert (sorted(incumbent.best), budget.nodes) == (list(range(0, 101, 2)), 0)


def test_random_dives_estimate_the_tree():
    graph = numbered(symmetric(np.random.default_rng(0).random((150, 150)) < 0.8))._replace(by_class=True)
    incumbent, budget = Incumbent(), Budget(Request())
    run_jobs([BranchAndBound(graph, incumbent, budget)], incumbent, budget)
    job, sampling, slices = BranchAndBound(graph, incumbent, budget), Sampling(graph, incumbent, budget), 1
    while job.run(UNLIMITED)[1]:
        slices += 1
    run_jobs([sampling], incumbent, budget, slices=8)
    assert slices > 16
    assert slices / 2 < sampling.slices < 2 * slices
