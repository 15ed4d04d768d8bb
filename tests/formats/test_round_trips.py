import bz2
import gzip
import io
import lzma
import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.formats.support import (
    AWKWARD,
    LISTS,
    READABLE,
    RICH,
    SUFFIXES,
    again,
    degrees,
    edge_set,
    everything,
    graphs,
    parse,
    quietly,
    shape,
    written,
)

SAMPLES = Path(__file__).with_name("samples")


def numbered_for(format, order, edges):
    first = int(format in ("dimacs", "dimacs-binary", "mtx", "metis", "pace"))
    pairs = np.asarray(edges).reshape(-1, 2)
    if format in ("dimacs-binary", "metis", "graph6"):
        pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    return gg.Graph(range(first, first + order), pairs + first)


@pytest.mark.parametrize("format", READABLE)
@given(graph=graphs())
def test_the_shape_survives_and_all_else_survives_or_is_reported(format, graph):
    data, loss = written(graph, format)
    back = parse(data, format=format)
    if format in LISTS:
        assert degrees(back) == degrees(graph)
        if "label" not in loss:
            assert (set(back), edge_set(back.edges())) == (set(graph), edge_set(graph.edges()))
    else:
        assert shape(back) == shape(graph)
        assert loss or back.vertices == graph.vertices
    if format in RICH and loss:
        assert loss == "the format graphml cannot hold the attribute 'note'"  # XML has no control characters
    elif format in RICH:
        assert everything(back) == everything(graph)
    elif not loss:
        assert getattr(back, "parts", None) == getattr(graph, "parts", None)
        assert all(back.attribute(name) == graph.attribute(name) for name in back.attribute_names)


@pytest.mark.parametrize("format", ["dimacs", "dimacs-binary"])
@given(graph=graphs())
def test_dimacs_holds_parts_and_weights(format, graph):
    back = parse(written(graph, format)[0])
    weights = graph.attribute("weight") if "weight" in graph.attribute_names else {}
    if weights:
        assert repr(back.attribute("weight")) == repr({graph.index(v) + 1: w for v, w in weights.items()})
    assert type(back) is type(graph)
    if isinstance(graph, gg.PartiteGraph):
        assert repr(back.part_names) == repr(graph.part_names)
        assert back.parts == tuple(tuple(graph.index(v) + 1 for v in part) for part in graph.parts)


@pytest.mark.parametrize("format", LISTS)
@given(graph=graphs(st.sampled_from(["a", "b", "source", "target", "from", "to", 0, 1, -2, 10**20]), False))
def test_no_edge_of_ours_is_taken_for_a_header(format, graph):
    back = parse(written(graph, format)[0], format=format)
    assert (set(back), edge_set(back.edges())) == (set(graph), edge_set(graph.edges()))


@pytest.mark.parametrize("format", READABLE)
@pytest.mark.parametrize("order", [0, 1, 2, 28, 60, 62, 63, 64, 65, 128, 192, 193, 400, 5000])
def test_every_size_survives_and_is_recognised_by_content(format, order):
    edges = np.random.default_rng(order).integers(max(order, 1), size=(3 * order, 2))
    graph = numbered_for(format, order, edges)
    back = quietly(written(graph, format)[0], "g.graph" if format == "metis" and order < 3 else "")
    assert (back.vertices, back.edges()) == (graph.vertices, graph.edges())


@pytest.mark.parametrize("format", READABLE)
def test_more_edges_than_one_batch_survive(format):
    graph = numbered_for(format, 500, np.argwhere(np.random.default_rng(1).random((500, 500)) < 0.7))
    assert np.array_equal(again(graph, format).bit_rows(), graph.bit_rows())


@pytest.mark.parametrize("format", READABLE)
@pytest.mark.parametrize(("suffix", "packer"), [(".gz", gzip), (".bz2", bz2), (".XZ", lzma)])
def test_compression_is_told_by_name_to_write_and_by_content_to_read(tmp_path, format, suffix, packer):
    graph, path = numbered_for(format, 4, [(0, 1), (1, 2)]), tmp_path / f"g{SUFFIXES[format]}{suffix}"
    gg.write(graph, path)
    assert packer.decompress(path.read_bytes()) == written(graph, format)[0]
    assert everything(gg.read(path)) == everything(gg.read(path.rename(tmp_path / "g"))) == everything(graph)


@pytest.mark.parametrize("format", [format for format in READABLE if format != "dimacs-binary"])
def test_open_text_files_work_and_stay_open(tmp_path, format):
    graph, path = numbered_for(format, 3, [(0, 2), (1, 2)]), tmp_path / f"g{SUFFIXES[format]}"
    with path.open("w+") as file:
        gg.write(graph, file)
        file.seek(0)
        assert everything(gg.read(file)) == everything(graph)
        assert not file.closed


def test_binary_dimacs_refuses_a_text_file():
    with pytest.raises(gg.InputError, match="binary mode"):
        gg.write(gg.Graph([1], []), io.StringIO(), format="dimacs-binary")


def test_bytes_do_not_depend_on_the_hash_seed_the_time_or_the_name(tmp_path):
    script = """if True:
        import sys, time, warnings, gbnn_graph as gg
        warnings.simplefilter("ignore")
        time.time = lambda: 1e6 * int(sys.argv[1])
        left, right = {"ant", "bee"}, {"cat", "dog"}
        graph = gg.PartiteGraph([left, right], {(u, v) for u in left for v in right})
        odd = gg.Graph([frozenset("abcdef"), object()], [])
        for suffix in sys.argv[2:]:
            for packed in ("", ".gz", ".bz2", ".xz"):
                gg.write(graph, f"{sys.argv[1]}-a{suffix}{packed}")
                gg.write(odd, f"{sys.argv[1]}-b{suffix}{packed}")
    """
    for seed in "12":
        command = [sys.executable, "-c", script, seed, *SUFFIXES.values(), ".dot"]
        subprocess.run(command, cwd=tmp_path, env={**os.environ, "PYTHONHASHSEED": seed}, check=True)
    first, second = ([path.read_bytes() for path in sorted(tmp_path.glob(f"{seed}-*"))] for seed in "12")
    assert len(first) == 8 * (len(SUFFIXES) + 1)
    assert first == second


@pytest.mark.parametrize("format", RICH)
@pytest.mark.parametrize("kind", [np.int64, np.uint8, np.int32])
def test_numpy_numbers_come_back_as_integers(format, kind):
    source = nx.Graph(list(map(tuple, np.array([[0, 1], [1, 2]], kind))))
    nx.set_node_attributes(source, dict(zip(source, np.array([4, 1, 5], kind), strict=True)), "weight")
    back = again(source, format)
    assert repr(back.attribute("weight")) == "{0: 4, 1: 1, 2: 5}"


@pytest.mark.parametrize("format", [*RICH, "dimacs"])
def test_parts_named_by_numbers_stay_in_their_order(format):
    source = nx.complete_graph(range(11, 0, -1))
    nx.set_node_attributes(source, {v: v for v in source}, "subset")
    back = parse(written(source, format)[0])
    assert back.part_names == tuple(range(1, 12))
    assert [back.index(v) for (v,) in back.parts] == list(range(10, -1, -1))


@pytest.mark.parametrize("format", RICH)
def test_labels_and_names_that_cannot_be_sorted_survive(format):
    source = nx.Graph([(0, "x"), ("x", (1, 2)), (0, (1, 2)), (0, "y")])
    nx.set_node_attributes(source, {0: "s", "x": 1, "y": 1, (1, 2): "t"}, "subset")
    assert everything(again(source, format)) == everything(gg.as_partite(source))


@pytest.mark.parametrize("format", READABLE)
def test_tuples_survive_or_are_reported(format):
    graph = gg.as_graph(nx.complete_graph([(0, "a"), (1, "b"), (2, "a")]))
    data, loss = written(graph, format)
    assert shape(parse(data, format=format)) == shape(graph)
    assert parse(data).vertices == graph.vertices if format in RICH else "(0, 'a')" in loss


@pytest.mark.parametrize("format", READABLE)
def test_a_number_and_its_text_stay_apart(format):
    cycle = nx.cycle_graph([1, "1", 2, 3])
    data, loss = written(cycle, format)
    assert degrees(parse(data, format=format)) == [2, 2, 2, 2]
    assert format not in RICH or parse(data, format=format).vertices == (1, "1", 2, 3)
    assert format not in (*LISTS, "pajek") or "labels such as '1', which becomes '1_2'" in loss
    assert bool(loss) == (format not in RICH)


@pytest.mark.parametrize("format", LISTS)
def test_a_whole_number_and_its_text_with_a_point_stay_apart(format):
    data, loss = written(nx.cycle_graph([1, "1.0", 2, 3]), format)
    assert (degrees(parse(data)), "'1.0'" in loss) == ([2, 2, 2, 2], True)


@pytest.mark.parametrize("format", RICH)
def test_labels_that_no_format_holds_become_text(format):
    graph = gg.PartiteGraph({frozenset(): [frozenset("a"), 0], "b": [None]}, [(0, None)])
    data, loss = written(graph, format)
    assert "frozenset" in loss
    assert "names of parts" in loss
    assert (parse(data).parts, parse(data).edges()) == (((("a",), 0), ("None",)), [(0, "None")])


@pytest.mark.parametrize("format", ["graphml", "gml", "dimacs"])
def test_extreme_weights_survive(format):
    weights = [float("inf"), -float("inf"), float("nan"), 1e22, 5e-324, 2**70, -0.0]
    graph = gg.Graph(range(1, 8), [], attributes={"weight": weights})
    assert everything(again(graph, format)) == everything(graph)


def test_json_holds_nested_values_and_reports_tuples():
    graph = gg.Graph("a", [], attributes={"tree": [{"a": [1, None]}], "pos": [(0, 1)], "id": [5]})
    data, loss = written(graph, "json")
    assert loss.endswith("the attribute 'id'; nor the tuples or arrays in 'pos', which become lists")
    assert parse(data).attribute("tree") == {"a": {"a": [1, None]}}
    assert parse(data).attribute("pos") == {"a": [0, 1]}


@pytest.mark.parametrize("format", [*LISTS, "mtx", "graph6", "sparse6"])
def test_strict_raises_and_leaves_the_old_file(tmp_path, format):
    path = tmp_path / f"g{SUFFIXES[format]}"
    path.write_text("old")
    graph = gg.PartiteGraph([[0], [1]], [(0, 1)], attributes={"weight": [1, 2]})
    with pytest.raises(gg.InputError, match="the parts; nor the attribute 'weight'"):
        gg.write(graph, path, strict=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_failure_halfway_leaves_the_old_file(tmp_path, monkeypatch):
    def edges(*arguments):
        yield b"e 1 2\n"
        raise KeyboardInterrupt

    monkeypatch.setattr("gbnn_graph.formats._writing.edge_lines", edges)
    (tmp_path / "g.clq").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        gg.write(gg.Graph([1, 2], [(1, 2)]), tmp_path / "g.clq")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_dot_keeps_every_label_inside_its_quotes():
    graph = gg.PartiteGraph({label: [label + "!"] for label in AWKWARD if label.isprintable()}, [])
    text = written(graph.complement(), "dot")[0].decode()
    bare = re.sub(r'"(\\.|[^"\\])*"', "S", text).splitlines()
    order = len(graph)
    clusters = [f"  subgraph cluster_{p} {{ label=S; S; }}" for p in range(order)]
    assert bare == [
        "graph {",
        *("  S [S=S, S=S];" if label.startswith("%") else "  S [S=S];" for label in graph),
        *clusters,
        *["  S -- S;"] * (order * (order - 1) // 2),
        "}",
    ]


@pytest.mark.parametrize("name", ["parts.graphml", "parts.gml", "parts.json"])
def test_frozen_samples_with_typed_labels_read(name):
    graph = gg.read(SAMPLES / name)
    assert repr(graph.vertices) == "(7, '7x', (0, 'a'), '8')"
    assert (graph.part_names, graph.parts) == (("z", (1, 2), 0), (((0, "a"), 7), (), ("7x", "8")))
    assert graph.edges() == [(7, "7x"), ((0, "a"), "8")]
    assert repr(graph.attribute("weight")) == "{7: 4, '8': 2.5}"


@pytest.mark.parametrize("name", ["parts.clq", "parts.clq.b"])
def test_frozen_samples_of_dimacs_read(name):
    graph = gg.read(SAMPLES / name)
    assert (graph.part_names, graph.parts) == (("z", (1, 2), 0), ((3, 1), (), (2, 4)))
    assert (graph.edges(), graph.attribute("weight")) == ([(1, 2), (3, 4)], {1: 4, 4: 2.5})


def test_frozen_samples_of_edge_lists_read():
    for name in ("isolated.edgelist", "isolated.csv"):
        graph = gg.read(SAMPLES / name)
        assert (graph.vertices, graph.edges()) == (("a", 1, "alone"), [("a", 1)])
    assert len(gg.read(SAMPLES / "empty.edgelist")) == 0
