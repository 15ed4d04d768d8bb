"""The limits of one search. A kernel runs for a slice of work and returns; the budget decides on the next."""

import math
import threading
from collections.abc import Callable
from typing import Any

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Answer, Request, Status

UNLIMITED = 1 << 62
_REPORT_EVERY = 1.0  # seconds


def most_nodes(node_limit: int | None) -> int:
    """A node limit as a number that a kernel can take."""
    return UNLIMITED if node_limit is None else min(node_limit, UNLIMITED)


class OutOfTime(Exception):
    """The time ran out while a search was being set up. The library reports it as ``time_limit``."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has ended a search. The library raises the `original` again, with the answer as its result."""

    def __init__(self, original: KeyboardInterrupt, answer: Answer) -> None:
        self.original: KeyboardInterrupt = (
            original.original if isinstance(original, Interrupted) else original
        )
        self.answer = answer


class _Reporter:
    """The block of `Budget.reporting`."""

    def __init__(self, budget: "Budget", incumbent: Any, so_far: Callable[[], Answer]) -> None:
        self.budget, self.incumbent, self.so_far = budget, incumbent, so_far

    def __enter__(self) -> None:
        if self.budget.progress is not None:
            self.thread, self.told, self.due = threading.get_ident(), None, clock() + _REPORT_EVERY
            self.budget.reporter = self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        self.budget.reporter = None
        if isinstance(error, KeyboardInterrupt):
            raise Interrupted(error, self.so_far()) from None

    def poll(self) -> None:
        budget, best = self.budget, self.incumbent.best
        if threading.get_ident() == self.thread and (best is not self.told or clock() >= self.due):
            if budget.progress is not None and budget.progress(self.so_far()):
                budget.reporter = None
                budget.cancel()
            self.told, self.due = best, clock() + _REPORT_EVERY


class Budget:
    """Counts the nodes of a search and watches its clock. Make it before any ordering or packing."""

    def __init__(self, request: Request) -> None:
        self.nodes = 0
        self.progress = request.progress
        self.reporter: _Reporter | None = None
        self._node_limit = most_nodes(request.node_limit)
        self._deadline = math.inf if request.time_limit is None else clock() + request.time_limit

    @property
    def nodes_left(self) -> int:
        return self._node_limit - self.nodes

    @property
    def seconds_left(self) -> float | None:
        return None if self._deadline == math.inf else max(self._deadline - clock(), 0.0)

    def reporting(self, incumbent: Any, so_far: Callable[[], Answer]) -> _Reporter:
        """A block in which the request's `progress`, and Ctrl-C, get ``so_far()``: the answer at a limit.

        Each look at the clock from this thread calls `progress` if ``incumbent.best`` is a new object, or if
        a second has passed. Other threads may be in the middle of a slice then.
        """
        return _Reporter(self, incumbent, so_far)

    def expired(self) -> bool:
        """Whether the time is up, or `progress` has asked to stop."""
        if (reporter := self.reporter) is not None:
            reporter.poll()
        return clock() >= self._deadline

    def reached(self) -> Status | None:
        """The limit that forbids another slice, if any."""
        if self.nodes >= self._node_limit:
            return Status.NODE_LIMIT
        return Status.TIME_LIMIT if self.expired() else None

    def check(self) -> None:
        """Raise `OutOfTime` if the time is up. Set-up calls this between two blocks of its work."""
        if self.expired():
            raise OutOfTime

    def excuse(self, seconds: float) -> None:
        """Leave out time that was not spent searching, such as the caller's between two items."""
        self._deadline += seconds

    def cancel(self) -> None:
        """End the time now, so that every thread stops at its next slice or check."""
        self._deadline = -math.inf
