"""What graph6 and sparse6 share: one line of characters that each hold six bits, led by the order."""

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph.errors import InputError
from gbnn_graph.formats._shared.streams import as_lines
from gbnn_graph.graph.internal import check_size

_ZERO, _FULL = ord("?"), 63


def the_line(data: bytes) -> bytes:
    """The file's one graph, without its optional header."""
    text = as_lines(data, any_length=True).strip()
    lines = text.removeprefix(b">>graph6<<").removeprefix(b">>sparse6<<").split(None, 1)
    if len(lines) != 1:
        raise InputError(
            "there is more than one graph; a file must hold one" if lines else "there is no graph"
        )
    if lines[0].startswith((b"&", b">>digraph6<<")):
        raise InputError("the graph is directed (digraph6), and a clique needs undirected edges")
    return lines[0]


def order_and_body(line: bytes) -> tuple[int, Array]:
    """The number of vertices, and the six-bit values that follow it."""
    values = np.frombuffer(line, np.uint8) - np.uint8(_ZERO)
    if values.max(initial=0) > _FULL:
        at = int((values > _FULL).argmax())
        raise InputError(f"character {at + 1}, {chr(line[at])!r}, is not between '?' and '~'")
    start, stop = (2, 8) if line.startswith(b"~~") else (1, 4) if line.startswith(b"~") else (0, 1)
    if len(values) < stop:
        raise InputError("the number of vertices is cut short")
    order = sum(value << 6 * place for place, value in enumerate(reversed(values[start:stop].tolist())))
    check_size(order)
    return order, values[stop:]


def order_text(order: int) -> bytes:
    marks, places = (0, 1) if order < _FULL else (1, 3) if order < _FULL << 12 else (2, 6)
    return b"~" * marks + bytes(_ZERO + (order >> 6 * place & _FULL) for place in reversed(range(places)))


def to_bits(values: Array) -> Array:
    return np.unpackbits(values).reshape(-1, 8)[:, 2:].ravel()


def to_text(bits: Array) -> bytes:
    """The characters for some bits, filled up with zeros."""
    sixes = np.zeros(-(-len(bits) // 6) * 6, np.uint8)
    sixes[: len(bits)] = bits
    return (sixes.reshape(-1, 6) @ np.array([32, 16, 8, 4, 2, 1], np.uint8) + _ZERO).tobytes()
