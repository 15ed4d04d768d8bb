"""Study a graph's conflicts, and then split the problem or set the reasoning searches on it."""

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import paused
from gbnn_graph._runtime.scheduler import Allowance, Steps, take_turns
from gbnn_graph._search.partite.components import Decomposition
from gbnn_graph._search.partite.dense import Collector, Domains
from gbnn_graph._search.partite.reasoning import CALL, lagrangian
from gbnn_graph._search.partite.reasoning.conflicts import (
    Conflicts,
    Sets,
    components,
    conflicts_of,
    groups_of,
)
from gbnn_graph._search.partite.reasoning.learning import Learning
from gbnn_graph._search.partite.reasoning.propagation import propagated
from gbnn_graph._search.partite.reasoning.subtrees import Forest
from gbnn_graph._search.partite.reasoning.symmetry import redundant_copies
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST, LISTING

_RELAXATION_DELAY = 15_000_000  # the effort of the multipliers before HiGHS is worth its import
_GROUPS_A_VERTEX = 16  # on average; with more, the relaxation is both weak and slow
_MOST_GROUPS, _MOST_MEMBERS = 1 << 13, 1 << 18  # with more, a step of HiGHS could run far past a time limit
_MANY_PARTS = 64  # from which forward checking seldom proves a clique the heaviest


class Reasoner:
    """The reasoning about the cliques that hold the positions `fixed`. They go to the collector."""

    def __init__(
        self, domains: Domains, fixed: Indices, collector: Collector, wants_all: bool, allowance: Allowance
    ) -> None:
        self._domains, self._fixed, self._collector = domains, fixed, collector
        self._wants_all, self._allowance = wants_all, allowance
        self._names, self._weights = domains.reported(), domains.weighed()
        self._parts = Sets(domains.bounds, np.arange(len(self._names)))
        self._live = np.ones(len(self._names), np.bool_)  # cleared for the vertices that no answer needs

    def steps(self) -> Steps[Decomposition | None]:
        """Settle the problem and return None, or return smaller problems that stand for it."""
        graph = yield from conflicts_of(self._domains)
        self._live &= ~unpack(np.bitwise_or.reduce(graph.rows[self._fixed]), len(self._live))
        if not self._live[self._fixed].all() or not (yield from propagated(graph, self._parts, self._live)):
            return None
        if not self._wants_all:
            linked = components(graph, self._live, within_parts=True)
            yield 4 * CALL + 2 * graph.rows.size
            if len(linked) != 1:
                return self._decomposition(graph, linked)
            if self._collector.goal == LISTING and len(
                copies := (yield from redundant_copies(graph, self._live))
            ):
                self._live[copies] = False
                if not (yield from propagated(graph, self._parts, self._live)):
                    return None
                return self._decomposition(graph, components(graph, self._live, within_parts=True))
        if self._collector.goal == HEAVIEST:
            yield from take_turns(self._by_subtrees(graph), self._by_lagrangian(graph))
        elif self._collector.goal == COUNTING:
            yield from take_turns(self._by_subtrees(graph), self._by_clauses(graph))
        else:
            yield from self._by_clauses(graph)
        return None

    def _decomposition(self, graph: Conflicts, linked: list[Indices]) -> Decomposition:
        """The components that span several parts, and the live vertices outside them, which are free."""
        linked = [component for component in linked if graph.part[component[0]] != graph.part[component[-1]]]
        free = self._live.copy()
        for component in linked:
            free[component] = False
        return Decomposition(self._domains.only(np.flatnonzero(free)), list(map(self._domains.only, linked)))

    def _report(self, cliques: Array) -> None:
        """Pass on some cliques, each a row of positions."""
        if self._collector.goal == HEAVIEST:
            cliques = cliques[[self._weights[cliques].sum(axis=1).argmax()]]
        named = [] if self._collector.goal == COUNTING else self._names[cliques].tolist()
        self._collector.report(len(cliques), named, self._weights[cliques[0]].sum().item())

    def _by_subtrees(self, graph: Conflicts) -> Steps[bool]:
        """Count or weigh the cliques. For the heaviest, this gives up unless the forest is narrow."""
        forest, (goal, incumbent) = Forest(graph, self._live), self._collector
        yield from forest.grow(only_narrow=goal == HEAVIEST)
        if goal == COUNTING:
            incumbent.count = yield from forest.count(self._allowance)
        elif not forest.is_narrow:
            return False
        elif clique := (yield from forest.heaviest(self._weights, self._allowance)):
            self._report(np.array([clique]))
        return True

    def _by_clauses(self, graph: Conflicts, groups: Sets | None = None) -> Steps[bool]:
        """Find every clique. For the heaviest, this only looks for a first one, and then gives up."""
        learning = Learning(
            graph, self._live, self._collector, self._wants_all, self._allowance, self._report
        )
        return (yield from learning.steps(groups))

    def _by_lagrangian(self, graph: Conflicts) -> Steps[bool]:
        """Find the heaviest clique."""
        groups, incumbent = (yield from groups_of(graph, self._live)), self._collector.incumbent
        bounded = lagrangian.search(
            graph, groups, self._weights, self._live, self._allowance, incumbent, self._report
        )
        if incumbent.best is None:  # learning is the better way to a first clique, or to a proof of none
            bounded = take_turns(bounded, self._by_clauses(graph, groups))
        most_members = min(_GROUPS_A_VERTEX * len(self._live), _MOST_MEMBERS)
        if len(groups.starts) > _MOST_GROUPS or len(groups.members) > most_members:
            return (yield from bounded)
        spent = 0
        for effort in bounded:
            yield effort
            if (spent := spent + effort) > _RELAXATION_DELAY:
                break
        else:
            return True
        # The two searches together get what one had, and more where forward checking has little hope.
        discount = 2 if len(graph.reach) < _MANY_PARTS else 8
        for effort in take_turns(self._by_relaxation(graph, groups), bounded):
            yield effort // discount
        return True

    def _by_relaxation(self, graph: Conflicts, groups: Sets) -> Steps[bool]:
        """Find the heaviest clique by branch and cut. This gives up if HiGHS fails."""
        with paused():  # the multipliers alone settle most problems
            from gbnn_graph._search.partite.reasoning import branch_and_cut
        arguments = self._weights, self._live, self._allowance, self._collector.incumbent, self._report
        return (yield from branch_and_cut.search(graph, groups, *arguments))
