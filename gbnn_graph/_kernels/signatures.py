"""What a kernel takes and returns, read from its annotations.

A parameter is an `int`, a `float`, a `bool`, an array as `arrays` describes it, or a tuple or `NamedTuple` of
those. A result is None, one of the three scalars, or a tuple of them.
"""

import functools
from collections.abc import Callable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

import numpy as np

from gbnn_graph._kernels.arrays import Weight


class Scalar(NamedTuple):
    expected: type

    def __str__(self) -> str:
        return f"a 64-bit {self.expected.__name__}" if self.expected is not bool else "a bool"


class NumPyArray(NamedTuple):
    expected: np.dtype[Any]
    dimensions: int

    def __str__(self) -> str:
        return f"a writable, C-contiguous, {self.dimensions}-dimensional array of {self.expected}"


class Tuple(NamedTuple):
    expected: type  # `tuple` itself, or a `NamedTuple`
    items: dict[str, "Type"]

    def __str__(self) -> str:
        return f"a {self.expected.__name__} of {len(self.items)} items"


Type = Scalar | NumPyArray | Tuple


class Signature(NamedTuple):
    parameters: dict[str, Type]
    result: Type | None


@functools.cache
def type_of(annotation: Any, weight: type | None = None) -> Type:
    """The type that an annotation stands for, where `Weight` is `weight`."""
    origin = get_origin(annotation)
    arguments: list[Any] = [weight if each is Weight else each for each in get_args(annotation)]
    if annotation in (int, float, bool):
        return Scalar(annotation)
    if origin is Annotated and isinstance(arguments[1], np.dtype):
        return NumPyArray(arguments[1], 1)
    if origin is Annotated:
        (item,) = get_args(get_args(arguments[0])[1])
        return NumPyArray(np.dtype(weight if item is Weight else item), arguments[1])
    if origin is tuple:
        return Tuple(tuple, {str(at): type_of(item, weight) for at, item in enumerate(arguments)})
    named = origin or annotation
    if not hasattr(named, "_fields"):
        raise TypeError(f"{annotation} does not tell a kernel's compiler enough")
    weight = arguments[0] if arguments else None
    return Tuple(named, {name: type_of(named.__annotations__[name], weight) for name in named._fields})


def signature_of(function: Callable[..., Any], weight: type | None) -> Signature:
    """The types of a kernel's parameters and of its result."""
    parameters = dict(function.__annotations__)
    result = parameters.pop("return")
    return Signature(
        {name: type_of(annotation, weight) for name, annotation in parameters.items()},
        None if result is None else type_of(result, weight),
    )


def takes_weights(function: Callable[..., Any]) -> bool:
    """Whether a kernel's annotations leave the type of its weights open."""
    return any(Weight in getattr(each, "__parameters__", ()) for each in function.__annotations__.values())


def flattened(parameters: dict[str, Type], prefix: str = "") -> Iterator[tuple[str, Type]]:
    """The name and type of each value that a call must check, with a tuple before its items."""
    for name, kind in parameters.items():
        yield prefix + name, kind
        if isinstance(kind, Tuple):
            yield from flattened(kind.items, f"{prefix}{name}.")
