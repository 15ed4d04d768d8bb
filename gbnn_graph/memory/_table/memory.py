"""A memory for the rows of a table."""

import dataclasses
from collections.abc import Hashable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense
from gbnn_graph.memory._common import MAX_CLIQUES, File, Progress, described
from gbnn_graph.memory._gbnn import GBNN
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.methods import MethodLike, find_method
from gbnn_graph.memory._retrieval.runner import run_batch
from gbnn_graph.memory._storing import with_messages, without_messages
from gbnn_graph.memory._table.answers import TableRetrieval, in_symbols
from gbnn_graph.memory._table.codebook import (
    MISSING,
    Codebook,
    New,
    checked_names,
    is_frame,
    listed_rows,
    names_in,
)
from gbnn_graph.memory._table.growth import grown, resized

if TYPE_CHECKING:
    from gbnn_graph.memory._recovery import Recovered


class TableMemory:
    """A GBNN for the rows of a table: a cluster for each column, and a neuron for each symbol stored in it.

    A symbol is any hashable value but a set. Two are the same if Python finds them equal: 1, 1.0 and True are
    one symbol, spelled as the column first saw it, and "1" is another. A missing cell (None, NaN, NA, NaT) is
    a symbol of its own, and comes back as None. In a probe it is erased; `MISSING` asks for a missing cell.

    Parameters
    ----------
    columns : sequence of names
        Two or more.
    counts, checksums : bool
        As for `GBNN`. Without checksums, a table with few symbols in each column gives back many rows that
        were never stored.

    Examples
    --------
    >>> memory = TableMemory(["animal", "legs", "coat"])
    >>> memory.store([["owl", 2, "feathers"], ["fox", 4, "fur"], ["frog", 4, None]])
    >>> memory.retrieve({"legs": 2}).row
    {'animal': 'owl', 'legs': 2, 'coat': 'feathers'}
    >>> memory.retrieve([None, 4, memory.MISSING]).message
    ('frog', 4, None)
    """

    #: In a probe, the missing cell. It is the set of None alone.
    MISSING = MISSING

    def __init__(self, columns: Iterable[Hashable], *, counts: bool = False, checksums: bool = False) -> None:
        names = checked_names(columns)
        memory = GBNN(len(names), 1, counts=counts, checksums=checksums)
        self.__setstate__({"columns": [(name, ()) for name in names], "memory": memory})

    @classmethod
    def from_rows(
        cls,
        rows: Any,
        columns: Iterable[Hashable] | None = None,
        *,
        counts: bool = False,
        checksums: bool = False,
    ) -> Self:
        """Make a memory for a table, and store its rows.

        Parameters
        ----------
        rows : DataFrame, or iterable of sequences or dicts
        columns : sequence of names, optional
            The default is the DataFrame's columns, the first row's keys or fields, or 0, 1, 2 and so on.
        counts, checksums : bool
            As for `GBNN`.

        Examples
        --------
        >>> TableMemory.from_rows([{"animal": "owl", "legs": 2}, {"animal": "fox", "legs": 4}])
        <TableMemory: 2 columns of 2 symbols, 2 rows, density 0.5>
        """
        if not is_frame(rows):
            rows = listed_rows(rows)
        memory = cls(names_in(rows) if columns is None else columns, counts=counts, checksums=checksums)
        memory.store(rows)
        return memory

    def __getstate__(self) -> dict[str, Any]:
        network = resized(self._memory._network, [max(len(symbols), 1) for symbols in self._codebook.symbols])
        return {"columns": self._codebook.columns(), "memory": GBNN._of(network)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._codebook = Codebook(state["columns"])
        self._memory: GBNN = state["memory"]  # its clusters may end in spare neurons, which have no edges
        self._graph: PartiteGraph | None = None

    def __repr__(self) -> str:
        return described(self, ("columns", "symbols", "rows"))

    def __contains__(self, row: Any) -> bool:
        """Whether all of the row's edges exist, and any checksum. As in `store`, None is a missing cell."""
        numbers, new = self._codebook.messages([row])
        return not new and numbers[0] in self._memory

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the columns."""
        return self._codebook.names

    @property
    def alphabets(self) -> dict[Hashable, tuple[Hashable, ...]]:
        """Each column's symbols, in the order in which they were first stored."""
        return dict(zip(self.columns, map(tuple, self._codebook.alphabets), strict=True))

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of symbols in each column."""
        return tuple(map(len, self._codebook.alphabets))

    @property
    def stored(self) -> int:
        """How many rows it has been given and has not forgotten, repeats included."""
        return self._memory.stored

    @property
    def counts(self) -> bool:
        """Whether it counts the rows that hold each pair of symbols."""
        return self._memory.counts

    @property
    def checksums(self) -> bool:
        """Whether it keeps a hash of each row."""
        return self._memory.checksums

    @property
    def density(self) -> float:
        """The share of the pairs of symbols, from different columns, that have been stored together."""
        return self._memory._network.density(self.sizes)

    @property
    def graph(self) -> PartiteGraph:
        """A snapshot of the network, as a graph on (column, symbol) with a part for each column."""
        if self._graph is None:
            labels = tuple((name, symbol) for name, each in self.alphabets.items() for symbol in each)
            network = resized(self._memory._network, list(map(len, self._codebook.symbols)))
            if network.neurons > len(labels):  # close the gaps
                rows = Dense(network.rows).induced(np.flatnonzero(network.degrees)).rows()
                network = Network(self.sizes, rows)
            self._graph = network.labelled(labels, self.columns)
        return self._graph

    def _with_neurons_for(self, new: New) -> Network:
        """The network, or a larger copy of it, with neurons for some new symbols."""
        network, symbols = self._memory._network, self._codebook.symbols
        if all(len(symbols[at]) + len(more) <= network.sizes[at] for at, more in new.items()):
            return network
        return grown(network, self._codebook.sizes_with(new))

    def store(self, rows: Any) -> None:
        """Add rows and their new symbols: all of them, or none if any row is bad.

        Parameters
        ----------
        rows : DataFrame, iterable of rows, or one row
            A row is a sequence in the order of the columns, or a dict with all of them. A DataFrame's columns
            are matched by name. One row that starts with a tuple must be put in a list.

        Raises
        ------
        InputError
            Naming the row and column, or if there would be more than 262,144 symbols in all.

        Examples
        --------
        >>> memory = TableMemory(["animal", "legs"])
        >>> memory.store({"legs": 2, "animal": "owl"})
        >>> memory.alphabets
        {'animal': ('owl',), 'legs': (2,)}
        """
        numbers, new = self._codebook.messages(rows if is_frame(rows) else listed_rows(rows))
        network, before = self._with_neurons_for(new) if new else self._memory._network, self.stored
        try:
            self._graph = None
            self._codebook.add(new)
            self._memory._network = with_messages(network, numbers)
        except BaseException:
            if self.stored == before:  # Ctrl-C may come before the rows are stored, or after
                for at, more in new.items():
                    self._codebook.drop(at, more)
            raise

    def forget(self, rows: Any) -> None:
        """Take rows out, all or none, with the symbols that no other row has. It needs `counts`.

        Parameters
        ----------
        rows : DataFrame, iterable of rows, or one row
            As for `store`.

        Raises
        ------
        InputError
            As for `GBNN.forget`.

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2], ["fox", 4], ["frog", 4]], counts=True)
        >>> memory.forget(["fox", 4])
        >>> memory.alphabets
        {0: ('owl', 'frog'), 1: (2, 4)}
        """
        numbers, new = self._codebook.messages(rows if is_frame(rows) else listed_rows(rows))
        if new and self.counts:
            at = min(new)
            symbol, number = next(iter(new[at].items()))
            place = f"row {(numbers[:, at] == number).argmax()}, column {self.columns[at]!r}"
            raise InputError(f"{place}: {symbol!r} is not in the memory; nothing was forgotten")
        self._graph, before = None, self.stored
        try:
            self._memory._network = without_messages(self._memory._network, numbers)
        finally:  # Ctrl-C may come before the rows are forgotten, or after
            if self.stored < before:
                network = self._memory._network
                self._codebook.drop_where(numbers, network.degrees[numbers + network.bounds[:-1]] == 0)

    def retrieve(
        self,
        probe: Any,
        *,
        errors: int = 0,
        method: MethodLike = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> TableRetrieval:
        """Complete a row. Look at ``ambiguous`` before you trust the answer.

        Parameters
        ----------
        probe : sequence, or dict by column
            A cell is a symbol, a set of the symbols that it may be, or None if it is erased, as are the
            columns that a dict leaves out. A symbol that was never stored counts as wrong.
        errors, method, seed, node_limit, time_limit
            As for `GBNN.retrieve`.

        Returns
        -------
        TableRetrieval

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2, "feathers"], ["fox", 4, "fur"]])
        >>> answer = memory.retrieve(["fxo", 4, None], errors=1)
        >>> answer.message, answer.changed, answer.ambiguous
        (('fox', 4, 'fur'), (0,), False)
        """
        return self.retrieve_many(
            [probe], errors=errors, method=method, seed=seed, node_limit=node_limit, time_limit=time_limit
        )[0]

    def retrieve_many(
        self,
        probes: Any,
        *,
        errors: int = 0,
        threads: int = 1,
        method: MethodLike = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> list[TableRetrieval]:
        """Answer a batch of probes, which is far faster than a loop over `retrieve`.

        Parameters
        ----------
        probes : DataFrame, or iterable of probes
        errors, threads, method, seed, node_limit, time_limit
            As for `GBNN.retrieve_many`.

        Returns
        -------
        list of TableRetrieval

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2], ["fox", 4]])
        >>> [answer.message for answer in memory.retrieve_many([[None, 4], [None, 6]])]
        [('fox', 4), None]
        """
        numbered, unknown = self._codebook.probes(probes if is_frame(probes) else listed_rows(probes))
        chosen = find_method(method, errors)
        answers = run_batch(self._memory._network, numbered, chosen, seed, node_limit, time_limit, threads)
        if not errors:  # sum-of-sum would guess
            hopeless = unknown.any(axis=1)
            answers.messages[hopeless], answers.status[hopeless], answers.ambiguous[hopeless] = -1, "none", 0
        return in_symbols(
            answers, numbered, unknown, self.columns, self._codebook.symbols, self._memory._network
        )

    def completions(
        self, probe: Any, *, time_limit: float | None = None, node_limit: int | None = None
    ) -> Iterator[tuple[Any, ...]]:
        """Yield every row that fits a probe, lazily. A later store does not change them.

        Without checksums, some of them may never have been stored.

        Parameters
        ----------
        probe : sequence, or dict by column
            As for `retrieve`.
        time_limit, node_limit
            As for `GBNN.completions`.

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2], ["fox", 4], ["frog", 4]])
        >>> sorted(memory.completions([None, 4]))
        [('fox', 4), ('frog', 4)]
        """
        from gbnn_graph.memory._settled import completions

        messages = completions(
            self._memory._network, self._codebook.probes([probe])[0], time_limit, node_limit
        )
        alphabets = list(map(tuple, self._codebook.symbols))
        return (tuple(each[n] for each, n in zip(alphabets, message, strict=True)) for message in messages)

    def recover(
        self,
        max_cliques: int = MAX_CLIQUES,
        time_limit: float | None = None,
        threads: int = 1,
        *,
        progress: Progress | None = None,
    ) -> "Recovered":
        """Estimate all the rows that were stored, from the edges and `stored` alone.

        Parameters
        ----------
        max_cliques, time_limit, threads, progress
            As for `GBNN.recover`.

        Returns
        -------
        Recovered
            Its ``messages`` are a list of rows.

        Examples
        --------
        >>> sorted(TableMemory.from_rows([["owl", 2], ["fox", 4]]).recover().messages)
        [('fox', 4), ('owl', 2)]
        """
        found = self._memory.recover(max_cliques, time_limit, threads, progress=progress)
        rows = [
            tuple(map(list.__getitem__, self._codebook.symbols, message))
            for message in found.messages.tolist()
        ]
        return dataclasses.replace(found, messages=rows)

    def save(self, path: File) -> None:
        """Write the memory, with its names and symbols, to one .npz file that `load` reads.

        Parameters
        ----------
        path : path, or file open in binary mode
            As for `GBNN.save`.

        Raises
        ------
        InputError
            If a symbol is not a str, int, float, bool, bytes, Decimal, date, time, datetime or a tuple of
            those. An old file stays whole.

        Examples
        --------
        >>> import io, gbnn_graph as gg
        >>> file = io.BytesIO()
        >>> TableMemory.from_rows([["owl", 2]]).save(file)
        >>> gg.load(io.BytesIO(file.getvalue())).alphabets
        {0: ('owl',), 1: (2,)}
        """
        from gbnn_graph.memory._saving import file_format

        state = self.__getstate__()
        file_format.write(path, file_format.Saved(state["memory"]._network, state["columns"]))
