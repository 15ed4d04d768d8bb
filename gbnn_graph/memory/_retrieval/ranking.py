"""Which of two cliques that fit a probe is likelier to have been stored.

A clique that was never stored owes each of its edges to other messages. So an edge speaks for a clique as far
as other messages fail to explain it, and two things tell how well they do:

- Edges between busy neurons arise easily, so each edge scores -log of the chance that the degrees give it.
  With counts it scores log(count / the count that the neurons' uses predict).
- Each message that holds an edge gives its two ends common neighbours. More of those than chance and the
  clique itself account for point to another message, and lower the score.

With checksums only stored messages are compared, and the one that was stored more often wins.
"""

import math

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Matrix
from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import popcount, unsigned
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._multiset import checksum, count_of
from gbnn_graph.memory._network import EDGE_BASE, NetworkArrays

_MOST_CLIQUES = 256
_MOST_WORDS = 1 << 24  # that the comparisons for one probe may read
# How far uneven degrees can put the expected common neighbours out, in units of their relative variance. It
# was fitted on skewed random messages, where the score without it does worse than the degrees alone.
_MISFIT = 2.0


@inline
def _census(network: NetworkArrays) -> tuple[int, float]:
    """The neurons that have edges, and the relative variance of the degrees within a cluster.

    Neurons without edges play no part in any score, so a table's spare ones change no answer.
    """
    used, squares, if_even = 0, 0.0, 0.0
    for moments in network.moments:
        used += moments.used
        squares += moments.squares
        if_even += float(moments.total) ** 2 / moments.used
    return used, squares / if_even - 1


@inline
def most_compared(network: NetworkArrays) -> int:
    """How many cliques of one probe are worth scoring by their edges. Below 2, the degrees decide alone."""
    clusters, used = len(network.moments), 0
    for moments in network.moments:
        used += moments.used
    return min(_MOST_CLIQUES, _MOST_WORDS // (clusters * clusters * (32 + used // 64)))


@inline
def _edge_score(network: NetworkArrays, u: int, v: int, used: int, unevenness: float) -> float:
    """The part of an edge's score that does not come from its ends one at a time."""
    count = (
        1 + count_of(network.repeats, min(u, v) * EDGE_BASE + max(u, v)) if len(network.repeats.slots) else 1
    )
    score, third_parties = math.log(count) if count > 1 else 0.0, len(network.moments) - 2
    if third_parties == 0:
        return score
    one, other, common = network.rows[unsigned(u)], network.rows[unsigned(v)], 0
    for w in range(len(one)):
        common += popcount(one[w] & other[w])
    own_u, own_v = network.moments[network.cluster_of[u]].used, network.moments[network.cluster_of[v]].used
    # The chance that a neuron of a third cluster is next to both, and that it is not next to a given one.
    both = network.degrees[u] * network.degrees[v] / ((used - own_u) * (used - own_v))
    absent, expected = 1 - math.sqrt(both), both * (used - own_u - own_v)
    each = third_parties * absent**2  # the common neighbours that one message adds to the expected ones
    variance = expected * absent**2 + (_MISFIT * unevenness * expected) ** 2 + 1e-9
    excess = common - expected - each
    # With a normal excess, the log-odds of one more message are linear in it.
    if len(network.repeats.slots):
        return score - each / variance * (excess - each * (count - 0.5))
    return -math.sqrt(absent) * each / variance * excess


@subroutine
def is_likelier(network: NetworkArrays, one: Indices, other: Indices) -> bool:
    """Whether the clique `one` scores higher than `other`. Only the edges that they do not share are read."""
    if len(network.checksums.slots):
        return count_of(network.checksums, checksum(one)) > count_of(network.checksums, checksum(other))
    bounds, degrees, surplus, clusters = network.bounds, network.degrees, network.surplus, len(one)
    used, unevenness = _census(network)
    # With counts, a neuron's uses also make its messages likelier, which cancels one of its edges.
    edges_each = clusters - 1 - (len(network.repeats.slots) > 0 and clusters > 2)
    lead, by_edges = 0.0, most_compared(network) > 1
    for cluster in range(clusters):
        if one[cluster] == other[cluster]:
            continue
        u, rival = bounds[cluster] + one[cluster], bounds[cluster] + other[cluster]
        lead += edges_each * math.log((degrees[rival] + surplus[rival]) / (degrees[u] + surplus[u]))
        for second in range(clusters if by_edges else 0):
            if second < cluster or one[second] == other[second]:  # each edge once
                lead += _edge_score(network, u, bounds[second] + one[second], used, unevenness)
                lead -= _edge_score(network, rival, bounds[second] + other[second], used, unevenness)
    return lead > 0


@inline
def offer(network: NetworkArrays, clique: Indices, answers: Answers, probe: int) -> bool:
    """Make a clique the probe's answer if it is the likeliest so far. Return False if checksums reject it.

    The same clique may be offered again. Two different ones mark the answer as ambiguous.
    """
    if len(network.checksums.slots) and count_of(network.checksums, checksum(clique)) == 0:
        return False
    best = answers.messages[probe]
    if best[0] >= 0:
        for cluster in range(len(clique)):
            if clique[cluster] != best[cluster]:
                answers.ambiguous[probe] = 1
        if not is_likelier(network, clique, best):
            return True
    for cluster in range(len(clique)):
        best[cluster] = clique[cluster]
    return True


@kernel
def offer_each(network: NetworkArrays, cliques: Matrix[np.int64], probes: Indices, answers: Answers) -> None:
    """Offer each of the cliques to its own probe."""
    for at in range(len(cliques)):
        offer(network, cliques[at], answers, probes[at])
