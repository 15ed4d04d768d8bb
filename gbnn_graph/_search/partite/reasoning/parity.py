"""Prove by parity that there is no clique, as for Langford's problem with 13 pairs.

A clique has exactly one vertex in each set that must be hit. So if an odd number of those sets hold every
vertex an even number of times, there is none. Gaussian elimination over two elements finds such sets.
"""

from itertools import pairwise

from gbnn_graph._kernels.arrays import Flags
from gbnn_graph._search.partite.reasoning.conflicts import Sets
from gbnn_graph._search.partite.reasoning.steps import STEP, Steps

_HANDICAP = 4  # few problems fall to this, so its effort counts so many times over


def is_refuted(sets: Sets, live: Flags) -> Steps[bool]:
    """Whether the equations "this set is hit an odd number of times" contradict each other."""
    pivots: dict[int, int] = {}  # the equations so far, by their highest bit
    effort = 0
    for start, stop in pairwise(sets.starts.tolist()):
        members = sets.members[start:stop]
        equation = 1 + sum(2 << v for v in members[live[members]].tolist())  # bit 0 is its right side
        while equation.bit_length() in pivots:
            equation ^= pivots[equation.bit_length()]
            effort += 100 + len(live) // 32
        if equation == 1:
            return True
        if equation:
            pivots[equation.bit_length()] = equation
        effort += 2000 + len(members) * (100 + len(live) // 32)
        if effort * _HANDICAP > STEP:
            yield effort * _HANDICAP
            effort = 0
    return False
