"""The struction, a rule that replaces a vertex and its neighbours by the choices that they offer.

Around a vertex v, a best set holds either v, or an independent set of its neighbours that outweighs it. So
count the weight of v now, remove v and its neighbours, and add a vertex for each such *choice*. It weighs
what the choice gains over v, and is joined to the other choices and to the choice's *reach*: the neighbours
of its members that lie further out.

That is valid at any vertex, but pays only where the choices are few. It is applied wherever it leaves fewer
vertices. Where it leaves more, it gets a *trial*: all rules go on from there, and are undone unless the graph
ends up smaller than it was.

References
----------
A. Gellner, S. Lamm, C. Schulz, D. Strash and B. Zavalnij, "Boosting data reduction for the maximum weight
independent set problem using increasing transformations", 2021. Ours is their extended weighted struction,
without the choices that another outdoes.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, record
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import bit, drop_lowest, lowest, popcount, unsigned
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._search.independent.editable import (
    CHOSEN_UNLESS,
    CHOSEN_WITH,
    LOOKED_AT,
    Editable,
    add,
    after,
    degree,
    dequeue,
    join,
    new_mark,
    note,
    target,
    undo,
    wake,
)
from gbnn_graph._search.independent.rules import reduce, take, wake_all

# A vertex is left alone if it has more neighbours, more independent sets among them, or more vertices one
# step further out than fit these.
_NEIGHBOURS, _SETS, _REACH_WORDS = 63, 256, 4

# A set of neighbours. For a single neighbour in `singles`, the members are those that it is joined to.
_CHOICE = record(members=np.uint64, weight=int, reach=(np.uint64, _REACH_WORDS))
_STATE = record(
    growth=int,  # a trial may add so many vertices more than it removes
    untried=int,  # the vertices below this have not had their trial
    is_trying=bool,
    changes=int,  # this and the next two are the graph's, from before the open trial
    gained=int,
    living=int,
    headroom=float,  # by how much all weights together may still grow
)


class Struction(NamedTuple):
    """Where a round of structions stands, and the surroundings of one vertex, numbered from 0.

    The neighbours come first, 63 is the vertex itself, and bit i of a reach is number 64 + i.
    """

    state: Annotated[Array, _STATE]
    names: Indices  # in the graph
    weights: Indices
    singles: Annotated[Array, _CHOICE]
    choices: Annotated[Array, _CHOICE]
    order: Indices  # of the choices


def new_round(graph: Editable, growth: int) -> Struction:
    """A round on a fresh graph, whose trials may add `growth` vertices. With 0, there are no trials."""
    order, state = graph.state["order"].item(), np.zeros(1, _STATE)
    state["growth"], state["untried"] = growth, order if growth else 0
    state["headroom"] = 2.0**62 - graph.vertices["weight"][:order].sum(dtype=np.float64)
    wake_all(graph, np.arange(order, dtype=np.int32))
    graph.state["patience"] = UNLIMITED  # the round as a whole has a limit instead
    around = 64 * (1 + _REACH_WORDS)
    return Struction(
        state,
        names=np.empty(around, np.int64),
        weights=np.empty(around, np.int64),
        singles=np.empty(_NEIGHBOURS, _CHOICE),
        choices=np.zeros(_SETS, _CHOICE),
        order=np.empty(_SETS, np.int64),
    )


@inline
def _survey(graph: Editable, work: Struction, v: int) -> bool:
    """Number the surroundings of v in their `load`, and fill in `singles`. Return whether they fit."""
    vertices, mark = graph.vertices, new_mark(graph)
    vertices[v].mark, vertices[v].load, arc = mark, _NEIGHBOURS, v
    for i in range(degree(graph, v)):
        arc = after(graph, arc)
        work.names[i] = u = target(graph, arc)
        vertices[unsigned(u)].mark, vertices[unsigned(u)].load = mark, i
    count = 64
    for i in range(degree(graph, v)):
        arc = u = work.names[i]
        single = work.singles[i]
        single.members, single.weight = 0, vertices[unsigned(u)].weight
        for w in range(_REACH_WORDS):
            single.reach[w] = 0
        graph.state[0].effort += min(degree(graph, u), len(work.names))
        for _ in range(degree(graph, u)):
            arc = after(graph, arc)
            met = vertices[unsigned(target(graph, arc))]
            if met.mark != mark:
                if count == len(work.names):
                    return False
                work.names[count], work.weights[count] = target(graph, arc), met.weight
                met.mark, met.load = mark, count
                count += 1
            if met.load < 64:
                single.members |= bit(met.load)
            else:
                single.reach[unsigned((met.load >> 6) - 1)] |= bit(met.load & 63)
    return True


@inline
def _list_sets(graph: Editable, work: Struction, neighbours: int) -> int:
    """List the independent sets of the neighbours in `choices`. Return their number, or 0 for too many.

    After step i the list has all those among the first i + 1 neighbours, and starts with the empty set.
    """
    count = 1
    for i in range(neighbours):
        single = work.singles[i]
        graph.state[0].effort += count
        for at in range(count):
            old = work.choices[unsigned(at)]
            if not old.members & single.members:
                if count == _SETS:
                    return 0
                new = work.choices[unsigned(count)]
                new.members, new.weight = old.members | bit(i), old.weight + single.weight
                for w in range(_REACH_WORDS):
                    new.reach[w] = old.reach[w] | single.reach[w]
                count += 1
    return count


@inline
def _outdoes(work: Struction, one: Any, other: Any) -> bool:
    """Whether a choice can stand in for a lighter one, even if that costs all that it alone reaches."""
    slack = one.weight - other.weight
    for w in range(_REACH_WORDS):
        word = one.reach[w] & ~other.reach[w]
        while word:
            slack -= work.weights[unsigned(64 + 64 * w + lowest(word))]
            if slack < 0:
                return False
            word = drop_lowest(word)
    return True


@inline
def _keep_needed(graph: Editable, work: Struction, count: int, weight: int, most: int) -> int:
    """Cut the sets down to the choices that a best set may need, the heaviest first. Return their number.

    It stops once that has passed `most`. Those from `kept` up to `left` outweigh `weight`, and none of those
    before `kept` outdoes them.
    """
    order, kept, left = work.order, 0, 0
    for at in range(count):
        order[unsigned(left)] = at
        left += work.choices[at].weight > weight
    while kept < left and kept <= most:
        best = kept
        for at in range(kept + 1, left):
            if work.choices[unsigned(order[at])].weight > work.choices[unsigned(order[best])].weight:
                best = at
        order[best], order[kept] = order[kept], order[best]
        heaviest = work.choices[order[kept]]
        kept += 1
        graph.state[0].effort += 2 * (left - kept)
        end, left = left, kept
        for at in range(kept, end):
            order[unsigned(left)] = order[at]
            left += not _outdoes(work, heaviest, work.choices[unsigned(order[at])])
    return kept


@inline
def _has_room(graph: Editable, work: Struction, v: int, kept: int) -> bool:
    """Whether the new vertices fit the arrays, and their weights the headroom, which they then use up."""
    arcs, growth = kept * (kept - 1), 0.0
    for k in range(kept):
        choice = work.choices[work.order[k]]
        growth += choice.weight - graph.vertices[v].weight
        for w in range(_REACH_WORDS):
            arcs += 2 * popcount(choice.reach[w])
    for i in range(degree(graph, v)):
        growth -= work.singles[i].weight
    state = graph.state[0]
    if state.order + kept > len(graph.vertices) or state.arcs + arcs > len(graph.arcs):
        return False
    if growth > work.state[0].headroom:
        return False
    work.state[0].headroom -= max(growth, 0.0)
    state.effort += arcs
    return True


@subroutine
def _replace(graph: Editable, work: Struction, v: int, growth: int) -> bool:
    """Apply the struction at v if that adds at most `growth` vertices. Return whether it did."""
    neighbours, weight = degree(graph, v), graph.vertices[v].weight
    if not graph.vertices[v].alive or neighbours > _NEIGHBOURS or not _survey(graph, work, v):
        return False
    count, most = _list_sets(graph, work, neighbours), 1 + neighbours + growth
    kept = _keep_needed(graph, work, count, weight, most)
    if not count or kept > most or not _has_room(graph, work, v, kept):
        return False
    first = graph.state[0].order
    for k in range(kept):
        choice = work.choices[work.order[k]]
        new = add(graph, choice.weight - weight)
        note(graph, CHOSEN_UNLESS, v, new)
        for earlier in range(first, new):
            join(graph, new, earlier)
        word = choice.members
        while word:
            note(graph, CHOSEN_WITH, work.names[lowest(word)], new)
            word = drop_lowest(word)
        for w in range(_REACH_WORDS):
            word = choice.reach[w]
            while word:
                join(graph, new, work.names[64 + 64 * w + lowest(word)])
                word = drop_lowest(word)
        wake(graph, new)
    take(graph, v)
    return True


@kernel
def shrink(graph: Editable, work: Struction, until: int) -> bool:
    """Go on with a round. Return True at its end, or False at the effort `until`.

    The other rules come first, then the structions that leave fewer vertices. Only when neither applies is
    the open trial judged, and the next one begun.
    """
    state, place = graph.state[0], work.state[0]
    while reduce(graph, until):
        v = dequeue(graph, LOOKED_AT)
        if v >= 0:
            _replace(graph, work, v, -1)
            continue
        if place.is_trying and state.living >= place.living:
            undo(graph, place.changes, place.gained)
        place.is_trying = False
        if not place.untried:
            return True
        place.untried -= 1
        place.changes, place.gained, place.living = state.changes, state.gained, state.living
        place.is_trying = _replace(graph, work, place.untried, place.growth)
    return False
