"""What a search has found so far."""

import math
import threading
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from gbnn_graph._kernels.arrays import Array, Indices


class Block(NamedTuple):
    """Cliques that lie end to end, each with its vertex indices in any order.

    A listing finds a clique sooner than Python makes a call, so it hands over many at once.
    """

    vertices: Array  # int32
    sizes: Indices

    def tolist(self) -> list[list[int]]:
        vertices = self.vertices.tolist()
        return [vertices[start:end] for start, end in pairwise([0, *self.sizes.cumsum().tolist()])]


class Incumbent:
    """The best clique so far; or, for a search that counts or lists, its count or its newest cliques.

    The jobs of one search share it, and may report to it from several threads.
    """

    def __init__(self) -> None:
        self.best: Sequence[int] | None = None
        self.weight: float = 0
        self.ceiling: float | None = None  # the search ends once the weight reaches this
        self.bound: float = math.inf  # no clique is heavier than both this and the best; for reports only
        self.count = 0
        self.cliques: list[Any] = []  # cliques or blocks of them: found, and not yet handed to the caller
        self._lock = threading.Lock()

    @property
    def enough(self) -> bool:
        """Whether the caller has what it is waiting for."""
        return bool(self.cliques) or (self.ceiling is not None and self.weight >= self.ceiling)

    def add(self, count: int) -> None:
        with self._lock:
            self.count += count

    def offer(self, clique: Sequence[int], weight: float) -> None:
        with self._lock:
            if self.best is None or weight > self.weight:
                self.weight, self.best = weight, clique
