"""A quick look at the conflicts of a few vertices, to judge whether reasoning is likely to pay."""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Flags, Indices
from gbnn_graph._kernels.bits import unpack
from gbnn_graph._search.partite.choices import Choices

_SAMPLE = 12  # vertices


class Prospects(NamedTuple):
    handicap: int  # how many times over the effort of reasoning counts
    delay: int  # the further effort that the search in vectors gets first


STRUCTURED, DOUBTFUL, RANDOM = Prospects(1, 0), Prospects(10, 10_000_000), Prospects(40, 100_000_000)


def has_many_conflicts(choices: Choices) -> bool:
    """Whether over a twelfth of the pairs across parts conflict, as is rare in a structured problem.

    This takes a tenth of the time of `prospects_of`. It errs towards False for a subgraph.
    """
    order = len(choices.vertices)
    rows = choices.source[choices.vertices[:: order // _SAMPLE + 1]]
    across = len(rows) * (order - order / choices.parts)
    return 12 * (across - int(np.bitwise_count(rows).sum())) > across


def prospects_of(choices: Choices) -> Prospects:
    """Structure shows as far more triangles of conflicts than chance gives, or as few parts that conflict."""
    part, bounds = choices.part(), choices.bounds

    def conflicts_of(positions: Indices) -> Flags:
        joined = unpack(choices.source[choices.vertices[positions]], len(choices.source))
        return ~joined.take(choices.vertices, axis=1) & (part[positions, None] != part)

    def parts_met(conflicts: Flags) -> Flags:
        return np.logical_or.reduceat(conflicts, bounds[:-1], axis=1)

    sample = np.arange(_SAMPLE) * len(part) // _SAMPLE
    own = conflicts_of(sample)
    count, of_rivals = np.count_nonzero(own), conflicts_of(own.argmax(axis=1))
    triangles, by_chance = np.count_nonzero(own & of_rivals), count * np.count_nonzero(of_rivals) / own.size
    if count < 4 * _SAMPLE or triangles > 2 * by_chance + _SAMPLE:
        return STRUCTURED
    met = parts_met(own)
    share_met = np.count_nonzero(met) / met.size
    if count > own.size / 20 and share_met > 1 / 5:
        return RANDOM
    # The conflicts are few. They follow the parts if another vertex of the same part meets the same others.
    mates = np.where(sample > bounds[part[sample]], sample - 1, bounds[part[sample] + 1] - 1)
    share_again = np.count_nonzero(met & parts_met(conflicts_of(mates))) / np.count_nonzero(met)
    return STRUCTURED if share_again > (1 + share_met) / 2 else DOUBTFUL
