"""Clique search straight on the network's rows, for the small trees that most probes have.

It is forward checking: always branch on the open cluster with the fewest candidates, and narrow the others by
the row of each neuron tried. A node is one neuron tried. There is no set-up, but a node costs several times
what it does in the packed search, so a tree that turns out large is left to that one.

Here a probe's open clusters are its *parts*, numbered from 0. A *state* has a few words of candidates for
each part, cut from the same words of a bit row as hold its cluster.

References
----------
R. M. Haralick and G. L. Elliott, "Increasing tree search efficiency for constraint satisfaction problems",
Artificial Intelligence 14, 1980.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Rows, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import (
    below,
    bit,
    clear_bit,
    count_bits,
    drop_lowest,
    has_bit,
    lowest,
    next_bit,
    popcount,
    span,
    unsigned,
)
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.protocol import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Network, NetworkArrays
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, next_probe
from gbnn_graph.memory._retrieval.ranking import most_compared, offer
from gbnn_graph.memory._symbols import ERASED, Probes, activate

#: The status of a probe that is left to the packed search.
TOO_LARGE = 127

_MOST_PARTS = 63  # the parts that are still open are the bits of one word
_MOST_NODES = 2048
_NODES_A_CANDIDATE = 3  # packing pays off in a tree that is larger than this


class Start(NamedTuple):
    """Where the search for one probe starts. A cluster is *open* if the probe does not give its symbol."""

    active: Words  # a bit row, which in the open clusters has the candidates
    clique: Indices  # the known symbols; the search writes the others
    opened: Indices  # the open clusters
    known: Indices  # the known neurons

    @classmethod
    def empty(cls, network: Network) -> "Start":
        clusters = len(network.sizes)
        return cls(
            active=np.empty(network.rows.shape[1], np.uint64),
            clique=np.empty(clusters, np.int64),
            opened=np.empty(clusters, np.int64),
            known=np.empty(clusters, np.int64),
        )


@inline
def narrow(network: NetworkArrays, probes: Probes, fixed_points: Rows, probe: int, start: Start) -> int:
    """Fill in `start`, and return the number of open clusters, or -1 if the known neurons are no clique.

    A candidate is a neuron that is next to every known one. Sum-of-max removes no clique, so it need not run
    first. If there are fixed points, the probe's own stands in for it, and a cluster with one neuron on is
    known.
    """
    rows, bounds, (active, clique, opened, known) = network.rows, network.bounds, start
    parts = count = least = 0
    for cluster in range(len(clique)):
        symbol, first, stop = probes.symbols[probe, cluster], bounds[cluster], bounds[cluster + 1]
        if fixed_points.shape[1] and count_bits(fixed_points[probe], first, stop) == 1:
            symbol = next_bit(fixed_points[probe], first, stop) - first
        # Both lists are written and one is kept, since a branch on a random erasure would be mispredicted.
        clique[cluster], opened[unsigned(parts)], known[unsigned(count)] = symbol, cluster, first + symbol
        parts += symbol < 0
        count += symbol >= 0
        least = min(least, symbol)
    if fixed_points.shape[1]:
        for w in range(len(active)):
            active[w] = fixed_points[probe, w]
    elif least < ERASED:
        activate(bounds, probes, probe, active)
    else:
        for w in range(len(active)):
            active[w] = ~unsigned(0)
    for v in known[:count]:
        if not has_bit(active, v):
            return -1
        row = rows[unsigned(v)]
        for w in range(len(active)):
            active[w] &= row[w]
    if count == 0 and parts > 1:
        # No row has ruled out the neurons without edges, such as a table's spare ones.
        for v in range(len(rows)):
            if network.degrees[v] == 0:
                clear_bit(active, v)
    return parts


class _Scratch(NamedTuple):
    """The arrays that the search works in. Only the clusters' words last from one probe to the next."""

    start: Start
    states: Words  # one for each depth, end to end
    path: Indices  # the part that each depth branches on
    # For each cluster: the first of its words in a row, and where `masks` has its own bits of those words.
    first_word: Indices
    first_mask: Indices
    masks: Words
    # For each part: the first of its words in a row, and in a state.
    source: Indices
    place: Indices


@inline
def _scratch_in(words: Words, numbers: Matrix[np.int64], row: int) -> _Scratch:
    """Name the stretches of two arrays. An array for each field would slow a single retrieval by a fifth."""
    clusters = numbers.shape[1] - 1
    state = row + 4 * clusters  # since a cluster is padded to at most 4 words
    return _Scratch(
        start=Start(words[:row], numbers[0, :clusters], numbers[1, :clusters], numbers[2, :clusters]),
        states=words[2 * state :],
        path=numbers[3],
        first_word=numbers[4],
        first_mask=numbers[5],
        masks=words[state : 2 * state],
        source=numbers[6],
        place=numbers[7],
    )


class _Limits(NamedTuple):
    """When the search for one probe stops short of the whole tree."""

    any_will_do: bool
    most_cliques: int
    nodes: int


@inline
def _words_of(places: Indices, number: int, width: int) -> tuple[int, int]:
    """Where a part or a cluster has its words, and how many. A `width` above 0 is that of them all."""
    if width:
        return number * width, width
    return places[unsigned(number)], places[unsigned(number + 1)] - places[unsigned(number)]


@inline
def _lay_out(network: NetworkArrays, scratch: _Scratch) -> int:
    """Fill in each cluster's words. Return their number if all can have the same few, and otherwise 0."""
    bounds, words, widest = network.bounds, network.rows.shape[1], 0
    for cluster in range(len(bounds) - 1):
        widest = max(widest, ((bounds[cluster + 1] + 63) >> 6) - (bounds[cluster] >> 6))
    width = widest if widest <= 2 else 4 if widest <= 4 <= words else 0
    scratch.first_mask[0] = at = 0
    for cluster in range(len(bounds) - 1):
        start, stop = bounds[cluster], bounds[cluster + 1]
        low, high = start >> 6, (stop + 63) >> 6
        first = scratch.first_word[cluster] = min(low, words - width)
        for w in range(first, first + width if width else high):
            scratch.masks[at] = span(w, start, stop) if low <= w < high else unsigned(0)
            at += 1
        scratch.first_mask[cluster + 1] = at
    return width


@inline
def _root(scratch: _Scratch, parts: int, width: int) -> tuple[int, int]:
    """Write the first state. Return its least key, as `_child` does, and its number of candidates."""
    least, total = UNLIMITED, 0
    scratch.place[0] = at = 0
    for part in range(parts):
        cluster = scratch.start.opened[part]
        source = scratch.source[part] = scratch.first_word[unsigned(cluster)]
        (mask, words), count = _words_of(scratch.first_mask, cluster, width), 0
        for w in range(words):
            word = scratch.start.active[unsigned(source + w)] & scratch.masks[unsigned(mask + w)]
            scratch.states[unsigned(at + w)] = word
            count += popcount(word)
        scratch.place[part + 1] = at = at + words
        least, total = min(least, count << 6 | part), total + count
    return least, total


@inline
def _child(scratch: _Scratch, state: int, child: int, row: Words, rest: int, width: int) -> int:
    """Write the state that a neuron's row leaves of the parts `rest`, and return the least of their keys.

    A part's *key* is its number of candidates times 64, plus its own number.
    """
    states, least = scratch.states, UNLIMITED
    while rest:
        part, rest = lowest(rest), drop_lowest(rest)
        (at, words), source, count = _words_of(scratch.place, part, width), scratch.source[unsigned(part)], 0
        for w in range(words):
            word = states[unsigned(state + at + w)] & row[unsigned(source + w)]
            states[unsigned(child + at + w)] = word
            count += popcount(word)
        least = min(least, count << 6 | part)
    return least


@inline
def _take_candidate(scratch: _Scratch, state: int, part: int, width: int) -> int:
    """Take a part's first candidate out of a state, and return it, or -1 if there is none."""
    (at, words), skipped = _words_of(scratch.place, part, width), 0
    for w in range(words - 1):
        skipped += (skipped == w) & (scratch.states[unsigned(state + at + w)] == 0)
    word = scratch.states[unsigned(state + at + skipped)]
    scratch.states[unsigned(state + at + skipped)] = drop_lowest(word)
    return ((scratch.source[unsigned(part)] + skipped) << 6) + lowest(word) if word else -1


@inline
def _search(
    network: NetworkArrays,
    scratch: _Scratch,
    parts: int,
    width: int,
    limits: _Limits,
    answers: Answers,
    probe: int,
) -> int:
    """Search one probe's tree, or up to its first clique, and return the status.

    At each step `state` has the candidates of `part` that are still to try, and those of the parts `rest`
    that are next to every neuron chosen above it. The nodes are allowed a share at a time, for each branch of
    the root, so that a large tree is given up after its first branch.
    """
    any_will_do, most_cliques, node_limit = limits
    key, candidates = _root(scratch, parts, width)
    if key < 64:
        return NONE
    share = 2 * parts + _NODES_A_CANDIDATE * candidates // (key >> 6)
    part, stride = key & 63, scratch.place[parts]
    rest, state, depth = below(parts) ^ bit(part), 0, 0
    nodes = allowed = cliques = 0
    while True:
        v = _take_candidate(scratch, state, part, width)
        if v < 0:
            if depth == 0:
                status = SOLVED if cliques else NONE
                break
            rest, state, depth = rest | bit(part), state - stride, depth - 1
            part = scratch.path[unsigned(depth)]
            continue
        allowed = min(allowed + share * (depth == 0), _MOST_NODES, node_limit)
        if nodes == allowed:
            status = NODE_LIMIT if nodes == node_limit else TOO_LARGE
            break
        nodes += 1
        cluster = unsigned(scratch.start.opened[unsigned(part)])
        scratch.start.clique[cluster] = v - network.bounds[cluster]
        if rest:
            key = _child(scratch, state, state + stride, network.rows[unsigned(v)], rest, width)
            if key >= 64:
                scratch.path[unsigned(depth)], part = part, key & 63
                rest, state, depth = rest ^ bit(part), state + stride, depth + 1
        elif offer(network, scratch.start.clique, answers, probe):
            cliques += 1
            if any_will_do or cliques > most_cliques:
                status = SOLVED if any_will_do else TOO_LARGE
                break
    answers.nodes[probe] = nodes
    return status


@kernel
def _search_slice(
    network: NetworkArrays,
    probes: Probes,
    fixed_points: Rows,
    any_will_do: bool,
    answers: Answers,
    spare_words: Words,
    spare_numbers: Matrix[np.int64],
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Answer the next probes, or mark them `TOO_LARGE`. A slice ends between two of them."""
    scratch = _scratch_in(spare_words, spare_numbers, network.rows.shape[1])
    width, words, effort = _lay_out(network, scratch), network.rows.shape[1], 0
    most_cliques = UNLIMITED if len(network.checksums.slots) else most_compared(network)
    limits = _Limits(any_will_do, most_cliques, node_limit)
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe = cursor[0].probe
        parts = narrow(network, probes, fixed_points, probe, scratch.start)
        if parts <= 0:
            status = SOLVED if parts == 0 and offer(network, scratch.start.clique, answers, probe) else NONE
        elif parts > _MOST_PARTS:
            status = TOO_LARGE
        # Each of these calls becomes a copy of the search, with its loops over words unrolled.
        elif width == 1:
            status = _search(network, scratch, parts, 1, limits, answers, probe)
        elif width == 2:
            status = _search(network, scratch, parts, 2, limits, answers, probe)
        elif width == 4:
            status = _search(network, scratch, parts, 4, limits, answers, probe)
        else:
            status = _search(network, scratch, parts, 0, limits, answers, probe)
        answers.status[probe] = status
        seen_all = status == NONE or (status == SOLVED and not any_will_do)
        if answers.ambiguous[probe] == 0 and not (seen_all or (parts == 0 and fixed_points.shape[1])):
            answers.ambiguous[probe] = -1
        clusters = len(network.moments)
        effort += (words + clusters) * (clusters + answers.nodes[probe])
        effort += answers.nodes[probe] * clusters * (words + 32) * (answers.ambiguous[probe] == 1)
        next_probe(cursor)


def search_small_trees(chunk: Chunk, network: NetworkArrays, any_will_do: bool) -> None:
    """Answer each probe of a chunk with the likeliest clique or with the first, or mark it `TOO_LARGE`."""
    clusters = len(chunk.network.sizes)
    words = np.empty((min(clusters, _MOST_PARTS) + 3) * (network.rows.shape[1] + 4 * clusters), np.uint64)
    numbers = np.empty((8, clusters + 1), np.int64)  # `_scratch_in` lays both out
    chunk.run_in_slices(
        partial(
            _search_slice, network, chunk.probes, chunk.active, any_will_do, chunk.answers, words, numbers
        )
    )
