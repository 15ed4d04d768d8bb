"""A portfolio: forward checking and the reasoning searches take turns, until either settles the problem.

Forward checking is the best on easy and on random graphs, so it goes first, for about as long as the graph
would take to study. A survey of a few vertices follows. If the graph looks structured, reasoning gets half of
the effort. If not, it starts far later and gets little. This file sets those shares, and the scheduler says
whose turn it is.

Reasoning may find that the problem falls into components. Each of those then gets a portfolio of its own.
"""

import threading
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._kernels.clock import paused
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Allowance, Job, RoundRobin, Share, Steps, next_in_turn
from gbnn_graph._search.partite.components import Component, Decomposition, Product
from gbnn_graph._search.partite.dense import Collector, Domains, Packed, PackedSearch
from gbnn_graph._search.partite.overbooking import with_counting
from gbnn_graph._search.partite.search import COUNTING

_HEAD_START, _HEAD_START_PER_VERTEX = 300_000, 400  # the effort of forward checking before any other
_DENSE_DELAY = 8_000_000  # more of it if the graph has many conflicts, so that even the survey costs little
_LEAST_SLICE = 125_000  # of effort, for forward checking
_MOST_VERTICES = 1 << 15  # reasoning keeps two more bit matrices
_MOST_COMPARED = 4096  # once one side has listed this many cliques, it goes on alone
_SAMPLE = 12  # vertices in the survey


class FirstSlice:
    """A job: the first slice of forward checking, after which most searches are over.

    Any other goes on in a portfolio. `wants_all` says that a listing does not end with its first clique.
    """

    def __init__(self, search: PackedSearch, wants_all: bool = False) -> None:
        self._search, self._wants_all = search, wants_all

    def run(self, limit: int) -> tuple[int, list[Job]]:
        search = self._search
        nodes, rest = search.run(limit)
        is_found = search.collector.incumbent.cliques and not self._wants_all
        if not rest or is_found:
            return nodes, rest
        if len(search.packed.vertices) <= _MOST_VERTICES:
            rest = [_PortfolioJob(_Portfolio(search, self._wants_all, nodes), search)]
        return nodes, with_counting(rest, search)

    def split(self) -> None:
        return None


class _Side(Share):
    """One side of a portfolio. Both count or list the same cliques, so for those each collects its own."""

    def __init__(self, effort: int, collector: Collector, wants_all: bool) -> None:
        super().__init__(effort)
        is_apart = wants_all or collector.goal == COUNTING
        self.collector = Collector(collector.goal, Incumbent()) if is_apart else collector
        self.listed: set[tuple[int, ...]] = set()


class _Portfolio:
    """What the threads of one search share. Any of them may take the next step of the reasoning."""

    def __init__(self, search: PackedSearch, wants_all: bool, nodes: int) -> None:
        packed, collector = search.packed, search.collector
        self._collector, self._wants_all, self._is_over = collector, wants_all, False
        self._node_effort = search.node_effort
        # Forward checking carries over what its first slice has spent and found.
        self._checking = _Side(nodes * self._node_effort, collector, wants_all)
        self._checking.collector.incumbent.count = collector.incumbent.count
        self._checking.listed.update(map(tuple, collector.incumbent.cliques))
        search.collector = self._checking.collector
        head_start = _HEAD_START + _HEAD_START_PER_VERTEX * len(packed.vertices)
        self._reasoning = _Side(head_start, collector, wants_all)
        self._lock, self._allowance = threading.Lock(), Allowance()
        self._steps = _reason(packed.domains, search.fixed, self._reasoning, wants_all, self._allowance)

    def run(self, job: Job, search: PackedSearch, limit: int) -> tuple[int, list[Job]]:
        """Work one slice for the side whose turn it is, as `Job.run` does."""
        checking, reasoning = self._checking, self._reasoning
        if self._is_over:
            return 0, []
        if next_in_turn(reasoning, checking) is reasoning and self._lock.acquire(blocking=False):
            try:
                nodes, jobs = self._step(limit)
            finally:
                self._lock.release()
            return nodes, jobs if self._is_over else [job]
        effort = max(reasoning.effort - checking.effort, checking.effort // 8, _LEAST_SLICE)
        nodes, rest = search.run(limit, effort // self._node_effort + 1)
        checking.effort += nodes * self._node_effort
        self._pass_on(checking, reasoning)
        return nodes, [job] if rest else []

    def _step(self, limit: int) -> tuple[int, list[Job]]:
        """Take one step of the reasoning. Return its nodes, and the jobs of any components that it found."""
        jobs, self._allowance.nodes = [], limit
        try:
            self._reasoning.effort += next(self._steps)
        except StopIteration as stop:
            self._is_over = True
            jobs = _jobs_for_components(stop.value, self._collector) if stop.value else []
        self._pass_on(self._reasoning, self._checking)
        return limit - self._allowance.nodes, jobs

    def _pass_on(self, side: _Side, other: _Side) -> None:
        """Report what one side has found and the other has not."""
        found, incumbent = side.collector.incumbent, self._collector.incumbent
        if self._collector.goal == COUNTING:
            self._collector.count_at_least(found.count)
        elif self._wants_all:
            cliques, found.cliques = found.cliques, []
            new = [c for c in cliques if tuple(c) not in other.listed] if other.listed else cliques
            incumbent.cliques += new
            if len(side.listed) + len(cliques) > _MOST_COMPARED:
                other.is_out = True
            if not other.is_out:
                side.listed.update(map(tuple, cliques))


class _PortfolioJob:
    """A job: a share of the tree of forward checking, which stands aside when it is reasoning's turn."""

    def __init__(self, portfolio: _Portfolio, search: PackedSearch) -> None:
        self._portfolio, self._search = portfolio, search

    def run(self, limit: int) -> tuple[int, list[Job]]:
        return self._portfolio.run(self, self._search, limit)

    def split(self) -> Job | None:
        half = self._search.split()
        return half and _PortfolioJob(self._portfolio, half)


def _reason(
    domains: Domains, fixed: Indices, side: _Side, wants_all: bool, allowance: Allowance
) -> Steps[Decomposition | None]:
    """Survey the graph, wait as long as that calls for, and then reason.

    These steps must not refer to the portfolio that holds them. Such a cycle would keep all their memory
    after the call, until the garbage collector came round.
    """
    if has_many_conflicts(domains):
        yield _DENSE_DELAY
    handicap, delay = prospects_of(domains)
    yield delay - side.effort // 2  # the head start is half paid back
    with paused():  # most searches never come here, so they need not import it
        from gbnn_graph._search.partite.reasoning.reasoner import Reasoner
    steps = Reasoner(domains, fixed, side.collector, wants_all, allowance).steps()
    while True:
        try:
            yield handicap * next(steps)
        except StopIteration as stop:
            return stop.value


def _jobs_for_components(decomposition: Decomposition, collector: Collector) -> list[Job]:
    """The components take turns, since any of them may prove to have no clique, which settles the problem."""
    product = Product(decomposition, collector)
    jobs = [_ComponentJob(product, component) for component in product.components]
    return [RoundRobin(jobs, product.has_no_clique)] if jobs else []


class _ComponentJob:
    """A job: a share of the search of one component. The first lays the component out when its turn comes."""

    def __init__(self, product: Product, component: Component, job: Job | None = None) -> None:
        self._product, self._component, self._job = product, component, job

    def run(self, limit: int) -> tuple[int, list[Job]]:
        product, component = self._product, self._component
        job = self._job or FirstSlice(PackedSearch(Packed(component.domains), component.collector))
        nodes, rest = (0, []) if component.is_done else job.run(limit)
        product.note_slice(component, jobs_left=len(rest))
        return nodes, [_ComponentJob(product, component, each) for each in rest]

    def split(self) -> Job | None:
        if self._job is None or (half := self._job.split()) is None:
            return None
        self._product.note_split(self._component)
        return _ComponentJob(self._product, self._component, half)


class Prospects(NamedTuple):
    """What a survey of a few vertices' conflicts says about how far reasoning is likely to pay."""

    handicap: int  # how many times over the effort of reasoning counts
    delay: int  # the further effort that forward checking gets first


STRUCTURED, DOUBTFUL, RANDOM = Prospects(1, 0), Prospects(10, 10_000_000), Prospects(40, 100_000_000)


def has_many_conflicts(domains: Domains) -> bool:
    """Whether over a twelfth of the pairs across parts conflict, as is rare in a structured problem.

    This takes a tenth of the time of `prospects_of`. It errs towards False for a subgraph.
    """
    order = len(domains.vertices)
    rows = domains.source[domains.vertices[:: order // _SAMPLE + 1]]
    across = len(rows) * (order - order / domains.parts)
    return 12 * (across - int(np.bitwise_count(rows).sum())) > across


def prospects_of(domains: Domains) -> Prospects:
    """Structure shows as far more triangles of conflicts than chance gives, or as few parts that conflict."""
    part, bounds = domains.part(), domains.bounds

    def conflicts_of(positions: Indices) -> Flags:
        joined = unpack(domains.source[domains.vertices[positions]], len(domains.source))
        return ~joined.take(domains.vertices, axis=1) & (part[positions, None] != part)

    def parts_met(conflicts: Flags) -> Flags:
        return np.logical_or.reduceat(conflicts, bounds[:-1], axis=1)

    sample = np.arange(_SAMPLE) * len(part) // _SAMPLE
    own = conflicts_of(sample)
    count, of_others = np.count_nonzero(own), conflicts_of(own.argmax(axis=1))
    triangles, by_chance = np.count_nonzero(own & of_others), count * np.count_nonzero(of_others) / own.size
    if count < 4 * _SAMPLE or triangles > 2 * by_chance + _SAMPLE:
        return STRUCTURED
    met = parts_met(own)
    share_met = np.count_nonzero(met) / met.size
    if count > own.size / 20 and share_met > 1 / 5:
        return RANDOM
    # The conflicts are few. They follow the parts if another vertex of the same part meets the same others.
    mates = np.where(sample > bounds[part[sample]], sample - 1, bounds[part[sample] + 1] - 1)
    share_again = np.count_nonzero(met & parts_met(conflicts_of(mates))) / np.count_nonzero(met)
    return STRUCTURED if share_again > (1 + share_met) / 2 else DOUBTFUL
