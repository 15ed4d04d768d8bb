"""What becomes of the cliques at the leaves of the pivoting search."""

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import drop_lowest, lowest, popcount, unsigned
from gbnn_graph._search.maximal.state import CLIQUE_NUMBERS, Neighborhood, Ordered, Output, Stack


@inline
def spell_out(near: Neighborhood, stack: Stack, output: Output, depth: int, width: int) -> int:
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
def record(graph: Ordered, near: Neighborhood, stack: Stack, output: Output, depth: int, width: int) -> None:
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
def take_lone(stack: Stack, here: int, width: int) -> tuple[int, bool]:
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
def count_all(stack: Stack, output: Output, depth: int, count: int, unjoined: int, width: int) -> bool:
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
