"""Sparse associative memories (GBNN) and fast exact clique search.

The public API is this module's ``__all__``, and the ``__all__`` of each module that it lists.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gbnn_graph import _moved, solvers  # noqa: F401 (`_moved` lets old pickles open)
from gbnn_graph.cliques import (
    clique_communities,
    clique_counts,
    clique_numbers,
    conflicting_parts,
    count_cliques,
    find_clique,
    iter_cliques,
    maximal_cliques,
    maximum_clique,
    maximum_cliques,
    maximum_independent_set,
    minimum_vertex_cover,
    solve,
    viable_vertices,
)
from gbnn_graph.errors import InputError, LimitReached, LossWarning, MissingExtraError, SolverError
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite, from_edges
from gbnn_graph.solvers import Result, Status, available_solvers

if TYPE_CHECKING:
    from gbnn_graph import baselines, bench, experiments, generators, theory
    from gbnn_graph._kernels.warm_up import warm_up
    from gbnn_graph.drawing import draw
    from gbnn_graph.filters import sum_of_max, sum_of_sum
    from gbnn_graph.formats import read, write
    from gbnn_graph.memory import GBNN, Boltzmann, SequenceMemory, SparseGBNN, SumOfSum, TableMemory, load

__version__ = "0.1.0"

# Loaded on first use, to keep start-up short.
_MODULES = ("baselines", "bench", "experiments", "generators", "theory")
_HOMES = {
    "Boltzmann": "memory",
    "GBNN": "memory",
    "SequenceMemory": "memory",
    "SparseGBNN": "memory",
    "SumOfSum": "memory",
    "TableMemory": "memory",
    "draw": "drawing",
    "load": "memory",
    "read": "formats",
    "sum_of_max": "filters",
    "sum_of_sum": "filters",
    "warm_up": "_kernels.warm_up",
    "write": "formats",
}

__all__ = [
    "GBNN",
    "Boltzmann",
    "Graph",
    "InputError",
    "LimitReached",
    "LossWarning",
    "MissingExtraError",
    "PartiteGraph",
    "Result",
    "SequenceMemory",
    "SolverError",
    "SparseGBNN",
    "Status",
    "SumOfSum",
    "TableMemory",
    "as_graph",
    "as_partite",
    "available_solvers",
    "baselines",
    "bench",
    "clique_communities",
    "clique_counts",
    "clique_numbers",
    "conflicting_parts",
    "count_cliques",
    "draw",
    "experiments",
    "find_clique",
    "from_edges",
    "generators",
    "iter_cliques",
    "load",
    "maximal_cliques",
    "maximum_clique",
    "maximum_cliques",
    "maximum_independent_set",
    "minimum_vertex_cover",
    "read",
    "solve",
    "solvers",
    "sum_of_max",
    "sum_of_sum",
    "theory",
    "viable_vertices",
    "warm_up",
    "write",
]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
