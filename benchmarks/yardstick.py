"""Retrieval as one would write it without this library: sum-of-max in NumPy, then igraph for the clique."""

import igraph
import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices


def store(messages: Indices, size: int) -> Flags:
    """A memory as a Boolean matrix. A neuron is joined to itself, so its own cluster always signals."""
    order = messages.shape[1] * size
    cliques = messages + np.arange(0, order, size)
    matrix = np.zeros((order, order), bool)
    matrix[cliques[:, :, np.newaxis], cliques[:, np.newaxis]] = True
    return matrix


def retrieve(matrix: Flags, size: int, probe: Indices) -> Indices:
    """Complete a probe that was cut from a stored message, and has -1 where it is erased."""
    erased = probe < 0
    given = np.flatnonzero(~erased)
    alive = np.flatnonzero(erased.repeat(size) & matrix[size * given + probe[given]].all(axis=0))
    while True:
        among = matrix[np.ix_(alive, alive)]
        firsts = np.flatnonzero(np.diff(alive // size, prepend=-1))
        signalled = np.logical_or.reduceat(among, firsts, axis=1).all(axis=1)
        if signalled.all():
            break
        alive = alive[signalled]
    reduced = igraph.Graph(len(alive), np.argwhere(np.triu(among, 1)).tolist())
    (clique,) = reduced.cliques(len(firsts), len(firsts), max_results=1)
    clusters, symbols = np.divmod(alive[list(clique)], size)
    message = probe.copy()
    message[clusters] = symbols
    return message
