"""Long calls of the published solvers, of the two filters, and of the adapters that keep a time limit."""

from functools import partial

import networkx as nx
import numpy as np

import gbnn_graph as gg
from gbnn_graph._kernels.bits import full_row
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite

PUBLISHED = ["algorithm2", "algorithm1", "carraghan-pardalos", "ostergard", "mcq", "mcqd", "pattabiraman"]


def long_search():
    """A small graph that no published solver finishes."""
    part = np.arange(1200) // 20
    upper = (np.random.default_rng(1).random((1200, 1200)) < 0.85) & (part[:, None] < part)
    return gg.as_partite(upper | upper.T, 60)


def dense_set_up(order=30_000):
    """Pairs of vertices, joined to all the other pairs. It takes seconds to order, colour or filter."""
    rows, v = np.tile(full_row(order), (order, 1)), np.arange(order)
    for u in v, v ^ 1:
        rows[v, u >> 6] &= ~(np.uint64(1) << (u & 63).astype(np.uint64))
    pairs = Partition.of_sizes(range(order // 2), [2] * (order // 2))
    return assemble_partite(Labels(range(order)), Dense(rows), {}, pairs)


def sparse_set_up(order=60_000):
    """A sparse bipartite graph, whose bit rows take 450 MB."""
    ends = np.random.default_rng(0).integers(order // 2, size=(200_000, 2))
    return gg.PartiteGraph([range(0, order, 2), range(1, order, 2)], 2 * ends + [0, 1])


def search(solver, make_graph):
    graph, task = make_graph(), "count" if solver == "algorithm2" else "maximum"
    return lambda limit: gg.solve(graph, task=task, solver=solver, time_limit=limit)


def spiral(length):
    """A path through three parts in turn. Either filter changes only a few of its vertices at a time."""
    return gg.PartiteGraph([range(p, length, 3) for p in range(3)], [(v, v + 1) for v in range(length - 1)])


def sum_of_max():
    graph = spiral(18_000)
    vars(graph)["_blocks"] = Dense(graph._blocks.rows())  # sparse rows would settle at once
    return lambda limit: gg.sum_of_max(graph, time_limit=limit)


def sum_of_sum():
    graph = spiral(60_000)
    return lambda limit: gg.sum_of_sum(
        graph, active=range(50_000), gamma=0, iterations=10**9, time_limit=limit
    )


def hard_for_adapters():
    """A graph that is quick to convert, which does not count towards an adapter's time limit."""
    return gg.as_graph(nx.gnp_random_graph(200, 0.9, seed=1))


CALLS = {"sum-of-max": sum_of_max, "sum-of-sum": sum_of_sum}
for solver in PUBLISHED:
    CALLS[f"{solver}, search"] = partial(search, solver, long_search)
    CALLS[f"{solver}, dense set-up"] = partial(search, solver, dense_set_up)
    CALLS[f"{solver}, sparse set-up"] = partial(search, solver, sparse_set_up)
for solver in sorted({"networkx", "cp-sat"}.intersection(gg.available_solvers())):
    CALLS[f"{solver}, search"] = partial(search, solver, hard_for_adapters)
