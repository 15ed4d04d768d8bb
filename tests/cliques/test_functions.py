"""The plain functions: faults that users of other libraries reported, limits, and bad arguments."""

import dataclasses
import os
import pickle
import subprocess
import sys
import threading
import tracemalloc
from itertools import islice

import igraph
import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Status
from gbnn_graph.solvers.auto import Auto
from tests.oracle import is_clique, random_partite


@pytest.fixture(params=["networkx", "igraph"])
def library(request):
    """Give a networkx graph on 0..n-1 in the form of either library."""

    def convert(graph):
        if request.param == "networkx":
            return graph
        converted = igraph.Graph(len(graph), list(graph.edges), directed=graph.is_directed())
        for name in {name for _, data in graph.nodes(data=True) for name in data}:
            converted.vs[name] = [graph.nodes[v].get(name) for v in range(len(graph))]
        return converted

    return convert


def graph_of(edges, kind=nx.Graph, **attributes):
    graph = kind(tuple(map(int, edge)) for edge in edges.split())
    for name, values in attributes.items():
        nx.set_node_attributes(graph, dict(enumerate(values)), name)
    return graph


def test_loops_change_nothing(library):
    assert list(gg.iter_cliques(library(graph_of("01 02 12 23 11 33")), [[0, 3], [1], [2]])) == [(0, 1, 2)]
    assert gg.maximum_clique(library(graph_of("01 02 03 12 13 23 34 45 35 33 44 55"))) == (0, 1, 2, 3)


@pytest.mark.parametrize("function", [gg.find_clique, gg.iter_cliques, gg.count_cliques, gg.maximum_clique])
def test_directed_input_is_refused(library, function):
    directed = graph_of("01 12 20 23", nx.DiGraph, subset=[0, 1, 2, 0])
    with pytest.raises(gg.InputError, match="directed"):
        function(library(directed))
    assert gg.maximum_clique(library(directed.to_undirected())) == (0, 1, 2)


@pytest.mark.parametrize(("last", "clique", "weight"), [(7, (0, 1, 2), 21), (15, (3, 4), 22)])
def test_equal_weights(library, last, clique, weight):
    result = gg.solve(library(graph_of("01 12 02 23 34", w=[7, 7, 7, 7, last])), task="maximum", weight="w")
    assert (result.clique, result.weight, type(result.weight)) == (clique, weight, int)


def test_nothing_to_find(library):
    empty = gg.solve(library(nx.Graph()), task="maximum", weight="weight")
    assert (empty.status, empty.clique, empty.weight) == ("solved", (), 0)
    assert len(gg.maximum_clique(library(nx.empty_graph(3)))) == 1
    assert gg.find_clique(library(graph_of("01")), [[0], [1], []]) is None
    nothing = gg.solve(library(graph_of("01")), [[0], [1], []], task="count")
    assert (nothing.status, nothing.count) == ("none", 0)


def test_no_parts_have_one_empty_clique():
    graph = gg.PartiteGraph([], [])
    assert (gg.find_clique(graph), gg.count_cliques(graph), list(gg.iter_cliques(graph))) == ((), 1, [()])


def test_counting_takes_no_memory_for_the_cliques(library):
    graph = gg.as_partite(library(nx.complete_multipartite_graph(*[4] * 12)))
    gg.count_cliques(graph)  # which imports and loads all that it needs
    tracemalloc.start()
    count, peak = gg.count_cliques(graph), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert count == 4**12
    assert peak < 1 << 20


def test_the_first_of_very_many_cliques_come_at_once(library):
    graph = library(nx.complete_multipartite_graph(*[3] * 40))
    assert len(gg.find_clique(graph, node_limit=40)) == 40
    assert len(set(islice(gg.iter_cliques(graph, node_limit=200), 10))) == 10


def test_a_deep_search_needs_no_recursion(library):
    graph = gg.as_graph(library(nx.complete_graph(1200)))
    assert list(gg.iter_cliques(graph, 1200)) == [gg.maximum_clique(graph)] == [tuple(range(1200))]


@pytest.fixture(scope="module")
def endless():
    return random_partite([25] * 40, 0.93, seed=1)[0]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("task", ["maximum", "count"])
def test_ctrl_c_stops_a_search_and_the_next_call_works(library, endless, task, threads, work):
    graph = gg.as_graph(library(nx.gnp_random_graph(1000, 0.9, seed=1) if task == "maximum" else endless))
    before = threading.active_count()
    stop = work.ctrl_c_in_slice(60, lambda: gg.solve(graph, task=task, threads=threads, node_limit=10**9))
    assert 0 < stop.result.nodes < 10**9
    assert threading.active_count() == before
    assert gg.maximum_clique(graph_of("01 12 02 23")) == (0, 1, 2)


def test_the_order_does_not_depend_on_the_hash_seed():
    program = """
import networkx as nx, gbnn_graph as gg
edges = [("ant", "cat"), ("ant", "dog"), ("bee", "cat"), ("bee", "dog")]
parts = [{"ant", "bee"}, {"cat", "dog"}]
for G, p in (nx.Graph(edges), parts), (gg.PartiteGraph(parts, set(edges)), None):
    print(list(gg.iter_cliques(G, p)), gg.find_clique(G, p), gg.maximum_clique(G))
"""
    outputs = {
        subprocess.check_output([sys.executable, "-c", program], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "012"
    }
    assert len(outputs) == 1
    assert outputs.pop().count(b"('bee', 'dog')") >= 2


def test_labels_and_part_names_that_cannot_be_sorted(library):
    graph = nx.Graph([(0, "x"), ("x", (1, 2)), (0, (1, 2)), (0, "y")])
    nx.set_node_attributes(graph, {0: "s", "x": 1, "y": 1, (1, 2): "t"}, "subset")
    assert list(gg.iter_cliques(graph)) == [gg.maximum_clique(graph)] == [(0, "x", (1, 2))]
    assert list(gg.iter_cliques(library(nx.convert_node_labels_to_integers(graph)))) == [(0, 1, 2)]


def test_maximum_clique_keeps_the_fixed_vertices():
    graph = graph_of("01 12 02 23 34", w=[5, 5, 5, -1, 2])
    assert gg.maximum_clique(graph, containing=[3]) in [(2, 3), (3, 4)]
    assert gg.solve(graph, task="maximum", weight="w", containing=[3]).weight == 4
    assert gg.solve(graph, task="maximum", containing=[0, 4]).status == "none"


@pytest.mark.parametrize("task", ["heaviest", "maximum"])
def test_integer_weights_are_summed_exactly(task):
    graph = graph_of("02 12", subset=[0, 0, 1], weight=[np.int64(2**61), 2**61 + 1, 1])
    result = gg.solve(graph, task=task, weight="weight")
    assert (set(result.clique), result.weight) == ({1, 2}, 2**61 + 2)


@pytest.mark.parametrize("limit", [{"node_limit": 1000}, {"time_limit": 0.01}])
def test_giving_up_is_not_taken_for_none(endless, limit):
    with pytest.raises(gg.LimitReached, match=next(iter(limit)).replace("_", " ")) as caught:
        gg.count_cliques(endless, **limit)
    result = caught.value.result
    assert result.status == next(iter(limit))
    assert pickle.loads(pickle.dumps(caught.value)).result == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.count = 0


@pytest.mark.parametrize("limit", [{"node_limit": 1000}, {"time_limit": 0.01}])
def test_listing_gives_what_it_found_before_the_limit(endless, limit):
    listed = []
    with pytest.raises(gg.LimitReached) as caught:
        listed.extend(gg.iter_cliques(endless, **limit))
    assert caught.value.result.count == len(set(listed)) == len(listed) > 0
    assert is_clique(endless, caught.value.result.clique)


def test_the_callers_time_is_not_on_the_clock(work):
    work.fake_the_clock(slice_seconds=0.001)
    cliques = gg.iter_cliques(nx.complete_multipartite_graph(3, 3, 3), time_limit=0.5)
    next(cliques)
    work.slices += 600
    assert len(list(cliques)) == 26


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "maximun"}, "did you mean 'maximum'"),
        ({"solver": "mcdq"}, "unknown solver 'mcdq'"),
        ({"solver": object()}, "is not a solver"),
        ({"solver": "mcq", "task": "count"}, "'auto' can"),
        ({"containing": [9]}, "9 is not a vertex"),
        ({"containing": 0}, "containing must be a collection"),
        ({"containing": "ab"}, r"write \['ab'\]"),
        ({"time_limit": -1}, "time_limit must be"),
        ({"time_limit": float("nan")}, "time_limit must be"),
        ({"node_limit": 1.5}, "node_limit must be"),
        ({"threads": 0}, "threads must be"),
        ({"task": "heaviest"}, "no vertex attribute 'weight'"),
        ({"task": "count", "weight": "w"}, "takes no weight"),
        ({"weight": 3}, "weight must be"),
        ({"weight": {0: 1}}, "vertex 1 has no weight"),
        ({"weight": {0: 1, 1: float("nan")}}, "vertex 1 must be a finite number"),
        ({"weight": {0: 1, 1: "2"}}, "vertex 1 must be a finite number"),
        ({"weight": {0: 2**62, 1: 2**62}}, "could pass int64"),
        ({"weight": {0: -(2**62), 1: -(2**62) - 1}}, "could pass int64"),
        ({"weight": {0: 1e308, 1: 1e308}}, "could pass float64"),
    ],
)
def test_bad_arguments_are_named(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.solve(graph_of("01"), 2, **options)


def test_a_huge_weight_is_refused_even_beside_a_small_one_in_its_part():
    with pytest.raises(gg.InputError, match="could pass"):
        gg.find_clique(nx.empty_graph(2), 1, weight={0: 0.5, 1: -(10**400)})


def test_a_subclass_of_auto_is_called_with_the_request():
    seen = []

    class Watched(Auto):
        def solve(self, graph, request):
            seen.append((len(graph), request.containing))
            return super().solve(graph, request)

    assert 1 in gg.maximum_clique(nx.complete_multipartite_graph(2, 3, 4), containing=[1], solver=Watched())
    assert seen == [(9, (1,))]


def test_a_solver_that_supports_containing_gets_the_whole_graph_and_is_held_to_it():
    class Knowing(Auto):
        supports = Auto.supports

        def solve(self, graph, request):
            assert (len(graph), len(request.containing)) == (4, 1)
            return Answer(Status.SOLVED, [0, 1])

    assert gg.maximum_clique(nx.path_graph(4), containing=[1], solver=Knowing()) == (0, 1)
    with pytest.raises(gg.SolverError, match="supports 'containing'"):
        gg.maximum_clique(nx.path_graph(4), containing=[3], solver=Knowing())


def test_the_time_spent_on_labels_counts_against_a_listing(work):
    work.fake_the_clock(
        slice_seconds=0, look_seconds=1e-4
    )  # so time passes for each clique, and not in a slice
    cliques = gg.iter_cliques(nx.complete_multipartite_graph(*[4] * 30), time_limit=0.05, node_limit=10**6)
    with pytest.raises(gg.LimitReached) as stopped:
        sum(1 for _ in cliques)
    assert stopped.value.result.status == "time_limit"
    assert stopped.value.result.nodes > 0
    assert stopped.value.result.count < 1000


def test_a_time_limit_holds_while_the_graph_is_cut_down():
    class Unreached:
        name, supports = "unreached", frozenset({"maximum", "time_limit"})

        def solve(self, graph, request):
            raise AssertionError

    graph = gg.as_graph(~np.eye(5000, dtype=bool))
    result = gg.solve(graph, task="maximum", containing=[0], solver=Unreached(), time_limit=0)
    assert result.status is Status.TIME_LIMIT
