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

The *shape* is one array: a `HEADER`, the lane at which each block starts, and each part's first row.
`plan` fills the shape, and `pack` then copies the rows from the graph's bit rows.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Lanes, Words, record
from gbnn_graph._kernels.decorators import inline, intrinsic, kernel
from gbnn_graph._kernels.sorting import sort
from gbnn_graph._kernels.words import bit, drop_lowest, extract, extract_is_fast, lowest, unsigned

OPEN = 0x8000  # a part's open bit
MAX_PARTS = 0xFFF0  # a part's number must fit in a lane
MOST_UNROLLED = 8  # the loops over a state are unrolled for up to this many vectors

HEADER = record(
    parts=int,
    blocks=int,
    planes=int,  # of every block, if they all have the same few; otherwise 0
    width=int,  # the lanes of a state or a row
    largest=int,  # the vertices of the largest part
)
HEADER_CELLS = HEADER.itemsize // 8


@intrinsic(Any, returns=HEADER)
def header_of(code: Any, shape: Any) -> Any:
    """The start of a shape as a record, for kernels. It costs no instruction."""
    return shape


def header_cell(field: str) -> int:
    """Where in a shape a field of its header is, for Python."""
    return HEADER.fields[field][1] // 8  # type: ignore[index]


def shape_cells(parts: int) -> int:
    """The length of an array that can hold the shape of up to `parts` parts."""
    return HEADER_CELLS + parts // LANES + parts + 3


@inline
def block_start(shape: Indices, block: int) -> int:
    return shape[unsigned(HEADER_CELLS + block)]


@inline
def first_row(shape: Indices, part: int) -> int:
    return shape[unsigned(HEADER_CELLS + header_of(shape).blocks + 1 + part)]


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
    shape[HEADER_CELLS] = 0
    for block in range(blocks):
        size = 0
        for part in range(block * LANES, min(parts, (block + 1) * LANES)):
            size = max(size, bounds[part + 1] - bounds[part])
        shape[HEADER_CELLS + block + 1] = shape[HEADER_CELLS + block] + (size // 16 + 1) * LANES
        largest = max(largest, size)
    # Loops over blocks with equal planes are unrolled, which is worth up to twice the width.
    planes = largest // 16 + 1
    few = planes <= (MOST_UNROLLED if blocks == 1 else 4)
    if few and blocks * planes * LANES <= 2 * shape[HEADER_CELLS + blocks]:
        for block in range(blocks + 1):
            shape[HEADER_CELLS + block] = block * planes * LANES
    else:
        planes = 0
    for part in range(parts + 1):
        shape[HEADER_CELLS + blocks + 1 + part] = bounds[part]
    header = header_of(shape)
    header.parts, header.blocks, header.planes, header.largest = parts, blocks, planes, largest
    header.width = shape[HEADER_CELLS + blocks]


@inline
def _is_heavier(weights: Array, u: int, v: int) -> bool:
    return weights[u] > weights[v] or (weights[u] == weights[v] and u < v)


@inline
def heaviest_first(vertices: Indices, bounds: Indices, parts: int, weights: Array) -> None:
    """Sort the vertices of each part by falling weight, and then by number."""
    for part in range(parts):
        sort(vertices, bounds[part], bounds[part + 1], _is_heavier, weights)


# Packing moves the bits of several vertices at once. A *run* is a series of vertices that rise within one
# word of the source, and land in the same 64 positions (a *chunk*) of one part. Every row is packed by the
# same runs, so each run is applied to a batch of rows in one loop. Where the CPU has no fast instruction to
# extract bits, that loop moves them in six steps, which the compiler turns into vector code.

_BATCH = 32  # rows
_STEPS = 6
_WORD_A_ROW: Any = (np.uint64, _BATCH)
_WORD_A_STEP: Any = (np.uint64, _STEPS)
_RUNS_A_WORD = 8  # With so many runs for each word of a source row, it pays to copy a batch into columns.
_RUN = record(
    source_word=np.uint64,
    mask=np.uint64,  # the run's vertices in that word
    shift=np.uint64,  # the position in the chunk of the first of them
    ends_chunk=bool,
    first_lane=np.uint64,  # with `last_lane`, where the chunk goes in a row, if this run ends it
    last_lane=np.uint64,
    moves=_WORD_A_STEP,  # the bits that each step moves
)
_ROWS = record(
    starts=_WORD_A_ROW,  # where each row of a batch starts in the source
    words=_WORD_A_ROW,  # one word of that source row
    chunks=_WORD_A_ROW,  # the chunk so far
)


class PackingScratch(NamedTuple):
    """The memory that `pack` works in."""

    batch: Annotated[Array, _ROWS]
    runs: Annotated[Array, _RUN]
    columns: Words  # word w of each row of the batch, from ``w * _BATCH`` on; see `_apply_bit`


def packing_scratch(vertices: int) -> PackingScratch:
    """The scratch for packing up to this many vertices."""
    return PackingScratch(
        np.empty(1, _ROWS), np.empty(vertices, _RUN), np.empty(vertices // _RUNS_A_WORD * _BATCH, np.uint64)
    )


@inline
def _cut_into_runs(shape: Indices, vertices: Indices, runs: Array) -> int:
    """Cut the vertices into runs, and return how many there are."""
    last = -1
    for part in range(header_of(shape).parts):
        start, stop = first_row(shape, part), first_row(shape, part + 1)
        for chunk in range(start, stop, 64):
            previous = 1 << 62
            for row in range(chunk, min(stop, chunk + 64)):
                v = vertices[unsigned(row)]
                if v < previous or v >> 6 != previous >> 6:
                    last += 1
                    run = runs[unsigned(last)]
                    run.source_word, run.shift, run.mask, run.ends_chunk = v >> 6, row - chunk, 0, False
                runs[unsigned(last)].mask |= bit(v)
                previous = v
            run = runs[unsigned(last)]
            run.ends_chunk = True
            run.first_lane = lane_of(shape, part, chunk - start)
            run.last_lane = lane_of(shape, part, min(stop, chunk + 64) - 1 - start)
    return last + 1


@inline
def _plan_steps(run: Any) -> None:
    """Note which bits each step moves. Step i moves a bit down by 2**i if its way has that binary digit.

    No bit lands on another, since the ways do not shrink from one bit of the mask to the next.
    """
    for step in range(_STEPS):
        run.moves[step] = 0
    mask, target = run.mask, 0
    while mask:
        position = lowest(mask)
        way = position - target
        for step in range(_STEPS):
            run.moves[step] |= unsigned(way >> step & 1) << unsigned(position)
            position -= way & 1 << step
        mask, target = drop_lowest(mask), target + 1


@inline
def _apply_run(source: Words, batch: Any, run: Any, count: int) -> None:
    """Add a run's bits to the chunks of a batch of `count` rows."""
    word, mask, shift = run.source_word, run.mask, run.shift
    if extract_is_fast():
        for row in range(count):
            batch.chunks[row] |= extract(source[batch.starts[row] + word], mask) << shift
        return
    for row in range(count):
        batch.words[row] = source[batch.starts[row] + word]
    # In a tuple the moves stay in registers, since no store to the batch can change them.
    moves = run.moves[0], run.moves[1], run.moves[2], run.moves[3], run.moves[4], run.moves[5]
    for row in range(_BATCH):  # the rows past `count` hold leftovers, which nothing reads
        bits = batch.words[row] & mask
        for step in range(_STEPS):
            moved = bits & moves[step]
            bits = bits ^ moved | moved >> unsigned(1 << step)
        batch.chunks[row] |= bits << shift


@inline
def _apply_bit(columns: Words, batch: Any, run: Any) -> None:
    """`_apply_run` for a run of one vertex, which is the rule in a shuffled graph.

    The batch's rows have been copied into `columns`, so that this loop reads them side by side, in vectors.
    """
    first, position = run.source_word * unsigned(_BATCH), unsigned(lowest(run.mask))
    shift = run.shift
    for row in range(_BATCH):
        batch.chunks[row] |= (columns[first + unsigned(row)] >> position & unsigned(1)) << shift


@inline
def _pack_batch(
    source: Words, columns: Words, batch: Any, runs: Array, rows: Array, width: int, count: int
) -> None:
    """Add their neighbours to the first `count` of some rows. Each chunk is dealt out, 16 bits to a plane."""
    for number in range(len(runs)):
        run = runs[unsigned(number)]
        if len(columns) and drop_lowest(run.mask) == 0:
            _apply_bit(columns, batch, run)
        else:
            _apply_run(source, batch, run, count)
        if run.ends_chunk:
            lane, shift = run.first_lane, unsigned(0)
            while lane <= run.last_lane:
                for row in range(count):
                    rows[unsigned(row * width) + lane] |= batch.chunks[row] >> shift
                lane, shift = lane + unsigned(LANES), shift + unsigned(16)
            for row in range(_BATCH):
                batch.chunks[row] = 0


@kernel
def pack(
    source: Words,
    words: int,
    vertices: Indices,
    shape: Indices,
    scratch: PackingScratch,
    rows: Lanes,
    span: tuple[int, int],
) -> None:
    """Write the rows of ``vertices[span[0]:span[1]]``.

    `source` has the bit rows end to end, each of `words` words, and the vertices are listed part by part.
    After the last one's row comes the *root*, which every call writes: the state in which every vertex is a
    candidate.
    """
    width, parts = header_of(shape).width, header_of(shape).parts
    # Until the end the root has only the open bits, and each row starts as a copy of it.
    root, low, high = first_row(shape, parts) * width, span[0], min(span[1], first_row(shape, parts))
    for lane in range(width):
        rows[unsigned(root + lane)] = 0
    for part in range(parts):
        rows[root + open_lane(shape, part)] = OPEN
    batch, runs = scratch.batch[0], scratch.runs[: _cut_into_runs(shape, vertices, scratch.runs)]
    columns = scratch.columns[: words * _BATCH if len(runs) >= _RUNS_A_WORD * words else 0]
    if not extract_is_fast():
        for number in range(len(runs)):
            _plan_steps(runs[number])
    for row in range(_BATCH):
        batch.chunks[row] = 0
    for first in range(low, high, _BATCH):
        count = min(_BATCH, high - first)
        for row in range(count):
            batch.starts[row] = vertices[unsigned(first + row)] * words
            for w in range(len(columns) // _BATCH):
                columns[unsigned(w * _BATCH + row)] = source[batch.starts[row] + unsigned(w)]
            for lane in range(width):
                rows[unsigned((first + row) * width + lane)] = rows[unsigned(root + lane)]
        if count == _BATCH:  # in this copy of the code the compiler knows the count, and unrolls the loops
            _pack_batch(source, columns, batch, runs, rows[first * width :], width, _BATCH)
        else:
            _pack_batch(source, columns, batch, runs, rows[first * width :], width, count)
    for part in range(parts):
        start, stop = first_row(shape, part), first_row(shape, part + 1)
        for row in range(max(start, low), min(stop, high)):
            rows[unsigned(row * width + open_lane(shape, part))] = 0
            rows[unsigned(row * width + lane_of(shape, part, row - start))] = 1 << ((row - start) & 15)
        for position in range(0, stop - start, 16):
            rows[root + lane_of(shape, part, position)] |= (1 << min(16, stop - start - position)) - 1
