"""The solvers of a race, in a form that can travel to a worker on any machine."""

import importlib
import os
import pickle
import pkgutil
import shlex
import sys
import tempfile
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import cloudpickle

from gbnn_graph._support.checks import unknown
from gbnn_graph._support.environment import installed, require_same
from gbnn_graph.bench import _fingerprints
from gbnn_graph.bench._program import Program
from gbnn_graph.bench._rows import printable
from gbnn_graph.errors import InputError
from gbnn_graph.solvers import Solver, available_solvers
from gbnn_graph.solvers.internal import TABLE, resolve

ENTRY_POINTS = "gbnn_graph.solvers"
_LIBRARIES = {"networkx": "networkx", "mcqd-cpp": "passagemath-mcqd"}  # the others go by their modules' names


@dataclass(frozen=True)
class SolverSpec:
    """All that a worker needs to make a solver, and that a row needs to name it."""

    name: str
    digest: str
    recipe: str | bytes  # a name in the table, module:object, or a pickle
    library: str | None = None  # the distribution whose version belongs in the report
    command: str | None = None
    folders: tuple[str, ...] = ()  # from which the user's modules are imported
    sources: Mapping[str, tuple[str, bytes]] = field(default_factory=dict)  # those modules' paths and text
    version: str = field(default_factory=installed)  # the caller's

    @property
    def is_users_python(self) -> bool:
        return self.recipe not in TABLE and self.command is None

    @property
    def worker_group(self) -> str:
        """Our kernels share a worker. Other code gets its own, where it can harm nobody else's run."""
        return "" if self.recipe in TABLE and self.library is None else self.digest


def _imported(reference: str) -> Solver:
    found = pkgutil.resolve_name(reference)
    is_factory = isinstance(found, type) or (callable(found) and not hasattr(found, "solve"))
    return resolve(found() if is_factory else found)


def _made(recipe: str | bytes) -> Solver:
    if isinstance(recipe, bytes):
        return pickle.loads(recipe)
    return resolve(recipe) if recipe in TABLE else _imported(recipe)


def instantiate(spec: SolverSpec) -> Solver:
    """Make the solver in a worker. The user's modules are written out if this machine lacks them."""
    require_same(installed(), spec.version)  # it may have been replaced under a running Dask worker
    sys.path[:0] = spec.folders
    try:
        solver = _made(spec.recipe)
    except ModuleNotFoundError:
        folder = tempfile.mkdtemp()
        for relative, text in spec.sources.values():
            Path(folder, relative).parent.mkdir(parents=True, exist_ok=True)
            Path(folder, relative).write_bytes(text)
        sys.path.insert(0, folder)
        solver = _made(spec.recipe)
    for name, (_, text) in spec.sources.items():
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and Path(file).read_bytes() != text:
            raise InputError(f"{file} is not the same as when the race began")
    return solver


def _of_user(solver: Solver, recipe: str | bytes, *modules: str) -> SolverSpec:
    digest, files = _fingerprints.of_object(solver, recipe, *modules)
    roots = {name: _fingerprints.root_of(name, file) for name, file in files.items() if name != "__main__"}
    folders = tuple(dict.fromkeys(map(str, roots.values())))
    sources = {
        name: (str(files[name].relative_to(root)), files[name].read_bytes())
        for name, root in roots.items()
        if files[name].suffix == ".py"
    }
    command = shlex.join(solver._words) if isinstance(solver, Program) else None
    return SolverSpec(solver.name, digest, recipe, None, command, folders, sources)


def _of_object(solver: Solver) -> SolverSpec:
    try:
        recipe = cloudpickle.dumps(solver)  # which can send a class of a script or a notebook
    except Exception as error:
        raise InputError(
            f"cannot send the solver {solver.name!r} to a worker ({error}); give it as 'module:object'"
        ) from error
    return _of_user(solver, recipe)


def _of_reference(reference: str) -> SolverSpec:
    """From ``module:object`` or ``file.py:object``."""
    module, _, member = reference.rpartition(":")
    file = Path(module).resolve() if module.endswith(".py") else None
    if file and not file.is_file():
        raise InputError(f"cannot load the solver {reference!r}: there is no file {module}")
    module = file.stem if file else module
    sys.path.insert(0, folder := str(file.parent) if file else os.getcwd())
    importlib.invalidate_caches()
    try:
        solver = _imported(f"{module}:{member}")
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot load the solver {reference!r}: {type(error).__name__}: {error}") from error
    finally:
        sys.path.remove(folder)
    if file and _fingerprints.file_of(module) != file:
        raise InputError(f"cannot load the solver {reference!r}: another module is named {module!r}")
    return _of_user(solver, f"{module}:{member}", module)


def _of_text(text: str, plugins: Mapping[str, metadata.EntryPoint]) -> SolverSpec:
    if text in TABLE:
        if text not in available_solvers():
            resolve(text)  # which names the missing extra
        library = _LIBRARIES.get(text, TABLE[text].needs)
        return SolverSpec(text, _fingerprints.of_named(text, library), text, library)
    if point := plugins.get(text):
        found = _of_reference(f"{point.module}:{point.attr}")
        library, version = (point.dist.name, point.dist.version) if point.dist else (None, "")
        return replace(found, name=text, library=library, digest=f"{found.digest}-{version}")
    if ":" not in text:
        raise unknown("solver", text, [*TABLE, *plugins, "all", "module:object"])
    return _of_reference(text)


def _specs(given: Any, plugins: Mapping[str, metadata.EntryPoint]) -> Iterator[SolverSpec]:
    if isinstance(given, Mapping):
        for name, solver in given.items():
            yield from (replace(spec, name=name) for spec in _specs(solver, plugins))
    elif isinstance(given, str):
        names = [*available_solvers(), *plugins] if given == "all" else [given]
        yield from (_of_text(name, plugins) for name in names)
    elif isinstance(given, list | tuple | Iterator):
        for solver in given:
            yield from _specs(solver, plugins)
    else:
        yield _of_object(resolve(given))


def specs_of(solvers: Any) -> list[SolverSpec]:
    """Check the solvers, and name them. One that is given twice counts once."""
    plugins = {point.name: point for point in metadata.entry_points(group=ENTRY_POINTS)}
    named: dict[str, SolverSpec] = {}
    for spec in _specs("all" if solvers is None else solvers, plugins):
        name = printable(spec.name)
        if named.setdefault(name, replace(spec, name=name)).digest != spec.digest:
            raise InputError(f"two different solvers are named {name!r}; give each a name of its own")
    if not named:
        raise InputError("there is no solver to race")
    return list(named.values())
