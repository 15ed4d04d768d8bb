"""Seeded random graphs with parts: the families on which clique solvers are compared, and a memory's own."""

import math
import numbers
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph._kernels.bits import pack, words_for
from gbnn_graph._support.checks import probability, whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph.internal import MAX_EDGES, Dense, Labels, Partition, assemble_partite, check_matrix

if TYPE_CHECKING:
    from gbnn_graph.memory import GBNN

__all__ = ["gbnn", "grunert", "hard_probe", "kliem", "model_rb"]

_Seed: TypeAlias = int | np.random.Generator | None

_ROWS = 64  # drawn at a time: one word of the transposed rows
_MAX_SYMBOLS = 250_000_000  # in all messages together: 2 GB
_THRESHOLD = 0.8 / math.log(4 / 3)  # where model RB, with p = 0.25, passes from many cliques to none


def by_name() -> dict[str, Callable[..., PartiteGraph]]:
    """The generators, by the names that the commands give them."""
    return {name.replace("_", "-"): globals()[name] for name in __all__}


def _generator(seed: _Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence):
        return np.random.default_rng(seed)
    return np.random.default_rng(whole_number("seed", seed))


def _check_order(order: int) -> None:
    check_matrix(order, "a generated graph")


def _graph(partition: Partition, rows: Words) -> PartiteGraph:
    return assemble_partite(Labels(range(len(rows))), Dense(rows), {}, partition)


def _independent_edges(
    sizes: Array, chance: Callable[[slice], Array], rng: np.random.Generator
) -> PartiteGraph:
    """Draw a number for every cell of the matrix, row by row; those above the diagonal decide."""
    partition = Partition.of_sizes(range(len(sizes)), sizes.tolist())
    part, order = partition.part, len(partition.part)
    words = np.zeros((order, words_for(order)), np.uint64)
    for start in range(0, order, _ROWS):
        rows = slice(start, min(start + _ROWS, order))
        upper = (rng.random((rows.stop - start, order)) < chance(rows)) & (part[rows, None] < part)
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
    a, b = probability("a", a), probability("b", b)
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
    k, largest, a = whole_number("k", k, 1), whole_number("largest", largest, 2), probability("a", a)
    _check_order(max(k, largest))
    sizes = 1 + (largest - 1) * np.arange(1, k + 1) // k
    _check_order(int(sizes.sum()))
    own = 1 + (a - 1) * ((sizes.repeat(sizes) - 1) / (largest - 1))
    return _independent_edges(sizes, lambda rows: np.maximum(own[rows, None], own), _generator(seed))


def _forbid(words: Words, u: Indices, v: Indices) -> None:
    rows, columns = np.concatenate([u, v]), np.concatenate([v, u])
    np.bitwise_and.at(words, (rows, columns >> 6), ~(np.uint64(1) << (columns & 63).astype(np.uint64)))


def model_rb(
    k: int,
    size: int | None = None,
    *,
    p: float = 0.25,
    r: float = _THRESHOLD,
    planted: bool = True,
    seed: _Seed = None,
) -> PartiteGraph:
    """Draw a graph of Xu and Li's model RB, from which the BHOSLIB instances come.

    All pairs across parts start out joined. Then, ``round(r * k * ln k)`` times, two parts are picked, and
    ``round(p * size**2)`` distinct pairs between them are forbidden. The result is the graph of the pairs
    that stay; BHOSLIB's ``.mis`` files hold its complement.

    Parameters
    ----------
    k : int
        The number of parts, at least 2.
    size : int, optional
        Of each part. The default is ``round(k**0.8)``, as in BHOSLIB.
    p, r : float
        How tight a constraint is, and how many there are. The defaults give hard instances.
    planted : bool
        Choose a vertex in each part first, and forbid no pair of those, so that there is a clique.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    PartiteGraph
        On the vertices 0..n-1, with consecutive blocks as its parts.

    Examples
    --------
    >>> graph = model_rb(30, seed=1)
    >>> len(graph.parts), len(graph)
    (30, 450)
    """
    k, p = whole_number("k", k, 2), probability("p", p)
    _check_order(k)
    size = round(k**0.8) if size is None else whole_number("size", size, 1)
    _check_order(k * size)
    if isinstance(r, bool) or not isinstance(r, numbers.Real) or not 0 <= r <= MAX_EDGES:
        raise InputError(f"r must be a number from 0 to {MAX_EDGES:,}, not {r!r}")
    constraints, free = round(r * k * math.log(k)), size * size - bool(planted)
    forbidden = min(round(p * size * size), free)
    if constraints * max(forbidden, 100) > MAX_EDGES:
        raise InputError(f"{constraints:,} constraints of {forbidden:,} pairs each are past the limit")
    rng, order = _generator(seed), k * size
    partition = Partition.of_sizes(range(k), [size] * k)
    words = Dense(np.zeros((order, words_for(order)), np.uint64)).complement(partition.part).rows()
    solution = rng.integers(size, size=k)
    for _ in range(constraints):
        first, second = rng.choice(k, 2, replace=False)
        pairs = rng.choice(free, forbidden, replace=False)
        if planted:
            pairs += pairs >= solution[first] * size + solution[second]
        _forbid(words, first * size + pairs // size, second * size + pairs % size)
    return _graph(partition, words)


def _filled(
    clusters: int, size: int | Sequence[int], stored: int, rng: np.random.Generator
) -> tuple["GBNN", Indices]:
    """A memory that holds uniform messages, and those messages."""
    from gbnn_graph.memory import GBNN

    if whole_number("clusters", clusters, 1) * stored > _MAX_SYMBOLS:
        raise InputError(
            f"{stored:,} messages of {clusters} symbols are past the limit of {_MAX_SYMBOLS:,} symbols"
        )
    memory = GBNN(clusters, size)
    messages = rng.integers(np.asarray(size, np.int64), size=(stored, int(clusters)))
    memory.store(messages)
    return memory, messages


def gbnn(clusters: int, size: int | Sequence[int], stored: int, seed: _Seed = None) -> PartiteGraph:
    """Return the graph of a memory that holds uniform random messages.

    Parameters
    ----------
    clusters, size
        As for `GBNN`.
    stored : int
        The number of messages.
    seed : int or numpy.random.Generator, optional

    Returns
    -------
    PartiteGraph
        On the vertices (cluster, symbol).

    Examples
    --------
    >>> gbnn(4, 16, stored=1, seed=1)
    <PartiteGraph: 4 parts, 64 vertices, 6 edges>
    """
    return _filled(clusters, size, whole_number("stored", stored), _generator(seed))[0].graph


def hard_probe(
    clusters: int,
    size: int | Sequence[int],
    stored: int,
    erased: int,
    seed: _Seed = None,
    *,
    tries: int = 100,
) -> PartiteGraph:
    """Return the reduced graph of a hard probe: what sum-of-max leaves for a clique search to decide.

    The memory is that of `gbnn` with the same seed. A probe is a stored message with random clusters erased.

    Parameters
    ----------
    clusters, size, stored, seed
        As for `gbnn`.
    erased : int
        The number of erased clusters.
    tries : int
        The number of probes. The first whose reduced graph has the most vertices is taken.

    Returns
    -------
    PartiteGraph
        As ``memory.settle(probe).reduced``, so with the undecided clusters only, and with no vertex at all
        if sum-of-max decides every probe. The stored message is one of its cliques.

    Examples
    --------
    >>> graph = hard_probe(8, 32, stored=500, erased=5, seed=1)
    >>> len(graph) > len(graph.parts)
    True
    """
    clusters, erased = whole_number("clusters", clusters, 1), whole_number("erased", erased, 1)
    if erased > clusters:
        raise InputError(f"cannot erase {erased} of {clusters} clusters")
    tries, rng = whole_number("tries", tries, 1), _generator(seed)
    memory, messages = _filled(clusters, size, whole_number("stored", stored, 1), rng)

    def reduced() -> PartiteGraph:
        probe = messages[rng.integers(len(messages))].copy()
        probe[rng.choice(clusters, erased, replace=False)] = -1
        return memory.settle(probe).reduced

    return max((reduced() for _ in range(tries)), key=len)
