"""The inner loops of the searches, on vectors of `LANES` signed numbers of 32 or 64 bits.

A row here is seldom longer than a few vectors, and a loop that LLVM vectorises by itself would take longer to
start than to run. Each row is padded to whole vectors, and is given by its offset in a flat array.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from gbnn_graph._kernels.arrays import LANES, Indices
from gbnn_graph._kernels.decorators import intrinsic

if TYPE_CHECKING:
    from gbnn_graph._kernels.vectors import Code, Pointer, Value

#: An array's type of number. A search uses 32 bits where they hold its sums exactly, which is twice as fast.
NARROW, WIDE = np.int32, np.int64


def padded(count: Any) -> Any:
    """The length of a row of `count` numbers."""
    return (count + LANES - 1) // LANES * LANES


class _Numbers:
    """An array, as an intrinsic reads and writes it a vector at a time."""

    def __init__(self, code: "Code", start: "Pointer") -> None:
        from llvmlite import ir

        self._code, self._builder, self._start = code, code.builder, start
        self._item = start.raw.type.pointee
        self._vector = ir.VectorType(self._item, LANES)
        self._first_lane = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)

    def _place(self, at: "Value") -> Any:
        return self._builder.bitcast((self._start + at).raw, self._vector.as_pointer())

    def __getitem__(self, at: "Value") -> "Value":
        return at.new(self._builder.load(self._place(at), align=4))

    def __setitem__(self, at: "Value", vector: "Value") -> None:
        self._builder.store(vector.raw, self._place(at), align=4)

    def spread(self, number: "Value") -> "Value":
        """A number in every lane."""
        item, zero = self._builder.trunc(number.raw, self._item), self._code.integer(0)
        first = self._builder.insert_element(self._vector(None), item, zero.raw)
        return number.new(self._builder.shuffle_vector(first, first, self._first_lane))

    def spread_item(self, at: "Value") -> "Value":
        """One number of the array in every lane."""
        return self.spread(self._start[at])


def _lesser(one: "Value", other: "Value") -> "Value":
    return one.new(one.builder.icmp_signed("<", one.raw, other.raw)).choose(one, other)


def _greater(one: "Value", other: "Value") -> "Value":
    return one.new(one.builder.icmp_signed(">", one.raw, other.raw)).choose(one, other)


@intrinsic(Any, int, Any, int, int, returns=None)
def copy_row(code: "Code", into: Any, to: "Value", source: Any, at: "Value", width: "Value") -> None:
    """``into[to:] = source[at:]``, for `width` numbers."""
    into, source = _Numbers(code, into), _Numbers(code, source)
    for lane in code.range(0, width, LANES):
        into[to + lane] = source[at + lane]


@intrinsic(Any, int, int, int, returns=None)
def fill(code: "Code", into: Any, to: "Value", number: "Value", width: "Value") -> None:
    """``into[to:] = number``, for `width` numbers."""
    into = _Numbers(code, into)
    for lane in code.range(0, width, LANES):
        into[to + lane] = into.spread(number)


@intrinsic(Any, int, int, Any, int, int, returns=None)
def add_rows(
    code: "Code", rows: Any, to: "Value", at: "Value", matrix: Any, row: "Value", width: "Value"
) -> None:
    """``rows[to:] = rows[at:] + matrix[row:]``, for `width` numbers. A sum that overflows wraps around."""
    rows, matrix = _Numbers(code, rows), _Numbers(code, matrix)
    for lane in code.range(0, width, LANES):
        rows[to + lane] = rows[at + lane] + matrix[row + lane]


@intrinsic(Any, int, int, int, Any, int, int, Indices, int, returns=None)
def add_best_member(
    code: "Code",
    rows: Any,
    to: "Value",
    at: "Value",
    bonus: "Value",
    matrix: Any,
    corner: "Value",
    width: "Value",
    members: "Pointer",
    count: "Value",
) -> None:
    """Raise each ``rows[to + v]`` to ``rows[at + v]`` plus the greatest ``rows[bonus + u] + weight(u, v)``.

    Here u is one of the first `count` `members`, of which there is at least one. The weights are the square
    of this `width` that starts at ``matrix[corner]``.
    """
    rows, matrix = _Numbers(code, rows), _Numbers(code, matrix)
    for lane in code.range(0, width, LANES):

        def through(u: "Value", lane: "Value" = lane) -> Any:
            return matrix[corner + u * width + lane] + rows.spread_item(bonus + u)

        best = code.variable(through(members[0]))
        for i in code.range(1, count):
            best.value = _greater(best.value, through(members[i]))
        rows[to + lane] = _greater(rows[to + lane], rows[at + lane] + best.value)


@intrinsic(Any, int, int, int, int, Any, int, Indices, int, int, int, returns=None)
def project(
    code: "Code",
    costs: Any,
    own: "Value",
    message: "Value",
    opposite: "Value",
    width: "Value",
    tables: Any,
    table: "Value",
    options: "Pointer",
    first: "Value",
    count: "Value",
    cap: "Value",
) -> None:
    """Move all the cost that a table can give to each option a of one of its two parts.

    ``costs[message + a]`` becomes the least ``table[b, a] - costs[opposite + b]``, or `cap` if that is less,
    and ``costs[own + a]`` grows by as much. Here b is one of the `count` options from ``options[first]`` on.
    """
    costs, tables = _Numbers(code, costs), _Numbers(code, tables)
    for lane in code.range(0, width, LANES):
        least = code.variable(costs.spread(cap))
        for i in code.range(first, first + count):
            b = options[i]
            least.value = _lesser(
                least.value, tables[table + b * width + lane] - costs.spread_item(opposite + b)
            )
        costs[own + lane] += least.value - costs[message + lane]
        costs[message + lane] = least.value


@intrinsic(Any, int, int, int, Any, int, returns=None)
def extend(
    code: "Code", costs: Any, own: "Value", message: "Value", width: "Value", shares: Any, floor: "Value"
) -> None:
    """Move ``shares[a]`` from each option a back into a table, as far as its message stays above `floor`."""
    costs, shares = _Numbers(code, costs), _Numbers(code, shares)
    for lane in code.range(0, width, LANES):
        lowered = _greater(costs[message + lane] - shares[lane], costs.spread(floor))
        costs[own + lane] += lowered - costs[message + lane]
        costs[message + lane] = lowered
