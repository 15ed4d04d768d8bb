"""Sum-of-max and sum-of-sum on bit rows and on sparse rows, against the paper's equations."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.graph._adjacency import Dense, Sparse
from tests.oracle import WORD_EDGES, all_picks, densities, random_partite, seeds
from tests.rules import OSCILLATING, plain_sum_of_max, plain_sum_of_sum

graphs = st.builds(random_partite, st.lists(st.integers(0, 6), min_size=1, max_size=5), densities, seeds)
held = pytest.mark.parametrize("sparse", [False, True], ids=["bits", "sparse"])


def prepared(case, seed, sparse, share=0.3):
    """Our graph with its vertices out of part order, each vertex's neighbours, and some active vertices."""
    source, parts = case
    random = np.random.default_rng(seed)
    shuffled = nx.Graph()
    shuffled.add_nodes_from(random.permutation(len(source)).tolist())
    shuffled.add_edges_from(source.edges)
    graph = gg.as_partite(shuffled, parts)
    if sparse:  # as only a large graph would be held
        vars(graph)["_blocks"] = graph._blocks.sparse()
    return graph, {v: set(source[v]) for v in source}, {v for v in source if random.random() < share}


def with_erased_on(parts, active):
    return active.union(*(part for part in parts if active.isdisjoint(part)))


@held
@given(case=graphs, seed=seeds)
def test_sum_of_max_follows_the_equations_and_keeps_every_clique(sparse, case, seed):
    graph, near, active = prepared(case, seed, sparse)
    start = with_erased_on(graph.parts, active)
    kept = gg.sum_of_max(graph, active=active)
    assert kept == plain_sum_of_max(near, graph.parts, start)
    assert all(kept.issuperset(pick) for pick in all_picks(*case) if start.issuperset(pick))


@held
@given(case=graphs, seed=seeds, gamma=st.sampled_from([0, 0.5, 1, 2, 10**30]), iterations=st.integers(1, 9))
def test_sum_of_sum_follows_the_equations(sparse, case, seed, gamma, iterations):
    graph, near, active = prepared(case, seed, sparse)
    end = gg.sum_of_sum(graph, active=active, gamma=gamma, iterations=iterations)
    assert (end.active, end.iterations, end.period) == plain_sum_of_sum(
        near, graph.parts, active, gamma, iterations
    )


@held
@pytest.mark.parametrize("size", WORD_EDGES)
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_word_edges(sparse, size, share):
    graph, near, active = prepared(random_partite([size, 64, size], 0.1, size), size, sparse, share)
    start = with_erased_on(graph.parts, active)
    assert gg.sum_of_max(graph, active=active) == plain_sum_of_max(near, graph.parts, start)
    assert gg.sum_of_sum(graph, active=active).active == plain_sum_of_sum(near, graph.parts, active, 1, 20)[0]


def test_sparse_rows_over_many_slices():
    thick = nx.to_numpy_array(nx.cycle_graph(6), dtype=bool).repeat(400, 0).repeat(400, 1)
    thick[:400, 400:800] = thick[400:800, :400] = False
    graph = gg.as_partite(thick, [[v for v in range(2400) if v // 400 % 3 == p] for p in range(3)])
    vars(graph)["_blocks"] = graph._blocks.sparse()
    assert gg.sum_of_max(graph) == set()


def test_a_bogus_fixed_point():
    ring = nx.cycle_graph(6)
    parts = [[0, 3], [1, 4], [2, 5]]
    assert gg.sum_of_max(ring, parts) == set(ring)
    assert gg.find_clique(ring, parts) is None


def test_oscillation_is_reported_and_a_larger_gamma_ends_it():
    memory = gg.GBNN(3, 3)
    memory.store(OSCILLATING)
    narrow, wide = {(0, 0), (1, 1), (2, 0)}, {(c, s) for c in (0, 1) for s in range(3)} | {(2, 0)}
    for iterations, state in [(10**30, narrow), (10**30 + 1, wide)]:
        end = gg.sum_of_sum(memory, active=[(2, 0)], iterations=iterations)
        assert (end.active, end.iterations, end.period) == (state, 3, 2)
        assert (end.converged, end.oscillates) == (False, True)
    end = gg.sum_of_sum(memory, active=[(2, 0)], gamma=2)
    assert (end.active, end.converged, end.oscillates) == (narrow, True, False)
    cut = gg.sum_of_sum(memory, active=[(2, 0)], iterations=1)
    assert (cut.active, cut.converged, cut.oscillates) == (wide, False, False)


def test_a_run_longer_than_its_history():
    path = nx.path_graph(300)
    end = gg.sum_of_sum(path, [range(0, 300, 2), range(1, 300, 2)], active=[0, 1], gamma=0, iterations=200)
    near = {v: set(path[v]) for v in path}
    parts = [range(0, 300, 2), range(1, 300, 2)]
    assert (end.active, end.iterations, end.period) == plain_sum_of_sum(near, parts, {0, 1}, 0, 200)


def test_a_large_sparse_graph_never_becomes_a_matrix(monkeypatch):
    count = 20_000
    parts = [range(p, 3 * count, 3) for p in range(3)]
    graph = gg.PartiteGraph(parts, [(v, v - v % 3 + (v + 1) % 3) for v in range(3 * count)])
    monkeypatch.delattr(Sparse, "rows")
    assert gg.sum_of_max(graph, active=[30]) == {30, 31, 32}
    assert gg.sum_of_sum(graph, active=[30]).active == {30, 31, 32}


def spiral(length):
    """A path through three parts in turn. Either rule changes only a few of its vertices at a time."""
    return gg.PartiteGraph([range(p, length, 3) for p in range(3)], [(v, v + 1) for v in range(length - 1)])


@pytest.mark.parametrize("rule", ["sum-of-max", "sum-of-sum"])
def test_long_runs_heed_ctrl_c_and_their_time_limits(rule, work):
    graph = spiral(6000)
    if rule == "sum-of-max":
        vars(graph)["_blocks"] = Dense(graph._blocks.rows())
        run = partial(gg.sum_of_max, graph)
    else:
        run = partial(gg.sum_of_sum, graph, active=range(5000), gamma=0, iterations=1000)
    work.fake_the_clock(slice_seconds=1)
    with pytest.raises(gg.LimitReached, match="time limit"):
        run(time_limit=4)
    assert work.slices == 4
    work.ctrl_c_in_slice(5, run)


@pytest.mark.parametrize("order", [12, 4200], ids=["bits", "sparse"])
@pytest.mark.parametrize("dtype", [np.int64, np.uint8, ">i4"])
def test_arrays_and_numbers_of_any_kind(order, dtype):
    def awkward(values):
        """Read-only and strided, as no kernel takes an array."""
        array = np.repeat(values, 2).astype(dtype)[::2]
        array.flags.writeable = False
        return array

    plain = nx.empty_graph(order)
    plain.add_edges_from(random_partite([4] * 3, 0.8, 1)[0].edges)
    parts = [range(4), range(4, 8), range(8, order)]
    graph, odd = gg.as_partite(plain, parts), gg.as_partite(plain, [*map(awkward, parts[:2]), parts[2]])
    active, three = awkward([0, 1]), awkward([3])[0]
    assert gg.sum_of_max(odd, active=active) == gg.sum_of_max(graph, active=[0, 1]) != set()
    assert gg.sum_of_max(plain, active=active[:1], size=three) == gg.sum_of_max(plain, active=[0], size=3)
    for winners, number in (None, None), (three, 3):
        end = gg.sum_of_sum(odd, active=active, gamma=np.float32(2), iterations=three, winners=winners)
        assert end == gg.sum_of_sum(graph, active=[0, 1], gamma=2, iterations=3, winners=number)


@pytest.mark.parametrize("rule", [gg.sum_of_max, gg.sum_of_sum])
@pytest.mark.parametrize(("active", "text"), [("a", r"write \['a'\]"), (["z"], "'z'"), (3, "active")])
def test_bad_active_vertices(rule, active, text):
    with pytest.raises(gg.InputError, match=text):
        rule(gg.PartiteGraph(["a", "b"], ["ab"]), active=active)


@pytest.mark.parametrize(
    "options", [{"gamma": -1}, {"gamma": np.nan}, {"iterations": 0}, {"iterations": 2.5}]
)
def test_bad_parameters(options):
    with pytest.raises(gg.InputError, match=next(iter(options))):
        gg.sum_of_sum(gg.PartiteGraph(["a", "b"], ["ab"]), active=["a"], **options)
