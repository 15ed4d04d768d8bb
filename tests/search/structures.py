"""Small structured problems across parts, shuffled, and all their cliques by brute force."""

from collections import defaultdict
from itertools import product
from typing import NamedTuple

import networkx as nx
import numpy as np

import gbnn_graph as gg


class Problem(NamedTuple):
    joined: np.ndarray
    parts: list

    def graph(self):
        return gg.as_partite(self.joined, self.parts)

    def cliques(self):
        """In part order. All partial cliques grow together, by the part that makes the fewest new ones."""
        chosen, allowed = np.zeros((1, len(self.parts)), int), np.ones((1, len(self.joined)), bool)
        waiting = dict(enumerate(map(np.array, self.parts)))
        while waiting:
            number = min(waiting, key=lambda p: allowed[:, waiting[p]].sum())
            part = waiting.pop(number)
            before, at = np.nonzero(allowed[:, part])
            chosen, allowed = chosen[before], allowed[before] & self.joined[part[at]]
            chosen[:, number] = part[at]
        return list(map(tuple, chosen.tolist()))


def from_needs(rng, options, noise=0.0):
    """Each option is its part and the things that it needs. Two conflict if they need the same thing."""
    options = [options[i] for i in rng.permutation(len(options))]
    part = np.unique([p for p, _ in options], return_inverse=True)[1]
    conflicts = np.triu(rng.random((len(part), len(part))) < noise)
    users = defaultdict(list)
    for v, (_, needs) in enumerate(options):
        for need in needs:
            users[need].append(v)
    for group in users.values():
        conflicts[np.ix_(group, group)] = True
    joined = ~(conflicts | conflicts.T) & (part[:, None] != part)
    return Problem(joined, [np.flatnonzero(part == p).tolist() for p in rng.permutation(part.max() + 1)])


def matching(rng):
    """Guests who each like a few chairs, of which there are about as many."""
    guests = rng.integers(3, 11)
    chairs = guests + rng.integers(-1, 2)
    liked = [rng.choice(chairs, rng.integers(2, min(chairs, 4) + 1), replace=False) for _ in range(guests)]
    return from_needs(rng, [(g, {c}) for g in range(guests) for c in liked[g]], rng.choice([0, 0.02]))


def latin(rng, n=6, holes=0.65):
    full, is_hole = (
        np.add.outer(rng.permutation(n), rng.permutation(n)) % n,
        rng.permutation(n * n).reshape(n, n) < holes * n * n,
    )
    options = [
        (r * n + c, {("row", r, value), ("column", c, value)})
        for r, c in np.argwhere(is_hole).tolist()
        for value in set(range(n)) - {*full[r, ~is_hole[r]], *full[~is_hole[:, c], c]}
    ]
    return from_needs(rng, options)


def timetable(rng, lessons=7, slots=3, rooms=3, teachers=3):
    options = [
        (lesson, {("room", room, slot), ("teacher", teacher, slot)})
        for lesson, teacher in enumerate(rng.permutation(lessons) % teachers)
        for room, slot in product(rng.choice(rooms, 2, replace=False), range(slots))
    ]
    return from_needs(rng, options)


def colouring_of(rng, graph, colours, noise=0.0):
    options = [(v, {(frozenset(e), c) for e in graph.edges(v)}) for v in graph for c in range(colours)]
    return from_needs(rng, options, noise)


def colouring(rng):
    graph = nx.gnp_random_graph(rng.integers(5, 10), rng.choice([0.4, 0.6]), int(rng.integers(1000)))
    return colouring_of(rng, graph, rng.integers(2, 5) if len(graph) < 8 else 3, rng.choice([0, 0, 0.01]))


def components(rng):
    """Independent groups of parts, and parts with no conflict."""
    graph = nx.disjoint_union_all(nx.gnp_random_graph(n, 0.8, int(rng.integers(1000))) for n in (4, 3, 1, 2))
    return colouring_of(rng, graph, 3)


def chain(rng, length=7, values=None):
    """Rising values."""
    values = values or length + rng.integers(-1, 5)
    place, value = np.indices((length, values)).reshape(2, -1)[:, rng.permutation(length * values)]
    conflicts = (place[:, None] + 1 == place) & (value[:, None] >= value)
    joined = ~(conflicts | conflicts.T) & (place[:, None] != place)
    return Problem(joined, [np.flatnonzero(place == p).tolist() for p in rng.permutation(length)])


def langford(rng, n=None):
    """An exact cover, in which each vertex hits two groups."""
    n = n or rng.integers(3, 9)
    return from_needs(rng, [(i, {at, at + i + 2}) for i in range(n) for at in range(2 * n - i - 2)])


def noise(rng):
    sizes = rng.integers(1, 8, rng.integers(6, 13))
    return from_needs(rng, [(p, set()) for p, size in enumerate(sizes) for _ in range(size)], 0.2)


KINDS = [matching, latin, timetable, colouring, components, chain, langford, noise]
