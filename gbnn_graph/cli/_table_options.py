"""The arguments that name a table or a saved memory, and the options that say how a table is written."""

import contextlib
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Annotated

import typer

from gbnn_graph.cli._console import note, source_of
from gbnn_graph.errors import InputError

if TYPE_CHECKING:
    from gbnn_graph.formats.internal import Dialect

_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_QUOTES = {"double": '"', "single": "'", "none": "", '"': '"', "'": "'"}

HeaderOption = Annotated[
    bool | None,
    typer.Option("--header/--no-header", help="Whether the first row names the columns. [default: detected]"),
]
SeparatorOption = Annotated[
    str | None,
    typer.Option(metavar="CHARACTER", help="What divides the cells; or tab or space. [default: detected]"),
]
QuoteOption = Annotated[
    str | None,
    typer.Option(metavar="KIND", help="The quotes around cells: double, single or none. [default: detected]"),
]
EncodingOption = Annotated[
    str, typer.Option(metavar="NAME", help="Such as cp1252 or shift-jis, if it has no byte-order mark.")
]
SkipOption = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="Lines to skip above the table. [default: detected]")
]


def dialect_of(
    header: bool | None, separator: str | None, quote: str | None, encoding: str, skip: int | None
) -> "Dialect":
    """The options, checked."""
    from gbnn_graph.formats.internal import Dialect

    if separator is not None:
        separator = _SEPARATORS.get(separator.lower(), separator)
        if len(separator) != 1 or separator in "\"'\r\n":
            raise InputError(f"--separator takes tab, space, or one character but a quote, not {separator!r}")
    if quote is not None and quote.lower() not in _QUOTES:
        raise InputError(f"--quote takes double, single or none, not {quote!r}")
    return Dialect(header, separator, None if quote is None else _QUOTES[quote.lower()], encoding, skip)


def _shown(file: str) -> str:
    return "standard input" if file == "-" else file


@contextlib.contextmanager
def naming_in_errors(file: str) -> Iterator[None]:
    """Put a file's name before the message of any bad input."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{_shown(file)}: {error}") from error.__cause__


def content_of(file: str) -> bytes:
    from gbnn_graph.formats import internal

    with naming_in_errors(file):
        return internal.content_of(source_of(file))


def warn_of(file: str, remarks: Iterable[str]) -> None:
    for remark in remarks:
        note(f"warning: {_shown(file)}: {remark}")
