"""The connected components of a graph, and the two sides of a bipartite one, by breadth-first search."""

from typing import Annotated

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Vector, record
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph.graph.internal import Sparse

_STATE = record(queued=int, first_unseen=int)


@kernel
def _visit(
    state: Annotated[Array, _STATE],
    starts: Indices,
    targets: Vector[np.int32],
    queue: Indices,
    depths: Indices,
    done: int,
) -> int:
    """For `in_slices`: visit more vertices. One that has not been queued has the depth -1."""
    at, effort = state[0], 0
    while done < len(queue) and effort < SLICE:
        if done == at.queued:
            while depths[at.first_unseen] >= 0:
                at.first_unseen += 1
            queue[done], depths[at.first_unseen] = at.first_unseen, 0
            at.queued += 1
        v = queue[done]
        for u in targets[starts[v] : starts[v + 1]]:
            if depths[u] < 0:
                queue[at.queued], depths[u] = u, depths[v] + 1
                at.queued += 1
        done, effort = done + 1, effort + 1 + starts[v + 1] - starts[v]
    return done


def _breadth_first(graph: Sparse, budget: Budget) -> tuple[Indices, Indices]:
    """The vertices in the order of their visits, and how far each is from its component's first vertex."""
    queue, depths = np.empty(graph.order, np.int64), np.full(graph.order, -1)
    in_slices(_visit, graph.order, budget, np.zeros(1, _STATE), graph.starts, graph.targets, queue, depths)
    return queue, depths


def components(graph: Sparse, budget: Budget) -> list[Indices]:
    """The vertices of each component."""
    queue, depths = _breadth_first(graph, budget)
    return np.split(queue, np.flatnonzero(depths[queue] == 0))[1:]


def two_sides(graph: Sparse, budget: Budget) -> Indices | None:
    """The side of each vertex, with each component's first on side 0, or None if a cycle is odd."""
    sides = _breadth_first(graph, budget)[1] & 1
    small = sides.astype(np.int8)
    return None if (small.repeat(graph.degrees()) == small[graph.targets]).any() else sides
