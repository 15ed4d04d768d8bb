"""Sparse messages and sequences, against plain readings of their rules and their published figures."""

import copy
import pickle
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from benchmarks import plain_rules as plain
from gbnn_graph.experiments._studies.variants import sparse_messages, sparse_probes
from tests.memory.test_workbench import reloaded
from tests.oracle import WORD_EDGES, seeds

SAMPLES = Path(__file__).parents[1] / "samples"
sizes = st.sampled_from([2, 3, 5, *WORD_EDGES])


def sparse_case(clusters, size, order, stored, seed):
    """A memory whose symbols lie at the ends of their clusters, and probes with erased and wrong symbols."""
    random = np.random.default_rng(seed)
    symbols = random.choice([0, 1 % size, size - 1], (stored, clusters))
    messages = np.where(random.random(symbols.shape).argsort(axis=1) < order, symbols, -1)
    memory = gg.SparseGBNN(clusters, size, order)
    memory.store(messages)
    wanted = random.choice(messages, 6)
    probes = np.where(random.random(wanted.shape) < 0.4, -1, wanted)
    return memory, wanted, np.where(random.random(wanted.shape) < 0.05, 0, probes)


def neurons_of(message, size):
    return np.array([c * size + symbol for c, symbol in enumerate(message or ()) if symbol >= 0], int)


sparse_cases = st.builds(sparse_case, st.integers(4, 5), sizes, st.integers(2, 4), st.integers(1, 20), seeds)


@given(case=sparse_cases, guided=st.booleans(), blurred=st.booleans())
def test_likeliest_is_the_fitting_clique_of_least_degrees(case, guided, blurred):
    (memory, wanted, probes), size = case, case[0].size
    edges, symbols = memory.graph.to_numpy(), {-1, 0, 1 % size, size - 1}
    picks = {pick: neurons_of(pick, size) for pick in product(symbols, repeat=memory.clusters)}
    order = memory.order
    cliques = {
        p: edges[v].sum()
        for p, v in picks.items()
        if len(v) == order and edges[v][:, v].sum() == order**2 - order
    }
    for message, probe in zip(wanted, np.where(guided & (wanted < 0), -1, probes).tolist(), strict=True):
        if blurred:
            probe[message.argmax()] = {0, size - 1}
        allowed = [cell if isinstance(cell, set) else {cell} if cell >= 0 else symbols for cell in probe]
        if guided:
            allowed = [
                cell - {-1} if used else {-1} for cell, used in zip(allowed, message >= 0, strict=True)
            ]
        fitting = [pick for pick in product(*allowed) if pick in cliques]
        answer = memory.retrieve(probe, used=message >= 0 if guided else None)
        assert (answer.status, answer.ambiguous) == ("solved" if fitting else "none", len(fitting) > 1)
        assert answer.message in (fitting or [None])
        assert cliques.get(answer.message) == min(map(cliques.get, fitting), default=None)
        for method in ("winner", "winners", "losers"):
            answer = memory.retrieve(probe, used=message >= 0 if guided else None, method=method, seed=0)
            assert (answer.status == "solved") == (answer.message in fitting)


@given(case=sparse_cases, method=st.sampled_from(["winner", "winners"]))
def test_the_winners_follow_their_rules(case, method):
    (memory, _, probes), size = case, case[0].size
    answers, edges = memory.retrieve_many(probes, method=method), memory.graph.to_numpy()
    for probe, answer in zip(probes.tolist(), answers, strict=True):
        active = getattr(plain, method)(edges, size, memory.order, neurons_of(probe, size), None)
        is_message = len(active) == len(set(active // size)) == memory.order
        assert neurons_of(answer.message, size).tolist() == (active.tolist() if is_message else [])


@pytest.fixture(scope="module")
def published():
    random, memory = np.random.default_rng(0), gg.SparseGBNN(100, 64, 12)
    messages = sparse_messages(130_008, 100, 64, random)
    memory.store(messages)
    return memory, messages[:5000].copy(), sparse_probes(messages[:5000], 3, random)


@pytest.mark.parametrize(
    ("method", "guided", "percent", "within"),
    [
        ("winner", False, 36.4, 2.5),
        ("winners", False, 13.6, 1.8),
        ("losers", False, 6.8, 1.3),
        ("likeliest", False, 5.0, 1),
        ("winners", True, 0.18, 0.2),
    ],
)
def test_the_errors_at_130008_sparse_messages(published, method, guided, percent, within):
    memory, wanted, probes = published
    options = {"used": wanted >= 0 if guided else None, "method": method, "seed": 0}
    messages = memory.retrieve_many(probes, **options).messages
    assert 100 * (messages != wanted).any(axis=1).mean() == pytest.approx(percent, abs=within)
    assert np.array_equal(messages, memory.retrieve_many(probes, threads=2, **options).messages)
    assert memory.density == pytest.approx(1 - (1 - 132 / (9900 * 64**2)) ** 130_008, rel=0.01)


def test_a_long_sparse_search_heeds_its_limits_and_ctrl_c(published, work):
    work.fake_the_clock()
    memory, nothing = published[0], [-1] * 100
    assert memory.retrieve(nothing, node_limit=50).nodes == 50
    assert memory.retrieve(nothing, node_limit=10**8, time_limit=0.01).status == "time_limit"
    assert memory.retrieve([3, *nothing[1:]], method="losers", node_limit=50).status == "node_limit"
    work.ctrl_c_in_slice(3, lambda: memory.retrieve(nothing, node_limit=10**7))


@given(size=sizes, order=st.integers(1, 3), stored=st.integers(1, 12), given=st.integers(1, 4), seed=seeds)
def test_recall_follows_its_rules(size, order, stored, given, seed):
    random, memory = np.random.default_rng(seed), gg.SequenceMemory(4, size, order)
    sequences = random.choice([0, 1 % size, size // 2, size - 1], (stored + 2, 7))
    memory.store(sequences[:stored])
    edges = plain.chain_edges(4, size, order, sequences[:stored])
    assert memory.density == edges.sum() / (4 * order * size**2)
    for method in ("winner", "ahead"):
        answers = memory.recall_many(sequences[:, :given], 9, method, seed)
        for cue, answer in zip(sequences[:, :given].tolist(), answers, strict=True):
            assert list(answer.message[:given]) == cue
            neurons, whole = np.arange(9) % 4 * size + answer.message, True
            for t in range(given, 9):
                scores = edges[neurons[max(0, t - order) : t]].sum(axis=0).reshape(4, size)[t % 4]
                assert scores[answer.message[t]] == scores.max()
                whole &= scores.max() == min(t, order)
            is_known = all(edges[neurons[max(0, t - order) : t], neurons[t]].all() for t in range(given))
            assert (answer.status == "solved") == (whole and is_known)
            if method == "ahead":
                assert whole == (plain.recall_ahead(edges, size, order, cue, 9, random) is not None)


def test_looking_ahead_mends_most_errors_at_8000_sequences():
    memory, sequences = (
        gg.SequenceMemory(20, 256, 12),
        np.random.default_rng(0).integers(256, size=(8000, 100)),
    )

    def errors(*method):
        found = memory.recall_many(sequences[:1000, :12], 100, *method, seed=0).messages
        return 100 * (found != sequences[:1000]).any(axis=1).mean()

    for stored, percent, within in ((4000, 0, 0.5), (6500, 11, 4), (8000, 56, 6)):
        memory.store(sequences[memory.stored : stored])
        assert errors("winner") == pytest.approx(percent, abs=within)
    assert errors() <= 5
    assert memory.recall_many(sequences[:1, :12], 130, seed=0)[0].message[:95] == tuple(sequences[0, :95])


def test_a_dead_end_behind_countless_ways_does_not_hold_recall_up(work):
    work.fake_the_clock()
    memory = gg.SequenceMemory(40, 4, 1)
    memory.store(np.random.default_rng(0).integers(4, size=(300, 30)))
    answer = memory.recall_many([[0]], 35, seed=0)[0]
    assert (answer.status, len(answer.message)) == ("failed", 35)
    with pytest.raises(gg.LimitReached, match="node limit") as caught:
        memory.recall([0], 35, node_limit=9)
    assert len(caught.value.result) == 10
    with pytest.raises(gg.LimitReached, match="time limit"):
        memory.recall([0], 10**6, node_limit=10**8, time_limit=0.01)
    work.ctrl_c_in_slice(3, lambda: memory.recall([0], 10**6, node_limit=10**7))


def test_ctrl_c_in_a_long_store_leaves_no_sequence_behind(work):
    memory, sequences = gg.SequenceMemory(200, 8, 199), np.ones((100, 1000), np.int64)
    work.ctrl_c_in_slice(4, lambda: memory.store(sequences))  # of 20 million edges
    assert (memory.stored, memory.density) == (0, 0)


def small_sparse():
    memory = gg.SparseGBNN(5, 13, 3)
    memory.store([[12, -1, 0, -1, 7], [None, 3, 0, 4, None]])
    return memory


def small_sequences():
    memory = gg.SequenceMemory(5, 13, 3)
    memory.store([[3, 1, 4, 1, 5, 9, 2, 6], (12, 0, 12)])
    return memory


COPIES = [reloaded, copy.copy, lambda memory: pickle.loads(pickle.dumps(memory))]


@pytest.mark.parametrize("again", [*COPIES, lambda _: gg.load(SAMPLES / "sparse-2.npz")])
def test_a_sparse_memory_comes_back_whole(again):
    memory = small_sparse()
    other = again(memory)
    assert (repr(other), other.graph.edges()) == (repr(memory), memory.graph.edges())
    assert other.retrieve([-1, 3, -1, -1, -1]).message == (-1, 3, 0, 4, -1)
    other.store([1, 1, 1, -1, -1])
    assert ([1, 1, 1, -1, -1] in other, [1, 1, 1, -1, -1] in memory) == (True, False)


@pytest.mark.parametrize("again", [*COPIES, lambda _: gg.load(SAMPLES / "sequences-2.npz")])
def test_a_sequence_memory_comes_back_whole(again):
    memory = small_sequences()
    other = again(memory)
    assert repr(other) == repr(memory)
    assert (other.recall([3], 8), other.recall([12], 3)) == ((3, 1, 4, 1, 5, 9, 2, 6), (12, 0, 12))


@pytest.mark.parametrize(
    ("make", "call", "text"),
    [
        (small_sparse, lambda m: m.store([[1, 1, 1, -1, -1], [1, 1, -1, -1, -1]]), "row 1 uses 2 clusters"),
        (small_sparse, lambda m: m.store([[1, 1, 1, -1, -1], [1, 1, 13, -1, -1]]), "row 1, cluster 2"),
        (small_sparse, lambda m: m.store([1, 1, {1}, -1, -1]), "not a set"),
        (small_sparse, lambda m: m.store([1, 1, 1]), "a message needs 5"),
        (small_sparse, lambda m: m.retrieve([1] + [-1] * 4, used=[True] * 5), "used marks 5 clusters"),
        (small_sparse, lambda m: m.retrieve([1] + [-1] * 4, used=[0, 1, 2]), "used must be a Boolean mask"),
        (small_sparse, lambda m: m.retrieve([1] + [-1] * 4, used=np.arange(5) > 1), "used is False"),
        (small_sparse, lambda m: m.retrieve([1] + [-1] * 4, method="ff"), "unknown method"),
        (small_sparse, lambda m: gg.SparseGBNN(5, 4, 6), "at most the 5 clusters"),
        (small_sparse, lambda m: gg.SparseGBNN(10**6, 4, 6), "262,144"),
        (small_sequences, lambda m: m.store([[1, 2], [1, 2, 13]]), "sequence 1, position 2: the symbol 13"),
        (small_sequences, lambda m: m.store(np.array([[1, 2], [1, 2.5]])), "sequence 1, position 1"),
        (small_sequences, lambda m: m.store([1, None]), "position 1: the symbol None"),
        (small_sequences, lambda m: m.store([[1, 2], 3]), "sequence 1 must be"),
        (small_sequences, lambda m: m.store("abc"), "must be a sequence of symbols"),
        (small_sequences, lambda m: m.recall([], 4), "cue 0 has 0 symbols"),
        (small_sequences, lambda m: m.recall([1, 2, 3], 2), "cue 0 has 3 symbols"),
        (small_sequences, lambda m: m.recall([[1], [2]], 2), "recall_many"),
        (small_sequences, lambda m: m.recall([1], 10**12), "limit of 1,000,000"),
        (small_sequences, lambda m: m.recall([1], 2, "winners"), "did you mean 'winner'"),
        (small_sequences, lambda m: gg.SequenceMemory(5, 4, 5), "less than the 5 clusters"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_changes_nothing(make, call, text):
    memory = make()
    with pytest.raises(gg.InputError, match=text):
        call(memory)
    assert repr(memory) == repr(make())


@pytest.mark.parametrize("method", ["ahead", "winner"])
@pytest.mark.parametrize(("cue", "length"), [([9, 9], 4), ([3, 1], 12), ([2, 1], 2)])
def test_recall_gives_no_guess_without_a_status(cue, length, method):
    memory = gg.SequenceMemory(4, 16, 2)
    memory.store([[3, 1, 4, 1, 5, 9, 2, 6], [2, 7, 1, 8]])
    with pytest.raises(gg.InputError, match="no stored sequence"):
        memory.recall(cue, length, method)
    assert memory.recall_many([cue], length, method).status.tolist() == ["failed"]
