"""``gbnn-graph convert``."""

from typing import Annotated, Any

import typer

from gbnn_graph.cli._graph_options import (
    ComplementOption,
    PartsOption,
    StrictOption,
    ToOption,
    output_format,
    read_graph,
    with_reading_flags,
    write_graph,
)


@with_reading_flags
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
    to: ToOption = None,
    strict: StrictOption = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Convert a graph file to another format.

    Example: gbnn-graph convert frb30-15-1.mis frb.graphml --parts 30 --complement
    """
    written = output_format(target, to)
    write_graph(read_graph(source, parts, complement, reading), target, written, strict)
