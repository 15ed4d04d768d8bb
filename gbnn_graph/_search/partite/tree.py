"""The working memory of one search: a stack of states, and what the search has learned.

A kernel may use the same `Memory` for one small graph after another, whose shapes differ. So its arrays are
flat, and `tree_in` cuts them into the stretches that the shape in hand needs.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Lanes, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._search.partite.layout import header_of

COUNTERS = record(
    states=int,  # on the stack; the search is over when there are none
    counted=int,  # cliques, since the caller last cleared this
    found=int,  # cliques written out, likewise
    has_best=bool,  # whether there is a weight to beat
    batch=int,  # the most branches in the next round; it starts low, so that an easy search stays small
    rounds=int,  # so far; the search learns from every round while this is negative
)

LARGEST_BATCH = 128  # one integer of this many bits says which of a round's children are alive
_OVERRUN = 4  # branches are written four at a time
_MOST_STACK_LANES = 1 << 24  # rounds shrink rather than let the stack pass this


class Memory(NamedTuple):
    """All that a search keeps from one slice to the next."""

    counters: Annotated[Array, COUNTERS]
    cells: Indices
    lanes: Lanes


class Tree(NamedTuple):
    """The stretches of the cells and the lanes. Each runs on to the end of its array."""

    failures: Indices  # for each part, how often a branch has left it empty
    branches: Indices  # of this round
    open_parts: Indices  # for each state on the stack, how many parts are open
    branch_part: Indices  # for each state on the stack, the part to branch on
    costs: Array  # for each part, what one candidate counts for when the part to branch on is chosen
    children: Array  # the states that the branches lead to
    stack: Array


@inline
def largest_batch(shape: Indices) -> int:
    """The most branches in a round. The stack is sorted by depth, and has at most that many of each depth."""
    header = header_of(shape)
    most = (
        LARGEST_BATCH // 2 if header.planes > 4 else LARGEST_BATCH
    )  # so that the children stay in the L1 cache
    return max(1, min(most, _MOST_STACK_LANES // ((header.parts + 1) * header.width)))


@kernel
def sizes(shape: Indices) -> tuple[int, int]:
    """How many cells and lanes a search of this shape needs."""
    header, batch = header_of(shape), largest_batch(shape)
    slots, states = header.blocks * LANES, (header.parts + 1) * batch
    return slots + batch + _OVERRUN + 2 * states, slots + (batch + states) * header.width


@inline
def tree_in(shape: Indices, memory: Memory) -> Tree:
    cells, lanes = memory.cells, memory.lanes
    header, batch = header_of(shape), largest_batch(shape)
    slots = header.blocks * LANES
    open_parts = slots + batch + _OVERRUN
    return Tree(
        cells,
        cells[slots:],
        cells[open_parts:],
        cells[open_parts + (header.parts + 1) * batch :],
        lanes,
        lanes[slots:],
        lanes[slots + batch * header.width :],
    )


def aligned_lanes(count: int) -> Array:
    """An uninitialised array that starts on a cache line, so that no vector straddles two."""
    spare = np.empty(count + 32, np.uint16)
    if count < 1 << 14:  # finding the address would cost more than it saves
        return spare
    return spare[-spare.ctypes.data % 64 // 2 :]


def new_memory(cells: int, lanes: int) -> Memory:
    """The memory for a search of these `sizes`."""
    return Memory(np.zeros(1, COUNTERS), np.empty(cells, np.int64), aligned_lanes(lanes))


@kernel
def deal(shape: Indices, memory: Memory, other_memory: Memory) -> None:
    """Move every second state to another search, whose counters and cells are copies.

    Both stacks stay sorted by depth.
    """
    mine, other = tree_in(shape, memory), tree_in(shape, other_memory)
    width, states = header_of(shape).width, memory.counters[0].states
    for slot in range(header_of(shape).blocks * LANES):
        other.costs[slot] = mine.costs[slot]
    for state in range(states):
        receiver, place = mine if state & 1 else other, state >> 1
        receiver.open_parts[place] = mine.open_parts[state]
        receiver.branch_part[place] = mine.branch_part[state]
        for lane in range(width):
            receiver.stack[place * width + lane] = mine.stack[state * width + lane]
    memory.counters[0].states, other_memory.counters[0].states = states >> 1, (states + 1) >> 1
