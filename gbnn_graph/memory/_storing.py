"""Storing and forgetting. The neurons of each message are joined into a clique.

A batch changes a network wholly or not at all. A short one works in place, so its cost does not depend on the
network's size. A long one works on a copy, which Ctrl-C can simply drop.

References
----------
V. Gripon and C. Berrou, "Sparse neural networks with large learning diversity", IEEE Transactions on Neural
Networks 22(7), 2011.
"""

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import bit, clear_bit, count_bits, has_bit, set_bit, unsigned
from gbnn_graph.errors import InputError
from gbnn_graph.memory._common import not_stored, true_or_false
from gbnn_graph.memory._multiset import add, can_take, checksum, count_of, multiset_of, remove
from gbnn_graph.memory._network import EDGE_BASE, Network, NetworkArrays, is_clique

_MESSAGES_AT_ONCE = 8192  # with one cluster's rows, they stay in the cache
_PAIRS_AT_ONCE = 1 << 25  # of neurons, joined between two looks for Ctrl-C: about a tenth of a second
_COUNTED_PAIRS_AT_ONCE = 1 << 22


@inline
def _change_degree(network: NetworkArrays, u: int, change: int) -> None:
    before, moments = network.degrees[unsigned(u)], network.moments[unsigned(network.cluster_of[unsigned(u)])]
    after = network.degrees[unsigned(u)] = before + change
    moments.used += (before == 0) - (after == 0)
    moments.total += change
    moments.squares += after * after - before * before


@inline
def _join(rows: Words, offsets: Indices, message: Indices, place: int, counting: bool) -> int:
    """Join one neuron of a message to the others. If `counting`, return how many edges it gains."""
    u, gained = unsigned(offsets[place] + message[place]), -1
    for other in range(len(message)):
        v = offsets[other] + message[other]
        if counting:
            gained += rows[u, unsigned(v >> 6)] & bit(v) == 0
        rows[u, unsigned(v >> 6)] |= bit(v)
    rows[u, u >> unsigned(6)] ^= bit(u)  # the loop joined u to itself, to spare a test
    return gained


@kernel
def connect(network: NetworkArrays, offsets: Indices, messages: Matrix[np.int64]) -> None:
    """Store messages without counts. Place c of a message is the neuron ``offsets[c] + message[c]``.

    Each pass over the messages writes the rows of one cluster alone. The checksums must be able to take
    all of the messages.
    """
    rows, (count, places) = network.rows, messages.shape
    # After a batch that is large beside the network, it is quicker to count all the degrees again.
    counting = count * places * places < rows.size
    for first in range(0, count, _MESSAGES_AT_ONCE):
        for place in range(places):
            for at in range(first, min(count, first + _MESSAGES_AT_ONCE)):
                gained = _join(rows, offsets, messages[at], place, counting)
                if counting:
                    _change_degree(network, offsets[place] + messages[at, place], gained)
    for u in range(0 if counting else len(rows)):
        _change_degree(network, u, count_bits(rows[u], 0, len(rows)) - network.degrees[u])
    for at in range(count if len(network.checksums.slots) else 0):
        add(network.checksums, checksum(messages[at]), 1)
    network.state[0].stored += count


@inline
def _count_edge(network: NetworkArrays, u: int, v: int, change: int) -> None:
    """Let one message more, or one fewer, hold the edge between the neurons u < v."""
    rows, key = network.rows, u * EDGE_BASE + v
    if change > 0:
        repeated = has_bit(rows[u], v)
        if repeated:
            add(network.repeats, key, 1)
        else:
            set_bit(rows[u], v)
            set_bit(rows[v], u)
    else:
        repeated = remove(network.repeats, key)
        if not repeated:
            clear_bit(rows[u], v)
            clear_bit(rows[v], u)
    for end in (u, v):
        if repeated:
            network.surplus[end] += change
        else:
            _change_degree(network, end, change)


@kernel
def holds(network: NetworkArrays, message: Indices) -> bool:
    """Whether all of a message's edges exist, and its checksum if the network keeps those."""
    vouched = len(network.checksums.slots) == 0 or count_of(network.checksums, checksum(message)) > 0
    return vouched and is_clique(network.rows, network.bounds, message)


@kernel
def recount(network: NetworkArrays, messages: Matrix[np.int64], change: int) -> None:
    """Store messages with counts, for a `change` of 1, or forget them, for -1.

    It stops before a message whose edges the counts might not take, or that is not there to forget. The
    change in ``stored`` tells how far it came. The checksums must be able to take all of the messages.
    """
    bounds, clusters = network.bounds, messages.shape[1]
    for number in range(len(messages)):
        message = messages[number]
        if change > 0 and not can_take(network.repeats, clusters * (clusters - 1) // 2):
            return
        if change < 0 and (network.state[0].stored == 0 or not holds(network, message)):
            return
        for cluster in range(clusters):
            for other in range(cluster + 1, clusters):
                _count_edge(
                    network, bounds[cluster] + message[cluster], bounds[other] + message[other], change
                )
        if len(network.checksums.slots) and change > 0:
            add(network.checksums, checksum(message), 1)
        elif len(network.checksums.slots):
            remove(network.checksums, checksum(message))
        network.state[0].stored += change


def _reserve(network: Network, name: str, keys: int) -> None:
    """Enlarge the multiset of this name, if it cannot take so many new keys."""
    multiset = getattr(network, name)
    if not can_take(multiset, keys):
        network.replace(name, multiset_of(multiset.members(), spare=keys))


def _writable(network: Network, places: int, messages: int) -> tuple[Network, int]:
    """The network that a batch may change, and how many of its messages a kernel takes at once."""
    step = max(1, (_COUNTED_PAIRS_AT_ONCE if network.has_counts else _PAIRS_AT_ONCE) // places**2)
    if messages > step or network.is_shared:
        network = network.copy()
    network.beliefs = None
    return network, step


def _recount_all(network: Network, messages: Indices, change: int, step: int) -> None:
    before, clusters = network.stored, messages.shape[1]
    while (done := abs(network.stored - before)) < len(messages):
        if change > 0:
            _reserve(network, "repeats", clusters * (clusters - 1) // 2)
        recount(network.arrays, messages[done : done + step], change)
        if abs(network.stored - before) == done:
            raise not_stored(done)


def with_messages(network: Network, messages: Indices, offsets: Indices | None = None) -> Network:
    """The network with some checked messages stored. It may be the same object."""
    network, step = _writable(network, messages.shape[1], len(messages))
    if network.has_checksums:
        _reserve(network, "checksums", len(messages))
    if network.has_counts:
        return _undone_on_error(network, messages, 1, step)
    offsets = network.bounds if offsets is None else offsets
    for start in range(0, len(messages), step):
        connect(network.arrays, offsets, messages[start : start + step])
    return network


def with_cliques(network: Network, neurons: Indices) -> Network:
    """As `with_messages`, for rows of distinct neurons. The network must have no counts or checksums."""
    return with_messages(network, neurons, np.zeros(neurons.shape[1], np.int64))


def without_messages(network: Network, messages: Indices, unchecked: bool) -> Network:
    """The network with some checked messages forgotten. It may be the same object."""
    if not network.has_counts:
        raise InputError(
            "only a memory that was made with counts=True can forget: "
            "without counts it cannot tell which edges other messages need"
        )
    if not (true_or_false("unchecked", unchecked) or network.has_checksums):
        raise InputError(
            "without checksums this memory cannot tell a stored message from a clique that arose by "
            "accident, and to forget one of those would destroy others; if every message given was stored, "
            "pass unchecked=True (--unchecked)"
        )
    network, step = _writable(network, messages.shape[1], len(messages))
    return _undone_on_error(network, messages, -1, step)


def _undone_on_error(network: Network, messages: Indices, change: int, step: int) -> Network:
    """Store or forget with counts. After an error or Ctrl-C, take back what had been done in place."""
    before = network.stored

    def undo() -> None:
        """The last message goes first, so an undoing that is cut short can start again."""
        if len(messages) <= step:  # otherwise the network is a copy
            _recount_all(network, messages[: abs(network.stored - before)][::-1].copy(), -change, step)

    try:
        try:
            _recount_all(network, messages, change, step)
        except BaseException:
            undo()
            raise
    except KeyboardInterrupt:  # it may have come during the undoing
        undo()
        raise
    return network
