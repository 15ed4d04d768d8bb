"""The file that a memory is saved in. docs/memory-format.md defines it.

A network is written in version 2, and the rows of an exact table in version 3. Every version is read.
"""

import contextlib
import io
import zipfile
from collections.abc import Callable
from itertools import pairwise
from typing import IO, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import pack, words_for
from gbnn_graph._kernels.transpose import transposed
from gbnn_graph._support.checks import path_unless_open
from gbnn_graph._support.files import replacing
from gbnn_graph.errors import InputError
from gbnn_graph.graph.internal import MAX_MATRIX_VERTICES, check_matrix
from gbnn_graph.memory._multiset import ABSENT, multiset_of
from gbnn_graph.memory._network import EDGE_BASE, Network
from gbnn_graph.memory._saving.archive import FAULTS, check_directory, damaged, read_array, write_arrays
from gbnn_graph.memory._saving.column_json import FORGOTTEN, Columns, from_json, to_json

_OF_NETWORK, _OF_ROWS = 2, 3
VERSION = _OF_ROWS  # the newest
MAX_COLUMN_BYTES = 1 << 28
_MARK = "gbnn_graph_format"
_KINDS = ("sparse", "sequence")
_ARRAYS = (
    *(_MARK, "sizes", "stored", "columns", "rows", "kind", "order", "cells", "copies"),
    *("shared_edges", "shared_edges_counts", "checksums", "checksums_counts"),
)


#: Reads the vector of the given name and type, which has at most so many entries. None if there is none.
Reader = Callable[[str, str, int], Array | None]


class Saved(NamedTuple):
    network: Network
    columns: Columns | None = None  # of a table memory
    variant: tuple[str, int] | None = None  # the kind and the order of a sparse or a sequence memory


class SavedRows(NamedTuple):
    """An exact table."""

    columns: Columns
    cells: Array  # the distinct rows, in the numbers of their symbols
    copies: Indices  # of each


def optional_arrays(network: Network) -> dict[str, Array]:
    """The counts and the checksums, if they are kept. They are sorted, so equal memories give equal files."""
    arrays = {}
    if network.has_counts:
        edges, extra = network.repeats.members()
        order = edges.argsort()
        arrays["shared_edges"] = edges[order].astype("<u8")
        arrays["shared_edges_counts"] = (extra[order] + 1).astype("<i8")
    if network.has_checksums:
        hashes, counts = network.checksums.members()
        order = hashes.view(np.uint64).argsort()
        arrays["checksums"] = hashes[order].astype("<u8")
        arrays["checksums_counts"] = counts[order].astype("<i8")
    return arrays


def _counted(read: Reader, name: str, most: int, least_count: int) -> tuple[Indices, Indices] | None:
    keys, counts = read(name, "<u8", most), read(f"{name}_counts", "<i8", most)
    if keys is None and counts is None:
        return None
    if keys is None or counts is None or len(keys) != len(counts):
        raise damaged(f"{name} and {name}_counts do not match")
    if (keys[1:] <= keys[:-1]).any() or (counts < least_count).any():
        raise damaged(f"{name} is out of order, or has a count below {least_count}")
    return keys.astype(np.int64), counts.astype(np.int64)


def _total(counts: Indices) -> int:
    """Their sum, which cannot wrap."""
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())


def network_from(sizes: list[int], rows: Words, stored: int, read: Reader) -> Network:
    """The network with the options that `optional_arrays` wrote, which are checked against the rest."""
    repeats = checksums = ABSENT
    if shared := _counted(read, "shared_edges", len(rows) ** 2 // 2, 2):
        u, v = np.divmod(shared[0], EDGE_BASE)
        inside = ((u >= 0) & (u < v) & (v < len(rows))).all()
        if not (inside and (rows[u, v >> 6] >> (v & 63).astype(np.uint64) & 1).all()):
            raise damaged("it counts an edge that it does not have")
        repeats = multiset_of((shared[0], shared[1] - 1))
    if hashes := _counted(read, "checksums", stored, 1):
        if _total(hashes[1]) != stored:
            raise damaged("the checksums do not add up to the messages stored")
        checksums = multiset_of(hashes)
    network = Network(sizes, rows, stored, repeats, checksums)
    ends = stored * len(sizes) * (len(sizes) - 1)
    if shared and int(network.moments["total"].sum()) + 2 * _total(shared[1] - 1) != ends:
        raise damaged("the counts do not add up to the messages stored")
    return network


def _network_arrays(saved: Saved, columns: Array) -> dict[str, Array]:
    network, optional = saved.network, optional_arrays(saved.network)
    if saved.variant:
        kind, order = saved.variant
        optional |= {"kind": np.frombuffer(kind.encode(), np.uint8), "order": np.array(order, "<i8")}
    return {
        _MARK: np.array(_OF_NETWORK, "<i8"),
        "sizes": np.asarray(network.sizes, "<i8"),
        "stored": np.array(network.stored, "<i8"),
        "columns": columns,
        "rows": np.asarray(network.rows, "<u8"),
        **optional,
    }


def _cell_type(columns: Columns) -> str:
    """The narrowest type that holds the number of any symbol."""
    longest = max(len(symbols) for _, symbols in columns)
    return "u1" if longest <= 1 << 8 else "<u2" if longest <= 1 << 16 else "<u4"


def _row_arrays(saved: SavedRows, columns: Array) -> dict[str, Array]:
    return {
        _MARK: np.array(_OF_ROWS, "<i8"),
        "columns": columns,
        "cells": np.ascontiguousarray(saved.cells.T, _cell_type(saved.columns)),
        "copies": np.asarray(saved.copies, "<i8"),
    }


def write(file: Any, saved: Saved | SavedRows) -> None:
    path, text = path_unless_open(file, "write", binary=True), to_json(saved.columns)
    if len(text) > MAX_COLUMN_BYTES:
        raise InputError(f"the symbols take {len(text):,} bytes, past a file's limit of {MAX_COLUMN_BYTES:,}")
    columns = np.frombuffer(text, np.uint8)
    arrays = _network_arrays(saved, columns) if isinstance(saved, Saved) else _row_arrays(saved, columns)
    with contextlib.nullcontext(file) if path is None else replacing(path) as stream:
        write_arrays(stream, arrays)


def _check_edges(network: Network, directed: bool) -> None:
    """The kernels trust these three things, and check no index."""
    rows = network.rows
    if network.neurons & 63 and (rows[:, -1] >> np.uint64(network.neurons & 63)).any():
        raise damaged("an edge leads past the last neuron")
    for w in range(0 if directed else rows.shape[1]):
        mirrored, column = transposed(rows[64 * w : 64 * w + 64, w:])[:, 0], rows[64 * w :, w]
        if not np.array_equal(mirrored[: len(column)], column):
            raise damaged("an edge is there in one direction only")
    for cluster, (start, stop) in enumerate(pairwise(network.bounds.tolist())):
        own = pack(np.arange(start & ~63, stop) >= start)
        if (np.bitwise_or.reduce(rows[start:stop, start >> 6 : words_for(stop)]) & own).any():
            raise damaged(f"an edge lies inside cluster {cluster}")


def _version(archive: zipfile.ZipFile) -> int:
    if f"{_MARK}.npy" not in archive.namelist():
        raise InputError(f"it is not a saved memory, or is damaged: the archive has no array {_MARK}")
    version = read_array(archive, _MARK, "<i8", ()).item()
    if version > VERSION:
        raise InputError(
            f"it has format version {version}, which is newer than the {VERSION} that this gbnn-graph "
            "reads; upgrade gbnn-graph"
        )
    if version < 1:
        raise damaged(f"there is no format version {version}")
    return version


def _variant(archive: zipfile.ZipFile, kind: Array | None, network: Network) -> tuple[str, int] | None:
    if kind is None:
        return None
    name, order = kind.tobytes().decode(), read_array(archive, "order", "<i8", ()).item()
    plain = not (network.has_counts or network.has_checksums or np.ptp(network.sizes))
    if name not in _KINDS or not 1 <= order <= len(network.sizes) or not plain:
        raise damaged(f"it is no sound memory of the kind {name!r} and the order {order}")
    return name, order


def _check_columns(columns: Columns, network: Network) -> None:
    sizes = network.sizes.tolist()
    expected = sizes if network.stored else [0] * sizes.count(1)
    if [len(symbols) for _, symbols in columns] != expected or not 2 <= len(columns) == len(sizes):
        raise damaged("the alphabets do not match the clusters")
    forgotten = [symbol is FORGOTTEN for _, symbols in columns for symbol in symbols]
    if network.degrees[np.flatnonzero(forgotten)].any():
        raise damaged("a forgotten symbol has edges")


def _columns(archive: zipfile.ZipFile) -> Columns | None:
    return from_json(read_array(archive, "columns", "u1", range(1, MAX_COLUMN_BYTES + 1)).tobytes())


def _parse_rows(archive: zipfile.ZipFile) -> SavedRows:
    """The kernels trust each cell to be the number of a symbol, and check no index."""
    columns, copies = _columns(archive), read_array(archive, "copies", "<i8", range(1 << 31))
    if columns is None or len(columns) < 2:
        raise damaged("a table needs two columns")
    if (copies < 1).any() or _total(copies) >= 1 << 62:
        raise damaged("the copies of a row are too few or too many")
    cells = read_array(archive, "cells", _cell_type(columns), (len(columns), len(copies)))
    for (name, symbols), numbers in zip(columns, cells, strict=True):
        inside = FORGOTTEN not in symbols and (numbers < len(symbols)).all()
        if not (inside and np.bincount(numbers, minlength=len(symbols)).all()):
            raise damaged(f"the cells of the column {name!r} do not match its symbols")
    return SavedRows(columns, cells.T, copies)


def _parse_network(archive: zipfile.ZipFile, version: int) -> Saved:
    def optional(name: str, dtype: str, most: int) -> Array | None:
        present = version > 1 and f"{name}.npy" in archive.namelist()
        return read_array(archive, name, dtype, range(most + 1)) if present else None

    sizes = read_array(archive, "sizes", "<i8", range(1, MAX_MATRIX_VERTICES + 1)).tolist()
    stored = read_array(archive, "stored", "<i8", ()).item()
    if min(sizes) < 1 or stored < 0:
        raise damaged("a cluster is empty, or the count of messages is negative")
    neurons = sum(sizes)
    check_matrix(neurons, "a memory", "neurons")
    columns = _columns(archive)
    rows = read_array(archive, "rows", "<u8", (neurons, words_for(neurons)))
    network = network_from(sizes, np.asarray(rows, np.uint64), stored, optional)
    variant = _variant(archive, optional("kind", "u1", max(map(len, _KINDS))), network)
    _check_edges(network, directed=variant is not None and variant[0] == "sequence")
    if columns is not None:
        _check_columns(columns, network)
    if not stored and network.degrees.any() and (version == 1 or columns is not None):
        raise damaged("it has edges and no messages")
    return Saved(network, columns, variant)


def _from_stream(stream: IO[bytes]) -> Saved | SavedRows:
    if not stream.seekable():
        stream = io.BytesIO(stream.read())
    start = stream.read(4)
    if not b"PK\x03\x04".startswith(start):
        raise InputError("it is not a saved memory, which is an .npz archive")
    if not start:
        raise InputError("the file is empty")
    try:
        with zipfile.ZipFile(stream) as archive:
            version = _version(archive)
            check_directory(archive, stream, _ARRAYS)
            return _parse_rows(archive) if version == _OF_ROWS else _parse_network(archive, version)
    except InputError:
        raise
    except FAULTS as error:
        raise damaged(error) from error


def read(file: Any) -> Saved | SavedRows:
    path = path_unless_open(file, "read", binary=True)
    name = path or getattr(file, "name", None)
    place = f"{name}: " if isinstance(name, str) else ""
    try:
        with contextlib.nullcontext(file) if path is None else open(path, "rb") as stream:
            return _from_stream(stream)
    except InputError as error:
        raise InputError(f"{place}{error}") from error.__cause__
    except OSError as error:
        raise InputError(f"{place}cannot be read: {error.strerror or error}") from error
