"""The memory of sparse messages."""

from operator import attrgetter
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import Dense
from gbnn_graph.memory._answers import Retrieval, Retrievals
from gbnn_graph.memory._retrieval import sparse_rules, sparse_search
from gbnn_graph.memory._retrieval.runner import run_batch
from gbnn_graph.memory._storing import with_cliques
from gbnn_graph.memory._symbols import ERASED, Probes, as_batch, as_mask, as_probe, as_probes
from gbnn_graph.memory._variant import Variant

_METHODS = ("likeliest", "winner", "winners", "losers")


class SparseGBNN(Variant):
    """A GBNN whose messages each use only `order` of the clusters, and have -1 in the others.

    Parameters
    ----------
    clusters, size : int
        The number of clusters, and the neurons in each; at most 262,144 neurons in all.
    order : int
        The clusters that a message uses, from 2 to all of them.

    References
    ----------
    B. K. Aliabadi, C. Berrou, V. Gripon and X. Jiang, "Storing sparse messages in networks of neural
    cliques", IEEE Transactions on Neural Networks and Learning Systems 25(5), 2014.

    Examples
    --------
    >>> memory = SparseGBNN(clusters=6, size=8, order=3)
    >>> memory.store([[4, -1, 2, -1, -1, 7], [-1, 1, 2, 3, -1, -1]])
    >>> memory.retrieve([4, -1, 2, -1, -1, -1]).message
    (4, -1, 2, -1, -1, 7)
    """

    _KIND = "sparse"

    @staticmethod
    def _checked_order(order: object, clusters: int) -> int:
        count = whole_number("order", order, 2)
        if count > clusters:
            raise InputError(f"order is {count:,}, but a message can use at most the {clusters:,} clusters")
        return count

    def __contains__(self, message: Any) -> bool:
        """Whether all of the message's edges exist. That can be so by accident, for one never stored."""
        neurons = self._neurons(message)
        if len(neurons) != 1:
            raise InputError(f"expected one message, not {len(neurons)}")
        with self._lock:
            return bool((Dense(self._network.rows).induced(neurons[0]).degrees() == self.order - 1).all())

    @property
    def graph(self) -> PartiteGraph:
        """The network as a graph on (cluster, symbol): a snapshot, which is copied only on a later store."""
        return self._read(attrgetter("graph"))

    def _neurons(self, messages: Any) -> Indices:
        """The neurons of one message or many, as an (M, order) array."""
        symbols = as_probes(as_batch(messages), self._network.sizes, what="message").symbols
        if symbols.min(initial=0) < ERASED:
            row, cluster = np.argwhere(symbols < ERASED)[0].tolist()
            raise InputError(f"row {row}, cluster {cluster}: a message needs one symbol or -1, not a set")
        used = symbols != ERASED
        self._require_order(used, "row {} uses")
        places = np.flatnonzero(used)
        return (places % self.clusters * self.size + symbols.ravel()[places]).reshape(-1, self.order)

    def _require_order(self, used: Any, subject: str) -> None:
        counts = used.sum(axis=1, dtype=np.int32)
        if len(wrong := np.flatnonzero(counts != self.order)):
            raise InputError(
                f"{subject.format(wrong[0])} {counts[wrong[0]]} clusters, but order is {self.order}"
            )

    def store(self, messages: Any) -> None:
        """Add messages: all of them, or none if any is bad or Ctrl-C cuts the work short.

        Parameters
        ----------
        messages : sequence of int, or array of shape (M, clusters)
            Each has a symbol in exactly `order` clusters, and -1 or None in the others.

        Raises
        ------
        InputError
            Naming the first bad row.

        Examples
        --------
        >>> memory = SparseGBNN(clusters=4, size=8, order=2)
        >>> memory.store([-1, 5, -1, 0])
        >>> memory.graph.edges()
        [((1, 5), (3, 0))]
        """
        self._change(with_cliques, self._neurons(messages))

    def retrieve(
        self,
        probe: Any,
        *,
        used: Any = None,
        method: str = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> Retrieval:
        """Complete a message of which some symbols are erased.

        Parameters
        ----------
        probe : sequence
            For each cluster a symbol, None or -1 if it is unused or erased, or a set of symbols if blurred.
        used : Boolean array of shape (clusters,), optional
            The message's clusters, if they are known, which makes errors far rarer.
        method : {"likeliest", "winner", "winners", "losers"}
            "likeliest" lists the cliques of `order` neurons that fit, and takes the least sum of degrees. In
            the published rules a neuron scores one for each cluster in which it has an active neighbour or is
            active itself. "winner" keeps the top score of the network, in one pass. "winners" keeps the
            `order` best scores, ties included, for up to four passes. "losers" follows one such pass by
            turning off a neuron with the fewest active neighbours, until all have as many. A rule that does
            not end in one message has the status ``failed``.
        seed : int or numpy.random.Generator, optional
            For the ties of "losers".
        node_limit : int, None or "auto"
            "auto" is a million nodes for "likeliest". A rule's node is a pass, or a neuron turned off.
        time_limit : float, optional
            In seconds.

        Returns
        -------
        Retrieval
            Its message has -1 in the unused clusters.

        Examples
        --------
        >>> memory = SparseGBNN(clusters=3, size=8, order=2)
        >>> memory.store([[4, 1, -1], [4, -1, 2]])
        >>> print(memory.retrieve([4, -1, -1], method="winner").status)
        failed
        >>> memory.retrieve([4, -1, -1], used=[True, False, True], method="winner").message
        (4, -1, 2)
        """
        return self._run(as_probe(probe, self._network.sizes), used, method, seed, node_limit, time_limit)[0]

    def retrieve_many(
        self,
        probes: Any,
        *,
        used: Any = None,
        erased: Any = None,
        threads: int = 1,
        method: str = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> Retrievals:
        """Answer a batch of probes in compiled code.

        Parameters
        ----------
        probes : array of shape (P, clusters), or sequence of probes
        used, erased : Boolean array of shape (P, clusters) or (clusters,), optional
            Each message's clusters, and more symbols to erase.
        threads : int
            It changes no answer.
        method, seed, node_limit, time_limit
            As for `retrieve`. The limits are for each probe.

        Returns
        -------
        Retrievals
            A probe with no answer has -1 in every cluster.

        Examples
        --------
        >>> memory = SparseGBNN(clusters=3, size=8, order=2)
        >>> memory.store([[4, 1, -1], [-1, 3, 2]])
        >>> memory.retrieve_many([[4, -1, -1], [-1, -1, 2]]).messages.tolist()
        [[4, 1, -1], [-1, 3, 2]]
        """
        checked = as_probes(probes, self._network.sizes, erased)
        return self._run(checked, used, method, seed, node_limit, time_limit, threads)

    def _guided(self, probes: Probes, used: Any) -> Probes:
        """The probes in which each unused cluster is a blurred symbol with no members."""
        mask = as_mask(used, probes.symbols.shape, "used")
        self._require_order(mask, "for row {}, used marks")
        if (stray := (probes.symbols != ERASED) & ~mask).any():
            row, cluster = np.argwhere(stray)[0].tolist()
            raise InputError(f"row {row}, cluster {cluster}: the probe has a symbol there, but used is False")
        symbols = np.where(mask, probes.symbols, -1 - len(probes.starts))
        return Probes(symbols, np.append(probes.starts, probes.starts[-1]), probes.members)

    def _run(self, probes: Probes, used: Any, name: str, *options: Any) -> Retrievals:
        if not isinstance(name, str) or name not in _METHODS:
            raise unknown("method", getattr(name, "name", name), _METHODS)
        method = (
            sparse_search.method(self.order) if name == "likeliest" else sparse_rules.method(name, self.order)
        )
        return self._read(run_batch, probes if used is None else self._guided(probes, used), method, *options)
