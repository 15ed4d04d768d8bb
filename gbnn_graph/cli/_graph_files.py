"""The arguments that name a graph file, where ``-`` is standard input or output."""

import sys

import gbnn_graph as gg
from gbnn_graph.cli._common import parse_parts


def read_graph(file: str, format: str | None, parts: str | None, complement: bool) -> gg.Graph:
    """Read FILE with the options ``--format``, ``--parts`` and ``--complement``."""
    source = getattr(sys.stdin, "buffer", sys.stdin) if file == "-" else file
    return gg.read(source, format=format, parts=parse_parts(parts), complement=complement)
