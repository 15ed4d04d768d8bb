"""Many short runs of integers that lie end to end: sorting each, and turning each into a Python object."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
)
from gbnn_graph._kernels.decorators import intrinsic, kernel
from gbnn_graph._kernels.words import unsigned


def _of_python(name: str, *parameters: Any, returns: Any) -> Any:
    """A function of Python's stable C interface. An object is passed as its address, and 0 is a failure."""

    def emit(code: Any, *operands: Any) -> Any:
        return code.call(name, *operands)

    return intrinsic(*parameters, returns=returns)(emit)


_take_gil = _of_python("PyGILState_Ensure", returns=np.intc)
_release_gil = _of_python("PyGILState_Release", np.intc, returns=None)
_clear_error = _of_python("PyErr_Clear", returns=None)
_new_tuple = _of_python("PyTuple_New", int, returns=int)
_new_list = _of_python("PyList_New", int, returns=int)
# The first gives a new reference, and the other two take it over.
_get_item = _of_python("PySequence_GetItem", int, int, returns=int)
_set_in_tuple = _of_python("PyTuple_SetItem", int, int, int, returns=np.intc)
_set_in_list = _of_python("PyList_SetItem", int, int, int, returns=np.intc)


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
    """Each run of the int32 `values` in the order of its `keys`, which are int32 and differ within a run."""
    into = np.empty_like(values)
    _sort_each(values, keys, sizes, into)
    return into


@kernel
def _fill(rows: int, items: int, indices: Vector[np.int32], sizes: Indices, as_lists: bool) -> bool:
    """Put a new object for each run into the list at the address `rows`. Return False if memory runs out."""
    gil, at, is_whole = _take_gil(), 0, True
    for run in range(len(sizes)):
        row = _new_list(sizes[run]) if as_lists else _new_tuple(sizes[run])
        for i in range(sizes[run] if row else 0):
            item = _get_item(items, indices[unsigned(at + i)])
            is_whole &= item != 0
            _set_in_list(row, i, item) if as_lists else _set_in_tuple(row, i, item)
        _set_in_list(rows, run, row)
        at += sizes[run]
        if not (row and is_whole):
            _clear_error()
            is_whole = False
            break
    _release_gil(gil)
    return is_whole


def picked(items: Sequence[Any], indices: Array, sizes: Indices, kind: type) -> list[Any]:
    """For each run of `indices`, a tuple or a list of those `items`, which are a tuple, a list or a range."""
    rows: list[Any] = [None] * len(sizes)
    if not _fill(id(rows), id(items), indices, sizes, kind is list):
        rows.clear()  # which has gaps that Python code must not meet
        raise MemoryError
    return rows
