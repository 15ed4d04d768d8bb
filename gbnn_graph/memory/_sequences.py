"""The memory of sequences."""

from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices, Matrix, Rows
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._kernels.words import has_bit, set_bit
from gbnn_graph._runtime.protocol import Status
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError, LimitReached
from gbnn_graph.memory._answers import Retrievals
from gbnn_graph.memory._network import Network, NetworkArrays
from gbnn_graph.memory._retrieval.recall import recalling
from gbnn_graph.memory._retrieval.runner import run_batch
from gbnn_graph.memory._symbols import ERASED, Probes, is_row
from gbnn_graph.memory._variant import Variant

_METHODS = ("ahead", "winner")
_LONGEST = 1_000_000  # symbols of one recall
_EDGES_AT_ONCE = 1 << 22  # stored between two looks for Ctrl-C


def _listed(value: Any, what: str) -> Any:
    if hasattr(value, "__array__") and np.ndim(value) > 0 and not np.ma.is_masked(value):
        return np.asarray(value)
    if not is_row(value) or (isinstance(value, np.ndarray) and value.ndim == 0):
        raise InputError(f"{what} must be a sequence of symbols, not {value!r}")
    return list(value)


def _end_to_end(rows: Any, size: int, what: str) -> tuple[Indices, Indices]:
    """The checked symbols of rows of any lengths. Row r is ``symbols[starts[r]:starts[r + 1]]``."""
    cells: Any
    if isinstance(rows, np.ndarray) and rows.ndim == 2:
        cells, starts = rows.ravel(), np.arange(len(rows) + 1) * rows.shape[1]
    else:
        rows = [_listed(row, f"{what} {number}") for number, row in enumerate(rows)]
        cells, starts = [cell for row in rows for cell in row], np.cumsum([0, *map(len, rows)])
    if not (isinstance(cells, np.ndarray) and cells.dtype.kind in "biuf"):
        plain = (
            cell if isinstance(cell, int | float | np.number) and 0 <= cell < size else -1 for cell in cells
        )
        values = np.fromiter(plain, float, len(cells))
    else:
        values = cells
    good = (values >= 0) & (values < size) & (values.dtype.kind != "f" or values == np.floor(values))
    if not good.all():
        at = int(good.argmin())
        row, cell = int(starts.searchsorted(at, "right")) - 1, cells[at]
        raise InputError(
            f"{what} {row}, position {at - starts[row]}: the symbol "
            f"{cell.item() if isinstance(cell, np.generic) else cell!r} is not a whole number "
            f"from 0 to {size - 1}"
        )
    return np.require(values, np.int64, ["C", "A", "W"]), starts


@kernel
def _chain(
    network: NetworkArrays, size: int, order: int, symbols: Indices, starts: Indices, first: int, stop: int
) -> None:
    """Add the edges that leave the symbols first..stop-1 of sequences that are laid end to end.

    The call that comes to the last symbol also counts the sequences. Besides that, only the rows and the
    degrees are kept up to date: a memory of sequences needs nothing else.
    """
    rows, degrees, sequence = network.rows, network.degrees, 0
    for at in range(first, stop):
        while starts[sequence + 1] <= at:
            sequence += 1
        start = (at - starts[sequence]) * size % len(rows)  # of the symbol's cluster
        u = start + symbols[at]
        for later in range(at + 1, min(at + order + 1, starts[sequence + 1])):
            start = start + size if start + size < len(rows) else 0
            degrees[u] += not has_bit(rows[u], start + symbols[later])
            set_bit(rows[u], start + symbols[later])
    if stop == len(symbols):
        network.state[0].stored += len(starts) - 1


def _with_chains(network: Network, order: int, symbols: Indices, starts: Indices) -> Network:
    """The network with these sequences too. A long batch goes into a copy, which Ctrl-C can simply drop."""
    size, step = network.sizes.item(0), max(1, _EDGES_AT_ONCE // order)
    network = network.copy() if len(symbols) > step or network.is_shared else network
    for first in range(0, max(len(symbols), 1), step):  # even empty sequences are counted
        _chain(network.arrays, size, order, symbols, starts, first, min(first + step, len(symbols)))
    return network


@kernel
def _mark_strangers(rows: Rows, size: int, order: int, cues: Matrix[np.int64], is_stranger: Flags) -> None:
    """Mark the cues that lack an edge between two of their own symbols, and so were never stored."""
    for number in range(len(cues)):
        cue, at = cues[number], 1
        while at < len(cue) and cue[at] != ERASED:
            v = at * size % len(rows) + cue[at]
            for earlier in range(max(0, at - order), at):
                is_stranger[number] |= not has_bit(rows[earlier * size % len(rows) + cue[earlier]], v)
            at += 1


def _recalled(network: Network, order: int, cues: Probes, *options: Any) -> Retrievals:
    answers, is_stranger = run_batch(network, cues, *options), np.zeros(len(cues.symbols), np.bool_)
    _mark_strangers(network.rows, network.sizes.item(0), order, cues.symbols, is_stranger)
    if is_stranger.any():
        answers.status[is_stranger & (answers.status == Status.SOLVED)] = Status.FAILED
    return answers


class SequenceMemory(Variant):
    """A memory of sequences of any length, as chains of tournaments.

    Symbol t of a sequence is a neuron of cluster ``t % clusters``, and gets a directed edge to each of the
    next `order` symbols. It takes one bit for each ordered pair of neurons.

    Parameters
    ----------
    clusters, size : int
        The number of clusters, and the neurons in each; at most 262,144 neurons in all.
    order : int
        How many later symbols each one is joined to: at least 1, and fewer than `clusters`.

    References
    ----------
    X. Jiang, V. Gripon and C. Berrou, "Learning long sequences in binary neural networks", 2012.

    Examples
    --------
    >>> memory = SequenceMemory(clusters=4, size=16, order=2)
    >>> memory.store([[3, 1, 4, 1, 5, 9, 2, 6], [2, 7, 1, 8, 2, 8]])
    >>> memory.recall([3, 1], 8)
    (3, 1, 4, 1, 5, 9, 2, 6)
    """

    _KIND = "sequence"

    @staticmethod
    def _checked_order(order: object, clusters: int) -> int:
        count = whole_number("order", order, 1)
        if count >= clusters:
            raise InputError(f"order is {count:,}, but it must be less than the {clusters:,} clusters")
        return count

    @property
    def _reach(self) -> int:
        return self.order

    def store(self, sequences: Any) -> None:
        """Add sequences: all of them, or none if any is bad or Ctrl-C cuts the work short.

        Parameters
        ----------
        sequences : sequence of int, or several of any lengths, or array of shape (M, length)

        Raises
        ------
        InputError
            Naming the sequence and position of the first bad symbol.

        Examples
        --------
        >>> memory = SequenceMemory(clusters=3, size=8, order=2)
        >>> memory.store([1, 2, 3, 4, 5])
        >>> memory.stored
        1
        """
        rows = _listed(sequences, "a sequence")
        if len(rows) and not is_row(rows[0]):
            rows = rows[None] if isinstance(rows, np.ndarray) else [rows]
        symbols, starts = _end_to_end(rows, self.size, "sequence")
        self._change(_with_chains, self.order, symbols, starts)

    def recall(
        self,
        cue: Any,
        length: int,
        method: str = "ahead",
        seed: Any = None,
        *,
        node_limit: int | None = None,
        time_limit: float | None = None,
    ) -> tuple[int, ...]:
        """Continue a sequence from its start.

        Parameters
        ----------
        cue : sequence of int
            The first symbols. With fewer than `order`, ties are far more common.
        length : int
            Of the answer, with the cue; at most a million. The memory does not know where a sequence ends.
        method : {"ahead", "winner"}
            "winner" is the published rule: the next symbol is the one with the most edges from the last
            `order`, and a tie is settled at random. "ahead" takes only symbols that have all of those edges,
            and goes back to the last tie from a dead end. Where no way leads on, or 10,000 nodes find none,
            it keeps the longest way that it met, and takes one step as "winner" does.
        seed : int or numpy.random.Generator, optional
        node_limit : int, optional
            A node is one symbol that is tried.
        time_limit : float, optional
            In seconds.

        Returns
        -------
        tuple of int

        Raises
        ------
        InputError
            If the cue was never stored, or a symbol after it would be a guess, as it is past the end of a
            sequence. `recall_many` gives such guesses, with the status ``failed``.
        LimitReached
            At a limit. Its ``result`` is the start of the sequence, as far as it had come.

        Examples
        --------
        >>> memory = SequenceMemory(clusters=4, size=8, order=1)
        >>> memory.store([[0, 1, 2, 3], [0, 5]])
        >>> memory.recall([0], 4)
        (0, 1, 2, 3)
        """
        row = _listed(cue, "a cue")
        if len(row) and is_row(row[0]):
            raise InputError("expected one cue and got a batch of them; recall_many takes a batch")
        answers = self.recall_many([row], length, method, seed, node_limit=node_limit, time_limit=time_limit)
        symbols = tuple(symbol for symbol in answers.messages[0].tolist() if symbol >= 0)
        if answers.status[0] in (Status.NODE_LIMIT, Status.TIME_LIMIT):
            raise LimitReached(symbols, f"recall reached its {answers.status[0].replace('_', ' ')}")
        if answers.status[0] == Status.FAILED:
            raise InputError(
                f"no stored sequence was found that starts with this cue and has {length:,} symbols; "
                "recall_many gives the best guess, with a status"
            )
        return symbols

    def recall_many(
        self,
        cues: Any,
        length: int,
        method: str = "ahead",
        seed: Any = None,
        *,
        threads: int = 1,
        node_limit: int | None = None,
        time_limit: float | None = None,
    ) -> Retrievals:
        """Continue a batch of cues in compiled code.

        Parameters
        ----------
        cues : array of shape (P, k), or cues of any lengths
        threads : int
            It changes no answer.
        length, method, seed, node_limit, time_limit
            As for `recall`. The limits are for each cue.

        Returns
        -------
        Retrievals
            Its ``messages`` have the shape (P, length), and end in -1 after a limit. The status is ``solved``
            if every symbol has all of its edges, and ``failed`` if the cue lacks one or a symbol was a guess.

        Examples
        --------
        >>> memory = SequenceMemory(clusters=3, size=8, order=2)
        >>> memory.store([[1, 2, 3, 4], [5, 6, 7, 0]])
        >>> memory.recall_many([[1, 2], [5]], 4).messages.tolist()
        [[1, 2, 3, 4], [5, 6, 7, 0]]
        """
        if not isinstance(method, str) or method not in _METHODS:
            raise unknown("method", method, _METHODS)
        length = whole_number("length", length, 1)
        if length > _LONGEST:
            raise InputError(f"a length of {length:,} is past the limit of {_LONGEST:,}")
        symbols, starts = _end_to_end(_listed(cues, "a cue"), self.size, "cue")
        given = np.diff(starts)
        if len(wrong := np.flatnonzero((given < 1) | (given > length))):
            raise InputError(
                f"cue {wrong[0]} has {given[wrong[0]]} symbols, and needs from 1 to length, {length}"
            )
        padded = np.full((len(given), length), ERASED, np.int64)
        padded[np.arange(length) < given[:, None]] = symbols
        probes, chosen = Probes(padded, starts[:1], symbols[:0]), recalling(self.order, method == "ahead")
        return self._read(_recalled, self.order, probes, chosen, seed, node_limit, time_limit, threads)
