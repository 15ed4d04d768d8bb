"""The ends of edges that a user lists, and the numbering of their labels."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._support.interrupts import batches
from gbnn_graph.errors import InputError


def ends_of(edges: Iterable[Any], advice: str = "") -> list[Any]:
    """The two ends of the first edge, then those of the second, and so on. `advice` ends an error."""
    if not isinstance(edges, Iterable):
        raise InputError(f"edges must be a collection of pairs of vertices, not {edges!r}")
    if isinstance(edges, np.ndarray) and edges.ndim > 1:
        edges = map(np.ndarray.tolist, edges)
    ends: list[Any] = []
    for batch in batches(edges):
        try:
            if set(map(len, batch)) == {2}:
                ends += chain.from_iterable(batch)
                continue
        except TypeError:
            pass  # the slow way takes pairs that have no length, and names the culprit
        for edge in batch:
            try:
                u, v = edge
            except (TypeError, ValueError):
                raise InputError(
                    f"edge {len(ends) // 2} must be a pair of vertices, not {edge!r}{advice}"
                ) from None
            ends += u, v
    return ends


def numbered_integers(ends: Indices, declared: Sequence[int] = ()) -> tuple[Sequence[int], Indices]:
    """The integers in `ends` or `declared`, in rising order, and `ends` as positions among them."""
    values = np.concatenate([ends.ravel(), declared]) if len(declared) else ends.ravel()
    if not values.size:
        return (), ends
    least, most = int(values.min()), int(values.max())
    if most - least > 4 * len(values):
        labels, positions = np.unique(values, return_inverse=True)
        return labels.tolist(), positions[: ends.size].reshape(ends.shape)
    used = np.zeros(most - least + 1, np.bool_)
    used[values - least if least else values] = True
    ends = ends - least if least else ends
    if used.all():
        return range(least, most + 1), ends
    return (np.flatnonzero(used) + least).tolist(), (used.cumsum() - 1)[ends]
