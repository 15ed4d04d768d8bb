"""The plan for a maximum clique: order the graph, and search it whole, or its core and then vertex by vertex.

A large thin graph is first peeled, with a greedy clique in hand, and only what is left is ordered.

On a dense graph, branch and bound in degeneracy order goes first, and settles an easy one alone. These join
it later:

- The bound by communities, if the missing edges seem to form any.
- With weights, a search of the heaviest vertices alone.
- Local search, which gets up to half of the work if no proof is in sight, and little otherwise.
- The search across colour classes. With k classes no clique has more than k vertices, so one that meets them
  all is a maximum. The partite search finds it, or proves that there is none, far sooner than branching does.
- Branch and bound in other orders, each a list of large independent sets. Such an order is thousands of times
  better on some graphs and as much worse on others, and two of them can differ as widely. So the size of each
  tree is estimated from random dives, and the tree that looks nearest to its end gets the turn.

All shares are counted in slices, never in seconds.
"""

from collections.abc import Generator

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import Job, LimitInTurn, Plan, Turn, run_jobs, run_plan
from gbnn_graph._search.degeneracy import peeling_order
from gbnn_graph._search.maximum import peeling
from gbnn_graph._search.maximum.branch_and_bound import SLICE, BranchAndBound, Sampling
from gbnn_graph._search.maximum.colourings import Classes, classes_of, orders_by_class, tight_classes
from gbnn_graph._search.maximum.communities import CommunityBound
from gbnn_graph._search.maximum.local_search import LocalSearch, offer_greedy
from gbnn_graph._search.maximum.sparse import RootSweep
from gbnn_graph._search.maximum.subgraph import Subgraph
from gbnn_graph._search.partite.solve import jobs_across_classes
from gbnn_graph._search.problem import Problem
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Adjacency, partition_of

_FEW = 64  # So few vertices are searched in the order that they have.
_ALWAYS_WHOLE = 256  # So few vertices are searched as bit rows, however sparse they are.
_SWEEP_TURN = 256
_QUICK = 128  # So few vertices are often searched sooner than local search is set up.
_NEAR = 0.7  # A colouring looks tight if a known clique meets this share of its classes.
_VERY_NEAR = 0.85  # At this share it is most likely tight, and the search across it starts with more.
_FIRST_ACROSS = 32  # slices
_LONGEST_TURN = 128
_UNDERESTIMATE = 2  # A tree in an order of classes is lopsided, so its estimate tends to be too low.
_ENOUGH_DIVES = 16  # With fewer, the estimate is likely to have missed the largest branches as well.
_MOST_SAMPLES = 4  # turns of diving for one estimate
_LOCAL_SHARE = 32  # Local search gets one slice in so many of those that the proof is thought to need.
_WORTH_AN_ORDER = 100  # slices that the proof must be thought to need, for another order to be tried


def solve(problem: Problem) -> Status | None:
    """Offer the problem's incumbent a heaviest clique. Return any limit reached."""
    graph, incumbent, budget, order = problem.graph, problem.incumbent, problem.budget, len(problem.kept)
    if order == 0:
        return None
    if order <= _FEW:
        numbered = Subgraph(problem.subgraph(), np.arange(order), problem.weights, order)
        return run_jobs([BranchAndBound(numbered, incumbent, budget)], incumbent, budget)
    part = partition_of(graph).part[problem.kept] if isinstance(graph, PartiteGraph) else None
    search = CliqueSearch(problem.subgraph(), problem.weights, incumbent, budget, part)
    return run_plan(search.turns(), budget, problem.request.threads)


def _pause(incumbent: Incumbent) -> Turn:
    """A turn of no work, after which the caller sees whether the search is over."""
    return Turn([], incumbent, 0)


class CliqueSearch:
    """A search, which can be taken up again, for cliques heavier than the incumbent. It lowers its ``bound``.

    The `weights` are positive integers, or `UNIT_WEIGHTS`. If the graph has parts, `part` holds each
    vertex's.
    """

    def __init__(
        self,
        adjacency: Adjacency,
        weights: Array,
        incumbent: Incumbent,
        budget: Budget,
        part: Indices | None = None,
    ) -> None:
        self._incumbent, self._budget, order = incumbent, budget, adjacency.order
        self._tighten(weights.sum().item() if len(weights) else order)
        self._dense: _DenseSearch | None = None  # of the graph or its core, while that is being searched
        self._dense_bound: float = np.inf
        self._outer_bound: float = 0  # on the cliques that do not lie in that core
        self._turns = self._plan(Subgraph(adjacency, np.arange(order), weights, order), part)

    def _plan(self, graph: Subgraph, part: Indices | None) -> Plan:
        """The turns of the whole search. A large graph is peeled first."""
        incumbent, budget = self._incumbent, self._budget
        is_large = False
        if len(graph.names) > _ALWAYS_WHOLE:
            degrees = graph.adjacency.degrees(budget.check)
            is_large = peeling.is_worth_peeling(degrees)
        if is_large:
            peeling.offer_greedy_near_hubs(graph, degrees, incumbent, budget)
            yield _pause(incumbent)
            graph = peeling.peeled(graph, degrees, int(incumbent.weight), budget)
        if len(graph.names):
            yield from self._order_and_search(graph, part, is_large)
        self._tighten(incumbent.weight)

    def _order_and_search(self, graph: Subgraph, part: Indices | None, is_large: bool) -> Plan:
        """Search the graph whole, or else its core and then around each other vertex.

        In a sparse graph the innermost core is searched first. Its clique rules out the vertices with too few
        earlier neighbours, often nearly all, and only the others are then searched from.
        """
        incumbent, budget, unit = self._incumbent, self._budget, len(graph.weights) == 0
        order, earlier = peeling_order(graph.adjacency, budget)
        graph = graph._replace(depth=int(earlier.max()) + 1)
        most = graph.depth  # vertices in a clique
        if part is not None:
            most = min(most, int(np.count_nonzero(np.bincount(part))))
        self._tighten(most if unit else np.partition(graph.weights, -most)[-most:].sum().item())
        if len(order) <= max(_ALWAYS_WHOLE, 4 * graph.depth):
            yield from self._search_whole((graph.dense if unit else graph.reordered)(order, budget), part)
        else:
            core, peeled_for = 2 * graph.depth, incumbent.weight
            self._outer_bound = min(incumbent.bound, int(earlier[core:].max()) + 1 if unit else np.inf)
            yield from self._search_whole(graph.reordered(order[:core], budget), None)
            self._tighten(self._outer_bound)
            if not self.finished:
                if is_large and incumbent.weight > peeled_for:
                    graph = peeling.without_weak_edges(graph, int(incumbent.weight), budget)
                kept = np.flatnonzero(earlier >= incumbent.weight)[-1] + 1 if unit else len(order)
                jobs: list[Job] = [
                    RootSweep(graph.sparse(order[:kept], budget), incumbent, budget, range(core, kept))
                ]
                while jobs:
                    yield Turn(jobs, incumbent, _SWEEP_TURN)

    def _search_whole(self, graph: Subgraph, part: Indices | None) -> Plan:
        parts = None if part is None else classes_of(part[graph.names])
        self._dense = _DenseSearch(graph, parts, self._incumbent, self._budget)
        turns = self._dense.turns()
        while self._incumbent.weight < min(self._dense_bound, self._incumbent.bound):
            yield next(turns)
        self._dense = None

    def turns(self, slices: int = UNLIMITED) -> Plan:
        """Go on until the end, or until the turn in which `slices` are done."""
        while slices > 0 and not self.finished:
            turn = next(self._turns, None)
            if turn is None or self.finished:
                return
            try:
                yield turn
            except LimitInTurn as limit:
                self._update_bound(is_last=limit.status is Status.NODE_LIMIT)
                if not self.finished:
                    raise
            slices -= turn.slices
            self._update_bound(is_last=False)

    def _update_bound(self, is_last: bool) -> None:
        """At the node limit, local search gets a short last turn, which takes no nodes."""
        if self._dense is not None and not self.finished:
            if is_last:
                self._dense.polish()
            self._dense_bound = self._dense.bound()
            self._tighten(max(self._dense_bound, self._outer_bound))

    def _tighten(self, bound: float) -> None:
        self._incumbent.bound = min(self._incumbent.bound, bound)

    @property
    def finished(self) -> bool:
        return self._incumbent.weight >= self._incumbent.bound or self._incumbent.enough

    @property
    def slices_in_all(self) -> float:
        """An estimate of the slices that the whole search takes, or infinity if there is none."""
        return np.inf if self._dense is None or self._outer_bound else self._dense.slices_in_all


class _Ordering:
    """The branch and bound of the whole graph in one order."""

    def __init__(self, graph: Subgraph, incumbent: Incumbent, budget: Budget) -> None:
        self.graph, self._incumbent, self._budget = graph, incumbent, budget
        self.jobs: list[Job] = [BranchAndBound(graph, incumbent, budget)]
        self.spent = 0
        self.size = np.inf  # in slices, as estimated when the best clique weighed `sized_for`
        self.sized_for: float | None = None
        self._doubt = 1.0  # how many times too low that estimate may well be
        self._at_this_pace = np.inf  # the slices left, if the root's branches cost what the latest did

    @property
    def to_go(self) -> float:
        """A guess at the slices still needed. A tree that outruns its estimate looks worse as it goes on.

        The root's later branches have fewer candidates, so they seldom take longer than the latest did. That
        corrects the dives, which cannot see what a branch gains from an order of its own.
        """
        return min(max(self.size - self.spent, self.spent / 4) * self._doubt, self._at_this_pace)

    def _searches(self) -> list[BranchAndBound]:
        return [job for job in self.jobs if isinstance(job, BranchAndBound)]

    def turn(self, slices: int) -> Turn:
        self.spent += slices
        return Turn(self.jobs, self._incumbent, slices)

    def paced_turn(self, slices: int) -> Plan:
        """A turn that also notes how fast the root's branches go."""
        before = sum(job.top_branches() for job in self._searches())
        yield self.turn(slices)
        left = sum(job.top_branches() for job in self._searches())
        self._at_this_pace = slices * (left + 1) / (before - left) if before > left + 1 else np.inf

    def estimate(self, slices: int, to_beat: float) -> Plan:
        """Dive for some slices, and for a few times as many if only doubt keeps `to_go` above `to_beat`."""
        sampling = Sampling(self.graph, self._incumbent, self._budget)
        jobs: list[Job] = [sampling]
        self.sized_for = self._incumbent.weight
        for _ in range(_MOST_SAMPLES):
            yield Turn(jobs, self._incumbent, slices, is_parallel=False)
            self.size = sampling.slices
            if self.graph.by_class:
                self._doubt = _UNDERESTIMATE * (1 + _ENOUGH_DIVES / max(1, sampling.dives))
            is_in_doubt = self.graph.by_class and _UNDERESTIMATE * self.size < to_beat < self.to_go
            if not (jobs and is_in_doubt):
                break
        if not jobs:
            self.jobs.clear()

    def bound(self) -> float:
        return max((job.bound() for job in self._searches()), default=0)


class _DenseSearch:
    """The search of one graph on bit rows. `parts` is a colouring that came with the graph, if any."""

    def __init__(self, graph: Subgraph, parts: Classes | None, incumbent: Incumbent, budget: Budget) -> None:
        self._graph, self._parts, self._incumbent, self._budget = graph, parts, incumbent, budget
        offer_greedy(graph, incumbent)
        self._trees = [_Ordering(graph, incumbent, budget)]
        self._across: list[Job] = []
        self._whole, self._colours = Incumbent(), 0  # what the search across classes finds, and their number
        self._ceiling: float = np.inf
        self._local: LocalSearch | None = None  # made when it is first needed

    @property
    def _local_search(self) -> LocalSearch:
        self._local = self._local or LocalSearch(self._graph, self._incumbent)
        return self._local

    def bound(self) -> float:
        """A weight that no clique of the graph exceeds, unless the incumbent has one as heavy."""
        return min(self._ceiling, *(tree.bound() for tree in self._trees))

    @property
    def slices_in_all(self) -> float:
        """An estimate of the slices that the whole proof takes, or infinity if there is none yet."""
        return sum(tree.spent for tree in self._trees) + min(tree.to_go for tree in self._trees)

    def polish(self) -> None:
        """Give the local search a short turn, from the best clique so far."""
        self._local_search.return_to_best()
        self._local_search.go(16 * len(self._graph.names))

    def turns(self) -> Plan:
        """What to run next, without end. The caller stops once the incumbent has reached `bound`."""
        first = self._trees[0]
        first.jobs[:] = first.jobs[0].run(0)[1]  # The root's bound alone may prove the greedy clique best.
        if first.jobs and len(self._graph.names) > _QUICK:
            self._local_search.go(2 * self._graph.depth)
        yield first.turn(2)
        by_communities = CommunityBound(self._graph, self._budget)
        if by_communities.due == 0:
            yield from self._try_communities(by_communities, 0)
        elif len(self._graph.names) <= 2 * _QUICK:
            yield first.turn(6)
        self.polish()
        yield _pause(self._incumbent)
        yield from self._try_tight_colouring()
        rows, slices, spent, spent_locally = self._graph.adjacency.rows(), 8, 0, 0
        orders = orders_by_class(rows, self._budget)
        next_order = 4 * len(rows) * rows.size // SLICE  # Making an order takes about a quarter of this.
        heaviest: list[Job] | None = None
        while True:
            yield from min(self._trees, key=lambda tree: tree.to_go).paced_turn(slices)
            if self._across:
                yield from self._search_across(4 * slices)
            spent += slices
            if heaviest is None:
                heaviest = self._jobs_among_the_heaviest()
            if heaviest:
                yield Turn(heaviest, self._incumbent, slices // 2)
            for tree in self._trees:
                if tree.sized_for != self._incumbent.weight:
                    yield from tree.estimate(1 + slices // 8, self._trees[0].to_go)
            if (due := int(min(spent, self.slices_in_all / _LOCAL_SHARE)) - spent_locally) > 0:
                spent_locally += due
                yield Turn([self._local_search], self._incumbent, due, is_parallel=False)
            if spent >= by_communities.due:
                yield from self._try_communities(by_communities, spent)
            if spent >= next_order and self.slices_in_all > _WORTH_AN_ORDER:
                promising = yield from self._try_order(next(orders), 2 + slices // 8)
                next_order = spent * 3 // 2 if promising else 3 * spent
            slices = min(max(8, spent // 4), _LONGEST_TURN)

    def _jobs_among_the_heaviest(self) -> list[Job]:
        """The search of the heaviest quarter of the vertices, which takes a small share of the whole's time.

        The best clique often lies there, and the whole search comes to those vertices last.
        """
        graph = self._graph
        if len(graph.weights) <= _QUICK:
            return []
        quarter = np.argsort(-graph.weights, kind="stable")[: len(graph.names) // 4]
        return [BranchAndBound(graph.reordered(quarter, self._budget), self._incumbent, self._budget)]

    def _try_communities(self, by_communities: CommunityBound, spent: int) -> Plan:
        bound = yield from by_communities.attempt(spent)
        self._ceiling = min(self._ceiling, bound)
        yield _pause(self._incumbent)

    def _tree_by_class(self, classes: Classes) -> _Ordering:
        colours = len(classes.bounds) - 1
        graph = self._graph.dense(classes.members, self._budget)._replace(depth=colours, by_class=True)
        return _Ordering(graph, self._incumbent, self._budget)

    def _try_tight_colouring(self) -> Plan:
        """If the graph has parts, or hides them, add the searches that go part by part."""
        graph, classes, unit = self._graph, self._parts, len(self._graph.weights) == 0
        rows = graph.adjacency.rows()
        if classes is None and unit:
            classes = tight_classes(rows, int(self._incumbent.weight / _NEAR), self._budget)
        if classes is None:
            return
        if unit:
            yield from self._start_across(classes)
        self._trees.append(self._tree_by_class(classes))

    def _start_across(self, classes: Classes) -> Plan:
        """Begin the search for a clique that meets every class, in place of any with more classes."""
        graph, self._colours = self._graph, len(classes.bounds) - 1
        self._ceiling = min(self._ceiling, self._colours)
        yield _pause(self._incumbent)
        if self._ceiling == self._colours:  # or else it is already known that no clique meets them all
            self._across = jobs_across_classes(graph.adjacency.rows(), *classes, graph.names, self._whole)
            is_likely = self._incumbent.weight >= _VERY_NEAR * self._colours
            yield from self._search_across(_FIRST_ACROSS * (4 if is_likely else 1))

    def _search_across(self, slices: int) -> Plan:
        yield Turn(self._across, self._whole, slices)
        if self._whole.cliques:
            self._incumbent.offer(self._whole.cliques[0], self._colours)
        elif not self._across:
            self._ceiling = min(self._ceiling, self._colours - 1)
        yield _pause(self._incumbent)

    def _try_order(self, classes: Classes, slices: int) -> Generator[Turn, None, bool]:
        """Estimate the tree of a new order, and keep the best of its kind. Say whether that one leads.

        Its classes may also be so few that the search across them settles the problem either way.
        """
        colours = len(classes.bounds) - 1
        if (
            not len(self._graph.weights)
            and colours != self._colours
            and colours <= self._incumbent.weight + 1
        ):
            yield from self._start_across(classes)
        self._trees.append(tree := self._tree_by_class(classes))
        yield from tree.estimate(slices, self._trees[0].to_go)
        first, *others = self._trees
        self._trees = [first, min(others, key=lambda tree: tree.to_go)]
        return self._trees[1].to_go < first.to_go
