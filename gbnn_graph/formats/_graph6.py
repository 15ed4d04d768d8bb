"""graph6: the bits of the lower triangle, row by row."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _fitting, _sixes, _sparse6
from gbnn_graph.formats._triangle import below_diagonal, from_lower_rows, lower_rows
from gbnn_graph.graph._bits import Flags
from gbnn_graph.graph._graph import Graph, assemble
from gbnn_graph.graph._labels import Labels


def _characters_before(row: int) -> int:
    return (row * (row - 1) // 2 + 5) // 6


def read(data: bytes) -> Graph:
    line = _sixes.the_line(data)
    if line.startswith(b":"):
        return _sparse6.read(line)
    order, body = _sixes.order_and_body(line)
    if len(body) != _characters_before(order):
        raise InputError(
            f"as graph6, {order} vertices take {_characters_before(order)} characters, {len(body)} found; "
            "the file is cut short or damaged"
        )

    def lower(rows: slice) -> Flags:
        flags = below_diagonal(rows)
        bits = _sixes.to_bits(body[_characters_before(rows.start) : _characters_before(rows.stop)])
        flags[flags.copy()] = bits[: np.count_nonzero(flags)]
        return flags

    return assemble(Labels(range(order)), from_lower_rows(order, lower), {})


def write(graph: Graph, losses: list[str]) -> Iterable[bytes]:
    _fitting.numbered(graph, 0, losses)
    _fitting.shape_only(graph, losses)
    body = (_sixes.to_text(flags[below_diagonal(rows)]) for rows, flags in lower_rows(graph._adjacency))
    return chain([_sixes.order_text(len(graph))], body, [b"\n"])
