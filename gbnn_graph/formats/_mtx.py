"""Matrix Market. An entry that is not zero is an edge, and its weight. The vertices count from 1."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Block, Reading, as_lines, blocks, count_of, joined, line_error
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Labels,
    assemble,
    check_size,
    edge_table_of,
    from_pairs,
    weight_column,
    with_edge_data,
)

_VALUES = {"pattern": 0, "integer": 1, "unsigned-integer": 1, "real": 1, "double": 1, "complex": 2}
_BANNER = re.compile(
    rf"%+\s*matrixmarket\s+matrix\s+(coordinate|array)\s+({'|'.join(_VALUES)})\s+"
    r"(general|symmetric|skew-symmetric|hermitian)\s*"
)


class _Banner(NamedTuple):
    dense: bool
    values: int  # that an entry must have
    symmetry: str
    order: int
    entries: int


def _banner(comments: str) -> tuple[bool, int, str]:
    """Without a banner, as some collections publish their graphs, each entry is an undirected edge."""
    for number, line in enumerate(comments.split("\n"), 1):
        if re.match(r"(?i)\s*%+\s*matrixmarket\b", line):
            banner = _BANNER.fullmatch(line.lower().lstrip())
            if banner is None or (banner[1], banner[2]) == ("array", "pattern"):
                raise line_error(number, "expected '%%MatrixMarket matrix LAYOUT FIELD SYMMETRY'", line)
            return banner[1] == "array", _VALUES[banner[2]], banner[3]
    return False, 0, "symmetric"


def _header(comments: str, sizes: str, line: int) -> _Banner:
    dense, values, symmetry = _banner(comments)
    numbers = [number for number in map(count_of, sizes.split()) if number is not None]
    if not len(numbers) == len(sizes.split()) == 3 - dense:
        raise line_error(line, f"expected the size line, 'ROWS COLUMNS{' ENTRIES' * (not dense)}'", sizes)
    order = numbers[0]
    if order != numbers[1]:
        raise line_error(line, "an adjacency matrix must be square", sizes)
    below = order * (order - 1) // 2
    entries = {"general": order * order, "skew-symmetric": below}.get(symmetry, below + order)
    header = _Banner(dense, values, symmetry, order, entries if dense else numbers[2])
    try:
        check_size(order, header.entries)
    except InputError as error:
        raise line_error(line, str(error), sizes) from None
    return header


def _entries(text: bytes, line: int, header: _Banner) -> Iterator[tuple[Block, Indices, Array]]:
    """The rows of each block that are entries, and their values. Their count is checked at the end."""
    found, first = 0, 0 if header.dense else 2
    for block in blocks(text, line):
        rows = block.uncommented()
        widest = first + (header.values or 2)  # some files call themselves patterns, and have weights
        block.require(rows, block.width[rows] <= widest, "too many fields for an entry")
        values: Array = np.ones(len(rows), np.int8)
        if header.values:
            parts = [block.reals(rows, first + part) for part in range(header.values)]
            values = parts[0] if header.values == 1 else parts[0] + 1j * parts[1]
            block.require(rows, ~np.isnan(values), "expected a number as the entry's value")
        elif block.width[rows].max(initial=0) > first:
            values = block.reals(rows, first)
        found += len(rows)
        yield block, rows, values
    if found != header.entries:
        hint = "; is the file cut short?" * (found < header.entries)
        raise InputError(f"{header.entries} entries declared, {found} found{hint}")


def _dense_pairs(is_set: Flags, header: _Banner) -> Array:
    """The places of the set entries. They come column by column, and from the diagonal down if symmetric."""
    cells = np.flatnonzero(is_set)
    tops = np.arange(header.order) * (header.symmetry != "general") + (header.symmetry == "skew-symmetric")
    heights = header.order - tops
    starts = heights.cumsum() - heights
    columns = starts.searchsorted(cells, side="right") - 1
    return np.array([cells - starts[columns] + tops[columns], columns])


def read(data: bytes, reading: Reading) -> Graph:
    text = as_lines(data)
    sizes = re.search(rb"(?m)^[ \t]*+[^%#\s].*", text)
    if sizes is None:
        raise InputError("there is no size line; is the file cut short?")
    comments = text[: sizes.start()].decode(errors="replace")
    line = comments.count("\n") + 1
    header = _header(comments, sizes[0].decode(errors="replace"), line)
    found, weights = [], [np.empty(0, np.int8)]
    for block, rows, values in _entries(text[sizes.end() :], line, header):
        weights.append(values)
        if not header.dense:
            found.append(block.vertex_pairs(rows, 0, header.order))
    values, pairs = np.concatenate(weights), joined(found)
    if header.values and (header.dense or not values.all()):
        is_set = values != 0
        values, pairs = values[is_set], _dense_pairs(is_set, header) if header.dense else pairs[:, is_set]
    if header.symmetry == "general" and (arc := reading.one_way(pairs)):
        row, column = (end + 1 for end in arc)
        reading.directed(f"entry ({row}, {column}) is set and ({column}, {row}) is not")
    graph = assemble(Labels(range(1, header.order + 1)), from_pairs(header.order, *pairs), {})
    return with_edge_data(graph, pairs[0], pairs[1], weight_column(values))


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    def entries(values: Iterable[Any]) -> list[int | float]:
        """A matrix has one weight for every edge, and 0 would be no edge."""
        weights = list(map(_writing.real, values))
        if not all(weights) or not len(weights) == len(edge_table_of(graph).u) == graph.number_of_edges():
            raise _writing.Unwritable
        return weights

    _writing.shape_only(graph, lost, first=1)
    edges, order, field = (
        _writing.edges(graph, lost, lambda name: name == "weight", entries),
        len(graph),
        "pattern",
    )
    if edges.columns:
        field = "real" if float in set(map(type, edges.columns["weight"].values)) else "integer"
    head = f"%%MatrixMarket matrix coordinate {field} symmetric\n{order} {order} {len(edges.u)}\n"
    lower = edges._replace(u=edges.v, v=edges.u)
    return chain(
        [head.encode()], _writing.row_lines(lower, range(1, order + 1), "{} ", "{}", _writing.weight_field)
    )
