"""All that a memory has stored, as well as its edges tell: list every clique, and weigh them together."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.threads import together, usable_threads
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.memory._network import ABSENT, USED, Network, multiset_of
from gbnn_graph.memory._symbols import ERASED, as_probe
from gbnn_graph.solvers import Result, Status

Progress: TypeAlias = Callable[[str, int, int], Any]

MAX_CLIQUES = 2_000_000
_MOST_EDGES = 1 << 28  # of all the cliques together. The beliefs take 8 bytes for each.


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
    ranks: Indices  # a multiset that holds each clique's checksum the more often, the likelier it is


class _Run:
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


def _all_cliques(network: Network, threads: int, run: _Run) -> Array:
    """The cliques, with a row for each cluster. They are listed neuron by neuron of the fullest cluster."""
    from gbnn_graph.memory._listing import Listing

    cluster, clusters = int(network.moments[:, USED].argmax()), len(network.sizes)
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


def _weighed(network: Network, threads: int, run: _Run) -> Beliefs:
    from gbnn_graph.memory._beliefs import MOST_ROUNDS, probabilities_of, propagate
    from gbnn_graph.memory._multiset import checksums_of

    cliques = _all_cliques(network, threads, run)
    count, stored = cliques.shape[1], network.stored
    if not (count and stored):
        return Beliefs(Recovered(np.empty((0, len(cliques)), np.int64), np.empty(0), count, True), ABSENT)
    log_odds, settled = propagate(
        cliques, stored, lambda done: run.pause("weighing cliques", done, MOST_ROUNDS)
    )
    order = np.argsort(-log_odds, kind="stable")
    messages, hashes = np.ascontiguousarray(cliques.T[order], np.int64), np.empty(count, np.int64)
    checksums_of(messages, hashes)
    recovered = Recovered(
        messages[:stored].copy(), probabilities_of(log_odds[order[:stored]]), count, settled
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
        run = _Run(min(most, _MOST_EDGES // max(pairs, 1)), time_limit, progress)
        network.beliefs = _weighed(network, threads, run)


def recover(network: Network, max_cliques: Any, time_limit: Any, threads: Any, progress: Any) -> Recovered:
    """The estimate, in arrays that the caller may change. The options are the user's, unchecked."""
    if not (progress is None or callable(progress)):
        raise InputError(f"progress must be a function, not {progress!r}")
    most, threads = (
        whole_number("max_cliques", max_cliques),
        usable_threads(whole_number("threads", threads, 1)),
    )
    believe(network, seconds("time_limit", time_limit), threads, most, progress)
    kept = network.beliefs.recovered
    _Run(most, None, None).found(kept.cliques)  # the work may have been done under a wider limit
    return Recovered(kept.messages.copy(), kept.probabilities.copy(), kept.cliques, kept.settled)
