"""The scale on which `prices` works, and how far its floats can be trusted."""

import math

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph._search.partite.reasoning.conflicts import Conflicts

ROUNDING = 3e-14  # of a sum of floats, as a part of the sum of their sizes
_SAME = 1e-12  # float weights of cliques that differ by less than this part count as equal


def _grain(values: Array) -> float:
    """A number of which all the values are multiples, such as 1 or 0.05, or else 0."""
    if values.dtype.kind != "f":
        return int(np.gcd.reduce(values)) or 1
    for digits in range(7 if np.abs(values).max() < 1e100 else 0):
        whole = np.round(values * 10**digits)
        if (np.abs(whole - values * 10**digits) <= 1e-15 * np.abs(whole)).all():
            return (_grain(whole.astype(np.int64)) if np.abs(whole).max() < 2**53 else 1) / 10**digits
    return 0


class Scale:
    """The kernel's weights are floats of about -1 to 0, with 0 for the heaviest vertex of each part.

    Each allowance for rounding is in proportion to the terms of the sum in hand, so that a huge penalty on
    some vertices blurs no comparison among the others.
    """

    def __init__(self, graph: Conflicts, weights: Array) -> None:
        tops = np.maximum.reduceat(weights, graph.bounds[:-1])
        self._is_whole, self._top = weights.dtype.kind == "i", sum(tops.tolist())
        if self._is_whole:
            shortfalls = (tops[graph.part] - weights).view(np.uint64)  # which is exact even past int64
            self._unit = float(shortfalls.max()) or 1.0
            self.weights, self._grain = shortfalls / -self._unit, _grain(shortfalls) / self._unit
        else:  # dividing by a power of two is exact
            self._unit = 2.0 ** (math.frexp(np.abs(weights).max())[1] - 1)
            self.weights = weights / self._unit - tops[graph.part] / self._unit
            self._grain = _grain(weights) / self._unit
        self._top_error = 0.0 if self._is_whole else ROUNDING * float(np.abs(tops / self._unit).sum())

    def target(self, best: float) -> float:
        """What a clique must reach on this scale to be heavier than `best`."""
        if self._is_whole:
            return (best - self._top) / self._unit * (1 + ROUNDING) + self._grain * (1 - ROUNDING)
        best /= self._unit
        stride = max(self._grain * (1 - ROUNDING), _SAME * abs(best))
        return best - self._top / self._unit + stride - self._top_error - ROUNDING * abs(best)

    def ceiling(self, bound: float) -> float:
        """A bound on this scale as a weight."""
        if self._is_whole:
            return self._top + math.floor(bound * self._unit)
        return min((self._top / self._unit + bound + self._top_error) * self._unit, self._top)
