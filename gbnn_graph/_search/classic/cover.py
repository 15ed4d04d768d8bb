"""Whether every vertex lies in a clique across the parts: cover them with cliques until one has none.

The search is Algorithm 2's. It tries first the vertices that no clique covers yet, since its sort key,
`work.degrees`, is here 1 for a covered vertex and 0 for any other.
"""

import threading

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.decorators import kernel, subroutine
from gbnn_graph._kernels.words import intersect, set_bit
from gbnn_graph._runtime.protocol import NONE
from gbnn_graph._search.classic.batch import Batch, BatchResult, Work, goes_on, graph_of, report
from gbnn_graph._search.classic.driver import Search, run_batch
from gbnn_graph._search.classic.part_by_part import FIRST, Sorts, lists_length, open_root, search


@subroutine
def _cover(rows: Words, bounds: Indices, work: Work, sorts: Sorts) -> bool:
    """Move `state.root` past each vertex that lies in a clique. The search is finished at one that does not.

    `state.step` says that the search for a clique through the root has begun.
    """
    state, covered = work.state[0], work.degrees
    if state.nodes == 0:
        state.nodes = 1
        for v in range(len(rows)):
            covered[v] = 0
    while state.root < len(rows):
        if covered[state.root]:
            state.root += 1
            continue
        if not state.step:
            intersect(work.candidates[0], rows[state.root], rows[state.root], rows.shape[1])
            set_bit(work.candidates[0], state.root)
            state.step = 1
            if not open_root(work, bounds, sorts):
                break
        before = state.found
        if not search(rows, bounds, work, sorts, FIRST):
            return False
        if state.found == before:
            break
        for p in range(len(bounds) - 1):
            covered[work.best[p]] = 1
        state.step = 0
    return True


@kernel
def _advance(batch: Batch, work: Work, found: BatchResult, sorts: Sorts) -> None:
    """Run one slice."""
    state = work.state[0]
    while goes_on(batch, state):
        g = state.graph
        rows, bounds = graph_of(batch, g)
        finished = _cover(rows, bounds, work, sorts)
        uncovered = finished and state.root < len(rows)
        report(work, found, finished)
        if uncovered:
            found.status[g] = NONE


def cover_batch(
    batch: Batch, node_limit: int | None = None, cancelled: threading.Event | None = None
) -> Array:
    """For each graph, SOLVED if every vertex lies in a clique across the parts, and NONE if one does not.

    A graph that needs more nodes than the limit, which must be at least 1, gets NODE_LIMIT.
    """
    return run_batch(
        Search(_advance, (Sorts(1, 1),), lists_length), batch, node_limit, None, cancelled
    ).status
