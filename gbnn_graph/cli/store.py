"""``gbnn-graph store``"""

import os
from typing import Annotated

import typer

import gbnn_graph as gg
from gbnn_graph._support.checks import plural
from gbnn_graph._support.files import locked, refuse_unwritable
from gbnn_graph.cli import _table_options as tables
from gbnn_graph.cli._console import note


def _check_target(path: str) -> None:
    if path in ("", "-") or (os.path.exists(path) and not os.path.isfile(path)):
        raise gg.InputError(f"MEMORY must name a file, and {path!r} does not")
    refuse_unwritable(path)


def table_or_gbnn(memory: object, path: str) -> "gg.GBNN | gg.TableMemory":
    """Refuse the kinds of memory whose messages are not rows of a table."""
    if not isinstance(memory, gg.GBNN | gg.TableMemory):
        raise gg.InputError(f"{path} holds a {type(memory).__name__}, which only Python can use")
    return memory


def _check_options(memory: "gg.GBNN | gg.TableMemory | None", path: str, forget: bool, **asked: bool) -> None:
    if forget and (memory is None or not memory.counts):
        raise gg.InputError(f"--forget needs a memory that was made with --counts, and {path} is not one")
    for name, wanted in asked.items():
        if wanted and memory is not None and not getattr(memory, name):
            raise gg.InputError(
                f"{path} was made without --{name}, and its edges do not tell its rows; "
                "store them all again in a new file"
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
    encoding: tables.EncodingOption = None,
    skip: tables.SkipOption = None,
    counts: Annotated[
        bool, typer.Option("--counts", help="In a new memory, count each pair's rows, so that it can forget.")
    ] = False,
    checksums: Annotated[
        bool,
        typer.Option(
            "--checksums", help="In a new memory, keep a hash of each row, so that none is invented."
        ),
    ] = False,
    forget: Annotated[
        bool, typer.Option("--forget", help="Take the rows out instead. The memory must have counts.")
    ] = False,
) -> None:
    """Store the rows of a table in a memory.

    Each column is a cluster, and each distinct cell a symbol. An empty cell or ? is a missing one, which is a
    symbol of its own. Either all the rows are stored or none is. A memory keeps the options that it was made
    with.

    Example: gbnn-graph store animals.csv animals.npz
    """
    from gbnn_graph.formats.internal import first_few, read_messages

    dialect = tables.dialect_of(header, separator, quote, encoding, skip)
    _check_target(path)
    data = tables.content_of(messages)
    with locked(path, lambda: note(f"waiting for another store into {path}"), patience=2):
        memory = _existing(path)
        _check_options(memory, path, forget, counts=counts, checksums=checksums)
        symbols = 0 if memory is None else sum(memory.sizes)
        with tables.naming_in_errors(messages):
            sheet, rows = read_messages(data, dialect, memory)
            if memory is None:
                memory = gg.TableMemory(sheet.names, counts=counts, checksums=checksums)
            (memory.forget if forget else memory.store)(rows)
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
    print(
        f"memory:  {plural(memory.stored, 'row')}, {plural(sum(memory.sizes), 'symbol')}, "
        f"density {memory.density:.3g}" + ", counts" * memory.counts + ", checksums" * memory.checksums
    )
