"""Reduce a whole graph, and lay out what is left, its *core*, component by component."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
)
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.union_find import find, unite
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph._search.independent.branching import EFFORT_A_NODE
from gbnn_graph._search.independent.crowns import no_flow, send_more, take_crowns
from gbnn_graph._search.independent.editable import Editable, after, degree, target
from gbnn_graph._search.independent.rules import reduce, wake_all
from gbnn_graph.graph.internal import Sparse

_FREE_NODES = 4096  # so much of the work on flows is not counted
_WORTH_REPEATING = 64  # the rules run again while they remove one vertex in this many


def living(graph: Editable) -> Array:
    return np.flatnonzero(graph.vertices["alive"]).astype(np.int32)


def apply_rules(graph: Editable, budget: Budget) -> None:
    """Reduce the graph. A rule can come to apply far from any change, so all vertices get a second look."""
    members = living(graph)
    while len(members):
        wake_all(graph, members)
        while not reduce(graph, graph.state["effort"].item() + 2 * SLICE):
            budget.check()
        before, members = len(members), members[graph.vertices["alive"][members]]
        if (before - len(members)) * _WORTH_REPEATING < before:
            break


def apply_crowns(graph: Editable, budget: Budget) -> bool:
    """Take crowns and apply the rules, in turns. Return whether no set can have over half of what is left."""
    free = _FREE_NODES
    while len(members := living(graph)):
        flow = no_flow(graph)
        cost = 1 + 4 * (len(members) + graph.vertices["degree"][members].sum().item()) // EFFORT_A_NODE
        is_greatest = False
        while not is_greatest:
            if cost > free + budget.nodes_left:
                return False
            budget.nodes += max(cost - free, 0)
            free = max(free - cost, 0)
            is_greatest = not send_more(graph, flow, budget)
            budget.check()
        take_crowns(graph, flow, members, budget)
        if graph.vertices["alive"][members].all():
            return True
        apply_rules(graph, budget)
    return False


@kernel
def _unite(graph: Editable, members: Vector[np.int32], leaders: Indices, done: int) -> int:
    """Unite more members with their neighbours. A vertex leads itself, or is led by an earlier one."""
    effort = 0
    while done < len(members) and effort < SLICE:
        arc = v = np.int64(members[done])
        for _ in range(degree(graph, v)):
            arc = after(graph, arc)
            if target(graph, arc) < v:
                unite(leaders, find(leaders, v), find(leaders, target(graph, arc)))
        effort += 1 + degree(graph, v)
        done += 1
    return done


@kernel
def _copy_rows(
    graph: Editable,
    names: Vector[np.int32],
    position: Vector[np.int32],
    ends: Indices,
    targets: Vector[np.int32],
    done: int,
) -> int:
    """Append more vertices, in order, to the rows of their neighbours, which thus come out sorted."""
    effort = 0
    while done < len(names) and effort < SLICE:
        arc = v = np.int64(names[done])
        for _ in range(degree(graph, v)):
            arc = after(graph, arc)
            row = unsigned(position[target(graph, arc)])
            targets[unsigned(ends[row])] = done
            ends[row] += 1
        effort += 1 + graph.vertices[v].degree
        done += 1
    return done


class Core(NamedTuple):
    """The living vertices of a graph: the smallest component first, and each in order of rising degree."""

    sparse: Sparse
    weights: Indices
    names: Array  # of its vertices in the editable graph
    bounds: Indices  # component c is the vertices from bounds[c] up to bounds[c + 1]

    def slice(self, low: int, high: int) -> Sparse:
        """The graph on some whole components."""
        starts = self.sparse.starts[low : high + 1]
        return Sparse(starts - starts[0], self.sparse.targets[starts[0] : starts[-1]] - np.int32(low))


def core_of(graph: Editable, budget: Budget) -> Core:
    names, component = living(graph), np.arange(len(graph.vertices))
    in_slices(_unite, len(names), budget, graph, names, component)
    while (component != (leaders := component[component])).any():
        component = leaders
    sizes = np.bincount(component[names], minlength=1)
    firsts = np.flatnonzero(sizes)
    firsts = firsts[sizes[firsts].argsort(kind="stable")]
    rank = np.empty_like(sizes)
    rank[firsts] = np.arange(len(firsts))
    names = names[(rank[component[names]] << 32 | graph.vertices["degree"][names]).argsort(kind="stable")]
    budget.check()
    position = np.empty(len(graph.vertices), np.int32)
    position[names] = np.arange(len(names))
    starts = np.concatenate([[0], graph.vertices["degree"][names].cumsum(dtype=np.int64)])
    targets = np.empty(starts[-1], np.int32)
    in_slices(_copy_rows, len(names), budget, graph, names, position, starts[:-1].copy(), targets)
    bounds = np.concatenate([[0], sizes[firsts].cumsum()])
    return Core(Sparse(starts, targets), graph.vertices["weight"][names], names, bounds)
