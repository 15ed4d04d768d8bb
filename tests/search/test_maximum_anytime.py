"""What a hard search for a maximum clique does as it goes on: other orders, local search, and its reports."""

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._search.maximum import communities, solve
from tests.oracle import is_clique, random_partite
from tests.search.test_maximum import shuffled
from tests.search.test_maximum_peeling import WEIGHTS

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


def nearly_joined(piece, copies, noise, seed):
    """Copies of a graph, with all but the share `noise` of the pairs between two copies joined."""
    missing = nx.disjoint_union_all([nx.complement(piece)] * copies)
    stray = nx.gnp_random_graph(len(missing), noise, seed=seed)
    missing.add_edges_from((u, v) for u, v in stray.edges if u // len(piece) != v // len(piece))
    return shuffled(nx.complement(missing), seed)


@pytest.mark.parametrize("seed", range(4))
def test_an_order_of_independent_sets_sees_through_joined_blocks(seed, monkeypatch):
    """Each block has no triangle but takes four colours, and nearly all pairs across blocks are joined."""
    monkeypatch.setattr(communities, "_clustered_conflicts", lambda graph: None)
    assert (
        len(gg.maximum_clique(nearly_joined(nx.mycielski_graph(4), 14, 0.02, seed), node_limit=150_000)) == 28
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("piece", "copies", "best"),
    [
        (nx.chvatal_graph(), 20, 40),
        (nx.mycielski_graph(5), 10, 20),
        (nx.lexicographic_product(nx.cycle_graph(5), nx.cycle_graph(5)), 8, 32),
    ],
    ids=["chvatal", "mycielski", "product"],
)
def test_the_communities_of_the_conflicts_bound_a_nearly_joined_graph(piece, copies, best, seed):
    assert len(gg.maximum_clique(nearly_joined(piece, copies, 0.02, seed), node_limit=30_000)) == best


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_the_bound_by_communities_agrees_with_brute_force(kind, seed, monkeypatch):
    """With tiny slices and no local search, the bound comes before the best clique does."""
    monkeypatch.setattr(f"{MAXIMUM}.local_search.LocalSearch.go", lambda self, moves: None)
    monkeypatch.setattr(f"{MAXIMUM}.branch_and_bound.SLICE", 1)
    monkeypatch.setattr(solve, "offer_greedy", lambda graph, incumbent: None)
    monkeypatch.setattr(solve, "_FEW", -1)
    bounds, bound_by = [], communities.CommunityBound.attempt

    def noting(*given):
        bounds.append((yield from bound_by(*given)))
        return bounds[-1]

    monkeypatch.setattr(communities.CommunityBound, "attempt", noting)
    graph = nearly_joined(nx.gnp_random_graph(11, 0.2, seed=seed), 4, 0.02 * seed, seed).to_networkx()
    fixed = [44] * (seed % 2)
    graph.add_edges_from((44, v) for v in range(44))
    weight = WEIGHTS[kind](np.random.default_rng(seed), 45)
    each, seen = np.ones(45, int) if weight is None else weight, []
    best = by_brute_force(graph, each.tolist(), fixed)
    options = {"weight": weight, "containing": fixed, "threads": 1 + seed // 2, "progress": seen.append}
    result = gg.solve(graph, task="maximum", **options)
    assert min(bounds) < np.inf
    assert is_clique(graph, result.clique)
    assert each[list(result.clique)].sum() == result.bound == best
    assert all(report.bound >= best for report in seen)


@pytest.mark.parametrize("seed", range(6))
def test_the_classes_of_a_later_order_are_searched_across(seed, monkeypatch):
    """The first colouring fails here, and the clique meets all the classes or all but one."""
    monkeypatch.setattr(f"{MAXIMUM}.branch_and_bound.SLICE", 300)
    monkeypatch.setattr(solve, "_WORTH_AN_ORDER", 0)
    monkeypatch.setattr(solve, "SLICE", 1 << 30)  # so that the first order comes at once
    monkeypatch.setattr(solve, "tight_classes", lambda *given: None)
    started, start = [], solve._DenseSearch._start_across
    monkeypatch.setattr(
        solve._DenseSearch, "_start_across", lambda *given: started.append(1) or start(*given)
    )
    graph, _ = random_partite([20] * 8, 0.4, seed)
    fixed = [-1] * (seed % 2)
    graph.add_edges_from((v, u) for v in fixed for u in list(graph))
    result = gg.solve(graph, task="maximum", containing=fixed, threads=1 + seed // 3)
    assert started
    assert is_clique(graph, result.clique)
    assert len(result.clique) == max(map(len, nx.find_cliques(graph)))


@pytest.mark.parametrize("kind", list(WEIGHTS)[1:])
@pytest.mark.parametrize("seed", range(2))
def test_the_search_among_the_heaviest_agrees_with_brute_force(kind, seed, monkeypatch):
    monkeypatch.setattr(f"{MAXIMUM}.local_search.LocalSearch.go", lambda self, moves: None)
    monkeypatch.setattr(f"{MAXIMUM}.branch_and_bound.SLICE", 500)
    made, make = [], solve._DenseSearch._jobs_among_the_heaviest
    monkeypatch.setattr(
        solve._DenseSearch, "_jobs_among_the_heaviest", lambda search: made.extend(make(search)) or made[:]
    )
    graph, fixed = nx.gnp_random_graph(150, 0.35, seed=seed), [0] * seed
    graph.add_edges_from((0, v) for v in range(1, 140))
    weight = WEIGHTS[kind](np.random.default_rng(seed), 150)
    result = gg.solve(graph, task="maximum", weight=weight, containing=fixed, threads=1 + seed)
    assert made
    assert is_clique(graph, result.clique)
    assert result.weight == by_brute_force(graph, weight.tolist(), fixed)


def test_weighted_san1000_meets_its_optimum_early_and_keeps_to_its_best_order(shared):
    graph = gg.read(shared / "instances" / "weighted" / "san1000.wclq.gz")
    assert gg.solve(graph, task="maximum", weight="weight", node_limit=10_000).weight == 1716
    assert gg.solve(graph, task="maximum", weight="weight", node_limit=55_000).status == "solved"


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
        ("hard/evil-N120-p98-chv12x10.clq.gz", 20, 5_000),
        ("hard/QueensKnights-010-05-mul.clq.gz", 14, 150_000),
        ("hard/monoton-7.clq.gz", 19, 300_000),
    ],
)
def test_hard_graphs_are_proved_in_few_nodes(shared, name, best, nodes):
    assert len(gg.maximum_clique(shuffled(gg.read(shared / "instances" / name), 1), node_limit=nodes)) == best
