"""The plain functions that divide the vertices into as few independent sets, or cliques, as possible."""

from typing import Any

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Call, Progress, Vertices, prepare
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph.cliques._solve import finished


def _classes(call: Call) -> list[tuple[Any, ...]]:
    return list(finished(dispatch.solve(*call)).clique or ())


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
        QUESTIONS["coloring"],
        "auto",
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return _classes(call)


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
        QUESTIONS["clique-cover"],
        "auto",
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return _classes(call)
