"""The long calls of the memories, and of sizing one."""

import contextlib
from functools import partial

import numpy as np

import gbnn_graph as gg


def _filled(clusters, size, stored, **options):
    memory = gg.GBNN(clusters, size, **options)
    memory.store(np.random.default_rng(1).integers(size, size=(stored, clusters)))
    return memory


def _retrieving(method, threads=1):
    """All-erased probes, in a memory where they keep any method busy."""
    memory, probes = _filled(40, 256, 40_000), [[None] * 40] * threads
    options = {"method": method, "threads": threads, "node_limit": None}
    return lambda limit: memory.retrieve_many(probes, time_limit=limit, **options)


def _wrong_symbols():
    memory, probe = _filled(40, 8, 150), np.random.default_rng(3).integers(8, size=40)
    return lambda limit: memory.retrieve(probe, errors=30, node_limit=None, time_limit=limit)


def _boltzmann():
    """A cycle of six has no triangle, so the sampler never finds a clique."""
    memory = gg.GBNN.from_graph(gg.PartiteGraph(["ad", "be", "cf"], ["ab", "bc", "cd", "de", "ef", "fa"]))
    return lambda limit: memory.retrieve([None] * 3, method=gg.Boltzmann(sweeps=10**30), time_limit=limit)


def _sum_of_max():
    """Each round turns off only the ends of a long path."""
    memory, links = gg.GBNN(3, 6002), np.arange(3000)
    memory.store(np.column_stack([links, links, links + 3001]))
    memory.store(np.column_stack([links + 3001, links, links]))
    memory.store(np.column_stack([links + 1, links + 3001, links]))
    return lambda limit: memory.settle([set(range(3001))] * 3, time_limit=limit)


def _completions(checksums):
    memory = _filled(16, 256, 50_000, checksums=checksums)
    return lambda limit: sum(1 for _ in memory.completions([None] * 16, time_limit=limit))


def _recovering():
    memory = _filled(16, 256, 50_000)
    return lambda limit: memory.recover(time_limit=limit)


def _storing(counts):
    messages = np.random.default_rng(1).integers(8, size=(200_000, 128))
    return lambda _: gg.GBNN(128, 8, counts=counts).store(messages)


def _refusing_symbols():
    rows = [(n, n % 7) for n in range(300_000)]

    def refuse(_):
        with contextlib.suppress(gg.InputError):
            gg.TableMemory.from_rows(rows, exact=False)

    return refuse


def _sparse_search():
    random, memory = np.random.default_rng(0), gg.SparseGBNN(100, 64, 12)
    used = random.random((130_000, 100)).argsort(axis=1) < 12
    memory.store(np.where(used, random.integers(64, size=used.shape), -1))
    return lambda limit: memory.retrieve([-1] * 100, node_limit=None, time_limit=limit)


def _recalling():
    """Every way ends after 30 symbols, and there are countless ways."""
    memory = gg.SequenceMemory(40, 4, 1)
    memory.store(np.random.default_rng(0).integers(4, size=(300, 30)))
    return lambda limit: memory.recall([0], 10**6, time_limit=limit)


def _storing_sequences():
    sequences = np.ones((4000, 1000), np.int64)
    return lambda _: gg.SequenceMemory(200, 8, 199).store(sequences)


def _sizing(*arguments):
    return lambda limit: gg.theory.size_memory(*arguments, time_limit=limit)


CALLS = {
    **{f"retrieve, {name}": partial(_retrieving, name) for name in ("likeliest", "ff", "mcqd")},
    **{f"retrieve on two threads, {name}": partial(_retrieving, name, 2) for name in ("fs", "algorithm1")},
    "retrieve, wrong symbols": _wrong_symbols,
    "retrieve, boltzmann": _boltzmann,
    "settle": _sum_of_max,
    "completions": partial(_completions, checksums=False),
    "completions with checksums": partial(_completions, checksums=True),
    "recover": _recovering,
    "store": partial(_storing, counts=False),
    "store with counts": partial(_storing, counts=True),
    "refuse too many symbols": _refusing_symbols,
    "retrieve a sparse message": _sparse_search,
    "recall a sequence": _recalling,
    "store sequences": _storing_sequences,
    "size a memory of many clusters": partial(_sizing, 128, 10**5, 100),
    "size a memory of many messages": partial(_sizing, 8, 10**7, 1),
    "size a memory for a high rate": partial(_sizing, 8, 5000, 4, 0.9999),
}
