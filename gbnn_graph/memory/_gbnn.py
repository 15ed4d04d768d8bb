"""The memory.

Whatever goes beyond storing and retrieving is imported when it is first used, to keep start-up short.
"""

from collections.abc import Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gbnn_graph._support.checks import probability, random_generator, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph, as_partite
from gbnn_graph.graph.internal import Parts, blocks_of, check_matrix, partition_of
from gbnn_graph.memory._answers import Retrieval, Retrievals
from gbnn_graph.memory._common import MAX_CLIQUES, File, NetworkHolder, Progress, described, true_or_false
from gbnn_graph.memory._multiset import ABSENT, multiset_of
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.methods import MethodLike, find_method
from gbnn_graph.memory._retrieval.runner import run_batch, run_one
from gbnn_graph.memory._storing import holds, with_messages, without_messages
from gbnn_graph.memory._symbols import as_messages, as_probe, as_probes

if TYPE_CHECKING:
    from gbnn_graph.memory._recovery import Recovered
    from gbnn_graph.memory._settled import Settled


def _cluster_sizes(clusters: int | None, size: int | Iterable[int] | None) -> list[int]:
    if isinstance(size, Iterable) and not isinstance(size, str):
        sizes = [whole_number(f"the size of cluster {c}", each, 1) for c, each in enumerate(size)]
        if whole_number("clusters", len(sizes) if clusters is None else clusters, 1) != len(sizes):
            raise InputError(f"size lists {len(sizes)} clusters, but clusters is {clusters}")
        check_matrix(sum(sizes), "a memory", "neurons")
        return sizes
    count, each = whole_number("clusters", clusters, 1), whole_number("size", size, 1)
    check_matrix(count * each, "a memory", "neurons")
    return [each] * count


def empty_network(sizes: Sequence[int], counts: Any, checksums: Any) -> Network:
    """A network with the user's options, unchecked. Counts bring checksums, unless those are refused."""
    counts = true_or_false("counts", counts)
    checksums = counts if checksums is None else true_or_false("checksums", checksums)
    return Network(sizes, None, 0, *(multiset_of() if is_on else ABSENT for is_on in (counts, checksums)))


class GBNN(NetworkHolder):
    """A Gripon-Berrou network: a memory that stores each message as a clique, with a neuron in every cluster.

    Its edges take one bit for each ordered pair of neurons, however many messages it holds. Threads may share
    it: each call sees a store or a `forget` whole, or not at all.

    Parameters
    ----------
    clusters : int
        The length of a message; the paper's C. It may be left out if `size` is a sequence.
    size : int or sequence of int
        The neurons in each cluster; the paper's L. Symbols count from 0.
    counts : bool
        Also count the messages that hold each edge. Then `forget` works, and "likeliest" is right more often.
        It takes 21 to 43 bytes for each edge that two or more messages share.
    checksums : bool, optional
        Also keep a 64-bit hash of each distinct message, and how often it was stored. Then every answer is a
        stored message. It takes 21 to 43 bytes for each, so the memory grows with its messages. By default it
        is on if `counts` is, so that `forget` can tell what was stored.

    Raises
    ------
    InputError
        If there would be more than 262,144 neurons.

    Examples
    --------
    >>> memory = GBNN(clusters=4, size=16)
    >>> memory.store([[8, 3, 2, 9], [1, 3, 7, 0]])
    >>> memory.retrieve([8, None, None, 9]).message
    (8, 3, 2, 9)
    >>> [1, 3, 7, 0] in memory, [1, 3, 2, 9] in memory
    (True, False)
    """

    def __init__(
        self,
        clusters: int | None = None,
        size: int | Sequence[int] | None = None,
        *,
        counts: bool = False,
        checksums: bool | None = None,
    ) -> None:
        self._hold(empty_network(_cluster_sizes(clusters, size), counts, checksums))

    @classmethod
    def _of(cls, network: Network) -> Self:
        memory = cls.__new__(cls)
        memory._hold(network)
        return memory

    @classmethod
    def from_graph(cls, graph: Any, parts: Parts = None) -> Self:
        """Make a memory with the edges of a partite graph. Its ``stored`` is 0.

        Parameters
        ----------
        graph, parts
            As for `as_partite`. Part c becomes cluster c, and its vertices, in the order of
            ``as_partite(graph, parts).parts``, become the symbols 0, 1, 2 and so on.

        Returns
        -------
        GBNN

        Raises
        ------
        InputError
            If there is no part, a part is empty, or there are more than 262,144 vertices.

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> memory = gg.GBNN.from_graph(gg.PartiteGraph(["ab", "cd"], ["ad", "bc"]))
        >>> memory.retrieve([0, None]).message
        (0, 1)
        """
        partite = as_partite(graph, parts)
        sizes = np.diff(partition_of(partite).bounds).tolist()
        if not sizes or 0 in sizes:
            fault = (
                f"the part {partite.part_names[sizes.index(0)]!r} is empty" if sizes else "there is no part"
            )
            raise InputError(f"a memory needs clusters with a neuron in each, and {fault}")
        check_matrix(len(partite), "a memory", "neurons")
        return cls._of(Network(sizes, blocks_of(partite).rows().copy()))

    def __getstate__(self) -> dict[str, Any]:
        from gbnn_graph.memory._saving import file_format

        with self._lock:
            network, options = self._network, file_format.optional_arrays(self._network)
            return {"sizes": self.sizes, "rows": network.rows.copy(), "stored": self.stored, **options}

    def __setstate__(self, state: dict[str, Any]) -> None:
        from gbnn_graph.memory._saving import file_format

        rows = np.require(state["rows"], np.uint64, ["C", "A", "W"])
        self._hold(
            file_format.network_from(state["sizes"], rows, state["stored"], lambda name, *_: state.get(name))
        )

    def __repr__(self) -> str:
        return described(self, f"density {self.density:.3g}")

    def __contains__(self, message: Any) -> bool:
        """Whether all of the message's edges exist. Without checksums, that can be so by accident."""
        symbols = as_messages(message, self._network.sizes)
        if len(symbols) != 1:
            raise InputError(f"expected one message, not {len(symbols)}")
        with self._lock:
            return holds(self._network.arrays, symbols[0])

    @property
    def clusters(self) -> int:
        """The number of clusters."""
        return len(self._network.sizes)

    @property
    def sizes(self) -> tuple[int, ...]:
        """The number of neurons in each cluster."""
        return tuple(self._network.sizes.tolist())

    @property
    def stored(self) -> int:
        """How many messages it has been given and has not forgotten, repeats included."""
        with self._lock:
            return self._network.stored

    @property
    def counts(self) -> bool:
        """Whether it counts the messages that hold each edge."""
        return self._network.has_counts

    @property
    def checksums(self) -> bool:
        """Whether it keeps a hash of each message."""
        return self._network.has_checksums

    @property
    def density(self) -> float:
        """The share of the possible edges that exist."""
        with self._lock:
            return self._network.density(self.sizes)

    @property
    def graph(self) -> PartiteGraph:
        """The network as a graph on (cluster, symbol): a snapshot, which is copied only on a later store."""
        return self._read(attrgetter("graph"))

    def store(self, messages: Any) -> None:
        """Add messages: all of them, or none if any is bad or Ctrl-C cuts the work short.

        Parameters
        ----------
        messages : sequence of int, or array of shape (M, C)

        Raises
        ------
        InputError
            Naming the row and cluster of the first bad symbol.

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8)
        >>> memory.store([1, 2, 3])
        >>> memory.stored, memory.graph.number_of_edges()
        (1, 3)
        """
        self._change(with_messages, as_messages(messages, self._network.sizes))

    def forget(self, messages: Any, *, unchecked: bool = False) -> None:
        """Take messages out, all or none, which leaves the memory that never had them. It needs `counts`.

        Parameters
        ----------
        messages : sequence of int, or array of shape (M, C)
            A message that was stored twice must be forgotten twice.
        unchecked : bool
            Forget though the memory has no checksums. You then vouch that each message was stored: a clique
            that arose by accident would take its edges from other messages.

        Raises
        ------
        InputError
            If a message is not in the memory, if it has no counts, or if it needs `unchecked`.

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8, counts=True)
        >>> memory.store([[1, 2, 3], [1, 2, 4]])
        >>> memory.forget([1, 2, 3])
        >>> list(memory.completions([1, 2, None])), memory.stored
        ([(1, 2, 4)], 1)
        """
        self._change(without_messages, as_messages(messages, self._network.sizes), unchecked)

    def retrieve(
        self,
        probe: Any,
        *,
        errors: int = 0,
        method: MethodLike = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> Retrieval:
        """Complete a message of which some symbols are erased, blurred or wrong.

        Parameters
        ----------
        probe : sequence
            For each cluster a symbol, None or -1 if it is erased, or a set of the symbols that it may be.
        errors : int
            How many of the known or blurred symbols may be wrong. The answer differs from the probe in the
            fewest of them, and is the likeliest such clique. It is ambiguous if another differs in as few.
            This needs the method "likeliest" or "first".
        method : str, SumOfSum, Boltzmann, Rule or Solver
            "likeliest" is the clique whose edges other messages explain least. "first" is any clique, as fast
            as possible. "posterior" is the likeliest by `recover`, which it runs once after each change.
            "random", "mm", "mf", "fm", "ff", "fe", "fs", "joint" and "sum-of-sum" are the published rules.
            "sum-of-max" is another name for "random", and "boltzmann" is a Gibbs sampler that cools.
            A solver runs on the reduced graph, after sum-of-max. With checksums, a rule or a solver that ends
            in a message that was never stored gives none, and has ``failed``.
        seed : int or numpy.random.Generator, optional
            For the methods that pick at random.
        node_limit : int, None or "auto"
            "auto" is a million nodes for "likeliest" and "first", 10,000 for a `Rule`, and else no limit.
        time_limit : float, optional
            In seconds.

        Returns
        -------
        Retrieval

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8)
        >>> memory.store([[1, 2, 3], [4, 5, 3]])
        >>> answer = memory.retrieve([{0, 4}, None, 3])
        >>> print(answer.message, answer.status, answer.ambiguous)
        (4, 5, 3) solved False
        >>> memory.retrieve([1, 2, 7], errors=1).message
        (1, 2, 3)
        """
        checked = as_probe(probe, self._network.sizes)
        return self._read(run_one, checked, find_method(method, errors), seed, node_limit, time_limit)

    def retrieve_many(
        self,
        probes: Any,
        *,
        erased: Any = None,
        errors: int = 0,
        threads: int = 1,
        method: MethodLike = "likeliest",
        seed: Any = None,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> Retrievals:
        """Answer a batch of probes in compiled code, which is far faster than a loop over `retrieve`.

        Parameters
        ----------
        probes : array of shape (P, C), or sequence of probes
        erased : Boolean array of shape (P, C) or (C,), optional
            More symbols to erase. An unsigned array, which cannot hold -1, needs it.
        threads : int
            It changes no answer.
        errors, method, seed, node_limit, time_limit
            As for `retrieve`. The limits are for each probe.

        Returns
        -------
        Retrievals

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8)
        >>> memory.store([[1, 2, 3], [4, 5, 6]])
        >>> memory.retrieve_many([[1, -1, -1], [-1, -1, 6]]).messages.tolist()
        [[1, 2, 3], [4, 5, 6]]
        """
        checked = as_probes(probes, self._network.sizes, erased)
        chosen = find_method(method, errors)
        return self._read(run_batch, checked, chosen, seed, node_limit, time_limit, threads)

    def completions(
        self, probe: Any, *, time_limit: float | None = None, node_limit: int | None = None
    ) -> Iterator[tuple[int, ...]]:
        """Yield every message that fits a probe, lazily. A later store does not change them.

        Parameters
        ----------
        probe : sequence
            As for `retrieve`.
        time_limit : float, optional
            Seconds for the whole listing, sum-of-max included. Your own time between items does not count.
        node_limit : int, optional

        Returns
        -------
        iterator of tuple of int
            Every clique that fits, stored or not; with checksums, the stored ones.

        Raises
        ------
        LimitReached
            From the iterator, after the messages that were found in time; at once if sum-of-max runs out.

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8)
        >>> memory.store([[1, 2, 3], [4, 5, 3]])
        >>> sorted(memory.completions([None, None, 3]))
        [(1, 2, 3), (4, 5, 3)]
        """
        from gbnn_graph.memory._settled import completions

        return self._read(completions, as_probe(probe, self._network.sizes), time_limit, node_limit)

    def recover(
        self,
        max_cliques: int = MAX_CLIQUES,
        time_limit: float | None = None,
        threads: int = 1,
        *,
        progress: Progress | None = None,
    ) -> "Recovered":
        """Estimate all that was stored, from the edges and `stored` alone.

        It lists every clique, and finds by belief propagation which of them the edges need. That work is kept
        for the method "posterior" until the memory changes. With checksums it gives just the stored ones.

        Parameters
        ----------
        max_cliques : int
            The most to list. It is lowered if they would have more than 2**28 edges in all, which take 2 GiB.
        time_limit : float, optional
            In seconds.
        threads : int
            For the listing. It changes no answer.
        progress : callable, optional
            Called often with the name of a stage, the steps done, and the most steps that the stage can take.

        Returns
        -------
        Recovered

        Raises
        ------
        LimitReached
            At either limit. Its ``result.count`` has the cliques that had been listed.

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=4)
        >>> memory.store([[0, 0, 1], [0, 1, 0], [1, 0, 0]])
        >>> [0, 0, 0] in memory  # by accident
        True
        >>> sorted(memory.recover().messages.tolist())
        [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
        """
        from gbnn_graph.memory._recovery import recover

        return self._read(recover, max_cliques, time_limit, threads, progress)

    def settle(
        self, probe: Any, *, time_limit: float | None = None, node_limit: int | None = None
    ) -> "Settled":
        """Run sum-of-max from a probe until nothing changes.

        Parameters
        ----------
        probe : sequence
            As for `retrieve`.
        time_limit : float, optional
            Seconds for this call, and as many again for the searches behind `Settled.bogus`.
        node_limit : int, optional
            For all of those searches together.

        Returns
        -------
        Settled

        Raises
        ------
        LimitReached
            If the time ran out.

        Examples
        --------
        >>> memory = GBNN(clusters=3, size=8)
        >>> memory.store([1, 2, 3])
        >>> sorted(memory.settle([1, None, None]).active)
        [(0, 1), (1, 2), (2, 3)]
        """
        from gbnn_graph.memory._settled import settle

        return self._read(settle, as_probe(probe, self._network.sizes), time_limit, node_limit)

    def damaged(self, flip: float = 0.0, erase: float = 0.0, seed: Any = None) -> Self:
        """Make a copy with random faults in its edges. It keeps ``stored``, and has no counts or checksums.

        One lost edge kills a clique, so retrieve from it with the method "sum-of-sum".

        Parameters
        ----------
        flip : float
            The chance that a pair of neurons in different clusters gains its edge, or loses it.
        erase : float
            The chance that an edge is removed, before any flips.
        seed : int or numpy.random.Generator, optional

        Returns
        -------
        GBNN

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> memory = gg.GBNN(clusters=2, size=2)
        >>> memory.store([0, 1])
        >>> memory.damaged(flip=1).density, memory.damaged(erase=1).density, memory.density
        (0.75, 0.0, 0.25)
        """
        flip, erase = probability("flip", flip), probability("erase", erase)
        return self._of(self._read(Network.damaged, flip, erase, random_generator(seed)))

    def __or__(self, other: Self) -> Self:
        """A new memory with the messages of both. It has the options that both have."""
        if not isinstance(other, GBNN):
            return NotImplemented
        ours, theirs = self._network.sizes.tolist(), other._network.sizes.tolist()
        if ours != theirs:
            raise InputError(f"only memories of the same sizes can be merged, not {ours} and {theirs}")
        return self._of(self._read(lambda network: other._read(network.merged)))

    def trace(
        self,
        probe: Any,
        method: MethodLike = "sum-of-max",
        seed: Any = None,
        *,
        node_limit: int | str | None = "auto",
        time_limit: float | None = None,
    ) -> list[set[tuple[int, int]]]:
        """List the states that a rule goes through. A step that changes nothing adds no state.

        Parameters
        ----------
        probe : sequence
            As for `retrieve`. The first state is the probe's own, with erased clusters all on; for
            sum-of-sum, all off.
        method : str, Rule, SumOfSum or Boltzmann
            "sum-of-max" updates all clusters at once, up to its fixed point. A heuristic goes on from there,
            with the fixed point after each of its steps, and ends with its answer. "sum-of-sum" stops when a
            state comes back. "boltzmann" has its random start, and a state for each sweep.
        seed : int or numpy.random.Generator, optional
            With the same seed, `retrieve` takes the same steps.
        node_limit : int, None or "auto"
            The most steps; "auto" is 10,000.
        time_limit : float, optional
            In seconds.

        Returns
        -------
        list of set of (cluster, symbol)

        Raises
        ------
        InputError
            For a method that searches, and so has no states.
        LimitReached
            At a limit. Its ``result`` is the list so far.

        Examples
        --------
        >>> import gbnn_graph as gg
        >>> memory = gg.GBNN(clusters=3, size=2)
        >>> memory.store([1, 0, 1])
        >>> [sorted(state) for state in memory.trace([1, None, None], "sum-of-max")]
        [[(0, 1), (1, 0), (1, 1), (2, 0), (2, 1)], [(0, 1), (1, 0), (2, 1)]]
        """
        from gbnn_graph.memory._tracing import trace

        return self._read(trace, as_probe(probe, self._network.sizes), method, seed, node_limit, time_limit)

    def save(self, path: File) -> None:
        """Write the memory to one .npz file, which `load` reads.

        Parameters
        ----------
        path : path, or file open in binary mode
            No suffix is added. An old file is replaced only once the new one is whole.

        Examples
        --------
        >>> import io, gbnn_graph as gg
        >>> file = io.BytesIO()
        >>> GBNN(clusters=3, size=8).save(file)
        >>> gg.load(io.BytesIO(file.getvalue())).sizes
        (8, 8, 8)
        """
        from gbnn_graph.memory._saving import file_format

        self._read(lambda network: file_format.write(path, file_format.Saved(network)))
