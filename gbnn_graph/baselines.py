"""The classic associative memories that a GBNN is measured against, in plain NumPy.

Each has ``store`` and ``retrieve``, which take one pattern, or a batch with a pattern in each row.
"""

from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags
from gbnn_graph._support.checks import unknown, whole_number
from gbnn_graph.errors import InputError

__all__ = ["Hopfield", "LinearAssociator", "Willshaw"]

_MOST_NEURONS = 16_384  # whose weights take 2 GiB
_THRESHOLDS = ("probe", "max")


def _neurons(name: str, value: object) -> int:
    count = whole_number(name, value, 1)
    if count > _MOST_NEURONS:
        raise InputError(f"{count:,} {name} are past a baseline's limit of {_MOST_NEURONS:,}")
    return count


def _patterns(given: Any, name: str, length: int, values: tuple[int, ...] = ()) -> Array:
    """One pattern or a batch, in its own shape. Its entries must be among any `values`, and finite."""
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length; each needs {length} entries") from None
    if array.shape == (0,):
        return np.empty((0, length))
    if array.dtype.kind not in "biuf" or array.ndim not in (1, 2) or array.shape[-1] != length:
        raise InputError(
            f"{name} must be numbers of shape ({length},) or (rows, {length}), "
            f"not {array.dtype} of shape {array.shape}"
        )
    if array.dtype == np.bool_ and values == (0, 1):
        return array
    good = np.logical_or.reduce([array == value for value in values]) if values else np.isfinite(array)
    if not good.all():
        row, entry = divmod(int(good.argmin()), length)
        wanted = " or ".join(map(str, values)) or "finite"
        raise InputError(f"{name}, row {row}, entry {entry}: {array.item(good.argmin())!r} is not {wanted}")
    return array


class Willshaw:
    """A Willshaw network: binary neurons with no clusters, in which a pattern joins all of its ones.

    Parameters
    ----------
    neurons : int
        At most 16,384.

    Attributes
    ----------
    weights : ndarray of bool, shape (neurons, neurons)
        Each neuron counts as joined to itself.
    stored : int

    References
    ----------
    D. J. Willshaw, O. P. Buneman and H. C. Longuet-Higgins, "Non-holographic associative memory", Nature
    222, 1969.

    Examples
    --------
    >>> memory = Willshaw(6)
    >>> memory.store([[1, 1, 1, 0, 0, 0], [0, 0, 1, 1, 1, 0]])
    >>> memory.retrieve([1, 0, 0, 0, 0, 0]).nonzero()[0].tolist()
    [0, 1, 2]
    """

    def __init__(self, neurons: int) -> None:
        self.weights = np.eye(_neurons("neurons", neurons), dtype=np.bool_)
        self.stored = 0

    def store(self, patterns: Any) -> None:
        """Add Boolean patterns: all of them, or none if one is bad.

        Examples
        --------
        >>> memory = Willshaw(3)
        >>> memory.store([True, False, True])
        >>> memory.weights[0].tolist()
        [True, False, True]
        """
        rows = np.atleast_2d(_patterns(patterns, "patterns", len(self.weights), (0, 1)))
        weights = self.weights.copy()
        for pattern in rows:
            ones = np.flatnonzero(pattern)
            weights[ones[:, None], ones] = True
        self.weights, self.stored = weights, self.stored + len(rows)

    def retrieve(
        self, probe: Any, *, threshold: str = "probe", winners: int | None = None, iterations: int = 1
    ) -> Flags:
        """Keep the neurons that get enough signals from the active ones. A neuron with no signal stays off.

        Parameters
        ----------
        probe : Boolean pattern, or a batch of them
            An erased one is False.
        threshold : {"probe", "max"}
            The number of active neurons in the probe, or the most signals that any neuron gets. They differ
            only where no neuron is joined to the whole probe.
        winners : int, optional
            In place of `threshold`, keep so many of the best scores, ties included.
        iterations : int
            The most passes, each of which takes the last one's result as its probe.

        Returns
        -------
        ndarray of bool, of the probe's shape

        Examples
        --------
        >>> memory = Willshaw(4)
        >>> memory.store([1, 1, 1, 0])
        >>> wrong = [1, 1, 0, 1]
        >>> memory.retrieve(wrong).tolist(), memory.retrieve(wrong, threshold="max").tolist()
        ([False, False, False, False], [True, True, True, False])
        """
        if threshold not in _THRESHOLDS:
            raise unknown("threshold", threshold, _THRESHOLDS)
        neurons, iterations = len(self.weights), whole_number("iterations", iterations, 1)
        rank = 1 if winners is None else min(whole_number("winners", winners, 1), neurons)
        states = _patterns(probe, "probe", neurons, (0, 1)).astype(np.bool_)
        for state in np.atleast_2d(states):
            for _ in range(iterations):
                signals = self.weights[state].sum(axis=0, dtype=np.int32)
                least = state.sum() if threshold == "probe" and winners is None else np.sort(signals)[-rank]
                after = signals >= max(least, 1)
                if np.array_equal(after, state):
                    break
                state[:] = after
        return states


class Hopfield:
    """A Hopfield network: neurons that are +1 or -1, whose weights add up the patterns' outer products.

    Parameters
    ----------
    neurons : int
        At most 16,384. It holds about n / (2 ln n) random patterns with no wrong bit.

    Attributes
    ----------
    weights : ndarray of float, shape (neurons, neurons)
        Whole numbers, with a zero diagonal.
    stored : int

    References
    ----------
    J. J. Hopfield, "Neural networks and physical systems with emergent collective computational abilities",
    Proceedings of the National Academy of Sciences 79(8), 1982.

    Examples
    --------
    >>> memory = Hopfield(6)
    >>> memory.store([[1, 1, 1, -1, -1, -1], [1, -1, 1, -1, 1, -1]])
    >>> memory.retrieve([1, 1, 0, 0, -1, 0]).tolist()
    [1, 1, 1, -1, -1, -1]
    """

    def __init__(self, neurons: int) -> None:
        self.weights = np.zeros((_neurons("neurons", neurons),) * 2)
        self.stored = 0

    def store(self, patterns: Any) -> None:
        """Add patterns of +1 and -1: all of them, or none if one is bad.

        Examples
        --------
        >>> memory = Hopfield(2)
        >>> memory.store([1, -1])
        >>> memory.weights.tolist()
        [[0.0, -1.0], [-1.0, 0.0]]
        """
        rows = np.atleast_2d(_patterns(patterns, "patterns", len(self.weights), (1, -1))).astype(float)
        weights = self.weights + rows.T @ rows
        np.fill_diagonal(weights, 0)
        self.weights, self.stored = weights, self.stored + len(rows)

    def retrieve(self, probe: Any) -> Array:
        """Set one neuron at a time, in order, to the sign of its input, until none changes.

        With an input of 0 a neuron stays as it is, and an erased one becomes +1. Any other change lowers the
        network's energy, so the run ends.

        Parameters
        ----------
        probe : pattern of +1, -1 and 0 for erased, or a batch of them

        Returns
        -------
        ndarray of +1 and -1, of the probe's shape

        Examples
        --------
        >>> memory = Hopfield(4)
        >>> memory.store([1, -1, 1, -1])
        >>> memory.retrieve([1, -1, -1, 0]).tolist()
        [1, -1, 1, -1]
        """
        states = _patterns(probe, "probe", len(self.weights), (1, -1, 0)).astype(np.int64)
        for row in np.atleast_2d(states):
            state, inputs, changed = row.tolist(), self.weights @ row, True
            while changed:
                changed = False
                for neuron, old in enumerate(state):
                    if old == 0 or old * inputs.item(neuron) < 0:
                        state[neuron] = -1 if inputs.item(neuron) < 0 else 1
                        inputs += (state[neuron] - old) * self.weights[neuron]
                        changed = True
            row[:] = state
        return states


class LinearAssociator:
    """A linear associator, whose weights add up the outer products of outputs and inputs.

    Each input is divided by its squared length, so that orthogonal inputs bring back their outputs exactly.
    Others bring back a mixture.

    Parameters
    ----------
    inputs, outputs : int
        The lengths of the two kinds of pattern; each at most 16,384.

    Attributes
    ----------
    weights : ndarray of float, shape (outputs, inputs)
    stored : int

    References
    ----------
    J. A. Anderson, "A simple neural network generating an interactive memory", Mathematical Biosciences 14,
    1972.

    Examples
    --------
    >>> memory = LinearAssociator(inputs=2, outputs=3)
    >>> memory.store([[1, 1], [1, -1]], [[1, 2, 3], [4, 5, 6]])
    >>> memory.retrieve([1, -1]).tolist()
    [4.0, 5.0, 6.0]
    """

    def __init__(self, inputs: int, outputs: int) -> None:
        self.weights = np.zeros((_neurons("outputs", outputs), _neurons("inputs", inputs)))
        self.stored = 0

    def store(self, inputs: Any, outputs: Any) -> None:
        """Add pairs of real patterns: all of them, or none if one is bad.

        Examples
        --------
        >>> memory = LinearAssociator(inputs=2, outputs=1)
        >>> memory.store([2, 0], [6])
        >>> memory.weights.tolist()
        [[3.0, 0.0]]
        """
        keys = np.atleast_2d(_patterns(inputs, "inputs", self.weights.shape[1])).astype(float)
        values = np.atleast_2d(_patterns(outputs, "outputs", len(self.weights)))
        if len(keys) != len(values):
            raise InputError(
                f"inputs has {len(keys):,} rows and outputs has {len(values):,}; they must pair up"
            )
        squares = (keys**2).sum(axis=1, keepdims=True)
        if not squares.all():
            raise InputError(f"inputs, row {squares.argmin()}: it is all 0, so it can bring nothing back")
        self.weights, self.stored = self.weights + values.T @ (keys / squares), self.stored + len(keys)

    def retrieve(self, probe: Any) -> Array:
        """The weights times the probe, in which 0 is erased. For outputs of +1 and -1, take its signs.

        Examples
        --------
        >>> memory = LinearAssociator(inputs=2, outputs=2)
        >>> memory.store([1, 1], [1, -1])
        >>> memory.retrieve([1, 0]).tolist()
        [0.5, -0.5]
        """
        return _patterns(probe, "probe", self.weights.shape[1]) @ self.weights.T
