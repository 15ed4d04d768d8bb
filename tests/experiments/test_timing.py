"""The experiments' times and verdicts, on fake clocks."""

from itertools import cycle

import pytest

import gbnn_graph as gg
from gbnn_graph._kernels import clock
from gbnn_graph._support.timings import Timing
from gbnn_graph.experiments import _summary, _tasks, run
from gbnn_graph.experiments._studies import solvers
from gbnn_graph.solvers import Answer, Status

TINY = {"clusters": 3, "size": 4, "stored": 40, "erased": 2, "probes": 1}


class Machine:
    """Clocks that only its solvers move."""

    def __init__(self):
        self.wall, self.cpu, self.turns = 0.0, 0.0, []

    def solver(self, label, *costs):
        """One whose calls take these (wall seconds, CPU seconds) in turn."""
        machine, coming = self, cycle(costs)

        class Costly:
            name, supports = label, frozenset({"first"})

            def solve(self, graph, request):
                wall, cpu = next(coming)
                machine.wall, machine.cpu = machine.wall + wall, machine.cpu + cpu
                machine.turns.append(label)
                return Answer(Status.SOLVED, gg.find_clique(graph))

        return Costly()


@pytest.fixture
def machine(monkeypatch):
    fake = Machine()
    monkeypatch.setattr(clock, "perf_counter", lambda: fake.wall)
    monkeypatch.setattr(_tasks, "perf_counter", lambda: fake.wall)
    monkeypatch.setattr(_tasks, "_cpu_seconds", lambda: fake.cpu)
    return fake


def test_a_busy_spell_flips_no_verdict_and_the_repeats_take_turns(machine):
    entrants = [machine.solver("slow", (0.02, 0.02)), machine.solver("quick", (0.05, 0.01))]
    report = run("solvers", **TINY, solvers=entrants)
    scored = _summary.scores(report.rows["solvers"])
    assert (scored["quick"].time, scored["slow"].time) == pytest.approx((10_000, 20_000))
    assert machine.turns == ["slow", "slow", "quick", "quick"] * 3  # each warms up first


def test_the_spread_of_the_repeats_is_kept_and_one_who_waits_is_charged_for_it(machine):
    uneven = machine.solver("uneven", *[(time, time) for time in (0, 0.03, 0, 0.01, 0, 0.02)])
    rows = run("solvers", **TINY, solvers=[uneven, machine.solver("remote", (1, 0))]).rows["solvers"]
    scored = _summary.scores(rows)
    assert scored["uneven"].timing() == pytest.approx((10_000, 10_000, 30_000, True))
    assert scored["remote"].timing() == pytest.approx((1e6, 1e6, 1e6, False))


@pytest.mark.parametrize(
    ("time", "spread", "words"),
    [(5, 1.5, "2 is the fastest"), (5, 2.5, "is too close to call:"), (20, 1.1, "2 is not the fastest")],
)
def test_the_papers_claim_is_judged_only_beyond_the_spread(time, spread, words):
    def score(time, spread):
        return _summary.Score(1, None, None, True, 0, 0, time, time * (spread - 1))

    assert words in solvers._verdict({"algorithm2": score(time, spread), "mcq": score(10, 1.1)})


def test_a_ranking_orders_only_what_the_spread_tells_apart():
    spans = {"e": (9, 9), "a": (1, 1.1), "b": (2, 5), "c": (3, 3), "d": (4, 4)}
    timings = {name: Timing(least, least, most, True) for name, (least, most) in spans.items()}
    assert _summary.time_ranking(timings).startswith("a, b ≈ c ≈ d, e (")
