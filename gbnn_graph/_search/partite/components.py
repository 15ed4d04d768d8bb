"""Combine the answers of a problem's independent components: their counts multiply, and their weights add."""

import math
import threading
from typing import NamedTuple

import numpy as np

from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.partite.dense import Collector, Domains
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST


class Decomposition(NamedTuple):
    """A problem in components, with no conflict between two of them."""

    free: Domains  # the parts that have no conflict at all
    components: list[Domains]


class Component:
    """How far the search of one component has come."""

    def __init__(self, domains: Domains, goal: int) -> None:
        self.domains, self.incumbent = domains, Incumbent()
        self.collector = Collector(goal, self.incumbent)
        self.jobs = 1  # that have not ended

    @property
    def is_done(self) -> bool:
        return self.jobs == 0 or self.incumbent.enough

    @property
    def clique(self) -> list[int] | None:
        found = self.incumbent.cliques[0] if self.incumbent.cliques else self.incumbent.best
        return None if found is None else list(found)

    def start_from(self, best: set[int]) -> None:
        """Take this component's share of a clique of the whole problem, and a first bound."""
        names, weights = self.domains.reported(), self.domains.weighed()
        mine = [at for at, name in enumerate(names.tolist()) if name in best]
        if mine:
            self.incumbent.offer(names[mine].tolist(), weights[mine].sum().item())
        self._first_bound = np.maximum.reduceat(weights, self.domains.bounds[:-1]).sum().item()

    @property
    def bound(self) -> float:
        ceiling = self.incumbent.weight if self.is_done else self.incumbent.ceiling
        return self._first_bound if ceiling is None else ceiling


class Product:
    """Keeps the incumbent of the whole problem in step with those of its components.

    The components' jobs tell it of each slice and each split, from any thread.
    """

    def __init__(self, decomposition: Decomposition, collector: Collector) -> None:
        self._collector, self._lock = collector, threading.Lock()
        self.components = [Component(domains, collector.goal) for domains in decomposition.components]
        self.has_no_clique = threading.Event()
        if collector.goal == HEAVIEST:
            best = set(collector.incumbent.best or ())
            for component in self.components:
                component.start_from(best)
        free, weights = decomposition.free, decomposition.free.weighed()
        heaviest = np.lexsort((-weights, free.part()))[free.bounds[:-1]]
        self._free_count = math.prod(np.diff(free.bounds).tolist())
        self._free_clique = free.reported()[heaviest].tolist()
        self._free_weight = weights[heaviest].sum().item()
        self._jobs = self._slices_until_report = len(self.components)
        self._report()

    def note_split(self, component: Component) -> None:
        with self._lock:
            component.jobs += 1
            self._jobs += 1

    def note_slice(self, component: Component, jobs_left: int) -> None:
        """One of a component's jobs has worked a slice, and left so many jobs in its place."""
        with self._lock:
            component.jobs += jobs_left - 1
            self._jobs += jobs_left - 1
            if component.is_done and not (component.incumbent.count or component.clique):
                self.has_no_clique.set()
            # A report looks at every component, so there is only one for each round of the jobs.
            self._slices_until_report -= 1
            if self._slices_until_report <= 0 or not self._jobs:
                self._slices_until_report = self._jobs
                self._report()

    def _report(self) -> None:
        """Report what the components have found, if each has found something."""
        collector, components = self._collector, self.components
        if collector.goal == COUNTING:
            counts = [each.incumbent.count for each in components]
            collector.count_at_least(self._free_count * math.prod(counts) if all(counts) else 0)
        elif all(each.clique for each in components):
            clique = self._free_clique + [v for each in components for v in each.clique or ()]
            weight = self._free_weight + sum(each.incumbent.weight for each in components)
            collector.report(1, [clique], weight)
            if collector.goal == HEAVIEST:
                collector.incumbent.ceiling = self._free_weight + sum(each.bound for each in components)
