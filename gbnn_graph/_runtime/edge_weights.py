"""The weights of a graph's edges, as a solver gets them."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices


class EdgeWeights:
    """The edge from ``u[i]`` to ``v[i]`` weighs ``values[i]``, and an edge that is not listed weighs 0.

    The pairs are sorted, with u < v, among `order` vertices. The values are ``int64`` or ``float64``.
    """

    def __init__(self, order: int, u: Indices, v: Indices, values: Array) -> None:
        self.order, self.u, self.v, self.values = order, u, v, values

    @classmethod
    def of_nothing(cls, order: int) -> "EdgeWeights":
        """Each edge weighs 0."""
        return cls(order, *np.empty((3, 0), np.int64))

    @functools.cached_property
    def _keys(self) -> Indices:
        return self.u * self.order + self.v

    def induced(self, kept: Indices) -> "EdgeWeights":
        """The weights in the subgraph on the rising vertices `kept`."""
        position = np.full(self.order, -1)
        position[kept] = np.arange(len(kept))
        u, v = position[self.u], position[self.v]
        inside = (u >= 0) & (v >= 0)
        return EdgeWeights(len(kept), u[inside], v[inside], self.values[inside])

    def _among(self, vertices: Indices) -> Array:
        """The listed weights among some vertices. It goes through their pairs or the list, as is shorter."""
        if 8 * len(vertices) ** 2 >= len(self.values):
            chosen = np.zeros(self.order, np.bool_)
            chosen[vertices] = True
            return self.values[chosen[self.u] & chosen[self.v]]
        wanted = (vertices[:, None] * self.order + vertices)[vertices[:, None] < vertices]
        at = self._keys[:-1].searchsorted(wanted)
        return self.values[at[self._keys[at] == wanted]]

    def terms(self, weights: Array | None, clique: Sequence[int]) -> list[Any]:
        """The weights of a clique's edges, and of its vertices."""
        vertices = np.array(clique, np.int64)
        return [*self._among(vertices).tolist(), *(() if weights is None else weights[vertices].tolist())]

    def total(self, weights: Array | None, clique: Sequence[int]) -> int | float:
        """Their sum. That of integers is exact, and that of floats is rounded once."""
        terms = self.terms(weights, clique)
        is_float = self.values.dtype.kind == "f" or (weights is not None and weights.dtype.kind == "f")
        return math.fsum(terms) if is_float else sum(terms)
