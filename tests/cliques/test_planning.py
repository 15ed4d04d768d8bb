"""`viable_vertices` and `conflicting_parts` against brute force."""

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.random import default_rng

import gbnn_graph as gg
from gbnn_graph.cliques import conflicting_parts, viable_vertices
from tests.oracle import all_picks, partite_graphs, seeds
from tests.search import structures

solvers = st.sampled_from(["auto", "algorithm2"])


def drawn_options(graph, parts, seed):
    """Some vertices to demand and to exclude, and the parts that these leave."""
    rng = default_rng(seed)
    fixed, banned = (rng.choice(len(graph), rng.integers(3)).tolist() for _ in range(2))
    left = [[v for v in part if v not in banned and set(fixed) & set(part) <= {v}] for part in parts]
    return {"containing": fixed, "excluding": banned}, left


@given(partite_graphs, seeds, solvers)
def test_viable_vertices_are_those_in_some_clique(drawn, seed, solver):
    options, left = drawn_options(*drawn, seed)
    expected = {v for pick in all_picks(drawn[0], left) for v in pick}
    assert viable_vertices(*drawn, solver=solver, **options) == expected


@given(partite_graphs, seeds, solvers)
def test_conflicting_parts_are_minimal(drawn, seed, solver):
    graph, parts = drawn
    options, left = drawn_options(graph, parts, seed)
    found = conflicting_parts(graph, parts, solver=solver, **options)
    assert (found is None) == bool(all_picks(graph, left))
    if found is not None:
        assert not all_picks(graph, [left[p] for p in found])
        assert all(all_picks(graph, [left[p] for p in found if p != spared]) for spared in found)


@pytest.mark.parametrize("kind", structures.KINDS)
def test_viable_vertices_of_structured_problems(kind):
    for seed in range(4):
        problem = kind(default_rng(seed))
        assert viable_vertices(problem.graph()) == {v for clique in problem.cliques() for v in clique}


def test_the_overbooked_teachers_lessons_are_named():
    options = [(lesson, slot) for lesson in range(37) for slot in range(12)]
    conflicts = nx.Graph(
        (a, b) for a in options for b in options if a < b and (a[0] % 3, a[1]) == (b[0] % 3, b[1])
    )
    lessons = {f"lesson {lesson}": options[12 * lesson : 12 * lesson + 12] for lesson in range(37)}
    graph = gg.as_partite(conflicts, lessons, complement=True)
    assert conflicting_parts(graph, threads=2) == tuple(f"lesson {lesson}" for lesson in range(0, 37, 3))
    assert viable_vertices(graph) == set()


def test_a_large_sparse_graph():
    hexagons = nx.disjoint_union_all([nx.cycle_graph(6)] * 800 + [nx.cycle_graph(3)] * 5)
    graph = gg.as_partite(hexagons, [range(p, len(hexagons), 3) for p in range(3)])
    assert viable_vertices(graph) == set(range(4800, 4815))
    assert conflicting_parts(graph, excluding=range(4800, 4815, 3)) == (0, 1, 2)


def test_no_parts_and_one_part():
    assert (viable_vertices(nx.Graph(), []), conflicting_parts(nx.Graph(), [])) == (set(), None)
    assert viable_vertices(nx.empty_graph(5000), [range(5000)]) == set(range(5000))
    assert conflicting_parts(nx.empty_graph(2), {"some": [0, 1], "none": []}) == ("none",)


@pytest.mark.parametrize("function", [viable_vertices, conflicting_parts])
def test_limits_cover_all_the_searches_together(function):
    odd = structures.colouring_of(default_rng(0), nx.cycle_graph(41), 3 if function is viable_vertices else 2)
    graph = odd.graph()
    limit = gg.solve(graph).nodes + 5
    with pytest.raises(gg.LimitReached, match="node limit") as caught:
        function(graph, node_limit=limit)
    assert caught.value.result.nodes == limit
    with pytest.raises(gg.LimitReached, match="time limit"):
        function(graph, time_limit=0)
    with pytest.raises(gg.InputError, match="nowhere"):
        function(graph, excluding=["nowhere"])
