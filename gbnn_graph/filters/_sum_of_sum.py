"""Sum-of-sum on a caller's graph."""

from collections import deque
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._search.sum_of_sum import LONGEST_PERIOD, checked_rule, iterate
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import LimitReached
from gbnn_graph.filters._active import as_flags, as_labels, with_parts_or_hint
from gbnn_graph.graph import as_graph, as_partite
from gbnn_graph.graph.internal import Parts, adjacency_of, blocks_of, partition_of


@dataclass(frozen=True, slots=True)
class Activity:
    """Where `sum_of_sum` ends.

    Attributes
    ----------
    active : set
        The active vertices after all the iterations that were asked for.
    iterations : int
        How many were run. Once a state comes back the rest is known, so the run stops there.
    period : int or None
        1 at a fixed point, more in an oscillation, and None if no state came back.

    Examples
    --------
    >>> Activity({"a"}, iterations=3, period=2).converged
    False
    """

    active: set[Any]
    iterations: int
    period: int | None

    @property
    def converged(self) -> bool:
        """Whether the last iteration changed nothing."""
        return self.period == 1

    @property
    def oscillates(self) -> bool:
        """Whether the states go round a cycle, so that no number of iterations would converge."""
        return self.period is not None and self.period > 1


def sum_of_sum(
    G: Any,
    parts: Parts = None,
    *,
    active: Iterable[Hashable],
    gamma: float = 1,
    iterations: int = 20,
    time_limit: float | None = None,
    winners: int | None = None,
) -> Activity:
    """Keep in each part the vertices with the top score, again and again, all parts at once.

    A vertex scores one for each active neighbour, and `gamma` more if it is active itself. All that tie for
    the top are kept, even at a score of 0. Unlike `sum_of_max`, this can turn vertices on, lose a clique,
    and oscillate. An oscillation is detected if its period is at most 64.

    Parameters
    ----------
    G, parts
        As for `as_partite`.
    active : collection of vertices
        Those that start active. A part with none of them is erased, and starts all off.
    gamma : float
        The strength of a vertex's signal to itself.
    iterations : int
        The most that are run.
    time_limit : float, optional
        In seconds.
    winners : int, optional
        Keep so many of the best scores of the whole graph, ties included. The graph then needs no parts.

    Returns
    -------
    Activity

    Raises
    ------
    LimitReached
        At the time limit. Its ``result`` is the `Activity` after the iterations that were run.

    References
    ----------
    V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on
    Neural Networks 22(7), 2011.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph(["ab", "cd"], ["ac", "bd"])
    >>> end = sum_of_sum(graph, active=["a"])
    >>> sorted(end.active), end.iterations, end.converged
    (['a', 'c'], 2, True)
    >>> sum_of_sum(graph, active=["a", "d"], gamma=0).period
    2
    >>> kite = gg.Graph("abcde", ["ab", "ac", "bc", "cd", "de"])
    >>> sorted(sum_of_sum(kite, active=["a", "b"], winners=3).active)
    ['a', 'b', 'c']
    """
    gamma, iterations = checked_rule(gamma, iterations)
    winners = None if winners is None else whole_number("winners", winners, 1)
    limit, start = seconds("time_limit", time_limit), clock()
    groups: Indices | int
    if winners is None:
        graph: Any = with_parts_or_hint(G, parts, "winners")
        adjacency, order, groups = blocks_of(graph), partition_of(graph).members, partition_of(graph).bounds
    else:
        graph = as_graph(G) if parts is None else as_partite(G, parts)
        adjacency, order, groups = adjacency_of(graph), np.arange(len(graph)), winners
    flags = as_flags(graph, active)[order]
    states = iterate(adjacency, groups, flags, gamma, iterations)
    recent = deque([pack(flags)], maxlen=LONGEST_PERIOD)
    t = period = 0
    while t < iterations and not period and (limit is None or clock() - start < limit):
        state, period = next(states)
        recent.append(state)
        t += 1
    # In a cycle, the state after all the iterations is the one that is a whole number of periods before it.
    last = recent[-1 - (t - iterations) % period if period else -1]
    end = Activity(as_labels(graph, order[unpack(last, len(graph))]), t, period or None)
    if t < iterations and not period:
        raise LimitReached(end, "sum-of-sum reached its time limit")
    return end
