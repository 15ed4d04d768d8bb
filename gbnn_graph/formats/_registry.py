"""The formats, and how to tell which one a file has.

A format has ``read(data, reading) -> Graph`` and ``write(graph, lost) -> Iterable[bytes]``. A reader may
return a `PartiteGraph` with edges inside its parts, which `gbnn_graph.read` then deals with. A writer
raises, and adds to the list `lost` what it cannot hold, before it returns; only the bytes come lazily.
"""

import importlib
import re
from collections.abc import Callable, Iterable
from pathlib import PurePath
from typing import NamedTuple

from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError
from gbnn_graph.formats._text import PACKERS, Reading, as_utf8
from gbnn_graph.graph import Graph

_SUFFIXES = {
    "dimacs": (".clq", ".col", ".mis", ".dimacs", ".wclq"),
    "dimacs-binary": (".b",),
    "graphml": (".graphml",),
    "gml": (".gml",),
    "gexf": (".gexf",),
    "json": (".json", ".cyjs"),
    "edgelist": (".edgelist", ".edges", ".el", ".ncol"),
    "csv": (".csv",),
    "tsv": (".tsv",),
    "mtx": (".mtx", ".mm"),
    "metis": (".graph", ".metis"),
    "pajek": (".net",),
    "pace": (".gr",),
    "sif": (".sif",),
    "matrix": (),
    "graph6": (".g6", ".graph6"),
    "sparse6": (".s6", ".sparse6"),
    "dot": (".dot", ".gv"),
    "wcsp": (".wcsp",),
    "memory": (".npz",),
}
_VARIANTS = {  # the module, reader and writer of each format that has no module of its own name
    "dimacs-binary": ("dimacs", "read_binary", "write_binary"),
    "pace": ("dimacs", "read_pace", "write_pace"),
    "edgelist": ("edge_list", "read", "write"),
    "csv": ("edge_list", "read", "write_csv"),
    "tsv": ("edge_list", "read", "write_tsv"),
    "sparse6": ("graph6", "read_sparse6", "write_sparse6"),
}
EDGE_LISTS = ("edgelist", "csv", "tsv")
_HINTS = ("metis", "pajek", "pace")  # other formats use their suffixes too, so the content decides
_OTHER_NAMES = {
    "cytoscape": "json",
    "matrix-market": "mtx",
    "matrixmarket": "mtx",
    "node-link": "json",
    "edge-list": "edgelist",
}

_HEAD = 1 << 20
_SIGNS = {  # tried in order, on text without its leading white space
    "sparse6": rb">>sparse6<<|:[?-~]++[ \t]*$",
    "graph6": rb">>graph6<<|[?-~]++\s*+\Z|(?!(?i:graph)\s)[?-~]{2,}+\n[?-~]++$",
    "gexf": rb"(<[?!][^>]*+>\s*+)*+<(\w+:)?gexf[\s>]",
    "graphml": rb"<(\?xml|!--|!DOCTYPE|(\w+:)?graphml|(graph|gxl|svg)\s+\w+[:=])",
    "json": rb'\{\s*["}]|\[\s*[\[{"]',
    "mtx": rb"(?i)%+\s*MatrixMarket|(%.*\s+)*+(\d+)[ \t]+\2[ \t]+\d+[ \t]*\n\s*\d+[ \t]+\d+[ \t]*$",
    "pajek": rb"(?i)\*network\b|(.*+\n){0,200}?[ \t]*\*vertices[ \t]+\d",
    "pace": rb"(?i)(c\b.*\s+)*+p[ \t]+(?!cnf)[a-z]\S*([ \t]+\d+){2,}\s+(c\b.*\s+)*+\d+[ \t]+\d",
    "gml": rb"(?i)((#|Creator\b|Version\b).*\s+)*+graph\s*\[",
    "dot": rb'(?i)((#|//).*\s+)*+(strict\s+)?(di)?graph\s*+(\w++|".*")?\s*+\{(?!\})',
}
_PROBLEM_LINE = rb"(?im)^[ \t]*p[ \t]+[a-z]\S*[ \t]+\d+[ \t]+\d+"
_DIMACS_BODY = rb"(?i)(c\b.*\s+)*+(e[ \t]+\d+[ \t]+\d+\s+){2}"


class _Format(NamedTuple):
    read: Callable[[bytes, Reading], Graph]
    write: Callable[[Graph, list[str]], Iterable[bytes]]


def functions_of(format: str) -> _Format:
    """The reader and the writer of a format. Only its own file is imported, so that a script starts soon."""
    module, read, write = _VARIANTS.get(format, (format, "read", "write"))
    functions = vars(importlib.import_module(f"gbnn_graph.formats._{module}"))
    return _Format(functions[read], functions[write])


def _of_suffix(suffix: str) -> str | None:
    return next((format for format, suffixes in _SUFFIXES.items() if suffix in suffixes), None)


def format_named(format: object) -> str:
    """The format that a user means by a name or a suffix."""
    word = str(format).lower().replace("_", "-").lstrip(".")
    found = word if word in _SUFFIXES else _OTHER_NAMES.get(word) or _of_suffix(f".{word}")
    if found is None:
        raise unknown("format", format, _SUFFIXES)
    return found


def told_by_name(name: str) -> tuple[str | None, str | None]:
    """The format and the compression module that a file's name tells."""
    path = PurePath(name.lower())
    packer = PACKERS.get(path.suffix)
    return _of_suffix(PurePath(path.stem).suffix if packer else path.suffix), packer


def _is_binary_dimacs(data: bytes) -> bool:
    """Whether the content starts with a length, and then with comments or a problem line."""
    return re.match(rb"[ \t]*\d{1,12}[ \t\r]*\n\s*[cCpP]\s", data) is not None


def _has_bars_between_words(head: bytes) -> bool:
    """Whether the first line is like ``ann|bob``, and not as long as graph6 would make it."""
    line = head.partition(b"\n")[0]
    order = line[0] - ord("?")
    return bool(re.fullmatch(rb"\w+(\|\w+)+", line)) and len(line) != 1 + (order * (order - 1) // 2 + 5) // 6


def _by_content(data: bytes, encoding: str) -> str:
    """The format that the content looks like. An edge list has no mark, so it is what is left."""
    if _is_binary_dimacs(data):
        return "dimacs-binary"
    head = as_utf8(data[:_HEAD], encoding, "replace").replace(b"\r\n", b"\n").replace(b"\r", b"\n").lstrip()
    _refuse_foreign(data[:_HEAD] if re.match(_BINARY, data) else head)
    if data.startswith(b"PK\x03\x04"):
        return "memory"
    for format, sign in _SIGNS.items():
        if re.match(sign, head, re.MULTILINE) and not (format == "graph6" and _has_bars_between_words(head)):
            return format
    ours = head.startswith(b"c gbnn-graph part ")  # our comments can be longer than the head
    return "dimacs" if ours or re.search(_PROBLEM_LINE, head) or re.match(_DIMACS_BODY, head) else "edgelist"


def format_of(data: bytes, by_suffix: str | None, given: str | None, encoding: str = "utf-8") -> str:
    """The format in which to read a file."""
    told = given or by_suffix
    if told is None or (given is None and told in _HINTS):
        return _by_content(data, encoding)
    if told == "dimacs" and _is_binary_dimacs(data):
        return "dimacs-binary"
    if given is None and told in EDGE_LISTS:
        # These would pass for an edge list, and give a wrong graph.
        return found if (found := _by_content(data, encoding)) in ("dimacs", "mtx", "pajek", "pace") else told
    return told


def format_to_write(name: str, format: str | None) -> str:
    """The format that is given, or else that of the name."""
    chosen = told_by_name(name)[0] if format is None else format_named(format)
    if chosen == "memory":
        raise InputError("a graph cannot be written as a saved memory; a memory has the method save")
    if format is None and ".cyjs" in PurePath(name.lower()).suffixes[-2:]:
        raise InputError("Cytoscape's JSON is only read; write .graphml or .sif, which Cytoscape opens too")
    if chosen is None and ".txt" in PurePath(name.lower()).suffixes[-2:]:
        return "edgelist"
    if chosen is None:
        suffixes = ", ".join(own[0] for format, own in _SUFFIXES.items() if own and format != "memory")
        raise InputError(
            f"cannot tell which format to write from {repr(name) if name else 'a file without a name'}: "
            f"pass format (--to), or end the name in one of {suffixes}"
        )
    return chosen


# Other tools' formats, which are not read, and would pass for an edge list or get a puzzling error.


_BINARY = rb"\x80[\x02-\x05]|\x93NUMPY|\xd0\xcf\x11\xe0|PK\x03\x04"  # such signs are not decoded
_FOREIGN_SIGNS = {  # of the start of a text, without its leading white space
    "HTML": rb"(?i)(<[?!][^>]*+>\s*+)*+<(html|table|div)\b[^>]*>\s*<",
    "LEDA": rb"(#.*\s+)*+LEDA\.GRAPH",
    "UCINET's DL": rb"(?i)dl[\s,]+(n[rcm]?|format)\s*=|dl\s+n\s+\d+\s+(format|data|labels)",
    "GUESS's GDF": rb"(?i)nodedef>",
    "Netdraw's VNA": rb"(?i)\*(node|tie) (data|properties)",
    "Tulip's TLP": rb"\(tlp\b",
    "SteinLib's STP": rb"(?i)33D32945|section (graph|comment)\s+(nodes|name)\b",
    "Ligra's adjacency graph": rb"(Weighted)?AdjacencyGraph\s+\d+\s*\n",
    "TSPLIB": rb"NAME\s*:.*\s+(TYPE|COMMENT)\s*:",
    "a list of gSpan's t, v and e lines": rb"t (# )?\d+.*\nv \d+ \d",
    "LaTeX": rb"(%.*\s+)*+\\(documentclass|begin)\b",
    "a table in Markdown": rb"\|.*\|\s*\n\|[-:| ]+\|",
    "networkx's drawing as text": "[╙╟]|\\+-- ".encode(),
    "Mermaid": rb"(graph|flowchart) (TD|TB|BT|LR|RL)\s*\n",
    "YAML": rb"(---\s*\n|%YAML|!!python/|- .*\n(- |  ))",
    "a pickle": rb"\x80[\x02-\x05]",
    "NumPy's .npy": rb"\x93NUMPY",
    "Parquet": rb"PAR1\x15",
    "an Excel workbook": rb"\xd0\xcf\x11\xe0|PK\x03\x04(?s:.{26})(\[Content_Types\]|_rels/|docProps/|xl/)",
}


def _is_trivial_graph_format(head: bytes) -> bool:
    """It has a line for each vertex, a lone #, and then a line for each edge among those vertices."""
    above, mark, below = head.partition(b"\n#\n")
    if not mark or head.startswith((b"#", b"%")):
        return False
    vertices = [line.split()[0] for line in above.split(b"\n") if line.strip()]
    ends = {end for line in below.split(b"\n") for end in line.split()[:2]}
    return len(set(vertices)) == len(vertices) and bool(ends) and ends <= set(vertices)


def _refuse_foreign(head: bytes) -> None:
    """Raise if a text starts as a format that is not read. Its lines end in line feeds."""
    name = next((name for name, sign in _FOREIGN_SIGNS.items() if re.match(sign, head)), None)
    if name or _is_trivial_graph_format(head):
        raise InputError(
            f"this is {name or 'the Trivial Graph Format'}, which is not read; "
            "save the graph as GraphML or as an edge list"
        )
