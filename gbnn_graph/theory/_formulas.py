"""The formulas, with C for `clusters`, L for `size`, M for `stored`, e for `erased` and d for the density."""

import bisect
import decimal
import math

from gbnn_graph._support.checks import probability, whole_number
from gbnn_graph.errors import InputError

_LARGEST = 10**18  # of any argument, which keeps the floats finite
MOST_CLUSTERS = 128  # for what takes time in proportion to their pairs


def checked_count(name: str, value: object, least: int = 0) -> int:
    count = whole_number(name, value, least)
    if count > _LARGEST:
        raise InputError(f"{name} is past the limit of {_LARGEST:.0e}")
    return count


def known_and_erased(clusters: object, erased: object) -> tuple[int, int]:
    """The numbers of known and of erased clusters."""
    total, hidden = checked_count("clusters", clusters, 2), checked_count("erased", erased)
    if hidden >= total:
        raise InputError(f"erased must leave a cluster known: it is {hidden}, and clusters is {total}")
    return total - hidden, hidden


def _at_least_once(chance: float, tries: int) -> float:
    """``1 - (1 - chance) ** tries``, with no loss of digits where the chance is tiny."""
    if chance == 1 or tries == 0:
        return float(tries > 0)
    return -math.expm1(tries * math.log1p(-chance))


def density(size: int, stored: int) -> float:
    """The expected share of the possible edges that exist: d = 1 - (1 - 1/L²)^M. It is exact.

    Parameters
    ----------
    size : int
        The neurons in each cluster.
    stored : int
        The number of messages.

    Returns
    -------
    float

    References
    ----------
    V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on
    Neural Networks 22(7), 2011.

    Examples
    --------
    >>> round(density(size=256, stored=15_000), 4)
    0.2046
    """
    return _at_least_once(checked_count("size", size, 1) ** -2, checked_count("stored", stored))


def one_iteration_error(clusters: int, size: int, stored: int, erased: int) -> float:
    """The chance that one iteration of sum-of-sum leaves a tie: 1 - (1 - d^(C-e))^(e(L-1)).

    This is Gripon and Berrou's estimate. It takes edges as independent, and usually comes out low.

    Parameters
    ----------
    clusters, size, stored : int
        The length of a message, the neurons in each cluster, and the number of messages.
    erased : int
        The symbols missing from a probe, which is cut from a stored message. At least one must be left.

    Returns
    -------
    float

    References
    ----------
    V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on
    Neural Networks 22(7), 2011.

    Examples
    --------
    >>> round(one_iteration_error(clusters=8, size=256, stored=10_000, erased=4), 3)
    0.336
    """
    known, erased = known_and_erased(clusters, erased)
    return _at_least_once(density(size, stored) ** known, erased * (int(size) - 1))


def diversity(clusters: int, size: int, erased: int, error: float) -> int:
    """The most messages for which `one_iteration_error` is at most `error`.

    More iterations, or a clique search, hold far more at the same error: `size_memory` simulates that.

    Parameters
    ----------
    clusters, size, erased : int
        As for `one_iteration_error`, with at least two neurons in a cluster and one symbol erased.
    error : float
        From 0 up to, but not including, 1.

    Returns
    -------
    int

    Examples
    --------
    >>> diversity(clusters=8, size=256, erased=4, error=0.01)
    3778
    """
    known_and_erased(clusters, checked_count("erased", erased, 1))
    size, error = checked_count("size", size, 2), probability("error", error)
    if error == 1:
        raise InputError("error must be below 1, which any number of messages would meet")

    def too_many(stored: int) -> bool:
        return error == 0 or one_iteration_error(clusters, size, stored, erased) > error

    if not too_many(_LARGEST):
        raise InputError(f"the diversity is past the limit of {_LARGEST:.0e} messages")
    return bisect.bisect_left(range(_LARGEST), True, lo=1, key=too_many) - 1


def false_acceptance(clusters: int, size: int, stored: int) -> float:
    """The chance that all the edges of a random message exist, so that ``in`` accepts it.

    Gripon and Berrou's d^(C(C-1)/2) takes the edges as independent, and is low by orders of magnitude with
    many clusters: a stored message that shares k symbols with this one gives it k(k-1)/2 edges at once. This
    counts them so, and takes them to fall at random among its edges. It is exact for up to 3 clusters.

    Parameters
    ----------
    clusters, size, stored : int
        As for `one_iteration_error`, with at most 128 clusters.

    Returns
    -------
    float

    References
    ----------
    V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on
    Neural Networks 22(7), 2011.

    Examples
    --------
    >>> f"{false_acceptance(clusters=6, size=32, stored=500):.0e}"
    '8e-06'
    """
    clusters, size = checked_count("clusters", clusters, 2), checked_count("size", size, 1)
    stored, edges = checked_count("stored", stored), math.comb(clusters, 2)
    if clusters > MOST_CLUSTERS:
        raise InputError(f"{clusters:,} clusters are past the limit of {MOST_CLUSTERS} for this formula")
    if stored == 0:
        return 0.0
    # Inclusion and exclusion over the edges that are absent. Its terms reach 2^edges and cancel down to no
    # less than L^-C, so it needs the digits of both.
    digits = 40 + edges // 3 + math.ceil(clusters * math.log10(size))
    with decimal.localcontext(decimal.Context(prec=digits)):
        # For each k: the chance that one stored message shares just k symbols, and gives no absent edge.
        misses = [
            decimal.Decimal(math.comb(clusters, k) * (size - 1) ** (clusters - k)) / size**clusters
            for k in range(clusters + 1)
        ]
        total, sets = decimal.Decimal(1), decimal.Decimal(1)
        for absent in range(1, edges + 1):
            left = edges - absent + 1
            misses = [
                chance * (left - given) / left
                for k, chance in enumerate(misses)
                if (given := math.comb(k, 2)) < left
            ]
            sets = -sets * left / absent
            term = sets * sum(misses) ** stored
            total += term
            if abs(term) * 10**20 < total:  # by Bonferroni's inequalities, the rest is less than this term
                break
    return float(total)


def capacity(clusters: int, size: int, stored: int) -> float:
    """The bits in the stored messages: M C log2(L). It does not say that they can be retrieved.

    Parameters
    ----------
    clusters, size, stored : int
        The length of a message, the neurons in each cluster, and the number of messages.

    Returns
    -------
    float

    Examples
    --------
    >>> capacity(clusters=8, size=256, stored=15_000)
    960000.0
    """
    return (
        checked_count("stored", stored)
        * checked_count("clusters", clusters, 2)
        * math.log2(checked_count("size", size, 1))
    )


def efficiency(clusters: int, size: int, stored: int) -> float:
    """The `capacity` divided by the number of possible edges, C(C-1)L²/2.

    It passes 1 for an overloaded memory. A `GBNN` holds each edge in both directions, so twice those bits.

    Parameters
    ----------
    clusters, size, stored : int
        As for `capacity`.

    Returns
    -------
    float

    Examples
    --------
    >>> round(efficiency(clusters=8, size=256, stored=15_000), 2)
    0.52
    """
    return capacity(clusters, size, stored) / (math.comb(int(clusters), 2) * int(size) ** 2)


def retrieval_ceiling(clusters: int, size: int, stored: int, erased: int) -> float:
    """The retrieval rate that no method can pass on average: (1 - (1 - p)^M) / (M p), with p = L^-(C-e).

    Of the stored messages that share a probe's known symbols, only one can be the answer. The formula takes
    their erased symbols to differ, so where L^e is tiny, repeats of a whole message allow a higher rate.

    Parameters
    ----------
    clusters, size, stored, erased : int
        As for `one_iteration_error`, with at least one message.

    Returns
    -------
    float

    Examples
    --------
    >>> round(retrieval_ceiling(clusters=8, size=128, stored=5000, erased=6), 3)
    0.862
    """
    known, _ = known_and_erased(clusters, erased)
    stored, shared = checked_count("stored", stored, 1), float(checked_count("size", size, 1)) ** -known
    return min(1.0, _at_least_once(shared, stored) / (stored * shared)) if shared else 1.0
