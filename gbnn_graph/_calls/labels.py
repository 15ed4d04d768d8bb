"""Turn a block of cliques into tuples or lists of labels. A kernel makes them, thousands at a time."""

import gc
from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
)
from gbnn_graph._kernels.decorators import intrinsic, kernel
from gbnn_graph._kernels.sorting import sorted_runs
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import labels_of, partition_of, prepared_for

_LONG = 512  # The kernel that sorts short sets takes quadratic time.
_MOST_KEPT = 1 << 20  # the numbers of a longer range are made each time that they are needed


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


def _picked(items: Sequence[Any], indices: Array, sizes: Indices, kind: type) -> list[Any]:
    """For each run of `indices`, a tuple or a list of those `items`, which are a tuple, a list or a range."""
    rows: list[Any] = [None] * len(sizes)
    if not _fill(id(rows), id(items), indices, sizes, kind is list):
        rows.clear()  # which has gaps that Python code must not meet
        raise MemoryError
    return rows


def _items(graph: Graph) -> Sequence[Any]:
    """The labels in a sequence that is quick to index."""
    items = labels_of(graph).items
    if type(items) in (tuple, list) or (isinstance(items, range) and len(items) > _MOST_KEPT):
        return items
    prepared = prepared_for(graph)
    if "label tuple" not in prepared:
        prepared["label tuple"] = tuple(items)
    return prepared["label tuple"]


def _in_order(graph: Graph, block: Block) -> Array:
    """The block's vertices, with each set sorted. An independent set may have several from one part."""
    vertices, sizes = block
    if isinstance(graph, PartiteGraph):
        if "part order" not in (prepared := prepared_for(graph)):
            prepared["part order"] = (
                partition_of(graph).part.argsort(kind="stable").argsort().astype(np.int32)
            )
        keys = prepared["part order"][vertices]
    else:
        keys = vertices
    if len(vertices) <= _LONG or sizes.max() <= _LONG:
        return sorted_runs(vertices, keys, sizes)
    # A stable sort takes linear time on a set that is in order already.
    return vertices[(np.arange(len(sizes)).repeat(sizes) << 32 | keys).argsort(kind="stable")]


def labelled(graph: Graph, block: Block, kind: type) -> list[Any]:
    """Each clique as a tuple or a list of labels, in vertex order, or in part order where there are parts.

    If the block has two sizes for each answer, as for bicliques, each answer is a pair of those.
    """
    if block.sizes.ndim == 2:
        sides = labelled(graph, Block(block.vertices, block.sizes.ravel()), kind)
        return list(zip(sides[::2], sides[1::2], strict=True))
    vertices, items = _in_order(graph, block), _items(graph)
    # None of the new objects is garbage, and looking for some among them would take longer than making them.
    was_collecting = gc.isenabled()
    try:
        if was_collecting:
            gc.disable()
        return _picked(items, vertices, block.sizes, kind)
    finally:
        if was_collecting:
            gc.enable()


def labelled_classes(graph: Graph, class_of: Sequence[int]) -> tuple[tuple[Any, ...], ...]:
    """The labels of each class, in the order of their first vertices. Classes are numbered with no gap."""
    classes = np.fromiter(class_of, np.int64, len(class_of))
    vertices, sizes = classes.argsort(kind="stable"), np.bincount(classes)
    found = labelled(graph, Block(vertices.astype(np.int32), sizes), tuple)
    return tuple(found[at] for at in vertices[sizes.cumsum() - sizes].argsort().tolist())
