"""A bound for a graph whose *conflicts*, the pairs that are not joined, lie mostly inside communities.

However the vertices are shared out, a clique weighs no more than the heaviest cliques of all the shares
together. If there are few conflicts between the shares, some clique often reaches that sum. A colouring is
the special case of independent shares, and can be far weaker: a graph with no triangle may need any number of
colours. The shares here are the communities of the complement, as label propagation finds them.

References
----------
U. N. Raghavan, R. Albert and S. Kumara, "Near linear time algorithm to detect community structures in
large-scale networks", 2007.
"""

from collections.abc import Generator

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Rows
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import drop_lowest, lowest, popcount, unsigned
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job, Turn
from gbnn_graph._runtime.slices import blocks
from gbnn_graph._search.components import components
from gbnn_graph._search.maximum.branch_and_bound import SLICE, BranchAndBound
from gbnn_graph._search.maximum.subgraph import Subgraph, sample_of_common_neighbors
from gbnn_graph.graph.internal import Dense, Sparse, from_pairs

_ROUNDS = 3  # of moving single vertices, and then joining communities
_MOST_DENSITY = 1 / 3  # of the conflicts. With more, a community is hardly easier than the whole.
_MOST_VERTICES, _MOST_CONFLICTS = 1 << 13, 1 << 20  # so that no single step takes long
_SHARE = 8  # The search has had so many times the work of a try before that try is made.


def _clustered_conflicts(graph: Subgraph) -> Dense | None:
    """The complement, if it is thin and has far more triangles than chance gives."""
    if (order := len(graph.names)) > _MOST_VERTICES:
        return None
    degree = order - 1 - graph.adjacency.degrees().mean()
    if not 1 < degree < min(_MOST_DENSITY * order, _MOST_CONFLICTS / order):
        return None
    conflicts = graph.adjacency.complement()
    shared = sample_of_common_neighbors(conflicts.rows())
    return conflicts if shared.sum() > len(shared) * max(1, 2 * degree**2 / order) else None


@kernel
def _follow_conflicts(conflicts: Rows, vertices: Indices, community: Indices, pull: Indices) -> None:
    """Move each of the `vertices` to the community that pulls it most.

    A vertex is pulled by each that it conflicts with, and far more if the two share other conflicts, as they
    seldom do by chance. `pull` is scratch.
    """
    words = conflicts.shape[1]
    for v in vertices:
        for b in range(len(pull)):
            pull[b] = 0
        own, strongest = conflicts[unsigned(v)], community[v]
        for w in range(words):
            word = own[unsigned(w)]
            while word:
                u, shared = unsigned((w << 6) + lowest(word)), 0
                word = drop_lowest(word)
                for x in range(words):
                    shared += popcount(own[unsigned(x)] & conflicts[u, unsigned(x)])
                pull[unsigned(community[u])] += 1 + shared * shared
                if pull[unsigned(community[u])] > pull[unsigned(strongest)]:
                    strongest = community[u]
        community[v] = strongest


def _join_pieces(conflicts: Sparse, community: Indices, budget: Budget) -> Indices:
    """Number the communities from 0. Two that conflict in a third of their pairs become one."""
    _, community, sizes = np.unique(community, return_inverse=True, return_counts=True)
    pairs = (len(sizes) * community).repeat(conflicts.degrees()) + community[conflicts.targets]
    pairs, between = np.unique(pairs, return_counts=True)
    one, other = np.divmod(pairs, len(sizes))
    close = (between > 2) & (3 * between > sizes[one] * sizes[other])
    links, joined = from_pairs(len(sizes), one[close], other[close]).sparse(), np.empty_like(sizes)
    for number, pieces in enumerate(components(links, budget)):
        joined[pieces] = number
    return joined[community]


def _find_communities(conflicts: Dense, order: Indices, budget: Budget) -> Indices:
    """The community of each vertex, numbered from 0. The vertices move in the given `order`."""
    rows, sparse = conflicts.rows(), conflicts.sparse(budget.check)
    community, pull, count = np.arange(len(rows)), np.empty(len(rows), np.int64), len(rows)
    for _ in range(_ROUNDS):
        for _ in range(2):
            for some in blocks(len(rows), rows.size // 16, budget):
                _follow_conflicts(rows, order[some], community, pull)
            budget.check()
        before, community = count, _join_pieces(sparse, community, budget)
        if (count := community.max() + 1) == before:
            break
    return community


class CommunityBound:
    """The tries at this bound for one graph. The next is `due` once the search has had so many slices."""

    def __init__(self, graph: Subgraph, budget: Budget) -> None:
        self._graph, self._budget, self._conflicts = graph, budget, _clustered_conflicts(graph)
        self.due = np.inf
        if self._conflicts is not None:
            effort = (
                2 * _ROUNDS * int(self._conflicts.degrees().sum()) * (8 + self._conflicts.rows().shape[1])
            )
            self.due = _SHARE * (effort // SLICE)

    def attempt(self, spent: int) -> Generator[Turn, None, float]:
        """Find the communities, in a new order each time, and return the sum of their bounds, or infinity.

        Each is searched for about a slice, and for longer the more slices the whole search has `spent`.
        """
        assert self._conflicts is not None
        graph, budget, count = self._graph, self._budget, self._conflicts.order
        self.due = _SHARE * max(spent, 2)
        order = np.random.default_rng(spent).permutation(count) if spent else np.arange(count)
        community, searches = _find_communities(self._conflicts, order, budget), {}
        if not community.any():
            return np.inf
        for number in np.argsort(-np.bincount(community), kind="stable"):  # The last job runs first.
            budget.check()
            # As an order of classes it is never reordered, so one job holds all that is left of its search.
            inside = graph.dense(np.flatnonzero(community == number), budget)._replace(by_class=True)
            best = Incumbent()
            searches[BranchAndBound(inside, best, budget)] = best
        jobs: list[Job] = list(searches)
        yield Turn(jobs, Incumbent(), len(jobs) + spent // _SHARE, is_parallel=False)
        return sum(max(best.weight, job.bound() if job in jobs else 0) for job, best in searches.items())
