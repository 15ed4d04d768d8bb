"""Checks of arguments and of optional dependencies, so that a mistake gets the same message everywhere.

Every call of the library imports this module, so it imports what is slow only where that is used.
"""

import importlib
import io
import math
import numbers
import os
from collections.abc import Iterable
from types import ModuleType
from typing import TYPE_CHECKING, Any

from gbnn_graph.errors import InputError, MissingExtraError

if TYPE_CHECKING:
    import numpy as np


def whole_number(name: str, value: object, least: int = 0) -> int:
    """Return `value` as an int, if it is a whole number of at least `least`. A float such as 1e6 passes."""
    if type(value) is int and value >= least:
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value):
        number: Any = math.floor(value)
        if number == value and number >= least:
            return int(number)
    raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")


def seconds(name: str, value: object) -> float | None:
    """Return a time limit as a float, or None for no limit."""
    if value is None:
        return None
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and float(value) >= 0:
        return None if math.isinf(value) else float(value)
    raise InputError(f"{name} must be a number of seconds, 0 or more, not {value!r}")


def unknown(kind: str, value: object, known: Iterable[str]) -> InputError:
    """Build the error for a name that is not among `known`, with the nearest one."""
    import difflib

    names = list(known)
    close = difflib.get_close_matches(str(value), names, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return InputError(f"unknown {kind} {value!r}{hint}; choose from {', '.join(names)}")


def plural(number: int, one: str, many: str = "") -> str:
    """A number with its noun, for a message."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def probability(name: str, value: object) -> float:
    """Return `value` as a float, if it is a number from 0 to 1."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 <= float(value) <= 1:
        return float(value)
    raise InputError(f"{name} must be a probability, from 0 to 1, not {value!r}")


def random_generator(seed: Any) -> "np.random.Generator":
    """The generator that a user's ``seed=`` stands for."""
    import numpy as np

    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a non-negative integer or a NumPy Generator, not {seed!r}") from None


def checked_path(path: object, kind: str = "file") -> str:
    """Return a path as text, if it can be the name of a file or of another `kind` of thing."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a {kind}, not {type(path).__name__}")
    name = os.fsdecode(path)
    if not name or "\0" in name:
        raise InputError(f"{name!r} is not the name of a {kind}")
    return name


def path_unless_open(file: object, method: str, *, binary: bool = False) -> str | None:
    """Return a checked path, or None for an open file that has `method`, which is "read" or "write"."""
    if isinstance(file, str | os.PathLike):
        return checked_path(file)
    if not hasattr(file, method) or (binary and isinstance(file, io.TextIOBase)):
        wanted = "a file open in binary mode" if binary else "an open file"
        raise InputError(f"expected a path or {wanted}, not {type(file).__name__}")
    return None


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or raise an error that names the extra which `purpose` needs."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"{purpose} needs the extra gbnn-graph[{extra}] ({error}); "
            f"in a clone of gbnn-graph, run: pip install '.[{extra}]'"
        ) from error
