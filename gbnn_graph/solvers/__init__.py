"""The solver protocol, and the solvers. Their classes load on first use, since they import Numba."""

from typing import TYPE_CHECKING, Any

from gbnn_graph._runtime.protocol import Answer, Request, Result, Solver, Status
from gbnn_graph.solvers._registry import available_solvers, solver_class

if TYPE_CHECKING:
    from gbnn_graph.solvers.algorithm2 import Algorithm2

__all__ = ["Algorithm2", "Answer", "Request", "Result", "Solver", "Status", "available_solvers"]


def __getattr__(name: str) -> Any:
    if name == "Algorithm2":
        return solver_class("algorithm2")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
