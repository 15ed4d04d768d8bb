"""The method "sum-of-sum": in each cluster, the neurons with the most signals stay on.

References
----------
V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on Neural
Networks 22(7), 2011.
"""

from functools import partial

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import count_bits, has_bit, next_bit, span
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.codes import FAILED, NODE_LIMIT, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph._search.sum_of_sum import checked_rule, count_signals, elect, new_history
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.method import PROBE, STAGE, Chunk, Method
from gbnn_graph.memory._retrieval.registry import SumOfSum
from gbnn_graph.memory._states import activate, is_clique
from gbnn_graph.memory._symbols import ERASED, Probes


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
    network: tuple[Rows, Indices],
    rule: tuple[float, int],
    probes: Probes,
    answers: Answers,
    scratch: tuple[Words, Rows, Indices],
    progress: Indices,
    node_limit: int,
) -> None:
    """Work for one slice. A probe's node count t is also its time: its state is ``history[t % len]``."""
    rows, bounds = network
    gamma, iterations = rule
    allowed, history, signals = scratch
    effort = 0
    while progress[PROBE] < len(answers.status) and effort < SLICE:
        probe = progress[PROBE]
        if progress[STAGE] == 0:
            activate(bounds, probes, probe, allowed)
            _start(bounds, probes.symbols[probe], allowed, history[0])
            answers.ambiguous[probe], progress[STAGE] = -1, 1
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
        progress[PROBE], progress[STAGE] = probe + 1, 0


def _run(gamma: float, iterations: int, chunk: Chunk) -> None:
    network = chunk.network
    scratch = (
        np.empty(network.rows.shape[1], np.uint64),
        new_history(network.neurons, iterations),
        np.empty(network.neurons, np.int64),
    )
    arrays, rule = (network.rows, network.bounds), (gamma, min(iterations, UNLIMITED))
    chunk.run(partial(_iterate_slice, arrays, rule, chunk.probes, chunk.answers, scratch))


def method(rule: SumOfSum) -> Method:
    return Method(partial(_run, *checked_rule(rule.gamma, rule.iterations)))
