"""What import-linter cannot say: a module with an underscore is for its own package alone."""

import ast
from pathlib import Path

import gbnn_graph

ROOT = Path(gbnn_graph.__file__).parents[1]


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{each.name}" for each in node.names)


def trespasses(importer, imported):
    """Whether the path to `imported` has a private step whose parent does not hold the importer."""
    steps = imported.split(".")
    private = (at for at, step in enumerate(steps) if step.startswith("_") and not step.startswith("__"))
    return steps[0] == "gbnn_graph" and any(importer[:at] != tuple(steps[:at]) for at in private)


def test_the_rule():
    assert trespasses(("gbnn_graph", "cli", "draw"), "gbnn_graph.drawing._ring.ring")
    assert trespasses(("gbnn_graph", "cli", "draw"), "gbnn_graph._search.problem._SMALL")
    assert not trespasses(("gbnn_graph", "cli", "draw"), "gbnn_graph.cli._console.note")
    assert not trespasses(("gbnn_graph", "cli", "draw"), "gbnn_graph._support.checks.seconds")


def test_no_package_imports_anothers_private_module():
    files = sorted((ROOT / "gbnn_graph").rglob("*.py"))
    assert len(files) > 100
    found = [
        (str(file), name)
        for file in files
        for name in imported_by(file)
        if trespasses(file.relative_to(ROOT).with_suffix("").parts, name)
    ]
    assert found == []
