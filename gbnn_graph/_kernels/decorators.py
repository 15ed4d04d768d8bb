"""The decorators that mark Python source as a kernel's. They only record it, and compile nothing.

A *kernel* is called from Python, or from another kernel. It runs without the GIL, checks no index, and can
neither allocate nor raise. A *helper* is called from kernels alone, and compiled into each that calls it.
"""

import functools
import linecache
from collections.abc import Callable
from typing import Any

from gbnn_graph._kernels.arrays import Weight
from gbnn_graph._kernels.clock import paused
from gbnn_graph._kernels.signatures import Signature, signature_of, takes_weights


class Source:
    """A function for the compiler, with the text of its file as it was imported."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.__doc__ = function, function.__doc__
        linecache.checkcache(function.__code__.co_filename)
        self.lines = linecache.getlines(function.__code__.co_filename, function.__globals__)


class Kernel(Source):
    """A function whose machine code is loaded at its first call. Its annotations are its one signature."""

    def __init__(self, function: Callable[..., Any], weight: type | None = None) -> None:
        super().__init__(function)
        self.weight = weight
        self._entry: Any = None  # the built-in function that checks the arguments and runs the machine code
        self.name = f"{function.__module__}.{function.__name__}" + (f".{weight.__name__}" if weight else "")

    @functools.cached_property
    def signature(self) -> Signature:
        return signature_of(self.function, self.weight)

    def load(self) -> None:
        """Put the machine code into memory, if it is not there yet, while the clock stands still."""
        if self._entry is None:
            with paused():
                from gbnn_graph._kernels.loader import load

                self._entry = load(self)

    def __call__(self, *arguments: Any) -> Any:
        if self._entry is None:
            self.load()
        return self._entry(*arguments)


class ByWeight(dict[type, Kernel]):
    """A kernel for each type of `Weight`. Python picks one by that type, and a kernel by its arguments."""


class Helper(Source):
    """A function whose types are those of each call's arguments."""

    def __init__(self, function: Callable[..., Any], is_inlined: bool) -> None:
        super().__init__(function)
        self.is_inlined = is_inlined


class Intrinsic(Source):
    """An operation that Python lacks. Its function runs in the compiler, and emits the instructions."""

    def __init__(self, function: Callable[..., Any], result: Any, parameters: tuple[Any, ...]) -> None:
        super().__init__(function)
        self.result, self.parameters = result, parameters


def kernel(function: Callable[..., Any]) -> Any:
    """Mark a function that Python calls."""
    if takes_weights(function):
        return ByWeight({weight: Kernel(function, weight) for weight in Weight.__constraints__})
    return Kernel(function)


def inline(function: Callable[..., Any]) -> Any:
    """Mark a helper whose code is copied to each call."""
    return Helper(function, is_inlined=True)


def subroutine(function: Callable[..., Any]) -> Any:
    """Mark a helper that is too long, or too seldom run, to be worth copying to each call."""
    return Helper(function, is_inlined=False)


def intrinsic(*parameters: Any, returns: Any) -> Callable[[Callable[..., Any]], Any]:
    """Mark a function that takes a `vectors.Code` and a value for each parameter, and emits instructions.

    A type is one that a kernel can take, a NumPy scalar type, or a record's dtype. An argument is cast to its
    parameter's type, unless that is `Any`.
    """
    return lambda function: Intrinsic(function, returns, parameters)
