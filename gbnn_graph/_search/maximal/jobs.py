"""The pivoting search as jobs for the scheduler: its set-up, its slices, and how threads share it."""

import math
import threading
from collections import Counter
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import pack, unpack, words_for
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Block, Incumbent
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._runtime.scheduler import SLICE, Job, run_jobs
from gbnn_graph._runtime.slices import in_slices
from gbnn_graph._search.degeneracy import degeneracy_order, earlier_neighbors
from gbnn_graph._search.maximal.leaves import WORTH_COLOURING
from gbnn_graph._search.maximal.roots import list_later
from gbnn_graph._search.maximal.search import advance, begin
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    COUNT_ALL,
    COUNT_MAXIMAL,
    LIST_MAXIMAL,
    LIST_OF_SIZE,
    Neighborhood,
    Ordered,
    Output,
    PivotStack,
)
from gbnn_graph._search.maximum.bounds import new_colouring
from gbnn_graph._search.problem import UNIT_WEIGHTS, Problem
from gbnn_graph._search.subgraphs import subgraph_rows
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse

_NO_EDGES = Sparse(np.zeros(1, np.int64), np.empty(0, np.int32))
_NO_LATER, _NO_MARKS, _NO_LEAVES = (
    np.empty((0, 2), np.int32),
    np.empty(0, np.uint64),
    np.empty((0, 0), np.int64),
)
_NO_COLOURING = new_colouring(0)
_FEW = 64  # so few vertices are searched whole, in the order that they have
_DENSE = 0.7  # in a graph that is denser, a root's neighbourhood is most of the graph
_MOST_ARCS = 1 << 27  # beyond which the sparse rows of a bit matrix would take over half a GiB


LISTED_AT_ONCE = 1 << 17  # the vertices of the cliques that one slice may list


class Scope(NamedTuple):
    """The vertices that every clique must hold, and the subgraph of those that can join them."""

    fixed: tuple[int, ...]
    kept: Indices
    adjacency: Adjacency

    @classmethod
    def of(cls, problem: Problem) -> "Scope":
        return cls(problem.fixed, problem.kept, problem.subgraph())


class Wanted(NamedTuple):
    """A goal, and the cliques that it is about. Their sizes include the fixed vertices; weights do not."""

    goal: int
    least: int = 1
    most: int = UNLIMITED
    weights: Indices = UNIT_WEIGHTS  # one for each kept vertex, all positive
    lightest: int = 0


def block_of(vertices: Array, sizes: Indices, fixed: tuple[int, ...]) -> Block:
    """The sets that lie end to end, with the fixed vertices added to each."""
    if fixed:
        vertices = np.insert(vertices, sizes.cumsum().repeat(len(fixed)), np.tile(fixed, len(sizes)))
    return Block(vertices, sizes + len(fixed))


class PivotSearch:
    """One search: the graph in the form that its kernels take, and what its jobs have found.

    A sparse graph is searched root by root. A small or dense one is one neighbourhood with no root, and has
    its rows in `whole`. A neighbourhood has at most `inner` inner vertices, and `cells` words in its rows.
    """

    by_roots = False  # whether even a small or dense graph is searched root by root

    def __init__(self, scope: Scope, wanted: Wanted, budget: Budget) -> None:
        self.fixed, self.wanted, adjacency, n = scope.fixed, wanted, scope.adjacency, scope.adjacency.order
        self.least = min(wanted.least, UNLIMITED) - len(self.fixed)
        self.most = min(wanted.most, UNLIMITED) - len(self.fixed)
        self.may_prune = (
            len(wanted.weights) > 0 or wanted.goal == CLIQUE_NUMBERS or self.least >= WORTH_COLOURING
        )
        self.whole: Words | None = None
        self.inner, self.cells, self.largest = n, 0, n  # no clique has more than `largest` vertices
        self.graph = Ordered(_NO_EDGES.starts, _NO_EDGES.targets, _NO_EDGES.starts, _NO_LATER, wanted.weights)
        if n <= _FEW and not self.by_roots:
            names, self.whole = scope.kept, adjacency.rows().ravel()
        else:
            names = scope.kept[self._put_in_order(adjacency, budget)]
        self.names = names.astype(np.int32)  # the caller's vertex for each of the search's
        self.incumbent = Incumbent()  # whose cliques come in blocks
        self.tables: list[Indices] = []  # each `Output.leaves` that a job has had
        self.numbers = np.zeros(n if wanted.goal == CLIQUE_NUMBERS else 0, np.int32)
        self.lock = threading.Lock()

    def _put_in_order(self, adjacency: Adjacency, budget: Budget) -> Indices:
        """Number the vertices in degeneracy order, and return that."""
        order, degeneracy = degeneracy_order(adjacency, budget)
        weights, n = self.wanted.weights, len(order)
        self.largest, self.graph = (
            degeneracy + 1,
            self.graph._replace(weights=weights[order] if len(weights) else weights),
        )
        degrees = adjacency.degrees(budget.check)
        is_dense = isinstance(adjacency, Dense) and degrees.sum() > min(_DENSE * n * n, _MOST_ARCS)
        if is_dense and not self.by_roots:
            self.whole = subgraph_rows(adjacency, order, budget).ravel()
            return order
        earlier = earlier_neighbors(adjacency, order, budget)
        self.graph = self.graph._replace(starts=earlier.starts, earlier=earlier.targets)
        rows = sizes = earlier.degrees()
        if self.wanted.goal <= LIST_MAXIMAL:
            rows = degrees[order]
            ends = np.concatenate([[0, 0], (rows - sizes).cumsum()])
            later = np.empty((ends[-1], 2), np.int32)
            in_slices(list_later, n, budget, earlier.starts, earlier.targets, ends[1:], later)
            self.graph = self.graph._replace(later_starts=ends[:-1], later=later)
        self.inner, self.cells = degeneracy, int((rows * ((sizes + 63) >> 6)).max())
        return order

    def new_job(self) -> "Roots":
        """A job with nothing to do yet."""
        return Roots(self)

    def jobs(self) -> list[Job]:
        """The whole search, as one job."""
        job = self.new_job()
        if self.whole is None:
            job.state["next_root"] = len(self.names) - 1
        else:
            job.state["order"] = self.inner
            begin(job.stack, self.inner)
        return [job]

    def add_cliques(self, vertices: Array, sizes: Indices) -> None:
        """Take the cliques that a slice has listed end to end."""
        self.incumbent.cliques.append(block_of(self.names.take(vertices), sizes, self.fixed))

    def add_numbers(self, numbers: Array) -> None:
        """Take the clique numbers that a job has seen."""
        with self.lock:
            np.maximum(self.numbers, numbers, out=self.numbers)

    def counts(self) -> Counter[int]:
        """The cliques so far by size, the fixed vertices aside, in Python's exact integers."""
        counts = Counter[int]()
        for table in map(np.copy, self.tables):  # copied, since other threads may be adding to them
            for held, pivots in np.argwhere(table).tolist():
                first = pivots if self.wanted.goal == COUNT_MAXIMAL else max(self.least - held, 0)
                cliques = table.item(held, pivots) * math.comb(pivots, first)
                for chosen in range(first, min(pivots, self.most - held) + 1):
                    counts[held + chosen] += cliques
                    cliques = cliques * (pivots - chosen) // (chosen + 1)
        if self.wanted.goal != COUNT_MAXIMAL and self.least <= 0:
            counts[0] = 1  # the empty clique, which has no root
        return counts

    def most_cliques(self, size: int) -> int:
        """A bound on the number of cliques with `size` vertices, 1 or more, besides the fixed ones."""
        earlier = np.diff(self.graph.starts) if self.whole is None else np.arange(self.inner)
        roots = enumerate(np.bincount(earlier).tolist())
        return sum(count * math.comb(degree, size - 1) for degree, count in roots)


class RisingCount:
    """The number of cliques of one `size`, counted only as far as is asked."""

    def __init__(self, scope: Scope, size: int, budget: Budget, threads: int) -> None:
        self._search = PivotSearch(scope, Wanted(COUNT_ALL, size, size), budget)
        self._budget, self._threads = budget, threads
        self.jobs, self.count = self._search.jobs(), 0  # the count is whole once no job is left

    def go_past(self, most: int) -> Status | None:
        """Go on until the count is whole, or above `most`. Return any limit reached."""
        limit, slices = None, 1
        while self.jobs and self.count <= most and not limit:
            limit = run_jobs(self.jobs, self._search.incumbent, self._budget, self._threads, slices)
            self.count, slices = self._search.counts().total(), min(2 * slices, 64)
        return limit


def _neighborhood(search: PivotSearch) -> Neighborhood:
    if search.whole is not None:  # with no outer rows to swap, the jobs can share the matrix
        weights = search.graph.weights
        if len(weights) == 0 and search.may_prune:
            weights = np.ones(search.inner, np.int64)
        return Neighborhood(np.arange(search.inner), weights, search.whole, _NO_MARKS)
    vertices, weights = np.ones((2, search.inner), np.int64)
    rows, marks = np.empty(search.cells, np.uint64), np.zeros(len(search.names), np.uint64)
    return Neighborhood(vertices, weights, rows, marks)


class Roots:
    """A job: the rest of one neighbourhood's tree, and then the roots from `next_root` down, `step` apart."""

    def __init__(self, search: PivotSearch) -> None:
        self.search, goal, inner = search, search.wanted.goal, search.inner
        self.near, self.stack = _neighborhood(search), PivotStack.allocate(inner, search.largest)
        self.state = state = self.stack.state[0]
        state["goal"], state["lightest"] = goal, search.wanted.lightest
        state["least"], state["most"] = search.least, search.most
        state["root"], state["next_root"], state["step"], state["depth"] = -1, -1, 1, -1
        self.colouring = new_colouring(inner) if search.may_prune else _NO_COLOURING
        is_listing, listed = goal in (LIST_MAXIMAL, LIST_OF_SIZE), len(self.stack.nodes)
        if is_listing:  # a small graph seldom has many cliques, and a large array takes long to come by
            listed += min(LISTED_AT_ONCE, len(search.names) ** 2)
        self.output = Output(
            _NO_LEAVES if is_listing else self._new_table(8),
            np.empty(listed, np.int32),
            np.empty(listed, np.int64),
            search.numbers.copy(),
        )

    def _new_table(self, rows: int) -> Indices:
        """Few leaves have many held vertices, so the table starts with few rows."""
        self.search.tables.append(table := np.zeros((rows, self.search.inner + 2), np.int64))
        return table

    @property
    def is_done(self) -> bool:
        return self.state["depth"] < 0 and self.state["next_root"] < 0

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, state, output = self.search, self.state, self.output
        state["nodes"], state["effort"], state["listed"], state["written"] = limit, SLICE, 0, 0
        advance(search.graph, self.near, self.stack, output, self.colouring)
        nodes, depth = limit - int(state["nodes"]), state["depth"]
        if state["listed"]:
            search.add_cliques(output.vertices[: state["written"]], output.sizes[: state["listed"]])
        if self.is_done:
            if len(output.numbers):
                search.add_numbers(output.numbers)
            return nodes, []
        held = self.stack.nodes["held"][depth] if depth >= 0 else 0
        if state["goal"] == COUNT_ALL and held + 2 >= len(output.leaves):
            self.output = output._replace(leaves=self._new_table(2 * len(output.leaves)))
        return nodes, [self]

    def split(self) -> Job | None:
        """Give away every other root or, if none is left, half the branches of the highest node with any."""
        state = self.state
        if state["next_root"] >= 0 and state["depth"] >= 0:
            other = self.search.new_job()
            other.state["next_root"] = state["next_root"]
            state["next_root"] -= state["step"]
            other.state["step"] = state["step"] = min(2 * state["step"], len(self.search.names))
            return other
        order, width = int(state["order"]), words_for(int(state["order"]))
        waiting = np.flatnonzero(self.stack.branches[: max(state["depth"], 0) * width])
        if len(waiting) == 0:  # the newest node does not count, since a slice ends before one is opened
            return None
        depth = waiting[0] // width
        other, here = self._copy(depth), slice(depth * width, (depth + 1) * width)
        kept = unpack(self.stack.branches[here], order)
        kept[np.flatnonzero(kept)[: (kept.sum() + 1) // 2]] = False
        self.stack.branches[here] = pack(kept)
        # The other job carries on as if the branches that stay here had been tried.
        for sets in other.stack.branches, other.stack.candidates, other.stack.tried:
            sets[here] ^= self.stack.branches[here]
        return other

    def _copy(self, depth: int) -> "Roots":
        """A job that stands at this one's node of that depth, and has no roots."""
        other, used = self.search.new_job(), (depth + 1) * words_for(self.state["order"])
        mine, its = self.stack, other.stack
        its.state[:], its.nodes[:] = mine.state, mine.nodes
        other.state["next_root"], other.state["depth"] = -1, depth
        its.candidates[:used], its.tried[:used] = mine.candidates[:used], mine.tried[:used]
        its.members[:used], its.branches[:used] = mine.members[:used], mine.branches[:used]
        if self.search.whole is None:
            other.near.vertices[:], other.near.weights[:] = self.near.vertices, self.near.weights
            other.near.rows[:] = self.near.rows
        return other
