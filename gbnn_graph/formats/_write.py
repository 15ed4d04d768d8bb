"""From a graph to a file."""

import io
import os
import warnings
from collections.abc import Iterable
from typing import IO, Any

import numpy as np

from gbnn_graph._support.files import replacing
from gbnn_graph.errors import InputError, LossWarning
from gbnn_graph.formats import _registry
from gbnn_graph.formats._recorded_parts import with_recorded_parts
from gbnn_graph.formats._shared import streams
from gbnn_graph.formats._sheets.cells import first_few
from gbnn_graph.graph import Graph, as_graph
from gbnn_graph.graph.internal import dropped_edge_attributes, is_instance


def _to_open_file(file: IO[Any], format: str, pieces: Iterable[bytes]) -> None:
    takes_text = isinstance(file, io.TextIOBase) or hasattr(file, "encoding")
    if takes_text and format == "dimacs-binary":
        raise InputError("binary DIMACS needs a file that is open in binary mode")
    for piece in pieces:
        file.write(piece.decode() if takes_text else piece)


def _edge_attributes(G: Any, graph: Graph) -> list[Any]:
    """The names of what the edges of `G` have, which its `graph` lacks."""
    names: set[Any] = set(dropped_edge_attributes(graph))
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


def write(G: Any, path: streams.File, *, format: str | None = None, strict: bool = False) -> None:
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
    name = streams.name_of(path, "write")
    format = _registry.format_to_write(name, format)
    lost: list[str] = []
    graph = as_graph(G)
    pieces = _registry.module_of(format).write(with_recorded_parts(graph), lost)
    messages = [f"the format {format} cannot hold {'; nor '.join(lost)}"] if lost else []
    if messages and strict:
        raise InputError(messages[0])
    if names := _edge_attributes(G, graph):
        messages.append(f"the attributes of edges are not written ({first_few(names)})")
    if messages:
        warnings.warn("; and ".join(messages), LossWarning, stacklevel=2)
    if not isinstance(path, str | os.PathLike):
        return _to_open_file(path, format, pieces)
    with replacing(name) as file, streams.packing(file, _registry.told_by_name(name)[1]) as stream:
        for piece in pieces:
            stream.write(piece)
