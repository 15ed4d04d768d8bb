"""The inner interface of the memories: all that the library's other packages may use beyond the public one.

It is not for users, and may change in any release. An experiment may pass a `Method` of its own to
``retrieve_many``. It is handed the probes a `Chunk` at a time.
"""

from collections.abc import Hashable
from typing import Any

from gbnn_graph.memory._common import Memory
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._retrieval.methods import find_method
from gbnn_graph.memory._retrieval.reduction import reduced_graphs
from gbnn_graph.memory._settled import fixed_point, named, neurons_in
from gbnn_graph.memory._symbols import as_messages, as_probe
from gbnn_graph.memory._table.answers import verdict_names
from gbnn_graph.memory._table.memory import TableMemory

__all__ = [
    "Chunk",
    "Memory",
    "Method",
    "find_method",
    "has_edges",
    "message_neurons",
    "probe_state",
    "reduced_graphs",
    "verdict_names",
]

Neuron = tuple[Hashable, Hashable]  # a vertex of ``memory.graph``


def has_edges(memory: GBNN, cluster: int, symbol: int) -> bool:
    """Whether the symbol's neuron is joined to any other."""
    return bool(memory._network.degrees[memory._network.bounds[cluster] + symbol])


def _neuron(memory: GBNN | TableMemory, cluster: int, symbol: int) -> Neuron:
    if isinstance(memory, TableMemory):
        return memory.columns[cluster], memory._codebook.symbols[cluster][symbol]
    return cluster, symbol


def probe_state(memory: GBNN | TableMemory, probe: Any) -> tuple[list[Neuron], list[Neuron]]:
    """The neurons that a probe names, and those that are active where sum-of-max stops."""
    if isinstance(memory, TableMemory):
        network, numbered = memory._contents.network(memory._codebook), memory._codebook.probes([probe])[0]
    else:
        network, numbered = memory._network, as_probe(probe, memory._network.sizes)
    given = [
        (cluster, symbol) for cluster in range(len(network.sizes)) for symbol in numbered.named(0, cluster)
    ]
    active = named(network, neurons_in(network, fixed_point(network, numbered)))
    return [_neuron(memory, *each) for each in given], [_neuron(memory, *each) for each in active]


def message_neurons(memory: GBNN | TableMemory, message: Any) -> list[Neuron]:
    """The neurons of a message that is in the memory. As in ``store``, None is a table's missing cell."""
    if isinstance(memory, TableMemory):
        symbols = memory._codebook.messages([message])[0]
    else:
        symbols = as_messages(message, memory._network.sizes)
    return [_neuron(memory, *each) for each in enumerate(symbols[0].tolist())]
