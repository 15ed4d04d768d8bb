"""What all the cliques of a graph add up to: counts by size, each vertex's largest, and communities.

`auto` has a way of its own to each answer. From any other solver it is worked out of the maximal cliques.
"""

from collections import Counter
from collections.abc import Callable
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Call, Progress, Vertices, is_auto, prepare
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.protocol import Answer, Solver
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph._search.problem import Problem
from gbnn_graph._support.checks import whole_number
from gbnn_graph.cliques._solve import finished
from gbnn_graph.graph.internal import labels_of
from gbnn_graph.solvers import auto

_Value = TypeVar("_Value")


def _ask(call: Call, search: Callable[[Problem], tuple[_Value, Answer]]) -> _Value | None:
    """What one of `auto`'s searches gives, or None if the library knows that there is no clique."""
    value, result = dispatch.ask(call, lambda request: search(Problem(call.graph, request)))
    finished(result)
    return value


def clique_counts(
    G: Any,
    *,
    maximal: bool = False,
    max_size: int | None = None,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> dict[int, int]:
    """Count the cliques of each size, without listing them.

    Parameters
    ----------
    G, containing, excluding, solver, time_limit, node_limit, threads, progress
        As for `solve`.
    maximal : bool
        Count only the cliques that no vertex can join.
    max_size : int, optional
        Count only up to this size, which for a small one is much faster.

    Returns
    -------
    dict
        The exact count of each size from 1 up that occurs, in rising order of size.

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.count`` is a lower bound on the sum of the counts.

    References
    ----------
    .. [1] S. Jain and C. Seshadhri, "The power of pivoting for exact clique counting", 2020.

    Examples
    --------
    >>> import networkx as nx
    >>> clique_counts(nx.karate_club_graph())
    {1: 34, 2: 78, 3: 45, 4: 11, 5: 2}
    >>> clique_counts(nx.karate_club_graph(), maximal=True)
    {2: 11, 3: 21, 4: 2, 5: 2}
    >>> clique_counts(nx.complete_graph(100))[50]
    100891344545564193334812497256
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-maximal" if maximal else "count-by-size"],
        solver,
        max_size=max_size,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    if is_auto(call.solver) or not maximal:
        return dict(sorted((_ask(call, auto.clique_counts) or {}).items()))
    return dict(sorted(Counter(map(len, dispatch.iterate(*call))).items()))


def clique_numbers(
    G: Any,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> dict[Any, int]:
    """Find the size of the largest clique of each vertex.

    Parameters
    ----------
    G, containing, excluding, solver, time_limit, node_limit, threads, progress
        As for `solve`. A vertex that is excluded, or has no clique with `containing`, gets no entry.

    Returns
    -------
    dict
        By vertex, in vertex order. A vertex with no neighbour has 1.

    Raises
    ------
    LimitReached
        If the search gave up.

    Examples
    --------
    >>> import networkx as nx
    >>> clique_numbers(nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)]))
    {0: 3, 1: 3, 2: 3, 3: 2}
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-maximal"],
        solver,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    labels, sizes = labels_of(call.graph), np.zeros(len(call.graph), np.int64)
    if is_auto(call.solver):
        found = _ask(call, auto.clique_numbers)
        sizes = sizes if found is None else found
    else:
        for clique in dispatch.iterate(*call):
            np.maximum.at(sizes, labels.indices(clique), len(clique))
    vertices = np.flatnonzero(sizes)
    return dict(zip(labels.at(vertices), sizes[vertices].tolist(), strict=True))


def clique_communities(
    G: Any,
    k: int,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> list[frozenset[Any]]:
    """Find overlapping communities by clique percolation.

    Two cliques of `k` vertices are linked if they share all but one. A community has the vertices of all the
    cliques that chains of such links connect. Meanwhile the memory holds the maximal cliques, or those of
    ``k - 1`` vertices if they take less. With another `solver` it holds all that the solver lists.

    Parameters
    ----------
    G, excluding, solver, time_limit, node_limit, threads, progress
        As for `solve`.
    k : int
        At least 2, which gives the connected components that have an edge.
    containing : collection of vertices
        Use only the cliques of `k` vertices that hold all of these.

    Returns
    -------
    list of frozenset
        The largest first. A vertex may be in several, or in none.

    Raises
    ------
    LimitReached
        If the search gave up.

    References
    ----------
    .. [1] G. Palla, I. Derényi, I. Farkas and T. Vicsek, "Uncovering the overlapping community structure of
       complex networks in nature and society", Nature 435, 2005.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (3, 5), (4, 5)])
    >>> clique_communities(graph, 3)
    [frozenset({0, 1, 2, 3}), frozenset({3, 4, 5})]
    """
    call = prepare(
        G,
        None,
        QUESTIONS["iterate-maximal"],
        solver,
        min_size=whole_number("k", k, 2),
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    labels, blocks = labels_of(call.graph), None
    if not is_auto(call.solver):
        cliques = list(dispatch.iterate(*call))
        vertices = labels.indices(list(chain.from_iterable(cliques))).astype(np.int32)
        blocks = [Block(vertices, np.fromiter(map(len, cliques), np.int64))]
    found = _ask(call, lambda problem: auto.communities(problem, blocks)) or []
    found.sort(key=lambda some: (-len(some), some))
    return [frozenset(map(labels.items.__getitem__, some)) for some in found]
