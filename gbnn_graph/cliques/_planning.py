"""What a planner asks next: which choices are still open, and why there is no answer."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gbnn_graph._calls import dispatch
from gbnn_graph._calls.dispatch import Call, Vertices, prepare
from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.protocol import Result, Solver, Status
from gbnn_graph._runtime.tasks import TASKS
from gbnn_graph._search.problem import with_choices_made
from gbnn_graph.errors import LimitReached
from gbnn_graph.graph.internal import (
    Dense,
    Partition,
    Parts,
    adjacency_of,
    induced,
    labels_of,
    partition_of,
    with_parts,
)
from gbnn_graph.solvers import auto


class _Inquiry:
    """A block of many searches under one set of limits."""

    def __init__(self, call: Call) -> None:
        self._call, self._start, self.budget = call, clock(), Budget(call.request)

    def __enter__(self) -> "_Inquiry":
        return self

    def __exit__(self, _type: object, error: BaseException | None, _traceback: object) -> None:
        """Whatever a limit stopped, give the totals of the whole inquiry."""
        if isinstance(error, LimitReached | OutOfTime):
            last, call = getattr(error, "result", None), self._call
            status = Status.TIME_LIMIT if last is None else last.status
            times = call.build_seconds, clock() - self._start
            raise LimitReached(
                Result(status, None, None, None, self.budget.nodes, *times, call.solver.name)
            ) from None

    def find(self, graph: Any, containing: tuple[int, ...] = ()) -> Indices | None:
        """The indices of a clique across the parts of `graph`, or None if there is none."""
        self.budget.check()
        request = self._call.request
        request = replace(
            request,
            containing=containing,
            excluding=(),
            time_limit=self.budget.seconds_left,
            node_limit=None if request.node_limit is None else max(self.budget.nodes_left, 0),
        )
        result = dispatch.solve(graph, self._call.solver, request, 0.0)
        self.budget.nodes += result.nodes or 0
        if result.status not in dispatch.FINISHED:
            raise LimitReached(result)
        return None if result.clique is None else labels_of(graph).indices(list(result.clique))


def _one_swap_away(graph: Any, clique: Indices) -> Indices:
    """The vertices that are joined to all of a clique but its vertex in their own part, the clique's too."""
    adjacency = adjacency_of(graph)
    if isinstance(adjacency, Dense):
        return np.flatnonzero(unpack(adjacency.rows()[clique], len(graph)).sum(axis=0) == len(clique) - 1)
    if len(clique) == 1:
        return np.arange(len(graph))
    near, times = np.unique(np.concatenate(list(map(adjacency.neighbors, clique))), return_counts=True)
    return near[times == len(clique) - 1]


def viable_vertices(
    G: Any,
    parts: Parts = None,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
) -> set[Any]:
    """Find the vertices that lie in some clique with one vertex from every part.

    These are the choices that do not lead to a dead end. It takes at most one search for each vertex, and
    usually far fewer, since each clique that is found vouches for many.

    Parameters
    ----------
    G, parts, containing, excluding, solver, threads
        As for `solve`.
    time_limit, node_limit
        As for `solve`, for all the searches together.

    Returns
    -------
    set
        It is empty if there is no clique.

    Raises
    ------
    LimitReached
        If a search gave up. Its ``result`` has the nodes and times.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph(["ab", "cd", "ef"], ["ac", "ae", "ce", "af", "cf", "bd", "be", "df"])
    >>> sorted(viable_vertices(graph))
    ['a', 'c', 'e', 'f']
    >>> sorted(viable_vertices(graph, excluding=["e"]))
    ['a', 'c', 'f']
    """
    limits: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit, "threads": threads}
    call = prepare(G, parts, TASKS["first"], solver, containing=containing, excluding=excluding, **limits)
    with _Inquiry(call) as inquiry:
        graph = with_choices_made(call.graph, call.request, inquiry.budget.check)
        clique = inquiry.find(graph)
        if clique is None or not len(graph):
            return set()
        viable = set(map(labels_of(graph).items.__getitem__, _one_swap_away(graph, clique).tolist()))
        kept = np.arange(len(graph))
        while len(viable) < len(kept):
            graph = _settled_subgraph(graph, kept, inquiry.budget)
            kept = _try_vertices(inquiry, graph, viable)
        return viable


def _settled_subgraph(graph: Any, kept: Indices, budget: Budget) -> Any:
    """The subgraph on those of the vertices `kept` that sum-of-max leaves on. No part may be empty."""
    from gbnn_graph.filters import sum_of_max

    labels = labels_of(graph)
    active = sum_of_max(
        graph, active=[labels.items[v] for v in kept.tolist()], time_limit=budget.seconds_left
    )
    return (
        graph
        if len(active) == len(graph)
        else induced(graph, np.sort(labels.indices(list(active))), budget.check)
    )


def _try_vertices(inquiry: _Inquiry, graph: Any, viable: set[Any]) -> Indices:
    """Add to `viable` until so many vertices have failed that cutting them out pays. Return the others."""
    labels, failed = labels_of(graph).items, []
    for v, label in enumerate(labels):
        if label in viable:
            continue
        clique = inquiry.find(graph, (v,))
        if clique is not None:
            viable.update(map(labels.__getitem__, _one_swap_away(graph, clique).tolist()))
            continue
        failed.append(v)
        if len(failed) > 16 + len(graph) // 16:
            break
    return np.delete(np.arange(len(graph)), failed)


def _only_parts(graph: Any, chosen: Sequence[int], budget: Budget) -> tuple[Any, Indices]:
    """The subgraph on some of the parts, given by their rising numbers, and the vertices that it keeps."""
    partition = partition_of(graph)
    kept = np.flatnonzero(np.isin(partition.part, chosen))
    fewer = Partition.of_numbers(chosen, np.searchsorted(chosen, partition.part[kept]))
    return with_parts(induced(graph, kept, budget.check), fewer), kept


def _needed_with(graph: Any, part: int, clique: Indices, budget: Budget) -> set[int]:
    """Given a clique that lacks only `part`, find more parts without which the others have a clique.

    If a vertex of the missing part conflicts with just one of the clique, swapping the two gives a clique
    that lacks another part. This is model rotation (Marques-Silva and Lynce, SAT 2011).
    """
    adjacency, partition = adjacency_of(graph), partition_of(graph)
    needed, waiting = {part}, [(part, clique)] if isinstance(adjacency, Dense) else []
    while waiting:
        budget.check()
        part, clique = waiting.pop()
        options = partition.members[partition.bounds[part] : partition.bounds[part + 1]]
        conflicts = ~unpack(adjacency.rows()[options], len(graph))[:, clique]
        for option, at in np.argwhere(conflicts & (conflicts.sum(axis=1, keepdims=True) == 1)).tolist():
            if (other := partition.part.item(clique[at])) not in needed:
                needed.add(other)
                waiting.append((other, np.where(clique == clique[at], options[option], clique)))
    return needed


def conflicting_parts(
    G: Any,
    parts: Parts = None,
    *,
    containing: Vertices = (),
    excluding: Vertices = (),
    solver: str | Solver = "auto",
    time_limit: float | None = None,
    node_limit: int | None = None,
    threads: int = 1,
) -> tuple[Any, ...] | None:
    """Say why there is no clique with one vertex from every part: find parts that have none by themselves.

    The set is minimal: without any one of its parts, the others have a clique. It need not be the smallest
    such set, nor the only one.

    Parameters
    ----------
    G, parts, excluding, solver, threads
        As for `solve`.
    containing : collection of vertices
        Each is the only choice of its part, and binds the others only while that part is in the set.
    time_limit, node_limit
        As for `solve`, for all the searches together.

    Returns
    -------
    tuple or None
        The parts' names in part order, or None if there is a clique.

    Raises
    ------
    LimitReached
        If a search gave up. Its ``result`` has the nodes and times.

    References
    ----------
    J. W. Chinneck and E. W. Dravnieks, "Locating minimal infeasible constraint sets in linear programs", ORSA
    Journal on Computing 3, 1991 (the deletion filter).

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.PartiteGraph({"x": "ab", "y": "c", "z": "d"}, ["ac", "bc", "cd", "ad"])
    >>> conflicting_parts(graph) is None
    True
    >>> conflicting_parts(graph, excluding=["a"])
    ('x', 'z')
    """
    limits: dict[str, Any] = {"time_limit": time_limit, "node_limit": node_limit, "threads": threads}
    call = prepare(G, parts, TASKS["first"], solver, containing=containing, excluding=excluding, **limits)
    with _Inquiry(call) as inquiry:
        graph = with_choices_made(call.graph, call.request, inquiry.budget.check)
        if inquiry.find(graph) is not None:
            return None
        names, sizes = graph.part_names, np.diff(partition_of(graph).bounds)
        if not sizes.all():
            return (names[sizes.argmin()],)
        if (overbooked := auto.overbooked_parts(graph, inquiry.budget)) is not None:
            graph = _only_parts(graph, overbooked.tolist(), inquiry.budget)[0]
            names, sizes = [names[part] for part in overbooked], sizes[overbooked]
        # The parts that are needed and those untried have no clique together. Try to do without a batch of
        # the untried, which doubles after a success and halves after a failure. The largest parts go first.
        needed: list[int] = []
        untried, batch = np.argsort(-sizes, kind="stable").tolist(), max(len(names) // 2, 1)
        while untried:
            others, kept = _only_parts(graph, sorted(needed + untried[batch:]), inquiry.budget)
            if (clique := inquiry.find(others)) is None:
                del untried[:batch]
                batch = max(min(2 * batch, len(untried) // 2), 1)
            elif batch > 1:
                batch //= 2
            else:
                proved = _needed_with(graph, untried[0], kept[clique], inquiry.budget)
                needed += [part for part in untried if part in proved]
                untried = [part for part in untried if part not in proved]
        return tuple(names[part] for part in sorted(needed))
