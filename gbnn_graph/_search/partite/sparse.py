"""The partite search as jobs on a large sparse graph, which never becomes one bit matrix.

A sweep branches on the smallest part, and finishes each small, easy neighbourhood inside its kernel. Any
other becomes a job of its own: a dense one if it is small enough, and otherwise another sweep.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite import search
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph._search.partite.dense import Aim, Packed, PackedSearch
from gbnn_graph._search.partite.sweep import EASY_VERTICES, Region, Scratch, sweep
from gbnn_graph._search.partite.workspace import new_workspace
from gbnn_graph._search.subgraphs import bit_rows_of
from gbnn_graph.graph.internal import ALWAYS_DENSE, Sparse

_LISTED = 256  # cliques in one slice


class SparseGraph(NamedTuple):
    """A partite graph in sparse rows."""

    adjacency: Sparse
    part: Indices  # of each vertex
    parts: int
    weights: Array | None

    def weight_of(self, vertices: list[int]) -> float:
        return 0 if self.weights is None else self.weights[vertices].sum()


def jobs_for(graph: SparseGraph, aim: Aim, chosen: list[int], candidates: Indices) -> list[Job]:
    """The job of completing the clique `chosen` from its common neighbours, if they cover the other parts."""
    part = graph.part[candidates]
    sizes = np.bincount(part, minlength=graph.parts)
    open_parts = np.flatnonzero(sizes)
    if len(chosen) + len(open_parts) < graph.parts:
        return []
    if len(candidates) > ALWAYS_DENSE:
        pivots = candidates[part == open_parts[sizes[open_parts].argmin()]]
        if graph.weights is not None:
            pivots = pivots[np.argsort(-graph.weights[pivots], kind="stable")]
        return [Sweep(graph, aim, chosen, candidates, pivots)]
    names, bounds = candidates[part.argsort(kind="stable")], np.append(0, sizes[open_parts].cumsum())
    weights = None if graph.weights is None else graph.weights[names]
    packed = Packed(
        Choices(bit_rows_of(graph.adjacency, names), np.arange(len(names)), bounds, weights, names)
    )
    return [PackedSearch(packed, aim, outside=chosen, weight=graph.weight_of(chosen))]


class Sweep:
    """A job: complete `chosen` with one of the pivots and then more candidates."""

    def __init__(
        self, graph: SparseGraph, aim: Aim, chosen: list[int], candidates: Indices, pivots: Indices
    ) -> None:
        self._graph, self._aim, self._chosen = graph, aim, chosen
        self._candidates, self._pivots = candidates, pivots
        is_open = np.ones(graph.parts, np.int64)
        is_open[graph.part[[*chosen, pivots[0]]]] = 0
        parts = graph.parts - len(chosen) - 1
        weights = np.zeros(1, np.int64) if graph.weights is None else graph.weights
        rows = graph.adjacency.starts, graph.adjacency.targets
        self._region = Region(*rows, graph.part, weights, candidates, is_open.cumsum() - 1, parts)
        self._scores = np.array([0, graph.weight_of(chosen)], weights.dtype)
        listed = 0 if aim.goal == search.COUNTING else _LISTED
        self._found = np.empty(listed * (parts + 1), np.int64)
        self._space = new_workspace(EASY_VERTICES, parts, listed, weights.dtype, scale=32)
        self._scratch = Scratch(
            np.zeros(len(graph.part), np.int32),
            np.empty(EASY_VERTICES * words_for(EASY_VERTICES), np.uint64),
            np.empty(EASY_VERTICES, np.int64),
            np.empty(EASY_VERTICES, np.int64),
        )

    def run(self, limit: int) -> tuple[int, list[Job]]:
        goal, incumbent = self._aim
        has_best = goal == search.HEAVIEST and incumbent.best is not None
        if has_best:
            self._scores[search.BEST] = incumbent.weight
        memory = self._space, self._scratch, self._scores, self._found
        done, nodes, cliques, hard = sweep[self._region.weights.dtype.type](
            self._region, self._pivots, *memory, goal, has_best, limit
        )
        found = self._found.reshape(-1, self._region.parts + 1)[:cliques].tolist()
        self._aim.report(cliques, [self._chosen + clique for clique in found], self._scores.item(search.BEST))
        spawned: list[Job] = []
        if hard:
            v = self._pivots.item(done)
            near = self._graph.adjacency.neighbors(v)
            at = self._candidates.searchsorted(near).clip(max=len(self._candidates) - 1)
            spawned = jobs_for(self._graph, self._aim, [*self._chosen, v], near[self._candidates[at] == near])
        self._pivots = self._pivots[done + hard :]
        return nodes, [self, *spawned] if len(self._pivots) else spawned

    def split(self) -> Job | None:
        if len(self._pivots) < 2:
            return None
        self._pivots, given = self._pivots[::2].copy(), self._pivots[1::2].copy()
        return Sweep(self._graph, self._aim, self._chosen, self._candidates, given)
