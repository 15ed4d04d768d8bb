"""Many lines of text at a time, for the writers."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from gbnn_graph._support.interrupts import AT_ONCE, batches
from gbnn_graph.graph import Graph
from gbnn_graph.graph.internal import adjacency_of


def lines(texts: Iterable[str]) -> Iterator[bytes]:
    """Join and encode short texts in batches."""
    return ("".join(batch).encode() for batch in batches(texts))


def edges(
    graph: Graph, words: Sequence[Any], head: str, tail: str, *, lower: bool = False
) -> Iterator[bytes]:
    """Each edge as ``head.format(words[u]) + tail.format(words[v])``, with u < v, or u > v if `lower`."""
    heads, tails = (np.array([form.format(word) for word in words], object) for form in (head, tail))
    u, v = adjacency_of(graph).pairs()
    if lower:
        u, v = v, u
    for start in range(0, len(u), AT_ONCE):
        batch = slice(start, start + AT_ONCE)
        pieces = np.empty(2 * len(u[batch]), object)
        pieces[::2], pieces[1::2] = heads[u[batch]], tails[v[batch]]
        yield "".join(pieces.tolist()).encode()
