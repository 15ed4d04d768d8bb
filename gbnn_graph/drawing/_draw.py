"""From a memory or a graph to a picture."""

import os
from pathlib import Path
from typing import Any

from gbnn_graph._support.checks import checked_path, require, whole_number
from gbnn_graph.drawing._ring import paint, paint_panel
from gbnn_graph.drawing._scene import Scene, communities_scene, graph_scene, memory_scene, state_scene
from gbnn_graph.errors import InputError
from gbnn_graph.graph import as_graph, as_partite
from gbnn_graph.graph.internal import Parts, has_parts
from gbnn_graph.memory import GBNN, SequenceMemory, SparseGBNN, TableMemory

MAX_DRAWN = 500
_SUFFIXES = (".png", ".svg", ".pdf")


def check_output(path: object) -> None:
    """Refuse before any search what could not be drawn after it."""
    if not isinstance(path, str | os.PathLike | None):
        raise InputError(f"path must name a file, not be a {type(path).__name__}; the others need keywords")
    if path is not None and Path(checked_path(path, "picture")).suffix.lower() not in _SUFFIXES:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, and {os.fspath(path)!r} does not")
    require("matplotlib", "plot", "drawing")


def scene_of(
    G: Any,
    probe: Any,
    parts: Parts,
    clique: Any,
    max_vertices: int,
    node_limit: int | None,
    active: Any = None,
    cliques: Any = None,
) -> Scene:
    most = whole_number("max_vertices", max_vertices, 1)
    if most > MAX_DRAWN:
        raise InputError(f"{most:,} vertices are past a picture's limit of {MAX_DRAWN}")
    node_limit = None if node_limit is None else whole_number("node_limit", node_limit)
    clique = False if clique is None else clique
    if cliques is not None and (active is not None or not isinstance(clique, bool)):
        raise InputError(f"give cliques or {'clique' if active is None else 'active'}, not both")
    if cliques is not None and isinstance(G, GBNN | TableMemory):
        raise InputError("cliques are for a graph: draw memory.graph, or mark one message with clique=")
    if isinstance(G, SequenceMemory):
        raise InputError("a SequenceMemory cannot be drawn, since its edges are directed")
    if isinstance(G, GBNN | TableMemory):
        if parts is not None:
            raise InputError("parts are for a graph: a memory's are its clusters")
        if active is None:
            return memory_scene(G, probe, clique, most, node_limit)
        return state_scene(G, active, probe, clique, most)
    if probe is not None:
        raise InputError("a probe needs a memory: a GBNN or a TableMemory")
    if isinstance(G, SparseGBNN):  # whose cliques do not reach across all of its clusters
        G, clique = G.graph, False if clique is True else clique
    graph = as_graph(G)
    if parts is not None or has_parts(graph):
        graph = as_partite(graph, parts)
    if cliques is not None:
        return communities_scene(graph, cliques, most)
    if active is None:
        return graph_scene(graph, clique, most, node_limit)
    return state_scene(graph, active, None, clique, most)


def draw(
    G: Any,
    path: str | os.PathLike[str] | None = None,
    *,
    probe: Any = None,
    parts: Parts = None,
    clique: Any = True,
    title: str | None = None,
    max_vertices: int = 120,
    node_limit: int | None = 1_000_000,
    active: Any = None,
    ax: Any = None,
    cliques: Any = None,
) -> Any:
    """Draw a memory or a graph as a ring, with an arc for each cluster or part. Needs ``gbnn-graph[plot]``.

    Parameters
    ----------
    G : GBNN, TableMemory, or anything that `as_graph` takes
    path : path, optional
        Where to save the picture: a .png, .svg or .pdf file.
    probe : sequence, optional
        For a memory, as for its ``retrieve``. The picture shows where sum-of-max stops: the retrieved clique,
        the neurons of other cliques, and the bogus ones. Inactive neurons are left out above 64 neurons.
    parts : optional
        For a graph, as for `as_partite`.
    clique : bool, or the clique to mark
        True searches for it: a probe's likeliest, one with a vertex in every part, or else a maximum one.
        False or None marks none. Give a graph's clique as its vertices, and a memory's as a message.
    title : str, optional
    max_vertices : int
        The most that are drawn, up to 500. The clique comes first, then the vertices most joined to it.
    node_limit : int or None
        For the clique, and again for telling which neurons are bogus. The picture says what is left open.
    active : collection of vertices, optional
        Show this state, such as one from `GBNN.trace`, and search for nothing. A `probe` then only marks the
        neurons that it gives.
    ax : matplotlib.axes.Axes, optional
        Draw the ring there, as one panel of your figure, with no caption or legend.
    cliques : list of collections of vertices, or dict from name to one, optional
        For a graph: mark these cliques or communities, which may overlap, and search for nothing. Each has a
        colour and a numbered band along its vertices. Only the first 60 are marked.

    Returns
    -------
    matplotlib.figure.Figure

    Raises
    ------
    InputError
        If an argument is bad, or `clique` is not one.

    Examples
    --------
    >>> import io
    >>> memory = GBNN(clusters=3, size=4)
    >>> memory.store([[0, 1, 2], [0, 3, 2]])
    >>> picture = draw(memory, probe=[0, None, None])
    >>> picture.savefig(io.BytesIO(), format="svg")
    """
    check_output(path)
    if ax is not None and not hasattr(ax, "add_collection"):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}")
    if ax is not None and path is not None:
        raise InputError("with ax, leave out path, and save the figure with ax.figure.savefig")
    scene = scene_of(G, probe, parts, clique, max_vertices, node_limit, active, cliques)
    title = None if title is None else str(title)
    if ax is None:
        return paint(scene, title, [] if path is None else [path])
    paint_panel(scene, title, ax)
    return ax.figure
