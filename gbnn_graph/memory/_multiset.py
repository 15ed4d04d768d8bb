"""A multiset of 64-bit keys, as a hash table with linear probing that kernels can change.

A memory keeps its counts of edges in one, and the checksums of its messages in another.
"""

from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.splitmix import mix
from gbnn_graph._kernels.words import unsigned

_SLOT = record(key=int, copies=int)
_STATE = record(distinct=int)
_AT_ONCE = 1 << 20  # keys that are added between two looks for Ctrl-C


class Multiset(NamedTuple):
    """A slot holds a key and its number of copies, which is 0 if the slot is free.

    The slots are a power of two in number. A key lies in its *home* slot or after it, wrapping round, with no
    free slot between the two.
    """

    slots: Annotated[Array, _SLOT]
    state: Annotated[Array, _STATE]

    def copy(self) -> "Multiset":
        # NumPy copies plain integers far faster than records.
        return Multiset(self.slots.view(np.int64).copy().view(_SLOT), self.state.copy())

    def members(self) -> tuple[Indices, Indices]:
        """The keys in no order, and how often it holds each."""
        is_taken = self.slots["copies"] > 0
        return self.slots["key"][is_taken], self.slots["copies"][is_taken]


#: It has no slots, and stands for the multiset of an option that is off.
ABSENT = Multiset(np.empty(0, _SLOT), np.zeros(1, _STATE))


@inline
def checksum(message: Indices) -> int:
    """A message's hash, as docs/memory-format.md defines it."""
    total = unsigned(0)
    for cluster in range(len(message)):
        total += unsigned(mix(cluster << 32 | message[cluster]))
    return np.int64(total)  # type: ignore[return-value]


@kernel
def checksums_of(messages: Matrix[np.int64], into: Indices) -> None:
    """Write the hash of each message."""
    for at in range(len(messages)):
        into[at] = checksum(messages[at])


@inline
def _slot_of(multiset: Multiset, key: int) -> int:
    """The slot that has the key, or else the free one where it would go."""
    slots, last = multiset.slots, len(multiset.slots) - 1
    at = mix(key) & last
    while slots[unsigned(at)].copies != 0 and slots[unsigned(at)].key != key:
        at = (at + 1) & last
    return at


@inline
def count_of(multiset: Multiset, key: int) -> int:
    """How often the multiset holds the key."""
    return multiset.slots[unsigned(_slot_of(multiset, key))].copies


@kernel
def can_take(multiset: Multiset, keys: int) -> bool:
    """Whether a quarter of the slots would still be free after this many new keys."""
    return 4 * (multiset.state[0].distinct + keys) <= 3 * len(multiset.slots)


@inline
def add(multiset: Multiset, key: int, copies: int) -> None:
    """Add so many copies of a key. The caller has made sure that the multiset `can_take` it."""
    slot = multiset.slots[unsigned(_slot_of(multiset, key))]
    multiset.state[0].distinct += slot.copies == 0
    slot.key = key
    slot.copies += copies


@inline
def remove(multiset: Multiset, key: int) -> bool:
    """Take a key out once, and say whether it was there."""
    slots, free, last = multiset.slots, _slot_of(multiset, key), len(multiset.slots) - 1
    if slots[free].copies == 0:
        return False
    slots[free].copies -= 1
    if slots[free].copies == 0:
        multiset.state[0].distinct -= 1
        # A later key moves back into the free slot if that slot would cut it off from its home.
        at = (free + 1) & last
        while slots[at].copies != 0:
            if (at - mix(slots[at].key)) & last >= (at - free) & last:
                slots[free].key, slots[free].copies = slots[at].key, slots[at].copies
                slots[at].copies, free = 0, at
            at = (at + 1) & last
    return True


@kernel
def _add_each(multiset: Multiset, keys: Indices, copies: Indices) -> None:
    for at in range(len(keys)):
        add(multiset, keys[at], copies[at])


def multiset_of(*groups: tuple[Indices, Indices], spare: int = 0) -> Multiset:
    """A new multiset of some groups of keys with their copies, which can take `spare` other keys."""
    most = spare + sum(len(keys) for keys, _ in groups)
    multiset = Multiset(np.zeros(1 << (4 * most // 3 + 8).bit_length(), _SLOT), np.zeros(1, _STATE))
    for keys, copies in groups:
        for start in range(0, len(keys), _AT_ONCE):
            some = slice(start, start + _AT_ONCE)
            _add_each(multiset, keys[some].copy(), copies[some].copy())
    return multiset
