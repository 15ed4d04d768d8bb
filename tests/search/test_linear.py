"""Branch and cut on the linear relaxation: against brute force, at its limits, and when HiGHS goes wrong."""

import subprocess
import sys
from collections import Counter
from fractions import Fraction
from itertools import product

import highspy
import networkx as nx
import numpy as np
import pytest
from numpy.random import default_rng

import gbnn_graph as gg
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.scheduler import run_plan
from gbnn_graph._search.independent import component, stages
from gbnn_graph._search.linear import relaxation, search, sets
from gbnn_graph._search.linear.cuts import zero_half_cuts
from gbnn_graph._search.linear.program import Constraints, Node, safe_bound
from gbnn_graph._search.partite import dense, portfolio
from gbnn_graph._search.partite.reasoning import conflicts, lagrangian, reasoner
from gbnn_graph.graph.internal import adjacency_of
from tests.oracle import WORD_EDGES
from tests.search import structures
from tests.search.test_reasoning import finish, give_up, weights_for


@pytest.fixture
def calls(monkeypatch):
    """Counts the calls of the search's stages, to show that a test has reached them."""
    counts = Counter()

    def count(owner, name):
        method = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *arguments: counts.update([name]) or method(*arguments))

    for name in "steps", "_cut", "_passes", "_branch", "_dive", "_break_tie":
        count(search.BranchAndCut, name)
    for name in "_refutation", "_run":
        count(relaxation.Relaxation, name)
    return counts


@pytest.fixture(params=["with cuts", "without cuts"])
def cutting(request, monkeypatch):
    """Cuts alone settle most small problems, which would leave the branching untried."""
    if request.param == "without cuts":
        monkeypatch.setattr(search, "_PATIENCE", 0)
        monkeypatch.setattr(search, "_NODES_BEFORE_DIVE", 0)
    return request.param == "with cuts"


# The bound and the cuts.


def random_rows(rng, order, count):
    cliques = [np.sort(rng.choice(order, rng.integers(2, 4), replace=False)) for _ in range(count)]
    return Constraints.of_cliques(
        np.cumsum([0, *map(len, cliques)]), np.concatenate(cliques), rng.integers(2)
    )


def solutions_of(rows, order):
    return [
        chosen for chosen in np.array(list(product([False, True], repeat=order))) if rows.hold_for(chosen)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_no_rounding_takes_the_bound_under_a_solution_or_decides_a_vertex_against_it(seed):
    """The multipliers are the best there are, so only the margin keeps the bound from falling short."""
    rng = default_rng(seed)
    rows = random_rows(rng, 7, 5)
    weights = (
        rng.random(7) * 10.0 ** rng.integers(-3, 18, 7) if seed % 2 else 2.0**52 + rng.integers(9, size=7)
    )
    model = relaxation.Relaxation(rows, np.zeros(5, bool), weights, np.arange(7), np.arange(0))
    best = finish(model.solve(Node.root(7))).multipliers
    for multipliers in best, best * rng.normal(1, 1e-15, 5), rng.normal(size=5) * weights.max():
        bound = safe_bound(rows, weights, 0.0, Node.root(7), multipliers)
        for chosen in solutions_of(rows, 7):
            weight = sum(map(Fraction, weights[chosen]))
            assert bound.value >= weight
            node = bound.narrowed(
                float(weight) if float(weight) <= weight else np.nextafter(float(weight), 0)
            )
            assert (node.taken <= chosen).all()
            assert (chosen <= node.live).all()


def test_cuts_keep_every_solution_and_break_the_fractions():
    found = 0
    for seed in range(25):
        rng = default_rng(seed)
        rows = random_rows(rng, 9, 11)
        if not (solutions := solutions_of(rows, 9)):
            continue
        model = relaxation.Relaxation(rows, np.zeros(11, bool), 1 + rng.random(9), np.arange(9), np.arange(0))
        for _ in range(3):
            fractions = finish(model.solve(Node.root(9))).fractions
            cuts = finish(zero_half_cuts(model.rows, fractions, 10))
            assert (cuts.sums(fractions) > cuts.limits).all()
            assert all(map(cuts.hold_for, solutions))
            model.add_cuts(cuts)
            found += len(cuts)
    assert found > 10


@pytest.mark.parametrize("length", [5, 63, 65, 129])
def test_the_cut_of_an_odd_cycle(length):
    edges = Constraints.of_cliques(np.arange(length + 1) * 2, np.ravel(nx.cycle_graph(length).edges))
    cuts = finish(zero_half_cuts(edges, np.full(length, 0.5), 10))
    assert (cuts.members.tolist(), cuts.limits.tolist()) == (list(range(length)), [length // 2])


# Independent sets.


def search_sets(graph, weights, slices=10**5, start=(), **limits):
    incumbent, budget = Incumbent(), Budget(Request(**limits))
    incumbent.offer(list(start), weights[list(start)].sum().item())
    linear = sets.LinearSearch(adjacency_of(gg.as_graph(graph)).sparse(), weights, incumbent, budget)
    limit = run_plan(linear.turns(slices), budget, 1)
    assert not graph.subgraph(incumbent.best).edges
    assert incumbent.weight == weights[incumbent.best].sum()
    return incumbent, linear, limit, budget.nodes


def heaviest_set(graph, weights):
    return max(weights[clique].sum().item() for clique in nx.find_cliques(nx.complement(graph)))


def set_weights(rng, order, kind):
    small = rng.integers(1, 30, order)
    huge_few = small + 2**55 * (rng.random(order) < 0.2)
    return [small, small**0, small + 10**9, small + 2**55, rng.integers(2**54, 2**55, order), huge_few][
        kind % 6
    ]


def test_sets_agree_with_brute_force(cutting, calls, monkeypatch):
    monkeypatch.setattr(sets, "_LEAST_SIZE", 0)
    for seed in range(42):
        rng = default_rng(seed)
        graph = nx.gnp_random_graph(int(rng.integers(10, 21)), rng.choice([0.2, 0.3, 0.5]), seed)
        weights = set_weights(rng, len(graph), seed)
        incumbent = search_sets(graph, weights)[0]
        assert incumbent.weight == incumbent.ceiling == heaviest_set(graph, weights), seed
    assert all(calls[name] > 5 for name in ["_branch", "_break_tie", "_cut" if cutting else "_dive"])


@pytest.mark.parametrize("scale", [1, 0.1, 2**50])
def test_whole_calls_that_the_relaxation_settles_agree_with_brute_force(scale, calls, monkeypatch):
    monkeypatch.setattr(sets, "_LEAST_SIZE", 0)
    monkeypatch.setattr(component, "_BEFORE_RELAXING", 1)
    monkeypatch.setattr(component.CoreComponent, "_shares", lambda *_: [])
    monkeypatch.setattr(stages, "_GROWTHS", ())
    for seed in range(12):
        graph = nx.gnp_random_graph(28, 0.25, seed)
        weights, fixed = scale * default_rng(seed).integers(20, 30, 28), [seed] * (seed % 3 == 0)
        options = {"weight": weights, "containing": fixed, "threads": 1 + seed % 2, "time_limit": 60}
        result = gg.solve(graph, task="independent-set", **options)
        best = max(weights[clique].sum() for clique in nx.find_cliques(nx.complement(graph), fixed))
        assert not graph.subgraph(result.clique).edges
        assert (result.status, set(fixed) <= set(result.clique)) == ("solved", True)
        assert result.weight == (pytest.approx(best, rel=1e-12) if scale == 0.1 else best)
    assert calls["steps"] > 6


@pytest.mark.parametrize("order", WORD_EDGES)
def test_cycles_at_the_edges_of_words(order, monkeypatch):
    monkeypatch.setattr(sets, "_LEAST_SIZE", 0)
    incumbent = search_sets(nx.cycle_graph(order) if order > 1 else nx.empty_graph(1), np.full(order, 3))[0]
    assert incumbent.weight == incumbent.ceiling == 3 * max(order // 2, 1)


@pytest.fixture(scope="module")
def discs():
    """Discs that overlap, with their weights, and the heaviest set by the integer solver of HiGHS."""
    graph = nx.random_geometric_graph(500, 0.1, seed=2)
    weights = default_rng(2).integers(100, 200, 500)
    cliques = list(nx.find_cliques(graph))
    model = highspy.Highs()
    model.silent()
    model.setOptionValue("mip_rel_gap", 0.0)
    taken = model.addBinaries(500)
    model.addConstrs(taken[clique].sum() <= 1 for clique in cliques)
    model.maximize((taken * weights).sum())
    model.resetThreadScheduler(True)
    return graph, weights, round(model.getObjectiveValue())


def test_cuts_prove_a_geometric_graph_in_few_nodes(discs, calls):
    graph, weights, best = discs
    incumbent, _, _, nodes = search_sets(graph, weights)
    assert incumbent.weight == incumbent.ceiling == best
    assert 0 < calls["_cut"] < nodes < 40


def test_weights_that_fill_all_the_bits_need_no_branching_on_whole_fractions(discs, calls):
    graph, weights, best = discs
    incumbent, _, _, nodes = search_sets(graph, (weights << 44) + default_rng(1).integers(2**37, size=500))
    assert incumbent.weight == incumbent.ceiling
    assert incumbent.weight >> 44 == best
    assert calls["_break_tie"] > 0
    assert nodes < 60


@pytest.mark.parametrize("node_limit", [0, 1, 2, 3])
def test_the_node_limit_leaves_a_true_ceiling(discs, node_limit):
    graph, weights, best = discs
    incumbent, _, limit, nodes = search_sets(graph, weights, node_limit=node_limit)
    assert (limit, nodes) == ("node_limit", node_limit)
    assert incumbent.weight <= best <= (incumbent.ceiling or best)


def test_the_time_limit_holds_inside_one_relaxation(discs, work, calls, monkeypatch):
    monkeypatch.setattr(relaxation.Relaxation, "_pivot_effort", lambda _: 10**6)
    work.fake_the_clock(slice_seconds=0, look_seconds=1)
    incumbent, _, limit, nodes = search_sets(*discs[:2], time_limit=10)
    assert (limit, nodes, incumbent.ceiling) == ("time_limit", 1, None)
    assert 0 < calls["_run"] < 10


@pytest.mark.parametrize(
    "graph",
    [
        nx.random_regular_graph(3, 300, 1),
        nx.random_regular_graph(8, 200, 1),
        nx.gnp_random_graph(150, 0.5, 1),
    ],
)
def test_a_graph_without_a_cover_by_few_large_cliques_is_given_up_before_any_pivot(graph, calls):
    incumbent, linear, _, _ = search_sets(graph, np.ones(len(graph), np.int64), slices=5)
    assert not linear.is_promising
    assert incumbent.ceiling is None
    assert calls["_run"] == 0


def test_a_large_graph_without_small_separators_is_given_up_before_any_pivot(calls):
    """Its cliques are few and large, but a pivot would soon take milliseconds."""
    graph = nx.line_graph(nx.random_regular_graph(4, 5000, 1))
    graph = nx.convert_node_labels_to_integers(graph)
    assert not search_sets(graph, default_rng(1).integers(1, 99, 10_000), slices=1)[1].is_promising
    assert calls["_run"] == 0


def test_a_wide_gap_is_not_promising():
    graph = nx.strong_product(nx.cycle_graph(5), nx.random_regular_graph(3, 60, 1))
    incumbent, linear, _, _ = search_sets(
        nx.convert_node_labels_to_integers(graph), np.ones(300, np.int64), 200
    )
    assert incumbent.ceiling > incumbent.weight
    assert not linear.is_promising


# Across parts.


@pytest.fixture
def relaxation_first(monkeypatch):
    """Forward checking gets a few nodes, and the other searches only go on if the relaxation gives up."""
    monkeypatch.setattr(dense, "_TRIALS", (1,))
    monkeypatch.setattr(portfolio, "_HEAD_START", -(10**15))
    monkeypatch.setattr(portfolio, "prospects_of", lambda _: portfolio.STRUCTURED)
    monkeypatch.setattr(reasoner.Reasoner, "_by_subtrees", give_up)
    multipliers = lagrangian.search

    def late(*arguments):
        yield reasoner._RELAXATION_DELAY + 1
        yield 10**12
        return (yield from multipliers(*arguments))

    monkeypatch.setattr(lagrangian, "search", late)
    monkeypatch.setattr(reasoner.Reasoner, "_by_clauses", give_up)


@pytest.fixture
def relaxation_alone(relaxation_first, monkeypatch):
    def wait(*_):
        yield reasoner._RELAXATION_DELAY + 1
        yield 10**12
        pytest.fail("the relaxation has given up")

    monkeypatch.setattr(lagrangian, "search", wait)


def check_across(kind, seed):
    rng = default_rng(seed)
    problem = kind(rng)
    fixed = rng.choice(len(problem.joined), seed % 3 // 2).tolist()
    expected = [clique for clique in problem.cliques() if set(fixed) <= set(clique)]
    weights = weights_for(rng, len(problem.joined))
    result = gg.solve(
        problem.graph(), weight=weights, containing=fixed, threads=1 + seed % 2, node_limit=10**6
    )
    assert result.status == ("solved" if expected else "none")
    if expected:
        best = weights[np.array(expected)].sum(axis=1).max().item()
        close = pytest.approx(best, rel=1e-11, abs=1e-11 * np.median(np.abs(weights)))
        assert result.clique in expected
        assert result.weight == result.bound == (best if isinstance(best, int) else close)


def test_cliques_across_parts_agree_with_brute_force(relaxation_alone, cutting, calls):
    for kind, seed in product(structures.KINDS, range(12)):
        check_across(kind, seed)
    assert all(
        calls[name] > 2 for name in ["_branch", "_break_tie", "_refutation", "_cut" if cutting else "_dive"]
    )


def test_conflicts_that_no_group_holds_still_count(relaxation_alone, calls, monkeypatch):
    monkeypatch.setattr(conflicts, "_MOST_GROUPS", 2)
    for seed in range(10):
        check_across(structures.noise, seed)
    assert calls["_break_tie"] > 0


class Liar(highspy.Highs):
    """A HiGHS whose every third answer is false in the way that `fault` names."""

    fault, answers = "", 0

    def lies(self, fault):
        Liar.answers += fault == self.fault
        return fault == self.fault and Liar.answers % 3 == 0

    def getModelStatus(self):
        for status in "kInfeasible", "kOptimal", "kObjectiveBound", "kSolveError":
            if self.lies(status):
                return getattr(highspy.HighsModelStatus, status)
        return super().getModelStatus()

    def getSolution(self):
        solution = super().getSolution()
        if self.lies("multipliers"):
            solution.row_dual = default_rng(Liar.answers).normal(solution.row_dual)
        if self.lies("fractions"):
            solution.col_value = default_rng(Liar.answers).integers(2, size=len(solution.col_value)) * 1.0
        if self.lies("nan"):
            solution.row_dual = np.full(len(solution.row_dual), np.nan)
        return solution


@pytest.mark.parametrize(
    "fault", ["kInfeasible", "kOptimal", "kObjectiveBound", "kSolveError", "multipliers", "fractions", "nan"]
)
def test_no_fault_of_highs_gives_a_wrong_answer(relaxation_first, fault, monkeypatch):
    monkeypatch.setattr(relaxation.highspy, "Highs", Liar)
    monkeypatch.setattr(Liar, "fault", fault)
    monkeypatch.setattr(Liar, "answers", 0)
    for kind, seed in product([structures.timetable, structures.langford, structures.noise], range(4)):
        check_across(kind, seed)
    assert Liar.answers >= 6


@pytest.fixture(scope="module")
def timetable():
    """Seven classes of 20 lessons in 25 slots, and how much each lesson likes each slot."""
    rng = default_rng(1)
    teachers, is_free = rng.permutation(140) % 10, rng.random((10, 25)) < 0.8
    options = [
        (lesson, {("class", lesson // 20, slot), ("teacher", teachers[lesson], slot)})
        for lesson, slot in np.argwhere(is_free[teachers]).tolist()
    ]
    return structures.from_needs(rng, options).graph(), rng.integers(100, size=len(options))


def test_a_timetable_is_proved_by_default_in_silence_and_the_same_way_twice(timetable, calls, capfd):
    graph, weights = timetable
    first, second = (gg.solve(graph, weight=weights, node_limit=10**6) for _ in range(2))
    assert first.status == "solved"
    assert (first.clique, first.nodes) == (second.clique, second.nodes)
    assert calls["steps"] == 2
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_after_a_step_of_highs_leaves_an_answer_and_a_bound(timetable, monkeypatch):
    graph, weights = timetable
    run, steps = highspy.Highs.run, iter(range(5))

    def interrupted(highs):
        run(highs)
        if next(steps) == 4:
            raise KeyboardInterrupt

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    with pytest.raises(KeyboardInterrupt) as caught:
        gg.solve(graph, weight=weights, node_limit=10**6)
    assert caught.value.result.weight < caught.value.result.bound < 1.1 * caught.value.result.weight


@pytest.mark.parametrize("workers", [0, 3])
def test_the_callers_own_pool_of_workers_is_left_as_it_was(discs, workers):
    highspy.Highs.resetThreadScheduler(True)
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", workers)
    own.addVar(0, 1)
    if workers:
        own.run()
    assert search_sets(*discs[:2])[0].ceiling == discs[2]
    assert highspy.Highs.getThreadSchedulerNumThreads() == workers
    highspy.Highs.resetThreadScheduler(True)


@pytest.mark.parametrize("first", ["highspy", "ortools.sat.python.cp_model, scipy.optimize"])
def test_highs_shares_a_process_with_the_copies_in_ortools_and_scipy(first):
    """In highspy 1.15 a library has the same name as one in OR-Tools, so the second import fails."""
    pytest.importorskip("ortools")
    code = f"""
import {first}, highspy, ortools.sat.python.cp_model, scipy.optimize
assert scipy.optimize.linprog([-1], bounds=(0, 2)).fun == -2
assert highspy.Highs().run() == highspy.HighsStatus.kOk
"""
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True, timeout=150)
