"""Count or weigh independent parts apart, at the root and again as parts are closed.

The parts are put in a forest in which two parts can conflict only if one is above the other. Once a part and
those above it have their vertices, the subtrees below it are independent: their counts multiply, and their
weights add. What a subtree comes to depends only on its candidates, so it is remembered under them.

A set of candidates is a Python integer here, and so is a count, which therefore never overflows.

References
----------
R. Dechter and R. Mateescu, "AND/OR search spaces for graphical models", Artificial Intelligence 171, 2007.
"""

import heapq
from collections.abc import Callable, Generator, Iterator
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Words
from gbnn_graph._kernels.bits import pack, row_blocks, unpack
from gbnn_graph._runtime.scheduler import Allowance, Steps
from gbnn_graph._search.partite.reasoning import CALL, STEP
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts

_NARROW = 1e8  # a forest is *narrow* if it cannot take more nodes than this
_WIDE_HANDICAP = 8  # any other is a long shot, so its effort counts this many times over
_MOST_REMEMBERED = 1 << 27  # bytes

#: Works out one subtree. It yields each child that it needs, with the candidates, and is sent its value.
_Evaluation: TypeAlias = Generator[tuple[int, int], Any, Any]


def _integer(row: Words) -> int:
    return int.from_bytes(row.tobytes(), "little")


def _bits(integer: int) -> Iterator[int]:
    while integer:
        position = integer.bit_length() - 1
        yield position
        integer ^= 1 << position


class Forest:
    """The parts of a graph as a forest. Above its roots is one more part, with a vertex joined to all."""

    def __init__(self, graph: Conflicts, live: Flags) -> None:
        self._graph, self._live = graph, live
        self._order, self._root = len(live), len(graph.reach)
        self._own = [(1 << stop) - (1 << start) for start, stop in pairwise(graph.bounds.tolist())]
        self._own.append(1 << self._order)
        self._below = self._own.copy()  # the vertices of each subtree
        self._children: list[list[int]] = [[] for _ in self._own]
        self._joined: list[int] = []
        self._weights: list[Any] = []
        self._known: list[dict[int, Any]] = [{} for _ in self._own]  # each subtree's value, by candidates
        self._most_nodes = 0.0

    @property
    def is_narrow(self) -> bool:
        return self._most_nodes <= _NARROW

    def _links(self) -> Steps[list[int]]:
        """For each part, the other parts that it conflicts with."""
        graph, mask = self._graph, pack(self._live)
        links: list[int] = []
        starts, stops = graph.bounds[:-1], graph.bounds[1:]
        for block in row_blocks(self._root, 16 * self._order):
            rows = slice(starts[block][0], stops[block][-1])
            live_rows = graph.rows[rows] * self._live[rows, None]
            met = np.bitwise_or.reduceat(live_rows, starts[block] - rows.start) & mask
            links += map(_integer, pack(np.logical_or.reduceat(unpack(met, self._order), starts, axis=1)))
            yield CALL + live_rows.size + 64 * met.size
        return [others & ~(1 << part) for part, others in enumerate(links)]

    def grow(self, only_narrow: bool) -> Steps[None]:
        """Build the forest from its leaves. The next part is always the one with the fewest links left.

        The parts that it is linked to will be above it, so they become linked to each other.
        """
        links = yield from self._links()
        sizes = np.add.reduceat(self._live, self._graph.bounds[:-1], dtype=np.int64).tolist()
        waiting = sorted((others.bit_count(), part) for part, others in enumerate(links))
        ranks: dict[int, int] = {}
        effort = 0
        while waiting and (self.is_narrow or not only_narrow):
            degree, part = heapq.heappop(waiting)
            if part in ranks or degree != links[part].bit_count():
                continue
            ranks[part], ways = len(ranks), float(sizes[part])
            for other in _bits(links[part]):
                links[other] = (links[other] | links[part]) & ~(1 << other | 1 << part)
                heapq.heappush(waiting, (links[other].bit_count(), other))
                ways *= sizes[other]
            self._most_nodes += ways
            effort += 1000 * (degree + 1)
            if effort > STEP:
                yield self._charged(effort)
                effort = 0
        for part in ranks if len(ranks) == self._root else ():
            parent = min(_bits(links[part]), key=ranks.__getitem__, default=self._root)
            self._children[parent].append(part)
            self._below[parent] |= self._below[part]
        yield self._charged(effort + CALL)

    def _charged(self, effort: int) -> int:
        return effort if self.is_narrow else _WIDE_HANDICAP * effort

    def _count(self, part: int, candidates: int) -> _Evaluation:
        total = 0
        for v in _bits(candidates & self._own[part]):
            ways = 1
            for child in self._children[part]:
                known, rest = self._known[child], candidates & self._joined[v] & self._below[child]
                ways *= known[rest] if rest in known else (yield child, rest)
                if not ways:
                    break
            total += ways
        return total

    def _heaviest(self, part: int, candidates: int) -> _Evaluation:
        """The value is the weight, the part's vertex and the children's values; or 0 for no clique."""
        best: Any = 0
        for v in _bits(candidates & self._own[part]):
            weight, values = self._weights[v], []
            for child in self._children[part]:
                known, rest = self._known[child], candidates & self._joined[v] & self._below[child]
                value = known[rest] if rest in known else (yield child, rest)
                if not value:
                    break
                weight += value[0]
                values.append(value)
            else:
                if not best or weight > best[0]:
                    best = weight, v, values
        return best

    def _evaluate(self, rule: Callable[[int, int], _Evaluation], allowance: Allowance) -> Steps[Any]:
        """The value of the whole forest. A node is one subtree that is worked out."""
        for block in row_blocks(self._order, 16 * self._order):
            self._joined += map(_integer, ~self._graph.rows[block])
            yield self._charged(CALL + 300 * (block.stop - block.start))
        self._joined.append(-1)
        # Adding `lower` to the candidates carries into the top bit of each part that has one below that bit.
        tops = sum(1 << (stop - 1) for stop in self._graph.bounds[1:].tolist())
        lower = (1 << self._order) - 1 - tops
        everything = _integer(pack(self._live)) | self._own[self._root]
        stack = [(rule(self._root, everything), self._root, everything)]
        value, effort, remembered = None, 0, 0
        while stack:
            try:
                part, candidates = stack[-1][0].send(value)
            except StopIteration as stop:
                _, part, candidates = stack.pop()
                value = self._known[part][candidates] = stop.value
                remembered += 300 + self._order // 8
                continue
            while effort > STEP or allowance.nodes == 0:
                yield self._charged(effort)
                effort = 0
            if remembered > _MOST_REMEMBERED:
                self._known, remembered = [{} for _ in self._own], 0
            allowance.nodes -= 1
            effort += 500 + self._order // 8
            if tops & self._below[part] & ~((candidates & lower) + lower | candidates):
                value = 0  # some part is empty
            else:
                stack.append((rule(part, candidates), part, candidates))
                effort += (candidates & self._own[part]).bit_count() * (400 + self._order // 16)
                value = None
        return value

    def count(self, allowance: Allowance) -> Steps[int]:
        """The number of cliques."""
        return self._evaluate(self._count, allowance)

    def heaviest(self, weights: Array, allowance: Allowance) -> Steps[list[int] | None]:
        """A heaviest clique, or None if there is none."""
        self._weights = [*weights.tolist(), 0]
        root = yield from self._evaluate(self._heaviest, allowance)
        if not root:
            return None
        values = list(root[2])
        for value in values:
            values += value[2]
        return [value[1] for value in values]
