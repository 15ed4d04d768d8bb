"""GEXF, which is Gephi's format. Versions 1.1 to 1.3 are read, and 1.2 is written, which most tools take.

The format has no place for the attributes of a graph, or for our record of parts. Those go into a processing
instruction, ``<?gbnn {...}?>``, which other tools pass over.
"""

import json
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain, count
from typing import Any

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing, _xml
from gbnn_graph.formats._text import MAX_DEPTH, Reading, number_of, parse_json, too_deep
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, from_records, present, to_records

_INSTRUCTION = "gbnn"
_META = ("description", "keywords")
_TIMES = ("start", "end", "startopen", "endopen", "timestamp", "timestamps", "intervals")
_NODE_FIELDS = frozenset(("pid", *_TIMES))
_EDGE_FIELDS = frozenset(("label", "kind", *_TIMES))


def _number(fields: Mapping[str, str], name: str) -> int | float:
    try:
        return number_of(fields[name].strip())
    except ValueError:
        raise InputError(f"the {name} {fields[name][:60]!r} is not a number") from None


def _looks(tag: str, fields: Mapping[str, str]) -> dict[str, Any]:
    """What a tag says of how its vertex or edge is drawn, as attributes."""
    if tag == "position":
        return {axis: _number(fields, axis) for axis in "xyz" if axis in fields}
    if tag == "color":
        return {
            tag: fields.get("hex") or "#" + "".join(f"{int(_number(fields, part)):02x}" for part in "rgb")
        }
    if tag in ("size", "thickness"):
        return {tag: _number(fields, "value")}
    return {tag: fields["value"]} if tag == "shape" else {}


class _GexfDocument:
    """Collects vertices and edges from the parser's events. Nested vertices are flattened."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.graphs = 0
        self.dropped: set[str] = set()  # what the file has, and would not have if it were written again
        self.positions: dict[str, int] = {}
        self.shown: list[str | None] = []  # the field `label` of each vertex
        self.ends: list[str] = []
        self.about: dict[str, Any] = {}
        self.rows: dict[str, list[dict[str, Any]]] = {"node": [], "edge": []}
        self.keys: dict[str, dict[str, _xml.Key]] = {"node": {}, "edge": {}}
        self.defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._edge_type = "undirected"
        self._open: list[tuple[str, str, Any]] = [("", "", None)]  # a tag, its class, and its row or key
        self._text: list[str] = []  # since the last tag opened
        self._given: dict[str, list[Any]] = {}  # the values of the open <attvalues>

    def start(self, tag: str, fields: dict[str, str]) -> None:
        parent, kind, owner = self._open[-1]
        tag, self._text = tag.rpartition(":")[2].lower(), []
        try:
            if not parent and tag != "gexf":
                raise InputError(f"expected <gexf>, not <{tag}>")
            if tag in ("node", "edge"):
                if owner is not None:
                    self.dropped.add("the nesting of the vertices")
                kind, owner = tag, self._node(fields) if tag == "node" else self._edge(fields)
                self.rows[kind].append(owner)
            elif tag == "attributes":
                kind = "edge" if fields["class"].lower() == "edge" else "node"
            elif tag == "attribute" and parent == "attributes":
                owner = _xml.Key(
                    fields.get("title", fields["id"]), fields.get("type", "string").lower(), kind
                )
                self.keys[kind][fields["id"]] = owner
            elif tag == "graph":
                self._graph(fields)
            elif isinstance(owner, dict):
                self._inside(tag, fields, kind, owner)
        except KeyError as error:
            raise InputError(f"<{tag}> needs the field {error}") from None
        self._open.append((tag, kind, owner))
        if len(self._open) > MAX_DEPTH + 1:
            raise too_deep()

    def _graph(self, fields: dict[str, str]) -> None:
        self.graphs += 1
        if self.graphs > 1:
            raise InputError("a second graph; a file must hold one")
        self._edge_type = fields.get("defaultedgetype", "undirected")
        if fields.get("mode", "static") != "static":
            self.dropped.add("the timeline")
        if fields.get("name"):
            self.about["name"] = fields["name"]

    def _node(self, fields: dict[str, str]) -> dict[str, Any]:
        if self.positions.setdefault(fields["id"], len(self.shown)) != len(self.shown):
            raise InputError(f"the vertex {fields['id']!r} is listed twice")
        self.shown.append(fields.get("label"))
        return {name: value for name, value in fields.items() if name in _NODE_FIELDS}

    def _edge(self, fields: dict[str, str]) -> dict[str, Any]:
        if fields.get("type", self._edge_type).lower() == "directed":
            own = "type" in fields
            self._reading.directed(
                "an edge has type='directed'" if own else "it has defaultedgetype='directed'"
            )
        if not fields.get("id", "0").isdigit():
            self.dropped.add("the ids of the edges")
        self.ends += fields["source"], fields["target"]
        row: dict[str, Any] = {name: value for name, value in fields.items() if name in _EDGE_FIELDS}
        if "weight" in fields:
            row["weight"] = _number(fields, "weight")
        return row

    def _inside(self, tag: str, fields: dict[str, str], kind: str, row: dict[str, Any]) -> None:
        """A tag inside a vertex or an edge."""
        if tag == "attvalues":
            self._given = {}
        elif tag == "attvalue":
            name = fields["id"] if "id" in fields and "for" not in fields else fields["for"]
            key = self.keys[kind].get(name) or _xml.Key(
                name, "double" if name == "weight" else "string", kind
            )
            values = self._given.setdefault(key.name, [])  # an attribute that changes in time has several
            values.append(key.parse(fields["value"]))
            row[key.name] = values if len(values) > 1 else values[0]
        elif tag == "spell":
            row.setdefault("spells", []).append(fields)
        elif tag == "parent":
            row.setdefault("parents", []).append(fields["for"])
        else:
            self.dropped.add("Gephi's layout and colours")
            for name, value in _looks(tag, fields).items():
                row[f"viz_{name}" if name in row else name] = value

    def text(self, piece: str) -> None:
        self._text.append(piece)

    def end(self, tag: str) -> None:
        tag, kind, owner = self._open.pop()
        if tag == "default" and isinstance(owner, _xml.Key):
            self.defaults[kind][owner.name] = owner.parse("".join(self._text))
        elif tag in _META and self._open[-1][0] == "meta" and "".join(self._text):
            self.about[tag] = "".join(self._text)

    def instruction(self, target: str, text: str) -> None:
        if target == _INSTRUCTION:
            about = parse_json(text)
            if not isinstance(about, dict):
                raise InputError(f"<?{_INSTRUCTION} ...?> must hold an object of JSON")
            self.about.update(about)


def read(data: bytes, reading: Reading) -> Graph:
    document = _GexfDocument(reading)
    _xml.parse(data, document.start, document.end, document.text, document.instruction)
    reading.dropped += sorted(document.dropped)
    if not document.graphs:
        raise InputError("there is no <graph>")
    nodes, edges = (
        _xml.with_defaults(document.rows[kind], document.defaults[kind], len(data))
        for kind in ("node", "edge")
    )
    ids = list(document.positions)
    is_declared = any(key.name == "label" for key in document.keys["node"].values())
    if not is_declared and any(
        shown not in (None, id) for shown, id in zip(document.shown, ids, strict=True)
    ):
        for row, shown in zip(nodes, document.shown, strict=True):
            row["label"] = shown
    labels = _records.recorded_labels(ids, nodes)
    columns = from_records(len(edges), edges)
    return _records.build(labels, nodes, document.positions, document.ends, columns, document.about)


def _declarations(kind: str, types: Mapping[str, str]) -> Iterator[str]:
    if types:
        yield f'<attributes class="{kind}">\n'
        for key, (name, type) in enumerate(types.items()):
            yield f'<attribute id="{key}" title="{_xml.spell(name)}" type="{type}"/>\n'
        yield "</attributes>\n"


def _rest(tag: str, keys: Mapping[str, int], row: Mapping[str, Any]) -> str:
    """The end of a vertex's or an edge's tag, with its values."""
    values = "".join(
        f'<attvalue for="{keys[name]}" value="{_xml.spell(value)}"/>' for name, value in row.items()
    )
    return f"><attvalues>{values}</attvalues></{tag}>\n" if values else "/>\n"


def _head(about: dict[str, Any]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield '<gexf xmlns="http://www.gexf.net/1.2draft" version="1.2">\n'
    meta = {name: about[name] for name in _META if about.get(name) and _xml.is_text(about[name])}
    if meta:
        tags = "".join(f"<{name}>{_xml.spell(text)}</{name}>" for name, text in meta.items())
        yield f"<meta>{tags}</meta>\n"
    if others := {name: value for name, value in about.items() if name not in meta}:
        text = json.dumps(others).replace(">", "\\u003e")  # so that no value ends the instruction
        yield f"<?{_INSTRUCTION} {text}?>\n"
    yield '<graph defaultedgetype="undirected" mode="static">\n'


def _nodes(words: list[str], columns: Columns) -> Iterator[str]:
    keys = {name: key for key, name in enumerate(columns)}
    yield "<nodes>\n"
    for word, row in zip(words, to_records(len(words), columns), strict=True):
        shown = _xml.spell(row.get("label", word))
        yield f'<node id="{_xml.spell(word)}" label="{shown}"{_rest("node", keys, row)}'
    yield "</nodes>\n<edges>\n"


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels = _writing.labels(graph, lost)
    words, exact = _records.words_and_columns(labels, _xml.clean)
    subset, record = _records.parts_to_write(graph, labels, _xml.typed, lost)
    own = _writing.columns(
        graph, lost, lambda name: name != _records.LABEL and _xml.is_text(name), _xml.typed
    )
    columns = {**exact, **subset, **own}
    edges = _writing.edges(graph, lost, _xml.is_text, _xml.typed)
    about = _records.about_to_write(
        graph, record, lost, lambda name: True, _writing.each(_writing.plain_value)
    )
    node_types = {name: _xml.type_of(present(values).values()) for name, values in columns.items()}
    edge_types = {name: _xml.type_of(column.values.tolist()) for name, column in edges.columns.items()}
    has_weights = edge_types.get("weight") in ("long", "double")  # then they go where Gephi looks for them
    if has_weights:
        del edge_types["weight"]
    keys, numbers = {name: key for key, name in enumerate(edge_types)}, count()

    def rest(row: dict[str, Any]) -> str:
        weight = f' weight="{_xml.spell(row.pop("weight"))}"' if has_weights and "weight" in row else ""
        return f' id="{next(numbers)}"{weight}{_rest("edge", keys, row)}'

    head = chain(_head(about), _declarations("node", node_types), _declarations("edge", edge_types))
    return chain(
        _writing.lines(chain(head, _nodes(words, columns))),
        _writing.row_lines(
            edges, list(map(_xml.spell, words)), '<edge source="{}" ', 'target="{}"', rest, each_row=True
        ),
        [b"</edges>\n</graph>\n</gexf>\n"],
    )
