"""Sorting and binary search, for kernels."""

from typing import Any

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.decorators import inline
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
