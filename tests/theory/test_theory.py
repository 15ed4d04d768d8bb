"""Each formula against a simulation, and the sizing against memories that it has not seen."""

import contextlib
import tracemalloc
import zlib
from functools import partial
from inspect import signature
from itertools import combinations, product

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph import theory
from tests.work import ctrl_c_at_step


def filled(clusters, size, stored, seed=0):
    messages = np.random.default_rng(seed).integers(size, size=(stored, clusters))
    memory = gg.GBNN(clusters, size)
    memory.store(messages)
    return memory, messages


def retrieval_rate(clusters, size, stored, erased, memories, method="likeliest"):
    right = []
    for seed in range(1000, 1000 + memories):
        memory, messages = filled(clusters, size, stored, seed)
        hidden = np.random.default_rng([seed, 1]).permuted(
            np.tile(np.arange(clusters) < erased, (min(stored, 3000), 1)), axis=1
        )
        answers = memory.retrieve_many(messages[:3000], erased=hidden, method=method)
        right.append((answers.messages == messages[:3000]).all(axis=1).mean())
    return np.mean(right)


@pytest.mark.parametrize(
    ("stored", "density", "efficiency", "accepted", "error"),
    [
        (10_000, 0.1415, 0.35, 1.7e-24, 0.336),
        (15_000, 0.2046, 0.52, 5.1e-20, 0.833),
        (20_000, 0.2630, 0.70, 5.7e-17, 0.992),
    ],
)
def test_known_values(stored, density, efficiency, accepted, error):
    assert theory.density(256, stored) == pytest.approx(density, abs=5e-5)
    assert theory.efficiency(8, 256, stored) == pytest.approx(efficiency, abs=5e-3)
    assert theory.density(256, stored) ** 28 == pytest.approx(accepted, rel=0.03, abs=0)
    assert theory.one_iteration_error(8, 256, stored, 4) == pytest.approx(error, abs=5e-4)


@pytest.mark.parametrize(("size", "stored"), [(1, 1), (16, 0), (64, 300), (64, 4000), (200, 100_000)])
def test_density(size, stored):
    assert filled(8, size, stored)[0].density == pytest.approx(theory.density(size, stored), rel=0.01)


@pytest.mark.parametrize("stored", [7500, 10_000, 15_000])
def test_one_iteration_error_is_a_little_low(stored):
    error = 1 - retrieval_rate(8, 256, stored, 4, memories=5, method=gg.SumOfSum(iterations=1))
    assert -0.005 < error - theory.one_iteration_error(8, 256, stored, 4) < 0.04


@pytest.mark.parametrize(
    ("clusters", "size", "stored"), [(3, 128, 5000), (5, 64, 3000), (6, 32, 500), (8, 32, 400)]
)
def test_false_acceptance_is_near_the_share_of_messages_that_are_cliques(clusters, size, stored):
    memory, _ = filled(clusters, size, stored)
    joined = memory.graph.to_numpy().astype(bool)
    neurons = np.random.default_rng(1).integers(size, size=(clusters, 1_000_000))
    neurons += size * np.arange(clusters)[:, None]
    sampled = np.all([joined[u, v] for u, v in combinations(neurons, 2)], axis=0).mean()
    exact = gg.count_cliques(memory.graph) / size**clusters
    assert sampled == pytest.approx(exact, rel=0.1, abs=5e-6)
    assert theory.false_acceptance(clusters, size, stored) == pytest.approx(exact, rel=0.2, abs=0)


@pytest.mark.parametrize(("clusters", "size"), [(2, 1), (4, 2), (16, 10**18)])
def test_one_message_is_the_only_clique(clusters, size):
    assert theory.false_acceptance(clusters, size, 1) == pytest.approx(size**-clusters, rel=1e-9, abs=0)


def test_capacity_is_what_the_messages_take_and_efficiency_its_share_of_the_edges():
    memory, messages = filled(8, 16, 20_000)
    bits = 8 * len(zlib.compress((16 * messages[:, ::2] + messages[:, 1::2]).astype(np.uint8).tobytes()))
    assert memory.density == 1
    assert theory.capacity(8, 16, 20_000) == pytest.approx(bits, rel=0.002)
    assert theory.efficiency(8, 16, 20_000) == pytest.approx(bits / memory.graph.number_of_edges(), rel=0.002)


@pytest.mark.parametrize(("size", "stored", "erased"), [(128, 5000, 6), (16, 8000, 5), (64, 50, 7)])
def test_a_plain_table_reaches_the_ceiling(size, stored, erased):
    rates = []
    for seed in range(100_000 // stored):
        messages = np.random.default_rng(seed).integers(size, size=(stored, 8)).tolist()
        table = {tuple(message[erased:]): message for message in messages}
        rates += [table[tuple(message[erased:])] == message for message in messages]
    assert np.mean(rates) == pytest.approx(theory.retrieval_ceiling(8, size, stored, erased), abs=0.005)


def test_a_memory_comes_close_to_the_ceiling_and_stays_under_it():
    assert 0 < theory.retrieval_ceiling(8, 128, 5000, 6) - retrieval_rate(8, 128, 5000, 6, memories=3) < 0.06


def test_extremes_lose_no_digits():
    assert theory.density(10**9, 1) == pytest.approx(1e-18, rel=1e-9, abs=0)
    assert theory.retrieval_ceiling(64, 2**20, 10**6, 1) == theory.retrieval_ceiling(8, 256, 1, 4) == 1
    assert theory.retrieval_ceiling(np.int8(8), np.uint8(1), 4, 0) == 0.25
    assert theory.one_iteration_error(8, 256, 10**9, 0) == theory.one_iteration_error(8, 1, 5, 4) == 0
    assert theory.false_acceptance(8, 256, 0) == 0


@pytest.mark.parametrize(
    ("clusters", "stored", "erased", "rate"),
    [(8, 5000, 4, 0.99), (8, 5000, 6, 0.8), (4, 100, 2, 0.9), (3, 1000, 1, 0.5), (12, 3000, 8, 0.95)],
)
def test_a_sized_memory_reaches_its_rate_and_a_much_smaller_one_does_not(clusters, stored, erased, rate):
    sizing, memories = theory.size_memory(clusters, stored, erased, rate), 20_000 // min(stored, 3000)
    found = retrieval_rate(clusters, sizing.size, stored, erased, memories)
    assert rate < found == pytest.approx(sizing.rate, abs=0.03)
    assert retrieval_rate(clusters, sizing.size * 85 // 100, stored, erased, 4) < rate
    assert sizing.nbytes == gg.GBNN(sizing.clusters, sizing.size).graph.bit_rows().nbytes


def test_sizing_is_seeded():
    assert theory.size_memory(4, 500, 1, 0.9) == theory.size_memory(4, 500, 1, 0.9)
    assert theory.size_memory(4, 500, 1, 0.9) != theory.size_memory(4, 500, 1, 0.9, seed=1)


@pytest.mark.parametrize("arguments", [(128, 10**5, 100), (8, 10**7, 1), (8, 5000, 4, 0.9999)], ids=str)
def test_sizing_heeds_ctrl_c_and_its_time_limit(arguments, work):
    work.fake_the_clock(slice_seconds=1)
    with pytest.raises(gg.LimitReached, match="time limit"):
        theory.size_memory(*arguments, time_limit=5)
    assert 5 <= work.slices <= 8
    work.ctrl_c_in_slice(3, lambda: theory.size_memory(*arguments, time_limit=20))


def test_a_time_limit_that_is_not_reached_changes_nothing():
    assert theory.size_memory(8, 300, 5, 0.9, time_limit=1000) == theory.size_memory(8, 300, 5, 0.9)


@pytest.mark.parametrize("name", [name for name in theory.__all__ if name not in ("Sizing", "diversity")])
def test_huge_numbers_get_an_answer_or_a_refusal_at_once(name, work):
    function = getattr(theory, name)
    wanted = [p for p in signature(function).parameters if p in ("clusters", "size", "stored", "erased")]
    choices = {
        "clusters": (8, 10**18),
        "size": (1, 10**18),
        "stored": (10**12, 10**30),
        "erased": (0, 1, 10**17),
    }
    tracemalloc.start()
    try:
        for values in product(*(choices[p] for p in wanted)):
            with contextlib.suppress(gg.InputError):
                assert ctrl_c_at_step(20_000, partial(function, *values)) is None
        assert tracemalloc.get_traced_memory()[1] < 1 << 30
    finally:
        tracemalloc.stop()
    assert work.slices < 200


def test_with_nothing_erased_the_smallest_memory_will_do():
    assert theory.size_memory(8, 10**12, 0) == theory.Sizing(8, 2, 1.0, 10_000)


@pytest.mark.parametrize(
    ("function", "arguments", "text"),
    [
        (theory.density, (0, 5), "size"),
        (theory.density, (4, -1), "stored"),
        (theory.density, (10**400, 1), "size is past"),
        (theory.capacity, (1, 4, 4), "clusters"),
        (theory.efficiency, (4, "4", 4), "size"),
        (theory.false_acceptance, (4, 4, 1.5), "stored"),
        (theory.one_iteration_error, (4, 4, 4, 4), "leave a cluster known"),
        (theory.retrieval_ceiling, (4, 4, 0, 2), "stored"),
        *[(theory.size_memory, (8, 100, 4, rate), "rate must") for rate in (1, 99, 0.1, np.nan, "0.9", None)],
        (theory.size_memory, (200, 100, 4), "128"),
        (theory.size_memory, (8, 10_000, 7), "share a probe's known symbols"),
        (theory.size_memory, (8, 10**9, 4), "65,536 neurons"),
    ],
)
def test_bad_input(function, arguments, text):
    with pytest.raises(gg.InputError, match=text):
        function(*arguments)


@pytest.mark.parametrize("error", [1e-9, 0.01, 0.336, 0.999])
def test_diversity_is_the_last_load_within_the_error(error):
    most = theory.diversity(8, 256, 4, error)
    assert (
        theory.one_iteration_error(8, 256, most, 4) <= error < theory.one_iteration_error(8, 256, most + 1, 4)
    )
    assert theory.diversity(8, 256, 4, 0) == 0


@pytest.mark.parametrize("arguments", [(8, 256, 0, 0.1), (8, 1, 4, 0.1), (8, 256, 4, 1), (8, 10**18, 4, 0.1)])
def test_a_diversity_without_an_end_is_refused(arguments):
    with pytest.raises(gg.InputError):
        theory.diversity(*arguments)
