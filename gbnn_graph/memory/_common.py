"""What all memories share."""

import os
import threading
from collections.abc import Callable, Sequence
from typing import IO, Any, Protocol, TypeAlias, TypeVar

import numpy as np

from gbnn_graph._runtime.protocol import Request
from gbnn_graph._support.checks import seconds, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.memory._network import Network

T = TypeVar("T")

File: TypeAlias = str | os.PathLike[str] | IO[bytes]
#: It is told the name of a stage of `recover`, the steps done, and the most steps that the stage can take.
Progress: TypeAlias = Callable[[str, int, int], Any]

#: The most cliques that `recover` lists, unless it is told otherwise.
MAX_CLIQUES = 2_000_000


class Memory(Protocol):
    """A network of clusters that stores messages as edges. `load` gives back whichever kind was saved."""

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of neurons in each cluster."""

    @property
    def stored(self) -> int:
        """How many messages it holds, repeats included."""

    @property
    def density(self) -> float:
        """The share of the possible edges that exist."""

    @property
    def graph(self) -> PartiteGraph:
        """A snapshot of the network, with a part for each cluster."""

    def store(self, messages: Any, /) -> None:
        """Add all of the messages, or none of them if one is bad or Ctrl-C is pressed."""

    def save(self, path: File) -> None:
        """Write the memory to one file."""


class NetworkHolder:
    """A memory's network, which threads may share.

    Changes take turns. Readers run side by side, and each sees the network as it was when it started, since a
    change that finds one at work is made in a copy.
    """

    def _hold(self, network: Network) -> None:
        self._network, self._lock = network, threading.RLock()

    def _read(self, work: Callable[..., T], *arguments: Any) -> T:
        """Call ``work(network, *arguments)``. If Ctrl-C leaves its mark behind, that costs one copy."""
        with self._lock:
            network = self._network
            network.readers.append(work)
        try:
            return work(network, *arguments)
        finally:
            network.readers.pop()

    def _change(self, work: Callable[..., Network], *arguments: Any) -> None:
        """Replace the network by ``work(network, *arguments)``, which must leave a shared one as it is."""
        with self._lock:
            self._network = work(self._network, *arguments)


def true_or_false(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def checked_limits(time_limit: Any, node_limit: Any) -> Request:
    nodes = None if node_limit is None else whole_number("node_limit", node_limit)
    return Request(time_limit=seconds("time_limit", time_limit), node_limit=nodes)


def not_stored(row: int) -> InputError:
    return InputError(
        f"row {row} is not in the memory, or is given more often than it was stored; nothing was forgotten"
    )


def described(memory: Memory, last: str, nouns: Sequence[str] = ("clusters", "neurons", "messages")) -> str:
    """The ``repr`` of a memory that has these words for its clusters, its neurons and its messages."""
    low, high = min(memory.sizes), max(memory.sizes)
    size = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    return (
        f"<{type(memory).__name__}: {len(memory.sizes):,} {nouns[0]} of {size} {nouns[1]}, "
        f"{memory.stored:,} {nouns[2]}, {last}>"
    )
