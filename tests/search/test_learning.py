"""Clause learning that starts before the study of the groups has ended."""

import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng

import gbnn_graph as gg
from gbnn_graph._search.partite.reasoning import learning, reasoner
from tests.search.structures import KINDS, Problem
from tests.search.test_reasoning import check, give_up, reasoning_first  # noqa: F401


@pytest.mark.usefixtures("reasoning_first")
@pytest.mark.parametrize("handicap", [1, 3, 1000])
def test_a_search_that_starts_early_agrees_with_brute_force(monkeypatch, handicap):
    """The larger the handicap, the further the early search comes before the study ends."""
    ends, learn_early = set(), learning.Learning._learn_early

    def watched(self):
        try:
            outcome = yield from learn_early(self)
        except GeneratorExit:
            ends.add("replaced")
            raise
        ends.add(outcome)
        return outcome

    monkeypatch.setattr(learning.Learning, "_learn_early", watched)
    monkeypatch.setattr(learning, "_HEAD_START", 0)
    monkeypatch.setattr(learning, "_HEAD_START_PER_VERTEX", 0)
    monkeypatch.setattr(learning, "_STUDY_HANDICAP", handicap)
    monkeypatch.setattr(reasoner.Reasoner, "_by_subtrees", give_up)
    for kind in KINDS:
        for seed in range(5):
            rng = default_rng(seed)
            problem = kind(rng)
            expected, fixed = problem.cliques(), int(rng.integers(len(problem.joined)))
            check(problem, rng, expected, threads=1 + seed % 2)
            check(problem, rng, [c for c in expected if fixed in c], containing=[fixed])
    assert ends >= ({"replaced"} if handicap == 1 else {True, False})


def frequencies(rng, links=150, channels=14):
    """Linked transmitters must be some channels apart. Six of them, which are all linked, cannot be."""
    gaps = nx.to_numpy_array(nx.random_regular_graph(8, links, seed=1), dtype=int)
    gaps = np.triu(gaps * rng.integers(1, 4, gaps.shape))
    gaps[:6, :6] = np.triu(np.full((6, 6), 3), 1)
    link, channel = np.indices((links, channels)).reshape(2, -1)[:, rng.permutation(links * channels)]
    joined = abs(channel[:, None] - channel) >= (gaps + gaps.T)[link[:, None], link]
    parts = [np.flatnonzero(link == p).tolist() for p in rng.permutation(links)]
    return Problem(joined & (link[:, None] != link), parts)


@pytest.mark.usefixtures("reasoning_first")
@pytest.mark.parametrize("task", ["first", "count"])
def test_learning_does_not_wait_for_a_study_that_goes_on_and_on(monkeypatch, task):
    def long_study(*_):
        for _ in range(10_000):
            yield 500_000
        pytest.fail("the study ran to its end")

    monkeypatch.setattr(learning, "groups_hit_once", long_study)
    monkeypatch.setattr(reasoner.Reasoner, "_by_subtrees", give_up)
    assert gg.solve(frequencies(default_rng(0)).graph(), task=task, node_limit=1_000_000).status == "none"
