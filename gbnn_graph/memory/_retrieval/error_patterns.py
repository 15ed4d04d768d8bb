"""List the sets of a probe's known places that a clique could differ in, a few at a time.

The walk decides place by place whether the symbol is kept or changed, and drops a branch as soon as the kept
symbols are no clique, leave some cluster without a neuron, or force more changes than are left.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
    Rows,
    Words,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import span, unsigned
from gbnn_graph.memory._states import activate
from gbnn_graph.memory._symbols import ERASED, Probes

AT_ONCE = 32  # derived probes of one probe
ENDED, OUT_OF_NODES = -1, -2  # as depths
_UNTRIED, _KEPT, _CHANGED = range(3)
_SLICE_WORDS = 1 << 18


class Walks(NamedTuple):
    """Where each probe's walk stands. One that has ended starts again when its depth is set to 0."""

    changes: Indices  # exactly this many are sought
    depth: Indices
    choices: Matrix[np.int64]  # for each cluster
    nodes: Indices  # a node is a place that is changed

    @classmethod
    def start(cls, nodes: Indices, clusters: int) -> "Walks":
        choices = np.full((len(nodes), clusters), _UNTRIED, np.int64)
        return cls(np.zeros_like(nodes), np.zeros_like(nodes), choices, nodes)


@inline
def _narrow(
    rows: Words, bounds: Indices, allowed: Words, states: Words, cluster: int, symbol: int, changed: bool
) -> None:
    """Fill the next state with the neurons that remain once a cluster's symbol is kept or changed."""
    before, after = states[cluster], states[cluster + 1]
    start, stop = bounds[cluster], bounds[cluster + 1]
    if symbol >= 0 and not changed:
        for w in range(len(after)):
            after[w] = before[w] & rows[unsigned(start + symbol), w]
    else:
        for w in range(len(after)):
            after[w] = before[w]
    for w in range(start >> 6, (stop + 63) >> 6):
        own = span(w, start, stop)
        after[w] = after[w] & ~own | before[w] & own & (~allowed[w] if changed else allowed[w])


@inline
def _is_viable(bounds: Indices, allowed: Words, state: Words, decided: int, left: int) -> bool:
    """Whether every cluster has a neuron, and the undecided ones can make exactly `left` changes."""
    must = may = 0
    for cluster in range(len(bounds) - 1):
        start, stop = bounds[cluster], bounds[cluster + 1]
        same = other = unsigned(0)
        for w in range(start >> 6, (stop + 63) >> 6):
            word = state[unsigned(w)] & span(w, start, stop)
            same |= word & allowed[unsigned(w)]
            other |= word & ~allowed[unsigned(w)]
        if not same | other:
            return False
        if cluster >= decided:
            must += same == 0
            may += other != 0
    return must <= left <= may


@kernel
def derive(
    network: tuple[Rows, Indices],
    probes: Probes,
    which: Indices,
    walks: Walks,
    limit: int,
    scratch: tuple[Words, Rows, Indices],
    derived: Matrix[np.int64],
    owners: Indices,
) -> int:
    """Go on with the walks of the probes `which`, and return how many sets of places they found.

    Each set goes into `derived` as its probe with those places erased, and that probe's number into `owners`.
    At depth d the clusters before d are decided: ``states[d]`` has the neurons that fit those decisions, and
    ``left[d]`` changes are still to be made. ``states[0]`` must have every bit set. How far a walk gets in
    one call depends on its own probe alone.
    """
    rows, bounds = network
    allowed, states, left = scratch
    clusters, count = len(bounds) - 1, 0
    for probe in which:
        symbols, choices, depth = probes.symbols[probe], walks.choices[probe], walks.depth[probe]
        activate(bounds, probes, probe, allowed)
        left[0], full = walks.changes[probe], count + AT_ONCE
        for c in range(depth):
            _narrow(rows, bounds, allowed, states, c, symbols[c], choices[c] == _CHANGED)
            left[c + 1] = left[c] - (choices[c] == _CHANGED)
        steps = 3 * clusters + _SLICE_WORDS // (len(allowed) + clusters)
        while depth >= 0 and count < full and steps > 0:
            steps -= 1
            if depth == clusters:
                for c in range(clusters):
                    derived[count, c] = ERASED if choices[c] == _CHANGED else symbols[c]
                owners[count] = probe
                count += 1
                depth -= 1
                continue
            choices[depth] += 1
            changed = choices[depth] == _CHANGED
            if choices[depth] > _CHANGED or (changed and (symbols[depth] == ERASED or left[depth] == 0)):
                choices[depth] = _UNTRIED
                depth -= 1
            elif changed and walks.nodes[probe] >= limit:
                depth = OUT_OF_NODES
            else:
                walks.nodes[probe] += changed
                left[depth + 1] = left[depth] - changed
                _narrow(rows, bounds, allowed, states, depth, symbols[depth], changed)
                depth += _is_viable(bounds, allowed, states[depth + 1], depth + 1, left[depth + 1])
        walks.depth[probe] = depth
    return count
