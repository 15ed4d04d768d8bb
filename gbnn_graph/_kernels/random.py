"""Random numbers for kernels. The generator's whole state is one word, so that every run is the same.

References
----------
D. E. Knuth, "The Art of Computer Programming", volume 2, third edition, section 3.3.4.
"""

from typing import Any

import numpy as np

from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned


@inline
def next_random(word: np.uint64) -> np.uint64:
    """One step of a linear congruential generator. The high bits are the most random."""
    return word * unsigned(6364136223846793005) + unsigned(1442695040888963407)


@inline
def draw(state: Any, below: int) -> np.int64:
    """A number in 0..below-1, for `below` up to 2 ** 32. The record `state` has a word ``random``."""
    state.random = next_random(state.random)
    return np.int64((state.random >> unsigned(32)) * unsigned(below) >> unsigned(32))
