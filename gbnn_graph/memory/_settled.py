"""The state in which sum-of-max stops for one probe, and the cliques that lie in it."""

import dataclasses
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Request, Result, Status
from gbnn_graph._search.sum_of_max import settle_in_slices
from gbnn_graph.cliques import iter_cliques, solve
from gbnn_graph.errors import LimitReached
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite
from gbnn_graph.memory._common import checked_limits
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.packed import Listing
from gbnn_graph.memory._symbols import Probes, activate

Neuron = tuple[int, int]


def _check_time(budget: Budget | None) -> None:
    if budget is not None and budget.seconds_left == 0:
        raise LimitReached(Result(Status.TIME_LIMIT, None, None, None, budget.nodes, 0.0, 0.0, "sum-of-max"))


def fixed_point(network: Network, probe: Probes, budget: Budget | None = None) -> Words:
    """The neurons that sum-of-max leaves active, as a bit row."""
    active = np.empty(network.rows.shape[1], np.uint64)
    activate(network.bounds, probe, 0, active)
    settle_in_slices(network.rows, network.bounds, active, lambda: _check_time(budget))
    return active


def neurons_in(network: Network, active: Words) -> Indices:
    return np.flatnonzero(unpack(active, network.neurons))


def named(network: Network, neurons: Indices) -> list[Neuron]:
    """Each neuron as its cluster and its symbol."""
    clusters = network.cluster_of[neurons]
    return list(zip(clusters.tolist(), (neurons - network.bounds[clusters]).tolist(), strict=True))


def _graph_on(network: Network, neurons: Indices, least: int, budget: Budget | None) -> PartiteGraph:
    """A copy of the graph on some neurons, without the clusters that have fewer than `least` of them."""
    counts = np.diff(neurons.searchsorted(network.bounds))
    kept, neurons = np.flatnonzero(counts >= least), neurons[(counts >= least).repeat(counts)]
    edges = Dense(network.rows).induced(neurons, lambda: _check_time(budget))
    partition = Partition.of_sizes(kept.tolist(), counts[kept].tolist())
    return assemble_partite(Labels(named(network, neurons)), edges, {}, partition)


def _listed(listing: Listing, budget: Budget, paused_at: float) -> Iterator[tuple[int, ...]]:
    """The cliques of a listing, one at a time. The caller's time between two slices does not count."""
    while not listing.is_finished:
        budget.excuse(clock() - paused_at)
        cliques, nodes = listing.advance(budget.nodes_left)
        budget.nodes += nodes
        limit = Status.NODE_LIMIT if nodes == len(cliques) == 0 else None
        limit, paused_at = Status.TIME_LIMIT if budget.seconds_left == 0 else limit, clock()
        yield from map(tuple, cliques.tolist())
        if limit and not listing.is_finished:
            raise LimitReached(Result(limit, None, None, None, budget.nodes, 0.0, 0.0, "auto"))


def completions(
    network: Network, probe: Probes, time_limit: Any, node_limit: Any
) -> Iterator[tuple[int, ...]]:
    """Every clique that fits. They are listed in a copy of the active graph, which no later store changes."""
    budget = Budget(checked_limits(time_limit, node_limit))
    if network.has_checksums:
        listing = Listing(network, network.checksums.copy())
        listing.start(probe)
        return _listed(listing, budget, clock())
    graph = _graph_on(network, neurons_in(network, fixed_point(network, probe, budget)), 0, budget)
    cliques = iter_cliques(graph, time_limit=budget.seconds_left, node_limit=node_limit)
    return (tuple(symbol for _, symbol in clique) for clique in cliques)


class Settled:
    """Sum-of-max's fixed point for one probe, as `GBNN.settle` gives it. A neuron is (cluster, symbol).

    Attributes
    ----------
    active : frozenset of neurons
        Empty if the state died out, which proves that nothing fits the probe.
    reduced : PartiteGraph
        The active neurons of the clusters that have two or more, in parts named by cluster. If the state died
        out, it has an empty part for every cluster.
    bogus : frozenset of neurons
        The active neurons that lie in no active clique. They are searched for on first use, within the limits
        that `GBNN.settle` was given. At a limit, reading it raises `LimitReached`.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.GBNN(clusters=3, size=4)
    >>> memory.store([[0, 1, 2], [0, 3, 2]])
    >>> state = memory.settle([0, None, None])
    >>> sorted(state.active), state.reduced.parts, state.bogus
    ([(0, 0), (1, 1), (1, 3), (2, 2)], (((1, 1), (1, 3)),), frozenset())
    """

    _limits = Request()  # of the searches behind `bogus`

    def __init__(self, network: Network, active: Words, budget: Budget | None = None) -> None:
        neurons = neurons_in(network, active)
        self.active = frozenset(named(network, neurons))
        self.reduced = _graph_on(network, neurons, 2 if self.active else 0, budget)

    def __repr__(self) -> str:
        return f"<Settled: {len(self.active):,} active neurons, {len(self.reduced):,} in the reduced graph>"

    @cached_property
    def bogus(self) -> frozenset[Neuron]:
        budget, unproved = Budget(self._limits), set(self.reduced.vertices)
        if not self._clique([], budget):
            return self.active if self.reduced.vertices else frozenset()
        for neuron in self.reduced.vertices:
            if neuron in unproved:
                unproved.difference_update(self._clique([neuron], budget))
        return frozenset(unproved)

    def _clique(self, containing: list[Neuron], budget: Budget) -> tuple[Neuron, ...]:
        """One clique of the reduced graph, or nothing. The search is charged to the budget."""
        limits: Any = {"time_limit": budget.seconds_left, "node_limit": budget.nodes_left}
        result = solve(self.reduced, containing=containing, **limits)
        budget.nodes += result.nodes or 0
        if result.status not in (Status.SOLVED, Status.NONE):
            raise LimitReached(dataclasses.replace(result, nodes=budget.nodes))
        _check_time(budget)  # many searches may each be too short to look at the clock
        return result.clique or ()


def settle(network: Network, probe: Probes, time_limit: Any, node_limit: Any) -> Settled:
    """Run sum-of-max from a probe. The limits are the user's, unchecked."""
    limits = checked_limits(time_limit, node_limit)
    budget = Budget(limits)
    state = Settled(network, fixed_point(network, probe, budget), budget)
    state._limits = limits
    return state
