"""The partite search as a job, on a graph that has been laid out in vectors."""

import copy
import threading
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import LANES
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite import layout, packing, search, tree
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph.errors import InputError

_SLICE_LANES = 1 << 23  # a slice is a few milliseconds
_SLICE_PAIRS = 1 << 24  # and so is packing this many pairs of vertices, in the worst order
_TRIALS = (4000, 2000, 1000)  # nodes of the trial runs, last first, which learn where the tree should start
_EAGER_ROUNDS = 256  # the search learns from each of its first rounds
_MOST_LISTED = 1 << 16  # vertices in one slice's cliques
_COUNT_LOCK = threading.Lock()


class Packed:
    """Some of a graph's vertices, part by part, laid out for the search.

    A large graph is packed in slices, by the jobs that wait for it, so that limits and Ctrl-C hold.
    """

    def __init__(self, choices: Choices) -> None:
        self.parts = choices.parts
        if self.parts > layout.MAX_PARTS:
            raise InputError(f"{self.parts:,} parts are past the limit of {layout.MAX_PARTS:,}")
        if self.parts > LANES or choices.weights is not None:
            choices = choices.arranged()
        source, vertices, bounds, weights, _ = self.choices = choices  # a row is a position in these
        self.vertices = choices.reported()
        self.weights = np.zeros(1, np.int64) if weights is None else weights[vertices]
        self.shape = np.empty(layout.shape_cells(self.parts), np.int64)
        layout.plan(bounds, self.parts, self.shape)
        self.width: int = layout.Header.from_buffer(self.shape.data).width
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
                runs = np.empty(packing.scratch_cells(count), np.uint64)
                packing.pack(*self._source, self.shape, runs, self.rows, (low, high))
                self._rows_packed, self.ready = high, high >= count


class Aim(NamedTuple):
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
        aim: Aim,
        fixed: Sequence[int] = (),
        outside: Sequence[int] = (),
        weight: float = 0,
    ) -> None:
        self.packed, self.aim, self._outside = packed, aim, list(outside)
        self.fixed = np.array(fixed, np.int64)
        self._cells, self._lanes = np.empty(packed.cells, np.int64), tree.aligned_lanes(packed.lanes)
        self._counters = tree.Counters.from_buffer(self._cells.data)
        self._scores = np.array([0, weight], packed.weights.dtype)
        self._wanted = 1 if aim.goal == search.LISTING else 2
        self._trials = list(_TRIALS)
        self._trial_left: int | None = None  # nodes until the next restart; 0 for never, and None at first

    def _begin(self, rounds: int) -> None:
        packed = self.packed
        search.begin(packed.shape, packed.rows, self._cells, self._lanes, self.fixed, rounds)
        self._trial_left = self._trials.pop() + 2 * packed.parts if self._trials else 0

    def run(self, limit: int, pause: int = UNLIMITED) -> tuple[int, list[Job]]:
        """Work one slice, which ends after about `pause` nodes if that is sooner."""
        packed, counters, (goal, incumbent) = self.packed, self._counters, self.aim
        if not packed.ready:
            packed.pack_on()
            return 0, [self]
        if self._trial_left is None:
            self._begin(-_EAGER_ROUNDS)
        if incumbent.best is not None and goal == search.HEAVIEST:
            counters.has_best, self._scores[search.BEST] = 1, incumbent.weight
        pause = max(min(pause, _SLICE_LANES // packed.width >> (2 if goal == search.HEAVIEST else 0)), 1)
        found, trial = np.empty(self._wanted * packed.parts, np.int64), self._trial_left
        arrays = packed.shape, packed.rows, packed.weights, self._cells, self._lanes, self._scores, found
        nodes = search.advance[packed.weights.dtype.type](
            *arrays, goal, self._wanted, min(trial or pause, pause), limit
        )
        if counters.counted or counters.found:
            listed = packed.vertices[found.reshape(self._wanted, packed.parts)[: counters.found]].tolist()
            cliques = [self._outside + clique for clique in listed] if self._outside else listed
            self.aim.report(counters.counted, cliques, self._scores.item(search.BEST))
            self._trial_left = counters.counted = counters.found = 0
            if goal == search.LISTING:
                self._wanted = min(16 * self._wanted, 1 + _MOST_LISTED // (packed.parts + 1))
        elif trial and counters.states:
            self._trial_left = trial - nodes
            if nodes >= trial:  # no clique has been reported, so none will be twice
                self._begin(1)
        return nodes, [self] if counters.states else []

    def split(self) -> "PackedSearch | None":
        if self._trial_left != 0 or self._counters.states < 2:
            return None
        other = copy.copy(self)
        other._cells, other._scores = self._cells.copy(), self._scores.copy()
        other._counters = tree.Counters.from_buffer(other._cells.data)
        other._lanes = tree.aligned_lanes(self.packed.lanes)
        tree.deal(self.packed.shape, self._cells, self._lanes, other._cells, other._lanes)
        return other
