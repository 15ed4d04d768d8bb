"""Edge lists, CSV and TSV, with white space, commas, semicolons, tabs or bars between the fields.

An edge list has no standard, so `read` proves its reading or raises. It takes four steps:

1. `sample_of` finds the separator and splits the first rows.
2. `layout_of` finds the header in those, and the two columns that hold the ends.
3. `body_of` reads all the rows.
4. The checks look for signs that another graph was meant.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, repeat
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _edge_checks as checks
from gbnn_graph.formats import _writing
from gbnn_graph.formats._edge_layout import Layout, layout_of
from gbnn_graph.formats._edge_rows import Body, body_of
from gbnn_graph.formats._matrix import read_if_it_is_one
from gbnn_graph.formats._registry import functions_of
from gbnn_graph.formats._table import (
    EMPTY,
    EXACT,
    GUARDED,
    MISSING,
    TOTALS,
    VERTEX,
    Sample,
    as_fields,
    cells_of,
    in_every_row,
    is_header,
    may_be_header,
    one_line,
    sample_of,
    two_mode_graph,
    vertex_words,
    without_extras,
)
from gbnn_graph.formats._text import Reading, as_lines, line_at, skipped
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Labels,
    adjacency_of,
    assemble,
    edge_table_of,
    from_pairs,
    loops_of,
    named_ends,
    with_edge_data,
)

_AS_IT_STANDS = "# gbnn-graph exact"  # what the column `EXACT` is to a table


def read(data: bytes, reading: Reading) -> Graph:
    text = skipped(as_lines(data), reading.skip)
    sample = sample_of(text, reading)
    konect = checks.konect_words(sample.comments)
    if konect:
        reading = replace(reading, columns=reading.columns or (0, 1), header=False)
    has_records = b"#" in text and b"# gbnn-graph " in text
    if _AS_IT_STANDS in sample.comments:
        reading = replace(reading, columns=reading.columns or (0, 1), header=False)
    if reading.columns is None and (graph := read_if_it_is_one(text, sample, reading)) is not None:
        reading.found["format"] = "matrix"
        return graph
    declared = re.findall(rf"(?m)^{VERTEX}(\S+)", text.decode()) if has_records else []
    if (
        declared
        and reading.header is None
        and not any(row.filled > 2 or named_ends(row.cells) for row in sample.rows[:1])
    ):
        # We wrote it, with no header and nothing but edges.
        reading = replace(reading, columns=reading.columns or (0, 1), header=False, verbatim=True)
    if not sample.rows and not declared and EMPTY.encode() not in text:
        raise InputError("there are only comments, and no edges")
    layout = layout_of(sample, reading)
    text = checks.with_tags_quoted(text, layout)
    body = body_of(text, layout, declared)
    if body is None:
        return read(data, replace(reading, header=True))
    reading.found |= {
        "separator": "white space" if layout.separator == " " else layout.separator,
        "header": list(layout.header),
        "lines_above_edges": layout.skipped,
        "columns_of_ends": [layout.header[at] if layout.header else at for at in layout.ends],
    }
    if GUARDED in layout.header:
        reading = replace(reading, verbatim=True)
    if EXACT in layout.header or _AS_IT_STANDS in sample.comments:
        reading = replace(reading, verbatim=True, undirected=True, zero_edges=reading.zero_edges is not False)
    if konect[:1] == ["bip"] and reading.two_mode is None:
        reading = replace(reading, two_mode=True)
    return _checked_graph(text, sample, layout, body, declared, reading)


def _checked_graph(
    text: bytes, sample: Sample, layout: Layout, body: Body, declared: list[str], reading: Reading
) -> Graph:
    checks.check_ends(layout, body, reading)
    checks.check_first_row(text, layout, body)
    if not reading.verbatim:
        checks.check_comments(text, sample, layout, body)
        checks.check_labels(text, layout, body, declared)
    if not reading.two_mode:
        checks.check_direction(text, sample.comments, layout, body, reading)
    graph = _graph_of(body, _edges_among(body, layout), layout, reading)
    checks.check_counts(text, sample.comments, body, graph)
    if "dynamic" in checks.konect_words(sample.comments) and "weight" in body.columns:
        reading.dropped.append("the edges that were removed, and earlier rows of the others")
        return _graph_of(body, _last_additions(body, reading), layout, reading)
    if reading.zero_edges is None:
        checks.check_zeros(text, layout, body, graph)
    elif not reading.zero_edges and (zeros := checks.zero_rows(body)):
        reading.dropped.append("the rows that are no edges")
        return _graph_of(body, ~zeros[0], layout, reading)
    return graph


def _edges_among(body: Body, layout: Layout) -> Flags | None:
    """Which rows are edges, if not all are. Our plain tables end with a row ``a,a`` for each lone vertex."""
    if [*layout.header] not in (["source", "target"], ["source", "target", GUARDED]) or layout.skipped > 1:
        return None
    u, v = body.pairs
    if not len(u) or u[-1] != v[-1]:
        return None
    is_edge = u != v
    edges = int(is_edge.sum())
    return is_edge if is_edge[:edges].all() and not np.isin(u[edges:], body.pairs[:, :edges]).any() else None


def _last_additions(body: Body, reading: Reading) -> Flags:
    """The rows of KONECT's dynamic networks that add an edge, and are the last for their pair."""
    signs, times = body.columns["weight"], body.columns.get("column 3") if len(body.columns) > 1 else None
    try:
        signs = np.array(signs, np.float64)
        order = np.arange(len(signs)) if times is None else np.array(times, np.float64).argsort(kind="stable")
    except ValueError:
        raise InputError("a dynamic network needs +1 or -1 after the ends, and then a time") from None
    is_directed = reading.two_mode or reading.undirected
    u, v = (body.pairs if is_directed else np.sort(body.pairs, axis=0)).astype(np.int64)
    _, latest = np.unique((u << 32 | v)[order[::-1]], return_index=True)
    return np.isin(np.arange(len(signs)), order[::-1][latest]) & (signs > 0)


def _graph_of(body: Body, is_edge: Flags | None, layout: Layout, reading: Reading) -> Graph:
    """The graph of all the vertices, and of the rows that are edges."""
    (u, v), columns = body.pairs, body.columns
    kept = slice(None) if is_edge is None else is_edge
    if is_edge is not None:
        rows = np.flatnonzero(is_edge).tolist()
        columns = {
            name: values[is_edge] if isinstance(values, np.ndarray) else [values[row] for row in rows]
            for name, values in columns.items()
        }
    labels = Labels(body.labels)
    if reading.two_mode:
        (left, u), (right, v) = (np.unique(ends, return_inverse=True) for ends in body.pairs)
        if len(np.union1d(left, right)) < len(body.labels):
            raise InputError("a vertex is in neither column, so it has no part; read it without --two-mode")
        return two_mode_graph(labels.at(left), labels.at(right), u[kept], v[kept], columns)
    graph = assemble(labels, from_pairs(len(body.labels), u[kept], v[kept]), {})
    return with_edge_data(graph, u[kept], v[kept], columns)


# Text with no mark of its format is an edge list, or a bare Matrix Market, unless it proves to be METIS. The
# proof is that its header has the counts, and that each edge is listed from both ends.


# Comments, and then a line of two to four whole numbers.
_STARTS_AS_METIS = re.compile(rb"(?:\s*+[%#].*+)*+\s*+(\d{1,18})(?:[ \t]+\d+){1,3}[ \t]*(?:\n|\Z)")


def _has_even_rows(text: bytes) -> bool:
    sample = sample_of(text, Reading())
    return len({len(without_extras(row.cells, sample.separator)) for row in sample.rows}) == 1


def _as_edge_list(text: bytes, order: int, reading: Reading, fault: InputError) -> Graph:
    """A file that is named and starts as METIS, and is not: it is damaged, or it is an edge list."""
    is_even = _has_even_rows(text)
    try:
        graph = read(text, reading)
    except InputError:
        if is_even:
            raise
        raise fault from None
    if is_even and all(type(v) is int and 0 < v <= order for v in graph):
        raise InputError(f"as METIS, {fault}; if it is an edge list, pass --format edgelist (format=)")
    return graph


def read_unmarked(data: bytes, reading: Reading, format: str, is_hinted: bool) -> Graph:
    """`format` is what the content looks like. `is_hinted` says that the file has a suffix of METIS."""
    text = as_lines(data, any_length=True)
    usual = functions_of(format).read
    header = _STARTS_AS_METIS.match(text)
    if header is None or not (is_hinted or int(header[1])):
        return usual(text, reading)
    order = int(header[1])
    try:
        graph = functions_of("metis").read(text, Reading(reading.undirected and is_hinted))
    except InputError as fault:
        if is_hinted and format != "mtx":
            return _as_edge_list(text, order, reading, fault)
        return usual(text, reading)
    # Without edges, only a line for each vertex tells it from an edge list of one row.
    if not graph.number_of_edges() and text.count(b"\n", header.end()) != order:
        return usual(text, reading)
    if is_hinted or not _has_even_rows(text):
        reading.found["format"] = "metis"
        return graph
    raise InputError(
        f"line {line_at(text, header.start(1))}: the header of METIS, as --format metis says; or an edge, as "
        "--format edgelist --no-header says (format=, header=)"
    )


# Writing.


def _clean(text: str) -> str:
    if text.isprintable() and not re.search(r'[ #%,;"{]', text):
        return text
    return re.sub(r"[^\w.+-]+", "_", text).strip("_")


def _may_raise_doubt(words: Sequence[str]) -> bool:
    """Whether `check_labels` has anything to look at in these labels."""
    texts = [word for word in words if not word.isdigit()]
    if 0 < len(texts) <= 2 or not re.fullmatch(r"[\w ]*", "".join(texts), re.ASCII):
        return True
    has_twins = len(set(map(str.lower, texts))) < len(texts)
    return (
        has_twins or not MISSING.isdisjoint(texts) or "source" in texts or any(map(TOTALS.fullmatch, texts))
    )


def _reads_back(pieces: list[bytes], graph: Graph, names: Iterable[Any]) -> bool:
    """Whether a file needs no mark to be read as the graph that it was written from."""
    try:
        back = read_unmarked(b"".join(pieces), Reading(), "edgelist", is_hinted=False)
    except InputError:
        return False
    sizes = [(len(each), each.number_of_edges()) for each in (graph, back)]
    return sizes[0] == sizes[1] and set(back.edge_attribute_names) == set(names)


def _lone_vertices(graph: Graph) -> list[int]:
    is_alone = adjacency_of(graph).degrees() == 0
    is_alone[loops_of(graph)] = False
    return np.flatnonzero(is_alone).tolist()


def _row_lines(
    words: Sequence[str], u: Indices, v: Indices, cells: Sequence[Iterable[str]], separator: str
) -> Iterable[bytes]:
    ends = (map(words.__getitem__, side.tolist()) for side in (u, v))
    return _writing.lines(separator.join(row) + "\n" for row in zip(*ends, *cells, strict=False))


def _has_only_weights(graph: Graph) -> bool:
    """Whether each edge has a number as its weight, and nothing else."""
    if graph.edge_attribute_names != ("weight",):
        return False
    table = edge_table_of(graph)
    rows, weights = table.columns["weight"]
    return len(rows) == len(table.u) and all(
        type(w) in (int, float) and abs(w) < 2**53 for w in weights.tolist()
    )


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    """A weight alone is a third word. Any other attributes are a dictionary, as in networkx."""
    words, degrees = vertex_words(graph, _clean, lost), adjacency_of(graph).degrees()
    declared, names = _lone_vertices(graph), []
    is_doubtful = _may_raise_doubt(words)
    if degrees.any():
        u = int((degrees > 0).argmax())
        v = int(adjacency_of(graph).neighbors(u)[0])
        first = [words[u], words[v]]
        others = set(words).difference(first) if degrees[u] == degrees[v] == 1 else set(first)
        if is_header(first, others) or may_be_header(first, others, is_table=False):
            declared.append(u)  # which shows that the first row is an edge
        is_doubtful |= (
            all(map(str.isdigit, first))
            and (max(map(int, first)) >= min(11, int(degrees.sum() - 2) // 4))
            and "0" not in first
        )
    if graph.edge_attribute_names or len(loops_of(graph)):
        table = _writing.edges(
            graph,
            lost,
            lambda name: name.isprintable() and "'" not in name,
            _writing.each(_writing.plain_value),
        )
        as_dictionary = table.columns and not _has_only_weights(graph)
        rest = "{!r}\n".format if as_dictionary else _writing.weight_field
        rows = _writing.row_lines(table, words, "{} ", "{} " if as_dictionary else "{}", rest)
        is_doubtful, names = True, list(table.columns)
    else:
        rows = _writing.edge_lines(graph, words, "{} ", "{}\n")
    pieces = chain(
        rows, _writing.lines([f"{VERTEX}{words[v]}\n" for v in declared] if words else [f"{EMPTY}\n"])
    )
    if not is_doubtful:
        return pieces
    whole = list(pieces)
    return whole if _reads_back(whole, graph, names) else [f"{_AS_IT_STANDS}\n".encode(), *whole]


def write_csv(graph: Graph, lost: list[str], separator: str = ",") -> Iterable[bytes]:
    """A table with a header, and a column for each attribute of the edges. It is read as any edge list is."""
    words, alone = vertex_words(graph, one_line, lost), _lone_vertices(graph)
    has_data = bool(graph.edge_attribute_names or len(loops_of(graph)))
    taken = ("", "source", "target", GUARDED, EXACT)
    held: dict[str, list[str]] = {}
    if has_data:
        edges = _writing.edges(
            graph,
            lost,
            lambda name: one_line(name) == name not in taken,
            partial(cells_of, separator=separator),
        )
        held = {
            name: in_every_row(edges, name, "")
            for name in graph.edge_attribute_names
            if name in edges.columns
        }
    (fields, names, *cells), is_guarded = as_fields([words, list(held), *held.values()])

    def table(marks: list[str]) -> Iterable[bytes]:
        header, end = ["source", "target", *names, *marks], separator * len(marks) + "\n"
        if has_data:
            rows = _row_lines(fields, edges.u, edges.v, [*cells, *[repeat("")] * len(marks)], separator)
        else:
            rows = _writing.edge_lines(graph, fields, "{}" + separator, "{}" + end)
        # A table has no comments, so a vertex without edges has a row.
        rest = (
            separator * (len(header) - 1) + "\n"
            if EXACT in marks
            else separator + "{}" + separator * len(names) + end
        )
        lone = (fields[at] + rest.replace("{}", fields[at]) for at in alone)
        return chain([f"{separator.join(header)}\n".encode()], rows, _writing.lines(lone))

    marks = [GUARDED] * is_guarded
    if not (has_data or _may_raise_doubt(words)):
        return table(marks)
    whole = list(table(marks))
    return whole if not (has_data and alone) and _reads_back(whole, graph, held) else table([*marks, EXACT])


def write_tsv(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    return write_csv(graph, lost, separator="\t")
