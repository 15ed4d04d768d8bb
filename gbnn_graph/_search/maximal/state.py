"""What the kernels of the pivoting search work on.

Bit sets have one `width`, in words, for a whole neighbourhood, and lie end to end in flat arrays.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Vector,
    Words,
    record,
)
from gbnn_graph._kernels.bits import words_for

# The goals of a search. The first two need to know whether a clique is maximal.
COUNT_MAXIMAL, LIST_MAXIMAL, COUNT_ALL, LIST_OF_SIZE, CLIQUE_NUMBERS = range(5)

#: In the place of a node's pivot: it has none, or its branches have not been chosen yet.
NO_PIVOT, UNOPENED = -1, -2

STATE = record(
    goal=int,
    least=int,  # the smallest size that is wanted
    most=int,  # and the largest
    lightest=int,  # the least weight that is wanted, if there are weights
    root=int,  # of the current neighbourhood, or -1 for the whole graph
    next_root=int,  # or a negative number if none is left
    step=int,  # how far apart this job's roots are
    order=int,  # the vertices in the current neighbourhood
    depth=int,  # of the current node, or -1 between two roots
    nodes=int,  # that the slice may still take
    effort=int,  # that the slice may still take, in rough operations on words
    listed=int,  # the cliques in `Output.sizes`
    written=int,  # and their vertices in `Output.vertices`
)
NODE = record(
    size=int,  # of its clique
    held=int,  # how many vertices of the clique were not taken as pivots
    rows=int,  # how many of `Neighborhood.rows` are in play: all inner ones, and the outer ones that fit
    pivot=int,
)


class Ordered(NamedTuple):
    """A graph in degeneracy order, with each edge in two sorted sparse rows."""

    starts: Indices
    earlier: Vector[np.int32]
    #: Only for maximal cliques. For each later neighbour, the range of `earlier` that has that neighbour's
    #: own neighbours before the vertex.
    later_starts: Indices
    later: Matrix[np.int32]
    weights: Indices  # positive, or none at all


class Neighborhood(NamedTuple):
    """The part of the graph that matters to one root. Bit i stands for its *inner* vertex ``vertices[i]``.

    The inner vertices are the root's earlier neighbours, and the *outer* ones its later neighbours. An outer
    vertex never joins a clique, but can show that one is not maximal.
    """

    vertices: Indices
    weights: Indices  # of the inner vertices, each 1 if the graph has none
    rows: Words  # the inner neighbours of each inner vertex, and then of each outer one
    marks: Words  # scratch, with a zero for each vertex of the graph


class PivotStack(NamedTuple):
    """The open nodes of a search. `nodes` and the next four arrays have an entry for each depth."""

    state: Annotated[Array, STATE]  # one record of STATE
    nodes: Annotated[Array, NODE]  # records of NODE
    members: Words  # the inner vertices of the clique
    candidates: Words  # the untried inner vertices that are joined to the whole clique
    tried: Words  # those whose cliques have been dealt with; some may not be joined to the clique's pivots
    branches: Words  # the candidates that still need a branch
    linked: Words  # for the newest node: the neighbours of its candidates
    covered: Words  # and those of its excluded vertices

    @classmethod
    def allocate(cls, order: int, largest: int) -> "PivotStack":
        """For neighbourhoods of up to `order` inner vertices, and cliques of up to `largest`."""
        width = words_for(order)
        words = (largest + 1) * width
        return cls(
            np.zeros(1, STATE),
            np.empty(largest + 1, NODE),
            np.empty(words, np.uint64),
            np.empty(words, np.uint64),
            np.empty(words, np.uint64),
            np.empty(words, np.uint64),
            np.empty(width, np.uint64),
            np.empty(width, np.uint64),
        )


class Output(NamedTuple):
    """Where the leaves go. What the goal does not need is empty."""

    #: ``leaves[h, p]`` counts the leaves with h held vertices and p pivots. A maximal clique is all pivots.
    leaves: Matrix[np.int64]
    vertices: Vector[np.int32]  # the listed cliques, end to end
    sizes: Indices
    numbers: Vector[np.int32]  # for each vertex, the size of the largest clique that it has been seen in
