"""The transpose of a matrix of bit rows, in NumPy."""

import numpy as np

from gbnn_graph._kernels.arrays import Rows
from gbnn_graph._kernels.bits import words_for


def transposed(rows: Rows) -> Rows:
    """A row for each of the ``64 * rows.shape[1]`` columns of a bit matrix.

    A square is transposed by swapping its two off-diagonal quarters, and then transposing each quarter. Six
    such steps transpose all the squares of 64 by 64 bits at once, and then the squares change places.
    """
    bands, words = words_for(len(rows)), rows.shape[1]
    squares = np.zeros((64 * bands, words), np.uint64)
    squares[: len(rows)] = rows
    for half in 32, 16, 8, 4, 2, 1:
        left = np.uint64((2**64 - 1) // (2**half + 1))  # the columns in the left half of each small square
        upper, lower = squares.reshape(32 // half * bands, 2, half * words).swapaxes(0, 1)
        differing = upper >> half
        differing ^= lower
        differing &= left
        lower ^= differing
        differing <<= half
        upper ^= differing
    return squares.reshape(bands, 64, words).T.reshape(64 * words, bands)
