"""Forward checking as a job, on a graph that is held as bit rows.

`Domains` says which vertices to search, `Packed` lays them out in vectors, and `PackedSearch` calls the
kernel `search.advance` for one slice after another. It hands what it finds to a `Collector`.
"""

import copy
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import LANES, Array, Indices, Words
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite import layout, search, tree
from gbnn_graph.errors import InputError

_SLICE_LANES = 1 << 23  # a slice is a few milliseconds
_SLICE_PAIRS = 1 << 24  # and so is packing this many pairs of vertices, in the worst order
_TRIALS = (4000, 2000, 1000)  # nodes of the trial runs, last first, which learn where the tree should start
_EAGER_ROUNDS = 256  # the search learns from each of its first rounds
_MOST_LISTED = 1 << 16  # vertices in one slice's cliques
_COUNT_LOCK = threading.Lock()
_NO_SCORES = search.new_scores(np.int64)  # only a search for the heaviest clique writes to its scores


class Domains(NamedTuple):
    """Some of a graph's vertices, listed part by part.

    The *domain* of part p is ``vertices[bounds[p]:bounds[p + 1]]``. A *position* is an index into `vertices`.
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

    def only(self, positions: Indices) -> "Domains":
        """The vertices at these rising positions, without the parts that have none of them."""
        bounds = np.unique(positions.searchsorted(self.bounds))
        return self._replace(vertices=self.vertices[positions], bounds=bounds)

    def arranged(self) -> "Domains":
        """With the parts in order of size, and the heaviest vertices first in each part."""
        sizes = np.diff(self.bounds)
        order = sizes.argsort(kind="stable")
        slot = order.argsort().repeat(sizes)
        positions = (
            slot.argsort(kind="stable") if self.weights is None else np.lexsort((-self.weighed(), slot))
        )
        return self._replace(vertices=self.vertices[positions], bounds=np.append(0, sizes[order].cumsum()))


class Packed:
    """Domains that are laid out in vectors. Several searches may share them.

    A large graph is packed in slices, by the jobs that wait for it, so that limits and Ctrl-C hold.
    """

    def __init__(self, domains: Domains) -> None:
        self.parts = domains.parts
        if self.parts > layout.MAX_PARTS:
            raise InputError(f"{self.parts:,} parts are past the limit of {layout.MAX_PARTS:,}")
        if self.parts > LANES or domains.weights is not None:
            domains = domains.arranged()
        source, vertices, bounds, weights, _ = self.domains = domains  # a row is a position in these
        self.vertices = domains.reported()
        self.weights = np.zeros(1, np.int64) if weights is None else weights[vertices]
        self.shape = np.empty(layout.shape_cells(self.parts), np.int64)
        layout.plan(bounds, self.parts, self.shape)
        self.width: int = self.shape.item(layout.header_cell("width"))
        self.rows = tree.aligned_lanes((len(vertices) + 1) * self.width)
        self.cells, self.lanes = tree.sizes(self.shape)
        self.ready = False
        self._source = source.ravel(), source.shape[1], vertices
        self._rows_packed, self._lock = 0, threading.Lock()
        self.pack_on()

    def pack_on(self) -> None:
        """Pack one more slice of the rows. Searches that share a graph take turns."""
        with self._lock:
            if not self.ready:
                count, low = len(self.vertices), self._rows_packed
                high = low + 1 + _SLICE_PAIRS // (count + 1)
                scratch = layout.packing_scratch(count)
                layout.pack(*self._source, self.shape, scratch, self.rows, (low, high))
                self._rows_packed, self.ready = high, high >= count


class Collector(NamedTuple):
    """What the jobs of one search are after, and where they report."""

    goal: int
    incumbent: Incumbent

    def report(self, count: int, cliques: list[list[int]], weight: float) -> None:
        """Pass on what a slice has found: of these three, what the goal calls for."""
        if self.goal == search.COUNTING:
            self.incumbent.add(count)
        elif self.goal == search.LISTING:
            self.incumbent.cliques += cliques
        elif cliques:
            self.incumbent.offer(cliques[0], weight)

    def count_at_least(self, count: int) -> None:
        """Raise the count to what one of several searches of the same cliques has reached."""
        with _COUNT_LOCK:
            self.incumbent.count = max(self.incumbent.count, count)


class PackedSearch:
    """A job: the packed graph's cliques that hold the rows `fixed`, each with the vertices `outside`."""

    def __init__(
        self,
        packed: Packed,
        collector: Collector,
        fixed: Sequence[int] = (),
        outside: Sequence[int] = (),
        weight: float = 0,
    ) -> None:
        self.packed, self.collector, self._outside = packed, collector, list(outside)
        self.fixed = np.array(fixed, np.int64)
        self._memory = tree.new_memory(packed.cells, packed.lanes)
        is_weighted = collector.goal == search.HEAVIEST
        self._scores = search.new_scores(packed.weights.dtype, weight) if is_weighted else _NO_SCORES
        # A slice ends once it has written out this many cliques. A listing may need only its first.
        self._wanted = 1 if collector.goal == search.LISTING else 2
        self._longest_slice = _SLICE_LANES // packed.width // (4 if is_weighted else 1) or 1  # in nodes
        self.has_found = False
        self._trials = list(_TRIALS)
        self._trial_left: int | None = None  # nodes until the next restart; 0 for never, and None at first

    @property
    def node_effort(self) -> int:
        packed = self.packed
        return 12 + packed.width // 10 + (3 * packed.parts if self.collector.goal == search.HEAVIEST else 0)

    def _begin(self, rounds: int) -> None:
        """Start from the root, for the next trial run or, after the last, for good."""
        packed = self.packed
        search.begin(packed.shape, packed.rows, self._memory, self.fixed, rounds)
        self._trial_left = self._trials.pop() + 2 * packed.parts if self._trials else 0

    def run(self, limit: int, pause: int = UNLIMITED) -> tuple[int, list[Job]]:
        """Work one slice, which ends after about `pause` nodes if that is sooner."""
        packed, (goal, incumbent) = self.packed, self.collector
        if not packed.ready:
            packed.pack_on()
            return 0, [self]
        if self._trial_left is None:
            self._begin(-_EAGER_ROUNDS)
        counters, trial = self._memory.counters, self._trial_left
        pause = min(pause, trial or pause, self._longest_slice)
        if goal == search.HEAVIEST and incumbent.best is not None:
            counters[0]["has_best"], self._scores.best[0] = True, incumbent.weight
        found = np.empty(self._wanted * packed.parts, np.int64)
        arrays = packed.shape, packed.rows, packed.weights, self._memory, self._scores, found
        nodes = search.advance[packed.weights.dtype.type](*arrays, goal, self._wanted, pause, limit)
        states, counted, listed, *_ = counters.item()  # which is quicker than reading the fields one by one
        self.has_found |= bool(counted or listed)
        if counted:
            incumbent.add(counted)
            self._trial_left = counters[0]["counted"] = 0
        elif listed:
            self._report(found.reshape(self._wanted, packed.parts)[:listed])
            self._trial_left = counters[0]["found"] = 0
        elif trial and states:
            self._trial_left = trial - nodes
            if nodes >= trial:  # no clique has been reported, so a restart reports none twice
                self._begin(1)
        return nodes, [self] if states else []

    def _report(self, rows: Array) -> None:
        """Pass on the cliques that a slice has listed. The next slice may list more."""
        cliques = self.packed.vertices[rows].tolist()
        if self._outside:
            cliques = [self._outside + clique for clique in cliques]
        self.collector.report(len(cliques), cliques, self._scores.best.item())
        if self.collector.goal == search.LISTING:
            self._wanted = min(16 * self._wanted, 1 + _MOST_LISTED // (self.packed.parts + 1))

    def split(self) -> "PackedSearch | None":
        """Give away every second state on the stack, once no restart is to come."""
        counters, cells, _ = self._memory
        if self._trial_left != 0 or counters[0]["states"] < 2:
            return None
        other = copy.copy(self)
        other._memory = tree.Memory(counters.copy(), cells.copy(), tree.aligned_lanes(self.packed.lanes))
        other._scores = self._scores._replace(best=self._scores.best.copy())
        tree.deal(self.packed.shape, self._memory, other._memory)
        return other
