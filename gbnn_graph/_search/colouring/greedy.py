"""What needs no search: first-fit colouring, a core to search, and cliques for a cover."""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import holds
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph.graph.internal import Sparse

_STATE = record(first=int, queued=int, cliques=int, effort=int)


@kernel
def _fit(
    starts: Indices, earlier: Vector[np.int32], given: int, colours: Indices, met_by: Indices, done: int
) -> int:
    """For `in_slices`. ``met_by[c]`` is the last vertex that had an earlier neighbour of colour c."""
    done = max(done, given)
    most = starts[done] + done + SLICE
    while done < len(colours) and starts[done] + done < most:
        for arc in range(starts[done], starts[done + 1]):
            met_by[unsigned(colours[unsigned(earlier[unsigned(arc)])])] = done
        colour = 0
        while met_by[unsigned(colour)] == done:
            colour += 1
        colours[done] = colour
        done += 1
    return done


def first_fit(earlier: Sparse, given: Indices, budget: Budget) -> Indices:
    """After the first vertices, whose colours are `given`, each gets the least that is still free."""
    colours, met_by = np.empty(earlier.order, np.int64), np.full(earlier.order + 1, -1)
    colours[: len(given)] = given
    in_slices(_fit, earlier.order, budget, earlier.starts, earlier.targets, len(given), colours, met_by)
    return colours


@kernel
def _mirror(
    starts: Indices, earlier: Vector[np.int32], ends: Indices, targets: Vector[np.int32], done: int
) -> int:
    """For `in_slices`: write more edges at both their ends. Row v ends at ``ends[v]`` so far, and rises."""
    most = starts[done] + SLICE
    while done < len(ends) and starts[done] < most:
        for u in earlier[starts[done] : starts[done + 1]]:
            targets[unsigned(ends[done])], targets[unsigned(ends[unsigned(u)])] = u, done
            ends[done] += 1
            ends[unsigned(u)] += 1
        done += 1
    return done


def prefix(earlier: Sparse, order: int, budget: Budget) -> Sparse:
    """The subgraph on the first `order` vertices of a graph that lists each edge at its later end only."""
    starts = earlier.starts[: order + 1]
    degrees = np.diff(starts) + np.bincount(earlier.targets[: starts[-1]], minlength=order)
    ends, targets = np.concatenate([[0, 0], degrees.cumsum()]), np.empty(2 * starts[-1], np.int32)
    in_slices(_mirror, order, budget, starts, earlier.targets, ends[1:-1], targets)
    return Sparse(ends[:-1], targets)


class _Covering(NamedTuple):
    """A graph that loses one clique after another, and a circular queue of the vertices to look at again."""

    state: Annotated[Array, _STATE]
    starts: Indices
    targets: Vector[np.int32]
    degrees: Indices  # among the vertices that are left
    cliques: Indices  # the number of each vertex's clique, or -1 while it is left
    queue: Indices
    is_queued: Flags
    around: Indices  # scratch


@inline
def _is_simplicial(graph: _Covering, v: int) -> bool:
    """Whether the neighbours that v has left are all joined. If so, they are the start of `around`."""
    state, count = graph.state[0], 0
    for u in graph.targets[graph.starts[v] : graph.starts[v + 1]]:
        state.effort -= 1
        if graph.cliques[u] < 0:
            if graph.degrees[u] < graph.degrees[v]:
                return False
            state.effort -= count
            for other in graph.around[:count]:
                if not holds(graph.targets, graph.starts[u], graph.starts[u + 1], other):
                    return False
            graph.around[count] = u
            count += 1
    return True


@kernel
def _take_simplicial(graph: _Covering) -> None:
    state, order = graph.state[0], len(graph.queue)
    state.effort = SLICE
    while state.queued and state.effort > 0:
        v = graph.queue[state.first]
        state.first, state.queued, state.effort = (
            (state.first + 1) % order,
            state.queued - 1,
            state.effort - 1,
        )
        graph.is_queued[v] = False
        if graph.cliques[v] >= 0 or not _is_simplicial(graph, v):
            continue
        graph.around[graph.degrees[v]] = v
        for member in graph.around[: graph.degrees[v] + 1]:
            graph.cliques[member] = state.cliques
            state.effort -= graph.starts[member + 1] - graph.starts[member]
            for u in graph.targets[graph.starts[member] : graph.starts[member + 1]]:
                graph.degrees[u] -= 1
                if not graph.is_queued[u]:
                    graph.queue[(state.first + state.queued) % order], graph.is_queued[u] = u, True
                    state.queued += 1
        state.cliques += 1


def sure_cliques(graph: Sparse, budget: Budget) -> Indices:
    """Take out, again and again, a vertex whose neighbours are all joined, and them with it.

    Its clique in any cover lies among those, so it may as well have them all. Returns the number of each
    vertex's clique, or -1 for one that is left.
    """
    n, state = graph.order, np.zeros(1, _STATE)
    state["queued"] = n
    covering = _Covering(
        state,
        graph.starts,
        graph.targets,
        graph.degrees(),
        np.full(n, -1),
        np.arange(n),
        np.ones(n, np.bool_),
        np.empty(n, np.int64),
    )
    _take_simplicial(covering)
    while state[0]["queued"]:
        budget.check()
        _take_simplicial(covering)
    return covering.cliques


@kernel
def _grow(starts: Indices, targets: Vector[np.int32], leaders: Indices, members: Indices, done: int) -> int:
    """For `in_slices`: let more vertices that have no leader yet lead a clique. `members` is scratch."""
    effort = 0
    while done < len(leaders) and effort < SLICE:
        if leaders[done] < 0:
            leaders[done], size = done, 0
            for u in targets[starts[done] : starts[done + 1]]:
                fits = leaders[u] < 0
                for other in members[:size]:
                    fits = fits and holds(targets, starts[u], starts[u + 1], other)
                if fits:
                    members[size], leaders[u] = u, done
                    size += 1
                effort += 1 + size
        done, effort = done + 1, effort + 1
    return done


def greedy_cover(graph: Sparse, budget: Budget) -> Indices:
    """A cover by cliques that is quick to find, as the first vertex of each vertex's clique."""
    leaders, members = np.full(graph.order, -1), np.empty(graph.order, np.int64)
    in_slices(_grow, graph.order, budget, graph.starts, graph.targets, leaders, members)
    return leaders
