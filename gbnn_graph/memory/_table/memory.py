"""A memory for the rows of a table."""

import dataclasses
import threading
from collections.abc import Hashable, Iterable, Iterator
from operator import getitem
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense, is_instance
from gbnn_graph.memory._common import MAX_CLIQUES, File, Progress, described, true_or_false
from gbnn_graph.memory._gbnn import GBNN, empty_network
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.methods import MethodLike
from gbnn_graph.memory._retrieval.runner import run_batch, run_one
from gbnn_graph.memory._table.answers import TableRetrieval, TableRetrievals, in_symbols, spelled_rows
from gbnn_graph.memory._table.codebook import (
    MISSING,
    Codebook,
    checked_names,
    is_frame,
    listed_rows,
    names_in,
)
from gbnn_graph.memory._table.exact import ExactContents
from gbnn_graph.memory._table.growth import resized
from gbnn_graph.memory._table.lossy import LossyContents

if TYPE_CHECKING:
    from gbnn_graph.memory._recovery import Recovered


_FEW_GAPS = 1024  # that forgotten symbols have left in an exact table's codebook, and are not worth closing


def _opened(state: dict[str, Any]) -> tuple[Codebook, ExactContents | LossyContents]:
    """The two halves of a table, from the state in a pickle or a file."""
    codebook = Codebook(state["columns"])
    if "memory" in state:
        return codebook, LossyContents(state["memory"]._network)
    return codebook, ExactContents(state["cells"], state["copies"], codebook.lengths())


class TableMemory:
    """A memory for the rows of a table, which completes a row from any of its cells.

    A symbol is any hashable value but a set. Two are the same if Python finds them equal: 1, 1.0 and True are
    one symbol, spelled as the column first saw it, and "1" is another. A fraction, a Boolean, a date or a
    time also stands for its stored text, and the other way round. A missing cell (None, NaN, NA, NaT) is a
    symbol of its own, and comes back as None. In a probe it is erased; `MISSING` asks for a missing cell.

    Threads may share a table. Their calls take turns.

    Parameters
    ----------
    columns : sequence of names
        Two or more.
    exact : bool
        An exact table keeps its rows, answers only with those, and can forget. Otherwise it is a `GBNN` with
        a cluster for each column, which keeps the pairs of symbols that occurred together. That one does not
        grow with its rows, and gives any clique as an answer, stored or not.
    counts, checksums : bool
        As for `GBNN`. An exact table does all that they are for without them.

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

    def __init__(
        self,
        columns: Iterable[Hashable],
        *,
        exact: bool = True,
        counts: bool = False,
        checksums: bool | None = None,
    ) -> None:
        names = checked_names(columns)
        network = empty_network([1] * len(names), counts, checksums)
        state: dict[str, Any] = {"memory": GBNN._of(network)}
        if true_or_false("exact", exact):
            state = {"cells": np.empty((0, len(names)), np.int32), "copies": np.empty(0, np.int64)}
        self.__setstate__({"columns": [(name, ()) for name in names], **state})

    @classmethod
    def from_rows(
        cls,
        rows: Any,
        columns: Iterable[Hashable] | None = None,
        *,
        exact: bool = True,
        counts: bool = False,
        checksums: bool | None = None,
    ) -> Self:
        """Make a memory for a table, and store its rows.

        Parameters
        ----------
        rows : DataFrame, or iterable of sequences or dicts
        columns : sequence of names, optional
            The default is the DataFrame's columns, the first row's keys or fields, or 0, 1, 2 and so on.
        exact, counts, checksums : bool
            As for `TableMemory`.

        Examples
        --------
        >>> TableMemory.from_rows([{"animal": "owl", "legs": 2}, {"animal": "fox", "legs": 4}])
        <TableMemory: 2 columns of 2 symbols, 2 rows, exact>
        """
        if not is_frame(rows):
            rows = listed_rows(rows)
        names = names_in(rows) if columns is None else columns
        memory = cls(names, exact=exact, counts=counts, checksums=checksums)
        memory.store(rows)
        return memory

    def __getstate__(self) -> dict[str, Any]:
        with self._lock:
            return self._contents.state(self._codebook)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._codebook, self._contents = _opened(state)
        self._lock = threading.RLock()
        self._graph: PartiteGraph | None = None

    def __repr__(self) -> str:
        last = "exact" if self.exact else f"density {self.density:.3g}"
        return described(self, last, ("columns", "symbols", "rows"))

    def __len__(self) -> int:
        """The same as `stored`."""
        return self.stored

    def __contains__(self, row: Any) -> bool:
        """Whether the row was stored, or in a lossy table may have been. None is a missing cell."""
        with self._lock:
            numbers, new = self._codebook.messages([row])
            return not new and self._contents.holds(numbers[0])

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """The names of the columns."""
        return self._codebook.names

    @property
    def alphabets(self) -> dict[Hashable, tuple[Hashable, ...]]:
        """Each column's symbols, in the order in which they were first stored."""
        with self._lock:
            return dict(zip(self.columns, map(tuple, self._codebook.alphabets), strict=True))

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of symbols in each column."""
        with self._lock:
            return tuple(map(len, self._codebook.alphabets))

    @property
    def stored(self) -> int:
        """How many rows it has been given and has not forgotten, repeats included."""
        with self._lock:
            return self._contents.stored

    @property
    def exact(self) -> bool:
        """Whether it keeps its rows."""
        return isinstance(self._contents, ExactContents)

    @property
    def counts(self) -> bool:
        """Whether it is exact, or counts the rows that hold each pair of symbols. Then it can forget."""
        return self._contents.counts

    @property
    def checksums(self) -> bool:
        """Whether it is exact, or keeps a hash of each row. Then it answers only with stored rows."""
        return self._contents.checksums

    @property
    def density(self) -> float:
        """The share of the pairs of symbols, from different columns, that have been stored together."""
        with self._lock:
            return self._contents.network(self._codebook).density(self.sizes)

    @property
    def graph(self) -> PartiteGraph:
        """A snapshot of the network, as a graph on (column, symbol) with a part for each column."""
        with self._lock:
            if self._graph is None:
                labels = tuple((name, symbol) for name, each in self.alphabets.items() for symbol in each)
                network = resized(self._contents.network(self._codebook), self._codebook.lengths())
                if network.neurons > len(labels):  # close the gaps
                    rows = Dense(network.rows).induced(np.flatnonzero(network.degrees)).rows()
                    network = Network(self.sizes, rows)
                self._graph = network.labelled(labels, self.columns)
            return self._graph

    def store(self, rows: Any) -> None:
        """Add rows and their new symbols: all of them, or none if any is bad or Ctrl-C cuts the work short.

        Parameters
        ----------
        rows : DataFrame, iterable of rows, or one row
            A row is a sequence in the order of the columns, or a dict with all of them. A DataFrame's columns
            are matched by name. One row that starts with a tuple must be put in a list.

        Raises
        ------
        InputError
            Naming the row and column, or if a lossy table would have more than 262,144 symbols in all.

        Examples
        --------
        >>> memory = TableMemory(["animal", "legs"])
        >>> memory.store({"legs": 2, "animal": "owl"})
        >>> memory.alphabets
        {'animal': ('owl',), 'legs': (2,)}
        """
        rows = rows if is_frame(rows) else listed_rows(rows)
        with self._lock:
            codebook, contents = self._codebook, self._contents
            (numbers, new), before = codebook.messages(rows), contents.stored
            try:
                self._graph = None
                codebook.add(new)
                contents.store(numbers, codebook, new)
            except BaseException:
                if contents.stored == before:  # Ctrl-C may come before the rows are stored, or after
                    for at, more in new.items():
                        codebook.drop(at, more.values())
                raise

    def forget(self, rows: Any, *, unchecked: bool = False) -> None:
        """Take rows out, all or none, with the symbols that no other row has. A lossy table needs `counts`.

        Parameters
        ----------
        rows : DataFrame, iterable of rows, or one row
            As for `store`. A row that was stored twice must be forgotten twice.
        unchecked : bool
            As for `GBNN.forget`.

        Raises
        ------
        InputError
            As for `GBNN.forget`.

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2], ["fox", 4], ["frog", 4]])
        >>> memory.forget(["fox", 4])
        >>> memory.alphabets
        {0: ('owl', 'frog'), 1: (2, 4)}
        """
        rows, unchecked = rows if is_frame(rows) else listed_rows(rows), true_or_false("unchecked", unchecked)
        with self._lock:
            codebook, contents = self._codebook, self._contents
            numbers, new = codebook.messages(rows)
            if new and contents.counts:
                at = min(new)
                symbol, number = next(iter(new[at].items()))
                place = f"row {(numbers[:, at] == number).argmax()}, column {self.columns[at]!r}"
                raise InputError(f"{place}: {symbol!r} is not in the memory; nothing was forgotten")
            self._graph, before = None, contents.stored
            try:
                contents.forget(numbers, unchecked)
                codebook.drop_where(numbers, contents.is_unused(numbers))
            except BaseException:
                if contents.stored < before:  # Ctrl-C came after the rows were forgotten
                    codebook.drop_where(numbers, contents.is_unused(numbers))
                raise
            # Closing the gaps reads every row, so it waits until they are as many as the rows and symbols.
            symbols = sum(self.sizes)
            if self.exact and sum(codebook.lengths()) - symbols > symbols + contents.stored + _FEW_GAPS:
                self._codebook, self._contents = _opened(contents.state(codebook))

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
        """Complete a row.

        Whatever the method, an exact table gives the stored row with the fewest wrong cells. Among several it
        takes the one that was stored most often, and then the earliest. A node is one row that it reads.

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
        with self._lock:
            # A guess or a correction needs the closer look that a batch gives it.
            is_plain = errors == 0 and (self.exact or method == "likeliest")
            if is_plain and (numbered := self._codebook.plain_probe(probe)):
                network, search = self._contents.search(method, errors)
                found = run_one(network, numbered, search, seed, node_limit, time_limit)
                row: Any = found.message and tuple(map(getitem, self._codebook.symbols, found.message))
                return TableRetrieval(row, found.status, found.nodes, found.ambiguous, (), (), self.columns)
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
    ) -> TableRetrievals:
        """Answer a batch of probes, which is far faster than a loop over `retrieve`.

        Parameters
        ----------
        probes : DataFrame, or iterable of probes
        errors, threads, method, seed, node_limit, time_limit
            As for `GBNN.retrieve_many`.

        Returns
        -------
        TableRetrievals
            A list of `TableRetrieval`, which also has ``to_pandas()``.

        Examples
        --------
        >>> memory = TableMemory.from_rows([["owl", 2], ["fox", 4]])
        >>> [answer.message for answer in memory.retrieve_many([[None, 4], [None, 6]])]
        [('fox', 4), None]
        """
        probes = probes if is_frame(probes) else listed_rows(probes)
        with self._lock:
            numbered, unknown = self._codebook.probes(probes)
            network, search = self._contents.search(method, errors)
            answers = run_batch(network, numbered, search, seed, node_limit, time_limit, threads)
            if not errors:  # sum-of-sum would guess
                lost = unknown.any(axis=1)
                answers.messages[lost], answers.status[lost], answers.ambiguous[lost] = -1, "none", 0
            if not self.exact:  # a guess may have a spare neuron, or that of a forgotten symbol
                answers.messages[self._contents.is_unused(answers.messages).any(axis=1)] = -1
            spelled = in_symbols(answers, numbered, unknown, self.columns, self._codebook.symbols)
            labels = probes.index if is_instance(probes, "pandas", "DataFrame") else None
            return TableRetrievals(spelled, self.columns, labels)

    def completions(
        self, probe: Any, *, time_limit: float | None = None, node_limit: int | None = None
    ) -> Iterator[tuple[Any, ...]]:
        """Yield every row that fits a probe, lazily. A later store does not change them.

        An exact table gives each stored row once, in their order. A lossy one gives every clique.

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
        with self._lock:
            numbered = self._codebook.plain_probe(probe) or self._codebook.probes([probe])[0]
            return self._contents.completions(numbered, self._codebook, time_limit, node_limit)

    def recover(
        self,
        max_cliques: int = MAX_CLIQUES,
        time_limit: float | None = None,
        threads: int = 1,
        *,
        progress: Progress | None = None,
    ) -> "Recovered":
        """List the distinct rows, the most often stored first. A lossy table estimates them from its edges.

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
        with self._lock:
            found = self._contents.recover(max_cliques, time_limit, threads, progress)
            rows = list(spelled_rows(found.messages, self._codebook.symbols))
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
        if self.exact:
            file_format.write(path, file_format.SavedRows(**state))
        else:
            file_format.write(path, file_format.Saved(state["memory"]._network, state["columns"]))
