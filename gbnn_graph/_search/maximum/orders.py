"""The degeneracy order by weight: remove the vertex whose neighbourhood is lightest, again and again."""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Floats,
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import has_bit, unsigned

#: The most vertices to order by weight, which takes quadratic time and cannot be interrupted.
MOST_BY_WEIGHT = 4096


@kernel
def _remove_lightest(rows: Rows, weights: Floats, order: Indices, loads: Floats) -> None:
    """Sort `order` from the back. ``loads[i]`` is the weight of ``order[i]`` and its remaining neighbours."""
    for v in range(len(order)):
        order[v], loads[v] = v, weights[v]
        for u in range(len(order)):
            loads[v] += weights[u] * has_bit(rows[v], u)
    row, weight = rows[0], 0.0  # of the vertex removed last
    for last in range(len(order) - 1, 0, -1):
        lightest, least = 0, np.inf
        for i in range(last + 1):
            loads[i] -= weight * has_bit(row, order[i])
            if loads[i] <= least:
                lightest, least = i, loads[i]
        v = order[lightest]
        order[lightest], order[last], loads[lightest] = order[last], v, loads[last]
        row, weight = rows[unsigned(v)], weights[unsigned(v)]


def order_by_weight(rows: Words, weights: Array) -> Indices:
    """The vertices, last removed first."""
    order = np.empty(len(rows), np.int64)
    _remove_lightest(rows, weights.astype(np.float64), order, np.empty(len(rows)))
    return order
