"""Find the groups of which every clique holds exactly one vertex, such as "a 7 in row three" of a Sudoku.

Share out the vertices of some parts among groups, which makes a *family*. A clique matches each of these
parts to a group of its own. If there is no such matching, there is no clique; and a group that every
matching uses must be hit. Such a group then acts as one more part.

If an odd number of the sets that must be hit hold every vertex an even number of times, there is no clique,
as for Langford's problem with 13 pairs. Gaussian elimination over two elements finds such sets.

References
----------
J.-C. Régin, "A filtering algorithm for constraints of difference in CSPs", AAAI 1994.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._runtime.scheduler import Steps
from gbnn_graph._search.partite.reasoning import CALL, STEP
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts, Sets
from gbnn_graph._search.partite.reasoning.places import NONE, Matching, empty_matching, match

_PATIENCE = 200  # the effort, for each member of a group, after which fruitless families end the search
_PARITY_HANDICAP = 4  # few problems fall to parity, so its effort counts so many times over


class _Family(NamedTuple):
    """A *place* is a group, or the number of groups plus v for a vertex v that is left by itself.

    Between two families, `gains` is all 0, and no part is matched.
    """

    parts: Indices  # those in the family
    has_part: Flags
    gains: Indices  # for each group, its vertices in these parts that have no place yet
    touched: Indices  # the groups that have had a gain
    loose: Flags  # for each part, whether it can give up its place
    matching: Matching


class _Findings(NamedTuple):
    live: Flags  # cleared for the vertices that are found to be in no clique
    hit: Flags  # for each group, whether every clique holds one of its live vertices


@inline
def _gather(
    graph: Conflicts, groups: Sets, held: Sets, family: _Family, found: _Findings, seed: int
) -> tuple[int, int]:
    """Grow a family from a group. Return the number of its parts, and the effort.

    The next group is always the one with the greatest gain. It brings its other parts along, until the
    family is far larger than its seed, and after that only if they are in no other group.
    """
    places, gains, matching = len(found.hit), family.gains, family.matching
    most = 3 * (groups.starts[seed + 1] - groups.starts[seed]) + 8
    group, parts, touched, effort = seed, 0, 0, 0
    while group != NONE:
        members = groups.members[groups.starts[group] : groups.starts[group + 1]]
        for v in members:
            part = graph.part[v]
            if not family.has_part[part] and (parts < most or held.starts[v + 1] - held.starts[v] == 1):
                family.has_part[part], family.parts[parts] = True, part
                parts += 1
                for u in range(graph.bounds[part], graph.bounds[part + 1]):
                    matching.place[u] = places + u
                    for other in held.members[held.starts[u] : held.starts[u + 1]]:
                        family.touched[touched] = other
                        touched += gains[other] == 0
                        gains[other] += 1
                        effort += 6
        for v in members:
            if family.has_part[graph.part[v]] and matching.place[v] >= places:
                matching.place[v] = group
                for other in held.members[held.starts[v] : held.starts[v + 1]]:
                    gains[other] -= 1
        group, best, kept = NONE, 0, 0
        for other in family.touched[:touched]:
            family.touched[kept] = other
            kept += gains[other] > 0
            # A group that is known to be hit belongs to another family, so it loses a tie.
            score = 2 * gains[other] - found.hit[other]
            first = groups.members[groups.starts[other]]
            if score > best and (gains[other] > 1 or held.starts[first + 1] - held.starts[first] == 1):
                group, best = other, score
        effort += 3 * touched
        touched = kept
    for other in family.touched[:touched]:
        gains[other] = 0
    return parts, effort


@inline
def _conclude(graph: Conflicts, groups: Sets, family: _Family, found: _Findings, parts: int) -> bool:
    """Draw the conclusions from a matching of all the parts, and return whether a group is newly hit.

    A part is *loose* if it has a vertex in a free place, or in that of a loose part. The other parts have no
    vertex outside their own places, so they fill them all, and no other part's vertex there can be chosen.
    """
    matching, loose, changed, news = family.matching, family.loose, True, False
    for part in family.parts[:parts]:
        loose[part] = False
    while changed:
        changed = False
        for part in family.parts[:parts]:
            for v in range(graph.bounds[part], graph.bounds[part + 1]):
                holder = matching.part_of_place[matching.place[v]]
                if found.live[v] and not loose[part] and (holder == NONE or loose[holder]):
                    loose[part] = changed = True
    for part in family.parts[:parts]:
        place = matching.place_of_part[part]
        if loose[part]:
            continue
        if place >= len(found.hit):
            for v in range(graph.bounds[part], graph.bounds[part + 1]):
                found.live[v] &= matching.place[v] == place
            continue
        news |= not found.hit[place]
        found.hit[place] = True
        for v in groups.members[groups.starts[place] : groups.starts[place + 1]]:
            other = graph.part[v]
            found.live[v] &= family.has_part[other] and not loose[other] and matching.place[v] == place
    return news


@kernel
def _try_seeds(
    graph: Conflicts, groups: Sets, held: Sets, family: _Family, found: _Findings, seeds: Indices
) -> tuple[int, int, bool]:
    """For one step, try a family for each seed that is not known to be hit.

    Returns the seeds done, or -1 if there is no clique; the effort; and whether a group is newly hit.
    """
    matching, effort, news = family.matching, 0, False
    for done in range(len(seeds)):
        if effort > STEP // 4:
            return done, effort, news
        if found.hit[seeds[done]]:
            continue
        parts, spent = _gather(graph, groups, held, family, found, seeds[done])
        effort += spent
        for part in family.parts[:parts]:
            place, _, spent = match(matching, part)
            if place == NONE:
                return -1, effort, news
            effort += spent + parts
        news |= _conclude(graph, groups, family, found, parts)
        for part in family.parts[:parts]:
            matching.part_of_place[matching.place_of_part[part]] = NONE
            matching.place_of_part[part], family.has_part[part] = NONE, False
    return len(seeds), effort, news


def groups_hit_once(graph: Conflicts, groups: Sets, live: Flags) -> Steps[Sets | None]:
    """The groups that every clique must hit, or None if there is no clique. It may clear more of `live`."""
    order, parts, sizes = len(live), len(graph.reach), np.diff(groups.starts)
    held, count = groups.holding(order), len(sizes)
    # No group is hit twice. So if the parts together cannot help making as many hits as there are groups, as
    # in an exact cover, then all are hit.
    hits = np.minimum.reduceat(np.where(live, np.diff(held.starts), count), graph.bounds[:-1]).sum()
    if hits > count:
        return None
    found = _Findings(live, np.full(count, hits == count))
    family = _Family(
        parts=np.empty(parts, np.int64),
        has_part=np.zeros(parts, np.bool_),
        gains=np.zeros(count, np.int64),
        touched=np.empty(2 * count + 1, np.int64),
        loose=np.empty(parts, np.bool_),
        matching=empty_matching(graph.bounds, live, count + order),
    )
    seeds, fruitless = np.argsort(-sizes, kind="stable"), 0
    while len(seeds) and fruitless < _PATIENCE * len(groups.members):
        done, effort, news = _try_seeds(graph, groups, held, family, found, seeds)
        if done < 0:
            return None
        seeds, fruitless = seeds[done:], 0 if news else fruitless + effort
        yield effort + CALL
    return Sets(np.append(0, sizes[found.hit].cumsum()), groups.members[found.hit.repeat(sizes)])


def is_refuted_by_parity(sets: Sets, live: Flags) -> Steps[bool]:
    """Whether the equations "this set is hit an odd number of times" contradict each other."""
    pivots: dict[int, int] = {}  # the equations so far, by their highest bit
    effort = 0
    for start, stop in pairwise(sets.starts.tolist()):
        members = sets.members[start:stop]
        equation = 1 + sum(2 << v for v in members[live[members]].tolist())  # bit 0 is its right side
        while equation.bit_length() in pivots:
            equation ^= pivots[equation.bit_length()]
            effort += 100 + len(live) // 32
        if equation == 1:
            return True
        if equation:
            pivots[equation.bit_length()] = equation
        effort += 2000 + len(members) * (100 + len(live) // 32)
        if effort * _PARITY_HANDICAP > STEP:
            yield effort * _PARITY_HANDICAP
            effort = 0
    return False
