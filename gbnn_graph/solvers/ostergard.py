"""The maximum clique search of Östergård (2002), as in the program cliquer.

The vertices are renumbered, and then each in turn is the root. The clique number of the vertices up to the
root is at most one more than that of those before it, so the search asks only for that one size.
`work.numbers` keeps each such clique number, and ``work.frames[d, 0]`` counts the candidates at depth d.
"""

import numpy as np

from gbnn_graph._kernels.decorators import inline, kernel, subroutine
from gbnn_graph._kernels.words import clear_bit, fill_row, intersect, unsigned
from gbnn_graph._search.classic.batch import Batch, BatchResult
from gbnn_graph._search.classic.driver import Maximum, Search
from gbnn_graph._search.classic.orders import renumber
from gbnn_graph._search.classic.state import Work, goes_on, graph_of, keep_path, last_of, report

__all__ = ["Ostergard"]


@inline
def _take_root(work: Work, width: int) -> None:
    """Start to look, among the next root's earlier neighbours, for a clique as large as the best."""
    state, candidates = work.state[0], work.candidates[1]
    v = work.path[0] = state.root
    fill_row(candidates, v, width)
    work.frames[1, 0] = intersect(candidates, candidates, work.matrix[v], width)
    work.numbers[v] = state.best
    state.root += 1


@subroutine
def _search(n: int, work: Work) -> bool:
    """At the top of the loop ``path[:depth]`` is a clique, which starts at the root and falls from there.

    So the rest of it must lie among the vertices up to the last candidate, whose clique number is known.
    """
    state, candidates, sizes = work.state[0], work.candidates, work.frames[:, 0]
    largest_up_to = work.numbers
    if state.root == 0 and n:
        work.path[0] = 0
        largest_up_to[0] = state.root = 1
        keep_path(work, 1)
    depth, nodes, effort = state.depth, state.nodes, state.effort
    width = (state.root + 63) >> 6  # no candidate lies past the root
    while depth or state.root < n:
        must_stop = nodes == state.limit or effort <= 0
        effort -= width + 4
        if depth == 0:
            if must_stop:
                break
            width = (state.root >> 6) + 1
            _take_root(work, width)
            depth, nodes = 1, nodes + 1
            continue
        at, wanted = unsigned(depth), state.best + 1 - depth  # the vertices that a larger clique still lacks
        if sizes[at] < wanted:
            depth -= 1
            continue
        v = work.path[at] = last_of(candidates[at], width)
        if wanted == 1:  # one larger is all that this root can give
            keep_path(work, depth + 1)
            largest_up_to[work.path[0]] = depth + 1
            depth = 0
        elif largest_up_to[unsigned(v)] < wanted:
            depth -= 1
        else:
            child = candidates[unsigned(depth + 1)]
            size = intersect(child, candidates[at], work.matrix[unsigned(v)], width)
            promising = size >= wanted - 1 and largest_up_to[unsigned(last_of(child, width))] >= wanted - 1
            if promising and must_stop:
                break
            clear_bit(candidates[at], v)
            sizes[at] -= 1
            if promising:
                depth, nodes = depth + 1, nodes + 1
                sizes[unsigned(depth)] = size
    state.depth, state.nodes, state.effort = depth, nodes, effort
    return depth == 0 and state.root == n


@kernel
def _advance(batch: Batch, work: Work, found: BatchResult) -> None:
    """Run one slice."""
    state = work.state[0]
    while goes_on(batch, state):
        rows = graph_of(batch, state.graph)[0]
        if renumber(rows, work, np.bool_(True)):
            report(work, found, _search(len(rows), work))


class Ostergard(Maximum):
    """Find the clique number of each prefix of the vertices in turn, and prune with those found so far.

    The order is cliquer's: a greedy colouring by greatest remaining degree, with ties to the higher index.
    A node is a call of the search for a clique of a given size.

    References
    ----------
    .. [1] P. R. J. Östergård, "A fast algorithm for the maximum clique problem", Discrete Applied
       Mathematics 120, 2002.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.Graph("abcd", ["ab", "bc", "ac", "cd"])
    >>> result = gg.solve(graph, task="maximum", solver=Ostergard())
    >>> result.clique, result.nodes
    (('a', 'b', 'c'), 4)
    """

    name = "ostergard"
    _search = Search(_advance)
