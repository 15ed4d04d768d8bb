"""GML: nested lists of keys and values."""

import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from html.entities import name2codepoint
from itertools import chain
from typing import Any

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _records, _writing
from gbnn_graph.formats._text import MAX_DEPTH, Reading, as_lines, decoded, line_error, number_of, too_deep
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Columns, column, to_records

_GAP = r"(?:\s++|\#.*+)*+"
_STEP = re.compile(
    rf"""{_GAP} (?P<step>
        edge \s*+ \[ \s*+ source \s++ (?P<u>[0-9]{{1,18}}) \s++ target \s++ (?P<v>[0-9]{{1,18}}) \s*+ \]
      | (?P<key>[^\W\d][\w.-]*+) {_GAP} (?: (?P<open>\[) | "(?P<string>[^"]*+)" | (?P<word>[^\s\[\]"\#]++) )
      | (?P<close>\]) | (?P<end>\Z) | )""",
    re.VERBOSE,
)
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#[xX]([0-9a-fA-F]{1,6})|(\w{2,8}));")
_NAMED = {**name2codepoint, "apos": ord("'")}
_ESCAPES = {'"': "&quot;", "&": "&amp;"}
_KEY = re.compile(r"[A-Za-z][A-Za-z0-9_]*")


def _character(entity: re.Match[str]) -> str:
    code = int(entity[1]) if entity[1] else int(entity[2], 16) if entity[2] else _NAMED.get(entity[3], -1)
    return chr(code) if 0 <= code <= 0x10FFFF else entity[0]


def _value(step: re.Match[str]) -> Any:
    if step["string"] is not None:
        return _ENTITY.sub(_character, step["string"])
    try:
        return number_of(step["word"])
    except ValueError:
        if step["word"].isidentifier() and step["key"].lower() in ("id", "label", "source", "target"):
            return step["word"]
        raise InputError("expected a number, a string in quotes or a list") from None


def _put(items: dict[str, Any], key: str, value: Any) -> None:
    """Add a value. Those of a repeated key make a list."""
    if key not in items:
        items[key] = value
    elif isinstance(items[key], list):
        items[key].append(value)
    else:
        items[key] = [items[key], value]


def _take(items: dict[str, Any], name: str) -> Any:
    """Remove and return the value of a keyword, in any case; or None."""
    spelling = name if name in items else next((key for key in items if key.lower() == name), name)
    return items.pop(spelling, None)


def _take_id(items: dict[str, Any], name: str) -> Any:
    value = _take(items, name)
    if not isinstance(value, int | float | str):
        raise InputError(f"the list that ends here needs one {name!r}")
    return value


class _GmlDocument:
    """The vertices and edges of the one graph in a text."""

    def __init__(self, text: str) -> None:
        self.positions: dict[Any, int] = {}
        self.rows: list[dict[str, Any]] = []
        self.ends: list[Any] = []
        self.edge_values: dict[str, dict[int, Any]] = {}  # by the attribute's name, and the edge's number
        self.about: dict[str, Any] | None = None
        self._open: list[tuple[str, dict[str, Any]]] = [("", {})]
        self._in_graph = False  # whether the innermost open list is the graph
        for step in _STEP.finditer(text):
            try:
                self._advance(step)
            except InputError as error:
                at = step.start("step")
                line = text[at : at + 100].partition("\n")[0]
                raise line_error(text.count("\n", 0, at) + 1, str(error), line) from None

    def _advance(self, step: re.Match[str]) -> None:
        if step["u"]:
            if not self._in_graph:
                raise InputError("an edge that is not directly inside the graph")
            self.ends += int(step["u"]), int(step["v"])
            return
        if step["open"]:
            self._open.append((step["key"], {}))
            if len(self._open) > MAX_DEPTH + 1:
                raise too_deep()
        elif step["key"]:
            _put(self._open[-1][1], step["key"], _value(step))
        elif step["close"] and len(self._open) > 1:
            self._close(*self._open.pop())
        elif step["end"] is None:
            raise InputError("expected a key and its value")
        elif len(self._open) > 1:
            raise InputError("a list is not closed; the file is cut short")
        self._in_graph = len(self._open) == 2 and self._open[1][0].lower() == "graph"

    def _close(self, key: str, items: dict[str, Any]) -> None:
        kind = key.lower()
        if kind == "graph" and len(self._open) == 1:
            if self.about is not None:
                raise InputError("a second graph ends here; a file must hold one")
            self.about = items
        elif kind not in ("node", "edge"):
            _put(self._open[-1][1], key, items)
        elif len(self._open) != 2 or self._open[1][0].lower() != "graph":
            raise InputError(f"the {kind} that ends here is not directly inside the graph")
        elif kind == "edge":
            self.ends += _take_id(items, "source"), _take_id(items, "target")
            for attribute, value in items.items():
                self.edge_values.setdefault(attribute, {})[len(self.ends) // 2 - 1] = value
        else:
            name = _take_id(items, "id")
            if self.positions.setdefault(name, len(self.rows)) != len(self.rows):
                raise InputError(f"the vertex {name!r} is listed twice")
            self.rows.append(items)


def _labels(document: _GmlDocument) -> list[Any]:
    """The values of ``label`` if they tell all vertices apart; or else the ids, and ``label`` stays."""
    words = [_take(row, "label") for row in document.rows]
    if all(isinstance(word, int | float | str) for word in words):
        labels = _records.recorded_labels(words, document.rows)
        if len(set(labels)) == len(labels):
            return labels
    for word, row in zip(words, document.rows, strict=True):
        if word is not None:
            row["label"] = word
    return list(document.positions)


def read(data: bytes, reading: Reading) -> Graph:
    document = _GmlDocument(decoded(as_lines(data, any_length=True)))
    if document.about is None:
        raise InputError("there is no 'graph [ ... ]'")
    if _take(document.about, "directed") not in (None, 0):
        reading.directed("'directed' is set")
    if _take(document.about, "multigraph"):
        document.edge_values.pop("key", None)  # with which networkx tells parallel edges apart
    columns = {name: column(len(document.ends) // 2, values) for name, values in document.edge_values.items()}
    labels = _labels(document)
    return _records.build(labels, document.rows, document.positions, document.ends, columns, document.about)


def _any_key_but(*taken: str) -> Callable[[str], bool]:
    return lambda name: bool(_KEY.fullmatch(name)) and name.lower() not in taken


def _fields(row: dict[str, Any]) -> str:
    return "".join(f"{name} {_spell(value)} " for name, value in row.items())


def _spell(value: Any) -> str:
    if isinstance(value, str):
        escaped = re.sub(r'[^ -~]|["&]', lambda odd: _ESCAPES.get(odd[0]) or f"&#{ord(odd[0])};", value)
        return f'"{escaped}"'
    if not isinstance(value, float):
        return str(int(value))
    if not math.isfinite(value):
        return "NAN" if math.isnan(value) else "+INF" if value > 0 else "-INF"
    text = repr(value).upper()
    return text if "." in text else text.replace("E", ".0E")  # a real must have a point


def _nodes(words: list[str], columns: Columns) -> Iterator[str]:
    for v, row in enumerate(to_records(len(words), {"label": words, **columns})):
        yield f"  node [ id {v} {_fields(row)}]\n"


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    labels, convert = _writing.labels(graph, lost), _writing.each(_writing.scalar)
    # networkx takes these two strings for an empty tuple and an empty list
    words, exact = _records.words_and_columns(labels, lambda text: "_" if text in ("()", "[]") else text)
    subset, record = _records.parts_to_write(graph, labels, convert, lost)
    own = _writing.columns(graph, lost, _any_key_but("id", "label", _records.LABEL), convert)
    edges = _writing.edges(graph, lost, _any_key_but("source", "target", *_records.edge_keys(graph)), convert)
    allowed = _any_key_but("directed", "multigraph", "node", "edge")
    about = _records.about_to_write(
        graph, None if record is None else json.dumps(record), lost, allowed, convert
    )
    head = {"directed": 0, **({"multigraph": 1} if edges.has_repeats() else {}), **about}
    lines = (f"  {name} {_spell(value)}\n" for name, value in head.items())
    return chain(
        _writing.lines(chain(["graph [\n"], lines, _nodes(words, {**exact, **subset, **own}))),
        _writing.row_lines(
            edges, range(len(graph)), "  edge [ source {} ", "target {} ", lambda row: _fields(row) + "]\n"
        ),
        [b"]\n"],
    )
