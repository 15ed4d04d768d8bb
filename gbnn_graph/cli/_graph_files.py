"""The arguments that name a graph file, where ``-`` is standard input or output."""

import csv
import re
import sys
from typing import Annotated

import typer

import gbnn_graph as gg
from gbnn_graph.cli._common import parse_parts, source_of

ToOption = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="FORMAT",
        help="The output's format, if its name does not tell: dimacs (the default for -), dimacs-binary, "
        "graphml, gml, json, edgelist, csv, tsv, matrix, mtx, metis, pajek, pace, graph6, sparse6 or dot.",
    ),
]
StrictOption = Annotated[
    bool,
    typer.Option(
        "--strict",
        help="Fail, and write nothing, if labels, parts or vertex attributes would be lost. "
        "The attributes of edges are never written, and that is only a warning.",
    ),
]
UndirectedOption = Annotated[
    bool, typer.Option("--undirected", help="Read each arc of a directed file as an edge.")
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(
        "--columns",
        metavar="A,B",
        help="The columns of an edge list that hold the ends: two names, or two positions from 0.",
    ),
]


def parse_columns(text: str | None) -> tuple[str | int, ...] | None:
    """The value of ``--columns`` as the library takes it. A name with a comma is in double quotes."""
    if text is None:
        return None
    words = [word.strip() for word in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
    if len(words) != 2:
        raise gg.InputError(f"--columns takes two names, or two positions from 0, as in A,B; not {text!r}")
    return tuple(int(word) if re.fullmatch(r"-?[0-9]{1,9}", word) else word for word in words)


def read_graph(
    file: str,
    format: str | None,
    parts: str | None,
    complement: bool,
    undirected: bool = False,
    columns: str | None = None,
) -> gg.Graph:
    """Read FILE with the options of the same names."""
    return gg.read(
        source_of(file),
        format=format,
        parts=parse_parts(parts),
        complement=complement,
        undirected=undirected,
        columns=parse_columns(columns),
    )


def output_format(file: str, to: str | None) -> str:
    """The format for OUT and ``--to``. Ask before any long work, so that a mistake shows at once."""
    from gbnn_graph.formats.internal import format_to_write

    return "dimacs" if file == "-" and to is None else format_to_write(file, to)


def write_graph(graph: gg.Graph, file: str, format: str, strict: bool) -> None:
    target = getattr(sys.stdout, "buffer", sys.stdout) if file == "-" else file
    gg.write(graph, target, format=format, strict=strict)
