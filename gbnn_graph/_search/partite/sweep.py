"""The kernel for large sparse graphs: it searches one vertex's neighbourhood after another.

Those vertices are the *pivots*. They come from one part, so no clique holds two of them.
"""

from typing import Generic, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Vector,
    Weight,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._search.partite import workspace
from gbnn_graph._search.partite.layout import heaviest_first
from gbnn_graph._search.partite.search import BEST, COUNTING, HEAVIEST, OUTSIDE
from gbnn_graph._search.subgraphs import induce

EASY_VERTICES = 1024  # a pivot with more neighbours than this is *hard*,
_EASY_NODES = 4096  # and so is one whose search takes more nodes
_SLICE_EFFORT = 1 << 19  # in arcs read


class Region(NamedTuple, Generic[Weight]):
    """What a sweep searches: each pivot's neighbours among the candidates."""

    starts: Indices  # with `targets`, the sorted sparse rows of the whole graph
    targets: Vector[np.int32]
    part: Indices  # of each vertex
    weights: Vector[Weight]
    candidates: Indices  # in rising order
    rank: Indices  # of each part, among those that a pivot leaves open
    parts: int  # how many those are


class Scratch(NamedTuple):
    """The memory that each neighbourhood uses in turn."""

    marks: Vector[np.int32]  # for `induce`
    bit_rows: Words
    neighbors: Indices
    by_part: Indices  # the same vertices, part by part


@inline
def _list_neighbors(region: Region, v: int, out: Indices) -> int:
    """List the candidates next to v, reading the shorter list. Past the end of `out`, only count."""
    candidates, targets = region.candidates, region.targets
    low, high, count = region.starts[v], region.starts[v + 1], 0
    every = len(candidates) == len(region.part)
    for i in range(min(high - low, len(candidates))):
        if high - low <= len(candidates):
            u = targets[low + i]
            near = every or holds(candidates, low - low, len(candidates), u)
        else:
            u = candidates[i]
            near = holds(targets, low, high, u)
        if near and count < len(out):
            out[count] = u
        count += near
    return count


@inline
def _sort_by_part(region: Region, scratch: Scratch, count: int, bounds: Indices) -> bool:
    """Sort the `count` neighbours into their parts by counting, or return False if a part has none."""
    if count < region.parts:
        return False
    for rank in range(region.parts):
        bounds[unsigned(rank)] = 0
    for i in range(count):
        bounds[unsigned(region.rank[unsigned(region.part[unsigned(scratch.neighbors[i])])])] += 1
    end = 0
    for rank in range(region.parts):
        if bounds[rank] == 0:
            return False
        end += bounds[rank]
        bounds[rank] = end
    bounds[region.parts] = count
    for i in range(count - 1, -1, -1):  # each bound falls from the end of its part to the start
        rank = unsigned(region.rank[unsigned(region.part[unsigned(scratch.neighbors[i])])])
        bounds[rank] -= 1
        scratch.by_part[unsigned(bounds[rank])] = scratch.neighbors[i]
    return True


@kernel
def sweep(
    region: Region[Weight],
    pivots: Indices,
    space: workspace.Workspace[Weight],
    scratch: Scratch,
    scores: Vector[Weight],
    found: Indices,
    goal: int,
    has_best: bool,
    limit: int,
) -> tuple[int, int, int, bool]:
    """For one slice of the pivots, find the cliques of a pivot and a candidate from each other open part.

    A clique goes into `found` as its vertices. Returns the numbers of pivots done, of nodes and of cliques,
    and whether the next pivot is hard.
    """
    parts, near = region.parts, scratch.by_part
    nodes = cliques = effort = 0
    # The cliques of the first `done` pivots are counted or in `found`, and none of a later one's are.
    for done in range(len(pivots)):
        room = len(found) // (parts + 1) - cliques if goal != COUNTING else 1
        if nodes == limit or effort + 16 * nodes > _SLICE_EFFORT or 2 * room * (parts + 1) < len(found):
            return done, nodes, cliques, False
        v = pivots[done]
        count = _list_neighbors(region, v, scratch.neighbors)
        if count > EASY_VERTICES:
            return done, nodes, cliques, True
        nodes += 1
        effort += 32 + count
        if not _sort_by_part(region, scratch, count, space.bounds):
            continue
        # The search sees the neighbourhood alone, with ``near[i]`` as its vertex i.
        if goal == HEAVIEST:
            heaviest_first(near, space.bounds, parts, region.weights)
            space.scores[OUTSIDE] = scores[OUTSIDE] + region.weights[v]
        for i in range(count):
            space.vertices[i] = i
            space.weights[i] = region.weights[near[i]] if goal == HEAVIEST else 0
        effort += induce(region.starts, region.targets, near, count, scratch.marks, scratch.bit_rows)
        if not workspace.begin_in(space, scratch.bit_rows, (count + 63) >> 6, parts):
            return done, nodes, cliques, True
        if has_best:
            workspace.must_beat(space, scores[BEST])
        wanted = 2 if goal == HEAVIEST else room
        nodes += workspace.search_on(space, goal, wanted, min(_EASY_NODES, limit - nodes), limit - nodes)
        if not workspace.is_finished(space):
            return done, nodes, cliques, True
        if goal == HEAVIEST and workspace.cliques_found(space):
            has_best, scores[BEST], cliques = True, space.scores[BEST], 0
        for clique in range(0 if goal == COUNTING else workspace.cliques_found(space)):
            at = (cliques + clique) * (parts + 1)
            found[at] = v
            for part in range(parts):
                found[at + 1 + part] = near[workspace.vertex_found(space, clique, part)]
        cliques += workspace.cliques_found(space)
    return len(pivots), nodes, cliques, False
