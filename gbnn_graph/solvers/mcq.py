"""MCQ, the maximum clique search of Tomita and Seki (2003)."""

from gbnn_graph._search.classic.colour_bound import advance, lists_length
from gbnn_graph._search.classic.driver import Maximum, Search

__all__ = ["MCQ"]


class MCQ(Maximum):
    """Colour the candidates greedily at each node, and branch from the highest colour down.

    The root is in order of falling degree, with ties to the lower index. A node is a child that has
    candidates; the root does not count.

    References
    ----------
    .. [1] E. Tomita and T. Seki, "An efficient branch-and-bound algorithm for finding a maximum clique",
       Discrete Mathematics and Theoretical Computer Science, 2003.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.Graph("abcd", ["ab", "bc", "ac", "cd"])
    >>> result = gg.solve(graph, task="maximum", solver=MCQ())
    >>> result.clique, result.nodes
    (('a', 'b', 'c'), 3)
    """

    name = "mcq"
    _search = Search(advance, (False,), lists_length)
