"""``gbnn-graph info``"""

import io
import json
from collections.abc import Iterator
from itertools import islice
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph.cli._console import source_of
from gbnn_graph.cli._graph_options import ComplementOption, PartsOption, read_graph, with_reading_flags
from gbnn_graph.formats.internal import content_of, how_read, told_by_name
from gbnn_graph.graph.internal import adjacency_of, loops_of, proper_edges

_MOST_LISTED = 12  # items of a list, without --json


def _of_graph(graph: gg.Graph) -> dict[str, Any]:
    order, edges, degrees = len(graph), proper_edges(graph), adjacency_of(graph).degrees()
    parts = graph.parts if isinstance(graph, gg.PartiteGraph) else ()
    return {
        "kind": type(graph).__name__,
        "vertices": order,
        "edges": edges,
        "self_loops": len(loops_of(graph)),
        "density": edges / max(1, order * (order - 1) // 2),
        "greatest_degree": int(degrees.max(initial=0)),
        "isolated_vertices": int((degrees == 0).sum()),
        "first_labels": list(islice(graph, 5)),
        "parts": len(parts),
        "part_names": list(getattr(graph, "part_names", ())),
        "part_sizes": list(map(len, parts)),
        "vertex_attributes": list(graph.attribute_names),
        "edge_attributes": list(graph.edge_attribute_names),
        "graph_attributes": list(graph.graph_attributes),
        "read": how_read(graph),
    }


def _of_memory(memory: Any) -> dict[str, Any]:
    facts = {"kind": type(memory).__name__, "stored": memory.stored, "clusters": len(memory.sizes)}
    facts["cluster_sizes"] = list(memory.sizes)
    names = ["columns", "order", "exact"]
    if not getattr(memory, "exact", False):  # an exact table has no network until one is asked for
        names += ["counts", "checksums", "density"]
    facts |= {name: getattr(memory, name) for name in names if hasattr(memory, name)}
    return facts | {"read": {"format": "memory"}}


def _shown(value: Any) -> str:
    """A value as a person reads it. The labels in a list are quoted, so that each stays text."""
    if isinstance(value, list | tuple):
        more = [f"and {len(value) - _MOST_LISTED:,} more"] * (len(value) > _MOST_LISTED)
        return ", ".join([*map(repr, value[:_MOST_LISTED]), *more]) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, str):
        return value if value.isprintable() and len(value) > 1 else repr(value)
    return f"{value:,}" if isinstance(value, int) else f"{value:.4g}"


def _lines(facts: dict[str, Any], indent: str = "") -> Iterator[str]:
    for name, value in facts.items():
        title = f"{indent}{name.replace('_', ' ')}:"
        if isinstance(value, dict):
            yield title
            yield from _lines(value, "  ")
        elif value != [] or not name.startswith("part_"):
            yield f"{title:21}{_shown(value)}"


@with_reading_flags
def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="A graph file or a saved memory; - is standard input.")
    ],
    parts: PartsOption = None,
    complement: ComplementOption = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Show what a graph file or a memory holds, and how it was read.

    The edges, the density and the degrees leave out the self-loops. A memory whose name does not end in .npz
    needs --format memory, or else its graph is described.
    """
    if reading.get("format", told_by_name(file)[0]) == "memory":
        facts = _of_memory(gg.load(io.BytesIO(content_of(source_of(file))) if file == "-" else file))
    else:
        facts = _of_graph(read_graph(file, parts, complement, reading))
    print(json.dumps(facts, default=str) if as_json else "\n".join(_lines(facts)))
