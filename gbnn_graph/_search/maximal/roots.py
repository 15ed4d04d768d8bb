"""Cutting a sparse graph into small dense ones: each clique is found from its last vertex, the *root*.

In degeneracy order no root has more earlier neighbours than the degeneracy d, so only that many vertices get
bits, even around a hub. All the neighbourhoods together take O(d) steps for each edge.

References
----------
D. Eppstein, M. Löffler and D. Strash, "Listing all maximal cliques in sparse graphs in near-optimal time",
2010.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Vector,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, drop_lowest, lowest, popcount, unsigned
from gbnn_graph._runtime.slices import SLICE
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    LIST_MAXIMAL,
    Neighborhood,
    Ordered,
    Output,
    PivotStack,
)


@inline
def _write_row(earlier: Array, start: int, end: int, near: Neighborhood, row: Words, width: int) -> int:
    """Write the inner vertices among ``earlier[start:end]`` as a bit row, and return their number.

    Both lists rise, so each word is the union of the marks along one stretch of the sparse row.
    """
    degree = 0
    for w in range(width - 1):
        last, word = near.vertices[unsigned(64 * w + 63)], unsigned(0)
        while start < end and earlier[unsigned(start)] <= last:
            word |= near.marks[unsigned(earlier[unsigned(start)])]
            start += 1
        row[unsigned(w)] = word
        degree += popcount(word)
    word = unsigned(0)
    for arc in range(start, end):
        word |= near.marks[unsigned(earlier[unsigned(arc)])]
    row[unsigned(width - 1)] = word
    return degree + popcount(word)


@inline
def _write_outer_rows(graph: Ordered, near: Neighborhood, stack: PivotStack, root: int) -> int:
    """Return where the rows end, or -1 if an outer vertex extends every clique of this root."""
    state = stack.state[0]
    rows = state.order
    order, width = state.order, (state.order + 63) >> 6
    for arc in range(graph.later_starts[root], graph.later_starts[root + 1]):
        if order == 0:
            return -1
        start, end = graph.later[unsigned(arc), 0], graph.later[unsigned(arc), 1]
        degree = _write_row(graph.earlier, start, end, near, near.rows[unsigned(rows * width) :], width)
        state.effort -= 16 + width + end - start
        if degree == order:
            return -1
        rows += degree > 0
    return rows


@inline
def _write_inner_rows(graph: Ordered, near: Neighborhood, stack: PivotStack) -> None:
    """Each vertex writes its earlier neighbours, and then adds itself to their rows."""
    state = stack.state[0]
    width = (state.order + 63) >> 6
    for i in range(state.order):
        v, row = unsigned(near.vertices[i]), near.rows[unsigned(i * width) :]
        start, end = graph.starts[v], graph.starts[v + unsigned(1)]
        used = (i >> 6) + 1  # the words that its earlier neighbours can lie in
        for w in range(used, width):
            row[unsigned(w)] = 0
        state.effort -= 16 + width + end - start + _write_row(graph.earlier, start, end, near, row, used)
        for w in range(used):
            word = row[unsigned(w)]
            while word:
                near.rows[unsigned(((w << 6) + lowest(word)) * width + (i >> 6))] |= bit(i)
                word = drop_lowest(word)


@kernel
def list_later(
    starts: Indices, earlier: Vector[np.int32], ends: Indices, later: Matrix[np.int32], done: int
) -> int:
    """For `in_slices`: enter more vertices in `Ordered.later`, whose row v ends at ``ends[v]`` so far."""
    most = starts[done] + SLICE
    while done < len(starts) - 1 and starts[done] < most:
        for arc in range(starts[done], starts[done + 1]):
            v = unsigned(earlier[unsigned(arc)])
            later[unsigned(ends[v]), 0], later[unsigned(ends[v]), 1] = starts[done], arc
            ends[v] += 1
        done += 1
    return done


@inline
def _is_promising(graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, root: int) -> bool:
    """List the inner vertices, and say whether they would be of use if they were all joined."""
    state = stack.state[0]
    order = state.order = graph.starts[root + 1] - graph.starts[root]
    state.effort -= 16 + order
    for i in range(order):
        near.vertices[i] = graph.earlier[unsigned(graph.starts[root] + i)]
    if len(graph.weights):
        weight = graph.weights[root]
        for i in range(order):
            near.weights[i] = graph.weights[near.vertices[i]]
            weight += near.weights[i]
        return weight >= state.lightest
    if state.goal == CLIQUE_NUMBERS:
        smallest = output.numbers[root]
        for i in range(order):
            smallest = min(smallest, output.numbers[near.vertices[i]])
        return order + 1 > smallest
    return order + 1 >= state.least


@inline
def gather(graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, root: int) -> int:
    """Fill in the root's neighbourhood. Return its number of rows, or -1 if it need not be searched."""
    if not _is_promising(graph, near, stack, output, root):
        return -1
    state = stack.state[0]
    for i in range(state.order):
        near.marks[unsigned(near.vertices[i])] = bit(i)
    rows = _write_outer_rows(graph, near, stack, root) if state.goal <= LIST_MAXIMAL else state.order
    if rows >= 0:
        _write_inner_rows(graph, near, stack)
    for i in range(state.order):
        near.marks[unsigned(near.vertices[i])] = 0
    return rows
