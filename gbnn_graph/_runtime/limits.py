"""The guard of every solver that holds a whole adjacency matrix."""

from gbnn_graph.errors import InputError
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import Sparse, adjacency_of

MOST_FOR_BITS = 65_536  # 512 MiB
MOST_FOR_BYTES = 32_768  # 1 GiB


def refuse_large(graph: Graph, solver: str, *, bytewise: bool = False) -> None:
    """Raise rather than spread a graph into a huge matrix. A graph that is held as bits may stay so."""
    most = MOST_FOR_BYTES if bytewise else MOST_FOR_BITS
    if len(graph) > most and (bytewise or isinstance(adjacency_of(graph), Sparse)):
        raise InputError(
            f"the solver {solver!r} takes a {'byte' if bytewise else 'bit'} for each pair of vertices, and "
            f"{len(graph):,} vertices are past its limit of {most:,}; 'auto' can search large sparse graphs"
        )
