"""The method "joint".

One pass of sum-of-sum from the known neurons keeps the neurons that hear from them all. Sum-of-max then runs
on the other clusters alone, with the known ones fixed. Where it leaves a choice, the pick is uniform.

References
----------
Z. Yao, V. Gripon and M. Rabbat, "A massively parallel associative memory based on sparse neural networks",
arXiv 1303.7032.
"""

import numpy as np

from gbnn_graph.memory._retrieval.method import Chunk, Method
from gbnn_graph.memory._retrieval.random import pick_all
from gbnn_graph.memory._retrieval.sum_of_max import settle_chunk


def _run(chunk: Chunk) -> None:
    active = np.empty((len(chunk.draws), chunk.network.rows.shape[1]), np.uint64)
    for settled in settle_chunk(chunk._replace(active=active), joint=True):
        pick_all(settled)


def method(name: str) -> Method:
    return Method(_run, draws=True)
