"""A graph from its edges alone: pairs, an array or a DataFrame."""

import numbers
import os
import re
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._support.interrupts import batches, interruptible
from gbnn_graph.errors import InputError
from gbnn_graph.graph._adjacency import from_pairs
from gbnn_graph.graph._columns import from_records
from gbnn_graph.graph._convert import is_instance
from gbnn_graph.graph._edge_data import from_rows
from gbnn_graph.graph._graph import Graph, assemble
from gbnn_graph.graph._labels import (
    Labels,
    ends_of,
    in_fixed_order,
    is_missing,
    numbered_integers,
    refuse_graph,
)
from gbnn_graph.graph._limits import check_size

_ADVICE = "; if the rows hold more than the two ends, say where those are, as in columns=(0, 1)"
# The names that people give to the two ends of an edge, as columns of a DataFrame or a file.
_NAMES_OF_ENDS = (
    ("source", "target"),
    ("source", "destination"),
    ("sourceid", "targetid"),
    ("src", "dst"),
    ("src", "dest"),
    ("from", "to"),
    ("fromnodeid", "tonodeid"),
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
)


def plain_name(name: object) -> str:
    """A column's name without its case and its punctuation."""
    return re.sub(r"[ _.-]", "", str(name).lower())


def named_ends(names: Iterable[object]) -> tuple[int, int] | None:
    """The positions, in rising order, of the two names that say that they are the ends, if two do.

    >>> named_ends(["weight", "To", "From"]), named_ends(["cook", "day"])
    ((1, 2), None)
    """
    plain = list(map(plain_name, names))
    for pair in _NAMES_OF_ENDS:
        if set(pair) <= set(plain):
            first, second = sorted(map(plain.index, pair))
            return first, second
    return None


def _two(columns: Any) -> list[Any]:
    chosen = list(columns) if isinstance(columns, Iterable) and not isinstance(columns, str) else []
    if len(chosen) != 2 or chosen[0] == chosen[1]:
        raise InputError(f"columns must be two different names, or positions from 0, not {columns!r}")
    return chosen


def _positions(columns: Any, names: list[Any]) -> Sequence[int]:
    """Where the two ends stand among columns with these names. A name wins over a position."""
    if columns is None:
        if len(names) == 2:
            return 0, 1
        if found := named_ends(list(map(str, names))):
            return found
        raise InputError(f"cannot tell the two ends among the columns {names}; name them with columns=")
    chosen = _two(columns)
    if all(names.count(column) == 1 for column in chosen):
        return list(map(names.index, chosen))
    if all(isinstance(column, numbers.Integral) and column in range(len(names)) for column in chosen):
        return chosen
    raise InputError(f"columns={columns!r} does not pick two of the columns {names}")


def _no_vertex(edge: int, value: Any) -> InputError:
    return InputError(f"edge {edge} lacks an end: it has {value!r} in its place")


def _ends_of_frame(frame: Any, columns: Any) -> Array:
    both = frame.iloc[:, list(_positions(columns, frame.columns.tolist()))]
    if len(missing := np.argwhere(both.isna().to_numpy())):
        raise _no_vertex(missing[0, 0], both.iat[*missing[0]])
    u, v = (both.iloc[:, side].to_numpy() for side in (0, 1))
    if u.dtype == v.dtype and u.dtype.kind in "iuf":
        return np.column_stack([u, v])
    ends = both.astype(object).to_numpy(copy=True)  # a common numeric type could round large integers
    for side, own, other in (0, u, v), (1, v, u):
        if (
            own.dtype.kind == "f" and other.dtype.kind in "iu"
        ):  # pandas makes floats of a column that had gaps
            ends[:, side] = [int(end) if end.is_integer() else end for end in own.tolist()]
    return ends


def _other_columns(frame: Any, columns: Any) -> dict[Any, Any]:
    """A copy of each column that holds no ends, with None for each cell that is empty."""
    ends, others = _positions(columns, frame.columns.tolist()), {}
    for position, (name, cells) in enumerate(frame.items()):
        if position in ends:
            continue
        if name in others:
            raise InputError(f"two columns are named {name!r}, and an edge has one attribute of each name")
        if isinstance(cells.dtype, np.dtype) and cells.dtype.kind in "biuf":
            others[name] = cells.to_numpy(copy=True)
        else:
            others[name] = np.where(cells.isna().to_numpy(), None, cells.astype(object).to_numpy())
    return others


def _ends_of_array(edges: Array, columns: Any) -> Array:
    if columns is None and edges.shape[1] != 2:
        hint = "; pass its transpose if each column is an edge" if len(edges) == 2 else _ADVICE
        raise InputError(f"an array of edges must have the shape (m, 2), not {edges.shape}{hint}")
    if columns is not None:
        edges = edges[:, list(_positions(columns, list(range(edges.shape[1]))))]
    if np.any(getattr(edges, "mask", False)):
        raise _no_vertex(np.argwhere(np.ma.getmaskarray(edges))[0, 0], np.ma.masked)
    return np.asarray(edges)


def _picked(rows: Iterable[Any], columns: Any) -> Iterator[Any]:
    """Each row as a triple. Its other cells are attributes, named by their keys or else their positions."""
    first, second = _two(columns)
    for number, row in enumerate(rows):
        try:
            u, v = row[first], row[second]
            if isinstance(row, Mapping):
                others = {name: cell for name, cell in row.items() if name not in (first, second)}
            else:
                names = getattr(row, "_fields", None) or [f"column {at}" for at in range(len(row))]
                ends = [at % len(row) for at in (first, second) if isinstance(at, numbers.Integral)]
                others = {names[at]: cell for at, cell in enumerate(row) if at not in ends}
        except (TypeError, LookupError):
            raise InputError(f"edge {number}, {row!r}, does not have the columns {columns!r}") from None
        yield u, v, others


def _ends_and_columns(edges: Any, columns: Any) -> tuple[Array | list[Any], dict[Any, Any]]:
    """The two ends of each edge in turn, and the attributes of the edges."""
    if is_instance(edges, "pandas", "DataFrame"):
        return _ends_of_frame(edges, columns).ravel(), _other_columns(edges, columns)
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        pairs, every = _ends_of_array(edges, columns), list(range(edges.shape[1]))
        others = [at for at in every if at not in _positions(columns, every)]
        cells = edges.T.tolist() if np.any(getattr(edges, "mask", False)) else np.asarray(edges).T
        return pairs.ravel(), {f"column {at}": cells[at].copy() for at in others}
    refuse_graph(edges)
    if isinstance(edges, str | bytes | os.PathLike):
        raise InputError(
            f"edges must be pairs of vertices, not {edges!r}; to open a file, use gbnn_graph.read"
        )
    if isinstance(edges, Mapping) and not isinstance(next(iter(edges), ()), tuple):
        raise InputError(
            "edges must be pairs of vertices, not a mapping; networkx.Graph takes one of neighbours"
        )
    if isinstance(edges, set | frozenset):
        edges = in_fixed_order(edges, "edges")
    if columns is not None and isinstance(edges, Iterable):
        edges = _picked(edges, columns)
    ends, records = ends_of(edges, _ADVICE)
    return ends, from_records(len(ends) // 2, records)


def _as_integers(ends: Array | list[Any]) -> Indices | None:
    """The ends as 64-bit integers, if they all are such. ``np.loadtxt`` gives them as floats."""
    if isinstance(ends, np.ndarray):
        kind = ends.dtype.kind
        if kind == "f":
            is_whole = bool((np.abs(ends) < np.float64(2**53)).all() and (ends == np.floor(ends)).all())
        else:
            is_whole = kind == "i" or (kind == "u" and ends.max(initial=0) < 2**63)
        return ends.astype(np.int64, copy=False) if is_whole else None
    pieces = [np.empty(0, np.int64)]
    for batch in batches(ends):
        if not all(kind is int or issubclass(kind, np.integer) for kind in set(map(type, batch))):
            return None
        try:
            pieces.append(np.fromiter(batch, np.int64, len(batch)))
        except OverflowError:
            return None
    return np.concatenate(pieces)


def _check_labels(labels: Sequence[Any], numbered: list[int], are_declared: bool) -> None:
    """Refuse a missing value, and a number that also occurs as text unless the caller has listed both."""
    texts = {label for label in labels if isinstance(label, str)}
    for position, label in enumerate(labels) if len(texts) < len(labels) else ():
        if is_missing(label):
            raise _no_vertex(numbered.index(position) // 2, label)
        if isinstance(label, numbers.Number) and str(label) in texts and not are_declared:
            raise InputError(
                f"the ends have both the number {label} and the text '{label}'; give them one type if they "
                "are one vertex, or list both in vertices= if they are two"
            )


def _numbered(ends: Array | list[Any], are_declared: bool) -> tuple[Sequence[Any], Indices]:
    """The labels in vertex order, and the ends as positions among them."""
    if isinstance(ends, np.ndarray) and ends.dtype.kind == "O":
        ends = ends.tolist()
    integers = _as_integers(ends)
    if integers is not None:
        return interruptible(len(integers), lambda: numbered_integers(integers))
    ends = ends.tolist() if isinstance(ends, np.ndarray) else ends
    positions: dict[Any, int] = {}
    try:
        numbered = [positions.setdefault(label, len(positions)) for label in ends]
    except TypeError:
        Labels.checked([label for label in ends if not isinstance(label, Hashable)][:1])
        raise InputError("the ends of the edges must be hashable") from None
    labels = list(positions)
    _check_labels(labels, numbered, are_declared)
    return labels, np.array(numbered, np.int64)


def from_edges(
    edges: Any, *, vertices: Iterable[Hashable] | None = None, columns: Sequence[Any] | None = None
) -> Graph:
    """Make a graph from a list of its edges, with no need to name the vertices first.

    Parameters
    ----------
    edges : iterable of pairs or triples, array of shape (m, 2), or DataFrame
        Triples are as for `Graph`. The other columns of a wider row become attributes of its edge, under
        their names, or else as ``column 2`` and so on. An edge that is listed twice, in either direction,
        counts once.
    vertices : iterable of hashables, optional
        All the vertices in order, isolated ones included. The default is those that the edges name: in
        rising order if they are all integers, and otherwise in order of first appearance.
    columns : pair, optional
        Where the two ends stand in a wider row: two names, or two positions from 0. A DataFrame needs it
        unless it has just two columns, or two with names such as ``source`` and ``target``.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If a row is no pair, an end is missing or not in `vertices`, or the two columns cannot be told.

    Examples
    --------
    >>> from_edges([("ann", "bob"), ("bob", "cy")]).vertices
    ('ann', 'bob', 'cy')
    >>> from_edges([(0.5, 2, 1)], columns=(1, 2), vertices=range(4))
    <Graph: 4 vertices, 1 edges>
    """
    given = None if vertices is None else Labels.checked(in_fixed_order(vertices, "vertices"))
    if isinstance(edges, np.ndarray) and edges.ndim == 2:
        check_size(0, len(edges))
    listed, attributes = _ends_and_columns(edges, columns)
    found, ends = _numbered(listed, given is not None)
    if given is not None and given.items != found:
        try:
            ends = given.indices(found)[ends]
        except InputError as error:
            raise InputError(f"an edge ends nowhere: {error}") from None
    labels = given or Labels(found)
    if attributes and ends is listed:  # which may be the caller's own array
        ends = ends.copy()
    u, v = ends[::2], ends[1::2]
    return assemble(labels, from_pairs(len(labels.items), u, v), {})._keep(from_rows(u, v, attributes), None)
