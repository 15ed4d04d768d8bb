"""Exact clique search as plain functions, with a file for each family of questions."""

from gbnn_graph.cliques._best import best_cliques
from gbnn_graph.cliques._bicliques import maximal_bicliques
from gbnn_graph.cliques._census import clique_communities, clique_counts, clique_numbers
from gbnn_graph.cliques._colouring import minimum_clique_cover, minimum_coloring
from gbnn_graph.cliques._listing import (
    iter_cliques,
    maximal_cliques,
    maximal_independent_sets,
    maximum_cliques,
)
from gbnn_graph.cliques._of_one_size import clique_array, local_clique_counts
from gbnn_graph.cliques._planning import conflicting_parts, viable_vertices
from gbnn_graph.cliques._solve import (
    count_cliques,
    find_clique,
    maximum_clique,
    maximum_independent_set,
    minimum_vertex_cover,
    solve,
)

__all__ = [
    "best_cliques",
    "clique_array",
    "clique_communities",
    "clique_counts",
    "clique_numbers",
    "conflicting_parts",
    "count_cliques",
    "find_clique",
    "iter_cliques",
    "local_clique_counts",
    "maximal_bicliques",
    "maximal_cliques",
    "maximal_independent_sets",
    "maximum_clique",
    "maximum_cliques",
    "maximum_independent_set",
    "minimum_clique_cover",
    "minimum_coloring",
    "minimum_vertex_cover",
    "solve",
    "viable_vertices",
]
