"""What a solver is asked, and what it answers."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Any, Protocol, runtime_checkable

from numpy.typing import NDArray

from gbnn_graph._support.pickles import may_gain_fields
from gbnn_graph.graph import Graph

if TYPE_CHECKING:
    from gbnn_graph._runtime.edge_weights import EdgeWeights


class Status(StrEnum):
    """How a search ended.

    ``none`` is proved. ``failed`` means that an incomplete method gave up, which proves nothing.

    Examples
    --------
    >>> Status.SOLVED == "solved"
    True
    """

    SOLVED = "solved"
    NONE = "none"
    NODE_LIMIT = "node_limit"
    TIME_LIMIT = "time_limit"
    FAILED = "failed"


#: For kernels and for arrays of answers, a status has a *code*, which is its position in this tuple.
STATUSES = (Status.SOLVED, Status.NONE, Status.NODE_LIMIT, Status.TIME_LIMIT, Status.FAILED)
SOLVED, NONE, NODE_LIMIT, TIME_LIMIT, FAILED = range(len(STATUSES))


@may_gain_fields
@dataclass(frozen=True, slots=True)
class Request:
    """What the library asks of a solver. It holds only what the solver's ``supports`` allows.

    Attributes
    ----------
    task : str
        "first", "count" or "heaviest" on a `PartiteGraph` with no empty part, or "maximum", "maximal",
        "independent-set" or "vertex-cover" on any graph with a vertex. In a call to ``iterate`` it is
        "iterate", "iterate-maximal" or "iterate-maximum".
    weights : ndarray of int64 or float64, or None
        One for each vertex. For "maximum", "independent-set" and "vertex-cover" they are all positive.
    time_limit : float or None
        Seconds of search.
    node_limit : int or None
    threads : int
    containing : tuple of int
        Vertices, all joined, that every clique must hold, the answer included. It is empty unless the solver
        supports "containing". Such a solver always gets the whole graph, so for "maximum" it may also meet
        weights that are not positive, and must leave those vertices out unless they are listed here.
    size : int or None
        Look only at cliques of exactly this many vertices. Parts then play no role, and there may be none.
    min_size : int
    max_size : int or None
        For maximal cliques: look only at those whose size is in this range, the ends included.
    excluding : tuple of int
        Vertices that the answer must not hold. The library applies it, so a solver finds it empty.
    initial : tuple of int, or None
        A valid answer to start from.
    progress : callable or None
        To be called with an `Answer` at each better clique, and about once a second. If it returns true,
        stop as at the time limit.
    edge_weights : object or None
        For "maximum" and "heaviest". Its arrays ``u``, ``v`` and ``values`` list the edges that do not weigh
        0, with u < v. Without `weights`, vertices then weigh 0. Any weight may be negative, and "maximum"
        may come with a `size`, for the heaviest clique of that size.

    Examples
    --------
    >>> Request("count", node_limit=1000).threads
    1
    """

    task: str = "first"
    weights: NDArray[Any] | None = None
    time_limit: float | None = None
    node_limit: int | None = None
    threads: int = 1
    containing: tuple[int, ...] = ()
    size: int | None = None
    min_size: int = 0
    max_size: int | None = None
    excluding: tuple[int, ...] = ()
    initial: tuple[int, ...] | None = None
    progress: Callable[["Answer"], bool] | None = None
    edge_weights: "EdgeWeights | None" = None


@may_gain_fields
@dataclass(frozen=True, slots=True)
class Answer:
    """What a solver gives back.

    Attributes
    ----------
    status : Status
    clique : sequence of int, optional
        Vertex indices, in any order, of the clique, independent set or cover. At a limit, the best so far.
    count : int, optional
        For the tasks "count" and "maximal". At a limit, the count so far.
    nodes : int, optional
        The number of recursive calls, if the solver can tell.
    build_seconds : float
        The time spent converting the graph, which the library takes off the search time.
    bound : int or float, optional
        At a limit: a size or weight that no answer can beat, if the solver can tell.

    Examples
    --------
    >>> Answer(Status.SOLVED, clique=(0, 2), nodes=3).clique
    (0, 2)
    """

    status: Status
    clique: Sequence[int] | None = None
    count: int | None = None
    nodes: int | None = None
    build_seconds: float = 0.0
    bound: float | None = None


@runtime_checkable
class Solver(Protocol):
    """Any object with these three members can be passed as ``solver=``.

    Attributes
    ----------
    name : str
    supports : frozenset of str
        Its tasks and listings, as `Request` names them, and any of "weight", "edge_weight", "size",
        "time_limit", "node_limit", "threads", "containing", "initial" and "progress". For a listing it also
        needs ``iterate(graph, request)``: a generator of cliques as vertex indices, which may return an
        `Answer` to say that a limit ended it. The library stands in for the last three options as far as it
        can.

    Examples
    --------
    >>> class Nothing:
    ...     name, supports = "nothing", frozenset({"first"})
    ...     def solve(self, graph, request):
    ...         return Answer(Status.FAILED)
    >>> isinstance(Nothing(), Solver)
    True
    """

    @property
    def name(self) -> str: ...

    @property
    def supports(self) -> frozenset[str]: ...

    def solve(self, graph: Graph, request: Request) -> Answer: ...


Cliques = Generator[Sequence[int], None, Answer | None]


@may_gain_fields
@dataclass(frozen=True, slots=True)
class Result:
    """The outcome of `solve`.

    Attributes
    ----------
    status : Status
    clique : tuple or None
        Labels, in part order, or in vertex order where there are no parts. At a limit, the best so far. For
        the tasks "independent-set" and "vertex-cover" it holds that set.
    count : int or None
        For the tasks "count" and "maximal". At a limit, a lower bound.
    weight : int, float or None
        The clique's weight, if weights were given.
    nodes : int or None
        Recursive calls, as the algorithm's source defines them. None where an outside library does not tell.
    build_seconds, solve_seconds : float
        Converting and searching. Compiling counts as neither.
    solver : str
    bound : int, float or None
        No answer is larger or heavier, and no vertex cover smaller or lighter. Once solved, it is the
        answer's size or weight. None for a task that does not optimise, or a solver that cannot tell.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> result = gg.solve(gg.PartiteGraph(["ab", "c"], ["ac", "bc"]), task="count")
    >>> result.count, result.solver
    (2, 'auto')
    """

    status: Status
    clique: tuple[Any, ...] | None
    count: int | None
    weight: int | float | None
    nodes: int | None
    build_seconds: float
    solve_seconds: float
    solver: str
    bound: int | float | None = None
