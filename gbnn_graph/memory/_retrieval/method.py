"""What a retrieval method is, what it is given, and how its kernel is handed to the driver."""

import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import most_nodes
from gbnn_graph._runtime.codes import TIME_LIMIT
from gbnn_graph._runtime.scheduler import run_each
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._symbols import Probes

# A kernel keeps its place in a chunk in the array `progress`: the current probe, how far that has come (0
# until it has been started), and one more number for the kernel's own use.
PROBE, STAGE, NOTE = range(3)


class Chunk(NamedTuple):
    """Some probes of a batch, for one thread. The answers start blank, and the method fills them in place."""

    network: Network
    probes: Probes
    active: Words  # if the method settles: each probe's fixed point as a bit row, all zero if it died out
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

    def run(self, kernel: Callable[[Indices, int], None]) -> dict[int, float]:
        """Call ``kernel(progress, node_limit)`` for one slice after another, until no probe is left.

        Under a time limit, return the seconds of the probes that had whole slices to themselves.
        """
        progress, count = np.zeros(3, np.int64), len(self.probes.symbols)
        spent: dict[int, float] = {}
        if self.time_limit is None:  # most short batches end in one slice, before the driver would be set up
            kernel(progress, most_nodes(self.node_limit))
            if progress[PROBE] == count:
                return spent

        def advance(node_limit: int) -> int:
            probe, started = progress.item(PROBE), clock()
            kernel(progress, node_limit)
            if self.time_limit is not None and progress[PROBE] == probe:
                spent[probe] = spent.get(probe, 0.0) + clock() - started
            return progress.item(PROBE)

        def give_up() -> None:
            self.answers.status[progress[PROBE]] = TIME_LIMIT
            spent[progress.item(PROBE)] = np.inf
            progress[:] = progress[PROBE] + 1, 0, 0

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
