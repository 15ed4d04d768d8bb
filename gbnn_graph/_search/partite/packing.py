"""Copy some vertices of a graph from its bit rows into the layout of the search.

It moves the bits of several vertices at once. A *run* is a series of vertices that rise within one word of
the source, and land in the same 64 positions (a *piece*) of one part. Every row is packed by the same runs,
so each run is applied to a block of rows in one loop. Where the CPU has no fast instruction to extract bits,
that loop moves them in six steps, which the compiler turns into vector code.
"""

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Lanes, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, drop_lowest, extract, extract_is_fast, lowest, unsigned
from gbnn_graph._search.partite.layout import OPEN, first_row, header_of, lane_of, open_lane

Span = tuple[int, int]  # a first position, and the one after the last

_BLOCK = 32  # rows
_STEPS = 6
# The scratch starts with three words for each row of a block: where its source row starts, one word of that,
# and the piece so far. Then come these cells for each run; from `_MOVES` on, the bits that each step moves.
_STARTS, _WORDS, _PIECES, _FIRST_RUN = range(0, 4 * _BLOCK, _BLOCK)
_SOURCE_WORD, _MASK, _SHIFT, _ENDS_PIECE, _FIRST_LANE, _LAST_LANE, _MOVES = range(7)
_RUN = _MOVES + _STEPS


def scratch_cells(vertices: int) -> int:
    """The length of the scratch that `pack` needs for up to `vertices` vertices."""
    return _FIRST_RUN + _RUN * vertices


@inline
def _cut_into_runs(shape: Indices, vertices: Indices, scratch: Words) -> int:
    """Cut the vertices into runs, and return where in the scratch those end."""
    run = _FIRST_RUN - _RUN
    for part in range(header_of(shape).parts):
        start, stop = first_row(shape, part), first_row(shape, part + 1)
        for piece in range(start, stop, 64):
            previous = 1 << 62
            for row in range(piece, min(stop, piece + 64)):
                v = vertices[unsigned(row)]
                if v < previous or v >> 6 != previous >> 6:
                    run += _RUN
                    scratch[run + _SOURCE_WORD], scratch[run + _SHIFT] = v >> 6, row - piece
                    scratch[run + _MASK] = scratch[run + _ENDS_PIECE] = 0
                scratch[unsigned(run + _MASK)] |= bit(v)
                previous = v
            scratch[run + _ENDS_PIECE] = 1
            scratch[run + _FIRST_LANE] = lane_of(shape, part, piece - start)
            scratch[run + _LAST_LANE] = lane_of(shape, part, min(stop, piece + 64) - 1 - start)
    return run + _RUN


@inline
def _plan_steps(run: Words) -> None:
    """Note which bits each step moves. Step i moves a bit down by 2**i if its way has that binary digit.

    No bit lands on another, since the ways do not shrink from one bit of the mask to the next.
    """
    for step in range(_STEPS):
        run[_MOVES + step] = 0
    mask, target = run[_MASK], 0
    while mask:
        position = lowest(mask)
        way = position - target
        for step in range(_STEPS):
            run[_MOVES + step] |= unsigned(way >> step & 1) << unsigned(position)
            position -= way & 1 << step
        mask, target = drop_lowest(mask), target + 1


@inline
def _apply_run(source: Words, scratch: Words, run: int, count: int) -> None:
    """Add a run's bits to the pieces of a block of `count` rows."""
    word, mask, shift = scratch[run + _SOURCE_WORD], scratch[run + _MASK], scratch[run + _SHIFT]
    if extract_is_fast():
        for row in range(count):
            scratch[_PIECES + row] |= extract(source[scratch[_STARTS + row] + word], mask) << shift
        return
    for row in range(count):
        scratch[_WORDS + row] = source[scratch[_STARTS + row] + word]
    at = run + _MOVES
    moves = scratch[at], scratch[at + 1], scratch[at + 2], scratch[at + 3], scratch[at + 4], scratch[at + 5]
    for row in range(_BLOCK):  # the rows past `count` hold leftovers, which nothing reads
        bits = scratch[_WORDS + row] & mask
        for step in range(_STEPS):
            moved = bits & moves[step]
            bits = bits ^ moved | moved >> unsigned(1 << step)
        scratch[_PIECES + row] |= bits << shift


@inline
def _pack_block(source: Words, scratch: Words, end: int, rows: Array, width: int, count: int) -> None:
    """Add their neighbours to the first `count` of some rows. Each piece is dealt out, 16 bits to a plane."""
    for run in range(_FIRST_RUN, end, _RUN):
        _apply_run(source, scratch, run, count)
        if scratch[run + _ENDS_PIECE]:
            lane, shift = scratch[run + _FIRST_LANE], unsigned(0)
            while lane <= scratch[run + _LAST_LANE]:
                for row in range(count):
                    rows[unsigned(row * width) + lane] |= scratch[_PIECES + row] >> shift
                lane, shift = lane + unsigned(LANES), shift + unsigned(16)
            for row in range(_BLOCK):
                scratch[_PIECES + row] = 0


@kernel
def pack(
    source: Words, words: int, vertices: Indices, shape: Indices, scratch: Words, rows: Lanes, span: Span
) -> None:
    """Write the rows of the vertices in `span`, from the bit rows in `source`, each of `words` words.

    The vertices are listed part by part. After the last one's row comes the *root*, which every call writes:
    the state in which every vertex is a candidate.
    """
    width, parts = header_of(shape).width, header_of(shape).parts
    # Until the end the root has only the open bits, and each row starts as a copy of it.
    root, low, high = first_row(shape, parts) * width, span[0], min(span[1], first_row(shape, parts))
    for lane in range(width):
        rows[unsigned(root + lane)] = 0
    for part in range(parts):
        rows[root + open_lane(shape, part)] = OPEN
    end = _cut_into_runs(shape, vertices, scratch)
    for run in range(_FIRST_RUN, _FIRST_RUN if extract_is_fast() else end, _RUN):
        _plan_steps(scratch[run:])
    for row in range(_BLOCK):
        scratch[_PIECES + row] = 0
    for first in range(low, high, _BLOCK):
        count = min(_BLOCK, high - first)
        for row in range(count):
            scratch[_STARTS + row] = vertices[unsigned(first + row)] * words
            for lane in range(width):
                rows[unsigned((first + row) * width + lane)] = rows[unsigned(root + lane)]
        _pack_block(source, scratch, end, rows[first * width :], width, count)
    for part in range(parts):
        start, stop = first_row(shape, part), first_row(shape, part + 1)
        for row in range(max(start, low), min(stop, high)):
            rows[unsigned(row * width + open_lane(shape, part))] = 0
            rows[unsigned(row * width + lane_of(shape, part, row - start))] = 1 << ((row - start) & 15)
        for position in range(0, stop - start, 16):
            rows[root + lane_of(shape, part, position)] |= (1 << min(16, stop - start - position)) - 1
