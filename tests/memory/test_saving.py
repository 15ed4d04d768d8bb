"""Saved memories and pickles. tests/samples holds one of each format version, which must open for ever."""

import contextlib
import datetime
import io
import os
import pickle
import subprocess
import sys
import zipfile
from collections import Counter
from decimal import Decimal
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gbnn_graph as gg
from tests.oracle import WORD_EDGES, seeds

SAMPLES = Path(__file__).parents[1] / "samples"
MESSAGES = [[0, 64, 2], [3, 0, 2], [3, 0, 2], [1, 63, 0]]
COLUMNS = ["name", ("size", 1), 7]
ROWS = [
    ["öwl", 2.5, datetime.date(2024, 2, 29)],
    [b"\0\xff", True, datetime.datetime(2024, 1, 2, 3, 4, tzinfo=datetime.UTC)],
    [("a", (1, None)), Decimal("0.10"), datetime.time(23, 59)],
    [None, 10**30, "1"],
]


def numbers():
    memory = gg.GBNN(size=[4, 65, 3])
    memory.store(MESSAGES)
    return memory


def table():
    return gg.TableMemory.from_rows(ROWS, COLUMNS, exact=False)


def counted():
    memory = gg.GBNN(size=[4, 65, 3], counts=True, checksums=True)
    memory.store(MESSAGES)
    return memory


def counted_table():
    """It has the gap of a forgotten symbol."""
    memory = gg.TableMemory.from_rows([["yak", 2.5, None], *ROWS, ROWS[0]], COLUMNS, exact=False, counts=True)
    memory.forget([["yak", 2.5, None]])
    return memory


def exact_table():
    memory = gg.TableMemory.from_rows([["yak", 2.5, None], *ROWS, ROWS[0]], COLUMNS)
    memory.forget([["yak", 2.5, None]])
    return memory


def graphs():
    """One held as bit rows, and one as sparse rows."""
    dense = gg.PartiteGraph({"x": "ab", "y": [(1, 2)]}, [("b", (1, 2))], attributes={"weight": [1, 2, 3]})
    return dense, gg.Graph(range(4100), [(0, 4099)])


def contents(memory):
    """With `repr`, so that the types of symbols count too."""
    return type(memory), memory.sizes, memory.stored, repr((memory.graph.parts, memory.graph.edges()))


def saved(memory):
    file = io.BytesIO()
    memory.save(file)
    return file.getvalue()


def edited(memory, **changes):
    """The memory's file as NumPy would write it, with some arrays changed or, for None, left out."""
    arrays, file = dict(np.load(io.BytesIO(saved(memory)))) | changes, io.BytesIO()
    np.savez(file, **{name: array for name, array in arrays.items() if array is not None})
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize(("name", "make"), [("numbers-1.npz", numbers), ("table-1.npz", table)])
def test_every_format_version_opens_whole(name, make):
    assert contents(gg.load(SAMPLES / name)) == contents(make())


@pytest.mark.parametrize(
    ("name", "make", "rows"),
    [("numbers-2.npz", counted, MESSAGES), ("table-2.npz", counted_table, [*ROWS, ROWS[0]])],
)
def test_counts_and_checksums_open_whole(name, make, rows):
    memory = gg.load(SAMPLES / name)
    assert (contents(memory), saved(memory)) == (contents(make()), saved(make()))
    memory.forget(rows)
    assert (memory.stored, memory.density) == (0, 0)


@pytest.mark.parametrize("name", ["table-3.npz", "table-3.pickle"])
def test_an_exact_table_opens_whole(name):
    path = SAMPLES / name
    memory = gg.load(path) if path.suffix == ".npz" else pickle.loads(path.read_bytes())
    assert (memory.exact, repr(memory.recover().messages)) == (True, repr(list(map(tuple, ROWS))))
    assert (contents(memory), saved(memory)) == (contents(exact_table()), saved(exact_table()))
    memory.forget([*ROWS, ROWS[0]])
    assert (len(memory), gg.load(io.BytesIO(saved(memory))).sizes) == (0, (0, 0, 0))


@pytest.mark.parametrize("name", ["table-1.npz", "table-2.npz"])
def test_an_older_table_stays_lossy(name):
    assert not gg.load(SAMPLES / name).exact


@pytest.mark.parametrize("symbols", [256, 257, 65_537])
def test_numpy_reads_version_3_as_documented(symbols):
    data = saved(gg.TableMemory.from_rows([[n, "x"] for n in (*range(symbols), 1)]))
    file = np.load(io.BytesIO(data))
    assert (file["gbnn_graph_format"], file["copies"][:3].tolist()) == (3, [1, 2, 1])
    assert file["cells"].tolist() == [list(range(symbols)), [0] * symbols]
    assert gg.load(io.BytesIO(data)).retrieve([symbols - 1, None]).message == (symbols - 1, "x")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cells": np.full((3, 4), 4, "u1")}, "do not match its symbols"),
        ({"cells": np.zeros((3, 4), "u1")}, "do not match its symbols"),
        ({"copies": np.array([1, 1, 0, 1])}, "too few or too many"),
        ({"copies": np.full(4, 2**62)}, "too few or too many"),
        ({"copies": np.array([1])}, "cells has the shape"),
    ],
)
def test_unsound_rows_are_refused(changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.load(edited(exact_table(), **changes))


@pytest.mark.parametrize("name", ["numbers-2.npz", "sparse-2.npz", "table-3.npz"])
def test_no_flipped_bit_of_the_directory_gives_another_memory(name):
    """The arrays before it have CRCs, which the test of random damage tries."""
    data = (SAMPLES / name).read_bytes()
    whole = saved(gg.load(SAMPLES / name))
    for at, bit in product(range(data.index(b"PK\x01\x02"), len(data)), range(8)):
        if at % 8 == bit or data[at - 33 : at].find(b"PK\x01\x02") in (
            0,
            1,
        ):  # all bits of a comment's length
            with contextlib.suppress(gg.InputError):
                damaged = data[:at] + bytes([data[at] ^ 1 << bit]) + data[at + 1 :]
                assert saved(gg.load(io.BytesIO(damaged))) == whole, (at, bit)


def test_numpy_reads_version_2_as_documented():
    def mix(word):
        word += 0x9E3779B97F4A7C15
        for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
            word = (word ^ word >> shift) * factor % 2**64
        return word

    hashes = Counter(sum(mix(c * 2**32 + s) for c, s in enumerate(each)) % 2**64 for each in MESSAGES)
    file = {name: array.tolist() for name, array in np.load(io.BytesIO(saved(counted()))).items()}
    assert file["gbnn_graph_format"] == 2
    assert list(zip(file["checksums"], file["checksums_counts"], strict=True)) == sorted(hashes.items())
    assert [divmod(key, 2**32) for key in file["shared_edges"]] == [(3, 4), (3, 71), (4, 71)]
    assert file["shared_edges_counts"] == [2, 2, 2]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"checksums": None}, "do not match"),
        ({"checksums": np.array([3, 2, 1], "<u8")}, "out of order"),
        ({"checksums_counts": np.array([1, 1, 1])}, "checksums do not add up"),
        ({"shared_edges_counts": np.array([2, 2, 1])}, "a count below 2"),
        ({"shared_edges_counts": np.array([2, 2, 3])}, "counts do not add up"),
        ({"shared_edges": np.array([1, 2, 3], "<u8")}, "an edge that it does not have"),
        ({"shared_edges": np.array([4, 500, 2**63], "<u8")}, "an edge that it does not have"),
    ],
)
def test_unsound_counts_or_checksums_are_refused(changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.load(edited(counted(), **changes))


def test_released_pickles_open_whole():
    *old, plain, named = pickle.loads((SAMPLES / "objects-1.pickle").read_bytes())
    assert (contents(plain), contents(named)) == (contents(numbers()), contents(table()))
    assert [(g.vertices, g.edges()) for g in old] == [(g.vertices, g.edges()) for g in graphs()]
    assert (old[0].part_names, gg.solve(old[0], weight="weight").weight) == (("x", "y"), 5)


@pytest.fixture
def released():
    """Every kind of memory and of answer, as a release that wrote format version 2 pickled them."""
    return pickle.loads((SAMPLES / "memories-2.pickle").read_bytes())


def test_released_memories_of_numbers_go_on_working(released):
    for kind in "plain", "counts", "checksums":
        memory = released[kind]
        assert contents(memory) == contents(numbers())
        assert (memory.counts, memory.checksums) == (kind == "counts", kind == "checksums")
        memory.store([2, 5, 1])
        assert memory.retrieve([2, None, None]).message == (2, 5, 1)
    released["counts"].forget([*MESSAGES, [2, 5, 1]], unchecked=True)
    assert released["counts"].density == 0


def test_released_tables_sparse_messages_and_sequences_go_on_working(released):
    animals, sparse, sequences = released["table"], released["sparse"], released["sequences"]
    animals.store(["bee", 6])
    animals.forget(["owl", 2])
    assert animals.alphabets == {"animal": ("fox", "bee"), "legs": (4, 6)}
    assert animals.retrieve({"legs": 4}).message == ("fox", 4)
    sparse.store([1, 1, 1, -1, -1])
    assert (sparse.stored, sparse.retrieve([12, -1, -1, -1, -1]).message) == (3, (12, -1, 0, -1, 7))
    sequences.store([7, 7, 7])
    assert (sequences.stored, sequences.recall([3, 1], 8)) == (3, (3, 1, 4, 1, 5, 9, 2, 6))


def test_released_answers_open_whole(released):
    memory = numbers()
    assert released["retrieval"] == memory.retrieve([0, None, None])
    assert list(released["retrievals"]) == list(memory.retrieve_many([[0, -1, -1], [2, -1, -1]]))
    assert released["settled"].active == memory.settle([None, None, 2]).active
    assert released["settled"].bogus == frozenset()
    assert released["recovered"].messages.tolist() == memory.recover().messages.tolist()
    assert released["table retrieval"].row == {"animal": "owl", "legs": 2}
    assert sorted(released["table recovered"].messages) == [("fox", 4), ("owl", 2)]
    assert released["methods"] == [gg.SumOfSum(2, 4), gg.Boltzmann(sweeps=50)]


@given(st.lists(st.sampled_from([2, *WORD_EDGES]), min_size=1, max_size=4), st.integers(0, 50), seeds)
def test_a_memory_comes_back_and_goes_on_storing(sizes, stored, seed):
    *messages, last = np.random.default_rng(seed).integers(sizes, size=(stored + 1, len(sizes)))
    memory = gg.GBNN(size=sizes)
    memory.store(messages)
    copies = [gg.load(io.BytesIO(saved(memory))), pickle.loads(pickle.dumps(memory)), gg.load(edited(memory))]
    for each in memory, *copies:
        each.store(last)
    assert [contents(copy) for copy in copies] == [contents(memory)] * 3


@pytest.mark.parametrize(
    "memory", [table(), exact_table(), gg.TableMemory(["a", "b"], exact=False), gg.TableMemory(["a", "b"])]
)
def test_a_table_comes_back_with_its_symbols(memory):
    copy = gg.load(io.BytesIO(saved(memory)))
    assert (repr(copy.alphabets), copy.stored) == (repr(memory.alphabets), memory.stored)
    assert saved(copy) == saved(memory)


def test_numpy_reads_the_file_as_documented(tmp_path):
    numbers().save(tmp_path / "m")
    with np.load(tmp_path / "m", allow_pickle=False) as file:
        assert (file["gbnn_graph_format"], file["stored"], file["sizes"].tolist()) == (2, 4, [4, 65, 3])
        assert file["columns"].tobytes() == b"null"
        bits = np.unpackbits(file["rows"].view(np.uint8), axis=1, count=72, bitorder="little")
    assert (bits == numbers().graph.to_numpy()).all()


def test_every_cut_is_refused_by_name(tmp_path):
    data, path = saved(table()), tmp_path / "cut.npz"
    for length in range(len(data)):
        path.write_bytes(data[:length])
        with pytest.raises(gg.InputError, match=r"cut\.npz: "):
            gg.load(path)


@settings(max_examples=500)
@given(st.sampled_from([numbers, table, counted_table, exact_table]), seeds, st.integers(1, 4))
def test_damage_is_refused_or_harmless(make, seed, count):
    rng, data = np.random.default_rng(seed), bytearray(saved(make()))
    for at in rng.integers(len(data), size=count):
        data[at] = rng.integers(256)
    try:
        memory = gg.load(io.BytesIO(data))
    except gg.InputError:
        return
    assert contents(memory) == contents(make())


def rows_with(*cells):
    rows = numbers().graph.bit_rows().copy()
    for u, v in cells:
        rows[u, v // 64] |= np.uint64(1 << v % 64)
    return rows


def text(content):
    return np.frombuffer(content, np.uint8)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"gbnn_graph_format": np.int64(4)}, "format version 4.*upgrade"),
        ({"gbnn_graph_format": None}, "not a saved memory"),
        ({"rows": None}, "no array rows"),
        ({"rows": np.array([print], object)}, "rows must hold"),
        ({"sizes": np.array([4, 65, 4])}, "rows has the shape"),
        ({"sizes": np.array([2**62, 2**62])}, "past the limit"),
        ({"sizes": np.array([4, 69, -1])}, "a cluster is empty"),
        ({"gbnn_graph_format": np.int64(1), "stored": np.int64(0)}, "edges and no messages"),
        ({"rows": rows_with((2, 70))}, "one direction only"),
        ({"rows": rows_with((2, 100))}, "past the last neuron"),
        ({"rows": rows_with((5, 68), (68, 5))}, "inside cluster 1"),
        ({"columns": text(b'[{"name":"a","symbols":[1]}]')}, "alphabets do not match"),
        ({"columns": text(b'[{"name":"a","symbols":[{"eval":"1"}]}]')}, "malformed"),
        ({"columns": text(b"[" * 100_000)}, "damaged"),
    ],
)
def test_a_file_that_is_not_ours_or_not_sound_is_refused(changes, message):
    with pytest.raises(gg.InputError, match=message):
        gg.load(edited(numbers(), **changes))


def test_a_header_that_promises_gigabytes_is_refused_before_they_are_taken():
    file, header = edited(numbers(), sizes=np.array([131_072] * 2), rows=None), io.BytesIO()
    np.lib.format.write_array_header_1_0(
        header, {"descr": "<u8", "fortran_order": False, "shape": (262_144, 4096)}
    )
    with zipfile.ZipFile(file, "a") as archive:
        archive.writestr("rows.npy", header.getvalue())
    with pytest.raises(gg.InputError, match="not as long as its shape says"):
        gg.load(io.BytesIO(file.getvalue()))


def test_a_symbol_that_no_file_holds_leaves_the_old_file(tmp_path):
    numbers().save(tmp_path / "m.npz")
    with pytest.raises(gg.InputError, match="column 1: a file cannot hold the complex"):
        gg.TableMemory.from_rows([["a", 1j]]).save(tmp_path / "m.npz")
    assert (os.listdir(tmp_path), (tmp_path / "m.npz").read_bytes()) == (["m.npz"], saved(numbers()))


@pytest.mark.skipif(os.name != "posix", reason="it needs signals and resource limits")
@pytest.mark.parametrize(
    ("mishap", "code"),
    [
        ("os.fsync = lambda _: os.kill(os.getpid(), 9)", -9),
        ("resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))", 1),
    ],
    ids=["killed", "disk full"],
)
@pytest.mark.parametrize(
    "write", ["gg.GBNN(2, 99).save(path)", "gg.write(gg.Graph(range(99), []), path, format='gml')"]
)
def test_a_mishap_in_writing_leaves_the_old_file(tmp_path, mishap, code, write):
    (tmp_path / "old").write_text("as it was")
    program = f"import os, sys, resource, gbnn_graph as gg; path = sys.argv[1]; {mishap}\n{write}"
    ended = subprocess.run([sys.executable, "-B", "-c", program, tmp_path / "old"], capture_output=True)
    assert (ended.returncode, (tmp_path / "old").read_text()) == (code, "as it was")
    assert code < 0 or b"too large" in ended.stderr
