"""The plain functions that list cliques or independent sets, each as it is asked for."""

from collections.abc import Iterator
from typing import Any

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Progress, Vertices, prepare
from gbnn_graph._calls.weights import Weight
from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph.graph.internal import Parts


def iter_cliques(
    G: Any,
    parts: Parts = None,
    *,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    size: int | None = None,
    excluding: Vertices = (),
    progress: Progress = None,
) -> Iterator[tuple[Any, ...]]:
    """Yield each clique with one vertex from every part, once, searching only as far as is asked.

    With `size`, it is about the cliques of exactly that many vertices in any graph, and parts play no role.

    Parameters
    ----------
    G, parts, containing, solver, time_limit, node_limit, threads, size, excluding, progress
        As for `solve`. They are checked at once. Your own time between items does not count.

    Returns
    -------
    iterator of tuple
        Each in part order.

    Raises
    ------
    LimitReached
        From the iterator, after the cliques that were found in time.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(iter_cliques(nx.complete_multipartite_graph(1, 2)))
    [(0, 1), (0, 2)]
    """
    call = prepare(
        G,
        parts,
        QUESTIONS["iterate"],
        solver,
        containing=containing,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        size=size,
        excluding=excluding,
        progress=progress,
    )
    return dispatch.iterate(*call)


def maximal_cliques(
    G: Any,
    *,
    min_size: int = 1,
    max_size: int | None = None,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> Iterator[tuple[Any, ...]]:
    """Yield each clique that no vertex can join, once, searching only as far as is asked.

    A graph of n vertices may have 3^(n/3) of them. The memory used does not grow with their number.

    Parameters
    ----------
    G, containing, solver, time_limit, node_limit, threads, progress
        As for `solve`. They are checked at once. Your own time between items does not count.
    min_size, max_size : int, optional
        Yield only the maximal cliques with at least, and at most, so many vertices.
    excluding : collection of vertices
        List the maximal cliques of the graph without these.

    Returns
    -------
    iterator of tuple
        Each in vertex order, or in part order on a `PartiteGraph`. A vertex with no neighbour is a clique,
        and a graph with no vertex has none. With one thread, they always come in the same order.

    Raises
    ------
    LimitReached
        From the iterator, after the cliques that were found in time.

    References
    ----------
    .. [1] D. Eppstein, M. Löffler and D. Strash, "Listing all maximal cliques in sparse graphs in
       near-optimal time", 2010.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    >>> sorted(maximal_cliques(graph)), list(maximal_cliques(graph, min_size=3))
    ([(0, 1, 2), (2, 3)], [(0, 1, 2)])
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-maximal"],
        solver,
        min_size=min_size,
        max_size=max_size,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return dispatch.iterate(*call)


def maximal_independent_sets(
    G: Any,
    *,
    min_size: int = 1,
    max_size: int | None = None,
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> Iterator[tuple[Any, ...]]:
    """Yield each independent set that no vertex can join, once, searching only as far as is asked.

    These are the maximal cliques of the complement, which is never built for a large sparse graph. A vertex
    with a self-loop is in none.

    Parameters
    ----------
    G, min_size, max_size, containing, excluding, time_limit, node_limit, threads, progress
        As for `maximal_cliques`. On a large sparse graph, the sizes only filter what is found.

    Returns
    -------
    iterator of tuple
        Each in vertex order, or in part order on a `PartiteGraph`. The empty set is never yielded.

    Raises
    ------
    LimitReached
        From the iterator, after the sets that were found in time.

    References
    ----------
    .. [1] S. Tsukiyama, M. Ide, H. Ariyoshi and I. Shirakawa, "A new algorithm for generating all the maximal
       independent sets", 1977.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(maximal_independent_sets(nx.path_graph(4)))
    [(0, 2), (0, 3), (1, 3)]
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-independent"],
        "auto",
        min_size=min_size,
        max_size=max_size,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return dispatch.iterate(*call)


def maximum_cliques(
    G: Any,
    *,
    weight: Weight = None,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> Iterator[tuple[Any, ...]]:
    """Yield every largest clique, or every heaviest one if `weight` is given.

    The first comes once the best size or weight has been proved, and the rest as they are asked for.

    Parameters
    ----------
    G, weight, containing, excluding, solver, time_limit, node_limit, threads, progress
        As for `solve`. A vertex whose weight is not positive is taken only if it is in `containing`. Sums of
        floats tie if they agree to about 15 digits, so that rounding loses no clique.

    Returns
    -------
    iterator of tuple
        Each in vertex order, or in part order on a `PartiteGraph`.

    Raises
    ------
    LimitReached
        From the iterator, after the cliques that were found in time.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(maximum_cliques(nx.path_graph(4)))
    [(0, 1), (1, 2), (2, 3)]
    >>> sorted(maximum_cliques(nx.path_graph(4), weight=[2, 1, 1, 2]))
    [(0, 1), (2, 3)]
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-maximum"],
        solver,
        weight=weight,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    return dispatch.iterate(*call)
