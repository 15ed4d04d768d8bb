"""Heuristics and other solvers that do not finish, and CPU time beside wall time."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Program, Results
from gbnn_graph.bench._tables import standings_of
from gbnn_graph.solvers import Answer, Status
from tests.bench import clocks, entrants
from tests.bench.clocks import OnFakeClock
from tests.bench.entrants import KITE, Plain

pytestmark = pytest.mark.filterwarnings("ignore:CPU time and wall time differ")


class Teller:
    """Keeps no time limit, but tells of an edge of the kite. Then it hangs, or goes on until told to stop."""

    supports = frozenset({"maximum", "progress"})

    def __init__(self, name, mark=None):
        self.name, self.mark = name, mark

    def solve(self, graph, request):
        edge = Answer(Status.TIME_LIMIT, graph.edges()[0], bound=4)
        while request.progress and not request.progress(edge):
            entrants.hang(graph, self.mark) if self.mark else clocks.let_pass(0.01)
        return edge


class Busy(Program):
    def solve(self, graph, request):
        clocks.let_pass(0.2)
        return super().solve(graph, request)


def rows_of(*changes):
    base = gg.bench.load(Path(__file__).parent / "format-1").rows[0]
    return Results(tuple(replace(base, **{"repeat": i} | change) for i, change in enumerate(changes)))


def test_what_a_solver_told_before_it_was_killed_or_stopped_counts(tmp_path, parent_clock):
    mark = tmp_path / "mark"
    parent_clock(mark.exists)
    solvers = [OnFakeClock(Teller("polite")), OnFakeClock(Teller("hanging", mark))]
    rows = gg.bench.run({"kite": KITE}, solvers, time_limit=0.2).rows
    assert [(row.status, row.size, row.bound) for row in rows] == [("time_limit", 2, 4)] * 2
    assert [row.note.startswith("killed") for row in rows] == [False, True]


def test_a_program_that_is_stopped_keeps_its_last_whole_line(tmp_path, parent_clock):
    script = (
        "trap '' TERM; grep -q 'p edge 5 ' $0 || exit; "
        r"printf 'clique: 5\nclique: 1 2\nbound: 4\nclique: 1'; "
        'touch "$1"; sleep 100'
    )
    mark = tmp_path / "mark"
    slow = clocks.StoppedAtMark(["sh", "-c", script, "{}", mark], mark, heuristic=True)
    (row,) = gg.bench.run({"kite": KITE}, slow, time_limit=1).rows
    assert (row.status, row.clique, row.bound) == ("time_limit", (1, 2), 4)


def test_heuristics_are_ranked_by_what_they_found_and_not_disputed(tmp_path, kite, cli, no_plots):
    solvers = ["--solver", "networkx", "--program", r"modest=printf 'clique: 5\nstatus: failed\n%.0s'"]
    solvers += ["--heuristic", "edge=echo clique: 1 2 '\n'", "--heuristic", "lucky=echo clique: 1 2 3 '\n'"]
    assert cli("bench", kite, *solvers, "--out", tmp_path / "out").code == 0
    (standings,) = standings_of(gg.bench.load(tmp_path / "out"))
    header, lines = standings.ranking()
    assert header[:3] == ["solver", "answered", "best found"]
    assert [(line[0], line[2]) for line in lines[:2]] == [("networkx", "1"), ("lucky", "1")]
    report = " ".join((tmp_path / "out/report.md").read_text(encoding="utf-8").split())
    assert "### Clique sizes" in report
    assert "| kite | **3** (proved) | 1 | 2 | **3** |" in report


def test_the_median_of_unfinished_repeats_is_by_what_they_found():
    results = rows_of(*({"status": "failed", "size": size} for size in (9, 4, 2, 1, 7)))
    assert results.summaries["=kite", "auto"].size == 4


def test_a_bound_below_a_checked_answer_is_disputed_and_rounding_is_not():
    low = rows_of({"solver": "a"}, {"solver": "b", "status": "time_limit", "size": 1, "bound": 2})
    assert low.problems == ("=kite: solvers disagree: size 3 from a; size at least 1 and at most 2 from b",)
    assert not rows_of({"solver": "a", "weight": 0.1 + 0.2}, {"solver": "b", "weight": 0.3}).problems
    assert rows_of({"solver": "a", "weight": 2**60}, {"solver": "b", "weight": 2**60 + 1}).problems


@pytest.mark.parametrize(
    ("wall", "cpu", "threads", "cause"),
    [
        (1, 0.95, 1, None),
        (1, 0.5, 1, "50% of the wall time: it waited"),
        (1, 1.9, 1, "more threads"),
        (1, 1.9, 2, None),
        (0.01, 0.001, 1, None),
        (1, None, 1, None),
    ],
)
def test_a_cpu_time_that_does_not_fit_the_wall_time_is_named(wall, cpu, threads, cause):
    warnings = rows_of({"solve_seconds": wall, "cpu_seconds": cpu, "threads_used": threads}).warnings
    assert [cause in line for line in warnings] == [True] * bool(cause)


def test_cpu_time_leaves_out_sleep_and_takes_in_a_program(tmp_path, no_plots):
    code = "import time\nwhile time.process_time() < 0.11: pass\nprint('clique: 1 2 3')"
    solvers = [
        OnFakeClock(Plain("sleeper", clocks.dawdle)),
        OnFakeClock(Busy([sys.executable, "-S", "-c", code])),
    ]
    with pytest.warns(UserWarning, match="CPU time and wall time differ in 1 run of sleeper"):
        sleeper, worker = gg.bench.run({"kite": KITE}, solvers, out=tmp_path).rows
    assert sleeper.cpu_seconds < 0.1 < worker.cpu_seconds
    assert "**Warning:** CPU time" in (tmp_path / "report.md").read_text(encoding="utf-8")
