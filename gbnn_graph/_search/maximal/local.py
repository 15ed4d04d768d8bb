"""How many cliques of one size hold each vertex, and each edge, from the tree of the pivoting search.

A leaf with h held vertices and p pivots has binom(p - i, k - h - i) cliques of k vertices that hold i given
pivots. Each node adds up these three *sums*, for i = 0, 1 and 2, over the leaves below it. When it closes, it
credits them to the vertices that it added to the clique, and to the edges that those brought.

A count is a row of 64-bit *limbs*, the lowest first, and has enough of them to be exact.

References
----------
S. Jain and C. Seshadhri, "The power of pivoting for exact clique counting", 2020.
"""

import math
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Rows, Vector, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, drop_lowest, has_bit, lowest, popcount, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.scheduler import SLICE, Job
from gbnn_graph._search.maximal.jobs import PivotSearch, Roots, Scope, Wanted
from gbnn_graph._search.maximal.pivots import ROW, among_candidates
from gbnn_graph._search.maximal.search import next_neighborhood, walk_for_size
from gbnn_graph._search.maximal.state import COUNT_ALL, Neighborhood, Ordered, Output, PivotStack
from gbnn_graph._search.maximum.bounds import Colouring


class _Sums(NamedTuple):
    """A job's counts for the neighbourhood in hand, end to end. All are zero between two roots."""

    #: Row h has binom(p, k - h) for each p. Few leaves have many held vertices, so there may be few rows.
    binomials: Rows
    held: Words  # for each depth, the members that are not pivots
    by_depth: Words  # the three sums of each open node
    vertices: Words  # for each inner vertex
    pairs: Words  # at ``u * order + v`` and ``v * order + u`` together; empty if edges are not wanted
    places: Vector[np.int32]  # scratch, with a zero for each vertex of the graph


class _Totals(NamedTuple):
    """The counts of the neighbourhoods that are done."""

    cliques: Words  # one count, whose length is thus the number of limbs
    vertices: Words
    edges: Words  # for each entry of `Ordered.earlier`; empty if edges are not wanted


@inline
def _add(into: Words, at: int, counts: Words, source: int, limbs: int) -> None:
    """Add count number `source` to count number `at`."""
    carry = unsigned(0)
    for limb in range(limbs):
        term = counts[unsigned(source * limbs + limb)] + carry
        total = into[unsigned(at * limbs + limb)] + term
        into[unsigned(at * limbs + limb)] = total
        carry = unsigned((term < carry) | (total < term))


@inline
def _add_small(into: Words, at: int, number: int, limbs: int) -> None:
    carry = unsigned(number)
    for limb in range(limbs):
        total = into[unsigned(at * limbs + limb)] + carry
        into[unsigned(at * limbs + limb)] = total
        carry = unsigned(total < carry)


@inline
def _move(into: Words, at: int, counts: Words, source: int, limbs: int) -> None:
    """Like `_add`, and leave a zero behind."""
    _add(into, at, counts, source, limbs)
    for limb in range(limbs):
        counts[unsigned(source * limbs + limb)] = 0


@inline
def _last_two(
    near: Neighborhood, stack: PivotStack, sums: _Sums, depth: int, count: int, width: int, limbs: int
) -> None:
    """Count at a node whose cliques take just two more vertices from its pivots and `count` candidates."""
    state, node, here = stack.state[0], stack.nodes[unsigned(depth)], depth * width
    pivots, arcs = node.size - node.held, 0
    for w in range(width):
        word = stack.candidates[unsigned(here + w)]
        while word:
            v, degree = (w << 6) + lowest(word), 0
            word = drop_lowest(word)
            for x in range(width):
                degree += popcount(near.rows[unsigned(v * width + x)] & stack.candidates[unsigned(here + x)])
            arcs += degree
            _add_small(sums.vertices, v, pivots + degree, limbs)
            if len(sums.pairs):
                state.effort -= 2 * (degree + node.size)
                for x in range(width):
                    held = sums.held[unsigned(here + x)]
                    later = stack.candidates[unsigned(here + x)] if x > w else word if x == w else unsigned(0)
                    partners = (
                        stack.members[unsigned(here + x)] ^ held | later & near.rows[unsigned(v * width + x)]
                    )
                    _credit(sums, v * state.order, x, held, pivots + degree, limbs)
                    _credit(sums, v * state.order, x, partners, 1, limbs)
    _add_small(sums.by_depth, 3 * depth, (pivots * (pivots - 1) + arcs >> 1) + pivots * count, limbs)
    _add_small(sums.by_depth, 3 * depth + 1, max(pivots - 1 + count, 0), limbs)
    _add_small(sums.by_depth, 3 * depth + 2, 1, limbs)


@inline
def _credit(sums: _Sums, row: int, w: int, word: np.uint64, number: int, limbs: int) -> None:
    """Add a number to the pairs that one vertex, whose pairs start at `row`, makes with those of word w."""
    while word:
        _add_small(sums.pairs, row + (w << 6) + lowest(word), number, limbs)
        word = drop_lowest(word)


@inline
def _open(near: Neighborhood, stack: PivotStack, counts: tuple[_Sums, int], depth: int, width: int) -> bool:
    """Choose the branches of a new node, or count its cliques and return False."""
    sums, limbs = counts
    state, node, here = stack.state[0], stack.nodes[unsigned(depth)], depth * width
    count, is_held = 0, depth > 0 and node.held > stack.nodes[unsigned(depth - 1)].held
    for w in range(width):
        count += popcount(stack.candidates[unsigned(here + w)])
        held = sums.held[unsigned(here - width + w)] if depth else unsigned(0)
        if is_held:
            held |= stack.members[unsigned(here + w)] ^ stack.members[unsigned(here - width + w)]
        sums.held[unsigned(here + w)] = held
    state.effort -= 32 + count * width
    if node.size + count < state.least:
        return False
    if node.held + 2 == state.least:
        _last_two(near, stack, sums, depth, count, width, limbs)
        return False
    moved, best, _ = among_candidates(near.rows, stack, here, count, width)
    node.size += moved
    if moved == count:
        pivots = node.size - node.held
        for given in range(min(pivots, 2) + 1):
            _add(sums.by_depth, 3 * depth + given, sums.binomials[node.held + given], pivots - given, limbs)
        return False
    node.pivot = best & ROW
    for w in range(width):
        spared = near.rows[unsigned(node.pivot * width + w)]
        stack.branches[unsigned(here + w)] = stack.candidates[unsigned(here + w)] & ~spared
    return True


@inline
def _close(stack: PivotStack, counts: tuple[_Sums, int], depth: int, width: int) -> None:
    """Credit a node's sums to the members that its parent lacks, and hand them to the parent."""
    sums, limbs = counts
    state, here, found = stack.state[0], depth * width, unsigned(0)
    for limb in range(limbs):
        found |= sums.by_depth[unsigned(3 * depth * limbs + limb)]
    held, members = sums.held[unsigned(here) :], stack.members[unsigned(here) :]
    for w in range(width if found else 0):
        word = members[w] & ~stack.members[unsigned(here - width + w)] if depth else members[w]
        while word:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            which = 3 * depth + (not has_bit(held, v))
            _add(sums.vertices, v, sums.by_depth, which, limbs)
            members[w] ^= bit(v)  # so that each pair is met once
            for x in range(width if len(sums.pairs) else 0):
                others = members[x]
                state.effort -= 2 * limbs * popcount(others)
                while others:
                    u = (x << 6) + lowest(others)
                    others = drop_lowest(others)
                    _add(
                        sums.pairs, v * state.order + u, sums.by_depth, which + (not has_bit(held, u)), limbs
                    )
    for given in range(3 if depth else 0):
        _move(sums.by_depth, 3 * depth - 3 + given, sums.by_depth, 3 * depth + given, limbs)


@inline
def _is_full(stack: PivotStack, counts: tuple[_Sums, int], depth: int) -> bool:
    """Whether the node needs a row of binomials that is not there yet."""
    return stack.nodes[unsigned(depth)].held + 2 >= len(counts[0].binomials)


@inline
def _hand_in(
    graph: Ordered, near: Neighborhood, stack: PivotStack, sums: _Sums, totals: _Totals, limbs: int
) -> None:
    """Move the counts of a neighbourhood that is done to the totals."""
    state, found = stack.state[0], unsigned(0)
    order = state.order
    for limb in range(limbs):
        found |= sums.by_depth[limb]
    _add(totals.cliques, 0, sums.by_depth, 0, limbs)
    _add(totals.vertices, state.root, sums.by_depth, 0, limbs)
    for limb in range(3 * limbs):
        sums.by_depth[limb] = 0
    if not found:
        return
    for i in range(order if len(sums.pairs) else 0):
        v = near.vertices[i]
        sums.places[v] = i + 1  # its earlier neighbours have their places already
        _add(totals.edges, graph.starts[state.root] + i, sums.vertices, i, limbs)
        for arc in range(graph.starts[v], graph.starts[v + 1]):
            j = sums.places[unsigned(graph.earlier[unsigned(arc)])] - 1
            if j >= 0:
                _move(totals.edges, arc, sums.pairs, i * order + j, limbs)
                _move(totals.edges, arc, sums.pairs, j * order + i, limbs)
        state.effort -= 2 * limbs * (graph.starts[v + 1] - graph.starts[v])
    for i in range(order):
        sums.places[near.vertices[i]] = 0
        _move(totals.vertices, near.vertices[i], sums.vertices, i, limbs)


@kernel
def _advance(
    graph: Ordered,
    near: Neighborhood,
    stack: PivotStack,
    output: Output,
    colouring: Colouring,
    sums: _Sums,
    totals: _Totals,
) -> None:
    """Run one slice, from root to root."""
    state, limbs = stack.state[0], len(totals.cliques)
    while state.depth >= 0 or next_neighborhood(graph, near, stack, output):
        if state.order <= 64 and limbs == 1:  # the usual case gets a copy of the code without those loops
            walk_for_size(graph, near, stack, output, colouring, 1, (sums, 1), _is_full, _open, _close)
        else:
            width = (state.order + 63) >> 6
            walk_for_size(
                graph, near, stack, output, colouring, width, (sums, limbs), _is_full, _open, _close
            )
        if state.depth >= 0:
            return
        if limbs == 1:
            _hand_in(graph, near, stack, sums, totals, 1)
        else:
            _hand_in(graph, near, stack, sums, totals, limbs)


class LocalCount(PivotSearch):
    """The count of the cliques of `size` vertices, 3 or more, at each vertex and perhaps at each edge."""

    by_roots = True

    def __init__(self, scope: Scope, size: int, per_edge: bool, budget: Budget) -> None:
        super().__init__(scope, Wanted(COUNT_ALL, size, size), budget)
        self.per_edge, self.limbs = per_edge, 1 + self.most_cliques(self.least).bit_length() // 64
        self.totals: list[_Totals] = []  # one for each slice that has run at the same time as others
        self.idle: list[_Totals] = []  # those that no slice is adding to

    def new_job(self) -> Roots:
        return _CountingRoots(self)

    def zeros(self, counts: int) -> Words:
        return np.zeros(counts * self.limbs, np.uint64)

    def binomials(self, rows: int) -> Rows:
        """The first rows of `_Sums.binomials`. One too large for the limbs is one that no leaf reads."""
        length, table = 8 * self.limbs, bytearray()
        for chosen in range(self.least, max(self.least - rows, -1), -1):
            for pivots in range(self.inner + 1):
                table += (math.comb(pivots, chosen) % 256**length).to_bytes(length, "little")
        return np.frombuffer(table, np.uint64).reshape(-1, (self.inner + 1) * self.limbs)

    def borrow_totals(self) -> _Totals:
        with self.lock:
            if self.idle:
                return self.idle.pop()
            edges = len(self.graph.earlier) * self.per_edge
            self.totals.append(_Totals(self.zeros(1), self.zeros(len(self.names)), self.zeros(edges)))
            return self.totals[-1]

    def _sum(self, pieces: list[Words]) -> Array:
        """As int64 if the counts fit, and otherwise as Python's integers."""
        if self.limbs == 1:
            return np.sum(pieces, axis=0).view(np.int64)
        worth = np.array([1 << 64 * limb for limb in range(self.limbs)], object)
        return np.sum([piece.reshape(-1, self.limbs).astype(object) @ worth for piece in pieces], axis=0)

    def total(self) -> int:
        """The cliques of the neighbourhoods that are done."""
        return sum(int.from_bytes(totals.cliques, "little") for totals in self.totals)

    def by_vertex(self) -> tuple[Array, Array]:
        """The vertices, by the caller's numbers, and their counts."""
        return self.names, self._sum([totals.vertices for totals in self.totals])

    def by_edge(self) -> tuple[Indices, Indices, Array]:
        """The two ends of each edge, by the caller's numbers, and its count."""
        names, counts = self.names.astype(np.int64), self._sum([totals.edges for totals in self.totals])
        return names.repeat(np.diff(self.graph.starts)), names[self.graph.earlier], counts


class _CountingRoots(Roots):
    search: LocalCount

    def __init__(self, search: LocalCount) -> None:
        super().__init__(search)
        self.sums = _Sums(
            search.binomials(8),
            np.empty_like(self.stack.members),
            search.zeros(3 * len(self.stack.nodes)),
            search.zeros(search.inner),
            search.zeros(search.inner**2 * search.per_edge),
            np.zeros(len(search.names), np.int32),
        )

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, state, totals = self.search, self.state, self.search.borrow_totals()
        state["nodes"], state["effort"] = limit, SLICE
        _advance(search.graph, self.near, self.stack, self.output, self.colouring, self.sums, totals)
        search.idle.append(totals)
        if state["depth"] >= 0 and self.stack.nodes["held"][state["depth"]] + 2 >= len(self.sums.binomials):
            self.sums = self.sums._replace(binomials=search.binomials(2 * len(self.sums.binomials)))
        return limit - int(state["nodes"]), [] if self.is_done else [self]

    def _copy(self, depth: int) -> Roots:
        """The copy starts its sums at zero, since each job credits only the leaves that it has seen."""
        other = super()._copy(depth)
        assert isinstance(other, _CountingRoots)
        other.sums.held[:] = self.sums.held
        return other
