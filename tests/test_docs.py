"""The examples of the README, the docs and examples/ run, the links hold, and the reference is whole."""

import doctest
import importlib
import inspect
import json
import os
import pkgutil
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest

import gbnn_graph

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("docs/*.md"))]
RECIPE = ROOT / "examples/benchmark_with_pytest.py"
SCRIPTS = sorted({*ROOT.glob("examples/*.py")} - {RECIPE})
PRODUCTS = {
    "communities.py": ["communities.png"],
    "export.py": ["for-gephi.gexf", "for-cytoscape.graphml", "for-graphviz.dot"],
    "map_labels.py": ["map_labels.png"],
    "own_rule.py": ["steps.png", "by-stored/curve.png", "by-erased/curve.png", "by-erased/curve.csv"],
    "point_clouds.py": ["point_clouds.png"],
    "race_your_solver.py": ["race/report.md", "race/report.tex", "race/cactus.png"],
}
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def name_of(path):
    return path.name


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


def run(*command):
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, f"{command[-1]}\n{ended.stdout}\n{ended.stderr}"
    return ended.stdout


@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(p.read_text("utf-8"))], ids=name_of)
def test_the_examples_of_a_page_run_in_order(scratch, page):
    names = {"__name__": "example"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "sh":
            run("sh", "-ec", code)
        elif code.startswith(">>>"):
            example = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            assert doctest.DocTestRunner().run(example, clear_globs=False).failed == 0
            names = example.globs
        else:
            exec(compile(code, page.name, "exec"), names)


@pytest.mark.parametrize("script", SCRIPTS, ids=name_of)
def test_an_example_script_runs(scratch, script):
    assert run(sys.executable, script).strip()
    for name in PRODUCTS.get(script.name, ()):
        assert Path(name).stat().st_size


def test_the_names_on_the_map_are_proved_best_and_do_not_overlap(scratch):
    made = runpy.run_path(str(ROOT / "examples/map_labels.py"))
    chosen = made["chosen"]
    assert made["result"].status == "solved"
    assert made["overlap"][chosen][:, chosen].sum() == len(set(made["town"][chosen])) == len(chosen) > 250


def test_the_point_clouds_are_aligned(scratch):
    made = runpy.run_path(str(ROOT / "examples/point_clouds.py"))
    assert abs(made["moved_back"] - made["first"]).max() < 6 * made["NOISE"]


def test_the_recipe_for_pytest_benchmark_records_the_nodes(scratch, monkeypatch):
    pytest.importorskip("pytest_benchmark")
    monkeypatch.delenv("PYTEST_XDIST_WORKER", raising=False)  # with which the plugin would measure nothing
    options = "-p", "no:cacheprovider", "--benchmark-max-time=0", "--benchmark-json=times.json"
    run(sys.executable, "-m", "pytest", *options, RECIPE)
    marks = json.loads(Path("times.json").read_text("utf-8"))["benchmarks"]
    assert len({(mark["group"], mark["params"]["solver"]) for mark in marks}) == 9
    nodes = {mark["param"]: mark["extra_info"]["nodes"] for mark in marks}
    assert nodes["gnp-70-mine"] > nodes["gnp-70-mcq"] > 0
    assert None not in nodes.values()


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"(?s)```.*?```|`[^`\n]*`", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles]


def public_objects(module=gbnn_graph):
    """Each function and class in the `__all__` of a public module, with its path."""
    for name in getattr(module, "__all__", ()):
        if callable(value := getattr(module, name)):
            yield f"{module.__name__}.{name}", value
    for found in pkgutil.iter_modules(getattr(module, "__path__", ())):
        if not found.name.startswith("_") and found.name != "internal":
            yield from public_objects(importlib.import_module(f"{module.__name__}.{found.name}"))


def test_the_reference_shows_all_that_is_public_by_a_public_path():
    public = dict(public_objects())
    text = "".join(page.read_text("utf-8") for page in ROOT.glob("docs/reference/*.md"))
    paths = re.findall(r"(?m)^::: (\S+)", text)
    assert [path for path in paths if path not in public] == []
    shown = {public[path] for path in paths}
    assert [path for path, value in public.items() if value not in shown] == []


def test_every_public_function_has_an_example():
    functions = {path: value for path, value in public_objects() if inspect.isroutine(value)}
    assert [path for path, function in functions.items() if ">>>" not in inspect.getdoc(function)] == []
