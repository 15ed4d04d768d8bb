"""Pajek: ``*Vertices n`` with their labels, and then edges or arcs, as pairs, lists or a matrix."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Block, Reading, as_lines, blocks, decoded, joined, label_of, line_error
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Columns,
    Labels,
    Partition,
    assemble,
    check_size,
    column,
    from_pairs,
    weight_column,
    with_edge_data,
    with_parts,
)

_HEADING = re.compile(rb"\n[ \t]*+\*([A-Za-z]*+)(.*+)")
_VERTEX = re.compile(r'\s*([0-9]{1,18})(?:\s+(?:"((?:\\"|[^"])*)"|([^\s"]\S*))(.*))?\s*')
# What follows the first word of a label without quotes and is part of it: no number, shape or parameter.
_REST_OF_LABEL = re.compile(
    r"(?:\s+(?!(?:ellipse|box|diamond|triangle|cross|empty|house|man|woman|ic|bc|lc|bw|la|lr|r|q|sh|fos|font|url"
    r"|l?phi|\w+_\w+)(?!\S))[^\W\d]\S*)*"
)
_DECIMAL_COMMA = re.compile(rb"(?m)^([ \t]*+\d++[ \t]++\d++[ \t]++-?\d++),(?=\d)")
_REAL = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\S)"
_PLACED = re.compile(
    rf"""(?mx) ^[ \t]*+ ([0-9]{{1,18}}) [ \t]++ (?:"(?:\\"|[^"\n])*+"|[^\s"]\S*+)
    [ \t]++(?P<x>{_REAL}) [ \t]++(?P<y>{_REAL}) (?:[ \t]++(?P<z>{_REAL}))?""".encode()
)
_OF_A_PROJECT = ("partition", "vector", "permutation", "cluster", "hierarchy")  # each has its own *Vertices
_TITLES = {"network": "name", "description": "description"}  # sections that are attributes of the graph


class _Section(NamedTuple):
    kind: str
    numbers: list[int]  # that lead the rest of its heading
    title: str  # the rest of its heading
    line: int
    body: bytes

    def fault(self, cause: str) -> InputError:
        return InputError(f"line {self.line}: {cause}")

    def blocks(self) -> Iterator[tuple[Block, Indices]]:
        """Each block, with its rows that are no comments."""
        for block in blocks(self.body, self.line):
            yield block, block.uncommented()


def _sections(text: bytes, reading: Reading) -> Iterator[_Section]:
    """The sections of the network, without the vectors and partitions that a project has beside it."""
    text, line, done, is_beside = b"\n" + text, 0, 0, False
    headings = list(_HEADING.finditer(text))
    for heading, end in zip(headings, [*(each.start() for each in headings[1:]), len(text)], strict=False):
        line, done = line + text.count(b"\n", done, heading.end()), heading.end()
        kind = heading[1].decode().lower()
        is_beside = kind in _OF_A_PROJECT or (is_beside and kind == "vertices")
        leading: Any = re.match(rb"(\s+\d{1,18}\b)*", heading[2])
        if kind in _OF_A_PROJECT:
            reading.dropped.append(f"the section *{kind} in line {line}")
        if not is_beside:
            yield _Section(
                kind, list(map(int, leading[0].split())), decoded(heading[2]).strip(), line, text[done:end]
            )


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] == '"' else text


def _labels(section: _Section, order: int, reading: Reading) -> tuple[Sequence[Any], Columns]:
    """The labels if they tell all vertices apart; or else the numbers, and ``label`` is an attribute."""
    words: dict[int, str] = {}
    has_more = False
    for line, text in enumerate(decoded(section.body).split("\n"), section.line):
        if not text.strip() or text.lstrip().startswith(("%", "#")):
            continue
        found = _VERTEX.fullmatch(text.replace('"""', '"'))  # as a spreadsheet saves quotes
        if found is None or not 1 <= int(found[1]) <= order or int(found[1]) - 1 in words:
            raise line_error(line, f"expected a new vertex from 1 to {order}, and perhaps its label", text)
        word = found[2] or found[3] or found[1].lstrip("0")
        more = found[4] or ""
        if found[3] and more and (rest := _REST_OF_LABEL.match(more)):
            word, more = word + rest[0], more[rest.end() :]
        words[int(found[1]) - 1] = word.replace('\\"', '"').replace("&#34;", '"')
        has_more = has_more or bool(more.strip(" \t+-.0123456789"))
    reading.dropped += ["the shapes and colours of the vertices"] * has_more
    numbers = range(1, order + 1)
    if all(word == str(v + 1) for v, word in words.items()):
        return numbers, {}
    are_few = order > 1000 + 16 * len(words)  # a short file must not take the room of a long list
    labels = [] if are_few else [label_of(words[v]) if v in words else v + 1 for v in range(order)]
    return (labels, {}) if len(set(labels)) == order else (numbers, {"label": column(order, words)})


def _coordinates(section: _Section, order: int) -> Columns:
    """The places of the vertices as ``x``, ``y`` and ``z``. Writers put 0 for all if there are none."""
    found: dict[str, dict[int, float]] = {"x": {}, "y": {}, "z": {}}
    for vertex in _PLACED.finditer(section.body) if b"." in section.body else ():
        for axis, values in found.items():
            if vertex[axis]:
                values[int(vertex[1]) - 1] = float(vertex[axis])
    is_placed = any(any(values.values()) for values in found.values())
    return {axis: column(order, values) for axis, values in found.items() if values and is_placed}


class _Edges(NamedTuple):
    pairs: Array  # of the shape (2, m)
    weights: Array  # NaN where there is none


def _pairs(section: _Section, order: int, reading: Reading) -> Iterator[_Edges]:
    found, has_more = 0, False
    if b"," in section.body:
        section = section._replace(body=_DECIMAL_COMMA.sub(rb"\1.", section.body))
    for block, rows in section.blocks():
        weights, is_wide = np.full(len(rows), np.nan), block.width[rows] > 2
        weights[is_wide] = block.reals(rows[is_wide], 2)
        yield _Edges(block.vertex_pairs(rows, 0, order), weights)
        found += len(rows)
        has_more = has_more or bool((block.width[rows] > 3 - np.isnan(weights)).any())
    if has_more or section.title.startswith(":"):
        reading.dropped.append(f"the looks, labels or relation of the edges after line {section.line}")
    if section.numbers and found < section.numbers[0]:
        raise section.fault(
            f"it declares {section.numbers[0]} edges, and {found} follow it; is the file cut short? "
            "If it is whole, take the number out"
        )


def _lists(section: _Section, order: int) -> Iterator[_Edges]:
    for block, rows in section.blocks():
        degrees = block.width[rows] - 1
        sources = block.vertex_lists(rows, 0, np.ones_like(degrees), order).repeat(degrees)
        yield _Edges(
            np.array([sources, block.vertex_lists(rows, 1, degrees, order)]), np.full(len(sources), np.nan)
        )


def _matrix(section: _Section, order: int, left: int | None) -> _Edges:
    """The set entries. A two-mode network has only the rows of one side and the columns of the other."""
    shape = (order, order) if left is None else (left, order - left)
    try:
        values = np.array(re.sub(rb"%.*", b"", section.body).split(), np.float64).reshape(shape)
    except ValueError:
        raise section.fault(f"expected {shape[0]} rows of {shape[1]} numbers after this line") from None
    u, v = values.nonzero()
    return _Edges(np.array([u, v + (left or 0)]), values[u, v])


def read(data: bytes, reading: Reading) -> Graph:
    every = list(_sections(as_lines(data), reading))
    about = {
        _TITLES[each.kind]: _unquoted(each.title) for each in every if each.kind in _TITLES and each.title
    }
    for each in every:
        if each.kind == "description" and re.search(rb"(?m)^[ \t]*\d+[ \t]+[\d\"]", each.body):
            raise each.fault("vertices or edges follow *Description, with no heading of their own")
    first, *sections = [each for each in every if each.kind not in _TITLES] or [_Section("", [], "", 1, b"")]
    if first.kind != "vertices" or not first.numbers or max(first.numbers) > first.numbers[0]:
        raise first.fault("expected '*Vertices N', or '*Vertices N M' if the first M are one side")
    order, left = [*first.numbers, None][:2]
    assert order is not None
    check_size(order)
    edges: list[_Edges] = []
    arcs: list[_Edges] = []
    for section in sections:
        # In a two-mode network, all arcs run from one side to the other, and their direction says nothing.
        found = edges if section.kind.startswith("edges") or left is not None else arcs
        if section.kind in ("edges", "arcs", "links"):
            found += _pairs(section, order, reading)
        elif section.kind in ("edgeslist", "arcslist"):
            found += _lists(section, order)
        elif section.kind == "matrix":
            found.append(_matrix(section, order, left))
        elif section.kind == "vertices":
            raise section.fault("a second network; a file must hold one")
        else:
            raise section.fault(f"the section *{section.kind} is not read")
    if not sections:
        raise first.fault(
            "no section of edges follows the vertices; is the file cut short? "
            "If it is whole, end it with *Edges"
        )
    labels, columns = _labels(first, order, reading)
    pairs = joined([each.pairs for each in edges + arcs])
    if arcs and (arc := reading.one_way(joined([pairs, *(each.pairs[::-1] for each in edges)]))):
        reading.directed(f"the arc from {labels[arc[0]]!r} to {labels[arc[1]]!r} has no reverse")
    weights = weight_column(np.concatenate([np.empty(0), *(each.weights for each in edges + arcs)]))
    graph = assemble(Labels(labels), from_pairs(order, *pairs), {**columns, **_coordinates(first, order)})
    graph = with_edge_data(graph, pairs[0], pairs[1], weights, about)
    return graph if left is None else with_parts(graph, Partition.of_sizes(range(2), [left, order - left]))


def _clean(text: str) -> str:
    """Readers disagree on how a quote and a backslash are escaped."""
    return "".join(
        letter if letter.isprintable() and letter not in '"\\' else "_" for letter in text.replace("&#", "_#")
    )


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    words = _writing.words(_writing.labels(graph, lost), _clean, lost)
    _writing.shape_only(graph, lost)
    edges = _writing.edges(graph, lost, lambda name: name == "weight", _writing.each(_writing.real))
    vertices = (f'{v} "{word}"\n' for v, word in enumerate(words, 1))
    return chain(
        _writing.lines(chain([f"*Vertices {len(words)}\n"], vertices, ["*Edges\n"])),
        _writing.row_lines(edges, range(1, len(words) + 1), "{} ", "{}", _writing.weight_field),
    )
