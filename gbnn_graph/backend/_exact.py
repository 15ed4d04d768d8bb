"""networkx's exact clique functions.

Where there is nothing to search for, or networkx's answer is an exception, they call its own function.
"""

import itertools
import numbers
from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import networkx as nx

from gbnn_graph._calls.dispatch import iterate, prepare
from gbnn_graph._calls.labels import labelled
from gbnn_graph._runtime.lazy import Lazy
from gbnn_graph._runtime.tasks import QUESTIONS
from gbnn_graph.backend._graphs import as_networkx, can_weigh, searchable
from gbnn_graph.cliques import (
    clique_communities,
    clique_numbers,
    maximum_clique,
)
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of

__all__ = [
    "enumerate_all_cliques",
    "find_cliques",
    "find_cliques_recursive",
    "k_clique_communities",
    "max_weight_clique",
    "node_clique_number",
]

_maximal = Lazy("gbnn_graph._search.maximal.solve")


def _as_lists(graph: Graph, question: str, **options: Any) -> Iterator[list[Any]]:
    """A listing whose cliques are made as lists, since copying our tuples would take as long again."""
    return iterate(*prepare(graph, None, QUESTIONS[question], "auto", **options), kind=list)


def _maximal_cliques(G: Any) -> Iterator[list[Any]]:
    graph = searchable(G)
    for block in _maximal.all_maximal(adjacency_of(graph)) if len(graph) else ():
        yield from labelled(graph, block, list)


def _around(G: Any, v: Hashable) -> Graph:
    """A graph with all the cliques that hold `v`. Little of a large networkx graph is converted."""
    if isinstance(G, Graph) or G.is_directed() or 4 * len(G[v]) > len(G):
        return searchable(G)
    near = {v: None, **dict.fromkeys(G[v])}
    return Graph(list(near), [(u, w) for u in near for w in G[u].keys() & near.keys()])


def find_cliques_recursive(G: Any, nodes: Sequence[Hashable] | None = None) -> Iterator[list[Any]]:
    """The maximal cliques that hold `nodes`, each of which starts with them."""
    if len(G) == 0:
        return iter(())
    given = [] if nodes is None else list(nodes)
    if not given:
        return _maximal_cliques(searchable(G))
    graph = _around(G, given[0]) if given[0] in G else None
    if graph is None or not all(
        v in graph and graph.has_edge(u, v) for u, v in itertools.combinations(given, 2)
    ):
        raise ValueError(f"The given `nodes` {nodes} do not form a clique")
    known = set(given)
    cliques = _as_lists(graph, "iterate-maximal", containing=given)
    return ([*given, *(v for v in clique if v not in known)] for clique in cliques)


def find_cliques(G: Any, nodes: Sequence[Hashable] | None = None) -> Iterator[list[Any]]:
    """The same, but nothing is looked at before the first clique is asked for."""

    def when_asked() -> Iterator[list[Any]]:
        yield from find_cliques_recursive(G, nodes)

    return _maximal_cliques(G) if nodes is None else when_asked()


def enumerate_all_cliques(G: Any) -> Iterator[list[Any]]:
    """Every clique, by rising size. Each size is a search of its own, so that none has to be kept."""
    graph = searchable(G)
    for size in itertools.count(1):
        cliques = _as_lists(graph, "iterate", size=size)
        first = next(cliques, None)
        if first is None:
            return
        yield first
        yield from cliques


def node_clique_number(G: Any, nodes: Any = None, cliques: Any = None, separate_nodes: bool = False) -> Any:
    """The size of the largest clique of one vertex, or a dictionary of that for several or all."""
    theirs = as_networkx(G)
    if cliques is not None or theirs.is_directed():
        return nx.node_clique_number(theirs, nodes, cliques, backend="networkx")
    if nodes is None:
        return defaultdict(int, clique_numbers(searchable(G)))
    asked = [nodes] if nodes in theirs else list(nodes)
    if not all(v in theirs for v in asked):
        return nx.node_clique_number(theirs, asked, backend="networkx")
    if 8 * len(asked) > len(G):
        sizes = clique_numbers(searchable(G))
    else:  # a few vertices need only their neighbourhoods
        near = set(asked).union(*map(G.neighbors, asked))
        graph = searchable(G.subgraph(near) if 4 * len(near) < len(G) else G)
        sizes = {v: len(maximum_clique(graph, containing=[v])) for v in asked}
    return sizes[nodes] if nodes in theirs else {v: sizes[v] for v in asked}


def max_weight_clique(G: Any, weight: Hashable = "weight") -> tuple[list[Any], int]:
    """A heaviest clique and its weight. networkx refuses a weight that is missing, or not an `int`."""
    theirs, graph = as_networkx(G), searchable(G)
    if weight is None:
        clique = maximum_clique(graph)
        return list(clique), len(clique)
    weights = dict(theirs.nodes(data=weight))
    if not (all(isinstance(value, int) for value in weights.values()) and can_weigh(graph, weights)):
        return nx.max_weight_clique(theirs, weight, backend="networkx")
    clique = maximum_clique(graph, weight=weights)
    return list(clique), sum(weights[v] for v in clique)


def k_clique_communities(G: Any, k: int, cliques: Any = None) -> Iterator[frozenset[Any]]:
    """The communities of clique percolation."""
    if cliques is None and not G.is_directed() and isinstance(k, numbers.Integral) and k >= 2:
        yield from clique_communities(searchable(G), k)
    else:
        yield from nx.community.k_clique_communities(as_networkx(G), k, cliques, backend="networkx")
