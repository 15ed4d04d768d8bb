"""Sparse associative memories (GBNN) and fast exact clique search.

The public API is this module's ``__all__``, and the ``__all__`` of each module that it lists.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gbnn_graph import _moved  # noqa: F401 (`_moved` lets old pickles open)
from gbnn_graph.errors import InputError, LimitReached, LossWarning, MissingExtraError, SolverError

if TYPE_CHECKING:
    from gbnn_graph import baselines, bench, experiments, generators, solvers, theory
    from gbnn_graph._kernels.warm_up import warm_up
    from gbnn_graph.cliques import (
        best_cliques,
        clique_array,
        clique_communities,
        clique_counts,
        clique_numbers,
        conflicting_parts,
        count_cliques,
        find_clique,
        iter_cliques,
        local_clique_counts,
        maximal_bicliques,
        maximal_cliques,
        maximal_independent_sets,
        maximum_clique,
        maximum_cliques,
        maximum_independent_set,
        minimum_clique_cover,
        minimum_coloring,
        minimum_vertex_cover,
        solve,
        viable_vertices,
    )
    from gbnn_graph.drawing import draw
    from gbnn_graph.filters import sum_of_max, sum_of_sum
    from gbnn_graph.formats import read, write
    from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite, from_edges
    from gbnn_graph.memory import GBNN, Boltzmann, SequenceMemory, SparseGBNN, SumOfSum, TableMemory, load
    from gbnn_graph.solvers import Result, Status, available_solvers

__version__ = "0.1.0"

# Each is imported when it is first used, so that a process pays only for what it calls.
_MODULES = ("baselines", "bench", "experiments", "generators", "solvers", "theory")
_NAMES_IN = {
    "_kernels.warm_up": "warm_up",
    "cliques": (
        "best_cliques "
        "clique_array clique_communities clique_counts clique_numbers conflicting_parts count_cliques "
        "find_clique iter_cliques local_clique_counts maximal_bicliques maximal_cliques "
        "maximal_independent_sets maximum_clique maximum_cliques maximum_independent_set "
        "minimum_clique_cover minimum_coloring minimum_vertex_cover solve viable_vertices"
    ),
    "drawing": "draw",
    "filters": "sum_of_max sum_of_sum",
    "formats": "read write",
    "graph": "Graph PartiteGraph as_graph as_partite from_edges",
    "memory": "GBNN Boltzmann SequenceMemory SparseGBNN SumOfSum TableMemory load",
    "solvers": "Result Status available_solvers",
}
_HOMES = {name: home for home, names in _NAMES_IN.items() for name in names.split()}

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
    "best_cliques",
    "clique_array",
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
    "local_clique_counts",
    "maximal_bicliques",
    "maximal_cliques",
    "maximal_independent_sets",
    "maximum_clique",
    "maximum_cliques",
    "maximum_independent_set",
    "minimum_clique_cover",
    "minimum_coloring",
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
