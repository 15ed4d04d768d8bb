"""What a student does with a `GBNN` beyond storing and retrieving: watch a rule, and change the edges."""

from typing import TYPE_CHECKING, Any, Self

import numpy as np

from gbnn_graph._kernels.arrays import Words
from gbnn_graph._kernels.bits import pack, unpack
from gbnn_graph._support.checks import probability, random_generator
from gbnn_graph.errors import InputError
from gbnn_graph.graph import as_partite
from gbnn_graph.graph.internal import Parts, blocks_of, check_matrix, partition_of
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._symbols import as_probe

if TYPE_CHECKING:
    from gbnn_graph.memory._retrieval.registry import MethodLike


def _damaged_rows(network: Network, flip: float, erase: float, random: np.random.Generator) -> Words:
    """Decide each pair in the row of its lower neuron, a band of 64 rows at a time, and mirror the band."""
    rows, cluster = np.zeros_like(network.rows), np.arange(len(network.sizes)).repeat(network.sizes)
    stays = (1 - erase) * (1 - flip) + erase * flip  # the chance that an edge is still there after both
    for word in range(rows.shape[1]):
        first, band = 64 * word, slice(64 * word, 64 * word + 64)
        before = unpack(network.rows[band, word:].copy(), network.neurons - first)
        after = random.random(before.shape) < np.where(before, stays, flip)
        after &= cluster[band, None] < cluster[first:]
        rows[band, word:] |= pack(after)
        rows[first:, word] |= pack(after.T)[:, 0]
    return rows


class Workbench:
    """The methods of `GBNN` that serve research."""

    _network: Network

    @classmethod
    def _of(cls, network: Network) -> Self:
        memory = cls.__new__(cls)
        memory._network = network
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
        chances, old = (probability("flip", flip), probability("erase", erase)), self._network
        rows = _damaged_rows(old, *chances, random_generator(seed))
        return self._of(Network(old.sizes.tolist(), rows, old.stored))

    def __or__(self, other: Self) -> Self:
        """A new memory with the messages of both. It has the options that both have."""
        if not isinstance(other, Workbench):
            return NotImplemented
        ours, theirs = self._network.sizes.tolist(), other._network.sizes.tolist()
        if ours != theirs:
            raise InputError(f"only memories of the same sizes can be merged, not {ours} and {theirs}")
        return self._of(self._network.merged(other._network))

    def trace(
        self,
        probe: Any,
        method: "MethodLike" = "sum-of-max",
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

        return trace(
            self._network, as_probe(probe, self._network.sizes), method, seed, node_limit, time_limit
        )
