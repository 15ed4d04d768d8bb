"""The two activation rules of a GBNN, as filters on the neighbourhoods of any partite graph."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph, as_partite
from gbnn_graph.graph._adjacency import Sparse
from gbnn_graph.graph._bits import Flags, pack, unpack
from gbnn_graph.graph._labels import in_fixed_order
from gbnn_graph.graph._parts import Parts

__all__ = ["sum_of_max"]


def _flags(graph: PartiteGraph, active: Iterable[Hashable]) -> Flags:
    """Which vertices are in `active`, in part order."""
    if isinstance(active, str):
        raise InputError(f"active must be a collection of vertices: write [{active!r}]")
    flags = np.zeros(len(graph), np.bool_)
    flags[graph._labels.indices(in_fixed_order(active, "active"))] = True
    return flags[graph._partition.members]


def _labels(graph: PartiteGraph, flags: Flags) -> set[Any]:
    return set(graph._labels.at(graph._partition.members[flags]))


def sum_of_max(G: Any, parts: Parts = None, *, active: Iterable[Hashable] = ()) -> set[Any]:
    """Turn off each vertex that has no active neighbour in some other part, until none is left to turn off.

    No clique among the active vertices is lost, but a vertex that stays need not lie in one.

    Parameters
    ----------
    G, parts
        As for `as_partite`.
    active : collection of vertices
        Those that start active. A part with none of them is erased, and starts all active.

    Returns
    -------
    set
        The vertices that stay active. It is empty if any part is emptied.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph(["ab", "cd", "e"], ["ac", "ae", "ce", "bd", "be"])
    >>> sorted(sum_of_max(graph))
    ['a', 'c', 'e']
    >>> sum_of_max(graph, active=["b"])
    set()
    """
    from gbnn_graph.graph._signals import settle, settle_sparse

    graph = as_partite(G, parts)
    blocks, partition = graph._blocks, graph._partition
    part, flags = partition.part[partition.members], _flags(graph, active)
    flags |= ~np.isin(part, part[flags])
    if isinstance(blocks, Sparse):
        settle_sparse(blocks.starts, blocks.targets, partition.bounds, part, flags)
        return _labels(graph, flags)
    row = pack(flags)
    settle(blocks.rows(), partition.bounds, row)
    return _labels(graph, unpack(row, len(graph)))
