"""Fake clocks for both sides of a race, so that no test depends on the machine's speed.

The parent's clock decides when a worker is killed, and the worker's whether an answer came in time.
"""

import itertools

from gbnn_graph._kernels import clock
from gbnn_graph._kernels.decorators import Kernel
from gbnn_graph.bench import Program, _program, _worker
from tests.bench.entrants import wait_for

# Well below the second of grace, since the parent may look once more before it reads a message that was sent.
LOOK_SECONDS = 0.4
_SLICE_SECONDS = 0.002
_steps = [0.0]  # all that has moved the clock of this worker


def running_while(condition):
    """A clock for the parent, which moves at each look for which `condition` holds, and at no other."""
    moves = (LOOK_SECONDS * bool(condition()) for _ in itertools.count())
    return itertools.accumulate(moves).__next__


def let_pass(seconds):
    """Move the clock of this worker, whose solver is `OnFakeClock`."""
    _steps.append(seconds)


def dawdle(graph):
    let_pass(0.3)


def _fake_the_clock(solver):
    call = Kernel.__call__

    def one_slice(kernel, *arguments):
        let_pass(_SLICE_SECONDS)
        return call(kernel, *arguments)

    def now():
        let_pass(1e-9)
        return sum(_steps)

    Kernel.__call__ = one_slice
    clock.perf_counter = _worker.perf_counter = now
    return solver


class OnFakeClock:
    """Becomes `solver` when a worker unpickles it. Its clock then moves by slices and `let_pass`."""

    def __init__(self, solver):
        self.solver, self.name, self.supports = solver, solver.name, solver.supports

    def solve(self, graph, request):
        raise AssertionError("only a worker may run this solver")

    def __reduce__(self):
        return _fake_the_clock, (self.solver,)


class StoppedAtMark(Program):
    """A program whose time limit runs out once it has made the file `mark`. Only a worker may run it."""

    def __init__(self, command, mark, **options):
        super().__init__(command, **options)
        self.mark = mark

    def solve(self, graph, request):
        def outlasts(ended, seconds):
            assert seconds < float("inf") or request.time_limit is None
            wait_for(lambda: ended.is_set() or self.mark.exists())
            return not ended.is_set()

        _program._outlasts = outlasts
        return super().solve(graph, request)
