"""The largest or heaviest clique of any graph."""

from typing import Any

from gbnn_graph._calls.dispatch import Progress
from gbnn_graph._calls.options import Vertices
from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._runtime.weights import Weight
from gbnn_graph.cliques._solve import finished, solve


def maximum_clique(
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
    """Find a largest clique of any graph, or a heaviest one if `weight` is given.

    On a `PartiteGraph` this is the largest partial pick.

    Parameters
    ----------
    G, weight, containing, solver, time_limit, node_limit, threads, excluding, initial, progress
        As for `solve`. A vertex whose weight is not positive is taken only if it is in `containing`.

    Returns
    -------
    tuple
        In vertex order, or in part order on a `PartiteGraph`. It is empty if the graph has no vertex, or
        if the vertices in `containing` are not all joined.

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.clique`` is the best so far.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    >>> maximum_clique(graph), maximum_clique(graph, weight={0: 1, 1: 1, 2: 1, 3: 5})
    ((0, 1, 2), (2, 3))
    """
    result = solve(
        G,
        task="maximum",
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
