"""The maximum clique search of Pattabiraman, Patwary, Gebremedhin, Liao and Choudhary (2013)."""

from gbnn_graph._search.classic.driver import Maximum, Search
from gbnn_graph._search.classic.size_bound import PATTABIRAMAN, advance

__all__ = ["Pattabiraman"]


class Pattabiraman(Maximum):
    """Branch from the last vertex, and leave out every vertex whose degree is below the best size so far.

    It neither sorts nor colours, and degrees are those of the whole graph. A node is a recursive call: one
    for each vertex that joins the clique.

    References
    ----------
    .. [1] B. Pattabiraman, M. M. A. Patwary, A. H. Gebremedhin, W. Liao and A. Choudhary, "Fast algorithms
       for the maximum clique problem on massive sparse graphs", Algorithms and Models for the Web Graph,
       2013.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.Graph("abcd", ["ab", "bc", "ac", "cd"])
    >>> result = gg.solve(graph, task="maximum", solver=Pattabiraman())
    >>> result.clique, result.nodes
    (('a', 'b', 'c'), 5)
    """

    name = "pattabiraman"
    _search = Search(advance, (PATTABIRAMAN,))
