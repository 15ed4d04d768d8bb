"""The task "maximum": which vertices may join the clique, and which search gets them."""

import math
from collections.abc import Sequence

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import full_row, pack, unpack
from gbnn_graph._runtime.budget import Budget, OutOfTime
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.protocol import Answer, Request, Status
from gbnn_graph._runtime.scheduler import run_jobs
from gbnn_graph._runtime.slices import blocks
from gbnn_graph._runtime.vertex_sets import common_neighbors
from gbnn_graph._runtime.weights import total
from gbnn_graph._search.degeneracy import degrees_of
from gbnn_graph._search.independent.start import search_independent
from gbnn_graph._search.maximum.dense import Branching, Numbered
from gbnn_graph._search.maximum.stack import Stack, new_stack
from gbnn_graph._search.maximum.strategy import CliqueSearch
from gbnn_graph._search.maximum.weights import UNIT_WEIGHTS, whole_weights
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import Adjacency, Dense, Sparse, adjacency_of, partition_of

_FEW = 64  # So few candidates are searched where they are.
_SMALL = 128  # So few vertices are searched sooner than the rules for independent sets are set up.
# A graph is nearly complete if a vertex misses this many others on average, or one in a hundred.
_FEW_MISSING = 6

# By the words of a row. A call takes its stack out, so no two threads share one.
_spare_stacks: dict[int, Stack] = {}


def _few_candidates(adjacency: Adjacency, weights: Array, fixed: Sequence[int]) -> Words | None:
    """The vertices that may join `fixed` as a bit row, if they are too few to be worth ordering."""
    if not isinstance(adjacency, Dense):
        return None
    rows = adjacency.rows()
    candidates = rows[fixed[0]] if fixed else full_row(len(rows))
    for v in fixed[1:]:
        candidates = candidates & rows[v]
    if len(weights):
        candidates = candidates & pack(weights > 0)
    count = int.from_bytes(candidates.tobytes()).bit_count()
    return candidates if count <= _FEW and count * len(candidates) <= 8 * _FEW else None


def _sparse_complement(adjacency: Adjacency, budget: Budget) -> Sparse | None:
    """The pairs that are not edges, if they are so few that the rules for independent sets may apply."""
    order = adjacency.order
    if not isinstance(adjacency, Dense) or order <= _SMALL:
        return None
    missing = order - 1 - degrees_of(adjacency, budget)
    if missing.sum() > order * max(_FEW_MISSING, order // 100):
        return None
    starts, everyone = np.append(0, missing.cumsum()), full_row(order)
    targets = np.empty(starts[-1], np.int32)
    for block in blocks(order, order // 32, budget):
        words = ~adjacency.rows()[block] & everyone
        sources, columns = words.nonzero()
        word, place = unpack(words[sources, columns, None], 64).nonzero()
        others = 64 * columns[word] + place
        others = others[others != block.start + sources[word]]  # No vertex is joined to itself.
        targets[starts[block.start] :][: len(others)] = others
    return Sparse(starts, targets)


class _Call:
    """One request. Its searches know only of the vertices that are added to the fixed ones."""

    def __init__(self, graph: Graph, request: Request) -> None:
        self.graph, self.request, self.incumbent, self.budget = graph, request, Incumbent(), Budget(request)
        self.weights = UNIT_WEIGHTS if request.weights is None else request.weights
        self.search: CliqueSearch | None = None
        fixed, self.power = request.containing, None  # Float weights are scaled by 2 ** power.
        if self.weights.dtype.kind == "f":
            kept, floats, self.weights = self._candidates(), self.weights, np.zeros(len(graph), np.int64)
            self.weights[kept], self.power = whole_weights(floats[kept])
        if request.size is not None:  # Act as if a clique one short of it were known.
            self.incumbent.offer([], request.size - len(fixed) - 1)
            self.incumbent.ceiling = request.size - len(fixed)
        elif request.initial is not None:
            added = sorted({*request.initial} - {*fixed})
            self.incumbent.offer(added, self._weight_of(added))

    def _candidates(self) -> Indices:
        """The vertices that may join the fixed ones, in rising order."""
        common = common_neighbors(self.graph, self.request.containing)
        return common[self.weights[common] > 0] if len(self.weights) else common

    def _weight_of(self, vertices: Sequence[int]) -> float:
        return self.weights[list(vertices)].sum().item() if len(self.weights) else len(vertices)

    def answer(self, limit: Status | None = Status.TIME_LIMIT) -> Answer:
        fixed, incumbent = self.request.containing, self.incumbent
        clique = [*fixed, *(incumbent.best or ())]
        if limit is None:
            return Answer(Status.SOLVED, clique, nodes=self.budget.nodes)
        everything = self.weights.clip(0).sum().item() if len(self.weights) else len(self.graph) - len(fixed)
        bounds = everything, incumbent.ceiling, None if self.search is None else self.search.bound
        bound = max(incumbent.weight, min(each for each in bounds if each is not None))
        bound = bound if self.power is None else math.ldexp(bound, -self.power)
        bound += total(self.request.weights, fixed)
        return Answer(limit, clique, nodes=self.budget.nodes, bound=bound)

    def in_place(self, adjacency: Adjacency, candidates: Words) -> Status | None:
        """Search a few candidates of a graph as it is. Making a stack would take longer, so one is kept."""
        graph = Numbered(adjacency, np.arange(adjacency.order), self.weights, _FEW)
        stack = _spare_stacks.pop(len(candidates), None) or new_stack(64 * len(candidates), _FEW)
        job = Branching(graph, self.incumbent, self.budget, candidates=candidates, stack=stack)
        limit = run_jobs([job], self.incumbent, self.budget)
        if len(candidates) <= 8:
            _spare_stacks[len(candidates)] = stack
        return limit

    def cut_out(self, adjacency: Adjacency) -> Status | None:
        """Search the subgraph on the vertices that may join the fixed ones."""
        graph, kept, incumbent, budget = self.graph, self._candidates(), self.incumbent, self.budget
        weights = self.weights[kept] if len(self.weights) else self.weights
        if len(kept) == 0:
            return None
        first = [kept.item(weights.argmax() if len(weights) else 0)]
        incumbent.offer(first, self._weight_of(first))
        if len(kept) < len(graph):
            adjacency = adjacency.induced(kept, budget.check)
        if (conflicts := _sparse_complement(adjacency, budget)) is not None:
            return search_independent(conflicts, weights, kept, incumbent, budget, self.request.threads)
        part = partition_of(graph).part if isinstance(graph, PartiteGraph) else None
        self.search = CliqueSearch(adjacency, kept, weights, incumbent, budget, part)
        return self.search.run(threads=self.request.threads)


def maximum(graph: Graph, request: Request) -> Answer:
    """A largest or heaviest clique that holds ``request.containing``, and no other weightless vertex.

    With ``request.size``, it stops at the first clique of at least that size, and a smaller answer means that
    there is none.
    """
    call, adjacency = _Call(graph, request), adjacency_of(graph)
    few = _few_candidates(adjacency, call.weights, request.containing)
    with call.budget.reporting(call.incumbent, call.answer):
        try:
            return call.answer(call.cut_out(adjacency) if few is None else call.in_place(adjacency, few))
        except OutOfTime:
            return call.answer()
