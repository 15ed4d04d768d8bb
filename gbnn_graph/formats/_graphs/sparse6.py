"""sparse6: steps of a bit b and a number x.

The current vertex v starts at 0, and rises by b. Then it jumps to x if x is above it; if not, x-v is an edge.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError
from gbnn_graph.formats._graphs import six_bits
from gbnn_graph.formats._shared.losses import shape_only
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.scanning import joined
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, adjacency_of, assemble, from_pairs

_STEPS_AT_ONCE = 6 << 14  # whole characters, whatever the size of a step


def _bits_of_x(order: int) -> int:
    return max(order - 1, 1).bit_length()


def _pairs(body: Array, order: int) -> Iterator[Array]:
    size, current = _bits_of_x(order) + 1, 0
    characters = _STEPS_AT_ONCE * size // 6
    for start in range(0, len(body), characters):
        bits = six_bits.to_bits(body[start : start + characters])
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


def read(data: bytes, reading: Reading) -> Graph:
    line = six_bits.the_line(data)
    if not line.startswith(b":"):
        raise InputError("sparse6 starts with ':'")
    order, body = six_bits.order_and_body(line[1:])
    pairs = joined(list(_pairs(body, order)))
    return assemble(Labels(range(order)), from_pairs(order, *pairs), {})


def _steps(graph: Graph) -> tuple[Indices, int]:
    """Each step as one number, with b as its highest bit; and the vertex on which they end."""
    u, v = adjacency_of(graph).pairs()
    arcs = np.sort(v << 32 | u)
    u, v, b = arcs & 0xFFFFFFFF, arcs >> 32, 1 << _bits_of_x(len(graph))
    gaps = np.diff(v, prepend=0)
    jumps = np.flatnonzero(gaps > 1)
    return np.insert(u + b * (gaps == 1), jumps, v[jumps] + b), int(v.max(initial=0))


def _text(graph: Graph) -> Iterator[bytes]:
    order, (steps, last) = len(graph), interruptible(graph.number_of_edges(), lambda: _steps(graph))
    size = _bits_of_x(order) + 1
    filling = np.ones(-len(steps) * size % 6, np.uint8)
    if len(filling) >= size and order == 1 << size - 1 and last == order - 2:
        filling[0] = 0  # or it would read as a loop on the last vertex
    yield b":" + six_bits.order_text(order)
    for start in range(0, len(steps), _STEPS_AT_ONCE):
        words = steps[start : start + _STEPS_AT_ONCE].astype(">u4").view(np.uint8)
        bits = np.unpackbits(words).reshape(-1, 32)[:, -size:].ravel()
        yield six_bits.to_text(np.concatenate([bits, filling]) if len(bits) % 6 else bits)
    yield b"\n"


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    shape_only(graph, lost, first=0)
    return _text(graph)
