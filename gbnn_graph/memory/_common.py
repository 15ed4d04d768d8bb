"""What all memories share."""

import os
from collections.abc import Callable, Sequence
from typing import IO, Any, Protocol, TypeAlias

from gbnn_graph.graph import PartiteGraph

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


def described(memory: Memory, nouns: Sequence[str] = ("clusters", "neurons", "messages")) -> str:
    """The ``repr`` of a memory that has these words for its clusters, its neurons and its messages."""
    low, high = min(memory.sizes), max(memory.sizes)
    size = f"{low:,}" if low == high else f"{low:,} to {high:,}"
    return (
        f"<{type(memory).__name__}: {len(memory.sizes):,} {nouns[0]} of {size} {nouns[1]}, "
        f"{memory.stored:,} {nouns[2]}, density {memory.density:.3g}>"
    )
