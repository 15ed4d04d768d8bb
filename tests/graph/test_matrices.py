"""Matrices as graphs, pickles of graphs, and safe writes."""

import os
import pickle
import stat

import numpy as np
import pytest

import gbnn_graph as gg
from gbnn_graph._support.files import replacing

KINDS = ["numpy", "csr_array", "csc_matrix", "coo_array", "lil_array", "dok_array", "dia_array", "bsr_array"]


def as_kind(kind, rows):
    return np.asarray(rows) if kind == "numpy" else getattr(pytest.importorskip("scipy.sparse"), kind)(rows)


@pytest.mark.filterwarnings("ignore:Constructing a DIA")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("dtype", [bool, np.int8, np.float32])
@pytest.mark.parametrize("order", [1, 63, 64, 65, 128])
def test_an_entry_that_is_not_zero_is_an_edge(kind, dtype, order):
    half = np.tril(np.random.default_rng(order).integers(-1, 2, (order, order)))
    rows = (half + half.T).astype(dtype)
    matrix = as_kind(kind, rows.copy())
    assert np.array_equal(gg.as_graph(matrix).to_numpy(), rows != 0)
    assert np.array_equal(gg.as_graph(matrix).to_scipy().toarray(), rows)
    assert np.array_equal(matrix if kind == "numpy" else matrix.toarray(), rows)


@pytest.mark.parametrize("kind", ["numpy", "csr_array"])
@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([[0, 1], [0, 0]], r"directed: entry \(0, 1\)"),
        ([[0, np.nan], [np.nan, 0]], "NaN"),
        ([[0, 1, 1], [1, 0, 1]], "square"),
        ([[0, 1j], [1j, 0]], "numbers or Booleans"),
    ],
)
def test_a_bad_matrix_is_refused(kind, rows, message):
    with pytest.raises(gg.InputError, match=message):
        gg.as_graph(as_kind(kind, np.array(rows)))


def test_a_large_sparse_matrix_with_a_stored_zero():
    sparse = pytest.importorskip("scipy.sparse")
    last = 999_999
    matrix = sparse.coo_array(([1, 1, 0], ([0, last, 5], [last, 0, 6])), shape=(last + 1, last + 1))
    assert gg.as_graph(matrix).edges() == [(0, last)]
    with pytest.raises(gg.InputError, match="past the limit"):
        gg.as_graph(sparse.coo_array((10**12, 10**12)))


@pytest.mark.parametrize("order", [4, 5000])
def test_graphs_pickle(order):
    plain = gg.Graph(range(order), [(0, order - 1)], attributes={"weight": {1: 2}})
    for graph in (plain, gg.as_partite(plain, {"b": range(order - 1, 0, -1), "none": [], "a": [0]})):
        back = pickle.loads(pickle.dumps(graph))
        assert (type(back), back.vertices, back.edges()) == (type(graph), graph.vertices, graph.edges())
        assert (back.attribute("weight"), getattr(back, "parts", 0)) == ({1: 2}, getattr(graph, "parts", 0))


@pytest.mark.skipif(os.name != "posix", reason="links and permissions")
def test_replacing_follows_a_link_and_keeps_the_permissions(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    with replacing(link) as stream:
        stream.write(b"new")
        stream.flush()
        assert file.read_text() == "old"
    assert (link.is_symlink(), file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (True, "new", 0o640)
    assert sorted(tmp_path.iterdir()) == [file, link]
