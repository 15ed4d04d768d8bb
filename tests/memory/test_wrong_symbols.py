"""Noisy probes: `errors=`, and the method "joint"."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.memory.test_memory import check_likeliest, fitting, scenario
from tests.oracle import WORD_EDGES, seeds


def changes(probe, message):
    cells = zip(probe, message, strict=True)
    return sum(
        cell is not None and symbol not in (cell if isinstance(cell, set) else {cell})
        for cell, symbol in cells
    )


def check_correction(memory, cliques, probe, errors):
    fewest = min([changes(probe, message) for message in cliques] + [errors])
    nearest = {message: score for message, score in cliques.items() if changes(probe, message) == fewest}
    best, first = (memory.retrieve(probe, errors=errors, method=name) for name in ("likeliest", "first"))
    assert best.status == first.status == ("solved" if nearest else "none")
    check_likeliest(memory, best.message, nearest)
    assert best.ambiguous is (len(nearest) > 1)
    assert first.message in (nearest or [None])
    assert first.ambiguous in (None, best.ambiguous)
    return best


def noisy_probe(sizes, rng):
    cells = [[None, set(rng.integers(size, size=2).tolist()), int(rng.integers(size))] for size in sizes]
    return [options[min(rng.integers(6), 2)] for options in cells]


@given(st.lists(st.integers(1, 5), min_size=1, max_size=5), st.integers(0, 25), st.integers(1, 6), seeds)
def test_correction_agrees_with_brute_force(sizes, stored, errors, seed):
    rng, memory = np.random.default_rng(seed), gg.GBNN(size=sizes)
    memory.store(rng.integers(sizes, size=(stored, len(sizes))))
    cliques, probes = fitting(memory, [None] * len(sizes)), [noisy_probe(sizes, rng) for _ in range(8)]
    singly = [check_correction(memory, cliques, probe, errors) for probe in probes]
    assert list(memory.retrieve_many(probes, errors=errors, threads=2)) == singly


@pytest.mark.parametrize("size", WORD_EDGES)
def test_correction_at_the_edges_of_words(size):
    sizes, rng = [size, 2, size], np.random.default_rng(size)
    memory = gg.GBNN(size=sizes)
    memory.store([[0, 0, 0], [size - 1, 1, size - 1], *rng.integers(sizes, size=(size // 2, 3))])
    cliques = fitting(memory, [None] * 3)
    for probe in [0, 1, size - 1], [size - 1, 0, 0], *(noisy_probe(sizes, rng) for _ in range(20)):
        check_correction(memory, cliques, probe, 2)


def test_two_wrong_symbols_are_corrected():
    memory, wanted, marked = scenario(8, 256, 10_000, 2, 3000)
    shifts = np.random.default_rng(2).integers(1, 256, wanted.shape)
    probes = np.where(marked < 0, (wanted + shifts) % 256, wanted)
    assert (memory.retrieve_many(probes, errors=2).messages == wanted).all(axis=1).mean() >= 0.99
    assert (memory.retrieve_many(probes, errors=1).status == "none").mean() >= 0.99


@pytest.mark.parametrize("limit", [{"node_limit": 500}, {"node_limit": 10**7, "time_limit": 0.01}])
def test_a_limit_is_not_taken_for_none(limit, work):
    work.fake_the_clock()
    memory = scenario(40, 8, 150, 0, 0)[0]
    answer = memory.retrieve(np.random.default_rng(3).integers(8, size=40), errors=30, **limit)
    assert answer.status == list(limit)[-1]
    assert answer.nodes <= limit["node_limit"]
    assert answer.ambiguous is not False


@pytest.mark.parametrize(
    ("options", "message"),
    [({"errors": -1}, "errors must be"), ({"errors": 1, "method": "ff"}, "needs the method 'likeliest'")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.GBNN(2, 2).retrieve([0, 0], **options)


@given(st.lists(st.sampled_from([1, 2, 5, *WORD_EDGES]), min_size=1, max_size=5), st.integers(1, 300), seeds)
def test_joint_picks_from_the_fixed_point_of_sum_of_max(sizes, stored, seed):
    rng, memory = np.random.default_rng(seed), gg.GBNN(size=sizes)
    messages = rng.integers(sizes, size=(stored, len(sizes)))
    memory.store(messages)
    cut = np.where(rng.random(messages.shape) < 0.5, -1, messages)[:10].tolist()
    joint, plain = (memory.retrieve_many(cut, method=name, seed=seed) for name in ("joint", "random"))
    assert list(joint) == list(plain)
    for probe in (noisy_probe(sizes, rng) for _ in range(10)):
        answer, active = memory.retrieve(probe, method="joint", seed=seed), memory.settle(probe).active
        assert (answer.status == "solved") == (answer.message is not None and answer.message in memory)
        if active:
            assert set(enumerate(answer.message)) <= active
