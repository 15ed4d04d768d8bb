"""What both filters share: the caller's graph and active vertices, on the way in and on the way out."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite
from gbnn_graph.graph.internal import Parts, has_parts, in_fixed_order, labels_of


def with_parts_or_hint(G: Any, parts: Parts, option: str) -> PartiteGraph:
    """`as_partite`, whose refusal of a graph with no parts names the option that needs none."""
    graph = as_graph(G)
    if parts is None and len(graph) and not has_parts(graph):
        raise InputError(
            "the graph has no parts: pass parts, give each vertex the attribute 'subset', or pass "
            f"{option}=k to look for a clique of k vertices"
        )
    return as_partite(graph, parts)


def as_flags(graph: Graph, active: Iterable[Hashable]) -> Flags:
    """For each vertex of the graph, whether the caller has named it."""
    if isinstance(active, str):
        raise InputError(f"active must be a collection of vertices: write [{active!r}]")
    flags = np.zeros(len(graph), np.bool_)
    flags[labels_of(graph).indices(in_fixed_order(active, "active"))] = True
    return flags


def as_labels(graph: Graph, vertices: Indices) -> set[Any]:
    """The caller's names for these vertex indices."""
    return set(labels_of(graph).at(vertices))
