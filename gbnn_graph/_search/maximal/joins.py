"""Counting in a *join*: a graph whose vertices fall into factors, with every edge between any two of them.

A clique of a join is a clique of each factor, and is maximal if they all are. So the counts multiply, where
the search would take time in proportion to that product. A complete multipartite graph is the usual case.
"""

from collections import Counter

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.budget import Budget
from gbnn_graph.graph.internal import Adjacency, Dense

_FEW = 20  # a factor with fewer vertices is not worth a search of its own


def factors(adjacency: Adjacency, budget: Budget) -> list[Indices]:
    """The components of a dense graph's complement, with small ones put together; or all the vertices."""
    n = adjacency.order
    if n <= _FEW or not isinstance(adjacency, Dense):
        return [np.arange(n)]
    degrees = adjacency.degrees(budget.check)
    if 2 * degrees.sum() < n * n:
        return [np.arange(n)]
    is_universal = degrees == n - 1  # these cost the search nothing, so the last factor takes them all
    unseen, groups = int.from_bytes(np.packbits(~is_universal, bitorder="little"), "little"), [list[int]()]
    while unseen:
        if len(groups[-1]) >= _FEW:
            groups.append([])
        waiting = unseen & -unseen
        while waiting:
            budget.check()
            groups[-1].append(v := waiting.bit_length() - 1)
            unseen ^= 1 << v
            waiting = (waiting | ~int.from_bytes(adjacency.rows()[v], "little")) & unseen
    groups[-1] += np.flatnonzero(is_universal).tolist()
    return [np.sort(group) for group in groups]


def product(one: Counter[int], other: Counter[int], most: int) -> Counter[int]:
    """The counts by size, up to `most`, of the join of two graphs with these counts."""
    counts = Counter[int]()
    for size, count in one.items():
        for more, ways in other.items():
            if size + more <= most:
                counts[size + more] += count * ways
    return counts
