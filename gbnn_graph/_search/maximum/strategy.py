"""How `auto` finds a maximum clique: it orders the graph, and searches it whole or vertex by vertex."""

from collections.abc import Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._runtime.budget import UNLIMITED, Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import Job, run_jobs
from gbnn_graph._search.degeneracy import peeling_order
from gbnn_graph._search.maximum.classes import classes_of
from gbnn_graph._search.maximum.dense import Numbered
from gbnn_graph._search.maximum.sparse import Sweep
from gbnn_graph._search.maximum.turns import DenseSearch, Turn
from gbnn_graph.graph.internal import Adjacency

_ALWAYS_WHOLE = 256  # So few vertices are searched as bit rows, however sparse they are.
_SWEEP_TURN = 256


class CliqueSearch:
    """A search, which can be taken up again, for cliques heavier than ``incumbent.weight``.

    It offers them to the incumbent by their `names`. The `weights` are positive integers, or `UNIT_WEIGHTS`.
    If the graph has parts, `part` holds that of each name.

    Attributes
    ----------
    bound : int
        No clique is heavier than both this and the incumbent's best. It never rises.
    """

    def __init__(
        self,
        adjacency: Adjacency,
        names: Indices,
        weights: Array,
        incumbent: Incumbent,
        budget: Budget,
        part: Indices | None = None,
    ) -> None:
        self._incumbent, self._budget = incumbent, budget
        self.bound: float = weights.sum().item() if len(weights) else len(names)
        self._dense: DenseSearch | None = None  # of the graph or its core, while that is being searched
        self._dense_bound: float = np.inf
        self._outer_bound: float = 0  # on the cliques that do not lie in that core
        self._turns = self._plan(Numbered(adjacency, names, weights, len(names)), part)

    @property
    def finished(self) -> bool:
        return self._incumbent.weight >= self.bound or self._incumbent.enough

    @property
    def slices_in_all(self) -> float:
        """An estimate of the slices that the whole search takes, or infinity if there is none."""
        return np.inf if self._dense is None or self._outer_bound else self._dense.slices_in_all

    def run(self, slices: int = UNLIMITED, threads: int = 1) -> Status | None:
        """Search until the end, or until the turn in which `slices` are done. Return any limit reached."""
        limit = None
        try:
            while slices > 0 and limit is None and not self.finished:
                turn = next(self._turns)
                if not self.finished:
                    crew = threads if turn.parallel else 1
                    limit = run_jobs(turn.jobs, turn.incumbent, self._budget, crew, turn.slices * crew)
                    slices -= turn.slices
                if self._dense is not None and not self.finished:
                    if limit is Status.NODE_LIMIT:
                        self._dense.polish()
                    self._dense_bound = self._dense.bound()
                    self.bound = min(self.bound, max(self._dense_bound, self._outer_bound))
        except OutOfTime:
            limit = Status.TIME_LIMIT
        return None if self.finished else limit

    def _whole(self, graph: Numbered, part: Indices | None) -> Iterator[Turn]:
        parts = None if part is None else classes_of(part[graph.names])
        self._dense = DenseSearch(graph, parts, self._incumbent, self._budget)
        turns = self._dense.turns()
        while self._incumbent.weight < min(self._dense_bound, self.bound):
            yield next(turns)
        self._dense = None

    def _plan(self, graph: Numbered, part: Indices | None) -> Iterator[Turn]:
        """The turns of the whole search.

        In a sparse graph the innermost core is searched first. Its clique rules out the vertices with too few
        earlier neighbours, often nearly all, and only the others are then searched from.
        """
        incumbent, budget, unit = self._incumbent, self._budget, len(graph.weights) == 0
        order, earlier = peeling_order(graph.adjacency, budget)
        graph = graph._replace(depth=int(earlier.max()) + 1)
        most = graph.depth  # vertices in a clique
        if part is not None:
            most = min(most, int(np.count_nonzero(np.bincount(part[graph.names]))))
        self.bound = most if unit else np.partition(graph.weights, -most)[-most:].sum().item()
        if len(order) <= max(_ALWAYS_WHOLE, 4 * graph.depth):
            yield from self._whole((graph.dense if unit else graph.reordered)(order, budget), part)
        else:
            core = 2 * graph.depth
            self._outer_bound = min(self.bound, int(earlier[core:].max()) + 1) if unit else self.bound
            yield from self._whole(graph.reordered(order[:core], budget), None)
            self.bound = self._outer_bound
            if not self.finished:
                kept = np.flatnonzero(earlier >= incumbent.weight)[-1] + 1 if unit else len(order)
                jobs: list[Job] = [
                    Sweep(graph.sparse(order[:kept], budget), incumbent, budget, range(core, kept))
                ]
                while jobs:
                    yield Turn(jobs, incumbent, _SWEEP_TURN)
        self.bound = min(self.bound, incumbent.weight)
        yield Turn([], incumbent, 0)
