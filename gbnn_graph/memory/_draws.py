"""Random numbers for a kernel that needs more of them than a chunk's `draws` hold.

Each probe has a stream of its own, seeded by its first draw, so that threads change no answer.

References
----------
G. L. Steele, D. Lea and C. H. Flood, "Fast splittable pseudorandom number generators", OOPSLA, 2014.
"""

import numpy as np

from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned

_STEP, _FIRST, _SECOND = map(np.uint64, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))


@inline
def uniform(draw: float, index: int) -> float:
    """Number `index` of the stream that `draw` seeds: SplitMix64, scaled to [0, 1)."""
    word = unsigned(int(draw * 2.0**53)) + unsigned(index + 1) * _STEP
    word = (word ^ word >> unsigned(30)) * _FIRST
    word = (word ^ word >> unsigned(27)) * _SECOND
    return int((word ^ word >> unsigned(31)) >> unsigned(11)) * 2.0**-53
