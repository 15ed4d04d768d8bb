"""From rows to summaries, disputes and the report; and the command around them."""

import math
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Results, _folder
from gbnn_graph.bench._rows import Question
from gbnn_graph.bench._tables import Standings

SAMPLE = Path(__file__).parent / "format-1"


def race(*runs, task="maximum"):
    """Results made of (solver, status, size or count, seconds) on one instance."""
    base = replace(gg.bench.load(SAMPLE).rows[0], instance="g", task=task, size=None, time_limit=10.0)
    field = "count" if task == "count" else "size"
    rows = (
        replace(base, solver=solver, repeat=i, status=status, solve_seconds=seconds, **{field: value})
        for i, (solver, status, value, seconds) in enumerate(runs)
    )
    return Results(tuple(rows))


@pytest.mark.parametrize(
    ("task", "answers", "disputed"),
    [
        ("maximum", [("solved", 4), ("solved", 4), ("time_limit", 3)], ""),
        ("maximum", [("solved", 3), ("solved", 3), ("solved", 4)], "ab"),
        ("maximum", [("solved", 3), ("time_limit", 4)], "a"),
        ("first", [("none", None), ("solved", 4), ("failed", None)], "a"),
        ("first", [("none", None), ("time_limit", None)], ""),
        ("count", [("solved", 7), ("solved", 7), ("solved", 8)], "c"),
        ("count", [("solved", 7), ("none", 0)], "ab"),
        ("count", [("solved", 7), ("time_limit", 7), ("time_limit", 2)], ""),
        ("count", [("solved", 7), ("time_limit", 9)], "ab"),
        ("count", [("time_limit", 7), ("time_limit", 9)], ""),
    ],
)
def test_answers_that_cannot_all_be_right_are_disputed(task, answers, disputed):
    results = race(*((name, *answer, 1.0) for name, answer in zip("abc", answers, strict=False)), task=task)
    assert "".join(s.solver for s in results.summaries.values() if s.status == "disputed") == disputed
    assert len(results.problems) == bool(disputed)


@pytest.mark.parametrize(
    ("repeats", "expected"),
    [
        ([("solved", 1), ("solved", 9), ("solved", 2), ("solved", 4)], ("solved", 3, 1, 9)),
        ([("solved", 1), ("time_limit", 10), ("solved", 2)], ("solved", 2, 1, math.inf)),
        ([("solved", 1), ("time_limit", 10)], ("time_limit", None, None, None)),
        ([("solved", 1), ("crashed", None), ("solved", 2)], ("crashed", None, None, None)),
    ],
)
def test_repeats_give_a_median_and_a_spread(repeats, expected):
    s = race(*(("a", status, 3, seconds) for status, seconds in repeats)).summaries["g", "a"]
    assert (s.status, s.solve_seconds, s.fastest_seconds, s.slowest_seconds) == expected


def test_the_ranking_counts_timeouts_and_lists_the_unable_apart():
    runs = ("slow", "solved", 3, 4.0), ("out", "time_limit", None, 10.0), ("fast", "solved", 3, 0.5)
    rows = race(*runs, ("unable", "unsupported", None, None)).rows
    standings = Standings(
        Results(tuple(replace(row, build_seconds=0.5) for row in rows)), Question("maximum")
    )
    assert standings.unable == ["unable"]
    assert standings.ranking() == (
        ["solver", "answered", "timed out", "fastest", "slowdown", "with build", "PAR-2 (s)"],
        [
            ["fast", "1 of 1", "0", "1", "1.00", "1.00", "0.500"],
            ["slow", "1 of 1", "0", "0", "8.00", "4.50", "4.00"],
            ["out", "0 of 1", "1", "0", "", "", "20.0"],
        ],
    )


def test_the_first_format_is_read_and_loses_nothing_in_the_second(tmp_path):
    rows = gg.bench.load(SAMPLE).rows
    assert (rows[0].instance, rows[0].status, rows[0].clique) == ("=kite", "solved", (1, 2, 3))
    _folder.write(tmp_path / "results.csv", rows)
    old, new = ((folder / "results.csv").read_text().splitlines()[1:] for folder in (SAMPLE, tmp_path))
    assert new == [line.removesuffix(",1") + ",,,,0,,2" for line in old]
    (pairs,) = gg.bench.run({"pairs": gg.PartiteGraph(["abc", "de"], ["ad", "bd", "ce"])}, "networkx").rows
    assert pairs.instance_hash == rows[-1].instance_hash


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (",1\n", ",2\n", "line 2: its format is '2'"),
        (",4000,", ",9,", "mixes rows"),
        ("solved", "fine", "unknown"),
    ],
)
def test_rows_that_were_tampered_with_are_refused(tmp_path, old, new, message):
    (tmp_path / "results.csv").write_text((SAMPLE / "results.csv").read_text().replace(old, new, 1))
    with pytest.raises(gg.InputError, match=message):
        gg.bench.report(tmp_path)


def test_the_report_is_built_from_the_rows_alone(tmp_path, cli):
    pytest.importorskip("matplotlib")
    shutil.copy(SAMPLE / "results.csv", tmp_path)
    outcome = cli("bench", "--out", tmp_path)
    assert outcome.code == 1
    assert "=kite: liar is wrong" in outcome.err
    text, row = (tmp_path / "report.md").read_text(encoding="utf-8"), gg.bench.load(SAMPLE).rows[0]
    for part in (
        row.cpu,
        row.versions,
        "timed out",
        "spread (ms)",
        "Segmentation fault",
        "size 2 from modest",
    ):
        assert part in text
    for name in ("cactus-maximum", "profile-maximum", "cactus-first", "profile-first"):
        assert f"({name}.png)" in text
        assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")


def test_without_matplotlib_there_are_tables_and_the_extra_is_named(tmp_path, kite, cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    program = "said=echo clique: 1 2 3 '\n'"
    outcome = cli("bench", kite, "--solver", "networkx", "--program", program, "--out", tmp_path / "out")
    assert outcome.code == 0
    assert "gbnn-graph[plot]" in outcome.err
    assert outcome.out.count("1 of 1") == 2
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == [
        "report.md",
        "report.tex",
        "results.csv",
    ]
    assert "| said " in (tmp_path / "out/report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give the files"),
        (["missing.clq"], "missing.clq"),
        (["model-rb:k=3", "--jobs", "0"], "jobs must be"),
        (["model-rb:k=3", "--jobs", "2", "--scheduler", "tcp://127.0.0.1:1"], "not both"),
        (["model-rb:k=3", "--program", "no-such-program"], "does not start with a program"),
    ],
)
def test_the_command_refuses_bad_input_in_one_line(tmp_path, cli, arguments, message):
    outcome = cli("bench", *arguments, "--out", tmp_path / "out")
    assert (outcome.code, outcome.err.count("\n")) == (2, 1)
    assert message in outcome.err
    assert not (tmp_path / "out").exists()
