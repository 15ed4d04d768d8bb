"""GraphML."""

import json
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from itertools import chain
from typing import Any

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing, _xml
from gbnn_graph.formats._text import MAX_DEPTH, TRUTHS, Reading, too_deep
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, from_records, present, to_records

_DIRECTED = "it has edgedefault='directed'"
_OTHER_ROOTS = {"graph": "XGMML", "gxl": "GXL", "svg": "SVG", "html": "HTML"}
_DOMAINS = ("node", "edge", "graph")


class _GraphmlDocument:
    """Collects vertices and edges from the parser's events. Nested graphs are flattened."""

    def __init__(self, reading: Reading, keys: dict[str, _xml.Key]) -> None:
        self._reading = reading
        self.directed_by_default = False
        self.positions: dict[str, int] = {}
        self.rows: list[dict[str, Any]] = []
        self.ends: list[str] = []
        self.edge_rows: list[dict[str, Any]] = []  # as far as the last edge that has a value
        self.about: dict[str, Any] = {}
        self.defaults: dict[str, dict[str, Any]] = {domain: {} for domain in (*_DOMAINS, "all")}
        self.graphs = 0
        self.dropped: set[str] = set()  # what the file has and a graph does not
        self.keys = keys
        self.undeclared: set[str] = (
            set()
        )  # the keys that were used before they were declared, if they ever are
        self._open: list[tuple[str, Any]] = [("", None)]  # each open tag, and where its children's values go
        self._text: list[str] | None = None  # of the open value, unless that is skipped or holds tags

    def start(self, tag: str, fields: dict[str, str]) -> None:
        parent, target = self._open[-1]
        tag = "other" if parent in ("data", "default", "other") else tag.rpartition(":")[2].lower()
        self._text = None
        try:
            self._open.append((tag, self._enter(tag, fields, parent, target)))
        except KeyError as error:
            raise InputError(f"<{tag}> needs the field {error}") from None
        if len(self._open) > MAX_DEPTH + 1:
            raise too_deep()

    def _enter(self, tag: str, fields: dict[str, str], parent: str, target: Any) -> Any:
        if not parent and tag != "graphml":
            named = f"; this is {_OTHER_ROOTS[tag]}, which is not read" if tag in _OTHER_ROOTS else ""
            named = "; this is GEXF, which --format gexf (format=) reads" if tag == "gexf" else named
            raise InputError(f"expected <graphml>, not <{tag}>{named}")
        if tag == "edge":
            if "directed" in fields or self.directed_by_default:
                self._check_direction(TRUTHS.get(fields.get("directed", "").lower()))
            self.ends += fields["source"], fields["target"]
            if "id" in fields:
                self.dropped.add("the ids of the edges")
        elif tag == "node":
            if self.positions.setdefault(fields["id"], len(self.rows)) != len(self.rows):
                raise InputError(f"the vertex {fields['id']!r} is listed twice")
            self.rows.append({})
            return self.rows[-1]
        elif tag == "data" and parent != "key" and (target is not None or parent == "edge"):
            self._text = []
            return self._edge_row() if parent == "edge" else target, self._key(fields["key"])
        elif tag == "key":
            name, kind = fields.get("attr.name", fields["id"]), fields.get("attr.type", "string").lower()
            self.keys[fields["id"]] = _xml.Key(name, kind, fields.get("for", "all").lower())
            return self.keys[fields["id"]]
        elif tag == "default" and parent == "key" and target.domain in self.defaults:
            self._text = []
            return self.defaults[target.domain], target
        elif tag == "graph":
            return self._enter_graph(fields, parent)
        elif tag == "hyperedge":
            raise InputError("a hyperedge, which a graph cannot hold")
        elif parent:
            self.dropped.add("tags such as ports, descriptions and yEd's graphics")
        return None

    def _edge_row(self) -> dict[str, Any]:
        while 2 * len(self.edge_rows) < len(self.ends):
            self.edge_rows.append({})
        return self.edge_rows[-1]

    def _key(self, name: str) -> _xml.Key:
        """The key of this id. One that is not declared is named by its id, and holds text."""
        if name in self.keys:
            return self.keys[name]
        self.undeclared.add(name)
        return _xml.Key(name, "string", "all")

    def _check_direction(self, is_directed: bool | None) -> None:
        if is_directed:
            self._reading.directed("an edge has directed='true'")
        elif is_directed is None and self.directed_by_default:
            self._reading.directed(_DIRECTED)

    def _enter_graph(self, fields: dict[str, str], parent: str) -> dict[str, Any] | None:
        self.directed_by_default |= fields.get("edgedefault", "").lower() == "directed"
        if parent != "graphml":
            self.dropped.add("the nesting of the graphs")
            return None
        self.graphs += 1
        if self.graphs > 1:
            raise InputError("a second graph; a file must hold one")
        return self.about

    def text(self, piece: str) -> None:
        if self._text is not None:
            self._text.append(piece)

    def end(self, tag: str) -> None:
        _, target = self._open.pop()
        if self._text is not None:
            row, key = target
            row[key.name] = key.parse("".join(self._text))
            self._text = None


def _parse(data: bytes, reading: Reading, keys: dict[str, _xml.Key]) -> _GraphmlDocument:
    document = _GraphmlDocument(reading, keys)
    _xml.parse(data, document.start, document.end, document.text)
    return document


def read(data: bytes, reading: Reading) -> Graph:
    document = _parse(data, reading, {})
    if document.undeclared & document.keys.keys():  # some tools declare the keys after the graph
        document = _parse(data, reading, document.keys)
    reading.dropped += sorted(document.dropped)
    if not document.graphs:
        raise InputError("there is no <graph>")
    if document.directed_by_default and not document.ends:
        reading.directed(_DIRECTED)
    defaults = {
        domain: {**document.defaults["all"], **document.defaults[domain]} for domain in ("node", "edge")
    }
    count, edges = len(document.ends) // 2, document.edge_rows
    if defaults["edge"]:
        edges = _xml.with_defaults(edges + [{}] * (count - len(edges)), defaults["edge"], len(data))
    rows = _xml.with_defaults(document.rows, defaults["node"], len(data))
    labels = _records.recorded_labels(list(document.positions), rows)
    about = {**document.defaults["graph"], **document.about}
    return _records.build(labels, rows, document.positions, document.ends, from_records(count, edges), about)


def _data(keys: Mapping[str, str], row: Mapping[str, Any]) -> str:
    return "".join(f'<data key="{keys[name]}">{_xml.spell(value)}</data>' for name, value in row.items())


def _rest(tag: str, keys: Mapping[str, str], row: Mapping[str, Any]) -> str:
    """The end of a vertex's or an edge's tag, with its values."""
    return f">{_data(keys, row)}</{tag}>\n" if row else "/>\n"


def _head(
    types: dict[str, dict[str, str]], keys: dict[str, dict[str, str]], about: dict[str, Any]
) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for domain in _DOMAINS:
        for name, kind in types[domain].items():
            key = keys[domain][name]
            yield f'<key id="{key}" for="{domain}" attr.name="{_xml.spell(name)}" attr.type="{kind}"/>\n'
    yield '<graph edgedefault="undirected">\n'
    if about:
        yield _data(keys["graph"], about) + "\n"


def _nodes(ids: list[str], keys: Mapping[str, str], columns: Columns) -> Iterator[str]:
    for word, row in zip(ids, to_records(len(ids), columns), strict=True):
        yield f'<node id="{word}"{_rest("node", keys, row)}'


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels = _writing.labels(graph, lost)
    words, exact = _records.words_and_columns(labels, _xml.clean)
    subset, record = _records.parts_to_write(graph, labels, _xml.typed, lost)
    own = _writing.columns(
        graph, lost, lambda name: name != _records.LABEL and _xml.is_text(name), _xml.typed
    )
    ids, columns = list(map(_xml.spell, words)), {**exact, **subset, **own}
    edges = _writing.edges(graph, lost, _xml.is_text, _xml.typed)
    about = _records.about_to_write(
        graph, None if record is None else json.dumps(record), lost, _xml.is_text, _xml.typed
    )
    types = {
        "node": {name: _xml.type_of(present(values).values()) for name, values in columns.items()},
        "edge": {name: _xml.type_of(column.values.tolist()) for name, column in edges.columns.items()},
        "graph": {name: _xml.type_of([value]) for name, value in about.items()},
    }
    keys = {
        domain: {name: f"{letter}{key}" for key, name in enumerate(types[domain])}
        for domain, letter in zip(_DOMAINS, "deg", strict=True)
    }
    return chain(
        _writing.lines(chain(_head(types, keys, about), _nodes(ids, keys["node"], columns))),
        _writing.row_lines(
            edges, ids, '<edge source="{}" ', 'target="{}"', partial(_rest, "edge", keys["edge"])
        ),
        [b"</graph>\n</graphml>\n"],
    )
