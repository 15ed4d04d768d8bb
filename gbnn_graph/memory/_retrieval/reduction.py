"""The paper's reduction, for many fixed points at once: the graph on the active neurons of the open clusters.

A cluster is *open* while it has two or more active neurons, and *closed* once it has one. At a fixed point a
closed cluster's neuron is joined to every active neuron, so it can be left out of the search. A fixed point
that died out has one empty part.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Rows, Words
from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import count_bits, extract, list_bits, popcount, unsigned
from gbnn_graph._search.classic.batch import Batch
from gbnn_graph.memory._retrieval.chunk import Chunk

_WORDS_AT_ONCE = 1 << 17  # of reduced graphs, which then stay in the cache until they are searched


class Reduced(NamedTuple):
    """Vertex v of the batch's graph g is the neuron ``neurons[starts[g] + v]``."""

    batch: Batch
    neurons: Indices
    starts: Indices


@kernel
def _count_each(bounds: Indices, active: Rows, counts: Matrix[np.int64]) -> None:
    """Count the active neurons of each probe in each cluster."""
    for probe in range(len(active)):
        for cluster in range(len(bounds) - 1):
            counts[probe, cluster] = count_bits(active[probe], bounds[cluster], bounds[cluster + 1])


@inline
def _copy_rows(rows: Words, neurons: Indices, runs: Words, into: Words) -> None:
    """Write the bit rows of the subgraph on the rising `neurons` into `into`, end to end.

    First `runs` gets each word of a row that holds some of the neurons, with their mask. Then each row's
    masked bits are moved together. `word` holds the `filled` bits that have not been written out yet.
    """
    used = 0
    for v in neurons:
        if used == 0 or runs[used - 1, 0] != unsigned(v >> 6):
            runs[used, 0], runs[used, 1] = v >> 6, 0
            used += 1
        runs[used - 1, 1] |= unsigned(1) << unsigned(v & 63)
    at = 0
    for v in neurons:
        row, word, filled = rows[unsigned(v)], unsigned(0), 0
        for run in range(used):
            bits, count = extract(row[runs[run, 0]], runs[run, 1]), popcount(runs[run, 1])
            word |= bits << unsigned(filled)
            if filled + count >= 64:
                into[unsigned(at)] = word
                at += 1
                word = bits >> unsigned(1) >> unsigned(63 - filled)
            filled = (filled + count) & 63
        if filled:
            into[unsigned(at)] = word
            at += 1


@kernel
def _reduce_each(
    rows: Rows, bounds: Indices, active: Rows, counts: Matrix[np.int64], reduced: Reduced, runs: Rows
) -> None:
    """Fill in the neurons, bounds and rows of each graph. The offsets of all three are set already."""
    batch, neurons, starts = reduced
    for g in range(len(active)):
        at, part = starts[g], batch.firsts[g]
        for cluster in range(len(bounds) - 1):
            if counts[g, cluster] > 1:
                at = list_bits(active[g], bounds[cluster], bounds[cluster + 1], neurons, at)
                part += 1
                batch.bounds[part] = at - starts[g]
        _copy_rows(rows, neurons[starts[g] : at], runs, batch.words[batch.offsets[g] :])


def _offsets(counts: Indices) -> Indices:
    return np.concatenate([[0], counts.cumsum()])


def reduced_graphs(chunk: Chunk) -> Iterator[tuple[Chunk, Reduced]]:
    """Yield the chunk bit by bit, each with the reduced graphs of its probes, until it is cancelled.

    A large graph comes alone, and the time that it took to build comes off its probe's limit.
    """
    network, counts = chunk.network, np.empty_like(chunk.probes.symbols)
    _count_each(network.bounds, chunk.active, counts)
    orders = (counts * (counts > 1)).sum(axis=1)
    parts = (counts > 1).sum(axis=1) + (counts[:, 0] == 0)
    offsets = _offsets(orders * ((orders + 63) >> 6))
    runs = np.empty((network.rows.shape[1], 2), np.uint64)
    start = 0
    while start < len(counts) and not chunk.cancelled.is_set():
        stop = max(start + 1, int(offsets.searchsorted(offsets[start] + _WORDS_AT_ONCE, "right")) - 1)
        some, started = slice(start, stop), clock()
        firsts, starts = _offsets(parts[some] + 1), _offsets(orders[some])
        words, bounds = np.empty(offsets[stop] - offsets[start], np.uint64), np.zeros(firsts[-1], np.int64)
        batch = Batch(words, offsets[some] - offsets[start], bounds, firsts, np.empty((0, 0), np.uint64))
        reduced = Reduced(batch, np.empty(starts[-1], np.int64), starts)
        _reduce_each(network.rows, network.bounds, chunk.active[some], counts[some], reduced, runs)
        yield chunk.only(some, clock() - started if stop == start + 1 else 0.0), reduced
        start = stop
