"""The clock behind every time limit and reported time. It stands still while a kernel compiles or loads.

Each thread has a clock of its own, so that what one thread compiles does not stretch another's limit. The
threads that work on one call share the caller's.
"""

import contextlib
import threading
from collections.abc import Iterator
from time import perf_counter


class Stopwatch:
    """A clock that any number of threads may hold still."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        # The seconds lost so far, and when it stopped if it is stopped. One tuple, so reading needs no lock.
        self.state: tuple[float, float | None] = (0.0, None)

    def pause(self) -> None:
        with self._lock:
            self._holders += 1
            if self._holders == 1:
                self.state = (self.state[0], perf_counter())
                self.stopped()

    def resume(self) -> None:
        with self._lock:
            self._holders = max(self._holders - 1, 0)
            lost, stopped = self.state
            if self._holders == 0 and stopped is not None:
                self.state = (lost + perf_counter() - stopped, None)
                self.started()

    def stopped(self) -> None:
        """For a subclass: the clock has just stopped."""

    def started(self) -> None:
        """For a subclass: the clock runs again."""


class _ThisThread(threading.local):
    def __init__(self) -> None:
        self.stopwatch = Stopwatch()


#: A thread that helps another sets its ``this_thread.stopwatch`` to the other's.
this_thread = _ThisThread()


def clock() -> float:
    """Seconds since an arbitrary moment, compilation left out."""
    lost, stopped = this_thread.stopwatch.state
    return (perf_counter() if stopped is None else stopped) - lost


def pause() -> None:
    """Stop this thread's clock until the matching `resume`. Calls may nest."""
    this_thread.stopwatch.pause()


def resume() -> None:
    """Undo one `pause`."""
    this_thread.stopwatch.resume()


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for a block, such as the import of a kernel."""
    pause()
    try:
        yield
    finally:
        resume()
