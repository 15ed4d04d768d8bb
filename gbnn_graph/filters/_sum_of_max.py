"""Sum-of-max on a caller's graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._search.sum_of_max import greedy_colours, settle_in_slices, settle_sparse
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import LimitReached
from gbnn_graph.filters._active import as_flags, as_labels, with_parts_or_hint
from gbnn_graph.graph import as_graph
from gbnn_graph.graph.internal import (
    Adjacency,
    Partition,
    Parts,
    Sparse,
    adjacency_of,
    blocks_of,
    has_parts,
    partition_of,
)


def _starting_vertices(adjacency: Adjacency, active: Flags, size: int) -> Indices:
    """The active vertices of a graph with no parts, or those that can complete them if they are too few."""
    given = np.flatnonzero(active)
    if len(given) >= size:
        return given
    signals = active.astype(np.int64)
    for v in given.tolist():
        signals[adjacency.neighbors(v)] += 1
    return np.flatnonzero(signals == len(given)) if (signals[given] == len(given)).all() else given[:0]


def sum_of_max(
    G: Any,
    parts: Parts = None,
    *,
    active: Iterable[Hashable] = (),
    time_limit: float | None = None,
    size: int | None = None,
) -> set[Any]:
    """Turn off each vertex that has no active neighbour in some other part, until none is left to turn off.

    No clique among the active vertices is lost, but a vertex that stays need not lie in one.

    Parameters
    ----------
    G, parts
        As for `as_partite`.
    active : collection of vertices
        Those that start active. A part with none of them is erased, and starts all active.
    time_limit : float, optional
        In seconds.
    size : int, optional
        Look for cliques of so many vertices: a vertex stays while it has active neighbours in ``size - 1``
        other parts. A graph with no parts is coloured greedily, and its colours serve as parts. There, fewer
        than `size` active vertices are a probe, which starts with all of its common neighbours active.

    Returns
    -------
    set
        The vertices that stay active. Without `size`, it is empty if any part is emptied.

    Raises
    ------
    LimitReached
        At the time limit.

    References
    ----------
    V. Gripon and C. Berrou, "Nearly-optimal associative memories based on distributed constant weight
    codes", Information Theory and Applications Workshop, 2012.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph(["ab", "cd", "e"], ["ac", "ae", "ce", "bd", "be"])
    >>> sorted(sum_of_max(graph))
    ['a', 'c', 'e']
    >>> sum_of_max(graph, active=["b"])
    set()
    >>> sorted(sum_of_max(gg.Graph("abcde", ["ab", "ac", "bc", "cd", "de"]), size=3))
    ['a', 'b', 'c']
    """
    size = None if size is None else whole_number("size", size, 1)
    limit, start = seconds("time_limit", time_limit), clock()

    def keep_limit() -> None:
        if limit is not None and clock() - start >= limit:
            raise LimitReached(None, "sum-of-max reached its time limit")

    graph = as_graph(G)
    if size is None or parts is not None or has_parts(graph):
        graph = with_parts_or_hint(graph, parts, "size")
        blocks, partition = blocks_of(graph), partition_of(graph)
        vertices, part = partition.members, partition.part[partition.members]
        flags = as_flags(graph, active)[vertices]
        flags |= ~np.isin(part, part[flags])
    else:
        vertices = _starting_vertices(adjacency_of(graph), as_flags(graph, active), size)
        among = adjacency_of(graph).induced(vertices, keep_limit)
        rows = among.sparse()
        colour = greedy_colours(rows.starts, rows.targets, keep_limit)
        partition = Partition.of_numbers(range(colour.max(initial=-1) + 1), colour)
        blocks, part = among.induced(partition.members, keep_limit), colour[partition.members]
        vertices, flags = vertices[partition.members], np.ones(len(vertices), np.bool_)
    # Past the number of parts, one size is as far out of reach as another.
    size = len(partition.names) if size is None else min(size, len(partition.names) + 1)
    if isinstance(blocks, Sparse) or size != len(partition.names):
        rows = blocks.sparse()
        settle_sparse(rows.starts, rows.targets, partition.bounds, part, flags, size, keep_limit)
        return as_labels(graph, vertices[flags])
    row = pack(flags)
    settle_in_slices(blocks.rows(), partition.bounds, row, keep_limit)
    return as_labels(graph, vertices[unpack(row, len(vertices))])
