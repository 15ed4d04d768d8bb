"""What a format cannot hold of the edges, and the guard of a graph's own file against any such loss."""

import os
import re
from collections.abc import Sequence

from gbnn_graph.errors import InputError
from gbnn_graph.formats._text import first_few
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import loops_of, prepared_for

_HEAD = 1 << 14
_UNREAD = {  # signs, near the top of a file, of what its reader passes over
    "pajek": rb'(?mi)\*vertices.*\s+\d+[ \t]+("[^"\n]*"|[^"\s]+)[ \t]+\S|^\*(vector|partition)',
    "graphml": rb"yfiles\.type",
    "gexf": rb"<viz:|<spell",
}


def unread_in(data: bytes, format: str) -> list[str]:
    """A note if a file has more than its reader takes, such as a drawing."""
    has_more = format in _UNREAD and re.search(_UNREAD[format], data[:_HEAD])
    return ["its drawing and the other data that is not read"] if has_more else []


def report_edges_lost(graph: Graph, lost: list[str], *, has_loops: bool) -> None:
    """For a format whose edges have no attributes."""
    if names := graph.edge_attribute_names:
        lost.append(f"the edge attribute{'s' * (len(names) > 1)} {first_few(names)}")
    if not has_loops and len(loops_of(graph)):
        lost.append("the self-loops")


def note_origin(graph: Graph, name: str, dropped: Sequence[str]) -> None:
    """Record the file that a graph was just read from, and what that has which the graph does not."""
    if os.path.isfile(name):
        prepared_for(graph)["origin"] = os.path.abspath(name), tuple(dropped)


def guard_origin(graph: Graph, name: str, lost: Sequence[str]) -> None:
    """Raise if writing would replace the graph's own file with less than it has."""
    origin, dropped = prepared_for(graph).get("origin", ("", ()))
    if (
        (lost or dropped)
        and os.path.isfile(origin)
        and os.path.isfile(name)
        and os.path.samefile(origin, name)
    ):
        raise InputError(
            f"{name}: the graph was read from this file, and writing over it would lose "
            f"{'; and '.join([*dropped, *lost])}; write to another file"
        )
