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

from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix, Rows, Vector, Words
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._kernels.words import below, bit, drop_lowest, lowest, popcount, span, unsigned
from gbnn_graph._runtime.budget import UNLIMITED
from gbnn_graph._runtime.codes import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._network import Arrays, Network
from gbnn_graph.memory._retrieval.candidates import Start, narrow
from gbnn_graph.memory._retrieval.method import PROBE
from gbnn_graph.memory._retrieval.ranking import most_compared, offer
from gbnn_graph.memory._symbols import Probes

#: The status of a probe that is left to the packed search.
TOO_LARGE = 127

_MOST_PARTS = 63  # the parts that are still open are the bits of one word
_MOST_NODES = 2048
_NODES_A_CANDIDATE = 3  # packing pays off in a tree that is larger than this


class _Scratch(NamedTuple):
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
def _words_of(places: Indices, number: int, width: int) -> tuple[int, int]:
    """Where a part or a cluster has its words, and how many. A `width` above 0 is that of them all."""
    if width:
        return number * width, width
    return places[unsigned(number)], places[unsigned(number + 1)] - places[unsigned(number)]


@inline
def _lay_out(network: Arrays, scratch: _Scratch) -> int:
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
    network: Arrays,
    scratch: _Scratch,
    parts: int,
    width: int,
    limits: tuple[bool, int, int],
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


@inline
def _carved(network: Arrays, bits: Words, lists: Indices) -> _Scratch:
    clusters, words = len(network.moments), network.rows.shape[1]
    start, masks = Start(bits[:words], lists[0, :clusters], lists[1], lists[2]), bits[words:]
    return _Scratch(
        start, masks[words + 4 * clusters :], lists[3], lists[4], lists[5], masks, lists[6], lists[7]
    )


@kernel
def search_slice(
    named: tuple[
        tuple[
            Rows,
            Indices,
            Indices,
            Indices,
            Matrix[np.int64],
            Indices,
            Matrix[np.int64],
            Indices,
            Matrix[np.int64],
        ],
        tuple[Matrix[np.int64], Indices, Indices],
        tuple[Matrix[np.int64], Vector[np.int8], Indices, Vector[np.int8]],
    ],
    fixed_points: Rows,
    any_will_do: bool,
    bits: Words,
    lists: Matrix[np.int64],
    progress: Indices,
    node_limit: int,
) -> None:
    """Answer the next probes, or mark them `TOO_LARGE`. A slice ends between two of them.

    `named` has the network, the probes and the answers, each as a plain tuple, for the reason in `Arrays`.
    """
    network, probes, answers = Arrays(*named[0]), Probes(*named[1]), Answers(*named[2])
    scratch = _carved(network, bits, lists)
    width, words, effort = _lay_out(network, scratch), network.rows.shape[1], 0
    most_cliques = UNLIMITED if len(network.checksums) else most_compared(network)
    limits = any_will_do, most_cliques, node_limit
    while progress[PROBE] < len(answers.status) and effort < SLICE:
        probe = progress[PROBE]
        parts = narrow(network, probes, fixed_points, probe, scratch.start)
        if parts <= 0:
            status = SOLVED if parts == 0 and offer(network, scratch.start.clique, answers, probe) else NONE
        elif parts > _MOST_PARTS:
            status = TOO_LARGE
        elif (
            width == 1
        ):  # each of these calls becomes a copy of the search, with its loops over words unrolled
            status = _search(network, scratch, parts, np.int64(1), limits, answers, probe)
        elif width == 2:
            status = _search(network, scratch, parts, np.int64(2), limits, answers, probe)
        elif width == 4:
            status = _search(network, scratch, parts, np.int64(4), limits, answers, probe)
        else:
            status = _search(network, scratch, parts, np.int64(0), limits, answers, probe)
        answers.status[probe] = status
        seen_all = status == NONE or (status == SOLVED and not any_will_do)
        if answers.ambiguous[probe] == 0 and not (seen_all or (parts == 0 and fixed_points.shape[1])):
            answers.ambiguous[probe] = -1
        clusters = len(network.moments)
        effort += (words + clusters) * (clusters + answers.nodes[probe])
        effort += answers.nodes[probe] * clusters * (words + 32) * (answers.ambiguous[probe] == 1)
        progress[PROBE] += 1


def scratch_for(network: Network) -> tuple[Words, Indices]:
    """Room for `search_slice`: bit rows, and lists with an entry for each cluster."""
    clusters = len(network.sizes)
    words = (min(clusters, _MOST_PARTS) + 3) * (network.rows.shape[1] + 4 * clusters)
    return np.empty(words, np.uint64), np.empty((8, clusters + 1), np.int64)
