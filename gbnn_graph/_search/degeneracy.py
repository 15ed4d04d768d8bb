"""The degeneracy order: remove a vertex of least degree, again and again, and list the last removed first.

In this order no vertex has more earlier neighbours than the graph's *degeneracy*, which is small in a sparse
graph. The functions take either kind of adjacency, and raise `OutOfTime` at the budget's time limit.

References
----------
D. W. Matula and L. L. Beck, "Smallest-last ordering and clustering and graph coloring algorithms", 1983.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Rows,
    Vector,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import list_bits, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, blocks, in_slices
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse


def arrays_of(adjacency: Adjacency) -> tuple[Words, Indices, Array]:
    """The `rows`, `starts` and `targets` by which one kernel reads both kinds of adjacency."""
    if isinstance(adjacency, Dense):
        return adjacency.rows(), np.empty(0, np.int64), np.empty(adjacency.order, np.int32)
    return np.empty((0, 0), np.uint64), adjacency.starts, adjacency.targets


@inline
def neighbor_range(rows: Words, starts: Indices, targets: Array, v: int) -> tuple[int, int]:
    """The range of `targets` that holds the neighbours of v. A bit row is first unpacked there."""
    if len(rows):
        return 0, list_bits(rows[v], 0, len(rows), targets, 0)
    return starts[v], starts[v + 1]


class _Queue(NamedTuple):
    """The vertices that have been removed, followed by the others in the order of their remaining degrees."""

    vertices: Indices
    position: Indices  # of each vertex in `vertices`
    degrees: Indices
    first: Indices  # where the vertices of each degree start, unless that is among the removed ones


@kernel
def _enqueue(queue: _Queue, done: int) -> int:
    """A counting sort. It goes from the last vertex down, and moves `first` from each degree's end."""
    stop = min(done + SLICE, len(queue.vertices))
    for step in range(done, stop):
        v = len(queue.vertices) - 1 - step
        queue.first[queue.degrees[v]] -= 1
        queue.position[v] = queue.first[queue.degrees[v]]
        queue.vertices[queue.position[v]] = v
    return stop


@kernel
def _peel(rows: Rows, starts: Indices, targets: Vector[np.int32], queue: _Queue, done: int) -> int:
    """Remove more vertices from the front of the queue. Each keeps the degree that it had when it went."""
    vertices, position, degrees, first = queue
    effort = 0
    while done < len(vertices) and effort < SLICE:
        low, high = neighbor_range(rows, starts, targets, vertices[done])
        done += 1
        effort += 1 + high - low + rows.shape[1]
        for arc in range(low, high):
            u = unsigned(targets[unsigned(arc)])
            at, degree = position[u], degrees[u]
            if at >= done:  # swap u to the front of its degree, which makes it the last of the degree below
                front = max(first[unsigned(degree)], done)
                other = vertices[unsigned(front)]
                vertices[unsigned(at)], position[unsigned(other)] = other, at
                vertices[unsigned(front)], position[u] = u, front
                first[unsigned(degree)], degrees[u] = front + 1, degree - 1
    return done


def peeling_order(adjacency: Adjacency, budget: Budget) -> tuple[Indices, Indices]:
    """The vertices, last removed first, and how many neighbours each has before it in that order."""
    degrees = adjacency.degrees(budget.check)
    queue = _Queue(np.empty_like(degrees), np.empty_like(degrees), degrees, np.bincount(degrees).cumsum())
    in_slices(_enqueue, len(degrees), budget, queue)
    in_slices(_peel, len(degrees), budget, *arrays_of(adjacency), queue)
    order = queue.vertices[::-1].copy()
    return order, degrees[order]


def degeneracy_order(adjacency: Adjacency, budget: Budget) -> tuple[Indices, int]:
    """The vertices, last removed first, and the most neighbours that any has before it in that order."""
    order, earlier = peeling_order(adjacency, budget)
    return order, int(earlier.max(initial=0))


@kernel
def _count_earlier(
    rows: Rows,
    starts: Indices,
    targets: Vector[np.int32],
    order: Indices,
    position: Vector[np.int32],
    counts: Indices,
    done: int,
) -> int:
    """Count each vertex's neighbours that come before it. One that is left out has the position -1."""
    effort = 0
    while done < len(order) and effort < SLICE:
        low, high = neighbor_range(rows, starts, targets, order[done])
        effort += 1 + high - low + rows.shape[1]
        count = 0
        for arc in range(low, high):
            count += unsigned(position[unsigned(targets[unsigned(arc)])]) < unsigned(done)
        counts[done] = count
        done += 1
    return done


@kernel
def _tell_later_neighbors(
    rows: Rows,
    starts: Indices,
    targets: Vector[np.int32],
    order: Indices,
    position: Vector[np.int32],
    ends: Indices,
    earlier: Vector[np.int32],
    done: int,
) -> int:
    """Append each vertex, in order, to the rows of its later neighbours, which thus come out sorted.

    Row v of `earlier` ends at ``ends[v]`` so far.
    """
    effort = 0
    while done < len(order) and effort < SLICE:
        low, high = neighbor_range(rows, starts, targets, order[done])
        effort += 1 + high - low + rows.shape[1]
        for arc in range(low, high):
            v = position[unsigned(targets[unsigned(arc)])]
            if v > done:
                earlier[unsigned(ends[unsigned(v)])] = done
                ends[unsigned(v)] += 1
        done += 1
    return done


def earlier_neighbors(adjacency: Adjacency, order: Indices, budget: Budget) -> Sparse:
    """Renumber the graph so that vertex i is ``order[i]``, and list each edge at its later end only.

    Vertices that are not in `order` are left out.
    """
    count, position = len(order), np.full(adjacency.order, -1, np.int32)
    for block in blocks(count, 0, budget):
        position[order[block]] = np.arange(*block.indices(count))
    # Counted two places on and summed, the lengths leave the start of row v in ends[v + 1]. Filling the row
    # then moves that to the start of row v + 1.
    ends, graph = np.zeros(count + 2, np.int64), (*arrays_of(adjacency), order, position)
    in_slices(_count_earlier, count, budget, *graph, ends[2:])
    earlier = np.empty(ends.cumsum(out=ends)[-1], np.int32)
    in_slices(_tell_later_neighbors, count, budget, *graph, ends[1:], earlier)
    return Sparse(ends[:-1], earlier)
