"""Cytoscape's Simple Interaction Format: a vertex, a relation, and the vertices that it joins the first to.

Tabs divide the words if the file has any, and else spaces do. A line of one word is a vertex.
"""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from gbnn_graph.formats import _writing
from gbnn_graph.formats._table import EMPTY, in_every_row, one_line
from gbnn_graph.formats._text import Reading, as_lines, label_of, line_error, skipped
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, assemble, from_pairs, with_edge_data

_RELATION = "interaction"  # Cytoscape's name for the attribute
_NO_RELATION = "-"


def read(data: bytes, reading: Reading) -> Graph:
    text = skipped(as_lines(data), reading.skip).decode()
    lines = text.split("\n")
    has_tabs = any("\t" in line.strip() for line in lines) or all(
        line.endswith("\t") for line in lines if line
    )
    separator = reading.separator or ("\t" if has_tabs else " ")
    number: dict[str, int] = {}
    ends: list[int] = []
    relations: list[str | None] = []
    is_header = reading.header
    for at, line in enumerate(lines, 1):
        words = [word for word in map(str.strip, line.split(None if separator == " " else separator)) if word]
        if not words or line == EMPTY or (line.startswith("# ") and "\t" not in line):
            continue
        if is_header is None:  # Pathway Commons has one
            is_header = [word.upper() for word in words[:3]] == [
                "PARTICIPANT_A",
                "INTERACTION_TYPE",
                "PARTICIPANT_B",
            ]
            if is_header and len(words) > 3:
                raise line_error(
                    at, "this is a table and not SIF; read it with --format tsv --columns 0,2", line
                )
        if is_header:
            is_header = False
            continue
        if len(words) == 2:
            raise line_error(
                at, "SIF needs a relation between the ends; an edge list needs --format edgelist", line
            )
        source = number.setdefault(words[0], len(number))
        for target in words[2:]:
            ends += source, number.setdefault(target, len(number))
            relations.append(None if words[1] == _NO_RELATION else words[1])
    u, v = np.array(ends, np.int64).reshape(-1, 2).T
    graph = assemble(Labels(list(map(label_of, number))), from_pairs(len(number), u, v), {})
    return with_edge_data(graph, u, v, {_RELATION: relations} if any(relations) else {})


def _relation(value: object) -> str:
    if not isinstance(value, str) or value in ("", _NO_RELATION) or one_line(value) != value:
        raise _writing.Unwritable
    return value


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    words = _writing.words(_writing.labels(graph, lost), one_line, lost)
    _writing.shape_only(graph, lost)
    table = _writing.edges(graph, lost, lambda name: name == _RELATION, _writing.each(_relation))
    rows = zip(table.u.tolist(), in_every_row(table, _RELATION, _NO_RELATION), table.v.tolist(), strict=True)
    edges = (f"{words[u]}\t{relation}\t{words[v]}\n" for u, relation, v in rows)
    # The tab after a vertex without edges shows that its spaces divide nothing.
    alone = (f"{words[v]}\t\n" for v in np.setdiff1d(np.arange(len(graph)), [table.u, table.v]).tolist())
    return _writing.lines(chain(edges, alone, [f"{EMPTY}\n"] * (not words)))
