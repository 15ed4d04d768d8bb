"""Blocks of cliques. A listing finds a clique sooner than Python makes a call, so it hands over many."""

import gc
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import labels_of, partition_of, prepared_for

_MOST_KEPT = 1 << 20  # the numbers of a longer range are made each time that they are needed


class Block(NamedTuple):
    """Cliques that lie end to end, each with its vertex indices in any order."""

    vertices: Array  # int32
    sizes: Indices

    def tolist(self) -> list[list[int]]:
        vertices = self.vertices.tolist()
        return [vertices[start:end] for start, end in pairwise([0, *self.sizes.cumsum().tolist()])]


def _items(graph: Graph) -> Sequence[Any]:
    """The labels in a sequence that is quick to index."""
    items, prepared = labels_of(graph).items, prepared_for(graph)
    if type(items) in (tuple, list) or (isinstance(items, range) and len(items) > _MOST_KEPT):
        return items
    if "label tuple" not in prepared:
        prepared["label tuple"] = tuple(items)
    return prepared["label tuple"]


def labelled(graph: Graph, block: Block, kind: type) -> list[Any]:
    """Each clique as a tuple or a list of labels, in vertex order, or in part order where there are parts."""
    from gbnn_graph._kernels.runs import picked, sorted_runs

    keys = vertices = block.vertices
    if isinstance(graph, PartiteGraph):
        keys = partition_of(graph).part[vertices].astype(np.int32)
    vertices, items = sorted_runs(vertices, keys, block.sizes), _items(graph)
    # None of the new objects is garbage, and looking for some among them would take longer than making them.
    was_collecting = gc.isenabled()
    try:
        if was_collecting:
            gc.disable()
        return picked(items, vertices, block.sizes, kind)
    finally:
        if was_collecting:
            gc.enable()
