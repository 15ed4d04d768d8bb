"""A multiset of 64-bit keys: a hash table with linear probing, in one array that kernels can change.

Each row but the last is a *slot*: a key and its count, which is 0 if the slot is free. The slots are a power
of two in number. The last row starts with the number of distinct keys. A key lies in its *home* slot or after
it, wrapping round, with no free slot between the two.
"""

from collections.abc import Sequence

import numpy as np

from gbnn_graph._kernels.arrays import (
    Indices,
    Matrix,
)
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import unsigned

_KEY, _COUNT = range(2)
_AT_ONCE = 1 << 20  # keys that are added between two looks for Ctrl-C


@inline
def mix(key: int) -> int:
    """SplitMix64's first output from the seed `key`. Saved checksums depend on it, so it cannot change."""
    word = unsigned(key) + np.uint64(0x9E3779B97F4A7C15)
    word = (word ^ word >> unsigned(30)) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ word >> unsigned(27)) * np.uint64(0x94D049BB133111EB)
    return np.int64(word ^ word >> unsigned(31))  # type: ignore[return-value]


@inline
def checksum(message: Indices) -> int:
    """A message's hash, as docs/memory-format.md defines it."""
    total = unsigned(0)
    for cluster in range(len(message)):
        total += unsigned(mix(cluster << 32 | message[cluster]))
    return np.int64(total)  # type: ignore[return-value]


@inline
def _slot_of(multiset: Indices, key: int) -> int:
    """The slot that has the key, or else the free one where it would go."""
    last = len(multiset) - 2
    slot = mix(key) & last
    while multiset[unsigned(slot), _COUNT] != 0 and multiset[unsigned(slot), _KEY] != key:
        slot = (slot + 1) & last
    return slot


@inline
def count_of(multiset: Indices, key: int) -> int:
    return multiset[unsigned(_slot_of(multiset, key)), _COUNT]


@inline
def has_room(multiset: Indices, keys: int) -> bool:
    """Whether a quarter of the slots would still be free after this many new keys."""
    return 4 * (multiset[-1, 0] + keys) <= 3 * (len(multiset) - 1)


@inline
def add(multiset: Indices, key: int, count: int) -> None:
    """Add a key `count` times. There must be room for it."""
    slot = unsigned(_slot_of(multiset, key))
    multiset[-1, 0] += multiset[slot, _COUNT] == 0
    multiset[slot, _KEY] = key
    multiset[slot, _COUNT] += count


@inline
def remove(multiset: Indices, key: int) -> bool:
    """Take a key out once, and say whether it was there."""
    free, last = _slot_of(multiset, key), len(multiset) - 2
    if multiset[free, _COUNT] == 0:
        return False
    multiset[free, _COUNT] -= 1
    if multiset[free, _COUNT] == 0:
        multiset[-1, 0] -= 1
        # A later key moves back into the free slot if that slot would cut it off from its home.
        slot = (free + 1) & last
        while multiset[slot, _COUNT] != 0:
            if (slot - mix(multiset[slot, _KEY])) & last >= (slot - free) & last:
                multiset[free, _KEY], multiset[free, _COUNT] = multiset[slot, _KEY], multiset[slot, _COUNT]
                multiset[slot, _COUNT], free = 0, slot
            slot = (slot + 1) & last
    return True


@kernel
def _add_each(multiset: Matrix[np.int64], keys: Indices, counts: Indices) -> None:
    for at in range(len(keys)):
        add(multiset, keys[at], counts[at])


def filled(groups: Sequence[tuple[Indices, Indices]], room: int) -> Indices:
    """A new multiset of some groups of keys with their counts, which has room for `room` other keys."""
    most = room + sum(len(keys) for keys, _ in groups)
    multiset = np.zeros(((1 << (4 * most // 3 + 8).bit_length()) + 1, 2), np.int64)
    for keys, counts in groups:
        for start in range(0, len(keys), _AT_ONCE):
            _add_each(
                multiset, keys[start : start + _AT_ONCE].copy(), counts[start : start + _AT_ONCE].copy()
            )
    return multiset


@kernel
def checksums_of(messages: Matrix[np.int64], into: Indices) -> None:
    """Write the hash of each message."""
    for at in range(len(messages)):
        into[at] = checksum(messages[at])
