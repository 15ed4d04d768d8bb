"""Beside a search that has found nothing, look for parts with too few places, as `reasoning.places` does.

Forward checking and clause learning both take exponential time to see that 14 lessons do not fit in 13 hours.
Counting sees it at once, and needs nothing but the graph's own rows. So it runs at any size, even while the
graph is being laid out. It gets a small share of the effort, and ends with the first clique.
"""

import threading

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import paused
from gbnn_graph._runtime.scheduler import Job, Steps
from gbnn_graph._search.partite.dense import Domains, PackedSearch

_HANDICAP = 16  # the effort of counting counts so many times over
_HEAD_START = 4_000_000  # the effort of the search before any counting
_PACKING = 4_000_000  # the effort of a slice that lays the graph out


def with_counting(jobs: list[Job], search: PackedSearch) -> list[Job]:
    """The jobs that go on with a search, made to end if its parts prove to be overbooked."""
    if search.has_found:
        return jobs
    count = _Count(search)
    return [_CountingJob(count, job) for job in jobs]


def overbooked_parts(domains: Domains, fixed: Indices | tuple[()] = ()) -> Steps[Indices | None]:
    """Some overbooked parts. They are numbered among those that the positions `fixed` leave a choice in."""
    with paused():  # most searches never come here, so they need not import it
        from gbnn_graph._search.partite.reasoning import places
    if len(fixed):
        common = np.bitwise_and.reduce(domains.source[domains.vertices[fixed]])
        domains = domains.only(np.flatnonzero(unpack(common, len(domains.source))[domains.vertices]))
    return (yield from places.overbooked_parts(domains))


class _Count:
    """What the jobs of one search share. Any of them may take the next step."""

    def __init__(self, search: PackedSearch) -> None:
        self.search, self.is_over, self.is_overbooked = search, False, False
        self._steps = overbooked_parts(search.packed.domains, search.fixed)
        self.node_effort = search.node_effort
        self._credit, self._lock = -_HEAD_START, threading.Lock()

    def keep_up_with(self, effort: int) -> None:
        """Take the steps that so much more effort of the search pays for, unless another thread is at it."""
        self._credit += effort  # threads may lose a little of this, which only delays the count
        if self.search.has_found:
            self.is_over = True
        if self._credit < 0 or not self._lock.acquire(blocking=False):
            return
        try:
            while self._credit >= 0 and not self.is_over:
                self._credit -= _HANDICAP * next(self._steps)
        except StopIteration as stop:
            self.is_overbooked |= stop.value is not None
            self.is_over = True
        finally:
            self._lock.release()


class _CountingJob:
    """A job: another job, with some counting after each slice. It steps aside once the count is over."""

    def __init__(self, count: _Count, job: Job) -> None:
        self._count, self._job = count, job

    def run(self, limit: int) -> tuple[int, list[Job]]:
        count = self._count
        packing = 0 if count.search.packed.ready else _PACKING
        nodes, rest = self._job.run(limit)
        if rest:
            count.keep_up_with(packing + nodes * count.node_effort)
        if count.is_over:
            return nodes, [] if count.is_overbooked else rest
        return nodes, [self] if rest == [self._job] else [_CountingJob(count, job) for job in rest]

    def split(self) -> Job | None:
        half = self._job.split()
        return half and _CountingJob(self._count, half)
