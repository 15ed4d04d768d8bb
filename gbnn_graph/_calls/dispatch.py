"""The way from a caller's arguments to a solver, and from its answer back to the caller's labels.

`prepare` converts the graph and checks the options. `solve`, `ask` and `iterate` then run the solver.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from gbnn_graph._calls.checked import CheckedCall, require_support
from gbnn_graph._calls.labels import labelled, labelled_classes
from gbnn_graph._calls.weights import Weight, weight_array
from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Interrupted, OutOfTime
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Result, Solver, Status
from gbnn_graph._runtime.tasks import QUESTIONS, Task, of_one_size, task_of
from gbnn_graph._runtime.vertex_sets import flaw, others, total
from gbnn_graph._search.problem import as_independent_set, candidates, cut_down, settled
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.graph import Graph, PartiteGraph, as_partite
from gbnn_graph.graph.internal import (
    Parts,
    converted,
    has_parts,
    in_fixed_order,
    labels_of,
    loops_of,
    partition_of,
)
from gbnn_graph.solvers import auto
from gbnn_graph.solvers.internal import resolve

if TYPE_CHECKING:
    from gbnn_graph._calls import edge_weights
else:
    edge_weights = Lazy("gbnn_graph._calls.edge_weights")

Vertices = Iterable[Hashable]
#: An attribute's name, a mapping from pairs of vertices, any kind of matrix, or None.
EdgeWeight: TypeAlias = Any
_Value = TypeVar("_Value")


Progress: TypeAlias = Callable[[Result], object] | None

FINISHED = (Status.SOLVED, Status.NONE)
_GRACE = 0.02  # seconds past its limit in which a listing may still hand over what it has found
_NOTHING_YET = Answer(Status.TIME_LIMIT, nodes=0)


class Call(NamedTuple):
    """The arguments of `solve` and `iterate`."""

    graph: Graph
    solver: Solver
    request: Request
    build_seconds: float
    progress: Progress


def _indices(graph: Graph, name: str, labels: Vertices) -> tuple[int, ...]:
    if type(labels) is tuple and not labels:
        return ()
    if isinstance(labels, str):
        raise InputError(f"{name} must be a collection of vertices: write [{labels!r}]")
    if not isinstance(labels, (tuple, list)):
        labels = in_fixed_order(labels, name)
    return tuple(sorted(set(map(labels_of(graph).index, labels))))


def _converted(
    G: Any, parts: Parts, task: Task, weight: Weight, edge_weight: EdgeWeight, with_all_attributes: bool
) -> Graph:
    """The graph with the attributes that the search reads."""
    if not isinstance(G, Graph):
        named = weight, "subset" if parts is None and task.across_parts else parts
        of_vertices = None if with_all_attributes else [name for name in named if isinstance(name, str)]
        G = converted(G, of_vertices, (edge_weight,) if isinstance(edge_weight, str) else ())
    if parts is None and not task.across_parts:
        return G
    try:
        return as_partite(G, parts)
    except InputError as error:
        if task.across_parts and task.takes_size:
            if isinstance(parts, int | np.integer):
                raise InputError(
                    f"{error}; for the cliques of {parts} vertices, write size={parts}"
                ) from None
            if parts is None and not has_parts(G):
                raise InputError(f"{error}; for the cliques of k vertices, write size=k") from None
        raise


def _row(task: Task, weight: Weight, edge_weight: EdgeWeight, size: int | None) -> Task:
    """The task that these options make of it."""
    if size is not None and not task.takes_size:
        raise InputError(f"the task {task.name!r} takes no size")
    if (weight is not None or edge_weight is not None) and task.weighted_as:
        task = QUESTIONS[task.weighted_as if size is None else "maximum"]
    if edge_weight is not None and not (task.optimises and task.kind == "clique"):
        raise InputError(f"the task {task.name!r} takes no edge_weight")
    if weight is not None and not task.optimises:
        raise InputError(f"the task {task.name!r} takes no weight")
    return task if size is None else of_one_size(task)


def _within(graph: Graph, request: Request, kept: Indices) -> tuple[Graph, Request]:
    """The subgraph on the rising vertices `kept`, and the request in its indices."""
    graph, request = cut_down(graph, request, kept)
    if request.edge_weights is not None:
        request = replace(request, edge_weights=request.edge_weights.induced(kept))
    return graph, request


def weight_of(request: Request, vertices: Sequence[int]) -> int | float:
    """The weight of a set, or its size if the request has no weights."""
    if request.edge_weights is None:
        return total(request.weights, vertices)
    return request.edge_weights.total(request.weights, vertices)


def _heeding_loops(graph: Graph, request: Request) -> Request:
    """A vertex with a self-loop is in every cover, and in no independent set."""
    loops = loops_of(graph).tolist()
    if task_of(request).minimises:
        return replace(request, containing=tuple(sorted({*request.containing, *loops})))
    return replace(request, excluding=tuple(sorted({*request.excluding, *loops})))


def _refuse_unless_divisible(graph: Graph, request: Request) -> None:
    """Refuse a colouring or a clique cover that cannot exist."""
    labels, excluded = labels_of(graph).items, set(request.excluding)
    for v in excluded.intersection(request.containing):
        raise InputError(f"the vertex {labels[v]!r} is in both containing and excluding")
    for v in loops_of(graph).tolist() if request.task == "coloring" else ():
        if v not in excluded:
            raise InputError(f"the vertex {labels[v]!r} has a self-loop, so there is no colouring")


def _start(graph: Any, request: Request, given: Vertices) -> tuple[int, ...] | None:
    """The caller's initial set, changed as far as the other options demand, or None if that is no answer."""
    task, vertices = task_of(request), _indices(graph, "initial", given)
    if task.counts:
        raise InputError(f"the task {task.name!r} takes no initial clique")
    if wrong := flaw(graph, task, vertices):
        raise InputError(f"initial {wrong} of the graph")
    request = replace(request, initial=vertices)
    sought = as_independent_set(graph, request) if task.minimises else request
    if request.edge_weights is not None:  # A vertex may be worth taking whatever it weighs itself.
        sought = replace(sought, weights=None)
    start = sorted({*sought.containing} | ({*(sought.initial or ())} & {*candidates(graph, sought).tolist()}))
    if task.minimises:
        return tuple(others(graph, start).tolist())
    wanted = len(graph.part_names) if task.across_parts else request.size
    return tuple(start) if wanted in (None, len(start)) else None


def prepare(
    G: Any,
    parts: Parts,
    task: Task,
    solver: str | Solver,
    *,
    weight: Weight = None,
    edge_weight: EdgeWeight = None,
    containing: Vertices = (),
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
    size: int | None = None,
    min_size: int = 1,
    max_size: int | None = None,
    excluding: Vertices = (),
    initial: Vertices | None = None,
    progress: Progress = None,
) -> Call:
    """Convert the graph, check the options, and refuse what the solver cannot do.

    The excluded vertices are cut out of the graph here, unless the task is a cover, for which their edges
    still count, or unless `containing` contradicts them. `settled` knows of that.
    """
    if weight is not None or edge_weight is not None or size is not None:
        task = _row(task, weight, edge_weight, size)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Result, not {progress!r}")
    chosen, start = resolve(solver), clock()
    try:
        weight = task.default_weight if weight is None and edge_weight is None else weight
        # Another's solver may read any attribute, and so does the error for a vertex that is not in the
        # graph.
        needs_all = not is_auto(chosen) or not (type(containing) is tuple and not containing)
        graph = _converted(G, None if size is not None else parts, task, weight, edge_weight, needs_all)
        request = Request(
            task.name,
            None if weight is None else weight_array(graph, weight, task.across_parts),
            seconds("time_limit", time_limit),
            None if node_limit is None else whole_number("node_limit", node_limit),
            whole_number("threads", threads, 1),
            _indices(graph, "containing", containing),
            None if size is None else whole_number("size", size),
            max(whole_number("min_size", min_size), 1) if task.maximal else 0,
            None if max_size is None else whole_number("max_size", max_size),
            _indices(graph, "excluding", excluding),
        )
        # Only the search with weights on edges finds the heaviest clique of one size.
        if edge_weight is not None or (weight is not None and size is not None):
            request = replace(request, edge_weights=edge_weights.checked(graph, edge_weight, request.weights))
        if task.kind == "partition":
            _refuse_unless_divisible(graph, request)
        elif task.kind != "clique" and len(loops_of(graph)):
            request = _heeding_loops(graph, request)
        if initial is not None:
            request = replace(request, initial=_start(graph, request, initial))
        # `Problem` cuts the graph for these, since it knows the form that suits.
        is_cut_later = task.optimises and task.kind in ("independent set", "vertex cover")
        if request.excluding and not is_cut_later and set(request.excluding).isdisjoint(request.containing):
            graph, request = _within(graph, request, others(graph, request.excluding))
    except KeyboardInterrupt as interrupt:
        nothing = Result(Status.TIME_LIMIT, None, None, None, 0, clock() - start, 0.0, chosen.name)
        raise _with_result(interrupt, nothing) from None
    if not is_auto(chosen):
        require_support(chosen, request)
    return Call(graph, chosen, request, clock() - start, progress)


def is_auto(solver: Solver) -> bool:
    """`Auto` takes any request as it is, and checking its answers would double the cost of a small call."""
    return type(solver) is auto.Auto


def labeller(graph: Graph, kind: Any = tuple) -> Callable[[Sequence[int]], Any]:
    """What turns a clique into a `kind` of labels: in part order, or else in vertex order."""
    items = labels_of(graph).items
    label: Any = int if items == range(len(items)) else items.__getitem__
    part = partition_of(graph).part.item if isinstance(graph, PartiteGraph) else None
    return lambda vertices: kind(map(label, sorted(vertices, key=part)))


def _best(request: Request, answer: Answer) -> tuple[Sequence[int] | None, float | None]:
    """The better of the answer's set and the initial one, and a bound that agrees with it."""
    better = min if task_of(request).minimises else max
    found = answer.clique
    if request.initial is not None:
        found = better(
            (request.initial if found is None else found, request.initial),
            key=lambda some: weight_of(request, some),
        )
    if answer.status is Status.SOLVED and found is not None:
        return found, weight_of(request, found)
    if answer.bound is None:
        return found, None
    bound = np.asarray(answer.bound).item()
    return found, bound if found is None else better(bound, weight_of(request, found))


def result_of(
    graph: Graph, solver: Solver, request: Request, answer: Answer, build: float, spent: float
) -> Result:
    """An answer as the caller gets it. `spent` is the time since the graph was converted."""
    task, status, found = task_of(request), answer.status, answer.clique
    count = bound = None
    clique: tuple[Any, ...] | None = None
    if task.kind == "partition":
        if found is not None:
            clique, found = labelled_classes(graph, found), None
            count = len(clique)
        bound = count if answer.bound is None and status is Status.SOLVED else answer.bound
    elif task.counts:
        count = int(answer.count or 0)
        if status in FINISHED:
            status = Status.SOLVED if count else Status.NONE
    elif task.optimises and status is not Status.NONE:
        found, bound = _best(request, answer)
    if found is not None:
        clique = labeller(graph)(found if task.kind == "clique" else sorted(found))
    weight = None
    if found is not None and not (request.weights is None and request.edge_weights is None):
        weight = bound if status is Status.SOLVED and bound is not None else weight_of(request, found)
    nodes = None if answer.nodes is None else int(answer.nodes)
    build, searching = build + answer.build_seconds, max(spent - answer.build_seconds, 0.0)
    return Result(status, clique, count, weight, nodes, build, searching, solver.name, bound)


def _so_far(interrupt: KeyboardInterrupt) -> Answer:
    return interrupt.answer if isinstance(interrupt, Interrupted) else _NOTHING_YET


def _with_result(interrupt: KeyboardInterrupt, result: Result) -> KeyboardInterrupt:
    """Ctrl-C as the caller gets it."""
    original: Any = interrupt.original if isinstance(interrupt, Interrupted) else interrupt
    original.result = result
    return original


def answer_to(graph: Graph, solver: Solver, request: Request) -> Answer:
    """Run the solver on a request that is not `settled`."""
    return solver.solve(graph, request) if is_auto(solver) else CheckedCall(graph, solver, request).solve()


def answer_with(
    graph: Graph, solver: Solver, request: Request, fixed: Sequence[int] = (), excluded: Sequence[int] = ()
) -> Answer:
    """Answer a request for a clique, with some more vertices fixed and others excluded."""
    request = replace(request, containing=tuple(sorted([*request.containing, *fixed])))
    kept = others(graph, excluded)
    if excluded:
        graph, request = _within(graph, request, kept)
    answer = settled(graph, request) or answer_to(graph, solver, request)
    return answer if answer.clique is None else replace(answer, clique=kept[list(answer.clique)].tolist())


def solve(graph: Graph, solver: Solver, request: Request, build: float, progress: Progress = None) -> Result:
    """Answer a request. `build` is the time already spent on converting."""
    call = Call(graph, solver, request, build, progress)
    return ask(call, lambda request: (None, answer_to(graph, solver, request)))[1]


def ask(call: Call, search: Callable[[Request], tuple[_Value, Answer]]) -> tuple[_Value | None, Result]:
    """Run a search that gives a value beside its answer. The value is None if no search was finished."""
    graph, solver, request, build, progress = call
    start, value = clock(), None
    told: Result | None = None

    def report(answer: Answer) -> bool:
        nonlocal told
        told = result_of(graph, solver, request, answer, build, clock() - start)
        return bool(progress and progress(told))

    try:
        if (answer := settled(graph, request)) is None:
            value, answer = search(request if progress is None else replace(request, progress=report))
    except OutOfTime:
        answer = _NOTHING_YET
    except KeyboardInterrupt as interrupt:
        left = result_of(graph, solver, request, _so_far(interrupt), build, clock() - start)
        raise _with_result(
            interrupt, told if told and left.clique is None and not left.count else left
        ) from None
    result = result_of(graph, solver, request, answer, build, clock() - start)
    if progress and result.clique is not None and (told is None or told.clique != result.clique):
        progress(result)  # the last better clique, which ended the search before it could be reported
    return value, result


def _cliques(graph: Graph, solver: Solver, request: Request) -> Cliques:
    try:
        if answer := settled(graph, request):
            yield from [answer.clique or ()] * (answer.count or 0)
            return answer
        if is_auto(solver):
            return (yield from auto.listing(graph, request))
        return (yield from CheckedCall(graph, solver, request).iterate())
    except OutOfTime:
        return Answer(Status.TIME_LIMIT)


def iterate(
    graph: Graph, solver: Solver, request: Request, build: float, progress: Progress = None, kind: Any = tuple
) -> Iterator[Any]:
    """Yield the labels of each clique as a `kind`, and raise `LimitReached` if a limit ends the search.

    A solver cannot tell the caller's time between two cliques from the time spent here on checking and
    labelling them, which can be most of a listing's. So the time limit is also kept here.
    """
    count, spent, start = 0, 0.0, clock()
    rows: Sequence[Any] = ()
    labels = labeller(graph, kind)

    def so_far(answer: Answer, seconds: float) -> Result:
        answer = replace(answer, status=Status(answer.status), clique=None, count=count)
        result = result_of(graph, solver, request, answer, build, seconds)
        return replace(result, clique=tuple(rows[-1])) if rows else result

    def report(answer: Answer) -> bool:
        return bool(progress and progress(so_far(answer, spent + clock() - start)))

    cliques = _cliques(graph, solver, request if progress is None else replace(request, progress=report))
    most = float("inf") if request.time_limit is None else request.time_limit + _GRACE
    while True:
        start = clock()
        try:
            found = next(cliques) if spent < most else cliques.throw(OutOfTime())
            rows = labelled(graph, found, kind) if isinstance(found, Block) else (labels(found),)
        except StopIteration as stop:
            answer = stop.value
            break
        except KeyboardInterrupt as interrupt:
            raise _with_result(interrupt, so_far(_so_far(interrupt), spent + clock() - start)) from None
        finally:
            spent += clock() - start
        count += len(rows)
        yield from rows
    if answer is not None and answer.status not in FINISHED:
        raise LimitReached(so_far(answer, spent))
