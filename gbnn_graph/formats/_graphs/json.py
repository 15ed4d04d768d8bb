"""Node-link JSON, as networkx and D3 have it."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph.errors import InputError
from gbnn_graph.formats._shared import losses, printing, records
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.formats._shared.streams import decoded, without_mark
from gbnn_graph.formats._shared.values import as_label, parse_json, plain_value
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, Labels, columns_of, present, to_records

_DECODER = json.JSONDecoder()
_AT_ONCE = 1 << 18  # characters of a long list that one call parses, so that Ctrl-C is heeded between two
_MARK = re.compile(r"[ \t\n\r]*+(.?)[ \t\n\r]*+")
_AFTER_OBJECT = re.compile(r"\}(?=\s*,\s*\{)")


class _Document:
    """The members of the outermost object. Of the edges, only the ends and the keys are kept."""

    def __init__(self, text: str) -> None:
        self.members: dict[str, Any] = {}
        self.edge_attributes: set[str] = set()
        self._text, self._at = text, 0
        if not self._skip("{"):
            raise InputError("node-link JSON is an object with the lists 'nodes' and 'edges'")
        while not self._skip("}"):
            if self.members:
                self._expect(",")
            key = str(self._value())
            self._expect(":")
            if key in ("edges", "links"):
                self.members[key] = ends = list[Any]()
                for edges in self._objects(key):
                    ends += _ends(edges, len(ends) // 2)
                    self.edge_attributes.update(*edges)
            else:
                self.members[key] = list(chain(*self._objects(key))) if key == "nodes" else self._value()
        self._expect("")

    def _skip(self, mark: str) -> bool:
        """Step over a mark and the white space round it, if it comes next. The empty mark is the end."""
        found = _MARK.match(self._text, self._at)
        if found is None or found[1] != mark:
            return False
        self._at = found.end()
        return True

    def _expect(self, mark: str) -> None:
        if not self._skip(mark):
            raise json.JSONDecodeError(f"Expecting {mark!r}" if mark else "Extra data", self._text, self._at)

    def _value(self) -> Any:
        value, self._at = _DECODER.raw_decode(self._text, self._at)
        return value

    def _stretch(self) -> list[Any]:
        """The next items of a list, and at least one."""
        start = self._at
        if cut := _AFTER_OBJECT.search(self._text, start + _AT_ONCE, start + 2 * _AT_ONCE):
            with suppress(ValueError):  # the cut lies inside an item, or there is a fault to locate
                items, length = _DECODER.raw_decode(f"[{self._text[start : cut.end()]}]")
                self._at += length - 2
                return items or [self._value()]
        items = [self._value()]
        while self._at < start + _AT_ONCE and self._skip(","):
            items.append(self._value())
        return items

    def _objects(self, key: str) -> Iterator[list[dict[str, Any]]]:
        """A list of objects, a stretch at a time."""
        mistake = InputError(f"{key!r} must be a list of objects")
        if not self._skip("["):
            raise mistake
        is_first = True
        while not self._skip("]"):
            if not is_first:
                self._expect(",")
            items, is_first = self._stretch(), False
            if set(map(type, items)) != {dict}:
                raise mistake
            yield items


def _labels(nodes: list[dict[str, Any]]) -> Sequence[Any]:
    """Take the ids out of the nodes. Where none has one, as in D3's examples, edges name positions."""
    if not any("id" in node for node in nodes):
        return range(len(nodes))
    labels = [as_label(node.pop("id", None)) for node in nodes]
    if None in labels:
        raise InputError(f"node {labels.index(None) + 1} has no 'id'")
    return labels


def _ends(edges: list[dict[str, Any]], before: int) -> list[Any]:
    ends = [edge.get(key) for edge in edges for key in ("source", "target")]
    if None in ends:
        raise InputError(f"edge {before + ends.index(None) // 2 + 1} needs both 'source' and 'target'")
    return list(map(as_label, ends)) if set(map(type, ends)) & {list, dict} else ends


def _in_networkx_order(pairs: Array) -> bool:
    """Whether the edges run from the earlier node to the later, sorted by the earlier."""
    return bool((pairs[:, 0] <= pairs[:, 1]).all() and (np.diff(pairs[:, 0]) >= 0).all())


def _linked(labels: Sequence[Any], ends: list[Any], reading: Reading) -> list[Any]:
    """The ends of ``links`` as ids. networkx 1 and D3 before version 4 give the positions of nodes there."""
    positions = range(len(labels))
    if list(labels) == list(positions) or not all(type(end) is int and end in positions for end in ends):
        return ends
    if not any(isinstance(label, int | float) or str(label).isdigit() for label in labels):
        return [labels[end] for end in ends]
    if set(labels).issuperset(ends):
        by_id, by_position = Labels(labels).indices(ends).reshape(-1, 2), np.reshape(ends, (-1, 2))
        is_proved = _in_networkx_order(by_id) and not _in_networkx_order(by_position)
        edges = [np.unique(np.sort(pairs) @ [len(labels), 1]) for pairs in (by_id, by_position)]
        if not is_proved and not np.array_equal(edges[0], edges[1]):
            reading.doubts.append(
                "the 'links' are read as ids of nodes; read as positions in 'nodes', as networkx 1 wrote "
                "them, they give another graph. If they are ids, call the list 'edges'; if not, drop the ids"
            )
    return ends


def read(data: bytes, reading: Reading) -> Graph:
    parsed = parse_json(decoded(without_mark(data)), _Document)
    document = parsed.members
    reading.edge_attributes |= parsed.edge_attributes - records.EDGE_NAMES
    if document.get("directed"):
        reading.directed("'directed' is set")
    if "nodes" not in document or ("edges" in document) == ("links" in document):
        raise InputError("node-link JSON needs a list named 'nodes', and one named 'edges' or 'links'")
    nodes, ends = document["nodes"], document.get("edges", document.get("links"))
    labels = _labels(nodes)
    if "links" in document:
        ends = _linked(labels, ends, reading)
    for node in nodes:
        if isinstance(node.get("subset"), list):
            node["subset"] = as_label(node["subset"])
    about = document.get("graph")
    record = about.get(records.PARTS) if isinstance(about, dict) else None
    return records.build(labels, nodes, Labels(labels).positions, ends, record)


def _has_tuple(value: Any) -> bool:
    """Whether a value that JSON can write holds a sequence that is not a list."""
    if isinstance(value, dict | list):
        return any(map(_has_tuple, value.values() if isinstance(value, dict) else value))
    return isinstance(value, Iterable) and not isinstance(value, str)


def _nodes(labels: Sequence[Any], columns: Columns) -> Iterator[str]:
    for v, (label, row) in enumerate(zip(labels, to_records(len(labels), columns), strict=True)):
        yield f"{',' * (v > 0)}\n{json.dumps({'id': label, **row})}"


def _edges(graph: Graph, labels: Sequence[Any]) -> Iterator[bytes]:
    pieces = printing.edges(graph, list(map(json.dumps, labels)), ',\n{{"source": {}, ', '"target": {}}}')
    yield next(pieces, b"").removeprefix(b",")
    yield from pieces


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels, convert = losses.labels(graph, lost), losses.each(plain_value)
    subset, record = records.parts_to_write(graph, labels, convert, lost)
    columns = losses.columns(graph, lost, lambda name: name != "id", convert)
    for name in columns:
        if name != "subset" and any(map(_has_tuple, present(columns_of(graph)[name]).values())):
            lost.append(f"the tuples or arrays in {name!r}, which become lists")
    about = json.dumps({} if record is None else {records.PARTS: record})
    return chain(
        [f'{{"directed": false, "multigraph": false, "graph": {about}, "nodes": ['.encode()],
        printing.lines(_nodes(labels, {**subset, **columns})),
        [b'\n], "edges": ['],
        _edges(graph, labels),
        [b"\n]}\n"],
    )
