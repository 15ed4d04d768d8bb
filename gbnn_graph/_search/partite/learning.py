"""Which part to branch on: the one with the least candidates / failures.

A part fails each time that a branch leaves it empty. The published rule also blames the part that was
branched on, which gives larger trees here. Vectors multiply far faster than they divide, so each part has a
cost that falls as its failures grow, and the search takes the part with the least candidates * cost.

References
----------
F. Boussemart, F. Hemery, C. Lecoutre and L. Sais, "Boosting systematic search by weighting constraints",
ECAI 2004 (the rule dom/wdeg).
"""

from gbnn_graph._kernels.arrays import LANES, Array, Indices
from gbnn_graph._kernels.decorators import inline
from gbnn_graph._kernels.words import drop_lowest, lowest, unsigned
from gbnn_graph._search.partite.layout import header_of
from gbnn_graph._search.partite.rounds import MOST_COUNTED, emptied
from gbnn_graph._search.partite.tree import Tree

_RANGE = 48  # from the least cost to the greatest; with 8, graphs with uneven parts took 500 times the nodes


@inline
def learn(shape: Indices, rows: Array, tree: Tree, count: int) -> None:
    """Count the failures among this round's `count` branches, and set the costs from them."""
    header = header_of(shape)
    for number in range(count):
        for block in range(header.blocks):
            parts = unsigned(emptied(shape, tree, rows, tree.branches[number], block))
            while parts:
                tree.failures[unsigned(block * LANES + lowest(parts))] += 1
                parts = drop_lowest(parts)
    most = 1
    for part in range(header.parts):
        most = max(most, tree.failures[part])
    ceiling = 0xFFFE // min(header.largest, MOST_COUNTED)  # candidates times cost must fit in a lane
    scale = most * ceiling / _RANGE
    for part in range(header.parts):
        tree.costs[part] = min(ceiling, scale / tree.failures[part])
