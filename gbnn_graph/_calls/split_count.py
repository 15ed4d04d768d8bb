"""One count, split over an executor. A piece is the cliques that hold some fixed vertices."""

import heapq
import secrets
import threading
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.checked import require_support
from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Request, Result, Solver, Status
from gbnn_graph._runtime.vertex_sets import common_neighbors, is_clique
from gbnn_graph._support.executors import completed, likely_workers
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import adjacency_of, bare, partition_of

_PIECES = 512  # whatever the executor, so that the node count does not depend on it
_LOOK_CELLS = 50_000_000  # of adjacency matrices, for all the splits of a count
_TASKS_A_WORKER = 16
_KEPT = 4  # problems in a worker, which is never told that a count has ended

_Piece = tuple[int, ...]
_Problem = tuple[PartiteGraph, Solver, Request]

_problems: dict[str, _Problem] = {}
_lock = threading.Lock()


def _picks_left(graph: PartiteGraph, candidates: Indices, starts: Indices) -> Array:
    """For each part, in proportion, the picks that remain once each of its vertices has been tried."""
    joined = unpack(adjacency_of(graph).induced(candidates).rows(), len(candidates))
    np.fill_diagonal(joined, True)
    sizes = np.add.reduceat(joined, starts, axis=1, dtype=np.int32)
    logs = np.log(np.maximum(sizes, 1)).sum(axis=1)
    return np.add.reduceat(np.exp(logs - logs.max()) * sizes.all(axis=1), starts)


def _pieces(graph: PartiteGraph, fixed: Sequence[int]) -> list[_Piece]:
    """Split the piece with the most picks, again and again. The largest come first.

    A piece starts without what `auto` learns of which parts fail, so a split on merely the smallest part can
    cost several times the nodes. Looking one step ahead makes up for that, as far as it is affordable.
    """
    part, parts = partition_of(graph).part, len(graph.part_names)
    heap: list[tuple[float, _Piece, Indices]] = []
    whole: list[_Piece] = []  # not to be split: a part is empty, or at most one is open

    def add(piece: _Piece, candidates: Indices) -> None:
        sizes = np.unique(part[candidates], return_counts=True)[1]
        if len(sizes) < max(parts - len(piece), 2):
            whole.append(piece)
        else:
            heapq.heappush(heap, (-round(float(np.log(sizes).sum()), 6), piece, candidates))

    if not is_clique(graph, fixed):
        return [tuple(fixed)]
    common, cells = common_neighbors(graph, fixed), 0
    add(tuple(fixed), common[part[common].argsort(kind="stable")])
    for _ in range(2 * _PIECES):
        if not 0 < len(heap) < _PIECES or len(whole) > 4 * _PIECES:
            break
        _, piece, candidates = heapq.heappop(heap)
        _, starts, sizes = np.unique(part[candidates], return_index=True, return_counts=True)
        cells += len(candidates) ** 2
        best = (_picks_left(graph, candidates, starts) if cells < _LOOK_CELLS else sizes).argmin()
        branches = candidates[starts[best] : starts[best] + sizes[best]].tolist()
        if len(branches) >= _PIECES:
            whole += [(*piece, v) for v in branches]
            break
        for v in branches:
            add((*piece, v), candidates[np.isin(candidates, adjacency_of(graph).neighbors(v))])
    return [piece for _, piece, _ in sorted(heap)] + whole


def _count(token: str, problem: _Problem | None, pieces: list[_Piece]) -> list[Result] | None:
    """Count some pieces in a worker, or return None if it has yet to be sent the problem."""
    with _lock:
        problem = _problems.pop(token, problem)
        if problem is None:
            return None
        _problems[token] = problem
        if len(_problems) > _KEPT:
            del _problems[next(iter(_problems))]
    graph, solver, request = problem
    requests = (replace(request, containing=tuple(sorted(piece))) for piece in pieces)
    return [dispatch.solve(graph, solver, one, 0.0) for one in requests]


def _gather(executor: Executor, problem: _Problem, pieces: list[_Piece]) -> list[Result]:
    """The problem goes with the first task for each worker. Tasks that found none go in another round."""
    workers, token = likely_workers(executor), secrets.token_hex(16)
    tasks = min(len(pieces), _TASKS_A_WORKER * workers)
    waiting = [pieces[i::tasks] for i in range(tasks)]
    results: list[Result] = []
    try:
        while waiting:
            calls = [
                (some, partial(_count, token, problem if i < workers else None, some))
                for i, some in enumerate(waiting)
            ]
            ended = list(completed(executor, calls, depth=2))
            results += [result for _, share in ended for result in share or ()]
            waiting = [some for some, share in ended if share is None]
    finally:
        with _lock:
            _problems.pop(token, None)
    return results


def count_on(executor: Executor, graph: Graph, solver: Solver, request: Request, build: float) -> Result:
    """Answer a request to count. The nodes are the pieces' sum, and the time is the wait."""
    if request.task != "count":
        raise InputError(f"only the task 'count' can be split over an executor, not {request.task!r}")
    if request.time_limit is not None or request.node_limit is not None:
        raise InputError("a count on an executor takes no time_limit or node_limit")
    require_support(solver, request)
    start, plain = clock(), bare(graph)
    results = _gather(executor, (plain, solver, request), _pieces(plain, request.containing))
    count, told = sum(r.count or 0 for r in results), [r.nodes for r in results if r.nodes is not None]
    stopped = (r.status for r in results if r.status not in dispatch.FINISHED)
    status, nodes = next(stopped, Status.SOLVED if count else Status.NONE), sum(told) if told else None
    return Result(status, None, count, None, nodes, build, clock() - start, solver.name)
