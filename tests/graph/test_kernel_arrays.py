"""Kernels take only writable, contiguous arrays of one type, whatever arrays a graph was made of."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import gbnn_graph as gg
from gbnn_graph.graph.internal import Dense, Sparse, adjacency_of, partition_of

MATRIX = nx.to_numpy_array(nx.complete_multipartite_graph(2, 2, 2), dtype=bool)
EDGES = np.argwhere(MATRIX)


def read_only(array):
    array = array.copy(order="K")
    array.flags.writeable = False
    return array


def read_only_csr(order):
    matrix = scipy.sparse.csr_array((np.ones(len(EDGES)), tuple(EDGES.T)), shape=(order, order))
    matrix.data, matrix.indices, matrix.indptr = map(read_only, (matrix.data, matrix.indices, matrix.indptr))
    return matrix


def check_arrays(graph):
    adjacency = adjacency_of(graph)
    if isinstance(adjacency, Dense):
        arrays = [(adjacency.rows(), np.uint64)]
    else:
        arrays = [(adjacency.starts, np.int64), (adjacency.targets, np.int32)]
    if isinstance(graph, gg.PartiteGraph):
        arrays += [(array, np.int64) for array in partition_of(graph)[1:]]
    for array, dtype in arrays:
        assert (type(array), array.dtype, array.flags.carray) == (np.ndarray, dtype, True)


MAKERS = {
    "read-only matrix": lambda: gg.as_graph(read_only(MATRIX)),
    "Fortran matrix": lambda: gg.as_graph(read_only(np.asfortranarray(MATRIX))),
    "strided matrix": lambda: gg.as_graph(MATRIX.repeat(2, axis=1)[:, ::2]),
    "big-endian matrix": lambda: gg.as_graph(MATRIX.astype(">f4")),
    "DataFrame": lambda: gg.as_graph(pd.DataFrame(read_only(MATRIX))),
    "small read-only CSR": lambda: gg.as_graph(read_only_csr(6)),
    "large read-only CSR": lambda: gg.as_graph(read_only_csr(5000)),
    "read-only edges": lambda: gg.from_edges(read_only(EDGES), vertices=range(5000)),
    "Fortran edges of bytes": lambda: gg.from_edges(np.asfortranarray(EDGES, np.uint8)),
    "read-only parts": lambda: gg.as_partite(MATRIX, read_only(np.arange(6, dtype=np.int8).reshape(3, 2))),
}


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_graph_has_arrays_that_kernels_take(make):
    graph = make()
    check_arrays(graph)
    assert len(gg.maximum_clique(graph)) == 3


@pytest.mark.parametrize("has_parts", [False, True])
@pytest.mark.parametrize(("order", "form"), [(6, Dense), (5000, Sparse)])
def test_a_pickle_may_be_loaded_from_read_only_buffers(order, form, has_parts):
    graph = gg.from_edges(EDGES, vertices=range(order))
    if has_parts:
        graph = gg.as_partite(graph, [range(2), range(2, 4), range(4, order)])
    buffers = []
    data = pickle.dumps(graph, protocol=5, buffer_callback=buffers.append)
    loaded = pickle.loads(data, buffers=[bytes(buffer) for buffer in buffers])
    assert buffers
    assert isinstance(adjacency_of(loaded), form)
    check_arrays(loaded)
    assert len(gg.find_clique(loaded) if has_parts else gg.maximum_clique(loaded)) == 3
