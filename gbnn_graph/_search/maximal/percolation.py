"""Clique percolation: which cliques are linked by a chain in which each shares enough vertices with the next.

No two cliques are ever compared. A *group* holds the cliques that share certain vertices, and is split by the
next vertex that they might share, until they share enough and are merged. A group that has become one
community is dropped, as is a vertex that only one of its communities has. So for cliques of bounded size the
time is linear in their number. Each lists its rarest vertices first, which keeps hubs from making groups.

References
----------
G. Palla, I. Derényi, I. Farkas and T. Vicsek, "Uncovering the overlapping community structure of complex
networks in nature and society", 2005.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Vector,
    record,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.sorting import sorted_runs
from gbnn_graph._kernels.union_find import find, unite
from gbnn_graph._kernels.words import unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Block
from gbnn_graph._runtime.scheduler import SLICE

_SEVERAL = -1  # in the place of a community
_STATE = record(groups=int, counted=int, dealt=int, seen=int, common=int, effort=int)
# A group is ``members[start:end]``, whose rests must share `lacking` more vertices.
_GROUP = record(start=int, end=int, lacking=int)
# A member is a clique, and its *rest* is ``vertices[rest:rest + length]``: those after the shared ones.
_MEMBER = record(rest=int, length=np.int32, clique=np.int32)
# What the group in hand says of a vertex: how many rests have it, their community, and its own group.
_VERTEX = record(count=int, community=int, group=int)


class _Groups(NamedTuple):
    """A stack of groups. The last is in hand: its first members have been `counted`, and then `dealt`."""

    state: Annotated[Array, _STATE]
    vertices: Vector[np.int32]  # of all the cliques, end to end
    parents: Vector[np.int32]  # a forest over the cliques, with a tree for each community so far
    groups: Annotated[Array, _GROUP]
    members: Annotated[Array, _MEMBER]
    about: Annotated[
        Array, _VERTEX
    ]  # a record for each vertex, with a count of 0 unless it is among those `seen`
    seen: Indices


@inline
def _is_settled(work: _Groups, start: int, end: int, lacking: int) -> bool:
    """Merge a group that lacks nothing, and say whether it is one community."""
    first = find(work.parents, work.members[start].clique) if start < end else 0
    for i in range(start + 1, end):
        other = find(work.parents, work.members[unsigned(i)].clique)
        if other != first and lacking > 0:
            return False
        first = unite(work.parents, first, other)
    work.state[0].effort -= 8 + 4 * (end - start)
    return True


@inline
def _count(work: _Groups, at: int, size: int) -> None:
    """Note the vertices of one member's rest, in a group of `size` members."""
    state, member = work.state[0], work.members[unsigned(at)]
    community = find(work.parents, member.clique)
    for i in range(member.rest, member.rest + member.length):
        about = work.about[unsigned(work.vertices[unsigned(i)])]
        work.seen[unsigned(state.seen)] = work.vertices[unsigned(i)]
        state.seen += about.count == 0
        about.community = community if (about.count == 0) | (about.community == community) else _SEVERAL
        about.count += 1
        state.common += about.count == size
    state.effort -= 16 + 2 * member.length


@inline
def _start_groups(work: _Groups, end: int, size: int) -> bool:
    """Start an empty group for each vertex that splits the group in hand. Return False if they do not fit."""
    state = work.state[0]
    top = state.groups
    for v in work.seen[: state.seen]:
        about = work.about[unsigned(v)]
        about.group = top
        if about.community == _SEVERAL and about.count < size:
            if top == len(work.groups) or end + about.count > len(work.members):
                return False
            work.groups[top].start = work.groups[top].end = end
            top, end = top + 1, end + about.count
    return True


@inline
def _deal(work: _Groups, at: int, size: int, lacking: int) -> None:
    """Put a member into the group of each vertex that could be the first of enough shared ones.

    Vertices that are common to the whole group count as shared. Those after the new group's own vertex stay
    in the rest, and will be found common there again.
    """
    state, member = work.state[0], work.members[unsigned(at)]
    end, common_before, usable = member.rest + member.length, state.common, state.common
    for i in range(end - 1, member.rest - 1, -1):
        about = work.about[unsigned(work.vertices[unsigned(i)])]
        if about.count == size:
            common_before -= 1
        elif about.community == _SEVERAL:
            usable += 1
            if usable >= lacking:
                group = work.groups[unsigned(about.group)]
                dealt = work.members[unsigned(group.end)]
                dealt.rest, dealt.length, dealt.clique = i + 1, end - i - 1, member.clique
                group.end, group.lacking = group.end + 1, lacking - 1 - common_before
    state.effort -= 16 + 4 * member.length


@inline
def _finish(work: _Groups, size: int, was_split: bool) -> None:
    """Forget the group in hand, and leave the groups that it was split into on the stack."""
    state = work.state[0]
    group = work.groups[state.groups - 1]
    group.start, group.lacking = group.end, 0  # empty, so that it is settled when its turn comes again
    for v in work.seen[: state.seen]:
        about = work.about[unsigned(v)]
        state.groups += was_split and about.community == _SEVERAL and about.count < size
        about.count = 0
    state.counted = state.dealt = state.seen = state.common = 0


@kernel
def _advance(work: _Groups) -> None:
    """Run one slice. It ends with effort to spare only if no group is left, or the stack is full."""
    state = work.state[0]
    while state.groups and state.effort > 0:
        group = work.groups[state.groups - 1]
        start, end, size = group.start, group.end, group.end - group.start
        if state.counted == 0 and _is_settled(work, start, end, group.lacking):
            state.groups -= 1
        elif state.counted < size:
            _count(work, start + state.counted, size)
            state.counted += 1
        elif state.common >= group.lacking:
            _is_settled(work, start, end, 0)
            _finish(work, size, False)
        elif state.dealt == 0 and not _start_groups(work, end, size):
            return
        elif state.dealt < size:
            _deal(work, start + state.dealt, size, group.lacking)
            state.dealt += 1
        else:
            _finish(work, size, True)


@kernel
def _link_in_sequence(work: _Groups, start: int, end: int, overlap: int, last_use: Vector[np.int32]) -> None:
    """Merge each of the first members from `start` to `end` with the one before it, if they share enough.

    A search lists similar cliques one after the other, so this spares the groups most of their work.
    """
    for clique in range(start, end):
        member, shared = work.members[clique], 0
        for i in range(member.rest, member.rest + member.length):
            v = unsigned(work.vertices[unsigned(i)])
            shared += last_use[v] == clique - 1
            last_use[v] = clique
        if shared >= overlap:
            work.parents[clique] = work.parents[clique - 1]


@kernel
def _name_communities(parents: Vector[np.int32]) -> None:
    """Point each clique at its root. A parent always comes before its children."""
    for clique in range(len(parents)):
        parents[clique] = parents[parents[clique]]


def _set_up(blocks: list[Block], order: int, overlap: int, budget: Budget) -> _Groups:
    uses = np.zeros(order, np.int64)
    for block in blocks:
        budget.check()
        np.add.at(uses, block.vertices, 1)
    rank, count, total = np.empty(order, np.int32), sum(len(b.sizes) for b in blocks), int(uses.sum())
    rank[uses.argsort(kind="stable")] = np.arange(order)
    # The first group is split into at most one member for each vertex of each clique.
    vertices, members = np.empty(total, np.int32), np.empty(count + 2 * total, _MEMBER)
    state, groups = np.zeros(1, _STATE), np.empty(order + 1, _GROUP)
    state["groups"], groups[0] = 1, (0, count, overlap)
    about, seen = np.zeros(order, _VERTEX), np.empty(order + 1, np.int64)
    work = _Groups(state, vertices, np.arange(count, dtype=np.int32), groups, members, about, seen)
    clique, at, last_use = 0, 0, np.full(order, -2, np.int32)
    for listed, sizes in blocks:
        budget.check()
        vertices[at : at + len(listed)] = sorted_runs(listed, rank[listed], sizes)
        some = members[clique : clique + len(sizes)]
        some["rest"], some["length"] = at + sizes.cumsum() - sizes, sizes
        some["clique"] = np.arange(clique, clique + len(sizes))
        _link_in_sequence(work, clique, clique + len(sizes), overlap, last_use)
        clique, at = clique + len(sizes), at + len(listed)
    return work


def percolate(blocks: list[Block], order: int, overlap: int, budget: Budget) -> list[list[int]]:
    """The rising vertices of each community of the cliques, which are linked by sharing `overlap` vertices.

    The vertices are below `order`. Raises `OutOfTime` at the budget's time limit.
    """
    work = _set_up(blocks, order, overlap, budget)
    state = work.state[0]
    while state["groups"]:
        budget.check()
        state["effort"] = SLICE
        _advance(work)
        if state["groups"] and state["effort"] > 0:
            work = work._replace(groups=np.tile(work.groups, 2), members=np.tile(work.members, 2))
    return vertices_by_community(blocks, work.parents, budget)


def vertices_by_community(blocks: Iterable[Block], parents: Array, budget: Budget) -> list[list[int]]:
    """The rising vertices of each tree in the forest `parents`, which has an entry for each clique."""
    _name_communities(parents)
    pairs, clique = [np.empty(0, np.int64)], 0
    for listed, sizes in blocks:
        budget.check()
        communities = parents[clique : clique + len(sizes)].astype(np.int64).repeat(sizes)
        pairs.append(_distinct(communities << 32 | listed))
        clique += len(sizes)
    community, vertex = np.divmod(_distinct(np.concatenate(pairs)), 1 << 32)
    vertices, starts = vertex.tolist(), np.flatnonzero(np.diff(community, prepend=-1)).tolist()
    return [vertices[start:end] for start, end in pairwise([*starts, len(vertices)])]


def _distinct(values: Indices) -> Indices:
    """`numpy.unique` by sorting, which is many times faster than its hashing."""
    values = np.sort(values)
    return values[np.diff(values, prepend=-1) != 0]
