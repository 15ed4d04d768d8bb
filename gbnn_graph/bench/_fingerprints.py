"""Telling whether a solver is still the one that made some rows: a hash of its pickle and its files."""

import ast
import contextlib
import hashlib
import io
import shutil
import site
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib import metadata, util
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from gbnn_graph._support.environment import PACKAGE, source_hash
from gbnn_graph.bench._program import Program

# The folders whose code our solvers run.
_SOLVING = ("solvers", "_calls", "_search", "_runtime", "graph", "_kernels")


def _hash(*pieces: bytes) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(piece).digest() for piece in pieces)).hexdigest()[:16]


def of_named(name: str, library: str | None) -> str:
    """The hash of a solver of ours, or of an adapter to `library`."""
    version = ""
    with contextlib.suppress(metadata.PackageNotFoundError):
        version = metadata.version(library) if library else ""
    return _hash(name.encode(), version.encode(), source_hash(*_SOLVING).encode())


def file_of(module: str) -> Path | None:
    file = getattr(sys.modules.get(module), "__file__", None)
    return Path(file).resolve() if isinstance(file, str) and Path(file).is_file() else None


def root_of(module: str, file: Path) -> Path:
    """The folder from which a module is imported."""
    return file.parents[min(module.count(".") + (file.stem == "__init__"), len(file.parents) - 1)]


def _imports(file: Path, package: str) -> Iterator[str]:
    """The modules that a file of `package` may import, inside its functions too."""
    with contextlib.suppress(SyntaxError, ValueError, ImportError):  # such a file cannot be run either
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom):
                home = util.resolve_name("." * node.level + (node.module or ""), package)
                yield from (home, *(f"{home}.{each.name}" for each in node.names))


def _user_files(modules: Iterable[str]) -> dict[str, Path]:
    """The files of these modules and of all that they import, but for installed ones."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    installed = [PACKAGE, *(Path(folder).resolve() for folder in folders)]
    waiting, seen, roots, files = sorted(modules), {""}, set[Path](), {}
    while waiting:
        if (name := waiting.pop()) in seen:
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])
        # A module that is not loaded yet is looked for beside the user's others.
        beside = (
            r / (name.replace(".", "/") + end) for r in sorted(roots) for end in ("/__init__.py", ".py")
        )
        file = file_of(name) or next(filter(Path.is_file, beside), None)
        if file and not any(map(file.is_relative_to, installed)):
            files[name], package = file, name if file.stem == "__init__" else name.rpartition(".")[0]
            roots.add(root_of(name, file))
            waiting += _imports(file, package)
    return dict(sorted(files.items()))


class _Description(cloudpickle.Pickler):
    """A pickle that is the same in every process, and is never loaded. It notes the modules that it names.

    Like any of cloudpickle's, it holds the code of what a script or a notebook defines, with the globals
    that this uses.
    """

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream, protocol=4)
        self.modules: set[str] = set()
        self._classes: set[type] = set()

    def persistent_id(self, value: Any) -> Any:
        """Stand in for whatever would be pickled with a random order, id or file name."""
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif isinstance(value, FunctionType | type):
            self.modules.add(value.__module__ or "")
        if type(value) is str:  # a pickle tells whether two equal strings are one object
            return ascii(value).encode()
        if type(value) in (set, frozenset):
            return sorted(value, key=repr)
        if isinstance(value, CodeType):
            return value.replace(co_filename="", co_firstlineno=1)
        if isinstance(value, type) and (value.__module__ == "__main__" or "<" in value.__qualname__):
            known = value in self._classes
            self._classes.add(value)
            own = {k: v for k, v in vars(value).items() if callable(v) or not k.startswith(("__", "_abc_"))}
            return value.__qualname__, known or (value.__bases__, own)
        return getattr(value, "py_func", None) if type(value).__module__.startswith("numba.") else None


def of_object(solver: object, recipe: str | bytes, *modules: str) -> tuple[str, dict[str, Path]]:
    """The hash of a user's solver, and the files of the user's modules that it may run.

    Of the script that runs the race, only the code that the solver uses counts.
    """
    description = _Description(stream := io.BytesIO())
    try:
        description.dump(solver)
        pieces = [stream.getvalue()]
    except Exception:  # it cannot be pickled, so it is made from its files
        pieces = [ascii(recipe).encode()]
    homes = [kind.__module__ for kind in type(solver).__mro__]
    files = _user_files({*modules, *homes, *description.modules})
    paths = [file_of(name) or files.get(name) for name in (*files, *homes) if name != "__main__"]
    if isinstance(solver, Program):
        program, *arguments = solver._words
        paths = [Path(word) for word in (shutil.which(program) or program, *arguments)]
    for path in filter(None, paths):
        with contextlib.suppress(OSError):
            ours = path.is_relative_to(PACKAGE)
            pieces += [path.read_bytes(), source_hash(*_SOLVING).encode() * ours] if path.is_file() else []
    return _hash(*pieces), files
