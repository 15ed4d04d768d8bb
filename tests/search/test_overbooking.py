"""Counting parts against their places: against brute force, and on timetables that nothing else refutes."""

import numpy as np
import pytest
from numpy.random import default_rng

import gbnn_graph as gg
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._search.partite import dense, overbooking, portfolio, sparse
from gbnn_graph._search.partite.reasoning import places
from gbnn_graph._search.partite.solve import overbooked
from gbnn_graph.graph.internal import Sparse, adjacency_of
from tests.oracle import WORD_EDGES
from tests.search import structures
from tests.search.structures import KINDS, Problem, from_needs
from tests.search.test_reasoning import check

HOURS = 25


def counted(graph):
    found = overbooked(graph, Budget(Request()))
    return None if found is None else found.tolist()


@pytest.fixture
def counting_alone(monkeypatch):
    """No other reasoning takes part, as in a graph that is too large for it."""
    monkeypatch.setattr(portfolio, "_MOST_VERTICES", 0)


@pytest.fixture
def verdicts(counting_alone, monkeypatch):
    """Counting runs to its end after two nodes or so. This lists whether each count found too few places."""
    seen, count = [], places.overbooked_parts

    def watched(domains):
        found = yield from count(domains)
        seen.append(found is not None)
        return found

    run = dense.PackedSearch.run
    monkeypatch.setattr(
        dense.PackedSearch, "run", lambda self, limit: run(self, limit, 1 + 99 * self.has_found)
    )
    monkeypatch.setattr(overbooking, "_HEAD_START", -(10**15))
    monkeypatch.setattr(places, "overbooked_parts", watched)
    return seen


def crowded(rng):
    """A few lessons, for which the hours, the rooms or the teachers may be too few."""
    return structures.timetable(rng, rng.integers(5, 9), rng.integers(2, 4), rng.integers(2, 5), 3)


def test_overbooked_parts_have_no_clique():
    found = 0
    for kind in [*KINDS, crowded]:
        for seed in range(40):
            problem = kind(default_rng(seed))
            if parts := counted(problem.graph()):
                found += 1
                assert not Problem(problem.joined, [problem.parts[p] for p in parts]).cliques()
    assert found > 40


def test_where_each_vertex_needs_one_thing_no_shortage_is_missed():
    outcomes = set()
    for rng in map(default_rng, range(200)):
        liked = [rng.choice(9, rng.integers(1, 4), replace=False) for _ in range(8)]
        problem = from_needs(rng, [(guest, {chair}) for guest in range(8) for chair in liked[guest]])
        outcomes.add(has_clique := bool(problem.cliques()))
        assert (counted(problem.graph()) is None) == has_clique
    assert outcomes == {True, False}


@pytest.mark.parametrize("size", WORD_EDGES)
def test_one_part_too_many_at_the_edges_of_words(size):
    for guests in size, size + 1:
        options = [(guest, {(guest + step) % size}) for guest in range(guests) for step in range(3)]
        expected = list(range(guests)) if guests > size else None
        assert counted(from_needs(default_rng(size), options).graph()) == expected


@pytest.mark.parametrize("kind", [structures.matching, crowded])
def test_every_task_agrees_with_brute_force(verdicts, kind):
    for seed in range(16):
        rng = default_rng(seed)
        problem = kind(rng)
        expected, fixed = problem.cliques(), int(rng.integers(len(problem.joined)))
        check(problem, rng, expected, threads=1 + seed % 2)
        check(problem, rng, [c for c in expected if fixed in c], containing=[fixed], threads=2 - seed % 2)
    assert set(verdicts) == {True, False}


def school(rng, short_of, lessons=140):
    """A shuffled timetable with one lesson too many for something, and the lessons that compete for it."""
    classes, teachers = np.arange(lessons) // 20, rng.permutation(lessons) % (lessons // 14)
    can = (rng.random((lessons // 14, HOURS)) < 0.8)[teachers]
    rooms = np.arange(2 * lessons).reshape(lessons, 2)[:, : 1 + (short_of == "rooms")] + 2
    if short_of == "class":
        classes[rng.choice(np.arange(20, lessons), 6, replace=False)] = 0
        rivals = np.flatnonzero(classes == 0)
    elif short_of == "rooms":
        rivals = rng.choice(lessons, 2 * HOURS + 1, replace=False)
        rooms[rivals] = 0, 1
    else:
        rivals = np.flatnonzero(teachers == 0)[: 14 if short_of == "teacher" else 12]
        can[rivals] = np.arange(HOURS) < len(rivals) - 1
    lesson, hour, choice = rng.permutation(np.argwhere(can[:, :, None] & (rooms[:, None] >= 0))).T
    joined = lesson[:, None] != lesson
    for thing in classes[lesson], teachers[lesson], rooms[lesson, choice]:
        place = thing * HOURS + hour
        joined &= place[:, None] != place
    parts = {p: np.flatnonzero(lesson == p).tolist() for p in rng.permutation(lessons).tolist()}
    return joined, parts, set(rivals.tolist())


@pytest.mark.parametrize("short_of", ["teacher", "mornings", "class", "rooms"])
def test_an_overbooked_timetable_is_refuted_and_explained(short_of):
    rng = default_rng(1)
    joined, parts, rivals = school(rng, short_of)
    graph = gg.as_partite(joined, parts)
    for options in {}, {"task": "count"}, {"weight": rng.integers(10, size=len(graph))}:
        assert gg.solve(graph, node_limit=500_000, **options).status == "none"
    assert list(gg.iter_cliques(graph, node_limit=500_000)) == []
    assert set(gg.conflicting_parts(graph, node_limit=1_000_000)) == rivals


def test_a_choice_can_overbook_the_rest(counting_alone):
    options = [(guest, {chair}) for guest in range(16) for chair in range(15 if guest else 16)]
    graph = from_needs(default_rng(0), options).graph()
    viable = gg.viable_vertices(graph, node_limit=20_000_000)
    assert len(viable) == len(graph) - 15
    costs = {"edge_weight": np.ones((len(graph), len(graph)), int), "node_limit": 1}
    for v in range(0, len(graph), 3):
        assert (gg.solve(graph, containing=[v], **costs).status == "none") == (v not in viable)


def test_counting_does_not_wait_for_the_graph_to_be_laid_out(counting_alone, monkeypatch):
    monkeypatch.setattr(dense, "_SLICE_PAIRS", 100_000)
    result = gg.solve(gg.as_partite(*school(default_rng(2), "teacher")[:2]), node_limit=1)
    assert (result.status, result.nodes) == ("none", 0)


@pytest.fixture(scope="module")
def pigeons_in_sparse_rows():
    """Two separate copies of 16 pigeons in 15 holes, among many vertices with no edge."""
    pigeon, hole = np.indices((16, 15)).reshape(2, -1)
    ends = np.argwhere((pigeon[:, None] < pigeon) & (hole[:, None] != hole))
    part = np.concatenate([pigeon, pigeon, np.arange(5000) % 16])
    graph = gg.from_edges(np.vstack([ends, ends + len(hole)]), vertices=range(len(part)))
    graph = gg.as_partite(graph, [np.flatnonzero(part == p).tolist() for p in range(16)])
    assert isinstance(adjacency_of(graph), Sparse)
    return graph


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("small", [100, 4096])
def test_neighbourhoods_in_sparse_rows_are_counted_too(pigeons_in_sparse_rows, small, threads, monkeypatch):
    """With `small` at 100, each neighbourhood is too large for bit rows, unless it is seen to be dense."""
    find_core = sparse._dense_core
    monkeypatch.setattr(sparse, "ALWAYS_DENSE", small)
    monkeypatch.setattr(sparse, "_SAMPLED", 7)
    monkeypatch.setattr(
        sparse, "_dense_core", lambda g, some: None if len(some) > 5000 else find_core(g, some)
    )
    limit = 30_000_000 if threads == 1 else 3_000_000_000
    assert gg.solve(pigeons_in_sparse_rows, threads=threads, node_limit=limit).status == "none"


def test_a_dense_core_is_searched_as_a_whole():
    problem = structures.latin(default_rng(0))
    order, expected = len(problem.joined), problem.cliques()
    parts = [[*part, *range(order + p, 5000, len(problem.parts))] for p, part in enumerate(problem.parts)]
    graph = gg.as_partite(gg.from_edges(np.argwhere(problem.joined), vertices=range(5000)), parts)
    assert isinstance(adjacency_of(graph), Sparse)
    assert sorted(gg.iter_cliques(graph)) == sorted(expected) != []
    assert gg.solve(graph, task="count").nodes == gg.solve(problem.graph(), task="count").nodes


def test_a_time_limit_while_a_neighbourhood_is_copied_loses_no_root(pigeons_in_sparse_rows, monkeypatch):
    def out_of_time(adjacency, vertices, budget):
        budget.cancel()
        raise OutOfTime

    monkeypatch.setattr(sparse, "ALWAYS_DENSE", 100)
    monkeypatch.setattr(sparse, "_dense_core", lambda _, some: None if len(some) > 5000 else some)
    monkeypatch.setattr(sparse, "subgraph_rows", out_of_time)
    result = gg.solve(pigeons_in_sparse_rows, node_limit=1_000_000)
    assert result.status == "time_limit"
    assert result.nodes > 0


def test_a_count_by_itself_keeps_its_limits():
    graph, budget = gg.as_partite(*school(default_rng(1), "rooms")[:2]), Budget(Request())
    assert overbooked(graph, budget) is not None
    assert overbooked(graph, budget, effort=1) is None
    budget.cancel()
    assert overbooked(graph, budget) is None
