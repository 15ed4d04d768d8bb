"""The maximum clique search of Östergård (2002), as in the program cliquer."""

from gbnn_graph._search.classic.driver import Maximum, Search
from gbnn_graph._search.classic.size_bound import advance_ostergard

__all__ = ["Ostergard"]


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
    _search = Search(advance_ostergard)
