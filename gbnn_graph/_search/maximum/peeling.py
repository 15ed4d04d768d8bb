"""Make a large graph small before it is ordered: find a good clique, and peel off what no better one can use.

A vertex goes if it and its neighbours together are no heavier than that clique. An edge goes if its ends have
too few neighbours in common. Each removal weakens the rest, so the passes are repeated while they pay. They
read the graph from front to back, which is many times quicker than the jumps of a degeneracy order.

References
----------
L. Chang, "Efficient maximum clique computation over large sparse graphs", 2019.
"""

import math

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows, Vector
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import clear_bit, drop_lowest, lowest, popcount, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.slices import SLICE, blocks, in_slices
from gbnn_graph._search.degeneracy import arrays_of, neighbor_range
from gbnn_graph._search.maximum.local_search import offer_greedy
from gbnn_graph._search.maximum.subgraph import Subgraph, sample_of_common_neighbors
from gbnn_graph.graph.internal import Dense

_FEW_ARCS = 1 << 17  # A graph with no more is ordered sooner than it is peeled.
_MOST_DENSITY = 1 / 4  # Hardly anything can be peeled off a denser graph.
_HUBS = 32  # The greedy clique is sought around so many vertices of the highest degree,
_NEARBY = 1024  # and among at most so many of their neighbours.
_GREEDY_ROUNDS = 4


def is_worth_peeling(degrees: Indices) -> bool:
    """Whether a graph with these degrees is large and thin enough."""
    return bool(_FEW_ARCS < degrees.sum() < _MOST_DENSITY * len(degrees) ** 2)


def _highest(degrees: Indices, count: int) -> Indices:
    """The positions of the `count` highest degrees, highest first, and among equals the earliest."""
    at_least = np.bincount(degrees)[::-1].cumsum()
    high = np.flatnonzero(degrees >= len(at_least) - 1 - at_least.searchsorted(count))
    return high[np.argsort(-degrees[high], kind="stable")[:count]]


def offer_greedy_near_hubs(graph: Subgraph, degrees: Indices, incumbent: Incumbent, budget: Budget) -> None:
    """Offer a greedy clique from the neighbourhoods of the best joined vertices, and then try to better it.

    A hub need not lie in a large clique, but it often sees a part of one. The neighbourhood of a vertex of
    that part then holds the whole. The graph must still have the caller's numbering.
    """
    most = min(_NEARBY, 16 + math.isqrt(degrees.sum()) // 4)  # so that this costs little beside one pass
    centres = _highest(degrees, _HUBS)
    centres = centres[: 1 + degrees[centres].cumsum().searchsorted(most // 4)]
    for _ in range(_GREEDY_ROUNDS):
        budget.check()
        is_near = np.zeros(len(degrees), np.bool_)
        is_near[np.concatenate([centres, *map(graph.adjacency.neighbors, centres)])] = True
        near = np.flatnonzero(is_near)
        before, around = incumbent.weight, graph.reordered(near[_highest(degrees[near], most)], budget)
        clique = offer_greedy(around, incumbent, heaviest_first=False)
        if incumbent.weight == before or incumbent.enough:
            return
        centres, most = clique[[degrees[clique].argmin()]], min(_NEARBY, max(most, 4 * len(clique)))


@kernel
def _drop_light_vertices(
    rows: Rows,
    starts: Indices,
    targets: Vector[np.int32],
    vertices: Indices,
    loads: Vector[np.uint8],
    best: int,
    done: int,
) -> int:
    """For `in_slices`: zero the load of each vertex that, with its neighbours, has at most `best`."""
    effort = 0
    while done < len(vertices) and effort < SLICE:
        v = vertices[done]
        low, high = neighbor_range(rows, starts, targets, v)
        total = np.int64(loads[v])
        for arc in range(low, high):
            total += np.int64(loads[unsigned(targets[unsigned(arc)])])
        loads[v] = loads[v] if total > best else 0
        done, effort = done + 1, effort + 1 + high - low + rows.shape[1]
    return done


def _without_light_vertices(graph: Subgraph, degrees: Indices, best: int, budget: Budget) -> Subgraph:
    """The subgraph that is left, or the graph itself if a copy of so much of it would not pay.

    A vertex's *load* is its weight, rounded up to a unit so coarse that it fits in a byte. So the loads of a
    million vertices stay in the processor's cache, and their sums are never too low.
    """
    loads, unit = (degrees >= _least_size(graph, best) - 1).view(np.uint8), 1
    kept, before = np.flatnonzero(loads), len(loads)
    if len(graph.weights):
        unit = (int(graph.weights.max()) - 1) // 255 + 1
        loads *= ((graph.weights - 1) // unit + 1).astype(np.uint8)
        before *= 2  # The degrees say little here, so the first pass is always made.
    arrays = arrays_of(graph.adjacency)
    while 0 < 8 * len(kept) <= 7 * before:
        budget.check()
        in_slices(_drop_light_vertices, len(kept), budget, *arrays, kept, loads, best // unit)
        kept, before = kept[loads[kept] > 0], len(kept)
    return graph.induced(kept, budget) if 2 * degrees[kept].sum() <= degrees.sum() else graph


def _least_size(graph: Subgraph, best: int) -> int:
    """The fewest vertices that a clique heavier than `best` can have."""
    if len(graph.weights) == 0:
        return best + 1
    return best // int(graph.weights.max()) + 1


@kernel
def _drop_weak_edges(rows: Rows, size: int, done: int) -> int:
    """For `in_slices`: at more vertices, delete the edges that lie in no clique of `size` vertices.

    The ends of an edge in such a clique have ``size - 1`` neighbours, and ``size - 2`` in common. A vertex
    that falls short loses its other edges untested. The rows are symmetric after each deletion.
    """
    effort, words = 0, rows.shape[1]
    while done < len(rows) and effort < 8 * SLICE:
        row, degree, first = rows[done], 0, words
        for w in range(words):
            degree += popcount(row[unsigned(w)])
            first = min(first, w if row[unsigned(w)] else words)
        effort += words + degree * (16 + words - first)
        for w in range(first, words):
            word = row[unsigned(w)]
            while word:
                u, common = (w << 6) + lowest(word), 0
                word = drop_lowest(word)
                other = rows[unsigned(u)]
                for x in range(first, words if degree >= size - 1 else 0):
                    common += popcount(row[unsigned(x)] & other[unsigned(x)])
                if common < size - 2:
                    clear_bit(row, u)
                    clear_bit(other, done)
                    degree -= 1
        done += 1
    return done


def without_weak_edges(graph: Subgraph, best: int, budget: Budget) -> Subgraph:
    """The graph less edges that no clique heavier than `best` has, or itself if a sample shows few such.

    This is for bit rows, in which common neighbours are counted 64 at a time. In sparse rows it would cost as
    much as the search around each vertex, which begins with the same count.
    """
    if not isinstance(graph.adjacency, Dense) or not len(rows := graph.adjacency.rows()):
        return graph
    size, common = _least_size(graph, best), sample_of_common_neighbors(rows)
    if 4 * np.count_nonzero(common < size - 2) <= len(common):
        return graph
    left = np.empty_like(rows)
    for block in blocks(len(rows), rows.shape[1], budget):
        left[block] = rows[block]
    in_slices(_drop_weak_edges, len(rows), budget, left, size)
    return graph._replace(adjacency=Dense(left))


def peeled(graph: Subgraph, degrees: Indices, best: int, budget: Budget) -> Subgraph:
    """A subgraph, perhaps empty, that has all the cliques heavier than `best`."""
    while True:
        arcs, graph = degrees.sum(), _without_light_vertices(graph, degrees, best, budget)
        if (thinner := without_weak_edges(graph, best, budget)) is graph:
            return graph
        graph, degrees = thinner, thinner.adjacency.degrees(budget.check)
        if 8 * degrees.sum() > 7 * arcs:
            return graph
