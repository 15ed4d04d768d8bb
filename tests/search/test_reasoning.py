"""The reasoning searches across parts: each against brute force, and together on problems that need them."""

import gc
import math

import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng

import gbnn_graph as gg
from gbnn_graph._search.partite import dense, portfolio
from gbnn_graph._search.partite.dense import Domains
from gbnn_graph._search.partite.reasoning import reasoner, subtrees
from gbnn_graph._search.partite.reasoning.conflicts import Sets, conflicts_of, groups_of
from gbnn_graph._search.partite.reasoning.exactly_one import groups_hit_once, is_refuted_by_parity
from gbnn_graph.graph.internal import adjacency_of, partition_of
from tests.oracle import WORD_EDGES
from tests.search import structures
from tests.search.structures import KINDS, colouring_of, from_needs

SEEDS = range(8)


def give_up(*_):
    return False
    yield


@pytest.fixture
def reasoning_first(monkeypatch):
    """Forward checking gets a few nodes, and then never has another turn."""
    monkeypatch.setattr(dense, "_TRIALS", (1,))
    monkeypatch.setattr(portfolio, "_HEAD_START", -(10**15))
    monkeypatch.setattr(portfolio, "prospects_of", lambda _: portfolio.STRUCTURED)


@pytest.fixture(params=["subtrees", "clauses and multipliers", "in turns"])
def one_way(request, reasoning_first, monkeypatch):
    if request.param == "in turns":
        monkeypatch.setattr(portfolio, "_HEAD_START", 0)
        monkeypatch.setattr(portfolio, "_DENSE_DELAY", 0)
        monkeypatch.setattr(portfolio, "_LEAST_SLICE", 1)
    elif request.param == "subtrees":
        monkeypatch.setattr(subtrees, "_NARROW", math.inf)
        monkeypatch.setattr(reasoner, "take_turns", lambda first, *_: first)
    else:
        monkeypatch.setattr(reasoner.Reasoner, "_by_subtrees", give_up)


def weights_for(rng, order):
    whole = rng.integers(-20, 20, order)
    real, is_rare = rng.normal(size=order), rng.random(order) < 0.1
    kinds = [whole, whole % 2, whole / 10, real, real * 1e-200, whole + 2**55, whole - 2**55 * is_rare]
    return [*kinds, real - 1e18 * is_rare, real + 1e18 * is_rare][rng.integers(9)]


def check(problem, rng, expected, **options):
    graph = problem.graph()
    assert gg.count_cliques(graph, **options) == len(expected)
    assert sorted(gg.iter_cliques(graph, **options)) == sorted(expected)
    assert gg.find_clique(graph, **options) in (expected or [None])
    weights = weights_for(rng, len(graph))
    result = gg.solve(graph, weight=weights, **options)
    assert result.clique in (expected or [None])
    if expected:
        best = weights[np.array(expected)].sum(axis=1).max().item()
        close = pytest.approx(best, rel=1e-11, abs=1e-11 * np.median(np.abs(weights)))
        assert result.weight == result.bound == (best if isinstance(best, int) else close)


@pytest.mark.parametrize("kind", KINDS)
def test_each_search_agrees_with_brute_force(one_way, kind):
    for seed in SEEDS:
        rng = default_rng(seed)
        problem = kind(rng)
        expected = problem.cliques()
        check(problem, rng, expected, threads=1 + seed % 2)
        fixed = rng.choice(len(problem.joined), 1 + seed % 2).tolist()
        check(
            problem,
            rng,
            [c for c in expected if set(fixed) <= set(c)],
            containing=fixed,
            threads=2 - seed % 2,
        )


@pytest.mark.parametrize("size", WORD_EDGES)
def test_parts_at_the_edges_of_words(one_way, size):
    rng = default_rng(size)
    problem = from_needs(rng, [(p, {v % 5}) for p, n in enumerate([size, 3, 4, 2]) for v in range(n)], 0.1)
    check(problem, rng, problem.cliques())


def test_no_clique_is_lost_or_repeated_through_restarts_and_forgetting(reasoning_first, monkeypatch):
    graph = gg.generators.grunert(16, 18, 18, 0.7, 0.7, seed=1)
    expected = sorted(gg.iter_cliques(graph, solver="algorithm2"))
    monkeypatch.setattr(reasoner.Reasoner, "_by_subtrees", give_up)
    assert sorted(gg.iter_cliques(graph)) == expected
    result = gg.solve(graph, task="count")
    assert result.nodes > 3000
    assert result.count == len(expected) > 10


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value


@pytest.mark.parametrize("kind", [structures.matching, structures.latin, structures.langford])
def test_every_clique_hits_each_set_that_must_be_hit(kind):
    found = 0
    for seed in range(30):
        problem = kind(default_rng(seed))
        vertices, sizes = np.concatenate(problem.parts), list(map(len, problem.parts))
        domains = Domains(adjacency_of(problem.graph()).rows(), vertices, np.cumsum([0, *sizes]))
        graph, live = finish(conflicts_of(domains)), np.ones(len(vertices), bool)
        hit, cliques = finish(groups_hit_once(graph, finish(groups_of(graph, live)), live)), problem.cliques()
        assert hit is not None or not cliques
        assert {v for clique in cliques for v in clique} <= set(vertices[live])
        for members in np.split(hit.members, hit.starts[1:])[:-1] if hit else ():
            found += 1
            assert all(len(set(vertices[members]) & set(clique)) == 1 for clique in cliques)
    assert found > 30


def test_parity_refutes_just_the_sets_that_cannot_each_be_hit_an_odd_number_of_times():
    verdicts = set()
    for rng in map(default_rng, range(60)):
        holds, live = rng.random((6, 8)) < 0.4, rng.random(8) < 0.8
        sets = Sets(np.append(0, holds.sum(axis=1).cumsum()), holds.nonzero()[1])
        choices = (np.arange(256)[:, None] >> np.arange(8) & 1) * live
        is_possible = (choices @ holds.T % 2).all(axis=1).any()
        assert finish(is_refuted_by_parity(sets, live)) == (not is_possible)
        verdicts.add(is_possible)
    assert verdicts == {True, False}


HARD = {
    "an overbooked teacher": (lambda rng: structures.timetable(rng, 37, 12, 6, 3), "none"),
    "a chain that fits": (lambda rng: structures.chain(rng, 30, 30), "solved"),
    "a chain that does not": (lambda rng: structures.chain(rng, 30, 29), "none"),
    "a latin square": (lambda rng: structures.latin(rng, 24, 0.45), "solved"),
    "an exact cover of the wrong parity": (lambda rng: structures.langford(rng, 17), "none"),
    "pigeons": (lambda rng: colouring_of(rng, nx.complete_graph(16), 15), "none"),
    "too few liked chairs": (
        lambda rng: from_needs(
            rng, [(g, {c}) for g in range(30) for c in range(14 if g < 15 else 40) if c != g]
        ),
        "none",
    ),
}


@pytest.mark.parametrize("name", HARD)
@pytest.mark.parametrize("threads", [1, 2])
def test_structure_is_found_in_a_shuffled_graph(name, threads):
    make, status = HARD[name]
    graph = make(default_rng(1)).graph()
    # A second thread goes on with forward checking for as long as the first is held up in its reasoning.
    limit = 3_000_000 if threads == 1 else 3_000_000_000
    assert gg.solve(graph, threads=threads, node_limit=limit).status == status


@pytest.mark.parametrize(
    ("shape", "colours", "count"),
    [
        (nx.empty_graph(30), 10, 10**30),
        (nx.random_labeled_tree(90, seed=1), 3, 3 * 2**89),
        (nx.cycle_graph(70), 4, 3**70 + 3),
        (nx.caveman_graph(30, 3), 4, 24**30),
        (nx.windmill_graph(20, 4), 5, 5 * 24**20),
    ],
)
def test_counts_multiply_past_64_bits(shape, colours, count):
    graph = colouring_of(default_rng(0), shape, colours).graph()
    assert gg.count_cliques(graph, node_limit=1_000_000) == gg.count_cliques(graph, threads=2) == count
    assert gg.count_cliques(graph, containing=[0], node_limit=1_000_000) == count // colours


@pytest.mark.parametrize("scale", [1, 0.1, math.pi])
def test_an_assignment_matches_the_hungarian_method(scale):
    optimize = pytest.importorskip("scipy.optimize")
    costs = default_rng(0).integers(100, size=(45, 45)) * scale
    row, column = np.indices(costs.shape).reshape(2, -1)
    graph = gg.as_partite((row[:, None] != row) & (column[:, None] != column), 45)
    result = gg.solve(graph, weight=costs.ravel(), node_limit=5_000_000)
    assert result.status == "solved"
    assert result.weight == pytest.approx(costs[optimize.linear_sum_assignment(costs, maximize=True)].sum())


@pytest.mark.parametrize("penalty", [-(10**15), -1e18])
def test_a_huge_penalty_blurs_no_other_weight(weighted, penalty):
    graph, weights, best = weighted
    barred = np.setdiff1d(np.arange(0, len(graph), 3), best.clique)
    penalised = weights.astype(type(penalty))
    penalised[barred] = penalty
    result = gg.solve(graph, weight=penalised, node_limit=100 * best.nodes)
    assert (result.status, result.weight) == ("solved", best.weight)


@pytest.fixture(scope="module")
def weighted():
    rng = default_rng(2)
    graph = structures.timetable(rng, 50, 14, 4, 4).graph()
    weights = rng.integers(100, size=len(graph))
    return graph, weights, gg.solve(graph, weight=weights)


def test_one_thread_repeats_itself_and_keeps_a_node_limit_exactly(weighted):
    graph, weights, best = weighted
    again = gg.solve(graph, weight=weights)
    assert (again.clique, again.nodes) == (best.clique, best.nodes)
    for limit in range(0, best.nodes - 1, best.nodes // 7):
        stopped = gg.solve(graph, weight=weights, node_limit=limit)
        assert (stopped.status, stopped.nodes) == ("node_limit", limit)
        assert (stopped.weight or 0) <= best.weight <= stopped.bound


def test_progress_sees_the_best_rise_and_the_bound_fall(weighted):
    graph, weights, best = weighted
    seen = []
    gg.solve(graph, weight=weights, progress=seen.append)
    found, bounds = [r.weight for r in seen if r.clique], [r.bound for r in seen]
    assert found == sorted(found)
    assert found[0] < found[-1] == best.weight
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[0] > bounds[-1] >= best.weight
    assert gg.solve(graph, weight=weights, progress=lambda _: True).status == "time_limit"


def test_an_initial_clique_is_the_weight_to_beat(weighted):
    graph, weights, best = weighted
    assert gg.solve(graph, weight=weights, initial=best.clique, node_limit=0).weight == best.weight
    started = gg.solve(graph, weight=weights, initial=best.clique)
    assert (started.status, started.clique) == ("solved", best.clique)


@pytest.mark.parametrize("kind", [structures.latin, structures.components])
@pytest.mark.parametrize("task", ["first", "count", "heaviest"])
@pytest.mark.parametrize("node_limit", [150, 100_000])
def test_a_call_leaves_no_search_for_the_garbage_collector(one_way, kind, task, node_limit):
    def searches():
        kinds = portfolio._Portfolio, reasoner.Reasoner, dense.PackedSearch
        return sum(type(each) in kinds for each in gc.get_objects(generation=0))

    graph = kind(default_rng(1)).graph()
    weight = np.arange(len(graph)) % 7 if task == "heaviest" else None
    gc.collect(0)
    gc.disable()
    try:
        gg.solve(graph, task=task, weight=weight, node_limit=node_limit)
        assert searches() == 0
    finally:
        gc.enable()


def test_ctrl_c_keeps_the_best_so_far(weighted, monkeypatch):
    graph, weights, best = weighted

    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(portfolio, "prospects_of", interrupt)
    with pytest.raises(KeyboardInterrupt) as caught:
        gg.solve(graph, weight=weights)
    assert caught.value.result.weight < best.weight < caught.value.result.bound


@pytest.mark.parametrize(
    ("make", "prospects"),
    [
        (lambda: gg.generators.model_rb(40, seed=1), portfolio.RANDOM),
        (lambda: gg.generators.grunert(50, 5, 15, 0.91, 0.91, seed=1), portfolio.RANDOM),
        (lambda: gg.generators.kliem(50, 20, 0.6, seed=1), portfolio.RANDOM),
        (lambda: gg.generators.grunert(150, 6, 6, 0.97, 0.97, seed=1), portfolio.DOUBTFUL),
        (lambda: colouring_of(default_rng(1), nx.mycielski_graph(6), 5).graph(), portfolio.STRUCTURED),
        (lambda: structures.chain(default_rng(1), 12, 50).graph(), portfolio.STRUCTURED),
        (lambda: structures.timetable(default_rng(1), 20, 6, 4, 4).graph(), portfolio.STRUCTURED),
    ],
)
def test_the_survey_tells_random_graphs_from_structured_ones(make, prospects):
    graph = make()
    domains = Domains(adjacency_of(graph).rows(), partition_of(graph).members, partition_of(graph).bounds)
    assert portfolio.prospects_of(domains.arranged()) == prospects
