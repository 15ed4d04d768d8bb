"""What a table memory's retrieval gives back."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph._runtime.protocol import Status
from gbnn_graph.memory._answers import Retrievals
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._symbols import Probes


@dataclass(frozen=True, slots=True)
class TableRetrieval:
    """The answer to one probe of a `TableMemory`.

    Attributes
    ----------
    message : tuple or None
        The completed row, in the order of the columns. A missing cell is None.
    status, nodes, ambiguous
        As in `Retrieval`.
    unknown : tuple of names
        The columns in which the probe has a symbol that was never stored there.
    changed : tuple of names
        The columns in which the message goes against the probe, as ``errors`` allows.
    columns : tuple of names

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.TableMemory.from_rows([{"animal": "owl", "legs": 2}])
    >>> answer = memory.retrieve({"animal": "yak"})
    >>> print(answer.status, answer.unknown)
    none ('animal',)
    """

    message: tuple[Any, ...] | None
    status: Status
    nodes: int | None
    ambiguous: bool | None
    unknown: tuple[Hashable, ...]
    changed: tuple[Hashable, ...]
    columns: tuple[Hashable, ...] = field(repr=False)

    @property
    def row(self) -> dict[Hashable, Any] | None:
        """The message as a dict, by column."""
        return None if self.message is None else dict(zip(self.columns, self.message, strict=True))


def _changed(probes: Probes, answers: Retrievals) -> Flags:
    answered = answers.messages >= 0
    changed = answered & (probes.symbols >= 0) & (probes.symbols != answers.messages)
    for probe, cluster in np.argwhere(answered & (probes.symbols < -1)).tolist():
        changed[probe, cluster] = answers.messages[probe, cluster] not in probes.named(probe, cluster)
    return changed


def _names_at(mask: Flags, names: Sequence[Hashable]) -> list[tuple[Hashable, ...]]:
    marked: list[tuple[Hashable, ...]] = [()] * len(mask)
    for probe, column in np.argwhere(mask).tolist():
        marked[probe] += (names[column],)
    return marked


def in_symbols(
    answers: Retrievals,
    probes: Probes,
    unknown: Flags,
    names: tuple[Hashable, ...],
    alphabets: Sequence[Sequence[Hashable]],
    network: Network,
) -> list[TableRetrieval]:
    """The network's answers in the user's symbols."""
    numbers = answers.messages
    # A guess may have a spare neuron, or that of a forgotten symbol. Those have no edges.
    spelled: Any = ((numbers >= 0) & (network.degrees[numbers + network.bounds[:-1]] > 0)).all(axis=1)
    columns = (
        map(alphabet.__getitem__, numbers[spelled, c].tolist()) for c, alphabet in enumerate(alphabets)
    )
    messages = zip(*columns, strict=True)
    statuses = {status.value: status for status in Status}
    fields = zip(
        [next(messages) if has else None for has in spelled.tolist()],
        map(statuses.__getitem__, answers.status.tolist()),
        [None if nodes < 0 else nodes for nodes in answers.nodes.tolist()],
        [None if flag < 0 else bool(flag) for flag in answers.ambiguous.tolist()],
        _names_at(unknown, names),
        _names_at(_changed(probes, answers), names),
        [names] * len(numbers),
        strict=True,
    )
    return list(starmap(TableRetrieval, fields))
