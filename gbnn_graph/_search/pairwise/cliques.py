"""The heaviest cliques of any graph: its order, the jobs of `branching` and `tabu`, and their turns."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Vector
from gbnn_graph._kernels.bits import pack, words_for
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.sorting import first_at_least
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.scheduler import SLICE, Job, Plan, Turn
from gbnn_graph._runtime.slices import SLICE as SET_UP_SLICE
from gbnn_graph._runtime.slices import in_slices
from gbnn_graph._search.degeneracy import degeneracy_order, earlier_neighbors
from gbnn_graph._search.pairwise import branching
from gbnn_graph._search.pairwise.branching import ANY_SIZE, DONE, FOUND, NODE, SHRINK, STATE, Question, Stack
from gbnn_graph._search.pairwise.lanes import NARROW, padded
from gbnn_graph._search.pairwise.ranking import Ranking, Scale
from gbnn_graph._search.pairwise.tabu import Walk, new_walk, walk_on
from gbnn_graph.graph.internal import adjacency_of

_CORE = 1024  # Tabu search keeps to so many vertices, the first in degeneracy order.
_HEADROOM = 16
_TABU_SHARE = 16  # Tabu search gets one slice in so many, beyond the first few.
_LONGEST_TURN = 64


@kernel
def _place_weights(
    position: Indices,
    edges: tuple[Indices, Indices, Indices],
    question: Question,
    fixed_weight: Indices,
    done: int,
) -> int:
    """Give each edge's weight to its arc. That of an edge to a fixed vertex goes to its other end.

    A vertex's `position` is -1 if it is fixed, and -2 if it is left out.
    """
    stop = min(done + SET_UP_SLICE, len(edges[0]))
    for edge in range(done, stop):
        u, v, weight = position[edges[0][edge]], position[edges[1][edge]], edges[2][edge]
        u, v = min(u, v), max(u, v)
        if u >= 0:
            arc = first_at_least(question.targets, question.starts[v], question.starts[v + 1], u)
            question.edge_weights[arc] = weight
        elif u == -1 and v >= 0:
            question.weights[v] += weight
        elif u == -1:
            fixed_weight[0] += weight
    return stop


@kernel
def _weigh_colours(
    question: Question, colours: Vector[np.int32], heaviest: Indices, worths: Indices, done: int
) -> int:
    """Colour the graph greedily, and find for each colour the most that a vertex and its earlier edges add.

    `heaviest` is scratch, and is -1 throughout, before and after.
    """
    effort = 0
    while done < len(colours) and effort < SET_UP_SLICE:
        low, high = question.starts[done], question.starts[done + 1]
        for arc in range(low, high):
            colour = colours[question.targets[arc]]
            heaviest[colour] = max(heaviest[colour], question.edge_weights[arc], 0)
        colours[done] = 0
        while heaviest[colours[done]] >= 0:
            colours[done] += 1
        edges = top = 0
        for arc in range(low, high):
            colour = colours[question.targets[arc]]
            if heaviest[colour] >= 0:
                top = max(top, heaviest[colour])
                edges += heaviest[colour]
                if question.size != ANY_SIZE:
                    edges = min(edges, top * (question.size - 1))
            heaviest[colour] = -1
        worths[colours[done]] = max(worths[colours[done]], question.weights[done] + edges)
        effort += 1 + high - low
        done += 1
    return done


class Ordered:
    """The `kept` vertices in degeneracy order. Each is joined to all the `fixed` ones."""

    def __init__(self, ranking: Ranking, kept: Indices, fixed: Sequence[int], budget: Budget) -> None:
        whole = adjacency_of(ranking.graph)
        subgraph = whole if len(kept) == whole.order else whole.induced(kept, budget.check)
        order, self.degeneracy = degeneracy_order(subgraph, budget)
        self.earlier = earlier_neighbors(subgraph, order, budget)
        self.names, self.fixed = kept[order], list(fixed)
        self.position = np.full(whole.order, -2)
        self.position[self.names], self.position[self.fixed] = np.arange(len(order)), -1


class Cliques:
    """The search at one scale, for the cliques that add `size` vertices to the fixed ones."""

    def __init__(self, graph: Ordered, size: int, ranking: Ranking, budget: Budget) -> None:
        self.graph, self.ranking = graph, ranking
        self._depth = graph.degeneracy + 1 if size == ANY_SIZE else size
        most = self._depth + len(graph.fixed)
        self.scale = scale = Scale(ranking, most + 1, (most + 1) ** 2, _HEADROOM, 0)
        earlier = np.zeros((len(ranking.earlier), len(graph.position)), np.bool_)
        for row, clique in zip(earlier, ranking.earlier, strict=True):
            row[list(clique)] = True
        # If no weight is negative, a clique loses nothing by growing.
        only_gains = min(ranking.weights.min(initial=0), ranking.edges.values.min(initial=0)) >= 0
        self.question = question = Question(
            starts=graph.earlier.starts,
            targets=graph.earlier.targets,
            edge_weights=np.zeros(len(graph.earlier.targets), np.int64),
            weights=scale.weights[graph.names],
            absent=-(1 << (np.iinfo(scale.number).bits - 3)),
            size=size,
            classes=graph.degeneracy + 1,
            maximal=size == ANY_SIZE and bool(ranking.maximal or only_gains),
            earlier=pack(earlier[:, graph.names]),
            differences=ranking.difference - (~earlier[:, graph.fixed]).sum(axis=1),
        )
        edges = ranking.edges.u, ranking.edges.v, scale.edge_weights
        fixed_weight = scale.weights[graph.fixed].sum(keepdims=True)
        in_slices(_place_weights, len(edges[0]), budget, graph.position, edges, question, fixed_weight)
        self._fixed_weight = int(fixed_weight[0])
        self.is_finished = False
        self.advance = branching.advance_narrow if scale.number is NARROW else branching.advance_wide

        colours, scratch = np.empty(len(graph.names), np.int32), np.full(graph.degeneracy + 2, -1)
        worths = np.full(graph.degeneracy + 1, -scale.reach)
        in_slices(_weigh_colours, len(colours), budget, question, colours, scratch, worths)
        best = sorted(worths.tolist(), reverse=True)
        scale.tighten(
            self._fixed_weight + sum(best[:size] if size != ANY_SIZE else (max(w, 0) for w in best))
        )

    def needed(self) -> int:
        """The scaled weight that must be added to the fixed vertices."""
        return self.scale.needed() - self._fixed_weight

    def consider(self, positions: Any) -> None:
        self.ranking.consider(self.graph.fixed + self.graph.names[positions].tolist())

    def new_stack(self) -> Stack[Any]:
        number, order, levels = self.scale.number, max(self.graph.degeneracy, 1), self._depth + 1
        width, words = padded(order), words_for(order)
        orders = [order, order]  # of the copies that can be in use at once. A root's is sorted into a second.
        while orders[-1]:
            orders.append(int(orders[-1] * SHRINK))
        sized = 1 if self.question.size == ANY_SIZE else self._depth
        return Stack(
            state=np.zeros(1, STATE),
            nodes=np.zeros(levels, NODE),
            candidates=np.empty((levels, words), np.uint64),
            branches=np.empty((levels, words), np.uint64),
            gains=np.zeros(levels * width, number),
            matrices=np.zeros(sum(each * padded(each) for each in orders), number),
            rows=np.empty(sum(orders) * words, np.uint64),
            names=np.empty(sum(orders), np.int64),
            bounds=np.zeros((2 * sized + 1) * width, number),
            uncoloured=np.empty(words, np.uint64),
            free=np.empty(words, np.uint64),
            members=np.empty(width, np.int64),
            degrees=np.empty(width, np.int64),
            marks=np.zeros(len(self.graph.names), np.int32),
        )

    def turns(self) -> Plan:
        """Search to the end, or until the scale is too coarse."""
        ranking, tabu, spent, spent_on_tabu = self.ranking, _Tabu(self), 0, 0
        jobs: list[Job] = [_Roots(self, 0, len(self.graph.names))]
        while jobs and not ranking.enough and not self.scale.is_coarse:
            slices = min(2 + spent // 4, _LONGEST_TURN)
            yield Turn(jobs, ranking, slices)
            spent += slices
            if jobs and not ranking.earlier and (due := 1 + spent // _TABU_SHARE - spent_on_tabu) > 0:
                spent_on_tabu += due
                yield Turn([tabu], ranking, due, is_parallel=False)
        self.is_finished = not jobs


class _Roots:
    """A job: the cliques whose last vertex is one of root..stop-1."""

    def __init__(self, search: Cliques, root: int, stop: int) -> None:
        self._search, self._stack = search, search.new_stack()
        self._state = state = self._stack.state[0]
        state["depth"], state["root"], state["stop"] = -1, root, stop

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, state = self._search, self._state
        state["needed"] = search.needed()
        nodes, outcome = search.advance(search.question, self._stack, SLICE, limit)
        if outcome == FOUND:
            search.consider(self._stack.nodes["vertex"][: state["depth"] + 1])
        return nodes, [] if outcome == DONE else [self]

    def split(self) -> Job | None:
        root, stop = int(self._state["root"]), int(self._state["stop"])
        if stop - root < (1 if self._state["depth"] >= 0 else 2):
            return None
        self._state["stop"] = middle = (root + stop) // 2
        return _Roots(self._search, middle, stop)


class _Tabu:
    """A job without end, which takes no nodes."""

    def __init__(self, search: Cliques) -> None:
        self._search = search

    @functools.cached_property
    def _walk(self) -> Walk:
        question = self._search.question
        order = min(len(question.weights), _CORE)
        starts, matrix = question.starts[: order + 1], np.full((order, order), question.absent)
        u, v = np.arange(order).repeat(np.diff(starts)), question.targets[: starts[-1]]
        matrix[u, v] = matrix[v, u] = question.edge_weights[: starts[-1]]
        np.fill_diagonal(matrix, 0)
        return new_walk(matrix, question.weights[:order], question.absent)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search, walk = self._search, self._walk
        walk.state[0]["best_weight"] = search.needed() - 1
        if walk_on(walk, search.question.size, SLICE // (2 * len(walk.gains) + 64)):
            search.consider(walk.best.nonzero()[0])
        return 0, [self]

    def split(self) -> None:
        return None
