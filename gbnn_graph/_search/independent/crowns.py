"""The rule that the linear relaxation gives, which settles any bipartite graph.

Let each vertex send up to its weight to its neighbours, and receive up to its weight from them. A *crown* is
an independent set whose neighbours all receive their whole weight from it. Whatever a set holds of those
neighbours, their senders weigh as much, so a best set holds the crown. Once the flow is the greatest, each
vertex that cannot send all of its weight lies in a crown. If none is left, no independent set has more than
half of the weight.

References
----------
G. L. Nemhauser and L. E. Trotter, "Vertex packings: structural properties and algorithms", 1975.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
    record,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph._search.independent.editable import Editable, after, degree, listed, new_mark, target
from gbnn_graph._search.independent.rules import take

_ENDS = record(
    unsent=int,
    capacity=int,  # what it can still receive
    sender_level=np.int32,  # how many others must send elsewhere for it to send more, or -1
    receiver_level=np.int32,  # the same, for it to receive from another
    cursor=np.uint32,  # its first arc whose sender may yet be displaced in this round
    failed_in=bool,  # it has been tried in a crown,
    failed_beside=bool,  # or as a neighbour of one
)


class Flow(NamedTuple):
    """What is sent along each arc, and each vertex's account."""

    along: Indices
    ends: Annotated[Array, _ENDS]


def no_flow(graph: Editable) -> Flow:
    ends = np.zeros(len(graph.vertices), _ENDS)
    ends["unsent"] = ends["capacity"] = graph.vertices["weight"] * graph.vertices["alive"]
    return Flow(np.zeros(graph.state["arcs"].item(), np.int64), ends)


@inline
def _visit(graph: Editable, flow: Flow, u: int, level: int, size: int) -> int:
    """Give a receiver its level, and list those of its neighbours that have none as senders."""
    flow.ends[u].receiver_level, flow.ends[u].cursor = level, after(graph, u)
    arc = u
    for _ in range(degree(graph, u)):
        arc = after(graph, arc)
        if flow.ends[target(graph, arc)].sender_level < 0:
            flow.ends[target(graph, arc)].sender_level, graph.near[unsigned(size)] = level, target(graph, arc)
            size += 1
    return size


@kernel
def _find_levels(graph: Editable, flow: Flow, unfilled: Indices, done: int, size: int) -> tuple[int, int]:
    """Search on from the receivers with capacity left, and then from the `size` senders listed in `near`."""
    ends, effort = flow.ends, 0
    while done < len(unfilled) + size and effort < SLICE:
        if done < len(unfilled):
            size = _visit(graph, flow, unfilled[done], 0, size)
            effort += 1 + degree(graph, unfilled[done])
        else:
            arc = v = listed(graph, done - len(unfilled))
            effort += 2 * degree(graph, v)
            for _ in range(degree(graph, v)):
                arc = after(graph, arc)
                if flow.along[arc] and ends[target(graph, arc)].receiver_level < 0:
                    size = _visit(graph, flow, target(graph, arc), np.int64(ends[v].sender_level + 1), size)
        done += 1
    return done, size


@inline
def _send(graph: Editable, flow: Flow, v: int, u: int) -> int:
    """Send from v what u can receive, or can pass on at the level below. Return the amount."""
    sender, receiver = flow.ends[v], flow.ends[u]
    amount = min(sender.unsent, receiver.capacity)
    receiver.capacity -= amount
    while sender.sender_level and amount < sender.unsent and receiver.cursor != u:
        back = graph.arcs[receiver.cursor]
        if flow.ends[back.target].sender_level == sender.sender_level - 1:
            displaced = min(sender.unsent - amount, flow.along[back.twin])
            flow.along[back.twin] -= displaced
            flow.ends[back.target].unsent += displaced
            amount += displaced
        if amount < sender.unsent:
            receiver.cursor = back.after
    sender.unsent -= amount
    return amount


@kernel
def _send_down(graph: Editable, flow: Flow, size: int, done: int) -> int:
    """Let more of the listed senders send what they have left, the last first."""
    effort = 0
    while done < size and effort < SLICE:
        done += 1
        arc = v = listed(graph, size - done)
        sender, effort = flow.ends[v], effort + 1
        for _ in range(degree(graph, v) if sender.unsent else 0):
            arc = after(graph, arc)
            effort += 2
            if sender.unsent and flow.ends[target(graph, arc)].receiver_level == sender.sender_level:
                flow.along[arc] += _send(graph, flow, v, target(graph, arc))
    return done


def send_more(graph: Editable, flow: Flow, budget: Budget) -> bool:
    """One round of a maximum flow. Return False if it was the greatest already.

    A search from the receivers with capacity left gives levels. Then, from the highest level down, each
    vertex sends what it has left, by displacing a sender of the level below, whose turn is still to come.
    """
    ends, unfilled = flow.ends, np.flatnonzero(flow.ends["capacity"])
    ends["sender_level"] = ends["receiver_level"] = -1
    done, size = _find_levels(graph, flow, unfilled, 0, 0)
    while done < len(unfilled) + size:
        budget.check()
        done, size = _find_levels(graph, flow, unfilled, done, size)
    if not ends["unsent"][graph.near[:size]].any():
        return False
    in_slices(_send_down, size, budget, graph, flow, size)
    return True


@inline
def _grow_crown(graph: Editable, flow: Flow, start: int) -> tuple[int, bool]:
    """List in `near` a vertex, the senders to its neighbours, and so on. Return how many, and success.

    It gives up on meeting what has failed before, which may miss a crown, but keeps the total time linear.
    """
    vertices, inside, beside = graph.vertices, new_mark(graph), new_mark(graph)
    vertices[start].mark, graph.near[0] = inside, start
    done, size = 0, 1
    while done < size:
        arc = v = listed(graph, done)
        done += 1
        for _ in range(degree(graph, v)):
            arc = after(graph, arc)
            back = u = target(graph, arc)
            if vertices[u].mark == beside:
                continue
            if vertices[u].mark == inside or flow.ends[u].failed_beside:
                return size, False
            vertices[u].mark, flow.ends[u].failed_beside, received = beside, True, 0
            for _ in range(degree(graph, u)):
                back = after(graph, back)
                amount, sender = flow.along[graph.arcs[back].twin], target(graph, back)
                received += amount
                if amount and vertices[sender].mark != inside:
                    if vertices[sender].mark == beside or flow.ends[sender].failed_in:
                        return size, False
                    vertices[sender].mark, graph.near[size] = inside, sender
                    size += 1
            if received < vertices[u].weight:
                return size, False
    return size, True


@kernel
def _take_some(graph: Editable, flow: Flow, starts: Vector[np.int32], done: int) -> int:
    until = graph.state[0].effort + SLICE
    while done < len(starts) and graph.state[0].effort < until:
        if graph.vertices[starts[done]].alive and not flow.ends[starts[done]].failed_in:
            size, is_crown = _grow_crown(graph, flow, np.int64(starts[done]))
            graph.state[0].effort += 16 * size
            for u in graph.near[:size]:
                flow.ends[u].failed_in = True
                if is_crown:
                    take(graph, np.int64(u))
        done += 1
    return done


def take_crowns(graph: Editable, flow: Flow, members: Array, budget: Budget) -> None:
    """Take the crowns of the vertices with weight left to send, and then those of the others."""
    has_unsent = flow.ends["unsent"][members] > 0
    starts = np.concatenate([members[has_unsent], members[~has_unsent]])
    in_slices(_take_some, len(starts), budget, graph, flow, starts)
