"""Limits and Ctrl-C in every long call of a memory. Work is counted in slices, not in seconds."""

import pickle
import signal

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.memory import _storing
from gbnn_graph.memory._table import growth
from gbnn_graph.memory.internal import Method
from tests.memory.test_memory import scenario
from tests.work import ctrl_c_at_step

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
def ticking(work):
    """Each slice takes a second."""
    work.fake_the_clock(slice_seconds=1)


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
    note = Method(lambda chunk: left.append(chunk.time_limit), settles=True)
    memory.retrieve_many([[5, 5, None], slow, [6, 6, None]], method=note, time_limit=10**6)
    assert left[0] == left[2] == 10**6 > left[1] > 0


def test_settle_and_completions_stop_in_sum_of_max(chain, ticking):
    memory, slow = chain
    for call in memory.settle, memory.completions:
        with pytest.raises(gg.LimitReached, match="time limit"):
            call(slow, time_limit=10)


def test_ctrl_c_stops_sum_of_max(chain, work):
    memory, slow = chain
    work.ctrl_c_in_slice(2, lambda: memory.retrieve(slow, method="random"))
    assert work.slices == 2


@pytest.mark.parametrize(("limit", "value"), [("node_limit", 20_000), ("time_limit", 0.05)])
def test_completions_and_bogus_take_limits(crowded, limit, value, work):
    work.fake_the_clock(slice_seconds=0.01)
    bound = {"node_limit": 10**8}  # should the time limit be lost
    table = gg.TableMemory.from_rows(np.random.default_rng(1).integers(4, size=(200, 16)), exact=False)
    for memory in crowded, table:
        with pytest.raises(gg.LimitReached) as stop:
            sum(1 for _ in memory.completions(ERASED, **bound | {limit: value}))
        assert stop.value.result.status == limit
    with pytest.raises(gg.LimitReached) as stop:
        _ = crowded.settle(ERASED, **bound | {limit: value * 10}).bogus
    assert stop.value.result.status == limit


@pytest.mark.parametrize("limit", ["node_limit", "time_limit"])
def test_a_bad_limit_is_refused_at_once(crowded, limit):
    for call in crowded.settle, crowded.completions:
        with pytest.raises(gg.InputError, match=limit):
            call(ERASED, **{limit: -1})


@pytest.mark.parametrize("make", [lambda: gg.GBNN(128, 8), lambda: gg.TableMemory(range(128), exact=False)])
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


@pytest.mark.parametrize("by_command", [False, True], ids=["in Python", "by the command"])
def test_too_many_unique_ids_are_refused_after_little_work(tmp_path, cli, monkeypatch, by_command):
    rows = [(f"u{n}", f"k{n % 7}") for n in range(270_000)]
    (tmp_path / "ids.csv").write_text("id,kind\n" + "".join(f"{name},{kind}\n" for name, kind in rows))

    def refuse():
        if by_command:
            assert (
                "past the limit of 262,144"
                in cli("store", tmp_path / "ids.csv", tmp_path / "ids.npz", "--lossy").err
            )
        else:
            with pytest.raises(gg.InputError, match="past the limit of 262,144"):
                gg.TableMemory.from_rows(rows, exact=False)

    # A network of that size would take 9 GB, so the refusal must come before it is made.
    monkeypatch.setattr(growth, "resized", lambda *_: pytest.fail("the network was enlarged"))
    assert ctrl_c_at_step(10 * len(rows), refuse) is None  # it ends within ten calls for each row
    assert not (tmp_path / "ids.npz").exists()
