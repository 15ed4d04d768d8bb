"""How a partite graph is laid out in vectors, so that one instruction works on sixteen parts.

A *state* is a set of candidates. Each part has one 16-bit *lane* in a *block* of sixteen parts, and a block
has as many vectors (*planes*) as its largest part needs: vertex i of a part is bit ``i % 16`` of its lane in
plane ``i // 16``. The top bit of a lane in the block's last plane says that the part is *open*, which means
that no vertex has been chosen from it. This is a block whose parts have 20, 3, ... and 17 vertices::

                 part 0           part 1                 part 15
    plane 0  | vertices 0-15  | vertices 0-2  | ... | vertices 0-15 |
    plane 1  | 16-19, open    | open          | ... | 16, open      |

A vertex's *row* is laid out like a state. It has the neighbours, and every part's open bit but its own; in
its own part it has the vertex alone. So one AND both chooses the vertex and narrows all the other parts.

The *shape* is one array: a `Header`, the lane at which each block starts, and each part's first row.
"""

import ctypes

from gbnn_graph._kernels.arrays import (
    LANES,
    Array,
    Indices,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.fields import integers, viewer
from gbnn_graph._kernels.sorting import sort
from gbnn_graph._kernels.words import unsigned

OPEN = 0x8000  # a part's open bit
MAX_PARTS = 0xFFF0  # a part's number must fit in a lane
MOST_UNROLLED = 8  # the loops over a state are unrolled for up to this many vectors


class Header(ctypes.Structure):
    """The start of a shape."""

    _fields_ = integers(
        "parts",
        "blocks",
        "planes",  # of every block, if they all have the same few; otherwise 0
        "width",  # the lanes of a state or a row
        "largest",  # the vertices of the largest part
    )


header_of = viewer(Header)
HEADER = len(Header._fields_)


def shape_cells(parts: int) -> int:
    """The length of an array that can hold the shape of up to `parts` parts."""
    return HEADER + parts // LANES + parts + 3


@inline
def block_start(shape: Indices, block: int) -> int:
    return shape[unsigned(HEADER + block)]


@inline
def first_row(shape: Indices, part: int) -> int:
    return shape[unsigned(HEADER + header_of(shape).blocks + 1 + part)]


@inline
def lane_of(shape: Indices, part: int, position: int) -> int:
    """Where in a state the vertex at `position` of `part` has its bit."""
    return block_start(shape, part >> 4) + (position & -LANES) + (part & 15)


@inline
def open_lane(shape: Indices, part: int) -> int:
    """Where in a state `part` has its open bit."""
    return block_start(shape, (part >> 4) + 1) - LANES + (part & 15)


@kernel
def plan(bounds: Indices, parts: int, shape: Indices) -> None:
    """Fill `shape` for the parts whose rows are ``bounds[p]:bounds[p + 1]``."""
    blocks = max(1, (parts + LANES - 1) // LANES)
    largest = 0
    shape[HEADER] = 0
    for block in range(blocks):
        size = 0
        for part in range(block * LANES, min(parts, (block + 1) * LANES)):
            size = max(size, bounds[part + 1] - bounds[part])
        shape[HEADER + block + 1] = shape[HEADER + block] + (size // 16 + 1) * LANES
        largest = max(largest, size)
    # Loops over blocks with equal planes are unrolled, which is worth up to twice the width.
    planes = largest // 16 + 1
    few = planes <= (MOST_UNROLLED if blocks == 1 else 4)
    if few and blocks * planes * LANES <= 2 * shape[HEADER + blocks]:
        for block in range(blocks + 1):
            shape[HEADER + block] = block * planes * LANES
    else:
        planes = 0
    for part in range(parts + 1):
        shape[HEADER + blocks + 1 + part] = bounds[part]
    header = header_of(shape)
    header.parts, header.blocks, header.planes, header.largest = parts, blocks, planes, largest
    header.width = shape[HEADER + blocks]


@inline
def _is_heavier(weights: Array, u: int, v: int) -> bool:
    return weights[u] > weights[v] or (weights[u] == weights[v] and u < v)


@inline
def heaviest_first(vertices: Indices, bounds: Indices, parts: int, weights: Array) -> None:
    """Sort the vertices of each part by falling weight, and then by number."""
    for part in range(parts):
        sort(vertices, bounds[part], bounds[part + 1], _is_heavier, weights)
