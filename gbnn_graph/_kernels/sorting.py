"""Sorting and binary search, for kernels."""

from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Vector
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import unsigned


@inline
def sort(items: Array, start: int, stop: int, comes_before: Any, context: Any) -> None:
    """Sort ``items[start:stop]`` in place. ``comes_before(context, a, b)`` is a helper that compares two.

    It is Shell's sort, which needs no memory, and which on the usual short runs is an insertion sort.
    """
    gap = 1
    while gap * 16 < stop - start:
        gap = 3 * gap + 1
    while gap:
        for i in range(start + gap, stop):
            item, j = items[unsigned(i)], i
            while j - gap >= start and comes_before(context, item, items[unsigned(j - gap)]):
                items[unsigned(j)] = items[unsigned(j - gap)]
                j -= gap
            items[unsigned(j)] = item
        gap //= 3


@inline
def first_at_least(values: Array, low: int, high: int, wanted: int) -> int:
    """The first position in the sorted ``values[low:high]`` that holds `wanted` or more, or `high`."""
    while low < high:
        middle = (low + high) >> 1
        if values[unsigned(middle)] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def holds(values: Array, low: int, high: int, wanted: int) -> bool:
    """Whether the sorted ``values[low:high]`` hold `wanted`."""
    at = first_at_least(values, low, high, wanted)
    return at < high and values[at] == wanted


@kernel
def _sort_each(
    values: Vector[np.int32], keys: Vector[np.int32], sizes: Indices, into: Vector[np.int32]
) -> None:
    """A value's place is the number of lesser keys. Counting them takes no branch, and runs on vectors."""
    start = 0
    for size in sizes:
        for i in range(start, start + size):
            key, lesser = keys[unsigned(i)], np.int32(0)
            for j in range(start, start + size):
                lesser = np.int32(lesser + (keys[unsigned(j)] < key))
            into[unsigned(start + lesser)] = values[unsigned(i)]
        start += size


def sorted_runs(values: Array, keys: Array, sizes: Indices) -> Array:
    """The runs, of these `sizes`, lie end to end. Put each run of the int32 `values` in order.

    That is the order of its `keys`, which are int32 and differ within a run.
    """
    into = np.empty_like(values)
    _sort_each(values, keys, sizes, into)
    return into
