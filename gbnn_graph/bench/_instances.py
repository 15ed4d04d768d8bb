"""The graphs of a race, each read, checked against its question, and ready to be sent to a worker."""

import hashlib
import pickle
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph._calls.options import prepare
from gbnn_graph._kernels.arrays import Array
from gbnn_graph._runtime.tasks import TASKS, default_task
from gbnn_graph._runtime.weights import Weight
from gbnn_graph.bench._sources import Origin, named_origins
from gbnn_graph.errors import InputError
from gbnn_graph.formats.internal import read_all
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite
from gbnn_graph.graph.internal import Dense, Parts, adjacency_of, bare, columns_of, has_parts, partition_of

_MOST_IN_A_FILE = 100_000


class Instance(NamedTuple):
    name: str
    task: str
    pickled: bytes  # the graph on 0..n-1, with any weights as its attribute ``weight``
    facts: dict[str, Any]  # the fields of a row that describe it
    digest: str


class Asked(NamedTuple):
    """The arguments of `run` that say what to find."""

    task: str | None = None
    weight: Weight = None
    size: int | None = None


def _digest(graph: Graph, weights: Array | None) -> str:
    held = adjacency_of(graph)
    arrays: list[Array] = [held.rows()] if isinstance(held, Dense) else [held.starts, held.targets]
    if isinstance(graph, PartiteGraph):
        arrays += partition_of(graph).members, partition_of(graph).bounds
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.shape}".encode() + np.ascontiguousarray(array).astype("<u8").tobytes())
    if weights is not None:
        digest.update(repr(weights.tolist()).encode())
    return digest.hexdigest()[:16]


def _graphs(origin: Origin, parts: Parts, complement: bool, **reading: Any) -> Iterator[Graph]:
    if isinstance(origin, Path):
        yield from read_all(origin, parts=parts, complement=complement, **reading)
        return
    graph = as_graph(origin(), undirected=reading.get("undirected", False))
    if parts is not None or has_parts(graph):
        yield as_partite(graph, parts, complement=complement)
    else:
        yield graph.complement() if complement else graph


def _instance(name: str, graph: Graph, asked: Asked) -> Instance:
    wanted = asked.task or default_task(isinstance(graph, PartiteGraph) or asked.size is not None)
    call = prepare(graph, None, TASKS[wanted], "auto", weight=asked.weight, size=asked.size)
    graph, weights = call.graph, call.request.weights
    facts = {
        "vertices": len(graph),
        "edges": graph.number_of_edges(),
        "parts": len(graph.part_names) if isinstance(graph, PartiteGraph) else None,
        "weighted": weights is not None,
        "wanted_size": asked.size,
    }
    plain = bare(graph, weights=weights)
    return Instance(name, call.request.task, pickle.dumps(plain), facts, _digest(plain, weights))


def _of_origin(name: str, origin: Origin, asked: Asked, reading: dict[str, Any]) -> list[Instance]:
    """Its one instance, or those of a file of many graphs, which are numbered from 1."""
    found: list[Instance] = []
    for graph in _graphs(origin, **reading):
        if len(found) == _MOST_IN_A_FILE:
            raise InputError(f"it holds more than {_MOST_IN_A_FILE:,} graphs")
        found.append(_instance(f"{name}#{len(found) + 1}", graph, asked))
        unused = TASKS[found[-1].task].optimises and not found[-1].facts["weighted"]
        if unused and isinstance(origin, Path) and "weight" in columns_of(graph):
            warnings.warn(f"{origin} has weights, which count only with --weight weight", stacklevel=4)
    return found if len(found) > 1 else [found[0]._replace(name=name)]


def gather(given: Any, asked: Asked, progress: Callable[..., None], **reading: Any) -> list[Instance]:
    """Read everything now, so that a bad file shows before the race and not hours into it."""
    origins = named_origins(given, reading.get("format") is not None)
    instances: dict[str, Instance] = {}
    if not origins:
        raise InputError("there is no instance to race on")
    for done, (name, origin) in enumerate(origins.items()):
        progress(f"reading {name}", done, len(origins))
        try:
            found = _of_origin(name, origin, asked, reading)
        except InputError as error:
            if str(origin) in str(error):
                raise
            raise InputError(f"{origin if isinstance(origin, Path) else name}: {error}") from None
        for instance in found:
            if instances.setdefault(instance.name, instance) is not instance:
                raise InputError(f"two instances are named {instance.name!r}")
    return list(instances.values())
