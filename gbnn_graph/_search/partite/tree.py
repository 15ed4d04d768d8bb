"""The working memory of one search: a stack of states, and what the search has learned.

It lives in two flat arrays, `cells` of 64 bits and `lanes` of 16, so that a call from Python has few
arguments and a kernel can use them again for another graph. `tree_in` names their stretches.
"""

import ctypes
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    LANES,
    Array,
    Indices,
    Lanes,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.fields import integers, viewer
from gbnn_graph._search.partite.layout import header_of


class Counters(ctypes.Structure):
    """The start of the cells."""

    _fields_ = integers(
        "states",  # on the stack; the search is over when there are none
        "counted",  # cliques, since the caller last cleared this
        "found",  # cliques written out, likewise
        "has_best",  # whether there is a weight to beat
        "room",  # the most branches in the next round; it starts low, so that an easy search stays small
        "rounds",  # so far; the search learns from every round while this is negative
    )


counters_of = viewer(Counters)
_COUNTERS = len(Counters._fields_)

MOST_ROOM = 128  # one integer of this many bits says which of a round's children are alive
_OVERRUN = 4  # branches are written four at a time
_MOST_STACK_LANES = 1 << 24  # rounds shrink rather than let the stack pass this


class Tree(NamedTuple):
    """The stretches of the cells and the lanes. Each runs on to the end of its array."""

    cells: Indices
    failures: Indices  # for each part, how often a branch has left it empty
    branches: Indices  # of this round
    open_parts: Indices  # for each state on the stack, how many parts are open
    branch_part: Indices  # for each state on the stack, the part to branch on
    costs: Array  # for each part, what one candidate counts for when the part to branch on is chosen
    children: Array  # the states that the branches lead to
    stack: Array


@inline
def room_for(shape: Indices) -> int:
    """The most branches in a round. The stack is sorted by depth, and has at most that many of each depth."""
    header = header_of(shape)
    most = MOST_ROOM // 2 if header.planes > 4 else MOST_ROOM  # so that the children stay in the first cache
    return max(1, min(most, _MOST_STACK_LANES // ((header.parts + 1) * header.width)))


@kernel
def sizes(shape: Indices) -> tuple[int, int]:
    """How many cells and lanes a search of this shape needs."""
    header, room = header_of(shape), room_for(shape)
    slots, states = header.blocks * LANES, (header.parts + 1) * room
    return _COUNTERS + slots + room + _OVERRUN + 2 * states, slots + (room + states) * header.width


@inline
def tree_in(shape: Indices, cells: Indices, lanes: Array) -> Tree:
    header, room = header_of(shape), room_for(shape)
    slots = header.blocks * LANES
    branches = _COUNTERS + slots
    open_parts = branches + room + _OVERRUN
    return Tree(
        cells,
        cells[_COUNTERS:],
        cells[branches:],
        cells[open_parts:],
        cells[open_parts + (header.parts + 1) * room :],
        lanes,
        lanes[slots:],
        lanes[slots + room * header.width :],
    )


def aligned_lanes(count: int) -> Array:
    """An uninitialised array that starts on a cache line, so that no vector straddles two."""
    spare = np.empty(count + 32, np.uint16)
    if count < 1 << 14:  # finding the address would cost more than it saves
        return spare
    return spare[-spare.ctypes.data % 64 // 2 :]


@kernel
def deal(shape: Indices, cells: Indices, lanes: Lanes, other_cells: Indices, other_lanes: Lanes) -> None:
    """Move every second state to another search, whose cells are a copy. Both stacks stay sorted by depth."""
    mine, other = tree_in(shape, cells, lanes), tree_in(shape, other_cells, other_lanes)
    width, states = header_of(shape).width, counters_of(cells).states
    for slot in range(header_of(shape).blocks * LANES):
        other.costs[slot] = mine.costs[slot]
    for state in range(states):
        receiver, place = mine if state & 1 else other, state >> 1
        receiver.open_parts[place] = mine.open_parts[state]
        receiver.branch_part[place] = mine.branch_part[state]
        for lane in range(width):
            receiver.stack[place * width + lane] = mine.stack[state * width + lane]
    counters_of(cells).states, counters_of(other_cells).states = states >> 1, (states + 1) >> 1
