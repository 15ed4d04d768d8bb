"""What a hard search for a maximum clique does as it goes on: other orders, local search, and its reports."""

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._search.maximum import solve
from tests.oracle import is_clique
from tests.search.test_maximum import shuffled

MAXIMUM = "gbnn_graph._search.maximum"


def usual_weights(graph):
    return np.arange(1, len(graph) + 1) % 200 + 1


def by_brute_force(graph, weight, fixed):
    return max(sum(weight[v] for v in clique) for clique in nx.find_cliques(graph, list(fixed)))


@pytest.fixture
def hard():
    return gg.as_graph(nx.gnp_random_graph(300, 0.9, seed=1))


@pytest.mark.parametrize("seed", range(12))
def test_rival_orders_agree_with_brute_force(seed, monkeypatch):
    """With tiny slices and no local search, the rivals must find the clique themselves."""
    monkeypatch.setattr(f"{MAXIMUM}.local_search.LocalSearch.go", lambda self, moves: None)
    monkeypatch.setattr(f"{MAXIMUM}.branch_and_bound.SLICE", 300)
    monkeypatch.setattr(solve, "_WORTH_AN_ORDER", 0)
    monkeypatch.setattr(solve, "_UNDERESTIMATE", 0.01)
    monkeypatch.setattr("gbnn_graph._search.maximum.solve._FEW", -1)
    orders, make = [], solve._DenseSearch._tree_by_class
    monkeypatch.setattr(solve._DenseSearch, "_tree_by_class", lambda *given: orders.append(1) or make(*given))
    graph, fixed = nx.gnp_random_graph(90, 0.55, seed=seed), [0] * (seed % 3 == 0)
    graph.add_edges_from((0, v) for v in range(1, 80))
    weight = np.random.default_rng(seed).integers(20, 30, 90) / 8 if seed & 1 else None
    best, seen = by_brute_force(graph, np.ones(90) if weight is None else weight, fixed), []
    options = {"weight": weight, "containing": fixed, "threads": 1 + seed % 4 // 2, "progress": seen.append}
    result = gg.solve(graph, task="maximum", **options)
    assert orders
    assert is_clique(graph, result.clique)
    assert result.bound == best == (len(result.clique) if weight is None else result.weight)
    assert all(report.bound >= best for report in seen)


@pytest.mark.parametrize("seed", range(4))
def test_an_order_of_independent_sets_sees_through_joined_blocks(seed):
    """Each block has no triangle but takes four colours, and nearly all pairs across blocks are joined."""
    missing = nx.disjoint_union_all([nx.complement(nx.mycielski_graph(4))] * 14)
    noise = nx.gnp_random_graph(154, 0.02, seed=seed)
    missing.add_edges_from((u, v) for u, v in noise.edges if u // 11 != v // 11)
    assert len(gg.maximum_clique(shuffled(nx.complement(missing), seed), node_limit=150_000)) == 28


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("threads", [1, 2])
def test_a_nearly_complete_graph_is_reduced(weighted, threads):
    tree = nx.random_labeled_tree(1500, seed=2)
    weight = usual_weights(tree) / 4 if weighted else np.ones(1500)
    without, including = np.zeros(1500), weight.copy()  # the heaviest independent set below each vertex
    for parent, child in reversed(list(nx.bfs_edges(tree, 0))):
        including[parent] += without[child]
        without[parent] += max(without[child], including[child])
    joined = nx.to_numpy_array(tree, range(1500)) + np.eye(1500) == 0
    options = {"weight": weight if weighted else None, "node_limit": 1, "threads": threads}
    assert weight[list(gg.maximum_clique(joined, **options))].sum() == max(without[0], including[0])
    assert weight[list(gg.maximum_clique(joined, containing=[0], **options))].sum() == including[0]


@pytest.mark.parametrize("kind", ["unit", "integers", "floats"])
@pytest.mark.parametrize("density", [0.15, 0.6])
def test_the_bound_holds_at_every_limit_and_never_rises(kind, density):
    graph = gg.as_graph(nx.gnp_random_graph(600 if density < 0.5 else 150, density, seed=3))
    weight = {"unit": None, "integers": usual_weights(graph), "floats": usual_weights(graph) / 7}[kind]
    for fixed in [], [5]:
        best = gg.solve(graph, task="maximum", weight=weight, containing=fixed).bound
        bounds = [
            gg.solve(graph, task="maximum", weight=weight, containing=fixed, node_limit=nodes).bound
            for nodes in (0, 10, 100, 1000, 10**6)
        ]
        assert bounds == sorted(bounds, reverse=True)
        assert bounds[-1] == best < bounds[0]


def test_a_huge_float_elsewhere_does_not_blur_the_candidates():
    graph = nx.Graph([(0, 1), (0, 2), (0, 3), (4, 5)])
    assert gg.maximum_clique(graph, weight=[1, 1e-9, 3e-9, 2e-9, 1e300, 1], containing=[0]) == (0, 2)


def test_one_thread_repeats_itself(hard):
    first, second = (gg.solve(hard, task="maximum", node_limit=30_000) for _ in range(2))
    assert (first.clique, first.bound) == (second.clique, second.bound)


def test_ctrl_c_keeps_the_best_clique(hard, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(solve._DenseSearch, "_try_order", interrupt)
    with pytest.raises(KeyboardInterrupt) as stop:
        gg.maximum_clique(hard)
    assert is_clique(hard, stop.value.result.clique)
    assert 40 < len(stop.value.result.clique) < stop.value.result.bound < 120


def test_an_initial_clique_saves_nodes():
    graph = nx.gnp_random_graph(120, 0.8, seed=4)
    cold = gg.solve(graph, task="maximum")
    warm = gg.solve(graph, task="maximum", initial=cold.clique)
    assert warm.clique == cold.clique
    assert warm.nodes < cold.nodes


@pytest.mark.parametrize(("weighted", "known"), [(False, 57), (True, 6900)])
def test_local_search_goes_on_improving(shared, weighted, known):
    graph = gg.read(shared / "instances" / "hard" / "C500.9.clq.gz")
    weight, values = usual_weights(graph) if weighted else None, []

    def note(report):
        values.append(report.weight or len(report.clique))
        return values[-1] >= known

    gg.solve(graph, task="maximum", weight=weight, progress=note, node_limit=200_000)
    assert values == sorted(values)
    assert values[0] < known <= values[-1]


@pytest.mark.parametrize(
    ("name", "best", "nodes"),
    [
        ("dimacs/MANN_a27.clq.b", 126, 20_000),
        ("hard/evil-N154-p98-myc11x14.clq.gz", 28, 100_000),
        ("hard/monoton-7.clq.gz", 19, 300_000),
    ],
)
def test_hard_graphs_are_proved_in_few_nodes(shared, name, best, nodes):
    assert len(gg.maximum_clique(shuffled(gg.read(shared / "instances" / name), 1), node_limit=nodes)) == best
