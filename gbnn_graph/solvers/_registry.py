"""The solvers that have a name. Each is imported when it is first used."""

import functools
import importlib
import importlib.util
from typing import Any, NamedTuple

from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._support.checks import unknown
from gbnn_graph.errors import InputError


class _Entry(NamedTuple):
    module: str
    factory: str
    needs: str | None = None  # the outside module without which it cannot run


TABLE = {
    "auto": _Entry("auto", "Auto"),
    "algorithm2": _Entry("algorithm2", "Algorithm2"),
    "algorithm1": _Entry("algorithm1", "Algorithm1"),
    "carraghan-pardalos": _Entry("carraghan_pardalos", "CarraghanPardalos"),
    "ostergard": _Entry("ostergard", "Ostergard"),
    "mcq": _Entry("mcq", "MCQ"),
    "mcqd": _Entry("mcqd", "MCQD"),
    "pattabiraman": _Entry("pattabiraman", "Pattabiraman"),
    "igraph": _Entry("adapters.igraph", "Igraph", "igraph"),
    "networkx": _Entry("adapters.networkx", "Networkx"),
    "kpkc": _Entry("adapters.kpkc", "Kpkc", "kpkc"),
    "kpkc-findclique": _Entry("adapters.kpkc", "FindClique", "kpkc"),
    "mcqd-cpp": _Entry("adapters.mcqd_cpp", "McqdCpp", "sage.graphs.mcqd"),
    "cp-sat": _Entry("adapters.cp_sat", "CpSat", "ortools"),
}


def solver_class(name: str) -> Any:
    entry = TABLE[name]
    return getattr(importlib.import_module(f"gbnn_graph.solvers.{entry.module}"), entry.factory)


@functools.cache
def _named(name: str) -> Solver:
    if name not in TABLE:
        raise unknown("solver", name, TABLE)
    return solver_class(name)()


def resolve(solver: str | Solver) -> Solver:
    """The solver with this name, or the object itself once it has been checked against the protocol."""
    if isinstance(solver, str):
        return _named(solver)
    if isinstance(solver, type):
        raise InputError(f"solver must be a name or an object, not a class: pass {solver.__name__}()")
    for member in ("name", "supports", "solve"):
        if not hasattr(solver, member):
            raise InputError(f"{solver!r} is not a solver: it has no {member!r}")
    return solver


def _installed(module: str | None) -> bool:
    try:
        return module is None or importlib.util.find_spec(module) is not None
    except (ImportError, ValueError):
        return False


def available_solvers() -> list[str]:
    """List the names that ``solver=`` takes on this installation.

    Returns
    -------
    list of str
        An adapter is left out while its library is missing.

    Examples
    --------
    >>> available_solvers()[:3]
    ['auto', 'algorithm2', 'algorithm1']
    """
    return [name for name, entry in TABLE.items() if _installed(entry.needs)]
