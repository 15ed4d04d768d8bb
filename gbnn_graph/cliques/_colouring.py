"""The plain functions that divide the vertices into as few independent sets, or cliques, as possible."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Call, Progress, Vertices, prepare
from gbnn_graph._calls.labels import labelled
from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Result
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph._runtime.vertex_sets import is_clique, is_independent
from gbnn_graph.cliques._solve import finished
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Adjacency, adjacency_of, from_pairs, labels_of, loops_of

if TYPE_CHECKING:
    from gbnn_graph._search.colouring import solve as colouring
else:
    colouring = Lazy("gbnn_graph._search.colouring.solve")


def _merged(graph: Graph, fixed: tuple[int, ...], into_cliques: bool) -> tuple[Adjacency, Indices]:
    """The graph in which the fixed vertices are one, and what each vertex has become there."""
    adjacency, becomes = adjacency_of(graph), np.arange(len(graph))
    if len(fixed) < 2:
        return adjacency, becomes
    if not (is_clique if into_cliques else is_independent)(graph, fixed):
        kind = "a clique" if into_cliques else "an independent set"
        raise InputError(f"the vertices in containing cannot share a class, since they are not {kind}")
    becomes[list(fixed)] = fixed[0]
    becomes = np.unique(becomes, return_inverse=True)[1]
    u, v = (becomes[ends] for ends in adjacency.pairs())
    if into_cliques:  # The merged vertex keeps only the neighbours that all of them have.
        merged = becomes[fixed[0]]
        is_at_merged, other = (u == merged) | (v == merged), u + v - merged
        shared = np.bincount(other[is_at_merged], minlength=len(graph)) == len(fixed)
        is_kept = ~is_at_merged
        is_kept[is_at_merged] = shared[other[is_at_merged]]
        u, v = u[is_kept], v[is_kept]
    return from_pairs(len(graph) - len(fixed) + 1, u, v), becomes


def _labelled_classes(graph: Graph, classes: Indices) -> list[tuple[Any, ...]]:
    """The classes as tuples of labels, in the order of their first vertices."""
    vertices, sizes = classes.argsort(kind="stable"), np.bincount(classes)
    found = labelled(graph, Block(vertices.astype(np.int32), sizes), tuple)
    return [found[at] for at in vertices[sizes.cumsum() - sizes].argsort().tolist()]


def _least_partition(call: Call, into_cliques: bool) -> list[tuple[Any, ...]]:
    graph, request, progress = call.graph, call.request, call.progress
    for v in set(request.containing) & set(request.excluding):
        raise InputError(f"the vertex {labels_of(graph).items[v]!r} is in both containing and excluding")
    for v in [] if into_cliques else loops_of(graph):
        raise InputError(
            f"the vertex {labels_of(graph).items[v]!r} has a self-loop, so there is no colouring"
        )
    adjacency, becomes = _merged(graph, request.containing, into_cliques)
    search = colouring.Partitioning(adjacency, into_cliques)

    def with_partition(result: Result) -> Result:
        classes = tuple(_labelled_classes(graph, search.classes()[becomes]))
        return replace(result, clique=classes, count=len(classes), bound=search.bound)

    call = call._replace(
        request=replace(request, containing=()),
        progress=progress and (lambda result: progress(with_partition(result))),
    )
    try:
        result = with_partition(dispatch.ask(call, lambda request: (None, search.solve(request)))[1])
    except KeyboardInterrupt as interrupt:
        if so_far := getattr(interrupt, "result", None):
            vars(interrupt)["result"] = with_partition(so_far)
        raise
    return list((result if result.count == result.bound else finished(result)).clique or ())


def minimum_coloring(
    G: Any,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> list[tuple[Any, ...]]:
    """Colour the vertices with the fewest colours, so that no edge joins two of one colour.

    A proof may be out of reach from about 80 vertices on, if the graph is dense and has no clique that large.

    Parameters
    ----------
    G, excluding, time_limit, node_limit, threads
        As for `solve`. An excluded vertex gets no colour.
    containing : collection of vertices
        These must all have the same colour.
    progress : callable, optional
        As for `solve`. It gets a result like that of `LimitReached`.

    Returns
    -------
    list of tuple
        The vertices of each colour, in the order of their first ones. Its length is the chromatic number.

    Raises
    ------
    InputError
        If a vertex has a self-loop, or two in `containing` are joined.
    LimitReached
        If the search gave up. Its ``result.clique`` has the classes of the best colouring so far, and
        ``result.count`` their number. No colouring has fewer than ``result.bound``.

    Examples
    --------
    >>> import networkx as nx
    >>> minimum_coloring(nx.path_graph("abcd"))
    [('a', 'c'), ('b', 'd')]
    >>> len(minimum_coloring(nx.petersen_graph()))
    3
    """
    call = prepare(
        G,
        None,
        QUESTIONS["partition"],
        "auto",
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return _least_partition(call, into_cliques=False)


def minimum_clique_cover(
    G: Any,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> list[tuple[Any, ...]]:
    """Divide the vertices into a number of cliques that is proved least.

    A vertex whose neighbours are all joined is taken out with them, again and again. Each component that is
    left is then coloured as its complement. Self-loops play no role.

    Parameters
    ----------
    G, excluding, time_limit, node_limit, threads, progress
        As for `minimum_coloring`.
    containing : collection of vertices
        These must all be in the same clique.

    Returns
    -------
    list of tuple
        The cliques, in the order of their first vertices.

    Raises
    ------
    InputError
        If the vertices in `containing` are not all joined, or if such a complement would have over 2²⁶ edges,
        as that of a sparse component of 11,600 vertices has.
    LimitReached
        As for `minimum_coloring`.

    Examples
    --------
    >>> import networkx as nx
    >>> minimum_clique_cover(nx.barbell_graph(3, 0))
    [(0, 1, 2), (3, 4, 5)]
    """
    call = prepare(
        G,
        None,
        QUESTIONS["partition"],
        "auto",
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return _least_partition(call, into_cliques=True)
