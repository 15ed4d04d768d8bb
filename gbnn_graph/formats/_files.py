"""From a file to a graph, and from a graph to a file."""

import codecs
import contextlib
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import IO, Any, cast

from gbnn_graph._support.checks import whole_number
from gbnn_graph._support.files import replacing
from gbnn_graph.errors import InputError, LossWarning
from gbnn_graph.formats import _writing
from gbnn_graph.formats._losses import guard_origin, note_origin, unread_in
from gbnn_graph.formats._registry import (
    EDGE_LISTS,
    format_named,
    format_of,
    format_to_write,
    functions_of,
    told_by_name,
)
from gbnn_graph.formats._text import (
    TWO_MODE,
    File,
    Reading,
    as_label,
    as_lines,
    as_utf8,
    content_of,
    has_mark,
    name_of,
    packing,
)
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite
from gbnn_graph.graph.internal import (
    Labels,
    Parts,
    adjacency_of,
    by_attribute,
    column_of,
    columns_of,
    labels_of,
    partition_of,
    prepared_for,
    with_labels,
    with_parts,
)

WITH_ATTRIBUTES = ("graphml", "gexf", "gml", "json", "dot")  # the formats that hold any attribute
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_TABLE_OPTIONS = {  # each with the formats that take it beside the edge lists
    "columns": (),
    "zero_edges": (),
    "two_mode": ("matrix",),
    "separator": ("matrix", "sif"),
    "header": ("matrix", "sif"),
    "skip": ("matrix", "sif"),
}


def _with_recorded_parts(graph: Graph, *, inner_edges: bool = False) -> Graph:
    """Make a graph partite if its own parts, or its attribute ``subset``, are a valid partition.

    Otherwise it is a plain graph that keeps ``subset``. With `inner_edges`, those do not count against the
    partition, and the caller must remove them.
    """
    if isinstance(graph, PartiteGraph):
        partition = partition_of(graph)
    elif "subset" in columns_of(graph):
        try:
            partition = by_attribute(labels_of(graph), "subset", columns_of(graph)["subset"])
        except InputError:
            return graph
    else:
        return graph
    fits = inner_edges or adjacency_of(graph).inner_edge(partition.part) is None
    return with_parts(graph, partition if fits else None)


def _memory_graph(source: Any) -> Graph:
    from gbnn_graph.memory import load  # not at the top, so that reading a graph does not import the memories

    memory = load(source)
    if not hasattr(memory, "graph"):
        raise InputError("it is a saved SequenceMemory, whose edges are directed; open it with gg.load")
    return memory.graph


@contextlib.contextmanager
def _blaming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place or 'the input'}: {error}") from error.__cause__


def _checked_columns(columns: object) -> tuple[Any, Any] | None:
    if columns is None:
        return None
    pair = tuple(columns) if isinstance(columns, Iterable) and not isinstance(columns, str | bytes) else ()
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"columns must be two different names, or two positions from 0, not {columns!r}")
    first, second = (each if isinstance(each, str) else whole_number("a column", each) for each in pair)
    return first, second


def _checked(reading: Reading) -> Reading:
    """The user's options, as the readers take them."""
    reading.columns = _checked_columns(reading.columns)
    if reading.skip is not None:
        reading.skip = whole_number("skip", reading.skip)
    if (given := reading.separator) is not None:
        reading.separator = _SEPARATORS.get(str(given).lower(), str(given))
        if len(reading.separator) != 1 or reading.separator in '"\r\n' or not reading.separator.isascii():
            raise InputError(
                f"separator must be tab, space, or one ASCII character but a quote, not {given!r}"
            )
    for name in ("header", "two_mode", "zero_edges"):
        if not isinstance(value := getattr(reading, name), bool | None):  # pandas' header=0 means True
            raise InputError(f"{name} must be True, False or None, not {value!r}")
    return reading


def _has_table_options(reading: Reading, format: str) -> bool:
    """Whether any option for tables is given. It raises for one that the format has no use for."""
    given = [name for name in _TABLE_OPTIONS if getattr(reading, name) is not None]
    for name in given:
        if format not in (*EDGE_LISTS, *_TABLE_OPTIONS[name]):
            verb = "are" if name == "columns" else "is"
            raise InputError(f"{name} {verb} for an edge list, and the format of this file is {format}")
    return bool(given)


def _recoded(data: bytes, format: str, encoding: str) -> bytes:
    """What the reader of a format is given, which for text is UTF-8."""
    if format in ("dimacs-binary", "memory"):
        return data
    if format in ("graphml", "gexf"):  # XML declares its own encoding, which a byte-order mark overrules
        return data if encoding == "utf-8" else codecs.BOM_UTF8 + as_utf8(data, encoding)
    has_no_labels = format in ("dimacs", "pace", "metis", "mtx")  # so a stray byte can only be in a comment
    return as_utf8(data, encoding, "replace" if has_no_labels else "strict")


def _parsed(file: File, format: str | None, reading: Reading, several: bool) -> Iterator[Graph]:
    """The file's graph; with `several`, one for each line of graph6 or sparse6."""
    name = name_of(file, "read")
    by_suffix = told_by_name(name)[0]
    given = None if format is None else format_named(format)
    if (given or by_suffix) == "memory" and isinstance(file, str | os.PathLike):
        reading.found["format"] = "memory"
        yield _memory_graph(file)
        return
    with _blaming(name):
        data = content_of(file)
        if not data or data.isspace():
            raise InputError("the file is empty")
        encoding = "utf-8" if isinstance(file, io.TextIOBase) else reading.encoding
        format = format_of(data, by_suffix, given, encoding)
        is_marked = has_mark(data)
        data = _recoded(data, format, encoding)
        is_bare = (
            format == "mtx" and "mtx" not in (given, by_suffix) and b"matrixmarket" not in data[:100].lower()
        )
        if is_bare and any(getattr(reading, name) is not None for name in _TABLE_OPTIONS):
            format = "edgelist"  # whose first row only looked like the size of a matrix
        reading.has_order = format not in (*EDGE_LISTS, "sif") or bool(reading.two_mode)
        reading.dropped += unread_in(data, format)
        is_table = _has_table_options(reading, format)
        reading.found["format"] = format
        if is_marked or encoding != "utf-8":
            reading.found["encoding"] = "as its byte-order mark says" if is_marked else encoding
        if format == "memory":
            yield _memory_graph(io.BytesIO(data))
        elif several and format in ("graph6", "sparse6"):
            for number, line in enumerate(io.BytesIO(as_lines(data, any_length=True)), 1):
                if line.strip():
                    with _blaming(f"line {number}"):
                        yield functions_of("graph6").read(line, reading)
        elif given is None and not is_table and format in (*EDGE_LISTS, "mtx") and by_suffix != "mtx":
            from gbnn_graph.formats._edge_list import read_unmarked

            yield read_unmarked(data, reading, format, is_hinted=by_suffix == "metis")
        else:
            yield functions_of(format).read(data, reading)


def _named_by(graph: Graph, attribute: str) -> Graph:
    """The graph with the values of a vertex attribute as its labels."""
    values = list(column_of(graph, attribute))
    if None in values:
        vertex = graph.vertices[values.index(None)]
        raise InputError(f"labels={attribute!r}: the vertex {vertex!r} has no such attribute")
    with _blaming(f"labels={attribute!r}"):
        return with_labels(graph, Labels.checked(list(map(as_label, values))))


def _check_subset_is_meant(graph: Graph) -> None:
    """Refuse to take a complement by the attribute ``subset`` if edges lie inside its groups."""
    is_partition = isinstance(_with_recorded_parts(graph, inner_edges=True), PartiteGraph)
    if is_partition and not isinstance(_with_recorded_parts(graph), PartiteGraph):
        raise InputError(
            "edges lie inside the groups of the attribute 'subset', so those may not be parts. If they are, "
            "pass --parts subset (parts='subset'); if not, read the graph and call its method complement"
        )


def _finished(graph: Graph, reading: Reading, parts: Parts, complement: bool) -> Graph:
    """The graph with its parts, and its complement if that is wanted."""
    if reading.labels is not None:
        graph = _named_by(graph, reading.labels)
        reading.dropped.append("the file's own labels")
    if isinstance(parts, Integral) and not reading.has_order and not all(type(v) is int for v in graph):
        raise InputError(
            f"parts={parts} cuts the vertices into blocks, and this file gives them no order; list the "
            f"vertices of each part, or make each column a part with {TWO_MODE}"
        )
    if parts is not None:
        return as_partite(graph, parts, complement=complement)
    if complement and not isinstance(graph, PartiteGraph) and "subset" in columns_of(graph):
        _check_subset_is_meant(graph)
    graph = _with_recorded_parts(graph, inner_edges=complement)
    if not complement:
        return graph
    return as_partite(graph, complement=True) if isinstance(graph, PartiteGraph) else graph.complement()


def read(
    path: File,
    *,
    format: str | None = None,
    parts: Parts = None,
    complement: bool = False,
    undirected: bool = False,
    columns: Sequence[str | int] | None = None,
    encoding: str = "utf-8",
    separator: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    two_mode: bool | None = None,
    zero_edges: bool | None = None,
    verbatim: bool = False,
    labels: str | None = None,
) -> Graph:
    """Read a graph from a file.

    Parameters
    ----------
    path : path, or file open for reading
        It may be compressed with gzip, bzip2 or xz. A saved memory is read as its graph.
    format : str, optional
        ``dimacs``, ``dimacs-binary``, ``graphml``, ``gexf``, ``gml``, ``json``, ``edgelist``, ``csv``,
        ``tsv``, ``sif``, ``matrix``, ``mtx``, ``metis``, ``pajek``, ``pace``, ``graph6``, ``sparse6`` or
        ``memory``. The default is told from the suffix, and then from the content.
    parts : optional
        As for `as_partite`. The default is the parts that the file records, if it does.
    complement : bool
        Read the edges as conflicts. With parts, given or recorded, only pairs across parts are joined.
    undirected : bool
        Read each arc of a directed file, or each entry of a matrix that is not symmetric, as an edge.
    columns : pair of str or of int, optional
        The columns of an edge list that hold the ends: their names in the header, or their positions from 0.
        The default is told from the names and the contents.
    encoding : str
        Any that Python knows, such as ``cp1252``. A byte-order mark overrules it.
    separator : str, optional
        What divides the cells of an edge list, a matrix or SIF. A space stands for any white space.
    header : bool, optional
        Whether the first row names the columns.
    skip : int, optional
        How many lines to leave out at the top, comments included.
    two_mode : bool, optional
        Make a part of each column of ends, or of each side of a matrix. If both parts use one label, every
        vertex is ``(0, label)`` or ``(1, label)``. False says that both columns name the same vertices.
    zero_edges : bool, optional
        Whether a row whose weight is 0 or False is an edge. It must be given if the other weights are all 1,
        or if every pair has a row.
    verbatim : bool
        Take each end as a label, even one that looks like a missing value, a total or a second header.
    labels : str, optional
        The vertex attribute whose values name the vertices, in place of the file's identifiers.

    Returns
    -------
    Graph
        A `PartiteGraph` if `parts` is given, or if the file records parts and no edge lies inside one.
        It has the file's labels, self-loops and attributes. A table's other columns are edge attributes.

    Raises
    ------
    InputError
        If the file is missing, damaged, cut short, directed or past a limit; or if it can be read in two
        ways. The message names the file, the place, and the option for each reading.

    Examples
    --------
    >>> import io
    >>> read(io.StringIO("p edge 4 2\\ne 1 3\\ne 2 4\\n"), parts=2, complement=True).edges()
    [(1, 4), (2, 3)]
    """
    reading = _checked(
        Reading(
            bool(undirected),
            cast(Any, columns),
            encoding,
            separator,
            header,
            skip,
            two_mode,
            zero_edges,
            verbatim,
            labels,
        )
    )
    (graph,) = _parsed(path, format, reading, several=False)
    graph = _finished(graph, reading, parts, complement)
    dropped = (
        reading.dropped
        + ["the lines that were skipped"] * bool(skip)
        + ["the direction of the arcs"] * bool(undirected)
    )
    note_origin(graph, name_of(path, "read"), dropped)
    prepared_for(graph)["how read"] = reading.found | {"left_out": dropped}
    return graph


def how_read(graph: Graph) -> dict[str, Any]:
    """What `read` took the graph's file for: its format and, of a table, the separator, header and ends."""
    return prepared_for(graph)["how read"]


def read_all(
    path: File, *, format: str | None = None, parts: Parts = None, complement: bool = False, **options: Any
) -> Iterator[Graph]:
    """As `read`, but lazily give every graph of a graph6 or sparse6 file, and the one graph of any other."""
    reading = _checked(Reading(**options))
    for graph in _parsed(path, format, reading, several=True):
        yield _finished(graph, reading, parts, complement)


def _to_open_file(file: IO[Any], format: str, pieces: Iterable[bytes]) -> None:
    takes_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
    if takes_text and format == "dimacs-binary":
        raise InputError("binary DIMACS needs a file that is open in binary mode")
    for piece in pieces:
        file.write(piece.decode() if takes_text else piece)


def write(G: Any, path: File, *, format: str | None = None, strict: bool = False) -> None:
    """Write a graph to a file. The same graph always gives the same bytes.

    Parameters
    ----------
    G : anything that `as_graph` takes
    path : path, or file open for writing
        A path is replaced whole or not at all, and is compressed if it ends in ``.gz``, ``.bz2`` or ``.xz``.
        An open file is neither compressed nor closed.
    format : str, optional
        ``dimacs``, ``dimacs-binary``, ``graphml``, ``gexf``, ``gml``, ``json``, ``edgelist``, ``csv``,
        ``tsv``, ``sif``, ``matrix``, ``mtx``, ``metis``, ``pajek``, ``pace``, ``graph6``, ``sparse6`` or
        ``dot``. The default is told from the suffix.
    strict : bool
        Raise, and write nothing, if anything would be lost.

    Warns
    -----
    LossWarning
        If the format cannot hold the labels, the parts, the self-loops or an attribute.

    Raises
    ------
    InputError
        If the format is unknown, the graph is past its limit, or the path cannot be written; or if the graph
        was read from that path, and something would be lost.

    Examples
    --------
    >>> import sys
    >>> from gbnn_graph import Graph
    >>> write(Graph([1, 2, 3], [(1, 3)], attributes={"weight": {3: 7}}), sys.stdout, format="dimacs")
    p edge 3 1
    n 3 7
    e 1 3
    """
    name = name_of(path, "write")
    format = format_to_write(name, format)
    lost: list[str] = []
    graph = as_graph(G)
    pieces = functions_of(format).write(_with_recorded_parts(graph), lost)
    if format not in WITH_ATTRIBUTES:
        # The graph's name is the one thing that needs no warning, since the file's name takes its place.
        _writing.graph_attributes(graph, lost, lambda name: name == "name", list)
    if isinstance(path, str | os.PathLike):
        guard_origin(graph, name, lost)
    if lost:
        message = f"the format {format} cannot hold {'; nor '.join(lost)}"
        if strict:
            raise InputError(message)
        warnings.warn(message, LossWarning, stacklevel=2)
    if not isinstance(path, str | os.PathLike):
        return _to_open_file(path, format, pieces)
    with replacing(name) as file, packing(file, told_by_name(name)[1]) as stream:
        for piece in pieces:
            stream.write(piece)
