"""`auto` across parts, on the shapes and sizes that the contract suite is too small to reach."""

import math
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._search.partite import layout
from gbnn_graph.graph.internal import Sparse
from tests.oracle import WORD_EDGES, all_picks, is_clique, partite_graphs, random_partite, seeds


def backtrack(graph, parts, allowed=None):
    """Every pick, for graphs on which trying all of them would take too long."""
    allowed = set(graph) if allowed is None else allowed
    if not parts:
        return [()]
    if not all(allowed.intersection(part) for part in parts):
        return []
    firsts = [v for v in parts[0] if v in allowed]
    return [(v, *rest) for v in firsts for rest in backtrack(graph, parts[1:], allowed & set(graph[v]))]


def check_every_task(graph, parts, expected, *, seed=0, kinds=(int,), **options):
    prepared = gg.as_partite(graph, parts)
    assert gg.count_cliques(prepared, **options) == len(expected)
    assert sorted(gg.iter_cliques(prepared, **options)) == sorted(expected)
    assert gg.find_clique(prepared, **options) in (expected or [None])
    for kind in kinds:
        drawn = np.random.default_rng(seed).integers(-40, 40, len(graph)).tolist()
        weight = {v: w if kind is int else w / 8 for v, w in zip(graph, drawn, strict=True)}
        result = gg.solve(prepared, weight=weight, **options)
        assert result.weight == max((sum(weight[v] for v in pick) for pick in expected), default=None)
        assert result.clique in (expected or [None])


def with_idle_vertices(graph, parts, idle=5000):
    """The same cliques in a graph that is held as sparse rows, with its parts scattered."""
    padded = nx.Graph()
    padded.add_nodes_from(range(-idle, 0))
    padded.update(graph)
    return padded, [[*part, *range(-1 - p, -idle - 1, -len(parts))] for p, part in enumerate(parts)]


@given(partite_graphs, seeds, st.integers(0, 2))
def test_fixed_vertices_and_weights_agree_with_brute_force(drawn, seed, fixing):
    graph, parts = drawn
    fixed = np.random.default_rng(seed).choice(len(graph), fixing).tolist()
    expected = [pick for pick in all_picks(graph, parts) if set(fixed) <= set(pick)]
    check_every_task(graph, parts, expected, seed=seed, kinds=(int, float), containing=fixed)
    if len(parts) > 1:
        check_every_task(*with_idle_vertices(graph, parts), expected, seed=seed, containing=fixed)


@pytest.mark.parametrize("size", [*WORD_EDGES, 15, 16, 17, 31, 32, 47, 48, 79, 95, 111, 127, 200, 1100])
def test_parts_at_the_edges_of_lanes_and_words(size):
    graph, parts = random_partite([size, 3, min(size, 70)], 0.3 if size < 1000 else 0.05, seed=size)
    for end in (0, -1):
        nx.add_cycle(graph, [part[end] for part in parts])
    check_every_task(graph, parts, backtrack(graph, parts))


@pytest.mark.parametrize("count", [*WORD_EDGES, 15, 16, 17, 32, 33, 48, 49])
@pytest.mark.parametrize("largest", [2, 17, 40, 60, 70])
def test_any_number_of_parts(count, largest):
    sizes = [largest if p % 14 == 0 else 1 + p % 2 for p in range(count)]
    graph, parts = random_partite(sizes, 0.75, seed=count)
    for end in (0, -1):
        graph.add_edges_from(nx.complete_graph([part[end] for part in parts]).edges)
    order = sorted(range(count), key=sizes.__getitem__)
    back = np.argsort(order)
    expected = [tuple(pick[i] for i in back) for pick in backtrack(graph, [parts[p] for p in order])]
    check_every_task(graph, parts, expected)


@pytest.fixture(scope="module")
def hard():
    """A graph that takes many slices, and its cliques as another algorithm lists them."""
    graph, parts = random_partite([30] * 14, 0.655, seed=1)
    return graph, parts, list(gg.iter_cliques(graph, parts, solver="algorithm2"))


@pytest.mark.parametrize("threads", [1, 2, 3])
@pytest.mark.parametrize("sparse", [False, True])
def test_a_search_of_many_slices(hard, threads, sparse):
    graph, parts, expected = hard
    assert len(expected) > 1000
    if sparse:
        graph, parts = with_idle_vertices(graph, parts, 9000)
    check_every_task(graph, parts, expected, threads=threads)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("limit", [0, 1, 100, 600_000])
def test_the_node_limit_is_exact(hard, limit, sparse, threads):
    graph, parts, expected = hard
    if sparse:
        graph, parts = with_idle_vertices(graph, parts, 9000)
    result = gg.solve(graph, parts, task="count", node_limit=limit, threads=threads)
    assert (result.status, result.nodes) == ("node_limit", limit)
    assert result.count < len(expected)


@given(partite_graphs, st.sampled_from(["first", "count"]))
def test_a_search_that_needs_exactly_the_limit_finishes(drawn, task):
    free = gg.solve(*drawn, task=task)
    tight = gg.solve(*drawn, task=task, node_limit=free.nodes)
    assert (tight.status, tight.count, tight.clique) == (free.status, free.count, free.clique)


def test_a_hub_of_a_sparse_graph_gets_no_bit_matrix():
    leaves = 300_000
    edges = [("hub", v) for v in range(2 * leaves)] + [(v, v + leaves) for v in range(0, leaves, 1000)]
    graph = gg.PartiteGraph([["hub"], range(leaves), range(leaves, 2 * leaves)], edges)
    assert gg.count_cliques(graph) == gg.count_cliques(graph, containing=["hub"]) == 300
    assert gg.find_clique(graph, weight=dict.fromkeys(graph, 0) | {5000: 1}) == ("hub", 5000, 5000 + leaves)
    assert len(gg.maximum_clique(graph)) == 3


def test_a_large_dense_graph_is_cut_down_to_the_fixed_vertices():
    memory = gg.GBNN(3, 2000)
    memory.store([[1, 2, 3], [1, 2, 4], [5, 2, 3]])
    assert gg.count_cliques(memory) == 3
    assert gg.count_cliques(memory, containing=[(0, 1)]) == 2
    assert gg.count_cliques(memory, containing=[(0, 1), (0, 5)]) == 0
    assert gg.count_cliques(memory, containing=[(0, 7)]) == 0


def test_the_weight_bound_prunes():
    graph = nx.complete_multipartite_graph(*[5] * 30)
    weight = {v: v * 7 % 11 - 5 for v in graph}
    result = gg.solve(graph, weight=weight, node_limit=10_000)
    assert result.status == "solved"
    assert result.weight == sum(max(weight[v] for v in part) for part in gg.as_partite(graph).parts)


def test_the_heaviest_so_far_is_given_at_a_limit():
    graph, parts = random_partite([40] * 40, 0.92, seed=2)
    weight = {v: math.sin(v) for v in graph}
    result = gg.solve(graph, parts, weight=weight, node_limit=5000)
    assert result.status == "node_limit"
    assert is_clique(graph, result.clique)
    assert result.weight == pytest.approx(sum(weight[v] for v in result.clique))


def test_the_first_clique_listed_is_the_one_found(hard):
    graph, parts, _ = hard
    assert [gg.find_clique(graph, parts)] == list(islice(gg.iter_cliques(graph, parts), 1))


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("frb30-15-1.mis", 88),
        ("frb30-15-2.mis", 10),
        ("frb35-17-1.mis.gz", 2),
        ("frb35-17-2.mis.gz", 16),
        ("frb40-19-1.mis.gz", 96),
        ("frb40-19-2.mis.gz", 5),
    ],
)
def test_counts_on_bhoslib(shared, name, count):
    graph = gg.read(shared / "instances" / "bhoslib" / name, parts=int(name[3:5]), complement=True)
    assert gg.count_cliques(graph) == gg.count_cliques(graph, threads=2) == count


@pytest.fixture(scope="module")
def scattered():
    """A dense graph that takes several slices to pack, because each part's vertices lie far apart."""
    order, parts = 6300, 90
    part = np.arange(order) % parts
    return gg.as_partite(part[:, None] != part, [range(p, order, parts) for p in range(parts)])


def test_a_limit_holds_while_a_large_graph_is_packed(scattered, work):
    work.fake_the_clock()
    stopped = gg.solve(scattered, time_limit=0.0015)
    assert (stopped.status, stopped.nodes) == ("time_limit", 0)
    assert len(gg.find_clique(scattered)) == 90


def test_packing_goes_on_after_ctrl_c(scattered, monkeypatch):
    weight, pack = {v: v for v in scattered}, layout.pack

    def interrupted(*arguments):
        pack(*arguments)
        if arguments[-1][0]:
            raise KeyboardInterrupt

    monkeypatch.setattr(layout, "pack", interrupted)
    with pytest.raises(KeyboardInterrupt):
        gg.find_clique(scattered, weight=weight)
    monkeypatch.undo()
    assert gg.find_clique(scattered, weight=weight) == tuple(range(6210, 6300))


def test_a_sparse_graph_with_scattered_parts_is_searched_as_it_is(monkeypatch, work):
    graph = gg.as_partite(nx.circulant_graph(30_000, [1, 2]), [range(p, 30_000, 3) for p in range(3)])
    monkeypatch.delattr(Sparse, "induced")
    work.fake_the_clock()
    stopped = gg.solve(graph, task="count", time_limit=0.0005)
    assert stopped.status == "time_limit"
    assert 0 < stopped.count < gg.count_cliques(graph) == 30_000
