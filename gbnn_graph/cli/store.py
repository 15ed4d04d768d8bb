"""``gbnn-graph store``"""

import os
from typing import Annotated

import typer

import gbnn_graph as gg
from gbnn_graph._support.checks import plural
from gbnn_graph._support.files import locked, refuse_unwritable
from gbnn_graph.cli import _table_options as tables
from gbnn_graph.cli._console import note


def table_or_gbnn(memory: object, path: str) -> "gg.GBNN | gg.TableMemory":
    """Refuse the kinds of memory whose messages are not rows of a table."""
    if not isinstance(memory, gg.GBNN | gg.TableMemory):
        raise gg.InputError(f"{path} holds a {type(memory).__name__}, which only Python can use")
    return memory


def _is_exact(memory: "gg.GBNN | gg.TableMemory") -> bool:
    return isinstance(memory, gg.TableMemory) and memory.exact


def _check_options(
    memory: "gg.GBNN | gg.TableMemory", path: str, forget: bool, lossy: bool, **asked: bool
) -> None:
    """Refuse what a memory that exists already cannot do."""
    if forget and not memory.counts:
        raise gg.InputError(f"--forget needs an exact memory or one with --counts, and {path} is neither")
    if lossy and _is_exact(memory):
        raise gg.InputError(f"{path} is exact, and stays so; leave out --lossy, or name a new file")
    for name, wanted in asked.items():
        if wanted and not getattr(memory, name):
            raise gg.InputError(
                f"{path} was made without --{name}, and its edges do not tell its rows; "
                "store them all again in a new file"
            )


def _kind(memory: "gg.GBNN | gg.TableMemory") -> str:
    if _is_exact(memory):
        return "exact"
    return (
        f"lossy, density {memory.density:.3g}" + ", counts" * memory.counts + ", checksums" * memory.checksums
    )


def _existing(path: str) -> "gg.GBNN | gg.TableMemory | None":
    try:
        return table_or_gbnn(gg.load(path), path) if os.path.exists(path) else None
    except gg.InputError as error:
        raise gg.InputError(f"{error}; it is left as it is, and nothing was stored") from error


def command(
    messages: Annotated[
        str, typer.Argument(metavar="MESSAGES", help="A CSV or TSV file, or - for standard input.")
    ],
    path: Annotated[
        str, typer.Argument(metavar="MEMORY", help="An .npz file. It is made, or added to if it exists.")
    ],
    header: tables.HeaderOption = None,
    separator: tables.SeparatorOption = None,
    quote: tables.QuoteOption = None,
    encoding: tables.EncodingOption = "utf-8",
    skip: tables.SkipOption = None,
    all_rows: Annotated[
        bool, typer.Option("--all-rows", help="Store a row even if it looks like units or totals.")
    ] = False,
    forget: Annotated[bool, typer.Option("--forget", help="Take the rows out instead.")] = False,
    lossy: Annotated[
        bool,
        typer.Option("--lossy", help="In a new memory, keep only which pairs of symbols occurred together."),
    ] = False,
    counts: Annotated[
        bool, typer.Option("--counts", help="With --lossy, count each pair's rows, so that it can forget.")
    ] = False,
    checksums: Annotated[
        bool | None,
        typer.Option(
            "--checksums/--no-checksums",
            help="With --lossy, keep a hash of each row, so that none is invented. [default: as --counts]",
        ),
    ] = None,
    unchecked: Annotated[
        bool,
        typer.Option("--unchecked", help="Forget without checksums. You vouch that each row was stored."),
    ] = False,
) -> None:
    """Store the rows of a table in a memory.

    Each distinct cell of a column is a symbol. An empty cell or ? is a missing one, which is a symbol of its
    own. Either all the rows are stored or none is. A new memory is exact unless it is made with --lossy, and
    it stays as it was made.

    Example: gbnn-graph store animals.csv animals.npz
    """
    from gbnn_graph.formats.internal import first_few, read_messages

    dialect = tables.dialect_of(header, separator, quote, encoding, skip)._replace(all_rows=all_rows)
    refuse_unwritable(path, must_be_file=True)
    data = tables.content_of(messages)
    with locked(path, lambda: note(f"waiting for another store into {path}"), patience=2):
        memory = _existing(path)
        if memory is not None:
            _check_options(memory, path, forget, lossy, counts=counts, checksums=bool(checksums))
            lossy = not _is_exact(memory)
        elif forget:
            raise gg.InputError(f"--forget needs a memory, and there is no file {path}")
        symbols = 0 if memory is None else sum(memory.sizes)
        with tables.naming_in_errors(messages):
            sheet, rows = read_messages(data, dialect, memory, lossy=lossy)
            if memory is None:
                memory = gg.TableMemory(sheet.names, exact=not lossy, counts=counts, checksums=checksums)
            if forget:
                memory.forget(rows, unchecked=unchecked)
            else:
                memory.store(rows)
        memory.save(path)
    tables.warn_of(messages, sheet.remarks)
    missing = sum(cells.count("") + cells.count("?") for cells in sheet.cells if cells)
    named = "with no header" if sheet.header is None else f"named {first_few(sheet.names)}"
    gained = sum(memory.sizes) - symbols
    if forget:
        print(f"forgot:  {plural(len(rows), 'row')}, with {plural(-gained, 'symbol')} that no other row has")
    else:
        print(f"stored:  {plural(len(rows), 'row')}, with {plural(gained, 'new symbol')}")
    print(f"columns: {len(sheet.names):,}, {named}")
    print(f"missing: {plural(missing, 'cell')}" + " (missing is a symbol of its own)" * (missing > 0))
    print(f"memory:  {plural(memory.stored, 'row')}, {plural(sum(memory.sizes), 'symbol')}, {_kind(memory)}")
