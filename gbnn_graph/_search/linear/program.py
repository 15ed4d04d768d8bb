"""An integer program with a variable of 0 or 1 for each vertex, and the bounds that multipliers give it.

Give each row a *multiplier*, which is not negative unless the row is an equation. Take from each vertex's
weight the multipliers of its rows, times its coefficients, which leaves its *reduced weight*. No solution
weighs more than the rows' limits times their multipliers, plus the positive reduced weights. That holds for
any multipliers, however poor, so only the rounding of this one sum needs a margin.

References
----------
A. Neumaier and O. Shcherbina, "Safe bounds in linear and mixed-integer linear programming", Mathematical
Programming 99, 2004.
"""

import functools
from typing import NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Flags, Floats, Indices

_EPSILON = 2.0**-52  # twice the error of one operation on floats, as a part of its result


class Constraints:
    """Rows of positive whole coefficients, whose sums over the chosen vertices must keep to whole limits.

    Row r has ``members[starts[r]:starts[r + 1]]``, and its coefficients are at the same positions.
    """

    def __init__(
        self, starts: Indices, members: Indices, coefficients: Floats, limits: Floats, is_equation: Flags
    ) -> None:
        self.starts, self.members, self.coefficients = starts, members, coefficients
        self.limits, self.is_equation = limits, is_equation

    @classmethod
    def of_cliques(cls, starts: Indices, members: Indices, equations: int = 0) -> "Constraints":
        """At most one vertex from each clique, and exactly one from each of the first `equations`."""
        count = len(starts) - 1
        return cls(starts, members, np.ones(len(members)), np.ones(count), np.arange(count) < equations)

    def __len__(self) -> int:
        return len(self.limits)

    @functools.cached_property
    def row(self) -> Indices:
        """The row of each entry of `members`."""
        return np.arange(len(self)).repeat(np.diff(self.starts))

    def sums(self, values: Array) -> Array:
        """The sum of each row, given a value for each vertex."""
        return np.bincount(self.row, self.coefficients * values[self.members], len(self))

    def hold_for(self, chosen: Flags) -> bool:
        slack = self.limits - self.sums(chosen)
        return bool((slack >= 0).all() and not slack[self.is_equation].any())

    def entries_of(self, rows: Indices) -> tuple[Indices, Indices]:
        """Where each of these rows would start if they lay end to end, and the positions of their entries."""
        sizes = self.starts[rows + 1] - self.starts[rows]
        starts = np.append(0, sizes.cumsum())
        return starts, np.arange(starts[-1]) + (self.starts[rows] - starts[:-1]).repeat(sizes)

    def only(self, rows: Indices) -> "Constraints":
        starts, at = self.entries_of(rows)
        return Constraints(
            starts, self.members[at], self.coefficients[at], self.limits[rows], self.is_equation[rows]
        )

    def among(self, kept: Flags, taken: Flags) -> "Constraints":
        """The rows over the `kept` vertices, numbered anew, when of the others just `taken` are chosen."""
        stays = kept[self.members]
        starts = np.append(0, stays.cumsum())[self.starts]
        members, limits = (kept.cumsum() - 1)[self.members[stays]], self.limits - self.sums(taken)
        return Constraints(starts, members, self.coefficients[stays], limits, self.is_equation)

    def followed_by(self, more: "Constraints") -> "Constraints":
        return Constraints(
            np.append(self.starts, self.starts[-1] + more.starts[1:]),
            np.append(self.members, more.members),
            np.append(self.coefficients, more.coefficients),
            np.append(self.limits, more.limits),
            np.append(self.is_equation, more.is_equation),
        )


class Node(NamedTuple):
    """The solutions that hold every vertex that is `taken`, and none that is not `live`."""

    taken: Flags
    live: Flags  # the taken vertices too

    @classmethod
    def root(cls, order: int) -> "Node":
        return cls(np.zeros(order, np.bool_), np.ones(order, np.bool_))

    @property
    def free(self) -> Flags:
        return self.live & ~self.taken

    def child(self, vertices: int | Indices, is_taken: bool) -> "Node":
        taken, live = self.taken.copy(), self.live.copy()
        taken[vertices] = live[vertices] = is_taken
        return Node(taken, live)


class Bound(NamedTuple):
    """No solution in `node` outweighs `value`, less `abs(reduced[v])` if it goes against that one's sign."""

    node: Node
    value: float
    reduced: Floats

    def narrowed(self, target: float) -> Node:
        """The node, with each vertex taken or dropped if all solutions that reach the target agree on it."""
        gap, free = self.value - target, self.node.free
        taken, dropped = free & (self.reduced > gap), free & (self.reduced < -gap)
        return Node(self.node.taken | taken, self.node.live & ~dropped)


def safe_bound(rows: Constraints, weights: Floats, offset: float, node: Node, multipliers: Floats) -> Bound:
    """The bound that any multipliers give on `offset` plus the weights, with all rounding allowed for.

    A sum of k floats is off by less than k epsilons of the sum of their sizes. Each reduced weight is first
    raised by its own margin, so a huge penalty on a vertex that the bound leaves out blurs nothing. The
    margins also allow for weights that were themselves rounded once or twice.
    """
    multipliers = np.where(rows.is_equation, multipliers, np.maximum(multipliers, 0))
    charges, order = rows.coefficients * multipliers[rows.row], len(weights)
    sizes = np.abs(weights) + np.bincount(rows.members, np.abs(charges), order)
    margins = (np.bincount(rows.members, minlength=order) + 6) * _EPSILON * sizes
    reduced = weights - np.bincount(rows.members, charges, order) + margins
    counted = reduced[node.taken | (node.live & (reduced > 0))]
    terms = np.concatenate([[offset], rows.limits * multipliers, counted])
    value = terms.sum() + (len(terms) + 6) * _EPSILON * np.abs(terms).sum()
    return Bound(node, float(value) if np.isfinite(value) else np.inf, reduced)
