"""Find the size of a memory by simulating some."""

import bisect
import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.clock import clock
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.memory import GBNN
from gbnn_graph.theory._formulas import (
    MOST_CLUSTERS,
    checked_count,
    density,
    known_and_erased,
    retrieval_ceiling,
)
from gbnn_graph.theory._simulation import erase, random_memory, wilson_interval

_MOST_NEURONS = 65_536  # of a simulated memory: 512 MiB
_RATES = (0.5, 0.9999)
_MOST_MEMORIES = 2000  # in one trial
_PROBES_AT_ONCE = 250
_MARGIN = 3  # standard errors: wide enough to hold for the luckiest of a dozen trials


@dataclass(frozen=True, slots=True)
class Sizing:
    """A memory that `size_memory` has tried. Build it with ``GBNN(sizing.clusters, sizing.size)``.

    Attributes
    ----------
    clusters, size : int
    rate : float
        The share of the simulated probes that came back whole.
    probes : int
        How many were simulated at this size.

    Examples
    --------
    >>> Sizing(clusters=8, size=256, rate=0.995, probes=10_000).nbytes
    524288
    """

    clusters: int
    size: int
    rate: float
    probes: int

    @property
    def nbytes(self) -> int:
        """The bytes that the memory's edges take."""
        neurons = self.clusters * self.size
        return 8 * neurons * words_for(neurons)


def _looks_enough(clusters: int, size: int, stored: int, erased: int, rate: float) -> bool:
    """A first guess: each rival clique wins half the time, and edges are independent."""
    edge = math.log(density(size, stored))
    rivals = (
        math.log(math.comb(erased, j)) + j * math.log(size - 1) + edge * j * (clusters - (j + 1) / 2)
        for j in range(1, erased + 1)
    )
    return np.logaddexp.reduce([-math.inf, *rivals]) <= math.log(2 * (1 - rate))


def _failures(memory: GBNN, wanted: Indices, probes: Indices, seconds_left: Callable[[], float]) -> int:
    """The probes share the time that is left. One that needs more than its share is asked again, alone."""
    answers = memory.retrieve_many(probes, time_limit=seconds_left() / len(probes))
    cut_short = answers.status == "time_limit"
    again = (_failures(memory, wanted[[p]], probes[[p]], seconds_left) for p in np.flatnonzero(cut_short))
    return int((answers.messages != wanted)[~cut_short].any(axis=1).sum()) + sum(again)


def _trial(
    clusters: int,
    size: int,
    stored: int,
    erased: int,
    rate: float,
    seed: int,
    seconds_left: Callable[[], float],
) -> Sizing | None:
    """Simulate a size. Give up as soon as too many probes have failed for it to pass."""
    probes = max(4000, round(100 / (1 - rate)))
    # With nothing erased, a probe is its own answer whatever else is stored.
    stored = max(stored if erased else min(stored, probes), probes // _MOST_MEMORIES)
    random, each, failed = np.random.default_rng([seed, size]), min(stored, probes // 4 + 1), 0
    for done in range(0, probes, each):
        memory, wanted = random_memory(clusters, size, stored, min(each, probes - done), random, seconds_left)
        for start in range(0, len(wanted), _PROBES_AT_ONCE):
            some = wanted[start : start + _PROBES_AT_ONCE]
            failed += _failures(memory, some, erase(some, erased, random), seconds_left)
            if wilson_interval(probes - failed, probes, _MARGIN)[0] < rate:
                return None
        del memory  # so that two are never held at once
    return Sizing(clusters, size, 1 - failed / probes, probes)


def size_memory(
    clusters: int,
    stored: int,
    erased: int,
    rate: float = 0.99,
    *,
    seed: int = 0,
    time_limit: float | None = None,
) -> Sizing:
    """Find a cluster size at which the default retrieval reaches a wanted rate, by simulating memories.

    The formulas only say where to start. A size passes when its measured rate is above `rate` by three
    standard errors, so the answer is a little larger than the least that would do. It holds on average, for
    uniform and independent messages with erasures at random. It promises nothing for skewed data.

    Parameters
    ----------
    clusters, stored, erased : int
        The length of a message, the number of messages, and the symbols missing from a probe.
    rate : float
        The share of probes that should come back whole, from 0.5 to 0.9999. Each trial takes
        ``100 / (1 - rate)`` probes, and at least 4,000. It stores at least one message for 2,000 of them.
    seed : int
    time_limit : float, optional
        In seconds. Millions of messages take minutes to simulate.

    Returns
    -------
    Sizing

    Raises
    ------
    InputError
        If it would take more than 128 clusters or 65,536 neurons, which is too much to simulate.
    LimitReached
        At the time limit. Its ``result`` is the smallest `Sizing` that had passed, or None.

    Examples
    --------
    >>> sizing = size_memory(clusters=8, stored=5000, erased=4, rate=0.99)
    >>> 110 < sizing.size < 150, sizing.rate > 0.99
    (True, True)
    """
    known, erased = known_and_erased(clusters, erased)
    clusters, stored, seed = known + erased, checked_count("stored", stored, 1), whole_number("seed", seed)
    if not isinstance(rate, numbers.Real) or not _RATES[0] <= float(rate) <= _RATES[1]:
        raise InputError(f"rate must be a number from {_RATES[0]} to {_RATES[1]}, not {rate!r}")
    if clusters > MOST_CLUSTERS:
        raise InputError(f"{clusters:,} clusters are past the limit of {MOST_CLUSTERS} for sizing")
    rate, most, limit = float(rate), _MOST_NEURONS // clusters, seconds("time_limit", time_limit)
    too_large = f"a rate of {rate} needs more than the {_MOST_NEURONS:,} neurons that sizing can simulate"
    deadline, best = clock() + limit if limit is not None else math.inf, None

    def seconds_left() -> float:
        if (left := deadline - clock()) <= 0:
            raise LimitReached(best, "sizing reached its time limit; .result is the best size so far, if any")
        return left

    def trial(size: int) -> Sizing | None:
        return _trial(clusters, size, stored, erased, rate, seed, seconds_left)

    def under_ceiling(size: int) -> bool:
        return not erased or rate <= retrieval_ceiling(clusters, size, stored, erased)

    def promising(size: int) -> bool:
        return under_ceiling(size) and _looks_enough(clusters, size, stored, erased, rate)

    if not under_ceiling(most):
        raise InputError(f"{too_large}: too many messages share a probe's known symbols; erase fewer")
    size = bisect.bisect_left(range(most + 1), True, lo=2, key=promising)
    failing = max(1, size * 4 // 5)
    while size > most or not (best := trial(size)):
        if size >= most:
            raise InputError(f"{too_large}; store fewer messages, or erase fewer symbols")
        failing, size = size, min(most, size + 1 + size // 5)
    while best.size - failing > max(1, best.size // 50):
        size = (failing + best.size) // 2
        if passed := trial(size):
            best = passed
        else:
            failing = size
    return best
