"""What is particular to the adapters. The contract suite has the rest."""

import inspect
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import networkx as nx
import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.errors import MissingExtraError
from gbnn_graph.solvers._registry import TABLE, solver_class
from tests.oracle import all_cliques, plain_graphs, random_partite

ADAPTERS = ["igraph", "networkx", "kpkc", "kpkc-findclique", "mcqd-cpp", "cp-sat"]
PEERS = ADAPTERS[2:5]
EXTRAS = {"igraph": "igraph", "cp-sat": "ortools"} | dict.fromkeys(PEERS, "peers")


def installed(name):
    if name not in gg.available_solvers():
        pytest.skip(f"the library behind {name} is not installed")
    return name


@pytest.mark.parametrize("name", EXTRAS)
def test_a_missing_library_names_its_extra(name, monkeypatch):
    for module in (TABLE[name].needs, "ortools.sat.python.cp_model"):
        monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(MissingExtraError, match=rf"\[{EXTRAS[name]}\]"):
        solver_class(name)()


@pytest.mark.parametrize("name", ADAPTERS)
def test_nodes_are_unknown_and_conversion_is_timed(name):
    graph = gg.as_partite(*random_partite([4] * 4, 0.8, 1))
    solver = solver_class(installed(name))()
    answer = solver.solve(graph, gg.solvers.Request("first" if "first" in solver.supports else "maximum"))
    assert (len(answer.clique), answer.nodes) == (4, None)
    assert answer.build_seconds > 0


@pytest.mark.parametrize("name", ["igraph", *PEERS])
def test_a_huge_sparse_graph_is_refused(name):
    graph = gg.PartiteGraph([range(40_000), range(40_000, 80_000)], [(0, 40_000)])
    with pytest.raises(gg.InputError, match="past its limit"):
        gg.solve(graph, solver=installed(name))


@pytest.mark.parametrize("name", ["igraph", "networkx"])
def test_the_complement_of_a_large_sparse_graph_is_refused(name):
    with pytest.raises(gg.InputError, match="searches the complement"):
        gg.solve(nx.path_graph(5000), task="independent-set", solver=installed(name))


@pytest.mark.parametrize("name", ["igraph", "networkx"])
@settings(max_examples=30)
@given(plain_graphs, st.integers(0, 4), st.booleans())
def test_counts_and_cliques_of_a_size_agree_with_brute_force(name, graph, size, fixing):
    fixed = list(graph)[:fixing]
    cliques = [set(clique) for clique in all_cliques(graph) if set(fixed) <= set(clique)]
    maximal = [clique for clique in cliques if clique and not any(clique < other for other in cliques)]
    sized = [clique for clique in cliques if len(clique) == size]
    solve = partial(gg.solve, graph, solver=installed(name), containing=fixed)
    assert solve(task="maximal").count == len(maximal)
    assert solve(task="maximal", size=size).count == sum(len(clique) == size for clique in maximal)
    assert solve(task="count", size=size).count == len(sized)
    found = solve(size=size).clique
    assert set(found) in sized if sized else found is None
    listed = gg.iter_cliques(graph, size=size, solver=name, containing=fixed)
    assert sorted(listed) == sorted(tuple(sorted(clique)) for clique in sized)


@pytest.mark.parametrize(
    ("name", "weighted"), [("igraph", 0), ("networkx", 0), ("networkx", 1), ("cp-sat", 0), ("cp-sat", 1)]
)
@settings(max_examples=15)
@given(plain_graphs)
def test_independent_sets_and_covers_agree_with_brute_force(name, weighted, graph):
    weights = [(5 * v) % 7 + 1 if weighted else 1 for v in graph]
    most = max(sum(weights[v] for v in some) for some in all_cliques(nx.complement(graph)))
    solve = partial(gg.solve, graph, solver=installed(name), weight=weights if weighted else None)
    assert solve(task="independent-set").bound == most
    assert solve(task="vertex-cover").bound == sum(weights) - most


SMALL_SHAPES = """
import itertools, sys
import networkx as nx
import gbnn_graph as gg

for k in range(1, 5):
    for sizes in itertools.product([1, 2, 3], repeat=k):
        full = gg.as_partite(nx.complete_multipartite_graph(*sizes))
        assert len(gg.find_clique(full, solver=sys.argv[1])) == k
        assert (gg.find_clique(full.complement(), solver=sys.argv[1]) is None) == (k > 1)
"""


@pytest.mark.parametrize("name", PEERS)
def test_no_small_shape_crashes_the_interpreter_or_prints(name):
    command = [sys.executable, "-c", SMALL_SHAPES, installed(name)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


INTERRUPTED = """
import signal, sys
import numpy as np
import gbnn_graph as gg
from gbnn_graph.solvers._registry import resolve

signal.signal(signal.SIGINT, signal.default_int_handler)
part = np.arange(1200) // 20
upper = (np.random.default_rng(1).random((1200, 1200)) < 0.85) & (part[:, None] < part)
graph = gg.as_partite(upper | upper.T, 60)
solver = resolve(sys.argv[1])
try:
    print(flush=True)
    gg.solve(graph, solver=solver)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send SIGINT to a child")
@pytest.mark.parametrize("name", PEERS)
def test_ctrl_c_raises_keyboard_interrupt(name):
    command = [sys.executable, "-c", INTERRUPTED, installed(name)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        try:
            child.stdout.readline()
            # The library gives no sign that it has begun to search, so wait until the child has done more
            # work than the conversion takes. The answer must be the same wherever the signal lands.
            process = psutil.Process(child.pid)
            searching = process.cpu_times().user + 1
            while child.poll() is None and process.cpu_times().user < searching:
                time.sleep(0.02)
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=120)[0] == "interrupted\n"
        finally:
            child.kill()


def test_igraph_does_not_list_every_maximum_clique():
    graph = nx.complete_multipartite_graph(*[3] * 40)
    assert len(gg.maximum_clique(graph, solver=installed("igraph"))) == 40


def test_networkx_outlives_the_recursion_limit():
    graph = gg.as_graph(nx.disjoint_union(nx.complete_graph(150), nx.path_graph(2)))
    solver = solver_class("networkx")()
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack()) + 100)
    try:
        clique = gg.maximum_clique(graph, solver=solver)
    finally:
        sys.setrecursionlimit(limit)
    assert clique == tuple(range(150))


@pytest.mark.parametrize("task", ["maximum", "maximal"])
def test_networkx_reports_its_progress_and_stops_when_asked(task):
    graph = nx.gnp_random_graph(200, 0.9, seed=1)
    result = gg.solve(graph, task=task, solver="networkx", progress=lambda told: told.count or told.clique)
    assert result.status == "time_limit"
    assert result.count or result.clique


def test_networkx_sums_floats_without_rounding():
    graph = nx.Graph([(0, 1), (2, 3)])
    assert gg.maximum_clique(graph, weight={0: 1e30, 1: 0.25, 2: 1e30, 3: 0.5}, solver="networkx") == (2, 3)


def test_mcqd_cpp_says_that_it_must_load_in_the_main_thread(monkeypatch):
    monkeypatch.delitem(sys.modules, "cysignals", raising=False)
    with ThreadPoolExecutor(1) as pool, pytest.raises(gg.InputError, match="main thread"):
        pool.submit(solver_class("mcqd-cpp")).result()
