"""Ordinary threads, which run side by side because kernels release the GIL."""

import os
import threading
from collections.abc import Callable

from gbnn_graph._kernels.clock import this_thread


def usable_threads(asked: int) -> int:
    """Far more threads than cores would only take memory."""
    return 1 if asked == 1 else min(asked, 4 * (os.cpu_count() or 1))


def together(work: Callable[[], None], threads: int, cancel: Callable[[], None]) -> None:
    """Run `work` in this thread and up to ``threads - 1`` others. None outlives the call.

    Each call of `work` must go on until nothing is left to take. If one raises, Ctrl-C included, `cancel`
    must make the others return soon. The error is then raised here.
    """
    errors: list[BaseException] = []
    stopwatch, changed = this_thread.stopwatch, threading.Condition()
    at_work, is_over = 0, False

    def help_out() -> None:
        nonlocal at_work
        this_thread.stopwatch = stopwatch
        with changed:
            if is_over:
                return
            at_work += 1
        try:
            work()
        except BaseException as error:
            errors.append(error)
            cancel()
        finally:
            with changed:
                at_work -= 1
                changed.notify_all()

    def wait_for_the_others() -> None:
        # `Thread.join` alone would not do. After Ctrl-C in `start` it refuses to wait, and after Ctrl-C in an
        # earlier `join`, CPython before 3.13 takes the thread for ended.
        nonlocal is_over
        with changed:
            is_over = True
            changed.wait_for(lambda: at_work == 0)
        for thread in filter(threading.Thread.is_alive, others):
            thread.join()

    others = [threading.Thread(target=help_out, daemon=True) for _ in range(threads - 1)]
    try:
        for thread in others:
            thread.start()
        work()
        wait_for_the_others()
    except BaseException:
        cancel()
        wait_for_the_others()
        raise
    if errors:
        raise errors[0]
