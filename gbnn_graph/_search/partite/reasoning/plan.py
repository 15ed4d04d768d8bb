"""Study a graph's conflicts, and then split the problem or set the reasoning searches on it."""

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph._search.partite.dense import Aim
from gbnn_graph._search.partite.product import Factors
from gbnn_graph._search.partite.reasoning import clauses, parity, prices
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets, conflicts_of, pieces
from gbnn_graph._search.partite.reasoning.groups import groups_of
from gbnn_graph._search.partite.reasoning.hit_sets import hit_sets_of
from gbnn_graph._search.partite.reasoning.steps import CALL, Meter, Steps, in_turns
from gbnn_graph._search.partite.reasoning.subtrees import Forest
from gbnn_graph._search.partite.reasoning.symmetry import redundant_copies
from gbnn_graph._search.partite.reasoning.trail import Trail, propagated
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST, LISTING

_FEW_CLIQUES = 64  # learning is a slow way to count, so its effort counts once more for each so many found,
_MOST_HANDICAP = 32  # up to this many times


class Plan:
    """The reasoning about the cliques that hold the positions `fixed`. It reports them as `aim` says."""

    def __init__(self, choices: Choices, fixed: Indices, aim: Aim, wants_all: bool, meter: Meter) -> None:
        self._choices, self._fixed, self._aim = choices, fixed, aim
        self._wants_all, self._meter = wants_all, meter
        self._names, self._weights = choices.reported(), choices.weighed()
        self._parts = Sets(choices.bounds, np.arange(len(self._names)))
        self._live = np.ones(len(self._names), np.bool_)  # cleared for the vertices that no answer needs

    def steps(self) -> Steps[Factors | None]:
        """Settle the problem and return None, or return smaller problems that stand for it."""
        graph = yield from conflicts_of(self._choices)
        self._live &= ~unpack(np.bitwise_or.reduce(graph.rows[self._fixed]), len(self._live))
        if not self._live[self._fixed].all() or not (yield from propagated(graph, self._parts, self._live)):
            return None
        if not self._wants_all:
            linked = pieces(graph, self._live, within_parts=True)
            yield 4 * CALL + 2 * graph.rows.size
            if len(linked) != 1:
                return self._factors(graph, linked)
            if self._aim.goal == LISTING and len(copies := (yield from redundant_copies(graph, self._live))):
                self._live[copies] = False
                if not (yield from propagated(graph, self._parts, self._live)):
                    return None
                return self._factors(graph, pieces(graph, self._live, within_parts=True))
        if self._aim.goal == HEAVIEST:
            yield from in_turns(self._by_subtrees(graph), self._by_prices(graph))
        elif self._aim.goal == COUNTING:
            yield from in_turns(self._by_subtrees(graph), self._by_clauses(graph))
        else:
            yield from self._by_clauses(graph)
        return None

    def _factors(self, graph: Conflicts, linked: list[Indices]) -> Factors:
        linked = [piece for piece in linked if graph.part[piece[0]] != graph.part[piece[-1]]]
        free = self._live.copy()
        for piece in linked:
            free[piece] = False
        return Factors(self._choices.only(np.flatnonzero(free)), list(map(self._choices.only, linked)))

    def _report(self, cliques: Array) -> None:
        """Pass on some cliques, each a row of positions."""
        if self._aim.goal == HEAVIEST:
            cliques = cliques[[self._weights[cliques].sum(axis=1).argmax()]]
        named = [] if self._aim.goal == COUNTING else self._names[cliques].tolist()
        self._aim.report(len(cliques), named, self._weights[cliques[0]].sum().item())

    def _by_subtrees(self, graph: Conflicts) -> Steps[bool]:
        forest, (goal, incumbent) = Forest(graph, self._live), self._aim
        yield from forest.grow(only_narrow=goal == HEAVIEST)
        if goal == COUNTING:
            incumbent.count = yield from forest.count(self._meter)
        elif not forest.is_narrow:
            return False
        elif clique := (yield from forest.heaviest(self._weights, self._meter)):
            self._report(np.array([clique]))
        return True

    def _by_clauses(self, graph: Conflicts, groups: Sets | None = None) -> Steps[bool]:
        """Find every clique. For the heaviest, this only looks for a first one, and then gives up."""
        live = self._live.copy()
        hit = yield from hit_sets_of(graph, groups or (yield from groups_of(graph, live)), live)
        if hit is None:
            return True
        starts = np.append(self._parts.starts, len(live) + hit.starts[1:])
        sets = Sets(starts, np.append(self._parts.members, hit.members))
        trail = yield from propagated(graph, sets, live)
        if trail is None:
            return True
        searches = [
            self._learn(graph, sets, trail),
            *[parity.is_refuted(sets, live)] * (len(hit.members) > 0),
        ]
        return (yield from in_turns(*searches))

    def _learn(self, graph: Conflicts, sets: Sets, trail: Trail) -> Steps[bool]:
        goal, incumbent = self._aim
        for effort in clauses.search(graph, sets, trail, self._meter, self._report):
            yield effort * min(1 + incumbent.count // _FEW_CLIQUES, _MOST_HANDICAP)
            if goal == HEAVIEST and incumbent.best is not None:
                return False
        return True

    def _by_prices(self, graph: Conflicts) -> Steps[bool]:
        groups, incumbent = (yield from groups_of(graph, self._live)), self._aim.incumbent
        priced = prices.search(graph, groups, self._weights, self._live, self._meter, incumbent, self._report)
        yield from in_turns(priced, self._by_clauses(graph, groups)) if incumbent.best is None else priced
        return True
