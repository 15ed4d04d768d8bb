"""The one runner: it checks a retrieval's options, and takes a method through a batch on some threads.

A batch is cut into chunks, and the threads hand one chunk after another to the method's ``run``.
"""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from gbnn_graph._kernels.clock import clock
from gbnn_graph._kernels.decorators import kernel
from gbnn_graph._runtime.protocol import FAILED, NONE, SOLVED
from gbnn_graph._runtime.threads import together, usable_threads
from gbnn_graph._support.checks import random_generator, seconds, whole_number
from gbnn_graph.memory._answers import Answers, Retrieval, Retrievals
from gbnn_graph.memory._multiset import Multiset, checksum, count_of
from gbnn_graph.memory._network import Network
from gbnn_graph.memory._retrieval.chunk import Chunk, Method
from gbnn_graph.memory._symbols import Probes

_CHUNK = 1024  # probes
_WORDS_AT_ONCE = 1 << 22  # of fixed points, or of random numbers
_NEVER = threading.Event()  # no other thread cancels a call that has only one
_NO_STATE, _NO_DRAWS = np.empty((1, 0), np.uint64), np.empty((1, 0))


def _timed(step: Callable[[Chunk], None], chunks: list[Chunk], threads: int) -> float:
    """Let the threads share out the chunks, and return the seconds that they took."""
    waiting, start = iter(chunks), clock()

    def work() -> None:
        for chunk in waiting:
            if not chunk.cancelled.is_set():
                step(chunk)

    if chunks:
        together(work, min(threads, len(chunks)), chunks[0].cancelled.set)
    return clock() - start


def _settled(chunks: list[Chunk], threads: int) -> tuple[list[Chunk], float]:
    """Run sum-of-max. Return the probes that have time left, as chunks, and the seconds that it took."""
    from gbnn_graph.memory._retrieval.sum_of_max import settle_chunk  # which the default method does not need

    rest: list[Chunk] = []
    return rest, _timed(lambda chunk: rest.extend(settle_chunk(chunk)), chunks, threads)


@kernel
def _drop_strangers(checksums: Multiset, answers: Answers) -> None:
    """Take away each message that was never stored. If it was the only clique that fits, nothing does."""
    for probe in range(len(answers.status)):
        message = answers.messages[probe]
        if message[0] >= 0 and count_of(checksums, checksum(message)) == 0:
            for cluster in range(len(message)):
                message[cluster] = -1
            if answers.status[probe] == SOLVED:
                answers.status[probe] = NONE if answers.ambiguous[probe] == 0 else FAILED


def _limits(method: Method, node_limit: Any, time_limit: Any) -> tuple[int | None, float | None]:
    """The checked limits of each probe, in nodes and in seconds."""
    if isinstance(node_limit, str) and node_limit == "auto":
        nodes = method.node_limit
    else:
        nodes = None if node_limit is None else whole_number("node_limit", node_limit)
    return nodes, None if time_limit is None else seconds("time_limit", time_limit)


def run_one(
    network: Network, probe: Probes, method: Method, seed: Any, node_limit: Any, time_limit: Any
) -> Retrieval:
    """As `run_batch`, for one probe. A plain search takes far less time than cutting a batch into chunks."""
    if method.settles or method.draws or method.prepare or seed is not None:
        return run_batch(network, probe, method, seed, node_limit, time_limit)[0]
    answers, limits = Answers.blank(*probe.symbols.shape), _limits(method, node_limit, time_limit)
    method.run(Chunk(network, probe, _NO_STATE, _NO_DRAWS, answers, *limits, _NEVER))
    if not method.checks and network.has_checksums:
        _drop_strangers(network.checksums, answers)
    return answers.first()


def run_batch(
    network: Network,
    probes: Probes,
    method: Method,
    seed: Any = None,
    node_limit: Any = None,
    time_limit: Any = None,
    threads: Any = 1,
) -> Retrievals:
    """Answer the probes. The options are the user's, unchecked. Threads change no answer."""
    generator: Any = random_generator(seed) if method.draws or seed is not None else None
    threads = usable_threads(whole_number("threads", threads, 1))
    node_limit, time_limit = _limits(method, node_limit, time_limit)
    cancelled = threading.Event()
    count, clusters = probes.symbols.shape
    if method.prepare and count:
        method.prepare(network, time_limit, threads)
    answers, filtering, searching = Answers.blank(count, clusters), 0.0, 0.0
    words = network.rows.shape[1] if method.settles else 0
    # A long batch goes a window of probes at a time, so that their fixed points and draws take little memory.
    window = _WORDS_AT_ONCE // max(words, clusters)
    for first in range(0, count, window):
        size, some = min(window, count - first), slice(first, first + window)
        active = np.empty((size, words), np.uint64)
        draws = generator.random((size, clusters)) if method.draws else np.empty((size, 0))
        whole = Chunk(
            network, probes.only(some), active, draws, answers.only(some), node_limit, time_limit, cancelled
        )
        step = _CHUNK if threads == 1 else max(1, min(_CHUNK, size // (12 * threads)))
        chunks = [whole.only(slice(at, at + step)) for at in range(0, size, step)] if size > step else [whole]
        if method.settles:
            chunks, taken = _settled(chunks, threads)
            filtering += taken
        searching += _timed(method.run, chunks, threads)
        if not method.checks and network.has_checksums:
            _drop_strangers(network.checksums, whole.answers)
    return answers.published(filtering, searching)
