"""The published solvers: their node counts, their slices, and their batches."""

import threading
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._kernels.bits import full_row, pack, unpack
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import STATUSES
from gbnn_graph._runtime.slices import SLICE
from gbnn_graph._search import subgraphs
from gbnn_graph._search.classic import driver
from gbnn_graph._search.classic.batch import Batch
from gbnn_graph._search.classic.cover import cover_batch
from gbnn_graph._search.classic.driver import solve_batch
from gbnn_graph._search.sum_of_max import settle
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite
from gbnn_graph.solvers import Request, Status
from gbnn_graph.solvers._registry import resolve
from tests.oracle import is_clique, random_partite, seeds

GENERAL = ["algorithm1", "carraghan-pardalos", "ostergard", "mcq", "mcqd", "pattabiraman"]
ALL = ["algorithm2", *GENERAL]
BOUND = 20_000_000  # nodes, which end a search that has missed its time limit or Ctrl-C

# The clique number, and then the nodes of each solver in the order of GENERAL.
COUNTS = {
    "johnson8-4-4": (14, 187789, 43832, 520, 255, 312, 136014),
    "hamming8-4": (16, None, None, 857, 41603, 25108, None),
    "keller4": (11, None, 4259026, 274186, 12748, 8348, 9527922),
    "brock200_2": (12, 600708, 227707, 24154, 4315, 3472, 350104),
    "brock200_4": (17, None, 7883352, 1046499, 63070, 47315, None),
    "p_hat300-2": (25, None, 4890554, 504528, 10025, 7689, None),
    "p_hat300-3": (36, None, None, None, None, 625028, None),
    "san200_0.9_1": (70, None, None, 281491, 226868, 9655, None),
    "sanr200_0.7": (18, None, None, 4632098, 183521, 104788, None),
    "MANN_a27": (126, None, None, None, 38252, 38252, None),
    "c-fat200-5": (58, None, None, 319579, 307, 307, None),
}


@pytest.mark.parametrize(
    ("instance", "name", "size", "nodes"),
    [
        (instance, name, size, nodes)
        for instance, (size, *counts) in COUNTS.items()
        for name, nodes in zip(GENERAL, counts, strict=True)
        if nodes
    ],
)
def test_node_counts_on_the_dimacs_graphs(shared, instance, name, size, nodes):
    result = gg.solve(gg.read(shared / "instances/dimacs" / f"{instance}.clq.b"), task="maximum", solver=name)
    assert (result.status, len(result.clique), result.nodes) == (Status.SOLVED, size, nodes)


@pytest.mark.parametrize("name", ALL)
def test_the_length_of_a_slice_changes_nothing(name, monkeypatch):
    graph = gg.as_partite(*random_partite([10] * 8, 0.55, 3))
    task = "count" if name == "algorithm2" else "maximum"
    whole = gg.solve(graph, task=task, solver=name)
    monkeypatch.setattr(driver, "SLICE", 1)
    sliced = gg.solve(graph, task=task, solver=name)
    assert (sliced.clique, sliced.count, sliced.nodes) == (whole.clique, whole.count, whole.nodes)


@pytest.mark.parametrize("name", GENERAL)
def test_the_best_clique_so_far_only_grows_with_the_limit(name):
    graph = gg.as_graph(nx.gnp_random_graph(150, 0.8, seed=1))
    results = [gg.solve(graph, task="maximum", solver=name, node_limit=limit) for limit in (1, 5, 50, 5000)]
    assert [result.nodes for result in results] == [1, 5, 50, 5000]
    sizes = [len(result.clique) for result in results]
    assert sizes == sorted(sizes)
    assert sizes[0] < sizes[-1]
    assert all(is_clique(graph, result.clique) for result in results)


@pytest.mark.parametrize("name", ALL)
def test_a_huge_sparse_graph_is_refused(name):
    graph = gg.PartiteGraph([range(40_000), range(40_000, 80_000)], [(0, 40_000)])
    with pytest.raises(gg.InputError, match="80,000 vertices are past its limit"):
        gg.solve(graph, solver=name)


@pytest.mark.parametrize("name", GENERAL)
def test_a_sparse_graph_with_a_hub(name):
    graph = nx.star_graph(5000)
    graph.add_edge(17, 4999)
    assert gg.maximum_clique(graph, solver=name) == (0, 17, 4999)


def batch_from(graphs):
    """Graphs that are given as bit rows and bounds."""
    return Batch(
        np.concatenate([np.empty(0, np.uint64), *(rows.ravel() for rows, _ in graphs)]),
        np.cumsum([0, *(rows.size for rows, _ in graphs)])[:-1],
        np.concatenate([np.empty(0, np.int64), *(bounds for _, bounds in graphs)]),
        np.cumsum([0, *(len(bounds) for _, bounds in graphs)]),
        np.empty((0, 0), np.uint64),
    )


def batch_of(graphs):
    return batch_from([(graph._adjacency.rows(), graph._partition.bounds) for graph in graphs])


def reduced_graphs(seed):
    """Graphs of many shapes that sum-of-max leaves as they are, with no part of one vertex."""
    rng = np.random.default_rng(seed)
    graphs = []
    while len(graphs) < 6:
        graph = gg.as_partite(*random_partite(rng.integers(4, 25, rng.integers(1, 8)), 0.4, rng))
        active = pack(np.ones(len(graph), bool))
        settle(graph._adjacency.rows(), graph._partition.bounds, active)
        graph = graph.subgraph(np.flatnonzero(unpack(active, len(graph))).tolist())
        if min(map(len, graph.parts)) > 1:
            graphs.append(graph)
    return graphs


def rows_of(result):
    for clique, nodes, status in zip(*result, strict=True):
        yield clique[clique >= 0].tolist(), nodes, STATUSES[status]


@pytest.mark.parametrize("name", ALL)
@settings(max_examples=8)
@given(seeds, st.sampled_from([None, 0, 7, 60]), st.sampled_from([50, driver.SLICE]))
def test_a_batch_agrees_with_single_runs(name, seed, limit, effort):
    graphs = reduced_graphs(seed)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(driver, "SLICE", effort)
        result = solve_batch(resolve(name), batch_of(graphs), limit)
    for graph, row in zip(graphs, rows_of(result), strict=True):
        single = gg.solve(graph, solver=name, node_limit=limit)
        assert row == ([graph.index(v) for v in single.clique or ()], single.nodes, single.status)


@pytest.mark.parametrize("name", ALL)
def test_batches_with_nothing_to_search(name):
    assert len(solve_batch(resolve(name), batch_from([])).nodes) == 0
    rows = np.empty((0, 0), np.uint64)
    result = solve_batch(resolve(name), batch_from([(rows, np.array([0])), (rows, np.array([0, 0]))]))
    assert [STATUSES[status] for status in result.status] == [Status.SOLVED, Status.NONE]
    assert result.nodes.tolist() == [int(name in ("algorithm2", "algorithm1", "carraghan-pardalos"))] * 2


@pytest.fixture(scope="module")
def hopeless():
    return gg.as_partite(*random_partite([20] * 60, 0.85, 1))


@pytest.mark.parametrize("name", ALL)
def test_a_time_limit_in_a_batch_is_for_each_graph(name, hopeless, work):
    easy = gg.as_partite(nx.complete_multipartite_graph(2, 2))
    work.fake_the_clock(slice_seconds=1)
    result = solve_batch(resolve(name), batch_of([easy, hopeless, easy, hopeless, easy]), BOUND, time_limit=3)
    assert work.slices <= 2 * (3 + 1) + 1
    assert [STATUSES[status] for status in result.status] == ["solved", "time_limit"] * 2 + ["solved"]


@pytest.mark.parametrize("name", ALL)
def test_ctrl_c_stops_a_batch(name, hopeless, work):
    work.ctrl_c_in_slice(3, lambda: solve_batch(resolve(name), batch_of([hopeless]), BOUND))
    assert work.slices == 3


@pytest.mark.parametrize("name", ["mcq", "mcqd"])
def test_the_active_part_of_a_shared_matrix_is_searched_as_its_subgraph(name):
    graph = gg.as_partite(*random_partite([40] * 5, 0.45, 1))
    flags = np.random.default_rng(1).random((12, len(graph))) < np.linspace(0, 0.5, 12)[:, None]
    batch = Batch.shared(graph._adjacency.rows(), graph._partition.bounds, pack(flags))
    rows = list(rows_of(solve_batch(resolve(name), batch)))
    for active, (clique, nodes, status) in zip(flags, rows, strict=True):
        single = gg.solve(graph.subgraph(np.flatnonzero(active).tolist()), task="maximum", solver=name)
        assert nodes == (single.nodes or 0)
        assert (clique, status) == ((list(single.clique), "solved") if clique else ([], "none"))
        assert bool(clique) == (len(single.clique) == 5)
    assert any(one[2] != other[2] for one, other in pairwise(rows))


@pytest.mark.parametrize("name", ALL)
def test_a_cancelled_batch_ends_as_at_its_time_limit(name, hopeless, work):
    cancelled = threading.Event()
    cancelled.is_set = lambda: work.slices >= 3
    result = solve_batch(resolve(name), batch_of([hopeless, hopeless]), BOUND, cancelled=cancelled)
    assert work.slices == 3
    assert [STATUSES[status] for status in result.status] == ["time_limit"] * 2


@settings(max_examples=10)
@given(seeds)
def test_a_cover_says_whether_every_vertex_lies_in_a_clique(seed):
    graphs = reduced_graphs(seed)
    used = [{v for clique in gg.iter_cliques(graph, solver="algorithm2") for v in clique} for graph in graphs]
    expected = [
        "solved" if len(own) == len(graph) else "none" for own, graph in zip(used, graphs, strict=True)
    ]
    assert [STATUSES[status] for status in cover_batch(batch_of(graphs))] == expected


@pytest.mark.parametrize("name", ["mcq", "mcqd"])
def test_a_slice_may_end_inside_a_long_colouring(name, monkeypatch):
    flags = np.triu(np.random.default_rng(0).random((700, 700)) < 0.8, 1)
    graph = gg.as_graph(flags | flags.T)
    whole = gg.solve(graph, task="maximum", solver=name, node_limit=300)
    monkeypatch.setattr(driver, "SLICE", 1)
    sliced = gg.solve(graph, task="maximum", solver=name, node_limit=300)
    assert (sliced.clique, sliced.nodes) == (whole.clique, 300)
    assert is_clique(graph, whole.clique)


@pytest.fixture(scope="module")
def long_set_ups():
    """Graphs that take many slices to order, colour, filter or spread into bit rows."""
    n = 10_000
    rows, v = np.tile(full_row(n), (n, 1)), np.arange(n)
    for u in v, v ^ 1:
        rows[v, u >> 6] &= ~(np.uint64(1) << (u & 63).astype(np.uint64))
    pairs = Partition.of_sizes(range(n // 2), [2] * (n // 2))
    ends = np.random.default_rng(0).integers(n, size=(60_000, 2))
    sparse = gg.PartiteGraph([range(0, 2 * n, 2), range(1, 2 * n, 2)], 2 * ends + [0, 1])
    return {"dense": assemble_partite(Labels(range(n)), Dense(rows), {}, pairs), "sparse": sparse}


@pytest.mark.parametrize("kind", ["dense", "sparse"])
@pytest.mark.parametrize("name", ALL)
def test_the_time_limit_holds_in_the_set_up(name, kind, long_set_ups, work):
    task = "count" if name == "algorithm2" else "maximum"
    work.fake_the_clock(slice_seconds=1, look_seconds=0.1)
    result = gg.solve(long_set_ups[kind], task=task, solver=name, time_limit=1, node_limit=BOUND)
    assert result.status == "time_limit"
    assert work.slices <= (kind == "dense")  # the sparse graph's time is up while its matrix is cleared


def test_a_large_matrix_is_first_written_to_between_looks_at_the_clock(long_set_ups, monkeypatch):
    """The first write to a page of memory is slow, and a slice of edges is scattered over all the pages."""
    graph, written = long_set_ups["sparse"], []
    width = (len(graph) + 63) // 64
    matrix, zeros = np.ones((len(graph), width), np.uint64), np.zeros  # a word that is 1 is still untouched

    class Watching(Budget):
        def check(self):
            written.append(np.count_nonzero((matrix != 1).any(axis=1)) * width)

    monkeypatch.setattr(
        np, "zeros", lambda shape, *rest: matrix if shape == matrix.shape else zeros(shape, *rest)
    )
    budget = Watching(Request())
    subgraphs.subgraph_rows(graph._adjacency, np.arange(len(graph)), budget)
    budget.check()
    assert written[-1] == matrix.size > 10 * SLICE
    assert np.diff([0, *written]).max() <= SLICE + width


@pytest.mark.parametrize("name", ["mcq", "ostergard"])
def test_progress_gets_the_best_so_far_and_can_stop_the_search(name):
    graph, seen = gg.generators.model_rb(40, seed=0), []
    result = gg.solve(
        graph,
        task="maximum",
        solver=name,
        node_limit=BOUND,
        progress=lambda told: seen.append(told) or told.clique,
    )
    assert result.status == "time_limit"
    assert result.clique == seen[-1].clique != ()
