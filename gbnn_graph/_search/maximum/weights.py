"""Weights as the searches take them: positive 64-bit integers, so that a sum is exact in any order."""

import math

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices

#: Stands for a weight of 1 on every vertex.
UNIT_WEIGHTS = np.empty(0, np.int64)


def whole_weights(floats: Array) -> tuple[Indices, int]:
    """Positive floats times a power of two, rounded up to 61 bits of their sum; and the exponent."""
    power = 61 - math.frexp(floats.sum())[1]
    return np.maximum(np.ceil(np.ldexp(floats, power)), 1).astype(np.int64), power
