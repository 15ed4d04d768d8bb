"""Seeded random graphs with parts: the families on which clique solvers are compared, and a memory's own."""

import numbers
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._checks import whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import Dense
from gbnn_graph.graph._bits import Array, Words, pack, words_for
from gbnn_graph.graph._graph import PartiteGraph, assemble_partite
from gbnn_graph.graph._labels import Labels
from gbnn_graph.graph._limits import check_matrix
from gbnn_graph.graph._parts import Partition

__all__ = ["grunert", "kliem"]

_Seed: TypeAlias = int | np.random.Generator | None

_ROWS = 64  # drawn at a time: one word of the transposed rows


def _generator(seed: _Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number("seed", seed))


def _probability(name: str, value: Any) -> float:
    if isinstance(value, numbers.Real) and not isinstance(value, bool) and 0 <= float(value) <= 1:
        return float(value)
    raise InputError(f"{name} must be a probability, from 0 to 1, not {value!r}")


def _check_order(order: int) -> None:
    check_matrix(order, "a generated graph")


def _graph(partition: Partition, rows: Words) -> PartiteGraph:
    return assemble_partite(Labels(range(len(rows))), Dense(rows), {}, partition)


def _independent_edges(
    sizes: Array, probability: Callable[[slice], Array], rng: np.random.Generator
) -> PartiteGraph:
    """Draw a number for every cell of the matrix, row by row; those above the diagonal decide."""
    partition = Partition.of_sizes(range(len(sizes)), sizes.tolist())
    part, order = partition.part, len(partition.part)
    words = np.zeros((order, words_for(order)), np.uint64)
    for start in range(0, order, _ROWS):
        rows = slice(start, min(start + _ROWS, order))
        upper = (rng.random((rows.stop - start, order)) < probability(rows)) & (part[rows, None] < part)
        words[rows] |= pack(upper)
        words[:, start // _ROWS] |= pack(upper.T)[:, 0]
    return _graph(partition, words)


def grunert(k: int, smallest: int, largest: int, a: float, b: float, seed: _Seed = None) -> PartiteGraph:
    """Draw a k-partite graph of the family of Grünert, Irnich, Zimmermann, Schneider and Wulfhorst (2002).

    Each vertex draws a number between `a` and `b`. Two vertices in different parts are joined with the mean
    of their numbers as the probability.

    Parameters
    ----------
    k : int
        The number of parts.
    smallest, largest : int
        Each part's size is uniform between the two, both included.
    a, b : float
        With ``0 <= a <= b <= 1``.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    PartiteGraph
        On the vertices 0..n-1, with consecutive blocks as its parts.

    Examples
    --------
    >>> grunert(3, 4, 4, 1.0, 1.0, seed=1)
    <PartiteGraph: 3 parts, 12 vertices, 48 edges>
    """
    k, smallest = whole_number("k", k, 1), whole_number("smallest", smallest, 1)
    largest = whole_number("largest", largest, smallest)
    a, b = _probability("a", a), _probability("b", b)
    if a > b:
        raise InputError(f"a must not be above b, and {a} is above {b}")
    _check_order(max(k * smallest, largest))
    rng = _generator(seed)
    sizes = rng.integers(smallest, largest + 1, k)
    _check_order(int(sizes.sum()))
    own = rng.uniform(a, b, sizes.sum())
    return _independent_edges(sizes, lambda rows: (own[rows, None] + own) / 2, rng)


def kliem(k: int, largest: int, a: float, seed: _Seed = None) -> PartiteGraph:
    """Draw a k-partite graph of the family of Kliem (2021), with parts of very different sizes.

    Part i = 1..k has ``1 + (largest - 1) * i // k`` vertices. An edge's probability depends on the size of
    the smaller of its two parts: it falls evenly from 1, at size 1, to `a`, at size `largest`.

    Parameters
    ----------
    k : int
        The number of parts.
    largest : int
        The size of the last part, at least 2.
    a : float
        From 0 to 1.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    PartiteGraph
        On the vertices 0..n-1, with consecutive blocks as its parts.

    Examples
    --------
    >>> [len(part) for part in kliem(4, 9, 0.5, seed=1).parts]
    [3, 5, 7, 9]
    """
    k, largest, a = whole_number("k", k, 1), whole_number("largest", largest, 2), _probability("a", a)
    _check_order(max(k, largest))
    sizes = 1 + (largest - 1) * np.arange(1, k + 1) // k
    _check_order(int(sizes.sum()))
    own = 1 + (a - 1) * ((sizes.repeat(sizes) - 1) / (largest - 1))
    return _independent_edges(sizes, lambda rows: np.maximum(own[rows, None], own), _generator(seed))
