"""What the library's other packages may use of the solvers beyond the public names. It is not for users."""

from gbnn_graph.solvers._registry import TABLE, resolve, solver_class

__all__ = ["TABLE", "resolve", "solver_class"]
