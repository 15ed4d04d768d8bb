"""What a race concludes on a busy machine, and its tables for pandas and LaTeX."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path

import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Results, _folder, _latex, _worker
from gbnn_graph.bench._tables import standings_of

SAMPLE = Path(__file__).parent / "format-1"
BASE = replace(gg.bench.load(SAMPLE).rows[0], instance="g", build_seconds=0.0, time_limit=10.0)
NAMES = [
    "p_hat300-3",
    "".join(map(chr, range(33, 127))),
    "[a]",
    "*b",
    r"\input{x}%",
    "Erdős ß λ 图 😀",
    "a--b !`",
]


def race(**solvers):
    """Each solver's repeats, as (wall seconds, CPU seconds), and then perhaps other fields."""
    rows = (
        replace(BASE, solver=name, repeat=repeat, solve_seconds=wall, cpu_seconds=cpu, **dict(*other))
        for name, runs in solvers.items()
        for repeat, (wall, cpu, *other) in enumerate(runs, 1)
    )
    return Results(tuple(rows))


def leaders(results):
    return standings_of(results)[0].leaders["g"]


def test_a_busy_spell_changes_no_conclusion():
    idle = race(a=[(1, 1)] * 3, b=[(1.5, 1.5)] * 3)
    busy = race(a=[(4, 1), (1, 1), (2, 1)], b=[(1.5, 1.5)] * 3)
    assert leaders(busy) == ["a"]
    assert standings_of(busy)[0].ranking() == standings_of(idle)[0].ranking()
    assert busy.to_latex() == idle.to_latex()


@pytest.mark.parametrize(
    ("runs", "expected"),
    [
        ([(0.5, 2, {"threads_used": 4})] * 2, "b"),  # by wall time, since it has threads
        ([(3, 0.001)] * 2, "a"),  # by wall time, since it only waits
        ([(0.5, None)] * 2, "b"),  # from the first format
        ([(0.7, 0.7), (0.8, 0.8), (1.2, 1.2)], "ab"),
        ([(0.98, 0.98)] * 2, "ab"),
        ([(0.9, 0.9)] * 2, "b"),
        ([(0.9, 0.9)], "ab"),  # one run shows no spread
        ([(10, 10, {"status": "time_limit"})], "a"),
        ([(10, 0.8, {"status": "time_limit"})], "ab"),  # it never had the time that the other needed
    ],
)
def test_who_leads(runs, expected):
    assert "".join(leaders(race(a=[(1, 1)] * 2, b=runs))) == expected


@pytest.mark.parametrize(
    ("cpu", "wall", "timed", "charged"),
    [(1.25, 1.25, 1, 1), (1.25, 9, 1, 1), (1, 9, 8.9, 1), (5, 1.25, 1, 4)],
    ids=["idle", "cut into outside the clock", "cut into during the search", "four threads"],
)
def test_a_run_is_charged_its_own_cpu_time(cpu, wall, timed, charged):
    assert _worker._charged_cpu(cpu, wall, timed) == charged


def test_a_short_run_is_the_median_of_its_undisturbed_timings():
    timings = [(1, 1, 2), (2, 1, 3), (3, 1, 4), (1, 50, 2), (60, 1, 2), (70, 1, 2), (80, 1, 2)]
    names = "solve_seconds", "build_seconds", "cpu_seconds"
    typical = _worker._typical([dict(zip(names, timing, strict=True)) for timing in timings])
    assert (typical["solve_seconds"], typical["samples"]) == (2, 7)


def test_a_close_race_is_called_so_in_every_table(tmp_path, no_plots, cli):
    _folder.write(tmp_path / "results.csv", race(a=[(1, 1), (2, 2)], b=[(1.7, 1.7)] * 2, c=[(5, 5)] * 2).rows)
    results = gg.bench.report(tmp_path)
    report = " ".join((tmp_path / "report.md").read_text("utf-8").split())
    assert "The order of a and b is too close to call." in report
    assert "The order of a and b is too close to call." in cli("bench", "--out", tmp_path).out
    assert "The order of b and c" not in report
    assert "| g | **≈ 1,500** | **≈ 1,700** | 5,000 |" in report
    assert results.to_latex().count(r"\rlap{$^\dagger$}") == 2
    assert (tmp_path / "report.tex").read_text() == results.to_latex(document=True)


def test_a_run_that_did_not_finish_has_no_time():
    pytest.importorskip("pandas")
    stopped = {"status": "time_limit", "nodes": None, "count": 2**70 + 1}
    results = race(a=[(2, 1, {"nodes": 2**60 + 1})], b=[(10, 10, stopped)], c=[(1, 1, {"size": 2})])
    frame = results.to_pandas()
    assert frame["status"].tolist() == ["solved", "time_limit", "disputed"]
    assert frame.filter(like="seconds").isna().to_numpy().tolist() == [[False] * 4, [True] * 4, [True] * 4]
    assert (frame["solve_seconds"][0], frame["compared_seconds"][0]) == (2, 1)
    assert (frame["nodes"][0], frame["count"][1], frame["clique"][0]) == (2**60 + 1, 2**70 + 1, (1, 2, 3))
    assert r"g & \textbf{1,000} & \textit{timed out} & \textit{disputed} \\" in results.to_latex()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex, as in Debian's texlive-latex-base")
@pytest.mark.parametrize("document", [False, True])
def test_the_table_compiles_with_any_names(tmp_path, document):
    rows = race(**{name: [(1, 1)] for name in NAMES}).rows
    instances = [*NAMES, *_latex._SPELLINGS, *(f"a{accent}" for accent in _latex._ACCENTS)]
    results = Results(
        (*gg.bench.load(SAMPLE).rows, *(replace(r, instance=i) for i in instances for r in rows))
    )
    text = results.to_latex(document=document)
    around = "%s" if document else "\\documentclass{article}\\begin{document}\n%s\\end{document}\n"
    (tmp_path / "table.tex").write_text(around % text, encoding="ascii")
    command = ["pdflatex", "-no-shell-escape", "-halt-on-error", "-interaction=nonstopmode", "table.tex"]
    ended = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert ended.returncode == 0, ended.stdout
    assert not (document and re.search("Overfull|too large|Rerun", ended.stdout))


def test_a_table_of_the_users_is_not_replaced(tmp_path, no_plots):
    shutil.copy(SAMPLE / "results.csv", tmp_path)
    gg.bench.report(tmp_path)
    (tmp_path / "report.tex").write_text("mine")
    with pytest.raises(gg.InputError, match=r"report\.tex is in the way"):
        gg.bench.report(tmp_path)
    assert (tmp_path / "report.tex").read_text() == "mine"


def test_an_interrupted_report_is_not_there_and_the_next_is_whole(tmp_path, no_plots, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    shutil.copy(SAMPLE / "results.csv", tmp_path)
    gg.bench.report(tmp_path)
    whole = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with monkeypatch.context() as patch:
        patch.setattr(_latex, "latex", interrupt)
        with pytest.raises(KeyboardInterrupt):
            gg.bench.report(tmp_path)
    assert [path.name for path in tmp_path.iterdir()] == ["results.csv"]
    gg.bench.report(tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == whole
