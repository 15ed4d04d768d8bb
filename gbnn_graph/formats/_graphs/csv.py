"""Edge lists as tables with a header. They are read as any edge list is."""

from collections.abc import Iterable
from itertools import chain

import numpy as np

from gbnn_graph.formats._edge_lists.names import GUARDED
from gbnn_graph.formats._edge_lists.spelling import table_fields
from gbnn_graph.formats._graphs.edgelist import read
from gbnn_graph.formats._shared import printing
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of

__all__ = ["read", "write"]


def write(graph: Graph, lost: list[str], separator: str = ",") -> Iterable[bytes]:
    fields, is_guarded = table_fields(graph, lost)
    header = ["source", "target", GUARDED] if is_guarded else ["source", "target"]
    end = separator + "\n" if is_guarded else "\n"
    alone = np.flatnonzero(adjacency_of(graph).degrees() == 0).tolist()  # a table has no comments, so: loops
    return chain(
        [f"{separator.join(header)}\n".encode()],
        printing.edges(graph, fields, "{}" + separator, "{}" + end),
        printing.lines(f"{fields[v]}{separator}{fields[v]}{end}" for v in alone),
    )
