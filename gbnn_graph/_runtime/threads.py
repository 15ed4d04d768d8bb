"""Ordinary threads, which run side by side because kernels release the GIL."""

import os
import threading
from collections.abc import Callable

from gbnn_graph._kernels.clock import this_thread


def usable_threads(asked: int) -> int:
    """Far more threads than cores would only take memory."""
    return 1 if asked == 1 else min(asked, 4 * (os.cpu_count() or 1))


def together(work: Callable[[], None], threads: int, cancel: Callable[[], None]) -> None:
    """Run `work` in this thread and ``threads - 1`` others, and wait for them all.

    If one raises, Ctrl-C included, `cancel` must make the others return soon. The error is then raised here.
    """
    errors: list[BaseException] = []
    stopwatch = this_thread.stopwatch

    def guarded() -> None:
        this_thread.stopwatch = stopwatch
        try:
            work()
        except BaseException as error:
            errors.append(error)
            cancel()

    others: list[threading.Thread] = []
    try:
        for _ in range(threads - 1):
            thread = threading.Thread(target=guarded, daemon=True)
            thread.start()
            others.append(thread)
        work()
        for thread in others:
            thread.join()
    except BaseException:
        cancel()
        for thread in others:
            thread.join()
        raise
    if errors:
        raise errors[0]
