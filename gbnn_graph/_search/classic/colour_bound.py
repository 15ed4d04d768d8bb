"""The search of MCQ and MCQD, which bounds a clique by a greedy colouring of the candidates.

Each candidate has a label: no clique among it and the candidates before it is larger than that. The
candidates of a node are a run of `work.lists`, in rising order of label, and each entry is
``label << 32 | vertex``. The search branches on the last one. That child is put together in `work.order`,
with its labels in `work.degrees`, and its run then starts where what is left of its parent's ends.

The node at depth d has the frame d + 1, so that the root too has a frame above it.
"""

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import fill_row, has_bit, intersect, set_bit, unsigned
from gbnn_graph._search.classic.batch import Batch, BatchResult, Work, goes_on, graph_of, keep_path, report

_VERTEX = 0xFFFFFFFF  # the low half of an entry
_RESORT_ONE_IN = 40  # MCQD sorts anew at the depths that hold less than this share of all nodes (1 / Tlimit)
_COLOURED_AT_ONCE = 256  # a longer child is coloured in stretches, between which a slice may end


def lists_length(order: int, candidates: Indices) -> int:
    """The length of `Work.lists`: a run for the root, and one for each depth below it."""
    return order + int(candidates.sum())


@inline
def _label(entry: int) -> int:
    return entry >> 32


@inline
def _list_by_label(work: Work, size: int, bound: int, start: int) -> None:
    """Write the child's run from `start` on, by a stable counting sort. Its labels are all below `bound`."""
    labels, places = work.degrees, work.numbers
    for label in range(bound):
        places[label] = 0
    for i in range(size):
        places[unsigned(labels[i])] += 1
    for label in range(bound):
        places[label], start = start, start + places[label]
    for i in range(size):
        label = labels[i]
        work.lists[unsigned(places[unsigned(label)])] = label << 32 | work.order[i]
        places[unsigned(label)] += 1


@subroutine
def _sort_by_degree(rows: Words, work: Work, size: int, start: int) -> int:
    """Sort the child by falling degree within it, and return the greatest degree.

    The lists from `start` on, and the first row of candidates, serve as scratch.
    """
    width, members = rows.shape[1], work.mask
    fill_row(members, 0, width)
    for i in range(size):
        set_bit(members, work.order[i])
    greatest = 0
    for i in range(size):
        degree = intersect(work.candidates[0], rows[unsigned(work.order[i])], members, width)
        work.degrees[i] = size - 1 - degree  # as a label, which rises as the degree falls
        greatest = max(greatest, degree)
    _list_by_label(work, size, size, start)
    for i in range(size):
        work.order[i] = work.lists[start + i] & _VERTEX
    return greatest


@inline
def _colour(rows: Words, work: Work, size: int, least: int) -> int:
    """Give each vertex of the child, in turn, the first colour that none of its neighbours has.

    Its label is that colour, counted from 1. Colours below `least` cannot lead to a larger clique than the
    best, and get the label 0. Return the number of colours. A child of tens of thousands of vertices takes
    seconds, so a call colours only a stretch of it, and returns 0 if more is left for the next call.
    """
    state, labels = work.state[0], work.degrees
    barred = work.matrix  # row k holds the neighbours of the vertices of colour k + 1
    colours, start = state.colours, state.coloured
    stop = min(size, start + _COLOURED_AT_ONCE)
    for i in range(start, stop):
        v = work.order[unsigned(i)]
        k = 0
        while k < colours and has_bit(barred[unsigned(k)], v):
            k += 1
        row, into = rows[unsigned(v)], barred[unsigned(k)]
        kept = ~unsigned(0) if k < colours else unsigned(0)  # a new colour's row holds an earlier node's bits
        for w in range(len(row)):
            into[w] = into[w] & kept | row[w]
        colours = max(colours, k + 1)
        labels[unsigned(i)] = k + 1 if k + 1 >= least else 0
    state.effort -= (stop - start) * (rows.shape[1] + colours // 2 + 8)
    state.coloured, state.colours = (stop, colours) if stop < size else (0, 0)
    return 0 if stop < size else colours


@inline
def _neighbours(row: Words, lists: Indices, start: int, stop: int, child: Indices) -> int:
    """Write the vertices of ``lists[start:stop]`` that are in `row` to `child`, and return their number."""
    size = 0
    for i in range(start, stop):
        v = lists[unsigned(i)] & _VERTEX
        child[unsigned(size)] = v
        size += has_bit(row, v)
    return size


@subroutine
def _set_up(rows: Words, active: Words, work: Work) -> None:
    """List the root by falling degree. It is not coloured: position and greatest degree give its labels."""
    state = work.state[0]
    size = 0
    for v in range(len(rows)):
        work.order[size] = v
        size += len(active) == 0 or has_bit(active[state.graph], v)
    greatest = _sort_by_degree(rows, work, size, 0)
    for i in range(size):
        work.lists[i] = (min(i, greatest) + 1) << 32 | work.order[i]
    for level in range(len(work.frames)):
        frame = work.frames[level]
        frame.end = frame.steps = frame.steps_above = 0
    work.frames[1].end = size
    state.effort -= len(rows) + size * rows.shape[1]
    state.step = 1


@subroutine
def _search(rows: Words, work: Work, dynamic: bool) -> bool:
    """At the top of the loop ``path[:depth]`` is a clique, and its untried candidates are the last run."""
    state, frames, lists = work.state[0], work.frames, work.lists
    while True:
        depth = state.depth
        above, here, under = frames[unsigned(depth)], frames[unsigned(depth + 1)], frames[unsigned(depth + 2)]
        if state.coloured == 0:  # otherwise the child is there already, and half coloured
            start, last = above.end, here.end - 1
            if last < start or depth + _label(lists[unsigned(last)]) <= state.best:
                if depth == 0:
                    return True
                state.depth -= 1
                continue
            v = work.path[depth] = lists[unsigned(last)] & _VERTEX
            size = _neighbours(rows[unsigned(v)], lists, start, last, work.order)
            if size and (state.nodes == state.limit or state.effort <= 0):
                return False
            state.effort -= last - start
            here.end, under.end = last, last + size
            if size == 0:
                if depth + 1 > state.best:
                    keep_path(work, depth + 1)
                continue
            if dynamic and here.steps * _RESORT_ONE_IN <= state.nodes:
                _sort_by_degree(rows, work, size, last)
        size = under.end - here.end
        colours = _colour(rows, work, size, state.best - depth if dynamic else 0)
        if colours == 0:
            if state.effort <= 0:
                return False
            continue
        _list_by_label(work, size, colours + 1, here.end)
        here.steps += 1
        under.steps += here.steps - under.steps_above
        under.steps_above = here.steps
        state.nodes += 1
        state.depth += 1


@kernel
def advance(batch: Batch, work: Work, found: BatchResult, dynamic: bool) -> None:
    """Run one slice of MCQ or, if `dynamic`, of MCQD."""
    state = work.state[0]
    while goes_on(batch, state):
        rows = graph_of(batch, state.graph)[0]
        if state.step == 0:
            _set_up(rows, batch.active, work)
        report(work, found, _search(rows, work, dynamic))
