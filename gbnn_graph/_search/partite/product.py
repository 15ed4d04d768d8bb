"""Search independent pieces of a graph apart: their counts multiply, and their weights add."""

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.scheduler import Job
from gbnn_graph._search.partite.choices import Choices
from gbnn_graph._search.partite.dense import Aim
from gbnn_graph._search.partite.search import COUNTING, HEAVIEST


class Factors(NamedTuple):
    """A problem in pieces, with no conflict between two of them."""

    free: Choices  # the parts that have no conflict at all
    linked: list[Choices]


class _Factor:
    """The search of one piece."""

    def __init__(self, choices: Choices) -> None:
        self.choices, self.incumbent = choices, Incumbent()
        self.jobs = 1  # that have not ended

    @property
    def is_done(self) -> bool:
        return self.jobs == 0 or self.incumbent.enough

    @property
    def clique(self) -> list[int] | None:
        found = self.incumbent.cliques[0] if self.incumbent.cliques else self.incumbent.best
        return None if found is None else list(found)

    def start_from(self, best: set[int]) -> None:
        """Take this piece's share of a clique of the whole problem, and a first bound."""
        names, weights = self.choices.reported(), self.choices.weighed()
        mine = [at for at, name in enumerate(names.tolist()) if name in best]
        if mine:
            self.incumbent.offer(names[mine].tolist(), weights[mine].sum().item())
        self.first_bound = np.maximum.reduceat(weights, self.choices.bounds[:-1]).sum().item()

    @property
    def bound(self) -> float:
        ceiling = self.incumbent.weight if self.is_done else self.incumbent.ceiling
        return self.first_bound if ceiling is None else ceiling


class _Product:
    """Keeps the incumbent of the whole problem in step with those of its factors."""

    def __init__(self, factors: Factors, aim: Aim) -> None:
        self.aim, self.lock, self.has_failed = aim, threading.Lock(), False
        self.factors = list(map(_Factor, factors.linked))
        for factor in self.factors if aim.goal == HEAVIEST else ():
            factor.start_from(set(aim.incumbent.best or ()))
        free, weights = factors.free, factors.free.weighed()
        heaviest = np.lexsort((-weights, free.part()))[free.bounds[:-1]]
        self._free_count = math.prod(np.diff(free.bounds).tolist())
        self._free_clique, self._free_weight = (
            free.reported()[heaviest].tolist(),
            weights[heaviest].sum().item(),
        )

    def update(self) -> None:
        """Report what the factors have found, if each has found something."""
        goal, incumbent = self.aim
        if goal == COUNTING:
            counts = [factor.incumbent.count for factor in self.factors]
            self.aim.count_at_least(self._free_count * math.prod(counts) if all(counts) else 0)
        elif all(factor.clique for factor in self.factors):
            clique = self._free_clique + [v for factor in self.factors for v in factor.clique or ()]
            self.aim.report(
                1, [clique], self._free_weight + sum(factor.incumbent.weight for factor in self.factors)
            )
            if goal == HEAVIEST:
                incumbent.ceiling = self._free_weight + sum(factor.bound for factor in self.factors)


class _Turns:
    """A job: the jobs of a product's factors, which take turns, since any may prove to have no clique."""

    def __init__(
        self,
        product: _Product,
        start: Callable[[Choices, Aim], Job],
        waiting: deque[tuple[_Factor, Job | None]],
    ) -> None:
        self._product, self._start, self._waiting = product, start, waiting
        self._until_update = len(waiting)

    def run(self, limit: int) -> tuple[int, list[Job]]:
        product, (factor, job) = self._product, self._waiting.popleft()
        if product.has_failed:
            return 0, []
        job = job or self._start(factor.choices, Aim(product.aim.goal, factor.incumbent))
        nodes, rest = (0, []) if factor.is_done else job.run(limit)
        self._waiting += [(factor, each) for each in rest]
        self._until_update -= 1
        with product.lock:
            factor.jobs += len(rest) - 1
            product.has_failed |= factor.is_done and not (factor.incumbent.count or factor.clique)
            if self._until_update <= 0 or not self._waiting:  # once a round, since it looks at every factor
                self._until_update = len(self._waiting)
                product.update()
        return nodes, [self] if self._waiting and not product.has_failed else []

    def split(self) -> Job | None:
        given = deque(self._waiting.pop() for _ in range(len(self._waiting) // 2))
        if not given:
            factor, job = self._waiting[0]
            if job is None or (half := job.split()) is None:
                return None
            with self._product.lock:
                factor.jobs += 1
            given.append((factor, half))
        return _Turns(self._product, self._start, given)


def jobs_for_product(factors: Factors, aim: Aim, start: Callable[[Choices, Aim], Job]) -> list[Job]:
    """The jobs that settle a problem by its factors. `start` makes the first job for one of them."""
    product = _Product(factors, aim)
    product.update()
    waiting: deque[tuple[_Factor, Job | None]] = deque((factor, None) for factor in product.factors)
    return [_Turns(product, start, waiting)] if waiting else []
