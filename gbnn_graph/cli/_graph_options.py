"""The arguments that name a graph file, and the options that say how to read it and what to find in it."""

import csv
import functools
import inspect
import re
import shlex
import sys
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Annotated, Any

import typer

import gbnn_graph as gg
from gbnn_graph.cli._console import source_of

PartsOption = Annotated[
    str | None,
    typer.Option(
        "--parts",
        metavar="K|ATTRIBUTE",
        help="K equal blocks in vertex order, or the vertex attribute that names the parts.",
    ),
]
ComplementOption = Annotated[
    bool,
    typer.Option("--complement", help="Read the edges as conflicts: join the pairs that the file does not."),
]
ToOption = Annotated[
    str | None,
    typer.Option(
        "--to",
        metavar="FORMAT",
        help="The output's format, if its name does not tell: dimacs (the default for -), dimacs-binary, "
        "graphml, gexf, gml, json, edgelist, csv, tsv, sif, matrix, mtx, metis, pajek, pace, graph6, "
        "sparse6 or dot.",
    ),
]
StrictOption = Annotated[
    bool,
    typer.Option("--strict", help="Fail, and write nothing, if anything would be lost."),
]
WeightOption = Annotated[
    str | None,
    typer.Option(
        "--weight",
        metavar="ATTRIBUTE",
        help="Go by the vertices' weights, not by their number. DIMACS's n lines are: weight.",
    ),
]
EdgeWeightOption = Annotated[
    str | None,
    typer.Option(
        "--edge-weight",
        metavar="ATTRIBUTE",
        help="Add up this column or attribute over a clique's edges. Without --weight, vertices weigh 0.",
    ),
]
SizeOption = Annotated[
    int | None,
    typer.Option(
        "--size",
        metavar="K",
        help="For first, count and maximal: cliques of exactly K vertices, in any graph.",
    ),
]
TaskOption = Annotated[
    str | None,
    typer.Option(
        "--task",
        metavar="TASK",
        help="first, count or heaviest (one vertex from every part); maximum (any clique), maximal (count "
        "the maximal cliques), independent-set, vertex-cover, coloring or clique-cover. The default is first "
        "with parts or --size, and maximum without.",
        callback=lambda task: "coloring" if task == "colouring" else task,
    ),
]


def refuse_given(options: Mapping[str, object], beside: str) -> None:
    """Refuse the first of these options, by their flags, that is not None."""
    for flag, value in options.items():
        if value is not None:
            raise gg.InputError(f"{flag} cannot be used with {beside}")


def parse_parts(text: str | None) -> int | str | None:
    """The value of ``--parts`` as the library takes it."""
    try:
        return None if text is None else int(text)
    except ValueError:
        return text


def parse_columns(text: str | None) -> tuple[str | int, ...] | None:
    """The value of ``--columns`` as the library takes it. A name with a comma is in double quotes."""
    if text is None:
        return None
    words = [word.strip() for word in next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True))]
    if len(words) != 2:
        raise gg.InputError(f"--columns takes two names, or two positions from 0, as in A,B; not {text!r}")
    return tuple(int(word) if re.fullmatch(r"-?[0-9]{1,9}", word) else word for word in words)


def _flag(
    kind: Any, declaration: str, help: str, metavar: str | None = None, default: Any = None
) -> tuple[Any, Any]:
    return Annotated[kind, typer.Option(declaration, metavar=metavar, help=help, show_default=False)], default


_READING_FLAGS = {  # by the parameter of `gg.read` that each sets
    "format": _flag(
        str | None, "--format", "The input's format, if its name and content do not tell.", "FORMAT"
    ),
    "undirected": _flag(bool, "--undirected", "Read each arc of a directed file as an edge.", default=False),
    "columns": _flag(
        str | None,
        "--columns",
        "The columns of an edge list that hold the ends: two names, or two positions from 0.",
        "A,B",
    ),
    "encoding": _flag(str | None, "--encoding", "Such as cp1252 or shift-jis, if it is not UTF-8.", "NAME"),
    "separator": _flag(str | None, "--separator", "What divides the cells; or tab or space.", "CHARACTER"),
    "header": _flag(bool | None, "--header/--no-header", "Whether the first row names the columns."),
    "skip": _flag(int | None, "--skip", "Lines to leave out at the top.", "N"),
    "two_mode": _flag(
        bool | None,
        "--two-mode/--one-mode",
        "Whether each column of ends, or each side of a matrix, is a part.",
    ),
    "zero_edges": _flag(
        bool | None, "--zero-edges/--no-zero-edges", "Whether a row whose weight is 0 or False is an edge."
    ),
    "verbatim": _flag(bool, "--verbatim", "Take each end as a label, even NA or Total.", default=False),
    "labels": _flag(str | None, "--labels", "The vertex attribute that names the vertices.", "ATTRIBUTE"),
}


def with_reading_flags(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags for reading a graph. Its parameter `reading` gets those that the user set."""

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        given = {name: arguments.pop(name) for name in _READING_FLAGS}
        given["columns"] = parse_columns(given["columns"])
        command(
            **arguments,
            reading={name: value for name, value in given.items() if value != _READING_FLAGS[name][1]},
        )

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    flags = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in _READING_FLAGS.items()
    ]
    run.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return run


def read_graph(file: str, parts: str | None, complement: bool, reading: dict[str, Any]) -> gg.Graph:
    """Read FILE with the options of the same names."""
    return gg.read(source_of(file), parts=parse_parts(parts), complement=complement, **reading)


def output_format(file: str, to: str | None) -> str:
    """The format for OUT and ``--to``. Ask before any long work, so that a mistake shows at once."""
    from gbnn_graph.formats.internal import format_to_write

    return "dimacs" if file == "-" and to is None else format_to_write(file, to)


def write_graph(graph: gg.Graph, file: str, format: str, strict: bool) -> None:
    target = getattr(sys.stdout, "buffer", sys.stdout) if file == "-" else file
    gg.write(graph, target, format=format, strict=strict)


def vertices_option(purpose: str) -> Any:
    """An option whose values are for `vertices_named`."""
    return typer.Option(metavar="VERTICES", help=f"{purpose} As in 3,5,8. May be repeated.")


def _words(text: str, option: str) -> list[str]:
    """Split at commas and spaces, but for those in quotes."""
    words = shlex.shlex(text, posix=True)
    words.whitespace, words.whitespace_split, words.commenters = ", \t\r\n", True, ""
    try:
        return list(words)
    except ValueError as error:
        raise gg.InputError(f"{option}: cannot split {text!r} into vertices: {error}") from None


def vertices_named(graph: gg.Graph, texts: Sequence[str] | None, option: str) -> list[Hashable]:
    """The vertices that an option's values spell. A value is one vertex if it can be, and else a list."""
    if not texts:
        return []
    spelled = {str(vertex): vertex for vertex in graph}
    spelled |= {vertex: vertex for vertex in graph if isinstance(vertex, str)}  # "1" before 1
    words = [word for text in texts for word in ([text] if text in spelled else _words(text, option))]
    for word in words:
        if word not in spelled:
            raise gg.InputError(f"{option}: the graph has no vertex {word!r}")
    return [spelled[word] for word in words]
