"""Print the longest that each call keeps Ctrl-C waiting, and how far it runs past a time limit.

The times are wall time, since a call that waits for another process uses no CPU time. So run it on an idle
machine.

python -m benchmarks.promptness [PATTERN]
"""

import contextlib
import importlib
import pkgutil
import re
import signal
import sys
import time
from collections.abc import Callable
from itertools import pairwise

import gbnn_graph as gg
from benchmarks import promptness
from benchmarks.pages import duration

_WATCHED = 1.0  # seconds, after which Ctrl-C is pressed
_LIMIT = 0.1

Call = Callable[[float | None], object]


def longest_wait(call: Call, time_limit: float | None) -> tuple[float, float]:
    """The longest that the call went without taking a signal, and how long it ran in all."""
    times = [time.perf_counter()]

    def tick(*_: object) -> None:
        times.append(time.perf_counter())
        if times[-1] - times[0] > _WATCHED:
            signal.setitimer(signal.ITIMER_REAL, 1)  # should this Ctrl-C be lost, another follows
            raise KeyboardInterrupt

    signal.signal(signal.SIGALRM, tick)
    signal.setitimer(signal.ITIMER_REAL, 0.005, 0.005)
    with contextlib.suppress(KeyboardInterrupt, gg.LimitReached):
        call(time_limit)
    signal.setitimer(signal.ITIMER_REAL, 0)
    times.append(time.perf_counter())
    return max(later - earlier for earlier, later in pairwise(times)), times[-1] - times[0]


def main(pattern: str = "") -> None:
    gg.warm_up()
    print(f"{'Call':64}{'Ctrl-C waits':>14}{f'Ends, given {duration(_LIMIT)}':>22}")
    for found in pkgutil.iter_modules(promptness.__path__):
        calls = (
            {} if found.name == "__main__" else importlib.import_module(f"{__package__}.{found.name}").CALLS
        )
        for name, prepare in calls.items():
            if re.search(pattern, title := f"{found.name}: {name}"):
                call = prepare()
                wait, limited = longest_wait(call, None)[0], longest_wait(call, _LIMIT)[1]
                ends = duration(limited) if limited < _WATCHED else "at Ctrl-C"
                print(f"{title:64}{duration(wait):>14}{ends:>22}", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
