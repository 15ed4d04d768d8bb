"""Storing and retrieving in the paper's scenarios, beside the yardstick."""

import statistics
import time
from types import SimpleNamespace

import numpy as np
import pytest

import gbnn_graph as gg
from benchmarks import yardstick

PROBES = 5000
# Clusters, their size, messages, erased clusters, and how many of the probes the yardstick is given.
SCENARIOS = {
    "small": (8, 128, 5000, 6, 2000),
    "large": (16, 256, 40_000, 12, 300),
    "crowded": (16, 256, 50_000, 12, 60),
}


def filled(messages, size):
    memory = gg.GBNN(messages.shape[1], size)
    memory.store(messages)
    return memory


@pytest.fixture(scope="module", params=SCENARIOS)
def case(request):
    clusters, size, stored, erased, few = SCENARIOS[request.param]
    rng = np.random.default_rng(1)
    messages = rng.integers(size, size=(stored, clusters))
    probes = np.where(rng.random((PROBES, clusters)).argsort(axis=1) < erased, -1, messages[:PROBES])
    memory = filled(messages, size)
    return SimpleNamespace(
        name=request.param, size=size, messages=messages, probes=probes, few=few, memory=memory
    )


def test_yardstick(measure, case):
    matrix, probes = yardstick.store(case.messages, case.size), case.probes[: case.few]
    found = measure(
        case.name,
        "yardstick",
        lambda: [yardstick.retrieve(matrix, case.size, probe) for probe in probes],
        rounds=3,
        each=len(probes),
        warmup=0,
    )
    assert all(message in case.memory for message in found)


@pytest.mark.parametrize("method", ["first", "likeliest"])
def test_retrieve_many(measure, case, method):
    answers = measure(
        case.name,
        method,
        lambda: case.memory.retrieve_many(case.probes, method=method),
        rounds=10,
        each=PROBES,
    )
    assert (answers.status == "solved").all()


def test_two_threads(measure, benchmark, case):
    """One thread and two take turns, since a machine's speed can drift by more than the gain."""
    gains = []

    def both():
        seconds = []
        for threads in (1, 2):
            start = time.perf_counter()
            answers = case.memory.retrieve_many(case.probes, method="first", threads=threads)
            seconds.append(time.perf_counter() - start)
        gains.append(seconds[0] / seconds[1])
        return answers

    assert (measure(case.name, "two threads", both, rounds=40).status == "solved").all()
    benchmark.extra_info["gain"] = statistics.median(gains)


def test_store(measure, case):
    assert measure(case.name, "store", lambda: filled(case.messages, case.size)).stored == len(case.messages)


def test_yardstick_store(measure, case):
    matrix = measure(case.name, "yardstick store", lambda: yardstick.store(case.messages, case.size))
    np.fill_diagonal(matrix, False)
    assert (matrix == case.memory.graph.to_numpy()).all()
