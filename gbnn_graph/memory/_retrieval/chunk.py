"""What a retrieval method is, the chunk of probes that it is given, and how its kernel goes through them."""

import threading
from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Rows, record
from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._runtime.budget import most_nodes
from gbnn_graph._runtime.protocol import TIME_LIMIT
from gbnn_graph._runtime.scheduler import run_each
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._symbols import Probes

_CURSOR = record(probe=int, is_started=bool)
#: Where a kernel stands in a chunk between two slices: the current probe, and whether its work has begun.
Cursor = Annotated[Array, _CURSOR]


@inline
def next_probe(cursor: Cursor) -> None:
    """Leave the current probe, whose answer is final."""
    cursor[0].probe += 1
    cursor[0].is_started = False


class Chunk(NamedTuple):
    """Some probes of a batch, for one thread. The answers start blank, and the method fills them in place."""

    network: Network
    probes: Probes
    active: Rows  # if the method settles: each probe's fixed point as a bit row, all zero if it died out
    draws: Array  # if the method draws: a uniform number in [0, 1) for each probe and cluster
    answers: Answers
    node_limit: int | None  # for each probe
    time_limit: float | None
    cancelled: threading.Event  # set after Ctrl-C; a long method looks at it between slices

    def only(self, some: slice, spent: float = 0.0) -> "Chunk":
        """A view of some of the probes, each of which has used up `spent` seconds of its limit."""
        left = None if self.time_limit is None else max(self.time_limit - spent, 0.0)
        arrays = self.probes.only(some), self.active[some], self.draws[some], self.answers.only(some)
        return Chunk(self.network, *arrays, self.node_limit, left, self.cancelled)

    def run_in_slices(self, kernel: Callable[[Cursor, int], None]) -> dict[int, float]:
        """Call ``kernel(cursor, node_limit)`` for one slice after another, until no probe is left.

        Under a time limit, return the seconds of the probes that had whole slices to themselves.
        """
        cursor, count = np.zeros(1, _CURSOR), len(self.probes.symbols)
        current = cursor["probe"].item
        spent: dict[int, float] = {}
        if self.time_limit is None:  # most short batches end in one slice, and need no scheduler
            kernel(cursor, most_nodes(self.node_limit))
            if current() == count:
                return spent

        def advance(node_limit: int) -> int:
            probe, started = current(), clock()
            kernel(cursor, node_limit)
            if self.time_limit is not None and current() == probe:
                spent[probe] = spent.get(probe, 0.0) + clock() - started
            return current()

        def give_up() -> None:
            self.answers.status[current()] = TIME_LIMIT
            spent[current()] = np.inf
            cursor[0] = current() + 1, False

        run_each(advance, give_up, count, self.node_limit, self.time_limit, self.cancelled.is_set)
        return spent


class Method(NamedTuple):
    """A retrieval method, as the runner sees it."""

    run: Callable[[Chunk], None]
    settles: bool = False  # sum-of-max runs first, and its time is reported apart
    draws: bool = False  # it needs random numbers
    node_limit: int | None = None  # what "auto" means
    # Work on the whole network that comes first, which is given the time limit and the threads.
    prepare: Callable[[Network, float | None, int], None] | None = None
    checks: bool = False  # it gives only stored messages if there are checksums; the runner checks the others
