"""The Gripon-Berrou network: a sparse associative memory whose messages are cliques."""

import importlib
from typing import TYPE_CHECKING, Any

from gbnn_graph.memory._answers import Retrieval, Retrievals
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._rules import Boltzmann, Rule, SumOfSum

if TYPE_CHECKING:
    from gbnn_graph.memory._load import load
    from gbnn_graph.memory._recovery import Recovered
    from gbnn_graph.memory._sequences import SequenceMemory
    from gbnn_graph.memory._settled import Settled
    from gbnn_graph.memory._sparse import SparseGBNN
    from gbnn_graph.memory._table.answers import TableRetrieval, TableRetrievals
    from gbnn_graph.memory._table.memory import TableMemory

# Loaded on first use, to keep start-up short.
_HOMES = {
    "Recovered": "_recovery",
    "SequenceMemory": "_sequences",
    "Settled": "_settled",
    "SparseGBNN": "_sparse",
    "TableMemory": "_table.memory",
    "TableRetrieval": "_table.answers",
    "TableRetrievals": "_table.answers",
    "load": "_load",
}

__all__ = [
    "GBNN",
    "Boltzmann",
    "Recovered",
    "Retrieval",
    "Retrievals",
    "Rule",
    "SequenceMemory",
    "Settled",
    "SparseGBNN",
    "SumOfSum",
    "TableMemory",
    "TableRetrieval",
    "TableRetrievals",
    "load",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted(__all__)
