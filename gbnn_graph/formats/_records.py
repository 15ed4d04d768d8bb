"""What GraphML, GEXF, GML and JSON share: attributes, and our two records beyond the standards.

``gbnn_label`` is a vertex's label as JSON, where its text alone would be read as something else.
``gbnn_parts`` lists the parts, where ``subset`` alone would not give back their names, order and members.
"""

import json
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import as_label, label_of, parse_json
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import (
    Columns,
    Labels,
    assemble,
    by_attribute,
    columns_of,
    edge_table_of,
    from_pairs,
    from_records,
    labels_of,
    listed,
    looked_up,
    partition_of,
    with_edge_data,
    with_parts,
)

LABEL = "gbnn_label"
PARTS = "gbnn_parts"


def words_and_columns(labels: Sequence[Any], clean: Callable[[str], str]) -> tuple[list[str], Columns]:
    """A distinct word for each plain label, and the attribute that restores those that it does not spell."""
    words = _writing.words(labels, clean, [])
    exact = [
        None if _writing.comes_back(label, word) else json.dumps(label)
        for label, word in zip(labels, words, strict=True)
    ]
    return words, {LABEL: exact} if any(exact) else {}


def _subset_values(names: Sequence[Any], convert: _writing.Convert) -> Sequence[Any]:
    """The names if they are all integers, all floats or all strings that the format holds; else 0..k-1."""
    try:
        if set(map(type, names)) in ({int}, {float}, {str}):
            return list(convert(names))
    except _writing.Unwritable:
        pass
    return range(len(names))


def parts_to_write(
    graph: Graph, labels: Sequence[Any], convert: _writing.Convert, lost: list[str]
) -> tuple[Columns, list[Any] | None]:
    """The attribute ``subset``, and the record of the parts if that is not enough."""
    if not isinstance(graph, PartiteGraph):
        return {}, None
    _, members, bounds, part = partition_of(graph)
    names = _writing.part_names(graph, lost)
    subset = list(map(_subset_values(names, convert).__getitem__, part.tolist()))
    implied = by_attribute(labels_of(graph), "subset", subset)
    if subset and repr(implied.names) == repr(tuple(names)) and np.array_equal(implied.members, members):
        return {"subset": subset}, None
    ordered = list(map(labels.__getitem__, members.tolist()))
    spans = zip(names, pairwise(bounds.tolist()), strict=True)
    return {"subset": subset}, [{"name": name, "vertices": ordered[a:b]} for name, (a, b) in spans]


def about_to_write(
    graph: Graph, record: Any, lost: list[str], allowed: Callable[[str], object], convert: _writing.Convert
) -> dict[str, Any]:
    """The attributes of the graph itself, with the record of its parts if there is one."""
    about = _writing.graph_attributes(graph, lost, lambda name: name != PARTS and allowed(name), convert)
    return about if record is None else {**about, PARTS: record}


def edge_keys(graph: Graph) -> tuple[str, ...]:
    """The name that no edge attribute may have if edges are parallel: networkx numbers those by it."""
    return ("key",) if "key" in graph.edge_attribute_names and edge_table_of(graph).has_repeats() else ()


def recorded_labels(words: Sequence[Any], rows: Sequence[dict[str, Any]]) -> list[Any]:
    """The label of each vertex, from its word or from its record, which is taken out of its row."""
    labels = []
    for word, row in zip(words, rows, strict=True):
        exact = row.pop(LABEL, "")
        try:
            if exact != "":
                labels.append(as_label(parse_json(str(exact))))
            else:
                labels.append(label_of(word) if isinstance(word, str) else word)
        except InputError as error:
            raise InputError(f"{LABEL} of the vertex {word!r}: {error}") from None
    return labels


def _with_record(graph: Graph, record: Any) -> Graph:
    """Apply a record of parts. It is ignored if another tool has edited the graph, and it no longer fits."""
    try:
        record = parse_json(record) if isinstance(record, str) else record
    except InputError as error:
        raise InputError(f"{PARTS}: {error}") from None
    try:
        parts = {as_label(part["name"]): list(map(as_label, part["vertices"])) for part in record}
    except (TypeError, KeyError):
        raise InputError(f"{PARTS} must be a list of objects with 'name' and 'vertices'") from None
    try:
        partition = listed(labels_of(graph), parts)
    except InputError:
        return graph
    numbers = partition.part.tolist()
    if list(columns_of(graph).get("subset", [])) not in (numbers, [partition.names[p] for p in numbers]):
        return graph
    return with_parts(graph, partition)


def build(
    labels: Sequence[Any],
    rows: Sequence[Mapping[str, Any]],
    positions: Mapping[Any, int],
    ends: Sequence[Any],
    edge_columns: Columns,
    about: dict[str, Any],
) -> Graph:
    """The graph whose vertices have the attributes in `rows`. `ends` are keys of `positions`, in pairs.

    `about` has the attributes of the graph itself. Any record of parts is taken out of it.
    """
    try:
        indices = looked_up(positions, ends, len(ends))
    except KeyError as error:
        missing = error.args[0]
        raise InputError(
            f"edge {ends.index(missing) // 2 + 1} ends at {missing!r}, which is not a declared vertex"
        ) from None
    columns = from_records(len(rows), rows)
    u, v, record = indices[::2], indices[1::2], about.pop(PARTS, "")
    graph = assemble(Labels.checked(labels), from_pairs(len(rows), u, v), columns)
    graph = with_edge_data(graph, u, v, edge_columns, about)
    return graph if record in ("", None) else _with_record(graph, record)
