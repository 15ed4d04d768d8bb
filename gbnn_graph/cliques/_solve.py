"""`solve`, on which the plain functions are built."""

from concurrent.futures import Executor
from typing import Any

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Progress
from gbnn_graph._calls.options import Vertices, prepare
from gbnn_graph._runtime.protocol import Result, Solver
from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._runtime.weights import Weight
from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.graph.internal import Parts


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
    containing: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    executor: Executor | None = None,
    size: int | None = None,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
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
    excluding : collection of vertices
        Search as if these were not in the graph. A cover leaves them out, and still covers their edges.
    initial : collection of vertices, optional
        A clique, independent set or cover to start from, so that the answer is no worse. It is first changed
        to fit `containing` and `excluding`. Across parts, one that then misses a part is not used.
    progress : callable, optional
        Called in this thread at each better clique and about once a second, with the `Result` that the time
        limit would give. If it returns true, the search stops as at that limit.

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
        containing=containing,
        time_limit=time_limit,
        node_limit=node_limit,
        threads=threads,
        size=size,
        excluding=excluding,
        initial=initial,
        progress=progress,
    )
    if executor is None:
        return dispatch.solve(*call)
    if size is not None or progress is not None:
        raise InputError("a count on an executor takes no size or progress")
    from gbnn_graph._calls.split_count import count_on

    return count_on(executor, call.graph, call.solver, call.request, call.build_seconds)
