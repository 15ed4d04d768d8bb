"""A user's `Rule` as a retrieval method. It is called from Python, for one probe at a time."""

import math
import threading
from collections.abc import Iterable, Iterator
from functools import partial

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import FAILED, NODE_LIMIT, NONE, TIME_LIMIT
from gbnn_graph.errors import InputError
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.sum_of_max import pick_all
from gbnn_graph.memory._rules import MOST_STEPS, Rule
from gbnn_graph.memory._symbols import ERASED, activate


def starting_state(chunk: Chunk) -> Flags:
    """The neurons that a chunk's first probe allows."""
    row = np.empty(chunk.network.rows.shape[1], np.uint64)
    activate(chunk.network.bounds, chunk.probes, 0, row)
    return unpack(row, chunk.network.neurons)


def _checked(rule: Rule, state: object, neurons: int) -> Flags:
    flags = np.asarray(state)
    if flags.shape != (neurons,) or not (flags.dtype == np.bool_ or np.isin(flags, (0, 1)).all()):
        raise InputError(
            f"the rule {rule.name!r} must yield Boolean arrays of shape ({neurons},), "
            f"not {flags.dtype} of shape {flags.shape}"
        )
    return flags.astype(np.bool_)


def states_of(rule: Rule, chunk: Chunk) -> Iterator[Flags]:
    """Copies of the states that the rule yields for a chunk's first probe."""
    network = chunk.network
    known = (chunk.probes.symbols[0] != ERASED).repeat(network.sizes)
    rng = np.random.default_rng(chunk.draws[0].view(np.uint64))
    states = rule.steps(network.graph, starting_state(chunk), known, rng)
    if not isinstance(states, Iterable) or (isinstance(states, np.ndarray) and states.ndim == 1):
        raise InputError(f"the rule {rule.name!r} must yield its states; its steps() returned none or one")
    return (_checked(rule, state, network.neurons) for state in states)


def _answer(rule: Rule, chunk: Chunk) -> None:
    """Answer a chunk of one probe, whose `active` is sum-of-max's fixed point."""
    answers, bounds = chunk.answers, chunk.network.bounds
    last = allowed = starting_state(chunk)
    survivors = np.bitwise_count(chunk.active).sum()
    answers.ambiguous[0] = -1 if survivors >= len(bounds) else 0
    deadline = math.inf if chunk.time_limit is None else clock() + chunk.time_limit
    for last in states_of(rule, chunk):  # noqa: B007
        if answers.nodes[0] == chunk.node_limit or clock() >= deadline or chunk.cancelled.is_set():
            answers.status[0] = NODE_LIMIT if answers.nodes[0] == chunk.node_limit else TIME_LIMIT
            return
        answers.nodes[0] += 1
    if not np.logical_or.reduceat(last, bounds[:-1]).all():
        # An empty cluster proves nothing by itself, since the rule may have turned a clique off.
        answers.status[0] = FAILED if survivors else NONE
        return
    # The pick would tell ambiguity by the rule's state, which proves nothing either.
    pick_all(
        chunk._replace(active=pack(last[None]), answers=answers._replace(ambiguous=np.empty(1, np.int8)))
    )
    if not allowed[bounds[:-1] + answers.messages[0]].all():
        answers.status[0] = FAILED


def _run(rule: Rule, turn: threading.Lock, chunk: Chunk) -> None:
    for probe in range(len(chunk.draws)):
        with turn:  # nothing says that a rule can be shared among threads
            if not chunk.cancelled.is_set():
                _answer(rule, chunk.only(slice(probe, probe + 1)))


def method(rule: Rule) -> Method:
    return Method(partial(_run, rule, threading.Lock()), settles=True, draws=True, node_limit=MOST_STEPS)
