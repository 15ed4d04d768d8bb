"""Which of a network's cliques were stored, by belief propagation.

Every edge lies in some stored message. So this is group testing, with the cliques as items and the edges as
positive tests. An edge tells each of its cliques how badly it needs that one: -log of the chance that some
other of its cliques was stored. A clique's log-odds are a shared prior plus all that its edges tell it.

A round takes the pairs of clusters in turn, and each pair works from what the last has just said. That
settles in a few rounds, and at loads where a round that updates all edges at once swings to and fro.
"""

import math
from collections.abc import Callable
from itertools import combinations

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Floats,
    Vector,
)
from gbnn_graph._kernels.decorators import kernel

MOST_ROUNDS = 60
_UNDAMPED_ROUNDS = 20
_SETTLED = 1e-3  # the probability that a round may still move, for each stored message
_CERTAIN = 30.0  # log-odds past which a probability is 0 or 1 for every purpose here
_LEAST_CHANCE = 1e-9  # that an edge has another cause. It keeps every belief finite.


@kernel
def _tell_cliques(
    edges: Vector[np.uint32],
    told: Vector[np.float32],
    log_odds: Floats,
    damping: float,
    scratch: tuple[Floats, Floats],
) -> None:
    """Renew what the edges between one pair of clusters tell their cliques.

    Clique k has the edge ``edges[k]``, whose last word ``told[k]`` is part of ``log_odds[k]``. ``absent[k]``
    becomes the chance that the clique was not stored, judged without that edge, and `uncovered` the product
    of those for each edge.
    """
    absent, uncovered = scratch
    for edge in range(len(uncovered)):
        uncovered[edge] = 1.0
    for k in range(len(edges)):
        without = log_odds[k] - told[k]
        absent[k] = 1.0 if without < -_CERTAIN else 1 / (1 + math.exp(min(without, _CERTAIN)))
        uncovered[edges[k]] *= absent[k]
    for k in range(len(edges)):
        covered = 1 - uncovered[edges[k]] / absent[k]
        word = -math.log(max(covered, _LEAST_CHANCE)) if covered < 1 - 1e-7 else 0.0
        log_odds[k] -= told[k]
        told[k] = word + damping * (told[k] - word)
        log_odds[k] += told[k]


def _numbered_edges(one: Array, other: Array) -> Array:
    """A small number for each clique's edge between two clusters, from its symbols in the two."""
    edges = one.astype(np.int64) * (int(other.max()) + 1) + other
    if edges.max() > 4 * len(edges):
        edges = np.unique(edges, return_inverse=True)[1]
    return edges.astype(np.uint32)


def probabilities_of(log_odds: Array) -> Array:
    return 1 / (1 + np.exp(-log_odds.clip(-700, 700)))


def _fit_prior(log_odds: Array, stored: int) -> Array:
    """Shift the log-odds together until their probabilities add up to `stored`, and return those.

    It is Newton's method inside a shrinking bracket.
    """
    low, high, shift = -log_odds.max() - _CERTAIN, -log_odds.min() + _CERTAIN, 0.0
    for _ in range(100):
        chances = probabilities_of(log_odds + shift)
        missing = min(stored, len(chances)) - chances.sum()
        if abs(missing) <= 1e-6 * stored:
            break
        low, high = (shift, high) if missing > 0 else (low, shift)
        shift += missing / max((chances * (1 - chances)).sum(), 1e-9)
        if not low < shift < high:
            shift = (low + high) / 2
    log_odds += shift
    return chances


def propagate(cliques: Array, stored: int, pause: Callable[[int], None]) -> tuple[Array, bool]:
    """The log-odds that each clique was stored, and whether they have settled.

    `cliques` has a row for each cluster. `pause` is called often with the rounds done, and may raise.
    """
    pairs = []
    for one, other in combinations(cliques, 2):
        pause(0)
        edges = _numbered_edges(one, other)
        pairs.append((edges, np.zeros(len(edges), np.float32), int(edges.max()) + 1))
    log_odds, absent = np.zeros((2, cliques.shape[1]))
    uncovered = np.empty(max(count for *_, count in pairs))
    chances = _fit_prior(log_odds, stored)
    for done in range(MOST_ROUNDS):
        for edges, told, count in pairs:
            pause(done)
            _tell_cliques(
                edges, told, log_odds, 0.5 * (done >= _UNDAMPED_ROUNDS), (absent, uncovered[:count])
            )
        before, chances = chances, _fit_prior(log_odds, stored)
        if np.abs(chances - before).sum() <= _SETTLED * stored:
            return log_odds, True
    return log_odds, False
