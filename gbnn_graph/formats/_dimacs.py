"""DIMACS as text, in the dialects that are published; binary DIMACS; and the PACE challenge's variant."""

import re
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._losses import report_edges_lost
from gbnn_graph.formats._text import (
    LOWER_CASE,
    Block,
    Reading,
    as_label,
    as_lines,
    blocks,
    count_of,
    joined,
    number_of,
    parse_json,
)
from gbnn_graph.formats._triangle import from_lower_rows, lower_rows
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import (
    Adjacency,
    Labels,
    adjacency_of,
    assemble,
    check_size,
    column,
    from_pairs,
    listed,
    loops_of,
    partition_of,
    proper_edges,
    with_edge_data,
    with_parts,
)

_NOT_OF_THE_GRAPH = ("d", "v", "x", "f")  # geometry, a generator's parameters, and allowed colours
_MARK = "gbnn-graph"
_VERTICES_A_LINE = 10  # some readers have a short buffer for a line
_PART = re.compile(rf"(?i)c\s+{_MARK}\s+part\s+([0-9]{{1,9}})\s+(name|vertices)\b(.*)")


class _Contents:
    """What the lines of a DIMACS file say."""

    ENDS = 1  # the word of an edge's line that is its first end
    EXPECTED = "expected a line that starts with 'e', 'n' or 'c'"

    def __init__(self, text: bytes, reading: Reading, first_line: int = 1) -> None:
        self._reading = reading
        self.order = self.declared = -1
        self._problem_line = 0
        self._weights: dict[int, int | float] = {}
        self._names: dict[int, Hashable] = {}
        self._members: dict[int, list[int]] = {}
        self._edge_weights: list[Array | int] = []  # for each block; or its number of edges, if none has one
        self.pairs = joined([self._take_block(block) for block in blocks(text, first_line)])
        if self.order < 0:
            raise InputError("there is no problem line, 'p edge VERTICES EDGES'")

    def _edge_lines(self, block: Block) -> Flags:
        letter = block.initial | LOWER_CASE
        is_edge = (letter == ord("e")) | ((letter == ord("a")) & self._reading.undirected)
        return is_edge & (block.heads(np.arange(len(letter)), 0)[1] == 1)

    def _take_block(self, block: Block) -> Array:
        letter, is_edge = block.initial | LOWER_CASE, self._edge_lines(block)
        skipped = (letter == ord("c")) | (block.initial == ord("#")) | (block.initial == ord("%"))
        comments = np.flatnonzero(letter == ord("c"))
        head, length = block.heads(comments, 1)
        skipped[comments[(head | LOWER_CASE == ord(_MARK[0])) & (length == len(_MARK))]] = False
        edges = np.flatnonzero(is_edge)
        is_edge[edges[:1]] = False  # the first goes the slow way too, which checks that it follows 'p'
        for row in np.flatnonzero(~(is_edge | skipped)).tolist():
            try:
                self._take_line(block.text(row), block.lines[row])
            except InputError as error:
                raise block.fault(row, str(error)) from None
        widths = block.width[edges] - self.ENDS
        block.require(edges, widths <= 3, "too many fields for an edge")
        self._edge_weights.append(
            self._weights_of(block, edges, widths == 3) if (widths == 3).any() else len(edges)
        )
        return block.vertex_pairs(edges, self.ENDS, self.order)

    def _weights_of(self, block: Block, edges: Indices, has_one: Flags) -> Array:
        if has_one.all() and (weights := block.numbers(edges, self.ENDS + 2)) is not None:
            return weights
        weights = block.reals(edges, self.ENDS + 2)
        block.require(edges, has_one != np.isnan(weights), "expected a number as the weight of the edge")
        return weights

    def _edge_columns(self) -> dict[str, Array]:
        if all(isinstance(each, int) for each in self._edge_weights):
            return {}
        pieces = [np.full(each, np.nan) if isinstance(each, int) else each for each in self._edge_weights]
        return {"weight": np.concatenate([piece for piece in pieces if len(piece)])}

    def _take_line(self, text: str, line: int) -> None:
        kind, *fields = re.split(r"[\0- ]+", text.lower())  # as a block splits it
        if kind.startswith("c"):
            self._take_comment(text)
        elif kind == "p":
            self._take_problem(fields, line)
        elif self.order < 0:
            raise InputError("expected a comment or the problem line, 'p edge VERTICES EDGES'")
        elif kind == "n" and fields[1:] in (["s"], ["t"]):
            self._reading.directed("this line is the source or the sink of a flow")
        elif kind == "n":
            self._take_weight(fields)
        elif kind == "a" and self.ENDS:
            self._reading.directed("this line is an arc")
        elif not self.ENDS or (kind != "e" and kind not in _NOT_OF_THE_GRAPH):
            raise InputError(self.EXPECTED)
        elif kind != "e" and (lines := f"the lines that start with {kind!r}") not in self._reading.dropped:
            self._reading.dropped.append(lines)

    def _take_problem(self, fields: list[str], line: int) -> None:
        if self.order >= 0:
            raise InputError(f"a second problem line, after that on line {self._problem_line}")
        order, declared = map(count_of, ["", "", *fields][-2:])
        if order is None or declared is None or len(fields) > 3:
            raise InputError("expected 'p edge VERTICES EDGES'")
        check_size(order, declared)
        self.order, self.declared, self._problem_line = order, declared, line

    def _take_weight(self, fields: list[str]) -> None:
        try:
            word, value = fields
            vertex, weight = count_of(word), number_of(value)
        except ValueError:
            raise InputError("expected 'n VERTEX WEIGHT'") from None
        if vertex is None or not 1 <= vertex <= self.order:
            raise InputError(f"the vertices are numbered from 1 to {self.order}")
        if (known := self._weights.setdefault(vertex - 1, weight)) is not weight and known != weight:
            raise InputError(f"vertex {vertex} has the weight {known} already")

    def _take_comment(self, text: str) -> None:
        match = _PART.match(text)
        if match is None:
            return
        part = int(match[1])
        members = self._members.setdefault(part, [])
        if match[2].lower() == "name":
            self._names[part] = as_label(parse_json(match[3]))
            return
        for vertex in map(count_of, match[3].split()):
            if vertex is None:
                raise InputError("expected the numbers of vertices")
            members.append(vertex)

    def graph(self, adjacency: Adjacency) -> Graph:
        """The graph with these edges, and the file's weights and parts."""
        labels = Labels(range(1, self.order + 1))
        columns = {"weight": column(self.order, self._weights)} if self._weights else {}
        graph = assemble(labels, adjacency, columns)
        if not self._members:
            return graph
        parts = {self._names.get(part, part): self._members[part] for part in sorted(self._members)}
        if len(parts) < len(self._members):
            raise InputError("in the comments on parts: two parts have the same name")
        try:
            if self.order > sum(map(len, parts.values())):  # known before anything of that size is made
                raise InputError(f"they do not list all {self.order:,} vertices")
            return with_parts(graph, listed(labels, parts))
        except InputError as error:
            raise InputError(f"in the comments on parts: {error}") from None

    def _is_whole(self, distinct: int) -> bool:
        """Whether the edge lines agree with the header, which may count lines, edges, or each edge twice."""
        u, v = self.pairs
        if len(u) == self.declared:
            return True
        distinct += len(np.unique(u[u == v]))
        return distinct >= self.declared or 2 * distinct == 2 * len(u) == self.declared

    def whole_graph(self) -> Graph:
        """The graph of the edge lines, unless some are missing."""
        graph = self.graph(from_pairs(self.order, *self.pairs))
        found, distinct = self.pairs.shape[1], graph.number_of_edges()
        if not self._is_whole(distinct):
            repeats = f", {distinct} of them distinct" * (distinct < found)
            raise InputError(
                f"{self.declared} edges declared, {found} found{repeats}; is the file cut short?"
            )
        return with_edge_data(graph, self.pairs[0], self.pairs[1], self._edge_columns())


def read(data: bytes, reading: Reading) -> Graph:
    return _Contents(as_lines(data), reading).whole_graph()


def _part_comments(graph: PartiteGraph, lost: list[str]) -> Iterator[str]:
    import json  # not at the top, so that reading starts sooner

    _, members, bounds, _ = partition_of(graph)
    for part, name in enumerate(_writing.part_names(graph, lost)):
        start = f"c {_MARK} part {part}"
        yield f"{start} name {json.dumps(name)}\n"
        vertices = (members[bounds[part] : bounds[part + 1]] + 1).tolist()
        for at in range(0, len(vertices), _VERTICES_A_LINE):
            yield f"{start} vertices {' '.join(map(str, vertices[at : at + _VERTICES_A_LINE]))}\n"


def _weight(value: Any) -> int | float:
    weight = _writing.scalar(value)
    if isinstance(weight, str):
        raise _writing.Unwritable
    return int(weight) if isinstance(weight, bool) else weight


def _preamble(
    graph: Graph, lost: list[str], problem: str = "edge", *, has_weights: bool = True, has_loops: bool = True
) -> bytes:
    """All but the edges."""
    report_edges_lost(graph, lost, has_loops=has_loops)
    _writing.numbered(graph, 1, lost)
    lines = list(_part_comments(graph, lost)) if isinstance(graph, PartiteGraph) else []
    lines.append(
        f"p {problem} {len(graph)} {graph.number_of_edges() if has_loops else proper_edges(graph)}\n"
    )
    columns = _writing.columns(
        graph, lost, lambda name: has_weights and name == "weight", _writing.each(_weight)
    )
    lines += [f"n {v} {w}\n" for v, w in enumerate(columns.get("weight", ()), 1) if w is not None]
    return "".join(lines).encode()


def _edge_lines(graph: Graph, start: str) -> Iterable[bytes]:
    loops = (f"{start}{v} {v}\n" for v in (loops_of(graph) + 1).tolist())
    return chain(
        _writing.edge_lines(graph, range(1, len(graph) + 1), start + "{} ", "{}\n"), _writing.lines(loops)
    )


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    return chain([_preamble(graph, lost)], _edge_lines(graph, "e "))


# Binary DIMACS: the length of a preamble, that preamble as text, and the lower triangle as bits. Row i takes
# ``i // 8 + 1`` bytes, and column j is bit ``7 - j % 8`` of byte ``j // 8``.


def _bytes_before(row: int) -> int:
    eights, rest = divmod(row, 8)
    return (4 * eights + rest) * (eights + 1)


def _stored(rows: slice) -> Flags:
    """Which bytes of a block of rows the file has."""
    return np.arange((rows.stop + 7) // 8) <= np.arange(rows.start, rows.stop)[:, None] // 8


def read_binary(data: bytes, reading: Reading) -> Graph:
    first = re.match(rb"[ \t]*(\d{1,12})[ \t\r]*\n", data)
    if first is None:
        raise InputError("line 1: binary DIMACS starts with the length of its preamble")
    start = first.end() + int(first[1])
    if start > len(data):
        raise InputError(f"{int(first[1])} bytes of preamble declared, {len(data) - first.end()} found")
    contents = _Contents(as_lines(data[first.end() : start]), reading, first_line=2)
    if contents.pairs.size:
        raise InputError("the preamble has edge lines, which belong in DIMACS as text")
    needed, found = _bytes_before(contents.order), len(data) - start
    if found < needed or data[start + needed :] not in (b"", b"\n", b"\r\n"):
        raise InputError(
            f"{contents.order} vertices take {needed} bytes after the preamble, {found} found; "
            "the file is cut short or damaged"
        )
    body = np.frombuffer(data, np.uint8)[start:]

    def lower(rows: slice) -> Flags:
        stored = _stored(rows)
        packed = np.zeros(stored.shape, np.uint8)
        packed[stored] = body[_bytes_before(rows.start) : _bytes_before(rows.stop)]
        return np.unpackbits(packed, axis=1, count=rows.stop).view(np.bool_)

    return contents.graph(from_lower_rows(contents.order, lower))


def write_binary(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    blocks = lower_rows(adjacency_of(graph))
    preamble = _preamble(graph, lost, has_loops=False)
    body = (np.packbits(flags, axis=1)[_stored(rows)].tobytes() for rows, flags in blocks)
    return chain([b"%d\n" % len(preamble), preamble], body)


# The PACE challenge's ``.gr``: DIMACS with no letter before an edge.


class _PaceContents(_Contents):
    ENDS = 0
    EXPECTED = "expected the numbers of two vertices, or a comment"

    def _edge_lines(self, block: Block) -> Flags:
        return (block.initial >= ord("0")) & (block.initial <= ord("9"))

    def _take_line(self, text: str, line: int) -> None:
        if self.order < 0 or not text[0].isdigit():
            super()._take_line(text, line)

    def _is_whole(self, distinct: int) -> bool:
        return self.pairs.shape[1] >= self.declared

    def _take_problem(self, fields: list[str], line: int) -> None:
        if fields[:1] in (["hs"], ["cnf"]):
            raise InputError("this is a hypergraph or a formula, and not a graph")
        if len(fields) == 4 and fields[0] == "ocr" and all(map(count_of, fields[1:3])):
            fields = ["ocr", str(int(fields[1]) + int(fields[2])), fields[3]]  # it counts two layers apart
        super()._take_problem(fields, line)


def read_pace(data: bytes, reading: Reading) -> Graph:
    return _PaceContents(as_lines(data), reading).whole_graph()


def write_pace(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    preamble = _preamble(graph, lost, "tw", has_weights=False)
    return chain([preamble], _edge_lines(graph, ""))
