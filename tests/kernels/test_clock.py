"""Loading or compiling a kernel stops the clock of the call that waits for it, and no other."""

import signal
import threading
import time

import pytest

from gbnn_graph._kernels import loader
from gbnn_graph._kernels.clock import clock, paused
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._runtime.threads import together


def test_loading_is_not_on_the_clock(work, monkeypatch):
    def slow_load(_):
        work.slices += 1000
        return lambda: None

    @kernel
    def nothing() -> None:
        pass

    monkeypatch.setattr(loader, "load", slow_load)
    work.fake_the_clock(slice_seconds=1)
    before = clock()
    nothing()
    assert clock() - before == pytest.approx(1)


def test_the_clock_runs_while_another_thread_loads(work):
    work.fake_the_clock(slice_seconds=1)
    read = []

    def other():
        read.append(clock())
        work.slices += 5
        read.append(clock())

    with paused():
        thread = threading.Thread(target=other)
        thread.start()
        thread.join()
    assert read[1] - read[0] == 5


def test_the_threads_of_one_call_share_a_clock(work):
    both, read = threading.Barrier(2, timeout=60), []
    work.fake_the_clock(slice_seconds=1)

    def share():
        if threading.current_thread() is caller:
            both.wait()
            read.append(clock())
            work.slices += 5
            read.append(clock())
            both.wait()
        else:
            with paused():
                both.wait()
                both.wait()

    caller = threading.current_thread()
    together(share, 2, both.abort)
    assert read[0] == read[1]


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="this system cannot signal one thread")
def test_no_thread_outlives_a_ctrl_c_that_comes_while_the_caller_waits():
    begun, left, cancelled, ended = threading.Event(), threading.Event(), threading.Event(), []

    def share():
        if threading.current_thread() is threading.main_thread():
            begun.wait(60)
            left.set()
        else:
            begun.set()
            left.wait(60)
            while not cancelled.wait(0.05):  # a signal that comes just before a wait does not end it
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
            time.sleep(0.05)  # the rest of its slice
            ended.append(True)

    def interrupt_once(*_):
        signal.signal(signal.SIGINT, lambda *_: None)
        raise KeyboardInterrupt

    handler = signal.signal(signal.SIGINT, interrupt_once)
    try:
        with pytest.raises(KeyboardInterrupt):
            together(share, 2, cancelled.set)
    finally:
        signal.signal(signal.SIGINT, handler)
    assert ended
