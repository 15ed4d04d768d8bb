"""The retrieval rules that a user can write or tune."""

from collections.abc import Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Protocol, runtime_checkable

import numpy as np

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph._search.sum_of_sum import checked_rule
from gbnn_graph._support.checks import whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph

#: What ``node_limit="auto"`` means for a `Rule`, so that one that oscillates comes to an end.
MOST_STEPS = 10_000


@runtime_checkable
class Rule(Protocol):
    """A retrieval rule of your own. Any object with these two members can be passed as ``method=``.

    Its last state is its answer: one active neuron is picked from each cluster, uniformly. The status is
    ``solved`` if those are a clique that fits the probe, and ``failed`` if not. A cluster with no active
    neuron gives no message. A node is one state, and ``node_limit="auto"`` is 10,000 of them.

    Attributes
    ----------
    name : str

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> class HearsAllKnown:
    ...     name = "hears all known"
    ...     def steps(self, graph, active, known, rng):
    ...         yield active & (known | graph.to_numpy()[active & known].all(axis=0))
    >>> memory = gg.GBNN(clusters=3, size=8)
    >>> memory.store([[1, 2, 3], [4, 5, 6]])
    >>> memory.retrieve([4, None, None], method=HearsAllKnown()).message
    (4, 5, 6)
    """

    @property
    def name(self) -> str: ...

    def steps(
        self, graph: PartiteGraph, active: Flags, known: Flags, rng: "np.random.Generator"
    ) -> Iterator[Flags]:
        """Yield one state after another, each a Boolean array over the graph's vertices.

        Parameters
        ----------
        graph : PartiteGraph
            The network, on (cluster, symbol), with the clusters one after another.
        active : ndarray of bool
            The probe's neurons, with erased clusters all on. The rule may change it in place.
        known : ndarray of bool
            The neurons of the clusters that are not erased.
        rng : numpy.random.Generator
            It follows from the caller's seed.

        Examples
        --------
        >>> class Idle:
        ...     name = "idle"
        ...     def steps(self, graph, active, known, rng):
        ...         yield active
        >>> isinstance(Idle(), Rule)
        True
        """


@dataclass(frozen=True)
class SumOfSum:
    """The retrieval method "sum-of-sum", with its parameters.

    It runs `sum_of_sum` from the known symbols and the members of the blurred ones, and a node is one
    iteration. A tie for a cluster, or an oscillation, gives the status ``failed`` and no message. Known
    symbols may change, so it can correct a wrong one; that message does not fit the probe, and is ``failed``.

    Parameters
    ----------
    gamma : float
        The strength of a neuron's signal to itself.
    iterations : int
        The most that are run.

    Raises
    ------
    InputError
        If `gamma` is negative or not finite, or `iterations` is not a whole number of at least 1.

    Examples
    --------
    >>> SumOfSum(iterations=4)
    SumOfSum(gamma=1, iterations=4)
    """

    gamma: float = 1
    iterations: int = 20

    def __post_init__(self) -> None:
        checked_rule(self.gamma, self.iterations)


@dataclass(frozen=True)
class Boltzmann:
    """The retrieval method "boltzmann", with its parameters: a Gibbs sampler that cools.

    One neuron of each cluster is active, and the energy is the number of edges missing among them. The known
    neurons are clamped, and a neuron that is not joined to all of them never fires. In a sweep, each other
    cluster in turn draws its neuron, with odds of exp(signals / temperature). No sum-of-max comes first.

    It stops at the first clique. If it meets none, the status is ``failed`` and the message is its state of
    least energy. A node is one sweep.

    Parameters
    ----------
    temperature : float
        Of the first sweep.
    cooling : float
        The factor from one sweep's temperature to the next one's, above 0 and at most 1.
    sweeps : int
        The most that are run.

    Raises
    ------
    InputError
        If a parameter is out of its range.

    References
    ----------
    S. Kirkpatrick, C. D. Gelatt and M. P. Vecchi, "Optimization by simulated annealing", Science 220, 1983.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> memory = gg.GBNN(clusters=3, size=8)
    >>> memory.store([[1, 2, 3], [4, 5, 6]])
    >>> memory.retrieve([4, None, None], method=Boltzmann(sweeps=50), seed=0).message
    (4, 5, 6)
    """

    temperature: float = 0.8
    cooling: float = 0.9995
    sweeps: int = 1000

    def __post_init__(self) -> None:
        for name, most in (("temperature", 1e9), ("cooling", 1)):
            value = getattr(self, name)
            if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) <= most:
                raise InputError(f"{name} must be a number above 0 and at most {most:g}, not {value!r}")
        whole_number("sweeps", self.sweeps, 1)
