"""``gbnn-graph cliques``"""

import itertools
import json
import re
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph._support.text import to_digits
from gbnn_graph.cli._console import AT_LIMIT, note
from gbnn_graph.cli._costs import WEIGHTS, cost_limit, cost_of
from gbnn_graph.cli._graph_options import (
    ComplementOption,
    EdgeWeightOption,
    PartsOption,
    read_graph,
    refuse_given,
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


def _print_bicliques(graph: gg.Graph, found: Iterable[Iterable[Iterable[Any]]], as_json: bool) -> None:
    spellings = _spellings(graph, as_json)
    if "|" in spellings:
        spellings["|"] = '"|"'
    opening, between, bar, closing = ("[[", ", ", "], [", "]]\n") if as_json else ("", " ", " | ", "\n")
    for sides in found:
        sys.stdout.write(
            opening + bar.join(between.join(map(spellings.__getitem__, s)) for s in sides) + closing
        )


def _print_counts(graph: gg.Graph, counts: dict[Any, int], per: str, as_json: bool) -> None:
    spell = _spellings(graph, as_json).__getitem__
    for key, count in counts.items():
        fields = [*map(spell, key if per == "edge" else [key]), to_digits(count)]
        sys.stdout.write(f"[{', '.join(fields)}]\n" if as_json else " ".join(fields) + "\n")


def _best(graph: gg.Graph, n: int, limit: int | None, **options: Any) -> Iterator[tuple[Any, ...]]:
    """The best cliques, or at a limit of the search the best so far. None costs `limit` or more."""

    def is_allowed(clique: tuple[Any, ...]) -> bool:
        return limit is None or cost_of(graph, clique) < limit

    try:
        yield from itertools.takewhile(is_allowed, gg.best_cliques(graph, n, **options))
    except gg.LimitReached as stop:
        if stop.result.clique and is_allowed(stop.result.clique):
            yield stop.result.clique
        raise


def _two_sizes(text: str | None) -> tuple[int, int]:
    if found := re.fullmatch(
        r" *([1-9][0-9]{0,17}) *, *([1-9][0-9]{0,17}) *", "1,1" if text is None else text
    ):
        return int(found[1]), int(found[2])
    raise gg.InputError(f"--min-sizes takes two whole numbers from 1, as in 2,3; not {text!r}")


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
    best: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=0,
            help="List the N heaviest or largest, the best first: across the parts, or else maximal cliques.",
        ),
    ] = None,
    edge_weight: EdgeWeightOption = None,
    min_difference: Annotated[
        int | None,
        typer.Option(metavar="D", min=1, help="With --best: each has D vertices outside each earlier one."),
    ] = None,
    parts: PartsOption = None,
    independent: Annotated[
        bool, typer.Option("--independent", help="List maximal independent sets.")
    ] = False,
    bicliques: Annotated[
        bool, typer.Option("--bicliques", help="List the maximal bicliques, with | between the two sides.")
    ] = False,
    min_sizes: Annotated[
        str | None, typer.Option(metavar="A,B", help="With --bicliques: the fewest vertices on each side.")
    ] = None,
    per: Annotated[
        str | None, typer.Option(metavar="vertex|edge", help="With --size: count the cliques that hold each.")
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
    gbnn-graph cliques friends.csv --best 5 --edge-weight calls
    gbnn-graph cliques friends.csv --size 3 --per vertex
    """
    kinds = {
        "--independent": independent,
        "--min-size or --max-size": not independent and (min_size is not None or max_size is not None),
        "--size": size is not None,
        "--maximum or --weight": maximum or (weight is not None and best is None),
        "--best": best is not None,
        "--bicliques": bicliques,
        "--communities": communities is not None,
    }
    if len(asked := [flags for flags, given in kinds.items() if given]) > 1:
        raise gg.InputError(f"{asked[1]} cannot be used with {asked[0]}")
    for flag, value, needed, is_met in (
        ("--edge-weight", edge_weight, "--best", best is not None),
        ("--min-difference", min_difference, "--best", best is not None),
        ("--parts", parts, "--best or --bicliques", best is not None or bicliques),
        ("--min-sizes", min_sizes, "--bicliques", bicliques),
        ("--per", per, "--size", size is not None),
    ):
        if value is not None and not is_met:
            raise gg.InputError(f"{flag} needs {needed}")
    if per not in (None, "vertex", "edge"):
        raise gg.InputError(f"--per takes vertex or edge, not {per!r}")
    options: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit, "threads": threads}
    if independent or bicliques or best is not None or per:
        refuse_given({"--solver": None if solver == "auto" else solver}, "--per" if per else asked[0])
    else:
        options["solver"] = solver
    sides = _two_sizes(min_sizes)
    graph = read_graph(file, parts, complement, reading)
    for name, texts in ("containing", containing), ("excluding", excluding):
        options[name] = vertices_named(graph, texts, f"--{name}")
    found: Iterable[Iterable[Any]]
    try:
        if bicliques:
            return _print_bicliques(graph, gg.maximal_bicliques(graph, min_sizes=sides, **options), as_json)
        if per is not None and size is not None:
            return _print_counts(graph, gg.local_clique_counts(graph, size, per=per, **options), per, as_json)
        if best is not None:
            forbidden = cost_limit(graph, weight, edge_weight) if parts is None and not complement else None
            options["weight"], options["edge_weight"] = (
                (weight, edge_weight) if forbidden is None else WEIGHTS
            )
            found = _best(graph, best, forbidden, min_difference=min_difference or 1, **options)
        elif communities is not None:
            sets = gg.clique_communities(graph, communities, **options)
            found = (sorted(vertices, key=labels_of(graph).index) for vertices in sets)
        elif size is not None:
            found = gg.iter_cliques(graph, size=size, **options)
        elif maximum or weight is not None:
            found = gg.maximum_cliques(graph, weight=weight, **options)
        else:
            least = 1 if min_size is None else min_size
            listing = gg.maximal_independent_sets if independent else gg.maximal_cliques
            found = listing(graph, min_size=least, max_size=max_size, **options)
        _print(graph, found, as_json)
    except gg.LimitReached as limit:
        note(f"stopped at the {limit.result.status.replace('_', ' ')}: the list is not complete")
        raise typer.Exit(AT_LIMIT) from None
