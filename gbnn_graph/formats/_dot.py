"""DOT, for Graphviz. It is written only."""

from collections.abc import Iterable, Iterator
from itertools import chain, pairwise

from gbnn_graph.errors import InputError
from gbnn_graph.formats import _writing
from gbnn_graph.formats._text import Reading
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Columns, partition_of, to_records

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "\n": "\\n", "&": "&amp;"})


def read(data: bytes, reading: Reading) -> Graph:
    raise InputError("DOT is written but not read; Graphviz's gv2gml turns it into GML")


def _clean(text: str) -> str:
    return "".join(letter if letter.isprintable() or letter == "\n" else "_" for letter in text)


def _quoted(text: str) -> str:
    return f'"{text.translate(_ESCAPES)}"'


def _value(value: object) -> str:
    text = str(_writing.scalar(value))
    if text != _clean(text):
        raise _writing.Unwritable
    return _quoted(text)


def _nodes(ids: list[str], columns: Columns) -> Iterator[str]:
    for word, row in zip(ids, to_records(len(ids), columns), strict=True):
        fields = ", ".join(f"{_quoted(name)}={value}" for name, value in row.items())
        yield f"  {word} [{fields}];\n" if fields else f"  {word};\n"


def _clusters(graph: PartiteGraph, ids: list[str], names: list[str]) -> Iterator[str]:
    members = partition_of(graph).members.tolist()
    for part, (start, stop) in enumerate(pairwise(partition_of(graph).bounds.tolist())):
        inside = "".join(f"{ids[v]}; " for v in members[start:stop])
        yield f"  subgraph cluster_{part} {{ label={names[part]}; {inside}}}\n"


def write(graph: Graph, lost: list[str]) -> Iterable[bytes]:
    ids = list(map(_quoted, _writing.words(_writing.labels(graph, lost), _clean, lost)))
    columns = _writing.columns(graph, lost, str.isprintable, _writing.each(_value))
    clusters: Iterable[str] = ()
    if isinstance(graph, PartiteGraph):
        changed: list[str] = []
        names = list(map(_quoted, _writing.words(_writing.part_names(graph, lost), _clean, changed)))
        lost += ["the names of the parts as they are"] * len(changed)
        columns["subset"] = [names[part] for part in partition_of(graph).part.tolist()]
        clusters = _clusters(graph, ids, names)
    return chain(
        _writing.lines(chain(["graph {\n"], _nodes(ids, columns), clusters)),
        _writing.edge_lines(graph, ids, "  {} -- ", "{};\n"),
        [b"}\n"],
    )
