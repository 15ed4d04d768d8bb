"""Rules that shrink a graph and keep the weight of its heaviest independent set, counting what is `gained`.

Each holds for any positive weights, and leaves unit weights as they are.

References
----------
T. Akiba and Y. Iwata, "Branch-and-reduce exponential/FPT algorithms in practice", 2016.
S. Lamm, C. Schulz, D. Strash, R. Williger and H. Zhang, "Exactly solving the maximum weight independent set
problem on large real-world graphs", 2019.
M. Xiao, S. Huang, Y. Zhou and B. Ding, "Efficient reductions and a fast algorithm of maximum weighted
independent set", 2021.
"""

import numpy as np

from gbnn_graph._kernels.arrays import (
    Vector,
)
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._search.independent.editable import (
    CHOSEN_AS,
    CHOSEN_WITH,
    LOOKED_AT,
    SPARE_NEAR,
    Editable,
    after,
    degree,
    enqueue,
    join,
    listed,
    new_mark,
    next_awake,
    note,
    remove,
    reweigh,
    target,
    wake,
)

_PATIENCE = 256  # the costly rules may look at each arc this often, so that reducing takes linear time


@subroutine
def take(graph: Editable, v: int) -> None:
    """Put a vertex in the set, and so remove its neighbours."""
    graph.state[0].gained += graph.vertices[v].weight
    while graph.vertices[v].degree:
        remove(graph, target(graph, after(graph, v)))
    remove(graph, v)


@inline
def _pass_weight(graph: Editable, v: int) -> None:
    """Remove a vertex whose neighbours form a clique, of which a set holds at most one.

    The set holds v unless it holds that neighbour. So count the weight of v now, and take it off theirs.
    """
    weight = graph.vertices[v].weight
    graph.state[0].gained += weight
    arc = v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        u = target(graph, arc)
        if graph.vertices[u].weight <= weight:
            remove(graph, u)
        else:
            reweigh(graph, u, graph.vertices[u].weight - weight)
    remove(graph, v)


@inline
def _are_joined(graph: Editable, u: int, v: int) -> bool:
    if graph.vertices[u].degree < graph.vertices[v].degree:
        u, v = v, u
    graph.state[0].effort += graph.vertices[v].degree
    arc = after(graph, v)
    while arc != v and target(graph, arc) != u:
        arc = after(graph, arc)
    return arc != v


@inline
def _fold(graph: Editable, v: int, a: int, b: int) -> None:
    """Remove a vertex whose two neighbours are not joined, if it outweighs at least one of them, `a`.

    A best set need not hold `a` without `b`, since v would do as well. So `a` comes to stand for both, and
    gets the neighbours of `b`. If v outweighs `b` too, then `b` is of no use alone, and goes.
    """
    vertices, state = graph.vertices, graph.state[0]
    weight = vertices[v].weight
    if weight >= vertices[a].weight + vertices[b].weight:
        take(graph, v)
        return
    if vertices[a].weight > weight or (
        vertices[b].weight <= weight and vertices[b].degree > vertices[a].degree
    ):
        a, b = b, a
    if vertices[a].weight > weight or state.arcs + 2 * vertices[b].degree > len(graph.arcs):
        return
    state.gained += weight
    remove(graph, v)
    arc = b
    for _ in range(degree(graph, b)):
        arc = after(graph, arc)
        if not _are_joined(graph, a, target(graph, arc)):
            join(graph, a, target(graph, arc))
    if vertices[b].weight > weight:
        note(graph, CHOSEN_WITH, b, a)
        reweigh(graph, b, vertices[b].weight - weight)
    else:
        note(graph, CHOSEN_AS, b, a)
        reweigh(graph, a, vertices[a].weight + vertices[b].weight - weight)
        remove(graph, b)


@inline
def _count_marked(graph: Editable, v: int, mark: int) -> int:
    graph.state[0].effort += graph.vertices[v].degree
    count, arc = 0, v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        count += graph.vertices[target(graph, arc)].mark == mark
    return count


@inline
def _look_around(graph: Editable, v: int) -> tuple[int, bool]:
    """The weight of the neighbours of a vertex, and whether they form a clique."""
    vertices, mark, size = graph.vertices, new_mark(graph), degree(graph, v)
    graph.state[0].effort += size
    around, least, arc = 0, target(graph, after(graph, v)), v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        u = target(graph, arc)
        vertices[u].mark = mark
        around += vertices[u].weight
        least = u if vertices[u].degree < vertices[least].degree else least
    if vertices[least].degree < size or _count_marked(graph, least, mark) < size - 1:
        return around, False
    arc = v
    for _ in range(degree(graph, v)):
        arc = after(graph, arc)
        if _count_marked(graph, target(graph, arc), mark) < size - 1:
            return around, False
    return around, True


@subroutine
def confine(graph: Editable, v: int) -> int:
    """Suppose that every best set holds v, and find more vertices that they must all hold.

    Returns the size of that set S, which is listed at the end of `near`, backwards. Returns 0 if supposing so
    is absurd: then v is *unconfined*, and can be removed. A dominated vertex is the simplest case.

    A neighbour u of S could replace its own neighbours in S, which weigh its `load`, and those outside N[S].
    If it outweighs them all, that is absurd. If it outweighs the former and has just one of the latter, only
    that one can stand in its way, and so joins S.
    """
    vertices, near, mark = graph.vertices, graph.near, new_mark(graph)
    size = border = effort = 0
    joining = v
    while joining >= 0 and size < SPARE_NEAR:
        size += 1
        near[len(near) - size], vertices[joining].mark = joining, mark
        effort += vertices[joining].degree
        arc = joining
        for _ in range(degree(graph, joining)):
            arc = after(graph, arc)
            neighbor = vertices[target(graph, arc)]
            if neighbor.mark != mark:
                neighbor.mark, neighbor.load, near[unsigned(border)] = mark, 0, target(graph, arc)
                border += 1
            neighbor.load += vertices[joining].weight
        joining = -1
        for at in range(border):
            arc = u = listed(graph, at)
            slack, outside, last = vertices[unsigned(u)].weight - vertices[unsigned(u)].load, 0, -1
            if slack < 0:
                continue
            for _ in range(degree(graph, u)):
                arc = after(graph, arc)
                effort += 1
                if vertices[target(graph, arc)].mark != mark:
                    last = target(graph, arc)
                    slack -= vertices[last].weight
                    outside += 1
                    if slack < 0 and outside > 1:
                        break
            if slack >= 0:
                graph.state[0].effort += effort
                return 0
            if outside == 1:
                joining = last
    graph.state[0].effort += effort
    return size


@kernel
def wake_all(graph: Editable, members: Vector[np.int32]) -> None:
    """Have the rules look at all the living among some vertices, with new patience."""
    size = 0
    for v in members:
        if graph.vertices[unsigned(v)].alive:
            wake(graph, np.int64(v))
            size += 1 + graph.vertices[unsigned(v)].degree
    graph.state[0].effort += len(members)
    graph.state[0].patience = graph.state[0].effort + _PATIENCE * size


@kernel
def reduce(graph: Editable, until: int) -> bool:
    """Apply the rules, the cheap ones first. Return True if none applies, or False at the effort `until`."""
    state = graph.state[0]
    while state.effort < until:
        state.effort += 2
        v = next_awake(graph)
        if v < 0:
            return True
        vertex = graph.vertices[v]
        if not vertex.alive or (vertex.degree > 1 and state.effort > state.patience):
            continue
        enqueue(graph, LOOKED_AT, v)
        if vertex.degree == 2:
            a, b = target(graph, after(graph, v)), target(graph, after(graph, after(graph, v)))
            if not _are_joined(graph, a, b):
                _fold(graph, v, a, b)
                if vertex.alive and not confine(graph, v):
                    remove(graph, v)
                continue
        elif vertex.degree > 2:
            around, is_clique = _look_around(graph, v)
            if not is_clique:
                if vertex.weight >= around:
                    take(graph, v)
                elif not confine(graph, v):
                    remove(graph, v)
                continue
        _pass_weight(graph, v)
    return False
