"""The partite search for other kernels, which run one small search after another and cannot allocate.

Python makes a `Workspace` with `new_workspace`. For each search, the kernel then

1. lists the candidates in ``space.vertices``, those of part p from ``space.bounds[p]`` on;
2. calls `sort_by_weight`, if the goal is HEAVIEST;
3. calls `begin_in`, and returns to Python for an `enlarged` workspace if that says False;
4. calls `search_on` until `is_finished`, and reads the cliques with `cliques_found` and `vertex_found`.

The goals are COUNTING, LISTING and HEAVIEST. No other field of the workspace is for use outside this package.
"""

from typing import Generic, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from gbnn_graph._kernels.arrays import Array, Indices, Lanes, Vector, Weight, Words
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._search.partite import layout, search
from gbnn_graph._search.partite.layout import (
    PackingScratch,
    header_cell,
    header_of,
    heaviest_first,
    pack,
    packing_scratch,
    plan,
)
from gbnn_graph._search.partite.search import Scores, advance, begin, new_scores
from gbnn_graph._search.partite.tree import Memory, aligned_lanes, new_memory, sizes

COUNTING, LISTING, HEAVIEST, MAX_PARTS = search.COUNTING, search.LISTING, search.HEAVIEST, layout.MAX_PARTS
_FIRST_BATCH = 16  # these searches are too short to wait for their rounds to grow


class Workspace(NamedTuple, Generic[Weight]):
    """All the memory of a search."""

    vertices: Indices
    bounds: Indices
    shape: Indices
    scratch: PackingScratch
    rows: Lanes
    weights: Vector[Weight]  # of each row
    memory: Memory
    scores: Scores[Weight]
    found: Indices


def new_workspace(
    vertices: int, parts: int, cliques: int, dtype: DTypeLike = np.int64, scale: int = 1
) -> Workspace:
    """A workspace for up to this many vertices, parts and cliques found, with weights of the given type.

    With a `scale` of 1 it holds a few hundred candidates.
    """
    return Workspace(
        np.empty(vertices, np.int64),
        np.zeros(parts + 1, np.int64),
        np.empty(layout.shape_cells(parts), np.int64),
        packing_scratch(vertices),
        aligned_lanes(scale << 15),
        np.empty(vertices, dtype),
        new_memory(cells=scale << 13, lanes=scale << 17),
        new_scores(dtype),
        np.empty(cliques * parts, np.int64),
    )


def enlarged(space: Workspace) -> Workspace:
    """The workspace with twice the memory that `begin_in` has just lacked. The candidates stay listed."""
    parts, width = space.shape[header_cell("parts")], space.shape[header_cell("width")]
    rows, (cells, lanes) = (space.bounds[parts] + 1) * width, sizes(space.shape)
    return space._replace(
        rows=aligned_lanes(max(2 * rows, len(space.rows))),
        memory=new_memory(max(2 * cells, len(space.memory.cells)), max(2 * lanes, len(space.memory.lanes))),
    )


@inline
def sort_by_weight(space: Workspace, parts: int, weights: Array) -> None:
    """Put each part's heaviest candidates first, and note their weights. Vertex v weighs ``weights[v]``."""
    heaviest_first(space.vertices, space.bounds, parts, weights)
    for row in range(space.bounds[parts]):
        space.weights[row] = weights[space.vertices[row]]


@inline
def begin_in(space: Workspace, source: Words, words: int, parts: int) -> bool:
    """Start a search among the candidates, or return False if they do not fit.

    `source` has the graph's bit rows end to end, each of `words` words.
    """
    plan(space.bounds, parts, space.shape)
    cells, lanes = sizes(space.shape)
    count = space.bounds[parts]
    rows = (count + 1) * header_of(space.shape).width
    if rows > len(space.rows) or cells > len(space.memory.cells) or lanes > len(space.memory.lanes):
        return False
    pack(source, words, space.vertices, space.shape, space.scratch, space.rows, (0, count))
    begin(space.shape, space.rows, space.memory, space.bounds[:0], 0)
    space.memory.counters[0].batch = _FIRST_BATCH
    return True


@inline
def must_beat(space: Workspace, weight: float) -> None:
    """After `begin_in`, have a search for the HEAVIEST clique pass over those of this weight or less."""
    space.memory.counters[0].has_best, space.scores.best[0] = True, weight


@inline
def search_on(space: Workspace, goal: int, wanted: int, pause: int, limit: int) -> int:
    """Search on for about `pause` nodes and never more than `limit`, and return how many there were.

    It also pauses once `wanted` cliques are found. For HEAVIEST each replaces the last, so pass 2 or more.
    """
    shape, rows, weights, memory = space.shape, space.rows, space.weights, space.memory
    return advance(shape, rows, weights, memory, space.scores, space.found, goal, wanted, pause, limit)


@inline
def is_finished(space: Workspace) -> bool:
    """Whether the whole tree has been searched."""
    return space.memory.counters[0].states == 0


@inline
def cliques_found(space: Workspace) -> int:
    """How many cliques have been listed or counted since `begin_in`."""
    return space.memory.counters[0].found + space.memory.counters[0].counted


@inline
def drop_cliques(space: Workspace) -> None:
    """Forget the cliques that have been listed, so that `search_on` can list as many again."""
    space.memory.counters[0].found = 0


@inline
def vertex_found(space: Workspace, clique: int, part: int) -> int:
    """The vertex that one of the listed cliques has in `part`."""
    return space.vertices[space.found[clique * header_of(space.shape).parts + part]]


@inline
def parts_of(space: Workspace) -> int:
    """The number of parts that `begin_in` was last given."""
    return header_of(space.shape).parts


@inline
def node_cost(space: Workspace) -> int:
    """The work of one node, or of laying out one candidate, in lanes. A microsecond is some thousands."""
    return header_of(space.shape).width
