"""Disjoint sets, as a forest in which ``parents[v]`` is v for a root, and otherwise an earlier member."""

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned


@inline
def find(parents: Array, v: int) -> int:
    """The root of v's tree. The way there is halved, so that the next is shorter."""
    while parents[unsigned(v)] != v:
        parents[unsigned(v)] = parents[unsigned(parents[unsigned(v)])]
        v = parents[unsigned(v)]
    return v


@inline
def unite(parents: Array, one: int, other: int) -> int:
    """Join the trees with these two roots, and return the root of both."""
    parents[unsigned(max(one, other))] = min(one, other)
    return min(one, other)
