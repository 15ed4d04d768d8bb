"""``gbnn-graph draw``"""

import io
import os
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph._support.checks import whole_number
from gbnn_graph.cli import _table_options as tables
from gbnn_graph.cli._console import AT_LIMIT, note, progress
from gbnn_graph.cli._graph_options import (
    ComplementOption,
    PartsOption,
    parse_parts,
    with_reading_flags,
)


def _subject(file: str, format: str | None = None, **options: Any) -> Any:
    """A saved memory as itself, unless the options ask for its graph, and any other file as a graph."""
    from gbnn_graph.formats.internal import format_of, told_by_name

    source: Any = file
    if os.path.isfile(file):
        with open(file, "rb") as stream:
            start = stream.read(4)
    else:  # a pipe can be read only once
        source = io.BytesIO(tables.content_of(file))
        source.name, start = "standard input" if file == "-" else file, source.getvalue()[:4]
    if format_of(start, told_by_name(file)[0], format) == "memory" and all(
        o is None or o is False for o in options.values()
    ):
        return gg.load(source)
    return gg.read(source, format=format, **options)


def _probe(text: str, memory: Any) -> Any:
    from gbnn_graph.formats.internal import Dialect, read_probes

    if not isinstance(memory, gg.GBNN | gg.TableMemory):
        raise gg.InputError(
            "--probe needs a saved memory, a GBNN or a table, without the options for graph files"
        )
    with tables.naming_in_errors("--probe"):
        sheet, probes = read_probes(text.encode(errors="surrogateescape"), Dialect(header=False), memory)
        if len(probes) > 1:
            raise gg.InputError(f"expected one row, not {len(probes)}")
    tables.warn_of("--probe", sheet.remarks)
    return probes[0]


def _communities(graph: Any, size: int, node_limit: int) -> list[frozenset[Any]]:
    if not isinstance(graph, gg.Graph):
        raise gg.InputError("--communities needs a graph file, not a saved memory")
    try:
        return gg.clique_communities(graph, whole_number("--communities", size, 2), node_limit=node_limit)
    except gg.LimitReached:
        note("stopped at the node limit, so nothing is drawn; --node-limit raises it")
        raise typer.Exit(AT_LIMIT) from None


@with_reading_flags
def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A saved memory or a graph file; - is standard input.")
    ],
    out: Annotated[str, typer.Argument(metavar="OUT", help="The picture: a .png, .svg or .pdf file.")],
    probe: Annotated[
        str | None,
        typer.Option(metavar="ROW", help="For a memory: a cell for each column, with ? where it is erased."),
    ] = None,
    parts: PartsOption = None,
    complement: ComplementOption = False,
    clique: Annotated[bool, typer.Option(help="Search for a clique, and mark it.")] = True,
    communities: Annotated[
        int | None, typer.Option(metavar="K", help="Mark the communities of the cliques of K vertices.")
    ] = None,
    title: Annotated[str | None, typer.Option(metavar="TEXT", help="A heading for the picture.")] = None,
    max_vertices: Annotated[int, typer.Option(metavar="N", help="The most to draw, up to 500.")] = 120,
    node_limit: Annotated[int, typer.Option(metavar="N", help="Nodes of the search tree.")] = 1_000_000,
    *,
    reading: dict[str, Any],
) -> None:
    """Draw a memory or a graph, with a clique or with communities.

    With a probe, the picture shows where sum-of-max stops: the retrieved clique, the other active neurons,
    and the bogus ones among them. It needs the extra gbnn-graph[plot].

    \b
    gbnn-graph draw animals.npz owl.png --probe 'owl,?,?'
    gbnn-graph draw frb30-15-1.mis frb.svg --complement --parts 30
    gbnn-graph draw friends.csv circles.png --communities 4
    """
    from gbnn_graph.drawing.internal import check_output, paint, scene_of

    check_output(out)
    subject = _subject(file, parts=parse_parts(parts), complement=complement, **reading)
    asked = None if probe is None else _probe(probe, subject)
    with progress() as show:
        show("drawing", 0, 0)
        sets = None if communities is None else _communities(subject, communities, node_limit)
        scene = scene_of(subject, asked, None, clique, max_vertices, node_limit, cliques=sets)
        paint(scene, title, [out])
    print("\n".join(scene.caption))
    if scene.at_limit:
        raise typer.Exit(AT_LIMIT)
