"""Writing and reading two million edges. Neither takes a time limit."""

import io
from functools import partial

import numpy as np

import gbnn_graph as gg


def large_graph():
    ends = np.random.default_rng(1).integers(100_000, size=(2_000_000, 2))
    return gg.from_edges(ends, vertices=range(100_000))


def writing(format):
    graph = large_graph()
    return lambda time_limit: gg.write(graph, io.BytesIO(), format=format)


def reading(format):
    file = io.BytesIO()
    gg.write(large_graph(), file, format=format)
    data = file.getvalue()
    return lambda time_limit: gg.read(io.BytesIO(data), format=format)


CALLS = {
    f"{prepare.__name__} {format}": partial(prepare, format)
    for format in ("json", "edgelist", "sparse6")
    for prepare in (writing, reading)
}
