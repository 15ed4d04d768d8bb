"""Retrieval from the rows of an exact table. A node is one row that is compared with the probe.

A row that differs from a probe in at most k cells agrees with it in one of any k + 1 known cells. So the
search reads the lists of the k + 1 rarest known symbols, its *leads*. Where the probe has too few of those,
or their lists are longer than the table, it reads all the rows instead.
"""

from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices, record
from gbnn_graph._kernels.decorators import inline, kernel
from gbnn_graph._runtime.protocol import NODE_LIMIT, NONE, SOLVED
from gbnn_graph._runtime.scheduler import SLICE
from gbnn_graph.memory._answers import Answers
from gbnn_graph.memory._retrieval.chunk import Chunk, Cursor, Method, next_probe
from gbnn_graph.memory._symbols import ERASED, Probes
from gbnn_graph.memory._table.rows import NO_ROW, RowIndex, find_row

# How many columns are given and how many of them lead, the current lead, the next row to compare, the best
# row so far, and the cells in which that one differs from the probe.
_STATE = record(given=int, leads=int, lead=int, row=int, best=int, fewest=int)
_BLURRED = 1 << 40  # in place of the length of a list, which a set of symbols does not have


class _Scan(NamedTuple):
    """The search for one probe."""

    columns: Indices  # those that the probe gives, the rarest symbol first
    lengths: Indices  # of their lists
    state: Annotated[Array, _STATE]


@inline
def _allows(probes: Probes, cell: int, symbol: int) -> bool:
    """Whether a probe's cell, which is not erased, may be the symbol."""
    if cell >= 0:
        return cell == symbol
    low, stop = probes.starts[-2 - cell], probes.starts[-1 - cell]
    high = stop
    while low < high:
        middle = (low + high) >> 1
        if probes.members[middle] < symbol:
            low = middle + 1
        else:
            high = middle
    return low < stop and probes.members[low] == symbol


@inline
def _is_whole(cells: Indices) -> bool:
    """Whether a probe knows the symbol of every cell."""
    least = 0
    for cell in cells:
        least = min(least, cell)
    return least == 0


@inline
def _first_row(index: RowIndex, cells: Indices, column: int) -> int:
    """The start of a lead's list. A symbol that was never stored has an empty one."""
    return index.lists[index.bounds[column] + cells[column]].first if cells[column] >= 0 else NO_ROW


@inline
def _start(index: RowIndex, probes: Probes, cells: Indices, errors: int, scan: _Scan) -> None:
    """Sort the given columns by insertion, and choose between the leads and all the rows."""
    columns, lengths, state = scan.columns, scan.lengths, scan.state[0]
    given = 0
    for column in range(len(cells)):
        cell = cells[column]
        if cell == ERASED:
            continue
        if cell >= 0:
            length = index.lists[index.bounds[column] + cell].rows
        else:
            length = _BLURRED if probes.starts[-2 - cell] < probes.starts[-1 - cell] else 0
        at = given
        while at > 0 and lengths[at - 1] > length:
            columns[at], lengths[at] = columns[at - 1], lengths[at - 1]
            at -= 1
        columns[at], lengths[at] = column, length
        given += 1
    total = 0
    for at in range(min(errors + 1, given)):
        total += lengths[at]
    state.given, state.lead, state.best, state.fewest = given, 0, NO_ROW, errors
    if given > errors and total < index.state[0].distinct:
        state.leads, state.row = errors + 1, _first_row(index, cells, columns[0])
    else:
        state.leads, state.row = 0, 0 if index.state[0].written else NO_ROW


@inline
def _keep(index: RowIndex, row: int, message: Indices) -> None:
    for column in range(len(message)):
        message[column] = index.cells[row, column]


@inline
def _offer(index: RowIndex, row: int, wrong: int, scan: _Scan, answers: Answers, probe: int) -> None:
    """Keep the row with the fewest wrong cells, then the most copies, and then the one stored first."""
    state = scan.state[0]
    if state.best == NO_ROW or wrong < state.fewest:
        answers.ambiguous[probe] = -1
    elif row == state.best:  # it is in the lists of two leads
        return
    else:
        answers.ambiguous[probe] = 1
        if (index.copies[row], -row) < (index.copies[state.best], -state.best):
            return
    state.best, state.fewest = row, wrong
    _keep(index, row, answers.messages[probe])


@kernel
def _search_slice(
    index: RowIndex,
    probes: Probes,
    errors: int,
    answers: Answers,
    scan: _Scan,
    cursor: Cursor,
    node_limit: int,
) -> None:
    """Work for one slice. The current probe's message is its best row so far."""
    state, effort = scan.state[0], 0
    while cursor[0].probe < len(answers.status) and effort < SLICE:
        probe = cursor[0].probe
        cells = probes.symbols[probe]
        if not cursor[0].is_started:
            effort += 4 * len(cells)
            if _is_whole(cells) and node_limit > 0:  # a whole row is looked up by its checksum
                row = find_row(index, cells)
                if row != NO_ROW:
                    _keep(index, row, answers.messages[probe])
                    answers.status[probe], answers.nodes[probe] = SOLVED, 1
                if row != NO_ROW or errors == 0:
                    next_probe(cursor)
                    continue
            _start(index, probes, cells, errors, scan)
            answers.ambiguous[probe], cursor[0].is_started = -1, True
        row, nodes, given = state.row, answers.nodes[probe], state.given
        lead = scan.columns[state.lead] if state.leads else -1
        while row != NO_ROW and nodes < node_limit and effort < SLICE:
            at = wrong = 0
            while at < given and wrong <= state.fewest:
                column = scan.columns[at]
                wrong += not _allows(probes, cells[column], index.cells[row, column])
                at += 1
            nodes, effort = nodes + 1, effort + 2 + at
            if wrong <= state.fewest and index.copies[row] > 0:
                _offer(index, row, wrong, scan, answers, probe)
                is_unbeaten = state.fewest == 0 and index.copies[state.best] == index.state[0].most_copies
                if is_unbeaten and answers.ambiguous[probe] == 1:
                    row, state.leads = NO_ROW, 0
                    break
            if lead >= 0:
                row = index.following[row, lead]
            else:
                row = row + 1 if row + 1 < index.state[0].written else NO_ROW
        state.row, answers.nodes[probe] = row, nodes
        # A row with no more than `fewest` wrong cells is in the list of one of the first `fewest` + 1 leads.
        if row == NO_ROW and state.lead + 1 < min(state.leads, state.fewest + 1):
            state.lead += 1
            state.row = _first_row(index, cells, scan.columns[state.lead])
        elif row == NO_ROW:
            answers.status[probe] = NONE if state.best == NO_ROW else SOLVED
            answers.ambiguous[probe] = answers.ambiguous[probe] == 1
            next_probe(cursor)
        elif nodes == node_limit:
            answers.status[probe] = NODE_LIMIT
            next_probe(cursor)


def _run(index: RowIndex, errors: int, chunk: Chunk) -> None:
    width = index.cells.shape[1]
    scan = _Scan(np.empty(width, np.int64), np.empty(width, np.int64), np.empty(1, _STATE))
    chunk.run_in_slices(partial(_search_slice, index, chunk.probes, min(errors, width), chunk.answers, scan))


def method(index: RowIndex, errors: int) -> Method:
    """The search as the runner takes it. It needs no network."""
    return Method(partial(_run, index, errors), checks=True)
