"""The best cliques so far, by their exact weights, and the integers that stand for the weights in a kernel.

A kernel never decides which of two cliques is heavier. It gets each weight scaled and rounded up, and reports
every clique that reaches `Scale.needed` by those. Since no clique is lighter there than in truth, none that
matters is missed and every bound is true, however far apart the weights are in size.
"""

import functools
import heapq
import math
import sys
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._runtime.edge_weights import EdgeWeights
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._runtime.vertex_sets import common_neighbors
from gbnn_graph._search.pairwise.lanes import NARROW, WIDE
from gbnn_graph.graph import Graph

_NARROW_BITS, _WIDE_BITS = 30, 62
_FINER = 256  # A search starts again if the weights that still matter could be scaled so much finer.
_STRICT_SLICES = 64
_GAP = 2.0**16  # Weights that are closer than this factor leave each other bits enough.


class Ranking(Incumbent):
    """The `wanted` heaviest cliques that have `difference` vertices outside each of the `earlier` ones.

    With `maximal`, it takes only cliques that no vertex can join. `weights` has the type of the edges'.

    Attributes
    ----------
    cutoff : int, Fraction or None
        Once there are enough cliques, the weight that another must pass. It is exact, as are `weight` and
        `bound`.
    """

    def __init__(
        self,
        graph: Graph,
        weights: Array,
        edges: EdgeWeights,
        wanted: int = 1,
        maximal: bool = False,
        earlier: Sequence[Sequence[int]] = (),
        difference: int = 1,
    ) -> None:
        super().__init__()
        self.graph, self.weights, self.edges = graph, weights, edges
        self.wanted, self.maximal, self.earlier, self.difference = wanted, maximal, earlier, difference
        self.cutoff: Any = None
        self._heap: list[
            tuple[float, int, frozenset[int]]
        ] = []  # the lightest first, and of those the newest
        self._seen: set[frozenset[int]] = set()

    @property
    def enough(self) -> bool:
        return self.cutoff is not None and self.cutoff >= self.bound

    @property
    def has_floats(self) -> bool:
        return self.weights.dtype.kind == "f"

    @property
    def seeks_the_best_alone(self) -> bool:
        return self.wanted == 1 and not self.earlier

    def weigh(self, clique: Sequence[int]) -> Any:
        """The exact weight. With floats, what each rounding has lost is summed again, until nothing is."""
        terms = self.edges.terms(self.weights, clique)
        if not self.has_floats:
            return sum(terms)
        exact = Fraction(0)
        while rest := math.fsum(terms):
            exact += Fraction(rest)
            terms.append(-rest)
        return exact

    def rounded_bound(self) -> float | None:
        """The bound, rounded as the weight of a clique is for the caller."""
        if self.bound == math.inf:
            return None
        return float(min(self.bound, sys.float_info.max)) if self.has_floats else math.floor(self.bound)

    def consider(self, clique: Sequence[int]) -> None:
        """Keep a clique if it qualifies, and is among the heaviest."""
        members, weight = frozenset(clique), self.weigh(clique)
        if self.cutoff is not None and weight <= self.cutoff:
            return
        if any(len(members.difference(other)) < self.difference for other in self.earlier):
            return
        if self.maximal and len(common_neighbors(self.graph, clique)):
            return
        self.offer(clique, weight)
        with self._lock:
            if members not in self._seen:
                self._seen.add(members)
                heapq.heappush(self._heap, (weight, -len(self._seen), members))
                if len(self._heap) > self.wanted:
                    heapq.heappop(self._heap)
                if len(self._heap) == self.wanted:
                    self.cutoff = self._heap[0][0]

    def ranked(self) -> list[list[int]]:
        """The cliques, the heaviest first."""
        return [sorted(members) for _, _, members in sorted(self._heap, reverse=True)]

    @functools.cached_property
    def sizes(self) -> Array:
        """The sizes of the weights that are not 0, rising."""
        sizes = np.unique(np.abs(np.concatenate([self.weights, self.edges.values])))
        return sizes[sizes > 0]

    @functools.cached_property
    def decimal_step(self) -> float:
        """A number such as 0.01 of which all the weights are small multiples but for their rounding, or 0."""
        sizes = self.sizes
        for step in [sizes[0].item(), *(10.0**-digits for digits in range(10))] if len(sizes) else ():
            are_small = sizes[-1].item() < step * 2**30
            if are_small and (np.abs(np.round(sizes / step) * step - sizes) <= sizes * 2.0**-51).all():
                return float(step)
        return 0.0


def _bits(number: Fraction) -> int:
    """An exponent, at most 1 too large, with ``number < 2 ** exponent``."""
    return number.numerator.bit_length() - number.denominator.bit_length() + 1


class _Narrowing:
    """Shrinks huge floats that are multiples of a step which outweighs any sum of `terms` other weights.

    Cliques are then ranked by their steps first and by the other weights next, as they are with any other
    such step. This is the usual case of a huge weight that forces a choice, or forbids it.
    """

    def __init__(self, ranking: Ranking, terms: int) -> None:
        self._light, self._steps = math.inf, (Fraction(1), Fraction(1))  # the true step and the narrow one
        sizes = ranking.sizes if ranking.has_floats else np.empty(0)
        for gap in np.flatnonzero(sizes[1:] / (_GAP * terms) > sizes[:-1])[::-1].tolist():
            heavy = list(map(Fraction, sizes[gap + 1 :].tolist()))
            step = Fraction(math.gcd(*(h.numerator for h in heavy)), max(h.denominator for h in heavy))
            narrow = Fraction(2) ** _bits(4 * terms * Fraction(sizes[gap]))
            if step <= narrow or heavy[-1] > step * 2**52:
                break
            self._light, self._steps = sizes[gap], (step, narrow)

    @property
    def is_used(self) -> bool:
        return self._light < math.inf

    def of_weights(self, values: Array) -> Array:
        if not self.is_used:
            return values
        values, is_heavy = values.copy(), np.abs(values) > self._light
        values[is_heavy] = values[is_heavy] / float(self._steps[0]) * float(self._steps[1])
        return values

    def of_sum(self, weight: Any, backwards: bool = False) -> Any:
        old, new = self._steps[::-1] if backwards else self._steps
        return weight if old == new else weight + round(weight / old) * (new - old)


class Scale:
    """The weights times a power of two, rounded up, for sums of up to so many vertices and edges.

    No such sum passes `reach` either way, and `headroom` times that fits in the type `number`. That is
    `NARROW` if the weights are integers that leave it `spare_bits` for fractions.

    A weight so low that no clique with it could pass the cutoff is raised, so that a huge penalty does not
    cost the other weights their precision.
    """

    def __init__(self, ranking: Ranking, vertices: int, edges: int, headroom: int, spare_bits: int) -> None:
        self._ranking, self._terms, self._slices = ranking, (max(vertices, 1), max(edges, 1)), 0
        self._narrowing = _Narrowing(ranking, sum(self._terms))
        self._may_tie = ranking.has_floats and not self._narrowing.is_used
        arrays = [self._narrowing.of_weights(values) for values in (ranking.weights, ranking.edges.values)]
        self._highs = [Fraction(values.max(initial=0).item()) for values in arrays]
        self._lows = [Fraction(values.min(initial=0).item()) for values in arrays]
        self._highest = sum(high * terms for high, terms in zip(self._highs, self._terms, strict=True))
        floor, self._span = self._floor_and_span()
        bits = _bits(self._span * headroom)
        is_narrow = not self._ranking.has_floats and bits + spare_bits <= _NARROW_BITS
        self.number: Any = NARROW if is_narrow else WIDE
        self._power = (_NARROW_BITS if is_narrow else _WIDE_BITS) - bits
        self._factor = Fraction(2) ** self._power
        self.reach = math.ceil(self._span * self._factor) + (1 if is_narrow else sum(self._terms))
        self.weights, self.edge_weights = (self._rounded_up(values, floor) for values in arrays)
        used = int(np.bitwise_or.reduce(self.weights) | np.bitwise_or.reduce(self.edge_weights))
        self._grain = used & -used or 1  # Every scaled sum is a multiple of this.
        self._needed: tuple[Any, int] = (None, -self.reach)

    def _floor_and_span(self) -> tuple[Fraction, Fraction]:
        """The weight to which lower ones are raised, and a size that no sum then passes."""
        floor, cutoff = min(self._lows), self._ranking.cutoff
        if cutoff is not None:
            floor = max(floor, 2 * (self._narrowing.of_sum(cutoff) - self._highest))
        sizes = (max(high, -max(low, floor)) for high, low in zip(self._highs, self._lows, strict=True))
        return floor, Fraction(sum(size * terms for size, terms in zip(sizes, self._terms, strict=True)))

    def _rounded_up(self, values: Array, floor: Fraction) -> Indices:
        if not self._ranking.has_floats:
            values = np.maximum(values, math.floor(floor))
            return values << self._power if self._power >= 0 else ((values - 1) >> -self._power) + 1
        with np.errstate(under="ignore"):
            scaled = np.ceil(np.ldexp(np.maximum(values, float(floor)), self._power)).astype(np.int64)
        return np.where(values > 0, np.maximum(scaled, 1), scaled)  # A tiny weight may have underflowed.

    @property
    def is_coarse(self) -> bool:
        """Whether the cutoff has risen so far that a new scale would be much finer."""
        return self._floor_and_span()[1] * _FINER < self._span

    def needed(self) -> int:
        """The scaled weight that a clique must reach to have a chance. A job asks before each slice.

        Sums of decimals such as 0.1 that tie on paper differ in their last bits, and no bound can tell them
        apart. There may be very many, so a search that is not soon over takes them as the ties that they are.
        """
        self._slices += 1
        cutoff, is_long = self._ranking.cutoff, self._slices > _STRICT_SLICES
        known_for, needed = self._needed
        if cutoff is not None and known_for != (cutoff, is_long):
            margin = 0.99 * self._ranking.decimal_step if is_long and self._may_tie else 0
            passed = (self._narrowing.of_sum(cutoff) + Fraction(margin)) * self._factor
            least = (passed // self._grain + 1) * self._grain
            needed = min(max(least, -self.reach), self.reach + 1)
            self._needed = (cutoff, is_long), needed
        return needed

    def tighten(self, scaled: int) -> None:
        """Take note that no clique which is still to be found weighs more than this."""
        narrow = min(scaled // self._grain * self._grain / self._factor, self._highest)
        bound = self._narrowing.of_sum(narrow, backwards=True) if self._ranking.has_floats else narrow // 1
        self._ranking.bound = min(self._ranking.bound, bound)
