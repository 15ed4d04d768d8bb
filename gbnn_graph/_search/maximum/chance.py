"""Random choices for kernels. The generator's state is one word, so that every run is the same."""

import numpy as np

from gbnn_graph._kernels.arrays import Words
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import unsigned


@inline
def draw(random: Words, below: int) -> np.int64:
    """A number in 0..below-1, from Knuth's linear congruential generator."""
    random[0] = random[0] * unsigned(6364136223846793005) + unsigned(1442695040888963407)
    return np.int64((random[0] >> unsigned(32)) * unsigned(below) >> unsigned(32))
