"""The methods "first" and "likeliest": each probe is searched in place, and packed if its tree is large."""

from functools import partial

from gbnn_graph.memory._network import ABSENT, Arrays
from gbnn_graph.memory._retrieval.in_place import TOO_LARGE, scratch_for, search_slice
from gbnn_graph.memory._retrieval.method import Chunk, Method


def search(chunk: Chunk, network: Arrays, any_will_do: bool) -> None:
    """Answer each probe with the likeliest clique that fits, or with the first."""
    named = tuple(network), tuple(chunk.probes), tuple(chunk.answers)
    chunk.run(partial(search_slice, named, chunk.active, any_will_do, *scratch_for(chunk.network)))
    if TOO_LARGE in chunk.answers.status.tobytes():  # on a few probes, far quicker than NumPy's test
        from gbnn_graph.memory._retrieval.packed import search_large

        search_large(chunk, network, any_will_do)


def _run(any_will_do: bool, chunk: Chunk) -> None:
    search(chunk, chunk.network.arrays, any_will_do)


def _run_as_solver(chunk: Chunk) -> None:
    search(chunk, chunk.network.arrays._replace(checksums=ABSENT), True)


def method(name: str) -> Method:
    if name == "auto":  # as for any solver, sum-of-max comes first, and only the edges count
        return Method(_run_as_solver, settles=True)
    return Method(partial(_run, name == "first"), node_limit=1_000_000)
