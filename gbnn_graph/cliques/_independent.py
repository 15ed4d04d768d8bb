"""The largest independent set of any graph, and the smallest vertex cover."""

from typing import Any

from gbnn_graph._calls.dispatch import Progress
from gbnn_graph._calls.options import Vertices
from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._runtime.weights import Weight
from gbnn_graph.cliques._solve import finished, solve
from gbnn_graph.errors import InputError


def maximum_independent_set(
    G: Any,
    *,
    weight: Weight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> tuple[Any, ...]:
    """Find a largest set of vertices of which no two are joined, or a heaviest one if `weight` is given.

    The default solver shrinks the graph by reduction rules, and branches on what is left. It takes linear
    time on a forest and polynomial time on a bipartite graph, and exponential time at worst. Self-loops are
    dropped, so a vertex that has one may be chosen.

    Parameters
    ----------
    G, weight, containing, solver, time_limit, node_limit, threads, excluding, initial, progress
        As for `solve`. A vertex whose weight is not positive is taken only if it is in `containing`.

    Returns
    -------
    tuple
        In vertex order, or in part order on a `PartiteGraph`. It is empty if the graph has no vertex, or if
        no independent set can hold `containing`.

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.clique`` is the best set so far, and ``result.bound`` a size or
        weight that no set can pass.

    References
    ----------
    T. Akiba and Y. Iwata, "Branch-and-reduce exponential/FPT algorithms in practice: a case study of vertex
    cover", Theoretical Computer Science 609, 2016.

    Examples
    --------
    >>> import networkx as nx
    >>> path = nx.path_graph("abc")
    >>> maximum_independent_set(path), maximum_independent_set(path, weight=[1, 3, 1])
    (('a', 'c'), ('b',))
    """
    result = solve(
        G,
        task="independent-set",
        weight=weight,
        containing=containing,
        solver=solver,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    return finished(result).clique or ()


def minimum_vertex_cover(
    G: Any,
    *,
    weight: Weight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> tuple[Any, ...]:
    """Find a smallest set of vertices that meets every edge, or a lightest one if `weight` is given.

    It is what `maximum_independent_set` leaves out. Self-loops are dropped, so they need no cover.

    Parameters
    ----------
    G, weight, containing, solver, time_limit, node_limit, threads, excluding, initial, progress
        As for `solve`. A vertex whose weight is not positive is taken unless it is in `excluding`.

    Returns
    -------
    tuple
        In vertex order, or in part order on a `PartiteGraph`.

    Raises
    ------
    InputError
        If `excluding` leaves no cover. An empty tuple would say that the graph needs none.
    LimitReached
        If the search gave up. Its ``result.clique`` is the best cover so far, and ``result.bound`` a size or
        weight that no cover can go below.

    Examples
    --------
    >>> import networkx as nx
    >>> star = nx.star_graph(3)
    >>> minimum_vertex_cover(star), minimum_vertex_cover(star, excluding=[0])
    ((0,), (1, 2, 3))
    """
    result = solve(
        G,
        task="vertex-cover",
        weight=weight,
        containing=containing,
        solver=solver,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    if (cover := finished(result).clique) is None:
        raise InputError(
            "there is no such cover: excluding holds both ends of an edge, or a vertex of containing"
        )
    return cover
