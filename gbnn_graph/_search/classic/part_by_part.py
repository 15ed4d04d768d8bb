"""The search of the paper's Algorithm 2, which takes one vertex from each part in turn.

The node at each depth owns a run of `work.lists`: the parts still open, in their order, and then the untried
vertices of the first of them. An entry has its sort key in the high bits, and the part or vertex in the low.
"""

from typing import NamedTuple

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.sorting import sort
from gbnn_graph._kernels.words import count_bits, fill_row, intersect, list_bits, unsigned
from gbnn_graph._search.classic.batch import (
    Batch,
    BatchResult,
    Work,
    count_degrees,
    goes_on,
    graph_of,
    keep_path,
    report,
)

FIRST, COUNT, EACH = range(3)  # the tasks: at a clique the search stops, goes on, or ends the slice
_BITS = 20  # enough for any vertex of a bit matrix
_ITEM = (1 << _BITS) - 1


class Sorts(NamedTuple):
    """The direction of each sort: 1 (ascending), -1 (descending) or 0 (off)."""

    vertices: int  # by `work.degrees`
    parts: int  # by their number of candidates


def lists_length(order: int, candidates: Indices) -> int:
    """The length of `Work.lists`: each depth lists one part fewer, and no vertex is listed at two depths."""
    parts = len(candidates)
    return parts * (parts + 1) // 2 + order


@inline
def _is_less(_: None, key: int, other: int) -> bool:
    return key < other


@inline
def _open_node(work: Work, bounds: Indices, depth: int, parts: int, start: int, sorts: Sorts) -> bool:
    """Write the run of the node at `depth` from `start` on. Return False if one of its parts is empty.

    Its open parts are those that its parent lists from the position `parts` on.
    """
    lists, candidates = work.lists, work.candidates[unsigned(depth)]
    end = start + len(bounds) - 1 - depth
    for i in range(end - start):
        p = lists[unsigned(parts + i)] & _ITEM
        size = count_bits(candidates, bounds[unsigned(p)], bounds[unsigned(p + 1)])
        if size == 0:
            return False
        lists[unsigned(start + i)] = ((sorts.parts * size) << _BITS | i) << _BITS | p  # i keeps ties in order
    if sorts.parts:
        sort(lists, start, end, _is_less, None)
    frame = work.frames[unsigned(depth)]
    frame.start, frame.next = start, end
    p = lists[unsigned(start)] & _ITEM
    frame.end = list_bits(candidates, bounds[p], bounds[p + 1], lists, end)
    if sorts.vertices:
        for i in range(end, frame.end):
            lists[unsigned(i)] |= (sorts.vertices * work.degrees[unsigned(lists[unsigned(i)])]) << _BITS
        sort(lists, end, frame.end, _is_less, None)
    return True


@inline
def open_root(work: Work, bounds: Indices, sorts: Sorts) -> bool:
    """Start a search among the candidates of depth 0. Return False if some part has none."""
    for p in range(len(bounds) - 1):
        work.lists[p] = p
    work.state[0].depth = 0
    return _open_node(work, bounds, 0, 0, 0, sorts)


@inline
def _first_call(rows: Words, bounds: Indices, work: Work, sorts: Sorts) -> bool:
    """Make the root, with every vertex a candidate. Return False if its call returns at once."""
    work.state[0].nodes = 1
    if len(bounds) == 1:  # with no parts, the empty clique is the one answer
        work.state[0].found += 1
        return False
    if sorts.vertices:
        count_degrees(rows, work)
    fill_row(work.candidates[0], rows.shape[0], rows.shape[1])
    return open_root(work, bounds, sorts)


@subroutine
def search(rows: Words, bounds: Indices, work: Work, sorts: Sorts, task: int) -> bool:
    """Go through the tree, depth first.

    At the top of the loop ``path[:depth]`` is a clique with a vertex in each closed part, every open part has
    a candidate, and the frame at `depth` points to the next vertex to try from the first open part.
    """
    state, candidates = work.state[0], work.candidates
    k, width = len(bounds) - 1, rows.shape[1]
    if state.nodes == 0 and (state.limit == 0 or not _first_call(rows, bounds, work, sorts)):
        return state.limit > 0
    while True:
        depth = state.depth
        frame = work.frames[unsigned(depth)]
        if frame.next == frame.end:
            if depth == 0:
                return True
            state.depth -= 1
            continue
        if state.nodes == state.limit or state.effort <= 0:
            return False
        v = work.path[unsigned(depth)] = work.lists[unsigned(frame.next)] & _ITEM
        # Each candidate of the last part makes a clique, so a count takes all those calls in one step.
        leaves = min(frame.end - frame.next, state.limit - state.nodes)
        calls = leaves if task == COUNT and depth + 1 == k else 1
        frame.next += calls
        state.nodes += calls
        state.effort -= width + 4 * (k - depth) + calls
        if depth + 1 < k:
            intersect(candidates[unsigned(depth + 1)], candidates[unsigned(depth)], rows[unsigned(v)], width)
            if _open_node(work, bounds, depth + 1, frame.start + 1, frame.end, sorts):
                state.depth += 1
                state.effort -= 8 * (work.frames[depth + 1].end - frame.end)
            continue
        state.found += calls
        if task != COUNT:
            keep_path(work, k)
            if task == FIRST:
                return True
            state.effort = 0


@kernel
def advance(batch: Batch, work: Work, found: BatchResult, sorts: Sorts, task: int) -> None:
    """Run one slice."""
    state = work.state[0]
    while goes_on(batch, state):
        g = state.graph
        report(work, found, search(*graph_of(batch, g), work, sorts, task))
