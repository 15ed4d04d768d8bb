"""Large and lopsided input gets an answer or a refusal soon, in little memory, and heeds Ctrl-C."""

import contextlib
import gzip
import io
import json
import pickle
import signal
import time
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gbnn_graph as gg
from gbnn_graph.formats.internal import Dialect, content_of, read_messages
from gbnn_graph.graph.internal import Labels, assemble, from_pairs
from tests.formats.support import READABLE, RICH, again, parse, written


@contextlib.contextmanager
def soon():
    """Cap the processor's time, which other programs on the machine do not add to."""
    start = time.process_time()
    yield
    assert time.process_time() - start < 3


def with_an_attribute_each(order):
    graph = nx.path_graph(order)
    graph.add_nodes_from((v, {f"a{v}": v}) for v in range(order))
    return graph


@pytest.mark.parametrize("format", RICH)
def test_an_attribute_for_each_vertex_takes_little_room_in_a_file(format):
    source = with_an_attribute_each(14_000)
    with soon():
        graph = again(source, format)
    assert (len(graph.attribute_names), graph.attribute("a13999")) == (14_000, {13_999: 13_999})
    assert len(pickle.dumps(graph)) < 2_000_000


def test_an_attribute_for_each_vertex_takes_little_room_in_a_graph():
    source = with_an_attribute_each(14_000)
    with soon():
        graph = pickle.loads(pickle.dumps(gg.as_graph(source))).subgraph(range(5, 14_000))
        assert (graph.attribute("a4"), graph.attribute("a5")) == ({}, {5: 5})
        assert graph.to_networkx().nodes[77] == graph.to_networkx(view=True).nodes[77] == {"a77": 77}


@pytest.mark.parametrize("unit", [b"a", b"1 ", b"1,", b"[],", b"<a/>", b"a 1 "])
def test_one_huge_line_is_refused_before_it_is_unpacked(unit):
    data = gzip.compress(unit * (1_000_000 // len(unit))) * 120
    with soon():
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


def longest_deafness(work):
    """The most processor time that this thread spent without running a signal handler, as for Ctrl-C."""
    times = [time.thread_time()]
    before = signal.signal(signal.SIGALRM, lambda *_: times.append(time.thread_time()))
    signal.setitimer(signal.ITIMER_REAL, 0.01, 0.01)
    try:
        work()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
    return np.diff([*times, time.thread_time()]).max()


@pytest.fixture(scope="module")
def large():
    ends = np.random.default_rng(1).integers(100_000, size=(2, 2_000_000))
    return assemble(Labels(range(100_000)), from_pairs(100_000, *ends), {})


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.parametrize("format", ["json", "edgelist", "sparse6"])
def test_ctrl_c_is_heeded_in_writing_and_reading_two_million_edges(large, format):
    file = io.BytesIO()
    assert longest_deafness(lambda: gg.write(large, file, format=format)) < 0.5
    assert longest_deafness(lambda: parse(file.getvalue(), format=format)) < 0.5
