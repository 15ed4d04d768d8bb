"""``gbnn-graph retrieve``"""

import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import typer

import gbnn_graph as gg
from gbnn_graph._support.checks import plural
from gbnn_graph.cli import _table_options as tables
from gbnn_graph.cli._console import AT_LIMIT, note, progress, source_of
from gbnn_graph.cli.store import table_or_gbnn

if TYPE_CHECKING:
    from gbnn_graph.formats.internal import Sheet

_AT_ONCE = 4096  # probes
_AMBIGUOUS = {True: "true", False: "false", None: "unknown"}
_LIMITS = (gg.Status.NODE_LIMIT, gg.Status.TIME_LIMIT)


def _table(sheet: "Sheet", probes: Sequence[Any], answers: Sequence[Any], solved: str) -> Iterator[list[str]]:
    """The rows to print. Where there is no message the probe stands, with ? for what it left open."""
    from gbnn_graph.formats.internal import ERASED, printed
    from gbnn_graph.memory.internal import verdict_names

    yield [*map(printed, sheet.names), *verdict_names(sheet.names)]
    for row, (probe, answer) in enumerate(zip(probes, answers, strict=True)):
        symbols = answer.message or [
            ERASED if symbol is None or cells is None else cells[row]
            for symbol, cells in zip(probe, sheet.cells, strict=True)
        ]
        status = solved if answer.status is gg.Status.SOLVED else answer.status.value
        yield [*map(printed, symbols), status, _AMBIGUOUS[answer.ambiguous]]


def _print(rows: Iterable[Sequence[str]]) -> None:
    """As UTF-8 whatever the locale, so that no symbol is lost."""
    text = "".join(",".join(cells) + "\n" for cells in rows)
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(text.encode(errors="backslashreplace"))
        sys.stdout.buffer.flush()
    else:
        sys.stdout.write(text)


def _is_corrected(probe: Sequence[Any], message: Sequence[Any]) -> bool:
    return any(
        symbol not in (cell if isinstance(cell, frozenset) else [cell])
        for cell, symbol in zip(probe, message, strict=True)
        if cell is not None
    )


def _cautions(probes: Sequence[Any], answers: Sequence[Any], errors: int) -> Iterator[str]:
    """What a reader who looks only at the completed cells would miss."""
    statuses = Counter(answer.status for answer in answers)
    flags = Counter(answer.ambiguous for answer in answers if answer.status is gg.Status.SOLVED)
    pairs = zip(probes, answers, strict=True) if errors else ()
    corrected = sum(_is_corrected(probe, answer.message) for probe, answer in pairs if answer.message)
    for count, what in (
        (flags[True], "ambiguous: another row fits as well as the one shown"),
        (flags[None], "perhaps ambiguous: this method does not look for a second row"),
        (corrected, "corrected: the row shown differs from a cell that was given"),
        (statuses[gg.Status.FAILED], "failed: the method gave up, and a row shown is only its guess"),
        (sum(statuses[limit] for limit in _LIMITS), "stopped at a limit: a row shown is the best so far"),
    ):
        if count:
            yield f"{count:,} of {plural(len(answers), 'probe')} {what}"


def command(
    path: Annotated[str, typer.Argument(metavar="MEMORY", help="A memory from store, or saved in Python.")],
    file: Annotated[
        str, typer.Argument(metavar="PROBES", help="A CSV or TSV file, or - for standard input.")
    ],
    errors: Annotated[
        int, typer.Option(metavar="K", help="Correct up to K wrong cells in each probe.", min=0)
    ] = 0,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="likeliest, first, posterior, random, sum-of-max, mm, mf, fm, ff, fe, fs, joint, "
            "sum-of-sum, boltzmann, or a solver's name.",
        ),
    ] = "likeliest",
    seed: Annotated[
        int | None, typer.Option(min=0, metavar="N", help="For the methods that pick at random.")
    ] = None,
    time_limit: Annotated[float | None, typer.Option(metavar="S", help="Seconds for each probe.")] = None,
    node_limit: Annotated[
        int | None,
        typer.Option(metavar="N", help="Nodes for each probe. [default: a million in a lossy memory]"),
    ] = None,
    threads: Annotated[int, typer.Option(metavar="N", help="Threads to search on.")] = 1,
    header: tables.HeaderOption = None,
    separator: tables.SeparatorOption = None,
    quote: tables.QuoteOption = None,
    encoding: tables.EncodingOption = "utf-8",
    skip: tables.SkipOption = None,
) -> None:
    """Complete the rows of a table from a memory.

    In a probe ? is erased. So is a column that the header leaves out, and an empty cell, unless its column
    has stored a missing one.

    It prints CSV: the completed columns, then status and ambiguous. A row that is solved was stored. A lossy
    memory calls its rows plausible: each pair of their cells was stored together. With ambiguous true or
    unknown, another row may fit as well.

    Example: gbnn-graph retrieve animals.npz probes.csv --errors 1
    """
    from gbnn_graph.formats.internal import read_probes

    dialect = tables.dialect_of(header, separator, quote, encoding, skip)
    if path == file == "-":
        raise gg.InputError("only one of MEMORY and PROBES can be standard input")
    memory, data = table_or_gbnn(gg.load(source_of(path)), path), tables.content_of(file)
    with tables.naming_in_errors(file):
        sheet, probes = read_probes(data, dialect, memory)
    options: dict[str, Any] = {
        "errors": errors,
        "method": method,
        "seed": np.random.default_rng(seed),
        "node_limit": "auto" if node_limit is None else node_limit,
        "time_limit": time_limit,
        "threads": threads,
    }
    answers: list[Any] = []
    with progress() as show:
        if method == "posterior" and probes and not (errors or memory.checksums):
            memory.recover(time_limit=time_limit, threads=threads, progress=show)
        for start in range(0, len(probes) or 1, _AT_ONCE):  # the options are checked even with no probes
            show("retrieving", start, len(probes))
            batch = memory.retrieve_many(probes[start : start + _AT_ONCE], **options)
            answers += (batch[at] for at in range(len(batch)))
    _print(_table(sheet, probes, answers, "solved" if memory.checksums else "plausible"))
    tables.warn_of(file, sheet.remarks)
    for caution in _cautions(probes, answers, errors):
        note(f"note: {caution}")
    if any(answer.status in _LIMITS for answer in answers):
        raise typer.Exit(AT_LIMIT)
