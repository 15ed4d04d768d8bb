"""Sum-of-max on a chunk's probes: the first stage of each method that `settles`.

References
----------
V. Gripon and C. Berrou, "Nearly-optimal associative memories based on distributed constant weight codes",
Information Theory and Applications Workshop, 2012.
Z. Yao, V. Gripon and M. Rabbat, "A massively parallel associative memory based on sparse neural networks",
arXiv 1303.7032, for the joint scheme.
"""

import math
from functools import partial

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Rows,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import next_bit, set_bit
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph._search.sum_of_max import settle_some
from gbnn_graph.memory._retrieval.method import NOTE, PROBE, STAGE, Chunk
from gbnn_graph.memory._states import activate
from gbnn_graph.memory._symbols import Probes

_EFFORT = 4 * SLICE  # each step is charged the most that it could read, and most steps read far less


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
    blocks: Indices,
    progress: Indices,
    _node_limit: int,
) -> None:
    """Work for one slice. The states before the current probe's are fixed points."""
    effort = _EFFORT
    while progress[PROBE] < len(states) and effort > 0:
        probe = progress[PROBE]
        symbols, active = probes.symbols[probe], states[probe]
        if progress[STAGE] == 0:
            activate(bounds, probes, probe, active)
            for cluster in range(len(symbols)):
                if joint and symbols[cluster] >= 0:
                    for w in range(len(active)):
                        active[w] &= rows[bounds[cluster] + symbols[cluster], w]
        count = _list_blocks(bounds, symbols, joint, blocks)
        turn, calm, effort = settle_some(
            rows, blocks[: count + 1], active, progress[STAGE], progress[NOTE], effort
        )
        progress[STAGE], progress[NOTE] = turn, calm
        if calm == count:  # a whole round of signals has changed nothing
            alive = count == 0 or next_bit(active, 0, len(rows)) >= 0
            for cluster in range(len(symbols)):
                if joint and alive and symbols[cluster] >= 0:
                    set_bit(active, bounds[cluster] + symbols[cluster])
            progress[PROBE], progress[STAGE], progress[NOTE] = probe + 1, 0, 0


def settle_chunk(chunk: Chunk, joint: bool = False) -> list[Chunk]:
    """Fill ``chunk.active`` with fixed points, and return the probes that have time left, as chunks.

    A probe that was slow to settle becomes a chunk of its own, with a shorter time limit.
    """
    rows, bounds = chunk.network.rows, chunk.network.bounds
    kernel = partial(_settle_slice, rows, bounds, joint, chunk.probes, chunk.active, np.empty_like(bounds))
    chunks, start = [], 0
    for probe, spent in chunk.run(kernel).items():
        chunks.append(chunk.only(slice(start, probe)))
        if spent < math.inf:
            chunks.append(chunk.only(slice(probe, probe + 1), spent))
        else:
            chunk.answers.ambiguous[probe] = -1
        start = probe + 1
    chunks.append(chunk.only(slice(start, None)) if start else chunk)
    return [each for each in chunks if len(each.active) and not chunk.cancelled.is_set()]
