"""The search whose only bound is the number of candidates, under the rules of three solvers.

``work.frames[d, 0]`` is the number of candidates at depth d. Pattabiraman's rules keep in `work.mask` the
vertices whose degree is high enough for a clique larger than the best.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import clear_bit, fill_row, has_bit, intersect, unsigned
from gbnn_graph._search.classic.batch import Batch, BatchResult
from gbnn_graph._search.classic.orders import count_degrees, renumber
from gbnn_graph._search.classic.state import (
    Work,
    first_of,
    goes_on,
    graph_of,
    keep_path,
    last_of,
    report,
)

AS_PRINTED, CARRAGHAN_PARDALOS, PATTABIRAMAN = range(3)


@inline
def _drop_low_degrees(work: Work, n: int, best: int) -> None:
    """Leave in the mask only the vertices that could be in a clique larger than `best`."""
    for v in range(n):
        if work.degrees[v] < best:
            clear_bit(work.mask, v)


@inline
def _walk(rows: Words, n: int, width: int, work: Work, ties: int, by_degree: bool) -> bool:
    """Go through the tree, depth first. With `ties` 1, also enter branches that can only equal the best.

    `by_degree` adds Pattabiraman's rules: branch on the last candidate, keep within the mask, and use no
    bound at the root.

    At the top of the loop ``path[:depth]`` is a clique, and `size` counts the candidates at `depth`. A vertex
    leaves them as its branch starts, so no clique is met twice. Smaller depths have their counts in `sizes`.
    """
    state, candidates, sizes = work.state[0], work.candidates, work.frames[:, 0]
    depth, best, nodes = state.depth, state.best, state.nodes
    stop = min(state.limit, nodes + max(state.effort, 0) // (width + 4) + 1)
    size = sizes[depth]
    finished = False
    while True:
        at = unsigned(depth)
        if size == 0 or (depth + size + ties <= best and not (by_degree and depth == 0)):
            finished = depth == 0
            if finished:
                break
            depth -= 1
            size = sizes[unsigned(depth)]
            continue
        v = last_of(candidates[at], width) if by_degree else first_of(candidates[at])
        skipped = by_degree and depth == 0 and not has_bit(work.mask, v)
        if nodes == stop and not skipped:
            sizes[at] = size
            break
        clear_bit(candidates[at], v)
        size -= 1
        if skipped:
            continue
        nodes += 1
        work.path[at] = v
        child = candidates[unsigned(depth + 1)]
        child_size = intersect(child, candidates[at], rows[unsigned(v)], width)
        if by_degree:
            child_size = intersect(child, child, work.mask, width)
        if child_size == 0 and depth + 1 > best:
            best = depth + 1
            keep_path(work, best)
            if by_degree:
                _drop_low_degrees(work, n, best)
        elif depth + 1 + child_size + ties > best:  # otherwise the child's call would return at once
            sizes[at] = size
            depth, size = depth + 1, child_size
    state.effort -= (nodes - state.nodes) * (width + 4)
    state.depth, state.nodes = depth, nodes
    return finished


@subroutine
def _search(rows: Words, n: int, work: Work, rules: int) -> bool:
    """Set up the root if the graph is new, and walk on. Pattabiraman's rules do not count the root."""
    state = work.state[0]
    width = (n + 63) >> 6
    if state.nodes == 0:
        fill_row(work.candidates[0], n, width)
        work.frames[0, 0] = n
        if rules == PATTABIRAMAN:
            count_degrees(rows, work)
            fill_row(work.mask, n, width)
        elif state.limit == 0:
            return False
        else:
            state.nodes = 1
    if rules == PATTABIRAMAN:  # two calls, so that each is compiled without the other's tests
        return _walk(rows, n, width, work, 0, True)
    return _walk(rows, n, width, work, 1 if rules == AS_PRINTED else 0, False)


@kernel
def advance(batch: Batch, work: Work, found: BatchResult, rules: int) -> None:
    """Run one slice."""
    state = work.state[0]
    while goes_on(batch, state):
        rows = graph_of(batch, state.graph)[0]
        n = len(rows)
        if rules == CARRAGHAN_PARDALOS:
            if not renumber(rows, work, np.bool_(False)):
                return
            rows = work.matrix
        report(work, found, _search(rows, n, work, rules))
