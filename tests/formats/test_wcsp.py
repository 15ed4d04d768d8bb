"""toulbar2's weighted constraint networks."""

import io

import pytest

import gbnn_graph as gg

SMALL = """small 3 3 5 50
2 3 2
0 7 0
1 1 0 2
0 4
2 50
-2 2 0 1 2
0 1 60
1 0 3
2 0 2 0 -1
2 0 1 2 0
"""


def read(text):
    return gg.read(io.BytesIO(text.encode()), format="wcsp")


def test_costs_become_weights_and_what_is_forbidden_is_left_out():
    graph = read(SMALL)
    assert list(map(list, graph.parts)) == [[(0, 0), (0, 1)], [(1, 0), (1, 1)], [(2, 0), (2, 1)]]
    assert list(graph.attribute("weight").values()) == [-7, -7, -4, 0, 0, 0]
    weights = graph.edge_attribute("weight")
    assert {(u, v): w for (u, v), w in weights.items() if (u[0], v[0]) == (0, 2)} == {
        ((0, 0), (2, 0)): -2,
        ((0, 1), (2, 1)): -2,
    }
    assert (weights[(0, 1), (1, 0)], weights[(1, 1), (2, 0)]) == (-2, 0)
    assert gg.solve(graph, weight="weight", edge_weight="weight").weight == -11


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p 3 2 1 9\n2 2 2\n3 0 1 2 0 0", "line 3: a function has 3 variables"),
        ("p 2 2 1 9\n2 2\n2 0 1 -1 >= 0 0", "line 3: the function '>=' is given by a formula"),
        ("p 2 2 0 9\n2 -2", "line 2: variable 1 is an interval"),
        ("p 2 2 1 9\n2 2\n2 0 0 0 0", "line 3: a function has variable 0 twice"),
        ("p 2 2 1 9\n2 2\n1 2 0 0", "line 3: expected a variable, a whole number from 0 to 1, not '2'"),
        ("p 2 2 1 9\n2 2\n1 0 0 1\n2 1", "line 4: expected a value"),
        ("p 2 2 1 9\n2 2\n1 0 0 1\n1 0.5", "line 4: expected a cost"),
        ("p 2 2 1 9\n2 2\n1 0 0 -1", "line 3: expected the number of tuples"),
        ("p 2 2 2 9\n2 2\n1 0 0 0", "is it cut short"),
        ("p 2 2 0 9\n2 2\n1 0 0 0", "line 3: the file goes on"),
        ("p 1 2 0 9\n999999999", "past the limit of 10,000 values"),
        (f"p 1 2 2 {10**30}\n2\n1 0 {2**61} 0\n1 0 {2**61} 0", "line 4: a cost of .* is past the limit"),
    ],
)
def test_any_other_file_is_refused_by_name(text, message):
    with pytest.raises(gg.InputError, match=message):
        read(text)


def test_the_optimum_of_a_frequency_assignment(shared):
    graph = gg.read(shared / "instances" / "weighted" / "CELAR6-SUB0.wcsp.gz")
    result = gg.solve(graph, weight="weight", edge_weight="weight", node_limit=5000)
    assert (result.status, result.weight) == ("solved", -159)
