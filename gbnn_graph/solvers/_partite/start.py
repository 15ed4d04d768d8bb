"""The first job of a partite search: which representation suits the graph, prepared once and kept."""

from collections.abc import Sequence

import numpy as np

from gbnn_graph.graph import PartiteGraph
from gbnn_graph.graph._adjacency import ALWAYS_DENSE, Sparse
from gbnn_graph.graph._bits import Array, Indices
from gbnn_graph.solvers._dispatch import common_neighbors, is_clique
from gbnn_graph.solvers._jobs import Job
from gbnn_graph.solvers._partite.dense import Aim, Dense, Packed


def _positions(vertices: Indices) -> Indices:
    """The inverse of a permutation."""
    positions = np.empty_like(vertices)
    positions[vertices] = np.arange(len(vertices))
    return positions


def _whole(graph: PartiteGraph, aim: Aim, weights: Array | None, fixed: Sequence[int]) -> list[Job]:
    key = "packed" if weights is None else "packed by weight"
    made_for, packed, row_of = graph._prepared.get(key, (None, None, None))
    if packed is None or made_for is not weights:
        packed = Packed(graph._adjacency.rows(), graph._partition.members, graph._partition.bounds, weights)
        row_of = _positions(packed.vertices).tolist()
        graph._prepared[key] = weights, packed, row_of
    return [Dense(packed, aim, np.array([row_of[v] for v in fixed], np.int64))]


def _neighborhood(graph: PartiteGraph, aim: Aim, weights: Array | None, fixed: Sequence[int]) -> list[Job]:
    kept = np.union1d(common_neighbors(graph, fixed), fixed)
    partition = graph._partition.induced(kept)
    packed = Packed(graph._adjacency.rows(), kept[partition.members], partition.bounds, weights)
    return [Dense(packed, aim, np.empty(0, np.int64))]


def _sparse(graph: PartiteGraph, aim: Aim, weights: Array | None, fixed: Sequence[int]) -> list[Job]:
    from gbnn_graph.solvers._partite.sparse import Blocks, jobs_for

    members = graph._partition.members
    if "blocks" not in graph._prepared:
        blocks = Blocks(
            graph._blocks.sparse(), graph._partition.part[members], len(graph.part_names), members, None
        )
        graph._prepared["blocks"] = blocks, _positions(members)
    blocks, positions = graph._prepared["blocks"]
    if weights is not None:
        blocks = blocks._replace(weights=weights[members])
    candidates = np.sort(positions[common_neighbors(graph, fixed)])
    return jobs_for(blocks, aim, positions[list(fixed)].tolist(), candidates)


def first_jobs(graph: PartiteGraph, aim: Aim, weights: Array | None, fixed: Sequence[int]) -> list[Job]:
    """The jobs that search all the cliques which hold the vertices `fixed`. There is one, or none."""
    small = len(graph) <= ALWAYS_DENSE
    if not small and not is_clique(graph, fixed):
        return []
    if isinstance(graph._adjacency, Sparse):
        return _sparse(graph, aim, weights, fixed)
    return (_whole if small or not fixed else _neighborhood)(graph, aim, weights, fixed)
