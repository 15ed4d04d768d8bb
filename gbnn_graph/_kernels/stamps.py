"""The stamp of a kernel: a hash of all that its machine code is made from, which names that code.

It covers the kernel's text and signature, the text of each function that it calls, directly or not, the value
of each constant that these read, and the compiler's own files. Any other edit leaves the stamp as it is.
"""

import functools
import hashlib
import linecache
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from gbnn_graph._kernels.decorators import ByWeight, Helper, Intrinsic, Kernel, Source

_COMPILER = ("compiler.py", "entry.py", "levels.py", "vectors.py")


def _names(code: types.CodeType) -> set[str]:
    """The globals and attributes that a function names, or any function inside it."""
    inner = (each for each in code.co_consts if isinstance(each, types.CodeType))
    return set(code.co_names).union(*map(_names, inner))


def _text(code: types.CodeType, lines: list[str]) -> str:
    """A function's lines, which go on for as long as they are indented further than the first."""
    if not lines:  # a frozen program has no source
        return repr((code.co_code, code.co_consts, code.co_names))
    first, end = code.co_firstlineno - 1, max(line or 0 for _, _, line in code.co_lines())
    deeper = " " * (len(lines[first]) - len(lines[first].lstrip()) + 1)
    while lines[end - 1].lstrip().startswith("@"):  # a body that is only a docstring has no line of its own
        end += 1
    while end < len(lines) and lines[end].startswith((deeper, "\n", deeper[1:] + ")")):
        end += 1
    return "".join(lines[first:end]).rstrip()


def _is_beside(value: Any, function: Any) -> bool:
    """Whether a module, class or function is from the same project as `function`, and not a library's."""
    module = value.__name__ if isinstance(value, types.ModuleType) else getattr(value, "__module__", "")
    return module.partition(".")[0] == function.__module__.partition(".")[0]


def _used(function: Any, text: str) -> Iterator[tuple[str, Any]]:
    """The name and value of each global or enclosed variable that a function reads."""
    names = sorted(_names(function.__code__))
    for name in names:
        if name in function.__globals__ and text.count(name) > text.count(
            f".{name}"
        ):  # not only an attribute
            value = function.__globals__[name]
            if not isinstance(value, types.ModuleType):
                yield name, value
            elif _is_beside(value, function):
                yield from (
                    (each, vars(value)[each])
                    for each in names
                    if f"{name}.{each}" in text and each in vars(value)
                )
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        yield name, cell.cell_contents


@functools.cache
def _parts(source: Source | types.FunctionType) -> tuple[str, list[Any]]:
    """All that a function adds to a stamp by itself, and the functions that it calls."""
    function: Any = source.function if isinstance(source, Source) else source
    lines = source.lines if isinstance(source, Source) else linecache.getlines(function.__code__.co_filename)
    text, called = _text(function.__code__, lines), list[Any]()
    facts: list[Any] = [text, function.__defaults__]
    if isinstance(source, Kernel):
        facts.append(source.signature)
    elif isinstance(source, Intrinsic):
        facts += source.result if isinstance(source.result, np.dtype) else None, len(source.parameters)
    elif isinstance(source, Helper):
        facts.append(source.is_inlined)
    for name, value in _used(function, text):
        if isinstance(value, Source | ByWeight):
            called += value.values() if isinstance(value, ByWeight) else [value]
        elif isinstance(value, types.FunctionType) and _is_beside(value, function):
            called.append(value)
        elif isinstance(value, type) and _is_beside(value, function):
            facts.append((name, getattr(value, "_fields", None)))
            methods = (each for each in vars(value).values() if isinstance(each, types.FunctionType))
            called += (method for method in methods if _is_beside(method, function))
        elif not callable(value):
            facts.append((name, (value.dtype, value.tolist()) if isinstance(value, np.ndarray) else value))
    return repr(facts), called


def reached_from(kernel: Kernel) -> list[Any]:
    """The kernel, and each function that it calls, directly or not, in an order that is always the same."""
    reached: list[Any] = [kernel]
    for source in reached:
        reached += [each for each in dict.fromkeys(_parts(source)[1]) if each not in reached]
    return reached


@functools.cache
def _compiler() -> str:
    """The compiler's text, and the size of a Python object's header, which an entry must know."""
    files = (str(Path(__file__).with_name(name)) for name in _COMPILER)
    return "".join(line for file in files for line in linecache.getlines(file)) + str(object.__basicsize__)


@functools.cache
def symbol(kernel: Kernel) -> str:
    """The kernel's name and stamp, by which its machine code is known in memory and on disk."""
    text = _compiler() + "".join(_parts(source)[0] for source in reached_from(kernel))
    return f"{kernel.name}-{hashlib.sha256(text.encode()).hexdigest()[:16]}"
