"""The ways to name instances and solvers, and the refusal of bad ones."""

import os
import pickle
import re
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph.bench import _fingerprints, _instances, _measure, _solvers
from gbnn_graph.bench._measure import Process
from tests.bench.entrants import KITE, PAIRS, Plain

MINE = """
from gbnn_graph.solvers import Answer, Status
from {name}_helper import BEST

class Mine:
    name, supports = "mine", frozenset({{"maximum"}})
    def solve(self, graph, request):
        return Answer(Status.SOLVED, BEST)
"""


@pytest.fixture
def module(tmp_path, monkeypatch):
    """A user's solver in two files of the current folder."""
    name = "users_solver"
    (tmp_path / f"{name}.py").write_text(MINE.format(name=name))
    (tmp_path / f"{name}_helper.py").write_text("BEST = [0, 1, 2]")
    monkeypatch.chdir(tmp_path)
    yield name
    for loaded in (name, f"{name}_helper"):
        sys.modules.pop(loaded, None)


def gather(given, task=None, parts=None, complement=False):
    return _instances.gather(
        given, _instances.Asked(task), lambda *_: None, parts=parts, complement=complement
    )


def test_a_folder_gives_its_graphs_under_the_shortest_distinct_names(tmp_path, kite):
    for name in ("a_0.9.clq.b", "b.clq.gz", "kite.clq"):
        gg.write(gg.Graph([1, 2], [(1, 2)]), tmp_path / name)
    for name in ("SOURCES.md", "results.csv", ".hidden.clq", "other.txt"):
        (tmp_path / name).write_text("words")
    with pytest.warns(UserWarning, match=r"unknown suffix: other\.txt$"):
        assert [i.name for i in gather([tmp_path, kite])] == ["a_0.9", "b", "kite.clq", "kite.gml"]


def test_a_family_gives_a_graph_for_each_value():
    found = gather("model-rb:k=4..5,planted=false,p=0.5,seed=1..2")
    assert [i.name for i in found] == [
        f"model-rb:k={k},planted=false,p=0.5,seed={seed}" for k in (4, 5) for seed in (1, 2)
    ]
    assert (
        pickle.loads(found[3].graph.pickled).edges()
        == gg.generators.model_rb(5, p=0.5, planted=False, seed=2).edges()
    )
    assert {i.task for i in found} == {"first"}


def test_parts_and_complement_apply_to_files_and_graphs_alike(tmp_path):
    conflicts = gg.Graph([1, 2, 3, 4], [(1, 2), (1, 3)])
    gg.write(conflicts, tmp_path / "c.mis")
    file, memory = gather({"file": tmp_path / "c.mis", "memory": conflicts}, parts=2, complement=True)
    assert pickle.loads(file.graph.pickled).edges() == [(0, 3), (1, 2), (1, 3)]
    assert file.digest == memory.digest != gather({"plain": conflicts})[0].digest


@pytest.mark.parametrize(
    ("instances", "options", "message"),
    [
        ([], {}, "no instance"),
        ("missing.clq", {}, "missing.clq"),
        (".", {}, "holds no graph file"),
        (KITE, {}, "under a name"),
        ([{"a": KITE}, {"a": PAIRS}], {}, "two instances are named 'a'"),
        ({"a": nx.DiGraph([(0, 1)])}, {}, "a: the graph is directed"),
        ({"a": KITE}, {"task": "count"}, "a: the graph has no parts"),
        ("klim:k=3", {}, "did you mean 'kliem'"),
        ("kliem:k=3", {}, "kliem takes k, largest, a, seed"),
        ("model-rb:k=x", {}, "'x' is not a number"),
        ("model-rb:k=3,k=4", {}, "k is given twice"),
        ("model-rb:k=5..3", {}, "the range 5..3"),
        ("model-rb:k=1", {}, "k=1,seed=0: k must be"),
        *(
            ({"a": KITE}, options, message)
            for options, message in [
                ({"task": "lightest"}, "unknown task"),
                ({"repeats": 0}, "repeats must"),
                ({"time_limit": -1}, "time_limit must"),
                ({"memory_limit": 0}, "memory_limit must"),
                ({"executor": "tcp://"}, "must be a concurrent"),
                ({"executor": object(), "jobs": 2}, "not both"),
                ({"solvers": []}, "no solver"),
                ({"solvers": "mqc"}, "unknown solver"),
                ({"solvers": Plain}, "not a class"),
                ({"solvers": "no_such_module:X"}, "No module named"),
                ({"solvers": "none.py:X"}, "no file none.py"),
                ({"solvers": "math:pi"}, "is not a solver"),
                ({"solvers": Plain("auto", threading.Lock())}, "cannot send"),
                ({"solvers": ["auto", Plain("auto")]}, "two different solvers"),
            ]
        ),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(tmp_path, monkeypatch, instances, options, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(gg.InputError, match=message):
        gg.bench.run(instances, **options, out="out")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("spec", ["{}:Mine", "./{}.py:Mine"])
def test_a_solver_comes_from_a_module_or_a_file(module, spec):
    (row,) = gg.bench.run({"kite": KITE}, spec.format(module)).rows
    assert (row.solver, row.clique) == ("mine", (1, 2, 3))


def test_an_entry_point_joins_every_race(module, tmp_path, monkeypatch):
    info = tmp_path / "users_solver-2.5.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: users-solver\nVersion: 2.5\n")
    (info / "entry_points.txt").write_text(f"[gbnn_graph.solvers]\nplug = {module}:Mine\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert [spec.name for spec in _solvers.specs_of(None)] == [*gg.available_solvers(), "plug"]
    (row,) = gg.bench.run({"kite": KITE}, "plug").rows
    assert (row.solver, row.size) == ("plug", 3)
    assert "users-solver 2.5" in row.versions


def test_a_worker_without_the_users_files_is_sent_them(module):
    (spec,) = _solvers.specs_of(f"{module}:Mine")
    worker = Process(1)
    try:
        assert "status" not in worker.call("load", replace(spec, folders=()), seconds=100)
    finally:
        worker.close()


def test_a_solver_that_changes_during_a_race_stops_it(module):
    def edit(*_):
        Path(f"{module}_helper.py").write_text("BEST = [0]")

    with pytest.raises(gg.InputError, match=r"_helper\.py is not the same"):
        gg.bench.run({"kite": KITE}, f"{module}:Mine", progress=edit)
    assert not _measure._workers


def test_a_solvers_hash_follows_its_options_and_the_modules_it_imports(module):
    def digest(solver):
        return _solvers.specs_of(solver)[0].digest

    before = digest(f"{module}:Mine")
    Path(f"{module}_helper.py").write_text("BEST = [2, 1, 0]")
    assert digest(f"{module}:Mine") != before
    assert (
        digest(Plain("a", None, {1, 2})) == digest(Plain("a", None, {2, 1})) != digest(Plain("a", None, {1}))
    )
    one, again, two = (Plain("a", None, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert digest(one) == digest(again) != digest(two)
    assert digest(gg.solvers.Algorithm2()) != digest(gg.solvers.Algorithm2(part_order="off"))


def test_the_hash_of_a_solver_that_is_in_no_file_follows_its_code():
    def digest(size, other=0):
        cell = {"__name__": "__main__"}
        exec(
            f"OTHER = {other}\ndef size(): return {size}\n"
            "class Mine:\n name, supports = 'mine', set()\n def solve(self, graph, request): return size()",
            cell,
        )
        return _fingerprints.of_object(cell["Mine"](), b"")[0]

    assert digest(1) == digest(1, other=5) != digest(2)


SCRIPT = """
import dataclasses, sys
import numba
from gbnn_graph.bench._solvers import specs_of

@numba.njit
def depth():
    return DEPTH

@dataclasses.dataclass
class Mine:
    name: str = "mine"
    supports = frozenset({"maximum", "first", "count", "weight"})
    def solve(self, graph, request):
        return request.task in {"first", "count", "maximum"} and depth() and super().solve()

for DEPTH in 1, 1, 2:
    print(specs_of(Mine())[0].digest)
"""


def test_a_scripts_solver_has_one_hash_in_every_process_until_a_global_that_it_uses_changes(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    one, other = (
        subprocess.check_output([sys.executable, script], env=os.environ | {"PYTHONHASHSEED": seed}).split()
        for seed in "12"
    )
    assert one == other
    assert one[0] == one[1] != one[2]


def test_the_example_runs_and_a_second_time_reuses_its_rows(tmp_path):
    example = (Path(__file__).parents[2] / "examples/race_your_solver.py").read_text(encoding="utf-8")
    unhurried = re.sub(r"time_limit=\d+", "time_limit=None", example)
    (script := tmp_path / "example.py").write_text(
        f"import sys; sys.modules['matplotlib'] = None\n{unhurried}"
    )

    def race():
        subprocess.run([sys.executable, script, tmp_path / "out"], check=True, capture_output=True)
        return gg.bench.load(tmp_path / "out")

    first = race()
    assert {summary.status for summary in first.summaries.values()} == {"solved"}
    assert race() == first
