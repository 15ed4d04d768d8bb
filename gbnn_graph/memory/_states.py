"""Helpers for kernels on a *state*: a bit row with a bit for each neuron, which is set if it is active."""

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import has_bit, set_bit, span
from gbnn_graph.memory._symbols import ERASED, Probes


@kernel
def activate(bounds: Indices, probes: Probes, probe: int, active: Words) -> None:
    """Make `active` the state that a probe starts from: each neuron that it allows is on."""
    for w in range(len(active)):
        active[w] = 0
    for cluster in range(len(bounds) - 1):
        symbol, start, stop = probes.symbols[probe, cluster], bounds[cluster], bounds[cluster + 1]
        if symbol >= 0:
            set_bit(active, start + symbol)
        elif symbol == ERASED:
            for w in range(start >> 6, (stop + 63) >> 6):
                active[w] |= span(w, start, stop)
        else:
            for at in range(probes.starts[-2 - symbol], probes.starts[-1 - symbol]):
                set_bit(active, start + probes.members[at])


@inline
def is_clique(rows: Words, bounds: Indices, message: Indices) -> bool:
    """Whether all of a message's edges exist."""
    for cluster in range(len(message)):
        for other in range(cluster):
            if not has_bit(rows[bounds[cluster] + message[cluster]], bounds[other] + message[other]):
                return False
    return True
