"""What retrieval gives back."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Vector
from gbnn_graph._runtime.protocol import NONE, STATUSES, Status

_NAMES = np.array([status.value for status in STATUSES])


class Answers(NamedTuple):
    """The arrays that a method fills, a row for each probe. -1 is None, and a status is its code."""

    messages: Matrix[np.int64]
    status: Vector[np.int8]
    nodes: Indices
    ambiguous: Vector[np.int8]

    @classmethod
    def blank(cls, probes: int, clusters: int) -> "Answers":
        """Answers that say that nothing fits."""
        messages, status = np.empty((probes, clusters), np.int64), np.empty(probes, np.int8)
        messages.fill(-1)  # quicker than np.full, which counts for a single probe
        status.fill(NONE)
        return cls(messages, status, np.zeros(probes, np.int64), np.zeros(probes, np.int8))

    def only(self, which: slice) -> "Answers":
        """A view of some rows."""
        return Answers(self.messages[which], self.status[which], self.nodes[which], self.ambiguous[which])

    def published(self, filter_seconds: float, search_seconds: float) -> "Retrievals":
        names = _NAMES.take(self.status)
        return Retrievals(self.messages, names, self.nodes, self.ambiguous, filter_seconds, search_seconds)

    def first(self) -> "Retrieval":
        return _retrieval(self, 0, STATUSES[self.status.item(0)])


@dataclass(frozen=True, slots=True)
class Retrieval:
    """The answer to one probe.

    Attributes
    ----------
    message : tuple of int, or None
        At a limit, the best clique so far. With the status ``failed``, a guess that is not a fitting clique.
    status : Status
        ``solved`` only for a clique that fits the probe, and ``none`` when it is proved that there is none.
    nodes : int or None
        The nodes of the search, or None where an outside library does not tell.
    ambiguous : bool or None
        Whether another clique fits too. None if the method or a limit leaves that open.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.GBNN(clusters=2, size=4)
    >>> memory.store([[0, 1], [0, 2]])
    >>> memory.retrieve([None, 2]).message, memory.retrieve([0, None]).ambiguous
    ((0, 2), True)
    """

    message: tuple[int, ...] | None
    status: Status
    nodes: int | None
    ambiguous: bool | None


@dataclass(frozen=True, slots=True, eq=False)
class Retrievals:
    """The answers to a batch of probes: the fields of `Retrieval` as arrays, with -1 for None.

    Indexing gives one probe's `Retrieval`.

    Attributes
    ----------
    messages : ndarray of int64, shape (P, C)
    status : ndarray of str
    nodes : ndarray of int64
    ambiguous : ndarray of int8
    filter_seconds : float
        The time in sum-of-max, which is 0 for a method that does not run it first.
    search_seconds : float
        The time in the method itself.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.GBNN(clusters=2, size=4)
    >>> memory.store([0, 1])
    >>> answers = memory.retrieve_many([[0, -1], [3, -1]])
    >>> answers.messages.tolist(), answers.status.tolist(), answers[1].message
    ([[0, 1], [-1, -1]], ['solved', 'none'], None)
    """

    messages: Indices
    status: Array
    nodes: Indices
    ambiguous: Array
    filter_seconds: float
    search_seconds: float

    def __len__(self) -> int:
        return len(self.status)

    def __getitem__(self, probe: int) -> Retrieval:
        return _retrieval(self, operator.index(probe), Status(self.status.item(probe)))


def _retrieval(answers: Answers | Retrievals, probe: int, status: Status) -> Retrieval:
    message = tuple(answers.messages[probe].tolist())
    nodes, ambiguous = answers.nodes.item(probe), answers.ambiguous.item(probe)
    return Retrieval(
        None if message[0] < 0 and max(message) < 0 else message,
        status,
        None if nodes < 0 else nodes,
        None if ambiguous < 0 else bool(ambiguous),
    )
