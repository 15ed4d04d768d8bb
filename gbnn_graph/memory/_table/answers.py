"""What a table memory's retrieval gives back."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import starmap
from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._runtime.protocol import Status
from gbnn_graph.memory._answers import Retrievals
from gbnn_graph.memory._symbols import Probes

if TYPE_CHECKING:
    import pandas as pd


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


class TableRetrievals(list[TableRetrieval]):
    """The answers to a batch of probes: a list of `TableRetrieval`, which can become a DataFrame.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.TableMemory.from_rows([{"animal": "owl", "legs": 2}])
    >>> memory.retrieve_many([{"legs": 2}])[0].message
    ('owl', 2)
    """

    def __init__(
        self, answers: Iterable[TableRetrieval] = (), columns: Sequence[Hashable] = (), labels: Any = None
    ) -> None:
        super().__init__(answers)
        self._columns, self._labels = columns, labels

    def to_pandas(self) -> "pd.DataFrame":
        """Make a DataFrame with a row for each probe, and the index of the probes if they had one.

        Returns
        -------
        pandas.DataFrame
            The table's columns, which are missing where there is no answer, and then ``status`` and
            ``ambiguous``. Those two take a trailing ``_`` if the table has a column of the same name.

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> memory = gg.TableMemory.from_rows([{"animal": "owl", "legs": 2}])
        >>> memory.retrieve_many([{"legs": 2}]).to_pandas()
          animal  legs  status  ambiguous
        0    owl     2  solved      False
        """
        import pandas as pd

        columns = []
        for at in range(len(self._columns)):
            cells = pd.Series([answer.message and answer.message[at] for answer in self], dtype=object)
            # The type comes from the cells that are there, since a missing one would turn integers to floats.
            filled = cells.dropna().infer_objects()
            if len(filled) < len(cells) and filled.dtype.kind in "biu":
                filled = filled.convert_dtypes()
            columns.append(filled.reindex(cells.index))
        columns.append(pd.Series([answer.status.value for answer in self], dtype=str))
        columns.append(pd.Series([answer.ambiguous for answer in self], dtype="boolean"))
        names = pd.Index([*self._columns, *verdict_names(self._columns)], tupleize_cols=False)
        frame = pd.concat(columns, axis=1).set_axis(names, axis=1)
        return frame if self._labels is None else frame.set_axis(self._labels)


def verdict_names(columns: Sequence[Hashable]) -> list[str]:
    """The names for an answer's status and ambiguity, beside the columns of a table."""
    taken, names = {str(column).casefold() for column in columns}, []
    for name in "status", "ambiguous":
        while name in taken:
            name += "_"
        names.append(name)
    return names


def spelled_rows(messages: Array, alphabets: Sequence[Sequence[Hashable]]) -> Iterator[tuple[Any, ...]]:
    """Messages in the user's symbols."""
    columns = zip(alphabets, messages.T.tolist(), strict=True)
    return zip(*(map(alphabet.__getitem__, numbers) for alphabet, numbers in columns), strict=True)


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
) -> Iterator[TableRetrieval]:
    """The answers in the user's symbols."""
    numbers = answers.messages
    spelled = numbers[:, 0] >= 0
    messages = spelled_rows(numbers[spelled], alphabets)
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
    return starmap(TableRetrieval, fields)
