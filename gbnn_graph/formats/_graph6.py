"""graph6 and sparse6: one line of characters that each hold six bits, led by the number of vertices."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._losses import report_edges_lost
from gbnn_graph.formats._text import Reading, as_lines, joined
from gbnn_graph.formats._triangle import below_diagonal, from_lower_rows, lower_rows
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Labels,
    adjacency_of,
    assemble,
    check_size,
    from_pairs,
    loops_of,
    with_edge_data,
)

_ZERO, _FULL = ord("?"), 63


def _the_line(data: bytes) -> bytes:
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


def _order_and_body(line: bytes) -> tuple[int, Array]:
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


def _order_text(order: int) -> bytes:
    marks, places = (0, 1) if order < _FULL else (1, 3) if order < _FULL << 12 else (2, 6)
    return b"~" * marks + bytes(_ZERO + (order >> 6 * place & _FULL) for place in reversed(range(places)))


def _to_bits(values: Array) -> Array:
    return np.unpackbits(values).reshape(-1, 8)[:, 2:].ravel()


def _to_text(bits: Array) -> bytes:
    """The characters for some bits, filled up with zeros."""
    sixes = np.zeros(-(-len(bits) // 6) * 6, np.uint8)
    sixes[: len(bits)] = bits
    return (sixes.reshape(-1, 6) @ np.array([32, 16, 8, 4, 2, 1], np.uint8) + _ZERO).tobytes()


# graph6: the bits of the lower triangle, row by row.


def _characters_before(row: int) -> int:
    return (row * (row - 1) // 2 + 5) // 6


def read(data: bytes, reading: Reading) -> Graph:
    line = _the_line(data)
    if line.startswith(b":"):
        return read_sparse6(line, reading)
    order, body = _order_and_body(line)
    if len(body) != _characters_before(order):
        raise InputError(
            f"as graph6, {order} vertices take {_characters_before(order)} characters, {len(body)} found; "
            "the file is cut short or damaged"
        )

    def lower(rows: slice) -> Flags:
        flags = below_diagonal(rows)
        bits = _to_bits(body[_characters_before(rows.start) : _characters_before(rows.stop)])
        flags[flags.copy()] = bits[: np.count_nonzero(flags)]
        return flags

    return assemble(Labels(range(order)), from_lower_rows(order, lower), {})


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    _writing.shape_only(graph, lost, first=0)
    report_edges_lost(graph, lost, has_loops=False)
    body = (_to_text(flags[below_diagonal(rows)]) for rows, flags in lower_rows(adjacency_of(graph)))
    return chain([_order_text(len(graph))], body, [b"\n"])


# sparse6: steps of a bit b and a number x. The current vertex v starts at 0, and rises by b. Then it jumps to
# x if x is above it; if not, x-v is an edge.


_STEPS_AT_ONCE = 6 << 14  # whole characters, whatever the size of a step


def _bits_of_x(order: int) -> int:
    return max(order - 1, 1).bit_length()


def _pairs(body: Array, order: int) -> Iterator[Array]:
    size, current = _bits_of_x(order) + 1, 0
    characters = _STEPS_AT_ONCE * size // 6
    for start in range(0, len(body), characters):
        bits = _to_bits(body[start : start + characters])
        steps = bits[: len(bits) // size * size].reshape(-1, size)
        rises, x = steps[:, 0].cumsum(dtype=np.int64), steps[:, 1:] @ (1 << np.arange(size - 1)[::-1])
        jumped = np.maximum.accumulate(np.concatenate([[current], x - rises]))  # v, less the rises so far
        v = jumped[:-1] + rises
        # Only the filling of the last character may lead past the last vertex.
        past = np.flatnonzero(np.maximum(v, x) >= order)
        if len(past) and 6 * (len(body) - start) - past[0] * size >= 6:
            raise InputError(f"character {start + past[0] * size // 6 + 1} of the edges names no vertex")
        if len(bits) % size >= 6:
            raise InputError("the last edge is cut short")
        yield np.array([x, v])[:, (x <= v) & (v < order)]
        current = jumped[-1] + steps[:, 0].sum(dtype=np.int64)


def read_sparse6(data: bytes, reading: Reading) -> Graph:
    line = _the_line(data)
    if not line.startswith(b":"):
        raise InputError("sparse6 starts with ':'")
    order, body = _order_and_body(line[1:])
    pairs = joined(list(_pairs(body, order)))
    return with_edge_data(
        assemble(Labels(range(order)), from_pairs(order, *pairs), {}), pairs[0], pairs[1], {}
    )


def _steps(graph: Graph) -> tuple[Indices, int]:
    """Each step as one number, with b as its highest bit; and the vertex on which they end."""
    u, v = adjacency_of(graph).pairs()
    arcs = np.sort(np.append(v << 32 | u, loops_of(graph) << 32 | loops_of(graph)))
    u, v, b = arcs & 0xFFFFFFFF, arcs >> 32, 1 << _bits_of_x(len(graph))
    gaps = np.diff(v, prepend=0)
    jumps = np.flatnonzero(gaps > 1)
    return np.insert(u + b * (gaps == 1), jumps, v[jumps] + b), int(v.max(initial=0))


def _sparse6_text(graph: Graph) -> Iterator[bytes]:
    order, (steps, last) = len(graph), interruptible(graph.number_of_edges(), lambda: _steps(graph))
    size = _bits_of_x(order) + 1
    filling = np.ones(-len(steps) * size % 6, np.uint8)
    if len(filling) >= size and order == 1 << size - 1 and last == order - 2:
        filling[0] = 0  # or it would read as a loop on the last vertex
    yield b":" + _order_text(order)
    for start in range(0, len(steps), _STEPS_AT_ONCE):
        words = steps[start : start + _STEPS_AT_ONCE].astype(">u4").view(np.uint8)
        bits = np.unpackbits(words).reshape(-1, 32)[:, -size:].ravel()
        yield _to_text(np.concatenate([bits, filling]) if len(bits) % 6 else bits)
    yield b"\n"


def write_sparse6(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    _writing.shape_only(graph, lost, first=0)
    report_edges_lost(graph, lost, has_loops=True)
    return _sparse6_text(graph)
