"""From a user's ``method=`` to the `Method` that the runner takes, and the plan of the default one.

Only the default search is imported here. Any other method's module is imported when it is first asked for,
which keeps a short script quick to start.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._runtime.protocol import Solver
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.memory._multiset import ABSENT
from gbnn_graph.memory._network import Network, NetworkArrays
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.in_place import TOO_LARGE, search_small_trees
from gbnn_graph.memory._rules import Boltzmann, Rule, SumOfSum

MethodLike: TypeAlias = str | SumOfSum | Boltzmann | Rule | Solver | Method

HEURISTICS = ("mm", "mf", "fm", "ff", "fe", "fs")
_NAMES = (
    "likeliest",
    "first",
    "posterior",
    "random",
    "sum-of-max",
    *HEURISTICS,
    "joint",
    "sum-of-sum",
    "boltzmann",
)


def _search(chunk: Chunk, network: NetworkArrays, any_will_do: bool) -> None:
    """Answer each probe with the likeliest clique that fits, or with the first.

    Most probes have a small tree, which is searched on the network's own rows. The others are then packed.
    """
    search_small_trees(chunk, network, any_will_do)
    if TOO_LARGE in chunk.answers.status.tobytes():  # on a few probes, far quicker than NumPy's test
        from gbnn_graph.memory._retrieval.packed import search_large_trees

        search_large_trees(chunk, network, any_will_do)


def _likeliest(chunk: Chunk) -> None:
    _search(chunk, chunk.network.arrays, any_will_do=False)


def _first(chunk: Chunk) -> None:
    _search(chunk, chunk.network.arrays, any_will_do=True)


def _believe(network: Network, time_limit: float | None, threads: int) -> None:
    from gbnn_graph.memory._recovery import believe

    if not network.has_checksums:
        believe(network, time_limit, threads)


def _posterior(chunk: Chunk) -> None:
    """Of the cliques that fit, take the one that `recover` believes in most.

    The ranks of all the cliques stand in for the network's checksums, so the search takes the highest. If the
    beliefs have not settled there are no ranks, and it scores the edges as "likeliest" does without counts.
    A network that has checksums needs no beliefs.
    """
    network = chunk.network
    if network.has_checksums:
        _likeliest(chunk)
        return
    edges_alone = network.arrays._replace(repeats=ABSENT, surplus=np.zeros_like(network.surplus))
    _search(chunk, edges_alone._replace(checksums=network.beliefs.ranks), any_will_do=False)


def spelled_out(method: MethodLike) -> MethodLike:
    """The object that a name stands for, if the method has parameters, and otherwise the method as it is."""
    if method == "sum-of-sum":
        return SumOfSum()
    return Boltzmann() if method == "boltzmann" else method


@cache
def _named(name: str) -> Method:
    """The method with one of `_NAMES`."""
    if name in ("likeliest", "first"):
        return Method(_first if name == "first" else _likeliest, node_limit=1_000_000, checks=True)
    if name == "posterior":
        return Method(_posterior, prepare=_believe, checks=True)
    if name in ("random", "sum-of-max", "joint"):
        from gbnn_graph.memory._retrieval import sum_of_max

        return sum_of_max.JOINT if name == "joint" else sum_of_max.RANDOM
    if name in HEURISTICS:
        from gbnn_graph.memory._retrieval import heuristics

        return heuristics.method(name)
    return find_method(spelled_out(name))


def _of_solver(method: Any) -> Method:
    """The method for a solver, or for a solver's name."""
    from gbnn_graph.solvers.auto import Auto
    from gbnn_graph.solvers.internal import TABLE, resolve

    if isinstance(method, str):
        if method not in TABLE:
            raise unknown("method", method, (*_NAMES, *TABLE))
    elif not hasattr(method, "solve"):
        raise InputError(
            "method must be a name, a SumOfSum or Boltzmann object, a solver, or a Rule, which has a name "
            f"and steps(); not {method!r}"
        )
    solver = resolve(method)
    if type(solver) is Auto:  # a user's subclass may have its own `solve`
        return Method(_first, settles=True, checks=True)
    from gbnn_graph.memory._retrieval import by_solver

    return by_solver.method(solver)


def find_method(method: MethodLike, errors: Any = 0) -> Method:
    """The method that a user's ``method=`` and ``errors=`` stand for."""
    if (type(errors) is not int or errors) and whole_number("errors", errors):
        search, name = find_method(method), getattr(method, "name", method)
        if method not in ("likeliest", "first"):
            raise InputError(f"errors needs the method 'likeliest' or 'first', not {name!r}")
        from gbnn_graph.memory._retrieval import wrong_symbols

        return wrong_symbols.method(search, int(errors), any_will_do=method == "first")
    if isinstance(method, str):
        return _named(method) if method in _NAMES else _of_solver(method)
    if isinstance(method, Method):
        return method
    if isinstance(method, SumOfSum):
        from gbnn_graph.memory._retrieval import sum_of_sum

        return sum_of_sum.method(method)
    if isinstance(method, Boltzmann):
        from gbnn_graph.memory._retrieval import boltzmann

        return boltzmann.method(method)
    if isinstance(method, type):
        raise InputError(f"method must be an object, not a class: write {method.__name__}()")
    if isinstance(method, Rule):
        from gbnn_graph.memory._retrieval import by_rule

        return by_rule.method(method)
    return _of_solver(method)
