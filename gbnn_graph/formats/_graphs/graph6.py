"""graph6: the bits of the lower triangle, row by row."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph.errors import InputError
from gbnn_graph.formats._graphs import six_bits, sparse6
from gbnn_graph.formats._shared.losses import shape_only
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.triangle import below_diagonal, from_lower_rows, lower_rows
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, adjacency_of, assemble


def _characters_before(row: int) -> int:
    return (row * (row - 1) // 2 + 5) // 6


def read(data: bytes, reading: Reading) -> Graph:
    line = six_bits.the_line(data)
    if line.startswith(b":"):
        return sparse6.read(line, reading)
    order, body = six_bits.order_and_body(line)
    if len(body) != _characters_before(order):
        raise InputError(
            f"as graph6, {order} vertices take {_characters_before(order)} characters, {len(body)} found; "
            "the file is cut short or damaged"
        )

    def lower(rows: slice) -> Flags:
        flags = below_diagonal(rows)
        bits = six_bits.to_bits(body[_characters_before(rows.start) : _characters_before(rows.stop)])
        flags[flags.copy()] = bits[: np.count_nonzero(flags)]
        return flags

    return assemble(Labels(range(order)), from_lower_rows(order, lower), {})


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    shape_only(graph, lost, first=0)
    body = (six_bits.to_text(flags[below_diagonal(rows)]) for rows, flags in lower_rows(adjacency_of(graph)))
    return chain([six_bits.order_text(len(graph))], body, [b"\n"])
