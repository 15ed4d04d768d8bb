"""`solve` while it runs and when it is interrupted, and its options that name vertices."""

import json
import os
import re
import signal
import subprocess
import sys
from functools import partial

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.cli._graph_options import vertices_named


@pytest.mark.skipif(os.name != "posix", reason="it sends SIGINT")
@pytest.mark.parametrize("terminal", [False, True])
def test_a_long_search_shows_its_best_and_bound_and_ctrl_c_prints_them(tmp_path, terminal):
    gg.write(nx.gnp_random_graph(400, 0.1, seed=1), hard := tmp_path / "hard.g6")
    reader, writer = os.openpty() if terminal else os.pipe()
    hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job starts deaf to it
    command = [sys.executable, "-m", "gbnn_graph", "solve", hard, "--json", "--time-limit", "150"]
    command += ["--task", "independent-set"]
    options = {"stdout": subprocess.PIPE, "stderr": writer, "env": os.environ | {"TERM": "xterm"}}
    with open(reader, "rb", 0) as errors, subprocess.Popen(command, preexec_fn=hearing, **options) as child:
        os.close(writer)
        shown = b""
        while not (found := re.search(rb"best (\d+), bound (\d+)\D", shown)):
            more = errors.read(4096)
            assert more
            shown += more
        child.send_signal(signal.SIGINT)
        result = json.loads(child.communicate()[0])
    assert (child.returncode, result["status"]) == (130, "interrupted")
    assert int(found[1]) <= len(result["clique"]) <= result["bound"] <= int(found[2])


def test_ctrl_c_in_a_late_import_gives_the_same_exit_code(tmp_path):
    """Defining a named tuple runs `eval` on a string, which is where this one strikes."""
    (tmp_path / "struck.py").write_text(
        "import runpy, gbnn_graph\n"
        "gbnn_graph.read = lambda *_, **__: exec('raise KeyboardInterrupt')\n"
        "runpy.run_module('gbnn_graph', run_name='__main__')\n"
    )
    assert subprocess.run([sys.executable, "-m", "struck", "solve", "g.clq"], cwd=tmp_path).returncode == 130


def test_a_search_starts_from_the_initial_clique(cli, tmp_path):
    gg.write(nx.complete_multipartite_graph(3, 3, 3), path := tmp_path / "g.json")
    outcome = cli("solve", path, "--initial", "2 5", "--initial", 7, "--node-limit", 0)
    assert "clique: 2 5 7\n" in outcome.out
    assert cli("solve", path, "--initial", "0,1").err == "error: initial is not a clique of the graph\n"


def test_a_count_is_printed_in_full_however_long(cli, tmp_path, monkeypatch):
    (path := tmp_path / "g.clq").write_text("p edge 1 0\n")
    huge = gg.Result(gg.Status.SOLVED, None, 10**5000, None, 1, 0.0, 0.0, "auto")
    monkeypatch.setattr(gg, "solve", lambda *_, **__: huge)
    assert f"count:  1{'0' * 5000}\n" in cli("solve", path).out
    assert f'"count": 1{"0" * 5000},' in cli("solve", path, "--json").out


def test_vertices_are_named_as_they_are_printed():
    graph = gg.Graph([1, 2, "New York", "Doe, J.", "#x", "O'Neil"], [])
    texts = ["1,2", "New York", "Doe, J.", "'New York' \"O'Neil\", #x", "O'Neil"]
    expected = [1, 2, "New York", "Doe, J.", "New York", "O'Neil", "#x", "O'Neil"]
    assert vertices_named(graph, texts, "--excluding") == expected
    for text, message in (("1,3", "--excluding: the graph has no vertex '3'"), ("'open", "cannot split")):
        with pytest.raises(gg.InputError, match=message):
            vertices_named(graph, [text], "--excluding")
