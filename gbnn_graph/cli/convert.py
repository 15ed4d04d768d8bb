"""``gbnn-graph convert``."""

from typing import Annotated

import typer

from gbnn_graph.cli._graph_options import (
    ColumnsOption,
    ComplementOption,
    FormatOption,
    PartsOption,
    StrictOption,
    ToOption,
    UndirectedOption,
    output_format,
    read_graph,
    write_graph,
)


def command(
    source: Annotated[
        str, typer.Argument(metavar="IN", help="A graph file or a saved memory; - is standard input.")
    ],
    target: Annotated[
        str,
        typer.Argument(
            metavar="OUT", help="Its suffix tells the format, and .gz, .bz2 or .xz; - is standard output."
        ),
    ],
    parts: PartsOption = None,
    complement: ComplementOption = False,
    format: FormatOption = None,
    to: ToOption = None,
    strict: StrictOption = False,
    undirected: UndirectedOption = False,
    columns: ColumnsOption = None,
) -> None:
    """Convert a graph file to another format.

    Example: gbnn-graph convert frb30-15-1.mis frb.graphml --parts 30 --complement
    """
    written = output_format(target, to)
    write_graph(read_graph(source, format, parts, complement, undirected, columns), target, written, strict)
