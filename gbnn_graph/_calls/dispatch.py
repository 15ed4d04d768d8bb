"""The way from a request to a solver, and from its answer to the caller's labels."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.blocks import Block, labelled
from gbnn_graph._runtime.budget import OutOfTime
from gbnn_graph._runtime.protocol import Answer, Cliques, Request, Result, Solver, Status
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._runtime.weights import total
from gbnn_graph._search.problem import Problem, settled
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import labels_of, partition_of
from gbnn_graph.solvers import auto

Progress: TypeAlias = Callable[[Result], object] | None

FINISHED = (Status.SOLVED, Status.NONE)
_GRACE = 0.02  # seconds past its limit in which a listing may still hand over what it has found
_NOTHING_YET = Answer(Status.TIME_LIMIT, nodes=0)


def require_support(solver: Solver, request: Request) -> None:
    """Refuse a request with a task or an option that the solver lacks."""
    task = task_of(request)
    for feature, asked, doing in (
        (task.name, task.stand_in not in solver.supports, task.doing),
        ("size", request.size is not None, "look for cliques of one size"),
        ("weight", request.weights is not None and not task.default_weight, "use weights"),
        ("time_limit", request.time_limit is not None, "keep a time limit"),
        ("node_limit", request.node_limit is not None, "keep a node limit"),
        ("threads", request.threads > 1, "use several threads"),
    ):
        if asked and feature not in solver.supports:
            raise InputError(
                f"the solver {solver.name!r} cannot {doing} (it does not support {feature!r}); 'auto' can"
            )


def is_auto(solver: Solver) -> bool:
    """`Auto` takes any request as it is, and checking its answers would double the cost of a small call."""
    return type(solver) is auto.Auto


def _labeller(graph: Graph, kind: Any = tuple) -> Callable[[Sequence[int]], Any]:
    """What turns a clique into a `kind` of labels: in part order, or else in vertex order."""
    items = labels_of(graph).items
    label: Any = int if items == range(len(items)) else items.__getitem__
    part = partition_of(graph).part.item if isinstance(graph, PartiteGraph) else None
    return lambda vertices: kind(map(label, sorted(vertices, key=part)))


def _best(request: Request, answer: Answer) -> tuple[Sequence[int] | None, float | None]:
    """The better of the answer's set and the initial one, and a bound that agrees with it."""
    better = min if task_of(request).minimises else max
    found, weights = answer.clique, request.weights
    if request.initial is not None:
        found = better(
            (request.initial if found is None else found, request.initial),
            key=lambda some: total(weights, some),
        )
    if answer.status is Status.SOLVED and found is not None:
        return found, total(weights, found)
    if answer.bound is None:
        return found, None
    bound = np.asarray(answer.bound).item()
    return found, bound if found is None else better(bound, total(weights, found))


def result_of(
    graph: Graph, solver: Solver, request: Request, answer: Answer, build: float, spent: float
) -> Result:
    """An answer as the caller gets it. `spent` is the time since the graph was converted."""
    task, status, found = task_of(request), answer.status, answer.clique
    count = bound = None
    if task.counts:
        count = int(answer.count or 0)
        if status in FINISHED:
            status = Status.SOLVED if count else Status.NONE
    elif task.optimises and status is not Status.NONE:
        found, bound = _best(request, answer)
    clique = None if found is None else _labeller(graph)(found if task.kind == "clique" else sorted(found))
    weight = None
    if found is not None and request.weights is not None:
        weight = bound if status is Status.SOLVED and bound is not None else total(request.weights, found)
    nodes = None if answer.nodes is None else int(answer.nodes)
    build, searching = build + answer.build_seconds, max(spent - answer.build_seconds, 0.0)
    return Result(status, clique, count, weight, nodes, build, searching, solver.name, bound)


def left_by(interrupt: KeyboardInterrupt) -> Answer:
    """Take the answer that a search has left on the interrupt; see `Budget.reporting`."""
    return vars(interrupt).pop("answer", _NOTHING_YET)


def solve(
    graph: Graph,
    solver: Solver,
    request: Request,
    build: float,
    progress: Progress = None,
    search: Callable[[Graph, Request], Answer] | None = None,
) -> Result:
    """Answer a request. `build` is the time already spent on converting, and `search` replaces the solver."""
    start = clock()
    told: Result | None = None

    def report(answer: Answer) -> bool:
        nonlocal told
        told = result_of(graph, solver, request, answer, build, clock() - start)
        return bool(progress and progress(told))

    asked = request if progress is None else replace(request, progress=report)
    try:
        if search or is_auto(solver):
            answer = settled(graph, asked) or (search or solver.solve)(graph, asked)
        else:
            require_support(solver, asked)
            answer = settled(graph, asked) or Problem(graph, solver, asked).solve()
    except OutOfTime:
        answer = _NOTHING_YET
    except KeyboardInterrupt as interrupt:
        left = result_of(graph, solver, request, left_by(interrupt), build, clock() - start)
        vars(interrupt)["result"] = told if told and left.clique is None and not left.count else left
        raise
    result = result_of(graph, solver, request, answer, build, clock() - start)
    if progress and result.clique is not None and (told is None or told.clique != result.clique):
        progress(result)  # the last better clique, which ended the search before it could be reported
    return result


def _cliques(graph: Graph, solver: Solver, request: Request) -> Cliques:
    try:
        if answer := settled(graph, request):
            yield from [answer.clique or ()] * (answer.count or 0)
            return answer
        if is_auto(solver):
            return (yield from auto.batches(graph, request))
        return (yield from Problem(graph, solver, request).iterate())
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
    labels = _labeller(graph, kind)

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
            vars(interrupt)["result"] = so_far(left_by(interrupt), spent + clock() - start)
            raise
        finally:
            spent += clock() - start
        count += len(rows)
        yield from rows
    if answer is not None and answer.status not in FINISHED:
        raise LimitReached(so_far(answer, spent))
