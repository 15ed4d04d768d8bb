"""Each way that a run can end, and what a solver is given."""

import itertools
import os

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph._kernels import clock
from gbnn_graph.bench import _measure
from gbnn_graph.solvers import Answer, Status
from gbnn_graph.solvers._registry import resolve
from tests import oracle
from tests.bench import clocks, entrants
from tests.bench.clocks import OnFakeClock
from tests.bench.entrants import KITE, PAIRS, Plain, say

pytestmark = pytest.mark.filterwarnings("ignore:CPU time and wall time differ")


@pytest.mark.parametrize("task", ["first", "count", "maximum"])
def test_rows_hold_what_solve_gives(task):
    graph = gg.generators.grunert(5, 5, 7, 0.6, 0.7, seed=2)
    results = gg.bench.run({"g": graph}, ["auto", "algorithm2", "mcq"], task=task, repeats=2)
    assert [(row.solver, row.repeat) for row in results.rows] == [
        (solver, repeat) for solver in ("auto", "algorithm2", "mcq") for repeat in (1, 2)
    ]
    assert not results.problems
    for row in results.rows:
        if (row.solver, task) in (("algorithm2", "maximum"), ("mcq", "count")):
            assert (row.status, row.solve_seconds) == ("unsupported", None)
            continue
        direct = gg.solve(graph, task=task, solver=row.solver)
        assert (row.status, row.count, row.nodes) == ("solved", direct.count, direct.nodes)
        assert row.clique == (direct.clique and tuple(sorted(v + 1 for v in direct.clique)))
        assert (row.vertices, row.edges, row.parts) == (len(graph), graph.number_of_edges(), 5)


@pytest.mark.parametrize(
    ("act", "status", "note"),
    [
        ([entrants.crash], "crashed", "signal 11 (Segmentation fault): last words"),
        ([entrants.leave], "crashed", "exit code 7"),
        ([entrants.fail], "error", "KeyError: '=oops'"),
        ([entrants.devour], "memory_limit", "killed at"),
        ([entrants.join_everything], "wrong", "not a clique"),
        ([say, Answer(Status.SOLVED, [0, 1, 4])], "wrong", "not a clique"),
        ([say, Answer(Status.SOLVED, [0, 99])], "wrong", "not a clique"),
        ([say, Answer(Status.NONE)], "wrong", "every graph has"),
        ([say, Answer(Status.SOLVED, [0], nodes=-1)], "wrong", "negative"),
        ([say, "three"], "wrong", "not an Answer"),
        ([say, Answer(Status.FAILED, [0, 1])], "failed", ""),
    ],
)
def test_a_bad_run_is_a_row_and_the_next_is_unharmed(act, status, note):
    graphs = {"kite": KITE, "edge": gg.Graph("ab", ["ab"])}
    results = gg.bench.run(graphs, Plain("bad", *act), memory_limit=100)
    bad, good = results.rows
    assert (bad.status, good.status, good.size) == (status, "solved", 2)
    assert note in bad.note
    assert len(results.problems) == (status == "wrong")


def test_a_hang_in_c_is_killed(tmp_path, parent_clock):
    parent_clock((mark := tmp_path / "pid").exists)
    (row,) = gg.bench.run({"kite": KITE}, Plain("hang", entrants.hang, mark), time_limit=0.05).rows
    assert (row.status, row.size, row.note) == ("time_limit", None, "killed after 1.2 s")
    assert entrants.is_gone(mark.read_text().split()[0])


class Dies:
    name, supports = "dies", frozenset({"maximum"})

    def solve(self, graph, request):
        return Answer(Status.SOLVED, [0, 1, 2]) if len(graph) == 5 else os.abort()


def test_a_death_in_the_warm_up_is_not_held_against_a_solver():
    (row,) = gg.bench.run({"kite": KITE}, Dies()).rows
    assert (row.status, row.size) == ("solved", 3)


def test_a_late_answer_is_a_timeout(parent_clock):
    (row,) = gg.bench.run({"kite": KITE}, OnFakeClock(Plain("slow", clocks.dawdle)), time_limit=0.1).rows
    assert (row.status, row.size, row.note) == ("time_limit", 3, "answered after the limit")


def numba_compiling():
    from numba.core.compiler_lock import global_compiler_lock

    return global_compiler_lock


def compile_slowly(graph, compiling, started, done):
    """Compile once, for longer than the limit by the worker's clock and by the parent's."""
    if not done.exists():
        with compiling():
            started.touch()
            clocks.let_pass(100)
            entrants.wait_for(done.exists)


@pytest.mark.parametrize("compiling", [numba_compiling, clock.paused], ids=["a user's", "our kernels'"])
def test_compiling_is_outside_both_limits(tmp_path, parent_clock, compiling):
    started, done, looks = tmp_path / "started", tmp_path / "done", itertools.count()

    def is_compiling():
        if started.exists() and next(looks) * clocks.LOOK_SECONDS > 10:
            done.touch()
        return started.exists() and not done.exists()

    parent_clock(is_compiling)
    solver = OnFakeClock(Plain("jit", compile_slowly, compiling, started, done))
    (row,) = gg.bench.run({"kite": KITE}, solver, time_limit=0.5).rows
    assert (row.status, done.exists()) == ("solved", True)


def test_every_search_gets_a_graph_with_nothing_prepared():
    graph = gg.PartiteGraph(PAIRS.parts, PAIRS.edges())
    gg.count_cliques(graph)
    assert graph._prepared
    results = gg.bench.run({"g": graph}, Plain("tracer", entrants.leave_a_trace), task="count", repeats=3)
    assert [(row.status, row.count) for row in results.rows] == [("solved", 3)] * 3


def test_a_solver_that_keeps_the_limit_gives_its_best_so_far(parent_clock):
    graph = nx.gnp_random_graph(300, 0.9, seed=1)
    solvers = [OnFakeClock(resolve(name)) for name in ("auto", "mcq")]
    ours, theirs = gg.bench.run({"hard": graph}, solvers, time_limit=0.1, threads=2).rows
    assert (ours.threads_used, theirs.threads_used, theirs.threads) == (2, 1, 2)
    for row in (ours, theirs):
        assert (row.status, row.note) == ("time_limit", "")
        assert oracle.is_clique(graph, [v - 1 for v in row.clique])


def test_labels_need_not_pickle_and_empty_graphs_are_answered(tmp_path, no_plots):
    graphs = {
        "functions": gg.Graph([lambda: 0], []),
        "empty": gg.Graph([], []),
        "empty part": gg.PartiteGraph(["a", ""], []),
    }
    results = gg.bench.run(graphs, "networkx", out=tmp_path)
    assert [(row.status, row.size) for row in results.rows] == [("solved", 1), ("solved", 0), ("none", None)]
    assert gg.bench.load(tmp_path) == results


def test_progress_counts_runs_and_jobs_change_no_answer():
    told = []
    graphs = {"kite": KITE, "pairs": PAIRS}
    results = gg.bench.run(graphs, Plain(), repeats=2, jobs=2, progress=lambda *step: told.append(step))
    assert [(row.instance, row.size) for row in results.rows] == [("kite", 3)] * 2 + [("pairs", 2)] * 2
    assert told[-1] == ("reporting", 4, 4)
    assert not _measure._workers
