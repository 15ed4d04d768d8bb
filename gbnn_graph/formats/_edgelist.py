"""Edge lists, with white space, commas, semicolons or tabs between the fields.

Integer labels are put in rising order, and others stay in order of first appearance.
"""

import io
import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _fitting, _rows, _scan, _text
from gbnn_graph.formats._streams import as_lines, decoded
from gbnn_graph.formats._values import label_of
from gbnn_graph.graph._adjacency import from_pairs
from gbnn_graph.graph._bits import Array
from gbnn_graph.graph._graph import Graph, assemble
from gbnn_graph.graph._labels import Labels

_VERTEX, _EMPTY = "# gbnn-graph vertex ", "# gbnn-graph empty"
_SAMPLE_ROWS = 50
_MOST_COLUMNS = 4  # without a header: two ends, a weight and a time
_STARTS_EXTRAS = np.isin(np.arange(256), list(b"\0+-.0123456789{#"))  # after the ends; 0 for nothing


class _Layout(NamedTuple):
    separator: str | None
    ends: tuple[int, int]  # the columns
    header: _rows.Row | None  # a first row that is surely a header
    doubtful: _rows.Row | None  # a first row that is one unless it fits in with the rest


def _layout(sample: list[_rows.Row]) -> _Layout:
    separator = _rows.separator_of(sample)
    first = sample[0].fields(separator)
    third = [fields[2] for row in sample[:2] if len(fields := row.fields(separator)) > 2]
    names_weights = len(third) == 2 and third[0].isidentifier() and _rows.is_number(third[1])
    ends = _rows.named_ends(first)
    if ends is not None and (separator is not None or len(first) > 2):
        return _Layout(separator, ends, sample[0], None)
    if len(first) > _MOST_COLUMNS and not any(field.startswith(("{", "#")) for field in first[2:]):
        cause = f"not an edge list, or one with over {_MOST_COLUMNS} columns and no header 'source target'"
        raise _scan.fault(sample[0].line, cause, sample[0].text)
    if any(map(_rows.is_number, first[:2])):
        return _Layout(separator, (0, 1), None, None)
    if names_weights and not _rows.is_number(third[0]):
        return _Layout(separator, (0, 1), sample[0], None)
    return _Layout(separator, (0, 1), None, sample[0])


def _integer_pairs(text: bytes, layout: _Layout) -> Array | None:
    """The fast way: the edges after a header or a doubtful row, if all their ends are plain numbers."""
    skipped = layout.header or layout.doubtful
    if layout.ends != (0, 1):
        return None
    if layout.separator is not None:  # make it a word of its own, so that an empty field shows
        text = text if layout.separator == "," else text.replace(b",", b".")
        text = text.replace(layout.separator.encode(), b" , ")
    pairs = []
    for block in _scan.blocks(text):
        rows = np.flatnonzero((block.initial != ord("#")) & (block.initial != ord("%")))
        if skipped is not None and len(rows):
            if block.line(rows[0]) != skipped.line:
                return None
            rows, skipped = rows[1:], None
        u, valid = block.integers(rows, 0, padded=False)
        v, also = block.integers(rows, 1 if layout.separator is None else 2, padded=False)
        if layout.separator is None:
            valid &= _STARTS_EXTRAS[block.heads(rows, 2)[0]]
        else:
            between, after = block.heads(rows, 1), block.heads(rows, 3)[0]
            valid &= (between[0] == ord(",")) & (between[1] == 1) & ((after == 0) | (after == ord(",")))
        if not (valid & also).all():
            return None
        pairs.append(np.array([u, v]))
    return _scan.joined(pairs)


def _ends(rows: Iterable[_rows.Row], layout: _Layout) -> Iterator[str]:
    """The two words of each row's edge."""
    first, second = layout.ends
    for row in rows:
        fields = row.fields(layout.separator)
        if layout.separator == "\t" and layout.header is None:  # tabs that only align
            fields = list(filter(None, fields))
        if len(fields) <= second or not fields[first] or not fields[second]:
            raise _scan.fault(row.line, "expected the two ends of an edge", row.text)
        extra = fields[2] if layout.separator is None and layout.header is None and len(fields) > 2 else "0"
        if not extra.startswith(("{", "#")) and not _rows.is_number(extra):
            cause = "expected two labels and perhaps a weight; a label with a space needs quotes"
            raise _scan.fault(row.line, cause, row.text)
        yield fields[first]
        yield fields[second]


def _word_pairs(text: bytes, layout: _Layout, declared: list[str]) -> tuple[list[Any], Array]:
    """The labels and the edges of any edge list, a line at a time."""
    if control := re.search(rb"[\x01-\x08\x0e-\x1b]", text):
        line = text.count(b"\n", 0, control.start()) + 1
        raise InputError(f"line {line}: a control character; the file is damaged, or is not text")
    rows = islice(_rows.rows(io.StringIO(decoded(text))), bool(layout.header or layout.doubtful), None)
    words = list(_ends(rows, layout))
    if layout.doubtful is not None and not _is_header(layout.doubtful, layout, {*words, *declared}):
        words[:0] = _ends([layout.doubtful], layout)
    positions = {word: v for v, word in enumerate(dict.fromkeys(chain(words, declared)))}
    if any(word[0] == "#" for word in positions) and (hidden := re.search(rb"(?m)^#\w.*", text)):
        cause = "a comment, or an edge like others in this file? Put a label that starts with '#' in quotes"
        raise _scan.fault(text.count(b"\n", 0, hidden.start()) + 1, cause, decoded(hidden[0]))
    pairs = np.fromiter(map(positions.__getitem__, words), np.int64, len(words)).reshape(-1, 2).T
    labels = list(map(label_of, positions))
    if not all(type(label) is int for label in labels):
        return labels, pairs
    order = sorted(range(len(labels)), key=labels.__getitem__)
    return sorted(labels), np.argsort(order)[pairs]


def _is_header(row: _rows.Row, layout: _Layout, others: set[str]) -> bool:
    """Whether a first row of names is a header, given the words of all other vertices."""
    names = row.fields(layout.separator)[:2]
    if others.intersection(names):
        return False
    return _rows.named_ends(names) is not None or (bool(others) and all(map(_rows.is_number, others)))


def _numbered(pairs: Array, declared: list[int]) -> tuple[Sequence[int], Array]:
    """The integer labels in rising order, and the edges as positions among them."""
    values = np.concatenate([pairs.ravel(), np.array(declared, np.int64)])
    if values.max() > 4 * len(values):
        labels, positions = np.unique(values, return_inverse=True)
        return labels.tolist(), positions[: pairs.size].reshape(2, -1)
    used = np.zeros(values.max() + 1, np.bool_)
    used[values] = True
    labels = np.flatnonzero(used)
    if labels[-1] - labels[0] + 1 == len(labels):
        return range(labels[0], labels[-1] + 1), pairs - labels[0]
    return labels.tolist(), (used.cumsum() - 1)[pairs]


def _warn_of_counts(pairs: Array) -> None:
    """Some collections put the numbers of vertices and edges first, and nothing marks that line."""
    if pairs.shape[1] > 10 and pairs[1, 0] == pairs.shape[1] - 1:
        (order, edges), largest = pairs[:, 0], pairs[:, 1:].max()
        if edges > largest and order - largest in (0, 1):
            message = (
                f"the first row, {order} {edges}, is read as an edge; if it holds counts, start it with #"
            )
            warnings.warn(message, stacklevel=5)


def read(data: bytes) -> Graph:
    text = as_lines(data)
    declared = []
    if _VERTEX.encode() in text:
        declared = re.findall(rf"(?m)^{_VERTEX}(\S+)", decoded(text))
    sample = list(islice(_rows.rows(io.TextIOWrapper(io.BytesIO(text), "utf-8", "replace")), _SAMPLE_ROWS))
    if not sample and not declared and _EMPTY.encode() not in text:
        raise InputError("there are only comments, and no edges")
    layout = _layout(sample) if sample else _Layout(None, (0, 1), None, None)
    plain = all(re.fullmatch(r"0|[1-9][0-9]{0,17}", word) for word in declared)
    pairs = _integer_pairs(text, layout) if plain else None
    labels: Sequence[Any]
    if pairs is not None and pairs.size:
        _warn_of_counts(pairs)
        labels, pairs = _numbered(pairs, list(map(int, declared)))
    else:
        if layout.doubtful is not None:  # the sample was not decoded as the whole text will be
            layout = layout._replace(doubtful=next(_rows.rows(io.StringIO(decoded(text))), None))
        labels, pairs = _word_pairs(text, layout, declared)
    return assemble(Labels(labels), from_pairs(len(labels), *pairs), {})


def _clean(text: str) -> str:
    if text.isprintable() and not re.search(r'[ #%,;"{]', text):
        return text
    return re.sub(r"[^\w.+-]+", "_", text).strip("_")


def write(graph: Graph, losses: list[str]) -> Iterable[bytes]:
    words = _fitting.words(_fitting.labels(graph, losses), _clean, losses)
    _fitting.shape_only(graph, losses)
    degrees = graph._adjacency.degrees()
    declared = np.flatnonzero(degrees == 0).tolist()
    if degrees.any():  # a declared vertex shows that the first edge is no header
        u = int((degrees > 0).argmax())
        v = int(graph._adjacency.neighbors(u)[0])
        row, others = _rows.Row(1, f"{words[u]} {words[v]}"), set(words) - {words[u], words[v]}
        if (
            degrees[u] == degrees[v] == 1
            and _layout([row]).doubtful
            and _is_header(row, _layout([row]), others)
        ):
            declared.append(u)
    comments = [f"{_VERTEX}{words[v]}\n" for v in declared] if words else [f"{_EMPTY}\n"]
    return chain(_text.edges(graph, words, "{} ", "{}\n"), _text.lines(comments))
