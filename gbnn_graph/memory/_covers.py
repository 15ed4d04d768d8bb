"""A Gibbs sampler over the sets of cliques that could have made a network's edges.

The stored messages *cover* the network: each edge lies in one of them. Belief propagation hears a clique's
edges as independent witnesses, so of two cliques that differ in one neuron it is sure of one, often the
wrong one. This sampler starts from its estimate and redraws one symbol at a time, with odds that favour the
edges that nothing else covers. That mends most of those errors, and how often a clique is met is its chance.
"""

import math
from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.splitmix import uniform
from gbnn_graph._kernels.words import count_bits, drop_lowest, lowest, span
from gbnn_graph.memory._multiset import Multiset, add, checksums_of, count_of, multiset_of, remove
from gbnn_graph.memory._network import EDGE_BASE, Network, NetworkArrays

_DISCARDED, _COUNTED = 8, 16  # sweeps over all the symbols
# The log-odds against leaving an edge uncovered. It is finite so that the sampler can pass through such sets.
_PENALTY = 4.5
_WORK_AT_ONCE = 1 << 22


@inline
def _edge(bounds: Indices, clique: Indices, cluster: int, other: int) -> int:
    u, v = bounds[cluster] + clique[cluster], bounds[other] + clique[other]
    return min(u, v) * EDGE_BASE + max(u, v)


@kernel
def _cover(bounds: Indices, cliques: Matrix[np.int64], covered: Multiset) -> None:
    """Add each edge of each clique to the multiset."""
    for at in range(len(cliques)):
        for cluster in range(cliques.shape[1]):
            for other in range(cluster):
                add(covered, _edge(bounds, cliques[at], cluster, other), 1)


@kernel
def _are_needed(bounds: Indices, cliques: Matrix[np.int64], covered: Multiset) -> bool:
    """Whether each clique has an edge that no other covers."""
    for at in range(len(cliques)):
        is_needed = False
        for cluster in range(cliques.shape[1]):
            for other in range(0 if is_needed else cluster):
                is_needed |= count_of(covered, _edge(bounds, cliques[at], cluster, other)) == 1
        if not is_needed:
            return False
    return True


@inline
def _redraw(
    bounds: Indices, clique: Indices, cluster: int, rivals: Words, covered: Multiset, draw: int
) -> int:
    """Draw a clique's symbol among the `rivals`, and return the number of the next random number.

    The greatest sum of log-odds and Gumbel noise is a draw by those odds.
    """
    for other in range(len(clique)):
        if other != cluster:
            remove(covered, _edge(bounds, clique, cluster, other))
    chosen, best = clique[cluster], -math.inf
    for w in range(bounds[cluster] >> 6, (bounds[cluster + 1] + 63) >> 6):
        word = rivals[w]
        while word:
            clique[cluster], word = (w << 6) + lowest(word) - bounds[cluster], drop_lowest(word)
            score, draw = -math.log(-math.log(max(uniform(0.5, draw), 1e-300))), draw + 1
            for other in range(len(clique)):
                if other != cluster and count_of(covered, _edge(bounds, clique, cluster, other)) == 0:
                    score += _PENALTY
            if score > best:
                chosen, best = clique[cluster], score
    clique[cluster] = chosen
    for other in range(len(clique)):
        if other != cluster:
            add(covered, _edge(bounds, clique, cluster, other), 1)
    return draw


@kernel
def _sweep(
    network: NetworkArrays, cliques: Matrix[np.int64], covered: Multiset, rivals: Words, draw: int
) -> int:
    """Redraw each symbol of some cliques, among the neurons that are joined to all the rest of its clique."""
    rows, bounds = network.rows, network.bounds
    for at in range(len(cliques)):
        clique = cliques[at]
        for cluster in range(len(clique)):
            start, stop = bounds[cluster], bounds[cluster + 1]
            for w in range(start >> 6, (stop + 63) >> 6):
                word = span(w, start, stop)
                for other in range(len(clique)):
                    if other != cluster:
                        word &= rows[bounds[other] + clique[other], w]
                rivals[w] = word
            if count_bits(rivals, start, stop) > 1:
                draw = _redraw(bounds, clique, cluster, rivals, covered, draw)
    return draw


def sampled_chances(
    network: Network, estimate: Indices, hashes: Indices, pause: Callable[[int, int], None]
) -> np.ndarray | None:
    """The chance of each clique, which is given by its checksum among `hashes`.

    It is None if the estimate covers every edge and needs all of its cliques, so that nothing speaks against
    it. `pause` is called often with the sweeps done and their total, and may raise.
    """
    cliques, edges = estimate.copy(), int(network.degrees.sum()) // 2
    clusters, sweeps = len(network.sizes), _DISCARDED + _COUNTED
    step = max(1, _WORK_AT_ONCE // (clusters * (16 * clusters + network.neurons // 8)))
    blocks = [cliques[start : start + step] for start in range(0, len(cliques), step)]
    covered = multiset_of(spare=min(edges, len(cliques) * math.comb(clusters, 2)))
    for block in blocks:
        pause(0, sweeps)
        _cover(network.bounds, block, covered)
    is_whole = covered.state["distinct"].item() == edges
    if is_whole and all(_are_needed(network.bounds, block, covered) for block in blocks):
        return None
    rivals, keys = np.zeros(network.rows.shape[1], np.uint64), np.empty(len(cliques), np.int64)
    met, draw = [], 0
    for sweep in range(sweeps):
        for block in blocks:
            pause(sweep, sweeps)
            draw = _sweep(network.arrays, block, covered, rivals, draw)
        if sweep >= _DISCARDED:
            checksums_of(cliques, keys)
            met.append(np.unique(keys))
    known, times = np.unique(np.concatenate(met), return_counts=True)
    places = known.searchsorted(hashes).clip(max=len(known) - 1)
    return np.where(known[places] == hashes, times[places] / _COUNTED, 0.0)
