"""Random memories and their probes, and what a measured rate says of the true one."""

import math
from collections.abc import Callable

import numpy as np

from gbnn_graph._kernels.arrays import Indices
from gbnn_graph.memory import GBNN

_EDGES_AT_ONCE = 1 << 20  # This keeps a batch of messages small, and its store brief.


def random_memory(
    clusters: int,
    size: int,
    stored: int,
    asked: int,
    random: np.random.Generator,
    between: Callable[[], object] = lambda: None,
) -> tuple[GBNN, Indices]:
    """A memory of uniform messages, and the first `asked` of them, which repeat if there are too few.

    It calls `between` before each batch that it stores, and that may raise.
    """
    memory, kept, step = GBNN(clusters, size), [], max(2048, _EDGES_AT_ONCE // clusters**2)
    for start in range(0, stored, step):
        between()
        messages = random.integers(size, size=(min(step, stored - start), clusters))
        memory.store(messages)
        if start < asked:
            kept.append(messages)
    return memory, np.resize(np.concatenate(kept), (asked, clusters))


def erase(messages: Indices, erased: int, random: np.random.Generator) -> Indices:
    """A probe for each message, with so many of its symbols erased at random."""
    return np.where(np.argsort(random.random(messages.shape), axis=1) < erased, -1, messages)


def wilson_interval(hits: int, tries: int, errors: float = 1.96) -> tuple[float, float]:
    """Wilson's interval for a chance, so many standard errors to each side."""
    spread = errors * math.sqrt(hits * (tries - hits) / tries + errors**2 / 4)
    centre, scale = hits + errors**2 / 2, tries + errors**2
    return max(0.0, (centre - spread) / scale), min(1.0, (centre + spread) / scale)
