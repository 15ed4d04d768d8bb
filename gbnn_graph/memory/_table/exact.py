"""What an exact table holds: its rows. `LossyContents` has the same methods, and says what they do."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Indices
from gbnn_graph._kernels.clock import clock
from gbnn_graph._runtime.budget import Budget
from gbnn_graph._runtime.protocol import Result, Status
from gbnn_graph.errors import LimitReached
from gbnn_graph.memory._common import checked_limits, not_stored
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.chunk import Method
from gbnn_graph.memory._retrieval.methods import MethodLike, find_method
from gbnn_graph.memory._storing import with_messages
from gbnn_graph.memory._symbols import ERASED, Probes
from gbnn_graph.memory._table import row_search
from gbnn_graph.memory._table.answers import spelled_rows
from gbnn_graph.memory._table.codebook import Codebook, New
from gbnn_graph.memory._table.rows import CELLS_AT_ONCE, NO_ROW, add_rows, find_row, index_of, remove_rows

if TYPE_CHECKING:
    from gbnn_graph.memory._recovery import Recovered

_LISTED_AT_ONCE = 1 << 14  # rows that a listing compares with its probe
_SPARE = 8  # rows or symbols, so that a small table is not soon full again


def _fitting(
    cells: Array, is_kept: Flags, probe: Probes, budget: Budget, paused_at: float
) -> Iterator[Array]:
    """The rows that fit a probe, a block at a time. The caller's time between two blocks does not count."""
    start, symbols = 0, probe.symbols[0].tolist()
    while start < len(cells):
        budget.excuse(clock() - paused_at)
        if budget.nodes_left == 0 or budget.seconds_left == 0:
            limit = Status.NODE_LIMIT if budget.nodes_left == 0 else Status.TIME_LIMIT
            raise LimitReached(Result(limit, None, None, None, budget.nodes, 0.0, 0.0, "rows"))
        stop = min(len(cells), start + _LISTED_AT_ONCE, start + budget.nodes_left)
        block, fits = cells[start:stop], is_kept[start:stop]
        for column, symbol in enumerate(symbols):
            if symbol >= 0:
                fits &= block[:, column] == symbol
            elif symbol != ERASED:
                fits &= np.isin(block[:, column], probe.named(0, column))
        budget.nodes += stop - start
        start, paused_at = stop, clock()
        yield block[fits]


class ExactContents:
    """A change is one call of a kernel, or else it is made in a copy, which Ctrl-C can simply drop."""

    counts = checksums = True  # it can do all that those are for

    def __init__(self, cells: Array, copies: Indices, sizes: Sequence[int]) -> None:
        self.index = index_of(cells, copies, sizes, len(cells))
        self._step = max(1, CELLS_AT_ONCE // len(sizes))

    @property
    def stored(self) -> int:
        return self.index.state["stored"].item()

    def holds(self, message: Indices) -> bool:
        return find_row(self.index, message) != NO_ROW

    def is_unused(self, messages: Indices) -> Flags:
        return self.index.lists["rows"][messages + self.index.bounds[:-1]] == 0

    def store(self, messages: Indices, codebook: Codebook, new: New) -> None:
        index, bounds = self.index, self.index.bounds
        is_full = index.state["written"].item() + len(messages) > len(index.cells) or any(
            len(codebook.symbols[at]) > bounds.item(at + 1) - bounds.item(at) for at in new
        )
        if is_full:  # the first rows get just the room that they need, and after that it doubles
            cells, copies = index.members()
            sizes = [2 * size + _SPARE if len(cells) else size for size in codebook.lengths()]
            index = index_of(cells, copies, sizes, 2 * len(cells) + len(messages) + _SPARE)
        elif len(messages) > self._step:
            index = index.copy()
        for start in range(0, len(messages), self._step):
            some = messages[start : start + self._step]
            add_rows(index, some, np.ones(len(some), np.int64))
        self.index = index

    def forget(self, messages: Indices, unchecked: bool) -> None:
        index = self.index.copy() if len(messages) > self._step else self.index
        for start in range(0, len(messages), self._step):
            some = messages[start : start + self._step]
            if (done := remove_rows(index, some)) < len(some):
                raise not_stored(start + done)
        self.index = index

    def search(self, method: MethodLike, errors: Any) -> tuple[Any, Method]:
        find_method(method, errors)  # which refuses bad options; the rows answer for every method
        return None, row_search.method(self.index, int(errors))

    def completions(
        self, probe: Probes, codebook: Codebook, time_limit: Any, node_limit: Any
    ) -> Iterator[tuple[Any, ...]]:
        written, budget = self.index.state["written"].item(), Budget(checked_limits(time_limit, node_limit))
        blocks = _fitting(self.index.cells[:written], self.index.copies[:written] > 0, probe, budget, clock())
        alphabets = list(map(tuple, codebook.symbols))
        return chain.from_iterable(spelled_rows(block, alphabets) for block in blocks)

    def recover(self, *options: Any) -> "Recovered":
        from gbnn_graph.memory._recovery import Recovered, checked_options

        checked_options(*options)
        cells, copies = self.index.members()
        return Recovered(cells[np.argsort(-copies, kind="stable")], np.ones(len(cells)), len(cells), True)

    def network(self, codebook: Codebook) -> Network:
        codebook.check_network()
        network = Network([max(size, 1) for size in codebook.lengths()])
        return with_messages(network, self.index.members()[0].astype(np.int64))

    def state(self, codebook: Codebook) -> dict[str, Any]:
        """The symbols are numbered anew, without the gaps that forgotten ones have left."""
        cells, copies = self.index.members()
        for column, (symbols, alphabet) in enumerate(zip(codebook.symbols, codebook.alphabets, strict=True)):
            if len(alphabet) < len(symbols):
                cells[:, column] = np.searchsorted(list(alphabet.values()), cells[:, column])
        columns = list(zip(codebook.names, map(tuple, codebook.alphabets), strict=True))
        return {"columns": columns, "cells": cells, "copies": copies}
