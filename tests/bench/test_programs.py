import shutil
import sys

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Program
from tests.bench import clocks, entrants
from tests.bench.entrants import KITE, PAIRS


def python(code, *more, **options):
    return Program([sys.executable, "-I", "-S", "-c", code, *more], **options)


def printing(text, **options):
    return python(f"print({text!r})", **options)


@pytest.mark.skipif(not shutil.which("cliquer"), reason="cliquer is not installed")
def test_cliquer_agrees_with_networkx():
    graphs = {"random": nx.gnp_random_graph(40, 0.5, seed=1), "lone": nx.empty_graph(1), "pairs": PAIRS}
    results = gg.bench.run(graphs, ["networkx", Program("cliquer -q -q -u {}")])
    assert {row.status for row in results.rows} == {"solved"}
    assert not results.problems


@pytest.mark.parametrize(
    "output",
    [
        "clique: 1 2 3",
        "CLIQUE = 1, 2, 3\r\ndone",
        "clique: 4\nclique: 3 1 2",
        "size=3, weight=3:   1 2 3",
        "3\n1 2 3\n",
        "clique: 1 2 3\nset: 4",
    ],
)
def test_the_usual_outputs_are_read(output):
    assert gg.maximum_clique(KITE, solver=printing(output)) == ("a", "b", "c")


@pytest.mark.parametrize("output", ["", "3", "size: 3", "1 2\nfailed"])
def test_other_output_is_not_taken_for_a_clique(output):
    with pytest.raises(gg.SolverError, match="printed no line like"):
        gg.maximum_clique(KITE, solver=printing(output))


def test_a_program_may_know_the_parts_and_tell_its_nodes_and_time():
    code = (
        "import sys; parts = open(sys.argv[2]).read().count(' vertices ');"
        "print('count:', parts) if sys.argv[1] == 'count' else print('clique:');"
        "print('nodes = 9\\nseconds: 0')"
    )
    program = python(code, "{task}")
    counted = gg.solve(PAIRS, task="count", solver=program)
    assert (counted.count, counted.nodes) == (2, 9)
    assert gg.find_clique(PAIRS, solver=program) is None


def test_no_shell_reads_the_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = Program("echo '[2 3]' > made ; $(touch made)", clique=r"\[(.*)\] > made")
    assert gg.maximum_clique(KITE, solver=program) == ("b", "c")
    assert not list(tmp_path.iterdir())


def test_a_program_is_stopped_at_a_limit_that_it_can_never_keep():
    sleeper = python("import time; time.sleep(100)", heuristic=True)
    result = gg.solve(KITE, task="maximum", solver=sleeper, time_limit=0.01)
    assert (result.status, result.clique) == ("time_limit", None)


def test_each_failure_of_a_program_has_its_status():
    programs = {
        "crashed": python("import os; os.abort()"),
        "error": python("raise SystemExit('no licence')"),
        "wrong": printing("clique: 1 5"),
        "memory_limit": python("import time; hoard = b'x' * 200_000_000; time.sleep(100)"),
    }
    rows = gg.bench.run({"kite": KITE}, programs, memory_limit=100).rows
    assert [row.status for row in rows] == list(programs)
    assert rows[1].note.endswith("exit code 1: no licence")


def test_a_program_that_hangs_is_killed_and_its_file_removed(tmp_path, parent_clock):
    code = (
        "import os, sys, time\nif 'p edge 5 ' in open(sys.argv[3]).read():\n"
        "    with open(sys.argv[1], 'w') as told: told.write('%d %s' % (os.getpid(), sys.argv[3]))\n"
        "    open(sys.argv[2], 'w'); time.sleep(1000)"
    )
    told, mark = tmp_path / "told", tmp_path / "mark"
    program = clocks.StoppedAtMark([sys.executable, "-I", "-S", "-c", code, told, mark], mark)
    (row,) = gg.bench.run({"kite": KITE}, program, time_limit=0.05).rows
    pid, file = told.read_text().split(maxsplit=1)
    assert row.status == "time_limit"
    entrants.wait_for(lambda: entrants.is_gone(pid))
    assert not (tmp_path / file).exists()


@pytest.mark.parametrize(
    ("command", "options", "message"),
    [
        ("", {}, "does not start with a program"),
        ("no-such-program {}", {}, "does not start with a program"),
        ("echo 'open", {}, "cannot split"),
        ("echo", {"tasks": ["lightest"]}, "unknown task"),
        ("echo", {"nodes": "("}, "regular expression"),
        ("echo", {"clique": "no group"}, "one group"),
    ],
)
def test_a_bad_program_is_refused(command, options, message):
    with pytest.raises(gg.InputError, match=message):
        Program(command, **options)
