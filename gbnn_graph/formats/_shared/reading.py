"""What the user has asked of a reader, and what the reader has to tell beyond the graph."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph.errors import InputError

UNDIRECTED = "--undirected (undirected=True)"
COLUMNS = "--columns A,B (columns=)"


@dataclass
class Reading:
    """One reading of one file."""

    undirected: bool = False
    columns: tuple[Any, Any] | None = None  # of an edge list: each a name, or a position from 0
    doubts: list[str] = field(default_factory=list)  # each becomes a warning
    edge_attributes: set[str] = field(default_factory=set)  # the names of those that were dropped

    def directed(self, sign: str) -> None:
        """Refuse a graph that is directed, as `sign` shows, unless its arcs are to be read as edges."""
        if not self.undirected:
            raise InputError(
                f"the graph is directed: {sign}; a clique needs undirected edges, and {UNDIRECTED} "
                "reads each arc as one"
            )

    def one_way(self, arcs: Array) -> tuple[int, int] | None:
        """An arc of an array (2, m) whose reverse is missing, if there is one and the user may mind."""
        return None if self.undirected else interruptible(arcs.size, lambda: _without_reverse(arcs))


def _without_reverse(arcs: Array) -> tuple[int, int] | None:
    u, v = arcs.astype(np.int64, copy=False)
    if len(u) and len(lone := np.setdiff1d(v[u == u[0]], u[v == u[0]])):  # mostly the first vertex has one
        return int(u[0]), int(lone[0])
    # An arc that rises must match the reverse of one that falls.
    rising, falling = np.sort((u << 32 | v)[u < v]), np.sort((v << 32 | u)[u > v])
    if np.array_equal(rising, falling):
        return None
    for own, others, step in ((rising, falling, 1), (falling, rising, -1)):
        unmatched = own[others.searchsorted(own) == others.searchsorted(own, side="right")]
        if len(unmatched):
            first, second = divmod(int(unmatched[0]), 1 << 32)[::step]
            return first, second
    return None
