"""A request as a CP-SAT model, with a Boolean variable for each vertex."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._runtime.protocol import Request
from gbnn_graph._runtime.tasks import task_of
from gbnn_graph._search.sum_of_max import greedy_colours
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Adjacency, Sparse, adjacency_of, partition_of

_MOST_IN_ALL = 2**62 - 1  # CP-SAT refuses an objective whose terms could add up to more
_FLOAT_BITS = 53
_FEW_VERTICES, _THIN = 1000, 0.05  # beyond this order and below this density, conflicts are too many to list


class Objective(NamedTuple):
    """Whole numbers in proportion to the weights. CP-SAT takes no others."""

    coefficients: list[int]
    exponent: int | None = None  # for float weights, which were multiplied by 2 ** exponent and rounded

    def bound(self, proved: float) -> int | float:
        """The weight that no answer passes, given CP-SAT's bound, which it has rounded to a float."""
        most = math.floor(proved + abs(proved) * 2**-50)
        return most if self.exponent is None else math.ldexp(most + len(self.coefficients), -self.exponent)


def objective_for(order: int, weights: Array | None) -> Objective:
    if weights is None:
        return Objective([1] * order)
    if weights.dtype.kind == "i":
        if sum(map(abs, whole := weights.tolist())) > _MOST_IN_ALL:
            raise InputError("the solver 'cp-sat' needs weights whose magnitudes add up to less than 2**62")
        return Objective(whole)
    exponent = _FLOAT_BITS - math.frexp(np.abs(weights).max())[1] - max(order.bit_length() - 8, 0)
    return Objective(np.rint(np.ldexp(weights, exponent)).astype(np.int64).tolist(), exponent)


def _exclusive_groups(conflicts: Adjacency) -> Iterator[list[int]]:
    """Cliques of the graph of conflicts that cover its edges, so that an answer has at most one of each.

    A group grows while some vertex adds a conflict that is in no group yet, and prefers those with its first
    member. A sparse graph gives its bare edges, which CP-SAT's presolve merges by itself.
    """
    if isinstance(conflicts, Sparse):
        yield from np.column_stack(conflicts.pairs()).tolist()
        return
    rows = [int.from_bytes(row.astype("<u8").tobytes(), "little") for row in conflicts.rows()]
    uncovered = rows.copy()
    for v in range(len(rows)):
        while uncovered[v]:
            group, members, fitting, useful = [v], 1 << v, rows[v], uncovered[v]
            while fitting & useful:
                u = (fitting & uncovered[v] or fitting & useful).bit_length() - 1
                group.append(u)
                members |= 1 << u
                fitting &= rows[u]
                useful |= uncovered[u]
            for u in group:
                uncovered[u] &= ~members
            yield group


def _colour_classes(adjacency: Adjacency) -> list[list[int]]:
    rows = adjacency.sparse()
    colours = greedy_colours(rows.starts, rows.targets, lambda: None)
    return [np.flatnonzero(colours == colour).tolist() for colour in range(colours.max() + 1)]


def _count_neighbors(model: Any, taken: list[Any], adjacency: Adjacency) -> None:
    """A set is a clique if each member has all the others as neighbours. This takes two terms an edge.

    The colour classes are implied, and give the relaxation its bound.
    """
    classes = _colour_classes(adjacency)
    for group in classes:
        model.add_at_most_one(taken[v] for v in group)
    size = model.new_int_var(0, len(classes), "size")
    model.add(sum(taken) == size)
    for v, variable in enumerate(taken):
        around = sum(taken[u] for u in adjacency.neighbors(v).tolist())
        model.add(size == around + 1).only_enforce_if(variable)


def model_for(cp_model: Any, graph: Graph, request: Request, objective: Objective) -> Any:
    """The model, whose first variables tell which vertices are taken. `cp_model` is OR-Tools' module."""
    task, adjacency, order = task_of(request), adjacency_of(graph), len(graph)
    model, part = cp_model.CpModel(), None
    taken = [model.new_bool_var("") for _ in range(order)]
    if task.across_parts:
        assert isinstance(graph, PartiteGraph)
        part, members = partition_of(graph).part, partition_of(graph).members.tolist()
        for start, stop in pairwise(partition_of(graph).bounds.tolist()):
            model.add_exactly_one(taken[v] for v in members[start:stop])
    independent = task.kind != "clique"
    if not independent and order > _FEW_VERTICES and 2 * graph.number_of_edges() < _THIN * order**2:
        _count_neighbors(model, taken, adjacency)
    else:
        for group in _exclusive_groups(adjacency if independent else adjacency.complement(part)):
            model.add_at_most_one(taken[v] for v in group)
    if task.optimises:
        model.maximize(cp_model.LinearExpr.weighted_sum(taken, objective.coefficients))
    for v in request.initial or ():
        model.add_hint(taken[v], True)
    return model
