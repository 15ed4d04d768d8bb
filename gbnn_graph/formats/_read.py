"""From a file to a graph."""

import contextlib
import io
import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from gbnn_graph._support.checks import whole_number
from gbnn_graph.errors import InputError
from gbnn_graph.formats import _registry
from gbnn_graph.formats._recorded_parts import with_recorded_parts
from gbnn_graph.formats._shared import streams
from gbnn_graph.formats._shared.reading import Reading
from gbnn_graph.graph import Graph, PartiteGraph, as_partite
from gbnn_graph.graph.internal import Parts, note_dropped_edge_attributes


def _memory_graph(source: Any) -> Graph:
    from gbnn_graph.memory import load  # not at the top, since it brings Numba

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


def _parsed(file: streams.File, format: str | None, reading: Reading, several: bool) -> Iterator[Graph]:
    """The file's graph; with `several`, one for each line of graph6 or sparse6."""
    name = streams.name_of(file, "read")
    by_suffix = _registry.told_by_name(name)[0]
    given = None if format is None else _registry.format_named(format)
    if (given or by_suffix) == "memory" and isinstance(file, str | os.PathLike):
        yield _memory_graph(file)
        return
    with _blaming(name):
        data = streams.content_of(file)
        if not data or data.isspace():
            raise InputError("the file is empty")
        format = _registry.format_of(data, by_suffix, given)
        if reading.columns is not None and format not in _registry.EDGE_LISTS:
            raise InputError(f"columns are for an edge list, and the format of this file is {format}")
        if format == "memory":
            yield _memory_graph(io.BytesIO(data))
        elif several and format in ("graph6", "sparse6"):
            for number, line in enumerate(io.BytesIO(streams.as_lines(data, any_length=True)), 1):
                if line.strip():
                    with _blaming(f"line {number}"):
                        yield _registry.module_of("graph6").read(line, reading)
        elif given is None and format in (*_registry.EDGE_LISTS, "mtx") and by_suffix != "mtx":
            yield _registry.module_of("unmarked").read(data, reading, format, is_hinted=by_suffix == "metis")
        else:
            yield _registry.module_of(format).read(data, reading)
    for doubt in reading.doubts:
        warnings.warn(f"{name}: {doubt}" if name else doubt, stacklevel=3)


def _finished(graph: Graph, reading: Reading, parts: Parts, complement: bool) -> Graph:
    """The graph with its parts, and its complement if that is wanted."""
    if reading.edge_attributes:
        note_dropped_edge_attributes(graph, sorted(reading.edge_attributes))
    if parts is not None:
        return as_partite(graph, parts, complement=complement)
    graph = with_recorded_parts(graph, inner_edges=complement)
    if not complement:
        return graph
    return as_partite(graph, complement=True) if isinstance(graph, PartiteGraph) else graph.complement()


def read(
    path: streams.File,
    *,
    format: str | None = None,
    parts: Parts = None,
    complement: bool = False,
    undirected: bool = False,
    columns: Sequence[str | int] | None = None,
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
    reading = Reading(bool(undirected), _checked_columns(columns))
    (graph,) = _parsed(path, format, reading, several=False)
    return _finished(graph, reading, parts, complement)


def read_all(
    path: streams.File,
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
