"""Weights on edges, and the best few cliques, against brute force."""

from fractions import Fraction
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import gbnn_graph as gg
from gbnn_graph._calls import ranked
from gbnn_graph._search.pairwise import across, cliques, solve

KINDS = {
    "positive": lambda random, shape: random.integers(0, 20, shape),
    "signed": lambda random, shape: random.integers(-20, 20, shape),
    "ties": lambda random, shape: random.integers(-1, 1, shape),
    "huge": lambda random, shape: random.integers(-2, 3, shape) * 2**58 + random.integers(4, size=shape),
    "floats": lambda random, shape: random.normal(size=shape),
    "decimals": lambda random, shape: random.integers(-3, 4, shape) / 10,
    "far apart": lambda random, shape: random.choice([-1e200, -1e18, -1, 1e-200, 0.3, 1, 1e18], shape),
    "forced": lambda random, shape: random.choice([-1e18, 0, 0, 0, 2e18], shape) + random.random(shape),
    "penalties": lambda random, shape: np.where(random.random(shape) < 0.2, -1e30, random.random(shape)),
}
cases = given(st.integers(0, 2**32), st.sampled_from(sorted(KINDS)))
quick = settings(max_examples=100, derandomize=True, deadline=None)


class Case:
    """A random graph with weights. With `sizes`, it has parts of those sizes."""

    def __init__(self, seed, kind, order=0, sizes=None, density=None):
        self.random = random = np.random.default_rng(seed)
        part = random.permutation(np.arange(len(sizes)).repeat(sizes)) if sizes else np.arange(order)
        order, density = len(part), density or random.choice([0.6, 0.85, 1.0])
        joined = np.triu((random.random((order, order)) < density) & (part[:, None] != part))
        self.joined, self.nx = joined | joined.T, nx.from_numpy_array(joined)
        self.parts = sizes and [np.flatnonzero(part == p).tolist() for p in range(len(sizes))]
        self.graph = gg.as_partite(self.joined, self.parts) if sizes else gg.as_graph(self.joined)
        upper = np.triu(KINDS[kind](random, (order, order)), 1)
        self.edges, self.own = upper + upper.T, KINDS[kind](random, order)
        self.own = self.own // 8 if kind == "huge" else self.own
        self.weights = {"weight": self.own, "edge_weight": self.edges}

    def weigh(self, clique):
        assert all(self.joined[pair] for pair in combinations(clique, 2))
        terms = [self.own[v].item() for v in clique] + [self.edges[e].item() for e in combinations(clique, 2)]
        return sum(map(Fraction, terms) if self.edges.dtype.kind == "f" else terms)

    def rounded(self, exact):
        return float(exact) if self.edges.dtype.kind == "f" else exact

    def picks(self):
        return [pick for pick in product(*self.parts) if all(self.joined[e] for e in combinations(pick, 2))]

    def choices(self):
        """Options that fix and exclude a few vertices."""
        order = len(self.own)
        some = (self.random.choice(order, self.random.integers(3)).tolist() for _ in range(2))
        return dict(zip(("containing", "excluding"), some, strict=True))

    def check(self, answers, choices, **options):
        allowed = [
            c for c in answers if {*choices["containing"]} <= {*c} and not {*choices["excluding"]} & {*c}
        ]
        initial = (
            answers[self.random.integers(len(answers))] if answers and self.random.random() < 0.3 else None
        )
        options |= {**self.weights, **choices, "initial": initial}
        result = gg.solve(self.graph, **options)
        assert result.status == ("solved" if allowed else "none")
        if allowed:
            best = max(map(self.weigh, allowed))
            assert {*result.clique} in list(map(set, allowed))
            assert self.weigh(result.clique) == best
            assert result.weight == result.bound == self.rounded(best)
            early = gg.solve(self.graph, node_limit=int(self.random.integers(6)), **options)
            assert early.bound >= self.rounded(best)
            assert early.clique is None or early.weight == self.rounded(self.weigh(early.clique))


def partite_case(seed, kind):
    return Case(seed, kind, sizes=np.random.default_rng(seed).integers(1, 5, 1 + seed % 6).tolist())


@quick
@cases
def test_the_heaviest_clique(seed, kind):
    case = Case(seed, kind, 1 + seed % 9)
    case.check([[], *nx.enumerate_all_cliques(case.nx)], case.choices(), task="maximum")


@quick
@cases
def test_the_heaviest_of_a_size(seed, kind):
    case, size = Case(seed, kind, 1 + seed % 10), seed // 10 % 6
    every = [[], *nx.enumerate_all_cliques(case.nx)]
    case.check([clique for clique in every if len(clique) == size], case.choices(), size=size)


@settings(quick, max_examples=200)
@cases
def test_the_heaviest_across_parts(seed, kind):
    case = partite_case(seed, kind)
    case.check(case.picks(), case.choices())


def check_ranking(case, answers, n, difference, **options):
    found = gg.best_cliques(case.graph, n, min_difference=difference, **options)
    for clique in found:
        assert {*clique} in list(map(set, answers))
        assert case.weigh(clique) == max(map(case.weigh, answers))
        answers = [other for other in answers if len({*other} - {*clique}) >= difference]
    assert len(found) == n or (len(found) < n and not answers)


@quick
@cases
def test_the_best_few_across_parts(seed, kind):
    case = partite_case(seed, kind)
    check_ranking(case, case.picks(), 1 + seed % 7, 1 + seed // 7 % 3, **case.weights)


@quick
@given(st.integers(0, 2**32), st.sampled_from(["signed", "ties", "floats", None]))
def test_the_best_few_by_vertices_alone_with_either_method(seed, kind):
    case = partite_case(seed, kind or "ties")
    case.edges[:], case.own[:] = 0, case.own if kind else 1
    fixed = [0] * (seed % 5 == 0)
    picks = [pick for pick in case.picks() if {*fixed} <= {*pick}]
    options = {"weight": case.own if kind else None, "containing": fixed}
    check_ranking(case, picks, 1 + seed % 7, 1 + seed // 7 % 3, **options)
    with pytest.MonkeyPatch.context() as patch:  # Lawler's method takes no effort, and so ends first
        patch.setattr(ranked, "_FIRST_TURN", 1)
        patch.setattr(ranked, "_EFFORT_OF_A_CELL", 0)
        check_ranking(case, picks, 1 + seed % 7, 1 + seed // 7 % 3, **options)


def test_the_best_few_of_an_assignment_need_the_ordinary_search(work):
    """Of 20 lessons no two can share a slot, which pairs of parts hardly show."""
    slot, likings = np.arange(400) % 20, np.random.default_rng(1).integers(100, size=400)
    graph = gg.as_partite(slot[:, None] == slot, 20, complement=True)
    rows, columns = linear_sum_assignment(likings.reshape(20, 20), maximize=True)
    found = gg.best_cliques(graph, 3, weight=likings, node_limit=3_000_000)
    weights = [likings[list(clique)].sum() for clique in found]
    assert len(set(found)) == 3
    assert likings[20 * rows + columns].sum() == weights[0] >= weights[1] >= weights[2]
    assert len(gg.best_cliques(graph, 3, min_difference=10, node_limit=100_000)) == 3
    with pytest.raises(gg.LimitReached) as caught:
        gg.best_cliques(graph, 10**6, node_limit=5000)
    interrupted = work.ctrl_c_in_slice(50, lambda: gg.best_cliques(graph, 10**6, node_limit=100_000))
    assert len(caught.value.result.clique) == len(interrupted.result.clique) == 20


@quick
@cases
def test_the_best_few_maximal_cliques(seed, kind):
    case = Case(seed, kind, 1 + seed % 13)
    fixed = [0] * (seed % 5 == 0)
    maximal = list(nx.find_cliques(case.nx, fixed))
    check_ranking(case, maximal, 1 + seed % 7, 1 + seed // 7 % 3, containing=fixed, **case.weights)


@pytest.mark.parametrize("difference", [1, 2])
def test_the_subsets_of_a_large_clique_are_not_gone_through(difference):
    graph = nx.complete_graph(60)
    graph.add_edges_from([(60, 61), *product([60, 61], range(0, 60, 2))])
    found = gg.best_cliques(graph, 3, min_difference=difference, node_limit=10_000)
    assert list(map(len, found)) == [60, 32]


@pytest.mark.parametrize("order", [17, 64, 65, 66, 129, 130])
@pytest.mark.parametrize("kind", ["signed", "floats"])
def test_a_root_with_neighbours_at_the_ends_of_words(order, kind):
    """All vertices but a few weigh too little to be taken, so those few are all that brute force tries."""
    case = Case(order, kind, order, density=1.0)
    few = [0, 1, 15, order // 2, order - 3, order - 2, order - 1]
    case.own[np.setdiff1d(np.arange(order), few)] = -10_000
    every = [clique for size in range(8) for clique in combinations(set(few), size)]
    assert case.weigh(gg.maximum_clique(case.graph, **case.weights)) == max(map(case.weigh, every))


@pytest.mark.parametrize("size", [1, 16, 17, 63, 64, 65, 128])
def test_parts_that_end_with_a_vector_or_a_word(size):
    case = Case(size, "signed", sizes=[size, 2, 3, 2], density=0.9)
    assert gg.solve(case.graph, **case.weights).weight == max(map(case.weigh, case.picks()))


@pytest.mark.parametrize("seed", range(3))
def test_copies_tabu_search_and_threads_keep_the_answer(seed, monkeypatch):
    monkeypatch.setattr(cliques, "SLICE", 5000)
    case = Case(seed, "positive", 50, density=0.55)
    maximal = list(nx.find_cliques(case.nx))
    fours = {four for clique in maximal for four in combinations(sorted(clique), 4)}
    for threads in 1, 3:
        check_ranking(case, maximal, 4, 1 + seed, threads=threads, **case.weights)
        assert gg.solve(case.graph, size=4, threads=threads, **case.weights).weight == max(
            map(case.weigh, fours)
        )


@pytest.mark.parametrize("kind", ["signed", "floats", "penalties"])
def test_neighbourhoods_threads_and_lost_copies_keep_the_answer(kind, monkeypatch):
    case = Case(1, kind, sizes=[12, 5, 5, 5, 5, 5, 5, 5, 5], density=0.93)

    def weights(**options):
        return [case.weigh(clique) for clique in gg.best_cliques(case.graph, 3, **case.weights, **options)]

    with monkeypatch.context() as patch:
        patch.setattr(solve, "_MOST_CELLS", 0)  # the other search, which shares no bound with this one
        expected = weights()
    monkeypatch.setattr(across, "_EFFORT", 3000)
    assert weights() == weights(threads=3) == expected
    monkeypatch.setattr(across, "_SAVED_BYTES", 0)
    assert weights() == expected


@pytest.mark.parametrize("kind", ["signed", "floats"])
def test_groups_of_parts_that_do_not_interact_add_up(kind):
    groups = [Case(seed, kind, sizes=[4] * 6, density=1.0) for seed in range(20)]
    edges, own = np.zeros((480, 480), groups[0].edges.dtype), np.concatenate([each.own for each in groups])
    for at, group in enumerate(groups):
        edges[24 * at : 24 * at + 24, 24 * at : 24 * at + 24] = group.edges
    parts = [[24 * at + v for v in part] for at, group in enumerate(groups) for part in group.parts]
    graph = gg.as_partite(np.zeros((480, 480), bool), parts, complement=True)
    result = gg.solve(graph, weight=own, edge_weight=edges, node_limit=20_000)
    assert result.status == "solved"
    assert result.weight == pytest.approx(sum(gg.solve(each.graph, **each.weights).weight for each in groups))


def test_ties_between_decimals_are_not_all_gone_through():
    graph = gg.as_partite(np.zeros((90, 90), bool), 30, complement=True)
    for task in "heaviest", "maximum":
        result = gg.solve(graph, task=task, edge_weight=np.full((90, 90), 0.1), node_limit=10_000)
        assert (result.status, result.weight) == ("solved", 43.5)


def test_a_large_sparse_graph_across_parts():
    random = np.random.default_rng(1)
    edges = {
        (int(u), int(v)): int(u * v % 17) - 8
        for u, v in random.integers(6000, size=(9000, 2))
        if u % 2 < v % 2
    }
    graph = gg.as_partite(
        gg.from_edges(list(edges), vertices=range(6000)), [range(0, 6000, 2), range(1, 6000, 2)]
    )
    own = random.integers(1000, size=6000)
    best = max(own[u] + own[v] + weight for (u, v), weight in edges.items())
    assert gg.solve(graph, weight=own, edge_weight=edges).weight == best


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("dimacs/brock200_2.clq.b", 6_542),
        ("dimacs/keller4.clq.b", 6_745),
        ("dimacs/san200_0.9_1.clq.b", 242_710),
        ("dimacs/p_hat300-2.clq.b", 31_564),
        ("dimacs/hamming8-4.clq.b", 12_360),
        ("dimacs/p_hat1000-1.clq.b", 5_436),
        ("dialects/C125.9.clq", 66_248),
        ("dimacs/brock200_1.clq.b", 21_230),
    ],
)
def test_published_optima(shared, name, optimum):
    graph = gg.read(shared / "instances" / name)
    numbers = np.arange(1, len(graph) + 1)
    weights = (numbers[:, None] + numbers) % 200 + 1
    result = gg.solve(graph, task="maximum", edge_weight=weights, node_limit=2_000_000)
    assert (result.status, result.weight) == ("solved", optimum)


HARD = {
    "maximum": lambda: Case(0, "positive", 150, density=0.9),
    "heaviest": lambda: Case(0, "signed", sizes=[10] * 25, density=1.0),
}


@pytest.mark.parametrize("task", HARD)
def test_limits_progress_and_ctrl_c_leave_the_best_so_far(task, work):
    case, told = HARD[task](), []

    def search(**options):
        return gg.solve(case.graph, task=task, **case.weights, **{"node_limit": 300_000} | options)

    work.fake_the_clock()
    stopped = search(progress=lambda result: told.append(result.weight) or len(told) == 2)
    assert told[0] < told[1] == stopped.weight
    limited = search(node_limit=500, threads=2)
    assert (limited.status, limited.nodes) == ("node_limit", 500)
    timed, interrupted = search(time_limit=0.03), work.ctrl_c_in_slice(30, search).result
    assert stopped.status == timed.status == interrupted.status == "time_limit"
    for result in stopped, limited, timed, interrupted:
        assert case.weigh(result.clique) == result.weight < result.bound
    with pytest.raises(gg.LimitReached):
        gg.best_cliques(case.graph, 3, min_difference=2, node_limit=100, **case.weights)
