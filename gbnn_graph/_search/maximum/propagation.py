"""Unit propagation over colour classes, which shows that a vertex adds nothing to their bound.

Say that a clique holds the vertex v and a member of every class. Then v's non-neighbours are out, a class
with one member left forces that member in, and so on. If a class is left empty, then v and the classes behind
that conflict cannot all be met, so they give no more clique vertices than those classes did alone.

Those classes, and a new one for v, then get a shared *dummy* member. It is joined to every vertex, but only
one class can take it: the one that the clique misses. So they can serve in further conflicts. Any bit of a
row that is not a candidate can stand for a dummy.

References
----------
C.-M. Li, H. Jiang and F. Manyà, "On minimization of the number of branches in branch-and-bound algorithms for
the maximum clique problem", 2017.
P. San Segundo, F. Furini, D. Álvarez and P. M. Pardalos, "CliSAT: A new exact algorithm for hard maximum
clique problems", 2023.
"""

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.bits import words_for
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import bit, drop_lowest, highest, lowest, popcount, unsigned

_MOST_WORDS = 1 << 14  # in all the classes of a node. With more, propagation costs more than it saves.
_MOST_EFFORT = 1 << 22  # at one node, whose other vertices are then left to be branched on
_CLOSED = 3  # added to the size of a class that must be passed over, so that it never looks small


class Propagation(NamedTuple):
    """The scratch space of propagation. A *step* forces one vertex in, and has a bit set in two arrays."""

    alive: Words  # before each step, the vertices and dummies that may still be in the clique
    reasons: Words  # for each step, the members of the classes that it rests on
    forcing: Indices  # the class of each step
    closed: Indices  # `_CLOSED` for a class that has had its step or is used up, and otherwise 0
    small: Indices  # the classes that one pass has found with at most one member alive
    dummies: Words  # the bits that are not candidates
    unused: Words  # the dummies that are in no class yet
    blamed: Words  # the members of the classes behind a conflict


def new_propagation(vertices: int) -> Propagation:
    """The memory for propagation in a graph of that many vertices."""
    words = words_for(vertices)
    steps = min(vertices * words, _MOST_WORDS) + words
    return Propagation(
        np.empty(steps, np.uint64),
        np.empty(steps, np.uint64),
        np.empty(vertices + 1, np.int64),
        np.empty(vertices + 1, np.int64),
        np.empty(vertices + 1, np.int64),
        np.empty(words, np.uint64),
        np.empty(words, np.uint64),
        np.empty(words, np.uint64),
    )


@inline
def _size(words: int, classes: Words, trail: Propagation, c: int, step: int) -> int:
    """How many members of class c are alive before a step, or more than two if it is closed."""
    size = trail.closed[unsigned(c)]
    for w in range(words):
        size += popcount(classes[unsigned(c * words + w)] & trail.alive[unsigned(step * words + w)])
    return size


@inline
def _member(words: int, classes: Words, trail: Propagation, c: int, step: int, last: bool) -> int:
    """The first or last member of class c that is alive before a step, or -1."""
    member = -1
    for w in range(words):
        word = classes[unsigned(c * words + w)] & trail.alive[unsigned(step * words + w)]
        found = (w << 6) + (highest(word) if last else lowest(word))
        member = found if (word != 0) & (last | (member < 0)) else member
    return member


@inline
def _force(rows: Words, words: int, classes: Words, trail: Propagation, c: int, step: int, u: int) -> None:
    """Make the step in which class c takes its member u. A dummy rules out nothing but itself."""
    is_dummy = (trail.dummies[unsigned(u >> 6)] & bit(u)) != 0
    row, spared = (0, ~unsigned(0)) if is_dummy else (u * words, unsigned(0))
    for w in range(words):
        kept = rows[unsigned(row + w)] | trail.dummies[unsigned(w)] | spared
        kept &= ~(bit(u) if w == u >> 6 else unsigned(0))
        trail.alive[unsigned((step + 1) * words + w)] = trail.alive[unsigned(step * words + w)] & kept
        trail.reasons[unsigned(step * words + w)] = classes[unsigned(c * words + w)]
    trail.forcing[unsigned(step)], trail.closed[unsigned(c)] = c, _CLOSED


@inline
def _propagate(
    rows: Words, words: int, classes: Words, count: int, trail: Propagation, step: int
) -> tuple[int, int, int]:
    """Force in the last member of a class, for as long as there is one.

    Returns a class that is left empty or -1, the next step, and the number of passes over the classes.
    """
    passes = 0
    while True:
        passes += 1
        small, empty = 0, -1
        for c in range(count):  # This is the hot loop, and has no branch to mispredict.
            size = _size(words, classes, trail, c, step)
            trail.small[unsigned(small)] = c
            small += size <= 1
            empty = c if size == 0 else empty
        if empty >= 0 or small == 0:
            return empty, step, passes
        for i in range(small):
            c = trail.small[unsigned(i)]
            u = _member(words, classes, trail, c, step, True)
            if u < 0:
                return c, step, passes
            _force(rows, words, classes, trail, c, step, u)
            step += 1


@inline
def _undo(words: int, classes: Words, trail: Propagation, empty: int, step: int, first: int) -> None:
    """Take back the steps from `first` on. If a class is `empty`, blame it and the steps that emptied it."""
    for w in range(words if empty >= 0 else 0):
        trail.blamed[unsigned(w)] = classes[unsigned(empty * words + w)]
    while step > first:
        step -= 1
        trail.closed[unsigned(trail.forcing[unsigned(step)])] = 0
        if empty < 0:
            continue
        at, ruled_out = step * words, unsigned(0)
        for w in range(words):
            gone = trail.alive[unsigned(at + w)] ^ trail.alive[unsigned(at + words + w)]
            ruled_out |= gone & trail.blamed[unsigned(w)]
        mask = unsigned(-np.int64(ruled_out != 0))
        for w in range(words):
            trail.blamed[unsigned(w)] |= trail.reasons[unsigned(at + w)] & mask


@inline
def _conflicts(
    rows: Words, words: int, classes: Words, count: int, trail: Propagation, v: int, thorough: bool
) -> tuple[bool, int]:
    """Whether no clique holds v and meets every class, and the passes made. If none does, `blamed` is set.

    When propagation stalls, a `thorough` search goes on to guess each member of each class of two. A guess
    that leads to a conflict forces the other member. Guess g is about class g // 2.
    """
    for w in range(words):
        trail.alive[unsigned(w)] = rows[unsigned(v * words + w)] | trail.dummies[unsigned(w)]
    step, guess, guessed_at, all_passes = 0, -1, -1, 0
    while True:
        empty, step, passes = _propagate(rows, words, classes, count, trail, step)
        all_passes += passes
        if guessed_at >= 0:
            _undo(words, classes, trail, empty, step, guessed_at)
            step, guessed_at = guessed_at, -1
            if empty >= 0:
                other = _member(words, classes, trail, guess >> 1, step, guess & 1 == 0)
                _force(rows, words, classes, trail, guess >> 1, step, other)
                for w in range(words):
                    trail.reasons[unsigned(step * words + w)] |= trail.blamed[unsigned(w)]
                step += 1
                continue
        guess = guess + 1 if thorough and empty < 0 and all_passes * count < _MOST_EFFORT else 2 * count
        while guess < 2 * count and _size(words, classes, trail, guess >> 1, step) != 2:
            guess += 2 - (guess & 1)
        if guess == 2 * count:
            _undo(words, classes, trail, empty, step, 0)
            return empty >= 0, all_passes
        u = _member(words, classes, trail, guess >> 1, step, guess & 1 == 1)
        _force(rows, words, classes, trail, guess >> 1, step, u)
        step, guessed_at = step + 1, step


@inline
def _relax(words: int, classes: Words, count: int, trail: Propagation, v: int) -> int:
    """Give a new dummy to the blamed classes and to a new class for v. Return the number of classes.

    If the dummies have run out, the blamed classes are closed for good instead.
    """
    dummy = -1
    for w in range(words):
        trail.blamed[unsigned(w)] &= ~trail.dummies[unsigned(w)]
        dummy = (w << 6) + lowest(trail.unused[unsigned(w)]) if trail.unused[unsigned(w)] else dummy
    for c in range(count):
        shared = unsigned(0)
        for w in range(words):
            shared |= classes[unsigned(c * words + w)] & trail.blamed[unsigned(w)]
        if dummy >= 0:
            classes[unsigned(c * words + (dummy >> 6))] |= bit(dummy) & unsigned(-np.int64(shared != 0))
        elif shared:
            trail.closed[unsigned(c)] = _CLOSED
    if dummy < 0:
        return count
    trail.unused[unsigned(dummy >> 6)] ^= bit(dummy)
    for w in range(words):
        classes[unsigned(count * words + w)] = 0
    classes[unsigned(count * words + (v >> 6))] |= bit(v)
    classes[unsigned(count * words + (dummy >> 6))] |= bit(dummy)
    trail.closed[unsigned(count)] = 0
    return count + 1


@inline
def absorb(
    rows: Words, words: int, classes: Words, count: int, trail: Propagation, left: Words, thorough: bool
) -> int:
    """Take out of `left` the vertices that can join `count` classes at no cost. Return the effort.

    ``trail.dummies`` must hold the bits that are neither in a class nor in `left`. Afterwards no clique among
    the classes and the vertices taken out has more than `count` vertices. Few classes absorb little, so
    unless it is `thorough`, the search gives up after about as many failures as there are classes.
    """
    effort, patience = 0, 1 << 62 if thorough else count - 1
    for c in range(count):
        trail.closed[unsigned(c)] = 0
    for w in range(words):
        trail.unused[unsigned(w)] = trail.dummies[unsigned(w)]
    for w in range(words):
        word = left[unsigned(w)]
        while word and patience and count * words <= _MOST_WORDS and effort < _MOST_EFFORT:
            v = (w << 6) + lowest(word)
            word = drop_lowest(word)
            in_conflict, passes = _conflicts(rows, words, classes, count, trail, v, thorough)
            effort += passes * (16 + count * words)
            if in_conflict:
                left[unsigned(w)] ^= bit(v)
                count = _relax(words, classes, count, trail, v)
            else:
                patience -= 1
    return effort
