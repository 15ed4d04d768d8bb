"""Solvers for the races of the tests: one that is right, and one for each way to go wrong."""

import ctypes
import os
import time
from itertools import combinations, product
from pathlib import Path

import psutil

import gbnn_graph as gg
from gbnn_graph.solvers import Answer, Status

# A triangle with a tail. Its five vertices tell it from the harness's warm-up graph.
KITE = gg.Graph("abcde", ["ab", "bc", "ac", "cd", "de"])
PAIRS = gg.PartiteGraph(["abc", "de"], ["ad", "bd", "ce"])


class Plain:
    """Tries every set of vertices. With `act`, it first does that on any graph of five vertices."""

    supports = frozenset({"maximum", "count"})

    def __init__(self, name="plain", act=None, *arguments):
        self.name, self.act, self.arguments = name, act, arguments

    def solve(self, graph, request):
        if self.act and len(graph) == 5 and (answer := self.act(graph, *self.arguments)):
            return answer

        def joined(pick):
            return all(graph.has_edge(u, v) for u, v in combinations(pick, 2))

        if request.task == "count":
            picks = list(product(*graph.parts))
            return Answer(Status.SOLVED, count=sum(map(joined, picks)), nodes=len(picks))
        picks = [pick for size in range(5) for pick in combinations(range(len(graph)), size)]
        return Answer(Status.SOLVED, max(filter(joined, picks), key=len), nodes=len(picks))


def say(graph, answer):
    return answer


def hang(graph, mark=None):
    """In C and owning the GIL, where no signal handler or thread of Python's can help."""
    if mark:
        Path(f"{mark}.new").write_text(f"{os.getpid()} {os.getppid()}")
        Path(f"{mark}.new").replace(mark)
    while True:
        ctypes.PyDLL(None).sleep(100)


def hang_once(graph, mark):
    if not Path(mark).exists():
        hang(graph, mark)


def crash(graph):
    os.write(2, b"last words\n")
    ctypes.string_at(0)


def leave(graph):
    raise SystemExit(7)


def fail(graph):
    raise KeyError("=oops")


def devour(graph):
    _hoard = b"x" * 200_000_000
    hang(graph)


def join_everything(graph):
    graph._adjacency._rows[:] = [[31 ^ (1 << v)] for v in range(5)]
    return Answer(Status.SOLVED, range(5))


def leave_a_trace(graph):
    assert not graph._prepared
    graph._prepared["trace"] = True


def wait_for(condition):
    """The deadline only keeps a failure from being a hang."""
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
