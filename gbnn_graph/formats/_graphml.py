"""GraphML, read as a stream of tags, so that no tree is built and no entity is expanded."""

import json
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any, NamedTuple
from xml.parsers import expat

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing
from gbnn_graph.formats._text import MAX_DEPTH, TRUTHS, Reading, number_of, too_deep, without_mark
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, present, to_records

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\n": "&#10;", "\r": "&#13;", "\t": "&#9;"}
)
_MOST_DEFAULTS = 10_000_000  # values that they may fill in, or one for each byte of a larger file
_DIRECTED = "it has edgedefault='directed'"
_OTHER_ROOTS = {"gexf": "GEXF", "graph": "XGMML", "gxl": "GXL", "svg": "SVG", "html": "HTML"}
_TYPES = {bool: "boolean", int: "long", float: "double", str: "string"}


class _Key(NamedTuple):
    name: str
    type: str
    domain: str

    def parse(self, text: str) -> Any:
        """A value of this key. A whole number stays exact whatever its declared type, and a blank is none."""
        if self.type not in ("boolean", "int", "integer", "long", "float", "double"):
            return text
        word = text.strip().lower()
        try:
            return None if not word else TRUTHS[word] if self.type == "boolean" else number_of(word)
        except (KeyError, ValueError):
            raise InputError(f"{text[:60]!r} is not of the type {self.type}, as {self.name!r} is") from None


class _GraphmlDocument:
    """Collects vertices and edges from the parser's events. Nested graphs are flattened."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.directed_by_default = False
        self.positions: dict[str, int] = {}
        self.rows: list[dict[str, Any]] = []
        self.ends: list[str] = []
        self.about: dict[str, Any] = {}
        self.defaults: dict[str, Any] = {}
        self.graphs = 0
        self._keys: dict[str, _Key] = {}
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
            raise InputError(f"expected <graphml>, not <{tag}>{named}")
        if tag == "edge":
            if "directed" in fields or self.directed_by_default:
                self._check_direction(TRUTHS.get(fields.get("directed", "").lower()))
            self.ends += fields["source"], fields["target"]
        elif tag == "data" and parent == "edge":
            key = self._keys.get(fields.get("key", ""))
            self._reading.edge_attributes.add(key.name if key else fields.get("key", ""))
        elif tag == "node":
            if self.positions.setdefault(fields["id"], len(self.rows)) != len(self.rows):
                raise InputError(f"the vertex {fields['id']!r} is listed twice")
            self.rows.append({})
            return self.rows[-1]
        elif tag == "data" and target is not None and parent != "key":
            if fields["key"] not in self._keys:
                raise InputError(f"the key {fields['key']!r} is not declared")
            self._text = []
            return target, self._keys[fields["key"]]
        elif tag == "key":
            name, kind = fields.get("attr.name", fields["id"]), fields.get("attr.type", "string").lower()
            self._keys[fields["id"]] = _Key(name, kind, fields.get("for", "all").lower())
            return self._keys[fields["id"]]
        elif tag == "default" and parent == "key" and target.domain in ("node", "all"):
            self._text = []
            return self.defaults, target
        elif tag == "default" and parent == "key" and target.domain == "edge":
            self._reading.edge_attributes.add(target.name)
        elif tag == "graph":
            return self._enter_graph(fields, parent)
        elif tag == "hyperedge":
            raise InputError("a hyperedge, which a graph cannot hold")
        return None

    def _check_direction(self, is_directed: bool | None) -> None:
        if is_directed:
            self._reading.directed("an edge has directed='true'")
        elif is_directed is None and self.directed_by_default:
            self._reading.directed(_DIRECTED)

    def _enter_graph(self, fields: dict[str, str], parent: str) -> dict[str, Any] | None:
        self.directed_by_default |= fields.get("edgedefault", "").lower() == "directed"
        if parent != "graphml":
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


def _refuse_declarations(name: str, system: str | None, public: str | None, has_subset: int) -> None:
    if has_subset:
        raise InputError("a DOCTYPE with declarations, such as entities, is not allowed")


def _parse(data: bytes, reading: Reading) -> _GraphmlDocument:
    unmarked = without_mark(data)  # a byte-order mark overrules the declared encoding
    document, parser = (
        _GraphmlDocument(reading),
        expat.ParserCreate(None if len(unmarked) == len(data) else "utf-8"),
    )
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse_declarations
    parser.StartElementHandler, parser.EndElementHandler = document.start, document.end
    parser.CharacterDataHandler = document.text
    text = unmarked.lstrip()
    skipped = unmarked.count(b"\n", 0, len(unmarked) - len(text))
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno + skipped}: not valid XML, or cut short: {cause}") from None
    except (ValueError, LookupError) as error:  # ours, or an encoding that the parser does not know
        raise InputError(f"line {parser.CurrentLineNumber + skipped}: {error}") from None
    return document


def read(data: bytes, reading: Reading) -> Graph:
    document = _parse(data, reading)
    if not document.graphs:
        raise InputError("there is no <graph>")
    if document.directed_by_default and not document.ends:
        reading.directed(_DIRECTED)
    if (filled := len(document.defaults) * len(document.rows)) > (most := max(_MOST_DEFAULTS, len(data))):
        raise InputError(f"the defaults fill in {filled:,} values, which is past the limit of {most:,}")
    rows = [{**document.defaults, **row} for row in document.rows] if document.defaults else document.rows
    labels = _records.recorded_labels(list(document.positions), rows)
    record = _records.parse_parts(document.about.get(_records.PARTS))
    return _records.build(labels, rows, document.positions, document.ends, record)


def _typed(values: Iterable[Any]) -> list[Any]:
    """A column whose values have one type; integers may stand among floats."""
    plain: list[Any] = list(map(_writing.scalar, values))
    kinds = set(map(type, plain))
    if len(kinds) > 1 and kinds != {int, float}:
        raise _writing.Unwritable
    if str in kinds and any(map(_NOT_XML.search, plain)):
        raise _writing.Unwritable
    return plain


def _spell(value: Any) -> str:
    if isinstance(value, str):
        return value.translate(_ESCAPES)
    if isinstance(value, float) and not math.isfinite(value):
        return "NaN" if math.isnan(value) else "INF" if value > 0 else "-INF"
    return json.dumps(value)


def _head(columns: Columns, record: list[Any] | None) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
    for key, (name, values) in enumerate(columns.items()):
        kinds = set(map(type, present(values).values()))
        kind = _TYPES[next((kind for kind in (str, float, bool) if kind in kinds), int)]
        yield f'<key id="d{key}" for="node" attr.name="{_spell(name)}" attr.type="{kind}"/>\n'
    if record is not None:
        yield f'<key id="parts" for="graph" attr.name="{_records.PARTS}" attr.type="string"/>\n'
    yield '<graph edgedefault="undirected">\n'
    if record is not None:
        yield f'<data key="parts">{_spell(json.dumps(record))}</data>\n'


def _nodes(ids: list[str], columns: Columns) -> Iterator[str]:
    keys = {name: key for key, name in enumerate(columns)}
    for word, row in zip(ids, to_records(len(ids), columns), strict=True):
        data = "".join(f'<data key="d{keys[name]}">{_spell(value)}</data>' for name, value in row.items())
        yield f'<node id="{word}">{data}</node>\n' if data else f'<node id="{word}"/>\n'


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels = _writing.labels(graph, lost)
    words, exact = _records.words_and_columns(labels, lambda text: _NOT_XML.sub("_", text))
    subset, record = _records.parts_to_write(graph, labels, _typed, lost)
    own = _writing.columns(
        graph, lost, lambda name: name != _records.LABEL and not _NOT_XML.search(name), _typed
    )
    ids, columns = list(map(_spell, words)), {**exact, **subset, **own}
    return chain(
        _writing.lines(chain(_head(columns, record), _nodes(ids, columns))),
        _writing.edge_lines(graph, ids, '<edge source="{}" ', 'target="{}"/>\n'),
        [b"</graph>\n</graphml>\n"],
    )
