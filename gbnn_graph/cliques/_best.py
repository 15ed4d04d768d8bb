"""The best few cliques."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import EdgeWeight, Progress, Vertices, prepare
from gbnn_graph._calls.weights import Weight
from gbnn_graph._runtime.protocol import Answer, Request
from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._support.checks import whole_number
from gbnn_graph.cliques._solve import finished
from gbnn_graph.graph.internal import Parts, converted, has_parts


def best_cliques(
    G: Any,
    n: int,
    parts: Parts = None,
    *,
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    min_difference: int = 1,
    containing: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> list[tuple[Any, ...]]:
    """Find the `n` heaviest cliques across the parts; or, in a graph without parts, maximal cliques.

    Without weights, a larger clique is a better one.

    Parameters
    ----------
    G, parts, weight, edge_weight, containing, time_limit, node_limit, threads, excluding, initial, progress
        As for `solve`. The limits are for the whole list.
    n : int
    min_difference : int
        Each answer is the best that has at least this many vertices outside each earlier one.

    Returns
    -------
    list of tuple
        The best first. It is shorter than `n` if there are no more.

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.clique`` is the best so far.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.complete_multipartite_graph(2, 2)
    >>> best_cliques(graph, 3, weight=[4, 0, 2, 1])
    [(0, 2), (0, 3), (1, 2)]
    >>> best_cliques(graph, 3, weight=[4, 0, 2, 1], min_difference=2)
    [(0, 2), (1, 3)]
    """
    wanted, difference = whole_number("n", n), whole_number("min_difference", min_difference, 1)
    graph = converted(G, None, [edge_weight] if isinstance(edge_weight, str) else ())
    is_partite = parts is not None or (len(graph) > 0 and has_parts(graph))
    call = prepare(
        graph,
        parts,
        TASKS["heaviest" if is_partite else "maximum"],
        "auto",
        weight=np.ones(len(graph), np.int64) if weight is None and edge_weight is None else weight,
        edge_weight=edge_weight,
        containing=containing,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    if wanted == 0:
        return []
    from gbnn_graph._calls import ranked  # which no other function needs to wait for

    def search(request: Request) -> tuple[Sequence[Sequence[int]], Answer]:
        return ranked.best(call.graph, replace(request, initial=call.request.initial), wanted, difference)

    # `ask` would let the initial clique stand in for the answer, and here it may not be maximal.
    cliques, result = dispatch.ask(call._replace(request=replace(call.request, initial=None)), search)
    finished(result)
    return list(map(dispatch.labeller(call.graph), cliques or ()))
