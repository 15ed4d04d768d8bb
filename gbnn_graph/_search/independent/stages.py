"""Rounds of structions. Each works on a fresh copy of the core, a *stage*, with room for new vertices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._search.independent.branching import EFFORT_A_NODE
from gbnn_graph._search.independent.core import core_of
from gbnn_graph._search.independent.editable import Editable, carry_back, editable
from gbnn_graph._search.independent.struction import new_round, shrink

_GROWTHS = (0, 2, 4, 8, 16, 32, 64)  # what a trial may add, round by round
_SPARE_VERTICES = 4096  # beside as many as the core has
# The rounds may spend so much effort for each edge of the core, and for each vertex that they remove.
_EFFORT_AN_EDGE, _EFFORT_A_REMOVAL = 128, 1 << 15
_WORTH_A_ROUND, _WORTH_KEEPING = 16, 8  # if one vertex in so many was removed
_MOST_EDGES = 1.3  # times as many as before the first round
_SLICE = 1 << 17


class Stage(NamedTuple):
    """An editable graph, and the way back from it to the first one."""

    graph: Editable
    earlier: "Stage | None" = None
    names: Array = np.empty(0, np.int32)  # in the earlier graph, of the vertices that this one began with

    @property
    def living(self) -> int:
        return self.graph.state["living"].item()

    @property
    def edges(self) -> int:
        return self.graph.state["edges"].item()

    def gained(self) -> int:
        """What a set of this graph weighs more once it is carried back to the first."""
        return self.graph.state["gained"].item() + (self.earlier.gained() if self.earlier else 0)

    def carried_back(self, chosen: Array | list[int]) -> Flags:
        """The independent set of the first graph that a list of living vertices stands for."""
        flags = self.graph.vertices["chosen"]
        flags[:] = False
        flags[chosen] = True
        carry_back(self.graph, 0)
        if self.earlier is None:
            return flags.copy()
        return self.earlier.carried_back(self.names[flags[: len(self.names)]])

    def carried_on(self, chosen: Flags) -> Flags:
        """Which vertices of this graph are among those that are chosen in the first."""
        if self.earlier is None:
            return chosen
        here = np.zeros(len(self.graph.vertices), np.bool_)
        here[: len(self.names)] = self.earlier.carried_on(chosen)[self.names]
        return here


def structions(first: Stage, budget: Budget) -> Iterator[Stage]:
    """Run rounds with ever bolder trials while they pay, and yield each stage as its round begins.

    The last stage yielded is the one to search. That is an earlier one again if a round has removed few
    vertices or added many edges, since the searches are best on sparse graphs and on equal weights.
    """
    stage, allowed, most_edges = first, _EFFORT_AN_EDGE * first.edges, _MOST_EDGES * first.edges
    for growth in _GROWTHS:
        if not stage.living or not budget.nodes_left or allowed <= 0:
            return
        earlier, core = stage, core_of(stage.graph, budget)
        graph = editable(core.sparse, core.weights, budget, spare_vertices=stage.living + _SPARE_VERTICES)
        yield (stage := Stage(graph, earlier, core.names))
        allowed = _run_round(stage, growth, allowed, most_edges, budget)
        if stage.edges > most_edges or (first.living - stage.living) * _WORTH_KEEPING < first.living:
            yield earlier
            return
        is_nearly_done = 4 * stage.living < first.living
        if (earlier.living - stage.living) * _WORTH_A_ROUND < earlier.living and not is_nearly_done:
            return


def _run_round(stage: Stage, growth: int, allowed: int, most_edges: float, budget: Budget) -> int:
    """Run a round, or as much of it as the `allowed` effort and its gains pay for. Return the effort left."""
    work, state, is_over = new_round(stage.graph, growth), stage.graph.state[0], False
    while not is_over and allowed > 0 and budget.nodes_left:
        budget.check()
        before, start = stage.living, state["effort"].item()
        is_over = shrink(stage.graph, work, start + min(_SLICE, allowed))
        is_over |= stage.edges > most_edges and not work.state["is_trying"].item()
        effort = state["effort"].item() - start
        budget.nodes += min(1 + effort // EFFORT_A_NODE, budget.nodes_left)
        allowed += _EFFORT_A_REMOVAL * (before - stage.living) - effort
    return allowed
