"""Cytoscape's Simple Interaction Format: a vertex, a relation, and the vertices that it joins the first to.

Tabs divide the words if the file has any, and else spaces do, or the separator of a spreadsheet that saved
it. A line of one word is a vertex.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice

import numpy as np

from gbnn_graph.formats import _writing
from gbnn_graph.formats._table import (
    EMPTY,
    SAMPLE_ROWS,
    SPACES,
    are_paired,
    in_every_row,
    is_number,
    one_line,
    split_rows,
)
from gbnn_graph.formats._text import COLUMNS, VERBATIM, Reading, as_lines, label_of, line_error, skipped
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, assemble, from_pairs, named_ends, with_edge_data

_Line = tuple[int, list[str]]  # its number and its words
_RELATION = "interaction"  # Cytoscape's name for the attribute
_NO_RELATION = "-"
_RELATION_NAME = re.compile(r"(?i)(interaction|relation(ship)?|edge|type)[ _.]?(type)?")
_FRACTION = re.compile(r"-?\d*[.,]\d+([eE][-+]?\d+)?")


def _separator(lines: Sequence[str]) -> str:
    """A tab if there is any; or a spreadsheet's separator, if it encloses most relations; or else spaces."""
    filled = list(filter(None, lines))
    if any("\t" in line.strip() for line in filled) or all(line.endswith("\t") for line in filled):
        return "\t"
    top = filled[:SAMPLE_ROWS]
    for mark in ";,":
        relation = re.compile(rf'[^{mark}]+{mark} *"?[^\W\d][\w:-]+"? *{mark}')
        rows = [line for line in top if mark in line.rstrip(mark)]
        if 2 * sum(bool(relation.match(line)) for line in rows) > len(rows):
            return mark
    return SPACES


def _rows(lines: Sequence[str], separator: str) -> Iterator[_Line]:
    """The number and the words of each line that has any."""
    relations = None  # of the lines that have tabs
    for at, line in enumerate(lines, 1):
        words = [
            word for word in map(str.strip, line.split(None if separator == SPACES else separator)) if word
        ]
        if not words or line == EMPTY or (line.startswith("# ") and "\t" not in line):
            continue
        # Between tabs a quote is part of a label, unless the relation has quotes too, as R writes it.
        if '"' in line and (separator != "\t" or "".join(words[1:2]).startswith('"')):
            words = [
                word for row in split_rows(line + "\n", separator, line=at) for word in row.cells if word
            ]
        elif separator == "\t" and "\t" not in line and len(spaced := line.split()) > 2:
            relations = relations or {each.split("\t")[1].strip() for each in lines if "\t" in each}
            words = spaced if spaced[1] in relations else words
        if words:
            yield at, words


def _are_names(words: Sequence[str]) -> bool:
    """Whether a row is like ``source interaction target``, or Pathway Commons' header."""
    if len(words) < 3 or not _RELATION_NAME.fullmatch(words[1]):
        return False
    return bool(named_ends(words[:3:2])) or are_paired(words[0], words[2])


def _has_header(rows: Iterator[_Line]) -> bool:
    _, top = next(rows, (0, []))
    return _are_names(top) and not any(top[0] in words or top[2] in words for _, words in rows)


def _ends_in_weights(top: Sequence[_Line], rows: Iterable[_Line]) -> bool:
    """Whether the first edges all end in numbers, some with a point, and no line starts with such a one."""
    last = [words[-1] for _, words in top if len(words) > 2]
    if not (all(map(is_number, last)) and any(map(_FRACTION.fullmatch, last))):
        return False
    return not any(_FRACTION.fullmatch(words[0]) for _, words in rows)


def read(data: bytes, reading: Reading) -> Graph:
    lines = skipped(as_lines(data), reading.skip).decode().split("\n")
    rows = partial(_rows, lines, reading.separator or _separator(lines))
    top = list(islice(rows(), SAMPLE_ROWS))
    has_header = _has_header(rows()) if reading.header is None else reading.header
    if has_header and reading.header is None and len(top[0][1]) > 3:
        cause = "this is a table and not SIF; read it with --format tsv --columns 0,2"
        raise line_error(top[0][0], cause, lines[top[0][0] - 1])
    del top[:has_header]
    if not reading.verbatim and _ends_in_weights(top, rows()):
        cause = (
            f"the last word is a vertex, as {VERBATIM} says; or a weight, which SIF does not have, "
            f"so that this is a table for --format edgelist and {COLUMNS}"
        )
        raise line_error(top[0][0], cause, lines[top[0][0] - 1])
    number: dict[str, int] = {}
    ends: list[int] = []
    relations: list[str | None] = []
    for at, words in islice(rows(), has_header, None):
        if len(words) == 2:
            cause = "SIF needs a relation between the ends; an edge list needs --format edgelist"
            raise line_error(at, cause, lines[at - 1])
        source = number.setdefault(words[0], len(number))
        for target in words[2:]:
            ends += source, number.setdefault(target, len(number))
            relations.append(None if words[1] == _NO_RELATION else words[1])
    u, v = np.array(ends, np.int64).reshape(-1, 2).T
    graph = assemble(Labels(list(map(label_of, number))), from_pairs(len(number), u, v), {})
    return with_edge_data(graph, u, v, {_RELATION: relations} if any(relations) else {})


def _relation(value: object) -> str:
    if (
        not isinstance(value, str)
        or value in ("", _NO_RELATION)
        or value[0] == '"'
        or one_line(value) != value
    ):
        raise _writing.Unwritable
    return value


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    words = _writing.words(_writing.labels(graph, lost), one_line, lost)
    _writing.shape_only(graph, lost)
    table = _writing.edges(graph, lost, lambda name: name == _RELATION, _writing.each(_relation))
    relations = in_every_row(table, _RELATION, _NO_RELATION)
    rows = zip(table.u.tolist(), relations, table.v.tolist(), strict=True)
    edges = (f"{words[u]}\t{relation}\t{words[v]}\n" for u, relation, v in rows)
    # A line of its own also shows that a vertex is neither a weight nor a name in a header.
    declared = set(np.setdiff1d(np.arange(len(graph)), [table.u, table.v]).tolist())
    declared.update(v for v, word in enumerate(words) if _FRACTION.fullmatch(word))
    if relations and _are_names([words[table.u[0]], relations[0], words[table.v[0]]]):
        declared.add(int(table.u[0]))
    # The tab after such a vertex shows that its spaces divide nothing.
    alone = (f"{words[v]}\t\n" for v in sorted(declared))
    return _writing.lines(chain(edges, alone, [f"{EMPTY}\n"] * (not words)))
