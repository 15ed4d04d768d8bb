"""The scene of a graph, with a clique that is given or found."""

from itertools import combinations
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._support.checks import plural
from gbnn_graph.cliques import solve
from gbnn_graph.drawing._scene import Dot, Role, Scene, choose, compose, flags_of
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import in_fixed_order, labels_of
from gbnn_graph.solvers import Status


def checked_clique(graph: Graph, vertices: Any) -> tuple[Any, ...]:
    clique = tuple(labels_of(graph).at(labels_of(graph).indices(in_fixed_order(vertices, "clique"))))
    for u, v in combinations(clique, 2):
        if not graph.has_edge(u, v):
            raise InputError(f"that is not a clique: {u!r} and {v!r} are not joined")
    return clique


def _searched(graph: Graph, node_limit: int | None) -> tuple[tuple[Any, ...], str, bool]:
    """A clique, what to say of it, and whether the search reached its limit."""
    partite = isinstance(graph, PartiteGraph)
    result = solve(graph, task="first" if partite else "maximum", node_limit=node_limit)
    clique, stopped = result.clique or (), result.status is Status.NODE_LIMIT
    size = plural(len(clique), "vertex", "vertices")
    if stopped:
        said = "The search reached its limit" + (f"; its best clique has {size}." if clique else ".")
    elif partite:
        said = f"{'This' if clique else 'No'} clique has a vertex in every part."
    else:
        said = f"A maximum clique has {size}."
    return clique, said, stopped


def _spread(vertices: Indices, inside: Flags) -> Indices:
    """The same vertices, with the clique's at even distances, so that it shows as a polygon."""
    places = np.empty(len(vertices))
    for kind in (inside, ~inside):
        places[kind] = np.linspace(0, 1, kind.sum(), endpoint=False)
    return vertices[np.lexsort((~inside, places))]


def graph_scene(graph: Graph, clique: Any, most: int, node_limit: int | None) -> Scene:
    counts = [plural(len(graph), "vertex", "vertices"), plural(graph.number_of_edges(), "edge")]
    if isinstance(graph, PartiteGraph):
        counts.insert(0, plural(len(graph.part_names), "part"))
    caption, stopped = [", ".join(counts) + "."], False
    if clique is True:
        clique, said, stopped = _searched(graph, node_limit)
        caption[0] += f" {said}"
    else:
        clique = () if clique is False else checked_clique(graph, clique)
    chosen = flags_of(graph, clique)
    choice = choose(graph, chosen, most)
    if not isinstance(graph, PartiteGraph):
        choice.members[0] = _spread(choice.vertices, chosen[choice.vertices])
    drawn = choice.vertices
    if len(drawn) < len(graph):
        rule = "the clique and those most joined to it" if clique else "those with the most edges"
        caption.append(f"Drawn: {plural(len(drawn), 'vertex', 'vertices')}, {rule}.")
    pairs = zip(labels_of(graph).at(drawn), chosen[drawn].tolist(), strict=True)
    dots = [Dot(str(label), Role.CLIQUE if inside else Role.PLAIN) for label, inside in pairs]
    return compose(graph, choice, dots, "part" if isinstance(graph, PartiteGraph) else "", caption, stopped)
