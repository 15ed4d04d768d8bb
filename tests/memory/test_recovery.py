"""`recover` and the method "posterior"."""

import signal
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.memory import _recovery
from tests.memory.test_memory import fitting, scenario
from tests.memory.test_wrong_symbols import noisy_probe
from tests.oracle import WORD_EDGES, seeds


def as_set(messages):
    return set(map(tuple, messages.tolist()))


@given(st.lists(st.integers(1, 4), min_size=2, max_size=4), st.integers(0, 12), seeds)
def test_it_weighs_exactly_the_cliques(sizes, stored, seed):
    rng, memory = np.random.default_rng(seed), gg.GBNN(size=sizes)
    memory.store(rng.integers(sizes, size=(stored, len(sizes))))
    cliques, found = fitting(memory, [None] * len(sizes)), memory.recover()
    assert (found.cliques, len(as_set(found.messages))) == (len(cliques), min(stored, len(cliques)))
    assert as_set(found.messages) <= set(cliques)
    assert (np.diff([1, *found.probabilities, 0]) <= 0).all()
    probe = noisy_probe(sizes, rng)
    fits, answer = fitting(memory, probe), memory.retrieve(probe, method="posterior")
    ranked = [message for message in map(tuple, found.messages.tolist()) if message in fits]
    assert answer.message in (ranked[:1] if ranked and found.settled else fits or [None])
    assert answer.ambiguous is (len(fits) > 1)


@pytest.mark.parametrize("size", WORD_EDGES)
def test_clusters_at_the_edges_of_words(size):
    memory, messages = (
        gg.GBNN(size=[size, 2, size]),
        np.array([[s, s % 2, size - 1 - s] for s in range(size)]),
    )
    memory.store(messages)
    assert as_set(memory.recover().messages) == as_set(messages)


def test_all_of_5000_messages_come_back_on_any_threads():
    memory, messages, _ = scenario(8, 128, 5000, 6, 5000)
    one, two = memory.recover(), scenario(8, 128, 5000, 6, 0)[0].recover(threads=2)
    assert as_set(one.messages) == as_set(messages)
    assert one.probabilities.min() > 0.5
    assert (one.messages.tolist(), one.probabilities.tolist()) == (
        two.messages.tolist(),
        two.probabilities.tolist(),
    )


@pytest.mark.parametrize(("stored", "gap"), [(5000, 0.01), (7000, 0.02)])
def test_posterior_is_at_the_ceiling(stored, gap):
    memory, wanted, probes = scenario(8, 128, stored, 6, stored)
    rate = (memory.retrieve_many(probes, method="posterior").messages == wanted).all(axis=1).mean()
    assert rate >= gg.theory.retrieval_ceiling(8, 128, stored, 6) - gap


def test_beliefs_that_do_not_settle_leave_the_choice_to_likeliest(monkeypatch):
    monkeypatch.setattr(_recovery, "_MOST_ROUNDS", 1)
    memory, _, probes = scenario(8, 128, 6000, 6, 300)
    assert list(memory.retrieve_many(probes, method="posterior")) == list(memory.retrieve_many(probes))
    assert not memory.recover().settled


def test_the_work_is_kept_until_the_memory_changes():
    memory, stages = gg.GBNN(3, 4, counts=True, checksums=False), []
    memory.store([0, 1, 2])
    for change, count in (None, 1), (memory.store, 2), (partial(memory.forget, unchecked=True), 1):
        if change:
            change([3, 3, 3])
        memory.recover(progress=lambda *step: stages.append(step[0])).messages[:] = 0
        assert set(stages) == {"listing cliques", "weighing cliques", "sampling covers"}
        stages.clear()
        assert as_set(memory.recover(progress=stages.append).messages) == set([(0, 1, 2), (3, 3, 3)][:count])
        assert not stages


def test_the_limits_name_likeliest(work):
    work.fake_the_clock()
    memory, _, probes = scenario(8, 128, 5000, 6, 1)
    for call in (
        lambda: memory.recover(6000),
        lambda: memory.recover(time_limit=0, threads=2),
        lambda: memory.retrieve(probes[0], method="posterior", time_limit=0),
        lambda: (memory.recover(), memory.recover(max_cliques=6000)),
        lambda: scenario(8, 16, 3000, 6, 0)[0].retrieve([None] * 8, method="posterior"),
    ):
        with pytest.raises(gg.LimitReached, match="'likeliest'"):
            call()


def test_ctrl_c_stops_it_and_keeps_nothing():
    memory = scenario(8, 128, 5000, 6, 0)[0]
    with pytest.raises(KeyboardInterrupt):
        memory.recover(threads=2, progress=lambda *_: signal.raise_signal(signal.SIGINT))
    assert len(memory.recover().messages) == 5000


@pytest.mark.parametrize("option", ["max_cliques", "time_limit", "threads", "progress"])
def test_a_bad_option_is_named(option):
    with pytest.raises(gg.InputError, match=option):
        gg.GBNN(2, 2).recover(**{option: -1})


@pytest.mark.parametrize(("clusters", "size", "stored"), [(8, 64, 2250), (6, 32, 500), (4, 64, 1000)])
def test_the_probabilities_of_a_crowded_memory_are_near_the_frequencies(clusters, size, stored):
    messages = np.random.default_rng(1).integers(size, size=(stored, clusters))
    memory = gg.GBNN(clusters, size)
    memory.store(messages)
    found, known = memory.recover(), set(map(bytes, messages))
    is_false = np.array([bytes(message) not in known for message in found.messages])
    assert is_false[found.probabilities > 0.999].mean() < 0.006
    assert is_false.sum() == pytest.approx((1 - found.probabilities).sum(), rel=0.5, abs=5)


def test_repeats_do_not_make_a_clique_by_accident_certain():
    memory = gg.GBNN(3, 4)
    memory.store([[0, 0, 1], [0, 1, 0], [1, 0, 0]] * 2)
    found = memory.recover()
    assert found.messages[3].tolist() == [0, 0, 0]
    assert found.probabilities[3] < 0.7 < found.probabilities[2]
