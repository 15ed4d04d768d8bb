"""Sum-of-max on a chunk's probes, which is the first stage of each method that `settles`.

The methods "random" and "joint" do little more: where it leaves a choice, they pick uniformly.

References
----------
V. Gripon and C. Berrou, "Nearly-optimal associative memories based on distributed constant weight codes",
Information Theory and Applications Workshop, 2012.
Z. Yao, V. Gripon and M. Rabbat, "A massively parallel associative memory based on sparse neural networks",
arXiv 1303.7032, for the joint scheme.
"""

import math
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Rows, Words, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import count_bits, next_bit, set_bit
from gbnn_graph._runtime.protocol import FAILED, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph._search.sum_of_max import settle_some
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import is_clique
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._symbols import Probes, activate

_EFFORT = 4 * SLICE  # each step is charged the most that it could read, and most steps read far less
# For the current probe: the turns that clusters have had, and how many of the last all active neurons hear.
_STATE = record(turn=int, heard=int)


class _Settling(NamedTuple):
    blocks: Indices  # the bounds of the clusters that send signals
    state: Annotated[Array, _STATE]


@inline
def _list_blocks(bounds: Indices, symbols: Indices, joint: bool, blocks: Indices) -> int:
    """Write the bounds of the clusters that send signals, and return how many there are.

    In the joint scheme the known clusters send none. They have no active neuron meanwhile, so a block may
    run on over the known clusters after it.
    """
    count = 0
    for cluster in range(len(symbols)):
        blocks[count] = bounds[cluster]
        count += symbols[cluster] < 0 or not joint
    blocks[count] = bounds[-1]
    return count


@kernel
def _settle_slice(
    rows: Rows,
    bounds: Indices,
    joint: bool,
    probes: Probes,
    states: Rows,
    settling: _Settling,
    cursor: Cursor,
    _node_limit: int,
) -> None:
    """Work for one slice. The states before the current probe's are fixed points."""
    blocks, state, effort = settling.blocks, settling.state[0], _EFFORT
    while cursor[0].probe < len(states) and effort > 0:
        probe = cursor[0].probe
        symbols, active = probes.symbols[probe], states[probe]
        if not cursor[0].is_started:
            cursor[0].is_started, state.turn, state.heard = True, 0, 0
            activate(bounds, probes, probe, active)
            for cluster in range(len(symbols)):
                if joint and symbols[cluster] >= 0:
                    for w in range(len(active)):
                        active[w] &= rows[bounds[cluster] + symbols[cluster], w]
        count = _list_blocks(bounds, symbols, joint, blocks)
        state.turn, state.heard, effort = settle_some(
            rows, blocks[: count + 1], active, state.turn, state.heard, effort
        )
        if state.heard == count:  # a whole round of signals has changed nothing
            alive = count == 0 or next_bit(active, 0, len(rows)) >= 0
            for cluster in range(len(symbols)):
                if joint and alive and symbols[cluster] >= 0:
                    set_bit(active, bounds[cluster] + symbols[cluster])
            next_probe(cursor)


def settle_chunk(chunk: Chunk, joint: bool = False) -> list[Chunk]:
    """Fill ``chunk.active`` with fixed points, and return the probes that have time left, as chunks.

    A probe that was slow to settle becomes a chunk of its own, with a shorter time limit.
    """
    rows, bounds = chunk.network.rows, chunk.network.bounds
    settling = _Settling(np.empty_like(bounds), np.zeros(1, _STATE))
    kernel = partial(_settle_slice, rows, bounds, joint, chunk.probes, chunk.active, settling)
    chunks, start = [], 0
    for probe, spent in chunk.run_in_slices(kernel).items():
        chunks.append(chunk.only(slice(start, probe)))
        if spent < math.inf:
            chunks.append(chunk.only(slice(probe, probe + 1), spent))
        else:
            chunk.answers.ambiguous[probe] = -1
        start = probe + 1
    chunks.append(chunk.only(slice(start, None)) if start else chunk)
    return [each for each in chunks if len(each.active) and not chunk.cancelled.is_set()]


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


def _joint(chunk: Chunk) -> None:
    """Keep the neurons that hear from all the known ones, and run sum-of-max on the other clusters alone."""
    active = np.empty((len(chunk.draws), chunk.network.rows.shape[1]), np.uint64)
    for settled in settle_chunk(chunk._replace(active=active), joint=True):
        pick_all(settled)


RANDOM = Method(pick_all, settles=True, draws=True)
JOINT = Method(_joint, draws=True)
