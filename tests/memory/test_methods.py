"""The heuristics, sum-of-sum and the solvers as retrieval methods, against plain readings of their rules."""

import threading
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Status
from tests.oracle import WORD_EDGES, seeds
from tests.rules import OSCILLATING, plain_sum_of_max, plain_sum_of_sum

HEURISTICS = ["mm", "mf", "fm", "ff", "fe", "fs"]
SOLVERS = gg.available_solvers()
COMPILED = SOLVERS[:8]


class Exhaustive:
    name, supports = "exhaustive", frozenset({"first"})

    def solve(self, graph, request):
        for nodes, pick in enumerate(product(*graph.parts), 1):
            if all(graph.has_edge(u, v) for u, v in combinations(pick, 2)):
                return Answer(Status.SOLVED, [graph.index(v) for v in pick], nodes=nodes)
        return Answer(Status.NONE)


def random_case(sizes, stored, seed, count=8):
    """A memory, and probes with known, wrong, erased and blurred symbols."""
    random = np.random.default_rng(seed)
    memory = gg.GBNN(size=sizes)
    messages = random.integers(sizes, size=(stored, len(sizes)))
    memory.store(messages)

    def cell(symbol, size):
        others = random.integers(size, size=random.integers(5)).tolist()
        cells = [symbol, None, {symbol, *others}, set(others), int(random.integers(size))]
        return cells[random.choice(5, p=[0.2, 0.5, 0.24, 0.03, 0.03])]

    return memory, [list(map(cell, row, sizes)) for row in random.choice(messages, count).tolist()]


cases = st.builds(random_case, st.lists(st.integers(1, 5), min_size=1, max_size=5), st.integers(1, 14), seeds)


def crowded(clusters=8, size=32, stored=700, erased=6, count=40):
    random = np.random.default_rng(5)
    memory = gg.GBNN(clusters, size)
    messages = random.integers(size, size=(stored, clusters))
    memory.store(messages)
    return memory, np.where(random.random((count, clusters)).argsort(axis=1) < erased, -1, messages[:count])


def allowed(memory, probe):
    sets = [
        range(n) if s in (None, -1) else s if isinstance(s, set) else [s]
        for s, n in zip(probe, memory.sizes, strict=True)
    ]
    return [[(c, s) for s in sorted(symbols)] for c, symbols in enumerate(sets)]


def fitting(memory, probe):
    picks = [()]
    for cluster in allowed(memory, probe):
        picks = [(*p, v) for p in picks for v in cluster if all(memory.graph.has_edge(u, v) for u in p)]
    return {tuple(symbol for _, symbol in pick) for pick in picks}


def check_claims(memory, probe, answer):
    cliques = fitting(memory, probe)
    assert (answer.status == "solved") == (answer.message in cliques)
    assert answer.status != "none" or (not cliques and answer.message is None)
    assert answer.ambiguous in (None, len(cliques) > 1)


def plain_heuristic(memory, probe, name):
    """The state from which the answer is picked, and the number of steps."""
    graph = memory.graph
    near = {v: set(graph.neighbors(v)) for v in graph}
    active = plain_sum_of_max(near, graph.parts, {v for cluster in allowed(memory, probe) for v in cluster})
    steps = 0
    while opened := [c for part in graph.parts if len(c := [v for v in part if v in active]) > 1]:
        score = {v: len(near[v] if name == "fe" else near[v] & active) for v in active}
        if name[1] in "es":
            among = [v for cluster in opened for v in cluster]
        else:
            among = (max if name[1] == "m" else min)(opened, key=len)
        off = set(among) - {max(among, key=score.get)} if name[0] == "m" else {min(among, key=score.get)}
        steps += 1
        if not (after := plain_sum_of_max(near, graph.parts, active - off)):
            break
        active = after
    return active, steps


def check_heuristic(memory, probes, name):
    answers = memory.retrieve_many(probes, method=name, seed=1)
    for number, probe in enumerate(probes):
        answer, (active, steps) = answers[number], plain_heuristic(memory, probe, name)
        assert answer.nodes == steps
        assert set(enumerate(answer.message)) <= active if active else answer.status == "none"
    return answers


@pytest.mark.parametrize("name", HEURISTICS)
@given(case=cases)
def test_heuristic_follows_its_rule(name, case):
    memory, probes = case
    for probe, answer in zip(probes, check_heuristic(memory, probes, name), strict=True):
        check_claims(memory, probe, answer)


@pytest.mark.parametrize("name", HEURISTICS)
def test_heuristic_rewinds_on_a_crowded_memory(name):
    memory, probes = crowded(stored=550, count=20)
    assert "failed" in check_heuristic(memory, probes.tolist(), name).status


def test_the_pick_after_a_rewind_is_uniform():
    memory = gg.GBNN(3, 4)  # six neurons in a ring, which is a fixed point with no clique
    memory.store([[0, 0, 2], [2, 0, 0], [1, 2, 0], [1, 1, 3], [3, 1, 1], [0, 3, 1]])
    answers = memory.retrieve_many([[{0, 1}] * 3] * 1600, method="ff", seed=1)
    counts = Counter(map(tuple, answers.messages.tolist()))
    assert (set(answers.status), set(answers.nodes), set(answers.ambiguous)) == ({"failed"}, {1}, {-1})
    assert len(counts) == 8
    assert min(counts.values()) > 150


@given(case=cases, gamma=st.sampled_from([0, 0.5, 1, 2]), iterations=st.integers(1, 8))
def test_sum_of_sum_follows_its_equations(case, gamma, iterations):
    memory, probes = case
    graph = memory.graph
    near = {v: set(graph.neighbors(v)) for v in graph}
    answers = memory.retrieve_many(probes, method=gg.SumOfSum(gamma, iterations))
    for probe, answer in zip(probes, answers, strict=True):
        start = {v for cluster in allowed(memory, probe) for v in cluster if probe[v[0]] is not None}
        active, run, period = plain_sum_of_sum(near, graph.parts, start, gamma, iterations)
        decided = len(active) == memory.clusters and period in (None, 1)
        assert answer.message == (tuple(symbol for _, symbol in sorted(active)) if decided else None)
        assert answer.nodes == run
        check_claims(memory, probe, answer)


def test_sum_of_sum_reports_an_oscillation_and_a_false_guess():
    memory = gg.GBNN(3, 3)
    memory.store(OSCILLATING)
    answer = memory.retrieve([None, None, 0], method="sum-of-sum")
    assert (answer.message, answer.status, answer.nodes) == (None, "failed", 3)
    answer = memory.retrieve([None, None, 0], method=gg.SumOfSum(gamma=2))
    assert (answer.message, answer.status) == ((0, 1, 0), "failed")


def test_a_corrected_symbol_does_not_fit_the_probe():
    memory = gg.GBNN(4, 4)
    memory.store([0, 1, 2, 3])
    answer = memory.retrieve([0, 1, 2, 0], method="sum-of-sum")
    assert (answer.message, answer.status) == ((0, 1, 2, 3), "failed")


@pytest.mark.parametrize(
    ("name", "value"),
    [("gamma", v) for v in (-1, np.nan, np.inf, "1", None, True)]
    + [("iterations", v) for v in (0, 1.5, None)],
)
def test_sum_of_sum_checks_its_arguments(name, value):
    with pytest.raises(gg.InputError, match=name):
        gg.SumOfSum(**{name: value})


@pytest.mark.parametrize("solver", [*SOLVERS, Exhaustive()], ids=lambda s: getattr(s, "name", s))
@given(case=cases)
def test_any_solver_retrieves(solver, case):
    memory, probes = case
    for probe, answer in zip(probes, memory.retrieve_many(probes, method=solver), strict=True):
        assert answer.status in ("solved", "none")
        check_claims(memory, probe, answer)


@pytest.mark.parametrize("solver", [*COMPILED[1:], gg.solvers.Algorithm2("descending", "off")], ids=str)
def test_a_solver_sees_the_reduced_graph(solver):
    memory, probes = crowded(count=10)
    for probe, answer in zip(probes, memory.retrieve_many(probes, method=solver), strict=True):
        result = gg.solve(memory.settle(probe).reduced, solver=solver)
        assert answer.nodes == result.nodes
        assert set(result.clique) <= set(enumerate(answer.message))


@pytest.mark.parametrize("size", WORD_EDGES)
@pytest.mark.parametrize("method", ["mf", "fs", "sum-of-sum", "auto", "algorithm2", "mcqd", "networkx"])
def test_word_edges(method, size):
    memory = gg.GBNN(size=[size, 2, size])
    memory.store([[s, 1, size - 1 - s] for s in range(size)])
    probes = [[None, 1, None], [size - 1, None, None], [None, None, {size - 1}]]
    answers = memory.retrieve_many(probes, method=method, seed=0)
    assert answers.messages[1:].tolist() == [[size - 1, 1, 0], [0, 1, size - 1]]
    assert answers.status[0] == ("failed" if method == "sum-of-sum" and size > 1 else "solved")
    check_claims(memory, probes[0], answers[0])


@pytest.mark.parametrize("method", ["ff", "fs", "sum-of-sum", "auto", "algorithm2", "mcqd"])
def test_threads_slices_and_generous_limits_change_no_answer(method):
    memory, probes = crowded(8, 128, 7000, count=1500)
    plain = memory.retrieve_many(probes, method=method, seed=3)
    for options in ({"threads": 2}, {"time_limit": 1000, "node_limit": int(plain.nodes.max())}):
        other = memory.retrieve_many(probes, method=method, seed=3, **options)
        assert list(other) == list(plain)


@pytest.mark.parametrize("method", [*HEURISTICS, "sum-of-sum", *COMPILED])
@pytest.mark.parametrize("limit", [0, 1])
def test_node_limit(method, limit):
    memory, probes = crowded()
    answers = memory.retrieve_many(probes, method=method, seed=0, node_limit=limit)
    stopped = answers.status == "node_limit"
    assert stopped.any()
    assert answers.nodes.max() == limit
    assert (answers.messages[stopped] == -1).all()
    assert (answers.ambiguous[stopped] == -1).all()


@pytest.fixture(scope="module")
def hard():
    """A memory in which an all-erased probe keeps any method busy for far more than one slice."""
    return crowded(40, 256, 40_000)[0]


@pytest.mark.parametrize("method", ["ff", "sum-of-sum", "auto", "algorithm2", "mcqd"])
def test_time_limit(hard, method, work):
    work.fake_the_clock()
    answers = hard.retrieve_many(
        [[None] * 40] * 2, method=method, time_limit=0.001 * (method == "mcqd"), node_limit=10**8
    )
    assert answers.status.tolist() == ["time_limit"] * 2


@pytest.mark.parametrize(("method", "nodes"), [("fs", 20), ("algorithm1", 10**7)])
def test_ctrl_c_stops_every_thread(hard, method, nodes, work):
    def retrieve(node_limit):
        hard.retrieve_many([[None] * 40] * 4, method=method, threads=2, node_limit=node_limit)

    before, start = threading.active_count(), work.slices
    retrieve(node_limit=0)  # which counts the slices that come before any search
    work.ctrl_c_in_slice(work.slices - start + 3, lambda: retrieve(nodes))
    assert threading.active_count() == before


@pytest.mark.parametrize("limit", ["node_limit", "time_limit"])
def test_a_limit_that_a_solver_cannot_keep_is_refused(limit):
    with pytest.raises(gg.InputError, match=limit):
        gg.GBNN(2, 2).retrieve([0, 0], method=Exhaustive(), **{limit: 5})


def test_a_solver_that_gives_up_proves_nothing():
    class GivesUp(gg.solvers.Algorithm2):
        def solve(self, graph, request):
            return Answer(Status.FAILED)

    memory, probes = crowded()
    answer = memory.retrieve(probes[0], method=GivesUp())
    assert (answer.message, answer.status, answer.nodes, answer.ambiguous) == (None, "failed", None, None)


@pytest.mark.parametrize(
    ("method", "text"), [("fff", "did you mean 'ff'"), (3, "method must"), (gg.SumOfSum, "object")]
)
def test_bad_method(method, text):
    with pytest.raises(gg.InputError, match=text):
        gg.GBNN(2, 2).retrieve([0, 0], method=method)
