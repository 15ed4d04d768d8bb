"""Compiling stops the clock of the call that waits for it, and no other."""

import threading
import time

import numba
from numba.extending import overload

import gbnn_graph as gg
from gbnn_graph._kernels.clock import clock, paused
from gbnn_graph._runtime.threads import together


def test_a_limit_holds_while_another_thread_compiles():
    graph = gg.generators.grunert(40, 20, 20, 0.95, 0.95, seed=1)
    assert gg.solve(graph, task="count", node_limit=10**6).status == "node_limit"
    compiling, searched = threading.Event(), threading.Event()

    def slow():
        pass

    @overload(slow)
    def _():
        compiling.set()
        searched.wait(30)
        return lambda: None

    other = threading.Thread(target=numba.njit(lambda: slow()))
    other.start()
    compiling.wait()
    result = gg.solve(graph, task="count", time_limit=0.05)
    still_compiling = other.is_alive()
    searched.set()
    other.join()
    assert (result.status, still_compiling) == ("time_limit", True)


def test_the_threads_of_one_call_share_a_clock():
    both, read = threading.Barrier(2), []

    def work():
        if threading.current_thread() is caller:
            both.wait()
            read.append(clock())
            time.sleep(0.01)
            read.append(clock())
            both.wait()
        else:
            with paused():
                both.wait()
                both.wait()

    caller = threading.current_thread()
    together(work, 2, both.abort)
    assert read[0] == read[1]
    assert clock() > read[1]
