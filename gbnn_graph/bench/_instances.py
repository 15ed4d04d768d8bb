"""The graphs of a race, from files, folders, families or memory: named, read, and checked for the task."""

import hashlib
import inspect
import itertools
import os
import pickle
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gbnn_graph import generators
from gbnn_graph._calls.dispatch import EdgeWeight, prepare
from gbnn_graph._calls.weights import Weight
from gbnn_graph._kernels.arrays import Array
from gbnn_graph._runtime.edge_weights import EdgeWeights
from gbnn_graph._runtime.tasks import COMMAND_TASKS, default_task
from gbnn_graph._support.checks import unknown
from gbnn_graph.bench._folder import ASIDE, RESULTS
from gbnn_graph.bench._rows import Packed, printable
from gbnn_graph.errors import InputError
from gbnn_graph.formats.internal import read_all, told_by_name
from gbnn_graph.graph import Graph, PartiteGraph, as_graph, as_partite
from gbnn_graph.graph.internal import (
    Dense,
    Parts,
    adjacency_of,
    bare,
    columns_of,
    has_parts,
    partition_of,
    with_edge_data,
)

_Origin = Path | Callable[[], Any]  # a file, or what makes a graph

_FAMILY = re.compile(r"([A-Za-z_-]+):(\w+=.*)")
_NOTES = re.compile(r"(?i)readme|licen[cs]e|.*\.(md|rst|pdf|png)$")
_MAX_FAMILY = 100_000
_MOST_IN_A_FILE = 100_000


class _NamedOrigin(NamedTuple):
    names: tuple[str, ...]  # the shortest that no other source has is taken
    origin: _Origin


def _values(text: str) -> Iterable[object]:
    if span := re.fullmatch(r"(\d{1,18})\.\.(\d{1,18})", text):
        numbers = range(int(span[1]), int(span[2]) + 1)
        if not 0 < len(numbers) <= _MAX_FAMILY:
            raise InputError(f"the range {text} must hold from 1 to {_MAX_FAMILY:,} numbers")
        return numbers
    if text.lower() in ("true", "false"):
        return [text.lower() == "true"]
    try:
        return [int(text) if text.isdecimal() else float(text)]
    except ValueError:
        raise InputError(f"{text!r} is not a number, a range such as 1..5, true or false") from None


def _family(family: str, settings: str) -> Iterator[_NamedOrigin]:
    known = generators.by_name()
    if (generator := known.get(family.replace("_", "-"))) is None:
        raise unknown("family", family, known)
    options: dict[str, Any] = {}
    for name, _, text in (setting.strip().partition("=") for setting in settings.split(",")):
        if name in options:
            raise InputError(f"{name} is given twice")
        options[name] = _values(text)
    options.setdefault("seed", [0])
    signature = inspect.signature(generator)
    try:
        signature.bind(**options)
    except TypeError as error:
        raise InputError(f"{error}; {family} takes {', '.join(signature.parameters)}") from None
    for number, values in enumerate(itertools.product(*options.values())):
        if number == _MAX_FAMILY:
            raise InputError(f"the ranges make more than {_MAX_FAMILY:,} graphs")
        chosen = dict(zip(options, values, strict=True))
        spelled = ",".join(f"{name}={value}".lower() for name, value in chosen.items())
        yield _NamedOrigin((f"{family}:{spelled}",), partial(generator, **chosen))


def _file(path: Path) -> _NamedOrigin:
    stem = path.name
    while any(told_by_name(stem)):
        stem = Path(stem).stem
    return _NamedOrigin((stem, path.name, f"{path.absolute().parent.name}/{path.name}", str(path)), path)


def _files(folder: Path, any_suffix: bool) -> list[_NamedOrigin]:
    paths = [p for p in sorted(folder.iterdir()) if p.name[0] != "." and p.name not in (RESULTS, ASIDE)]
    paths = [path for path in paths if not _NOTES.match(path.name)]
    taken = [path for path in paths if path.is_file() and (any_suffix or told_by_name(path.name)[0])]
    if not taken:
        raise InputError(f"{folder} holds no graph file with a known suffix; name the files, or the format")
    if left := [path.name for path in paths if path.is_file() and path not in taken]:
        warnings.warn(f"in {folder}, left out for an unknown suffix: {', '.join(left[:5])}", stacklevel=6)
    return list(map(_file, taken))


def _itself(graph: Any) -> Any:
    return graph


def _sources(given: Any, any_suffix: bool) -> Iterator[_NamedOrigin]:
    if isinstance(given, Mapping):
        for name, value in given.items():
            origin = Path(value) if isinstance(value, str | os.PathLike) else partial(_itself, value)
            yield _NamedOrigin((str(name),), origin)
    elif isinstance(given, str) and (found := _FAMILY.fullmatch(given)) and not os.path.exists(given):
        try:
            yield from _family(*found.groups())
        except InputError as error:
            raise InputError(f"{given}: {error}") from None
    elif isinstance(given, str | os.PathLike):
        yield from _files(Path(given), any_suffix) if os.path.isdir(given) else [_file(Path(given))]
    elif isinstance(given, list | tuple | Iterator):
        for item in given:
            yield from _sources(item, any_suffix)
    else:
        raise InputError(
            "an instance is a file, a folder, a family such as 'model-rb:k=20,seed=1..3', or a graph "
            f"under a name, as in {{'mine': graph}}; not {type(given).__name__}"
        )


def _named_origins(given: Any, any_suffix: bool) -> dict[str, _Origin]:
    """Where each graph comes from, under its shortest distinct name. A file given twice counts once."""
    distinct = {
        (source.names[0], source.origin.resolve() if isinstance(source.origin, Path) else number): source
        for number, source in enumerate(_sources(given, any_suffix))
    }
    uses = Counter(name for source in distinct.values() for name in set(source.names))
    named = {}
    for source in distinct.values():
        name = printable(next((name for name in source.names if uses[name] == 1), source.names[-1]))
        if name in named:
            raise InputError(f"two instances are named {name!r}")
        named[name] = source.origin
    return named


class Instance(NamedTuple):
    name: str
    task: str
    graph: Packed
    facts: dict[str, Any]  # the fields of a row that describe it
    digest: str


class Asked(NamedTuple):
    """The arguments of `run` that say what to find."""

    task: str | None = None
    weight: Weight = None
    size: int | None = None
    edge_weight: EdgeWeight = None


def _digest(graph: Graph, weights: Array | None, of_edges: EdgeWeights | None) -> str:
    held = adjacency_of(graph)
    arrays: list[Array] = [held.rows()] if isinstance(held, Dense) else [held.starts, held.targets]
    if isinstance(graph, PartiteGraph):
        arrays += partition_of(graph).members, partition_of(graph).bounds
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(f"{array.shape}".encode() + np.ascontiguousarray(array).astype("<u8").tobytes())
    if weights is not None:
        digest.update(repr(weights.tolist()).encode())
    if of_edges is not None:
        digest.update(f"edges {of_edges.values.dtype.kind}".encode())
        for array in of_edges.u, of_edges.v, of_edges.values:
            digest.update(array.astype("<f8" if array.dtype.kind == "f" else "<i8").tobytes())
    return digest.hexdigest()[:16]


def _graphs(origin: _Origin, parts: Parts, complement: bool, **reading: Any) -> Iterator[Graph]:
    if isinstance(origin, Path):
        yield from read_all(origin, parts=parts, complement=complement, **reading)
        return
    graph = as_graph(origin(), undirected=reading.get("undirected", False))
    if parts is not None or has_parts(graph):
        yield as_partite(graph, parts, complement=complement)
    else:
        yield graph.complement() if complement else graph


def _with_edge_weights(graph: Graph, listed: EdgeWeights) -> Graph:
    """The graph with the attribute ``weight`` on every edge, those that weigh 0 included."""
    u, v = adjacency_of(graph).pairs()
    values = np.zeros(len(u), listed.values.dtype)
    values[(u * len(graph) + v).searchsorted(listed.u * len(graph) + listed.v)] = listed.values
    return with_edge_data(graph, u, v, {"weight": values})


def _with_costs(origin: _Origin, asked: Asked, reading: dict[str, Any]) -> Asked:
    """What to ask of one source. A ``.wcsp`` file is about its costs, unless the caller asks otherwise."""
    if not isinstance(origin, Path) or (reading.get("format") or told_by_name(origin.name)[0]) != "wcsp":
        return asked
    others = asked.weight, asked.edge_weight, asked.size, reading["parts"]
    if (
        asked.task not in (None, "first", "heaviest")
        or reading["complement"]
        or any(o is not None for o in others)
    ):
        return asked
    return asked._replace(weight="weight", edge_weight="weight")


def _instance(name: str, graph: Graph, asked: Asked) -> Instance:
    wanted = asked.task or default_task(isinstance(graph, PartiteGraph) or asked.size is not None)
    if COMMAND_TASKS[wanted].kind == "partition" and not (asked.weight is asked.edge_weight is None):
        raise InputError(f"the task {wanted!r} takes no weights")
    call = prepare(
        graph,
        None,
        COMMAND_TASKS[wanted],
        "auto",
        weight=asked.weight,
        edge_weight=asked.edge_weight,
        size=asked.size,
    )
    graph, weights = call.graph, call.request.weights
    of_edges = None if asked.edge_weight is None else call.request.edge_weights
    counted = ("weight",) * (weights is not None) + ("edge_weight",) * (of_edges is not None)
    facts = {
        "vertices": len(graph),
        "edges": graph.number_of_edges(),
        "parts": len(graph.part_names) if isinstance(graph, PartiteGraph) else None,
        "weighted": bool(counted),
        "wanted_size": asked.size,
    }
    plain = bare(graph, weights=weights)
    if of_edges is not None:
        plain = _with_edge_weights(plain, of_edges)
    packed = Packed(pickle.dumps(plain), counted)
    return Instance(name, call.request.task, packed, facts, _digest(plain, weights, of_edges))


def _of_origin(name: str, origin: _Origin, asked: Asked, reading: dict[str, Any]) -> list[Instance]:
    """Its one instance, or those of a file of many graphs, which are numbered from 1."""
    found: list[Instance] = []
    asked = _with_costs(origin, asked, reading)
    for graph in _graphs(origin, **reading):
        if len(found) == _MOST_IN_A_FILE:
            raise InputError(f"it holds more than {_MOST_IN_A_FILE:,} graphs")
        found.append(_instance(f"{name}#{len(found) + 1}", graph, asked))
        unused = COMMAND_TASKS[found[-1].task].optimises and not found[-1].facts["weighted"]
        if unused and isinstance(origin, Path) and "weight" in columns_of(graph):
            warnings.warn(f"{origin} has weights, which count only with --weight weight", stacklevel=4)
    return found if len(found) > 1 else [found[0]._replace(name=name)]


def gather(given: Any, asked: Asked, progress: Callable[..., None], **reading: Any) -> list[Instance]:
    """Read everything now, so that a bad file shows before the race and not hours into it."""
    origins = _named_origins(given, reading.get("format") is not None)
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
