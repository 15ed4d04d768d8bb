"""The method "random": after sum-of-max, one active neuron from each cluster, uniformly."""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import count_bits, next_bit
from gbnn_graph._runtime.codes import FAILED, SOLVED
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.method import Chunk, Method
from gbnn_graph.memory._states import is_clique


@inline
def pick(rows: Words, bounds: Indices, active: Words, draws: Array, answers: Answers, probe: int) -> bool:
    """Answer a probe with a uniform pick from a live state, and say whether any cluster offered a choice."""
    choice = False
    for cluster in range(len(bounds) - 1):
        start, stop = bounds[cluster], bounds[cluster + 1]
        count = count_bits(active, start, stop)
        v = next_bit(active, start, stop)
        for _ in range(min(int(draws[cluster] * count), count - 1)):
            v = next_bit(active, v + 1, stop)
        answers.messages[probe, cluster] = v - start
        choice |= count > 1
    answers.status[probe] = SOLVED if is_clique(rows, bounds, answers.messages[probe]) else FAILED
    return choice


@kernel
def _pick_each(
    rows: Rows, bounds: Indices, active: Rows, draws: Matrix[np.float64], answers: Answers
) -> None:
    for probe in range(len(active)):
        if next_bit(active[probe], bounds[0], bounds[1]) >= 0:
            choice = pick(rows, bounds, active[probe], draws[probe], answers, probe)
            answers.ambiguous[probe] = -1 if choice else 0


def pick_all(chunk: Chunk) -> None:
    """Answer each probe of a chunk whose fixed point has not died out."""
    _pick_each(chunk.network.rows, chunk.network.bounds, chunk.active, chunk.draws, chunk.answers)


def method(name: str) -> Method:
    return Method(pick_all, settles=True, draws=True)
