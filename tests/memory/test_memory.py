from itertools import combinations, islice, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.oracle import WORD_EDGES, is_clique, seeds


def scenario(clusters, size, stored, erased, probes, seed=1):
    rng = np.random.default_rng(seed)
    messages = rng.integers(size, size=(stored, clusters))
    memory = gg.GBNN(clusters, size)
    memory.store(messages)
    wanted = messages[:probes]
    return memory, wanted, np.where(rng.random(wanted.shape).argsort(axis=1) < erased, -1, wanted)


def edge_scores(memory, counts=None):
    """The score that "likeliest" gives each edge, from the matrix of the graph or of the edges' counts."""
    edges, clusters = memory.graph.to_numpy().astype(float), memory.clusters
    cluster, degree = np.arange(clusters).repeat(memory.sizes), edges.sum(axis=1)
    used, sums = np.bincount(cluster, degree > 0), np.bincount(cluster, degree)
    with np.errstate(all="ignore"):
        unevenness = (degree**2).sum() / (sums**2 / used).sum() - 1
        share = degree / (used.sum() - used[cluster])
        absent = 1 - np.sqrt(np.outer(share, share))
        expected = np.outer(share, share) * (used.sum() - used[cluster] - used[cluster, None])
        each = (clusters - 2) * absent**2
        weight = each / (expected * absent**2 + (2 * unevenness * expected) ** 2 + 1e-9)
        excess = edges @ edges - expected - each
        if counts is None:
            return -np.log(np.outer(degree, degree)) - np.sqrt(absent.clip(0)) * weight * excess
        uses = np.log(counts.sum(axis=1)) * (max(clusters - 2, 1) / max(clusters - 1, 1))
        return np.log(counts) - uses - uses[:, None] - weight * (excess - each * (counts - 0.5))


def fitting(memory, probe, counts=None):
    """Every clique that fits, with its score."""
    graph, scores = memory.graph, edge_scores(memory, counts)
    starts = np.cumsum([0, *memory.sizes[:-1]])
    choices = [
        range(size) if cell in (None, -1) else cell if isinstance(cell, set) else [cell]
        for cell, size in zip(probe, memory.sizes, strict=True)
    ]
    messages = (message for message in product(*choices) if is_clique(graph, enumerate(message)))
    return {each: sum(scores[edge] for edge in combinations(starts + each, 2)) for each in messages}


def check_likeliest(memory, message, scores):
    """It scores highest; or, of more cliques than are compared, as high as one of least degrees."""
    if not scores:
        assert message is None
    elif len(scores) < 256:
        assert scores[message] >= max(scores.values()) - 1e-6
    else:
        degree = dict(zip(memory.graph, memory.graph.to_numpy().sum(axis=1).tolist(), strict=True))
        ranked = ((sum(map(degree.get, enumerate(each))), score) for each, score in scores.items())
        assert scores[message] >= min(ranked)[1] - 1e-6


def check_probe(memory, probe):
    cliques = fitting(memory, probe)
    assert sorted(memory.completions(probe)) == sorted(cliques)
    best, first = memory.retrieve(probe), memory.retrieve(probe, method="first")
    assert best.status == first.status == ("solved" if cliques else "none")
    assert best.ambiguous is (len(cliques) > 1)
    assert first.message in (cliques or [None])
    assert first.ambiguous is (None if cliques else False)
    check_likeliest(memory, best.message, cliques)
    state = memory.settle(probe)
    assert state.active - state.bogus == {neuron for message in cliques for neuron in enumerate(message)}
    guess = memory.retrieve(probe, method="random", seed=0)
    assert guess.status == ("solved" if guess.message in cliques else "failed" if state.active else "none")
    assert set(enumerate(guess.message or ())) <= state.active


@given(st.lists(st.integers(1, 5), min_size=1, max_size=5), st.integers(0, 40), seeds)
def test_retrieval_agrees_with_brute_force(sizes, stored, seed):
    rng = np.random.default_rng(seed)
    memory = gg.GBNN(size=sizes)
    memory.store(rng.integers(sizes, size=(stored, len(sizes))))
    check_probe(memory, [None] * len(sizes))
    cells = [[None, -1, int(rng.integers(size)), set(rng.integers(size, size=2).tolist())] for size in sizes]
    check_probe(memory, [options[rng.integers(4)] for options in cells])


@pytest.mark.parametrize("size", WORD_EDGES)
def test_clusters_at_the_edges_of_words(size):
    sizes = [size, 3, size]
    memory = gg.GBNN(size=sizes)
    memory.store([[0, 0, 0], [size - 1, 0, size - 1]])
    memory.store(np.random.default_rng(size).integers(sizes, size=(3 * size, 3)))
    for probe in [None, 0, None], [size - 1, None, None], [None, None, None], [0, 0, size - 1]:
        check_probe(memory, probe)


@pytest.mark.parametrize("sizes", [[40] * 6, [100] * 5, [190, 70, 200, 90], [300, 20, 64, 500], [3] * 70])
def test_each_layout_in_place_and_packed_agrees_with_the_listing(sizes):
    """Clusters of one to many words, astride words, and more than a word has bits; small trees and large."""
    rng, memory = np.random.default_rng(1), gg.GBNN(size=sizes)
    messages = rng.integers(
        sizes, size=(3 if len(sizes) > 64 else np.median(sizes).astype(int) ** 2 // 5, len(sizes))
    )
    memory.store(messages)
    probes = np.where(
        rng.random(messages.shape).argsort(axis=1) < rng.integers(1, 3, (len(messages), 1)), messages, -1
    )[:25]
    scores, starts = edge_scores(memory), np.cumsum([0, *sizes[:-1]])
    best, first = (memory.retrieve_many(probes, method=name) for name in ("likeliest", "first"))
    for at, probe in enumerate(probes):
        cliques = list(islice(memory.completions(probe), 3000))
        assert best[at].ambiguous is (len(cliques) > 1)
        for message in best[at].message, first[at].message:
            assert message in memory
            assert ((probe < 0) | (probe == message)).all()
        if len(cliques) < 64:
            check_likeliest(
                memory,
                best[at].message,
                {m: np.triu(scores[np.ix_(starts + m, starts + m)], 1).sum() for m in cliques},
            )


def test_likeliest_holds_up_on_skewed_messages():
    rng, memory = np.random.default_rng(1), gg.GBNN(8, 256)
    messages = (256 * rng.random((2500, 8)) ** 3).astype(int)
    memory.store(messages)
    probes = np.where(rng.random(messages.shape).argsort(axis=1) < 4, -1, messages)
    assert (memory.retrieve_many(probes[:500]).messages == messages[:500]).all(axis=1).mean() > 0.93


def test_rates_in_the_small_scenario():
    memory, wanted, probes = scenario(8, 128, 5000, 6, 5000)
    for method, rate in ("random", 0.22), ("likeliest", 0.84):
        found = memory.retrieve_many(probes, method=method, seed=1).messages
        assert (found == wanted).all(axis=1).mean() == pytest.approx(rate, abs=0.02)


@pytest.fixture(scope="module")
def crowded():
    return scenario(16, 256, 50_000, 12, 3000)


def test_the_rate_in_the_crowded_scenario(crowded):
    memory, wanted, probes = crowded
    assert (memory.retrieve_many(probes).messages == wanted).all(axis=1).mean() >= 0.88
    assert memory.graph.bit_rows().nbytes == 2 * 2**20


@pytest.mark.parametrize("options", [{}, {"method": "first"}, {"node_limit": 2000}, {"time_limit": 60}])
def test_a_batch_on_threads_agrees_with_single_probes(crowded, options):
    memory, _, probes = crowded
    batch = memory.retrieve_many(probes[:200], threads=2, **options)
    assert list(batch) == [memory.retrieve(probe, **options) for probe in probes[:200]]
    assert (batch.nodes.dtype, batch.ambiguous.dtype) == (np.int64, np.int8)


def test_random_picks_depend_on_the_seed_alone(crowded):
    memory, _, probes = crowded
    one, two, other = (
        memory.retrieve_many(probes, method="random", seed=seed, threads=threads).messages
        for seed, threads in ((5, 1), (5, 2), (6, 1))
    )
    assert (one == two).all()
    assert (one != other).any()


def test_an_all_erased_probe_stops_at_a_limit_with_the_best_so_far(crowded, work):
    work.fake_the_clock()
    memory = crowded[0]
    answer = memory.retrieve([None] * 16)
    assert (answer.status, answer.nodes) == ("node_limit", 1_000_000)
    assert answer.message in memory
    assert memory.retrieve([None] * 16, node_limit=10**8, time_limit=0.01).status == "time_limit"
    nothing = memory.retrieve([None] * 16, node_limit=3)
    assert (nothing.message, nothing.status, nothing.nodes, nothing.ambiguous) == (
        None,
        "node_limit",
        3,
        None,
    )


def test_the_graph_and_completions_are_snapshots():
    memory = gg.GBNN(2, 4)
    memory.store([0, 1])
    graph, completions = memory.graph, memory.completions([0, None])
    assert memory.graph is graph
    memory.store([0, 2])
    assert (graph.edges(), list(completions)) == ([((0, 0), (1, 1))], [(0, 1)])
    assert (memory.graph.number_of_edges(), memory.stored) == (2, 2)


def test_a_bogus_fixed_point():
    memory = gg.GBNN(4, 8)  # symbols 0 and 1 of three clusters form a hexagon, with no triangle
    memory.store([[0, 0, 0, 2], [0, 1, 1, 2], [0, 3, 0, 0], [0, 3, 1, 1], [0, 0, 4, 1], [0, 1, 4, 0]])
    probe = [0, {0, 1}, {0, 1}, {0, 1}]
    state = memory.settle(probe)
    assert (len(state.active), state.bogus, state.reduced.part_names) == (7, state.active, (1, 2, 3))
    assert memory.retrieve(probe).status == "none"
    assert gg.find_clique(memory.settle([7, None, None, None]).reduced) is None


@pytest.mark.parametrize("kind", [np.uint8, np.uint64, np.int16, np.float32, object])
def test_any_number_type_with_a_mask(kind):
    memory = gg.GBNN(3, 300)
    memory.store(np.array([[1, 2, 3], [4, 5, 6]], kind))
    probes = np.array([[1, 0, 0], [0, 0, 6]], kind)
    for answers in (
        memory.retrieve_many(probes, erased=probes == 0),
        memory.retrieve_many(np.ma.masked_equal(probes, 0)),
    ):
        assert answers.messages.tolist() == [[1, 2, 3], [4, 5, 6]]


def test_empty_batches():
    memory = gg.GBNN(3, 4)
    memory.store([])
    assert (memory.stored, memory.retrieve_many([]).messages.shape) == (0, (0, 3))


@pytest.mark.parametrize("as_array", [False, True])
@pytest.mark.parametrize("symbol", [4, -2, 1.5, float("nan"), float("inf"), 2**70, "1"])
def test_a_bad_symbol_is_named_and_nothing_is_stored(symbol, as_array):
    memory = gg.GBNN(size=[8, 8, 4])
    rows = [[1, 2, 3], [1, 2, symbol]]
    if as_array:
        rows = np.array(rows, object if isinstance(symbol, str) else None)
    for call in memory.store, memory.retrieve_many:
        with pytest.raises(gg.InputError, match="row 1, cluster 2"):
            call(rows)
    assert (memory.stored, memory.graph.number_of_edges()) == (0, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.store([[1, 2, 3], [1, 2]]), "row 1 has 2 symbols.*cluster 2 has none"),
        (lambda m: m.store(np.zeros((2, 4), int)), "row 0 has 4 symbols.*no cluster 3"),
        (lambda m: m.store(np.zeros((2, 3, 1), int)), "row 0, cluster 0"),
        (lambda m: m.store([1, None, 2]), "row 0, cluster 1"),
        (lambda m: m.store([1, -1, 2]), "row 0, cluster 1"),
        (lambda m: m.store({1, 2, 3}), "must be a sequence"),
        (lambda m: m.retrieve([[1, 2, 3]] * 3), "retrieve_many takes a batch"),
        (lambda m: m.retrieve([1, {2, 9}, 3]), "row 0, cluster 1"),
        (lambda m: m.retrieve([1, 2, 3], method="likely"), "did you mean 'likeliest'"),
        (lambda m: m.retrieve([1, 2, 3], node_limit="none"), "node_limit must be"),
        (lambda m: m.retrieve([1, 2, 3], seed=-1), "seed must be"),
        (lambda m: m.retrieve_many([1, 2, 3]), "row 0 must be a sequence"),
        (lambda m: m.retrieve_many(np.array([[1, 2, 255]], np.uint8)), "use the mask erased="),
        (lambda m: m.retrieve_many([[1, 2, 3]], erased=[0, 1, 0]), "Boolean mask"),
        (lambda m: gg.GBNN(3, [4, 4]), "size lists 2 clusters"),
        (lambda m: gg.GBNN(3, 0), "size must be"),
        (lambda m: gg.GBNN(1000, 10**6), "past the limit"),
    ],
)
def test_bad_input_is_named(call, message):
    memory = gg.GBNN(3, 4)
    with pytest.raises(gg.InputError, match=message):
        call(memory)
    assert memory.graph.number_of_edges() == 0
