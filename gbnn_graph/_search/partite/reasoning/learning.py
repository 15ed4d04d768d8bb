"""Set clause learning on a graph, together with the study that finds the sets which every clique must hit.

Those sets make a Sudoku or an exact cover far easier, and where there are any, the study is mostly short.
Where conflicts overlap without a pattern, as between radio frequencies, it is long and finds nothing. So once
it has had a head start, an *early* search begins to learn from the parts alone, and gets most of the effort.
"""

from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._runtime.scheduler import Allowance, Share, Steps, next_in_turn, take_turns
from gbnn_graph._search.partite.dense import Collector
from gbnn_graph._search.partite.reasoning import clauses
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets, groups_of
from gbnn_graph._search.partite.reasoning.exactly_one import groups_hit_once, is_refuted_by_parity
from gbnn_graph._search.partite.reasoning.propagation import Trail, propagated
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST

_HEAD_START, _HEAD_START_PER_VERTEX = 1_000_000, 300  # the effort of the study before the early search
_STUDY_HANDICAP = 6  # after that, its effort counts so many times over
_FEW_CLIQUES = 64  # learning is a slow way to count, so its effort counts once more for each so many found,
_MOST_HANDICAP = 32  # up to this many times


class Learning:
    """The search for every clique of live vertices. For the heaviest, it gives up once there is a first one.

    `report` takes some cliques, each a row of vertices. `wants_all` says that a listing goes on after one.
    """

    def __init__(
        self,
        graph: Conflicts,
        live: Flags,
        collector: Collector,
        wants_all: bool,
        allowance: Allowance,
        report: Callable[[Array], None],
    ) -> None:
        self._graph, self._live, self._collector = graph, live.copy(), collector
        self._allowance, self._report = allowance, report
        self._one_is_enough = not wants_all and collector.goal != COUNTING
        self._parts = Sets(graph.bounds, np.arange(len(live)))

    def steps(self, groups: Sets | None) -> Steps[bool]:
        """Return whether the problem is settled. `groups` may have the graph's groups, if they are known."""
        study, early = self._study(groups), self._learn_early()
        head_start = _HEAD_START + _HEAD_START_PER_VERTEX * len(self._live)
        studying, learning = Share(-_STUDY_HANDICAP * head_start), Share()
        while True:
            is_studying = next_in_turn(studying, learning) is studying
            try:
                effort = next(study if is_studying else early)
            except StopIteration as stop:
                if is_studying:
                    hit = stop.value
                    break
                if stop.value or self._one_is_enough:
                    return stop.value
                learning.is_out = True
                continue
            if is_studying:
                studying.effort += _STUDY_HANDICAP * effort
            else:
                learning.effort += effort
            yield effort
        if hit is None:
            return True
        if learning.effort and self._one_is_enough and not len(hit.members):
            return (yield from early)
        early.close()
        return (yield from self._learn_with(hit))

    def _study(self, groups: Sets | None) -> Steps[Sets | None]:
        groups = groups or (yield from groups_of(self._graph, self._live))
        return (yield from groups_hit_once(self._graph, groups, self._live))

    def _learn_early(self) -> Steps[bool]:
        """Learn from the parts alone.

        Where all cliques are wanted, this gives up at the first and reports none, so that the search which
        takes its place can report each once.
        """
        trail = yield from propagated(self._graph, self._parts, self._live.copy())
        if trail is None:
            return True
        if self._one_is_enough:
            return (yield from self._learn(self._parts, trail))
        found: list[Array] = []
        for effort in clauses.search(self._graph, self._parts, trail, self._allowance, found.append):
            yield effort
            if found:
                break
        return not found

    def _learn_with(self, hit: Sets) -> Steps[bool]:
        """Learn from the parts and from more sets that must be hit, in turns with the test of parity."""
        starts = np.append(self._parts.starts, len(self._live) + hit.starts[1:])
        sets = Sets(starts, np.append(self._parts.members, hit.members))
        trail = yield from propagated(self._graph, sets, self._live)
        if trail is None:
            return True
        searches = [self._learn(sets, trail)]
        if len(hit.members):
            searches.append(is_refuted_by_parity(sets, self._live))
        return (yield from take_turns(*searches))

    def _learn(self, sets: Sets, trail: Trail) -> Steps[bool]:
        goal, incumbent = self._collector
        for effort in clauses.search(self._graph, sets, trail, self._allowance, self._report):
            yield effort * min(1 + incumbent.count // _FEW_CLIQUES, _MOST_HANDICAP)
            if goal == HEAVIEST and incumbent.best is not None:
                return False
        return True
