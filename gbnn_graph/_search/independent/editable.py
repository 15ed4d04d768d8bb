"""A weighted graph that keeps a log of its changes, to undo them and to carry an independent set back.

The arcs of a vertex form a circular list, whose head is the arc with the vertex's own number. So a loop over
the neighbours of v reads::

    arc = v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        u = target(graph, arc)

Removing a vertex takes its arcs out of its neighbours' lists, but leaves its own list as it was. That is all
that it takes to put it back, and the loop above may remove u (Knuth's dancing links).
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Matrix,
    Vector,
    record,
)
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph.graph.internal import Sparse

#: `Editable.near` has room for every vertex, and for this many more.
SPARE_NEAR = 8
#: The queues before this one have the vertices of degree 1 or less, 2, and more, for the rules to look at.
#: This one has those that they have looked at, for the struction.
LOOKED_AT = 3
_QUEUES = 4

_VERTEX = record(
    weight=int,  # positive
    load=int,  # scratch
    mark=int,  # scratch: a set is the vertices that bear one number from `new_mark`
    degree=np.int32,
    alive=bool,
    chosen=bool,  # see `carry_back`
    queued=np.uint8,  # bit q tells whether it is in queue q
)
_ARC = record(target=np.uint32, after=np.uint32, before=np.uint32, twin=np.uint32)
_CHANGE = record(kind=np.int32, vertex=np.int32, value=int)
_STATE = record(
    gained=int,  # what a set of this graph weighs more once it is carried back
    order=int,  # the vertices in use, living or not
    living=int,
    edges=int,  # among the living
    arcs=int,  # in use, the heads included
    changes=int,
    fronts=(np.int64, _QUEUES),
    backs=(np.int64, _QUEUES),
    mark=int,
    effort=int,  # arcs looked at, roughly
    patience=int,  # the effort past which the costly rules are left out
)

# The kinds of change. The value of the third is the old weight, and that of the later ones is another vertex.
_REMOVED, _ADDED, _REWEIGHED, _JOINED, CHOSEN_AS, CHOSEN_WITH, CHOSEN_UNLESS = range(7)


class Editable(NamedTuple):
    """The graph, its log, and the vertices that the rules have to look at again since it changed."""

    vertices: Annotated[Array, _VERTEX]
    arcs: Annotated[Array, _ARC]
    log: Annotated[Array, _CHANGE]
    state: Annotated[Array, _STATE]  # one record
    queues: Matrix[np.int32]  # each row is circular, and has room for more than every vertex
    near: Vector[np.int32]  # scratch: a list of vertices


@inline
def after(graph: Editable, arc: int) -> Any:
    return np.int64(graph.arcs[unsigned(arc)].after)


@inline
def target(graph: Editable, arc: int) -> Any:
    return np.int64(graph.arcs[unsigned(arc)].target)


@inline
def degree(graph: Editable, v: int) -> Any:
    return np.int64(graph.vertices[unsigned(v)].degree)


@inline
def listed(graph: Editable, at: int) -> Any:
    return np.int64(graph.near[unsigned(at)])


@inline
def new_mark(graph: Editable) -> int:
    """A number that no vertex bears."""
    graph.state[0].mark += 1
    return graph.state[0].mark


@inline
def note(graph: Editable, kind: int, v: int, value: int) -> None:
    """Add a change to the log."""
    change = graph.log[unsigned(graph.state[0].changes)]
    change.kind, change.vertex, change.value = kind, v, value
    graph.state[0].changes += 1


@inline
def enqueue(graph: Editable, queue: int, v: int) -> None:
    """Put a vertex at the back of a queue, unless it is in it."""
    state, vertex = graph.state[0], graph.vertices[unsigned(v)]
    if not vertex.queued >> queue & 1:
        vertex.queued |= 1 << queue
        back = state.backs[queue]
        graph.queues[queue, unsigned(back)] = v
        state.backs[queue] = back + 1 if back < len(graph.vertices) else 0


@inline
def dequeue(graph: Editable, queue: int) -> int:
    """Take the vertex at the front of a queue, or return -1."""
    state = graph.state[0]
    front = state.fronts[queue]
    if front == state.backs[queue]:
        return -1
    v = graph.queues[queue, unsigned(front)]
    graph.vertices[unsigned(v)].queued ^= 1 << queue
    state.fronts[queue] = front + 1 if front < len(graph.vertices) else 0
    return v


@inline
def wake(graph: Editable, v: int) -> None:
    """Have the rules look at a vertex again."""
    enqueue(graph, min(max(graph.vertices[unsigned(v)].degree, 1), LOOKED_AT) - 1, v)


@inline
def next_awake(graph: Editable) -> int:
    """Take a vertex from the first of the rules' queues that has one, or return -1."""
    for queue in range(LOOKED_AT):
        v = dequeue(graph, queue)
        if v >= 0:
            return v
    return -1


@inline
def _unlink(graph: Editable, arc: Any, owner: int) -> None:
    graph.arcs[arc.before].after, graph.arcs[arc.after].before = arc.after, arc.before
    graph.vertices[unsigned(owner)].degree -= 1


@inline
def _relink(graph: Editable, number: int, owner: int) -> None:
    arc = graph.arcs[unsigned(number)]
    graph.arcs[arc.before].after = graph.arcs[arc.after].before = number
    graph.vertices[unsigned(owner)].degree += 1


@subroutine
def remove(graph: Editable, v: int) -> None:
    """Take a vertex out. When a set is carried back, it joins if none of its neighbours has."""
    graph.vertices[v].alive = False
    graph.state[0].living -= 1
    graph.state[0].edges -= graph.vertices[v].degree
    graph.state[0].effort += 4 + 2 * graph.vertices[v].degree
    note(graph, _REMOVED, v, v)
    arc = v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        _unlink(graph, graph.arcs[graph.arcs[unsigned(arc)].twin], target(graph, arc))
        wake(graph, target(graph, arc))


@inline
def add(graph: Editable, weight: int) -> int:
    """Make a vertex with no neighbours, and return it. There must be room for it."""
    v = graph.state[0].order
    graph.state[0].order += 1
    graph.state[0].living += 1
    note(graph, _ADDED, v, v)
    graph.vertices[v].weight, graph.vertices[v].alive = weight, True
    graph.arcs[v].before = graph.arcs[v].after = v
    return v


@inline
def reweigh(graph: Editable, v: int, weight: int) -> None:
    note(graph, _REWEIGHED, v, graph.vertices[v].weight)
    graph.vertices[v].weight = weight
    wake(graph, v)


@inline
def join(graph: Editable, u: int, v: int) -> None:
    """Add an edge. There must be room for two more arcs."""
    first = graph.state[0].arcs
    graph.state[0].arcs += 2
    graph.state[0].edges += 1
    note(graph, _JOINED, u, v)
    for side in range(2):
        owner, arc = v if side else u, graph.arcs[first + side]
        arc.target, arc.twin = u if side else v, first + 1 - side
        arc.before, arc.after = owner, after(graph, owner)
        _relink(graph, first + side, owner)


@subroutine
def undo(graph: Editable, changes: int, gained: int) -> None:
    """Go back to when the log had this many changes."""
    state = graph.state[0]
    while state.changes > changes:
        state.changes -= 1
        change = graph.log[unsigned(state.changes)]
        v = np.int64(change.vertex)
        if change.kind == _REMOVED:
            graph.vertices[v].alive = True
            state.living += 1
            state.edges += degree(graph, v)
            arc = v
            for _ in range(degree(graph, v)):
                arc = after(graph, arc)
                _relink(graph, np.int64(graph.arcs[unsigned(arc)].twin), target(graph, arc))
        elif change.kind == _ADDED:
            graph.vertices[v].alive = False
            state.order -= 1
            state.living -= 1
        elif change.kind == _REWEIGHED:
            graph.vertices[v].weight = change.value
        elif change.kind == _JOINED:
            state.arcs -= 2
            state.edges -= 1
            _unlink(graph, graph.arcs[state.arcs], v)
            _unlink(graph, graph.arcs[state.arcs + 1], change.value)
    state.gained = gained


@kernel
def carry_back(graph: Editable, changes: int) -> None:
    """Extend the `chosen` living vertices to an independent set of the graph as it was after `changes`."""
    for at in range(graph.state[0].changes - 1, changes - 1, -1):
        change = graph.log[at]
        v = np.int64(change.vertex)
        if change.kind == _REMOVED:
            arc = after(graph, v)
            while arc != v and not graph.vertices[target(graph, arc)].chosen:
                arc = after(graph, arc)
            graph.vertices[v].chosen = arc == v
        elif change.kind == CHOSEN_AS:
            graph.vertices[v].chosen = graph.vertices[change.value].chosen
        elif change.kind == CHOSEN_WITH:
            graph.vertices[v].chosen |= graph.vertices[change.value].chosen
        elif change.kind == CHOSEN_UNLESS:
            graph.vertices[v].chosen &= not graph.vertices[change.value].chosen


@subroutine
def reach(graph: Editable, start: int, mark: int) -> int:
    """Mark the component of a vertex and list it in `near`. Return its size."""
    graph.vertices[start].mark, graph.near[0] = mark, start
    done, size = 0, 1
    while done < size:
        arc = v = listed(graph, done)
        done += 1
        for _ in range(degree(graph, v)):
            arc = after(graph, arc)
            if graph.vertices[target(graph, arc)].mark != mark:
                graph.vertices[target(graph, arc)].mark, graph.near[unsigned(size)] = mark, target(graph, arc)
                size += 1
    return size


@kernel
def _link(starts: Indices, targets: Vector[np.int32], weights: Indices, graph: Editable, done: int) -> int:
    """Copy more sorted rows. The `load` of an earlier vertex is its first arc that has no twin yet."""
    heads, effort = len(graph.vertices), 0
    while done < len(weights) and effort < SLICE:
        v, vertex, last = done, graph.vertices[done], done
        effort += 1 + starts[v + 1] - starts[v]
        done += 1
        if not weights[v]:
            continue
        vertex.weight, vertex.alive = weights[v], True
        for number in range(heads + starts[v], heads + starts[v + 1]):
            arc, u = graph.arcs[unsigned(number)], targets[unsigned(number - heads)]
            if not weights[unsigned(u)]:
                continue
            arc.target, arc.before, graph.arcs[unsigned(last)].after = u, last, number
            last = number
            vertex.degree += 1
            if u < v:
                graph.state[0].edges += 1
                earlier = graph.vertices[unsigned(u)]
                twin = graph.arcs[unsigned(earlier.load)]
                arc.twin, twin.twin, earlier.load = earlier.load, number, twin.after
            elif not vertex.load:
                vertex.load = number
        graph.arcs[last].after, graph.arcs[v].before = v, last
        graph.state[0].living += 1
    return done


def editable(sparse: Sparse, weights: Indices, budget: Budget, spare_vertices: int = 0) -> Editable:
    """A copy of the graph without the vertices of weight 0.

    It has room for the edges that folding adds, and for some new vertices with their edges. That room takes
    no memory while it is unused.
    """
    order, arcs = sparse.order + spare_vertices, len(sparse.targets)
    spare = min(2 * arcs, (1 << 20) + arcs // 2) + 32 * spare_vertices
    # A vertex is removed once, with at most two more changes. An edge is added once, and passes weight once.
    # A new vertex takes two changes, and one for each of the at most eight vertices that it stands for.
    changes = 3 * order + arcs // 2 + spare + 10 * spare_vertices + 1
    graph = Editable(
        np.zeros(order, _VERTEX),
        np.empty(order + arcs + spare, _ARC),
        np.empty(changes, _CHANGE),
        np.zeros(1, _STATE),
        np.empty((_QUEUES, order + 1), np.int32),
        np.empty(order + SPARE_NEAR, np.int32),
    )
    graph.state["order"], graph.state["arcs"] = sparse.order, order + arcs
    in_slices(_link, sparse.order, budget, sparse.starts, sparse.targets, weights, graph)
    return graph
