"""The commands `solve` and `demo`, and what all commands share."""

import dataclasses
import json
import re

import pytest

import gbnn_graph as gg
from gbnn_graph.cli import COMMANDS


@pytest.fixture
def conflicts(tmp_path):
    """With the parts {1, 2} and {3, 4}, three pairs are free of conflict."""
    path = tmp_path / "conflicts.clq"
    path.write_text("p edge 4 2\nn 1 5\nn 2 1\nn 3 9\nn 4 2\ne 1 2\ne 1 3\n")
    return path


@pytest.mark.parametrize(
    ("options", "expected", "noted"),
    [
        ("--parts 2 --complement --task count", {"status": "solved", "count": 3}, False),
        ("--parts 2 --complement --weight weight", {"clique": [2, 3], "weight": 10}, False),
        ("--parts 2 --complement --task heaviest", {"weight": 10, "bound": 10}, False),
        ("--weight weight", {"clique": [1, 3], "weight": 14}, False),
        ("--complement --solver mcq", {"clique": [2, 3, 4], "solver": "mcq"}, True),
        ("--parts 4", {"status": "none", "clique": None}, True),
        ("--task maximal", {"count": 3}, False),
        ("--task count --size 2", {"count": 2}, False),
        ("--size 3", {"status": "none"}, False),
        ("--task independent-set", {"clique": [2, 3, 4], "bound": 3}, True),
        ("--task vertex-cover --excluding 1", {"clique": [2, 3]}, True),
        ("--weight weight --excluding 3,4", {"clique": [1, 2]}, False),
        ("--weight weight --containing 4", {"clique": [4]}, False),
    ],
)
def test_solve_prints_the_result_as_json(cli, conflicts, options, expected, noted):
    code, out, err = cli("solve", conflicts, "--json", *options.split())
    result = json.loads(out)
    assert code == 0
    assert err == "note: the vertices have weights, which count only with --weight weight\n" * noted
    assert list(result) == [field.name for field in dataclasses.fields(gg.Result)]
    assert result.items() >= expected.items()


def test_solve_marks_a_count_that_is_only_a_bound(cli, conflicts):
    code, out, _ = cli("solve", conflicts, "--parts", 2, "--complement", "--task", "count", "--node-limit", 1)
    assert code == 3
    assert re.search(r"status: node_limit\ncount:  at least \d", out)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--parts 2", "edge 1-2 lies inside part 0.*--complement"),
        ("--task count", "no parts"),
        ("--parts 3", "cannot be cut into 3"),
        ("--threads many", "--threads"),
        ("--solver fast", "unknown solver 'fast'"),
    ],
)
def test_bad_input_is_one_line(cli, conflicts, options, message):
    code, out, err = cli("solve", conflicts, *options.split())
    assert (code, out) == (2, "")
    assert re.fullmatch(f"error: .*{message}.*\n", err)


def test_the_demo_retrieves_its_probe_and_compares_the_rates(cli):
    code, out, _ = cli("demo")
    random, first, likeliest = map(float, re.findall(r"(\d+\.\d)%", out))
    assert code == 0
    assert re.search(r"clique search[ \d]+right", out)
    assert random < 26 < 74 < first < likeliest
    assert out.count(" Q") == 8
    assert "There are 92 such cliques" in out
    assert set(re.findall(r"gbnn-graph (\w+)", out.partition("try next")[2])) < set(COMMANDS)


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    summary = cli(command, "--help").out.split("\n\n")[1]
    assert " ".join([command, *summary.split()]) in " ".join(cli("--help").out.split())
    assert cli(command, "--help").out.startswith(f"Usage: gbnn-graph {command} ")
