import runpy
from itertools import combinations

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.generators import gbnn, grunert, hard_probe, kliem, model_rb
from tests.oracle import all_picks

CALLS = [
    (grunert, (4, 2, 6, 0.2, 0.8)),
    (kliem, (5, 9, 0.3)),
    (model_rb, (8,)),
    (gbnn, (4, [3, 9, 70, 2], 20)),
    (hard_probe, (6, 16, 120, 4)),
]


def missing_pairs(graph):
    return graph.complement().number_of_edges()


@pytest.mark.parametrize(("generator", "arguments"), CALLS)
def test_the_seed_decides_the_graph(generator, arguments):
    first, second, other = (generator(*arguments, seed=seed) for seed in (1, np.random.default_rng(1), 2))
    assert (first.parts, first.edges()) == (second.parts, second.edges())
    assert first.edges() != other.edges()
    assert np.array_equal(first.to_numpy(), first.to_numpy().T)
    assert all(first.part_of(u) != first.part_of(v) for u, v in first.edges())


@pytest.mark.parametrize("seed", [0, 5])
def test_the_two_families_are_those_of_the_yardstick(shared, seed):
    for reference, arguments, _ in runpy.run_path(str(shared / "yardsticks" / "families.py"))["RACE"]:
        sizes, adjacency = reference(*arguments, seed)
        graph = getattr(gg.generators, reference.__name__)(*arguments, seed)
        assert list(map(len, graph.parts)) == sizes
        assert np.array_equal(graph.to_numpy(), adjacency)


@pytest.mark.parametrize("size", [1, 63, 64, 65, 128])
def test_probabilities_of_zero_and_one(size):
    assert grunert(3, size, size, 1, 1).number_of_edges() == 3 * size * size
    assert grunert(3, size, size, 0, 0).number_of_edges() == 0


def test_kliems_density_falls_with_the_smaller_part():
    graph = kliem(4, 201, 0.2, seed=1)
    matrix = graph.to_numpy()
    for small, large in combinations(graph.parts, 2):
        assert matrix[np.ix_(small, large)].mean() == pytest.approx(
            1 - 0.8 * (len(small) - 1) / 200, abs=0.03
        )


@pytest.mark.parametrize("seed", range(10))
def test_model_rb_spares_the_planted_clique(seed):
    graph = model_rb(4, 3, p=1, r=20, seed=seed)
    assert (graph.number_of_edges(), len(list(all_picks(graph, graph.parts)))) == (6, 1)
    assert model_rb(4, 3, p=1, r=20, planted=False, seed=seed).number_of_edges() == 0


def test_model_rb_is_as_dense_as_bhoslib():
    assert missing_pairs(model_rb(2, 70, r=0.7, seed=1)) == 70 * 70 // 4  # one constraint
    edges = [model_rb(30, seed=seed).number_of_edges() for seed in range(5)]
    assert np.mean(edges) == pytest.approx(83198, rel=0.005)  # frb30-15-1


def test_a_memorys_graph_has_the_expected_density():
    graph = gbnn(4, 64, 3000, seed=1)
    assert graph.number_of_edges() / (6 * 64 * 64) == pytest.approx(1 - (1 - 64**-2) ** 3000, abs=0.01)


def test_a_hard_probe_is_a_piece_of_the_memory_that_holds_a_clique():
    graph = hard_probe(5, 12, 60, 3, seed=3)
    assert graph.edges() == gbnn(5, 12, 60, seed=3).subgraph(graph.vertices).edges()
    assert len(graph) > len(hard_probe(5, 12, 60, 3, seed=3, tries=1))
    assert list(all_picks(graph, graph.parts))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: grunert(0, 1, 1, 0, 1), "k must be"),
        (lambda: grunert(2, 3, 2, 0, 1), "largest must be .* at least 3"),
        (lambda: grunert(2, 1, 1, 0.9, 0.1), "a must not be above b"),
        (lambda: grunert(2, 1, 1, 0, float("nan")), "b must be a probability"),
        (lambda: grunert(10**12, 1, 1, 0, 1), "past the limit"),
        (lambda: grunert(10**5, 1, 10**5, 0, 1), "past the limit"),
        (lambda: kliem(3, 1, 0.5), "largest must be"),
        (lambda: kliem(3, 10**30, 0.5), "past the limit"),
        (lambda: kliem(3, 3, 0.5, seed=-1), "seed must be"),
        (lambda: model_rb(10**400), "past the limit"),
        (lambda: model_rb(30, r=-1), "r must be"),
        (lambda: model_rb(30, r=1e8), "past the limit"),
        (lambda: gbnn(1000, 10**6, 1), "limit"),
        (lambda: gbnn(4, 4, 10**12), "past the limit"),
        (lambda: hard_probe(4, 4, 5, 5), "cannot erase 5 of 4"),
        (lambda: hard_probe(4, 4, 0, 2), "stored must be"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(gg.InputError, match=message):
        call()
