"""The scene of a state that the caller gives, such as one step of a trace."""

from collections.abc import Iterable
from typing import Any

from gbnn_graph.drawing._of_graph import checked_clique
from gbnn_graph.drawing._of_memory import checked_message, symbol_text
from gbnn_graph.drawing._scene import Dot, Role, Scene, choose, compose, flags_of
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import labels_of
from gbnn_graph.memory import GBNN, TableMemory
from gbnn_graph.memory.internal import probe_state


def state_scene(
    subject: Graph | GBNN | TableMemory, active: Any, probe: Any, clique: Any, most: int
) -> Scene:
    """Nothing is searched for. If the whole graph fits, every state of it has the same layout."""
    if isinstance(active, str) or not isinstance(active, Iterable) or getattr(active, "dtype", None) == "?":
        raise InputError("active must be a collection of vertices: for a memory, of (cluster, symbol) pairs")
    text: Any
    wanted = not isinstance(clique, bool)
    if isinstance(subject, Graph):
        graph, text, given = subject, str, []
        noun, marked = (
            "part" * isinstance(graph, PartiteGraph),
            checked_clique(graph, clique) if wanted else (),
        )
    else:
        graph, text, given = (
            subject.graph,
            symbol_text,
            [] if probe is None else probe_state(subject, probe)[0],
        )
        noun, marked = "cluster", checked_message(subject, clique) if wanted else ()
    on, inside, named = (flags_of(graph, vertices) for vertices in (active, marked, given))
    choice = choose(graph, on | inside, most)
    drawn = choice.vertices
    caption = [f"Active: {on.sum():,} of {len(graph):,} {'neurons' if noun == 'cluster' else 'vertices'}."]
    if len(drawn) < len(graph):
        caption.append(f"Drawn: {len(drawn):,}, the active ones first.")
    dots = [
        Dot(
            text(label), Role.CLIQUE if inside[v] else Role.ACTIVE if on[v] else Role.INACTIVE, bool(named[v])
        )
        for v, label in zip(drawn.tolist(), labels_of(graph).at(drawn), strict=True)
    ]
    return compose(graph, choice, dots, noun, caption, False)
