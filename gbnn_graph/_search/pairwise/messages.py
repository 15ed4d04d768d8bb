"""Branch and bound across parts, bounded by soft arc consistency.

The kernel minimises a cost. Each option has one, and each two parts that interact have a *table* with one for
each pair of their options. Cost can be moved between a table and the options of either part without changing
the cost of any clique. A *message* records how much has been moved. While no table has a negative entry left,
the least costs of the parts add up to a lower bound, and an option whose own cost would lift that bound past
the limit is removed. This is sum-of-max, with numbers in place of bits.

A *pass* goes through the parts, forwards and backwards in turn. Each part takes all that it can from the
tables behind it, keeps its least cost, and shares the rest among the tables ahead. Since it moves fractions,
this reaches a higher bound than EDAC, and each step is a few vector instructions.

References
----------
V. Kolmogorov, "A new look at reweighted message passing", IEEE TPAMI 37, 2015.
M. C. Cooper and others, "Soft arc consistency revisited", Artificial Intelligence 174, 2010.
"""

from typing import Annotated, Any, Generic, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Floats, Indices, Matrix, Vector, Weight, record
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.sorting import sort
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._search.pairwise.lanes import copy_row, extend, fill, project

#: Why a slice has ended.
PAUSED, FOUND, DONE = range(3)

_HALVED = 10  # A part with more options is split in halves, and any other into its best and the rest.
_PATIENCE = 10  # Passes go on while so many more at the same rate would close the gap.

PART = record(
    at=int,  # where its options start, in `Tree.costs`, `Tree.options` and `Tree.regrets`
    width=int,
    first=int,  # Its arcs are first..stop-1, sorted by the other part.
    middle=int,  # the first arc to a later part
    stop=int,
)
#: One end of a table. The table has a row for each option of the other part, and a lane for each of this one.
ARC = record(other=int, table=int, message=int, opposite=int, reverse=int)
#: An open branching. Its first side keeps the first `kept` options of the part, and its second side the rest.
FRAME = record(part=int, kept=int, removed=int, lower=int, is_given_away=bool)
STATE = record(
    depth=int,
    removed=int,  # the length of `Tree.trail`
    lower=int,  # the bound at this node
    limit=int,  # Only cliques that cost at most this are wanted.
    passes=int,  # at this node
    least_passes=int,
    is_forward=bool,
    has_failed=bool,
    suspect=int,  # the part whose branching failed last, or -1
    effort=int,
)


class Network(NamedTuple, Generic[Weight]):
    """The costs, which no search changes. None is negative."""

    parts: Annotated[Array, PART]
    arcs: Annotated[Array, ARC]
    tables: Vector[Weight]  # Two options that are not joined cost twice `cap`.
    start: Vector[Weight]  # `Tree.costs` before anything has been moved
    cap: int  # No clique costs this much, and no message passes it either way, so that no sum overflows.
    earlier: Matrix[np.int64]  # the option, or -1, that each of some cliques has in each part
    difference: int  # A clique must differ from each of those in so many parts.


class Tree(NamedTuple, Generic[Weight]):
    """One search."""

    state: Annotated[Array, STATE]
    frames: Annotated[Array, FRAME]
    # For each part its least cost, then for each part whether it is *settled*, and then the rows of options
    # and messages. A settled part has one option left, and its tables are empty.
    costs: Vector[Weight]
    saved: Vector[Weight]  # copies of `costs` for the deepest frames, used as a ring
    saved_for: Indices  # the depth that each copy is for
    options: Indices  # Those that are left come first, so raising a size brings back the last removed.
    sizes: Indices
    trail: Indices  # the part of each option that has been removed
    regrets: Vector[Weight]  # how much more each option cost than its part's best, in the last pass
    shares: Vector[Weight]
    conflicts: Floats  # how often each part has had a hand in a failure


@inline
def _remove(tree: Any, part: int, at: int, position: int) -> None:
    state, last = tree.state[0], unsigned(at + tree.sizes[part] - 1)
    options, here = tree.options, unsigned(at + position)
    options[here], options[last] = options[last], options[here]
    tree.sizes[part] -= 1
    tree.trail[unsigned(state.removed)] = part
    state.removed += 1


@inline
def _is_settled(tree: Any, part: int) -> Any:
    return tree.costs[unsigned(len(tree.sizes) + part)]


@inline
def _take(network: Any, tree: Any, here: Any, arc: Any) -> None:
    """Move cost from a table to the options of the part `here`."""
    other = unsigned(arc.other)
    first, count = network.parts[other].at, tree.sizes[other]
    project(
        tree.costs, here.at, arc.message, arc.opposite, here.width,
        network.tables, arc.table, tree.options, first, count, network.cap,
    )  # fmt: skip
    tree.state[0].effort += 4 + (count * here.width >> 4)


@inline
def _settle(network: Any, tree: Any, part: int) -> bool:
    """Empty the tables of a part with one option into the other parts. Return False if one has none left."""
    here = network.parts[part]
    tree.costs[len(tree.sizes) + part] = 1
    for a in range(here.first, here.stop):
        other = network.arcs[unsigned(a)].other
        if not _is_settled(tree, other):
            there, arc = network.parts[other], network.arcs[network.arcs[unsigned(a)].reverse]
            _take(network, tree, there, arc)
            row = arc.table + tree.options[here.at] * there.width
            for i in range(tree.sizes[other] - 1, -1, -1):
                if network.tables[unsigned(row + tree.options[unsigned(there.at + i)])] > network.cap:
                    _remove(tree, other, there.at, i)
            if tree.sizes[other] == 0:
                tree.conflicts[other] += 1
                return False
    return True


@inline
def _visit(network: Any, tree: Any, part: int) -> bool:
    """A part's step in a pass. Return False if the node has no clique within the limit."""
    state, here, costs = tree.state[0], network.parts[part], tree.costs
    earlier, later = (here.first, here.middle), (here.middle, here.stop)
    behind, ahead = (earlier, later) if state.is_forward else (later, earlier)
    taken = given = 0
    for a in range(behind[0], behind[1]):
        if not _is_settled(tree, network.arcs[unsigned(a)].other):
            _take(network, tree, here, network.arcs[unsigned(a)])
            taken += 1
    for a in range(ahead[0], ahead[1]):
        given += not _is_settled(tree, network.arcs[unsigned(a)].other)

    at, size = here.at, tree.sizes[part]
    state.effort += 16 + 2 * size + 2 * (here.stop - here.first)
    least = costs[unsigned(at + tree.options[at])]
    for i in range(1, size):
        least = min(least, costs[unsigned(at + tree.options[unsigned(at + i)])])
    state.lower += least - costs[part]
    costs[part] = least
    slack = state.limit - state.lower
    if slack < 0:
        return False

    fraction = (1 - 1e-9) / max(taken, given, 1)  # so that rounding never gives away more than there is
    fill(tree.shares, 0, 0, here.width)
    for i in range(size - 1, -1, -1):
        option = tree.options[unsigned(at + i)]
        regret = costs[unsigned(at + option)] - least
        tree.regrets[unsigned(at + option)] = regret
        tree.shares[unsigned(option)] = int(regret * fraction)
        if regret > slack:
            _remove(tree, part, at, i)
    if tree.sizes[part] == 1:
        return _settle(network, tree, part)
    for a in range(ahead[0], ahead[1]):
        arc = network.arcs[unsigned(a)]
        if not _is_settled(tree, arc.other):
            extend(costs, at, arc.message, here.width, tree.shares, -network.cap)
    return True


@subroutine
def _can_differ(network: Any, tree: Any) -> bool:
    """Whether enough parts can differ from each earlier clique. If only just, make them all differ."""
    for clique in network.earlier:
        tree.state[0].effort += len(clique)
        free = 0
        for part in range(len(clique)):
            free += tree.sizes[part] > 1 or tree.options[network.parts[part].at] != clique[part]
        if free < network.difference:
            return False
        for part in range(len(clique) if free == network.difference else 0):
            at = network.parts[part].at
            for i in range(tree.sizes[part] if tree.sizes[part] > 1 else 0):
                if tree.options[at + i] == clique[part]:
                    _remove(tree, part, at, i)
                    break
    return True


@inline
def _pass(network: Any, tree: Any) -> bool:
    """Visit each part that is not settled. Return False if the node has no clique within the limit."""
    state, count = tree.state[0], len(tree.sizes)
    state.is_forward = not state.is_forward
    state.passes += 1
    state.effort += count
    for step in range(count):
        part = step if state.is_forward else count - 1 - step
        if not _is_settled(tree, part) and not _visit(network, tree, part):
            tree.conflicts[part] += 1
            return False
    return len(network.earlier) == 0 or _can_differ(network, tree)


@inline
def _choose_part(network: Any, tree: Any) -> int:
    """The part to branch on, or -1 if all have one option.

    It is the one that failed last, or else the one with most conflicts about its tables for each option.
    """
    suspect = tree.state[0].suspect
    if suspect >= 0 and tree.sizes[suspect] > 1:
        return suspect
    best, best_score = -1, -1.0
    for part in range(len(tree.sizes)):
        if tree.sizes[part] > 1:
            here, degree = network.parts[part], 0.0
            for a in range(here.first, here.stop):
                other = unsigned(network.arcs[unsigned(a)].other)
                if tree.sizes[other] > 1:
                    degree += tree.conflicts[part] + tree.conflicts[other]
            score = degree / tree.sizes[part]
            if score > best_score:
                best, best_score = part, score
    return best


@inline
def _is_cheaper(regrets: Any, a: int, b: int) -> Any:
    return regrets[a] < regrets[b]


@inline
def _branch(network: Any, tree: Any, part: int) -> None:
    """Open a frame, and go to its first side, which has the part's cheapest options."""
    state, at, size = tree.state[0], network.parts[part].at, tree.sizes[part]
    sort(tree.options, at, at + size, _is_cheaper, tree.regrets[at:])
    frame, slot = tree.frames[state.depth], state.depth % len(tree.saved_for)
    frame.part, frame.removed, frame.lower, frame.is_given_away = part, state.removed, state.lower, False
    frame.kept = size // 2 if size > _HALVED else 1
    copy_row(tree.saved, slot * len(tree.costs), tree.costs, 0, len(tree.costs))
    tree.saved_for[slot] = state.depth
    state.depth += 1
    state.effort += len(tree.costs) >> 4
    for i in range(size - 1, frame.kept - 1, -1):
        _remove(tree, part, at, i)


@inline
def _backtrack(network: Any, tree: Any) -> bool:
    """Close the deepest frame that has a second side to search, and go there. Return False if none has."""
    state = tree.state[0]
    while state.depth > 0:
        state.depth -= 1
        frame, slot = tree.frames[state.depth], state.depth % len(tree.saved_for)
        if frame.is_given_away or frame.lower > state.limit:
            continue
        while state.removed > frame.removed:
            state.removed -= 1
            tree.sizes[tree.trail[state.removed]] += 1
        if tree.saved_for[slot] == state.depth:
            copy_row(tree.costs, 0, tree.saved, slot * len(tree.costs), len(tree.costs))
            state.lower = frame.lower
        else:
            copy_row(tree.costs, 0, network.start, 0, len(tree.costs))
            state.lower = 0
        for i in range(frame.kept - 1, -1, -1):
            _remove(tree, frame.part, network.parts[frame.part].at, i)
        state.suspect = frame.part
        tree.conflicts[frame.part] += 1
        return True
    return False


@inline
def _is_all_settled(tree: Any) -> bool:
    settled = 0
    for part in range(len(tree.sizes)):
        settled += _is_settled(tree, part)
    return settled == len(tree.sizes)


@inline
def _advance(network: Any, tree: Any, effort: int, most_nodes: int) -> tuple[int, int]:
    """Search for one slice. Return the nodes, and why it ended. A clique is each part's first option."""
    state, nodes = tree.state[0], 0
    state.effort = 0
    while state.effort < effort and nodes < most_nodes:
        if state.has_failed:
            if not _backtrack(network, tree):
                return nodes, DONE
            state.has_failed, state.passes = False, 0
            nodes += 1
            continue
        before = state.lower
        if not _pass(network, tree):
            state.has_failed = True
        elif state.passes < max(state.least_passes, 2):
            continue
        elif (state.lower - before) * _PATIENCE <= state.limit - state.lower:
            part = _choose_part(network, tree)
            if part >= 0:
                _branch(network, tree, part)
                state.passes = state.least_passes = 0
                state.suspect = -1
                nodes += 1
            elif _is_all_settled(tree):
                state.has_failed = True
                return nodes, FOUND
    return nodes, PAUSED


@kernel
def advance_narrow(
    network: Network[np.int32],  # type: ignore[type-var]
    tree: Tree[np.int32],  # type: ignore[type-var]
    effort: int,
    most_nodes: int,
) -> tuple[int, int]:
    return _advance(network, tree, effort, most_nodes)


@kernel
def advance_wide(
    network: Network[np.int64], tree: Tree[np.int64], effort: int, most_nodes: int
) -> tuple[int, int]:
    return _advance(network, tree, effort, most_nodes)
