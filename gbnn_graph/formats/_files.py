"""From a file to a graph, and from a graph to a file."""

import codecs
import contextlib
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from gbnn_graph._support.checks import whole_number
from gbnn_graph._support.files import replacing
from gbnn_graph.errors import InputError, LossWarning
from gbnn_graph.formats._registry import (
    EDGE_LISTS,
    format_named,
    format_of,
    format_to_write,
    functions_of,
    told_by_name,
)
from gbnn_graph.formats._text import File, Reading, as_lines, as_utf8, content_of, first_few, name_of, packing
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite
from gbnn_graph.graph.internal import (
    Parts,
    adjacency_of,
    by_attribute,
    columns_of,
    is_instance,
    labels_of,
    partition_of,
    with_parts,
)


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
        yield _memory_graph(file)
        return
    with _blaming(name):
        data = content_of(file)
        if not data or data.isspace():
            raise InputError("the file is empty")
        encoding = "utf-8" if isinstance(file, io.TextIOBase) else reading.encoding
        format = format_of(data, by_suffix, given, encoding)
        data = _recoded(data, format, encoding)
        if reading.columns is not None and format not in EDGE_LISTS:
            raise InputError(f"columns are for an edge list, and the format of this file is {format}")
        if format == "memory":
            yield _memory_graph(io.BytesIO(data))
        elif several and format in ("graph6", "sparse6"):
            for number, line in enumerate(io.BytesIO(as_lines(data, any_length=True)), 1):
                if line.strip():
                    with _blaming(f"line {number}"):
                        yield functions_of("graph6").read(line, reading)
        elif given is None and format in (*EDGE_LISTS, "mtx") and by_suffix != "mtx":
            from gbnn_graph.formats._edge_list import read_unmarked

            yield read_unmarked(data, reading, format, is_hinted=by_suffix == "metis")
        else:
            yield functions_of(format).read(data, reading)
    for doubt in reading.doubts:
        warnings.warn(f"{name}: {doubt}" if name else doubt, stacklevel=3)


def _finished(graph: Graph, reading: Reading, parts: Parts, complement: bool) -> Graph:
    """The graph with its parts, and its complement if that is wanted."""
    if parts is not None:
        return as_partite(graph, parts, complement=complement)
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
    labels: str | None = None,
) -> Graph:
    """Read a graph from a file.

    Parameters
    ----------
    path : path, or file open for reading
        It may be compressed with gzip, bzip2 or xz. A saved memory is read as its graph.
    format : str, optional
        ``dimacs``, ``dimacs-binary``, ``graphml``, ``gml``, ``json``, ``edgelist``, ``csv``, ``tsv``,
        ``matrix``, ``mtx``, ``metis``, ``pajek``, ``pace``, ``graph6``, ``sparse6`` or ``memory``. The
        default is told from the suffix, and then from the content.
    parts : optional
        As for `as_partite`. The default is the parts that the file records, if it does.
    complement : bool
        Read the edges as conflicts. With parts, given or recorded, only pairs across parts are joined.
    undirected : bool
        Read each arc of a directed file, or each entry of a matrix that is not symmetric, as an edge.
    columns : pair of str or of int, optional
        The columns of an edge list that hold the ends: their names in the header, or their positions from 0.
        The default is told from the names and the contents.

    Returns
    -------
    Graph
        A `PartiteGraph` if `parts` is given, or if the file records parts and no edge lies inside one.
        The labels are the file's. Self-loops, repeated edges and the attributes of edges are dropped.

    Warns
    -----
    UserWarning
        If the file can be read in two ways. The message says which was taken, and how to get the other.

    Raises
    ------
    InputError
        If the file is missing, damaged, cut short, directed or past a limit. It names the file and the place.

    Examples
    --------
    >>> import io
    >>> read(io.StringIO("p edge 4 2\\ne 1 3\\ne 2 4\\n"), parts=2, complement=True).edges()
    [(1, 4), (2, 3)]
    """
    reading = Reading(bool(undirected), _checked_columns(columns), encoding, labels=labels)
    (graph,) = _parsed(path, format, reading, several=False)
    return _finished(graph, reading, parts, complement)


def read_all(
    path: File,
    *,
    format: str | None = None,
    parts: Parts = None,
    complement: bool = False,
    undirected: bool = False,
    columns: Sequence[str | int] | None = None,
) -> Iterator[Graph]:
    """As `read`, but lazily give every graph of a graph6 or sparse6 file, and the one graph of any other."""
    reading = Reading(bool(undirected), _checked_columns(columns))
    for graph in _parsed(path, format, reading, several=True):
        yield _finished(graph, reading, parts, complement)


def _to_open_file(file: IO[Any], format: str, pieces: Iterable[bytes]) -> None:
    takes_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
    if takes_text and format == "dimacs-binary":
        raise InputError("binary DIMACS needs a file that is open in binary mode")
    for piece in pieces:
        file.write(piece.decode() if takes_text else piece)


def _edge_attributes(G: Any, graph: Graph) -> list[Any]:
    """The names of what the edges of `G` have, which its `graph` lacks."""
    names: set[Any] = set(graph.edge_attribute_names)
    if is_instance(G, "networkx", "Graph"):
        for _, neighbors in G.adjacency():
            for attributes in filter(None, neighbors.values()):
                names.update(*attributes.values() if G.is_multigraph() else [attributes])
    elif is_instance(G, "igraph", "Graph"):
        names.update(G.es.attribute_names() if G.ecount() else ())
    elif hasattr(G, "shape"):
        entries = np.asarray(np.ma.filled(G.tocoo().data if hasattr(G, "tocoo") else G, 0))
        if entries.dtype.kind in "iufc" and ((entries != 0) & (entries != 1)).any():
            names.add("weight")
    return sorted(names, key=str)


def write(G: Any, path: File, *, format: str | None = None, strict: bool = False) -> None:
    """Write a graph to a file. The same graph always gives the same bytes.

    Parameters
    ----------
    G : anything that `as_graph` takes
    path : path, or file open for writing
        A path is replaced whole or not at all, and is compressed if it ends in ``.gz``, ``.bz2`` or ``.xz``.
        An open file is neither compressed nor closed.
    format : str, optional
        ``dimacs``, ``dimacs-binary``, ``graphml``, ``gml``, ``json``, ``edgelist``, ``csv``, ``tsv``,
        ``matrix``, ``mtx``, ``metis``, ``pajek``, ``pace``, ``graph6``, ``sparse6`` or ``dot``. The
        default is told from the suffix.
    strict : bool
        Raise, and write nothing, if labels, parts or vertex attributes would be lost. The loss of the
        attributes of edges is a warning even then.

    Warns
    -----
    LossWarning
        If the format cannot hold the labels, the parts or a vertex attribute; or if the edges have
        attributes, or had some in the file that the graph was read from. The shape is always kept.

    Raises
    ------
    InputError
        If the format is unknown, the graph is past its limit, or the path cannot be written.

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
    messages = [f"the format {format} cannot hold {'; nor '.join(lost)}"] if lost else []
    if messages and strict:
        raise InputError(messages[0])
    tells_its_own_losses = format in ("graphml", "gexf", "gml", "json", "dot", "mtx", "pajek")
    if not tells_its_own_losses and (names := _edge_attributes(G, graph)):
        messages.append(f"the attributes of edges are not written ({first_few(names)})")
    if messages:
        warnings.warn("; and ".join(messages), LossWarning, stacklevel=2)
    if not isinstance(path, str | os.PathLike):
        return _to_open_file(path, format, pieces)
    with replacing(name) as file, packing(file, told_by_name(name)[1]) as stream:
        for piece in pieces:
            stream.write(piece)
