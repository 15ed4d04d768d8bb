"""Break the symmetry between interchangeable values, such as the colours of a colouring.

A *layer* is a set of vertices whose conflicts with other parts all stay inside it: "red", or "Monday". If
layers are copies of each other, then permuting them turns a clique into a clique. So take the parts in any
order, and number the layers as they are first used: the j-th part needs only the first j layers.

This keeps a clique if there is one, but not every clique, nor the heaviest.

References
----------
A. Van Gelder, "Another look at graph coloring via propositional satisfiability", Discrete Applied
Mathematics 156, 2008.
"""

from collections import defaultdict

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.partite.reasoning import CALL
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, components

_LARGEST_LAYER = 2048  # comparing two takes a byte for each pair of vertices


def _conflicts_in(graph: Conflicts, layer: Indices) -> Flags:
    return unpack(graph.rows[layer], len(graph.part)).take(layer, axis=1)


def _largest_set_of_copies(graph: Conflicts, live: Flags) -> Steps[list[Indices]]:
    over_same_parts = defaultdict(list)
    for layer in components(graph, live, within_parts=False):
        if len(layer) <= _LARGEST_LAYER:
            over_same_parts[graph.part[layer].tobytes()].append(layer)
    alike = max(over_same_parts.values(), key=lambda layers: (len(layers) - 1) * len(layers[0]), default=[])
    copies = defaultdict(list)
    for layer in alike if len(alike) > 1 else []:
        copies[np.packbits(_conflicts_in(graph, layer)).tobytes()].append(layer)
        yield CALL + len(layer) * len(live) // 8
    return max(copies.values(), key=len, default=[])


def redundant_copies(graph: Conflicts, live: Flags) -> Steps[Indices]:
    """Live vertices without which there is still a clique, if there is one with them."""
    layers = yield from _largest_set_of_copies(graph, live)
    if len(layers) < 2:
        return np.empty(0, np.int64)
    copies, part = np.array(layers), graph.part[layers[0]]
    conflicts = _conflicts_in(graph, layers[0])
    # The next part is the one that conflicts most with those before it, which leaves it the least choice.
    priority, redundant = conflicts.sum(axis=1) / len(part), []
    for used in range(1, min(len(layers), len(np.unique(part)) + 1)):
        v = priority.argmax()
        redundant.append(copies[used:, part == part[v]].ravel())
        priority += conflicts[v]
        priority[part == part[v]] = -np.inf
    return np.concatenate(redundant)
