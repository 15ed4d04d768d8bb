"""Large and lopsided input gets an answer or a refusal soon, in little memory, and heeds Ctrl-C."""

import contextlib
import gzip
import io
import json
import pickle
import sys
import tracemalloc
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph._support import interrupts
from gbnn_graph.formats.internal import Dialect, content_of, read_messages
from gbnn_graph.graph.internal import Labels, assemble, columns_of, from_pairs
from tests.formats.support import READABLE, RICH, again, parse, written


@contextlib.contextmanager
def within(*, lines, mebibytes):
    """Cap the lines of Python that this thread runs, and the memory that is held at once."""
    done = 0

    def count(frame, event, _):
        nonlocal done
        done += event == "line"
        assert done <= lines
        return count

    tracer = sys.gettrace()
    tracemalloc.start()
    sys.settrace(count)
    try:
        yield
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        sys.settrace(tracer)
        tracemalloc.stop()
    assert peak < mebibytes << 20


@pytest.fixture(scope="module", autouse=True)
def _imported():
    """Import every format first, so that no test counts that work."""
    for format in READABLE:
        parse(written(gg.Graph([1, 2], [(1, 2)]), format)[0], format=format)
    gg.Graph([], []).to_networkx()


# With a cell for each of 2,000 vertices and as many attributes, a graph takes 4 million steps and 30 MiB.
def with_an_attribute_each(order):
    graph = nx.path_graph(order)
    graph.add_nodes_from((v, {f"a{v}": v}) for v in range(order))
    return graph


@pytest.mark.parametrize("format", RICH)
def test_an_attribute_for_each_vertex_takes_little_room_in_a_file(format):
    source = with_an_attribute_each(2000)
    with within(lines=1_500_000, mebibytes=12):
        graph = again(source, format)
    assert (len(graph.attribute_names), graph.attribute("a1999")) == (2000, {1999: 1999})
    assert len(pickle.dumps(columns_of(graph))) < 100_000


def test_an_attribute_for_each_vertex_takes_little_room_in_a_graph():
    source = with_an_attribute_each(2000)
    with within(lines=1_500_000, mebibytes=12):
        graph = pickle.loads(pickle.dumps(gg.as_graph(source))).subgraph(range(5, 2000))
        assert (graph.attribute("a4"), graph.attribute("a5")) == ({}, {5: 5})
        assert graph.to_networkx().nodes[77] == graph.to_networkx(view=True).nodes[77] == {"a77": 77}


@pytest.mark.parametrize("unit", [b"a", b"1 ", b"1,", b"[],", b"<a/>", b"a 1 "])
def test_one_huge_line_is_refused_before_it_is_unpacked(unit):
    data = gzip.compress(unit * (1_000_000 // len(unit))) * 120
    with within(lines=100_000, mebibytes=20):
        for format in [None, *READABLE]:
            with pytest.raises(gg.InputError, match="a line of over 4 MiB"):
                parse(data, format=format)
        with pytest.raises(gg.InputError, match="a line of over 4 MiB"):
            content_of(io.BytesIO(data))


def test_one_huge_line_is_refused_where_a_line_is_a_row():
    data = b"1 2\n" + b"1 " * 3_000_000
    for format in ("dimacs", "edgelist", "csv", "tsv", "mtx"):
        with pytest.raises(gg.InputError, match="line 2: its length is past the limit"):
            parse(data, format=format)
    with pytest.raises(gg.InputError, match="line 2: its length is past the limit"):
        read_messages(data, Dialect(), None)


def test_a_packed_bit_matrix_may_be_one_long_line():
    data = written(gg.Graph(range(9000), [(0, 8999)]), "graph6")[0]
    assert len(data) > 6 << 20
    assert parse(gzip.compress(data)).edges() == [(0, 8999)]


@given(
    st.lists(st.sampled_from([1, "}, {", '"}]', [{}, {}], {"a": [{"b": 1}, {}]}]), min_size=2, max_size=9),
    st.sampled_from([None, 1]),
)
def test_json_keeps_nested_attributes_in_any_order_of_its_lists(notes, indent):
    nodes = [{"id": v, "note": note} for v, note in enumerate(notes)]
    edges = [{"source": v - 1, "target": v, "note": notes[v]} for v in range(1, len(notes))]
    graph = parse(json.dumps({"links": edges, "nodes": nodes, "more": nodes}, indent=indent).encode())
    assert graph.edges() == list(pairwise(range(len(notes))))
    assert graph.attribute("note") == dict(enumerate(notes))


def largest_steps(call):
    """The most objects made between two calls of Python functions, and the longest array that was sorted.

    Python heeds Ctrl-C at each such call, and not while it sorts. Other threads may sort what they like.
    """
    held, objects, sorted_items = sys.getallocatedblocks(), 0, 0

    def look(frame, event, function):
        nonlocal held, objects, sorted_items
        if event == "call":
            before, held = held, sys.getallocatedblocks()
            objects = max(objects, held - before)
        elif event == "c_call" and function.__name__ in ("sort", "argsort"):
            sorted_items = max(sorted_items, len(function.__self__))

    sys.setprofile(look)
    try:
        call()
    finally:
        sys.setprofile(None)
    return objects, sorted_items


@pytest.mark.parametrize("format", ["json", "edgelist", "sparse6"])
def test_writing_and_reading_go_in_steps_between_which_ctrl_c_is_heeded(format, monkeypatch):
    monkeypatch.setattr(interrupts, "_SHORT", 10_000)  # so that these edges count as many
    ends = np.random.default_rng(1).integers(5000, size=(2, 40_000))
    graph, file = assemble(Labels(range(5000)), from_pairs(5000, *ends), {}), io.BytesIO()
    for call in lambda: gg.write(graph, file, format=format), lambda: parse(file.getvalue(), format=format):
        objects, sorted_items = largest_steps(call)
        assert objects < 3 * interrupts.AT_ONCE
        assert sorted_items <= 10_000
