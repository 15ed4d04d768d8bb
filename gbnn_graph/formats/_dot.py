"""DOT, for Graphviz. It is written only."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from typing import Any

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Reading
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Columns, partition_of, to_records

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})
_PIECE = 2000  # characters; Graphviz refuses a string of more than 16,384 bytes, but joins shorter ones


def read(data: bytes, reading: Reading) -> Graph:
    raise InputError("DOT is written but not read; Graphviz's gv2gml turns it into GML")


def _clean(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else "_" for letter in text)


def _quoted(text: str) -> str:
    pieces = (text[at : at + _PIECE].translate(_ESCAPES) for at in range(0, len(text), _PIECE))
    return '"' + '" + "'.join(pieces) + '"'


def _value(value: object) -> str:
    text = str(_writing.scalar(value))
    if text != _clean(text):
        raise _writing.Unwritable
    return _quoted(text)


def _rest(row: dict[str, Any]) -> str:
    """The end of a statement, with its attributes, whose values are quoted already."""
    fields = ", ".join(f"{_quoted(name)}={value}" for name, value in row.items())
    return f" [{fields}];\n" if fields else ";\n"


def _nodes(ids: list[str], columns: Columns) -> Iterator[str]:
    for word, row in zip(ids, to_records(len(ids), columns), strict=True):
        # Graphviz takes a name that starts with % for one of its own, and would show a number for it.
        yield f"  {word}{_rest({'label': word, **row} if word.startswith('%', 1) else row)}"


def _clusters(graph: PartiteGraph, ids: list[str], names: list[str]) -> Iterator[str]:
    members = partition_of(graph).members.tolist()
    for part, (start, stop) in enumerate(pairwise(partition_of(graph).bounds.tolist())):
        inside = "".join(f"{ids[v]}; " for v in members[start:stop])
        yield f"  subgraph cluster_{part} {{ label={names[part]}; {inside}}}\n"


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    ids = list(map(_quoted, _writing.words(_writing.labels(graph, lost), _clean, lost)))
    convert = _writing.each(_value)
    columns = _writing.columns(graph, lost, str.isprintable, convert)
    edges = _writing.edges(graph, lost, str.isprintable, convert)
    about = _writing.graph_attributes(graph, lost, str.isprintable, convert)
    clusters: Iterable[str] = ()
    if isinstance(graph, PartiteGraph):
        changed: list[str] = []
        names = list(map(_quoted, _writing.words(_writing.part_names(graph, lost), _clean, changed)))
        lost += ["the names of the parts as they are"] * len(changed)
        columns["subset"] = [names[part] for part in partition_of(graph).part.tolist()]
        clusters = _clusters(graph, ids, names)
    return chain(
        _writing.lines(
            chain(["graph {\n"], [f"  graph{_rest(about)}"] * bool(about), _nodes(ids, columns), clusters)
        ),
        _writing.row_lines(edges, ids, "  {} -- ", "{}", _rest),
        [b"}\n"],
    )
