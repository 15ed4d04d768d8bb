"""The heaviest cliques across parts: the tables of costs, the jobs of `messages`, and their turns.

A search in depth is slow to mend an early mistake. So it takes turns with a search of neighbourhoods, which
frees a few parts that interact, keeps the others as the best clique has them, and uses the same kernel.
"""

import random
from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices, Matrix, Rows, Vector, Words
from gbnn_graph._kernels.bits import pack
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.sorting import first_at_least
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.scheduler import Job, Plan, Turn
from gbnn_graph._runtime.slices import SLICE, in_slices
from gbnn_graph._search.pairwise import messages
from gbnn_graph._search.pairwise.lanes import NARROW, padded
from gbnn_graph._search.pairwise.messages import ARC, DONE, FOUND, FRAME, PART, STATE, Network, Tree
from gbnn_graph._search.pairwise.ranking import Ranking, Scale

_EFFORT = 1_000_000  # in one slice
_SAVED_BYTES = 1 << 26  # the most that one search spends on copies of its costs
_SPARE_BITS = 5
_PASSES_AT_ROOT = 30
_LONGEST_TURN = 64
_NEARBY_SHARE = 16  # Neighbourhoods get one slice in so many,
_REWARD = 4  # and so many more for each better clique that they find.


class _Places(NamedTuple):
    """Where each vertex of the graph stands among the parts."""

    members: Indices  # Part p has the options ``members[bounds[p]:bounds[p + 1]]``.
    bounds: Indices
    part: Indices  # of each vertex, or -1 if it is no option
    option: Indices  # its number within that part


@kernel
def _link_conflicts(rows: Rows, kept: Words, part: Indices, linked: Matrix[np.bool_], done: int) -> int:
    """Mark each two parts with a pair of kept vertices that are not joined."""
    effort = 0
    while done < len(rows) and effort < SLICE:
        for w in range(len(kept) if part[done] >= 0 else 0):
            word = kept[w] & ~rows[done, w]
            effort += 1
            while word:
                linked[part[done], part[(w << 6) + lowest(word)]] = True
                word = drop_lowest(word)
                effort += 1
        done += 1
    return done


@kernel
def _write_weights(
    places: _Places,
    parts: Annotated[Array, PART],
    arcs: Annotated[Array, ARC],
    others: Indices,
    edges: tuple[Indices, Indices, Indices],
    tables: Indices,
    done: int,
) -> int:
    """Put each edge's weight into both tables of its parts. `others` has the other part of each arc."""
    stop, a = min(done + SLICE, len(edges[0])), 0
    for edge in range(done, stop):
        u, v = unsigned(edges[0][edge]), unsigned(edges[1][edge])
        p, q = places.part[u], places.part[v]
        if p >= 0 and q >= 0:
            if not (parts[p].first <= a < parts[p].stop and others[a] == q):
                a = first_at_least(others, parts[p].first, parts[p].stop, q)
            arc, reverse = arcs[a], arcs[arcs[a].reverse]
            tables[arc.table + places.option[v] * parts[p].width + places.option[u]] = edges[2][edge]
            tables[reverse.table + places.option[u] * parts[q].width + places.option[v]] = edges[2][edge]
    return stop


@kernel
def _turn_into_costs(
    rows: Rows,
    places: _Places,
    parts: Annotated[Array, PART],
    arcs: Annotated[Array, ARC],
    tables: Vector[np.int64],
    tops: Indices,
    forbidden: int,
    done: int,
) -> int:
    """Make each weight a cost: what it lacks of its table's heaviest, which is written to `tops`."""
    effort = 0
    while done < len(arcs) and effort < SLICE:
        arc = arcs[done]
        p, q = arcs[arc.reverse].other, arc.other
        lanes = places.members[places.bounds[p] : places.bounds[p + 1]]
        lines = places.members[places.bounds[q] : places.bounds[q + 1]]
        top = -forbidden
        for b in range(len(lines)):
            line = tables[arc.table + b * parts[p].width :]
            for a in range(len(lanes)):
                line[a] = line[a] if has_bit(rows[unsigned(lines[b])], lanes[a]) else -forbidden
                top = max(top, line[a])
        for b in range(len(lines)):
            line = tables[arc.table + b * parts[p].width :]
            for a in range(len(lanes)):
                line[a] = forbidden if line[a] == -forbidden else top - line[a]
        tops[done] = 0 if top == -forbidden else top
        effort += len(lines) * len(lanes)
        done += 1
    return done


def _starts(lengths: Indices, first: int = 0) -> Indices:
    return first + lengths.cumsum() - lengths


class Layout:
    """Which parts interact, and where their rows lie. The parts with most tables come first.

    `part` has the part of each vertex of the bit `rows`, and only the `kept` ones are options.
    """

    def __init__(self, rows: Words, part: Indices, kept: Indices, ranking: Ranking, budget: Budget) -> None:
        count, of_kept = int(part.max()) + 1, np.full(len(part), -1)
        of_kept[kept] = part[kept]
        linked = np.zeros((count + 1, count + 1), np.bool_)  # The last is for what is not kept.
        in_slices(_link_conflicts, len(rows), budget, rows, pack(of_kept >= 0), of_kept, linked)
        linked[of_kept[ranking.edges.u], of_kept[ranking.edges.v]] = True
        linked = (linked | linked.T)[:count, :count]
        np.fill_diagonal(linked, False)
        order = np.argsort(-linked.sum(axis=1), kind="stable")
        of_kept[kept] = order.argsort()[part[kept]]
        members, sizes = kept[of_kept[kept].argsort(kind="stable")], np.bincount(of_kept[kept])
        option = np.full(len(part), -1)
        option[members] = np.arange(len(members)) - _starts(sizes).repeat(sizes)
        self.rows, self.sizes = rows, sizes
        self.places = _Places(members, np.append(0, sizes.cumsum()), of_kept, option)

        own, self.others = map(np.ascontiguousarray, linked[order][:, order].nonzero())
        degrees, widths = np.bincount(own, minlength=count), padded(sizes)
        self.parts = parts = np.zeros(count, PART)
        parts["at"], parts["width"] = _starts(widths, padded(2 * count)), widths
        parts["first"], parts["stop"] = _starts(degrees), degrees.cumsum()
        parts["middle"] = parts["first"] + np.bincount(own[self.others < own], minlength=count)
        self.options_end = padded(2 * count) + int(widths.sum())
        self.arcs = arcs = np.zeros(len(own), ARC)
        cells = widths[own] * sizes[self.others]
        arcs["other"], arcs["reverse"] = self.others, self.others.argsort(kind="stable")
        arcs["table"], arcs["message"] = _starts(cells), _starts(widths[own], self.options_end)
        arcs["opposite"] = arcs["message"][arcs["reverse"]]
        self.cells, self.length = int(cells.sum()), self.options_end + int(widths[own].sum())
        self.degree = int(degrees.max())
        #: Where each of the members is, in a tree's rows of options.
        self.slots = parts["at"].repeat(sizes) + option[members]

    def neighbors(self, part: int) -> list[int]:
        return self.others[self.parts["first"][part] : self.parts["stop"][part]].tolist()

    def components(self) -> list[list[int]]:
        """The groups of parts between which there is no table, the smallest first."""
        left, groups = set(range(len(self.parts))), []
        while left:
            group = [left.pop()]
            for part in group:
                group += (new := left.intersection(self.neighbors(part)))
                left -= new
            groups.append(group)
        return sorted(groups, key=len)


class Across:
    """The search of a layout at one scale. A clique's scaled weight is `top` less its cost."""

    def __init__(self, layout: Layout, ranking: Ranking, budget: Budget) -> None:
        self.layout, self.ranking, self._budget = layout, ranking, budget
        places, parts, arcs = layout.places, layout.parts, layout.arcs
        self.scale = scale = Scale(ranking, len(parts), len(arcs) // 2, 2 * (layout.degree + 4), _SPARE_BITS)
        cap = 2 * scale.reach + 1
        tables, tops = np.zeros(layout.cells, np.int64), np.zeros(len(arcs), np.int64)
        edges = ranking.edges.u, ranking.edges.v, scale.edge_weights
        in_slices(_write_weights, len(edges[0]), budget, places, parts, arcs, layout.others, edges, tables)
        in_slices(
            _turn_into_costs, len(arcs), budget, layout.rows, places, parts, arcs, tables, tops, 2 * cap
        )
        own = scale.weights[places.members]
        heaviest = np.maximum.reduceat(own, places.bounds[:-1])
        start = np.zeros(layout.length, scale.number)
        start[layout.slots] = heaviest.repeat(layout.sizes) - own
        self.top = int(heaviest.sum()) + int(tops.sum()) // 2
        scale.tighten(self.top)
        earlier = np.full((len(ranking.earlier), len(parts)), -1)
        for row, clique in zip(earlier, ranking.earlier, strict=True):
            row[places.part[list(clique)]] = places.option[list(clique)]
        tables = tables.astype(scale.number, copy=False)
        self.network = Network(parts, arcs, tables, start, cap, earlier, ranking.difference)
        self.is_finished = False
        self.advance = messages.advance_narrow if scale.number is NARROW else messages.advance_wide

    def new_tree(self) -> Tree[Any]:
        layout, number = self.layout, self.scale.number
        options = len(layout.slots)
        copies = max(1, min(options, _SAVED_BYTES // self.network.start.nbytes))
        return Tree(
            state=np.zeros(1, STATE),
            frames=np.empty(options, FRAME),
            costs=np.empty(layout.length, number),
            saved=np.empty(copies * layout.length, number),
            saved_for=np.empty(copies, np.int64),
            options=np.zeros(layout.options_end, np.int64),
            sizes=np.empty(len(layout.parts), np.int64),
            trail=np.empty(options, np.int64),
            regrets=np.zeros(layout.options_end, number),
            shares=np.empty(layout.parts["width"].max(), number),
            conflicts=np.ones(len(layout.parts)),
        )

    def around_the_best(self, freed: list[int]) -> Flags:
        """Which members are options if only some parts may differ from the best clique."""
        places, is_free = self.layout.places, np.zeros(len(self.layout.parts), np.bool_)
        is_free[freed] = True
        allowed, best = is_free.repeat(self.layout.sizes), list(self.ranking.best or ())
        allowed[places.bounds[places.part[best]] + places.option[best]] = True
        return allowed

    def turns(self) -> Plan:
        """Search to the end, or until the scale is too coarse.

        Groups of parts that do not interact are searched one by one, so that their trees add up and do not
        multiply. That takes a first clique, in which to hold the other groups still.
        """
        ranking, count = self.ranking, len(self.layout.parts)
        crew: set[_Branches] = set()
        jobs: list[Job] = [_Branches(self, np.ones(len(self.layout.slots), np.bool_), self.new_tree(), crew)]
        groups: list[list[int]] | None = None
        for turn in self._with_neighbourhoods(jobs, range(count)):
            try:
                yield turn
            finally:
                if crew:
                    self.scale.tighten(self.top - min(job.lower for job in crew))
            is_long = turn.slices > 1 and bool(jobs)
            if groups is None and is_long and ranking.seeks_the_best_alone and ranking.best is not None:
                groups = self.layout.components()
                if len(groups) > 1:
                    jobs.clear()
        for group in groups if groups and len(groups) > 1 else ():
            if not jobs:
                jobs.append(_Branches(self, self.around_the_best(group), self.new_tree(), set()))
                self._budget.check()
                yield from self._with_neighbourhoods(jobs, group)
        self.is_finished = not jobs

    def _with_neighbourhoods(self, jobs: list[Job], parts: Sequence[int]) -> Plan:
        """The turns of some jobs, and of the neighbourhoods of these parts."""
        ranking, nearby, spent, spent_nearby = self.ranking, None, 0, 0
        while jobs and not ranking.enough and not self.scale.is_coarse:
            slices = min(1 + spent // 4, _LONGEST_TURN)
            yield Turn(jobs, ranking, slices)
            spent += slices
            due = min(spent, spent // _NEARBY_SHARE + _REWARD * (nearby.successes if nearby else 0))
            if jobs and due > spent_nearby and ranking.best is not None and not ranking.earlier:
                nearby = nearby or _Neighbourhoods(self, parts)
                yield Turn([nearby], ranking, due - spent_nearby, is_parallel=False)
                spent_nearby = due


class _Branches:
    """A job: the cliques among the `allowed` members. It is in `crew` until it ends."""

    def __init__(self, search: Across, allowed: Flags, tree: Tree[Any], crew: set["_Branches"]) -> None:
        self._search, self._tree, self._crew, self._state = search, tree, crew, tree.state[0]
        self.lower = 0  # No clique that is still to be searched costs less.
        layout, places = search.layout, search.layout.places
        order = np.argsort(2 * places.part[places.members] + ~allowed, kind="stable")
        tree.options[layout.slots] = places.option[places.members[order]]
        tree.sizes[:] = np.add.reduceat(allowed, places.bounds[:-1], dtype=np.int64)
        tree.costs[:], tree.state[:] = search.network.start, 0
        self._state["suspect"], self._state["least_passes"] = -1, _PASSES_AT_ROOT if allowed.all() else 0
        self.effort = 0
        crew.add(self)

    def run(self, limit: int, effort: int = _EFFORT) -> tuple[int, list[Job]]:
        search, tree, state, layout = self._search, self._tree, self._state, self._search.layout
        state["limit"] = search.top - search.scale.needed()
        nodes, outcome = search.advance(search.network, tree, effort, limit)
        self.effort += int(state["effort"])
        if outcome == DONE:
            self._crew.discard(self)
            return nodes, []
        if outcome == FOUND:
            picks = layout.places.bounds[:-1] + tree.options[layout.parts["at"]]
            search.ranking.consider(layout.places.members[picks].tolist())
        lower = tree.frames["lower"][: state["depth"]].min(initial=state["lower"])
        self.lower = max(self.lower, int(lower))
        return nodes, [self]

    def split(self) -> Job | None:
        """Give away the second side of the shallowest frame that still has one."""
        tree, layout, state = self._tree, self._search.layout, self._state
        for frame in tree.frames[: state["depth"]]:
            if not frame["is_given_away"]:
                frame["is_given_away"] = True
                since = tree.trail[frame["removed"] : state["removed"]]
                sizes = tree.sizes + np.bincount(since, minlength=len(tree.sizes))
                part, position = (each[layout.places.members] for each in layout.places[2:])
                is_given = (position < sizes[part]) & ((part != frame["part"]) | (position >= frame["kept"]))
                allowed = np.zeros(len(part), np.bool_)
                allowed[(layout.places.bounds[part] + tree.options[layout.slots])[is_given]] = True
                half = _Branches(self._search, allowed, self._search.new_tree(), self._crew)
                half.lower, half._tree.conflicts[:] = self.lower, tree.conflicts
                return half
        return None


class _Neighbourhoods:
    """A job without end, which searches near the best clique. It frees more parts while that is quick."""

    def __init__(self, search: Across, parts: Sequence[int]) -> None:
        self._search, self._tree, self._random = search, search.new_tree(), random.Random(0)
        self._parts, self._size = parts, 8
        self.successes = 0  # how often it has found a better clique

    def _some_parts(self) -> list[int]:
        """Parts that interact, grown at random from one."""
        layout, freed = self._search.layout, dict[int, None]()
        near = [self._random.choice(self._parts)]
        while near and len(freed) < self._size:
            part = near.pop(self._random.randrange(len(near)))
            if part not in freed:
                freed[part] = None
                near += layout.neighbors(part)
        return list(freed)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, nodes, effort = self._search, 0, 0
        while effort < _EFFORT and nodes < limit:
            before, most = search.ranking.weight, _EFFORT // 4
            job = _Branches(search, search.around_the_best(self._some_parts()), self._tree, set())
            rest: list[Job] = [job]
            while rest and job.effort < most and nodes < limit:
                more, rest = job.run(limit - nodes, most - job.effort)
                nodes += more
            self._size = max(self._size - 1, 2) if rest else min(self._size + 1, len(self._parts))
            self.successes += search.ranking.weight > before
            effort += job.effort + _EFFORT // 16
        return nodes, [self]

    def split(self) -> None:
        return None
