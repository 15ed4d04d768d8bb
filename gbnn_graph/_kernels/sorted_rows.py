"""Binary search in sorted sparse rows, for kernels."""

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned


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
