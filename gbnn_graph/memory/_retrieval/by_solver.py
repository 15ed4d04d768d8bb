"""Any solver as a retrieval method: after sum-of-max, it looks for one clique in the reduced graph."""

import threading
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np

from gbnn_graph._calls.checked import require_support
from gbnn_graph._kernels.arrays import Indices, Rows
from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import count_bits, next_bit
from gbnn_graph._runtime.protocol import FAILED, NONE, SOLVED, STATUSES, Answer, Request, Solver, Status
from gbnn_graph._search.classic.batch import BatchResult
from gbnn_graph._search.classic.driver import solve_batch, takes_batches
from gbnn_graph.cliques import solve
from gbnn_graph.graph.internal import Dense, Labels, Partition, assemble_partite
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.reduction import Reduced, reduced_graphs


@kernel
def _lift_each(bounds: Indices, active: Rows, reduced: Reduced, found: BatchResult, answers: Answers) -> None:
    """Answer each probe with its clique of the reduced graph, and the neurons of the closed clusters."""
    for probe in range(len(active)):
        start, part = reduced.starts[probe], 0
        answers.status[probe], answers.nodes[probe] = found.status[probe], found.nodes[probe]
        known = found.status[probe] == NONE or (
            found.status[probe] == SOLVED and start == reduced.starts[probe + 1]
        )
        answers.ambiguous[probe] = 0 if known else -1
        guessed = found.status[probe] == FAILED and found.cliques[probe, 0] >= 0
        for cluster in range(len(bounds) - 1 if found.status[probe] == SOLVED or guessed else 0):
            v = next_bit(active[probe], bounds[cluster], bounds[cluster + 1])
            if count_bits(active[probe], bounds[cluster], bounds[cluster + 1]) > 1:
                v = reduced.neurons[start + found.cliques[probe, part]]
                part += 1
            answers.messages[probe, cluster] = v - bounds[cluster]


class _Guessing:
    """Wraps a solver, to keep the guess with which it gives up: a vertex of each part, but no clique."""

    def __init__(self, solver: Solver) -> None:
        self.solver, self.name, self.supports = solver, solver.name, solver.supports
        self.guess: list[int] | None = None

    def solve(self, graph: Any, request: Request) -> Answer:
        answer = self.solver.solve(graph, request)
        if not isinstance(answer, Answer) or answer.status != Status.FAILED or answer.clique is None:
            return answer
        guess = [v for part in graph.parts for v in answer.clique if v in part]
        whole = len(guess) == len(answer.clique) and tuple(map(graph.part_of, guess)) == graph.part_names
        if not whole or all(graph.has_edge(u, v) for u, v in combinations(guess, 2)):
            return answer  # for the library to check, as it does any other
        self.guess = guess
        return replace(answer, clique=None)


class BySolver:
    """The method's work on one chunk. Our own solvers loop over its probes in compiled code.

    `build_seconds` adds up the time that went into reduced graphs, and into another library's copies of them.
    """

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.build_seconds = 0.0
        self._turn = threading.Lock()  # nothing says that an outside solver can be shared among threads

    def __call__(self, chunk: Chunk) -> None:
        start, searching = clock(), 0.0
        require_support(self.solver, Request(time_limit=chunk.time_limit, node_limit=chunk.node_limit))
        search = self._at_once if takes_batches(self.solver) else self._one_by_one
        for some, reduced in reduced_graphs(chunk):
            found, seconds = search(some, reduced)
            searching += seconds
            _lift_each(some.network.bounds, some.active, reduced, found, some.answers)
        self.build_seconds += clock() - start - searching

    def _at_once(self, chunk: Chunk, reduced: Reduced) -> tuple[BatchResult, float]:
        start = clock()
        found = solve_batch(self.solver, reduced.batch, chunk.node_limit, chunk.time_limit, chunk.cancelled)
        return found, clock() - start

    def _one_by_one(self, chunk: Chunk, reduced: Reduced) -> tuple[BatchResult, float]:
        found, seconds = Answers.blank(*chunk.probes.symbols.shape), 0.0
        for g in range(len(found.status)):
            rows, sizes = reduced.batch.rows_of(g), np.diff(reduced.batch.bounds_of(g)).tolist()
            partition = Partition.of_sizes(range(len(sizes)), sizes)
            graph = assemble_partite(Labels(range(len(rows))), Dense(rows), {}, partition)
            solver = _Guessing(self.solver)
            with self._turn:
                if chunk.cancelled.is_set():
                    break
                result = solve(graph, solver=solver, time_limit=chunk.time_limit, node_limit=chunk.node_limit)
            found.status[g] = STATUSES.index(result.status)
            found.nodes[g] = -1 if result.nodes is None else result.nodes
            if vertices := result.clique or solver.guess:
                found.messages[g, : len(sizes)] = vertices
            seconds += result.solve_seconds
        return BatchResult(found.messages, found.nodes, found.status), seconds


def method(solver: Solver) -> Method:
    require_support(solver, Request())
    return Method(BySolver(solver), settles=True)
