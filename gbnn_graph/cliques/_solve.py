"""`solve`, and the plain functions that give its answer: a clique, a count, an independent set or a cover."""

from typing import TYPE_CHECKING, Any

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import EdgeWeight, Progress, Vertices, prepare
from gbnn_graph._calls.weights import Weight
from gbnn_graph._runtime.protocol import Result, Solver
from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.graph.internal import Parts

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from numpy.random import Generator


def finished(result: Result) -> Result:
    """The result, unless the search gave up."""
    if result.status not in dispatch.FINISHED:
        raise LimitReached(result)
    return result


def solve(
    G: Any,
    parts: Parts = None,
    *,
    task: str = "first",
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    executor: "Executor | None" = None,
    size: int | None = None,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
    seed: "int | Generator | None" = None,
) -> Result:
    """Run a clique search, and return its answer with its status, node count and times.

    Every task takes exponential time at worst. With one thread, the same input gives the same output.

    Parameters
    ----------
    G : anything that `as_graph` takes
        Convert it once with `as_partite` or `as_graph` if you will ask more than one question.
    parts : optional
        As for `as_partite`.
    task : {"first", "count", "heaviest", "maximum", "maximal", "independent-set", "vertex-cover"}
        The first three are about cliques with one vertex from every part. The others need no parts.
        "maximal" counts the maximal cliques. The last two give their set as the result's ``clique``.
    weight : str, mapping, Series, sequence or array, optional
        A vertex attribute's name, numbers by vertex, or numbers in vertex order. It turns "first" into
        "heaviest", whose default is the attribute ``weight``. Integers are summed exactly.
    edge_weight : str, mapping or matrix, optional
        An edge attribute's name, numbers by pair of vertices in either order, or a symmetric matrix in vertex
        order, whose entries off the edges are ignored. A clique then weighs the sum over its vertices and
        edges, and without `weight` its vertices weigh 0. Any weight may be negative. It is for "first", which
        it turns into "heaviest", and for "maximum".
    containing : collection of vertices
        Look only at cliques that hold all of these.
    solver : str or Solver
        One of `available_solvers`, or an object.
    time_limit : float, optional
        Seconds of search. Converting and compiling do not count.
    node_limit : int, optional
    threads : int
    executor : concurrent.futures.Executor, optional
        For "count": split the search into pieces, and run them there. It takes no limits.
    size : int, optional
        For "first", "count" and "maximal": look at the cliques of exactly this many vertices, in any graph.
        With weights, "first" finds the heaviest of them.
    excluding : collection of vertices
        Search as if these were not in the graph. A cover leaves them out, and still covers their edges.
    initial : collection of vertices, optional
        A clique, independent set or cover to start from, so that the answer is no worse. It is first changed
        to fit `containing` and `excluding`. Across parts, one that then misses a part is not used.
    progress : callable, optional
        Called in this thread at each better clique and about once a second, with the `Result` that the time
        limit would give. If it returns true, the search stops as at that limit.
    seed : int or numpy.random.Generator, optional
        For "first" and "heaviest": each seed draws its own answer, though not uniformly. With weights, it
        draws among the heaviest.

    Returns
    -------
    Result
        At a limit, it has the best clique so far, or a count that is a lower bound.

    Raises
    ------
    InputError
        For bad input, or if the solver does not support what is asked.
    KeyboardInterrupt
        At Ctrl-C. Its ``result`` has the best so far.

    Examples
    --------
    >>> import networkx as nx
    >>> result = solve(nx.complete_multipartite_graph(2, 3, 4), task="count")
    >>> print(result.status, result.count)
    solved 24
    """
    if not isinstance(task, str) or task not in TASKS:
        raise unknown("task", task, TASKS)
    call = prepare(
        G,
        parts,
        TASKS[task],
        solver,
        weight=weight,
        edge_weight=edge_weight,
        containing=containing,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        size=size,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    if seed is not None and executor is None:
        from gbnn_graph._calls import seeded

        return seeded.solve(call, seed)
    if executor is None:
        return dispatch.solve(*call)
    if size is not None or progress is not None or seed is not None:
        raise InputError("a count on an executor takes no size or progress, and no seed")
    from gbnn_graph._calls.split_count import count_on

    return count_on(executor, call.graph, call.solver, call.request, call.build_seconds)


def maximum_clique(
    G: Any,
    *,
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> tuple[Any, ...]:
    """Find a largest clique of any graph, or a heaviest one if weights are given.

    On a `PartiteGraph` this is the largest partial pick.

    Parameters
    ----------
    G, weight, edge_weight, containing, solver, time_limit, node_limit, threads, excluding, initial, progress
        As for `solve`. Without `edge_weight`, a vertex whose weight is not positive is taken only if it is in
        `containing`. With it, the answer is empty if no clique weighs more than nothing.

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
        edge_weight=edge_weight,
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


def find_clique(
    G: Any,
    parts: Parts = None,
    *,
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    size: int | None = None,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
    seed: "int | Generator | None" = None,
) -> tuple[Any, ...] | None:
    """Find a clique with one vertex from every part, or the heaviest one if weights are given.

    With `size`, it is about the cliques of exactly that many vertices in any graph, and parts play no role.

    Parameters
    ----------
    G, parts, weight, edge_weight, containing, excluding, size, seed
        As for `solve`.
    solver, time_limit, node_limit, threads, initial, progress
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
        edge_weight=edge_weight,
        containing=containing,
        solver=solver,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        size=size,
        excluding=excluding,
        initial=initial,
        progress=progress,
        seed=seed,
    )
    return finished(result).clique


def count_cliques(
    G: Any,
    parts: Parts = None,
    *,
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    executor: "Executor | None" = None,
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
    time on a forest and polynomial time on a bipartite graph, and exponential time at worst. A vertex that
    has a self-loop is joined to itself, so it is never chosen.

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

    It is what `maximum_independent_set` leaves out. A vertex that has a self-loop is in every cover.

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
            "there is no such cover: excluding holds every end of an edge, or a vertex of containing"
        )
    return cover
