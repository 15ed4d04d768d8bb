"""Brute force, and the graphs to try it on. It shares no code with a solver."""

from itertools import combinations, pairwise, product

import networkx as nx
import numpy as np
from hypothesis import strategies as st

WORD_EDGES = [1, 63, 64, 65, 128]


def is_clique(graph, vertices):
    return all(u != v and graph.has_edge(u, v) for u, v in combinations(vertices, 2))


def all_picks(graph, parts):
    """Every clique with one vertex from each part."""
    return {pick for pick in product(*parts) if is_clique(graph, pick)}


def all_cliques(graph):
    """Every clique of a networkx graph, the empty one too."""
    cliques = [()]
    for v in graph:
        cliques += [(*clique, v) for clique in cliques if all(graph.has_edge(u, v) for u in clique)]
    return cliques


def random_partite(sizes, density, seed):
    """A networkx graph on 0..n-1 with `subset`, and its parts, which are consecutive blocks."""
    parts = [list(range(a, b)) for a, b in pairwise([0, *np.cumsum(sizes).tolist()])]
    part = np.repeat(np.arange(len(sizes)), sizes)
    drawn = np.random.default_rng(seed).random((len(part), len(part))) < density
    graph = nx.Graph()
    graph.add_nodes_from((v, {"subset": p}) for v, p in enumerate(part.tolist()))
    graph.add_edges_from(np.argwhere(drawn & (part[:, None] < part)).tolist())
    return graph, parts


seeds = st.integers(0, 2**32)
densities = st.sampled_from([0.2, 0.5, 0.7, 0.9, 1.0])
partite_graphs = st.builds(
    random_partite, st.lists(st.integers(1, 4), min_size=1, max_size=5), densities, seeds
)
plain_graphs = st.builds(nx.gnp_random_graph, st.integers(0, 11), densities, seeds)
