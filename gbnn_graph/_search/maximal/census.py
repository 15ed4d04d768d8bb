"""Counts by size, clique numbers and communities. Each comes with an answer that says how it ended."""

from collections import Counter

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.blocks import Block
from gbnn_graph._runtime.budget import UNLIMITED, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import run_jobs
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._search.maximal.call import Call
from gbnn_graph._search.maximal.jobs import jobs_for
from gbnn_graph._search.maximal.joins import factors, product
from gbnn_graph._search.maximal.percolation import percolate
from gbnn_graph._search.maximal.setting import Scope, Setting, Wanted
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    COUNT_ALL,
    COUNT_MAXIMAL,
    LIST_MAXIMAL,
    LIST_OF_SIZE,
)
from gbnn_graph.graph import Graph

_FIRST_SLICES, _VERTICES_PER_SLICE = 8, 4  # what the pivoting search gets for the clique numbers


def counts(graph: Graph, request: Request) -> tuple[Counter[int], Answer]:
    """The number of cliques of each size that occurs, of maximal ones if that is the task."""
    call, goal = Call(graph, request), COUNT_MAXIMAL if task_of(request).maximal else COUNT_ALL
    (least, most), (fixed, kept, adjacency) = call.sizes, call.scope
    waiting, done = factors(adjacency, call.budget), Counter({len(fixed): 1})

    def so_far() -> Counter[int]:
        if waiting and goal == COUNT_MAXIMAL and (least, most) != (1, UNLIMITED):
            return Counter()  # Each of these cliques grows to a maximal one, of a size that is not known yet.
        found = product(done, setting.counts(), most)
        return Counter({size: count for size, count in found.items() if count and size >= least})

    while True:
        factor = waiting.pop(0)
        inside = adjacency if len(factor) == len(kept) else adjacency.induced(factor, call.budget.check)
        wanted = Wanted(goal, least - len(fixed) - (len(kept) - len(factor)), most - len(fixed))
        setting = Setting(Scope(fixed[:0], kept[factor], inside), wanted, call.budget)
        limit = call.run(setting, jobs_for(setting), lambda: so_far().total())
        if not waiting or (limit := limit or call.budget.reached()):
            found = so_far()
            return found, call.answer(limit, found.total())
        done = product(done, setting.counts(), most)


def _numbers_one_by_one(call: Call, sizes: Indices) -> Status | None:
    """Fill in `sizes` by a search for a maximum clique around each vertex. Return any limit reached."""
    fixed, kept, adjacency = call.scope
    clique, limit = call.maximum()
    sizes[clique] = len(clique)
    ceilings = np.minimum(adjacency.degrees() + 1 + len(fixed), len(clique))
    for v, ceiling in zip(kept.tolist(), ceilings.tolist(), strict=True):
        if sizes[v] < ceiling and not (limit := limit or call.budget.reached()):
            clique, limit = call.maximum(containing=(*call.request.containing, v))
            sizes[clique] = np.maximum(sizes[clique], len(clique))
    return limit


def numbers(graph: Graph, request: Request) -> tuple[Indices, Answer]:
    """The size of each vertex's largest clique, or 0 if it has none with the fixed vertices.

    One pivoting search serves all the vertices of a sparse graph. In a dense one its bound is too weak, since
    any one candidate with a low number keeps a node open. So it gets about the time that merely setting up a
    search around each vertex would take, and then those searches take over.
    """
    call, sizes = Call(graph, request), np.zeros(len(graph), np.int64)
    setting = call.set_up(Wanted(CLIQUE_NUMBERS))
    jobs = jobs_for(setting)
    limit = call.run(setting, jobs, slices=_FIRST_SLICES + len(setting.names) // _VERTICES_PER_SLICE)
    if not jobs:
        sizes[setting.names] = setting.numbers + len(setting.fixed)
        sizes[setting.fixed] = setting.numbers.max(initial=0) + len(setting.fixed)
    elif not limit:
        limit = _numbers_one_by_one(call, sizes)
    return sizes, call.answer(limit)


def _covering(call: Call, k: int) -> tuple[list[Block], Status | None]:
    """Blocks of cliques among which each clique of k vertices lies, and any limit that cut them short.

    The maximal cliques are usually far fewer than those of k vertices. Once they take more room than those
    possibly could, those are listed instead.
    """
    for wanted in Wanted(LIST_MAXIMAL, k), Wanted(LIST_OF_SIZE, k, k):
        setting, blocks, limit = call.set_up(wanted), [], None
        jobs, room = jobs_for(setting), k * setting.most_cliques(setting.least)
        while jobs and room >= 0 and not (limit := call.budget.reached()):
            run_jobs(jobs, setting.incumbent, call.budget, call.request.threads)
            room -= sum(len(block.vertices) for block in setting.incumbent.cliques)
            blocks += setting.incumbent.cliques
            setting.incumbent.cliques.clear()
        if limit or not jobs:
            break
    return blocks, limit


def communities(graph: Graph, request: Request, blocks: list[Block] | None) -> tuple[list[list[int]], Answer]:
    """The communities of the cliques of ``request.min_size`` vertices. `blocks` may have the maximal ones."""
    call, k, limit = Call(graph, request), request.min_size, None
    overlap = min(k - 1, len(graph))  # which a kernel can take, however large k is
    if k <= len(request.containing):
        return [list(request.containing)] * (k == len(request.containing)), call.answer(None)
    with call.budget.reporting(Incumbent(), call.answer):
        try:
            if blocks is None:
                blocks, limit = _covering(call, k)
            return [] if limit else percolate(blocks, len(graph), overlap, call.budget), call.answer(limit)
        except OutOfTime:
            return [], call.answer()
