"""Edge weights in any form that a user may give, checked and listed. Self-loops weigh nothing."""

import math
import numbers
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gbnn_graph._kernels.arrays import Array, Indices
from gbnn_graph._kernels.bits import row_blocks, unpack
from gbnn_graph._runtime.edge_weights import EdgeWeights
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Dense, adjacency_of, edge_column_of, is_instance, labels_of

_MOST = 2**63 - 1


class _Edges:
    """Some edges of a graph, sorted and with u < v, which an error can name."""

    def __init__(self, graph: Graph, u: Indices, v: Indices) -> None:
        self.graph, self.u, self.v = graph, u, v

    def error(self, at: Any, what: str) -> InputError:
        labels = labels_of(self.graph).items
        return InputError(f"the edge {(labels[self.u[at]], labels[self.v[at]])!r} {what}")

    def _plain(self, at: int, value: Any) -> int | float:
        if isinstance(value, numbers.Integral | np.bool_):
            if abs(int(value)) > _MOST:
                raise self.error(at, f"weighs {value}, which is past int64")
            return int(value)
        if isinstance(value, numbers.Real) and math.isfinite(value):
            return float(value)
        if value is None:
            raise self.error(at, "has no weight")
        if isinstance(value, tuple) and len(value) > 1:
            raise self.error(at, f"has the different weights {value!r}")
        raise self.error(at, f"must weigh a finite number, not {value!r}")

    def numbers(self, values: Array | list[Any]) -> Array:
        """One value for each edge: ``int64`` if all are integers, and otherwise ``float64``."""
        if isinstance(values, list) and set(map(type, values)) in ({int}, {float}):
            plain = np.array(values)  # Integers past int64 may come out as floats.
            values = plain if plain.dtype.kind == np.dtype(type(values[0])).kind else values
        if isinstance(values, np.ndarray):
            if type(values) is np.ndarray and values.dtype.kind in "biuf":
                is_float = values.dtype.kind == "f"
                most = sys.float_info.max if is_float else _MOST
                if (
                    -most <= values.min(initial=0).item() and values.max(initial=0).item() <= most
                ):  # so no NaN
                    return values.astype(np.float64 if is_float else np.int64, copy=False)
            values = values.tolist()
        values = [self._plain(at, value) for at, value in enumerate(values)]  # which names any culprit
        return np.array(values, np.float64 if float in map(type, values) else np.int64)

    def agreed(self, forward: Array | list[Any], backward: Array | list[Any]) -> Array:
        """The weights, which must be the same in both directions."""
        one, other = self.numbers(forward), self.numbers(backward)
        for at in np.flatnonzero(one != other)[:1]:
            raise self.error(at, f"weighs {one[at]} in one direction and {other[at]} in the other")
        return one


def _of_attribute(graph: Graph, name: str) -> tuple[_Edges, Array]:
    edges, (u, v, values) = _Edges(graph, *adjacency_of(graph).pairs()), edge_column_of(graph, name)
    proper = u != v
    if np.count_nonzero(proper) < len(edges.u):
        has_one = np.isin(edges.u * len(graph) + edges.v, u * len(graph) + v)
        raise edges.error(has_one.argmin(), f"has no {name!r}")
    return edges, edges.numbers(values[proper])


def _of_mapping(graph: Graph, weights: Mapping[Any, Any]) -> tuple[_Edges, Array]:
    edges = _Edges(graph, *adjacency_of(graph).pairs())
    forward, backward = list[Any](), list[Any]()
    for u, v in labels_of(graph).pairs(edges.u, edges.v):
        one, other = weights.get((u, v)), weights.get((v, u))
        if one is None and other is None and (one := weights.get(frozenset((u, v)))) is None:
            try:
                one = weights[u, v]  # A defaultdict or a Counter has a weight for any pair.
            except KeyError:
                raise edges.error(len(forward), "has no weight") from None
        forward.append(other if one is None else one)
        backward.append(one if other is None else other)
    return edges, edges.agreed(forward, backward)


def _of_matrix(graph: Graph, matrix: Any) -> tuple[_Edges, Array]:
    order, adjacency = len(graph), adjacency_of(graph)
    if matrix.shape != (order, order):
        raise InputError(f"edge_weight must be a matrix of shape {(order, order)}, not {matrix.shape}")
    if isinstance(adjacency, Dense) and type(matrix) is np.ndarray and matrix.dtype.kind in "biuf":
        cells = [np.empty(0, np.int64)]  # Most of a table of costs may be 0, and need not be listed.
        for block in row_blocks(order, 8 * order):
            counts = np.logical_or(matrix[block] != 0, (matrix[:, block] != 0).T)
            counts &= unpack(adjacency.rows()[block], order)
            cells.append(np.flatnonzero(np.triu(counts, block.start)) + block.start * order)
        listed = np.concatenate(cells)
        u = listed // max(order, 1)
        v = listed - u * order
    else:
        u, v = adjacency.pairs()
    edges = _Edges(graph, u, v)
    return edges, edges.agreed(matrix[u, v], matrix[v, u]) if len(u) else np.empty(0, np.int64)


def _as_matrix(graph: Graph, given: Any) -> Any:
    """What can be indexed by two arrays of positions. A DataFrame is matched by its labels."""
    if is_instance(given, "pandas", "DataFrame"):
        for axis, names in ("rows", given.index), ("columns", given.columns):
            if names.has_duplicates or not all(label in names for label in graph):
                raise InputError(f"the {axis} of edge_weight must have each vertex as a label, once")
        return given.loc[list(graph), list(graph)].to_numpy()
    if "scipy.sparse" in sys.modules and sys.modules["scipy.sparse"].issparse(given):
        return sys.modules["scipy.sparse"].csr_array(given)
    if isinstance(given, np.ndarray):
        return given if is_instance(given, "numpy.ma", "MaskedArray") else np.asarray(given)
    if isinstance(given, Sequence) and not isinstance(given, bytes):
        return np.array(given, object)
    raise InputError(
        "edge_weight must be an attribute's name, a mapping from pairs of vertices, or a symmetric matrix, "
        f"not {type(given).__name__}"
    )


def checked(graph: Graph, given: Any, weights: Array | None) -> EdgeWeights:
    """The weights of the edges. With those of the vertices, `weights`, no sum of floats may overflow.

    If nothing is `given`, each edge weighs 0.
    """
    if given is None:
        return EdgeWeights.of_nothing(len(graph))
    if is_instance(given, "pandas", "Series"):
        if given.index.has_duplicates:
            twice = given.index[given.index.duplicated()].tolist()[0]
            raise InputError(f"the index of edge_weight has the edge {twice!r} more than once")
        given = given.to_dict()
    if isinstance(given, str):
        edges, values = _of_attribute(graph, given)
    elif isinstance(given, Mapping):
        edges, values = _of_mapping(graph, given)
    else:
        edges, values = _of_matrix(graph, _as_matrix(graph, given))
    if values.dtype.kind == "f":
        with np.errstate(over="ignore"):
            reach = np.abs(values).sum() + (0 if weights is None else np.abs(weights).sum())
        if not reach < sys.float_info.max / 4:
            at = np.abs(values).argmax()
            raise edges.error(at, f"alone weighs {values[at]}, and a sum of the weights could pass float64")
    counts = slice(None) if values.all() else values != 0
    return EdgeWeights(len(graph), edges.u[counts], edges.v[counts], values[counts])
