"""Loops that cut the set-up of a search into slices of a few milliseconds.

The time limit and Ctrl-C are heeded between two slices, so a small graph is always set up in full.
"""

from collections.abc import Callable, Iterator
from typing import Any

from gbnn_graph._runtime.budget import Budget

#: The work of one slice, counted in reads or writes that may each miss the processor's cache.
SLICE = 1 << 18


def in_slices(kernel: Callable[..., int], count: int, budget: Budget, *arguments: Any) -> None:
    """Work through `count` items. ``kernel(*arguments, done)`` does some more, and returns the new `done`."""
    done = 0
    while (done := kernel(*arguments, done)) < count:
        budget.check()


def blocks(count: int, cost: int, budget: Budget) -> Iterator[slice]:
    """Cut `count` items that each take `cost` work into blocks, for NumPy to handle one at a time."""
    step = 1 + SLICE // (1 + cost)
    for start in range(0, count, step):
        if start:
            budget.check()
        yield slice(start, start + step)
