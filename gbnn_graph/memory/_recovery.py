"""All that a memory has stored, as well as its edges tell: list every clique, and weigh them together.

The weighing is belief propagation. Where that leaves doubts, a sampler of covers goes on from its estimate.

Every edge lies in some stored message. So this is group testing, with the cliques as items and the edges as
positive tests. An edge tells each of its cliques how badly it needs that one: -log of the chance that some
other of its cliques was stored. A clique's log-odds are a shared prior plus all that its edges tell it.

A round takes the pairs of clusters in turn, and each pair works from what the last has just said. That
settles in a few rounds, and at loads where a round that updates all edges at once swings to and fro.
"""

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gbnn_graph._kernels.arrays import Array, Floats, Vector
from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.protocol import Result, Status
from gbnn_graph._runtime.threads import together, usable_threads
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.memory._common import MAX_CLIQUES, Progress
from gbnn_graph.memory._covers import sampled_chances
from gbnn_graph.memory._multiset import ABSENT, Multiset, checksums_of, multiset_of
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.packed import Listing
from gbnn_graph.memory._symbols import ERASED, as_probe

_MOST_EDGES = 1 << 28  # of all the cliques together. The beliefs take 8 bytes for each.
_MOST_ROUNDS = 60
_UNDAMPED_ROUNDS = 20
_SETTLED = 1e-3  # the probability that a round may still move, for each stored message
_CERTAIN = 30.0  # log-odds past which a probability is 0 or 1 for every purpose here
_LEAST_CHANCE = 1e-9  # that an edge has another cause. It keeps every belief finite.


@dataclass(frozen=True, slots=True, eq=False)
class Recovered:
    """A memory's estimate of all that it has stored, as `GBNN.recover` gives it.

    Attributes
    ----------
    messages : ndarray of int64, shape (K, C)
        At most ``stored`` cliques, the likeliest first. A `TableMemory` gives a list of rows.
    probabilities : ndarray of float, shape (K,)
        The chance that each was stored, if the messages were independent and uniform.
    cliques : int
        How many cliques the network has.
    settled : bool
        Whether the beliefs came to rest. If not, the estimate is poor.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.GBNN(clusters=3, size=4)
    >>> memory.store([[0, 0, 1], [0, 1, 0], [1, 0, 0]])
    >>> recovered = memory.recover()
    >>> recovered.cliques, len(recovered.messages), recovered.settled
    (4, 3, True)
    """

    messages: Any
    probabilities: Array
    cliques: int
    settled: bool


class Beliefs(NamedTuple):
    """The work that is kept until the network changes."""

    recovered: Recovered
    ranks: Multiset  # it holds each clique's checksum the more often, the likelier it is


class _Propagation:
    """The limits and the progress of one call, which its threads share."""

    def __init__(self, most: int, time_limit: float | None, progress: Progress | None) -> None:
        self.most, self.time_limit, self.progress = most, time_limit, progress
        self.started, self.cliques, self.lock = clock(), 0, threading.Lock()

    def _give_up(self, status: Status, cause: str) -> NoReturn:
        result = Result(status, None, self.cliques, None, None, 0.0, clock() - self.started, "posterior")
        raise LimitReached(result, f"{cause}; the method 'likeliest' does not need to list them all")

    def found(self, cliques: int) -> None:
        with self.lock:
            self.cliques += cliques
        if self.cliques > self.most:
            self._give_up(Status.NODE_LIMIT, f"the memory has more than {self.most:,} cliques to weigh")

    def pause(self, stage: str, done: int, total: int) -> None:
        if self.time_limit is not None and clock() - self.started > self.time_limit:
            self._give_up(
                Status.TIME_LIMIT, f"the time limit came after {self.cliques:,} of the memory's cliques"
            )
        if self.progress is not None:
            with self.lock:
                self.progress(stage, done, total)


@kernel
def _tell_cliques(
    edges: Vector[np.uint32],
    told: Vector[np.float32],
    log_odds: Floats,
    damping: float,
    absent: Floats,
    uncovered: Floats,
) -> None:
    """Renew what the edges between one pair of clusters tell their cliques.

    Clique k has the edge ``edges[k]``, whose last word ``told[k]`` is part of ``log_odds[k]``. ``absent[k]``
    becomes the chance that the clique was not stored, judged without that edge, and `uncovered` the product
    of those for each edge.
    """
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


def _probabilities_of(log_odds: Array) -> Array:
    return 1 / (1 + np.exp(-log_odds.clip(-700, 700)))


def _fit_prior(log_odds: Array, stored: int) -> Array:
    """Shift the log-odds together until their probabilities add up to `stored`, and return those.

    It is Newton's method inside a shrinking bracket.
    """
    low, high, shift = -log_odds.max() - _CERTAIN, -log_odds.min() + _CERTAIN, 0.0
    for _ in range(100):
        chances = _probabilities_of(log_odds + shift)
        missing = min(stored, len(chances)) - chances.sum()
        if abs(missing) <= 1e-6 * stored:
            break
        low, high = (shift, high) if missing > 0 else (low, shift)
        shift += missing / max((chances * (1 - chances)).sum(), 1e-9)
        if not low < shift < high:
            shift = (low + high) / 2
    log_odds += shift
    return chances


def _propagate(cliques: Array, stored: int, pause: Callable[[int], None]) -> tuple[Array, bool]:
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
    for done in range(_MOST_ROUNDS):
        for edges, told, count in pairs:
            pause(done)
            _tell_cliques(edges, told, log_odds, 0.5 * (done >= _UNDAMPED_ROUNDS), absent, uncovered[:count])
        before, chances = chances, _fit_prior(log_odds, stored)
        if np.abs(chances - before).sum() <= _SETTLED * stored:
            return log_odds, True
    return log_odds, False


def _all_cliques(network: Network, threads: int, run: _Propagation) -> Array:
    """The cliques, with a row for each cluster. They are listed neuron by neuron of the fullest cluster."""
    cluster, clusters = int(network.moments["used"].argmax()), len(network.sizes)
    symbols = np.flatnonzero(network.degrees[network.cluster_of == cluster]).tolist()
    waiting, cancelled = iter(symbols), threading.Event()
    listed: dict[int, list[Array]] = {}

    def work() -> None:
        listing = Listing(network, ABSENT)
        for symbol in waiting:
            if cancelled.is_set():
                return
            listing.start(
                as_probe([symbol if c == cluster else ERASED for c in range(clusters)], network.sizes)
            )
            blocks = listed[symbol] = []
            while not (listing.is_finished or cancelled.is_set()):
                run.pause("listing cliques", len(listed) - 1, len(symbols))
                blocks.append(listing.advance(UNLIMITED)[0].T.astype(np.int32))
                run.found(blocks[-1].shape[1])

    together(work, threads, cancelled.set)
    blocks = [block for symbol in symbols for block in listed[symbol]]
    return np.concatenate([np.empty((clusters, 0), np.int32), *blocks], axis=1)


def _vouched(cliques: Array, checksums: Multiset) -> Recovered:
    """The cliques that the checksums know, the most often stored first."""
    messages, hashes = np.ascontiguousarray(cliques.T, np.int64), np.empty(cliques.shape[1], np.int64)
    checksums_of(messages, hashes)
    keys, copies = checksums.members()
    _, stored, known = np.intersect1d(hashes, keys, return_indices=True)
    order = np.lexsort((stored, -copies[known]))
    return Recovered(messages[stored[order]], np.ones(len(order)), len(messages), True)


def _weighed(network: Network, threads: int, run: _Propagation) -> Beliefs:
    cliques = _all_cliques(network, threads, run)
    count, stored = cliques.shape[1], network.stored
    if not (count and stored):
        return Beliefs(Recovered(np.empty((0, len(cliques)), np.int64), np.empty(0), count, True), ABSENT)
    if network.has_checksums:
        return Beliefs(_vouched(cliques, network.checksums), ABSENT)
    log_odds, settled = _propagate(
        cliques, stored, lambda done: run.pause("weighing cliques", done, _MOST_ROUNDS)
    )
    order = np.argsort(-log_odds, kind="stable")
    messages, hashes = np.ascontiguousarray(cliques.T[order], np.int64), np.empty(count, np.int64)
    checksums_of(messages, hashes)
    chances = sampled_chances(network, messages[:stored], hashes, partial(run.pause, "sampling covers"))
    if chances is None:
        recovered = Recovered(
            messages[:stored].copy(), _probabilities_of(log_odds[order[:stored]]), count, settled
        )
    else:
        order = np.argsort(-chances, kind="stable")
        hashes, recovered = (
            hashes[order],
            Recovered(messages[order[:stored]], chances[order[:stored]], count, settled),
        )
    return Beliefs(recovered, multiset_of((hashes, np.arange(count, 0, -1))) if settled else ABSENT)


def believe(
    network: Network,
    time_limit: float | None,
    threads: int,
    most: int = MAX_CLIQUES,
    progress: Progress | None = None,
) -> None:
    """Work out ``network.beliefs``, unless they are there already."""
    if network.beliefs is None:
        pairs = len(network.sizes) * (len(network.sizes) - 1) // 2
        run = _Propagation(min(most, _MOST_EDGES // max(pairs, 1)), time_limit, progress)
        network.beliefs = _weighed(network, threads, run)


def checked_options(
    max_cliques: Any, time_limit: Any, threads: Any, progress: Any
) -> tuple[int, float | None, int]:
    """The most cliques, the seconds and the threads that a user's options for ``recover`` stand for."""
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}")
    most = whole_number("max_cliques", max_cliques)
    return most, seconds("time_limit", time_limit), usable_threads(whole_number("threads", threads, 1))


def recover(network: Network, max_cliques: Any, time_limit: Any, threads: Any, progress: Any) -> Recovered:
    """The estimate, in arrays that the caller may change. The options are the user's, unchecked."""
    most, time_limit, threads = checked_options(max_cliques, time_limit, threads, progress)
    believe(network, time_limit, threads, most, progress)
    kept = network.beliefs.recovered
    _Propagation(most, None, None).found(kept.cliques)  # the work may have been done under a wider limit
    return Recovered(kept.messages.copy(), kept.probabilities.copy(), kept.cliques, kept.settled)
