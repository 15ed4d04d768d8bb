"""The distinct rows of an exact table, in the numbers of their symbols, with an index on every column.

A hash table finds a whole row, and each symbol has a linked list of the rows that hold it, in the order in
which they were stored. A row that is forgotten stays in its lists with no copies, until the index is rebuilt.
"""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, Matrix, Vector, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph.errors import InputError
from gbnn_graph.memory._multiset import checksum

#: The end of a list, and a free slot of the hash table.
NO_ROW = -1
#: The cells that a kernel stores or forgets between two looks for Ctrl-C.
CELLS_AT_ONCE = 1 << 21

_MOST_ROWS = (1 << 31) - 1
# The two ends of a symbol's list, and how many of the rows in it have copies.
_LIST = record(first=int, last=int, rows=int)
# The rows written, those of them that have copies, all the copies, and a bound on the copies of any one row.
_STATE = record(written=int, distinct=int, stored=int, most_copies=int)


class RowIndex(NamedTuple):
    """Every array has room to spare. A row's `cells` never change once they are written."""

    cells: Matrix[np.int32]
    following: Matrix[np.int32]  # for each cell, the next row with the same symbol in that column
    copies: Indices  # of each row
    slots: Vector[np.int32]  # rows by their checksums, with linear probing; a power of two in number
    bounds: Indices  # symbol s of column c has the list ``lists[bounds[c] + s]``
    lists: Annotated[Array, _LIST]
    state: Annotated[Array, _STATE]

    def copy(self) -> "RowIndex":
        return RowIndex._make(array.copy() for array in self)

    def members(self) -> tuple[Array, Indices]:
        """The rows that have copies, in their order, and the copies of each."""
        kept = np.flatnonzero(self.copies[: self.state["written"].item()])
        return self.cells[kept], self.copies[kept]


@inline
def _slot_of(index: RowIndex, message: Indices) -> int:
    """The slot that has the row with these cells, or else the free one where it would go."""
    last = len(index.slots) - 1
    at = checksum(message) & last
    while index.slots[at] != NO_ROW:
        row, column = index.slots[at], 0
        while column < len(message) and index.cells[row, column] == message[column]:
            column += 1
        if column == len(message):
            break
        at = (at + 1) & last
    return at


@kernel
def find_row(index: RowIndex, message: Indices) -> int:
    """The row that has these cells and some copies, or `NO_ROW`."""
    row = np.int64(index.slots[_slot_of(index, message)])
    return row if row != NO_ROW and index.copies[row] > 0 else NO_ROW  # type: ignore[return-value]


@inline
def _change_copies(index: RowIndex, row: int, change: int) -> None:
    state, before = index.state[0], index.copies[row]
    index.copies[row] = before + change
    state.stored += change
    state.most_copies = max(state.most_copies, before + change)
    if before == 0 or before + change == 0:
        step = 1 if before == 0 else -1
        state.distinct += step
        for column in range(index.cells.shape[1]):
            index.lists[index.bounds[column] + index.cells[row, column]].rows += step


@kernel
def add_rows(index: RowIndex, messages: Matrix[np.int64], copies: Indices) -> None:
    """Store so many copies of each message. The index must have room for them all, and for their symbols."""
    for at in range(len(messages)):
        message = messages[at]
        slot = _slot_of(index, message)
        row = np.int64(index.slots[slot])
        if row == NO_ROW or index.copies[row] == 0:  # a row that was forgotten comes back as the newest
            row = index.state[0].written
            index.state[0].written += 1
            index.slots[slot] = row
            for column in range(len(message)):
                index.cells[row, column], index.following[row, column] = message[column], NO_ROW
                ends = index.lists[index.bounds[column] + message[column]]
                if ends.first == NO_ROW:
                    ends.first = row
                else:
                    index.following[ends.last, column] = row
                ends.last = row
        _change_copies(index, row, copies[at])


@kernel
def remove_rows(index: RowIndex, messages: Matrix[np.int64]) -> int:
    """Take out one copy of each message, and return their number.

    If one is not there, put back those before it, and return its place.
    """
    for at in range(len(messages)):
        row = index.slots[_slot_of(index, messages[at])]
        if row == NO_ROW or index.copies[row] == 0:
            for earlier in range(at):
                _change_copies(index, index.slots[_slot_of(index, messages[earlier])], 1)
            return at
        _change_copies(index, row, -1)
    return len(messages)


def index_of(cells: Array, copies: Indices, sizes: Sequence[int], room: int) -> RowIndex:
    """A new index of some rows, with room for so many rows in all, and for alphabets of these sizes."""
    if room > _MOST_ROWS:
        raise InputError(f"room for {room:,} rows is past a table's limit of {_MOST_ROWS:,}")
    lists = np.zeros(sum(sizes), _LIST)
    lists["first"] = NO_ROW
    index = RowIndex(
        cells=np.empty((room, len(sizes)), np.int32),
        following=np.empty((room, len(sizes)), np.int32),
        copies=np.zeros(room, np.int64),
        slots=np.full(1 << (3 * room // 2 + 1).bit_length(), NO_ROW, np.int32),
        bounds=np.cumsum([0, *sizes], dtype=np.int64),
        lists=lists,
        state=np.zeros(1, _STATE),
    )
    step = max(1, CELLS_AT_ONCE // len(sizes))
    for start in range(0, len(cells), step):
        some = slice(start, start + step)
        add_rows(index, cells[some].astype(np.int64, "C"), copies[some].astype(np.int64))
    return index
