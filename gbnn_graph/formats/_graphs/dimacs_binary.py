"""Binary DIMACS: the length of a preamble, that preamble as text, and the lower triangle as bits.

Row i takes ``i // 8 + 1`` bytes, and column j is bit ``7 - j % 8`` of byte ``j // 8``.
"""

import re
from collections.abc import Iterable
from itertools import chain

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph.errors import InputError
from gbnn_graph.formats._graphs import dimacs
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.streams import as_lines
from gbnn_graph.formats._shared.triangle import from_lower_rows, lower_rows
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of


def _bytes_before(row: int) -> int:
    eights, rest = divmod(row, 8)
    return (4 * eights + rest) * (eights + 1)


def _stored(rows: slice) -> Flags:
    """Which bytes of a block of rows the file has."""
    return np.arange((rows.stop + 7) // 8) <= np.arange(rows.start, rows.stop)[:, None] // 8


def read(data: bytes, reading: Reading) -> Graph:
    first = re.match(rb"[ \t]*(\d{1,12})[ \t\r]*\n", data)
    if first is None:
        raise InputError("line 1: binary DIMACS starts with the length of its preamble")
    start = first.end() + int(first[1])
    if start > len(data):
        raise InputError(f"{int(first[1])} bytes of preamble declared, {len(data) - first.end()} found")
    contents = dimacs.Contents(as_lines(data[first.end() : start]), reading, first_line=2)
    if contents.pairs.size:
        raise InputError("the preamble has edge lines, which belong in DIMACS as text")
    needed, found = _bytes_before(contents.order), len(data) - start
    if found < needed or data[start + needed :] not in (b"", b"\n", b"\r\n"):
        raise InputError(
            f"{contents.order} vertices take {needed} bytes after the preamble, {found} found; "
            "the file is cut short or damaged"
        )
    body = np.frombuffer(data, np.uint8)[start:]

    def lower(rows: slice) -> Flags:
        stored = _stored(rows)
        packed = np.zeros(stored.shape, np.uint8)
        packed[stored] = body[_bytes_before(rows.start) : _bytes_before(rows.stop)]
        return np.unpackbits(packed, axis=1, count=rows.stop).view(np.bool_)

    return contents.graph(from_lower_rows(contents.order, lower))


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    blocks = lower_rows(adjacency_of(graph))
    preamble = dimacs.preamble(graph, lost)
    body = (np.packbits(flags, axis=1)[_stored(rows)].tobytes() for rows, flags in blocks)
    return chain([b"%d\n" % len(preamble), preamble], body)
