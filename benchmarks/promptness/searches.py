"""The searches of `auto` on plain graphs: while a huge one is set up, and while a hard one is searched."""

from functools import partial

import networkx as nx

import gbnn_graph as gg
from benchmarks.graphs import close_pairs
from tests.search.test_set_up import complement_of_a_path, two_sides, with_a_hub

GRAPHS = {
    "hard": lambda: gg.as_graph(nx.gnp_random_graph(400, 0.8, seed=1)),
    "nearly complete": lambda: complement_of_a_path(40_000),
    "sparse": lambda: with_a_hub(200_000, 3_000_000),
    "bit rows, but sparse": lambda: with_a_hub(10_000, 2_000_000),
    "geometric": lambda: gg.from_edges(close_pairs(1, 200_000, 16)),
    "huge classes": lambda: two_sides(3_000),
}


FUNCTIONS = {
    "maximum_clique": (gg.maximum_clique, GRAPHS),
    "maximum_independent_set": (gg.maximum_independent_set, ["sparse", "bit rows, but sparse", "geometric"]),
    "clique_counts": (gg.clique_counts, ["hard", "sparse"]),
    "clique_numbers": (gg.clique_numbers, ["hard", "sparse"]),
    "clique_communities": (partial(gg.clique_communities, k=5), ["hard"]),
    "maximal_cliques": (lambda graph, **limit: sum(1 for _ in gg.maximal_cliques(graph, **limit)), ["hard"]),
}


def asking(function, name):
    graph = GRAPHS[name]()
    return lambda time_limit: function(graph, time_limit=time_limit)


CALLS = {
    f"{title}, {name}": partial(asking, function, name)
    for title, (function, names) in FUNCTIONS.items()
    for name in names
}
