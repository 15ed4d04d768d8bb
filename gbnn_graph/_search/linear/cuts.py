"""Zero-half cuts: add up some rows, halve the sum, and round every coefficient and the limit down.

The result holds for every solution. Fractions break it if the sum has an odd limit, if the rows have little
slack, and if few fractional vertices have odd coefficients. The five edges of a pentagon are the simplest
case: they allow five halves, and their cut allows two vertices. Gaussian elimination over two elements finds
such sums. It only chooses the rows, and the cuts are then made in whole numbers.

References
----------
A. M. C. A. Koster, A. Zymolka and M. Kutschka, "Algorithms to separate {0, 1/2}-Chvátal-Gomory cuts",
Algorithmica 55, 2009.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Floats, Indices, Rows, Words
from gbnn_graph._kernels.bits import unpack, words_for
from gbnn_graph._kernels.decorators import kernel, subroutine
from gbnn_graph._kernels.words import drop_lowest, has_bit, lowest, popcount, unsigned
from gbnn_graph._runtime.scheduler import SLICE, Steps
from gbnn_graph._search.linear.program import Constraints
from gbnn_graph._search.linear.relaxation import WHOLE

_MOST_LOSS = 0.95  # a sum that loses 1 gives a cut that the fractions just meet
_MOST_ROWS = 1 << 13  # and columns, so that the matrices take no more than 24 MB
_MOST_LIMIT = 1 << 12  # of a cut; larger numbers make the relaxation hard to solve
_MOST_OVERLAP = 3  # cuts of one round that hold the same fractional vertex, on average


class _Sums(NamedTuple):
    """Sums of rows, modulo 2. Each starts as one row."""

    odd: Rows  # the fractional vertices with odd coefficients
    is_odd: Flags  # whether the limit is
    added: Rows  # the rows in the sum
    sizes: Indices  # how many those are
    slacks: Floats  # and their slack in all
    is_pivot: Flags
    best: Rows  # the best that `added` has been
    scores: Floats  # of that: the square of how far its cut is broken, for each row added


@subroutine
def _loss(bits: Words, losses: Floats, first_word: int) -> float:
    """The sum of the losses of some bits, or any number from 1 on if it is that much."""
    total = 0.0
    for w in range(first_word, len(bits)):
        word = bits[w]
        while word and total < 1:
            total += losses[unsigned(64 * w + lowest(word))]
            word = drop_lowest(word)
    return total


@kernel
def _eliminate(sums: _Sums, distances: Floats, slacks: Floats, tight: int, start: int) -> tuple[int, int]:
    """Clear columns from `start` on, for one slice. Return the next column, and the effort.

    An odd coefficient loses the column's distance from a whole number, and an added row loses its slack. The
    first `tight` rows have none.
    """
    count, effort = len(slacks), 0
    for column in range(start, len(distances)):
        if effort > SLICE:
            return column, effort
        pivot, least = -1, np.inf
        for r in range(count):
            if has_bit(sums.odd[r], column) and not sums.is_pivot[r] and sums.slacks[r] < distances[column]:
                cost = 1e6 * sums.slacks[r] + sums.sizes[r]
                if cost < least:
                    pivot, least = r, cost
        effort += 3 * count
        if pivot < 0:
            continue
        sums.is_pivot[pivot] = True
        for r in range(count):
            if r == pivot or not has_bit(sums.odd[r], column):
                continue
            odd, added, size = sums.odd[r], sums.added[r], 0
            for w in range(len(odd)):
                odd[w] ^= sums.odd[pivot, w]
            for w in range(len(added)):
                added[w] ^= sums.added[pivot, w]
                size += popcount(added[w])
            sums.is_odd[r] ^= sums.is_odd[pivot]
            sums.sizes[r], sums.slacks[r] = size, _loss(added, slacks, tight >> 6)
            effort += 40 + len(odd) + 2 * len(added)
            loss = sums.slacks[r] + _loss(odd, distances, 0) if sums.is_odd[r] else 1.0
            if loss < _MOST_LOSS and (1 - loss) * (1 - loss) > sums.scores[r] * size:
                sums.scores[r] = (1 - loss) * (1 - loss) / size
                for w in range(len(added)):
                    sums.best[r, w] = added[w]
    return len(distances), effort


def _bit_rows(rows: Indices, columns: Indices, height: int, width: int) -> Rows:
    bits = np.zeros((height, words_for(width)), np.uint64)
    np.bitwise_or.at(bits, (rows, columns >> 6), np.uint64(1) << (columns & 63).astype(np.uint64))
    return bits


def zero_half_cuts(rows: Constraints, fractions: Floats, most: int) -> Steps[Constraints]:
    """Up to `most` cuts that the fractions break."""
    is_high = fractions > 0.5  # an odd coefficient of these is rounded up, by adding "at most 1" to the sum
    distances = np.where(is_high, 1 - fractions, fractions)
    columns = np.flatnonzero(distances > WHOLE)
    columns = columns[np.argsort(-distances[columns].round(6), kind="stable")]
    column_of = np.full(len(fractions), -1)
    column_of[columns] = np.arange(len(columns))
    is_odd = (column_of[rows.members] >= 0) & (rows.coefficients.astype(np.int64) & 1 == 1)
    slacks = np.maximum(rows.limits - rows.sums(fractions), 0).round(6)
    used = np.flatnonzero((slacks < _MOST_LOSS) & (np.bincount(rows.row[is_odd], minlength=len(rows)) > 0))
    used = used[np.lexsort((np.diff(rows.starts)[used], slacks[used]))]
    used = used[: _MOST_ROWS**2 // max(len(columns), _MOST_ROWS)]
    count, slacks, place = len(used), slacks[used], np.full(len(rows), -1)
    place[used] = every = np.arange(count)
    is_odd &= place[rows.row] >= 0
    sums = _Sums(
        odd=_bit_rows(place[rows.row[is_odd]], column_of[rows.members[is_odd]], count, len(columns)),
        is_odd=(rows.limits - rows.sums(is_high))[used] % 2 == 1,
        added=_bit_rows(every, every, count, count),
        sizes=np.ones(count, np.int64),
        slacks=slacks.copy(),
        is_pivot=np.zeros(count, np.bool_),
        best=np.zeros((count, words_for(count)), np.uint64),
        scores=np.zeros(count),
    )
    done, distances, tight = 0, distances[columns], int(np.count_nonzero(slacks == 0))
    while done < len(columns):
        done, effort = _eliminate(sums, distances, slacks, tight, done)
        yield effort
    best = np.argsort(-sums.scores, kind="stable")[: min(3 * most, np.count_nonzero(sums.scores))]
    cut, added = unpack(sums.best[best], count).nonzero()
    # Long sums make long cuts, which slow every pivot. Together they may be a few times the program.
    fits = np.diff(rows.starts)[used[added]].cumsum() <= 4 * len(rows.members)
    cuts = _halved(rows, cut[fits], used[added[fits]], is_high)
    yield 400_000 + 30 * len(rows.members) + 150 * len(cuts.members) + 5_000 * len(cuts)
    return _varied(cuts, fractions, column_of >= 0, most)


def _halved(rows: Constraints, cut: Indices, added: Indices, is_high: Flags) -> Constraints:
    """The cuts, where row ``added[i]`` is in the sum of ``cut[i]``, which rises from 0 with no gap."""
    order, count = len(is_high), int(cut.max(initial=-1)) + 1
    starts, at = rows.entries_of(added)
    keys, slot = np.unique(cut.repeat(np.diff(starts)) * order + rows.members[at], return_inverse=True)
    owners, members = np.divmod(keys, order)
    coefficients = np.bincount(slot, rows.coefficients[at], len(keys)).astype(np.int64)
    raised = coefficients & is_high[members]
    limits = (np.bincount(cut, rows.limits[added], count) + np.bincount(owners, raised, count)) // 2
    halves = ((coefficients + raised) >> 1).astype(float)
    stays = halves > 0
    starts = owners[stays].searchsorted(np.arange(count + 1))
    return Constraints(starts, members[stays], halves[stays], limits, np.zeros(count, np.bool_))


def _varied(cuts: Constraints, fractions: Floats, is_fractional: Flags, most: int) -> Constraints:
    """The cuts that are broken furthest for their length, without too many in one place."""
    lengths = np.sqrt(np.bincount(cuts.row, cuts.coefficients**2, len(cuts)) + 1)
    depths = (cuts.sums(fractions) - cuts.limits) / lengths * (cuts.limits <= _MOST_LIMIT)
    support = cuts.among(is_fractional, np.zeros_like(is_fractional))
    starts, members = support.starts.tolist(), support.members.tolist()
    uses, seen, kept = [0] * len(fractions), set(), []
    for cut in np.argsort(-depths, kind="stable")[: np.count_nonzero(depths > 1e-3)].tolist():
        held = tuple(members[starts[cut] : starts[cut + 1]])
        if held not in seen and sum(map(uses.__getitem__, held)) < _MOST_OVERLAP * len(held):
            seen.add(held)
            kept.append(cut)
            for v in held:
                uses[v] += 1
    return cuts.only(np.array(kept[:most], np.int64))
