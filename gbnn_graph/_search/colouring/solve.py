"""The plans for a least colouring, and for a least clique cover, which is a colouring of the complement.

A first-fit colouring in degeneracy order bounds the colours from above, and a clique from below. While there
is a gap, three searches take turns: for a larger clique, and by tabu search and exactly for a colouring with
one colour less. With k colours only the *k-core* has to be searched, since first fit can colour every vertex
that has fewer than k earlier neighbours.
"""

import math
from collections import deque
from itertools import count

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import Job, Plan, Turn, run_plan
from gbnn_graph._runtime.vertex_sets import is_clique, is_independent
from gbnn_graph._search.colouring.dsatur import Dsatur
from gbnn_graph._search.colouring.greedy import first_fit, greedy_cover, prefix, sure_cliques
from gbnn_graph._search.colouring.tabu import TabuSearch
from gbnn_graph._search.components import components, two_sides
from gbnn_graph._search.degeneracy import earlier_neighbors, peeling_order
from gbnn_graph._search.maximum.solve import CliqueSearch
from gbnn_graph._search.problem import UNIT_WEIGHTS
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Adjacency, Sparse, adjacency_of, from_pairs

_FIRST_FOR_CLIQUE = 64  # slices
_LONGEST_TURN = 32
_MOST_ARCS = 1 << 27  # in the complement of a component, whose sparse rows then take half a GiB
_NONE_GIVEN = np.empty(0, np.int64)


class _ColouringSearch:
    """The search of one graph, which has a vertex. It numbers the vertices in degeneracy `order`.

    Each better colouring also becomes the ``best`` of `news`, which tells `progress` that there is one. The
    `complement` may be given if it is at hand.
    """

    def __init__(
        self, graph: Adjacency, news: Incumbent, budget: Budget, complement: Sparse | None = None
    ) -> None:
        self._complement, self._news, self._budget = complement, news, budget
        self.order, self._earlier_degrees = peeling_order(graph, budget)
        self._earlier = earlier_neighbors(graph, self.order, budget)
        self._take(_NONE_GIVEN)
        # The order starts with a clique, which in a sparse network is often as large as the colouring.
        leading = int(np.append(self._earlier_degrees == np.arange(graph.order), False).argmin())
        self._clique, self._proved = Incumbent(), 0
        self._clique.offer(range(leading), leading)

    @property
    def bound(self) -> int:
        """No colouring has fewer colours."""
        return max(int(self._clique.weight), self._proved)

    def offer(self, colours: Indices) -> None:
        """Take another colouring if it is better."""
        if colours.max() + 1 < self.count:
            self._take(colours)

    def _take(self, of_core: Indices) -> None:
        """Extend a colouring of a core to the whole graph."""
        colours = first_fit(self._earlier, of_core, self._budget)
        colours = (np.bincount(colours) > 0).cumsum()[colours] - 1  # a tabu search may have emptied a class
        self.colours, self.count = colours, int(colours.max()) + 1
        self._news.best = [self.count]

    def _core_size(self, k: int) -> int:
        """The k-core is a prefix of the order, and this is its length."""
        return int(np.flatnonzero(self._earlier_degrees >= k).max(initial=-1)) + 1

    def _core(self, k: int) -> Sparse:
        return prefix(self._earlier, self._core_size(k), self._budget)

    def turns(self) -> Plan:
        if self.bound == self.count:
            return
        cliques = CliqueSearch(self._core(self.bound), UNIT_WEIGHTS, self._clique, self._budget)
        self._clique.ceiling = self.count
        yield from cliques.turns(_FIRST_FOR_CLIQUE)
        if self.bound == 2 < self.count:
            if (sides := two_sides(self._core(2), self._budget)) is None:
                self._proved = 3
            else:
                self._take(sides)
        if self._complement is not None and self.bound < self.count:
            largest = (
                Incumbent()
            )  # No class is larger than its bound, so it takes many to hold all the vertices.
            yield from CliqueSearch(self._complement, UNIT_WEIGHTS, largest, self._budget).turns(
                _FIRST_FOR_CLIQUE
            )
            self._proved = max(self._proved, math.ceil(len(self.order) / max(largest.bound, largest.weight)))
        core = None
        while self.bound < self.count:
            self._budget.check()
            if core is None or core.order != self._core_size(self.count - 1):
                core = self._core(self.count - 1)
            yield from self._try_one_less(core, cliques)

    def _try_one_less(self, core: Sparse, cliques: CliqueSearch) -> Plan:
        """Go on until there is a colouring with one colour less, or a proof that there is none."""
        k, found, known = self.count - 1, Incumbent(), None
        tabu: list[Job] = [TabuSearch(core, k, self.colours[: core.order], found)]
        for turn in count():
            slices = min(1 + turn // 2, _LONGEST_TURN)
            if known is not self._clique.best:  # A larger clique is worth a new start.
                known = self._clique.best
                exact: list[Job] = [Dsatur(core, k, [v for v in known or () if v < core.order], found)]
            yield Turn(tabu, found, slices, is_parallel=False)
            yield Turn(exact, found, slices if turn < 8 else 2 * slices)
            if found.cliques:
                return self._take(found.cliques[0])
            if not exact:
                self._proved = self.count
            elif turn % 4 == 3:
                yield from cliques.turns(slices)
            if self.bound == self.count:
                return None


class _Partitioning:
    """The fewest independent sets, or with `into_cliques` the fewest cliques, that hold all the vertices.

    It has a partition and a `bound` at every moment, so that a limit or Ctrl-C can report them.
    """

    def __init__(self, graph: Adjacency, into_cliques: bool) -> None:
        self._graph, self._into_cliques = graph, into_cliques
        self._sure, self._sure_count = np.full(graph.order, -1), 0  # the classes that need no search
        self._leaders = np.arange(graph.order)  # name the classes of the vertices that no search has yet
        self._searches: list[tuple[Indices, _ColouringSearch]] = []  # each with its vertices, in its order

    @property
    def bound(self) -> int:
        """No partition has fewer classes."""
        return max(
            self._sure_count + sum(search.bound for _, search in self._searches), min(self._graph.order, 1)
        )

    def classes(self) -> Indices:
        """The number of each vertex's class."""
        classes, first = self._sure.copy(), self._sure_count
        for vertices, search in self._searches:
            classes[vertices] = first + search.colours
            first += search.count
        waiting = np.flatnonzero(classes < 0)
        classes[waiting] = first + np.unique(self._leaders[waiting], return_inverse=True)[1]
        return classes

    def turns(self, news: Incumbent, budget: Budget) -> Plan:
        if self._into_cliques:
            self._start_cover(news, budget)
        else:
            search = _ColouringSearch(self._graph, news, budget)
            self._searches.append((search.order, search))
        waiting = deque(search.turns() for _, search in self._searches)
        while waiting:
            budget.check()
            if turn := next(waiting[0], None):
                yield turn
                waiting.rotate(-1)
            else:
                waiting.popleft()

    def _start_cover(self, news: Incumbent, budget: Budget) -> None:
        """Take the sure cliques, and start a search on the complement of each component that is left."""
        sure = sure_cliques(self._graph.sparse(budget.check), budget)
        self._sure, self._sure_count, left = sure, int(sure.max()) + 1, np.flatnonzero(sure < 0)
        rest = self._graph.induced(left, budget.check).sparse(budget.check)
        self._leaders[left] = left[greedy_cover(rest, budget)]
        pieces = sorted(components(rest, budget), key=len)
        if not pieces:
            return
        # With its vertices in a row, a component is a slice of the sparse rows.
        in_a_row = np.concatenate(pieces)
        rest, first = rest.induced(in_a_row, budget.check).sparse(budget.check), 0
        for piece in pieces:
            starts = rest.starts[first : first + len(piece) + 1]
            inside = Sparse(starts - starts[0], rest.targets[starts[0] : starts[-1]] - np.int32(first))
            if (arcs := len(piece) * (len(piece) - 1) - len(inside.targets)) > _MOST_ARCS:
                raise InputError(
                    f"a clique cover colours the complement of a component of {len(piece):,} vertices, whose "
                    f"{arcs // 2:,} edges are past the limit of {_MOST_ARCS // 2:,} for that"
                )
            search = _ColouringSearch(inside.complement(), news, budget, inside)
            vertices = left[piece][search.order]
            search.offer(np.unique(self._leaders[vertices], return_inverse=True)[1])
            self._searches.append((vertices, search))
            first += len(piece)
            budget.check()


def _merged(graph: Graph, fixed: tuple[int, ...], into_cliques: bool) -> tuple[Adjacency, Indices]:
    """The graph in which the fixed vertices are one, and what each vertex has become there."""
    adjacency, becomes = adjacency_of(graph), np.arange(len(graph))
    if len(fixed) < 2:
        return adjacency, becomes
    if not (is_clique if into_cliques else is_independent)(graph, fixed):
        kind = "a clique" if into_cliques else "an independent set"
        raise InputError(f"the vertices in containing cannot share a class, since they are not {kind}")
    becomes[list(fixed)] = fixed[0]
    becomes = np.unique(becomes, return_inverse=True)[1]
    u, v = (becomes[ends] for ends in adjacency.pairs())
    if into_cliques:  # The merged vertex keeps only the neighbours that all of them have.
        merged = becomes[fixed[0]]
        is_at_merged, other = (u == merged) | (v == merged), u + v - merged
        shared = np.bincount(other[is_at_merged], minlength=len(graph)) == len(fixed)
        is_kept = ~is_at_merged
        is_kept[is_at_merged] = shared[other[is_at_merged]]
        u, v = u[is_kept], v[is_kept]
    return from_pairs(len(graph) - len(fixed) + 1, u, v), becomes


def solve(graph: Graph, request: Request) -> Answer:
    """Answer a request for a colouring or a clique cover, with the class of each vertex as its clique."""
    if not len(graph):
        return Answer(Status.SOLVED, [], nodes=0)
    into_cliques = request.task == "clique-cover"
    adjacency, becomes = _merged(graph, request.containing, into_cliques)
    search, budget, news = _Partitioning(adjacency, into_cliques), Budget(request), Incumbent()

    def so_far(status: Status = Status.TIME_LIMIT) -> Answer:
        return Answer(status, search.classes()[becomes].tolist(), nodes=budget.nodes, bound=search.bound)

    with budget.reporting(news, so_far):
        try:
            limit = run_plan(search.turns(news, budget), budget, request.threads)
        except OutOfTime:
            limit = Status.TIME_LIMIT
    if limit is None or search.classes().max() + 1 == search.bound:
        return so_far(Status.SOLVED)
    return so_far(limit)
