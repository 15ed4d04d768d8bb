"""The maximum clique search of Carraghan and Pardalos (1990)."""

from gbnn_graph._search.classic.driver import Maximum, Search
from gbnn_graph._search.classic.size_bound import CARRAGHAN_PARDALOS, advance

__all__ = ["CarraghanPardalos"]


class CarraghanPardalos(Maximum):
    """Order the vertices by least remaining degree, and return when ``|Q| + |U| <= best``.

    Ties go to the lower index, and the order is used at every density. A node is any call: the root, and
    those with no candidate.

    References
    ----------
    .. [1] R. Carraghan and P. M. Pardalos, "An exact algorithm for the maximum clique problem", Operations
       Research Letters 9, 1990.

    Examples
    --------
    >>> import gbnn_graph as gg
    >>> graph = gg.Graph("abcd", ["ab", "bc", "ac", "cd"])
    >>> result = gg.solve(graph, task="maximum", solver=CarraghanPardalos())
    >>> result.clique, result.nodes
    (('a', 'b', 'c'), 6)
    """

    name = "carraghan-pardalos"
    _search = Search(advance, (CARRAGHAN_PARDALOS,))
