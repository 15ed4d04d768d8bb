"""Count parts against the places that they compete for, to prove that there is no clique.

A *place* is a set of vertices that all conflict, such as "this teacher at nine", so a clique has at most one
vertex in it. If the vertices of some parts lie in fewer places than there are parts, those parts are
*overbooked*, and have no clique. A matching of parts to places finds them (Hall's theorem).

A lesson at nine needs both its teacher and its class, so the vertices can be shared out among places in many
ways. A *family* is one way, for the parts that compete for one thing. It starts from one conflict, and is
built while it is matched: a part that takes a vertex outside every place makes a new place of it, and the
other parts in that place join the family. So a family costs one place for each part, and reads only a few of
the graph's own rows. If it has one part of a minimal overbooked set, and the right places, it finds them all.

References
----------
P. Hall, "On representatives of subsets", Journal of the London Mathematical Society 10, 1935.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Rows, Words, record
from gbnn_graph._kernels.bits import pack
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, set_bit, unsigned
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.partite.dense import Domains
from gbnn_graph._search.partite.reasoning import CALL

NONE = -1
_STEP = 100_000  # of effort; short, since the first few families are the likeliest to be overbooked
_SEEDS = 4  # the most families that start from one part
_MOST_RIVALS = 2048  # making a place takes time in the square of their number
# A place with under one in so many of the rivals speaks of random conflicts, among which counting seldom
# pays. Its effort counts so many times over.
_PATTERN = 6
_VOTE = 1 << 12  # what one part adds to a rival's score
_VERTEX = (1 << 32) - 1


class Matching(NamedTuple):
    """Parts that each hold a place of their own. Vertices are numbered part by part."""

    bounds: Indices  # part p has the vertices ``bounds[p]:bounds[p + 1]``
    live: Flags  # the vertices that count
    place: Indices  # of each vertex
    place_of_part: Indices
    part_of_place: Indices
    came_from: Indices  # the part whose search reached this one; all `NONE` between two searches
    queue: Indices


def empty_matching(bounds: Indices, live: Flags, places: int) -> Matching:
    """A matching in which no part has a place, and vertex v is alone in the place v."""
    place_of_part, came_from, queue = np.full((3, len(bounds) - 1), NONE)
    return Matching(
        bounds, live, np.arange(len(live)), place_of_part, np.full(places, NONE), came_from, queue
    )


@subroutine
def match(matching: Matching, root: int) -> tuple[int, int, int]:
    """Give the part `root` a place, moving others along a shortest path.

    Returns the place that is newly taken, the number of parts reached, and the effort. If the place is
    `NONE`, those parts are overbooked, and they are the first in the queue.
    """
    matching.queue[0], head, tail, effort = root, 0, 1, 0
    free = part = NONE
    while head < tail and free == NONE:
        part = matching.queue[head]
        head += 1
        for v in range(matching.bounds[part], matching.bounds[part + 1]):
            if not matching.live[v]:
                continue
            effort += 3
            holder = matching.part_of_place[matching.place[v]]
            if holder == NONE:
                free = matching.place[v]
                break
            if matching.came_from[holder] == NONE:
                matching.came_from[holder], matching.queue[tail] = part, holder
                tail += 1
    place = free
    while place != NONE:  # each part on the path hands its place to the one before, and the root had none
        matching.part_of_place[place] = part
        place, matching.place_of_part[part] = matching.place_of_part[part], place
        part = matching.came_from[part]
    for at in range(tail):
        matching.came_from[matching.queue[at]] = NONE
    return free, tail, effort + tail


class _Graph(NamedTuple):
    """The rows hold *vertices*, and the matching holds their *positions*, as in `Domains`."""

    rows: Rows
    chosen: Words  # the vertices that have a position
    vertices: Indices  # at each position
    position: Indices  # of each vertex
    part: Indices  # of each vertex


_PROGRESS = record(
    seeds=int,  # that have been tried; each part has `_SEEDS`, and the last is the family of all parts
    size=int,  # parts in the family
    matched=int,  # the first so many of them have a place
    insiders=int,  # the first so many of them decide what a new place is
    overbooked=int,  # parts, once some are found
)


class _Family(NamedTuple):
    progress: Annotated[Array, _PROGRESS]
    by_size: Indices  # all the parts, in the order in which they start families
    parts: Indices  # those in the family, in the order in which they joined
    rank: Indices  # of each part in that order, or the number of parts if it has not joined
    covered: Rows  # for each part, the vertices that have shared a place with its first
    rivals: Indices  # each is ``score << 32 | vertex``
    rivals_in: Indices  # how many each part has; all 0 between two places
    members: Indices  # the vertices of the new place


@inline
def _is_unplaced(matching: Matching, position: int) -> bool:
    return matching.part_of_place[unsigned(matching.place[unsigned(position)])] == NONE


@inline
def _list_rivals(graph: _Graph, matching: Matching, family: _Family, v: int, partner: int) -> tuple[int, int]:
    """List the vertices of other parts that are in no place, and conflict with both v and its partner.

    Returns their number, and how many of them, which come first, are insiders'. With a partner, all are.
    """
    rivals, count, inside = family.rivals, 0, 0
    for w in range(len(graph.chosen)):
        word = graph.chosen[w] & ~(graph.rows[v, w] | graph.rows[partner, w])
        while word and count < len(rivals):
            u = 64 * w + lowest(word)
            word = drop_lowest(word)
            part = graph.part[unsigned(u)]
            if part != graph.part[v] and _is_unplaced(matching, graph.position[unsigned(u)]):
                rivals[count] = u
                if partner != v or family.rank[unsigned(part)] < family.progress[0].insiders:
                    rivals[count], rivals[inside] = rivals[inside], u
                    inside += 1
                count += 1
    return count, inside


@inline
def _score(graph: _Graph, family: _Family, inside: int) -> None:
    """Score each of the first rivals by the parts whose rivals it conflicts with, its own included.

    A part's rivals share its vote, since a place is worth as much as it has parts.
    """
    rivals = family.rivals
    for i in range(inside):
        family.rivals_in[graph.part[rivals[i]]] += 1
    for i in range(inside):
        voter = rivals[i] & _VERTEX
        row, vote = graph.rows[voter], _VOTE // family.rivals_in[graph.part[voter]] << 32
        for j in range(inside):
            rivals[j] += 0 if has_bit(row, rivals[j] & _VERTEX) else vote
    for i in range(inside):
        family.rivals_in[graph.part[rivals[i] & _VERTEX]] = 0


@inline
def _choose_members(graph: _Graph, family: _Family, count: int) -> tuple[int, int]:
    """Add rivals to the first member, those with the best score first. Return the members and the effort.

    The outsiders that are left at the end join only if they all conflict. Otherwise they compete for
    different things, and nothing says which is the family's.
    """
    rivals, size, effort = family.rivals, 1, 0
    # Each rival that is left conflicts with all the members.
    certain = 1
    while count:
        best = 0
        for i in range(count):
            best = max(best, rivals[i])
        row, left = graph.rows[best & _VERTEX], 0
        for i in range(count):
            rival = rivals[unsigned(left)] = rivals[i]
            left += (rival != best) & (not has_bit(row, rival & _VERTEX))
        effort += 3 * count
        family.members[size] = best & _VERTEX
        size += 1
        if best > _VERTEX:
            certain = size
        elif left < count - 1:
            return certain, effort
        count = left
    return size, effort


@inline
def _join(family: _Family, part: int) -> None:
    progress = family.progress[0]
    if family.rank[part] == len(family.parts):
        family.rank[part], family.parts[progress.size] = progress.size, part
        progress.size += 1


@inline
def _make_place(graph: _Graph, matching: Matching, family: _Family, place: int, partner: int) -> int:
    """Bring more vertices into a place that has one, and their parts into the family. Return the effort."""
    v = family.members[0] = graph.vertices[place]
    count, inside = _list_rivals(graph, matching, family, v, v if partner == NONE else partner)
    _score(graph, family, inside)
    size, effort = _choose_members(graph, family, count)
    start, stop = matching.bounds[graph.part[v]], matching.bounds[graph.part[v] + 1]
    for i in range(size):
        part, position = graph.part[family.members[i]], graph.position[family.members[i]]
        matching.place[position] = place
        _join(family, part)
        if position == matching.bounds[part]:
            for j in range(size):
                set_bit(family.covered[part], family.members[j])
    # The part may have more vertices for this place, such as the same hour in another room.
    for position in range(start, stop if size > 1 else start):
        fits = 1
        while fits < size and not has_bit(graph.rows[family.members[fits]], graph.vertices[position]):
            fits += 1
        if fits == size and _is_unplaced(matching, position):
            matching.place[position] = place
        effort += 3 * fits
    effort += 2 * len(graph.chosen) + 10 * (count + stop - start) + inside * (2 * inside + 30)
    return effort if _PATTERN * size > count else _PATTERN * effort


@inline
def _disband(matching: Matching, family: _Family) -> None:
    progress = family.progress[0]
    for at in range(progress.size):
        part = family.parts[at]
        family.rank[part], matching.place_of_part[part] = len(family.parts), NONE
        for position in range(matching.bounds[part], matching.bounds[part + 1]):
            matching.place[position], matching.part_of_place[position] = position, NONE
    progress.size = progress.matched = progress.insiders = 0


@inline
def _new_partner(graph: _Graph, family: _Family, v: int) -> int:
    """A vertex of another part that conflicts with v and has not shared a place with it, or `NONE`."""
    covered = family.covered[graph.part[v]]
    for w in range(len(graph.chosen)):
        word = graph.chosen[w] & ~(graph.rows[v, w] | covered[w])
        while word:
            u = 64 * w + lowest(word)
            set_bit(covered, u)
            if graph.part[u] != graph.part[v]:
                return u
            word = drop_lowest(word)
    return NONE


@kernel
def _advance(graph: _Graph, matching: Matching, family: _Family) -> tuple[int, bool]:
    """Match the families for one step. Return the effort, and whether there is more to try."""
    progress, parts, effort = family.progress[0], len(family.parts), 0
    while effort < _STEP:
        partner = NONE
        if progress.matched == progress.size:
            _disband(matching, family)
            seed = progress.seeds
            progress.seeds += 1
            if seed > _SEEDS * parts:
                return effort, False
            if seed == _SEEDS * parts:  # where all parts compete, as for rooms, each place is the largest
                for at in range(parts):
                    _join(family, family.by_size[at])
            else:
                part = family.by_size[seed // _SEEDS]
                partner = _new_partner(graph, family, graph.vertices[matching.bounds[part]])
                effort += 50 + len(graph.chosen)
                if partner == NONE:
                    progress.seeds = (seed // _SEEDS + 1) * _SEEDS
                    continue
                _join(family, part)
        # The parts that a place brings along may have come for another reason. They have no say in the new
        # places until all the parts before them are matched.
        if progress.matched == progress.insiders:
            progress.insiders = progress.size
        place, reached, spent = match(matching, family.parts[progress.matched])
        if place == NONE:
            progress.overbooked = reached
            return effort, False
        progress.matched += 1
        effort += spent + _make_place(graph, matching, family, place, partner)
    return effort, True


def overbooked_parts(domains: Domains) -> Steps[Indices | None]:
    """The numbers of some parts that have too few places between them, or None if none are found.

    No part may be empty. The smallest go first, since they have the fewest places.
    """
    source, vertices, bounds = domains.source, domains.vertices, domains.bounds
    order, parts = len(vertices), domains.parts
    position, part = np.full((2, len(source)), NONE)
    position[vertices], part[vertices] = np.arange(order), domains.part()
    graph = _Graph(source, pack(position >= 0), vertices, position, part)
    matching = empty_matching(bounds, np.ones(order, np.bool_), order)
    family = _Family(
        progress=np.zeros(1, _PROGRESS),
        by_size=np.diff(bounds).argsort(kind="stable"),
        parts=np.empty(parts, np.int64),
        rank=np.full(parts, parts),
        covered=np.zeros((parts, source.shape[1]), np.uint64),
        rivals=np.empty(_MOST_RIVALS, np.int64),
        rivals_in=np.zeros(parts, np.int64),
        members=np.empty(_MOST_RIVALS + 1, np.int64),
    )
    while True:
        effort, has_more = _advance(graph, matching, family)
        if not has_more:
            found = family.progress[0]["overbooked"]
            return np.sort(matching.queue[:found]) if found else None
        yield effort + CALL
