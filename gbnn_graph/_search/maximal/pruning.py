"""Fewer branches where only large or heavy cliques are wanted, by the maximum clique search's colouring.

Its weighted colouring serves for unit weights too. The one that is made for them takes far longer to compile.
"""

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Words,
)
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import count_bits, drop_lowest, lowest, popcount
from gbnn_graph._search.maximal.leaves import spell_out, weight_of
from gbnn_graph._search.maximal.state import CLIQUE_NUMBERS, NO_PIVOT, Neighborhood, Output, Stack
from gbnn_graph._search.maximum.bounds import Colouring, by_weight

#: A clique that is short of fewer vertices than this is completed sooner than its candidates are coloured.
WORTH_COLOURING = 4


@inline
def _least_number(numbers: Array, clique: Array, candidates: Words, vertices: Indices, width: int) -> int:
    """The least clique number so far among the clique and the candidates. Only a larger clique is news."""
    least = len(numbers)
    for v in clique:
        least = min(least, numbers[v])
    for w in range(width):
        word = candidates[w]
        while word:
            least = min(least, numbers[vertices[(w << 6) + lowest(word)]])
            word = drop_lowest(word)
    return least


@subroutine
def prune(
    weights: Indices, near: Neighborhood, stack: Stack, output: Output, colouring: Colouring, depth: int
) -> None:
    """Branch on the vertices that a colouring leaves, if they are fewer than the node's branches.

    The other candidates cannot add more than the slack, so every wanted clique has one of them.
    """
    state, node, left = stack.state[0], stack.nodes[depth], colouring.uncoloured
    width = (state.order + 63) >> 6
    here, before = depth * width, 0
    for w in range(width):
        left[w] = stack.candidates[here + w]
        before += popcount(stack.branches[here + w])
    clique = output.vertices[state.written : spell_out(near, stack, output, depth, width)]
    if len(weights):
        slack = state.lightest - 1 - weight_of(clique, weights)
    elif state.goal == CLIQUE_NUMBERS:
        slack = _least_number(output.numbers, clique, left, near.vertices, width) - node.size
    else:
        slack = state.least - 1 - node.size
    if slack <= 0:
        return
    state.effort -= by_weight(near.rows, width, near.weights, colouring, slack)
    if count_bits(left, 0, state.order) < before:
        node.pivot = NO_PIVOT
        for w in range(width):
            stack.branches[here + w] = left[w]
