"""The clock behind every time limit and reported time. It stands still while a kernel compiles or loads."""

import contextlib
import threading
from collections.abc import Iterator
from time import perf_counter

_lock = threading.Lock()
_holders = 0
# The seconds lost so far, and when the clock stopped if it is stopped. One tuple, so `clock` needs no lock.
_state: tuple[float, float | None] = (0.0, None)


def clock() -> float:
    """Seconds since an arbitrary moment, compilation left out."""
    lost, stopped = _state
    return (perf_counter() if stopped is None else stopped) - lost


def pause() -> None:
    """Stop the clock until the matching `resume`. Calls may nest."""
    global _holders, _state
    with _lock:
        _holders += 1
        if _holders == 1:
            _state = (_state[0], perf_counter())


def resume() -> None:
    """Undo one `pause`."""
    global _holders, _state
    with _lock:
        _holders = max(_holders - 1, 0)
        lost, stopped = _state
        if _holders == 0 and stopped is not None:
            _state = (lost + perf_counter() - stopped, None)


@contextlib.contextmanager
def paused() -> Iterator[None]:
    """Stop the clock for a block, such as the import of a kernel."""
    pause()
    try:
        yield
    finally:
        resume()
