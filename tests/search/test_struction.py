"""The struction and the annealing for independent sets, against brute force and against HiGHS."""

import random
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import optimize, sparse

import gbnn_graph as gg
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.independent import stages
from gbnn_graph._search.independent.annealing import Annealing
from gbnn_graph._search.independent.core import apply_rules, core_of
from gbnn_graph._search.independent.editable import editable
from gbnn_graph._search.independent.stages import Stage
from gbnn_graph._search.independent.struction import new_round, shrink
from gbnn_graph.graph.internal import adjacency_of
from gbnn_graph.solvers import Request
from tests.search.test_independent import heaviest, numbered, solved, some_weights

NO_LIMIT = Budget(Request())


def rows(graph):
    return adjacency_of(gg.as_graph(graph)).sparse()


def close_on_a_torus(order, degree, seed):
    """A geometric graph with no border, at which the simpler rules could start to eat it."""
    points = np.random.default_rng(seed).random((order, 2))
    apart = np.abs(points[:, None] - points)
    distances = np.linalg.norm(np.minimum(apart, 1 - apart), axis=2)
    return nx.from_numpy_array((distances > 0) & (distances < (degree / order / np.pi) ** 0.5))


def stubborn_graph(rng):
    seed = rng.randrange(10**6)
    if seed % 3 == 0:
        return numbered(nx.random_regular_graph(rng.randint(3, 7), 2 * rng.randint(8, 13), seed))
    if seed % 3 == 1:
        return numbered(nx.watts_strogatz_graph(rng.randint(16, 30), 6, 0.3, seed))
    return close_on_a_torus(rng.randint(20, 32), rng.randint(8, 14), seed)


def assert_keeps_the_optimum(stage, graph, weights, best):
    """Solve what is left by a clique search, which has no rules, and carry the set back."""
    chosen, weight = [], 0
    if stage.living:
        core = core_of(stage.graph, NO_LIMIT)
        left = nx.empty_graph(stage.living)
        sources = np.arange(stage.living).repeat(core.sparse.degrees())
        left.add_edges_from(zip(sources.tolist(), core.sparse.targets.tolist(), strict=True))
        left = nx.complement(left)
        nx.set_node_attributes(left, dict(enumerate(core.weights.tolist())), "weight")
        found, weight = nx.max_weight_clique(left)
        chosen = core.names[found]
    assert stage.gained() + weight == best
    whole = np.flatnonzero(stage.carried_back(chosen)[: len(graph)]).tolist()
    assert not graph.subgraph(whole).number_of_edges()
    assert sum(weights[v] for v in whole) == best


@pytest.mark.parametrize("growth", [0, 4, 64])
def test_a_round_keeps_the_optimum_wherever_it_stops_and_whatever_room_it_has(growth):
    seen = Counter()
    for seed in range(120):
        rng = random.Random(seed)
        graph = stubborn_graph(rng)
        weights = some_weights(graph, rng)
        room, until = rng.choice([5, 30, 1000]), rng.choice([3000, 20_000, UNLIMITED])
        stage = Stage(editable(rows(graph), np.array(weights), NO_LIMIT, room))
        work = new_round(stage.graph, growth)
        seen["stopped"] += not shrink(stage.graph, work, until)
        seen["replaced"] += stage.graph.state["order"].item() > len(graph)
        seen["in a trial"] += work.state["is_trying"].item()
        assert_keeps_the_optimum(stage, graph, weights, heaviest(graph, weights))
    assert seen["replaced"] > 40
    assert seen["stopped"] > 10
    assert (seen["in a trial"] > 0) == (growth > 0)


@pytest.mark.parametrize("count", [1, 31, 32, 62, 63, 64, 65, 128, 129, 256, 257])
@pytest.mark.parametrize("wide", ["neighbours", "reach"])
def test_neighbours_and_their_reach_at_the_edges_of_words(count, wide):
    """A ring of five cliques, of which one is large, with one random edge missing at each of its vertices."""
    rng = random.Random(count)
    sizes = [1, count, 1, 2, 2] if wide == "neighbours" else [1, 2, count, 1, 2]
    groups = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    graph = nx.empty_graph(sum(sizes))
    for one, other in zip(groups, groups[1:] + groups[:1], strict=True):
        graph.update(nx.complete_graph([*one.tolist(), *other.tolist()]))
    at = sizes.index(count, 1)
    graph.remove_edges_from((v, rng.choice(groups[at + 1])) for v in groups[at] if rng.random() < 0.5)
    weights = [rng.randint(100, 150) for _ in graph]
    stage = Stage(editable(rows(graph), np.array(weights), NO_LIMIT, 4096))
    assert shrink(stage.graph, new_round(stage.graph, 64), UNLIMITED)
    assert stage.living < len(graph)
    assert_keeps_the_optimum(stage, graph, weights, heaviest(graph, weights))


@pytest.fixture
def rounds(monkeypatch):
    """The number of vertices that each round has made."""
    made, run = [], stages._run_round

    def counted(stage, *arguments):
        allowed = run(stage, *arguments)
        made.append(stage.graph.state["order"].item() - len(stage.names))
        return allowed

    monkeypatch.setattr(stages, "_run_round", counted)
    return made


@pytest.mark.parametrize("scale", [1, 0.1, 2**50])
def test_whole_calls_agree_with_brute_force(rounds, scale):
    for seed in range(60):
        rng = random.Random(seed)
        graph = stubborn_graph(rng)
        weights = [scale * weight + rng.randrange(2) for weight in rng.choices(range(20, 60), k=len(graph))]
        fixed = [rng.randrange(len(graph))] if seed % 3 == 0 else []
        allowed = [0 if set(fixed) & set(graph[v]) else weight for v, weight in enumerate(weights)]
        result = solved(graph, weights, containing=fixed, threads=1 + seed % 2)
        assert set(fixed) <= set(result.clique)
        best = heaviest(graph, allowed)
        assert result.weight == (pytest.approx(best, rel=1e-12) if scale == 0.1 else best), seed
    assert np.count_nonzero(rounds) > 20


def test_new_vertices_never_weigh_more_together_than_an_integer_holds():
    graph = numbered(nx.random_regular_graph(6, 24, seed=1))
    weights = [2**62 // 25 + v for v in graph]
    stage = Stage(editable(rows(graph), np.array(weights), NO_LIMIT, 4096))
    work, vertices = new_round(stage.graph, 64), stage.graph.vertices
    while not shrink(stage.graph, work, stage.graph.state["effort"].item() + 100):
        assert sum(vertices["weight"][vertices["alive"]].tolist()) <= 2**62
    assert_keeps_the_optimum(stage, graph, weights, heaviest(graph, weights))


def by_highs(graph, weights):
    cliques = list(nx.find_cliques(graph))
    starts = np.cumsum([0, *map(len, cliques)])
    matrix = sparse.csr_array((np.ones(starts[-1]), np.concatenate(cliques), starts))
    model = {"constraints": optimize.LinearConstraint(matrix, ub=1), "integrality": 1, "bounds": (0, 1)}
    return round(-optimize.milp(-weights, **model, options={"mip_rel_gap": 0}).fun)


@pytest.fixture(scope="module")
def geometric():
    graph, weights = close_on_a_torus(1000, 14, 1), np.random.default_rng(1).integers(1, 201, 1000)
    return graph, weights, by_highs(graph, weights)


def test_several_rounds_leave_nothing_of_a_geometric_graph(geometric):
    graph, weights, best = geometric
    first = Stage(editable(rows(graph), weights.copy(), NO_LIMIT))
    apply_rules(first.graph, NO_LIMIT)
    *earlier, last = stages.structions(first, Budget(Request()))
    assert (first.living > 500, len(earlier) > 0, last.living) == (True, True, 0)
    assert_keeps_the_optimum(last, graph, weights, best)


def test_a_node_limit_in_any_round_leaves_a_set_and_a_true_bound(geometric):
    graph, weights, best = geometric
    free = solved(graph, weights)
    assert solved(graph, weights, node_limit=free.nodes).clique == free.clique
    for limit in 0, 1, free.nodes // 4, free.nodes // 2:
        result = solved(graph, weights, node_limit=limit)
        assert (result.status, result.nodes) == ("node_limit", limit)
        assert 0.97 * best < result.weight <= best == free.weight <= result.bound < 1.3 * best


def test_ctrl_c_in_a_round_leaves_a_set_and_a_true_bound(geometric, monkeypatch):
    def interrupted(graph, work, until):
        shrink(graph, work, until)
        raise KeyboardInterrupt

    graph, weights, best = geometric
    monkeypatch.setattr(stages, "shrink", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        gg.solve(graph, task="independent-set", weight=weights)
    result = caught.value.result
    assert not graph.subgraph(result.clique).number_of_edges()
    assert 0.97 * best < result.weight <= best <= result.bound


def test_annealing_alone_finds_the_best_set_from_any_start():
    for seed in range(60):
        rng, incumbent = random.Random(seed), Incumbent()
        graph = stubborn_graph(rng)
        weights = np.array(some_weights(graph, rng))
        start = np.array([rng.random() < 0.3 for _ in graph])
        Annealing(rows(graph), weights, incumbent, start).cool(512, NO_LIMIT)
        assert not graph.subgraph(incumbent.best).number_of_edges(), seed
        assert incumbent.weight == weights[incumbent.best].sum() == heaviest(graph, weights.tolist()), seed


def test_annealing_comes_close_on_a_large_weighted_graph(geometric):
    graph, weights, best = geometric
    incumbent = Incumbent()
    Annealing(rows(graph), weights, incumbent, np.zeros(len(graph), np.bool_)).cool(256, NO_LIMIT)
    assert 0.998 * best < incumbent.weight <= best
