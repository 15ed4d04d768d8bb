"""A network's counts and checksums as sorted arrays, which are the same however the network came about."""

from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Words
from gbnn_graph.memory._network import ABSENT, EDGE_BASE, SUM, Network, members, multiset_of
from gbnn_graph.memory._saving.archive import damaged

#: Reads the vector of the given name and type, which has at most so many entries. None if there is none.
Reader = Callable[[str, str, int], Array | None]


def arrays_of(network: Network) -> dict[str, Array]:
    """The arrays that format version 2 has for the options that are on."""
    arrays = {}
    if network.has_counts:
        edges, extra = members(network.repeats)
        order = edges.argsort()
        arrays["shared_edges"] = edges[order].astype("<u8")
        arrays["shared_edges_counts"] = (extra[order] + 1).astype("<i8")
    if network.has_checksums:
        hashes, counts = members(network.checksums)
        order = hashes.view(np.uint64).argsort()
        arrays["checksums"] = hashes[order].astype("<u8")
        arrays["checksums_counts"] = counts[order].astype("<i8")
    return arrays


def _counted(read: Reader, name: str, most: int, least_count: int) -> tuple[Indices, Indices] | None:
    keys, counts = read(name, "<u8", most), read(f"{name}_counts", "<i8", most)
    if keys is None and counts is None:
        return None
    if keys is None or counts is None or len(keys) != len(counts):
        raise damaged(f"{name} and {name}_counts do not match")
    if (keys[1:] <= keys[:-1]).any() or (counts < least_count).any():
        raise damaged(f"{name} is out of order, or has a count below {least_count}")
    return keys.astype(np.int64), counts.astype(np.int64)


def _total(counts: Indices) -> int:
    """Their sum, which cannot wrap."""
    return (int((counts >> 32).sum()) << 32) + int((counts & 0xFFFFFFFF).sum())


def network_from(sizes: list[int], rows: Words, stored: int, read: Reader) -> Network:
    """The network with the options that `arrays_of` wrote, which are checked against the rest."""
    repeats = checksums = ABSENT
    if shared := _counted(read, "shared_edges", len(rows) ** 2 // 2, 2):
        u, v = np.divmod(shared[0], EDGE_BASE)
        inside = ((u >= 0) & (u < v) & (v < len(rows))).all()
        if not (inside and (rows[u, v >> 6] >> (v & 63).astype(np.uint64) & 1).all()):
            raise damaged("it counts an edge that it does not have")
        repeats = multiset_of((shared[0], shared[1] - 1))
    if hashes := _counted(read, "checksums", stored, 1):
        if _total(hashes[1]) != stored:
            raise damaged("the checksums do not add up to the messages stored")
        checksums = multiset_of(hashes)
    network = Network(sizes, rows, stored, repeats, checksums)
    ends = stored * len(sizes) * (len(sizes) - 1)
    if shared and int(network.moments[:, SUM].sum()) + 2 * _total(shared[1] - 1) != ends:
        raise damaged("the counts do not add up to the messages stored")
    return network
