"""``gbnn-graph cliques``"""

import json
import re
import sys
from collections import Counter
from collections.abc import Iterable
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph.cli._console import AT_LIMIT, note
from gbnn_graph.cli._graph_options import (
    ComplementOption,
    read_graph,
    vertices_named,
    vertices_option,
    with_reading_flags,
)
from gbnn_graph.graph.internal import labels_of

_WORD = re.compile(r"""[^\s"'\\]+""")


def _spellings(graph: gg.Graph, as_json: bool) -> dict[Any, str]:
    """Each label as one field of a line: bare where that cannot be misread, and otherwise quoted."""
    if as_json:
        return {label: json.dumps(label, default=str) for label in graph}
    uses = Counter(map(str, graph))

    def spelled(label: Any) -> str:
        text = str(label)
        is_bare = _WORD.fullmatch(text) and text.isprintable() and (uses[text] == 1 or text is not label)
        return text if is_bare else json.dumps(text, ensure_ascii=not text.isprintable())

    return {label: spelled(label) for label in graph}


def _print(graph: gg.Graph, found: Iterable[Iterable[Any]], as_json: bool) -> None:
    spell, write = _spellings(graph, as_json).__getitem__, sys.stdout.write
    opening, between, closing = ("[", ", ", "]\n") if as_json else ("", " ", "\n")
    for clique in found:
        write(opening + between.join(map(spell, clique)) + closing)


@with_reading_flags
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A graph file, or - for standard input.")],
    min_size: Annotated[
        int | None, typer.Option(metavar="N", help="Leave out smaller maximal cliques.")
    ] = None,
    max_size: Annotated[int | None, typer.Option(metavar="N", help="Leave out larger ones.")] = None,
    size: Annotated[
        int | None, typer.Option(metavar="K", help="List all the cliques of K vertices, maximal or not.")
    ] = None,
    maximum: Annotated[bool, typer.Option("--maximum", help="List the largest cliques.")] = False,
    weight: Annotated[
        str | None, typer.Option(metavar="ATTRIBUTE", help="List the heaviest cliques by this attribute.")
    ] = None,
    communities: Annotated[
        int | None, typer.Option(metavar="K", help="List the communities of the cliques of K vertices.")
    ] = None,
    containing: Annotated[list[str] | None, vertices_option("Only cliques that hold all of these.")] = None,
    excluding: Annotated[list[str] | None, vertices_option("Leave these out of the graph.")] = None,
    solver: Annotated[str, typer.Option(metavar="NAME", help="auto, igraph or networkx.")] = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds of search.")] = None,
    node_limit: Annotated[int | None, typer.Option(metavar="N", help="Nodes of the search tree.")] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads to search on.")] = 1,
    complement: ComplementOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print each line as a JSON array.")] = False,
    *,
    reading: dict[str, Any],
) -> None:
    """List the maximal cliques of a graph file, one on each line.

    Spaces part the labels. A label with a space, a quote or a backslash in it is written as a JSON string.
    To count them, use: gbnn-graph solve FILE --task maximal

    \b
    gbnn-graph cliques friends.csv --min-size 5 | head
    gbnn-graph cliques friends.csv --communities 4
    """
    kinds = {
        "--min-size or --max-size": min_size is not None or max_size is not None,
        "--size": size is not None,
        "--maximum or --weight": maximum or weight is not None,
        "--communities": communities is not None,
    }
    if len(asked := [flags for flags, given in kinds.items() if given]) > 1:
        raise gg.InputError(f"{asked[1]} cannot be used with {asked[0]}")
    graph = read_graph(file, None, complement, reading)
    options: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit}
    options |= {"solver": solver, "threads": threads}
    for name, texts in ("containing", containing), ("excluding", excluding):
        options[name] = vertices_named(graph, texts, f"--{name}")
    found: Iterable[Iterable[Any]]
    try:
        if communities is not None:
            sets = gg.clique_communities(graph, communities, **options)
            found = (sorted(vertices, key=labels_of(graph).index) for vertices in sets)
        elif size is not None:
            found = gg.iter_cliques(graph, size=size, **options)
        elif maximum or weight is not None:
            found = gg.maximum_cliques(graph, weight=weight, **options)
        else:
            least = 1 if min_size is None else min_size
            found = gg.maximal_cliques(graph, min_size=least, max_size=max_size, **options)
        _print(graph, found, as_json)
    except gg.LimitReached as limit:
        note(f"stopped at the {limit.result.status.replace('_', ' ')}: the list is not complete")
        raise typer.Exit(AT_LIMIT) from None
