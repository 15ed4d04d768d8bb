"""`excluding`, `initial`, `progress`, `bound` and the forms of `weight`, for any solver."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph.solvers import Answer, Status
from gbnn_graph.solvers.auto import Auto
from tests.oracle import all_picks, random_partite


def subsets(vertices):
    return (set(some) for k in range(len(vertices) + 1) for some in itertools.combinations(vertices, k))


def is_valid(graph, task, some):
    if task == "vertex-cover":
        return all(u in some or v in some for u, v in graph.edges)
    joined = [graph.has_edge(u, v) for u, v in itertools.combinations(some, 2)]
    return not any(joined) if task == "independent-set" else all(joined)


class Exhaustive:
    """It knows one task, and nothing of the options."""

    name = "exhaustive"

    def __init__(self, task):
        self.supports = frozenset({task, "weight"})

    def solve(self, graph, request):
        assert not request.containing
        assert not request.excluding
        plain = nx.from_numpy_array(graph.to_numpy())
        weights = np.ones(len(graph)) if request.weights is None else request.weights
        valid = [list(some) for some in subsets(plain) if is_valid(plain, request.task, some)]
        best = (min if request.task == "vertex-cover" else max)(valid, key=lambda some: weights[some].sum())
        return Answer(Status.SOLVED, best)


class Scripted:
    name = "scripted"

    def __init__(self, answer, *supports):
        self.answer, self.supports = answer, frozenset(supports)

    def solve(self, graph, request):
        return self.answer

    def iterate(self, graph, request):
        yield self.answer.clique


@pytest.mark.parametrize(
    ("task", "solver"),
    [
        ("maximum", "auto"),
        ("maximum", Exhaustive("maximum")),
        ("independent-set", "auto"),
        ("vertex-cover", "auto"),
        ("independent-set", Exhaustive("independent-set")),
        ("vertex-cover", Exhaustive("independent-set")),
        ("vertex-cover", Exhaustive("vertex-cover")),
    ],
)
def test_the_options_agree_with_brute_force(task, solver):
    for seed in range(120):
        rng = random.Random(seed)
        graph = nx.gnp_random_graph(rng.randrange(8), rng.random(), seed=seed)
        weights = [rng.randint(-2, 9) for _ in graph] if seed % 2 else None
        containing, excluding = ({v for v in graph if rng.random() < 0.15} for _ in range(2))
        valid = [some for some in subsets(graph) if is_valid(graph, task, some)]
        allowed = [some for some in valid if containing <= some and not excluding & some]
        initial = rng.choice(valid) if seed % 3 else None
        options = {"weight": weights, "containing": containing, "excluding": excluding, "initial": initial}
        result = gg.solve(graph, task=task, solver=solver, **options)
        if not allowed:
            assert (result.status, result.clique, result.bound) == ("none", None, None), seed
            continue
        values = [sum(weights[v] if weights else 1 for v in some) for some in allowed]
        best = (min if task == "vertex-cover" else max)(values)
        assert values[allowed.index(set(result.clique))] == best == result.bound, seed


@pytest.mark.parametrize("solver", ["auto", "algorithm2", "networkx"])
def test_excluding_across_parts(solver):
    graph = nx.complete_multipartite_graph(2, 3, 4)
    assert gg.count_cliques(graph, excluding=[0, 5], containing=[2], solver=solver) == 3
    assert sorted(gg.iter_cliques(graph, excluding=[0, 2, 3, 5, 6], solver=solver)) == [(1, 4, 7), (1, 4, 8)]
    assert gg.find_clique(graph, excluding=[0, 1], solver=solver) is None
    assert gg.find_clique(graph, excluding=[0], containing=[0], solver=solver) is None


def test_an_initial_clique_across_parts_is_the_answer_if_it_fits():
    graph = nx.complete_multipartite_graph(2, 3, 4)
    assert gg.find_clique(graph, initial=[8, 1, 3]) == (1, 3, 8)
    assert gg.find_clique(graph, initial=[8, 1, 3], containing=[2]) == (1, 2, 8)
    assert len(set(gg.find_clique(graph, initial=[8, 1, 3], excluding=[3])) - {3}) == 3


def test_no_answer_is_worse_than_the_initial_one_and_no_bound_is_below_it():
    solver = Scripted(Answer(Status.NODE_LIMIT, [0], bound=2), "maximum")
    result = gg.solve(nx.complete_graph(5), task="maximum", solver=solver, initial=[2, 3, 4])
    assert (result.status, result.clique, result.bound) == ("node_limit", (2, 3, 4), 3)


def test_a_bound_takes_in_the_fixed_vertices_and_turns_round_for_a_cover():
    solver = Scripted(Answer(Status.TIME_LIMIT, [0], bound=2), "independent-set")
    result = gg.solve(nx.path_graph(6), task="vertex-cover", solver=solver, excluding=[5])
    assert (result.clique, result.bound) == ((1, 2, 3, 4), 3)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "maximum", "initial": [0, 2]}, "initial is not a clique"),
        ({"task": "independent-set", "initial": [0, 1]}, "initial is not an independent set"),
        ({"task": "vertex-cover", "initial": [1]}, "initial is not a vertex cover"),
        ({"task": "maximum", "excluding": "a"}, "excluding must be a collection"),
        ({"task": "maximum", "excluding": [9]}, "9"),
        ({"task": "maximum", "size": 2}, "takes no size"),
        ({"task": "maximum", "progress": True}, "progress must be a function"),
        ({"task": "maximal", "initial": [0]}, "takes no initial"),
        ({"size": -1}, "size must be a whole number"),
        ({"size": 2, "solver": "algorithm2"}, "does not support 'size'"),
        ({"task": "count", "parts": 3}, "size=3"),
        ({"task": "count"}, "size=k"),
        ({"task": "maximum", "weight": [1, 2]}, "each of the 4 vertices, but it has 2"),
        ({"task": "maximum", "weight": {"0": 1}}, "vertex 0 has no weight, and the key '0' is not a vertex"),
        ({"task": "maximum", "weight": np.ones((4, 1))}, r"shape \(4, 1\)"),
        ({"task": "maximum", "weight": {1, 2, 3, 4}}, "not set"),
        ({"task": "maximum", "weight": np.array([1, np.nan, 1, 1])}, "vertex 1 must be a finite"),
        ({"task": "maximum", "weight": np.ma.masked_equal([1, 2, 0, 1], 0)}, "vertex 2 has no weight"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.solve(nx.path_graph(4), **options)


@pytest.mark.parametrize(
    ("options", "found", "message"),
    [
        ({"task": "independent-set"}, [0, 1], "not an independent set"),
        ({"task": "independent-set"}, [0, 0], "not an independent set"),
        ({"task": "independent-set"}, [-1], "not an independent set"),
        ({"task": "independent-set"}, None, "gives no independent set"),
        ({"task": "vertex-cover"}, [1], "not a vertex cover"),
        ({"task": "first", "size": 2}, [1], "wrong size"),
        ({"task": "maximal"}, None, "gives no count"),
    ],
)
def test_an_outside_solver_is_checked_on_every_task(options, found, message):
    with pytest.raises(gg.SolverError, match=message):
        gg.solve(
            nx.path_graph(4),
            solver=Scripted(Answer(Status.SOLVED, found), options["task"], "size"),
            **options,
        )


def test_the_guess_of_a_solver_that_gives_up_is_no_answer_and_no_error():
    result = gg.solve(
        nx.path_graph(4), task="maximum", solver=Scripted(Answer(Status.FAILED, [0, 2]), "maximum")
    )
    assert (result.status, result.clique) == ("failed", None)


def test_weights_in_vertex_order_or_by_index():
    graph = nx.path_graph([2, 0, 1])
    for weight in ([5, 1, 2], (5, 1, 2), np.array([5, 1, 2], np.uint8), np.array([5, 1, 2], np.float32)):
        assert gg.maximum_clique(graph, weight=weight) == (2, 0)
    pandas = pytest.importorskip("pandas")
    assert gg.maximum_clique(graph, weight=pandas.Series([1, 5, 2])) == (0, 1)
    with pytest.raises(gg.InputError, match="vertex 1 more than once"):
        gg.maximum_clique(graph, weight=pandas.Series([1, 5, 2, 3], index=[0, 1, 2, 1]))


class Growing:
    """It reports a larger clique of a complete graph at each step, as the library's searches do."""

    name, supports = "growing", frozenset({"maximum", "progress"})

    def __init__(self, interrupted_at=None):
        self.interrupted_at = interrupted_at

    def solve(self, graph, request):
        budget, incumbent = Budget(request), Incumbent()

        def so_far():
            return Answer(Status.TIME_LIMIT, incumbent.best, bound=len(graph))

        with budget.reporting(incumbent, so_far):
            for size in range(1, len(graph)):
                incumbent.offer(list(range(size)), size)
                if size == self.interrupted_at:
                    raise KeyboardInterrupt
                if budget.reached() or budget.reached():  # the second look has nothing new to report
                    return so_far()
        return Answer(Status.SOLVED, range(len(graph)))


def test_progress_sees_each_better_clique_once_in_the_callers_labels():
    seen = []
    gg.maximum_clique(nx.complete_graph("abcd"), containing=["b"], solver=Growing(), progress=seen.append)
    assert [("".join(result.clique), result.bound) for result in seen] == [("ab", 4), ("abc", 4), ("abcd", 4)]


def test_progress_can_stop_the_search():
    with pytest.raises(gg.LimitReached) as caught:
        gg.maximum_clique(
            nx.complete_graph(9), solver=Growing(), progress=lambda so_far: len(so_far.clique) > 2
        )
    assert (caught.value.result.status, caught.value.result.clique) == ("time_limit", (0, 1, 2))


def test_ctrl_c_carries_the_best_so_far():
    with pytest.raises(KeyboardInterrupt) as caught:
        gg.maximum_clique(nx.complete_graph("abcde"), containing=["e"], solver=Growing(interrupted_at=2))
    assert (caught.value.result.clique, caught.value.result.bound) == (("a", "b", "e"), 5)


@pytest.mark.parametrize("seed", range(40))
def test_tiny_graphs_across_parts(seed):
    rng = random.Random(seed)
    graph, parts = random_partite(rng.choice([[3, 3, 3], [2] * 5, [5], [1, 7, 4]]), 0.7, seed)
    containing = rng.sample(list(graph), seed % 3)
    picks = {pick for pick in all_picks(graph, parts) if set(containing) <= set(pick)}
    assert sorted(gg.iter_cliques(graph, containing=containing)) == sorted(picks)
    assert gg.find_clique(graph, containing=containing) in (picks or {None})
    counted = gg.solve(graph, task="count", containing=containing)
    assert gg.count_cliques(graph, containing=containing, node_limit=counted.nodes) == len(picks)
    if counted.nodes:
        stopped = gg.solve(graph, task="count", containing=containing, node_limit=counted.nodes - 1)
        assert (stopped.status, stopped.nodes) == ("node_limit", counted.nodes - 1)


def test_progress_can_stop_a_listing_and_a_count(monkeypatch):
    monkeypatch.setattr("gbnn_graph._runtime.budget._REPORT_EVERY", 0)
    graph, listed = nx.complete_multipartite_graph(*[10] * 12), []
    with pytest.raises(gg.LimitReached) as caught:
        listed.extend(gg.iter_cliques(graph, progress=lambda so_far: so_far.count > 100))
    assert (caught.value.result.count, caught.value.result.clique) == (len(listed), listed[-1])
    assert gg.solve(gg.generators.model_rb(50, seed=1), task="count", progress=bool).status == "time_limit"


@pytest.mark.parametrize("solver", ["auto", "networkx"])
@pytest.mark.parametrize("convert", [lambda graph: graph, gg.as_graph])
def test_a_self_loop_is_in_every_cover_and_in_no_independent_set(convert, solver):
    graph = convert(nx.Graph([("a", "b"), ("a", "a"), ("c", "c")]))
    assert gg.minimum_vertex_cover(graph, solver=solver) == ("a", "c")
    assert gg.minimum_vertex_cover(graph, weight=[9, 1, 9], solver=solver) == ("a", "c")
    assert gg.maximum_independent_set(graph, weight=[9, 1, 9], solver=solver) == ("b",)
    assert gg.solve(graph, task="independent-set", containing=["c"], solver=solver).status == "none"
    assert gg.maximum_clique(graph, solver=solver) == ("a", "b")
    with pytest.raises(gg.InputError, match="no such cover"):
        gg.minimum_vertex_cover(graph, excluding=["c"], solver=solver)
    with pytest.raises(gg.InputError, match="initial is not a vertex cover"):
        gg.minimum_vertex_cover(graph, initial=["a"], solver=solver)


@pytest.mark.parametrize("rows", [4, 5])
def test_a_column_of_edges_is_not_taken_for_the_weights_of_vertices(rows):
    import pandas as pd

    frame = pd.DataFrame({"source": [0, 1, 2, 3, 0], "target": [1, 2, 3, 0, 2], "weight": [5, 1, 1, 1, 9]})[
        :rows
    ]
    graph = gg.from_edges(frame)
    for weight in frame.weight, frame.weight.sample(frac=1, random_state=1), "weight":
        with pytest.raises(gg.InputError, match="edge_weight"):
            gg.maximum_clique(graph, weight=weight)
    assert gg.maximum_clique(graph, weight=pd.Series([1, 0, 0, 7])) == (0, 3)


@pytest.mark.parametrize(("task", "answer"), [("maximum", (0, 1, 2)), ("vertex-cover", (0, 2))])
def test_a_solver_never_sees_a_self_loop(task, answer):
    class Watchful(Auto):
        name = "watchful"

        def solve(self, graph, request):
            assert not any(graph.has_edge(v, v) for v in graph)
            return super().solve(graph, request)

    graph = nx.Graph([(0, 1), (1, 2), (0, 2), (0, 0), (2, 2)])
    assert gg.solve(graph, task=task, solver=Watchful()).clique == answer
