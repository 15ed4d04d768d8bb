"""Float weights as 64-bit integers, whose sums are exact in any order.

The integers keep 61 bits of the sum of all weights. Two sets tie only if their weights agree to about as many
digits as a float has. Where a few huge weights would blur all the others, they are first made smaller in a
way that changes no optimum.
"""

import math
from fractions import Fraction

import numpy as np

from gbnn_graph._kernels.arrays import Floats, Indices
from gbnn_graph.graph.internal import Adjacency

_BITS = 61
_GAP = 2.0**16  # Weights that are closer than this factor leave each other bits enough.


def whole_weights(floats: Floats) -> tuple[Indices, int | None]:
    """Positive floats as integers, rounded up; and the power of two by which they were multiplied.

    The power is None if they were also narrowed, so that only the order of their sums is kept.
    """
    if floats.sum() < 2.0**53 and (floats == np.floor(floats)).all():
        return floats.astype(np.int64), 0
    narrow = _narrowed(floats)
    power = _BITS - math.frexp(narrow.sum())[1]
    return np.maximum(np.ceil(np.ldexp(narrow, power)), 1).astype(
        np.int64
    ), power if narrow is floats else None


def _narrowed(floats: Floats) -> Floats:
    """Shrink the heaviest weights, if they are multiples of a step that outweighs all the others together.

    Sets are then ranked by their steps first and by the others next, as they are with any other such step.
    This is the usual case of a huge weight that forces a vertex in.
    """
    if floats.max() / _GAP <= floats.min():
        return floats
    rising = np.sort(floats)
    sums = rising.cumsum()
    gaps = np.flatnonzero(rising[1:] / _GAP > sums[:-1])
    if len(gaps) == 0:
        return floats
    heavy = [Fraction(each) for each in np.unique(rising[gaps[-1] + 1 :]).tolist()]
    step = math.gcd(*(each.numerator for each in heavy)) / max(each.denominator for each in heavy)
    if step <= 2 * sums[gaps[-1]]:
        return floats
    is_light, narrow = floats <= rising[gaps[-1]], np.empty_like(floats)
    narrow[is_light] = _narrowed(floats[is_light])
    narrow[~is_light] = np.ldexp(floats[~is_light] / step, 1 + math.frexp(narrow[is_light].sum())[1])
    return narrow


def capped_for_a_cover(adjacency: Adjacency, floats: Floats) -> Floats:
    """Lower the weights that are too heavy for any least cover, so that they blur no others.

    The vertices that have a neighbour at least as heavy are a cover, so no vertex that outweighs them all is
    in a least one.
    """
    positive = floats[floats > 0]
    if len(positive) == 0 or positive.max() / _GAP <= positive.min():
        return floats
    sparse = adjacency.sparse()
    sources = np.arange(sparse.order).repeat(sparse.degrees())
    in_cover = np.zeros(sparse.order, np.bool_)
    in_cover[sources[floats[sources] <= floats[sparse.targets]]] = True
    return np.minimum(floats, max(2 * floats[in_cover].clip(0).sum(), positive.min()))
