"""SplitMix64, as a hash of 64-bit keys and as a stream of random numbers that can be read at any position.

References
----------
G. L. Steele, D. Lea and C. H. Flood, "Fast splittable pseudorandom number generators", OOPSLA, 2014.
"""

import numpy as np

from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned

_STEP, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@inline
def mix(key: int) -> int:
    """The first output from the seed `key`. Saved checksums depend on it, so it cannot change."""
    word = unsigned(key) + _STEP
    word = (word ^ word >> unsigned(30)) * _FIRST
    word = (word ^ word >> unsigned(27)) * _SECOND
    return np.int64(word ^ word >> unsigned(31))  # type: ignore[return-value]


@inline
def uniform(seed: float, index: int) -> float:
    """Number `index` of the stream that a seed in [0, 1) starts, scaled to [0, 1).

    A stream has no state, so its numbers do not depend on how the work is cut into slices or among threads.
    """
    word = unsigned(mix(unsigned(int(seed * 2.0**53)) + unsigned(index) * _STEP))
    return int(word >> unsigned(11)) * 2.0**-53
