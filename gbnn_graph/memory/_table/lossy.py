"""What a lossy table holds: the paper's network, with a cluster for each column."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.chunk import Method
from gbnn_graph.memory._retrieval.methods import MethodLike, find_method
from gbnn_graph.memory._storing import holds, with_messages, without_messages
from gbnn_graph.memory._symbols import Probes
from gbnn_graph.memory._table.codebook import Codebook, New
from gbnn_graph.memory._table.growth import grown, resized

if TYPE_CHECKING:
    from gbnn_graph.memory._recovery import Recovered


class LossyContents:
    """It works in the numbers of symbols. A cluster may end in spare neurons, which have no edges."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self.counts, self.checksums = network.has_counts, network.has_checksums

    @property
    def stored(self) -> int:
        return self._network.stored

    def holds(self, message: Indices) -> bool:
        return holds(self._network.arrays, message)

    def is_unused(self, messages: Indices) -> Flags:
        """For each cell, whether no stored row has its symbol."""
        return self._network.degrees[messages + self._network.bounds[:-1]] == 0

    def store(self, messages: Indices, codebook: Codebook, new: New) -> None:
        """Store all of the messages or none. Their `new` symbols are in the codebook already."""
        network = self._network
        if any(len(codebook.symbols[at]) > network.sizes[at] for at in new):
            codebook.check_network()
            network = grown(network, codebook.lengths())
        self._network = with_messages(network, messages)

    def forget(self, messages: Indices, unchecked: bool) -> None:
        """Forget all of the messages or none."""
        self._network = without_messages(self._network, messages, unchecked)

    def search(self, method: MethodLike, errors: Any) -> tuple[Any, Method]:
        """The network and the method to give the runner."""
        return self._network, find_method(method, errors)

    def completions(
        self, probe: Probes, codebook: Codebook, time_limit: Any, node_limit: Any
    ) -> Iterator[tuple[Any, ...]]:
        """The rows that fit a probe, in the user's symbols. No later change disturbs them."""
        from gbnn_graph.memory._settled import completions

        messages = completions(self._network, probe, time_limit, node_limit)
        alphabets = list(map(tuple, codebook.symbols))
        return (tuple(map(tuple.__getitem__, alphabets, message)) for message in messages)

    def recover(self, *options: Any) -> "Recovered":
        from gbnn_graph.memory._recovery import recover

        return recover(self._network, *options)

    def network(self, codebook: Codebook) -> Network:
        """A network with a neuron for each symbol, and perhaps more. It may change with the table."""
        return self._network

    def state(self, codebook: Codebook) -> dict[str, Any]:
        """A copy of all that a pickle or a file holds."""
        network = resized(self._network, [max(size, 1) for size in codebook.lengths()])
        return {"columns": codebook.columns(), "memory": GBNN._of(network)}
