"""The output folder, from one race to the next."""

import csv
import signal
import subprocess
import sys
from functools import partial

import pytest

import gbnn_graph as gg
from gbnn_graph.bench import _folder
from gbnn_graph.bench._report import owning
from tests.bench import entrants
from tests.bench.entrants import KITE, PAIRS, Plain

EDGE = gg.Graph("ab", ["ab"])


def test_only_what_is_missing_is_run(tmp_path, runs):
    first = gg.bench.run({"kite": KITE}, Plain(), out=tmp_path)
    assert gg.bench.run({"kite": KITE}, Plain(), out=tmp_path) == first
    more = gg.bench.run({"edge": EDGE, "kite": KITE}, Plain(), out=tmp_path, repeats=2)
    assert runs == [("kite", "plain", 1), ("edge", "plain", 1), ("edge", "plain", 2), ("kite", "plain", 2)]
    assert gg.bench.run({"edge": EDGE}, Plain(), out=tmp_path) == more == gg.bench.load(tmp_path)


@pytest.mark.parametrize(
    ("change", "cause", "redone"),
    [
        ({"time_limit": 9}, "the time limit", 2),
        ({"memory_limit": None}, "the memory limit", 2),
        ({"threads": 2}, "the threads", 2),
        ({"task": "maximum"}, "the task", 1),
        ({"instances": {"g": KITE, "edge": EDGE}}, "the instance g", 1),
        ({"solvers": Plain("plain", None, "option")}, "the solver plain", 2),
    ],
)
def test_changed_rows_are_set_aside_and_come_back(tmp_path, runs, change, cause, redone):
    options = {"instances": {"g": PAIRS, "edge": EDGE}, "solvers": Plain(), "out": tmp_path}
    first = gg.bench.run(**options)
    with pytest.warns(UserWarning, match=f"^{cause} changed.*: {redone}$"):
        second = gg.bench.run(**options | change)
    assert len(second.rows) == 2
    assert {*_folder.read(tmp_path / "set-aside.csv")} == {*first.rows} - {*second.rows}
    with pytest.warns(UserWarning, match="changed"):
        assert gg.bench.run(**options) == first
    assert len(runs) == 2 + redone


def test_a_row_that_was_cut_short_is_run_again(tmp_path, runs):
    options = {"instances": {"kite": KITE, "é": EDGE}, "solvers": Plain(), "out": tmp_path}
    kite, _ = gg.bench.run(**options).rows
    path = tmp_path / "results.csv"
    whole = path.read_bytes()
    for end in range(whole.index("é".encode()), len(whole) - 1):
        path.write_bytes(whole[:end])
        assert _folder.read(path) == [kite]
    assert gg.bench.run(**options) == gg.bench.load(tmp_path)
    assert runs[2:] == [("é", "plain", 1)]


def test_names_stay_text(tmp_path, no_plots):
    names = ["=1+1", "'=x", 'a,"b"|<i>', "two\nlines\udcff"]
    results = gg.bench.run(dict.fromkeys(names, EDGE), Plain("@sum"), out=tmp_path)
    with (tmp_path / "results.csv").open(encoding="utf-8", newline="") as stream:
        cells = [(row["instance"], row["solver"]) for row in csv.DictReader(stream)]
    assert cells == [(name, "'@sum") for name in ("'=1+1", "''=x", names[2], r"two\nlines\udcff")]
    assert gg.bench.load(tmp_path) == results
    assert r'a,"b"\|&lt;i&gt;' in (tmp_path / "report.md").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("results.csv", b"my,own\n1,2\n", "does not have the columns"),
        ("results.csv", _folder.HEADER + b"a,b\n", "line 2: it has 2 cells"),
        ("report.md", b"# Mine\n", "not from a race"),
    ],
)
def test_other_files_are_left_alone(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(gg.InputError, match=message):
        gg.bench.run({"kite": KITE}, Plain(), out=tmp_path)
    assert [(path.name, path.read_bytes()) for path in tmp_path.iterdir()] == [(name, content)]


def test_two_races_cannot_share_a_folder(tmp_path):
    with owning(tmp_path), pytest.raises(gg.InputError, match="another run"):
        gg.bench.run({"kite": KITE}, Plain(), out=tmp_path)


@pytest.mark.parametrize(("stop", "jobs", "code"), [(signal.SIGKILL, 1, -9), (signal.SIGINT, 2, 130)])
def test_a_race_that_is_stopped_ends_with_each_row_once(tmp_path, kite, stop, jobs, code, request):
    mark, out = tmp_path / "mark", tmp_path / "out"
    (tmp_path / "stuck.py").write_text(
        "import sys; sys.modules['matplotlib'] = None\n"  # plots would take most of the time
        f"from tests.bench.entrants import *\nsolver = Plain('stuck', hang_once, {str(mark)!r})"
    )
    command = [sys.executable, "-m", "gbnn_graph", "bench", "kliem:k=3,largest=5,a=0.5,seed=1..3", kite]
    command += ["--solver", tmp_path / "stuck.py:solver", "--jobs", str(jobs), "--out", out]
    options = {"cwd": request.config.rootpath, "stdout": subprocess.DEVNULL}
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job starts deaf to it
    with subprocess.Popen(command, preexec_fn=hearing, **options) as race:
        try:
            entrants.wait_for(lambda: mark.exists() and len(_folder.read(out / "results.csv")) == 3)
        finally:
            race.send_signal(stop)
    assert race.returncode == code
    entrants.wait_for(lambda: entrants.is_gone(mark.read_text().split()[0]))
    before = gg.bench.load(out).rows
    subprocess.run(command, **options, check=True)
    *old, new = gg.bench.load(out).rows
    assert (len(old), {*old}, new.instance, new.status) == (3, {*before}, "kite", "solved")
