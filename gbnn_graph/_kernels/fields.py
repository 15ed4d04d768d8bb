"""Named fields at the start of an int64 array, for Python and kernels alike.

Numba takes a plain array far sooner than an object with fields, so a search keeps its counters in one. A
ctypes structure names them. Python reads and writes them through ``Structure.from_buffer(array)``, and a
kernel through the function that `viewer` makes.
"""

import ctypes
from typing import Any

import numpy as np

from gbnn_graph._kernels.decorators import intrinsic


def integers(*names: str) -> list[tuple[str, Any]]:
    """The ``_fields_`` of a structure that has one 64-bit integer for each name."""
    return [(name, ctypes.c_int64) for name in names]


def viewer(structure: type[ctypes.Structure]) -> Any:
    """A function for kernels that views the start of an array as the structure. It costs no instruction."""

    def view(code: Any, start: Any) -> Any:
        return start

    return intrinsic(Any, returns=np.dtype(structure))(view)
