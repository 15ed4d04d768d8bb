"""The partite search as jobs on a large sparse graph, which never becomes one bit matrix.

A *sweep* branches on the smallest part, whose vertices are its *roots*. No clique holds two of them. Its
kernel finishes each root's neighbourhood if that is small and easy. Any other becomes a job of its own: a
dense one if it is small or dense enough, and otherwise another sweep.
"""

from typing import Generic, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Vector, Weight, Words
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite import workspace
from gbnn_graph._search.partite.dense import Collector, Domains, Packed, PackedSearch
from gbnn_graph._search.partite.layout import heaviest_first
from gbnn_graph._search.partite.overbooking import with_counting
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST, Scores, new_scores
from gbnn_graph._search.subgraphs import bit_rows_of, induce, subgraph_rows
from gbnn_graph.graph.internal import ALWAYS_DENSE, Sparse

_EASY_VERTICES = 1024  # a root with more neighbours than this is *hard*,
_EASY_NODES = 4096  # and so is one whose search takes more nodes
_SLICE_EFFORT = 1 << 19  # in arcs read
_SAMPLED = 61  # one candidate in so many
_LISTED = 256  # cliques in one slice


class SparseGraph(NamedTuple):
    """A partite graph in sparse rows."""

    adjacency: Sparse
    part: Indices  # of each vertex
    parts: int
    weights: Array | None
    budget: Budget

    def weight_of(self, vertices: list[int]) -> float:
        return 0 if self.weights is None else self.weights[vertices].sum()


def jobs_for(graph: SparseGraph, collector: Collector, chosen: list[int], candidates: Indices) -> list[Job]:
    """The job of completing the clique `chosen` from its common neighbours, if they cover the other parts."""
    is_swept = len(candidates) > ALWAYS_DENSE
    if is_swept and (core := _dense_core(graph, candidates)) is not None:
        candidates, is_swept = core, False
    part = graph.part[candidates]
    sizes = np.bincount(part, minlength=graph.parts)
    open_parts = np.flatnonzero(sizes)
    if len(chosen) + len(open_parts) < graph.parts:
        return []
    if is_swept:
        roots = candidates[part == open_parts[sizes[open_parts].argmin()]]
        if graph.weights is not None:
            roots = roots[np.argsort(-graph.weights[roots], kind="stable")]
        return [Sweep(graph, collector, chosen, candidates, roots)]
    names, bounds = candidates[part.argsort(kind="stable")], np.append(0, sizes[open_parts].cumsum())
    weights = None if graph.weights is None else graph.weights[names]
    is_small = len(names) <= ALWAYS_DENSE
    rows = (
        bit_rows_of(graph.adjacency, names)
        if is_small
        else subgraph_rows(graph.adjacency, names, graph.budget)
    )
    packed = Packed(Domains(rows, np.arange(len(names)), bounds, weights, names))
    search = PackedSearch(packed, collector, outside=chosen, weight=graph.weight_of(chosen))
    return with_counting([search], search)


def _dense_core(graph: SparseGraph, candidates: Indices) -> Indices | None:
    """The candidates with enough neighbours for a clique, if bit rows would hold them in no more memory.

    Sweeps would take a dense graph apart one vertex at a time, without forward checking.
    """
    for step in _SAMPLED, 1:  # a sample soon shows that most graphs have no such core
        some = candidates[::step]
        degrees = graph.adjacency.starts[some + 1] - graph.adjacency.starts[some]
        has_enough = degrees >= graph.parts - 1
        if step * int(has_enough.sum()) ** 2 > 32 * int(degrees[has_enough].sum()):
            return None
    return candidates[has_enough]


class Sweep:
    """A job: complete `chosen` with one of the roots and then more candidates."""

    def __init__(
        self, graph: SparseGraph, collector: Collector, chosen: list[int], candidates: Indices, roots: Indices
    ) -> None:
        self._graph, self._collector, self._chosen = graph, collector, chosen
        self._candidates, self._roots = candidates, roots
        is_open = np.ones(graph.parts, np.int64)
        is_open[graph.part[[*chosen, roots[0]]]] = 0
        parts = graph.parts - len(chosen) - 1
        weights = np.zeros(1, np.int64) if graph.weights is None else graph.weights
        rows = graph.adjacency.starts, graph.adjacency.targets
        self._region = _Region(*rows, graph.part, weights, candidates, is_open.cumsum() - 1, parts)
        self._scores = new_scores(weights.dtype, outside=graph.weight_of(chosen))
        listed = 0 if collector.goal == COUNTING else _LISTED
        self._found = np.empty(listed * (parts + 1), np.int64)
        self._space = workspace.new_workspace(_EASY_VERTICES, parts, listed, weights.dtype, scale=32)
        self._scratch = _SweepScratch(
            np.zeros(len(graph.part), np.int32),
            np.empty(_EASY_VERTICES * words_for(_EASY_VERTICES), np.uint64),
            np.empty(_EASY_VERTICES, np.int64),
            np.empty(_EASY_VERTICES, np.int64),
        )

    def run(self, limit: int) -> tuple[int, list[Job]]:
        goal, incumbent = self._collector
        has_best = goal == HEAVIEST and incumbent.best is not None
        if has_best:
            self._scores.best[0] = incumbent.weight
        memory = self._space, self._scratch, self._scores, self._found
        done, nodes, cliques, hard = _sweep[self._region.weights.dtype.type](
            self._region, self._roots, *memory, goal, has_best, limit
        )
        found = self._found.reshape(-1, self._region.parts + 1)[:cliques].tolist()
        self._collector.report(cliques, [self._chosen + clique for clique in found], self._scores.best.item())
        spawned: list[Job] = []
        if hard:
            v = self._roots.item(done)
            near = self._graph.adjacency.neighbors(v)
            at = self._candidates.searchsorted(near).clip(max=len(self._candidates) - 1)
            try:
                spawned = jobs_for(
                    self._graph, self._collector, [*self._chosen, v], near[self._candidates[at] == near]
                )
            except OutOfTime:  # the root stays, and the scheduler will see the limit too
                hard = False
        self._roots = self._roots[done + hard :]
        return nodes, [self, *spawned] if len(self._roots) else spawned

    def split(self) -> Job | None:
        if len(self._roots) < 2:
            return None
        self._roots, given = self._roots[::2].copy(), self._roots[1::2].copy()
        return Sweep(self._graph, self._collector, self._chosen, self._candidates, given)


class _Region(NamedTuple, Generic[Weight]):
    """What a sweep searches: each root's neighbours among the candidates."""

    starts: Indices  # with `targets`, the sorted sparse rows of the whole graph
    targets: Vector[np.int32]
    part: Indices  # of each vertex
    weights: Vector[Weight]
    candidates: Indices  # in rising order
    rank: Indices  # of each part, among those that a root leaves open
    parts: int  # how many those are


class _SweepScratch(NamedTuple):
    """The memory that each neighbourhood uses in turn."""

    marks: Vector[np.int32]  # for `induce`
    bit_rows: Words
    neighbors: Indices
    by_part: Indices  # the same vertices, part by part


@inline
def _list_neighbors(region: _Region, v: int, out: Indices) -> int:
    """List the candidates next to v, reading the shorter list. Past the end of `out`, only count."""
    candidates, targets = region.candidates, region.targets
    low, high, count = region.starts[v], region.starts[v + 1], 0
    every = len(candidates) == len(region.part)
    for i in range(min(high - low, len(candidates))):
        if high - low <= len(candidates):
            u = targets[low + i]
            near = every or holds(candidates, 0, len(candidates), u)
        else:
            u = candidates[i]
            near = holds(targets, low, high, u)
        if near and count < len(out):
            out[count] = u
        count += near
    return count


@inline
def _sort_by_part(region: _Region, scratch: _SweepScratch, count: int, bounds: Indices) -> bool:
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
def _sweep(
    region: _Region[Weight],
    roots: Indices,
    space: workspace.Workspace[Weight],
    scratch: _SweepScratch,
    scores: Scores[Weight],
    found: Indices,
    goal: int,
    has_best: bool,
    limit: int,
) -> tuple[int, int, int, bool]:
    """For one slice of the roots, find the cliques of a root and a candidate from each other open part.

    A clique goes into `found` as its vertices. Returns the numbers of roots done, of nodes and of cliques,
    and whether the next root is hard.
    """
    parts, near = region.parts, scratch.by_part
    nodes = cliques = effort = 0
    # The cliques of the first `done` roots are counted or in `found`, and none of a later one's are.
    for done in range(len(roots)):
        free = len(found) // (parts + 1) - cliques if goal != COUNTING else 1
        if nodes == limit or effort + 16 * nodes > _SLICE_EFFORT or 2 * free * (parts + 1) < len(found):
            return done, nodes, cliques, False
        v = roots[done]
        count = _list_neighbors(region, v, scratch.neighbors)
        if count > _EASY_VERTICES:
            return done, nodes, cliques, True
        nodes += 1
        effort += 32 + count
        if not _sort_by_part(region, scratch, count, space.bounds):
            continue
        # The search sees the neighbourhood alone, with ``near[i]`` as its vertex i.
        if goal == HEAVIEST:
            heaviest_first(near, space.bounds, parts, region.weights)
            space.scores.outside[0] = scores.outside[0] + region.weights[v]
        for i in range(count):
            space.vertices[i] = i
            space.weights[i] = region.weights[near[i]] if goal == HEAVIEST else 0
        effort += induce(region.starts, region.targets, near, count, scratch.marks, scratch.bit_rows)
        if not workspace.begin_in(space, scratch.bit_rows, (count + 63) >> 6, parts):
            return done, nodes, cliques, True
        if has_best:
            workspace.must_beat(space, scores.best[0])
        wanted = 2 if goal == HEAVIEST else free
        nodes += workspace.search_on(space, goal, wanted, min(_EASY_NODES, limit - nodes), limit - nodes)
        if not workspace.is_finished(space):
            return done, nodes, cliques, True
        if goal == HEAVIEST and workspace.cliques_found(space):
            has_best, scores.best[0], cliques = True, space.scores.best[0], 0
        for clique in range(0 if goal == COUNTING else workspace.cliques_found(space)):
            at = (cliques + clique) * (parts + 1)
            found[at] = v
            for part in range(parts):
                found[at + 1 + part] = near[workspace.vertex_found(space, clique, part)]
        cliques += workspace.cliques_found(space)
    return len(roots), nodes, cliques, False
