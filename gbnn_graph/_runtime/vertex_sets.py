"""Questions about a set of vertex indices, which the library and its solvers both ask."""

import functools
import math
from collections.abc import Sequence
from itertools import combinations, starmap

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._kernels.bits import pack, row_blocks, unpack
from gbnn_graph._runtime.tasks import Task
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Dense, adjacency_of, loops_of


def is_clique(graph: Graph, vertices: Sequence[int]) -> bool:
    """Whether these vertex indices are in range, distinct and all joined."""
    adjacency, size = adjacency_of(graph), len(vertices)
    if size and not 0 <= min(vertices) <= max(vertices) < adjacency.order:
        return False
    if size <= 8:
        return all(starmap(adjacency.has_edge, combinations(vertices, 2)))
    members, chosen = np.array(vertices, np.int64), np.zeros(adjacency.order, np.bool_)
    chosen[members] = True
    if isinstance(adjacency, Dense):
        rows, mask = adjacency.rows(), pack(chosen)
        arcs = sum(
            np.bitwise_count(rows[members[some]] & mask).sum() for some in row_blocks(size, len(chosen))
        )
    else:
        arcs = sum(np.count_nonzero(chosen[adjacency.neighbors(v)]) for v in vertices)
    return bool(arcs == size * (size - 1))


def common_neighbors(graph: Graph, fixed: Sequence[int]) -> Indices:
    """The vertices joined to all of `fixed`, in vertex order."""
    common = adjacency_of(graph).neighbors(fixed[0]) if fixed else np.arange(len(graph))
    for v in fixed[1:]:
        common = np.intersect1d(common, adjacency_of(graph).neighbors(v), assume_unique=True)
    return common


def _reached(graph: Graph, vertices: Sequence[int] | Indices) -> Flags:
    """Which vertices of the graph have a neighbour among these."""
    adjacency, members = adjacency_of(graph), np.asarray(vertices, np.int64)
    reached = np.zeros(len(graph), np.bool_)
    if isinstance(adjacency, Dense):
        for some in row_blocks(len(members), len(graph)):
            reached |= unpack(np.bitwise_or.reduce(adjacency.rows()[members[some]]), len(graph))
    elif len(members):
        chosen = np.zeros(len(graph), np.bool_)
        chosen[members] = True
        reached[adjacency.targets[chosen.repeat(adjacency.degrees())]] = True
    return reached


def is_independent(graph: Graph, vertices: Sequence[int] | Indices) -> bool:
    """Whether no two of these vertices are joined."""
    return len(vertices) < 2 or not _reached(graph, vertices)[np.asarray(vertices)].any()


def others(graph: Graph, vertices: Sequence[int] | Indices) -> Indices:
    """The vertices of the graph but these, in vertex order."""
    left = np.ones(len(graph), np.bool_)
    left[np.asarray(vertices, np.int64)] = False
    return np.flatnonzero(left)


def compatible_with(graph: Graph, task: Task, fixed: Sequence[int]) -> Flags:
    """Which other vertices could join `fixed`, a clique or an independent set as the task has it."""
    adjacency = adjacency_of(graph)
    if task.kind == "clique" and fixed and isinstance(adjacency, Dense):
        compatible = unpack(
            functools.reduce(np.bitwise_and, map(adjacency.rows().__getitem__, fixed)), adjacency.order
        )
    elif task.kind == "clique":
        compatible = np.zeros(len(graph), np.bool_)
        compatible[common_neighbors(graph, fixed)] = True
    else:
        compatible = ~_reached(graph, fixed)
        compatible[list(fixed)] = False
    return compatible


def flaw(graph: Graph, task: Task, vertices: Sequence[int]) -> str | None:
    """Why these vertex indices are not the kind of set that the task is about, as "is not ...", or None."""
    if task.kind == "clique":
        if not is_clique(graph, vertices):
            return "is not a clique"
        return "is not maximal" if task.maximal and len(common_neighbors(graph, vertices)) else None
    valid = len(set(vertices)) == len(vertices) and all(0 <= v < len(graph) for v in vertices)
    if valid:
        apart = others(graph, vertices) if task.minimises else vertices
        valid = is_independent(graph, apart) and not np.isin(loops_of(graph), apart).any()
    return None if valid else f"is not {'a' if task.minimises else 'an'} {task.kind}"


def total(weights: Array | None, vertices: Sequence[int]) -> int | float:
    """The weight of some vertices as a Python number, or their number if there are no weights."""
    if weights is None:
        return len(vertices)
    values = weights.take(np.fromiter(vertices, np.int64, len(vertices)))
    return values.sum().item() if weights.dtype.kind == "i" else math.fsum(values.tolist())
