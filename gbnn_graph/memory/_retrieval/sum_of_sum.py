"""The method "sum-of-sum": in each cluster, the neurons with the most signals stay on.

References
----------
V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on Neural
Networks 22(7), 2011.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import count_bits, has_bit, next_bit, span
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.protocol import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph._search.sum_of_sum import checked_rule, count_signals, elect, new_history
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import is_clique
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._rules import SumOfSum
from gbnn_graph.memory._symbols import ERASED, Probes, activate


class _Rounds(NamedTuple):
    """The current probe's arrays."""

    allowed: Words  # the neurons that fit it
    history: Rows  # its last states, in a ring
    signals: Indices  # for each neuron, its active neighbours


@inline
def _start(bounds: Indices, symbols: Indices, allowed: Words, active: Words) -> None:
    """Turn on what the probe allows, but for its erased clusters."""
    for w in range(len(active)):
        active[w] = allowed[w]
    for cluster in range(len(symbols)):
        if symbols[cluster] == ERASED:
            for w in range(bounds[cluster] >> 6, (bounds[cluster + 1] + 63) >> 6):
                active[w] &= ~span(w, bounds[cluster], bounds[cluster + 1])


@inline
def _read_off(rows: Words, bounds: Indices, allowed: Words, active: Words, message: Indices) -> int:
    """Write the message, unless a cluster is tied, and return the status."""
    if count_bits(active, 0, len(rows)) > len(message):
        return FAILED
    fits = True
    for cluster in range(len(message)):
        v = next_bit(active, bounds[cluster], bounds[cluster + 1])
        message[cluster] = v - bounds[cluster]
        fits &= has_bit(allowed, v)
    return SOLVED if fits and is_clique(rows, bounds, message) else FAILED


@kernel
def _iterate_slice(
    rows: Rows,
    bounds: Indices,
    gamma: float,
    iterations: int,
    probes: Probes,
    answers: Answers,
    scratch: _Rounds,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice. A probe's node count t is also its time: its state is ``history[t % len]``."""
    allowed, history, signals = scratch
    effort = 0
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe = cursor[0].probe
        if not cursor[0].is_started:
            activate(bounds, probes, probe, allowed)
            _start(bounds, probes.symbols[probe], allowed, history[0])
            answers.ambiguous[probe], cursor[0].is_started = -1, True
        t = answers.nodes[probe]
        if t == node_limit:
            answers.status[probe] = NODE_LIMIT
        else:
            count_signals(rows, history[t % len(history)], signals)
            answers.nodes[probe] = t = t + 1
            period = elect(bounds, signals, gamma, history, t)
            effort += rows.size + 100
            if period == 0 and t < iterations:
                continue
            last, message = history[t % len(history)], answers.messages[probe]
            answers.status[probe] = FAILED if period > 1 else _read_off(rows, bounds, allowed, last, message)
        next_probe(cursor)


def _run(gamma: float, iterations: int, chunk: Chunk) -> None:
    network = chunk.network
    scratch = _Rounds(
        allowed=np.empty(network.rows.shape[1], np.uint64),
        history=new_history(network.neurons, iterations),
        signals=np.empty(network.neurons, np.int64),
    )
    iterate = partial(_iterate_slice, network.rows, network.bounds, gamma, min(iterations, UNLIMITED))
    chunk.run_in_slices(partial(iterate, chunk.probes, chunk.answers, scratch))


def method(rule: SumOfSum) -> Method:
    return Method(partial(_run, *checked_rule(rule.gamma, rule.iterations)))
