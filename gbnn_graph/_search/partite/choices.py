"""The problem that a dense search is given: some of a graph's vertices, listed part by part."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words


class Choices(NamedTuple):
    """Part p offers ``vertices[bounds[p]:bounds[p + 1]]``. A *position* is an index into `vertices`.

    Vertex v has the bit row ``source[v]``, weighs ``weights[v]``, and is reported as ``names[v]``.
    """

    source: Words
    vertices: Indices
    bounds: Indices
    weights: Array | None = None
    names: Indices | None = None

    @property
    def parts(self) -> int:
        return len(self.bounds) - 1

    def part(self) -> Indices:
        """The part of each position."""
        return np.arange(self.parts).repeat(np.diff(self.bounds))

    def reported(self) -> Indices:
        """What the vertex at each position is reported as."""
        return self.vertices if self.names is None else self.names[self.vertices]

    def weighed(self) -> Array:
        """The weight at each position, which is 0 if there are no weights."""
        return np.zeros(len(self.vertices), np.int64) if self.weights is None else self.weights[self.vertices]

    def only(self, positions: Indices) -> "Choices":
        """The vertices at these rising positions, without the parts that have none of them."""
        bounds = np.unique(positions.searchsorted(self.bounds))
        return self._replace(vertices=self.vertices[positions], bounds=bounds)

    def arranged(self) -> "Choices":
        """With the parts in order of size, and the heaviest vertices first in each part."""
        sizes = np.diff(self.bounds)
        order = sizes.argsort(kind="stable")
        slot = order.argsort().repeat(sizes)
        positions = (
            slot.argsort(kind="stable") if self.weights is None else np.lexsort((-self.weighed(), slot))
        )
        return self._replace(vertices=self.vertices[positions], bounds=np.append(0, sizes[order].cumsum()))
