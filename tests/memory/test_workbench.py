"""A user's rules, traces, the Boltzmann sampler, and memories with changed edges."""

import io
from itertools import count, pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.theory.internal import erase, random_memory
from tests.memory.test_methods import HEURISTICS, random_case
from tests.oracle import WORD_EDGES, seeds
from tests.rules import OSCILLATING

cases = st.builds(random_case, st.lists(st.integers(1, 6), min_size=2, max_size=5), st.integers(1, 14), seeds)


class SumOfMax:
    name = "my sum-of-max"

    def steps(self, graph, active, known, rng):
        edges, cluster = graph.to_numpy(), np.array([cluster for cluster, _ in graph.vertices])
        while True:
            hears = [edges[active & (cluster == c)].any(axis=0) | (cluster == c) for c in set(cluster)]
            if np.array_equal(active, after := active & np.all(hears, axis=0)):
                return
            yield (active := after)


class Yields:
    name = "given"

    def __init__(self, steps):
        self.steps = steps


def scenario(clusters, size, stored, erased, probes):
    random = np.random.default_rng(0)
    memory, wanted = random_memory(clusters, size, stored, probes, random)
    return memory, wanted, erase(wanted, erased, random)


def rate(memory, wanted, probes, method):
    return (memory.retrieve_many(probes, method=method, seed=0).messages == wanted).all(axis=1).mean()


@given(case=cases, seed=seeds)
def test_sum_of_max_as_a_users_rule_is_ours(case, seed):
    memory, probes = case
    for probe in probes:
        states = memory.trace(probe, SumOfMax())
        assert states == memory.trace(probe, "sum-of-max") == memory.trace(probe, "random")
        assert states[-1] == memory.settle(probe).active
    theirs, ours = (memory.retrieve_many(probes, method=m, seed=seed) for m in (SumOfMax(), "sum-of-max"))
    for field in ("messages", "status", "ambiguous"):
        assert np.array_equal(getattr(theirs, field), getattr(ours, field))


@given(case=cases, seed=seeds, method=st.sampled_from([*HEURISTICS, "boltzmann"]))
def test_a_trace_ends_with_what_is_retrieved(case, seed, method):
    memory, probes = case
    for probe in probes:
        answer, states = memory.retrieve(probe, method=method, seed=seed), memory.trace(probe, method, seed)
        assert states[0] == memory.trace(probe, "sum-of-max")[0]
        if method in HEURISTICS:
            assert all(later < earlier for earlier, later in pairwise(states))
            assert states[-1] == set(enumerate(answer.message or ()))
        elif answer.message:
            assert set(enumerate(answer.message)) in (states[-1:] if answer.status == "solved" else states)


def test_a_trace_shows_sum_of_sum_oscillate():
    memory = gg.GBNN(3, 3)
    memory.store(OSCILLATING)
    wide = {(cluster, symbol) for cluster in (0, 1) for symbol in range(3)} | {(2, 0)}
    narrow = {(0, 0), (1, 1), (2, 0)}
    assert memory.trace([None, None, 0], "sum-of-sum") == [{(2, 0)}, wide, narrow, wide]
    assert memory.trace([None, None, 0], gg.SumOfSum(gamma=2)) == [{(2, 0)}, wide, narrow]


def test_a_rule_is_told_what_is_known_and_its_answer_is_checked():
    memory, seen = gg.GBNN(3, 2), []
    memory.store([[0, 0, 0], [1, 1, 1]])

    def answer(*state):
        def steps(graph, active, known, rng):
            seen.append((active.tolist(), known.tolist()))
            yield state

        found = memory.retrieve([0, None, {0, 1}], method=Yields(steps))
        return found.message, found.status

    assert answer(1, 0, 1, 0, 1, 0) == ((0, 0, 0), "solved")
    assert answer(0, 1, 0, 1, 0, 1) == ((1, 1, 1), "failed")  # a clique, but not the probe's
    assert answer(1, 0, 0, 1, 1, 0) == ((0, 1, 0), "failed")
    assert answer(1, 0, 0, 0, 1, 0) == (None, "failed")
    assert seen[0] == ([1, 0, 1, 1, 1, 1], [1, 1, 0, 0, 1, 1])
    for state in ([1, 0], [2, 0, 1, 0, 1, 0], ["a"] * 6):
        with pytest.raises(gg.InputError, match=r"'given' must yield Boolean arrays of shape \(6,\)"):
            answer(*state)


def test_a_solver_that_gives_up_may_return_its_guess():
    class Guesser:
        name, supports = "guesser", frozenset({"first"})

        def __init__(self, *places):
            self.places = places

        def solve(self, graph, request):
            guess = [part[place] for part, place in zip(graph.parts, self.places, strict=False)]
            return gg.solvers.Answer(gg.Status.FAILED, guess[::-1] or None)

    memory = gg.GBNN(3, 4)
    memory.store([[3, 1, 2], [3, 2, 3]])
    answers = [memory.retrieve([3, None, None], method=Guesser(*places)) for places in ((0, 1), (0, 0), ())]
    assert [(answer.message, answer.status) for answer in answers] == [
        ((3, 1, 3), "failed"),
        ((3, 1, 2), "solved"),
        (None, "failed"),
    ]


def test_a_rule_that_never_ends_meets_the_limits(work):
    work.fake_the_clock(slice_seconds=0, look_seconds=0.001)
    memory, blinking = (
        gg.GBNN(2, 2),
        Yields(lambda graph, active, *_: (active ^ (t % 2 > 0) for t in count())),
    )
    answer = memory.retrieve([0, None], method=blinking)
    assert (answer.status, answer.nodes) == ("node_limit", 10_000)
    assert memory.retrieve([0, None], method=blinking, time_limit=0.01).status == "time_limit"
    with pytest.raises(gg.LimitReached, match="5 steps") as caught:
        memory.trace([0, None], blinking, node_limit=5)
    assert len(caught.value.result) == 5
    with pytest.raises(gg.LimitReached, match="time"):
        memory.trace([0, None], blinking, time_limit=0.01)


@pytest.mark.parametrize(
    ("method", "text"),
    [
        ("likeliest", "no states to trace"),
        ("sum-of-mx", "did you mean 'sum-of-max'"),
        (SumOfMax, r"write SumOfMax\(\)"),
        (Yields(lambda graph, active, *_: active), "must yield its states"),
        (len, "has a name and steps"),
    ],
)
def test_what_cannot_be_traced(method, text):
    with pytest.raises(gg.InputError, match=text):
        gg.GBNN(2, 2).trace([0, None], method)


@pytest.mark.parametrize(
    "method", ["boltzmann", Yields(lambda graph, active, _, rng: [rng.random(64) < 0.5])]
)
def test_the_seed_decides_and_threads_do_not(method):
    memory, _, probes = scenario(4, 16, 150, 3, 60)
    one, two, other = (
        memory.retrieve_many(probes, method=method, seed=seed, threads=threads).messages.tolist()
        for seed, threads in ((1, 1), (1, 2), (2, 1))
    )
    assert one == two != other


def check_boltzmann(memory, probes, seed):
    for probe in probes:
        answer, fitting = (
            memory.retrieve(probe, method="boltzmann", seed=seed),
            set(memory.completions(probe)),
        )
        assert (answer.status == "solved") == (answer.message in fitting)
        assert answer.status != "none" or not fitting


@given(case=cases, seed=seeds)
def test_boltzmann_calls_only_a_fitting_clique_solved(case, seed):
    check_boltzmann(*case, seed)


@pytest.mark.parametrize("size", WORD_EDGES)
def test_boltzmann_at_word_edges(size):
    check_boltzmann(*random_case([size, 3, size], 40, size), 0)


def test_boltzmann_beats_every_heuristic_and_needs_its_heat():
    small = scenario(8, 128, 5000, 6, 1000)
    assert rate(*small, "boltzmann") > 0.7
    assert rate(*small, gg.Boltzmann(temperature=0.01, sweeps=100)) < 0.55


def test_boltzmann_draws_by_the_odds():
    """A ring of six neurons has no triangle, so the sampler goes on and its states can be counted."""
    ring = nx.cycle_graph(6)
    memory, rule = gg.GBNN.from_graph(ring, [[0, 3], [1, 4], [2, 5]]), gg.Boltzmann(1, 1, 6000)
    edges = [
        memory.graph.subgraph(state).number_of_edges() for state in memory.trace([None] * 3, rule, 0)[1:]
    ]
    # Six states have two edges and two have none: 4.3% of the time, and a little more without repeats.
    assert 0.035 < edges.count(0) / len(edges) < 0.075


def test_boltzmann_heeds_its_limits_and_ctrl_c(work):
    work.fake_the_clock()
    memory = gg.GBNN.from_graph(nx.cycle_graph(6), [[0, 3], [1, 4], [2, 5]])
    endless = {"probe": [None] * 3, "method": gg.Boltzmann(sweeps=10**30)}
    assert memory.retrieve(**endless, node_limit=7).nodes == 7
    assert memory.retrieve(**endless, node_limit=10**7, time_limit=0.01).status == "time_limit"
    work.ctrl_c_in_slice(3, lambda: memory.retrieve(**endless, node_limit=10**6))
    for bad in (
        {"temperature": 0},
        {"temperature": np.nan},
        {"cooling": 1.1},
        {"sweeps": 0},
        {"cooling": "1"},
    ):
        with pytest.raises(gg.InputError, match=f"{next(iter(bad))} must"):
            gg.Boltzmann(**bad)


def reloaded(memory):
    file = io.BytesIO()
    memory.save(file)
    return gg.load(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize("size", WORD_EDGES)
def test_damage_has_its_chances_and_leaves_a_sound_memory(size):
    memory, _ = random_case([size, 70, 40], 1500, size)
    edges, across = memory.graph.to_numpy(), memory.graph.complement().to_numpy()
    assert np.array_equal(memory.damaged().graph.to_numpy(), edges)
    assert np.array_equal(memory.damaged(flip=1).graph.to_numpy(), across)
    damaged = reloaded(memory.damaged(flip=0.1, erase=0.5, seed=1))
    after = damaged.graph.to_numpy()
    assert after[edges].mean() == pytest.approx(0.5, abs=0.05)
    assert after[across].mean() == pytest.approx(0.1, abs=0.03)
    assert np.array_equal(after, memory.damaged(0.1, 0.5, 1).graph.to_numpy())
    assert damaged.stored == 1500
    with pytest.raises(gg.InputError, match="flip must be a probability"):
        memory.damaged(flip=5)


@pytest.mark.parametrize(
    ("flip", "search", "summed"), [(0.001, 97.5, 99.9), (0.01, 75.5, 99.3), (0.05, 24, 81.5)]
)
def test_sum_of_sum_bears_damage_that_clique_search_does_not(flip, search, summed):
    memory, *asked = scenario(8, 256, 10_000, 4, 2000)
    damaged = memory.damaged(flip, seed=0)
    assert 100 * rate(damaged, *asked, "likeliest") == pytest.approx(search, abs=3)
    assert 100 * rate(damaged, *asked, "sum-of-sum") == pytest.approx(summed, abs=4)


@pytest.mark.parametrize("options", [{}, {"counts": True}, {"counts": True, "checksums": True}], ids=str)
def test_merging_is_storing_both(options):
    messages, files = np.random.default_rng(0).integers(5, size=(30, 4)), [io.BytesIO(), io.BytesIO()]
    one, other, both = (
        gg.GBNN(4, 5, **options),
        gg.GBNN(4, 5, counts=True, checksums=True),
        gg.GBNN(4, 5, **options),
    )
    for memory, some in ((one, messages[:12]), (other, messages[12:]), (both, messages)):
        memory.store(some)
    (one | other).save(files[0])
    both.save(files[1])
    assert files[0].getvalue() == files[1].getvalue()
    assert (one.stored, other.damaged().counts, other.damaged().checksums) == (12, False, False)
    with pytest.raises(gg.InputError, match="same sizes"):
        one | gg.GBNN(4, 6)
    with pytest.raises(TypeError):
        one | gg.SparseGBNN(4, 5, 2)


def test_a_memory_from_a_graph_is_its_own_and_can_be_saved():
    graph = gg.as_partite(nx.Graph(["xa", "by", "xb"]), [["y", "x"], ["a", "b"]])
    memory = gg.GBNN.from_graph(graph)
    assert memory.stored == 0
    assert sorted(reloaded(memory).completions([None, None])) == [(0, 1), (1, 0), (1, 1)]
    assert memory.retrieve([0, None]).message == (0, 1)
    memory.store([0, 0])
    assert graph.number_of_edges() == 3
    with pytest.raises(gg.InputError, match="the part 1 is empty"):
        gg.GBNN.from_graph(gg.PartiteGraph(["a", ""], []))
