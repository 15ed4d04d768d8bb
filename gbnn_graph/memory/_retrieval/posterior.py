"""The method "posterior": of the cliques that fit, the one that `recover` believes in most.

The ranks of all the cliques stand in for the network's checksums, so the search takes the highest. If the
beliefs have not settled there are no ranks, and it scores the edges as "likeliest" does without counts.
"""

import numpy as np

from gbnn_graph.memory._network import ABSENT
from gbnn_graph.memory._recovery import believe
from gbnn_graph.memory._retrieval.clique_search import search
from gbnn_graph.memory._retrieval.method import Chunk, Method


def _run(chunk: Chunk) -> None:
    network = chunk.network
    edges_alone = network.arrays._replace(repeats=ABSENT, surplus=np.zeros_like(network.surplus))
    search(chunk, edges_alone._replace(checksums=network.beliefs.ranks), any_will_do=False)


def method(name: str) -> Method:
    return Method(_run, prepare=believe)
