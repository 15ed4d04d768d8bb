"""What every solver must do. A solver is exempt from a test only by what it says that it supports."""

from itertools import combinations, islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Request, Solver, Status
from gbnn_graph.solvers._registry import resolve
from tests.oracle import (
    WORD_EDGES,
    all_cliques,
    all_picks,
    is_clique,
    partite_graphs,
    plain_graphs,
    random_partite,
    seeds,
)

few = settings(max_examples=25)


class Outsider:
    """A user's solver, which knows only the public protocol."""

    name = "outsider"
    supports = frozenset({"maximum"})

    def solve(self, graph, request):
        joined, best, nodes = graph.to_numpy(), [], 0
        stack = [([], np.arange(len(graph)))]
        while stack:
            clique, candidates = stack.pop()
            nodes += 1
            best = max(best, clique, key=len)
            if len(clique) + len(candidates) > len(best):
                v, rest = candidates[0], candidates[1:]
                stack += [(clique, rest), ([*clique, v], rest[joined[v, rest]])]
        return Answer(Status.SOLVED, best, nodes=nodes)


@pytest.fixture(scope="module", params=[*gg.available_solvers(), "outsider"])
def solver(request):
    return Outsider() if request.param == "outsider" else resolve(request.param)


@pytest.fixture(params=["networkx", "igraph"])
def build(request):
    """Make a graph on 0..n-1 in one of the two libraries."""

    def make(n, edges, directed=False):
        if request.param == "igraph":
            return pytest.importorskip("igraph").Graph(n=n, edges=edges, directed=directed)
        graph = nx.empty_graph(n, nx.DiGraph if directed else nx.Graph)
        graph.add_edges_from(edges)
        return graph

    return make


def needs(solver, *features):
    for feature in features:
        if feature not in solver.supports:
            pytest.skip(f"{solver.name} does not support {feature!r}, and refuses it")


def main_task(solver):
    return "count" if "count" in solver.supports else "maximum"


def shuffled(graph, seed):
    """The same graph in another vertex order, so that its parts are not blocks."""
    mixed = nx.Graph()
    mixed.add_nodes_from(np.random.default_rng(seed).permutation(len(graph)).tolist())
    mixed.add_edges_from(graph.edges)
    return mixed


def check_picks(solver, graph, parts, picks, **options):
    """Every task across the parts that the solver has gives exactly these picks."""
    result = gg.solve(graph, parts, solver=solver, **options)
    assert result.status is (Status.SOLVED if picks else Status.NONE)
    assert result.clique in (picks or {None})
    if "count" in solver.supports:
        assert gg.count_cliques(graph, parts, solver=solver, **options) == len(picks)
    if "iterate" in solver.supports:
        assert sorted(gg.iter_cliques(graph, parts, solver=solver, **options)) == sorted(picks)


def test_follows_the_protocol(solver):
    assert isinstance(solver, Solver)
    result = gg.solve(*random_partite([3] * 4, 0.8, 1), solver=solver)
    assert result.solver == solver.name
    assert result.build_seconds > 0
    assert result.solve_seconds >= 0
    assert result.nodes is None or result.nodes > 0


@given(partite_graphs, seeds)
def test_cliques_across_the_parts_agree_with_brute_force(solver, case, seed):
    graph, parts = case
    check_picks(solver, shuffled(graph, seed), parts, all_picks(graph, parts))


@few
@given(partite_graphs, seeds)
def test_containing_keeps_only_the_cliques_with_that_vertex(solver, case, seed):
    graph, parts = case
    v = seed % len(graph)
    check_picks(solver, graph, parts, {pick for pick in all_picks(graph, parts) if v in pick}, containing=[v])


@given(plain_graphs)
def test_maximum_agrees_with_brute_force(solver, graph):
    needs(solver, "maximum")
    clique = gg.maximum_clique(graph, solver=solver)
    assert is_clique(graph, clique)
    assert len(clique) == max(map(len, all_cliques(graph)))


def drawn_weights(graph, seed):
    """Quarters, or integers too large for a float to tell apart. Some are negative."""
    small = np.random.default_rng(seed).integers(-4, 9, len(graph)).tolist()
    return {v: w / 4 if seed % 2 else w + (2**58 if w > 0 else 0) for v, w in zip(graph, small, strict=True)}


@few
@given(plain_graphs, seeds)
def test_maximum_weight_agrees_with_brute_force(solver, graph, seed):
    needs(solver, "maximum", "weight")
    weight = drawn_weights(graph, seed)
    result = gg.solve(graph, task="maximum", weight=weight, solver=solver)
    assert result.weight == max(sum(map(weight.get, clique)) for clique in all_cliques(graph))


@few
@given(partite_graphs, seeds)
def test_heaviest_agrees_with_brute_force(solver, case, seed):
    needs(solver, "heaviest")
    graph, parts = case
    weight = drawn_weights(graph, seed)
    heaviest = max((sum(map(weight.get, pick)) for pick in all_picks(graph, parts)), default=None)
    assert gg.solve(graph, parts, weight=weight, solver=solver).weight == heaviest


@pytest.mark.parametrize("size", WORD_EDGES)
def test_parts_that_end_at_the_edge_of_a_word(solver, size):
    graph, parts = random_partite([size, 2, size], 0.15, size)
    graph.add_edges_from(combinations([part[-1] for part in parts], 2))
    check_picks(solver, graph, parts, all_picks(graph, parts))


@pytest.mark.parametrize("order", WORD_EDGES)
def test_a_maximum_clique_on_the_first_and_last_bits(solver, order):
    needs(solver, "maximum")
    planted = sorted({v for v in (0, 1, 30, 62, 63, 64, order - 2, order - 1) if 0 <= v < order})
    graph = nx.path_graph(order)
    graph.add_edges_from(combinations(planted, 2))
    assert gg.maximum_clique(graph, solver=solver) == tuple(planted)


def test_loops_change_nothing(solver, build):
    graph = build(4, [(0, 1), (0, 2), (1, 2), (2, 3), (1, 1), (3, 3)])
    check_picks(solver, graph, [[0, 3], [1], [2]], {(0, 1, 2)})


def test_loops_do_not_enlarge_a_maximum_clique(solver, build):
    needs(solver, "maximum")
    graph = build(6, [*combinations(range(4), 2), (3, 4), (4, 5), (3, 5), (3, 3), (4, 4), (5, 5)])
    assert gg.maximum_clique(graph, solver=solver) == (0, 1, 2, 3)


def test_directed_input_is_refused(solver, build):
    arcs = [(0, 1), (1, 2), (2, 0), (2, 3)]
    parts, task = (None, "maximum") if "maximum" in solver.supports else ([[0, 3], [1], [2]], "first")
    with pytest.raises(gg.InputError, match="directed"):
        gg.solve(build(4, arcs, directed=True), parts, task=task, solver=solver)
    assert gg.solve(build(4, arcs), parts, task=task, solver=solver).clique == (0, 1, 2)


@pytest.mark.parametrize(("last", "clique", "total"), [(7, (0, 1, 2), 21), (15, (3, 4), 22)])
def test_equal_weights(solver, build, last, clique, total):
    needs(solver, "maximum", "weight")
    graph = build(5, [(0, 1), (1, 2), (0, 2), (2, 3), (3, 4)])
    result = gg.solve(graph, task="maximum", weight=dict(enumerate([7, 7, 7, 7, last])), solver=solver)
    assert (result.clique, result.weight) == (clique, total)


def test_nothing_to_find(solver, build):
    check_picks(solver, build(2, [(0, 1)]), [[0], [1], []], set())
    check_picks(solver, build(4, []), [[0, 1], [2, 3]], set())
    check_picks(solver, build(3, []), [[0, 1, 2]], {(0,), (1,), (2,)})
    if "maximum" in solver.supports:
        assert gg.maximum_clique(build(0, []), solver=solver) == ()
        assert len(gg.maximum_clique(build(3, []), solver=solver)) == 1


@pytest.fixture(scope="module")
def complete():
    return gg.as_partite(~np.eye(1200, dtype=bool), 1200)


def test_a_clique_of_1200_needs_no_recursion(solver, complete):
    everything = tuple(range(1200))
    check_picks(solver, complete, None, {everything})
    if "maximum" in solver.supports:
        assert gg.maximum_clique(complete, solver=solver) == everything


def test_iteration_is_lazy(solver):
    needs(solver, "iterate")
    cliques = gg.iter_cliques(nx.complete_multipartite_graph(*[3] * 40), solver=solver)
    assert len(set(islice(cliques, 10))) == 10


@pytest.mark.parametrize(
    ("feature", "options"),
    [
        ("count", {"task": "count"}),
        ("maximum", {"task": "maximum"}),
        ("heaviest", {"weight": {0: 1, 1: 1}}),
        ("weight", {"task": "maximum", "weight": {0: 1, 1: 1}}),
        ("time_limit", {"time_limit": 60}),
        ("node_limit", {"node_limit": 100}),
        ("threads", {"threads": 2}),
    ],
)
def test_does_what_it_supports_and_refuses_the_rest(solver, feature, options):
    if feature in solver.supports:
        assert gg.solve(nx.path_graph(2), 2, solver=solver, **options).status is Status.SOLVED
    else:
        with pytest.raises(gg.InputError, match="'auto' can"):
            gg.solve(nx.path_graph(2), 2, solver=solver, **options)


@few
@given(seeds)
def test_the_node_limit_is_exact(solver, seed):
    needs(solver, "node_limit")
    graph = gg.as_partite(*random_partite([5] * 6, 0.7, seed))
    options = {"task": main_task(solver), "solver": solver}
    free = gg.solve(graph, **options)
    enough = gg.solve(graph, node_limit=free.nodes, **options)
    assert (enough.status, enough.clique, enough.count) == (free.status, free.clique, free.count)
    for limit in {0, free.nodes // 2, free.nodes - 1} - {-1, free.nodes}:
        cut = gg.solve(graph, node_limit=limit, **options)
        assert cut.status is Status.NODE_LIMIT
        assert cut.nodes <= limit
        assert (cut.count or 0) <= (free.count or 0)


@pytest.mark.parametrize("task", ["maximum", "count"])
def test_a_time_limit_ends_a_hopeless_search(solver, task, work):
    needs(solver, task, "time_limit")
    if task == "maximum":
        graph = gg.as_graph(nx.gnp_random_graph(400, 0.9, seed=1))
    else:
        graph = gg.as_partite(*random_partite([12] * 24, 0.95, 1))
    work.fake_the_clock(slice_seconds=0.001, look_seconds=0.002)
    bound = {"node_limit": 10**9 if task == "count" else 10**7} if "node_limit" in solver.supports else {}
    result = gg.solve(graph, task=task, solver=solver, time_limit=0.1, **bound)
    assert result.status is Status.TIME_LIMIT
    assert is_clique(graph, result.clique or ())


def test_the_callers_time_between_cliques_is_not_counted(solver, work):
    needs(solver, "iterate", "time_limit")
    work.fake_the_clock(slice_seconds=0.001)
    cliques = gg.iter_cliques(nx.complete_multipartite_graph(2, 3), solver=solver, time_limit=0.3)
    next(cliques)
    work.slices += 1000  # a second goes by
    assert len(list(cliques)) == 5


def test_the_same_input_gives_the_same_answer(solver):
    graph = gg.as_partite(*random_partite([5] * 6, 0.8, 2))
    one, other = (gg.solve(graph, solver=solver) for _ in range(2))
    assert (one.clique, one.nodes) == (other.clique, other.nodes)


def awkward_copies(array):
    """The same values in arrays that no kernel takes: read-only, strided, narrower, and byte-swapped."""
    read_only = array.copy()
    read_only.flags.writeable = False
    narrow = array.astype(f"{array.dtype.kind}4")
    return [read_only, array.repeat(2)[::2], narrow, array.astype(array.dtype.newbyteorder())]


def weighted_cases(solver):
    """A graph, each weighted task that the solver has, some awkward weights, and the best total."""
    needs(solver, "weight")
    graph = gg.as_partite(*random_partite([4] * 4, 0.8, 1))
    for task in sorted(solver.supports & {"maximum", "heaviest", "independent-set"}):
        for dtype in np.int64, np.float64:
            weights = np.random.default_rng(1).integers(1, 99, len(graph)).astype(dtype)
            best = gg.solve(graph, task=task, weight=weights, solver=solver).weight
            for awkward in awkward_copies(weights):
                yield graph, task, awkward, best


def test_weights_may_be_any_kind_of_array(solver):
    for graph, task, weights, best in weighted_cases(solver):
        assert gg.solve(graph, task=task, weight=weights, solver=solver).weight == best


def test_a_users_own_request_may_have_any_kind_of_weights(solver):
    for graph, task, weights, best in weighted_cases(solver):
        assert weights[list(solver.solve(graph, Request(task, weights)).clique)].sum() == best


def test_a_graph_may_come_from_any_kind_of_array(solver):
    source, parts = random_partite([4] * 4, 0.8, 1)
    matrix = nx.to_numpy_array(source, dtype=bool).T
    matrix.flags.writeable = False
    for vertices in awkward_copies(np.arange(16)):
        check_picks(solver, matrix, list(vertices.reshape(4, 4)), all_picks(source, parts))
