"""Telling whether a solver is still the one that made some rows: a hash of its code and its options."""

import contextlib
import functools
import hashlib
import shutil
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from importlib import metadata
from pathlib import Path, PurePath
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from gbnn_graph.bench._program import Program

_PACKAGE = Path(__file__).resolve().parents[1]
_DEPTH = 8


def _hash(*pieces: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(piece).digest() for piece in pieces)).hexdigest()[:16]


@functools.cache
def _own_code() -> bytes:
    paths = [*_PACKAGE.glob("solvers/**/*.py"), *_PACKAGE.glob("graph/*.py"), _PACKAGE / "filters.py"]
    return b"".join(path.read_bytes() for path in sorted(paths))


def of_named(name: str, library: str | None) -> str:
    """The hash of a solver of ours, or of an adapter to `library`."""
    version = ""
    with contextlib.suppress(metadata.PackageNotFoundError):
        version = metadata.version(library) if library else ""
    return _hash(name.encode(), version.encode(), _own_code())


def _file_of(module: str) -> Path | None:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).resolve() if isinstance(file, str) and Path(file).is_file() else None


def _homes(value: object) -> Iterator[str]:
    """The modules that define a value."""
    if isinstance(value, ModuleType):
        yield value.__name__
    else:
        yield from (kind.__module__ for kind in (value if isinstance(value, type) else type(value)).__mro__)
        if callable(value) and isinstance(home := getattr(value, "__module__", None), str):
            yield home


def user_files(solver: object, *modules: str) -> dict[str, Path]:
    """The files of the modules that a solver reaches by imports at their top, but for installed ones."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    installed = [_PACKAGE, *(Path(folder).resolve() for folder in folders)]
    members = getattr(solver, "__dict__", {}).values()
    waiting = [*modules, *(home for value in (solver, *members) for home in _homes(value))]
    seen, files = set(), {}
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        if (file := _file_of(name)) and not any(file.is_relative_to(top) for top in installed):
            files[name] = file
            waiting.append(name.rpartition(".")[0])
            waiting += [home for value in list(vars(sys.modules[name]).values()) for home in _homes(value)]
    return dict(sorted(files.items()))


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(c) for c in code.co_consts if isinstance(c, CodeType)))


def _spell(value: Any, depth: int = 0) -> str:
    """Like `repr`, but whole, and the same in every process. Code that is in no file is spelled out."""

    def each(items: Any) -> list[str]:
        return [_spell(item, depth + 1) for item in items]

    if value is None or isinstance(value, str | bytes | int | float | range | PurePath | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"{value.dtype}{value.shape}{_hash(value.tobytes())}"
    if depth > _DEPTH or isinstance(value, ModuleType):
        return type(value).__name__
    if isinstance(value, Set | Mapping):
        return _hash(ascii(sorted(each(value.items() if isinstance(value, Mapping) else value))).encode())
    if isinstance(value, list | tuple):
        return _hash(ascii(each(value)).encode())
    if isinstance(value, CodeType):
        return f"{value.co_code.hex()}{value.co_names}{each(value.co_consts)}"
    value = getattr(value, "py_func", value)  # what Numba compiles
    if isinstance(value, functools.partial):
        return str(each([value.func, value.args, value.keywords]))
    if isinstance(value, FunctionType | type) and value.__module__ != "__main__":
        cells = [cell.cell_contents for cell in getattr(value, "__closure__", None) or ()]
        return f"{value.__module__}.{value.__qualname__}{each(cells)}"
    if isinstance(value, FunctionType):
        used = [value.__globals__.get(name) for name in sorted(_names(value.__code__))]
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        return str(each([value.__code__, value.__defaults__, *cells, *(v for v in used if v is not value)]))
    if isinstance(value, type):
        own = [v for name, v in vars(value).items() if name[:2] != "__" or isinstance(v, FunctionType)]
        return f"{value.__qualname__}{each([*value.__bases__, *own])}"
    slots = [getattr(value, name, None) for name in getattr(value, "__slots__", ())]
    return str(each([type(value), getattr(value, "__dict__", None), *slots]))


def of_object(solver: object, files: Mapping[str, Path]) -> str:
    """The hash of a user's solver. Of the script that runs the race, only what the solver uses counts."""
    paths = [file for name, file in files.items() if name != "__main__"]
    paths += [file for name in _homes(solver) if name not in files and (file := _file_of(name))]
    if isinstance(solver, Program):
        program, *arguments = solver._words
        paths = [Path(word) for word in (shutil.which(program) or program, *arguments)]
    pieces = [_spell(solver).encode(errors="backslashreplace")]
    for path in paths:
        with contextlib.suppress(OSError):
            pieces += [path.read_bytes()] if path.is_file() else []
    if not isinstance(solver, Program) and any(path.is_relative_to(_PACKAGE) for path in paths):
        pieces.append(_own_code())
    return _hash(*pieces)
