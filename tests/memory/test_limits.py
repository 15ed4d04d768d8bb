"""Limits and Ctrl-C in every long call of a memory. Work is counted in slices, not in seconds."""

import itertools
import pickle
import signal
import subprocess
import sys

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._runtime import budget
from gbnn_graph.memory import _storing
from gbnn_graph.memory._retrieval import method as methods
from gbnn_graph.memory._retrieval import sum_of_max
from tests.memory.test_memory import scenario

ERASED = [None] * 16


@pytest.fixture(scope="module")
def crowded():
    return scenario(16, 256, 50_000, 12, 1)[0]


@pytest.fixture(scope="module")
def chain():
    """A memory in which sum-of-max takes a thousand rounds: each turns off only the ends of a long path."""
    memory, links = gg.GBNN(3, 2002), np.arange(1000)
    # Each message gives the path one edge, and has its third neuron outside the probe.
    memory.store(np.column_stack([links, links, links + 1001]))
    memory.store(np.column_stack([links + 1001, links, links]))
    memory.store(np.column_stack([links + 1, links + 1001, links]))
    return memory, [set(range(1001))] * 3


@pytest.fixture
def ticking(monkeypatch):
    """Each look at the clock takes a second."""
    ticks = itertools.count()
    for module in budget, methods:
        monkeypatch.setattr(module, "clock", lambda: next(ticks))


@pytest.mark.parametrize("method", ["random", "joint", "ff", "auto", "algorithm2", "networkx"])
def test_sum_of_max_counts_towards_the_time_limit(chain, method, ticking):
    memory, slow = chain
    probes = [[5, 5, None], slow, [6, 6, None]]
    assert memory.retrieve_many(probes, method=method).status.tolist() == ["solved", "none", "solved"]
    answers = memory.retrieve_many(probes, method=method, time_limit=20)
    assert (answers.status[1], answers[1].message, answers[1].ambiguous) == ("time_limit", None, None)
    assert answers.messages[[0, 2]].tolist() == [[5, 5, 1006], [6, 6, 1007]]


def test_a_method_gets_the_time_that_sum_of_max_has_left(chain, ticking):
    memory, slow = chain
    left = []
    note = methods.Method(lambda chunk: left.append(chunk.time_limit), settles=True)
    memory.retrieve_many([[5, 5, None], slow, [6, 6, None]], method=note, time_limit=10**6)
    assert left[0] == left[2] == 10**6 > left[1] > 0


def test_settle_and_completions_stop_in_sum_of_max(chain, ticking):
    memory, slow = chain
    for call in memory.settle, memory.completions:
        with pytest.raises(gg.LimitReached, match="time limit"):
            call(slow, time_limit=10)


def test_ctrl_c_stops_sum_of_max(chain, monkeypatch):
    slices, kernel = [], sum_of_max._settle_slice

    def interrupted(*arguments):
        slices.append(kernel(*arguments))
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(sum_of_max, "_settle_slice", interrupted)
    with pytest.raises(KeyboardInterrupt):
        chain[0].retrieve(chain[1], method="random")
    assert len(slices) == 1


@pytest.mark.parametrize(("limit", "value"), [("node_limit", 20_000), ("time_limit", 0.05)])
def test_completions_and_bogus_take_limits(crowded, limit, value):
    table = gg.TableMemory.from_rows(np.random.default_rng(1).integers(4, size=(200, 16)))
    for memory in crowded, table:
        with pytest.raises(gg.LimitReached) as stop:
            sum(1 for _ in memory.completions(ERASED, **{limit: value}))
        assert stop.value.result.status == limit
    with pytest.raises(gg.LimitReached) as stop:
        _ = crowded.settle(ERASED, **{limit: value * 10}).bogus
    assert stop.value.result.status == limit


@pytest.mark.parametrize("limit", ["node_limit", "time_limit"])
def test_a_bad_limit_is_refused_at_once(crowded, limit):
    for call in crowded.settle, crowded.completions:
        with pytest.raises(gg.InputError, match=limit):
            call(ERASED, **{limit: -1})


@pytest.mark.parametrize("make", [lambda: gg.GBNN(128, 8), lambda: gg.TableMemory(range(128))])
def test_ctrl_c_in_a_long_store_is_prompt_and_stores_nothing(make, monkeypatch):
    memory, pairs, connect = make(), [], _storing.connect
    memory.store([[0] * 128])
    before = pickle.dumps(memory)

    def interrupted(*arguments):
        connect(*arguments)
        pairs.append(arguments[-1].size * 128)
        if sum(pairs) > 5e7:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_storing, "connect", interrupted)
    with pytest.raises(KeyboardInterrupt):
        memory.store(np.random.default_rng(1).integers(8, size=(8000, 128)))
    assert max(pairs) < 5e7  # far under half a second
    assert pickle.dumps(memory) == before


def test_a_long_store_gives_what_short_ones_give():
    messages = (
        np.random.default_rng(1).integers(8, size=(17_000, 64)) * (np.arange(17_000) % 1000 == 0)[:, None]
    )
    long, short = gg.GBNN(64, 8), gg.GBNN(64, 8)
    long.store(messages.tolist())
    short.store(messages[[1, *range(0, 17_000, 1000)]])
    assert (long.stored, long.graph.bit_rows().tobytes()) == (17_000, short.graph.bit_rows().tobytes())


@pytest.mark.skipif(sys.platform != "linux", reason="it reads the process's own use of time and memory")
@pytest.mark.parametrize(
    "store",
    ["gg.TableMemory.from_rows([(n, n % 7) for n in range(300_000)])", "main(['store', *sys.argv[1:]])"],
    ids=["in Python", "by the command"],
)
def test_too_many_unique_ids_are_refused_quickly(tmp_path, store):
    (tmp_path / "ids.csv").write_text("id,kind\n" + "".join(f"u{n},k{n % 7}\n" for n in range(300_000)))
    program = (
        "import atexit, resource, sys, gbnn_graph as gg; from gbnn_graph.cli import main\n"
        # The peak that getrusage gives can be the parent's.
        "peak = lambda: open('/proc/self/status').read().partition('VmHWM:')[2].split()[0]\n"
        f"atexit.register(lambda: print(resource.getrusage(resource.RUSAGE_SELF)[0], peak()))\n{store}"
    )
    command = [sys.executable, "-c", program, tmp_path / "ids.csv", tmp_path / "ids.npz"]
    ended = subprocess.run(command, capture_output=True, text=True)
    user_seconds, kibibytes = map(float, ended.stdout.split())
    assert "past the limit of 262,144" in ended.stderr
    assert user_seconds < 8  # it takes under 3 s, and twice that beside other tests on a slow machine
    assert kibibytes < 2**20
    assert not (tmp_path / "ids.npz").exists()
