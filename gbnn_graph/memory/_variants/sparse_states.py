"""What the kernels of sparse messages share: reading a probe, and writing a message."""

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import drop_lowest, fill_row, has_bit, lowest, set_bit, span, unsigned
from gbnn_graph.memory._symbols import ERASED, Probes


@inline
def read_probe(probes: Probes, probe: int, size: int, allowed: Words, known: Indices) -> tuple[int, bool]:
    """List the known neurons, and allow all neurons but those that a blurred symbol leaves out.

    Return the number of known ones, and whether any symbol is blurred. An unused cluster is a blurred symbol
    with no members, and does not count as one.
    """
    symbols, count, least = probes.symbols[probe], 0, 0
    for cluster in range(len(symbols)):
        known[unsigned(count)] = cluster * size + symbols[cluster]
        count += symbols[cluster] >= 0
        least = min(least, symbols[cluster])
    fill_row(allowed, len(symbols) * size if least >= ERASED else 0, len(allowed))
    for cluster in range(len(symbols) if least < ERASED else 0):
        cell, start, stop = symbols[cluster], cluster * size, (cluster + 1) * size
        if cell >= ERASED:
            for w in range(start >> 6, (stop + 63) >> 6):
                allowed[w] |= span(w, start, stop)
        elif len(probes.members):
            for at in range(probes.starts[-2 - cell], probes.starts[-1 - cell]):
                set_bit(allowed, start + probes.members[at])
    return count, least < ERASED and len(probes.members) > 0


@inline
def keep_common(rows: Words, senders: Indices, state: Words) -> None:
    """Narrow a state to the neurons that are joined to every sender.

    It reads three rows at a time, so that their waits for memory overlap.
    """
    last = len(senders) - 1
    for at in range(0, len(senders), 3):
        one, two, three = (
            rows[senders[at]],
            rows[senders[min(at + 1, last)]],
            rows[senders[min(at + 2, last)]],
        )
        for w in range(len(state)):
            state[w] &= one[w] & two[w] & three[w]


@inline
def all_joined(rows: Words, neurons: Indices) -> bool:
    """Whether the neurons are a clique."""
    joined = True
    for at in range(1, len(neurons)):
        row = rows[unsigned(neurons[at])]
        for other in range(at):
            joined &= has_bit(row, neurons[other])
    return joined


@inline
def list_state(state: Words, neurons: Indices) -> int:
    """Write the active neurons in rising order, and return their number. It is quick where they are few.

    It first marks the words that are not empty, 64 at a time, since a test of each would be mispredicted.
    """
    count = 0
    for first in range(0, len(state), 64):
        filled = unsigned(0)
        for w in range(min(64, len(state) - first)):
            filled |= unsigned(state[unsigned(first + w)] != 0) << unsigned(w)
        while filled:
            w, filled = first + lowest(filled), drop_lowest(filled)
            word = state[unsigned(w)]
            while word:
                neurons[unsigned(count)], word = (w << 6) + lowest(word), drop_lowest(word)
                count += 1
    return count


@inline
def write_message(neurons: Indices, size: int, message: Indices) -> None:
    """Put neurons of different clusters into a message that is all -1."""
    for v in neurons:
        cluster = unsigned(v) // unsigned(size)
        message[cluster] = unsigned(v) - cluster * unsigned(size)


@inline
def covers_blurred(probes: Probes, probe: int, size: int, neurons: Indices) -> bool:
    """Whether one of the neurons, all of different clusters, lies in each cluster with a set of symbols."""
    missing = 0
    for cell in probes.symbols[probe]:
        missing += cell < ERASED and probes.starts[-2 - cell] < probes.starts[-1 - cell]
    for v in neurons:
        missing -= probes.symbols[probe, v // size] < ERASED
    return missing == 0
