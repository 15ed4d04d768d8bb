"""The text of a table as the messages or the probes of a memory, of either kind."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

from gbnn_graph.errors import InputError
from gbnn_graph.formats._sheet import Dialect, Sheet, read_sheet, unknown_column
from gbnn_graph.formats._symbols import BLANKS, ERASED, SymbolColumn, bare, spelled
from gbnn_graph.formats._table import tidy
from gbnn_graph.graph.internal import check_matrix

_Memory = Any  # a GBNN or a TableMemory, whose classes are not imported here


def _is_numbered(memory: _Memory | None) -> bool:
    """Whether it is a GBNN, whose symbols are the numbers of its neurons."""
    return memory is not None and not hasattr(type(memory), "alphabets")


def _columns(memory: _Memory) -> list[SymbolColumn]:
    if _is_numbered(memory):
        return [SymbolColumn(cluster, range(size)) for cluster, size in enumerate(memory.sizes)]
    return [SymbolColumn(name, symbols) for name, symbols in memory.alphabets.items()]


def _rows(sheet: Sheet, meaning: Callable[[int, str], Any]) -> list[tuple[Any, ...]]:
    """The rows, with ``meaning(column, cell)`` asked once for each distinct cell of a column."""
    columns = []
    for at, cells in enumerate(sheet.cells):
        meanings = {}
        for cell in dict.fromkeys(cells or ()):
            try:
                meanings[cell] = meaning(at, cell)
            except InputError as error:
                raise InputError(f"{sheet.place(at, cell)}: {error}") from None
        columns.append([None] * len(sheet.lines) if cells is None else map(meanings.__getitem__, cells))
    return list(zip(*columns, strict=True))


def _neuron(column: SymbolColumn, cell: str) -> Hashable:
    if found := column.matches(cell):
        return found[0]
    what = "a missing cell" if cell in BLANKS else repr(cell)
    raise InputError(f"this cluster takes the symbols 0 to {len(column.spellings) - 1}, and not {what}")


def _check_whole(sheet: Sheet) -> None:
    if sheet.others:
        raise InputError(f"{unknown_column(sheet, sheet.others[0])}; a memory's columns cannot change")
    if None in sheet.cells:
        raise InputError(f"line {sheet.header} lacks the column {sheet.names[sheet.cells.index(None)]!r}")
    if len(sheet.names) < 2:
        raise InputError("there is only one column, and a memory links two or more; see --separator")
    if not sheet.lines:
        raise InputError(f"there are no rows below the header on line {sheet.header}; see --no-header")


def _check_symbols(sheet: Sheet) -> None:
    """Refuse more symbols than a network holds, before the work of comparing their spellings."""
    counts = [len(set(cells or ()).difference(BLANKS)) for cells in sheet.cells]
    try:
        check_matrix(sum(counts), "a memory", "symbols")
    except InputError as error:
        widest = sheet.names[counts.index(max(counts))]
        raise InputError(f"{error}; the column {widest!r} alone has {max(counts):,}") from None


def _second_spelling(column: SymbolColumn, cell: str) -> str | None:
    """What to say of a cell that may be a stored symbol in another spelling."""
    if cell in column.spellings:
        return None
    if found := column.matches(cell):
        stored = tidy(spelled(found[0]))
        is_quoted = cell.strip("' ") == stored.strip("' ")
        return None if is_quoted else f"{cell!r} and {stored!r} are stored as one symbol"
    twin = column.lookalike(cell)
    return twin and f"{cell!r} and {twin!r} are stored as different symbols"


def read_messages(
    data: bytes, dialect: Dialect, memory: _Memory | None, *, lossy: bool = False
) -> tuple[Sheet, list[Any]]:
    """A table, and its rows as ``store`` takes them. An empty cell or ``?`` is missing, and becomes None.

    The symbols for a `lossy` memory must fit in a network.
    """
    known = [] if memory is None else _columns(memory)
    sheet = read_sheet(data, dialect, known)
    _check_whole(sheet)
    if lossy:
        _check_symbols(sheet)
    columns = known or [
        SymbolColumn.for_cells(name, cells or ())
        for name, cells in zip(sheet.names, sheet.cells, strict=True)
    ]
    doubtful: dict[int, str] = {}

    def meaning(at: int, cell: str) -> Hashable:
        column = columns[at]
        if _is_numbered(memory):
            return _neuron(column, cell)
        if cell in BLANKS:
            return next(iter(column.matches("")), None)  # Python may have stored it as ""
        if at not in doubtful and (doubt := _second_spelling(column, cell)):
            doubtful[at] = f"{sheet.place(at, cell)}: {doubt}"
        return column.learn(cell)

    rows = _rows(sheet, meaning)
    sheet.remarks.extend(doubtful.values())
    return sheet, rows


def _never_stored(sheet: Sheet, at: int, cells: Sequence[str], column: SymbolColumn) -> str:
    twin, more = column.lookalike(cells[0]), len(cells) - 1
    hint = f" (did you mean {twin!r}?)" if twin and twin != cells[0] else ""
    rest = "was 1 other symbol" if more == 1 else f"were {more:,} others"
    others = f", nor {rest} of this column" if more else ""
    return f"{sheet.place(at, cells[0])}: {cells[0]!r} was never stored{hint}{others}"


def read_probes(data: bytes, dialect: Dialect, memory: _Memory) -> tuple[Sheet, list[Any]]:
    """A table, and its rows as ``retrieve_many`` takes them. The columns that it lacks are erased."""
    # Not at the top, so that reading a graph does not import the memories.
    from gbnn_graph.memory.internal import has_edges, verdict_names

    columns = _columns(memory)
    sheet = read_sheet(data, dialect, columns, of_probes=True)
    # What ``retrieve`` prints can be read again, and so can a table with its index, which has no name.
    harmless = ["", *verdict_names(sheet.names)]
    for name in sheet.others:
        if name.casefold() not in harmless:
            raise InputError(f"{unknown_column(sheet, name)}; correct its name, or delete it")
    strangers: dict[int, list[str]] = {}
    erasing = ("", "-1") if _is_numbered(memory) else ("",)

    def meaning(at: int, cell: str) -> Any:
        found = columns[at].matches(cell)
        if cell == ERASED or (not found and bare(cell) in erasing):
            return None
        if _is_numbered(memory):
            symbol: Any = _neuron(columns[at], cell)
            if memory.clusters > 1 and not has_edges(memory, at, symbol):
                strangers.setdefault(at, []).append(cell)
            return symbol
        if not found:
            strangers.setdefault(at, []).append(cell)
        return found[0] if len(found) == 1 and found[0] is not None else frozenset(found)

    rows = _rows(sheet, meaning)
    sheet.remarks.extend(_never_stored(sheet, at, cells, columns[at]) for at, cells in strangers.items())
    return sheet, rows
