"""The paper's Algorithm 1, as printed."""

from gbnn_graph._search.classic.driver import Maximum, Search
from gbnn_graph._search.classic.size_bound import AS_PRINTED, advance

__all__ = ["Algorithm1"]


class Algorithm1(Maximum):
    """Branch on the vertices in their own order, and return when ``|Q| + |U| < best``.

    The paper credits it to Carraghan and Pardalos, who sort first and also return on equality. A node is
    any call: the root, and those with no candidate.

    References
    ----------
    .. [1] Z. Yao, V. Gripon and M. G. Rabbat, "Improving sparse associative memories by escaping from bogus
       fixed points", Algorithm 1.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.Graph("abcd", ["ab", "bc", "ac", "cd"])
    >>> result = gg.solve(graph, task="maximum", solver=Algorithm1())
    >>> result.clique, result.nodes
    (('a', 'b', 'c'), 5)
    """

    name = "algorithm1"
    _search = Search(advance, (AS_PRINTED,))
