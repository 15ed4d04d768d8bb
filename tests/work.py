"""Time limits and Ctrl-C that come after a count of work, so that no test depends on the machine's speed.

How promptly a call heeds them, in seconds, is measured by ``python -m benchmarks.promptness``.
"""

import inspect
import sys
from pathlib import Path

import pytest

import gbnn_graph
from gbnn_graph._kernels import clock
from gbnn_graph._kernels.decorators import Kernel

_PACKAGE = str(Path(gbnn_graph.__file__).parent)
_LOADER = str(Path(clock.__file__).parent)


class Work:
    """Counts the calls of kernels, in every thread. A call is at most one slice."""

    def __init__(self, monkeypatch):
        self.slices, self.looks, self._monkeypatch = 0, 0, monkeypatch
        self._interrupt_at = None
        call = Kernel.__call__

        def counted(kernel, *arguments):
            self.slices += 1
            if self.slices == self._interrupt_at:
                raise KeyboardInterrupt
            return call(kernel, *arguments)

        monkeypatch.setattr(Kernel, "__call__", counted)

    def fake_the_clock(self, slice_seconds=0.001, look_seconds=0.0):
        """From now on the library's clock moves only by so much for each slice, and for each look at it."""

        def now():
            self.looks += 1
            return self.slices * slice_seconds + self.looks * look_seconds

        self._monkeypatch.setattr(clock, "perf_counter", now)

    def ctrl_c_in_slice(self, number, call):
        """Press Ctrl-C as `call` starts its slice of this number, and return the `KeyboardInterrupt`."""
        self._interrupt_at = self.slices + number
        with pytest.raises(KeyboardInterrupt) as caught:
            call()
        return caught.value


def ctrl_c_at_step(number, call):
    """Press Ctrl-C as this thread enters the library's function of this number, counted from 1.

    Returns the `KeyboardInterrupt`, or None if the call ended first. So a loop can try every place in turn.
    """
    steps = 0

    def count(frame, event, _):
        nonlocal steps
        file = frame.f_code.co_filename
        # A generator may be entered by the garbage collector, which drops any exception.
        if event == "call" and file.startswith(_PACKAGE) and not frame.f_code.co_flags & inspect.CO_GENERATOR:
            steps += not file.startswith(_LOADER)
            if steps == number:
                raise KeyboardInterrupt

    sys.setprofile(count)
    try:
        call()
    except KeyboardInterrupt as interrupt:
        return interrupt
    finally:
        sys.setprofile(None)
    return None
