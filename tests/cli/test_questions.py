"""Weights on edges, costs, partitions and the other listings, from the command line."""

import itertools
import json

import networkx as nx
import pytest

import gbnn_graph as gg

CALLS = "source,target,calls\na,b,1\nb,c,2\na,c,1\nc,d,7\n"
# The assignments 01, 10 and 11, and 00 cost 3, 5 and 8.
NETWORK = "two 2 2 2 {}  2 2  1 0 0 1  0 3  2 0 1 5 1  0 1 0"


@pytest.fixture
def calls(tmp_path):
    (path := tmp_path / "calls.csv").write_text(CALLS)
    return path


def network(tmp_path, text):
    (path := tmp_path / "two.wcsp").write_text(text)
    return path


def written(tmp_path, graph):
    gg.write(graph, tmp_path / "graph.json")
    return tmp_path / "graph.json"


@pytest.mark.parametrize(("options", "clique", "weight"), [("", "cd", 7), ("--size 3", "abc", 4)])
def test_a_column_weighs_the_edges(cli, calls, options, clique, weight):
    answer = json.loads(cli("solve", calls, "--edge-weight", "calls", "--json", *options.split()).out)
    assert (answer["clique"], answer["weight"]) == (list(clique), weight)


def test_seeds_draw_different_answers(cli, calls):
    def drawn(seed):
        return tuple(
            json.loads(cli("solve", calls, "--size", "2", "--seed", str(seed), "--json").out)["clique"]
        )

    assert len(set(map(drawn, range(8)))) > 1
    assert drawn(3) == drawn(3)


def test_a_network_gets_its_least_cost(cli, tmp_path):
    file = network(tmp_path, NETWORK.format(100))
    code, out, err = cli("solve", file)
    assert (code, err) == (0, "")
    assert "clique: (0, 0) (1, 1)\ncost:   3\n" in out
    answer = json.loads(cli("solve", file, "--json").out)
    assert (answer["cost"], answer["bound"], "weight" in answer) == (3, 3, False)


@pytest.mark.parametrize(("limit", "status", "cost"), [(6, "none", None), (7, "solved", 6)])
def test_a_sum_that_reaches_the_upper_bound_is_no_answer(cli, tmp_path, limit, status, cost):
    file = network(tmp_path, f"sum 2 1 2 {limit}  1 1  1 0 3 0  1 1 3 0")
    answer = json.loads(cli("solve", file, "--json").out)
    assert (answer["status"], answer["cost"]) == (status, cost)


def test_the_best_assignments_stay_below_the_upper_bound(cli, tmp_path):
    for limit, count in (9, 4), (8, 3), (4, 1):
        lines = cli(
            "cliques", network(tmp_path, NETWORK.format(limit)), "--best", "9", "--json"
        ).out.splitlines()
        assert (len(lines), json.loads(lines[0])) == (count, [[0, 0], [1, 1]])


@pytest.mark.parametrize(
    ("task", "least", "joined"), [("coloring", 3, False), ("colouring", 3, False), ("clique-cover", 5, True)]
)
def test_a_partition_is_printed_and_marked(cli, tmp_path, task, least, joined):
    graph, marked = nx.petersen_graph(), tmp_path / "marked.json"
    code, out, _ = cli("solve", written(tmp_path, graph), "--task", task, "--json", "--mark", marked)
    classes = json.loads(out)["classes"]
    assert (code, len(classes), sorted(itertools.chain(*classes))) == (0, least, list(graph))
    assert {graph.has_edge(*pair) for each in classes for pair in itertools.combinations(each, 2)} == {joined}
    assert gg.read(marked).attribute("answer") == {v: i for i, each in enumerate(classes, 1) for v in each}


def test_a_colouring_at_a_limit_has_its_best_and_its_bound(cli, tmp_path):
    file = written(tmp_path, nx.mycielski_graph(6))
    code, out, _ = cli("solve", file, "--task", "coloring", "--node-limit", "50")
    assert code == 3
    assert "colours: 6 (the best so far)\ncolour 1: " in out
    assert "\nbound:  " in out


@pytest.mark.parametrize(
    ("options", "lines"),
    [
        ("--best 2", ["a b c", "c d"]),
        ("--best 5 --edge-weight calls", ["c d", "a b c"]),
        ("--best 5 --min-difference 2", ["a b c"]),
        ("--independent --max-size 1", ["c"]),
        ("--size 3 --per vertex", ["a 1", "b 1", "c 1", "d 0"]),
        ("--size 3 --per edge --excluding a --json", ['["b", "c", 0]', '["c", "d", 0]']),
        ("--bicliques --excluding a --min-sizes 2,1", ["b d | c"]),
        ("--bicliques --excluding a --json", ['[["b", "d"], ["c"]]']),
    ],
)
def test_the_other_listings(cli, calls, options, lines):
    if "--bicliques" in options:
        calls.write_text("b,c\nd,c\nb,a\n")
    code, out, err = cli("cliques", calls, *options.split())
    assert (code, out.splitlines(), err) == (0, lines, "")


def test_a_bar_as_a_label_is_quoted(cli, tmp_path):
    assert cli("cliques", written(tmp_path, nx.Graph(["|a"])), "--bicliques").out == '"|" | a\n'


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve --task coloring --edge-weight calls", "--edge-weight cannot be used with --task coloring"),
        ("solve --task clique-cover --seed 0", "--seed cannot be used with --task clique-cover"),
        ("solve --edge-weight cals", "'cals'"),
        ("cliques --edge-weight calls", "--edge-weight needs --best"),
        ("cliques --per edge", "--per needs --size"),
        ("cliques --size 3 --per face", "--per takes vertex or edge"),
        ("cliques --bicliques --min-sizes 2", "--min-sizes takes two"),
        ("cliques --best 2 --independent", "--best cannot be used with --independent"),
        ("cliques --best 2 --solver igraph", "--solver cannot be used with --best"),
    ],
)
def test_a_bad_option_is_named(cli, calls, words, message):
    command, *options = words.split()
    code, out, err = cli(command, calls, *options)
    assert (code, out) == (2, "")
    assert message in err
