"""Node-link JSON, as networkx and D3 have it; and Cytoscape's JSON, which is only read."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, pairwise
from operator import itemgetter
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._support.interrupts import batches
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing
from gbnn_graph.formats._text import Reading, as_label, decoded, first_few, label_of, parse_json, without_mark
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import (
    Columns,
    EdgeTable,
    Labels,
    columns_of,
    edge_table_of,
    from_records,
    present,
    to_records,
)

_ENDS = itemgetter("source", "target")


def _unchanged(members: dict[str, Any]) -> dict[str, Any]:
    """The parser calls this for each object, which lets Python heed Ctrl-C during a long parse."""
    return members


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = document[key]
    if not isinstance(items, list) or not set(map(type, items)) <= {dict}:
        raise InputError(f"{key!r} must be a list of objects")
    return items


def _ids(nodes: list[dict[str, Any]]) -> list[Any]:
    """Take the ids out of the nodes."""
    ids = [node.pop("id", None) for node in nodes]
    if None in ids:
        raise InputError(f"node {ids.index(None) + 1} has no 'id'")
    return list(map(as_label, ids)) if set(map(type, ids)) & {list, dict} else ids


def _ends_and_columns(edges: list[dict[str, Any]], is_multigraph: bool) -> tuple[list[Any], Columns]:
    """The source and the target of each edge in turn, and its other keys as attributes."""
    ends: list[Any] = []
    has_attributes = False
    for batch in batches(edges):
        try:
            found = list(chain.from_iterable(map(_ENDS, batch)))
        except KeyError:
            found = [edge.get(key) for edge in batch for key in ("source", "target")]
        kinds = set(map(type, found))
        if type(None) in kinds:
            number = (len(ends) + found.index(None)) // 2 + 1
            raise InputError(f"edge {number} needs both 'source' and 'target'")
        ends += map(as_label, found) if kinds & {list, dict} else found
        has_attributes = has_attributes or sum(map(len, batch)) > len(found)
    if not has_attributes:
        return ends, {}
    for edge in edges:
        del edge["source"], edge["target"]
        if is_multigraph:
            edge.pop("key", None)  # with which networkx tells parallel edges apart
    return ends, from_records(len(edges), edges)


def _are_positions(ends: list[Any], order: int) -> bool:
    return set(map(type, ends)) <= {int} and min(ends, default=0) >= 0 and max(ends, default=-1) < order


def _same_edges(first: Array, second: Array) -> bool:
    """Whether two arrays of pairs of positions give the same graph."""
    these, those = (np.unique(np.sort(pairs) @ [1 << 32, 1]) for pairs in (first, second))
    return np.array_equal(these, those)


def _naming_keys(nodes: list[dict[str, Any]], ends: list[Any]) -> dict[str, list[Any]]:
    """Each key whose values tell all the nodes apart and hold all the ends, with those values."""
    found = {}
    for key in nodes[0] if nodes and ends else ():
        if all(node.get(key) is not None and not isinstance(node[key], dict) for node in nodes):
            with suppress(InputError):  # a list that holds an object names nothing
                values = [as_label(node[key]) for node in nodes]
                if len(set(values)) == len(nodes) and set(values).issuperset(ends):
                    found[key] = values
    return found


def _without_ids(
    nodes: list[dict[str, Any]], ends: list[Any], by_position: bool, wanted: str | None
) -> Sequence[Any]:
    """What the ends name where no node has an id: another key, as networkx allows, or positions, as in D3."""
    keys = _naming_keys(nodes, ends)
    if wanted in keys:
        return keys[wanted]  # the key stays, since `gbnn_graph.read` looks for it
    readings = {f"the {key!r} of the nodes": Labels(values).indices(ends) for key, values in keys.items()}
    by_position = (by_position or not keys) and _are_positions(ends, len(nodes))
    if by_position:
        readings["positions in 'nodes'"] = np.array(ends, np.int64)
    for (one, pairs), (other, others) in pairwise(readings.items()):
        if not _same_edges(pairs.reshape(-1, 2), others.reshape(-1, 2)):
            raise InputError(
                f"the ends of the edges may be {one} or {other}, which give different graphs; name the key "
                f"with --labels (labels={next(iter(keys))!r}), or give each node the 'id' that the edges use"
            )
    if by_position or not keys:
        return range(len(nodes))
    key = next(iter(keys))
    for node in nodes:
        del node[key]
    return keys[key]


def _in_networkx_order(pairs: Array) -> bool:
    """Whether the edges run from the earlier node to the later, sorted by the earlier."""
    return bool((pairs[:, 0] <= pairs[:, 1]).all() and (np.diff(pairs[:, 0]) >= 0).all())


def _linked(labels: Sequence[Any], ends: list[Any]) -> list[Any]:
    """The ends of ``links`` as ids. networkx 1 and D3 before version 4 give the positions of nodes there."""
    if list(labels) == list(range(len(labels))) or not _are_positions(ends, len(labels)):
        return ends
    if not any(isinstance(label, int | float) or str(label).isdigit() for label in labels):
        return [labels[end] for end in ends]
    if set(labels).issuperset(ends):
        by_id, by_position = Labels(labels).indices(ends).reshape(-1, 2), np.reshape(ends, (-1, 2))
        is_proved = _in_networkx_order(by_id) and not _in_networkx_order(by_position)
        if not is_proved and not _same_edges(by_id, by_position):
            raise InputError(
                "the 'links' may be ids of nodes, or positions in 'nodes' as networkx 1 wrote them, which "
                "give different graphs. If they are ids, call the list 'edges'; if not, drop the ids"
            )
    return ends


def _about(given: Any) -> dict[str, Any]:
    """The attributes of the graph itself, which networkx has also written as a list of pairs."""
    if isinstance(given, list):
        return {
            pair[0]: pair[1]
            for pair in given
            if isinstance(pair, list) and len(pair) == 2 and isinstance(pair[0], str)
        }
    return given if isinstance(given, dict) else {}


def _data_of(element: dict[str, Any]) -> dict[str, Any]:
    """The attributes of one of Cytoscape's elements, with its place in the drawing as ``x`` and ``y``."""
    data, position = element.get("data"), element.get("position")
    if not isinstance(data, dict):
        raise InputError("each of Cytoscape's elements needs an object named 'data'")
    return {**position, **data} if isinstance(position, dict) else data


def _read_cytoscape(document: dict[str, Any], reading: Reading) -> Graph:
    """The elements are either in two lists, or in one, where an edge is what has a source and a target."""
    elements = document["elements"]
    reading.dropped.append("Cytoscape's own layout of the file, which is not written")
    if isinstance(elements, dict):
        groups = {"edges": [], **elements}
        if "nodes" not in groups:
            raise InputError("'elements' needs a list named 'nodes'")
        nodes, edges = (list(map(_data_of, _objects(groups, key))) for key in ("nodes", "edges"))
    else:
        nodes, edges = [], []
        for element in _objects(document, "elements"):
            data = _data_of(element)
            is_edge = (
                element["group"] == "edges" if "group" in element else {"source", "target"} <= data.keys()
            )
            (edges if is_edge else nodes).append(data)
    ids = _ids(nodes)
    ends, columns = _ends_and_columns(edges, bool(document.get("multigraph")))
    # Ids are text. networkx writes the ends as they are, and so they may be numbers or tuples.
    positions = {str(id): v for v, id in enumerate(ids)}
    labels = [label_of(id) if isinstance(id, str) else id for id in ids]
    return _records.build(
        labels, nodes, positions, list(map(str, ends)), columns, _about(document.get("data"))
    )


def read(data: bytes, reading: Reading) -> Graph:
    document = parse_json(decoded(without_mark(data)), object_hook=_unchanged)
    if (
        isinstance(document, list)
        and document
        and all(isinstance(each, dict) and "data" in each for each in document)
    ):
        document = {"elements": document}
    if not isinstance(document, dict):
        raise InputError("node-link JSON is an object with the lists 'nodes' and 'edges'")
    if document.get("directed"):
        reading.directed("'directed' is set")
    if "elements" in document and "nodes" not in document:
        return _read_cytoscape(document, reading)
    if "nodes" not in document or ("edges" in document) == ("links" in document):
        raise InputError("node-link JSON needs a list named 'nodes', and one named 'edges' or 'links'")
    nodes, key = _objects(document, "nodes"), "edges" if "edges" in document else "links"
    if nodes and all(
        isinstance(node.get("data"), dict) and "id" in node["data"] and "id" not in node for node in nodes
    ):
        return _read_cytoscape({"elements": {"nodes": nodes, "edges": document[key]}}, reading)
    ends, columns = _ends_and_columns(_objects(document, key), bool(document.get("multigraph")))
    del document[key]  # the edges' objects take more room than all the rest
    if others := [name for name in document if name not in ("directed", "multigraph", "graph", "nodes")]:
        reading.dropped.append(f"the keys {first_few(others)}")
    labels: Sequence[Any]
    if any("id" in node for node in nodes):
        labels = _ids(nodes)
        ends = _linked(labels, ends) if key == "links" else ends
    else:
        is_from_networkx = key == "edges" and "multigraph" in document  # which never gives positions there
        labels = _without_ids(nodes, ends, not is_from_networkx, reading.labels)
    for node in nodes:
        if isinstance(node.get("subset"), list):
            node["subset"] = as_label(node["subset"])
    return _records.build(
        labels, nodes, Labels(labels).positions, ends, columns, _about(document.get("graph"))
    )


def _has_tuple(value: Any) -> bool:
    """Whether a value that JSON can write holds a sequence that is not a list."""
    if isinstance(value, dict | list):
        return any(map(_has_tuple, value.values() if isinstance(value, dict) else value))
    return isinstance(value, Iterable) and not isinstance(value, str)


def _nodes(labels: Sequence[Any], columns: Columns) -> Iterator[str]:
    for v, (label, row) in enumerate(zip(labels, to_records(len(labels), columns), strict=True)):
        yield f"{',' * (v > 0)}\n{json.dumps({'id': label, **row})}"


def _rest(row: dict[str, Any]) -> str:
    """The end of an edge's object, with its attributes."""
    return ", " + json.dumps(row)[1:] if row else "}"


def _edges(edges: EdgeTable, labels: Sequence[Any]) -> Iterator[bytes]:
    pieces = _writing.row_lines(
        edges, list(map(json.dumps, labels)), ',\n{{"source": {}, ', '"target": {}', _rest
    )
    yield next(pieces, b"").removeprefix(b",")
    yield from pieces


def _note_tuples(
    graph: Graph, columns: Columns, edges: EdgeTable, about: dict[str, Any], lost: list[str]
) -> None:
    given = edge_table_of(graph).columns if edges.columns else {}
    written: Iterable[tuple[str, Any]] = chain(
        ((name, present(columns_of(graph)[name]).values()) for name in columns if name != "subset"),
        ((name, given[name].values) for name in edges.columns if given[name].values.dtype.kind == "O"),
        ((name, [value]) for name, value in graph.graph_attributes.items() if name in about),
    )
    for name, values in written:
        if any(map(_has_tuple, values)):
            lost.append(f"the tuples or arrays in {name!r}, which become lists")


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels, convert = _writing.labels(graph, lost), _writing.each(_writing.plain_value)
    subset, record = _records.parts_to_write(graph, labels, convert, lost)
    columns = _writing.columns(graph, lost, lambda name: name != "id", convert)
    taken = ("source", "target", *_records.edge_keys(graph))
    edges = _writing.edges(graph, lost, lambda name: name not in taken, convert)
    about = _records.about_to_write(graph, record, lost, lambda name: True, convert)
    _note_tuples(graph, columns, edges, about, lost)
    head = json.dumps({"directed": False, "multigraph": edges.has_repeats(), "graph": about})
    return chain(
        [f'{head[:-1]}, "nodes": ['.encode()],
        _writing.lines(_nodes(labels, {**subset, **columns})),
        [b'\n], "edges": ['],
        _edges(edges, labels),
        [b"\n]}\n"],
    )
