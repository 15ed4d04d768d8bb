"""The check of a colouring or a clique cover in a race."""

import numpy as np

from gbnn_graph._runtime.protocol import Result, Status
from gbnn_graph.errors import SolverError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of


def checked_classes(graph: Graph, task: str, result: Result) -> tuple[int, ...] | None:
    """The class of each vertex, numbered from 1 with no gap; or None if a search was stopped with none."""
    if result.clique is None:
        if result.status is Status.NONE:
            raise SolverError("every graph has a partition, and the answer is 'none'")
        return None
    classes, sizes = np.empty(len(graph), np.int64), np.array(list(map(len, result.clique)))
    for number, vertices in enumerate(result.clique, 1):
        classes[list(vertices)] = number
    u, v = adjacency_of(graph).pairs()
    inside = np.count_nonzero(classes[u] == classes[v])
    if task == "coloring" and inside:
        raise SolverError("an edge joins two vertices of one colour")
    if task == "clique-cover" and inside < (sizes * (sizes - 1) // 2).sum():
        raise SolverError("a class of the cover is no clique")
    return tuple(classes.tolist())
