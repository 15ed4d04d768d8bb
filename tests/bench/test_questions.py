"""Races on every task, with weights and sizes, and on files that need options."""

import sys
from dataclasses import replace

import networkx as nx
import pytest

import gbnn_graph as gg
from gbnn_graph.bench import Program, _folder
from tests.bench.entrants import KITE, PAIRS

WEIGHTS = [1, 1, 1, 2, 9]  # of the kite, whose tail is then its heaviest clique


def echo(text, **options):
    return Program(["printf", f"{text}\n%.0s"], **options)


@pytest.mark.parametrize(
    ("options", "field", "value", "title"),
    [
        ({"weight": WEIGHTS}, "weight", 11, "Maximum clique, by weight"),
        ({"task": "maximal"}, "count", 3, "Counting maximal cliques"),
        ({"task": "count", "size": 2}, "count", 5, "Counting cliques of size 2"),
        ({"size": 3}, "clique", (1, 2, 3), "One clique of size 3"),
        ({"task": "independent-set"}, "size", 2, "Maximum independent set"),
        ({"task": "vertex-cover", "weight": WEIGHTS}, "weight", 4, "Minimum vertex cover, by weight"),
    ],
)
def test_each_question_is_raced_and_reported(tmp_path, no_plots, options, field, value, title):
    results = gg.bench.run({"kite": KITE}, ["auto", "networkx"], out=tmp_path, **options)
    assert [(row.status, getattr(row, field)) for row in results.rows] == [("solved", value)] * 2
    assert gg.bench.load(tmp_path) == results
    assert f"## {title}\n" in (tmp_path / "report.md").read_text(encoding="utf-8")


def test_weights_make_another_race_and_are_named_when_unused(tmp_path, no_plots):
    file, out = tmp_path / "g.wclq", tmp_path / "out"
    file.write_text("p edge 3 1\nn 1 1\nn 2 1\nn 3 2.5\ne 1 2\n")
    with pytest.warns(UserWarning, match="only with --weight"):
        assert gg.bench.run(file, "networkx", out=out).rows[0].size == 2
    with pytest.warns(UserWarning, match="the task changed"):
        assert gg.bench.run(file, "networkx", out=out, weight="weight").rows[0].weight == 2.5
    with pytest.warns(UserWarning, match="the instance g changed"):
        assert gg.bench.run(file, "networkx", out=out, weight=[1, 2, 1]).rows[0].weight == 3
    assert len(_folder.read(out / "set-aside.csv")) == 2


def test_with_parts_weights_ask_for_the_heaviest():
    (row,) = gg.bench.run({"pairs": PAIRS}, "networkx", weight=[-3, -2, -1, -1, -7]).rows
    assert (row.task, row.weight, row.bound, row.clique) == ("heaviest", -3, -3, (2, 4))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weight": "mass"}, "kite: .*mass"),
        ({"task": "maximal", "weight": WEIGHTS}, "takes no weight"),
        ({"task": "maximum", "size": 3}, "takes no size"),
        ({"size": -1}, "size must be"),
    ],
)
def test_a_question_that_does_not_fit_is_refused_before_the_race(options, message):
    with pytest.raises(gg.InputError, match=message):
        gg.bench.run({"kite": KITE}, "networkx", **options)


def test_the_sets_of_programs_are_checked_and_a_larger_cover_is_disputed():
    covers = {"least": "cover: 1 3 4", "larger": "cover: 1 2 3 4", "leaky": "cover: 3 4"}
    programs = {name: echo(text, tasks="vertex-cover") for name, text in covers.items()}
    programs |= {"by-set": echo("set: 1 5", tasks="independent-set"), "cliques": echo("clique: 1 2 3")}
    results = gg.bench.run({"kite": KITE}, programs, task="vertex-cover")
    statuses = [summary.status for summary in results.summaries.values()]
    assert statuses == ["solved", "disputed", "wrong", "solved", "unsupported"]
    assert "is not a vertex cover" in results.problems[0]
    assert "size 3 from least, by-set; size 4 from larger" in results.problems[1]


def test_a_program_is_told_the_question_and_the_weights():
    code = "import sys; print('count:', int(sys.argv[1] == 'maximal') + int(sys.argv[2]) + int(sys.argv[3]))"
    counter = Program([sys.executable, "-S", "-c", code, "{task}", "{request.size}", "{request.time_limit}"])
    assert gg.solve(KITE, task="maximal", size=20, time_limit=300, solver=counter).count == 321
    heaviest_line = Program(["sed", "-n", r"s/^n \(.*\) 9$/clique: \1/p"])
    assert gg.maximum_clique(KITE, weight=WEIGHTS, solver=heaviest_line) == ("e",)
    with pytest.raises(gg.SolverError):
        gg.solve(KITE, size=3, solver=Program(["echo", "clique: 1 2\n", "{task}{request.size}"]))


def test_a_graph6_file_of_many_graphs_gives_an_instance_for_each(tmp_path):
    lines = [nx.to_graph6_bytes(nx.complete_graph(n), header=False) for n in (2, 4, 3)]
    (tmp_path / "many.g6").write_bytes(b"".join(lines))
    (tmp_path / "one.g6").write_bytes(lines[0])
    rows = gg.bench.run(tmp_path, "networkx").rows
    assert {row.instance: row.size for row in rows} == {"many#1": 2, "many#2": 4, "many#3": 3, "one": 2}


def test_the_commands_take_columns_arcs_and_the_question(tmp_path, cli, no_plots):
    (tmp_path / "g.csv").write_text("day,one,other\nx,a,b\ny,b,c\nz,c,a\n")
    nx.write_graphml(nx.cycle_graph(3, nx.DiGraph), tmp_path / "arcs.graphml")
    asking = "--solver", "networkx", "--task", "count", "--size", 3
    for name, *reading in (("g.csv", "--columns", "one,other"), ("arcs.graphml", "--undirected")):
        assert cli("bench", tmp_path / name, *reading, *asking, "--out", tmp_path / "out").code == 0
        assert "count:  1\n" in cli("solve", tmp_path / name, *reading, *asking).out
    assert [row.count for row in gg.bench.load(tmp_path / "out").rows] == [1, 1]


def test_a_huge_set_and_a_huge_count_survive_the_file(tmp_path):
    (row,) = gg.bench.run({"kite": KITE}, "networkx").rows
    large = replace(row, size=40_000, clique=tuple(range(1, 40_001)), bound=40_000)
    many = replace(row, instance="free", task="count", size=None, clique=None, count=10**5000, bound=None)
    _folder.write(tmp_path / "results.csv", [large, many])
    assert gg.bench.load(tmp_path).rows == (large, many)


def test_a_scripts_own_braces_are_left_alone():
    code = "size, threads = 1, 2; print(f'clique: {size} {threads}')"
    assert gg.maximum_clique(gg.Graph("ab", ["ab"]), solver=Program([sys.executable, "-c", code])) == (
        "a",
        "b",
    )
