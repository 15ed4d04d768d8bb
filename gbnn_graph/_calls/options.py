"""The way from a caller's arguments to a checked request."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._calls.dispatch import Progress, is_auto, require_support
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.protocol import Request, Result, Solver, Status
from gbnn_graph._runtime.tasks import QUESTIONS, Task, of_one_size, task_of
from gbnn_graph._runtime.vertex_sets import compatible_with, flaw, others
from gbnn_graph._runtime.weights import Weight, weight_array
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, as_graph, as_partite
from gbnn_graph.graph.internal import Parts, has_parts, in_fixed_order, induced, labels_of
from gbnn_graph.solvers.registry import resolve

Vertices = Iterable[Hashable]


class Call(NamedTuple):
    """The arguments of ``dispatch.solve`` and ``dispatch.iterate``."""

    graph: Graph
    solver: Solver
    request: Request
    build_seconds: float
    progress: Progress


def _indices(graph: Graph, name: str, labels: Vertices) -> tuple[int, ...]:
    if isinstance(labels, str):
        raise InputError(f"{name} must be a collection of vertices: write [{labels!r}]")
    if not isinstance(labels, (tuple, list)):
        labels = in_fixed_order(labels, name)
    return tuple(sorted(set(map(labels_of(graph).index, labels)))) if labels else ()


def _converted(G: Any, parts: Parts, task: Task) -> Graph:
    if parts is None and not task.across_parts:
        return as_graph(G)
    try:
        return as_partite(G, parts)
    except InputError as error:
        if task.across_parts and task.takes_size:
            if isinstance(parts, int | np.integer):
                raise InputError(
                    f"{error}; for the cliques of {parts} vertices, write size={parts}"
                ) from None
            if parts is None and not has_parts(as_graph(G)):
                raise InputError(f"{error}; for the cliques of k vertices, write size=k") from None
        raise


def _row(task: Task, weight: Weight, size: int | None) -> Task:
    """The task that these options make of it."""
    if size is not None:
        if not task.takes_size:
            raise InputError(f"the task {task.name!r} takes no size")
        task = of_one_size(task)
    if weight is not None and task.weighted_as:
        return QUESTIONS[task.weighted_as]
    if weight is not None and not task.optimises:
        raise InputError(f"the task {task.name!r} takes no weight{'' if size is None else ' with a size'}")
    return task


def _start(graph: Any, request: Request, given: Vertices) -> tuple[int, ...] | None:
    """The caller's initial set, changed as far as the other options demand, or None if that is no answer."""
    task, vertices = task_of(request), _indices(graph, "initial", given)
    if task.counts:
        raise InputError(f"the task {task.name!r} takes no initial clique")
    if wrong := flaw(graph, task, vertices):
        raise InputError(f"initial {wrong} of the graph")
    fixed, banned = request.containing, request.excluding
    members: Iterable[int] = vertices
    if task.minimises:  # change the independent set that it leaves out
        fixed, banned, members = banned, fixed, others(graph, vertices)
    allowed = compatible_with(graph, task, fixed)
    allowed[list(banned)] = False
    if request.weights is not None and not task.across_parts:
        allowed &= request.weights > 0
    start = sorted([*fixed, *(int(v) for v in members if allowed[v])])
    if task.minimises:
        return tuple(others(graph, start).tolist())
    wanted = len(graph.part_names) if task.across_parts else request.size
    return tuple(start) if wanted in (None, len(start)) else None


def _without_excluded(graph: Graph, request: Request) -> tuple[Graph, Request]:
    """The subgraph on the other vertices, which keep their labels, and the request in its indices."""
    kept = others(graph, request.excluding)

    def moved(vertices: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(kept.searchsorted(vertices).tolist())

    return induced(graph, kept), replace(
        request,
        weights=None if request.weights is None else request.weights[kept],
        containing=moved(request.containing),
        excluding=(),
        initial=None if request.initial is None else moved(request.initial),
    )


def prepare(
    G: Any,
    parts: Parts,
    task: Task,
    solver: str | Solver,
    *,
    weight: Weight = None,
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
    if weight is not None or size is not None:
        task = _row(task, weight, size)
    if progress is not None and not callable(progress):
        raise InputError(f"progress must be a function that takes a Result, not {progress!r}")
    chosen, start = resolve(solver), clock()
    try:
        graph = _converted(G, None if size is not None else parts, task)
        weight = task.default_weight if weight is None else weight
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
        if initial is not None:
            request = replace(request, initial=_start(graph, request, initial))
        if request.excluding and not task.minimises and set(request.excluding).isdisjoint(request.containing):
            graph, request = _without_excluded(graph, request)
    except KeyboardInterrupt as interrupt:
        nothing = Result(Status.TIME_LIMIT, None, None, None, 0, clock() - start, 0.0, chosen.name)
        vars(interrupt)["result"] = nothing
        raise
    if not is_auto(chosen) or task.name not in chosen.supports:
        require_support(chosen, request)
    return Call(graph, chosen, request, clock() - start, progress)
