"""Counts, forgetting and checksums, against a plain list of the messages."""

import io
import pickle
import signal
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.memory import _storing
from tests.memory.test_memory import check_likeliest, fitting, scenario
from tests.memory.test_saving import saved
from tests.memory.test_wrong_symbols import changes, noisy_probe
from tests.oracle import WORD_EDGES, seeds

shapes = st.lists(st.integers(1, 5), min_size=1, max_size=5)


def filled(sizes, *batches, **options):
    memory = gg.GBNN(size=sizes, **options)
    for batch in batches:
        memory.store(batch)
    return memory


def edge_counts(sizes, messages):
    neurons = np.zeros((len(messages), sum(sizes)))
    np.put_along_axis(neurons, messages + np.cumsum([0, *sizes[:-1]]), 1, axis=1)
    return neurons.T @ neurons * (1 - np.eye(sum(sizes)))


@given(st.lists(st.sampled_from([2, 3, *WORD_EDGES]), min_size=1, max_size=4), st.booleans(), seeds)
def test_forgetting_leaves_the_memory_that_never_had_the_batch(sizes, checksums, seed):
    rng = np.random.default_rng(seed)
    early, batch, late = (rng.integers(sizes, size=(rng.integers(200), len(sizes))) for _ in range(3))
    memory = filled(sizes, early, batch, late, counts=True, checksums=checksums)
    graph, edges = memory.graph, memory.graph.edges()
    memory.forget(rng.permutation(batch), unchecked=not checksums)
    never = filled(sizes, late, early, counts=True, checksums=checksums)
    assert (saved(memory), memory.density, graph.edges()) == (saved(never), never.density, edges)
    probes = [noisy_probe(sizes, rng) for _ in range(20)]
    for each in memory, gg.load(io.BytesIO(saved(memory))), pickle.loads(pickle.dumps(memory)):
        assert (each.counts, each.checksums) == (True, checksums)
        assert list(each.retrieve_many(probes)) == list(never.retrieve_many(probes))
        each.forget(np.concatenate([early, late]), unchecked=not checksums)
        assert saved(each) == saved(filled(sizes, counts=True, checksums=checksums))


@given(shapes, st.integers(1, 30), seeds)
def test_likeliest_scores_the_counts(sizes, stored, seed):
    rng = np.random.default_rng(seed)
    messages = rng.integers(sizes, size=(stored, len(sizes)))
    memory = filled(sizes, messages, counts=True, checksums=False)
    for probe in [None] * len(sizes), noisy_probe(sizes, rng):
        scores = fitting(memory, probe, edge_counts(sizes, messages))
        check_likeliest(memory, memory.retrieve(probe).message, scores)


@given(shapes, st.integers(0, 60), st.integers(0, 2), seeds)
def test_with_checksums_it_answers_as_a_list_would(sizes, stored, errors, seed):
    rng = np.random.default_rng(seed)
    messages = rng.integers(sizes, size=(stored, len(sizes)))
    memory, times = filled(sizes, messages, checksums=True), Counter(map(tuple, messages.tolist()))
    assert all((each in memory) == (each in times) for each in product(*(range(min(n, 3)) for n in sizes)))
    for probe in [None] * len(sizes), noisy_probe(sizes, rng):
        assert sorted(memory.completions(probe)) == sorted(m for m in times if not changes(probe, m))
        fewest = min([errors, *(changes(probe, message) for message in times)])
        nearest = {message: n for message, n in times.items() if changes(probe, message) == fewest}
        best, first = (memory.retrieve(probe, errors=errors, method=name) for name in ("likeliest", "first"))
        assert best.status == first.status == ("solved" if nearest else "none")
        assert nearest.get(best.message) == max(nearest.values(), default=None)
        assert best.ambiguous is (len(nearest) > 1)
        assert first.message in (nearest or [None])


@pytest.mark.parametrize(("option", "rate"), [("counts", 0.96), ("checksums", 0.999)])
def test_rates_in_the_crowded_scenario(option, rate):
    _, messages, probes = scenario(16, 256, 50_000, 12, 50_000)
    answers = filled([256] * 16, messages, **{"checksums": False, option: True}).retrieve_many(probes[:3000])
    assert (answers.messages == messages[:3000]).all(axis=1).mean() >= rate


@pytest.mark.parametrize(
    ("batch", "checksums", "row"),
    [
        ([[0, 0, 1], [3, 3, 3]], False, 1),
        ([[0, 1, 0], [0, 0, 1], [0, 1, 0]], False, 2),
        ([[0, 0, 0]], True, 0),  # a clique by accident
    ],
)
def test_forgetting_what_was_never_stored_changes_nothing(batch, checksums, row):
    memory = filled([4] * 3, [[0, 0, 1], [0, 1, 0], [1, 0, 0]], counts=True, checksums=checksums)
    before = saved(memory)
    with pytest.raises(gg.InputError, match=f"row {row} is not in the memory"):
        memory.forget(batch, unchecked=not checksums)
    assert saved(memory) == before


def test_bad_options_are_named():
    for memory in filled([2, 2], [0, 0], checksums=True), gg.TableMemory.from_rows([[0, 0]], exact=False):
        with pytest.raises(gg.InputError, match="counts=True"):
            memory.forget([0, 0])
    with pytest.raises(gg.InputError, match="checksums must be True or False"):
        gg.TableMemory(["a", "b"], checksums="no")


def test_a_count_never_wraps():
    memory = filled([2, 2], np.zeros((70_000, 2), int), counts=True)
    memory.forget(np.zeros((69_999, 2), int))
    assert ([0, 0] in memory, memory.stored) == (True, 1)


@pytest.mark.parametrize("step", [1 << 22, 9 * 50], ids=["in place", "on a copy"])
@pytest.mark.parametrize("call", ["store", "forget"])
def test_ctrl_c_changes_no_count(call, step, monkeypatch):
    messages = np.random.default_rng(1).integers(16, size=(600, 3))
    memory, recount = filled([16] * 3, messages, counts=True, checksums=True), _storing.recount
    before = saved(memory)

    def interrupted(*arguments):
        monkeypatch.setattr(_storing, "recount", recount)
        recount(*arguments)
        signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(_storing, "_COUNTED_PAIRS_AT_ONCE", step)
    monkeypatch.setattr(_storing, "recount", interrupted)
    with pytest.raises(KeyboardInterrupt):
        getattr(memory, call)(messages)
    assert saved(memory) == before


@pytest.mark.parametrize("options", [{}, {"counts": True, "checksums": True}])
def test_a_stream_of_stores_neither_copies_the_network_nor_changes_an_answer(options):
    _, messages, probes = scenario(6, 40, 500, 4, 500)
    memory = filled([40] * 6, **options)
    rows = memory._network.rows
    for message in messages:
        memory.store(message)
        assert memory.retrieve(message).status == "solved"
    assert memory._network.rows is rows
    whole = filled([40] * 6, messages, **options)
    assert list(memory.retrieve_many(probes)) == list(whole.retrieve_many(probes))


def test_completions_with_checksums_are_a_snapshot_and_take_limits(work):
    work.fake_the_clock()
    messages = np.random.default_rng(1).integers(4, size=(300, 12))
    memory = filled([4] * 12, messages, counts=True, checksums=True)
    probe = [*messages[0, :5].tolist(), *[None] * 7]
    completions = memory.completions(probe)
    memory.forget(messages[0])
    assert set(completions) - set(memory.completions(probe)) == {tuple(messages[0].tolist())}
    for limit, value in ("node_limit", 5000), ("time_limit", 0):
        with pytest.raises(gg.LimitReached) as stop:
            list(memory.completions([None] * 12, **{limit: value}))
        assert stop.value.result.status == limit
        assert stop.value.result.nodes == 5000 or limit == "time_limit"


rows = st.lists(st.tuples(*[st.sampled_from(["a", "b", "c", "d", 1, None])] * 3), max_size=8)


@given(rows, rows, rows, st.booleans(), st.booleans())
def test_a_table_forgets_rows_and_their_symbols(early, batch, late, exact, checksums):
    late = [row for row in late if all(cell not in [r[c] for r in batch] for c, cell in enumerate(row))]
    memory, never = (
        gg.TableMemory(range(3), exact=exact, counts=True, checksums=checksums) for _ in range(2)
    )
    for each in early, batch, late:
        memory.store(each)
    memory.forget(batch, unchecked=not checksums)
    never.store(early + late)
    probes = [[None] * 3, *([row[0], None, None] for row in early + batch + late)]
    for each in memory, gg.load(io.BytesIO(saved(memory))):
        assert (each.alphabets, each.sizes, repr(each)) == (never.alphabets, never.sizes, repr(never))
        assert (each.graph.parts, each.graph.edges()) == (never.graph.parts, never.graph.edges())
        ours, theirs = each.retrieve_many(probes), never.retrieve_many(probes)
        assert [replace(a, nodes=0) for a in ours] == [replace(a, nodes=0) for a in theirs]
        assert set(each.completions({})) == set(never.completions({}))
        each.store(batch)
        assert all(row in each for row in early + batch + late)


def test_a_table_names_a_symbol_that_it_cannot_forget():
    memory = gg.TableMemory.from_rows([["owl", 2], ["fox", 4]], ["animal", "legs"], counts=True)
    before = saved(memory)
    with pytest.raises(gg.InputError, match="row 1, column 'animal': 'yak' is not in the memory"):
        memory.forget([["owl", 2], ["yak", 4]])
    assert saved(memory) == before
    memory.forget({"animal": "owl", "legs": 2})
    assert b"owl" not in np.load(io.BytesIO(saved(memory)))["columns"].tobytes()


def test_counts_bring_checksums_and_forgetting_without_them_must_be_asked_for():
    assert gg.GBNN(3, 4, counts=True).checksums
    memory = filled([4] * 3, [0, 0, 1], counts=True, checksums=False)
    with pytest.raises(gg.InputError, match="unchecked=True"):
        memory.forget([0, 0, 1])
    assert memory.stored == 1


@pytest.mark.parametrize(
    "method", ["posterior", "random", "joint", "mm", "fs", "boltzmann", "sum-of-sum", "auto", "algorithm2"]
)
def test_with_checksums_no_method_gives_a_message_that_was_never_stored(method):
    messages = [(0, 0, 1), (0, 1, 0), (1, 0, 0)]
    memory = filled([4] * 3, messages, messages, checksums=True)
    assert sorted(map(tuple, memory.recover().messages.tolist())) == messages
    assert memory.retrieve([0, 0, 0], method=method, seed=0).message is None
    for answer in memory.retrieve_many([[0, 0, -1], [0, -1, -1]] * 10, method=method, seed=0):
        assert answer.message in messages if answer.status == "solved" else answer.status == "failed"
        assert answer.message != (0, 0, 0)
