"""Edge lists, CSV and TSV, with white space, commas, semicolons, tabs or bars between the fields.

An edge list has no standard, so `read` must prove its reading or warn. It takes four steps:

1. `sample_of` finds the separator and splits the first rows.
2. `layout_of` finds the header in those, and the two columns that hold the ends.
3. `_body_of` reads all the edges: a block at a time if the rows are regular, and else row by row.
4. `check_comments` and `doubts_about` look for signs that another graph was meant.

Integer labels are put in rising order, and others stay in order of first appearance.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, count, dropwhile

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._support.interrupts import interruptible
from gbnn_graph._support.text import from_cell
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _metis, _mtx, _writing
from gbnn_graph.formats._edge_checks import (
    Body,
    check_comments,
    doubts_about,
    doubts_from_header,
    first_row_doubt,
    is_bipartite,
    konect_kind,
    with_tags_quoted,
)
from gbnn_graph.formats._edge_layout import MOST_COLUMNS, Layout, layout_of
from gbnn_graph.formats._matrix import read_if_it_is_one
from gbnn_graph.formats._table import (
    EMPTY,
    GUARDED,
    SPACES,
    VERTEX,
    Row,
    all_whole,
    edge_rows,
    is_header,
    is_number,
    may_be_header,
    sample_of,
    table_fields,
    vertex_words,
    without_extras,
    without_point,
)
from gbnn_graph.formats._text import (
    COLUMNS,
    Block,
    Reading,
    as_lines,
    blocks,
    decoded,
    joined,
    label_of,
    line_at,
    line_error,
)
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Labels,
    Partition,
    adjacency_of,
    assemble,
    assemble_partite,
    from_pairs,
    numbered_integers,
)


def read(data: bytes, reading: Reading) -> Graph:
    text = as_lines(data)
    sample = sample_of(text)
    is_konect = konect_kind(sample.comments) is not None
    if is_konect and reading.columns is None:
        reading = replace(reading, columns=(0, 1))  # which shares the doubts
    if reading.columns is None and (graph := read_if_it_is_one(text, sample, reading)) is not None:
        return graph
    has_records = b"#" in text and VERTEX.encode() in text
    declared = re.findall(rf"(?m)^{VERTEX}(\S+)", decoded(text)) if has_records else []
    if not sample.rows and not declared and EMPTY.encode() not in text:
        raise InputError("there are only comments, and no edges")
    layout = layout_of(sample, reading)
    text = with_tags_quoted(text, layout)
    body = _body_of(text, layout, declared, reading.doubts)
    if body.words and (found := re.search(rb"[\x01-\x08\x0e-\x1b]", text)):
        cause = "a control character, so this is not text"
        raise line_error(line_at(text, found.start()), cause, decoded(found[0]))
    if b"'" in text and (start := text.find(b"{'")) >= 0:  # networkx appends a dictionary
        reading.edge_attributes.update(re.findall(r"[{ ]'(\w+)':", decoded(text[start : start + (1 << 16)])))
    check_comments(text, sample, layout, body, reading)
    if is_bipartite(sample.comments):
        graph = _bipartite_graph(body)
    else:
        graph = assemble(Labels(body.labels), from_pairs(len(body.labels), *body.pairs), {})
    reading.doubts += doubts_about(graph, body, layout._replace(first=None) if is_konect else layout)
    reading.doubts += doubts_from_header(sample.comments, body, graph, reading)
    return graph


def _bipartite_graph(body: Body) -> Graph:
    """A part for each column. If both use a label, as KONECT's do, a vertex is (0 or 1, its label)."""
    (left, u), (right, v) = (np.unique(ends, return_inverse=True) for ends in body.pairs)
    sides = [Labels(body.labels).at(side) for side in (left, right)]
    if len(left) + len(right) > len(np.union1d(left, right)):
        sides = [[(part, label) for label in side] for part, side in enumerate(sides)]
    labels = sides[0] + sides[1]
    partition = Partition.of_sizes(range(2), [len(left), len(right)])
    return assemble_partite(Labels(labels), from_pairs(len(labels), u, v + len(left)), {}, partition)


# The fast ways through the rows, a block at a time. They give up at any row that needs a closer look.


_STARTS_A_NUMBER = np.isin(np.arange(256), list(b"\0+-.0123456789"))  # 0 is for no cell at all


def _are_regular(block: Block, rows: Indices, layout: Layout) -> Flags:
    """Which rows surely have the layout's width."""
    widths = block.width[rows]
    if not layout.header and (widths > 2).any():  # as `without_extras` has it
        third = block.heads(rows, 2)[0]
        is_extra = (third == ord("{")) | ((third == ord("#")) & (layout.separator == SPACES))
        widths = np.where(is_extra, 2, widths)
        if layout.needs_numbers:
            widths *= is_extra | _STARTS_A_NUMBER[third]
    if layout.is_loose:
        return (widths >= 2) & (widths <= MOST_COLUMNS)
    if (widths > layout.width).any():  # a separator may end the row
        widths = widths - ((widths == layout.width + 1) & (block.heads(rows, layout.width)[1] == 0))
    return widths == layout.width


def _scanned(
    text: bytes, layout: Layout, skipped: int, ends_of: Callable[[Block, Indices], Array | None]
) -> tuple[Array, Flags] | None:
    """What `ends_of` makes of the rows after the skipped lines, and which of them are arcs."""
    pairs, is_arc, kinds = [], [np.zeros(0, np.bool_)], layout.kinds
    for block in blocks(text, separator=None if layout.separator == SPACES else layout.separator):
        rows = block.uncommented()
        rows = rows[block.lines[rows] > skipped] if block.lines[:1].sum() <= skipped else rows
        if block.has_open_quote or not _are_regular(block, rows, layout).all():
            return None
        if (ends := ends_of(block, rows)) is None:
            return None
        pairs.append(ends)
        if kinds is not None:
            is_arc.append(block.equals(rows, kinds, b"directed"))
    return joined(pairs), np.concatenate(is_arc)


def _integer_ends(text: bytes, layout: Layout) -> tuple[Array, Flags] | None:
    """The ends in an array (2, rows), if all are plain numbers; and which rows are arcs."""

    def ends_of(block: Block, rows: Indices) -> Array | None:
        (u, has_u), (v, has_v) = (block.integers(rows, at, padded=False) for at in layout.ends)
        return np.array([u, v]) if (has_u & has_v).all() else None

    skipped, first = layout.skipped, layout.first
    if (
        first
        and len(first.cells) >= layout.width
        and not any(is_number(first.cells[at]) for at in layout.ends)
    ):
        skipped = first.line  # words above numbers are a header
    return _scanned(text, layout, skipped, ends_of)


def _word_ends(text: bytes, layout: Layout) -> tuple[list[str], Array, Flags] | None:
    """The distinct words in order of first appearance, the ends as positions among them, and the arcs."""
    number: dict[bytes, int] = defaultdict(count().__next__)

    def ends_of(block: Block, rows: Indices) -> Array | None:
        if layout.needs_numbers:
            weighted = rows[block.width[rows] > 2]
            weighted = weighted[_STARTS_A_NUMBER[block.heads(weighted, 2)[0]]]
            if np.isnan(block.reals(weighted, 2)).any():  # as in "5th Avenue"
                return None
        words = [b""] * (2 * len(rows))
        words[::2], words[1::2] = (block.words(rows, at) for at in layout.ends)
        return np.fromiter(map(number.__getitem__, words), np.int64, len(words)).reshape(-1, 2).T

    found = None if b'"' in text else _scanned(text, layout, layout.skipped, ends_of)
    if not found or not number:
        return None
    words = decoded(b"\n".join(number)).split("\n")
    # A block knows only ASCII's white space.
    has_spaces = layout.separator == SPACES and re.search(r"\s", "".join(words))
    return None if has_spaces or "" in words or words != list(map(str.strip, words)) else (words, *found)


# The way through any rows, one at a time, and the choice among the ways.


def _checked_cells(row: Row, layout: Layout, odd: list[Row]) -> list[str]:
    """The cells of a row that has its two ends. It is added to `odd` if its width is not the layout's."""
    cells = row.cells if layout.header else without_extras(row.cells, layout.separator)
    first, second = layout.ends
    if len(cells) <= second or not cells[first] or not cells[second]:
        hint = " (adjacency lists and LGL are not read; start a title with #)" * (len(cells) == 1)
        raise row.fault(f"expected the two ends of an edge{hint}", layout.separator)
    if layout.needs_numbers and len(cells) > 2 and not is_number(cells[2]):
        cause = (
            "expected two labels and perhaps a weight; a label with a space needs quotes, a title starts "
            f"with #, an adjacency list is not read, and other columns need a header or {COLUMNS}"
        )
        raise row.fault(cause, layout.separator)
    least, most = (2, MOST_COLUMNS) if layout.is_loose else (layout.width, layout.width)
    if len(cells) < least or any(cells[most:]):
        odd.append(Row(row.line, cells))
    return cells


def _odd_width(odd: Sequence[Row], layout: Layout) -> str:
    others = f" (there are {len(odd):,} such lines)" * (len(odd) > 1)
    standard = f"{'the header has' if layout.header else 'most rows have'} {layout.width}"
    return (
        f"line {odd[0].line} has {len(odd[0].cells)} cells, and {standard}{others}; "
        f"only the columns {layout.ends[0]} and {layout.ends[1]} are read, which is "
        "wrong if a cell is missing, a label needs quotes, or the file is an adjacency list"
    )


def _ends_by_rows(text: bytes, layout: Layout, doubts: list[str]) -> tuple[list[str], Array, Flags]:
    """As `_word_ends`, for any edge list."""
    (first, second), kinds = layout.ends, layout.kinds
    # A row of the right width needs no closer look, unless its third cell may be part of a label.
    width = 2 if layout.needs_numbers else layout.width
    number: dict[str, int] = {}
    ends: list[int] = []
    odd: list[Row] = []
    is_arc = []
    rows = edge_rows(decoded(text) + "\n", layout.separator)
    for row in dropwhile(lambda row: row.line <= layout.skipped, rows):
        cells = row.cells
        if not len(cells) == width == layout.width or not cells[first] or not cells[second]:
            cells = _checked_cells(row, layout, odd)
        ends.append(number.setdefault(cells[first], len(number)))
        ends.append(number.setdefault(cells[second], len(number)))
        if kinds is not None:
            is_arc.append("".join(cells[kinds : kinds + 1]).lower() == "directed")
    if odd:
        doubts.append(_odd_width(odd, layout))
    return list(number), np.array(ends, np.int64).reshape(-1, 2).T, np.array(is_arc, np.bool_)


def _word_body(text: bytes, layout: Layout, declared: list[str], doubts: list[str]) -> Body:
    words, pairs, is_arc = _word_ends(text, layout) or _ends_by_rows(text, layout, doubts)
    is_apart = pairs[:, :1].tolist() == [[0], [1]] and (pairs[:, 1:] > 1).all()
    if layout.first and is_apart and set(words[:2]).isdisjoint(declared):
        others = {*words[2:], *declared}
        if is_header(words[:2], others):
            pairs, words = pairs[:, 1:] - 2, words[2:]
        elif may_be_header(words[:2], others, layout.separator != SPACES):
            doubts.append(
                first_row_doubt(repr(layout.separator.join(layout.first.cells)[:60]), "is a header")
            )
    if GUARDED in layout.header:
        words = list(map(from_cell, words))
    words += declared
    whole = all_whole(words)
    meanings = [label_of(without_point(word) if whole else word) for word in words]
    labels = sorted(set(meanings)) if whole else list(dict.fromkeys(meanings))
    return Body(labels, Labels(labels).indices(meanings)[pairs], is_arc, list(dict.fromkeys(words)))


def _body_of(text: bytes, layout: Layout, declared: list[str], doubts: list[str]) -> Body:
    """The edges, and the vertices that they name or that are `declared`."""
    are_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", word) for word in declared)
    found = _integer_ends(text, layout) if are_numbers else None
    if found is None or not found[0].size:
        return _word_body(text, layout, declared, doubts)
    ends, is_arc = found
    labels, pairs = interruptible(ends.size, partial(numbered_integers, ends, list(map(int, declared))))
    return Body(labels, pairs, is_arc)


# Text with no mark of its format is an edge list, or a bare Matrix Market, unless it proves to be METIS. The
# proof is that its header has the counts, and that each edge is listed from both ends.


# Comments, and then a line of two to four whole numbers.
_STARTS_AS_METIS = re.compile(rb"(?:\s*+[%#].*+)*+\s*+(\d{1,18})(?:[ \t]+\d+){1,3}[ \t]*(?:\n|\Z)")


def _has_even_rows(text: bytes) -> bool:
    sample = sample_of(text)
    return len({len(without_extras(row.cells, sample.separator)) for row in sample.rows}) == 1


def _as_edge_list(text: bytes, order: int, reading: Reading, fault: InputError) -> Graph:
    """A file that is named and starts as METIS, and is not: it is damaged, or it is an edge list."""
    if not _has_even_rows(text):
        try:
            graph = read(text, reading)
        except InputError:
            raise fault from None
        if reading.doubts:
            raise fault
        return graph
    graph = read(text, reading)
    if not reading.doubts and all(type(v) is int and 0 < v <= order for v in graph):
        reading.doubts.append("it is read as an edge list; --format metis tells why it is not METIS")
    return graph


def read_unmarked(data: bytes, reading: Reading, format: str, is_hinted: bool) -> Graph:
    """`format` is what the content looks like. `is_hinted` says that the file has a suffix of METIS."""
    usual = _mtx.read if format == "mtx" else read
    text = as_lines(data, any_length=True)
    header = _STARTS_AS_METIS.match(text)
    if header is None or reading.columns is not None or not (is_hinted or int(header[1])):
        return usual(text, reading)
    order, trial = int(header[1]), Reading(reading.undirected and is_hinted)
    try:
        graph = _metis.read(text, trial)
    except InputError as fault:
        if is_hinted and format != "mtx":
            return _as_edge_list(text, order, reading, fault)
        return usual(text, reading)
    # Without edges, only a line for each vertex tells it from an edge list of one row.
    if not graph.number_of_edges() and text.count(b"\n", header.end()) != order:
        return usual(text, reading)
    if is_hinted or not _has_even_rows(text):
        reading.edge_attributes |= trial.edge_attributes
        return graph
    reading.doubts.append("it is read as an edge list, and could be METIS; choose with --format (format=)")
    return usual(text, reading)


# Writing.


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
        if is_header(first, others) or may_be_header(first, others, is_table=False):
            declared.append(u)  # which shows that the first row is an edge
    records = [f"{VERTEX}{words[v]}\n" for v in declared] if words else [f"{EMPTY}\n"]
    return chain(_writing.edge_lines(graph, words, "{} ", "{}\n"), _writing.lines(records))


def write_csv(graph: Graph, lost: list[str], separator: str = ",") -> Iterable[bytes]:
    """A table with a header. It is read as any edge list is."""
    fields, is_guarded = table_fields(graph, lost)
    header = ["source", "target", GUARDED] if is_guarded else ["source", "target"]
    end = separator + "\n" if is_guarded else "\n"
    alone = np.flatnonzero(adjacency_of(graph).degrees() == 0).tolist()  # a table has no comments, so: loops
    return chain(
        [f"{separator.join(header)}\n".encode()],
        _writing.edge_lines(graph, fields, "{}" + separator, "{}" + end),
        _writing.lines(f"{fields[v]}{separator}{fields[v]}{end}" for v in alone),
    )


def write_tsv(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    return write_csv(graph, lost, separator="\t")
