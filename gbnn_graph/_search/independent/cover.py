"""A bound on the weight of an independent set, which holds at most one vertex of any clique."""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Vector,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import blocks
from gbnn_graph._search.independent.editable import Editable, after, degree, listed, new_mark, target


@inline
def _grow_clique(graph: Editable, v: int) -> int:
    """List in `near` a clique among the neighbours of v that still have a `load`, and return its size.

    The list goes on with the candidates, which are joined to the whole clique.
    """
    vertices, near = graph.vertices, graph.near
    size = end = 0
    arc = v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        near[unsigned(end)] = target(graph, arc)
        end += vertices[target(graph, arc)].load > 0
    graph.state[0].effort += vertices[v].degree
    while size < end - 1:
        best = size
        for at in range(size + 1, end):
            one, other = vertices[unsigned(near[at])], vertices[unsigned(near[best])]
            if one.load * float(other.degree) > other.load * float(one.degree):
                best = at
        arc = u = listed(graph, best)
        near[best], near[size] = near[size], u
        mark = new_mark(graph)
        for _ in range(degree(graph, u)):
            arc = after(graph, arc)
            vertices[target(graph, arc)].mark = mark
        graph.state[0].effort += vertices[u].degree
        size += 1
        candidates, end = end, size
        for at in range(size, candidates):
            near[unsigned(end)] = near[at]
            end += vertices[unsigned(near[at])].mark == mark
    return end


@kernel
def pay_for(graph: Editable, members: Vector[np.int32]) -> int:
    """Price cliques until those of each member pay for its `load`, and return the sum of the prices."""
    vertices, total = graph.vertices, 0
    for v in members:
        vertex = vertices[unsigned(v)]
        while vertex.alive and vertex.load > 0:
            clique = graph.near[: _grow_clique(graph, np.int64(v))]
            price = 0
            for u in clique:
                price = max(price, vertices[unsigned(u)].load)
            price = min(price, vertex.load) if price else vertex.load
            for u in clique:
                vertices[unsigned(u)].load -= price
            vertex.load -= price
            total += price
    return total


@inline
def clique_cover(graph: Editable, members: Array) -> int:
    """The bound, for `members` that make up whole components. It is best in order of rising degree."""
    for v in members:
        graph.vertices[unsigned(v)].load = graph.vertices[unsigned(v)].weight
    return pay_for(graph, members)


def sliced_cover(graph: Editable, members: Array, budget: Budget) -> int:
    """`clique_cover` for Python, which heeds the time limit."""
    vertices = graph.vertices
    vertices["load"][members] = vertices["weight"][members]
    cost = 4 * int(vertices["degree"][members].mean())
    return sum(pay_for(graph, members[block]) for block in blocks(len(members), cost, budget))
