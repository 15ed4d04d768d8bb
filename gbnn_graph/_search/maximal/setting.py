"""One pivoting search: the graph in the form that its kernels take, and what its jobs have found."""

import math
import threading
from collections import Counter
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._runtime.blocks import Block
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.slices import in_slices
from gbnn_graph._search.degeneracy import degeneracy_order, degrees_of, earlier_neighbors
from gbnn_graph._search.maximal.roots import list_later
from gbnn_graph._search.maximal.state import CLIQUE_NUMBERS, COUNT_MAXIMAL, LIST_MAXIMAL, Ordered
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse

_NO_WEIGHTS = np.empty(0, np.int64)
_NO_EDGES = Sparse(np.zeros(1, np.int64), np.empty(0, np.int32))
_DENSE = 0.7  # in a graph that is denser, a root's neighbourhood is most of the graph
_MOST_ARCS = 1 << 27  # beyond which the sparse rows of a bit matrix would take over half a GiB


class Scope(NamedTuple):
    """The vertices that every clique must hold, and the subgraph of those that can join them."""

    fixed: Indices
    kept: Indices
    adjacency: Adjacency


class Wanted(NamedTuple):
    """A goal, and the cliques that it is about. Their sizes include the fixed vertices; weights do not."""

    goal: int
    least: int = 1
    most: int = UNLIMITED
    weights: Indices = _NO_WEIGHTS  # one for each kept vertex, all positive
    lightest: int = 0


def _is_searched_whole(adjacency: Adjacency, budget: Budget) -> bool:
    if not isinstance(adjacency, Dense):
        return False
    n = adjacency.order
    return n <= 64 or degrees_of(adjacency, budget).sum() > min(_DENSE * n * n, _MOST_ARCS)


class Setting:
    """What the jobs of one search share.

    A sparse graph is searched root by root. A small or dense one is one neighbourhood with no root, and has
    its rows in `whole`. A neighbourhood has at most `inner` inner vertices, and `cells` words in its rows.
    """

    def __init__(self, scope: Scope, wanted: Wanted, budget: Budget) -> None:
        self.fixed, self.wanted, adjacency = scope.fixed, wanted, scope.adjacency
        self.least, self.most = (
            min(size, UNLIMITED) - len(self.fixed) for size in (wanted.least, wanted.most)
        )
        order, degeneracy = degeneracy_order(adjacency, budget)
        self.names = scope.kept[order].astype(np.int32)  # the caller's vertex for each of the search's
        self.largest = degeneracy + 1  # no clique has more vertices
        self.whole: Words | None = None
        earlier, later_starts, later = _NO_EDGES, _NO_EDGES.starts, np.empty((0, 2), np.int32)
        if _is_searched_whole(adjacency, budget):
            self.whole, self.inner, self.cells = (
                subgraph_rows(adjacency, order, budget).ravel(),
                len(order),
                0,
            )
        else:
            earlier = earlier_neighbors(adjacency, order, budget)
            rows = sizes = earlier.degrees()
            if wanted.goal <= LIST_MAXIMAL:
                rows = degrees_of(adjacency, budget)[order]
                ends = np.concatenate([[0, 0], (rows - sizes).cumsum()])
                later_starts, later = ends[:-1], np.empty((ends[-1], 2), np.int32)
                in_slices(list_later, len(order), budget, earlier.starts, earlier.targets, ends[1:], later)
            self.inner, self.cells = degeneracy, int((rows * ((sizes + 63) >> 6)).max())
        weights = wanted.weights[order] if len(wanted.weights) else _NO_WEIGHTS
        self.graph = Ordered(earlier.starts, earlier.targets, later_starts, later, weights)
        self.incumbent = Incumbent()  # whose cliques come in blocks
        self.tables: list[Indices] = []  # each `Output.leaves` that a job has had
        self.numbers = np.zeros(len(order) if wanted.goal == CLIQUE_NUMBERS else 0, np.int32)
        self._lock = threading.Lock()

    def add_cliques(self, vertices: Array, sizes: Indices) -> None:
        """Take the cliques that a slice has listed end to end."""
        vertices, fixed = self.names.take(vertices), len(self.fixed)
        if fixed:
            vertices = np.insert(vertices, sizes.cumsum().repeat(fixed), np.tile(self.fixed, len(sizes)))
        self.incumbent.cliques.append(Block(vertices, sizes + fixed))

    def add_numbers(self, numbers: Array) -> None:
        """Take the clique numbers that a job has seen."""
        with self._lock:
            np.maximum(self.numbers, numbers, out=self.numbers)

    def counts(self) -> Counter[int]:
        """The cliques so far by size, the fixed vertices aside, in Python's exact integers."""
        counts = Counter[int]()
        for table in map(np.copy, self.tables):  # copied, since other threads may be adding to them
            for held, pivots in np.argwhere(table).tolist():
                first = pivots if self.wanted.goal == COUNT_MAXIMAL else max(self.least - held, 0)
                cliques = table.item(held, pivots) * math.comb(pivots, first)
                for chosen in range(first, min(pivots, self.most - held) + 1):
                    counts[held + chosen] += cliques
                    cliques = cliques * (pivots - chosen) // (chosen + 1)
        if self.wanted.goal != COUNT_MAXIMAL and self.least <= 0:
            counts[0] = 1  # the empty clique, which has no root
        return counts

    def most_cliques(self, size: int) -> int:
        """A bound on the number of cliques with `size` vertices, 1 or more, besides the fixed ones."""
        earlier = np.diff(self.graph.starts) if self.whole is None else np.arange(self.inner)
        roots = enumerate(np.bincount(earlier).tolist())
        return sum(count * math.comb(degree, size - 1) for degree, count in roots)
