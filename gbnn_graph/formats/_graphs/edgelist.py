"""Edge lists, with white space, commas, semicolons, tabs or bars between the fields.

Integer labels are put in rising order, and others stay in order of first appearance.
"""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.formats._edge_lists import comments, names
from gbnn_graph.formats._edge_lists.body import body_of
from gbnn_graph.formats._edge_lists.checks import doubts_about
from gbnn_graph.formats._edge_lists.layout import layout_of
from gbnn_graph.formats._edge_lists.rows import sample_of
from gbnn_graph.formats._edge_lists.spelling import EMPTY, VERTEX, vertex_words
from gbnn_graph.formats._graphs import matrix
from gbnn_graph.formats._shared import printing, scanning
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.streams import as_lines, decoded, line_at
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Labels, adjacency_of, assemble, from_pairs


def read(data: bytes, reading: Reading) -> Graph:
    text = as_lines(data)
    sample = sample_of(text)
    is_konect = comments.konect_kind(sample.comments) is not None
    if is_konect and reading.columns is None:
        reading = replace(reading, columns=(0, 1))  # which shares the doubts
    if reading.columns is None and (graph := matrix.read_if_it_is_one(text, sample, reading)) is not None:
        return graph
    has_records = b"#" in text and VERTEX.encode() in text
    declared = re.findall(rf"(?m)^{VERTEX}(\S+)", decoded(text)) if has_records else []
    if not sample.rows and not declared and EMPTY.encode() not in text:
        raise InputError("there are only comments, and no edges")
    layout = layout_of(sample, reading)
    text = comments.with_tags_quoted(text, layout)
    body = body_of(text, layout, declared, reading.doubts)
    if body.words and (found := re.search(rb"[\x01-\x08\x0e-\x1b]", text)):
        cause = "a control character, so this is not text"
        raise scanning.fault(line_at(text, found.start()), cause, decoded(found[0]))
    if b"'" in text and (start := text.find(b"{'")) >= 0:  # networkx appends a dictionary
        reading.edge_attributes.update(re.findall(r"[{ ]'(\w+)':", decoded(text[start : start + (1 << 16)])))
    comments.check_comments(text, sample, layout, body, reading)
    if comments.is_bipartite(sample.comments):
        graph = comments.bipartite_graph(body)
    else:
        graph = assemble(Labels(body.labels), from_pairs(len(body.labels), *body.pairs), {})
    reading.doubts += doubts_about(graph, body, layout._replace(first=None) if is_konect else layout)
    reading.doubts += comments.doubts_from_header(sample.comments, body, graph, reading)
    return graph


def _clean(text: str) -> str:
    if text.isprintable() and not re.search(r'[ #%,;"{]', text):
        return text
    return re.sub(r"[^\w.+-]+", "_", text).strip("_")


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    words, degrees = vertex_words(graph, _clean, lost), adjacency_of(graph).degrees()
    declared = np.flatnonzero(degrees == 0).tolist()
    if degrees.any():
        u = int((degrees > 0).argmax())
        v = int(adjacency_of(graph).neighbors(u)[0])
        first = [words[u], words[v]]
        others = set(words).difference(first) if degrees[u] == degrees[v] == 1 else set(first)
        if names.is_header(first, others) or names.may_be_header(first, others, is_table=False):
            declared.append(u)  # which shows that the first row is an edge
    records = [f"{VERTEX}{words[v]}\n" for v in declared] if words else [f"{EMPTY}\n"]
    return chain(printing.edges(graph, words, "{} ", "{}\n"), printing.lines(records))
