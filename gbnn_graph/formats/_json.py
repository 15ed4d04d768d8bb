"""Node-link JSON, as networkx and D3 have it."""

import json
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.interrupts import batches
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing
from gbnn_graph.formats._text import Reading, as_label, decoded, parse_json, without_mark
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, Labels, columns_of, present, to_records


def _unchanged(members: dict[str, Any]) -> dict[str, Any]:
    """The parser calls this for each object, which lets Python heed Ctrl-C during a long parse."""
    return members


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document[key]
    if not isinstance(items, list) or not set(map(type, items)) <= {dict}:
        raise InputError(f"{key!r} must be a list of objects")
    return items


def _labels(nodes: list[dict[str, Any]]) -> Sequence[Any]:
    """Take the ids out of the nodes. Where none has one, as in D3's examples, edges name positions."""
    if not any("id" in node for node in nodes):
        return range(len(nodes))
    labels = [as_label(node.pop("id", None)) for node in nodes]
    if None in labels:
        raise InputError(f"node {labels.index(None) + 1} has no 'id'")
    return labels


def _ends(edges: list[dict[str, Any]], reading: Reading) -> list[Any]:
    """The source and the target of each edge in turn. Its other keys are noted as dropped attributes."""
    ends: list[Any] = []
    keys: set[str] = set()
    for batch in batches(edges):
        found = [edge.get(key) for edge in batch for key in ("source", "target")]
        if None in found:
            number = (len(ends) + found.index(None)) // 2 + 1
            raise InputError(f"edge {number} needs both 'source' and 'target'")
        ends += map(as_label, found) if set(map(type, found)) & {list, dict} else found
        keys.update(*batch)
    reading.edge_attributes |= keys - _records.EDGE_NAMES
    return ends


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
    document = parse_json(decoded(without_mark(data)), object_hook=_unchanged)
    if not isinstance(document, dict):
        raise InputError("node-link JSON is an object with the lists 'nodes' and 'edges'")
    if document.get("directed"):
        reading.directed("'directed' is set")
    if "nodes" not in document or ("edges" in document) == ("links" in document):
        raise InputError("node-link JSON needs a list named 'nodes', and one named 'edges' or 'links'")
    nodes, key = _objects(document, "nodes"), "edges" if "edges" in document else "links"
    ends = _ends(_objects(document, key), reading)
    del document[key]  # the edges' objects take more room than all the rest
    labels = _labels(nodes)
    if key == "links":
        ends = _linked(labels, ends, reading)
    for node in nodes:
        if isinstance(node.get("subset"), list):
            node["subset"] = as_label(node["subset"])
    about = document.get("graph")
    record = about.get(_records.PARTS) if isinstance(about, dict) else None
    return _records.build(labels, nodes, Labels(labels).positions, ends, record)


def _has_tuple(value: Any) -> bool:
    """Whether a value that JSON can write holds a sequence that is not a list."""
    if isinstance(value, dict | list):
        return any(map(_has_tuple, value.values() if isinstance(value, dict) else value))
    return isinstance(value, Iterable) and not isinstance(value, str)


def _nodes(labels: Sequence[Any], columns: Columns) -> Iterator[str]:
    for v, (label, row) in enumerate(zip(labels, to_records(len(labels), columns), strict=True)):
        yield f"{',' * (v > 0)}\n{json.dumps({'id': label, **row})}"


def _edges(graph: Graph, labels: Sequence[Any]) -> Iterator[bytes]:
    pieces = _writing.edge_lines(
        graph, list(map(json.dumps, labels)), ',\n{{"source": {}, ', '"target": {}}}'
    )
    yield next(pieces, b"").removeprefix(b",")
    yield from pieces


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels, convert = _writing.labels(graph, lost), _writing.each(_writing.plain_value)
    subset, record = _records.parts_to_write(graph, labels, convert, lost)
    columns = _writing.columns(graph, lost, lambda name: name != "id", convert)
    for name in columns:
        if name != "subset" and any(map(_has_tuple, present(columns_of(graph)[name]).values())):
            lost.append(f"the tuples or arrays in {name!r}, which become lists")
    about = json.dumps({} if record is None else {_records.PARTS: record})
    return chain(
        [f'{{"directed": false, "multigraph": false, "graph": {about}, "nodes": ['.encode()],
        _writing.lines(_nodes(labels, {**subset, **columns})),
        [b'\n], "edges": ['],
        _edges(graph, labels),
        [b"\n]}\n"],
    )
