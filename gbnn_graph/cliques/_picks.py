"""Find, list or count the cliques with one vertex from every part, or those of one size."""

from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Progress
from gbnn_graph._calls.options import Vertices, prepare
from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph._runtime.weights import Weight
from gbnn_graph.cliques._solve import finished, solve
from gbnn_graph.graph.internal import Parts


def find_clique(
    G: Any,
    parts: Parts = None,
    *,
    weight: Weight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    size: int | None = None,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> tuple[Any, ...] | None:
    """Find a clique with one vertex from every part, or the heaviest one if `weight` is given.

    With `size`, it is about the cliques of exactly that many vertices in any graph, and parts play no role.

    Parameters
    ----------
    G, parts, weight, containing, solver, time_limit, node_limit, threads, size, excluding, initial, progress
        As for `solve`.

    Returns
    -------
    tuple or None
        The vertices in part order, or None if there is no such clique.

    Raises
    ------
    LimitReached
        If the search gave up.

    Examples
    --------
    >>> import networkx as nx
    >>> compatible = nx.Graph([("ann", "mon"), ("bob", "mon"), ("bob", "tue")])
    >>> find_clique(compatible, [["ann", "bob"], ["mon", "tue"]], containing=["tue"])
    ('bob', 'tue')
    """
    result = solve(
        G,
        parts,
        weight=weight,
        containing=containing,
        solver=solver,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        size=size,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    return finished(result).clique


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


def count_cliques(
    G: Any,
    parts: Parts = None,
    *,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    executor: Executor | None = None,
    size: int | None = None,
    excluding: Vertices = (),
    progress: Progress = None,
) -> int:
    """Count the cliques with one vertex from every part, without listing them.

    With `size`, it is about the cliques of exactly that many vertices in any graph, and parts play no role.

    Parameters
    ----------
    G, parts, containing, solver, time_limit, node_limit, threads, executor, size, excluding, progress
        As for `solve`.

    Returns
    -------
    int

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.count`` is a lower bound.

    Examples
    --------
    >>> import networkx as nx
    >>> count_cliques(nx.complete_multipartite_graph(2, 3, 4), containing=[0])
    12
    """
    result = solve(
        G,
        parts,
        task="count",
        containing=containing,
        solver=solver,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        executor=executor,
        size=size,
        excluding=excluding,
        progress=progress,
    )
    return finished(result).count or 0
