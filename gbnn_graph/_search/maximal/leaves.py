"""Where the pivoting search stops: what becomes of the cliques at its leaves, and which branches it prunes.

Where only large or heavy cliques are wanted, it prunes by the maximum clique search's colouring. The weighted
colouring serves for unit weights too, since the one that is made for them takes far longer to compile.
"""

from gbnn_graph._kernels.arrays import (
    Array,
    Indices,
    Words,
)
from gbnn_graph._kernels.decorators import inline, subroutine
from gbnn_graph._kernels.words import count_bits, drop_lowest, lowest, popcount, unsigned
from gbnn_graph._search.maximal.state import (
    CLIQUE_NUMBERS,
    NO_PIVOT,
    Neighborhood,
    Ordered,
    Output,
    PivotStack,
)
from gbnn_graph._search.maximum.bounds import Colouring, by_weight

#: A clique that is short of fewer vertices than this is completed sooner than its candidates are coloured.
WORTH_COLOURING = 4


@inline
def spell_out(near: Neighborhood, stack: PivotStack, output: Output, depth: int, width: int) -> int:
    """Write a node's clique, by the graph's numbers, after those that are listed. Return where it ends."""
    state = stack.state[0]
    at = state.written
    output.vertices[unsigned(at)] = state.root
    at += state.root >= 0
    for w in range(width):
        word = stack.members[unsigned(depth * width + w)]
        while word:
            output.vertices[unsigned(at)] = near.vertices[unsigned((w << 6) + lowest(word))]
            at += 1
            word = drop_lowest(word)
    return at


@inline
def weight_of(clique: Array, weights: Indices) -> int:
    weight = 0
    for v in clique:
        weight += weights[v]
    return weight


@inline
def record_leaf(
    graph: Ordered, near: Neighborhood, stack: PivotStack, output: Output, depth: int, width: int
) -> None:
    """List a leaf's clique if it is heavy enough, or tell its size to its vertices."""
    state = stack.state[0]
    clique = output.vertices[unsigned(state.written) : unsigned(spell_out(near, stack, output, depth, width))]
    if state.goal == CLIQUE_NUMBERS:
        for v in clique:
            output.numbers[v] = max(output.numbers[v], len(clique))
    elif len(graph.weights) == 0 or weight_of(clique, graph.weights) >= state.lightest:
        output.sizes[unsigned(state.listed)] = len(clique)
        state.written += len(clique)
        state.listed += 1


@inline
def take_lone(stack: PivotStack, here: int, width: int) -> tuple[int, bool]:
    """Take out the candidates with no neighbour among the others, for a count. Each would be a leaf.

    Returns how many of those leaves no excluded vertex extends, and whether any candidate is left.
    """
    lone, left = 0, unsigned(0)
    for w in range(width):
        word, linked = stack.candidates[unsigned(here + w)], stack.linked[unsigned(w)]
        lone += popcount(word & ~linked & ~stack.covered[unsigned(w)])
        stack.candidates[unsigned(here + w)] = word & linked
        left |= word & linked
    return lone, left != 0


@inline
def count_all(stack: PivotStack, output: Output, depth: int, count: int, unjoined: int, width: int) -> bool:
    """Count the cliques of a node that need no branch, and say whether any others are left."""
    node = stack.nodes[unsigned(depth)]
    held, pivots = node.held, node.size - node.held
    if held + 2 >= stack.state[0].most:
        # With room for two more vertices, the candidates are as good as pivots but for the unjoined pairs.
        output.leaves[unsigned(held), unsigned(pivots + count)] += 1
        output.leaves[unsigned(held + 2), 0] -= unjoined
        return False
    lone, goes_on = take_lone(stack, depth * width, width)
    output.leaves[unsigned(held + 1), unsigned(pivots)] += lone
    output.leaves[unsigned(held), unsigned(pivots)] += not goes_on  # or else the pivot's branch has these
    return goes_on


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
    weights: Indices, near: Neighborhood, stack: PivotStack, output: Output, colouring: Colouring, depth: int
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
