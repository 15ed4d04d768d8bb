"""Counts at edges, arrays, the listings of other sets, colourings and covers."""

from functools import partial

import numpy as np

import gbnn_graph as gg
from benchmarks.promptness.searches import asking


def to_the_end(listing):
    return lambda graph, **limit: sum(1 for _ in listing(graph, **limit))


def bicliques():
    table = np.random.default_rng(1).random((300, 300)) < 0.3
    return lambda time_limit: to_the_end(gg.maximal_bicliques)(table, time_limit=time_limit)


CALLS = {
    "local_clique_counts, hard": partial(asking, partial(gg.local_clique_counts, size=9, per="edge"), "hard"),
    "clique_array, sparse": partial(asking, partial(gg.clique_array, size=3), "sparse"),
    "maximal_independent_sets, sparse": partial(asking, to_the_end(gg.maximal_independent_sets), "sparse"),
    "maximal_bicliques": bicliques,
    "minimum_coloring, hard": partial(asking, gg.minimum_coloring, "hard"),
    "minimum_clique_cover, hard": partial(asking, gg.minimum_clique_cover, "hard"),
}
