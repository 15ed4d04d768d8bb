"""The forms of `edge_weight`, its errors, and `seed`."""

import collections
import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import gbnn_graph as gg
from gbnn_graph.solvers.auto import Auto

WEIGHTS = {("a", "b"): 1, ("a", "c"): 2, ("b", "c"): -4, ("c", "d"): 3}
MATRIX = np.array([[9, 1, 2, 9], [1, 9, -4, 7], [2, -4, 9, 3], [8, 9, 3, 9]])  # anything off the edges


def kite(changes=()):
    return nx.Graph([(u, v, {"w": weight}) for (u, v), weight in (WEIGHTS | dict(changes)).items()])


@pytest.mark.parametrize(
    "given",
    [
        "w",
        WEIGHTS,
        {(v, u): weight for (u, v), weight in WEIGHTS.items()},
        {frozenset(pair): weight for pair, weight in WEIGHTS.items()},
        collections.Counter({("d", "c"): 3}),
        pd.Series(WEIGHTS),
        MATRIX,
        MATRIX.tolist(),
        np.asfortranarray(MATRIX, np.float32),
        np.where(MATRIX > 6, np.nan, MATRIX),
        sparse.coo_matrix(MATRIX),
        pd.DataFrame(MATRIX, list("abcd"), list("abcd")).iloc[::-1],
    ],
    ids=lambda given: type(given).__name__,
)
def test_each_form_of_weights(given):
    result = gg.solve(kite({("a", "a"): 50}), task="maximum", edge_weight=given)
    assert (result.clique, result.weight) == (("c", "d"), 3)


def changed(value, dtype=float):
    matrix = MATRIX.astype(dtype)
    matrix[2, 0] = value
    return matrix


@pytest.mark.parametrize(
    ("graph", "given", "cause"),
    [
        (kite({("a", "c"): None}), "w", "has no 'w'"),
        (kite({("a", "c"): "2"}), "w", "must weigh a finite number, not '2'"),
        (kite({("a", "c"): np.inf}), "w", "must weigh a finite number, not inf"),
        (kite({("a", "c"): 2**63}), "w", "weighs 9223372036854775808, which is past int64"),
        (kite({("a", "c"): 1.7e308}), "w", "alone weighs 1.7e\\+308"),
        (nx.MultiGraph([*kite().edges(data=True), ("a", "c", {"w": 5})]), "w", "has the different weights"),
        (kite(), {("a", "b"): 1}, "has no weight"),
        (kite(), WEIGHTS | {("c", "a"): 5}, "weighs 2 in one direction and 5 in the other"),
        (kite(), changed(0, int), "weighs 2 in one direction and 0 in the other"),
        (kite(), changed(np.nan), "must weigh a finite number, not nan"),
        (kite(), np.ma.masked_equal(MATRIX, 2), "has no weight"),
    ],
)
def test_a_bad_weight_names_its_edge(graph, given, cause):
    with pytest.raises(gg.InputError, match=f"the edge \\('a', 'c'\\) {cause}"):
        gg.maximum_clique(graph, edge_weight=given)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"edge_weight": "cost"}, "'cost'"),
        ({"edge_weight": MATRIX[:3]}, "a matrix of shape \\(4, 4\\)"),
        ({"edge_weight": 3}, "not int"),
        ({"edge_weight": "w", "solver": "mcq"}, "the solver 'mcq' cannot use weights on edges"),
        ({"edge_weight": "w", "task": "independent-set"}, "'independent-set' takes no edge_weight"),
        ({"edge_weight": "w", "task": "count", "size": 2}, "'count' takes no edge_weight"),
        ({"seed": 1}, "'maximum' takes no seed"),
        ({"seed": -1, "task": "first", "size": 2}, "seed must be"),
    ],
)
def test_what_is_refused(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.solve(kite(), **{"task": "maximum"} | options)


def test_integer_sums_are_exact_beyond_int64():
    weights = np.full((4, 4), 2**63 - 1)
    assert gg.solve(kite(), task="maximum", edge_weight=weights).weight == 3 * (2**63 - 1)


def test_vertices_weigh_nothing_unless_asked():
    graph = kite().subgraph("acd").copy()
    nx.set_node_attributes(graph, {"a": 10, "c": 0, "d": 0}, "weight")
    assert gg.solve(graph, ["ad", "c"], task="heaviest", edge_weight="w").weight == 3


def test_the_heaviest_of_a_size_by_vertices_alone():
    assert gg.find_clique(kite(), size=2, weight=[-1, -2, -9, 0]) == ("a", "b")


def test_a_solver_of_ones_own_gets_the_weights_of_edges():
    class Own(Auto):
        name = "own"

    result = gg.solve(
        kite(), task="maximum", edge_weight="w", weight=[0, 0, -1, 0], containing=["d"], solver=Own()
    )
    assert (result.clique, result.weight) == (("c", "d"), 2)


def test_a_call_without_them_imports_nothing_for_edge_weights():
    code = "import sys, gbnn_graph as gg; gg.maximum_clique(gg.from_edges(['ab'])); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "gbnn_graph._calls.dispatch" in modules
    assert not any(word in modules for word in ("edge_weights", "pairwise", "seeded", "ranked"))


def test_each_seed_draws_its_own_answer():
    graph = gg.as_partite(nx.complete_multipartite_graph(2, 2, 3))
    drawn = [gg.find_clique(graph, seed=seed) for seed in range(80)]
    assert set(drawn) == set(gg.iter_cliques(graph))
    assert drawn[:9] == [gg.find_clique(graph, seed=np.random.default_rng(seed)) for seed in range(9)]
    chosen = {gg.find_clique(graph, seed=seed, containing=[0], excluding=[4]) for seed in range(40)}
    assert chosen == {(0, 2, 5), (0, 2, 6), (0, 3, 5), (0, 3, 6)}


def test_a_seed_reaches_answers_that_are_rare():
    graph = nx.Graph([*nx.complete_graph(8).edges(), *nx.cycle_graph(range(8, 300)).edges()])
    graph.add_edges_from((300, v) for v in range(7))
    drawn = {gg.find_clique(graph, size=8, seed=seed) for seed in range(12)}
    assert drawn == {(*range(7), 7), (*range(7), 300)}
    assert gg.find_clique(graph, size=9, seed=1) is None


def test_a_seed_draws_among_the_heaviest():
    graph = nx.complete_multipartite_graph(3, 2)
    drawn = {gg.find_clique(graph, weight=[5, 5, 1, 2, 0], seed=seed) for seed in range(20)}
    assert drawn == {(0, 3), (1, 3)}
    assert drawn == {gg.find_clique(graph, size=2, weight=[5, 5, 1, 2, 0], seed=seed) for seed in range(20)}


def test_the_best_few_without_weights_are_the_largest():
    assert gg.best_cliques(kite(), 5) == [("a", "b", "c"), ("c", "d")]
    assert gg.best_cliques(kite(), 5, excluding=["a"], initial=["b"], weight=[0, 1, 1, 2]) == [
        ("c", "d"),
        ("b", "c"),
    ]
    assert gg.best_cliques(kite(), 0) == gg.best_cliques(nx.Graph(), 3) == []
