"""The searches of a dense graph, and how they take turns.

Branch and bound in degeneracy order goes first, and settles an easy graph alone. Three things join it later:

- Local search, which gets up to half of the work if no proof is in sight, and little otherwise.
- The search across colour classes. With k classes no clique has more than k vertices, so one that meets them
  all is a maximum. The partite search finds it, or proves that there is none, far sooner than branching does.
- Branch and bound in other orders, each a list of large independent sets. Such an order is thousands of times
  better on some graphs and as much worse on others, and two of them can differ as widely. So the size of each
  tree is estimated from random dives, and the tree that looks nearest to its end gets the turn.

All shares are counted in slices, never in seconds.
"""

import functools
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.maximum.classes import Classes, tight_classes
from gbnn_graph._search.maximum.dense import Branching, Numbered, Sampling
from gbnn_graph._search.maximum.local import Walk, offer_greedy
from gbnn_graph._search.maximum.rivals import rival_orders
from gbnn_graph._search.maximum.search import SLICE
from gbnn_graph._search.partite.solve import jobs_across_classes

_QUICK = 128  # So few vertices are often searched sooner than local search is set up.
_NEAR = 0.7  # A colouring looks tight if a known clique meets this share of its classes.
_VERY_NEAR = 0.85  # At this share it is most likely tight, and the search across it starts with more.
_FIRST_ACROSS = 32  # slices
_LONGEST_TURN = 128
_DOUBT = 2  # A tree in an order of classes is lopsided, so its estimate tends to be too low.
_WALK_SHARE = 32  # Local search gets one slice in so many of those that the proof is thought to need.
_WORTH_A_RIVAL = 100  # slices that the proof must be thought to need, for another order to be tried


class Turn(NamedTuple):
    """Jobs to run for some slices. The list is left holding those that are not finished."""

    jobs: list[Job]
    incumbent: Incumbent
    slices: int
    parallel: bool = True


class _Tree:
    """The branch and bound of the whole graph in one order."""

    def __init__(self, graph: Numbered, incumbent: Incumbent, budget: Budget) -> None:
        self.graph, self._incumbent, self._budget = graph, incumbent, budget
        self.jobs: list[Job] = [Branching(graph, incumbent, budget)]
        self.spent = 0
        self.size = np.inf  # in slices, as estimated when the best clique weighed `sized_for`
        self.sized_for: float | None = None

    @property
    def to_go(self) -> float:
        """A guess at the slices still needed. A tree that outruns its estimate looks worse as it goes on."""
        return max(self.size - self.spent, self.spent / 4) * (_DOUBT if self.graph.by_class else 1)

    def turn(self, slices: int) -> Turn:
        self.spent += slices
        return Turn(self.jobs, self._incumbent, slices)

    def estimate(self, slices: int) -> Iterator[Turn]:
        sampling = Sampling(self.graph, self._incumbent, self._budget)
        jobs: list[Job] = [sampling]
        self.sized_for = self._incumbent.weight
        yield Turn(jobs, self._incumbent, slices, parallel=False)
        self.size = sampling.slices
        if not jobs:
            self.jobs.clear()

    def bound(self) -> float:
        return max((job.bound() for job in self.jobs if isinstance(job, Branching)), default=0)


class DenseSearch:
    """The search of one graph on bit rows. `parts` is a colouring that came with the graph, if any."""

    def __init__(self, graph: Numbered, parts: Classes | None, incumbent: Incumbent, budget: Budget) -> None:
        self._graph, self._parts, self._incumbent, self._budget = graph, parts, incumbent, budget
        offer_greedy(graph, incumbent)
        self._trees = [_Tree(graph, incumbent, budget)]
        self._across: list[Job] = []
        self._whole, self._colours = Incumbent(), 0  # what the search across classes finds, and their number
        self._ceiling: float = np.inf

    @functools.cached_property
    def _walk(self) -> Walk:
        return Walk(self._graph, self._incumbent)

    def bound(self) -> float:
        """A weight that no clique of the graph exceeds, unless the incumbent has one as heavy."""
        return min(self._ceiling, *(tree.bound() for tree in self._trees))

    @property
    def slices_in_all(self) -> float:
        """An estimate of the slices that the whole proof takes, or infinity if there is none yet."""
        return sum(tree.spent for tree in self._trees) + min(tree.to_go for tree in self._trees)

    def polish(self) -> None:
        """Give the local search a short turn, from the best clique so far."""
        self._walk.return_to_best()
        self._walk.go(16 * len(self._graph.names))

    def turns(self) -> Iterator[Turn]:
        """What to run next, without end. The caller stops once the incumbent has reached `bound`."""
        first = self._trees[0]
        first.jobs[:] = first.jobs[0].run(0)[1]  # The root's bound alone may prove the greedy clique best.
        if first.jobs and len(self._graph.names) > _QUICK:
            self._walk.go(2 * self._graph.depth)
        yield first.turn(8 if len(self._graph.names) <= 2 * _QUICK else 2)
        self.polish()
        yield from self._try_tight_colouring()
        rows, slices, spent, walked = self._graph.adjacency.rows(), 8, 0, 0
        rivals = rival_orders(rows, self._budget)
        next_rival = 4 * len(rows) * rows.size // SLICE  # Making an order takes about a quarter of this.
        while True:
            yield min(self._trees, key=lambda tree: tree.to_go).turn(slices)
            if self._across:
                yield from self._search_across(4 * slices)
            spent += slices
            for tree in self._trees:
                if tree.sized_for != self._incumbent.weight:
                    yield from tree.estimate(1 + slices // 8)
            if (due := int(min(spent, self.slices_in_all / _WALK_SHARE)) - walked) > 0:
                walked += due
                yield Turn([self._walk], self._incumbent, due, parallel=False)
            if spent >= next_rival and self.slices_in_all > _WORTH_A_RIVAL:
                promising = yield from self._try_rival(next(rivals), 2 + slices // 8)
                next_rival = spent * 3 // 2 if promising else 3 * spent
            slices = min(max(8, spent // 4), _LONGEST_TURN)

    def _tree_by_class(self, classes: Classes) -> _Tree:
        colours = len(classes.bounds) - 1
        graph = self._graph.dense(classes.members, self._budget)._replace(depth=colours, by_class=True)
        return _Tree(graph, self._incumbent, self._budget)

    def _try_tight_colouring(self) -> Iterator[Turn]:
        """If the graph has parts, or hides them, add the searches that go part by part."""
        graph, classes, unit = self._graph, self._parts, len(self._graph.weights) == 0
        rows = graph.adjacency.rows()
        if classes is None and unit:
            classes = tight_classes(rows, int(self._incumbent.weight / _NEAR), self._budget)
        if classes is None:
            return
        if unit:
            self._ceiling = self._colours = len(classes.bounds) - 1
            yield self._pause()
            self._across = jobs_across_classes(rows, *classes, graph.names, self._whole)
            is_likely = self._incumbent.weight >= _VERY_NEAR * self._colours
            yield from self._search_across(_FIRST_ACROSS * (4 if is_likely else 1))
        self._trees.append(self._tree_by_class(classes))

    def _search_across(self, slices: int) -> Iterator[Turn]:
        yield Turn(self._across, self._whole, slices)
        if self._whole.cliques:
            self._incumbent.offer(self._whole.cliques[0], self._colours)
        elif not self._across:
            self._ceiling = self._colours - 1
        yield self._pause()

    def _pause(self) -> Turn:
        """A turn of no work, after which the caller sees whether the search is over."""
        return Turn([], self._incumbent, 0)

    def _try_rival(self, classes: Classes, slices: int) -> Generator[Turn, None, bool]:
        """Estimate the tree of a new order, and keep the best of its kind. Say whether that one leads."""
        self._trees.append(rival := self._tree_by_class(classes))
        yield from rival.estimate(slices)
        first, *rivals = self._trees
        self._trees = [first, min(rivals, key=lambda tree: tree.to_go)]
        return self._trees[1].to_go < first.to_go
