"""Long searches across parts: one for each kind of work that they cut into slices or steps."""

from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np

import gbnn_graph as gg

Call = Callable[[float | None], object]


def _solving(graph: gg.PartiteGraph, **options: Any) -> Call:
    return lambda limit: gg.solve(graph, time_limit=limit, **options)


def _random() -> gg.PartiteGraph:
    return gg.generators.model_rb(59, seed=1)


def _colourings(graph: Any, colours: int) -> gg.PartiteGraph:
    """A part for each vertex of the graph, with a vertex for each colour. A clique is a proper colouring."""
    conflicts = np.kron(nx.to_numpy_array(graph, dtype=bool), np.eye(colours, dtype=bool))
    return gg.as_partite(conflicts, len(graph), complement=True)


def _packing() -> Call:
    """Each part's vertices lie far apart, which is the worst order to lay out."""
    order, parts = 18_000, 90
    part = np.arange(order) % parts
    graph = gg.as_partite(part[:, None] != part, [range(p, order, parts) for p in range(parts)])
    return _solving(graph, task="count")


def _sparse() -> Call:
    """A hard graph among many idle vertices, so that it is held as sparse rows."""
    hard, order = gg.generators.model_rb(50, seed=1), 60_000
    parts = [[*part, *range(len(hard) + p, order, 50)] for p, part in enumerate(hard.parts)]
    return _solving(gg.PartiteGraph(parts, hard.edges()), task="count")


def _heaviest() -> Call:
    graph = _colourings(nx.gnp_random_graph(150, 0.3, seed=1), 20)
    return _solving(graph, weight=np.random.default_rng(1).random(len(graph)))


def _components() -> Call:
    graph = nx.disjoint_union_all(nx.gnp_random_graph(60, 0.3, seed=seed) for seed in range(8))
    return _solving(_colourings(graph, 9), task="count")


CALLS: dict[str, Callable[[], Call]] = {
    "across parts: count on a random graph": lambda: _solving(_random(), task="count"),
    "across parts: count on two threads": lambda: _solving(_random(), task="count", threads=2),
    "across parts: lay out a large graph": _packing,
    "across parts: count on a sparse graph": _sparse,
    "across parts: learn clauses": lambda: _solving(_colourings(nx.mycielski_graph(8), 7)),
    "across parts: the heaviest colouring": _heaviest,
    "across parts: count by components": _components,
}
