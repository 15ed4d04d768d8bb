"""The retrieval methods by name. Each is imported when it is first used."""

import importlib
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

from gbnn_graph._search.sum_of_sum import checked_rule
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.memory._retrieval.method import Method
from gbnn_graph.memory._rules import Boltzmann, Rule
from gbnn_graph.solvers import Solver
from gbnn_graph.solvers.registry import TABLE, resolve

# Each of these modules has a function `method(name)`.
_MODULES = {
    "likeliest": "clique_search",
    "first": "clique_search",
    "posterior": "posterior",
    "random": "random",
    "sum-of-max": "random",
    **dict.fromkeys(("mm", "mf", "fm", "ff", "fe", "fs"), "heuristics"),
    "joint": "joint",
}


@dataclass(frozen=True)
class SumOfSum:
    """The retrieval method "sum-of-sum", with its parameters.

    It runs `sum_of_sum` from the known symbols and the members of the blurred ones, and a node is one
    iteration. A tie for a cluster, or an oscillation, gives the status ``failed`` and no message. Known
    symbols may change, so it can correct a wrong one; that message does not fit the probe, and is ``failed``.

    Parameters
    ----------
    gamma : float
        The strength of a neuron's signal to itself.
    iterations : int
        The most that are run.

    Raises
    ------
    InputError
        If `gamma` is negative or not finite, or `iterations` is not a whole number of at least 1.

    Examples
    --------
    >>> SumOfSum(iterations=4)
    SumOfSum(gamma=1, iterations=4)
    """

    gamma: float = 1
    iterations: int = 20

    def __post_init__(self) -> None:
        checked_rule(self.gamma, self.iterations)


_WITH_DEFAULTS: dict[str, SumOfSum | Boltzmann] = {"sum-of-sum": SumOfSum(), "boltzmann": Boltzmann()}
NAMES = (*_MODULES, *_WITH_DEFAULTS)
MethodLike: TypeAlias = str | SumOfSum | Boltzmann | Rule | Solver | Method


def _built_by(module: str, *arguments: Any) -> Method:
    return importlib.import_module(f"{__package__}.{module}").method(*arguments)


@cache
def _named(name: str) -> Method:
    return _built_by(_MODULES[name], name)


def spelled_out(method: MethodLike) -> MethodLike:
    """The object that a name stands for, if the method has parameters, and otherwise the method as it is."""
    return _WITH_DEFAULTS.get(method, method) if isinstance(method, str) else method


def find_method(method: MethodLike, errors: Any = 0) -> Method:
    """The method that a user's ``method=`` and ``errors=`` stand for."""
    if whole_number("errors", errors):
        search, name = find_method(method), getattr(method, "name", method)
        if method not in ("likeliest", "first"):
            raise InputError(f"errors needs the method 'likeliest' or 'first', not {name!r}")
        return _built_by("wrong_symbols", search, int(errors), method == "first")
    if isinstance(method, str) and method in _MODULES:
        return _named(method)
    method = spelled_out(method)
    if isinstance(method, Method):
        return method
    if isinstance(method, SumOfSum):
        return _built_by("sum_of_sum", method)
    if isinstance(method, Boltzmann):
        return _built_by("boltzmann", method)
    if isinstance(method, type):
        raise InputError(f"method must be an object, not a class: write {method.__name__}()")
    if isinstance(method, Rule):
        return _built_by("by_rule", method)
    if isinstance(method, str):
        if method not in TABLE:
            raise unknown("method", method, (*NAMES, *TABLE))
    elif not hasattr(method, "solve"):
        raise InputError(
            "method must be a name, a SumOfSum or Boltzmann object, a solver, or a Rule, which has a name "
            f"and steps(); not {method!r}"
        )
    solver = resolve(method)
    ours = type(solver).__module__ == "gbnn_graph.solvers.auto"  # a user's subclass may have its own `solve`
    return _built_by("clique_search", "auto") if ours else _built_by("by_solver", solver)
