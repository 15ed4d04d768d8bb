"""The states that a rule goes through for one probe."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._search.sum_of_sum import checked_rule, iterate
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.graph.internal import Dense
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval import boltzmann, heuristics
from gbnn_graph.memory._retrieval.by_rule import starting_state, states_of
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.methods import HEURISTICS, find_method, spelled_out
from gbnn_graph.memory._retrieval.runner import run_batch
from gbnn_graph.memory._retrieval.sum_of_max import pick_all
from gbnn_graph.memory._rules import MOST_STEPS, Boltzmann, Rule, SumOfSum
from gbnn_graph.memory._symbols import ERASED, Probes

State = set[tuple[int, int]]


def _sum_of_max(network: Network, active: Flags) -> Iterator[Flags]:
    """The start, and each state up to the fixed point, with all clusters updated at once."""
    while True:
        yield active
        after = active.copy()
        for start, stop in pairwise(network.bounds.tolist()):
            signals = np.bitwise_or.reduce(
                network.rows[start:stop], where=active[start:stop, None], initial=0
            )
            hears = unpack(signals, network.neurons)
            hears[start:stop] = True
            after &= hears
        if np.array_equal(after, active):
            return
        active = after


def _sum_of_sum(rule: SumOfSum, chunk: Chunk) -> Iterator[Flags]:
    network = chunk.network
    active = starting_state(chunk) & (chunk.probes.symbols[0] != ERASED).repeat(network.sizes)
    yield active
    parameters = checked_rule(rule.gamma, rule.iterations)
    for state, _ in iterate(Dense(network.rows), network.bounds, active, *parameters):
        yield unpack(state, network.neurons)


def _heuristic(name: str, chunk: Chunk) -> Iterator[Flags]:
    network = chunk.network
    for active in _sum_of_max(network, starting_state(chunk)):
        yield active
    if active.any():
        row = pack(active)
        while heuristics.step_once(name, network, row):
            yield unpack(row, network.neurons)
        pick_all(chunk._replace(active=row[None]))
        yield _only(network, network.bounds[:-1] + chunk.answers.messages[0])


def _only(network: Network, neurons: Indices) -> Flags:
    flags = np.zeros(network.neurons, np.bool_)
    flags[neurons] = True
    return flags


def _follow(method: Any, chunk: Chunk, keep: Callable[[Flags], None]) -> None:
    """Hand each state of a method to `keep`, the start first."""
    states: Iterable[Flags] = ()
    if isinstance(method, Boltzmann):
        keep(starting_state(chunk))
        boltzmann.sample(method, chunk._replace(node_limit=None), lambda on: keep(_only(chunk.network, on)))
    elif isinstance(method, SumOfSum):
        states = _sum_of_sum(method, chunk)
    elif isinstance(method, Rule):
        keep(starting_state(chunk))
        states = states_of(method, chunk)
    elif method in ("sum-of-max", "random"):
        states = _sum_of_max(chunk.network, starting_state(chunk))
    elif method in HEURISTICS:
        states = _heuristic(method, chunk)
    else:
        raise InputError(
            f"the method {getattr(method, 'name', method)!r} has no states to trace; choose a Rule, or one "
            f"of sum-of-max, sum-of-sum, boltzmann, {', '.join(HEURISTICS)}"
        )
    for state in states:
        keep(state)


def trace(network: Network, probe: Probes, method: Any, seed: Any, *limits: Any) -> list[State]:
    """See `GBNN.trace`. The runner checks the seed and the limits, and draws as it does for ``retrieve``."""
    find_method(method)  # which refuses what is no method at all
    states: list[State] = []

    def run(chunk: Chunk) -> None:
        deadline, steps = math.inf if chunk.time_limit is None else clock() + chunk.time_limit, 0

        def keep(active: Flags) -> None:
            nonlocal steps
            if steps and (steps - 1 == chunk.node_limit or clock() >= deadline):
                limit = f"{steps - 1:,} steps" if steps - 1 == chunk.node_limit else "time"
                raise LimitReached(states, f"the trace reached its limit of {limit}; .result has its states")
            steps += 1
            state = {neurons[v] for v in np.flatnonzero(active).tolist()}
            if states[-1:] != [state]:
                states.append(state)

        _follow(spelled_out(method), chunk._replace(time_limit=None), keep)

    neurons = [(cluster, s) for cluster, size in enumerate(network.sizes.tolist()) for s in range(size)]
    run_batch(network, probe, Method(run, draws=True, node_limit=MOST_STEPS), seed, *limits)
    return states
