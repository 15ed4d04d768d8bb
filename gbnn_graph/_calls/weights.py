"""Vertex weights, checked and put in an array."""

import math
import numbers
import sys
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from gbnn_graph._kernels.arrays import Array
from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph, PartiteGraph
from gbnn_graph.graph.internal import column_of, is_instance, labels_of, partition_of, prepared_for

Weight: TypeAlias = str | Mapping[Any, Any] | Sequence[Any] | Array | None


def _looked_up(graph: Graph, weights: Mapping[Any, Any]) -> list[Any]:
    values = []
    for label in graph:
        try:
            values.append(weights[label])
        except KeyError:
            message = f"the vertex {label!r} has no weight"
            try:
                labels_of(graph).indices(list(weights))
            except InputError as stray:  # the keys may be of another kind than the vertices
                message += f", and the key {stray}"
            raise InputError(message) from None
    return values


def _plain_numbers(graph: Graph, values: Sequence[Any]) -> list[Any]:
    plain: list[Any] = []
    for label, value in zip(graph, values, strict=True):
        if type(value) is int or isinstance(value, numbers.Integral | np.bool_):
            plain.append(int(value))
        elif value is None:
            raise InputError(f"the vertex {label!r} has no weight")
        elif isinstance(value, numbers.Real) and math.isfinite(value):
            plain.append(float(value))
        else:
            raise InputError(f"the weight of vertex {label!r} must be a finite number, not {value!r}")
    return plain


def _refuse_overflow(graph: Graph, plain: Sequence[Any], across_parts: bool, dtype: str) -> None:
    ceiling = 2**63 - 1 if dtype == "int64" else sys.float_info.max
    if max(max(plain, default=0), -min(plain, default=0)) * len(plain) <= ceiling:
        return
    highs = lows = plain
    if across_parts and isinstance(graph, PartiteGraph):  # a sum has one term from each part
        ordered = [plain[v] for v in partition_of(graph).members.tolist()]
        groups = [ordered[start:stop] or [0] for start, stop in pairwise(partition_of(graph).bounds.tolist())]
        highs, lows = list(map(max, groups)), list(map(min, groups))
    if max(sum(max(value, 0) for value in highs), sum(max(-value, 0) for value in lows)) > ceiling:
        label, value = max(zip(graph, plain, strict=True), key=lambda pair: abs(pair[1]))
        raise InputError(
            f"a sum of the weights could pass {dtype}: the vertex {label!r} alone weighs {value}"
        )


def _checked(graph: Graph, values: Sequence[Any], across_parts: bool) -> Array:
    kinds = set(map(type, values))
    if not (kinds == {int} or (kinds == {float} and math.isfinite(sum(values)))):
        values = _plain_numbers(graph, values)
        kinds = set(map(type, values))
    dtype = "float64" if float in kinds else "int64"
    _refuse_overflow(graph, values, across_parts, dtype)
    return np.fromiter(values, dtype, len(values))


def _refuse_a_column_of_edges(graph: Graph, series: Any) -> None:
    """The row numbers of a table of edges look like vertices, if those are numbers too."""
    is_numbered = is_instance(series.index, "pandas", "RangeIndex") and len(series) > len(graph)
    is_named_so = series.name in graph.edge_attribute_names and series.index.dtype.kind in "iu"
    if is_numbered or is_named_so:
        raise InputError(
            f"weight is a Series of {len(series):,} rows that may be those of a table of edges, and the "
            f"graph has {len(graph):,} vertices; for weights on edges use edge_weight, and if its index "
            "does hold vertices, pass weight=series.to_dict()"
        )


def _in_vertex_order(graph: Graph, weight: Any) -> Sequence[Any]:
    """The values of a mapping, a pandas Series, a sequence or an array."""
    if isinstance(weight, Mapping):
        return _looked_up(graph, weight)
    if is_instance(weight, "pandas", "Series"):
        _refuse_a_column_of_edges(graph, weight)
        if weight.index.has_duplicates:
            twice = weight.index[weight.index.duplicated()].tolist()[0]
            raise InputError(f"the index of the weights has the vertex {twice!r} more than once")
        return _looked_up(graph, weight.to_dict())
    if getattr(weight, "ndim", None) == 1:
        weight = np.asanyarray(weight).tolist()
    if not isinstance(weight, Sequence) or isinstance(weight, bytes):
        shape = f" of shape {weight.shape}" if hasattr(weight, "shape") else ""
        raise InputError(
            "weight must be an attribute's name, a mapping from vertices, or a sequence in vertex order, "
            f"not {type(weight).__name__}{shape}"
        )
    if len(weight) != len(graph):
        raise InputError(
            f"weight must be a number for each of the {len(graph):,} vertices, but it has {len(weight):,}"
        )
    return weight


def weight_array(graph: Graph, weight: Weight, across_parts: bool) -> Array:
    """One weight for each vertex: ``int64`` if all are integers, and otherwise ``float64``."""
    if type(weight) is np.ndarray and weight.shape == (len(graph),) and weight.dtype.kind in "iuf":
        reach = max(weight.max(initial=0).item(), -weight.min(initial=0).item()) * len(graph)
        if reach < 2**63:  # so all are finite and no sum overflows; otherwise the slow way names the culprit
            return weight.astype(np.float64 if weight.dtype.kind == "f" else np.int64)
    if not isinstance(weight, str):
        return _checked(graph, _in_vertex_order(graph, weight), across_parts)
    key = f"weights {across_parts} {weight}"
    if key not in prepared_for(graph):
        if weight in graph.edge_attribute_names and weight not in graph.attribute_names:
            raise InputError(
                f"{weight!r} is an attribute of the edges, and not of the vertices: use edge_weight"
            )
        prepared_for(graph)[key] = _checked(graph, column_of(graph, weight), across_parts)
    return prepared_for(graph)[key]
