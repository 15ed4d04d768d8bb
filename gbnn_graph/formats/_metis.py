"""METIS: a header ``VERTICES EDGES [FMT [NCON]]``, and then a line for each vertex with its neighbours.

The three digits of FMT say whether a line starts with a size, whether NCON weights follow, and whether each
neighbour is followed by the weight of its edge. A blank line is a vertex too, and a comment starts with %.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Reading, as_lines, blocks, joined, line_at, line_error, number_of
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import (
    Columns,
    Labels,
    adjacency_of,
    assemble,
    check_size,
    edge_table_of,
    from_pairs,
    loops_of,
    proper_edges,
    with_edge_data,
)

_TOP = re.compile(rb"(?:\s*+[%#].*+)*+\s*+(.*)\n?")
_HEADER = re.compile(r"(\d{1,18})\s+(\d{1,18})(?:\s+([01]{1,3})(?:\s+(\d{1,3}))?)?\s*", re.ASCII)


class _MetisHeader(NamedTuple):
    order: int
    edges: int
    names: list[str]  # of the numbers with which each line starts
    step: int  # 2 if a weight follows each neighbour, and else 1
    line: int
    end: int  # where the lines of the vertices start


def _header(text: bytes) -> _MetisHeader:
    top: Any = _TOP.match(text)
    line, found = line_at(text, top.start(1)), _HEADER.fullmatch(top[1].decode())
    if found is None:
        raise line_error(line, "expected the header of METIS, 'VERTICES EDGES [FMT [NCON]]'", top[1].decode())
    order, edges = int(found[1]), int(found[2])
    check_size(order, edges)
    has_size, has_weights, has_edge_weights = map(int, (found[3] or "").zfill(3))
    weights = ["weight", *(f"weight_{at}" for at in range(2, int(found[4] or 1) + 1))]
    return _MetisHeader(
        order, edges, ["size"] * has_size + weights * has_weights, 1 + has_edge_weights, line, top.end()
    )


def _lines(text: bytes, header: _MetisHeader) -> Iterator[tuple[Array, Array, list[str]]]:
    """For each block: its arcs as (2, arcs), its leading numbers as (names, rows), and its weights."""
    lead, comments = len(header.names), 0
    for block in blocks(text, header.line + 1, start=header.end):
        rows = block.uncommented()
        comments_above = comments + rows - np.arange(len(rows))
        vertices = block.lines[rows] - header.line - 1 - comments_above
        comments += len(block.lines) - len(rows)
        block.require(rows, vertices < header.order, f"the header declares only {header.order} vertices")
        degrees, rest = np.divmod(block.width[rows] - lead, header.step)
        block.require(rows, (degrees >= 0) & (rest == 0), "a weight that the header declares is missing")
        leading = np.zeros((lead, len(rows)), np.int64)
        for at in range(lead):
            leading[at], valid = block.integers(rows, at)
            block.require(rows, valid, f"expected a whole number as the {header.names[at]}")
        targets = block.vertex_lists(rows, lead, degrees, header.order, header.step)
        weights = (
            []
            if header.step == 1
            else [word for row in rows for word in block.text(row).split()[lead + 1 :: 2]]
        )
        yield np.array([vertices.repeat(degrees), targets], np.int32), leading, weights


def read(data: bytes, reading: Reading) -> Graph:
    text = as_lines(data, any_length=True)
    header = _header(text)
    blocks = list(_lines(text, header))
    arcs = joined([arcs for arcs, _, _ in blocks])
    u, v = arcs
    # A loop is listed once. Some writers declare the arcs, and a directed file has only those.
    if 2 * header.edges not in (len(u), len(u) + np.count_nonzero(u == v), 2 * len(u)):
        hint = "; is the file cut short?" * (len(u) < 2 * header.edges)
        raise InputError(
            f"{header.edges} edges declared, which take {2 * header.edges} neighbours, {len(u)} found{hint}"
        )
    if arc := reading.one_way(arcs):
        first, second = (end + 1 for end in arc)
        reading.directed(
            f"vertex {first} lists {second}, which does not list it, unless the file is cut short"
        )
    columns: Columns = {}
    for at, name in enumerate(header.names):
        columns[name] = list(chain.from_iterable(leading[at].tolist() for _, leading, _ in blocks))
        if len(columns[name]) < header.order:
            raise InputError(f"{header.order} vertices declared, {len(columns[name])} found with a {name}")
    graph = assemble(
        Labels(range(1, header.order + 1)), from_pairs(header.order, *_once(arcs, reading)), columns
    )
    words = list(chain.from_iterable(weights for _, _, weights in blocks))
    try:
        weights = list(map({word: number_of(word) for word in set(words)}.get, words))
    except ValueError as error:
        raise InputError(f"expected a number as the weight of each edge ({error})") from None
    return with_edge_data(graph, u, v, {"weight": weights} if weights else {})


def _once(arcs: Array, reading: Reading) -> tuple[Array, Array]:
    """The ends of the edges. An undirected file lists each twice."""
    u, v = arcs
    return (u, v) if reading.undirected else (u[u < v], v[u < v])


def _weight(value: Any) -> int:
    weight = _writing.scalar(value)
    if isinstance(weight, str) or not 0 <= weight < 10**18 or weight != int(weight):
        raise _writing.Unwritable
    return int(weight)


def _edge_weights(graph: Graph, lost: list[str]) -> Array | None:
    """The weight of each arc in the order of the sparse rows, if each edge has one that METIS allows."""

    def all_positive(weights: Iterable[Any]) -> list[int]:
        whole = list(map(_weight, weights))
        if not all(whole) or not len(whole) == graph.number_of_edges() == len(edge_table_of(graph).u):
            raise _writing.Unwritable
        return whole

    if len(loops_of(graph)):
        lost.append("the self-loops")
    if not graph.edge_attribute_names:
        return None
    table = _writing.edges(graph, lost, lambda name: name == "weight", all_positive)
    if not table.columns:
        return None
    is_proper = table.u != table.v
    u, v, weights = table.u[is_proper], table.v[is_proper], table.columns["weight"].values[is_proper]
    return np.r_[weights, weights][np.lexsort((np.r_[v, u], np.r_[u, v]))]


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    def all_weights(weights: Iterable[Any]) -> list[int]:
        if len(whole := list(map(_weight, weights))) < len(graph):
            raise _writing.Unwritable
        return whole

    _writing.numbered(graph, 1, lost)
    on_arcs = _edge_weights(graph, lost)
    if isinstance(graph, PartiteGraph):
        lost.append("the parts")
    weights = _writing.columns(graph, lost, lambda name: name == "weight", all_weights).get("weight")
    sparse = adjacency_of(graph).sparse()

    def line(v: int, arcs: slice) -> bytes:
        numbers = (sparse.targets[arcs] + 1).tolist()
        if on_arcs is not None:
            numbers = chain.from_iterable(zip(numbers, on_arcs[arcs], strict=True))
        return (" ".join(map(str, chain([weights[v]] if weights else [], numbers))) + "\n").encode()

    code = 10 * bool(weights) + (on_arcs is not None)
    header = f"{len(graph)} {proper_edges(graph)}{f' {code}' if code else ''}\n"
    rows = enumerate(pairwise(sparse.starts.tolist()))
    return chain([header.encode()], (line(v, slice(*ends)) for v, ends in rows))
