"""The cliques of one size in bulk: how many hold each vertex or edge, and all of them as an array."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Progress, Vertices, prepare
from gbnn_graph._kernels.bits import row_blocks
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph._search.problem import Problem
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.cliques._solve import finished
from gbnn_graph.graph.internal import adjacency_of, converted, labels_of, loops_of

if TYPE_CHECKING:
    from gbnn_graph._search.maximal import one_size
else:
    one_size = Lazy("gbnn_graph._search.maximal.one_size")


def local_clique_counts(
    G: Any,
    size: int,
    *,
    per: str = "vertex",
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> dict[Any, int]:
    """Count the cliques of one size that hold each vertex, or each edge, without listing them.

    Parameters
    ----------
    G, containing, excluding, time_limit, node_limit, threads, progress
        As for `solve`. An excluded vertex and its edges get no entry.
    size : int
        The number of vertices in a clique, so 3 counts triangles.
    per : {"vertex", "edge"}

    Returns
    -------
    dict
        An exact count for every vertex in vertex order, or for every edge as ``Graph.edges`` lists them.
        Zeros are included, and a self-loop has one.

    Raises
    ------
    LimitReached
        If the search gave up. Its ``result.count`` is a lower bound on the number of cliques.

    References
    ----------
    .. [1] S. Jain and C. Seshadhri, "The power of pivoting for exact clique counting", 2020.

    Examples
    --------
    >>> import networkx as nx
    >>> graph = nx.Graph([(0, 1), (1, 2), (0, 2), (2, 3)])
    >>> local_clique_counts(graph, 3)
    {0: 1, 1: 1, 2: 1, 3: 0}
    >>> local_clique_counts(graph, 3, per="edge")
    {(0, 1): 1, (0, 2): 1, (1, 2): 1, (2, 3): 0}
    """
    if not isinstance(per, str) or per not in ("vertex", "edge"):
        raise unknown("per", per, ("vertex", "edge"))
    size = whole_number("size", size)
    call = prepare(
        G,
        None,
        QUESTIONS["count"],
        "auto",
        size=size,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    graph, per_edge = call.graph, per == "edge"
    counts, result = dispatch.ask(
        call, lambda request: one_size.local_counts(Problem(graph, request), size, per_edge)
    )
    finished(result)
    labels = labels_of(graph)
    keys = labels.pairs(*adjacency_of(graph).pairs()) if per_edge else labels.items
    gone = {labels.items[v] for v in call.request.excluding}  # left in only if they contradict `containing`
    if counts is not None:
        found = dict(zip(keys, counts.tolist(), strict=True))
    else:  # There was nothing to search: the fixed vertices are the only clique, or there is none.
        clique = {labels.items[v] for v in call.request.containing if result.count}
        ends = ((key, key if per_edge else (key,)) for key in keys)
        found = {key: int(clique.issuperset(some)) for key, some in ends if gone.isdisjoint(some)}
    if per_edge and len(loops_of(graph)):
        return {edge: found.get(edge, 0) for edge in graph.edges() if gone.isdisjoint(edge)}
    return found


def clique_array(
    G: Any,
    size: int,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    progress: Progress = None,
) -> NDArray[np.int32]:
    """List the cliques of one size as the rows of an array, which is smaller and quicker than tuples.

    Parameters
    ----------
    G, containing, excluding, time_limit, node_limit, threads, progress
        As for `solve`.
    size : int
        The number of vertices in a clique.

    Returns
    -------
    ndarray of int32, of shape (cliques, size)
        Each row rises. Its entries are positions in the vertex order of `G`, whatever is excluded. With one
        thread, the rows always come in the same order.

    Raises
    ------
    InputError
        If the array would not fit in the memory that is free.
    LimitReached
        If the search gave up. Its ``result.count`` is a lower bound on the number of cliques.

    Examples
    --------
    >>> import networkx as nx
    >>> clique_array(nx.Graph(["ab", "bc", "cd", "bd"]), 3)
    array([[1, 2, 3]], dtype=int32)
    """
    size, whole = whole_number("size", size), converted(G)
    call = prepare(
        whole,
        None,
        QUESTIONS["count"],
        "auto",
        size=size,
        containing=containing,
        excluding=excluding,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        progress=progress,
    )
    rows, result = dispatch.ask(call, lambda request: one_size.array(Problem(call.graph, request), size))
    finished(result)
    if rows is None:  # There was nothing to search: the fixed vertices are the only clique, or there is none.
        rows = np.array([call.request.containing] if result.count else np.empty((0, size)), np.int32)
    if len(call.graph) < len(whole):
        positions = labels_of(whole).indices(labels_of(call.graph).items).astype(np.int32)
        for some in row_blocks(len(rows), 16 * size):
            rows[some] = positions[rows[some]]
    return rows
