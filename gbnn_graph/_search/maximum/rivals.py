"""Orders to rival the degeneracy order. Each takes out one large independent set after another.

Which sets are taken decides the size of the tree, by a factor of a thousand on some graphs, and no one way
of choosing them is best.

References
----------
P. San Segundo, A. Lopez, M. Batsyn, A. Nikolaev and P. M. Pardalos, "Improved initial vertex ordering for
exact maximum clique search", 2016.
"""

from collections.abc import Iterator

import numpy as np

from gbnn_graph._kernels.arrays import Indices, Words
from gbnn_graph._kernels.bits import pack
from gbnn_graph._runtime.budget import UNLIMITED, Budget
from gbnn_graph._runtime.incumbent import Incumbent
from gbnn_graph._search.maximum.classes import Classes, classes_of, random_classes
from gbnn_graph._search.maximum.dense import Branching, Numbered, complement
from gbnn_graph._search.maximum.stack import new_stack
from gbnn_graph._search.maximum.weights import UNIT_WEIGHTS


def _largest_sets(rows: Words, order: Indices, budget: Budget) -> Classes:
    """Take each time the largest set that one slice of the exact search finds. The `order` settles ties."""
    count = len(rows)
    flipped = Numbered(complement(rows), np.arange(count), UNIT_WEIGHTS, count).dense(order, budget)
    colours, stack = np.full(count, -1), new_stack(count, count)
    while (left := colours[order] < 0).any():
        incumbent = Incumbent()
        search = Branching(flipped, incumbent, budget, candidates=pack(left), stack=stack)
        while not incumbent.best:
            budget.check()
            search.run(UNLIMITED)
        colours[incumbent.best] = colours.max() + 1
    return classes_of(colours)


def rival_orders(rows: Words, budget: Budget) -> Iterator[Classes]:
    """Colourings without end, the same in every run. The `rows` are in degeneracy order."""
    rng, count = np.random.default_rng(0), len(rows)
    order = np.arange(count)[::-1]
    while True:
        yield _largest_sets(rows, order, budget)
        yield random_classes(rows, rng, budget)
        yield random_classes(rows, rng, budget)
        order = rng.permutation(count)
