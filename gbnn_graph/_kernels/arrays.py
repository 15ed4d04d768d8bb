"""The types of arrays. A kernel's annotations are its signature, so these say all that the compiler needs."""

from typing import Annotated, Any, TypeVar

import numpy as np

_Item = TypeVar("_Item", bound=np.generic)

#: Any array. A kernel's parameter must say more, as with ``Annotated[Array, NODE]`` for a vector of records.
Array = np.ndarray[Any, np.dtype[Any]]
Vector = Annotated[np.ndarray[Any, np.dtype[_Item]], 1]
Matrix = Annotated[np.ndarray[Any, np.dtype[_Item]], 2]

Words = Vector[np.uint64]  # one bit row, or several end to end
Rows = Matrix[np.uint64]  # a matrix of bit rows
Indices = Vector[np.int64]  # vertices, positions or counts
Floats = Vector[np.float64]
Flags = Vector[np.bool_]
Lanes = Vector[np.uint16]

#: The lanes that one vector instruction works on.
LANES = 16

#: A kernel with this in its annotations is compiled once for each type, and called as
#: ``kernel[np.int64](...)``.
Weight = TypeVar("Weight", np.int64, np.float64)


def record(**fields: type | tuple[type, int]) -> np.dtype[np.void]:
    """The type of a record with named fields, in which a kernel keeps its scalars between two calls.

    A kernel writes ``state[0].depth``, and Python ``state[0]["depth"]``.

    >>> np.zeros(1, record(depth=int, bound=float))[0]["depth"]
    np.int64(0)
    """
    return np.dtype(list(fields.items()), align=True)
